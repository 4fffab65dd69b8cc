"""A report on disk: a CSV of the outputs and one self-contained page, both or neither."""

import base64
import io
import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.commands.recipes import Report
from tsnotes.commands.reports.glossary import MEANINGS

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em; }}
img {{ max-width: 100%; cursor: zoom-in; }} img:focus {{ max-width: none; cursor: auto; }}
div {{ overflow-x: auto; background: linear-gradient(to left, white, white) right/2em 100% no-repeat
  local, linear-gradient(to left, #0005, #0000) right/1em 100% no-repeat; }}
table {{ border-collapse: collapse; }}
tr > :first-child {{ position: sticky; left: 0; background: white; }}
th, td {{ padding: 0.2em 0.6em; border-bottom: 1px solid #ddd; text-align: left; }}
.number {{ text-align: right; }} h1 {{ font-size: 1.5em; }} h1, p, li {{ overflow-wrap: anywhere; }}
figure {{ margin: 1.5em 0; }} figcaption, .notes {{ color: #555; font-size: 0.9em; }}
</style>
<h1>{title}</h1>
<p class="notes">{notes}</p>
{body}
{meanings}
</html>
"""


def as_csv(frame: pd.DataFrame, index: bool = True) -> str:
    """Plain CSV with ISO dates. Text that a spreadsheet would run as a formula gets a quote."""
    table = frame.set_axis([_inert(column) for column in frame], axis=1)
    for place, (_, column) in enumerate(table.items()):
        if column.dtype.kind not in ("fiub" if index else "fiubM"):
            table.isetitem(place, column.astype(object).map(_inert, na_action="ignore"))
    if not index:
        return str(table.to_csv(index=False, lineterminator="\n"))
    times, labels = table.index, []
    if isinstance(times, pd.MultiIndex):  # by series and time
        table.index = times.set_levels(times.levels[0].map(_inert), level=0, verify_integrity=False)
        times, labels = times.levels[1], ["series"]
    label = "time" if isinstance(times, pd.DatetimeIndex) else "row"
    labels.append(f"{label} index" if label in table else label)
    return str(table.to_csv(index_label=labels, lineterminator="\n"))


def _inert(value: Any) -> str:
    text = " | ".join(map(str, value)) if isinstance(value, tuple) else str(value)
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def as_html(report: Report, notes: Iterable[str] = ()) -> str:
    """The scorecard and its figures, under some `notes`, as a page that needs no other file."""
    from tsnotes.commands.reports import figures  # matplotlib is slow to import

    about = "The table's main score, with its 95% interval where it has one."
    body = [
        report.card._repr_html_(),
        picture(figures.scores(report), about),
        picture(figures.outputs(report), figures.CAPTIONS[report.chapter]),
    ]
    return page(report.title, notes, "\n".join(body), MEANINGS[report.chapter])


def page(title: str, notes: Iterable[str], body: str, meanings: Mapping[str, str]) -> str:
    """A whole page round a `body` of HTML, with the `meanings` of its terms at the foot."""
    made = datetime.now().astimezone()
    items = "\n".join(f"<li><b>{k}</b>: {escape(text)}.</li>" for k, text in meanings.items())
    return _PAGE.format(
        title=escape(title),
        notes="<br>".join(map(escape, [f"Made on {made:%Y-%m-%d at %H:%M %Z}.", *notes])),
        body=body,
        meanings=f"<h2>How to read this</h2>\n<ul>{items}</ul>" if items else "",
    )


def picture(figure: Any, caption: str) -> str:
    """A matplotlib figure and its caption, as HTML that holds the image. A tap enlarges it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(image := io.BytesIO(), format="png")
    data, text = base64.b64encode(image.getvalue()).decode(), escape(caption)
    return (
        f'<figure><div><img alt="{text}" tabindex="0" src="data:image/png;base64,{data}"></div>'
        f"<figcaption>{text}</figcaption></figure>"
    )


def targets(folder: Path, chapter: str, inputs: Iterable[Path]) -> list[Path]:
    """Where a chapter's two files go. It refuses a place that is not free, before any work."""
    paths = [folder / f"{chapter}.csv", folder / f"{chapter}.html"]
    require_free(paths, inputs)
    return paths


def require_free(paths: list[Path], inputs: Iterable[Path]) -> None:
    """Refuse to write these files of one folder over an input, or where they cannot go."""
    folder, inputs = paths[0].parent, list(inputs)
    if not next(one for one in (folder, *folder.absolute().parents) if one.exists()).is_dir():
        raise ValueError(f"{folder} is not a folder. Give --out another name.")
    for path in paths:
        if path.is_dir() or (
            path.exists() and any(one.exists() and path.samefile(one) for one in inputs)
        ):
            raise ValueError(
                f"{path} is an input or a folder, and will not be replaced. Choose another --out."
            )


def write(report: Report, paths: list[Path], notes: Iterable[str] = ()) -> None:
    """`save` a chapter's report."""
    save(paths, [as_csv(report.outputs), as_html(report, notes)])


def save(paths: list[Path], texts: Sequence[str | bytes]) -> None:
    """Write the files beside their places, and only then move them in."""
    paths[0].parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=paths[0].parent) as staging:
        for path, text in zip(paths, texts, strict=True):
            Path(staging, path.name).write_bytes(text.encode() if isinstance(text, str) else text)
        for path in paths:
            os.replace(Path(staging, path.name), path)
