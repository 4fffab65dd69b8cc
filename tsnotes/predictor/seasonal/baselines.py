"""The regression's inputs: six baseline forecasts of a row, and their recent residuals.

For a row at 9:00 on a Tuesday, the baselines are Monday's value at 9:00; a fast and a slow
exponential average of all days at 9:00; a fast and a slow one of Tuesdays at 9:00; and that slow
weekly average plus its residual on Monday at 9:00.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined
from tsnotes.core.tables import Floats
from tsnotes.predictor.seasonal.settings import Settings

BASELINES = (
    "yesterday",
    "fast daily average",
    "slow daily average",
    "fast weekly average",
    "slow weekly average",
    "corrected weekly average",
)
_COUNT = len(BASELINES)
_YESTERDAY, _DAILY, _SLOW_DAILY, _WEEKLY, _SLOW_WEEKLY, _CORRECTED = range(_COUNT)
_LAST_WEEK = _VALUE = _COUNT  # the extra column of `forecasts`, and that of `residuals`
# The columns of a row's summary. First come the last day's mean, and the change in the daily
# profile's amplitude. The rest are inputs that all horizons share: the value less that mean; each
# baseline's last residual, and its mean one; and the slow weekly one's previous and smoothed one.
_MEAN, _AMPLITUDE, _LAST, _RESIDUALS = range(4)
_BIASES = _RESIDUALS + _COUNT
_PREVIOUS, _SMOOTHED, _SUMMARY = range(_BIASES + _COUNT, _BIASES + _COUNT + 3)
INPUTS = _COUNT + 1 + _SUMMARY - _LAST

_DAY = np.dtype([(name, "f8") for name in ("fast", "slow", "count")])
_WEEK = np.dtype([(name, "f8") for name in ("fast", "slow", "count", "last")])
_MOMENTS = np.dtype([(name, "f8") for name in ("covariance", "variance", "slow_variance")])


class State(NamedTuple):
    """One series. All but `moments` are rings, indexed by the row's number."""

    days: Any  # the averages, by time of day
    weeks: Any  # and by time of the week
    forecasts: Floats  # the baselines of a row, made one day before it, two days before it, ...
    residuals: Floats  # of each baseline, over the last day
    summaries: Floats
    moments: Any  # of the daily profile, and of the residual from it


