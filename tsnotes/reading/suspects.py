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
    reasons = np.full(len(frame), None, object)
    for name in frame if columns is None else columns:
        if _VOLUMES & {*words(str(name))}:
            continue
        values, (ticker, _, price) = frame[name].to_numpy(), str(name).rpartition(" ")
        wild = _far_from_neighbours(values, priced=price in PRICES)
        bar = [f"{ticker} {other}".strip() for other in PRICES if other != price]
        if price in PRICES and len(bar := [other for other in bar if other in frame]) > 1:
            others = frame.loc[values == 0, bar].to_numpy()
            wild[values == 0] |= others.min(axis=1) > 2 * np.ptp(others, axis=1)
        reasons[wild] = [f"{name} = {value:.10g}" for value in values[wild]]
    return pd.Series(reasons, frame.index, name="suspect").dropna()


def _far_from_neighbours(values: Floats, *, priced: bool) -> Bools:
    positive = pd.Series(values)[values > 0]
    level = positive.rolling(_NEIGHBOURS, 1, center=True).median().reindex(range(len(values)))
    level = np.fmin(level.ffill(), level.bfill()).to_numpy()
    wild = (values > _FACTOR * level) | (values < level / _FACTOR)
    if priced and (values < 0).mean() < 0.01 and np.log(positive).diff().abs().median() < 0.1:
        return np.asarray(wild)
    steps = pd.Series(values[~wild]).diff().abs()
    return np.asarray(wild & (level > _STEPS * steps[steps > 0].median()))
