"""What the page's settings mean for a series: its limits, its season, and the size of the test."""

from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.signal import periodogram

from tsnotes.core.clock.steps import seasons
from tsnotes.statistical import TAR
from tsnotes.studies.notebook import note, require

Order: TypeAlias = tuple[int, int, int]

#: The thesis's returns, on which the times of `_seconds` were measured.
_THESIS_ROWS = 253
#: The most seconds for one fit, and those that the fits to noise should take together.
_SLOWEST_FIT = 1.5
_NOISE_SECONDS = 14.0
_FEWEST_RUNS = 20
_MOST_RUNS = 60
#: The rows kept of a file: as a rule, and for an order that is slow to fit.
_MOST_ROWS = 1000
_MOST_ROWS_IF_SLOW = 300
#: A correlogram of twenty lags needs 42 changes.
_FEWEST_ROWS = 43
#: Prophet is fitted to three seasons or more, and then tested on seven or fewer.
_FITTED_SEASONS = 3
_TESTED_SEASONS = 7


def _is_whole(value: Any, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least


def _seconds(order: Order, rows: int) -> float:
    """About how long one fit takes. With two lags and two shocks, the search has all its starts."""
    p, _, q = order
    size = (p + q) / 5 if min(p, q) >= 2 else (p + 2 * q) / 13.5
    return 0.17 * size**3 * (0.55 + 0.45 * rows / _THESIS_ROWS)


def _rows_to_split(lags: int, delay: int) -> int:
    """The fewest that a TAR with two regimes takes."""
    return max(lags, delay) + 2 * (lags + 3)


def full_order(order: Any) -> Order:
    """The setting `order` as (p, d, q). A number is p alone, and a pair is (p, q)."""
    parts = list(order) if isinstance(order, tuple | list) else [order, 0, 0]
    if len(parts) == 2:
        parts.insert(1, 0)
    require(
        len(parts) == 3 and all(_is_whole(part, 0) for part in parts),
        "order must be three whole numbers (p, d, q), such as (3, 0, 2), or the one number p of an "
        f"autoregression, not {order!r}.",
    )
    p, d, q = map(int, parts)
    require(d <= 2, f"order asks for {d} more differences of what are changes. Use 0, 1 or 2.")
    require(
        _seconds((p, d, q), _THESIS_ROWS) <= _SLOWEST_FIT,
        f"The fair test would take minutes with order = {order!r}. Lower p or q: (5, 0, 5), "
        "(24, 0, 0) and (0, 0, 12) are about the largest.",
    )
    return p, d, q


def row_limits(order: Order, lags: Any, delay: Any) -> tuple[int, int]:
    """The fewest rows on which the page runs, and the most that it gets through in a minute."""
    for name, value in {"lags": lags, "delay": delay}.items():
        require(_is_whole(value, 1), f"{name} must be a whole number from 1 up, not {value!r}.")
    p, d, q = order
    to_fit = 2 * (p + q) + d + 4
    to_backtest = 2 * to_fit + 1  # its first fit has half of the changes
    to_split = _rows_to_split(lags, delay)
    is_quick = _seconds(order, _MOST_ROWS) <= _SLOWEST_FIT
    return max(_FEWEST_ROWS, to_backtest, to_split), _MOST_ROWS if is_quick else _MOST_ROWS_IF_SLOW


def noise_runs(order: Order, rows: int) -> int:
    """How many series of noise there is time to fit: 60, or as few as 20 if each is slow."""
    seconds = max(_seconds(order, rows), _NOISE_SECONDS / _MOST_RUNS)
    return max(int(round(_NOISE_SECONDS / seconds, -1)), _FEWEST_RUNS)


def season_of(series: pd.Series, period: Any) -> int:
    """The rows in a season: `period`, or else a year, week or day, or else the strongest cycle.

    Of the calendar's seasons it takes the longest that leaves room for a full test of Prophet, and
    failing that the shortest that leaves room for any.
    """
    longest = len(series) // (_FITTED_SEASONS + 1)
    roomy = len(series) // (_FITTED_SEASONS + _TESTED_SEASONS)
    if period is not None:
        require(
            _is_whole(period, 2) and period <= longest,
            f"period must be None, or a whole number from 2 to {longest:,}, so that the "
            f"{len(series):,} rows hold four seasons. It is {period!r}.",
        )
        return int(period)
    if calendar := [rows for rows in seasons(series.index) if 2 <= rows <= longest]:
        return max((rows for rows in calendar if rows <= roomy), default=min(calendar))
    frequencies, power = periodogram(np.diff(series))
    power[frequencies < 1 / roomy] = -np.inf
    strongest = round(1 / frequencies[power.argmax()])
    note(
        "No day, week or year comes round four times in these rows, so the season is taken to be "
        f"their strongest cycle, of {strongest} rows. That may be chance: set period to choose."
    )
    return int(strongest)


def extra_season(series: pd.Series, season: int) -> int | None:
    """The season that Prophet must be told of; None if the dates give it."""
    return None if season in seasons(series.index) else season


def prophet_window(series: pd.Series, season: int) -> int:
    """The rows to which Prophet is fitted: all but the last few seasons, on which it is tested."""
    tested = min(len(series) // season - _FITTED_SEASONS, _TESTED_SEASONS)
    return len(series) - tested * season


def has_dates(series: pd.Series) -> bool:
    """Whether the series has dates, and they are within the 290 years that Prophet can count."""
    if not isinstance(series.index, pd.DatetimeIndex):
        return False
    first = series.index[0].year
    last = series.index[-1].year
    return bool(first >= 1680 and last <= min(2200, first + 290))


def require_threshold(series: pd.Series, lags: int, delay: int) -> None:
    """Refuse a series that a TAR cannot split into two regimes."""
    require(
        len(series) >= _rows_to_split(lags, delay),
        f"The {len(series):,} values of {series.name} are too few for two regimes. Lower lags or "
        "delay.",
    )
    try:
        TAR(lags, delay).fit(series)
    except ValueError:
        require(
            False,
            f"Nearly all values of {series.name} are the same, so no threshold leaves 15% of them "
            "on each side. Name another column.",
        )


def require_movement(series: pd.Series, season: int) -> None:
    """Refuse a series that is a straight line, or is flat wherever a model is to be fitted."""
    steps = np.diff(series)
    require(
        np.ptp(steps) > 1e-9 * np.abs(steps).max(),
        f"{series.name} changes by the same amount in every row. Name another column.",
    )
    stretch = min(len(series) // 2, prophet_window(series, season) - 1)
    require(
        series.groupby(series.diff().ne(0).cumsum().to_numpy()).size().max() < stretch,
        f"{series.name} stands still for {stretch:,} rows or more, which leaves nothing to fit. "
        "Cut those rows, or name another column.",
    )
