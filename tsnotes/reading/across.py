"""A table whose header has the dates, and whose rows are series."""

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.reading import grids, numerals, typed, words
from tsnotes.reading.layout import Layout
from tsnotes.reading.problems import ReadError, rows, warn
from tsnotes.reading.values import Columns

_MARK_SAMPLE = 1000  # cells


def numbers(block: pd.DataFrame, shape: Layout, convert: Columns) -> pd.DataFrame:
    """The cells under the dates, as floats."""
    cells = pd.Series(block.to_numpy(object).ravel(), block.index.repeat(block.shape[1]), object)
    if shape.separator == ",":
        texts = (cell for cell in cells.dropna().iloc[:_MARK_SAMPLE] if isinstance(cell, str))
        convert.usual = numerals.evident_mark(texts) or "."
    values = typed.floats(cells, "", convert)
    if values is None or values.isna().all():
        raise ReadError(f"{convert.name} has no numbers under the dates of line {shape.skipped}.")
    convert.report()
    return pd.DataFrame(values.to_numpy().reshape(block.shape), block.index, block.columns)


def turned(name: str, frame: pd.DataFrame, values: pd.DataFrame, shape: Layout) -> pd.DataFrame:
    """The `values` with a column for each row of `frame`, named by that row's labels."""
    empty = np.isnan(values.to_numpy()).all(axis=1)
    if len(junk := frame.index[empty & frame.notna().any(axis=1)]):
        warn(
            f"{name}: left out {rows(len(junk))} with no data, the first in line {junk[0]}.", "junk"
        )
    others = frame[~empty].drop(columns=values.columns).apply(typed.as_text)
    titles, used = grids.series_names(others.loc[:, others.columns < values.columns[0]])
    if unused := [
        shape.names[place]
        for place, column in others.drop(columns=used).items()
        if place < len(shape.names) and shape.names[place] and _is_quantity(column)
    ]:
        warn(f"{name}: left out {listing(unused)}, beside the dates.", "beside")
    lines = pd.Index([shape.skipped] * values.shape[1])  # all is blamed on the header
    return pd.DataFrame(values.to_numpy()[~empty].T, lines, titles)


def _is_quantity(column: pd.Series) -> bool:
    return bool(column.nunique() > 1 and words.is_reading(column.dropna().iloc[0]))
