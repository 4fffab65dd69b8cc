"""Each row's mode, and its residuals there.

The mode is the one that makes the row most likely, among those that its settings allow. One that
has just been entered may ignore the rows before. A plant with several modes also has a pooled one,
fitted to all rows, for the way from one to another. It may be used only about as long as that way
ever took in the healthy data.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock.times import UNDATED
from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.departures import is_due
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import baselines, weights
from tsnotes.immune.fault_monitor.detectors import SPAN, Detectors
from tsnotes.immune.fault_monitor.gaps import Breaks
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.immune.fault_monitor.weights import Weights

#: Each mode has two slots of weights: for the row alone, and for the row with its past.
_ALONE, _WITH_PAST = 0, 1
_VETO = 1e6  # the cost of a mode that a setting rules out
_LOUDER = 1.5  # times a sensor's residual; a peer with more is the one at fault
_HUGE = 1e100


class Judge(NamedTuple):
    """What rows are judged by.

    Attributes
    ----------
    creep : ndarray
        A sensor's deviation from its moving baseline; 0 if it has none.
    passage : float
        The most rows on end that the pooled mode, number 0, may judge; 0 if there is no such mode.
    drifts : bool
        Whether the whole plant drifts. Its baselines are then quick.
    jobs : ndarray
        Whether each of the fit's modes is a scheduled job. A job may come at any load, so only its
        residuals speak for it, and its departures are taken from the pooled mode.
    """

    detectors: Detectors
    creep: Floats
    passage: float
    drifts: bool
    jobs: Bools


class State(NamedTuple):
    """The `window` and its `noise`; the sensors' `baselines`; the last `modes`, newest first.

    `between` counts the rows on end that the pooled mode has suited best.
    """

    window: Floats
    noise: Floats
    baselines: Any
    modes: Ints
    between: Ints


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


class _Scales(NamedTuple):
    """By mode, each sensor's `means` and `deviations`. By slot, the `logs` of its densities' scale.

    In the choice of a mode, its departures are those from the mode that is its `frame`.
    A sensor that some mode lacks has none of the `votes`. A setting has one of the `vetoes`.
    `noise` is room for that of a row alone.
    """

    means: Floats
    deviations: Floats
    logs: Floats
    frame: Ints
    votes: Bools
    vetoes: Bools
    noise: Floats


def new_state(sensors: int) -> State:
    """At the start of a run, the earlier rows are missing."""
    return State(
        window=np.zeros(SPAN * sensors),
        noise=np.full(SPAN * sensors, np.inf),
        baselines=baselines.new_state(sensors),
        modes=np.full(SPAN - 1, -1),
        between=np.zeros(1, np.int64),
    )


@inlined
def follow_rows(drifts: bool) -> float:
    """The rows over which a baseline follows its sensor."""
    return SETTINGS.quick_follow if drifts else SETTINGS.follow


def alone(values: Floats, by: Judge, settings: Bools) -> Judged:
    """`judge` for a run of its own, at the healthy resolution, with no breaks."""
    rows, sensors = values.shape
    noise = np.where(np.isnan(values), np.inf, 0.0)
    breaks = Breaks(np.full(rows, UNDATED), *np.zeros((3, rows), bool))
    return judge(values, noise, breaks, by, settings, new_state(sensors))


def judge(
    values: Floats, noise: Floats, breaks: Breaks, by: Judge, settings: Bools, state: State
) -> Judged:
    """Judge standardised rows, given the `noise` that is added to each reading."""
    modes, sensors = by.detectors.spread.shape
    frame = np.arange(modes)
    frame[np.flatnonzero(by.jobs)] = 0
    scales = _Scales(
        means=by.detectors.means[:, :, 0].copy(),
        deviations=np.empty((modes, sensors)),
        logs=np.empty(2 * modes),
        frame=frame,
        votes=~np.isnan(by.detectors.spread.sum(axis=0)),
        vetoes=settings,
        noise=np.full(SPAN * sensors, np.inf),
    )
    out = Judged(
        residuals=np.empty(values.shape),
        departures=np.empty(values.shape),
        values=np.array(values, order="C"),
        mode=np.empty(len(values), np.int64),
        suited=np.empty(len(values), np.int64),
        jumped=np.zeros(values.shape, bool),
    )
    solved = weights.unsolved(by.detectors, 2 * modes, SPAN * sensors)
    _judge(np.ascontiguousarray(noise), breaks, by, state, solved, scales, out)
    return out


@in_place_kernel
def _judge(
    noise: Floats,
    breaks: Breaks,
    by: Judge,
    state: State,
    solved: Weights,
    scales: _Scales,
    out: Judged,
) -> None:
    modes = len(scales.means)
    any_creeps = by.creep.sum() > 0
    for t in range(len(noise)):
        if breaks.pause[t]:
            _forget(state, breaks.late[t])
        is_read = _take_in(out.values[t], noise[t], by.creep, state)
        if not weights.is_solved(solved, _WITH_PAST, state.noise):
            _solve_again(by.detectors, state.noise, modes > 1 or any_creeps, solved, scales)

        slot = 2 * max(state.modes[0], 1 if by.passage else 0) + _WITH_PAST
        if modes > 1 and is_read:
            slot = _likeliest(solved, scales, state, by.passage)
        mode = slot // 2
        _shift(state.modes)
        state.modes[0] = out.mode[t] = mode
        out.suited[t] = 0 if state.between[0] else mode

        _measure(t, slot, state.window, solved, scales, out)
        if any_creeps:
            has_gone_back = _follow_jumps(t, breaks.ticks[t], by, state, solved, scales, out)
            if has_gone_back:
                _measure(t, slot, state.window, solved, scales, out)
            _move_baselines(out.values[t], scales.means[mode], _is_between(by, mode), by, state)


@pasted
def _measure(
    t: int, slot: int, window: Floats, solved: Weights, scales: _Scales, out: Judged
) -> None:
    """Fill in the residuals and the departures of row `t`."""
    mode = slot // 2
    for i in range(len(scales.votes)):
        out.residuals[t, i] = weights.residual(solved, slot, i, window)
    for i in range(len(scales.votes)):
        offset = out.values[t, i] - scales.means[mode, i]
        out.departures[t, i] = offset / scales.deviations[mode, i]


@pasted
def _is_between(by: Judge, mode: int) -> bool:
    return by.passage > 0 and mode == 0


@pasted
def _forget(state: State, baselines_too: bool) -> None:
    """Take the earlier rows to be missing."""
    for j in range(len(state.window)):
        state.window[j] = 0.0
        state.noise[j] = np.inf
    if baselines_too:
        for sensor in state.baselines:
            sensor.age = np.inf


@inlined
def _shift(entries: Any) -> None:
    """Move each entry one place on. Unsigned indices let this compile to one block move."""
    last = len(entries) - 1
    for j in range(last):
        entries[np.uint64(last - j)] = entries[np.uint64(last - j - 1)]


@pasted
def _take_in(row: Floats, noise: Floats, creep: Floats, state: State) -> bool:
    """Subtract the baselines from a row, and put it in the window. Say if it has any reading."""
    _shift(state.window)
    _shift(state.noise)
    is_read = False
    for i in range(len(row)):
        is_missing = noise[i] == np.inf
        row[i] -= state.baselines[i].baseline
        if creep[i]:
            is_missing |= baselines.is_stale(state.baselines[i])
        state.window[SPAN * i] = 0.0 if is_missing else row[i]
        state.noise[SPAN * i] = np.inf if is_missing else noise[i]
        is_read |= not is_missing
    return is_read


@inlined
def _solve_again(
    detectors: Detectors, noise: Floats, alone_too: bool, solved: Weights, scales: _Scales
) -> None:
    modes, sensors = scales.means.shape
    for i in range(sensors):
        scales.noise[SPAN * i] = noise[SPAN * i]
    for slot in range(_ALONE if alone_too else _WITH_PAST, 2 * modes):
        mode = slot // 2
        weights.refresh(
            solved, slot, detectors, mode, scales.noise if slot % 2 == _ALONE else noise
        )
        scales.logs[slot] = 0.0
        for i in range(sensors):
            deviation = np.sqrt(detectors.covariance[mode, i, 0, 0] + noise[SPAN * i])
            is_used = solved.counts[slot, i] > 0
            scales.deviations[mode, i] = deviation if is_used else np.nan
            if modes > 1 and is_used and scales.votes[i]:
                framed = scales.deviations[scales.frame[mode], i]
                scales.logs[slot] += np.log(framed * solved.deviations[slot, i])


@inlined
def _likeliest(solved: Weights, scales: _Scales, state: State, passage: float) -> int:
    """The slot under which this row's residuals and departures are most likely."""
    best = best_pooled = _WITH_PAST
    least = least_pooled = np.inf
    for slot in range(len(scales.logs)):
        mode = slot // 2
        has_settled = state.modes[0] == state.modes[-1] == mode
        if has_settled and slot % 2 == _ALONE:
            continue
        cost = _surprise(slot, solved, scales, state.window)
        is_pooled = passage > 0 and mode == 0
        if is_pooled or (mode != state.modes[0] and not state.between[0]):
            cost += SETTINGS.switching
        if is_pooled:
            if cost < least_pooled:
                best_pooled, least_pooled = slot, cost
        elif cost < least:
            best, least = slot, cost
    state.between[0] = state.between[0] + 1 if least_pooled < least else 0
    return best_pooled if 0 < state.between[0] <= passage else best


