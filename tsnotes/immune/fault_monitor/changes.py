"""Has something just changed? This opens the events of a plant that drifts.

A sensor's departure from its quick baseline, and its residual, are each measured against their
recent size. So neither a new level nor louder noise counts for long, and the next incident stands
out as clearly as the first. The changes are summed over the sensors. One sensor can hide in that
sum on a wide plant, so the largest change is also held against its healthy record.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.tables import Bools, Floats
from tsnotes.immune.fault_monitor.charts import RATES
from tsnotes.immune.fault_monitor.residuals import Judged
from tsnotes.immune.fault_monitor.settings import SETTINGS


class Changes(NamedTuple):
    """The least `variance` of each departure, then of each residual; `thresholds` for `RATES`.

    Those are for the sum of the changes, and then for the largest one.
    """

    variance: Floats
    thresholds: Floats


def unused(sensors: int) -> Changes:
    """Those of a steady plant."""
    return Changes(np.ones((2, sensors)), np.ones((2, len(RATES))))


def learn(judged: Judged, watched: Bools, rows: Bools) -> Changes:
    """From these healthy `rows`. A sensor with spikes is allowed a larger variance.

    A threshold is a quantile of the blocks' peaks, so it counts events and not rows. For a rate
    that is too low to have shown in them, the highest peak is raised by a thin Pareto tail.
    """
    squares = np.nan_to_num([judged.departures[rows], judged.residuals[rows]]) ** 2
    spikes = np.quantile(squares, SETTINGS.spiky, axis=1) / special.chdtri(1, 1 - SETTINGS.spiky)
    variance = np.maximum(spikes, 1.0)
    levels = measure(judged, watched, variance, variance.copy())[1][rows]
    peaks = np.maximum.reduceat(levels[:, 0], np.arange(0, len(levels), SETTINGS.block))
    chances = np.minimum(RATES * SETTINGS.block / SETTINGS.event_rows, 1.0)
    beyond = np.maximum(1 / (chances * len(peaks)), 1.0) ** SETTINGS.tail
    record = np.full(len(RATES), SETTINGS.record * levels[:, 1].max())
    return Changes(variance, np.maximum([np.quantile(peaks, 1 - chances), record], 1.0) * beyond)


def measure(judged: Judged, watched: Bools, least: Floats, recent: Floats) -> tuple[Floats, Floats]:
    """Each sensor's change, and each row's two levels. The `recent` variances are updated."""
    changes = np.where(watched, [judged.departures, judged.residuals], np.nan)
    for errors, floor, variance in zip(changes, least, recent, strict=True):
        _standardise(errors, floor, variance)
    knee, weights = SETTINGS.change_knee, np.array([1, SETTINGS.residual_weight])[:, None, None]
    total = (weights * knee * np.log1p(changes**2 / knee)).sum(axis=0).sum(axis=1)
    largest = np.abs(changes).max(axis=(0, 2))
    return np.sqrt((weights * changes**2).sum(axis=0)), np.column_stack([total, largest])


@in_place_kernel
def _standardise(errors: Floats, least: Floats, variance: Floats) -> None:
    for row in errors:
        for i, error in enumerate(row):
            if np.isnan(error):
                row[i] = 0.0
                continue
            usual = max(variance[i], least[i])
            row[i] = error / np.sqrt(usual)
            square = min(error**2, SETTINGS.spike * usual)
            variance[i] += (square - variance[i]) / SETTINGS.variance_follow
