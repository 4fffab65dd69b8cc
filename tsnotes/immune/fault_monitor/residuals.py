"""Each row's mode, and its residuals there.

The mode is the one that makes the row most likely, among those that its settings allow. One that
has just been entered may ignore the rows before. A plant with several modes also has a pooled one,
fitted to all rows, for the way from one to another. It may be used only about as long as it ever
was in the healthy data.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock.times import UNDATED
from tsnotes.core.compiled import in_place_kernel, inlined, kernel, pasted
from tsnotes.core.departures import is_due
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import jumps
from tsnotes.immune.fault_monitor.detectors import SPAN, Detectors, room_to_solve, solve
from tsnotes.immune.fault_monitor.settings import SETTINGS

_FREEDOM = 4  # of the Student's t that is the likelihood, so that no one sensor picks the mode
_FOLLOW, _LEAP, _SWITCH = SETTINGS.follow, SETTINGS.leap, SETTINGS.switch
_ALLOWED, _VETO = 3.0, 1e6  # deviations that a setting may be from a mode; the cost of more
_STALE = _FOLLOW / 2  # rows of absence, after which a baseline starts afresh
_JUMP = SETTINGS.jump
_LOUDER = 1.5  # times a sensor's residual; a peer with more is the one at fault


class State(NamedTuple):
    """The `window` and its `noise`; each `baseline` and its `age`; the last `modes`, newest first.

    `between` counts the rows on end that the pooled mode has suited best. `jumps` has a record for
    each sensor.
    """

    window: Floats
    noise: Floats
    baseline: Floats
    age: Floats
    modes: Ints
    between: Ints
    jumps: Any


class Judged(NamedTuple):
    """Of each row: `residuals`, and `departures` from the mean, both in deviations.

    Also its `values` less their baselines, the `mode` that judged it, and that which `suited` it;
    and whether each sensor has `jumped`, and not yet returned.
    """

    residuals: Floats
    departures: Floats
    values: Floats
    mode: Ints
    suited: Ints
    jumped: Bools


class Timing(NamedTuple):
    """Each row's `ticks`. After a `pause` the lags are dropped, and if `late` the baselines too."""

    ticks: Ints
    pause: Bools
    late: Bools


class _Solved(NamedTuple):
    """The detectors, for the `noise` that the window has now. Way 0 is without the past.

    `weights`, `offsets` and the row's `residuals` go by mode, way and sensor; `log_scales` by mode
    and way; the rest by mode and sensor. A sensor that some mode lacks has none of the `votes`.
    A setting has one of the `vetoes`.
    """

    weights: Floats
    offsets: Floats
    residuals: Floats
    log_scales: Floats
    entries: Any
    sizes: Ints
    means: Floats
    scales: Floats
    votes: Bools
    vetoes: Bools
    noise: Floats


def new_state(sensors: int) -> State:
    """At the start of a run, the earlier rows are missing."""
    window, baseline = np.zeros(SPAN * sensors), np.zeros(sensors)
    modes = np.full(SPAN - 1, -1)
    between, no_jumps = np.zeros(1, np.int64), np.zeros(sensors, jumps.STATE)
    return State(window, window + np.inf, baseline, baseline + np.inf, modes, between, no_jumps)


def alone(values: Floats, detectors: Detectors, settings: Bools) -> Judged:
    """`judge` for a run of its own, at the healthy resolution, with no baselines."""
    noise, sensors = np.where(np.isnan(values), np.inf, 0.0), values.shape[1]
    return judge(values, noise, detectors, np.zeros(sensors), 0, new_state(sensors), settings)


@inlined
def _followed(away: float, deviation: float, age: float) -> float:
    """How far a baseline moves towards a reading, `age` rows after the last one."""
    if age > _STALE:
        return away
    return min(max(away, -_LEAP * deviation), _LEAP * deviation) * (age + 1) / _FOLLOW


@kernel
def baselines(away: Floats, creep: Floats) -> Floats:
    """Those that `judge` would keep, given each reading's distance from its mode's mean."""
    out = np.zeros(away.shape)
    for i in range(len(creep)):
        baseline, age = 0.0, np.inf
        for t in range(len(away) if creep[i] else 0):
            out[t, i], age = baseline, age + 1
            if not np.isnan(away[t, i]):
                baseline += _followed(away[t, i] - baseline, creep[i], age - 1)
                out[t, i], age = baseline if age - 1 > _STALE else out[t, i], 0.0
    return out


