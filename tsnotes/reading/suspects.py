"""Rows of a price archive that cannot be right."""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.tables import Bools, Floats, as_table
from tsnotes.reading.names import PRICES, words

_FACTOR, _STEPS, _NEIGHBOURS = 5, 50, 41
_VOLUMES = {"vol", "volume", "tickvol", "wolumen"}


def suspect_rows(data: pd.DataFrame | pd.Series, columns: list[Any] | None = None) -> pd.Series:
    """In hindsight, the rows with an impossible price: for each, the column and its value.

    A column counts as a price where it stands more than 50 of its typical steps above zero, or if
    it is named as a bar's price and is nearly always positive. There a value is suspect if it is
    zero or negative, or five times above or below its neighbours. So series that really cross zero,
    and jumpy ones such as volumes, are left alone. In bars, a zero is also suspect whenever the
    bar's other prices lie well above it.

    Parameters
    ----------
    data : DataFrame or Series
        Oldest row first.
    columns : list of labels, optional
        The columns to judge; by default all. The others only serve as evidence.

    Examples
    --------
    >>> prices = pd.Series([0.851, 0.852, 1965.0001, 0.853, 0.852, -0.0001], name="close")
    >>> suspect_rows(prices).to_dict()
    {2: 'close = 1965.0001', 5: 'close = -0.0001'}
    """
    frame = as_table(data).frame()
    by_name = dict(zip(frame, frame.to_numpy().T, strict=True))
    reasons = np.full(len(frame), None, object)
    for name in frame if columns is None else columns:
        if _VOLUMES & {*words(str(name))}:
            continue
        values, (ticker, _, price) = by_name[name], str(name).rpartition(" ")
        wild = _far_from_neighbours(values, priced=price in PRICES)
        bar = [f"{ticker} {other}".strip() for other in PRICES if other != price]
        if price in PRICES and len(bar := [other for other in bar if other in by_name]) > 1:
            others = np.array([by_name[other][values == 0] for other in bar])
            wild[values == 0] |= others.min(axis=0) > 2 * np.ptp(others, axis=0)
        reasons[wild] = [f"{name} = {value:.10g}" for value in values[wild]]
    return pd.Series(reasons, frame.index, name="suspect").dropna()


def _far_from_neighbours(values: Floats, *, priced: bool) -> Bools:
    positive = values[values > 0]
    is_narrow = len(positive) == len(values) > 0 and positive.max() <= _FACTOR * positive.min()
    if is_narrow or not len(positive):
        return np.zeros(len(values), bool)
    level = _level(values)
    wild = (values > _FACTOR * level) | (values < level / _FACTOR)
    if priced and (values < 0).mean() < 0.01 and _typical(np.diff(np.log(positive))) < 0.1:
        return wild
    steps = np.diff(values[~wild])
    return wild & (level > _STEPS * _typical(steps[np.abs(steps) > 0]))


def _level(values: Floats) -> Floats:
    """The running median of the positive values. Between two of them, the lower of theirs."""
    places = np.flatnonzero(values > 0)
    medians = pd.Series(values[places]).rolling(_NEIGHBOURS, 1, center=True).median().to_numpy()
    rows = np.arange(len(values))
    before, after = places.searchsorted(rows, "right") - 1, places.searchsorted(rows)
    return np.minimum(medians.take(before, mode="clip"), medians.take(after, mode="clip"))


def _typical(steps: Floats) -> float:
    return float(np.median(np.abs(steps))) if len(steps) else np.nan
