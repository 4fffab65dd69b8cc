"""Whether a plant drifts, as a server does, so that its health is no fixed place.

On a steady plant, the quartiles of a sensor's residuals are the same in every block of rows, but
for chance. They move if the sensor's level or its noise wanders. Spikes do not move them, and nor
does a brief change of mode.
"""

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats
from tsnotes.immune.fault_monitor.settings import SETTINGS, Settings

_BLOCK = 100  # rows
_LEAST_ERROR = 1e-3  # deviations


def drifts(unseen: Floats, settings: Settings) -> bool:
    """Whether the held-out residuals of healthy rows wander, for the typical sensor that moves."""
    moving = unseen[:, (np.abs(unseen) > SETTINGS.noise).mean(axis=0) > 0.5]
    if len(moving) < settings.long or moving.size == 0:
        return False
    wander = _wander(moving)
    # One sensor's wander shows in the residuals of its peers too, and is no drift of the plant.
    worst = wander[:, [np.linalg.norm(wander, axis=0).argmax()]]
    others = wander - worst @ np.linalg.lstsq(worst, wander)[0]
    return bool(np.median(others.std(axis=0)) > SETTINGS.unsteady)


def _wander(residuals: Floats) -> Floats:
    """Each block's lower and upper quartiles, in standard errors from their means."""
    blocks = np.arange(len(residuals)) * (len(residuals) // _BLOCK) // len(residuals)
    by_block = pd.DataFrame(residuals).groupby(blocks)
    low, high = by_block.quantile(0.25), by_block.quantile(0.75)
    error = (high - low).mean() / np.sqrt(_BLOCK)  # about right for normal noise
    wander = pd.concat([low - low.mean(), high - high.mean()]) / error.clip(lower=_LEAST_ERROR)
    return wander.fillna(0.0).to_numpy()
