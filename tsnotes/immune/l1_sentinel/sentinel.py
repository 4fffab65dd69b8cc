"""L1, the sentinel: it asks whether one series' increments still look like noise.

It runs two tests on the scaled increments. One asks whether Holt's damped trend has lately
forecast them better than "no change". The other looks for a run of significant deviations.
"""

import numpy as np
import pandas as pd
from scipy import special

from tsnotes.core import checks
from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Data, Floats
from tsnotes.immune.l1_sentinel import signals

#: Holt's three parameters: the smoothing of the level, that of the trend, and the damping.
ALPHA, BETA, DAMPING = 0.5, 0.1, 0.8
#: Holt must save a margin of squared error, in variances, over `SPAN` samples. The thesis asks for
#: none, which lets it win by luck so often that L1 is awake half of the time.
SPAN, MARGIN = 4, 4.0
#: Two deviations in a row beyond Student's 5% value are a run.
CRITICAL = float(special.stdtrit(signals.SCALE_MEMORY, 0.975))
# The columns of the state. The last `SPAN`, from `_SAVINGS` on, are newest first.
_LEVEL, _TREND, _MEAN, _LAST_DEVIATION, _SAVINGS = range(5)


def new_state(series: int) -> Floats:
    """For each series: Holt's level and trend, the mean, the last deviation, and recent savings."""
    return np.zeros((series, _SAVINGS + SPAN))


def l1_strength(data: Data, margin: float = MARGIN) -> pd.DataFrame:
    """The stronger of L1's two tests, for each series and row. Above 1 is an event."""
    increments = signals.signal(data, scaled=True)
    state = new_state(increments.shape[1])
    values = advance(np.ascontiguousarray(increments.T), state, checks.number("margin", margin))
    return pd.DataFrame(values.T, increments.index, increments.columns)


@kernel
def advance(increments: Floats, state: Floats, margin: float) -> Floats:
    """Take in scaled increments, by series and row. Days without news are skipped, and get 0."""
    strength = np.zeros(increments.shape)
    for i in range(len(increments)):
        level, trend = state[i, _LEVEL], state[i, _TREND]
        mean = state[i, _MEAN]
        last_deviation = state[i, _LAST_DEVIATION]
        savings = state[i, _SAVINGS:]
        for row, value in enumerate(increments[i]):
            if value == 0 or np.isnan(value):
                continue
            error = value - level - DAMPING * trend
            saved = _add_saving(savings, value**2 - error**2)  # "no change" errs by `value`
            holt_test = 1 + (saved - margin) / SPAN
            deviation = abs(value - mean)
            run_test = min(deviation, last_deviation) / CRITICAL
            strength[i, row] = max(holt_test, run_test)

            level = value - (1 - ALPHA) * error
            trend = DAMPING * trend + ALPHA * BETA * error
            clipped = min(max(value, -signals.CLIP), signals.CLIP)
            mean += (clipped - mean) / signals.SCALE_MEMORY
            last_deviation = deviation
        state[i, _LEVEL], state[i, _TREND] = level, trend
        state[i, _MEAN] = mean
        state[i, _LAST_DEVIATION] = last_deviation
    return strength


@inlined
def _add_saving(savings: Floats, newest: float) -> float:
    """Put `newest` first among the savings, drop the oldest, and return their sum."""
    total = 0.0
    for lag in range(SPAN - 1, 0, -1):
        savings[lag] = savings[lag - 1]
        total += savings[lag]
    savings[0] = newest
    return total + newest
