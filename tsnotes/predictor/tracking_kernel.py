"""The compiled steps of `TrackingPredictor`; its module gives the equations."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.numerics import adapted, ridge
from tsnotes.core.tables import Floats, Ints

SPREAD_MEMORY = 20.0  # rows over which the size of the errors is averaged
SHORT_MEMORY = 100.0  # regressions with no more than this weigh calm and wild rows alike
RECORD_MEMORY = 100.0  # rows over which the candidates' errors are compared
SHARPNESS = 50  # a candidate with 1% more squared error gets 1.01 ** -50 = 0.6 of the say
RIDGE = 5.0  # an input is expected to explain up to about 1/5 of the variance of a change
COVERAGE_RATE = 0.02  # how fast the interval's width answers hits and misses
WILD = 100.0  # an error of this many usual changes is a bad value or a break, not a lesson
# Errors count as at least 1e-4 of the changes, so noise-free data stays solvable.
_NOISE_FLOOR = 1e-8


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
    """Forecast each row into `out` (with its bounds, if `out` has three layers), then learn it."""
    series, depth = state.history.shape
    inputs = np.empty(state.moments.shape[2])
    candidates = np.empty(state.record.shape[1])
    scratch = np.empty((len(inputs), len(inputs)))
    record, learned, shaken, longest = state.record, state.learned, state.shaken[0], memories.max()
    for t in range(len(values)):
        steady, shaken = shaken == 0, max(shaken - 1, 0)
        for i in range(series):
            if state.age[i] < depth:
                out[:, t, i] = np.nan
                continue
            last = state.history[i, 0]
            expected = _predict(state, i, inputs, candidates)
            out[0, t, i] = last + expected
            if len(out) == 3:
                half = state.width[i] * np.sqrt(state.variance[i]) if state.learned[i] else np.nan
                out[1, t, i], out[2, t, i] = out[0, t, i] - half, out[0, t, i] + half
            change = values[t, i] - last
            asleep = change == 0 and (state.stale[i] >= depth or not state.learned[i])
            if not np.isnan(change) and not asleep:
                before, trusted = state.variance[i], steady
                # The record of "no change" measures the usual squared change, in variances.
                usual = before * max(record[i, i], 1.0)
                error = change - expected
                if (learned[i] >= SPREAD_MEMORY) & (error**2 > WILD**2 * usual):
                    # It counts as a large miss, so if such errors go on they soon stop being wild.
                    change = expected + np.copysign(8 * np.sqrt(before), error)
                    shaken, trusted = depth, False
                _score(state, i, change, expected, candidates, level)
                inputs[-1] = change
                for k in range(0 if trusted else len(inputs)):
                    inputs[k] = 0.0  # the regressions age by a row, and learn nothing
                _regress(state, i, inputs, before, memories, scratch)
                pace = trusted / min(learned[i] + 1, longest)
                state.mean[i] += pace * (values[t, i] - state.mean[i])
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
                out[t, i] = state.history[i, 0] + _predict(state, i, inputs, candidates)
        _push(state, out[t])
    return out


@kernel
def shares(record: Floats) -> Floats:
    """Each candidate's say in the blend, from its record."""
    say = np.empty(len(record))
    best = record.min()
    for k in range(len(record)):
        say[k] = _say(record[k], best)
    return say / say.sum()


@kernel
def _say(record: float, best: float) -> float:
    return 1.0 if record == best else (best / record) ** SHARPNESS


@kernel
def _predict(state: State, i: int, inputs: Floats, candidates: Floats) -> float:
    """Fill in the inputs and the candidates' forecasts of series `i`'s change; blend them."""
    history, record = state.history, state.record
    series, depth = history.shape
    inputs[0] = 1.0
    for j in range(series):
        first = 1 + j * depth
        inputs[first] = candidates[j] = history[j, 0] - history[i, 0] if state.age[j] else 0.0
        for lag in range(1, depth):
            inputs[first + lag] = history[j, lag - 1] - history[j, lag]
    inputs[1 + i * depth] = state.mean[i] - history[i, 0]
    for m in range(state.weights.shape[1]):
        total = 0.0
        for k in range(len(inputs) - 1):
            # An input that has barely moved has an unreliable weight, so it is not trusted
            # beyond all that it has shown so far.
            reach = np.sqrt(state.reach[i, m, k])
            total += state.weights[i, m, k] * min(max(inputs[k], -reach), reach)
        candidates[series + m] = total
    if state.stale[i] > depth or not state.learned[i]:
        return 0.0
    best, blend, say = record[i].min(), 0.0, 0.0
    for k in range(len(candidates)):
        share = _say(record[i, k], best)
        blend += share * candidates[k]
        say += share
    return blend / say


@kernel
def _score(
    state: State, i: int, change: float, expected: float, candidates: Floats, level: float
) -> None:
    """Update the interval, the variance of the errors, and the candidates' records."""
    squared = (change - expected) ** 2
    if state.learned[i]:
        missed = squared > state.width[i] ** 2 * state.variance[i]
        stretch = adapted(np.log(state.width[i]), missed, level, COVERAGE_RATE, np.log(1e3))
        state.width[i] = np.exp(stretch)
    state.learned[i] += 1
    size = max(squared, _NOISE_FLOOR * change**2, 1e-200)
    state.variance[i] += (size - state.variance[i]) / min(state.learned[i], SPREAD_MEMORY)
    for k in range(len(candidates)):
        loss = min((change - candidates[k]) ** 2 / state.variance[i], 1e100)
        state.record[i, k] += (loss - state.record[i, k]) / RECORD_MEMORY


@kernel
def _regress(
    state: State, i: int, row: Floats, old_variance: float, memories: Floats, factor: Floats
) -> None:
    """Add `row` (the inputs, then the change) to each regression, and solve it again."""
    inputs = len(row) - 1
    # The variance includes this row's error, so one outlier cannot take over a long memory.
    weight = 1 / state.variance[i]
    for m in range(len(memories)):
        moments, solution = state.moments[i, m], state.weights[i, m]
        keep = 1 - 1 / memories[m]
        for j in range(inputs):
            state.reach[i, m, j] = keep * state.reach[i, m, j] + row[j] ** 2
        if memories[m] <= SHORT_MEMORY:
            # Restate the past in today's variance, or the calm before a jump would outvote it.
            keep *= old_variance * weight
        for j in range(inputs + 1):
            weighted = weight * row[j]
            for k in range(j + 1):
                moments[j, k] = keep * moments[j, k] + weighted * row[k]
        inflation = 1 + 1e-10 + RIDGE / max(moments[inputs, inputs], 1e-100)
        ridge(moments, inflation, 0.0, factor, solution)


@kernel
def _push(state: State, row: Floats) -> None:
    """Move the history on by one row; a missing value repeats the last one."""
    series, depth = state.history.shape
    for i in range(series):
        if not state.age[i]:
            if not np.isnan(row[i]):
                state.history[i] = state.mean[i] = row[i]
                state.age[i] = 1
            continue
        last = state.history[i, 0]
        if not np.isnan(row[i]):
            state.stale[i] = min(state.stale[i] + 1, depth + 1) if row[i] == last else 0
        for lag in range(depth - 1, 0, -1):
            state.history[i, lag] = state.history[i, lag - 1]
        state.history[i, 0] = last if np.isnan(row[i]) else row[i]
        state.age[i] = min(state.age[i] + 1, depth)
