"""Changes to a fitted model that leave the rest of it as it was."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsnotes.core.clock import pauses
from tsnotes.core.clock.waits import PATIENCE
from tsnotes.core.stored import copied
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import (
    changes,
    curves,
    detectors,
    gaps,
    habits,
    modes,
    peers,
    sensors,
    stream,
    training,
)
from tsnotes.immune.fault_monitor.detectors import SPAN, Detectors
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.immune.fault_monitor.training import Model

_ROUNDS = 4  # the most modes that one lesson adds
_FURTHEST = 1e3  # deviations; an old sensor that is further out would leave a covariance singular


def excusing(model: Model, run: Rows, arrivals: pauses.State) -> Model:
    """With room for the range, the repeats, the blanks and the gaps of these rows."""
    usual = copied(model.habits)
    for i, column in enumerate(run.values.T):
        read = ~np.isnan(column)
        longest = habits.longest_repeats(column[read], usual.scale[i], usual.rests[i])[0, 0]
        if longest > usual.most_repeats[i, 0] / PATIENCE:
            usual.most_repeats[i] = np.maximum(usual.most_repeats[i], PATIENCE * (longest + 1))
        due = habits.due_so_far(usual.timetable[i], run.walls)
        longest = np.diff(due[read], prepend=0, append=due[-1] + 1).max()
        usual.most_blank[i] = max(usual.most_blank[i], PATIENCE * longest)
    usual.rests[:, 0] = np.minimum(usual.rests[:, 0], np.fmin.reduce(run.values, initial=np.inf))
    usual.rests[:, 1] = np.maximum(usual.rests[:, 1], np.fmax.reduce(run.values, initial=-np.inf))
    excused = max(model.excused, SETTINGS.excuse * gaps.longest_late(run, arrivals))
    return model._replace(habits=usual, excused=excused)


def tolerating(model: Model, see: Callable[[Model], stream.Seen]) -> Model:
    """With new modes, until the rows that `see` shows to a model raise no alarm in it."""
    for turn in range(_ROUNDS):
        seen = see(model)
        judged, alarms = seen.judged, seen.scored.scores > 1
        odd = np.isfinite(judged.values).any(axis=1)
        # Rows that are too few to set off a slow chart on their own may still have been an event.
        if turn or alarms.any():
            odd &= alarms
        if not odd.any():
            break
        parent = int(np.bincount(judged.suited[odd]).argmax())
        rows = np.flatnonzero(odd & (judged.suited == parent))
        # An alarm outlasts its cause, so the rows that keep to their old mode are dropped.
        draft = _with_mode(model, judged.values, rows, parent)
        moved = rows[see(draft).judged.mode[rows] == len(model.rows)]
        model = _with_mode(model, judged.values, moved, parent) if len(moved) else draft
    return model


def _with_mode(model: Model, values: Floats, rows: Ints, parent: int) -> Model:
    """With one more mode, which is these `rows` of standardised `values`.

    It has the entries of its `parent`, and a share of its covariance, so a few rows are enough.
    Once there are too many such modes, the nearest one is widened to hold the rows instead.
    """
    old = model.judge.detectors
    centres, scales = old.means[:, :, 0], np.sqrt(old.covariance[:, :, 0, 0])
    has_own_mean = np.isfinite(values[rows]).any(axis=0) & (model.judge.creep == 0)
    centre = np.where(has_own_mean, peers.bridged(values[rows]).mean(axis=0), centres[parent])
    is_full = len(model.rows) - model.found >= SETTINGS.modes
    if is_full:
        distances = np.log1p(((centres - centre) / scales) ** 2).sum(axis=1)
        parent = model.found + int(distances[model.found :].argmin())
        centre = centres[parent]
    entries = old.entries[parent]
    away = np.where(np.isnan(values).all(axis=0), 0, peers.bridged(values) - centre)
    away = detectors.windows(away, rows)
    moments = np.array([away[:, one].T @ away[:, one] for one in entries]) / len(rows)
    if is_full:
        widened, counts = copied(old), model.rows.copy()
        widened.covariance[parent] += moments
        counts[parent] += len(rows)
        return _with_detectors(model, widened)._replace(rows=counts)
    share = SETTINGS.prior / (SETTINGS.prior + len(rows))
    noise = model.habits.noise[entries // SPAN, None] * np.eye(entries.shape[1])
    covariance = moments + share * old.covariance[parent] + (1 - share) * noise
    parts = entries, centre[entries // SPAN], covariance, old.spread[parent]
    joined = detectors.joined([old, Detectors(*(part[None] for part in parts))])
    return _with_detectors(model, joined)._replace(rows=np.append(model.rows, len(rows)))


def without(model: Model, gone: Bools) -> Model:
    """With these sensors out of use. The detectors that leaned on them do without."""
    old = model.judge.detectors
    entries = np.where(gone[old.entries // SPAN], -1, old.entries)
    entries[:, :, 0] = old.entries[:, :, 0]
    left = old._replace(entries=entries, spread=np.where(gone, np.nan, old.spread))
    return _with_detectors(model, left, model.judge.creep * ~gone)._replace(
        habits=_grafted(model.habits, sensors.unused(len(gone)), gone),
        curves=_grafted(model.curves, curves.straight(len(gone)), gone),
    )


def widened(model: Model, count: int) -> Model:
    """With room for so many more sensors, which are not yet in use."""
    modes, before, size = model.judge.detectors.entries.shape
    entries = np.full((modes, count, size), -1)
    entries[:, :, 0] = SPAN * (before + np.arange(count))
    unit = np.broadcast_to(np.eye(size), (modes, count, size, size))
    more = Detectors(entries, np.zeros(entries.shape), unit, np.full((modes, count), np.nan))
    wider = _appended(model.judge.detectors, more, axis=1)
    variance = np.hstack([model.changes.variance, changes.unused(count).variance])
    return _with_detectors(model, wider, np.pad(model.judge.creep, (0, count)))._replace(
        habits=_appended(model.habits, sensors.unused(count)),
        curves=_appended(model.curves, curves.straight(count)),
        changes=model.changes._replace(variance=variance),
    )


def including(
    model: Model, new: Bools, run: Rows, mode: Ints, watched: Bools, creep: bool
) -> Model:
    """With detectors for the `new` sensors, in each `mode` that has enough of these rows."""
    usual = _grafted(model.habits, habits.learn(run)[0], new)
    values = habits.without_glitches(run.as_rates(run.values, usual.direction))
    values = usual.standardised(values).clip(-_FURTHEST, _FURTHEST)
    mode = np.where(np.isnan(values).all(axis=1), -1, mode)
    is_pooled = bool(model.judge.passage)
    shown = [m for m in np.unique(mode) if m >= is_pooled and (mode == m).sum() >= SETTINGS.fewest]
    if not shown:
        raise ValueError(f"rows needs {SETTINGS.fewest} rows in one known mode. Pass more data.")

    known, bends, drifts = np.isin(mode, shown), copied(model.curves), model.judge.drifts
    found = modes.Modes(mode[known], np.zeros(known.sum(), bool))
    curves.learn(values[known], found, usual.noise, new, bends, SETTINGS.curved)
    values = curves.straightened(values, bends)
    wanders = peers.wanders(
        peers.misfits(values[known], mode[known], ~found.strays, usual.noise)[0]
    )
    creeps = np.where(new, creep & (wanders | drifts), model.judge.creep > 0)
    taught = [0, *shown] if is_pooled else shown
    groups = [known, *(mode == m for m in shown)]
    fitted = copied(model.judge.detectors)
    plan = training.Plan(groups, creeps, int(model.judge.passage / 2), drifts)
    lesson = training.teach(values, plan, watched, usual, fitted.entries.shape[2])
    for part, learned in zip(fitted, lesson.judge.detectors, strict=True):
        part[np.ix_(np.array(taught), np.flatnonzero(new))] = learned[-len(taught) :, new]
    model = _with_detectors(model, fitted, np.where(new, lesson.judge.creep, model.judge.creep))
    model = model._replace(habits=usual, curves=bends, changes=copied(model.changes))
    if drifts:
        sudden = changes.learn(training.replay(run, model, watched), watched, known)
        model.changes.variance[:, new] = sudden.variance[:, new]
    return model


def _with_detectors(model: Model, new: Detectors, creep: Floats | None = None) -> Model:
    creep = model.judge.creep if creep is None else creep
    return model._replace(judge=model.judge._replace(detectors=new, creep=creep))


def _appended(arrays: Any, more: Any, axis: int = 0) -> Any:
    """A named tuple of arrays, with `more` sensors."""
    return arrays._make(np.concatenate(pair, axis) for pair in zip(arrays, more, strict=True))


def _grafted(arrays: Any, others: Any, where: Bools) -> Any:
    """A named tuple of arrays by sensor, with the `others` for some sensors."""
    grafted = copied(arrays)
    for array, other in zip(grafted, others, strict=True):
        array[where] = other[where]
    return grafted
