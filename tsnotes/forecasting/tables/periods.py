"""The length of the season: from the calendar where there is one, and else from the values."""

from collections.abc import Sequence

import numpy as np

from tsnotes.core.tables import Floats
from tsnotes.forecasting import stretches
from tsnotes.forecasting.cleaning import filled
from tsnotes.statistical import seasons

_SAMPLE, _ROWS = 50, 2000  # series, and the rows of each
_LONGEST_SOUGHT = 400  # rows
_QUORUM = 0.1  # the share of series that must show a period which no calendar suggests
_CLEARLY = 0.9  # a week has more to estimate than a day, so it must err this much less
_LUCK = 6.0  # on top of BIC's penalty, since hundreds of periods are tried


def choose(series: Sequence[Floats], suggested: tuple[int, ...]) -> int:
    """One period for these series: the best of those `suggested`, or of all if none is."""
    if len(suggested) == 1:
        return suggested[0]
    usable = [y for y in series if len(y) >= 8]
    longest = max(suggested, default=1)
    sample = [_last(y, longest) for y in usable[:: len(usable) // _SAMPLE + 1]]
    if suggested:
        day, week = suggested
        return week if np.median([_weekly(y, day, week) for y in sample] or 1) < _CLEARLY else day
    sample = [np.log(y) if y.min() > 0 else y for y in (_level(filled(y, 1)) for y in sample)]
    options = range(2, min(max(map(len, sample), default=0) // 2, _LONGEST_SOUGHT) + 1)
    if not options:
        return 1
    gains = np.array([[_gain(y, period) for period in options] for y in sample])
    best = int(gains.sum(axis=0).argmax())
    return options[best] if (gains[:, best] > 0).mean() >= _QUORUM else 1


def _last(y: Floats, period: int) -> Floats:
    last = y[-max(_ROWS, 6 * period) :]
    return last[np.isnan(last).argmin() :]


def _level(y: Floats) -> Floats:
    """Without its one shift of level, which a season of half its length would seem to explain."""
    found = stretches.find(y, stretches.Search(cycle=0, longest=len(y) // 2))
    steps = [stretch for stretch in found if stretch.stop == len(y)]
    return stretches.without(y, steps) if len(steps) == 1 else y


def _weekly(y: Floats, day: int, week: int) -> float:
    """The error of repeating last week's changes over that of repeating yesterday's.

    Changes over half a day keep a weekly shape, but lose a drift that would favour yesterday.
    """
    changes = y[day // 2 :] - y[: -(day // 2)]
    if len(y) < 2 * week:
        return 1.0
    weekly, daily = (np.abs(changes[week:] - changes[week - lag : -lag]) for lag in (week, day))
    known = ~np.isnan(weekly + daily)
    return float(weekly[known].sum() / total) if (total := daily[known].sum()) else 1.0


def _gain(y: Floats, period: int) -> float:
    """How far a season of this length lowers the BIC; 0 if it does not."""
    spare = len(y) - period - 3
    if len(y) < 2 * period or spare < 1:
        return 0.0
    fit = spare * np.log1p(seasons.evidence(y, period) * (period - 1) / spare)
    return max(float(fit - (period - 1) * np.log(len(y)) - _LUCK), 0.0)
