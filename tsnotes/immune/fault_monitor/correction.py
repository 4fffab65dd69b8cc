"""Changes to a fitted model that leave the rest of it as it was."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np

from tsnotes.core.clock import pauses
from tsnotes.core.clock.waits import PATIENCE
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import (
    charts,
    detectors,
    gaps,
    history,
    sensors,
    stream,
    training,
)
from tsnotes.immune.fault_monitor.detectors import SPAN, Detectors
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.immune.fault_monitor.training import Model

_ROUNDS = 4  # the most modes that one lesson adds


def excusing(model: Model, run: Rows, arrivals: pauses.State) -> Model:
    """With room for the range, the repeats, the blanks and the gaps of these rows."""
    habits, values = model.habits, run.values
    repeats, blank = habits.most_repeats.copy(), habits.most_blank.copy()
    for i, column in enumerate(values.T):
        read = ~np.isnan(column)
        longest = sensors.longest_repeats(column[read], habits.scale[i], habits.rests[i])[0, 0]
        if longest > repeats[i, 0] / PATIENCE:
            repeats[i] = np.maximum(repeats[i], PATIENCE * (longest + 1))
        due = gaps.due_so_far(habits.timetable[i], run.walls)
        blank[i] = max(blank[i], PATIENCE * np.diff(np.r_[0, due[read], due[-1] + 1]).max())
    rests = habits.rests.copy()
    rests[:, 0] = np.minimum(rests[:, 0], np.fmin.reduce(values, initial=np.inf))
    rests[:, 1] = np.maximum(rests[:, 1], np.fmax.reduce(values, initial=-np.inf))
    return model._replace(
        habits=habits._replace(most_repeats=repeats, rests=rests, most_blank=blank),
        excused=max(model.excused, SETTINGS.excuse * gaps.longest_late(run, arrivals)),
    )


def tolerating(model: Model, see: Callable[[Model], stream.Seen]) -> Model:
    """With new modes, until the rows that `see` shows to a model raise no alarm in it."""
    for turn in range(_ROUNDS):
        seen = see(model)
        read = np.isfinite(seen.judged.values).any(axis=1)
        # Rows that are too few to set off a slow chart on their own may still have been an event.
        odd = read & (seen.scores > 1) if turn or (seen.scores > 1).any() else read
        if not odd.any():
            break
        parent = int(np.bincount(seen.judged.suited[odd]).argmax())
        rows = np.flatnonzero(odd & (seen.judged.suited == parent))
        # An alarm outlasts its cause, so the rows that keep to their old mode are dropped.
        draft = _with_mode(model, seen.judged.values, rows, parent)
        again = see(draft).judged.mode[rows] == len(model.rows)
        model = _with_mode(model, seen.judged.values, rows[again], parent) if again.any() else draft
    return model


def _with_mode(model: Model, values: Floats, rows: Ints, parent: int) -> Model:
    """With one more mode, which is these `rows` of standardised `values`.

    It has the entries of its `parent`, and a share of its covariance, so a few rows are enough.
    Once there are too many such modes, the nearest one is widened to hold the rows instead.
    """
    old, counts = model.detectors, model.rows.copy()
    centres, scales = old.means[:, :, 0], np.sqrt(old.covariance[:, :, 0, 0])
    read = np.isfinite(values[rows]).any(axis=0)
    centre = np.where(read, history.bridged(values[rows]).mean(axis=0), centres[parent])
    centre = np.where(model.creep > 0, centres[parent], centre)
    full = len(counts) - model.found >= SETTINGS.modes
    if full:
        distances = np.log1p(((centres - centre) / scales) ** 2).sum(axis=1)
        parent = model.found + int(distances[model.found :].argmin())
        centre = centres[parent]
    entries = old.entries[parent]
    away = np.where(np.isnan(values).all(axis=0), 0, history.bridged(values) - centre)
    away = detectors.windows(away, rows)
    moments = np.array([away[:, one].T @ away[:, one] for one in entries]) / len(rows)
    if full:
        covariance = old.covariance.copy()
        covariance[parent] += moments
        counts[parent] += len(rows)
        return model._replace(detectors=old._replace(covariance=covariance), rows=counts)
    share = SETTINGS.prior / (SETTINGS.prior + len(rows))
    noise = model.habits.noise[entries // SPAN, None] * np.eye(entries.shape[1])
    covariance = moments + share * old.covariance[parent] + (1 - share) * noise
    parts = entries, centre[entries // SPAN], covariance, old.spread[parent]
    new = Detectors(*(part[None] for part in parts))
    return model._replace(detectors=detectors.joined([old, new]), rows=np.append(counts, len(rows)))


def without(model: Model, gone: Bools) -> Model:
    """With these sensors out of use. The detectors that leaned on them do without."""
    old, blank = model.detectors, sensors.blank_habits(len(gone))
    entries = np.where(gone[old.entries // SPAN], -1, old.entries)
    entries[:, :, 0] = old.entries[:, :, 0]
    left = old._replace(entries=entries, spread=np.where(gone, np.nan, old.spread))
    habits = _grafted(model.habits, blank, gone)
    return model._replace(habits=habits, detectors=left, creep=model.creep * ~gone)


def widened(model: Model, count: int) -> Model:
    """With room for so many more sensors, which are not yet in use."""
    (modes, before, size), blank = model.detectors.entries.shape, sensors.blank_habits(count)
    entries = np.full((modes, count, size), -1)
    entries[:, :, 0] = SPAN * (before + np.arange(count))
    unit = np.broadcast_to(np.eye(size), (modes, count, size, size))
    more: Any = entries, np.zeros(entries.shape), unit, np.full((modes, count), np.nan)
    tolerance = np.pad(model.charts.tolerance, ((0, 0), (0, count)), constant_values=1)
    return model._replace(
        habits=sensors.Habits(*map(np.concatenate, zip(model.habits, blank, strict=True))),
        detectors=Detectors._make(map(np.hstack, zip(model.detectors, more, strict=True))),
        charts=model.charts._replace(tolerance=tolerance),
        creep=np.pad(model.creep, (0, count)),
    )


def including(
    model: Model, new: Bools, values: Floats, mode: Ints, watched: Bools, creep: bool
) -> Model:
    """With detectors for the `new` sensors, in each `mode` that has enough of these rows."""
    values = sensors.without_glitches(values)
    habits = _grafted(model.habits, sensors.learn(values), new)
    # An old sensor that is far out in these rows would leave their covariance singular.
    standard, pooled = habits.standardised(values).clip(-1e3, 1e3), bool(model.passage)
    shown = np.flatnonzero(np.bincount(mode) >= sensors.FEWEST)
    shown = shown[shown > 0] if pooled else shown
    if not len(shown):
        raise ValueError(f"rows needs {sensors.FEWEST} rows in one known mode. Pass more data.")
    known = np.isin(mode, shown)
    strays = np.zeros(known.sum(), bool)
    seen = history.screen(standard[known], mode[known], strays, habits.noise, SETTINGS, mode[known])
    creeps = np.where(new, seen.creeps & creep, model.creep > 0)
    groups = [np.ones(len(mode), bool)] * pooled + [mode == m for m in shown]
    size = model.detectors.entries.shape[2]
    lesson = training.teach(standard, groups, pooled, creeps, watched, habits, size)
    fitted = deepcopy(model.detectors)
    for part, taught in zip(fitted, lesson.detectors, strict=True):
        part[np.ix_(np.r_[[0] * pooled, shown].astype(int), np.flatnonzero(new))] = taught[:, new]
    tests = charts.learn(lesson.unseen, lesson.fold, new, 1 / model.charts.weights, creep, SETTINGS)
    return model._replace(
        habits=habits,
        detectors=fitted,
        charts=model.charts._replace(
            tolerance=np.where(new, tests.tolerance, model.charts.tolerance)
        ),
        creep=np.where(new, lesson.creep, model.creep),
    )


def _grafted(habits: sensors.Habits, other: sensors.Habits, where: Bools) -> Any:
    return sensors.Habits(
        *(np.where(where, b.T, a.T).T.copy() for a, b in zip(habits, other, strict=True))
    )