def judge(
    values: Floats,
    noise: Floats,
    detectors: Detectors,
    creep: Floats,
    passage: float,
    state: State,
    settings: Bools | None = None,
    timing: Timing | None = None,
) -> Judged:
    """Judge standardised rows. Mode 0 is the pooled one if `passage`, its longest use, is not 0.

    A sensor whose `creep`, a deviation, is not 0 is measured from a moving baseline.
    """
    modes, sensors, size = detectors.entries.shape
    solved = _Solved(
        weights=np.zeros((modes, 2, sensors, size)),
        offsets=np.empty((modes, 2, sensors)),
        residuals=np.empty((modes, 2, sensors)),
        log_scales=np.empty((modes, 2)),
        entries=np.maximum(detectors.entries, 0).astype(np.uint32),
        sizes=size - (detectors.entries[:, :, ::-1] >= 0).argmax(axis=2),
        means=detectors.means[:, :, 0].copy(),
        scales=np.empty((modes, sensors)),
        votes=~np.isnan(detectors.spread.sum(axis=0)),
        vetoes=np.zeros(sensors, bool) if settings is None else settings,
        noise=np.full(SPAN * sensors, -1.0),
    )
    tables, columns = np.empty((2, *values.shape)), np.empty((2, len(values)), np.int64)
    jumped = np.zeros(values.shape, bool)
    out = Judged(tables[0], tables[1], np.array(values, order="C"), columns[0], columns[1], jumped)
    if timing is None:
        timing = Timing(np.full(len(values), UNDATED), *np.zeros((2, len(values)), bool))
    noise, room = np.ascontiguousarray(noise), room_to_solve(detectors)
    _judge(noise, timing, detectors, creep, float(passage), state, solved, room, out)
    return out


@in_place_kernel
def _judge(
    noise: Floats,
    timing: Timing,
    detectors: Detectors,
    creep: Floats,
    passage: float,
    state: State,
    solved: _Solved,
    room: tuple[Ints, Floats],
    out: Judged,
) -> None:
    window, window_noise, baseline, age, last, between, followed = state
    weights, offsets, trial, _, entries, sizes, means, scales, _, _, solved_noise = solved
    (residuals, departures, values, used, suited, jumped), (modes, sensors) = out, means.shape
    for t in range(len(values)):
        changed, blank, tick = False, True, timing.ticks[t]
        if timing.pause[t]:
            _forget(state, timing.late[t])
        for j in range(len(window) - 1, 0, -1):
            window[j], window_noise[j] = window[j - 1], window_noise[j - 1]
        for i in range(sensors):
            own = np.inf if creep[i] and age[i] > _STALE else noise[t, i]
            values[t, i] -= baseline[i]
            window[SPAN * i], window_noise[SPAN * i] = values[t, i] if own < np.inf else 0.0, own
            blank &= own == np.inf
        for j in range(len(window)):
            changed |= window_noise[j] != solved_noise[j]
        if changed:
            _solve_again(detectors, window_noise, solved, room)
        for m in range(modes):
            for way in range(_first_way(m, modes, last), 2):
                for i in range(sensors):
                    total = -offsets[m, way, i]
                    for k in range(sizes[m, i]):
                        total += weights[m, way, i, k] * window[entries[m, i, k]]
                    trial[m, way, i] = total
        mode, way = max(last[0], 0), 1
        if modes > 1 and not blank:
            mode, way = _likeliest(solved, state, passage)
        for lag in range(len(last) - 1, 0, -1):
            last[lag] = last[lag - 1]
        used[t], suited[t], last[0] = mode, 0 if between[0] else mode, mode
        is_between = passage > 0 and mode == 0
        for i in range(sensors):
            if creep[i] and (followed[i].away or abs(trial[mode, way, i]) > _JUMP):
                if is_between or np.isnan(trial[mode, way, i]):
                    followed[i].rows += 1
                else:
                    offset = _offset(i, mode, way, detectors, solved, state, room)
                    values[t, i] += _follow_jump(i, mode, way, offset, tick, solved, state)
                jumped[t, i] = followed[i].away
                followed[i].away &= not is_due(followed[i], tick)
        for i in range(sensors):
            residuals[t, i] = trial[mode, way, i]
        for i in range(sensors):
            departures[t, i] = (values[t, i] - means[mode, i]) / scales[mode, i]
        for i in range(sensors):
            if creep[i]:
                away, age[i] = values[t, i] - means[mode, i], age[i] + 1
                if not np.isnan(away) and not is_between:
                    if jumped[t, i]:
                        rest = followed[i].size - followed[i].adopted
                        followed[i].adopted += _followed(rest, creep[i], age[i] - 1)
                    baseline[i] += _followed(away, creep[i], age[i] - 1)
                    values[t, i], age[i] = values[t, i] - away * (age[i] - 1 > _STALE), 0


@pasted
def _forget(state: State, baselines_too: bool) -> None:
    """Take the earlier rows to be missing."""
    for j in range(len(state.window)):
        state.window[j] = 0.0
        state.noise[j] = np.inf
    if baselines_too:
        for i in range(len(state.age)):
            state.age[i] = np.inf


