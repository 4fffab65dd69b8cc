"""L1, the sentinel: it asks whether one series' increments still look like noise.

It runs two tests on the scaled increments. One asks whether Holt's damped trend has lately
forecast them better than "no change". The other looks for a run of significant deviations.
"""

import numpy as np
import pandas as pd
from scipy import special

from tsnotes.core import checks
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Data, Floats
from tsnotes.immune.l1_sentinel import signals

#: Holt's three parameters: the smoothing of the level, that of the trend, and the damping.
HOLT = (0.5, 0.1, 0.8)
#: Holt must save a margin of squared error, in variances, over `SPAN` samples. The thesis asks for
#: none, which lets it win by luck so often that L1 is awake half of the time.
SPAN, MARGIN = 4, 4.0
#: Two deviations in a row beyond Student's 5% value are a run.
CRITICAL = float(special.stdtrit(signals.SCALE_MEMORY, 0.975))


def new_state(series: int) -> Floats:
    """For each series: Holt's level and trend, the mean, the last deviation, and recent savings."""
    return np.zeros((series, 4 + SPAN))


def l1_strength(data: Data, margin: float = MARGIN) -> pd.DataFrame:
    """The stronger of L1's two tests, for each series and row. Above 1 is an event."""
    increments = signals.signal(data, scaled=True)
    state = new_state(increments.shape[1])
    values = advance(np.ascontiguousarray(increments.T), state, checks.number("margin", margin))
    return pd.DataFrame(values.T, increments.index, increments.columns)


@kernel
def advance(increments: Floats, state: Floats, margin: float) -> Floats:
    """Take in scaled increments, by series and row. Days without news are skipped, and get 0."""
    out = np.zeros(increments.shape)
    alpha, beta, damping = HOLT
    for i in range(len(increments)):
        level, trend, mean, before = state[i, :4]
        savings = state[i, 4:]
        for row, value in enumerate(increments[i]):
            if value == 0 or np.isnan(value):
                continue
            error, saved = value - level - damping * trend, 0.0
            for lag in range(SPAN - 1, -1, -1):
                savings[lag] = savings[lag - 1] if lag else value**2 - error**2
                saved += savings[lag]
            deviation = abs(value - mean)
            out[i, row] = max(1 + (saved - margin) / SPAN, min(deviation, before) / CRITICAL)
            level, trend = value - (1 - alpha) * error, damping * trend + alpha * beta * error
            mean += (min(max(value, -3), 3) - mean) / signals.SCALE_MEMORY
            before = deviation
        state[i, 0], state[i, 1], state[i, 2], state[i, 3] = level, trend, mean, before
    return out
