"""What the detectors try to foresee: how far the series moves in the next window."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage

from tsnotes.core import checks
from tsnotes.core.clock import times as clock
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Data, Floats, Ints
from tsnotes.wavelets.detail_range import known_values
from tsnotes.wavelets.dwt.transform import count_windows

#: A move within this share of *c* equals it: on a grid of ticks, many differ only by rounding.
TIE = 1e-9


def next_moves(
    series: Data,
    window: int = 32,
    step: int | None = None,
    *,
    relative: bool | None = None,
    max_gap: Any = None,
) -> pd.Series:
    """In hindsight, the farthest move in the control window that follows each code window.

    Parameters
    ----------
    series, window, step
        As in `anomaly_score`. The last windows, which have no control window, are left out.
    relative : bool, optional
        Whether moves are in percent or in the data's units. By default, in percent if every value
        is positive.
    max_gap : str or Timedelta, optional
        Leave out pairs of windows that span a longer pause than this.

    Returns
    -------
    Series
        Measured from the code window's last value, and labelled by it. The sign is the direction;
        the absolute value is the paper's *m*.

    Examples
    --------
    >>> next_moves([99, 100, 101, 97], window=2).to_dict()
    {1: -3.0}
    """
    window = checks.integer("window", window, 2)
    step = window if step is None else checks.integer("step", step)
    series = known_values(series)
    moves = farthest(series.to_numpy(), window, step, is_relative(series, relative))
    ends = window_ends(len(moves), window, step)
    kept = clock.unbroken(series.index, ends - window + 1, ends + window, max_gap)
    return pd.Series(moves[kept], series.index[ends[kept]], name="move")


def window_ends(count: int, window: int, step: int) -> Ints:
    """The position of the last sample in each of the first `count` windows."""
    return window - 1 + step * np.arange(count)


def is_large(moves: Any, limit: float) -> Any:
    """Whether each move, up or down, is more than *c* and not merely tied with it."""
    return abs(moves) > limit * (1 + TIE)


def farthest(values: Floats, window: int, step: int, relative: bool) -> Floats:
    """`next_moves` of plain values, which are not checked."""
    highest, lowest = window_extremes(values[window:], window, step)
    start = values[window - 1 :: step][: len(highest)].copy()
    up, down = highest - start, lowest - start
    moves = np.where(up >= -down, up, down)
    return 100 * moves / start if relative else moves


def window_extremes(values: Floats, window: int, step: int) -> tuple[Floats, Floats]:
    """The highest and the lowest value of every `step`-th window."""
    count = count_windows(len(values), window, step)
    if step == window:
        return _side_by_side(values, window, count)
    origin = -(window // 2)  # label each window by its first sample, not its middle
    starts = step * np.arange(count)
    return (
        ndimage.maximum_filter1d(values, window, origin=origin)[starts],
        ndimage.minimum_filter1d(values, window, origin=origin)[starts],
    )


@kernel
def _side_by_side(values: Floats, window: int, count: int) -> tuple[Floats, Floats]:
    """The extremes of windows that touch. NumPy is slow to reduce many short rows."""
    highest, lowest = np.empty(count), np.empty(count)
    for row in range(count):
        top, bottom = -np.inf, np.inf
        for place in range(row * window, (row + 1) * window):
            value = values[np.uint64(place)]  # an unsigned index needs no check for wrapping
            top, bottom = max(top, value), min(bottom, value)
        highest[row], lowest[row] = top, bottom
    return highest, lowest


def is_relative(series: pd.Series, relative: bool | None, name: str = "series") -> bool:
    """Whether to work in percent: as asked, or else if every value is positive."""
    below = series.to_numpy() <= 0
    if checks.choice("relative", relative, (None, True, False)) and below.any():
        row = int(below.argmax())
        raise ValueError(
            f"{name} holds {series.iloc[row]:g} in row {series.index[row]}, which has no "
            "percentage change. Mark it missing with NaN, or use relative=False."
        )
    return not below.any() if relative is None else bool(relative)
