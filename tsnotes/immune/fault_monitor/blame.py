"""Which sensors an alarm is owed to.

A broken relation shows in all the sensors in it, so one that has also left its own range is
charged more. The charges add up through an event, in logarithms: a sensor that went wrong first and
stayed wrong outranks those that the fault later threw further.

Each other place goes to a sensor that is still astray when those before it are set aside. So a
large fault does not fill the places with its neighbours, and a second fault shows. A spare place
goes to a sensor that misfits about as much as the first, as its twin does.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.events.event import NAMED
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import weights
from tsnotes.immune.fault_monitor.detectors import SPAN, Detectors
from tsnotes.immune.fault_monitor.residuals import Judged
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.immune.fault_monitor.weights import Weights

_UNIT = 10.0  # the squared residual that has a charge of 1
_STUCK = 1e6  # more than any total
_RANGE = 3.0  # deviations; a sensor that is further from its mean is charged more


class State(NamedTuple):
    """Each sensor's `recent` charges, and its `total` over the event.

    Also the sensors that were last `named`. `counts` has how many of them were astray, and the rows
    that are left until a review.
    """

    recent: Floats
    total: Floats
    named: Ints
    counts: Ints


class Evidence(NamedTuple):
    """Of each reading: its charge, its change, its added noise, and whether it is `stuck`."""

    charges: Floats
    changes: Floats
    noise: Floats
    stuck: Any
    judged: Judged


def new_state(sensors: int) -> State:
    """With no sensor charged."""
    return State(np.zeros(sensors), np.zeros(sensors), np.full(NAMED, -1), np.zeros(2, np.int64))


def charges(residuals: Floats, departures: Floats, changes: Floats, trust: float) -> Floats:
    """Each sensor's charge in each row. It is about 0.1 when healthy, and NaN when missing.

    Residuals count by the `trust` that is put in them.
    """
    out = np.empty(residuals.shape)
    _charge(residuals.ravel(), departures.ravel(), changes.ravel(), trust, out.ravel())
    return out


@inlined
def _weighted(residual: float, departure: float) -> float:
    excess = departure**2 * (1 / _RANGE**2)
    return residual**2 * (excess if excess > 1 else 1.0)


@in_place_kernel
def _charge(
    residuals: Floats, departures: Floats, changes: Floats, trust: float, out: Floats
) -> None:
    for j in range(len(out)):
        out[j] = (trust * _weighted(residuals[j], departures[j]) + changes[j] ** 2) * (1 / _UNIT)
    for j in range(len(out)):
        if out[j] > 1:
            out[j] = 1 + np.log(out[j])


def rank(
    evidence: Evidence, alarms: Bools, detectors: Detectors, state: State
) -> tuple[Ints, Ints]:
    """For each alarm, the sensors to blame, with -1 for no more; and how many are astray."""
    modes, sensors = detectors.spread.shape
    named, astray = np.full((len(alarms), NAMED), -1), np.zeros(len(alarms), np.int64)
    solved = weights.unsolved(detectors, modes * NAMED, SPAN * sensors)
    window, noise = np.zeros(SPAN * sensors), np.full(SPAN * sensors, np.inf)
    _rank(evidence, alarms, detectors, state, solved, window, noise, named, astray)
    return named, astray


@in_place_kernel
def _rank(
    evidence: Evidence,
    alarms: Bools,
    detectors: Detectors,
    state: State,
    solved: Weights,
    window: Floats,
    noise: Floats,
    named: Ints,
    astray: Ints,
) -> None:
    for t, charged in enumerate(evidence.charges):
        for i in range(len(charged)):
            faded = (1 - SETTINGS.fade) * state.recent[i] + charged[i]
            state.recent[i] = 0.0 if np.isnan(faded) else faded
        if not alarms[t]:
            for i in range(len(charged)):
                state.total[i] = state.recent[i]
            for place in range(NAMED):
                state.named[place] = -1
            continue
        first = _add_up(charged, evidence.stuck[t], state.recent, state.total)
        if state.counts[1] <= 0 or first != state.named[0]:
            named[t, 0] = first
            state.counts[0] = _review(
                evidence, t, named[t], detectors, state, solved, window, noise
            )
            state.counts[1] = SETTINGS.review
            for place in range(NAMED):
                state.named[place] = named[t, place]
        state.counts[1] -= 1
        astray[t] = state.counts[0]
        for place in range(NAMED):
            named[t, place] = state.named[place]


@pasted
def _add_up(charged: Floats, stuck: Any, recent: Floats, total: Floats) -> int:
    """Add an alarm's charges to the totals, and give the sensor that has most.

    Nothing outranks a frozen or silent sensor.
    """
    loudest = 0.0
    for i in range(len(total)):
        loudest = recent[i] if recent[i] > loudest else loudest
    for i in range(len(total)):
        added = (1 - SETTINGS.fade_in_alarm) * total[i] + charged[i]
        total[i] = added if recent[i] > SETTINGS.contender * loudest else recent[i]
    most, first = -1.0, 0
    for i in range(len(total)):
        blame = total[i] + _STUCK * stuck[i]
        if blame > most:
            most, first = blame, i
    return first


@inlined
def _review(
    evidence: Evidence,
    t: int,
    chosen: Ints,
    detectors: Detectors,
    state: State,
    solved: Weights,
    window: Floats,
    noise: Floats,
) -> int:
    """Fill the places after the first, and give the number of sensors that are astray."""
    mode, first = evidence.judged.mode[t], chosen[0]
    for i in range(len(state.total)):
        window[SPAN * i] = evidence.judged.values[t, i]
        noise[SPAN * i] = evidence.noise[t, i]
    whole = mode * NAMED  # the slot in which nothing is set aside
    if not weights.is_solved(solved, whole, noise):
        weights.refresh(solved, whole, detectors, mode, noise)
    for place in range(1, NAMED):
        slot = whole + place
        noise[SPAN * chosen[place - 1]] = np.inf
        if not weights.is_solved(solved, slot, noise):
            weights.refresh(solved, slot, detectors, mode, noise)
        limits = SETTINGS.joins, SETTINGS.leaves
        chosen[place] = _most_astray(evidence, t, chosen, state, solved, slot, window, limits)
        if chosen[place] < 0:
            misfit = abs(weights.residual(solved, whole, first, window))
            if misfit > SETTINGS.leaves and not evidence.stuck[t, first]:
                limits = SETTINGS.rival * misfit, SETTINGS.rival_stays * misfit
                chosen[place] = _most_astray(
                    evidence, t, chosen, state, solved, whole, window, limits
                )
            return place
    return NAMED


@pasted
def _is_among(sensor: int, named: Ints) -> bool:
    return bool((named[0] == sensor) | (named[1] == sensor) | (named[2] == sensor))


@pasted
def _most_astray(
    evidence: Evidence,
    t: int,
    chosen: Ints,
    state: State,
    solved: Weights,
    slot: int,
    window: Floats,
    limits: tuple[float, float],
) -> int:
    """A frozen or silent sensor, or else the one that misfits or has changed most; or -1.

    It must pass the first of the `limits`, or the second if it is named already.
    """
    most, worst = 0.0, -1
    for i, recent in enumerate(state.recent):
        is_senior = _is_among(i, state.named)
        is_suspect = is_senior or recent > SETTINGS.suspect
        if not is_suspect or _is_among(i, chosen) or np.isnan(evidence.charges[t, i]):
            continue
        if evidence.stuck[t, i]:
            return i
        misfit = max(abs(weights.residual(solved, slot, i, window)), abs(evidence.changes[t, i]))
        if misfit > limits[1 if is_senior else 0]:
            charge = _weighted(misfit, evidence.judged.departures[t, i])
            if is_senior:
                charge *= SETTINGS.seniority
            if charge > most:
                most, worst = charge, i
    return worst
