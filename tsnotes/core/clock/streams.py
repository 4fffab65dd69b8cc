"""The step of a stream, which must be learned row by row, in a number or two."""

import numpy as np

from tsnotes.core.clock.times import DAY, WEEK
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints

#: The last row's time in microseconds; the usual step; and that step's lead in votes.
Clock = tuple[float, float, int]
NEW: Clock = (np.nan, np.nan, 0)


@kernel
def strides(ticks: Floats, period: int, clock: Clock) -> tuple[Ints, Clock]:
    """How many places of a season each row lies after the one before, and the clock after them.

    It is 1 unless a `period` of the usual steps is a day or a week.
    """
    out, (last, usual, lead) = np.empty(len(ticks), np.int64), clock
    for row, tick in enumerate(ticks):
        step, out[row] = tick - last, 1
        if step > 0:  # Boyer and Moore's vote finds the commonest step
            usual = usual if lead else step
            lead = min(lead + 1, 100) if abs(step / usual - 1) < 0.2 else lead - 1
        for season in (DAY, WEEK):
            if abs(usual * period / season - 1) < 0.04 and not np.isnan(step):
                places = max(round(step * period / season), 0)
                # Whole weeks of a long gap change nothing.
                out[row] = min(places, places % (7 * period) + 7 * period)
                tick = last + places * season / period
        last = tick
    return out, (last, usual, lead)
