"""Which values are outliers, not to be learned from, and where a series' floor is."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Floats
from tsnotes.predictor.seasonal.settings import Settings

#: The fading range; the least value, and how often that has come; and the rows.
_RANGE = np.dtype([(name, "f8") for name in ("high", "low", "least", "ties", "rows")])


class State(NamedTuple):
    """One series."""

    bounds: Any
    repeats: Floats  # outliers running at each time of day, and then at each time of the week


def layout(period: int) -> list[tuple[tuple[int, ...], Any]]:
    """The shape and the type of each of the state's arrays."""
    return [((1,), _RANGE), ((8 * period,), float)]


@inlined
def is_outlier(state: State, t: int, value: float, settings: Settings) -> bool:
    """Whether to hold this value back. It counts the repeats."""
    bounds, period = state.bounds[0], len(state.repeats) // 8
    sparse = bounds.ties > settings.sparse * bounds.rows
    far = is_far(
        value, bounds.low, bounds.high, settings.sparse_reach if sparse else settings.reach
    )
    if bounds.high == bounds.low:  # a series that has never moved: the next such value will pass
        bounds.high, bounds.low = max(bounds.high, value), min(bounds.low, value)
    regular = False
    for slot in (t % period, period + t % (7 * period)):
        regular |= state.repeats[slot] >= settings.repeats
        state.repeats[slot] = state.repeats[slot] + 1 if far else 0
    return bool(far and not regular)


@inlined
def accept(state: State, value: float, first: bool, settings: Settings) -> None:
    """Widen the range to hold this value."""
    bounds, rate = state.bounds[0], 8 / (settings.range_days * len(state.repeats))
    if first:
        bounds.high, bounds.low, bounds.least, bounds.ties, bounds.rows = value, value, value, 0, 0
    bounds.rows += 1
    bounds.high = max(value, bounds.high + rate * (value - bounds.high))
    bounds.low = min(value, bounds.low + rate * (value - bounds.low))
    bounds.ties = 1 if value < bounds.least else bounds.ties + (value == bounds.least)
    bounds.least = min(value, bounds.least)


@inlined
def floor(state: State) -> float:
    """The least value, if the series often rests there; else 0 if it has never been negative."""
    bounds = state.bounds[0]
    resting = bounds.ties >= max(len(state.repeats) // 8, 10)
    return float(bounds.least if resting else 0.0 if bounds.least >= 0 else -np.inf)


@inlined
def within(state: State, value: float) -> float:
    """The nearest value in the range."""
    return float(min(max(value, state.bounds[0].low), state.bounds[0].high))


@inlined
def clean(first: Floats) -> float:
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
