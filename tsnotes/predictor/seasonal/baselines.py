"""The regression's inputs: six baseline forecasts of a row, and their recent residuals.

For a row at 9:00 on a Tuesday, the baselines are Monday's value at 9:00; a fast and a slow
exponential average of all days at 9:00; a fast and a slow one of Tuesdays at 9:00; and that slow
weekly average plus its residual on Monday at 9:00.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, pasted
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
DAYS_A_WEEK = 7
#: The rows of the candidates: the regression's forecast, and the three naive ones.
REGRESSION, LAST_VALUE, YESTERDAY, LAST_WEEK = range(4)
_COUNT = len(BASELINES)
_YESTERDAY, _DAILY, _SLOW_DAILY, _WEEKLY, _SLOW_WEEKLY, _CORRECTED = range(_COUNT)
_LAST_WEEK = _VALUE = _COUNT  # the extra column of `forecasts`, and that of `residuals`
# The columns of a row's summary. First come the last day's mean, and the change in the daily
# profile's amplitude. The rest are inputs that all horizons share: the value less that mean; each
# baseline's last residual, and its mean one; and the slow weekly one's previous and smoothed one.
_MEAN, _AMPLITUDE, _LAST, _RESIDUALS = range(4)
_BIASES = _RESIDUALS + _COUNT
_PREVIOUS, _SMOOTHED, _SUMMARY = range(_BIASES + _COUNT, _BIASES + _COUNT + 3)
# The inputs are the baselines, the rescaled daily profile, and then that part of the summary.
_PROFILE = _COUNT
_SHARED = _PROFILE + 1 - _LAST  # from a summary's column to its row of inputs
INPUTS = _SHARED + _SUMMARY
#: The baseline that each input comes from, or -1 for none.
_SOURCES = np.r_[:_COUNT, _DAILY, -1, :_COUNT, :_COUNT, _SLOW_WEEKLY, _SLOW_WEEKLY]

_SMOOTHINGS_A_DAY = 6  # so recent residuals are smoothed over four hours
_PROFILE_SHRINKAGE = 0.2  # of the profile's slow variance, in the regression for its amplitude
_TINY = 1e-300  # keeps 0 / 0 away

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
    days = math.ceil(horizon / period)
    return [
        ((period,), _DAY),
        ((DAYS_A_WEEK * period,), _WEEK),
        ((days * period, days, _COUNT + 1), float),
        ((period, _COUNT + 1), float),
        ((horizon + 1, _SUMMARY), float),
        ((1,), _MOMENTS),
    ]


@inlined
def clear(state: State) -> None:
    """Forget the averages. With a count of 0, the next value replaces each."""
    for time in range(len(state.days)):
        state.days[time].count = 0.0
    for time in range(len(state.weeks)):
        state.weeks[time].count = 0.0
    moments = state.moments[0]
    moments.covariance = 0.0
    moments.variance = 0.0
    moments.slow_variance = 0.0


@inlined
def take(state: State, t: int, age: int, value: float, real: bool, settings: Settings) -> None:
    """Take row `t`, which is row `age` since the start. A filled-in value enters no average."""
    period = len(state.days)
    day = state.days[t % period]
    week = state.weeks[t % len(state.weeks)]
    residuals = state.residuals[t % period]
    forecasts = state.forecasts[t % len(state.forecasts), 0]
    for baseline in range(_COUNT):
        residuals[baseline] = value - forecasts[baseline] if age >= period else 0.0
    residuals[_VALUE] = value
    week.last = value
    _average(day, value, real, settings.daily_rates)
    _average(week, value, real, settings.weekly_rates)
    _forecast_later_days(state, t, day, value, residuals[_SLOW_WEEKLY])
    _summarise(state, t, age, value)


@inlined
def _average(slot: Any, value: float, real: bool, rates: tuple[float, float]) -> None:
    """Exponential averages, which are plain ones while the values are few."""
    slot.count += real
    if slot.count == 0 or (real and slot.count == 1):
        slot.fast = value
        slot.slow = value
    elif real:
        plain = 1 / slot.count
        slot.fast += max(rates[0], plain) * (value - slot.fast)
        slot.slow += max(rates[1], plain) * (value - slot.slow)


@inlined
def _forecast_later_days(state: State, t: int, day: Any, value: float, correction: float) -> None:
    """Make the baselines for the time of row `t` on each day within the horizon."""
    for days_between in range(state.forecasts.shape[1]):
        then = t + (days_between + 1) * len(state.days)
        forecasts = state.forecasts[then % len(state.forecasts), days_between]
        week = state.weeks[then % len(state.weeks)]
        forecasts[_YESTERDAY] = value
        forecasts[_DAILY] = day.fast
        forecasts[_SLOW_DAILY] = day.slow
        if week.count:
            forecasts[_WEEKLY] = week.fast
            forecasts[_SLOW_WEEKLY] = week.slow
            forecasts[_LAST_WEEK] = week.last
        else:
            forecasts[_WEEKLY] = day.fast
            forecasts[_SLOW_WEEKLY] = day.slow
            forecasts[_LAST_WEEK] = value
        forecasts[_CORRECTED] = forecasts[_SLOW_WEEKLY] + correction


@pasted
def _summarise(state: State, t: int, age: int, value: float) -> None:
    """Write the summary of row `t`, from the last day's residuals."""
    period = len(state.days)
    summary = state.summaries[t % len(state.summaries)]
    before = state.summaries[(t - 1) % len(state.summaries)]
    residuals = state.residuals[t % period]
    for baseline in range(_COUNT):
        summary[_RESIDUALS + baseline] = residuals[baseline]
        summary[_BIASES + baseline] = 0.0

    rows = min(age + 1, period)
    mean_less_value = 0.0
    for back in range(rows):
        earlier = state.residuals[(t - back) % period]
        mean_less_value += (earlier[_VALUE] - value) / rows
        for baseline in range(_COUNT):
            summary[_BIASES + baseline] += earlier[baseline] / rows
    summary[_LAST] = -mean_less_value
    summary[_MEAN] = mean_less_value + value

    rate = 1 / (1 + period / _SMOOTHINGS_A_DAY)
    if age == 0:
        summary[_PREVIOUS] = 0.0
        summary[_SMOOTHED] = 0.0
    else:
        summary[_PREVIOUS] = before[_RESIDUALS + _SLOW_WEEKLY]
        summary[_SMOOTHED] = (1 - rate) * before[_SMOOTHED] + rate * residuals[_SLOW_WEEKLY]
    centred = residuals[_DAILY] - summary[_BIASES + _DAILY]
    profile = summary[_LAST] - centred
    summary[_AMPLITUDE] = _amplitude(state.moments[0], centred, profile, rate, period)


