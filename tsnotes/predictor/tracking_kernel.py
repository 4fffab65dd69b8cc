"""The compiled steps of `TrackingPredictor`; its module gives the equations."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.numerics import adapted, ridge
from tsnotes.core.tables import Floats, Ints

SPREAD_MEMORY = 20.0  # rows over which the size of the errors is averaged
SHORT_MEMORY = 100.0  # regressions with no more than this weigh calm and wild rows alike
RECORD_MEMORY = 100.0  # rows over which the candidates' errors are compared
SHARPNESS = 50  # a candidate with 1% more squared error gets 1.01 ** -50 = 0.6 of the weight
RIDGE = 5.0  # an input is expected to explain up to about 1/5 of the variance of a change
COVERAGE_RATE = 0.02  # how fast the interval's width answers hits and misses
WILD = 100.0  # an error of this many usual changes is a bad value or a break, not a lesson
# Errors count as at least 1e-4 of the changes, so noise-free data stays solvable.
_NOISE_FLOOR = 1e-8
_LARGE_MISS = 8  # standard errors, which is what a wild value counts as
_MOST_STRETCH = np.log(1e3)  # an interval's half-width is from 1/1000 to 1000 standard errors
_LEAST_RIDGE = 1e-10  # keeps the regression solvable when two inputs are the same
_LEAST_VARIANCE = 1e-200  # these three keep quotients finite
_LEAST_MOMENT = 1e-100
_MOST_LOSS = 1e100
_FORECAST, _LOWER, _UPPER = range(3)  # the layers of the output
_NEWEST = 0  # in a series' history


class State(NamedTuple):
    """All that is learned. The first axis of all but `shaken` is the forecast series."""

    history: Floats  # its last `depth` values, newest first
    age: Ints  # rows since it started, up to `depth`
    stale: Ints  # rows since it last changed, up to `depth` + 1
    learned: Floats  # rows learned from
    mean: Floats  # its slow average
    variance: Floats  # of recent errors
    width: Floats  # half the interval, in standard errors
    record: Floats  # recent squared error of each candidate
    moments: Floats  # for each memory: weighted products of (inputs, change), lower triangle
    reach: Floats  # for each memory: plain sum of squares of each input
    weights: Floats  # for each memory: the regression's solution
    shaken: Ints  # one number: for how many more rows the history holds a wild value


def new_state(series: int, depth: int, memories: int, width: float) -> State:
    """The state before any data."""
    inputs = 1 + series * depth
    return State(
        history=np.zeros((series, depth)),
        age=np.zeros(series, np.int64),
        stale=np.zeros(series, np.int64),
        learned=np.zeros(series),
        mean=np.zeros(series),
        variance=np.zeros(series),
        width=np.full(series, width),
        record=np.zeros((series, series + memories)),
        moments=np.zeros((series, memories, inputs + 1, inputs + 1)),
        reach=np.zeros((series, memories, inputs)),
        weights=np.zeros((series, memories, inputs)),
        shaken=np.zeros(1, np.int64),
    )


@kernel
def learn(values: Floats, state: State, memories: Floats, level: float, out: Floats) -> None:
    """Forecast each row into `out` (with its bounds, if `out` has three layers), then learn it.

    `values` is by row and series, and `out` by layer, row and series. `level` is the share that the
    intervals should cover. What is forecast is a series' change from its last value. A wild value
    in any series stops the regressions of all from learning, until it has left the history.
    """
    series, depth = state.history.shape
    learned, variance, record = state.learned, state.variance, state.record
    inputs = np.empty(state.moments.shape[2])  # and last, the change that they are to explain
    candidates = np.empty(record.shape[1])
    scratch = np.empty((len(inputs), len(inputs)))
    longest_memory = memories.max()
    shaken = state.shaken[0]
    for t in range(len(values)):
        history_is_sound = shaken == 0
        shaken = max(shaken - 1, 0)
        for i in range(series):
            if state.age[i] < depth:
                for layer in range(len(out)):
                    out[layer, t, i] = np.nan
                continue

            last = state.history[i, _NEWEST]
            expected = _predict(state, i, inputs, candidates)
            out[_FORECAST, t, i] = last + expected
            if len(out) > _UPPER:
                half_width = state.width[i] * np.sqrt(variance[i]) if learned[i] else np.nan
                out[_LOWER, t, i] = last + expected - half_width
                out[_UPPER, t, i] = last + expected + half_width

            change = values[t, i] - last
            stands_still = change == 0 and (state.stale[i] >= depth or not learned[i])
            if np.isnan(change) or stands_still:
                continue
            old_variance = variance[i]
            wild = _is_wild(change - expected, old_variance, record[i, i], learned[i])
            if wild:
                # It counts as a large miss, so if such errors go on they soon stop being wild.
                large_miss = _LARGE_MISS * np.sqrt(old_variance)
                change = expected + np.copysign(large_miss, change - expected)
                shaken = depth
            _score(state, i, change, expected, candidates, level)

            if history_is_sound and not wild:
                inputs[-1] = change
                pace = 1 / min(learned[i] + 1, longest_memory)
                state.mean[i] += pace * (values[t, i] - state.mean[i])
            else:
                inputs.fill(0.0)  # the regressions age by a row, and learn nothing
            _regress(state, i, inputs, old_variance, memories, scratch)
        _push(state, values[t])
    state.shaken[0] = shaken


@kernel
def project(state: State, steps: int) -> Floats:
    """Forecast `steps` rows by feeding forecasts back. The history in `state` is overwritten."""
    series, depth = state.history.shape
    inputs = np.empty(state.moments.shape[2])
    candidates = np.empty(state.record.shape[1])
    ready = state.age >= depth
    out = np.full((steps, series), np.nan)
    for t in range(steps):
        for i in range(series):
            if ready[i]:
                out[t, i] = state.history[i, _NEWEST] + _predict(state, i, inputs, candidates)
        _push(state, out[t])
    return out


@kernel
def shares(record: Floats) -> Floats:
    """Each candidate's share of the blend, from its record."""
    weights = np.empty(len(record))
    best = record.min()
    for k in range(len(record)):
        weights[k] = _blend_weight(record[k], best)
    return weights / weights.sum()


