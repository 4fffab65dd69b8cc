"""Which sensors an alarm is owed to.

A broken relation shows in all the sensors in it, so one that has also left its own range is
charged more. The charges add up through an event, in logarithms: a sensor that went wrong first and
stayed wrong outranks those that the fault later threw further.

Each other place goes to a sensor that still disagrees with its peers when those before it are set
aside. So a large fault does not fill the places with its neighbours, and a second fault shows. A
spare place goes to a sensor that would explain the fault as well as the first does.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel, pasted
from tsnotes.core.events.event import NAMED
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor.detectors import SPAN, Detectors, room_to_solve, solve
from tsnotes.immune.fault_monitor.residuals import Judged
from tsnotes.immune.fault_monitor.settings import SETTINGS

_FADE_IN_ALARM, _FADE = 0.001, 0.15  # of the blame, each row
_REVIEW, _SUSPECT = SETTINGS.review, SETTINGS.suspect
_RIVAL, _RIVAL_STAYS = SETTINGS.rival, SETTINGS.rival_stays
_JOINS, _LEAVES, _SENIORITY = SETTINGS.joins, SETTINGS.leaves, SETTINGS.seniority


class State(NamedTuple):
    """Each sensor's `recent` charges, and its `total` over the event.

    Also the sensors that were last `named`, and the rows that they have `left` until a review.
    """

    recent: Floats
    total: Floats
    named: Ints
    left: Ints


class Evidence(NamedTuple):
    """Of each sensor in each row: its charge, the variance that its export adds, and its status."""

    charges: Floats
    noise: Floats
    status: Any
    judged: Judged


class _Aside(NamedTuple):
    """For each place, the detectors of one `mode` without the past and the sensors before it.

    They are solved when first needed, for the `noise` that is kept here. Until then the `offsets`
    are infinite.
    """

    mode: Ints
    noise: Floats
    weights: Floats
    offsets: Floats
    room: tuple[Ints, Floats]


def new_state(sensors: int) -> State:
    """With no sensor charged."""
    return State(np.zeros(sensors), np.zeros(sensors), np.full(NAMED, -1), np.zeros(1, np.int64))


def charges(residuals: Floats, departures: Floats, status: Any) -> Floats:
    """Each sensor's charge in each row. It is about 0.1 when healthy, and NaN when missing."""
    out = np.empty(residuals.shape)
    _charge(residuals, departures, status, out)
    return out


@in_place_kernel
def _charge(residuals: Floats, departures: Floats, status: Any, out: Floats) -> None:
    for t in range(len(out)):
        most = 0.0
        for i in range(residuals.shape[1]):
            weight = 10.0 if status[t, i] else max(departures[t, i] ** 2 / 9, 1.0)
            out[t, i] = residuals[t, i] ** 2 / 10 * weight
        for i in range(residuals.shape[1]):
            if out[t, i] > 1:
                out[t, i] = 1 + np.log(out[t, i])
            most = out[t, i] if out[t, i] > most else most
        for i in range(residuals.shape[1]):  # nothing outranks a frozen or silent sensor
            out[t, i] = most + 1 if status[t, i] else out[t, i]


def rank(evidence: Evidence, alarms: Bools, detectors: Detectors, state: State) -> Ints:
    """For each alarm, the sensor with most blame, then any others at fault; -1 for no more."""
    _, sensors, size = detectors.entries.shape
    aside = _Aside(
        mode=np.full(NAMED, -1),
        noise=np.zeros((NAMED, SPAN * sensors)),
        weights=np.empty((NAMED, sensors, size)),
        offsets=np.empty((NAMED, sensors)),
        room=room_to_solve(detectors),
    )
    named = np.full((len(alarms), NAMED), -1)
    _rank(evidence, alarms, detectors, state, aside, named)
    return named


@in_place_kernel
def _rank(
    evidence: Evidence, alarms: Bools, detectors: Detectors, state: State, aside: _Aside, out: Ints
) -> None:
    recent, total, named, left = state
    charged = evidence.charges
    for t in range(len(charged)):
        for i in range(len(recent)):
            faded = (1 - _FADE) * recent[i] + charged[t, i]
            recent[i] = 0.0 if np.isnan(faded) else faded
        if not alarms[t]:
            for i in range(len(recent)):
                total[i] = recent[i]
            for place in range(NAMED):
                named[place] = -1
            continue
        first = _add_up(charged[t], recent, total)
        if left[0] > 0 and first == named[0]:
            for place in range(NAMED):
                out[t, place] = named[place]
        else:
            _review(evidence, t, first, out[t], detectors, state, aside)
            for place in range(NAMED):
                named[place] = out[t, place]
            left[0] = _REVIEW
        left[0] -= 1


