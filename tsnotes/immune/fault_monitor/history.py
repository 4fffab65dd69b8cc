"""Which of the supposedly healthy rows to believe.

A stretch looks faulty if a sensor stands apart from its peers in it. The peers are fitted again to
the rows that suit them best, so that a fault does not bend the fit. A stretch is no fault if it
leads from one mode to another, or if it recurs on a schedule, as a backup does.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from tsnotes.core.clock.times import UNDATED
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import modes, peers
from tsnotes.immune.fault_monitor.detectors import SPAN
from tsnotes.immune.fault_monitor.rows import stretches
from tsnotes.immune.fault_monitor.settings import SETTINGS, Settings

_FITS = 2
_FLANK = 0.6  # of the limit; a faulty stretch takes in its neighbours that pass this
_LEAST_USUAL = 0.4  # deviations
_LONGEST_CHANGE = 0.03  # of the rows


class History(NamedTuple):
    """What was found in the healthy rows.

    Attributes
    ----------
    mode : ndarray
        Of each row; -1 if it is not used.
    faulty : ndarray
        The sensor for which a row is left out; else -1.
    job : ndarray
        The number of a row's scheduled job, from 1; else 0. Each job is also a mode.
    once : ndarray
        Whether a row is of a way of running that was never seen again.
    creeps : ndarray
        Whether each sensor wanders in a way that its peers do not explain.
    between : ndarray
        Whether a row is on the way from one mode to another, and fits neither.
    change : int
        The rows that a change of mode usually takes.
    """

    mode: Ints
    faulty: Ints
    job: Ints
    once: Bools
    creeps: Bools
    between: Bools
    change: int


def read(
    values: Floats, ticks: Ints, noise: Floats, coarse: modes.Modes, settings: Settings
) -> History:
    """Screen standardised rows in their `coarse` modes, since a fault could fill a fine one."""
    misfits, sizes, biases = _misfits(values, coarse, noise)
    is_apart = _stands_apart(sizes, biases, settings.outlier)
    is_outlier = sizes.max(axis=1) > SETTINGS.outlier
    changing = _changing(is_apart | is_outlier, coarse.labels)
    faulty, job = _faults_and_jobs(is_apart & ~changing, sizes, ticks)

    plain = faulty < 0
    # A job is one broad mode, and would lose its own rows to narrow ones.
    may_be_fine = len(values) >= SETTINGS.long and not job.any()
    labels = modes.find(peers.bridged(values[plain]), noise, settings, fine=may_be_fine).labels
    mode = np.where(job, labels.max() + job, -1)
    mode[plain] = labels
    for part in stretches(~plain):
        if job[part].any():
            faulty[part] = -1
    return History(
        mode=mode,
        faulty=faulty,
        job=job,
        once=_seen_once(coarse.labels) & plain,
        creeps=peers.wanders(misfits[plain & ~changing]),
        between=changing & ndimage.binary_dilation(is_outlier),
        change=int(np.median([part.stop - part.start for part in stretches(changing)] or [0])),
    )


def _misfits(values: Floats, found: modes.Modes, noise: Floats) -> tuple[Floats, Floats, Floats]:
    """The misfits. Then their sizes, and those of their running medians, over what is usual."""
    trusted = ~found.strays
    for _ in range(_FITS):
        misfits, _ = peers.misfits(values, found.labels, trusted, noise)
        medians = np.transpose([ndimage.median_filter(one, SETTINGS.stretch) for one in misfits.T])
        centre = np.median(medians, axis=0)
        biases = _over_usual(medians - centre)
        worst = biases.max(axis=1)
        trusted = ~found.strays & (worst <= np.quantile(worst, SETTINGS.trusted))
    return misfits, _over_usual(misfits - centre), biases


def _over_usual(errors: Floats) -> Floats:
    sizes = np.abs(errors)
    return np.asarray(
        sizes / np.maximum(np.quantile(sizes, SETTINGS.trusted, axis=0), _LEAST_USUAL)
    )


def _stands_apart(sizes: Floats, biases: Floats, limit: float) -> Bools:
    """The stretches in which some sensor has a bias, or louder noise; with a margin.

    If more of a sensor's rows come near the limit than pass it, they are only a tail.
    """
    loudness = ndimage.uniform_filter1d(sizes.clip(max=2 * limit), SETTINGS.stretch, axis=0)
    levels = np.maximum(loudness, biases)
    is_over, is_near = levels > limit, levels > _FLANK * limit
    clear = 2 * is_over.sum(axis=0) > is_near.sum(axis=0)
    apart = ndimage.binary_propagation(is_over[:, clear].any(1), mask=is_near[:, clear].any(1))
    return np.asarray(ndimage.binary_dilation(apart, np.ones(SETTINGS.stretch)))


def _changing(is_odd: Bools, labels: Ints) -> Bools:
    """The brief stretches of odd rows that lead from one mode to another."""
    changing = np.zeros(len(labels), bool)
    longest = _LONGEST_CHANGE * len(labels) + SETTINGS.stretch
    for part in stretches(ndimage.binary_dilation(is_odd)):
        before, after = labels[max(part.start - 1, 0)], labels[min(part.stop, len(labels) - 1)]
        changing[part] = before != after and part.stop - part.start < longest
    return changing


def _faults_and_jobs(is_apart: Bools, sizes: Floats, ticks: Ints) -> tuple[Ints, Ints]:
    """The sensor to blame for each row, or -1; and the number of the job that it is well within.

    If too many rows or stretches stand apart, that is how the plant runs.
    """
    blamed, job = np.full(len(sizes), -1), np.zeros(len(sizes), np.int64)
    if is_apart.mean() > 1 - SETTINGS.trusted:
        return blamed, job
    within = np.zeros(len(sizes), bool)
    for part in stretches(is_apart):
        blamed[part] = sensor = np.log1p(sizes[part]).sum(axis=0).argmax()
        size = ndimage.median_filter(sizes[part, sensor], SETTINGS.stretch // 2)
        is_high = size > np.median(size) / 2
        within[part] = ndimage.binary_erosion(is_high, iterations=SPAN - 1)
    is_fault = is_apart.copy()
    for sensor in np.unique(blamed[is_apart]):
        rows = blamed == sensor
        if (rows & within).sum() >= SETTINGS.fewest and _is_scheduled(stretches(rows), ticks):
            job[rows & within] = job.max() + 1
            is_fault[rows] = False
    if len(stretches(is_fault)) > SETTINGS.most_faults:
        blamed[is_fault] = -1
    return blamed, job


def _is_scheduled(parts: list[slice], ticks: Ints) -> bool:
    """Whether stretches recur at a steady period, in time or else in rows, if not every time."""
    if len(parts) < SETTINGS.recurs:
        return False
    starts = np.array([part.start for part in parts])
    waits = np.diff(ticks[starts] if ticks[starts].min() > UNDATED else starts)
    periods = waits / np.quantile(waits, 0.5, method="lower")
    is_punctual = np.abs(periods - np.maximum(periods.round(), 1)) <= SETTINGS.punctual
    return bool(is_punctual.mean() >= SETTINGS.regular)


def _seen_once(labels: Ints) -> Bools:
    """The rows of each mode, but the largest, that has only one visit."""
    others = np.argsort(np.bincount(labels))[:-1]
    return np.isin(labels, [mode for mode in others if modes.visits(labels == mode) == 1])