@inlined
def _blend_weight(record: float, best: float) -> float:
    """A candidate's weight, where the one with the `best` record has 1."""
    return 1.0 if record == best else (best / record) ** SHARPNESS


@inlined
def _is_wild(error: float, variance: float, no_change_record: float, learned: float) -> bool:
    """Whether an error is far beyond the usual change, once that is known.

    The record of the forecast "no change" measures the usual squared change, in variances.
    """
    usual_square = variance * max(no_change_record, 1.0)
    return learned >= SPREAD_MEMORY and error**2 > WILD**2 * usual_square


@inlined
def _predict(state: State, i: int, inputs: Floats, candidates: Floats) -> float:
    """Fill in the inputs and the candidates' forecasts of series `i`'s change; blend them."""
    history, record = state.history, state.record
    series, depth = history.shape
    last = history[i, _NEWEST]

    # After a constant, each series gives its gap to this one, and then its recent changes.
    # The gap is also a naive candidate: the change that would lead to that series' last value.
    inputs[0] = 1.0
    for j in range(series):
        gap = history[j, _NEWEST] - last if state.age[j] else 0.0
        candidates[j] = gap
        first = 1 + j * depth
        inputs[first] = gap
        for lag in range(1, depth):
            inputs[first + lag] = history[j, lag - 1] - history[j, lag]
    inputs[1 + i * depth] = state.mean[i] - last  # in place of its gap to itself

    # The other candidates are the regressions. An input that has barely moved has an unreliable
    # weight, so it is not trusted beyond all that it has shown so far.
    for memory in range(state.weights.shape[1]):
        change = 0.0
        for k in range(len(inputs) - 1):
            reach = np.sqrt(state.reach[i, memory, k])
            change += state.weights[i, memory, k] * min(max(inputs[k], -reach), reach)
        candidates[series + memory] = change

    stands_still = state.stale[i] > depth or not state.learned[i]
    if stands_still:
        return 0.0
    best = record[i].min()
    weighted_sum = 0.0
    total_weight = 0.0
    for k in range(len(candidates)):
        weight = _blend_weight(record[i, k], best)
        weighted_sum += weight * candidates[k]
        total_weight += weight
    return weighted_sum / total_weight


@inlined
def _score(
    state: State, i: int, change: float, expected: float, candidates: Floats, level: float
) -> None:
    """Update the interval, the variance of the errors, and the candidates' records."""
    squared_error = (change - expected) ** 2
    if state.learned[i]:
        missed = squared_error > state.width[i] ** 2 * state.variance[i]
        stretch = adapted(np.log(state.width[i]), missed, level, COVERAGE_RATE, _MOST_STRETCH)
        state.width[i] = np.exp(stretch)
    state.learned[i] += 1
    squared_error = max(squared_error, _NOISE_FLOOR * change**2, _LEAST_VARIANCE)
    state.variance[i] += (squared_error - state.variance[i]) / min(state.learned[i], SPREAD_MEMORY)
    for k in range(len(candidates)):
        loss = min((change - candidates[k]) ** 2 / state.variance[i], _MOST_LOSS)
        state.record[i, k] += (loss - state.record[i, k]) / RECORD_MEMORY


@inlined
def _regress(
    state: State, i: int, row: Floats, old_variance: float, memories: Floats, scratch: Floats
) -> None:
    """Add `row` (the inputs, then the change) to each regression, and solve it again."""
    inputs = len(row) - 1
    # The variance includes this row's error, so one outlier cannot take over a long memory.
    weight = 1 / state.variance[i]
    for memory in range(len(memories)):
        moments = state.moments[i, memory]
        keep = 1 - 1 / memories[memory]
        for j in range(inputs):
            state.reach[i, memory, j] = keep * state.reach[i, memory, j] + row[j] ** 2
        if memories[memory] <= SHORT_MEMORY:
            # Restate the past in today's variance, or the calm before a jump would outvote it.
            keep *= old_variance * weight
        for j in range(inputs + 1):
            weighted = weight * row[j]
            for k in range(j + 1):
                moments[j, k] = keep * moments[j, k] + weighted * row[k]
        squared_changes = max(moments[inputs, inputs], _LEAST_MOMENT)
        inflation = 1 + _LEAST_RIDGE + RIDGE / squared_changes
        ridge(moments, inflation, 0.0, scratch, state.weights[i, memory])


@inlined
def _push(state: State, row: Floats) -> None:
    """Move the history on by one row; a missing value repeats the last one."""
    series, depth = state.history.shape
    for i in range(series):
        value = row[i]
        missing = np.isnan(value)
        if not state.age[i]:
            if not missing:  # the series starts, as if it had always had this value
                for lag in range(depth):
                    state.history[i, lag] = value
                state.mean[i] = value
                state.age[i] = 1
            continue
        last = state.history[i, _NEWEST]
        if missing:
            value = last
        elif value == last:
            state.stale[i] = min(state.stale[i] + 1, depth + 1)
        else:
            state.stale[i] = 0
        for lag in range(depth - 1, 0, -1):
            state.history[i, lag] = state.history[i, lag - 1]
        state.history[i, _NEWEST] = value
        state.age[i] = min(state.age[i] + 1, depth)
