"""What the models are spared: wild values, sudden shifts, closed days, long gaps and old rows."""

import numpy as np

from tsnotes.core.clock.times import date_parts
from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.statistical import seasons


def wild(values: Floats, period: int, least: float = 0.0) -> Ints:
    """The rows of lone values far outside the range of the rest, such as slips of the keyboard.

    A peak that recurs each season is not wild. Nor is the last value, which may be a new level,
    nor anything in a series that is mostly one value, nor one within `least` of the median.
    """
    rows = np.flatnonzero(~np.isnan(values))
    if len(rows) < max(12, 2 * period):
        return rows[:0]
    ordered, few = np.sort(values[rows]), 1 + len(rows) // 40
    far = is_far(values, ordered[few], ordered[-1 - few], SETTINGS.wild)
    far &= np.abs(values - ordered[len(rows) // 2]) > least
    if not far.any() or (ordered == ordered[len(rows) // 2]).mean() >= 0.5:
        return rows[:0]
    found = np.flatnonzero(far)
    recurs = np.bincount(found % period)[found % period] > 1 if period > 1 else False
    lone = ~np.isin(found + 1, found) & ~np.isin(found - 1, found)
    return found[lone & ~np.array(recurs) & (found != rows[-1])]


def shifts(values: Floats, period: int, least: float = 0.0) -> Floats:
    """The sudden, lasting jump at each row, or 0. A shift is a `wild` change."""
    changes, jumps = np.diff(values, prepend=np.nan), np.zeros(len(values))
    if len(rows := wild(changes, period, least)):
        jumps[rows] = changes[rows] - np.nanmedian(changes)
    return jumps


def closed(history: History, group: Group) -> Bools:
    """Which rows, past and future, are on a weekday, hour, holiday or date that is always 0.

    There must have been too many such zeros for luck, given the zeros in the other rows.
    """
    values, rows = history.values, np.arange(len(history.days))
    shut, known = np.zeros(len(rows), bool), ~np.isnan(values)
    if not (zero := values == 0).any():
        return shut
    # Each way to sort the rows, and how many of them make one occasion.
    kinds = [(rows % period, 1) for period in group.seasons if period > 1]
    if 0 < group.pace < 3:
        if group.holidays is not None:
            named = group.holidays.within(history.days, 1)
            numbers = (named * np.arange(1, named.shape[1] + 1)).max(axis=1, initial=0)
            kinds.append((numbers.astype(int), group.day))
        kinds.append((date_parts(history.days).day_of_year, group.day))
    for kind, occasion in kinds:
        past, rest = kind[: len(values)], known & ~shut[: len(values)]
        seen, zeros = (
            np.bincount(past, part, kind.max() + 1) / occasion for part in (rest, rest & zero)
        )
        elsewhere = (zeros.sum() - zeros + 1) / (seen.sum() - seen + 2)
        shut |= ((seen == zeros) & (elsewhere**seen < SETTINGS.chance / len(seen)))[kind]
    return shut


def silence(values: Floats) -> int:
    """How many zeros end a series, if too many for luck and twice any earlier run; otherwise 0."""
    values = values[~np.isnan(values)]
    if len(sales := np.flatnonzero(values)) < SETTINGS.shortest:
        return 0
    run, span = len(values) - 1 - sales[-1], sales[-1] + 1 - sales[0]
    usual = (span - len(sales) + 1) / (span + 2)
    unusual = run > 2 * (np.diff(sales).max() - 1) and usual**run < 2 * SETTINGS.chance
    return int(run) if unusual else 0


def is_count(values: Floats) -> bool:
    """Whether a series is of whole numbers, small enough to have been 0."""
    return bool(np.nanmin(values) == 0 and not np.nanmax(values % 1))


def is_running_total(values: Floats) -> bool:
    """Whether a series has risen, and has gone long without ever falling."""
    changes = np.diff(values[~np.isnan(values)])
    return bool(len(changes) >= SETTINGS.rises and (changes > 0).sum() > 2 and changes.min() >= 0)


def recent(values: Floats, period: int) -> Floats:
    """The last rows, from a value on. Whole seasons are first cut out of any long gap."""
    rows = np.flatnonzero(~np.isnan(values))
    if len(rows) < len(values):
        gaps = np.diff(rows, append=len(values))
        cut = (np.maximum(gaps - max(period, 12), 0) // period * period).cumsum()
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
        out = np.interp(rows, rows[known], (values - season)[known]) + season
        if (shape := seasons.shape(out, period, False)) is None:
            break
        season = shape[rows % period]
    return np.where(known, values, np.clip(out, values[known].min(), values[known].max()))
