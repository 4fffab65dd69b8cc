"""The wheel that the site offers, and the directive that says how to install it.

It is packed from the installed package, so that a build needs neither a clone nor the network.
"""

import base64
import hashlib
import zipfile
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

import tsnotes

_STEM = f"tsnotes-{tsnotes.__version__}"
NAME = f"{_STEM}-py3-none-any.whl"
_TAGS = "Wheel-Version: 1.0\nGenerator: tsnotes\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


class Install(SphinxDirective):
    """``{install}``: the link and the command. A script puts the site's address into that."""

    def run(self) -> list[Any]:
        """The block of HTML."""
        options = self.config.html_theme_options
        top = "../" * self.env.docname.count("/")
        html = (
            f'<div class="install"><div class="highlight"><pre>pip install <span>{NAME}</span>'
            f'</pre></div><p>That installs <a href="{top}{NAME}" download>this wheel</a>.'
        )
        if options.get("use_repository_button"):
            address = escape(options["repository_url"])
            html += f' The source is in <a href="{address}">its repository</a>.'
        return [nodes.raw("", f"{html}</p></div>", format="html")]


def write(sources: Path, site: Path) -> None:
    """Put the wheel into the site's folder. It holds the book's `sources`, for ``tsnotes book``."""
    package = Path(tsnotes.__file__).parent
    about = distribution("tsnotes")
    info = f"{_STEM}.dist-info"
    book = [sources / "_config.yml", sources / "_toc.yml", *(sources / "book").rglob("*")]
    files = _contents("tsnotes", package, list(package.rglob("*")))
    files |= _contents("tsnotes/_book", sources, book)
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        files[f"{info}/{name}"] = (about.read_text(name) or "").encode()
    files[f"{info}/WHEEL"] = _TAGS.encode()
    record = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    with zipfile.ZipFile(site / NAME, "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, data in files.items():
            wheel.writestr(name, data)


def _contents(folder: str, root: Path, paths: list[Path]) -> dict[str, bytes]:
    """By their names in the wheel; without caches, or an earlier copy of the book."""
    names = {path: path.relative_to(root) for path in sorted(paths) if path.is_file()}
    return {
        f"{folder}/{name.as_posix()}": path.read_bytes()
        for path, name in names.items()
        if not any(part.startswith(".") or part in ("__pycache__", "_book") for part in name.parts)
    }


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
