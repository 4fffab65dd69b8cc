"""Which values are outliers, not to be learned from, and where a series' floor is."""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Floats
from tsnotes.predictor.seasonal.baselines import DAYS_A_WEEK
from tsnotes.predictor.seasonal.settings import Settings

#: The fading range; the least value, and how often that has come; and the rows.
_RANGE = np.dtype([(name, "f8") for name in ("high", "low", "least", "ties", "rows")])
_DAYS = 1 + DAYS_A_WEEK  # the periods in `repeats`
_FEWEST = 10  # values that show a floor, or a bulk
_BULK = 0.1, 0.9  # the quantiles that bound the bulk of a first period
_BULK_REACH = 19.5  # an outlier there is so many of the bulk's widths beyond it


class State(NamedTuple):
    """One series."""

    bounds: Any
    repeats: Floats  # outliers running at each time of day, and then at each time of the week


def layout(period: int) -> list[tuple[tuple[int, ...], Any]]:
    """The shape and the type of each of the state's arrays."""
    return [((1,), _RANGE), ((_DAYS * period,), float)]


@inlined
def clear(state: State) -> None:
    """Forget which times have had outliers."""
    for time in range(len(state.repeats)):
        state.repeats[time] = 0.0


@inlined
def is_outlier(state: State, t: int, value: float, settings: Settings) -> bool:
    """Whether to hold this value back. It counts the repeats."""
    bounds = state.bounds[0]
    is_sparse = bounds.ties > settings.sparse * bounds.rows
    reach = settings.sparse_reach if is_sparse else settings.reach
    far: bool = is_far(value, bounds.low, bounds.high, reach)
    if bounds.high == bounds.low:  # a series that has never moved: the next such value will pass
        bounds.high = max(bounds.high, value)
        bounds.low = min(bounds.low, value)

    period = len(state.repeats) // _DAYS
    time_of_day = t % period
    time_of_week = period + t % (DAYS_A_WEEK * period)
    is_regular = max(state.repeats[time_of_day], state.repeats[time_of_week]) >= settings.repeats
    if far:
        state.repeats[time_of_day] += 1
        state.repeats[time_of_week] += 1
    else:
        state.repeats[time_of_day] = 0.0
        state.repeats[time_of_week] = 0.0
    return far and not is_regular


@inlined
def accept(state: State, value: float, first: bool, settings: Settings) -> None:
    """Widen the range to hold this value."""
    bounds = state.bounds[0]
    if first:
        bounds.high = value
        bounds.low = value
        bounds.least = value
        bounds.ties = 0.0
        bounds.rows = 0.0
    bounds.rows += 1
    rate = _DAYS / (settings.range_days * len(state.repeats))
    bounds.high = max(value, bounds.high + rate * (value - bounds.high))
    bounds.low = min(value, bounds.low + rate * (value - bounds.low))
    if value < bounds.least:
        bounds.least = value
        bounds.ties = 1.0
    elif value == bounds.least:
        bounds.ties += 1


@inlined
def floor(state: State) -> float:
    """The least value, if the series often rests there; else 0 if it has never been negative."""
    least: float = state.bounds[0].least
    period = len(state.repeats) // _DAYS
    if state.bounds[0].ties >= max(period, _FEWEST):
        return least
    return 0.0 if least >= 0 else -np.inf


@inlined
def within(state: State, value: float) -> float:
    """The nearest value in the range."""
    bounds = state.bounds[0]
    nearest: float = min(max(value, bounds.low), bounds.high)
    return nearest


@inlined
def clean(values: Floats, ordered: Floats) -> float:
    """A first period has no past to judge by. Blank what is far from its bulk; give the median.

    `ordered` is scratch space.
    """
    count = _sort(values, ordered)
    low = _quantile(ordered, count, _BULK[0])
    high = _quantile(ordered, count, _BULK[1])
    if count >= _FEWEST and low < high:
        for row in range(len(values)):
            if is_far(values[row], low, high, _BULK_REACH):
                values[row] = np.nan
        count = _sort(values, ordered)
    return _quantile(ordered, count, 0.5)


@inlined
def _sort(values: Floats, ordered: Floats) -> int:
    """Put the values that are not NaN in order, and count them. NumPy's sort compiles slowly."""
    count = 0
    for row in range(len(values)):
        if np.isnan(values[row]):
            continue
        place = count
        while place > 0 and ordered[place - 1] > values[row]:
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = values[row]
        count += 1
    return count


@inlined
def _quantile(ordered: Floats, count: int, share: float) -> float:
    """A quantile of the first `count` values, interpolated as NumPy's is."""
    position = share * (count - 1)
    place = int(position)
    below: float = ordered[place]
    above: float = ordered[min(place + 1, count - 1)]
    return below + (position - place) * (above - below)
