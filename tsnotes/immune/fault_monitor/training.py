"""From healthy rows to a fitted model. All its thresholds come from rows that were held out."""

from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import (
    baselines,
    changes,
    charts,
    curves,
    detectors,
    drifting,
    habits,
    history,
    modes,
    peers,
    residuals,
)
from tsnotes.immune.fault_monitor.detectors import SPAN, Detectors
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.sensors import Habits
from tsnotes.immune.fault_monitor.settings import SETTINGS, Settings

_LOUDEST = 100.0  # the most that one squared residual adds to a detector's spread
_LEAST_PASSAGE = 5  # rows
_PRIOR_ROWS = 5  # of the expected size, which a spread begins with


class Model(NamedTuple):
    """All that a fit consists of.

    Attributes
    ----------
    rows : ndarray
        Those that each mode was learned from.
    found : int
        The modes that the fit found. Later ones were tolerated.
    excused : float
        No shorter gap between rows alarms, since one like it was tolerated. In microseconds.
    """

    habits: Habits
    curves: curves.Curves
    judge: residuals.Judge
    charts: charts.Charts
    changes: changes.Changes
    rows: Ints
    found: int
    excused: float = 0.0


class Plan(NamedTuple):
    """What to fit: the rows of each mode, of which the first has all if there are several.

    Also whether each sensor `creeps`, the rows that a `change` of mode takes, whether the plant
    `drifts`, and how many of the last groups are `jobs` that may come at any load. A quick baseline
    takes the load out, so a plant that drifts needs none.
    """

    groups: list[Bools]
    creeps: Bools
    change: int
    drifts: bool
    jobs: int = 0

    @property
    def sizes(self) -> Ints:
        """The rows in each group."""
        return np.array([group.sum() for group in self.groups])


class Lesson(NamedTuple):
    """What was fitted; and each row's held-out `residuals`, and its `fold`."""

    judge: residuals.Judge
    residuals: Floats
    fold: Ints


class Fit(NamedTuple):
    """The `model`; and by row, the `faulty` and the `once` of `history.History`."""

    model: Model
    faulty: Ints
    once: Bools


def fit(rows: Rows, watched: Bools, speeds: Floats, creep: bool, settings: Settings) -> Fit:
    """Learn from rows, among which blank ones are breaks. Only `watched` sensors may alarm."""
    usual, values = habits.learn(rows)
    if np.isnan(usual.scale[watched]).all():
        raise ValueError(f"healthy has no sensor with {SETTINGS.fewest} readings. Pass more data.")
    read = np.asarray(~np.isnan(values).all(axis=1))
    bends = curves.straight(len(watched))
    coarse = modes.find(peers.bridged(values[read]), usual.noise, settings, fine=False)
    curves.learn(values[read], coarse, usual.noise, watched, bends, settings.curved)
    values = curves.straightened(values, bends)
    past = history.read(values[read], rows.ticks[read], usual.noise, coarse, settings)
    mode, faulty = _spread_out(past.mode, read, -1), _spread_out(past.faulty, read, -1)

    creeps = past.creeps & watched & creep
    groups = _groups(mode)
    between = _spread_out(past.between, read, False)
    for group in groups[1:]:  # those rows would blur a mode, so they teach only the pooled one
        if between[group].mean() < 0.5:
            group[between] = False
    plan = Plan(groups, creeps, past.change, drifts=False, jobs=past.job.max())
    lesson = teach(values, plan, watched, usual)
    unseen = lesson.residuals[:, watched]
    tests = charts.learn(unseen, lesson.fold, speeds, creep)
    sudden = changes.unused(len(watched))
    model = Model(usual, bends, lesson.judge, tests, sudden, plan.sizes, len(plan.groups))

    if creep and drifting.drifts(unseen, settings):
        model = _drifting(model, rows, values, _spread_out(past.job, read, -1), watched)
        return Fit(model, np.full(len(read), -1), np.zeros(len(read), bool))
    if (faulty >= 0).any():  # a fault may have been a freeze
        again, _ = habits.learn(rows.blanked(faulty >= 0))
        usual.most_repeats[:] = again.most_repeats
        usual.rests[:] = again.rests
    return Fit(model, faulty, _spread_out(past.once, read, False))


