"""From healthy rows to a fitted model. All its tolerances come from rows that were held out."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import charts, detectors, history, residuals, sensors
from tsnotes.immune.fault_monitor.detectors import SPAN, Detectors
from tsnotes.immune.fault_monitor.settings import SETTINGS, Settings

#: Blank rows that keep two runs apart: enough for a baseline to start afresh.
BREAK = int(SETTINGS.follow)
_LOUDEST = 100.0  # the most that one squared residual adds to a detector's spread


class Model(NamedTuple):
    """All that a fit consists of.

    Attributes
    ----------
    creep : ndarray
        A creeping sensor's deviation from its baseline; else 0.
    passage : float
        The most rows for which the pooled mode may judge; 0 if there is no such mode.
    rows : ndarray
        Those that each mode was learned from.
    found : int
        The modes that the fit found. Later ones were tolerated.
    excused : float
        No shorter gap between rows alarms, since one like it was tolerated. In microseconds.
    """

    habits: sensors.Habits
    detectors: Detectors
    charts: charts.Charts
    creep: Floats
    passage: float
    rows: Ints
    found: int
    excused: float = 0.0


class Lesson(NamedTuple):
    """Three parts of a `Model`. Then each row's `unseen` residuals, its `fold`, and its `mode`."""

    detectors: Detectors
    creep: Floats
    passage: float
    unseen: Floats
    fold: Ints
    mode: Ints


def fit(
    values: Floats, watched: Bools, speeds: Floats, creep: bool, settings: Settings
) -> tuple[Model, Ints]:
    """The model; and for each row that is left out, the sensor to blame, else -1.

    Blank rows are breaks. A sensor that is not `watched` only explains the others.
    """
    read = np.flatnonzero(~np.isnan(values).all(axis=1))
    values = values.copy()
    values[read] = sensors.without_glitches(values[read])
    habits = sensors.learn(values[read])
    if np.isnan(habits.scale[watched]).all():
        raise ValueError(
            f"healthy has no sensor with {sensors.FEWEST} readings that is not a counter. Pass "
            "more data, or a counter's differences."
        )
    standard = habits.standardised(values)
    seen = history.read(standard[read], habits.noise, settings)
    faulty, mode, apart = (
        np.full(len(values), -1),
        np.full(len(values), -1),
        np.zeros(len(values), bool),
    )
    faulty[read], mode[read], apart[read] = seen.faulty, seen.mode, seen.changing
    if len(kept := np.flatnonzero(mode >= 0)) < len(read):
        again = sensors.learn(values[kept])  # a fault may have been a freeze
        habits = habits._replace(most_repeats=again.most_repeats, rests=again.rests)
        standard[faulty >= 0] = np.nan
    pooled, creeps = bool(mode.max() > 0), seen.creeps & watched & creep
    groups = [mode >= 0] * int(pooled) + [mode == m for m in range(mode.max() + 1)]
    if pooled and apart.any():
        # Rows on the way to another mode would blur their own, unless it is to judge them anyway.
        steady = [group & ~apart if apart[group].mean() < 0.5 else group for group in groups[1:]]
        draft = teach(standard, [groups[0], *steady], pooled, creeps, watched, habits)
        mode[kept] = draft.mode
        groups[1:] = [group | apart & (mode == m) for m, group in enumerate(steady, 1)]
    lesson = teach(standard, groups, pooled, creeps, watched, habits)
    tests = charts.learn(lesson.unseen, lesson.fold, watched, speeds, creep, settings)
    rows = np.array([group.sum() for group in groups])
    model = Model(habits, lesson.detectors, tests, lesson.creep, lesson.passage, rows, len(rows))
    return model, faulty


