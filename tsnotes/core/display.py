"""Tables rounded for reading, the same on every machine."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Format: TypeAlias = str | Callable[[Any], str]
Formats: TypeAlias = Mapping[Any, Format]


def p_value(p: float) -> str:
    """A p-value, to no more digits than it deserves.

    Examples
    --------
    >>> p_value(1e-9), p_value(0.0042), p_value(0.42)
    ('<0.001', '0.004', '0.42')
    """
    return "<0.001" if p < 0.001 else f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def p_phrase(p: float) -> str:
    """A p-value as it stands in a sentence: ``p < 0.001`` or ``p = 0.42``."""
    return "p < 0.001" if p < 0.001 else f"p = {p_value(p)}"


def span(values: Any, spec: str) -> str:
    """The lowest and highest of some numbers, as they stand in a sentence.

    Examples
    --------
    >>> span([0.71, 0.654, 0.7], ".0%"), span([1.01, 1.02], ".1f")
    ('65% to 71%', '1.0')
    """
    low, high = format(np.nanmin(values), spec), format(np.nanmax(values), spec)
    return low if low == high else f"{low} to {high}"


def apart(number: float, other: float) -> str:
    """A number to three digits, or as many more as show how far it is from the `other`.

    Examples
    --------
    >>> apart(120.4137, 0), apart(120.4137, 120.38)
    ('120', '120.414')
    """
    for digits in range(3, 11):
        rounded = float(f"{number:.{digits}g}")
        if abs(rounded - number) <= abs(other - number) / 50:
            break
    return f"{rounded:.10g}"


def counted(count: int, noun: str, ending: str = "s") -> str:
    """A number of things, such as "1 row" or "1,200 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}{ending}"


def listing(items: list[Any], most: int = 6) -> str:
    """Items as they stand in a sentence.

    Examples
    --------
    >>> listing(["a", "b", "c"]), listing([1, 2, 3, 4], most=2)
    ('a, b and c', '1, 2 and 2 more')
    """
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most} more")
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def shortened(name: Any, most: int = 40) -> str:
    """A user's name, with its middle cut out if it is longer than that."""
    text = " | ".join(map(str, name)) if isinstance(name, tuple) else str(name)
    return text if len(text) <= most else f"{text[: most - 16]}…{text[-15:]}"


class TextTable:
    """A DataFrame that shows as plain text in a terminal and as HTML in a notebook.

    Parameters
    ----------
    frame : DataFrame
        Its index becomes the first columns. Missing values show as a dash.
    formats : str, callable, or dict of them by column
        A format specification such as ``".1%"``, or a function from a value to text.
    note : str
        A paragraph under the HTML table.
    """

    def __init__(
        self, frame: pd.DataFrame, formats: Format | Formats = ".3g", note: str = ""
    ) -> None:
        self.note = note
        self.numeric = [dtype.kind in "fiu" for dtype in frame.dtypes]
        self.text = frame.astype(object)
        if isinstance(frame.index, pd.DatetimeIndex):
            self.text.index = frame.index.astype(str)
        for place, (name, column) in enumerate(frame.items()):
            spec = formats.get(name, ".3g") if isinstance(formats, Mapping) else formats
            self.text.iloc[:, place] = [_cell(value, spec) for value in column]

    def __repr__(self) -> str:
        return str(self.text.to_string())

    def _repr_html_(self) -> str:
        index, columns = self.text.index, self.text.columns
        sides = [""] * index.nlevels + [' class="number"' if n else "" for n in self.numeric]

        def line(tag: str, cells: list[Any]) -> str:
            pairs = zip(sides, cells, strict=True)
            return "".join(f"<{tag}{side}>{escape(str(cell))}</{tag}>" for side, cell in pairs)

        titles = [_title(columns.name, label) for label in columns]
        head = line("th", [name or "" for name in index.names] + titles)
        rows, above = [], None
        for label, cells in zip(index, self.text.to_numpy().tolist(), strict=True):
            labels = list(label) if index.nlevels > 1 else [label]
            if index.nlevels > 1 and isinstance(labels[0], str):  # name each group once
                labels[0], above = "" if labels[0] == above else labels[0], labels[0]
            rows.append(f"<tr>{line('td', labels + cells)}</tr>")
        body = "\n".join(rows)
        table = f'<table class="results">\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n'
        note = f"\n<p>{escape(self.note)}</p>" if self.note else ""
        return f'<div class="results">{table}</tbody>\n</table></div>{note}'


def _title(name: Any, label: Any) -> Any:
    """A column's heading. A bare number gets its unit, as in "window 32" or "3 sets"."""
    if not name or not pd.api.types.is_number(label):
        return label
    return f"{label} {name}" if str(name).endswith("s") else f"{name} {label}"


def _cell(value: Any, spec: Format) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "–"
    if callable(spec):
        return spec(value)
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not pd.api.types.is_number(value):
        return str(value)
    text = f"{value:,}" if pd.api.types.is_integer(value) else format(value, spec).rstrip(".")
    if "e+0" in text and spec.endswith("g"):  # 1,220 reads better than 1.22e+03
        text = f"{float(text):,.0f}"
    return text.lstrip("-") if not text.strip("-0.%") else text  # no "-0.00"
