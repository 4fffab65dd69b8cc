"""Whether a plant drifts, as a server does, so that its health is no fixed place."""

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats
from tsnotes.immune.fault_monitor.charts import softened
from tsnotes.immune.fault_monitor.settings import SETTINGS, Settings

_PARTS = 10  # of the history, between which a residual's mean is compared
_FURTHEST = 4.0  # deviations; a spike adds no more to such a mean
_CHANCE = 3.0  # standard errors


def drifts(unseen: Floats, settings: Settings) -> bool:
    """Whether the held-out residuals of healthy rows wander, or are much louder at some times."""
    moving = pd.DataFrame(unseen[:, (np.abs(unseen) > SETTINGS.noise).mean(axis=0) > 0.5])
    if len(moving) < settings.long or moving.empty:
        return False
    by_chance = _CHANCE * np.sqrt(_PARTS / len(moving))
    wanders = _bias(moving) > max(SETTINGS.biased, by_chance)
    return wanders or _unsteadiness(moving) > SETTINGS.unsteady


def _bias(residuals: pd.DataFrame) -> float:
    """The root mean square of the means in each part of the history, for the typical sensor."""
    parts = np.arange(len(residuals)) * _PARTS // len(residuals)
    means = residuals.clip(-_FURTHEST, _FURTHEST).groupby(parts).mean()
    return float(np.sqrt((means**2).mean()).median())


def _unsteadiness(residuals: pd.DataFrame) -> float:
    """A slow chart's 90th percentile over its median.

    The lower of the plant's and its typical sensor's counts. So neither one restless sensor, nor
    brief spikes in all of them, make a plant drift.
    """
    squares = pd.DataFrame(softened(residuals.fillna(1.0).to_numpy() ** 2))
    smoothed = squares.ewm(alpha=1 / SETTINGS.slow).mean().to_numpy()
    levels = np.column_stack([np.linalg.norm(smoothed, 4, axis=1), smoothed])
    middle, high = np.quantile(levels, [0.5, 0.9], axis=0)
    of_plant, *of_sensors = high / np.maximum(middle, SETTINGS.noise)
    return float(min(of_plant, np.median(of_sensors)))