def teach(
    values: Floats,
    groups: list[Bools],
    pooled: bool,
    creeps: Bools,
    watched: Bools,
    habits: sensors.Habits,
    size: int = SETTINGS.inputs + 1,
) -> Lesson:
    """Fit detectors to each group of standardised rows. If `pooled`, the first has all the rows."""
    centres = [history.bridged(values[group]).mean(axis=0) for group in groups]
    away, fold = np.full(values.shape, np.nan), np.full(len(values), -1)
    for m, group in enumerate(groups):  # every fold leaves most of every mode
        fold[group] = np.arange(group.sum()) * SETTINGS.folds // group.sum()
        if m or not pooled:
            away[group] = values[group] - centres[m]
    creep = np.where(creeps, np.inf, 0.0)
    if creeps.any():
        moves = np.nan_to_num(away - residuals.baselines(away, creep))
        creep = creeps * np.sqrt((moves**2).sum(axis=0) / (fold >= 0).sum() + habits.noise)
        values = values - residuals.baselines(away, creep)
    filled, known = np.zeros(values.shape), fold >= 0
    filled[known] = history.bridged(values[known])
    whole = ndimage.minimum_filter1d(known, SPAN, origin=SPAN // 2, mode="constant")
    by_mode, gaps = [], np.isnan(values)
    for group, centre in zip(groups, centres, strict=True):
        rows = np.flatnonzero(group & whole if whole[group].mean() >= 0.5 else group)
        rows = rows[history.complete(detectors.windows(gaps, rows))]
        fits = _by_fold(filled, rows, fold[rows], centre, creeps, habits.noise, size)
        unused = np.isnan(habits.scale) | gaps[group].all(axis=0)
        by_mode.append([one._replace(spread=np.where(unused, np.nan, one.spread)) for one in fits])
    *folds, final = (detectors.joined(list(fits)) for fits in zip(*by_mode, strict=True))

    unseen, mode = np.empty(values.shape), np.empty(len(values), np.int64)
    for k, others in enumerate(folds):
        needed = ndimage.maximum_filter1d(fold == k, SPAN, origin=-(SPAN // 2))
        judged, own = residuals.alone(values[needed], others, ~watched), fold[needed] == k
        unseen[fold == k], mode[fold == k] = judged.residuals[own], judged.mode[own]
    unseen, mode, fold = unseen[known], mode[known], fold[known]
    spread = _spreads(unseen, mode, fold, len(groups))
    longest = max((part.stop - part.start for part in history.stretches(mode == 0)), default=0)
    final = final._replace(spread=final.spread * spread[-1])
    return Lesson(
        final, creep, (2.0 * longest + 5) * pooled, unseen / spread[fold, mode], fold, mode
    )


def _by_fold(
    filled: Floats, rows: Ints, fold: Ints, centre: Floats, creeps: Bools, noise: Floats, size: int
) -> list[Detectors]:
    """One mode's detectors without each fold, and last with all the rows."""
    centre, creeps, noise = centre.repeat(SPAN), creeps.repeat(SPAN), noise.repeat(SPAN)
    windows = detectors.windows(filled, rows) - centre
    products, total, fits = windows.T @ windows, windows.sum(axis=0), []
    near = detectors.candidates(products[::SPAN, ::SPAN] / len(rows) + np.diag(noise[::SPAN]))
    moments = np.empty(products.shape)  # for a wide plant this is large, and so is used again
    for k in range(SETTINGS.folds + 1):
        held = windows[fold == k] if (fold != k).sum() > 1 else windows[:0]
        count = len(rows) - len(held)
        mean = (total - held.sum(axis=0)) / count
        # Each entry is measured from its sensor's one mean, and a creeping one from its baseline.
        shift = np.repeat(mean[::SPAN], SPAN) * ~creeps
        taken = np.vstack([held, np.sqrt(count) * mean])
        np.subtract(products, np.matmul(taken.T, taken, out=moments), out=moments)
        if creeps.any():
            moments += np.outer(count * (mean - shift), mean - shift)
        moments[np.diag_indices_from(moments)] += count * noise
        fit = detectors.of_one_mode(moments, centre + shift, near, count + 1, size)
        fits.append(fit._replace(covariance=fit.covariance / count))
    return fits


def _spreads(unseen: Floats, mode: Ints, fold: Ints, count: int) -> Floats:
    """The size of each detector's unseen residuals, without each fold and last with all."""
    squares = np.minimum(unseen**2, _LOUDEST)
    sums, rows = np.zeros((2, SETTINGS.folds + 1, count, unseen.shape[1]))
    for k, m in np.ndindex(SETTINGS.folds, count):
        part = squares[(fold == k) & (mode == m)]
        sums[k, m], rows[k, m] = np.nansum(part, axis=0), np.isfinite(part).sum(axis=0)
    ratio = (sums.sum(axis=0) - sums + 5) / (rows.sum(axis=0) - rows + 5)
    return np.asarray(np.sqrt(np.maximum(ratio, 1)))