@pasted
def _follow_jump(
    sensor: int,
    mode: int,
    way: int,
    measured: tuple[float, float],
    tick: int,
    solved: _Solved,
    state: State,
) -> float:
    """Begin or follow a sensor's jump, and say how far its baseline has gone back.

    If it has, the row's residuals are made to agree.
    """
    jump, baseline = state.jumps[sensor], state.baseline[sensor]
    offset, deviation = measured
    if not jump.away:
        jumps.look_for(jump, baseline, offset, deviation, tick)
        return 0.0
    back = jumps.follow(jump, baseline, offset, deviation)
    if back:
        state.baseline[sensor] -= back
        state.window[SPAN * sensor] += back
        for i in range(len(state.baseline)):
            for k in range(solved.sizes[mode, i]):
                if solved.entries[mode, i, k] == SPAN * sensor:
                    solved.residuals[mode, way, i] += solved.weights[mode, way, i, k] * back
    return back


@pasted
def _offset(
    sensor: int,
    mode: int,
    way: int,
    detectors: Detectors,
    solved: _Solved,
    state: State,
    room: tuple[Ints, Floats],
) -> tuple[float, float]:
    """How far a sensor is from its baseline, and the deviation of that.

    What its peers explain is taken out, unless one of them is at fault. Its own past is not, since
    that would explain a jump.
    """
    residuals, weights = solved.residuals[mode, way], solved.weights[mode, 0, sensor]
    unexplained = -solve(detectors, mode, sensor, state.noise, False, weights, room)
    loudest = 0.0
    for k in range(solved.sizes[mode, sensor]):
        entry = solved.entries[mode, sensor, k]
        unexplained += weights[k] * state.window[entry]
        if weights[k] and abs(residuals[entry // SPAN]) > loudest:
            loudest = abs(residuals[entry // SPAN])
    has_faulty_peer = loudest > max(_JUMP, _LOUDER * abs(residuals[sensor]))
    if has_faulty_peer:
        return state.window[SPAN * sensor] - solved.means[mode, sensor], solved.scales[mode, sensor]
    return unexplained / weights[0], 1 / weights[0]


@pasted
def _first_way(mode: int, modes: int, last: Ints) -> int:
    """0 if the mode may do without the past, which it may not once it has settled."""
    return 1 if modes == 1 or last[0] == last[-1] == mode else 0


@inlined
def _likeliest(solved: _Solved, state: State, passage: float) -> tuple[int, int]:
    """The mode and the way under which this row's residuals and departures are most likely."""
    (modes, sensors), window, between = solved.means.shape, state.window, state.between
    _, _, residuals, log_scales, _, _, means, scales, votes, vetoes, _ = solved
    best, least, pooled, pooled_way = (0, 1), np.inf, np.inf, 1
    for m in range(modes):
        for way in range(_first_way(m, modes, state.modes), 2):
            logs, product = 0.0, 1.0
            for i in range(sensors):
                if votes[i] and not np.isnan(residuals[m, way, i]):
                    departure = (window[SPAN * i] - means[m, i]) / scales[m, i]
                    product *= 1 + residuals[m, way, i] ** 2 / _FREEDOM
                    product *= 1 + departure**2 / _FREEDOM
                    logs += _VETO if vetoes[i] and abs(departure) > _ALLOWED else 0.0
                    if product > 1e100:  # a logarithm is slow, so one serves for many factors
                        logs, product = logs + np.log(product), 1.0
            cost = (_FREEDOM + 1) / 2 * (logs + np.log(product)) + log_scales[m, way]
            cost += _SWITCH * (m != state.modes[0])
            if passage and m == 0:
                pooled, pooled_way = (cost, way) if cost < pooled else (pooled, pooled_way)
            elif cost < least:
                best, least = (m, way), cost
    between[0] = between[0] + 1 if pooled < least else 0
    return (0, pooled_way) if 0 < between[0] <= passage else best


@pasted
def _solve_again(
    detectors: Detectors, noise: Floats, solved: _Solved, room: tuple[Ints, Floats]
) -> None:
    """Bring up to date each detector that has an entry whose noise has changed."""
    weights, offsets, _, log_scales, entries, sizes, _, scales, votes, _, before = solved
    modes, sensors = sizes.shape
    for m in range(modes):
        log_scales[m, 0] = log_scales[m, 1] = 0
        for i in range(sensors):
            stale = False
            for k in range(sizes[m, i]):
                stale |= noise[entries[m, i, k]] != before[entries[m, i, k]]
            for way in range(1 if modes == 1 else 0, 2):
                if stale:
                    offsets[m, way, i] = solve(
                        detectors, m, i, noise, way == 1, weights[m, way, i], room
                    )
                    scale = np.sqrt(detectors.covariance[m, i, 0, 0] + noise[SPAN * i])
                    scales[m, i] = scale if weights[m, way, i, 0] else np.nan
                if modes > 1 and votes[i] and weights[m, way, i, 0]:
                    log_scales[m, way] += np.log(scales[m, i] / weights[m, way, i, 0])
    for j in range(len(noise)):
        before[j] = noise[j]