def _drifting(steady: Model, rows: Rows, values: Floats, job: Ints, watched: Bools) -> Model:
    """The model of a plant whose health is no fixed place, so that every sensor has a baseline.

    No row is faulty here, not even a spike, and only a scheduled `job` is a mode. The plant is
    never quite where it was, so the charts open no event. They only keep one in alarm.
    """
    creeps = watched & ~np.isnan(steady.habits.scale)
    plan = Plan(_groups(job), creeps, change=0, drifts=True)
    lesson = teach(values, plan, watched, steady.habits)
    judged = replay(rows, steady._replace(judge=lesson.judge), watched)
    return steady._replace(
        habits=steady.habits._replace(most_repeats=SETTINGS.margin * steady.habits.most_repeats),
        judge=lesson.judge,
        charts=steady.charts._replace(
            thresholds=SETTINGS.margin * steady.charts.thresholds, opening=np.inf
        ),
        changes=changes.learn(judged, watched, job >= 0),
        rows=plan.sizes,
        found=len(plan.groups),
    )


def replay(rows: Rows, model: Model, watched: Bools) -> residuals.Judged:
    """Healthy rows as a run would judge them."""
    values = model.habits.standardised(rows.as_rates(rows.values, model.habits.direction))
    return residuals.alone(curves.straightened(values, model.curves), model.judge, ~watched)


def _spread_out(column: Any, rows: Bools, other: int) -> Any:
    """The column in these `rows`, and the `other` value between them."""
    out = np.full(len(rows), other, column.dtype)
    out[rows] = column
    return out


def _groups(mode: Ints) -> list[Bools]:
    groups = [mode == one for one in range(mode.max() + 1)]
    return groups if len(groups) == 1 else [mode >= 0, *groups]