@pasted
def _add_up(charged: Floats, recent: Floats, total: Floats) -> int:
    """Add an alarm's charges to the totals, and give the sensor that has most."""
    loudest = 0.0
    for i in range(len(recent)):
        loudest = max(loudest, recent[i])
    most, first = -1.0, 0
    for i in range(len(recent)):
        # A sensor keeps its blame only while it is still among the loud.
        added = (1 - _FADE_IN_ALARM) * total[i] + charged[i]
        total[i] = added if recent[i] > loudest / 4 else recent[i]
        if total[i] > most:
            most, first = total[i], i
    return first


@pasted
def _review(
    evidence: Evidence,
    t: int,
    first: int,
    chosen: Ints,
    detectors: Detectors,
    state: State,
    aside: _Aside,
) -> None:
    """Fill the places of row `t`, of which none is yet `chosen`."""
    _set_aside(evidence, t, chosen, 0, aside)
    chosen[0] = first
    for place in range(1, NAMED):
        _set_aside(evidence, t, chosen, place, aside)
        chosen[place] = _next_at_fault(evidence, t, chosen, place, detectors, state, aside)
        if chosen[place] < 0 and not evidence.status[t, first]:
            chosen[place] = _rival(evidence.judged.values[t], chosen, detectors, state, aside)
        if chosen[place] < 0:
            return


@pasted
def _is_among(sensor: int, named: Ints) -> bool:
    return bool((named[0] == sensor) | (named[1] == sensor) | (named[2] == sensor))


@pasted
def _set_aside(evidence: Evidence, t: int, chosen: Ints, place: int, aside: _Aside) -> None:
    """Have this place's detectors do without the `chosen` sensors, and those missing in row `t`."""
    noise, solved_for = evidence.noise[t], aside.noise[place]
    has_changed = aside.mode[place] != evidence.judged.mode[t]
    aside.mode[place] = evidence.judged.mode[t]
    first, second = chosen[0], chosen[1]
    for i in range(len(noise)):
        wanted = np.inf if (i == first) | (i == second) else noise[i]
        has_changed |= wanted != solved_for[SPAN * i]
        solved_for[SPAN * i] = wanted
    if has_changed:
        for i in range(len(noise)):
            aside.offsets[place, i] = np.inf


@pasted
def _next_at_fault(
    evidence: Evidence,
    t: int,
    chosen: Ints,
    place: int,
    detectors: Detectors,
    state: State,
    aside: _Aside,
) -> int:
    """A frozen or silent sensor, or else the one that disagrees most; -1 if there is none."""
    most, worst = 0.0, -1
    for i in range(len(state.recent)):
        is_senior = _is_among(i, state.named)
        is_suspect = is_senior or state.recent[i] > _SUSPECT or evidence.status[t, i] > 0
        if not is_suspect or _is_among(i, chosen) or np.isnan(evidence.charges[t, i]):
            continue
        if evidence.status[t, i]:
            return i
        misfit = _misfit(evidence.judged.values[t], i, place, detectors, aside)
        if misfit > (_LEAVES if is_senior else _JOINS):
            charge = misfit**2 * max(evidence.judged.departures[t, i] ** 2 / 9, 1.0)
            charge *= _SENIORITY if is_senior else 1.0
            if charge > most:
                most, worst = charge, i
    return worst


@pasted
def _misfit(row: Floats, sensor: int, place: int, detectors: Detectors, aside: _Aside) -> float:
    """How many deviations a sensor is from what the peers that are not set aside predict."""
    mode, weights = aside.mode[place], aside.weights[place, sensor]
    if aside.offsets[place, sensor] == np.inf:
        noise = aside.noise[place]
        offset = solve(detectors, mode, sensor, noise, False, weights, aside.room)
        aside.offsets[place, sensor] = offset
    residual = -aside.offsets[place, sensor]
    for k in range(len(weights)):
        if weights[k]:
            residual += weights[k] * row[detectors.entries[mode, sensor, k] // SPAN]
    return float(abs(residual))


@pasted
def _rival(row: Floats, chosen: Ints, detectors: Detectors, state: State, aside: _Aside) -> int:
    """A sensor that misfits about as much as the first, as its twin does; -1 if there is none."""
    of_first = _misfit(row, chosen[0], 0, detectors, aside)
    most, rival = _LEAVES, -1
    for i in range(len(row)):
        is_senior = _is_among(i, state.named)
        is_suspect = state.recent[i] > (0 if is_senior else _SUSPECT)
        if is_suspect and not _is_among(i, chosen):
            misfit = _misfit(row, i, 0, detectors, aside)
            if misfit > max(most, of_first * (_RIVAL_STAYS if is_senior else _RIVAL)):
                most, rival = misfit, i
    return rival


def as_tuples(named: Ints, names: list[Any]) -> Any:
    """The names of the sensors in each row. One tuple serves all the rows that blame alike."""
    codes = (named + 1) @ (len(names) + 1) ** np.arange(NAMED)
    _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
    tuples = (tuple([names[i] for i in row if i >= 0]) for row in named[firsts].tolist())
    return np.fromiter(tuples, object)[places]
