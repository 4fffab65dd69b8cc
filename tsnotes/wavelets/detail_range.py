"""The paper's anomaly score: the range of a window's first-level wavelet details."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock import times as clock
from tsnotes.core.tables import Data, Floats, as_series
from tsnotes.wavelets.dwt import sliding, tiles, transform

_LARGEST_TILED = 4096  # the tile of a longer window would not fit in the cache
_MOST_OVERLAP = 4  # windows that share a sample; with more, sliding is faster than tiles


def anomaly_score(
    series: Data,
    window: int = 32,
    wavelet: Any = "db2",
    step: int | None = None,
    mode: str = "symmetric",
    *,
    max_gap: Any = None,
) -> pd.Series:
    """Score each window by its highest first-level detail minus its lowest (*h* in equation 2).

    Parameters
    ----------
    series : Series, array or list
        Oldest first. Missing values are skipped: a window holds `window` known values.
    window : int
        Samples in a window, *s*.
    wavelet : str or pywt.Wavelet
        Any discrete wavelet of PyWavelets, or one of the paper's names, D2 to D30.
    step : int, optional
        Samples from one window to the next. By default the windows do not overlap.
    mode : str
        How a window is extended past its ends: one of PyWavelets' modes, or "valid" to use only
        the details that lie wholly inside it. "zero" and "antisymmetric" turn the level of the
        series into a jump, and the periodic modes do so with the window's drift.
    max_gap : str or Timedelta, optional
        Leave out windows that span a longer pause than this, such as "1h". By default they are
        kept, as in the paper.

    Returns
    -------
    Series
        In the units of the data, labelled by each window's last sample. It is empty if there are
        too few samples for one window.

    Examples
    --------
    >>> anomaly_score([5, 5, 5, 5, 5, 7, 7, 7], window=4, wavelet="D2").round(3).to_dict()
    {3: 0.0, 7: 1.414}
    """
    plan = transform.plan(window, wavelet, mode)
    step = window if step is None else checks.integer("step", step)
    series = known_values(series)
    values = scores(series.to_numpy(), [plan], step)[0]
    result = pd.Series(values, series.index[window - 1 :: step], name="score", copy=False)
    if max_gap is None:
        return result
    first = step * np.arange(len(values))
    return result[clock.unbroken(series.index, first, first + window - 1, max_gap)]


def known_values(series: Data, name: str = "series") -> pd.Series:
    """Check one series, and drop its missing values."""
    with suppress(ValueError):  # complete data is read only once; any other fault is raised below
        return as_series(series, name, missing=False)
    return as_series(series, name).dropna()


def scores(values: Floats, plans: Sequence[transform.Plan], step: int) -> Floats:
    """The scores of plain values: one row a plan, one column a window. Plans share one window."""
    window = plans[0].window
    if window <= min(_MOST_OVERLAP * step, _LARGEST_TILED):
        return tiles.ranges(values, plans, step)
    out = np.empty((len(plans), transform.count_windows(len(values), window, step)))
    for plan, row in zip(plans, out, strict=True):
        if len(row):
            sliding.slide(values, plan, sliding.new_state(plan), step, row)
    return out
