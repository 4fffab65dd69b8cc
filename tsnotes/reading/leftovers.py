"""Lines among the data that are not data: blank rows, notes, footers and further tables."""

import pandas as pd

from tsnotes.reading import cells, numerals, spellings, words
from tsnotes.reading.headers import names_a_date
from tsnotes.reading.layout import Layout
from tsnotes.reading.problems import ReadError, rows, warn
from tsnotes.reading.sources import Source


def _empty(frame: pd.DataFrame) -> pd.Index:
    doubtful = frame[frame.iloc[:, -1].isna()] if frame.shape[1] else frame
    return doubtful.index[doubtful.isna().all(axis=1)] if len(doubtful) else doubtful.index


def _lines(source: Source, numbers: pd.Index) -> dict[int, str]:
    lines = source.data.split(b"\n") if len(numbers) else []
    return {number: lines[number - 1].decode() for number in numbers}


def without_blanks(source: Source, frame: pd.DataFrame, shape: Layout) -> pd.DataFrame:
    """Drop the blank rows. Without dates a row is a step in time, so missing values keep theirs."""
    blank = _empty(frame)
    if shape.stamps is None and len(blank):
        spacing = f" \r{shape.separator}" + ('"' if frame.shape[1] > 1 else "")
        texts = _lines(source, blank)
        blank = pd.Index([line for line, text in texts.items() if not text.strip(spacing)], int)
        if len(inner := blank[blank < frame.index.difference(blank).max()]):
            warn(
                f"{source.name}: left out {rows(len(inner))} with no cells, the first in "
                f"line {inner[0]}. To keep the place of a missing value, write NA.",
                "blank",
            )
    return frame.drop(blank) if len(blank) else frame


def dated_notes(frame: pd.DataFrame, shape: Layout, stamped: list[int]) -> list[int]:
    """The lines that begin with a date but are notes: a closing remark, or a dividend."""
    values, lines = frame.drop(columns=stamped), []
    for place in range(len(frame) - 1, max(len(frame) - 20, 0), -1):
        line, text = frame.index[place], str(frame[stamped[0]].iloc[place]).strip()
        if values.iloc[place].notna().any():
            break
        apart = frame.index[place - 1] < line - 1 and frame.index[1] == frame.index[0] + 1
        if apart or (" " in text and not spellings.is_date(text)):
            lines.append(line)
    first = values.columns[0] if values.shape[1] > 2 else None
    if first is not None and values[first].dtype.kind not in "fiu":
        usual = sum(numerals.is_number(row[first]) for row in shape.sample) > len(shape.sample) / 2
        alone = values[first][_empty(values.drop(columns=first))].dropna() if usual else {}
        lines += [line for line, text in alone.items() if _is_remark(text)]
    return lines


def _is_remark(text: str) -> bool:
    ending = words.split(text.strip())[1]
    plain = numerals.is_number(text.strip()) or words.is_flag(ending) or words.is_status(text)
    return len(text.split()) > 1 and not plain


def undated_notes(frame: pd.DataFrame) -> pd.Series:
    """In a table without dates: the rows with words and no numbers, or totals at the end."""
    texts = frame.select_dtypes(exclude="number").map(lambda c: str(c).strip(), na_action="ignore")
    numeric = texts.map(lambda c: words.is_reading(c) or words.is_status(c), na_action="ignore")
    mostly = numeric.loc[:, numeric.eq(True).sum() * 2 > numeric.count()]
    spoiled = mostly.eq(False).any(axis=1)
    has_number = numeric.eq(True).any(axis=1) | frame.select_dtypes("number").notna().any(axis=1)
    trailing = spoiled[::-1].cummin()[::-1]
    return trailing | (spoiled & ~has_number & (frame.shape[1] > 1))


def leave_out(source: Source, frame: pd.DataFrame, kept: pd.Series, shape: Layout) -> None:
    """Count the rows that are not `kept` in a warning; refuse the header of a second table."""
    if not kept.any():
        raise ReadError(f"{source.name} has no row with a date.")
    junk = frame[~kept]
    head = b"\n".join(source.data[:2_000_000].split(b"\n")[: shape.skipped]).decode(errors="ignore")
    for line, row in junk.loc[: kept[::-1].idxmax()].iloc[:1000].iterrows():
        titles = [str(cell).strip() for cell in row.dropna()]
        if titles != shape.names and sorted(titles) == sorted(shape.names):
            raise ReadError.at(
                source.name, line, "the columns change their order. Split the file there."
            )
        if names_a_date(titles) and head and not all(title in head for title in titles):
            raise ReadError.at(
                source.name, line, "another table begins. Give each a file of its own."
            )
    start = " ".join(junk.iloc[0].dropna().astype(str))[:40]
    warn(
        f"{source.name}: left out {rows(len(junk))} with no date or no data, the first in line "
        f"{junk.index[0]} ({start!r}).",
        "junk",
    )


def refuse_short_rows(source: Source, frame: pd.DataFrame, shape: Layout) -> None:
    """Between spaces, an empty cell cannot be seen, and would shift the values after it."""
    width, last = len(shape.names), shape.sample[-1][-1]
    if width == 1 or (last and not numerals.is_number(last)):  # a remark that some rows lack
        return
    dated = len(shape.stamps.columns) if shape.stamps else 0
    for line, text in _lines(source, frame.index[frame[width - 1].isna()]).items():
        if dated < len(cells.split(text, cells.SPACES)) < width:
            raise ReadError.at(
                source.name, line, "a cell is empty, and spaces do not show which. Write NA in it."
            )