def teach(
    values: Floats, plan: Plan, watched: Bools, usual: Habits, size: int = SETTINGS.inputs + 1
) -> Lesson:
    """Fit detectors of `size` entries to standardised rows, and judge each fold by the others'."""
    known = plan.groups[0]
    passage = 2.0 * plan.change + _LEAST_PASSAGE if len(plan.groups) > 1 else 0.0
    values = np.where(known[:, None], values, np.nan)
    centres = [peers.bridged(values[group]).mean(axis=0) for group in plan.groups]
    fold = np.full(len(values), -1)
    for group in plan.groups:  # every fold leaves most of every mode
        fold[group] = np.arange(group.sum()) * SETTINGS.folds // group.sum()
    creep = np.zeros(len(watched))
    if plan.creeps.any():
        values, creep = _less_baselines(values, plan, centres, usual.noise)

    by_mode = [
        _by_fold(values, group, fold, centre, plan.creeps, usual, size)
        for group, centre in zip(plan.groups, centres, strict=True)
    ]
    *folds, final = (detectors.joined(list(fits)) for fits in zip(*by_mode, strict=True))
    jobs = np.arange(len(plan.groups)) >= len(plan.groups) - plan.jobs
    unseen = np.empty(values.shape)
    mode = np.empty(len(values), np.int64)
    for k, others in enumerate(folds):
        needed = ndimage.maximum_filter1d(fold == k, SPAN, origin=-(SPAN // 2))
        plain = residuals.Judge(others, np.zeros(len(watched)), passage, drifts=False, jobs=jobs)
        judged, is_own = residuals.alone(values[needed], plain, ~watched), fold[needed] == k
        unseen[fold == k] = judged.residuals[is_own]
        mode[fold == k] = judged.mode[is_own]
    unseen, mode, fold = unseen[known], mode[known], fold[known]

    spread = _spreads(unseen, mode, fold, len(plan.groups))
    final = final._replace(spread=final.spread * spread[-1])
    judge = residuals.Judge(final, creep, passage, plan.drifts, jobs)
    return Lesson(judge, unseen / spread[fold, mode], fold)


def _less_baselines(
    values: Floats, plan: Plan, centres: list[Floats], noise: Floats
) -> tuple[Floats, Floats]:
    """The rows without the baselines of the sensors that creep, and their deviations from those."""
    means = np.full(values.shape, np.nan)
    for group, centre in list(zip(plan.groups, centres, strict=True))[len(centres) > 1 :]:
        means[group] = centre
    levels, follow = values - means, residuals.follow_rows(plan.drifts)
    unlimited = baselines.offsets(levels, np.where(plan.creeps, np.inf, 0.0), follow)
    creep = plan.creeps * np.sqrt(np.nansum(unlimited**2, axis=0) / plan.groups[0].sum() + noise)
    return np.where(plan.creeps, means + baselines.offsets(levels, creep, follow), values), creep


def _by_fold(
    values: Floats,
    group: Bools,
    fold: Ints,
    centre: Floats,
    creeps: Bools,
    usual: Habits,
    size: int,
) -> list[Detectors]:
    """One mode's detectors without each fold, and last with all the rows."""
    gaps, known = np.isnan(values), fold >= 0
    has_past = ndimage.minimum_filter1d(known, SPAN, origin=SPAN // 2, mode="constant")
    rows = np.flatnonzero(group & has_past if has_past[group].mean() >= 0.5 else group)
    rows = rows[peers.complete(detectors.windows(gaps, rows))]
    filled = np.zeros(values.shape)
    filled[known] = peers.bridged(values[known])
    windows = detectors.windows(filled - centre, rows)
    products, total = windows.T @ windows, windows.sum(axis=0)
    near = detectors.candidates(products[::SPAN, ::SPAN] / len(rows) + np.diag(usual.noise))
    spread = np.where(np.isnan(usual.scale) | gaps[group].all(axis=0), np.nan, 1.0)[None]

    fits = []
    moments = np.empty(products.shape)  # for a wide plant this is large, and so is used again
    for k in range(SETTINGS.folds + 1):
        is_held = fold[rows] == k
        held = windows[is_held] if (~is_held).sum() > 1 else windows[:0]
        count = len(rows) - len(held)
        mean = (total - held.sum(axis=0)) / count
        # Each entry is measured from its sensor's one mean, and a creeping one from its baseline.
        shift = np.repeat(mean[::SPAN] * ~creeps, SPAN)
        taken = np.vstack([held, np.sqrt(count) * mean])
        np.subtract(products, np.matmul(taken.T, taken, out=moments), out=moments)
        if creeps.any():
            moments += np.outer(count * (mean - shift), mean - shift)
        moments[np.diag_indices_from(moments)] += count * usual.noise.repeat(SPAN)
        one = detectors.of_one_mode(moments, centre.repeat(SPAN) + shift, near, count + 1, size)
        fits.append(one._replace(covariance=one.covariance / count, spread=spread))
    return fits


def _spreads(unseen: Floats, mode: Ints, fold: Ints, count: int) -> Floats:
    """The size of each detector's unseen residuals, without each fold and last with all."""
    squares = np.minimum(unseen**2, _LOUDEST)
    sums, rows = np.zeros((2, SETTINGS.folds + 1, count, unseen.shape[1]))
    for k, m in np.ndindex(SETTINGS.folds, count):
        part = squares[(fold == k) & (mode == m)]
        sums[k, m] = np.nansum(part, axis=0)
        rows[k, m] = np.isfinite(part).sum(axis=0)
    ratio = (sums.sum(axis=0) - sums + _PRIOR_ROWS) / (rows.sum(axis=0) - rows + _PRIOR_ROWS)
    return np.asarray(np.sqrt(np.maximum(ratio, 1)))