def layout(period: int, horizon: int) -> list[tuple[tuple[int, ...], Any]]:
    """The shape and the type of each of the state's arrays."""
    days = -(-horizon // period)
    rings = (days * period, days, _COUNT + 1), (period, _COUNT + 1), (horizon + 1, _SUMMARY)
    averages = ((period,), _DAY), ((7 * period,), _WEEK)
    return [*averages, *((shape, float) for shape in rings), ((1,), _MOMENTS)]


@inlined
def clear(state: State) -> None:
    """Forget the averages. With a count of 0, the next value replaces each."""
    for day in state.days:
        day.count = 0.0
    for week in state.weeks:
        week.count = 0.0
    moments = state.moments[0]
    moments.covariance, moments.variance, moments.slow_variance = 0.0, 0.0, 0.0


@inlined
def take(state: State, t: int, age: int, value: float, real: bool, settings: Settings) -> None:
    """Take row `t`, which is row `age` since the start. A filled-in value enters no average."""
    period, forecasts = len(state.days), state.forecasts
    day, week = state.days[t % period], state.weeks[t % len(state.weeks)]
    residual = state.residuals[t % period]
    for b in range(_COUNT):
        residual[b] = value - forecasts[t % len(forecasts), 0, b] if age >= period else 0.0
    residual[_VALUE], week.last = value, value
    _average(day, value, real, settings.daily_rates)
    _average(week, value, real, settings.weekly_rates)
    for k in range(forecasts.shape[1]):
        then = t + (k + 1) * period
        made, same = forecasts[then % len(forecasts), k], state.weeks[then % len(state.weeks)]
        made[_YESTERDAY], made[_DAILY], made[_SLOW_DAILY] = value, day.fast, day.slow
        made[_WEEKLY] = same.fast if same.count else day.fast
        made[_SLOW_WEEKLY] = same.slow if same.count else day.slow
        made[_CORRECTED] = made[_SLOW_WEEKLY] + residual[_SLOW_WEEKLY]
        made[_LAST_WEEK] = same.last if same.count else value
    _summarise(state, t, age, value)


@inlined
def _average(slot: Any, value: float, real: bool, rates: tuple[float, float]) -> None:
    """Exponential averages, which are plain ones while the values are few."""
    slot.count += real
    if real or not slot.count:
        plain = 1 / max(slot.count, 1)
        fast, slow = max(rates[0], plain), max(rates[1], plain)
        slot.fast = value if plain == 1 else slot.fast + fast * (value - slot.fast)
        slot.slow = value if plain == 1 else slot.slow + slow * (value - slot.slow)


@inlined
def _summarise(state: State, t: int, age: int, value: float) -> None:
    period, residuals, summaries = len(state.days), state.residuals, state.summaries
    now, before = summaries[t % len(summaries)], summaries[(t - 1) % len(summaries)]
    residual, rows = residuals[t % period], min(age + 1, period)
    now[_MEAN] = 0.0
    for b in range(_COUNT):
        now[_RESIDUALS + b], now[_BIASES + b] = residual[b], 0.0
    for back in range(rows):
        row = (t - back) % period
        now[_MEAN] += (residuals[row, _VALUE] - value) / rows
        for b in range(_COUNT):
            now[_BIASES + b] += residuals[row, b] / rows
    now[_LAST], now[_MEAN] = -now[_MEAN], now[_MEAN] + value
    rate = 1 / (1 + period / 6)
    now[_PREVIOUS] = before[_RESIDUALS + _SLOW_WEEKLY] if age else 0.0
    now[_SMOOTHED] = (1 - rate) * before[_SMOOTHED] + rate * residual[_SLOW_WEEKLY] if age else 0.0
    # A cloud or a holiday scales the daily profile, which no sum of the other inputs can do. So
    # the recent residuals are regressed on the profile.
    centred, moments = residual[_DAILY] - now[_BIASES + _DAILY], state.moments[0]
    profile = now[_LAST] - centred
    moments.covariance += rate * (centred * profile - moments.covariance)
    moments.variance += rate * (profile * profile - moments.variance)
    moments.slow_variance += (profile * profile - moments.slow_variance) / period
    slope = moments.covariance / (moments.variance + 0.2 * moments.slow_variance + 1e-300)
    now[_AMPLITUDE] = min(max(slope, -1), 1)


@inlined
def inputs(
    state: State, t: int, due: bool, rows: Floats, naive: Floats, settings: Settings
) -> None:
    """Fill in each horizon's (column's) inputs, and the forecasts that need no regression.

    They are for the forecasts made at row `t`, or else for those of it that are `due`. Row 0 of
    `naive` is the fast daily average, which the regression corrects.
    """
    forecasts, summaries, period = state.forecasts, state.summaries, len(state.days)
    shared = _COUNT + 1 - _LAST  # from a summary's column to its row of inputs
    for h in range(rows.shape[1]):
        origin = t - h - 1 if due else t
        o, a, k = origin % len(summaries), (origin + h + 1) % len(forecasts), h // period
        mean, daily = summaries[o, _MEAN], forecasts[a, k, _DAILY]
        for b in range(_COUNT):
            rows[b, h] = daily - mean if b == _DAILY else forecasts[a, k, b] - daily
        rows[_COUNT, h] = summaries[o, _AMPLITUDE] * (daily - mean + summaries[o, _BIASES + _DAILY])
        for s in range(_LAST, _SUMMARY):
            rows[shared + s, h] = summaries[o, s]
        naive[0, h], naive[1, h] = daily, mean + summaries[o, _LAST]
        naive[2, h], naive[3, h] = forecasts[a, k, _YESTERDAY], forecasts[a, k, _LAST_WEEK]
    for b in range(_COUNT):
        if not settings.used[b]:
            rows[b], rows[shared + _RESIDUALS + b], rows[shared + _BIASES + b] = 0.0, 0.0, 0.0
            if b == _DAILY:
                rows[_COUNT] = 0.0
            if b == _SLOW_WEEKLY:
                rows[shared + _PREVIOUS], rows[shared + _SMOOTHED] = 0.0, 0.0
