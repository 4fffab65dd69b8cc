"""Every claim and field-test result of the book, gathered from its notebooks into one table."""

import io
import json
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

CHAPTERS = {
    "immune": "Immune detection",
    "wavelets": "Wavelet anomalies",
    "regularities": "Changing regularities",
    "predictor": "Filter-predictor",
    "models": "Statistical against soft models",
}
COLUMNS = [
    "chapter",
    "page",
    "kind",
    "subject",
    "row",
    "column",
    "result",
    "paper",
    "rule",
    "verdict",
    "evidence",
]


def gather(book: Path) -> pd.DataFrame:
    """A row for each claim, and for each cell of the field tests' tables, as the pages show it."""
    parts = []
    for name, chapter in CHAPTERS.items():
        for path in [book / f"{name}.ipynb", *sorted((book / name).glob("*.ipynb"))]:
            page = path.relative_to(book).with_suffix(".html").as_posix()
            parts += [table.assign(chapter=chapter, page=page) for table in _tables(path)]
    return pd.concat(parts, ignore_index=True).reindex(columns=COLUMNS)


def _tables(path: Path) -> Iterator[pd.DataFrame]:
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if (text := "".join(data.get("text/plain", ""))).startswith("statement,paper,"):
                claims = pd.read_csv(io.StringIO(text), dtype=str).assign(kind="claim")
                yield claims.rename(columns={"statement": "subject", "ours": "result"})
            elif text := "".join(data.get("text/csv", "")):
                cells = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
                yield cells.assign(kind="field test")


def write(book: Path, target: Path) -> None:
    """Write the table as CSV that a spreadsheet opens."""
    gather(book).to_csv(target, index=False, encoding="utf-8-sig", lineterminator="\n")