@pasted
def _surprise(slot: int, solved: Weights, scales: _Scales, window: Floats) -> float:
    """Minus the row's log-likelihood, with a Student's t for each residual and each departure."""
    mode = scales.frame[slot // 2]
    logs = 0.0
    product = 1.0  # a logarithm is slow, so one serves for many factors
    for i in range(len(scales.votes)):
        if scales.votes[i] and solved.counts[slot, i]:
            departure = (window[SPAN * i] - scales.means[mode, i]) / scales.deviations[mode, i]
            product *= 1 + weights.residual(solved, slot, i, window) ** 2 / SETTINGS.freedom
            product *= 1 + departure**2 / SETTINGS.freedom
            if scales.vetoes[i] and abs(departure) > SETTINGS.allowed:
                logs += _VETO
            if product > _HUGE:
                logs += np.log(product)
                product = 1.0
    return float((SETTINGS.freedom + 1) / 2 * (logs + np.log(product)) + scales.logs[slot])


@pasted
def _follow_jumps(
    t: int, tick: int, by: Judge, state: State, solved: Weights, scales: _Scales, out: Judged
) -> bool:
    """Begin or follow each creeping sensor's jump, and say whether a baseline has gone back."""
    mode, residuals = out.mode[t], out.residuals[t]
    slot = 2 * mode + _ALONE
    has_gone_back = False
    for i, sensor in enumerate(state.baselines):
        departure = out.departures[t, i]
        is_sudden = max(abs(residuals[i]), abs(departure) * by.drifts) > SETTINGS.jump
        if not by.creep[i] or not (sensor.away or is_sudden):
            continue
        # What its peers explain is no jump. Its own past is not asked, as that would explain one.
        misfit = weights.residual(solved, slot, i, state.window)
        carried = _predicted_baseline(i, state.baselines, solved, slot)
        has_sound_peers = not _has_faulty_peer(i, residuals, solved, slot)
        if not sensor.away:  # a plant that drifts may also jump as a whole
            sensor.from_peers = not by.drifts or (has_sound_peers and abs(misfit) > SETTINGS.jump)
            sensor.carried = carried
        size, deviation = departure, scales.deviations[mode, i]
        if sensor.from_peers and has_sound_peers:
            size, deviation = misfit, solved.deviations[slot, i]

        if np.isnan(size) or _is_between(by, mode):
            sensor.rows += 1
        elif not sensor.away:
            baselines.look_for_jump(sensor, size * deviation, deviation, tick)
        else:
            explained = carried - sensor.carried if sensor.from_peers else 0.0
            back = baselines.follow_jump(sensor, size * deviation, deviation, explained)
            state.window[SPAN * i] += back
            out.values[t, i] += back
            has_gone_back |= back != 0
        out.jumped[t, i] = sensor.away
        sensor.away &= not is_due(sensor, tick)
    return has_gone_back


@pasted
def _predicted_baseline(sensor: int, levels: Any, solved: Weights, slot: int) -> float:
    """From those of its peers, less any jumps of their own."""
    total = 0.0
    for k in range(solved.counts[slot, sensor] - 1):
        peer = levels[solved.entries[slot, sensor, k] // SPAN]
        own = peer.adopted if peer.away and peer.from_peers else 0.0
        total -= solved.weights[slot, sensor, k] * (peer.baseline - own)
    return float(total * solved.deviations[slot, sensor])


@pasted
def _has_faulty_peer(sensor: int, residuals: Floats, solved: Weights, slot: int) -> bool:
    limit = max(SETTINGS.jump, _LOUDER * abs(residuals[sensor]))
    louder = 0
    for k in range(solved.counts[slot, sensor]):
        louder += abs(residuals[solved.entries[slot, sensor, k] // SPAN]) > limit
    return louder > 0


@inlined
def _move_baselines(row: Floats, means: Floats, is_between: bool, by: Judge, state: State) -> None:
    """A reading that replaces its baseline is left at its mode's mean."""
    for i, sensor in enumerate(state.baselines):
        if by.creep[i]:
            offset = np.nan if is_between else row[i] - means[i]
            if baselines.is_stale(sensor) and not np.isnan(offset):
                row[i] = means[i]
            baselines.move(sensor, offset, by.creep[i], follow_rows(by.drifts))
