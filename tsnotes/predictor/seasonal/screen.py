"""Which values are too wild to learn from, and where a series' floor is."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Floats

_HIGH, _LOW, _LEAST, _TIES, _ROWS = range(5)
_WILD, _WILD_IF_SPARSE = 1.5, 50.0  # ranges beyond the range
_SPARSE = 0.8  # the share of its rows that such a series spends at its least value
_FADING = 60  # periods over which the range shrinks towards the present value
_STRIKES = 2  # a value that was wild so often at the same hour is a new habit


class State(NamedTuple):
    """One series."""

    bounds: Floats  # its fading range; its least value, how often that has come; its rows
    strikes: Floats  # wild values running at each hour of the day, and then of the week


def shapes(period: int) -> list[tuple[int, ...]]:
    """Those of the state's arrays."""
    return [(5,), (8 * period,)]


@inlined
def is_wild(state: State, t: int, value: float) -> bool:
    """Whether to hold this value back. It counts the strikes."""
    high, low, period = state.bounds[_HIGH], state.bounds[_LOW], len(state.strikes) // 8
    reach = _WILD_IF_SPARSE if state.bounds[_TIES] > _SPARSE * state.bounds[_ROWS] else _WILD
    far, habit = is_far(value, low, high, reach), False
    if high == low:  # a series that has never moved: the next such value will pass
        state.bounds[_HIGH], state.bounds[_LOW] = max(high, value), min(low, value)
    for slot in (t % period, period + t % (7 * period)):
        habit |= state.strikes[slot] >= _STRIKES
        state.strikes[slot] = state.strikes[slot] + 1 if far else 0
    return bool(far and not habit)


@inlined
def accept(state: State, value: float, first: bool) -> None:
    """Widen the range to hold this value."""
    bounds, rate = state.bounds, 8 / (_FADING * len(state.strikes))
    if first:
        bounds[:_TIES], bounds[_TIES:] = value, 0
    bounds[_ROWS] += 1
    bounds[_HIGH] = max(value, bounds[_HIGH] + rate * (value - bounds[_HIGH]))
    bounds[_LOW] = min(value, bounds[_LOW] + rate * (value - bounds[_LOW]))
    bounds[_TIES] = 1 if value < bounds[_LEAST] else bounds[_TIES] + (value == bounds[_LEAST])
    bounds[_LEAST] = min(value, bounds[_LEAST])


@inlined
def floor(state: State) -> float:
    """The least value, if the series often rests there; else 0 if it has never been negative."""
    least = state.bounds[_LEAST]
    resting = state.bounds[_TIES] >= max(len(state.strikes) // 8, 10)
    return float(least if resting else 0.0 if least >= 0 else -np.inf)


@inlined
def within(state: State, value: float) -> float:
    """The nearest value in the range."""
    return float(min(max(value, state.bounds[_LOW]), state.bounds[_HIGH]))


@inlined
def tame(first: Floats) -> float:
    """A first period has no past to judge by. Blank what is far from its bulk; give the median."""
    low, high, known = _quantile(first, 0.1), _quantile(first, 0.9), 0
    for value in first:
        known += not np.isnan(value)
    for row in range(len(first)):
        if known >= 10 and low < high and is_far(first[row], low, high, 19.5):
            first[row] = np.nan
    return _quantile(first, 0.5)


@inlined
def _quantile(values: Floats, share: float) -> float:
    """As ``np.nanquantile``, which takes five seconds to compile."""
    ordered, count = np.empty(len(values)), 0
    for value in values:
        if not np.isnan(value):
            place, count = count, count + 1
            while place and ordered[place - 1] > value:
                ordered[place], place = ordered[place - 1], place - 1
            ordered[place] = value
    place, part = int(share * (count - 1)), share * (count - 1) % 1
    return float(ordered[place] + part * (ordered[min(place + 1, count - 1)] - ordered[place]))
