"""Lines among the data that are not data: blank rows, notes, footers and further tables."""

import pandas as pd

from tsnotes.core.clock import spellings
from tsnotes.reading import cells, delimited, numerals, typed, words
from tsnotes.reading.headers import names_a_date
from tsnotes.reading.layout import Layout
from tsnotes.reading.problems import ReadError, rows, warn
from tsnotes.reading.source import Source


def _empty(frame: pd.DataFrame) -> pd.Index:
    doubtful = frame[frame.iloc[:, -1].isna()] if frame.shape[1] else frame
    return doubtful.index[doubtful.isna().all(axis=1)] if len(doubtful) else doubtful.index


def without_blanks(source: Source, frame: pd.DataFrame, shape: Layout) -> pd.DataFrame:
    """Drop the blank rows. Without dates a row is a step in time, so missing values keep theirs."""
    if shape.stamps is not None:
        blank = _empty(frame)
        return frame.drop(blank) if len(blank) else frame
    if source.cells is None:
        spacing = f" \r{shape.separator}" + ('"' if frame.shape[1] > 1 else "")
        texts = delimited.lines(source, _empty(frame))
        frame = frame.drop([line for line, text in texts.items() if not text.strip(spacing)])
    lines = pd.RangeIndex(shape.skipped + 1, frame.index[-1] if len(frame) else 0)
    if source.cells is not None and frame.shape[1] == 1:  # its blank line is an empty cell
        return frame.reindex(lines.union(frame.index))
    if len(blank := lines.difference(frame.index)):
        warn(
            f"{source.name}: left out {rows(len(blank))} with no cells, the first in "
            f"line {blank[0]}. To keep the place of a missing value, write NA.",
            "blank",
        )
    return frame


def dated_notes(frame: pd.DataFrame, shape: Layout) -> list[int]:
    """The lines that begin with a date but are notes: a closing remark, or a dividend."""
    values, lines = frame.drop(columns=shape.stamped), []
    for place in range(len(frame) - 1, max(len(frame) - 20, 0), -1):
        line, text = frame.index[place], typed.spell(frame[shape.stamped[0]].iloc[place])
        if values.iloc[place].notna().any():
            break
        apart = frame.index[place - 1] < line - 1 and frame.index[1] == frame.index[0] + 1
        if apart or (" " in text and not spellings.is_date(text)):
            lines.append(line)
    first = values.columns[0] if values.shape[1] > 2 else None
    if first is not None and values[first].dtype.kind not in "fiu":
        usual = sum(numerals.is_number(row[first]) for row in shape.sample) > len(shape.sample) / 2
        alone = values[first][_empty(values.drop(columns=first))].dropna() if usual else {}
        lines += [line for line, text in alone.items() if _is_remark(typed.spell(text))]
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


def leave_out(name: str, frame: pd.DataFrame, kept: pd.Series, shape: Layout) -> None:
    """Count the rows that are not `kept` in a warning; refuse the header of a second table."""
    if not kept.any():
        raise ReadError(f"{name} has no row with a date.")
    junk = frame[~kept]
    for line, row in junk.loc[: kept[::-1].idxmax()].iloc[:1000].iterrows():
        titles = [str(cell).strip() for cell in row.dropna()]
        if titles != shape.names and sorted(titles) == sorted(shape.names):
            raise ReadError.at(name, line, "the columns change their order. Split the file there.")
        if (
            names_a_date(titles)
            and shape.heading
            and not all(title in shape.heading for title in titles)
        ):
            raise ReadError.at(name, line, "another table begins. Give each a file of its own.")
    start = " ".join(map(typed.spell, junk.iloc[0].dropna()))[:40]
    warn(
        f"{name}: left out {rows(len(junk))} with no date or no data, the first in line "
        f"{junk.index[0]} ({start!r}).",
        "junk",
    )


def refuse_short_rows(source: Source, frame: pd.DataFrame, shape: Layout) -> None:
    """Between spaces, an empty cell cannot be seen, and would shift the values after it."""
    width, last = len(shape.names), shape.sample[-1][-1]
    if width == 1 or (last and not numerals.is_number(last)):  # a remark that some rows lack
        return
    for line, text in delimited.lines(source, frame.index[frame[width - 1].isna()]).items():
        if len(shape.stamped) < len(cells.split(text, cells.SPACES)) < width:
            raise ReadError.at(
                source.name, line, "a cell is empty, and spaces do not show which. Write NA in it."
            )