@inlined
def _amplitude(moments: Any, residual: float, profile: float, rate: float, period: int) -> float:
    """The share by which the daily profile has lately been larger than usual, from -1 to 1.

    A cloud or a holiday scales the profile, which no sum of the other inputs can do. So the recent
    residuals are regressed on it.
    """
    moments.covariance += rate * (residual * profile - moments.covariance)
    moments.variance += rate * (profile * profile - moments.variance)
    moments.slow_variance += (profile * profile - moments.slow_variance) / period
    variance = moments.variance + _PROFILE_SHRINKAGE * moments.slow_variance + _TINY
    slope: float = moments.covariance / variance
    return min(max(slope, -1.0), 1.0)


@inlined
def inputs(
    state: State, t: int, due: bool, out: Floats, candidates: Floats, settings: Settings
) -> None:
    """Fill in each horizon's (column's) inputs, and the candidates that need no regression.

    They are for the forecasts made at row `t`, or else for those of it that are `due`. The
    regression's own candidate gets the fast daily average, which it then corrects.
    """
    period = len(state.days)
    origins, targets = len(state.summaries), len(state.forecasts)
    origin, target = t % origins, t % targets
    for h in range(out.shape[1]):
        if due:  # the rings are walked, since a remainder at every horizon is slow
            origin = origin - 1 if origin else origins - 1
        else:
            target = target + 1 if target + 1 < targets else 0
        summary = state.summaries[origin]
        forecasts = state.forecasts[target, h // period]
        daily = forecasts[_DAILY]
        profile = daily - summary[_MEAN]
        for baseline in range(_COUNT):
            out[baseline, h] = forecasts[baseline] - daily
        out[_DAILY, h] = profile
        out[_PROFILE, h] = summary[_AMPLITUDE] * (profile + summary[_BIASES + _DAILY])
        for column in range(_LAST, _SUMMARY):
            out[_SHARED + column, h] = summary[column]
        candidates[REGRESSION, h] = daily
        candidates[LAST_VALUE, h] = summary[_MEAN] + summary[_LAST]
        candidates[YESTERDAY, h] = forecasts[_YESTERDAY]
        candidates[LAST_WEEK, h] = forecasts[_LAST_WEEK]
    for row in range(INPUTS):
        is_withheld = _SOURCES[row] >= 0 and not settings.used[_SOURCES[row]]
        if is_withheld:
            for h in range(out.shape[1]):
                out[row, h] = 0.0
