"""The usual step from row to row, and the rows that make a season."""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock.times import DAY, WEEK, YEAR, dates, ticks, wall

#: A step, or a time of the week, is rare if it has less than this share.
RARE = 0.2
_LONGEST_SEASON = 2016  # rows: a week of five minutes


def commonest(values: Any) -> Any:
    """The commonest value or, if hardly any repeats, the middle one."""
    options, counts = np.unique(values, return_counts=True)
    if counts.max() >= RARE * len(values):
        return options[counts.argmax()]
    return np.sort(values)[len(values) // 2]


def usual_step(times: Any) -> Any:
    """The commonest advance of some numbers, in their unit; gaps and repeats do not sway it.

    Examples
    --------
    >>> int(usual_step([0, 5, 5, 5, 10, 40, 45]))
    5
    """
    steps = np.diff(times)
    return commonest(steps[steps > 0 * steps] if steps.any() else steps)


def is_steady(steps: Any) -> bool:
    """Whether most of these steps are the usual one, and most others are gaps of several."""
    rows = steps / commonest(steps)
    astray = np.abs(rows - rows.round().clip(1)) > 0.05
    return bool(np.median(rows) <= 1.5 and astray.mean() <= 0.4)


def seasons(grid: pd.Index) -> tuple[int, ...]:
    """The rows in a year of weekly or slower labels, or in a day and a week of faster ones.

    The `grid` has no gaps, but may skip nights and weekends.
    """
    if isinstance(grid, pd.PeriodIndex) and grid.freqstr[0] in "YQM":  # perhaps beyond timestamps
        return (max(round({"Y": 1, "Q": 4, "M": 12}[grid.freqstr[0]] / usual_step(grid.asi8)), 1),)
    if (times := dates(grid)) is None:
        return ()
    clock = ticks(wall(times))
    if (step := (clock[-1] - clock[0]) / (len(clock) - 1)) > 6.5 * DAY:
        return (max(round(YEAR / step), 1),)
    found = []
    for span in (DAY, WEEK):
        before = np.searchsorted(clock, clock - span, "right")
        if before[-1]:
            found.append(int(np.median((np.arange(1, len(clock) + 1) - before)[before > 0])))
    if len(found) == 2 and abs(found[1] / found[0] - round(found[1] / found[0])) > 0.1:
        found.pop(0)  # some days are shorter than others, so only the week repeats
    return tuple(rows for rows in found if 2 <= rows <= _LONGEST_SEASON)
