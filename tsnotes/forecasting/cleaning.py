"""Small facts about a series, and its recent rows without their gaps."""

import numpy as np
from scipy import special

from tsnotes.core.tables import Bools, Floats
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.statistical import seasons

_NEIGHBOURS = 7  # values or changes, whose mean stands for one of them


def is_count(values: Floats) -> bool:
    """Whether a series is of whole numbers, small enough to have been 0."""
    return bool(np.nanmin(values) == 0 and not np.nanmax(values % 1))


def is_running_total(values: Floats) -> bool:
    """Whether a series has never fallen, though changes as uneven as its own should have."""
    changes = np.diff(values[~np.isnan(values)])
    if np.count_nonzero(changes) < 3 or changes.min() < 0:
        return False
    window = np.full(_NEIGHBOURS, 1 / _NEIGHBOURS)
    usual = np.convolve(changes[1:], window, "same")
    deviation = np.sqrt(np.convolve(np.diff(changes) ** 2 / 2, window, "same"))
    moving = deviation > 1e-6 * changes.max()
    log_chance_of_no_fall = special.log_ndtr(usual[moving] / deviation[moving]).sum()
    return bool(log_chance_of_no_fall < np.log(SETTINGS.chance))


def recent(values: Floats, period: int) -> Floats:
    """The last rows, from a value on. Whole seasons are first cut out of any long gap."""
    rows = np.flatnonzero(~np.isnan(values))
    if len(rows) < len(values):
        missing = np.diff(rows, append=len(values)) - 1
        is_long = missing >= 2 * max(period, 12)
        cut = np.where(is_long, missing // period * period, 0).cumsum()
        known, values = values[rows], np.full(len(values) - cut[-1], np.nan)
        values[rows - np.append(0, cut[:-1])] = known
    last = values[-max(SETTINGS.smoothed_rows, 6 * period) :]
    return last[np.isnan(last).argmin() :]


def filled(values: Floats, period: int) -> Floats:
    """The values with each gap bridged by a straight line, which follows the season if it can."""
    known = ~np.isnan(values)
    if known.all():
        return values
    rows = np.arange(len(values))
    season = np.zeros(len(values))
    for _ in range(4):
        out = _bridged(values - season, known) + season
        if (shape := seasons.shape(out, period, False)) is None:
            break
        season = shape[rows % period]
    return np.where(known, values, np.clip(out, values[known].min(), values[known].max()))


def _bridged(values: Floats, known: Bools) -> Floats:
    """Each gap's line joins the means of as many values as it lacks, up to a few, on each side.

    A long line from one noisy value would pass for a level.
    """
    rows, gaps = np.flatnonzero(known), np.flatnonzero(~known)
    after = rows.searchsorted(gaps)  # the place of the next known row
    bounds = np.concatenate([[-1], rows, [len(values)]])
    left, right = bounds[after], bounds[after + 1]
    count = np.minimum(right - left - 1, _NEIGHBOURS)
    first, last = np.maximum(after - count, 0), np.minimum(after + count, len(rows))
    totals = np.append(0, (values[rows] - values[rows[0]]).cumsum())
    before = (totals[after] - totals[first]) / np.maximum(after - first, 1)
    since = (totals[last] - totals[after]) / np.maximum(last - after, 1)
    along = np.select([after == 0, after == len(rows)], [1, 0], (gaps - left) / (right - left))
    bridged = values.copy()
    bridged[gaps] = values[rows[0]] + before + along * (since - before)
    return bridged
