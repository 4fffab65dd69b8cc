"""The Sphinx extension that finishes the site: its API and source pages, wheel and downloads."""

import os
from pathlib import Path
from typing import Any

from tsnotes.studies import results
from tsnotes.studies.lab.copies import copies
from tsnotes.studies.site import sources, wheel


def setup(app: Any) -> dict[str, bool]:
    """Register the parts. Sphinx calls this."""
    app.add_directive("install", wheel.Install)
    app.connect("config-inited", _link_repository)
    app.connect("autodoc-skip-member", _skip_generated)
    app.connect("source-read", sources.add_links)
    app.connect("html-collect-pages", sources.pages)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _write_files)
    return {"parallel_read_safe": True}


def _link_repository(app: Any, config: Any) -> None:
    """GitHub's builds know their repository. Elsewhere, ``_config.yml`` may name one."""
    parts = [os.environ.get(name) for name in ("GITHUB_SERVER_URL", "GITHUB_REPOSITORY")]
    if all(parts):
        address = "/".join(map(str, parts))
        config.html_theme_options |= {"repository_url": address, "use_repository_button": True}


def _skip_generated(app: Any, what: str, name: str, member: Any, *_: Any) -> bool | None:
    """Keep what Python and scikit-learn generate out of the API reference."""
    field = str(getattr(member, "__doc__", "")).startswith("Alias for field number")
    routing = name.startswith("set_") and name.endswith("_request")
    return True if field or routing or name == "takes_exog" else None


def _drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book declares the constants of its live code twice. The book has no live code."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes.get('body')}"]


def _write_files(app: Any, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        site = Path(app.outdir)
        executed = Path(app.env.mystnb_config.output_folder, "book")
        results.write(executed, site / "book" / "appendix" / "results.csv")
        for name, text in copies(Path(app.srcdir, "book")).items():
            if (download := site / "_sources" / "book" / name).exists():
                download.write_text(text, "utf-8", newline="\n")
        wheel.write(Path(app.srcdir), site)
