"""`tsnotes.forecast`: from any table to its future."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting import adaptive, cleaning, inputs, intervals, periods, timelines
from tsnotes.forecasting.blend import Blend, blend
from tsnotes.forecasting.timelines import Placed


def forecast(
    data: Any,
    steps: int,
    period: int | None = None,
    level: float = 0.9,
    n_jobs: int = 1,
    *,
    progress: bool = False,
) -> pd.DataFrame:
    """Forecast every series in `data`, from its own last value, with a prediction interval.

    It blends `ETS` and `Theta`, fitted to each series, with one fuzzy TSK model that is learned
    from them all. So a series is forecast better in the company of others like it. The intervals
    are calibrated on a backtest. A series with several rows a day, on every day for more than three
    weeks, goes to `predictor.SeasonalPredictor` instead, for up to two weeks ahead.

    A missing value or a skipped date is a gap, which is bridged with the season kept in step.
    Weekends and nights that never occur are not gaps. A series that has never been negative gets
    no negative forecast or bound. A lone wild value counts as missing.
    The blend sees the last 2,000 rows, or six seasons if more.

    Among many series, a bad one never stops the rest. What is not a number counts as missing,
    repeated dates are averaged, one with under seven values gets its last value, and one with none
    gets NaN. The ``method`` column says so.

    Parameters
    ----------
    data : Series, DataFrame, dict, array or list
        One series; a wide table, with a column a series; a dict of series of any lengths; or a
        long table. That has the columns ``ds``, ``y`` and perhaps ``unique_id``, or a column of
        dates with columns of text that name the series, or an index of name and time. Dates may be
        ISO strings.
    steps : int
        How many rows to forecast.
    period : int, optional
        The rows in a season; 1 for none. By default it is a year for weekly or slower dates, a
        week for daily ones, and a day or a week, whichever fits better, for faster ones. Without
        dates it is sought in the values.
    level : float
        The share of values that the interval should hold.
    n_jobs : int
        Number of workers; -1 means one a core. The result does not depend on it.
    progress : bool
        Show a progress bar.

    Returns
    -------
    DataFrame
        The ``forecast``, its ``lower`` and ``upper`` bounds, and the ``method`` in words. It is
        indexed by time for one series, and by series and time for a table of several or a dict.

    Examples
    --------
    >>> months = pd.date_range("2024-01-01", periods=24, freq="MS")
    >>> forecast(pd.Series(7, months), steps=2)
                forecast  lower  upper    method
    2026-01-01       7.0    7.0    7.0  constant
    2026-02-01       7.0    7.0    7.0  constant
    """
    return forecast_task(prepare(data, steps, period), level, n_jobs, progress)


class Group(NamedTuple):
    """What some series share: a period, and whether it is the day of the adaptive predictor."""

    period: int
    adaptive: bool = False

    def predict(
        self, series: list[Floats], steps: int, level: float, n_jobs: int, progress: bool = False
    ) -> tuple[Floats, list[str]]:
        """The forecasts and their bounds, by layer, series and step; and each method in words."""
        period, title = self.period, "forecasting" if progress else None
        if self.adaptive:
            words = [f"SeasonalPredictor, period {period} and period {7 * period}"] * len(series)
            return adaptive.predict(series, period, steps, level, n_jobs, title), words
        found = blend(series, period, steps, n_jobs, title)
        layers = [found.forecasts, *intervals.bounds(series, found, period, level, n_jobs)]
        return np.array(layers), _in_words(series, found, period)


@dataclass(frozen=True)
class Task:
    """A table that is ready to forecast.

    Attributes
    ----------
    series : list
        Each on its calendar.
    groups : dict
        For each `Group`, the positions of its series. In a blend, they learn from each other.
    steps : int
    many : bool
        Whether the result names its series.
    """

    series: list[Placed]
    groups: dict[Group, list[int]]
    steps: int
    many: bool

    def values(self, group: Group) -> list[Floats]:
        """What the models see of each series of one group."""
        recent = adaptive.recent if group.adaptive else cleaning.recent
        return [recent(self.series[row].values, group.period) for row in self.groups[group]]


def prepare(data: Any, steps: int, period: int | None = None) -> Task:
    """Check the arguments, put the series on their calendars, and find their periods."""
    steps = checks.integer("steps", steps)
    period = None if period is None else checks.integer("period", period)
    raw, many = inputs.split(data)
    series, alike = timelines.place(raw, steps), defaultdict(list)
    groups: dict[Group, list[int]] = defaultdict(list)
    # By name, so that the samples taken of a large table do not depend on its order.
    for row in sorted(range(len(series)), key=lambda row: str(series[row].name)):
        values, seasons = series[row].values, series[row].timeline.seasons
        if adaptive.suits(values, seasons, steps, period):
            groups[Group(seasons[0], True)].append(row)
        elif len(values):
            alike[(period,) if period else seasons].append(row)
    for suggested, rows in alike.items():
        groups[Group(periods.choose([series[row].values for row in rows], suggested))] += rows
    for group, rows in groups.items():
        for row in rows:
            one = series[row]
            if not group.adaptive and len(wild := cleaning.wild(one.values, group.period)):
                values = one.values.copy()
                values[wild] = np.nan
                remarks = (*one.remarks, f"{len(wild)} wild and counted as missing")
                series[row] = one._replace(values=values, remarks=remarks)
    return Task(series, dict(groups), steps, many)


def forecast_task(
    task: Task, level: float, n_jobs: int = 1, progress: bool = False
) -> pd.DataFrame:
    """`forecast` for a table that has been prepared."""
    level = checks.fraction("level", level)
    if n_jobs != -1:
        checks.integer("n_jobs", n_jobs)
    futures, which = _futures(task)
    reach = max(int(picks.max()) for _, picks in futures) + 1
    table = np.full((3, len(task.series), reach), np.nan)
    methods = np.full(len(task.series), "no data", object)
    for group, rows in task.groups.items():
        found = group.predict(task.values(group), reach, level, n_jobs, progress)
        table[:, rows], methods[rows] = found
    for row, one in enumerate(task.series):
        methods[row] = "; ".join([methods[row], *one.remarks])
        if gaps := one.gaps():
            methods[row] += f"; {gaps} missing"
    table = np.take_along_axis(table, np.array([picks for _, picks in futures])[which][None], 2)
    columns = dict(zip(["forecast", "lower", "upper"], table.reshape(3, -1), strict=True))
    index = _index(task, [labels for labels, _ in futures], which)
    return pd.DataFrame({**columns, "method": methods.repeat(task.steps)}, index)


def _futures(task: Task) -> tuple[list[tuple[pd.Index, Ints]], list[int]]:
    """The distinct futures of the series, and which one each has."""
    places: dict[Any, int] = {}
    futures: list[tuple[pd.Index, Ints]] = []
    which = []
    for one in task.series:
        if (
            key := (one.timeline, one.stop, one.zoned, str(getattr(one.zoned, "tz", "")))
        ) not in places:
            places[key] = len(futures)
            futures.append(one.future(task.steps))
        which.append(places[key])
    return futures, which


def _in_words(values: list[Floats], found: Blend, period: int) -> list[str]:
    words = []
    for y, one, ruled in zip(values, found.own, found.ruled, strict=True):
        tried = "ETS" in one.name and 4 <= 2 * period <= len(y)
        name = f"{one.name} + TSK" if ruled else one.name
        words.append(f"{name}, period {period}" if tried else name)
    return words


def _index(task: Task, parts: list[pd.Index], which: list[int]) -> pd.Index:
    """The future labels of each series in turn."""
    if not task.many:
        return parts[0]
    codes, times = (
        parts[0].append(parts[1:]).factorize(sort=len({part.dtype for part in parts}) == 1)
    )
    names = pd.Index([one.name for one in task.series], tupleize_cols=False)
    rows, names = names.factorize(use_na_sentinel=False)
    return pd.MultiIndex(
        [names, times],
        [rows.repeat(task.steps), codes.reshape(-1, task.steps)[which].ravel()],
        names=["series", "time"],
    )
