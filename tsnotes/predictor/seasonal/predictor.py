"""`SeasonalPredictor`: the many-output filter, with the horizons as its outputs."""

from collections.abc import Iterator
from copy import copy, deepcopy
from dataclasses import replace
from itertools import pairwise
from math import pi, prod, sqrt
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock import streams
from tsnotes.core.clock.times import dates, stamp, ticks, wall
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats, Ints, as_row
from tsnotes.predictor.seasonal import kernel, stored
from tsnotes.predictor.seasonal.regression import CANDIDATES
from tsnotes.predictor.seasonal.settings import Settings
from tsnotes.predictor.stream import IntervalPredictor, Intervals

_MOST_BYTES = 2**32


class SeasonalPredictor(IntervalPredictor):
    """Forecast a day ahead, or any other season, learning from every row, with intervals.

    Each horizon has a ridge regression on averages of the same hour in past days and weeks, and on
    their recent residuals. It is blended with three naive forecasts by their recent
    errors. Each series is learned on its own, so the cost is linear in their number.

    Parameters
    ----------
    period : int
        The rows in a day. Seven periods make a week.
    horizon : int
        The rows ahead that are forecast directly, and get an interval.
    memory : float
        The periods over which the regressions forget.
    level : float
        The share of values that the intervals should cover, at each horizon and time of day.

    Notes
    -----
    The first row's forecast is NaN, and the rest of the first period gets the last value. A missing
    value is bridged by its forecast. If a period of the timestamps is a day or a week, skipped
    times count as missing and a repeated one is not learned, so the season follows the wall clock.

    A value far outside the recent range is ignored. Three in a row are followed for a while, and
    a whole period of them is a new level, which starts the averages afresh.
    One that comes at the same hour for the third time is learned. A series that has never been
    negative gets no negative forecast.

    Examples
    --------
    >>> hours = pd.date_range("2024-01-01", periods=24 * 21, freq="h")
    >>> model = SeasonalPredictor(period=24, horizon=24)
    >>> forecasts = model.run(pd.Series(10.0 + hours.hour, hours))
    >>> model.forecast(3).round(1).tolist()
    [10.0, 11.0, 12.0]
    """

    takes_exog = "no"
    _stored = Fields(state=("_state", stored.STATE), clock="_clock")

    def __init__(
        self, period: int = 24, horizon: int = 24, *, memory: float = 200.0, level: float = 0.9
    ) -> None:
        self.period = checks.integer("period", period, 2)
        self.horizon = checks.integer("horizon", horizon)
        self.memory = checks.number("memory", memory, 2)
        self.level = checks.fraction("level", level)
        self._state: Any = None
        self._clock = streams.NEW

    def update(self, row: Any, time: Any = None) -> Any:
        """Take one row, and return the forecast of it that was made before it was seen.

        Parameters
        ----------
        row : Series, dict, array, list or number
            One value a series. A Series' name, if it has one, is the row's label.
        time : Timestamp, datetime or str, optional
            The row's time, if it has no such name.
        """
        if time is None:
            return super().update(row)
        table = replace(as_row(row), index=stamp(time))
        return self._like_row(row, table, self._feed(table, "row", dated=True)[0, 0])

    def forecast_interval(self, steps: int | None = None) -> Intervals:
        """The next `steps` rows, by default the whole horizon, with their bounds.

        A horizon's bounds are NaN until one of its forecasts has fallen due after the first period.
        """
        steps = self.horizon if steps is None else checks.integer("steps", steps)
        if steps > self.horizon:
            raise ValueError(
                f"steps is {steps}, but intervals are learned only up to horizon={self.horizon}. "
                "Ask for fewer, or start a predictor with a longer horizon."
            )
        forecast = self.forecast(steps)
        _, lower, upper = kernel.ahead(self._state)[:, :steps]
        return Intervals(forecast, self._label_future(lower), self._label_future(upper))

    @property
    def shares_(self) -> pd.DataFrame:
        """The share of each candidate (column) in the blend, for each series and horizon."""
        steps = range(1, self.horizon + 1)
        index = pd.MultiIndex.from_product([self._names(), steps], names=["series", "horizon"])
        shares = self._state.regression.shares.swapaxes(1, 2).reshape(len(index), -1).copy()
        has_no_record = shares.sum(axis=1) == 0
        shares[has_no_record, CANDIDATES.index("one period ago")] = 1
        return pd.DataFrame(shares, index, CANDIDATES)

    def _replay(
        self, series: pd.Series, inputs: None, cuts: Ints, steps: int, level: float
    ) -> Iterator[Floats]:
        """For `evaluation.backtest`: the forecast and its bounds from each cut."""
        model = copy(self).set_params(horizon=max(self.horizon, steps), level=level)
        for start, cut in pairwise([0, *cuts]):
            model.run(series.iloc[start:cut])
            yield np.column_stack(model.forecast_interval(steps))

    def _advance(self, values: Floats, index: pd.Index | None, bands: bool = False) -> Floats:
        state = self._state or self._new_state(values.shape[1])
        strides, clock = self._strides(index, len(values))
        out = np.empty((3 if bands else 1, *values.shape))
        kernel.advance(np.array(values), strides, state, self._settings(), out)
        self._state = state
        self._clock = clock
        return out

    def _project(self, steps: int) -> Floats:
        blocks = [kernel.ahead(self._state)[0]]
        if steps > self.horizon:  # the rows of each horizon are bridged as a gap would be
            state = deepcopy(self._state)
            gap = np.full(blocks[0].shape, np.nan)
            strides = np.ones(self.horizon, np.int64)
            unused = np.empty((1, *gap.shape))
            for _ in range((steps - 1) // self.horizon):
                kernel.advance(gap, strides, state, self._settings(), unused)
                blocks.append(kernel.ahead(state)[0])
        return np.concatenate(blocks)[:steps]

    def _settings(self) -> Settings:
        normal = NormalDist().inv_cdf(0.5 + self.level / 2) * sqrt(pi / 2)
        return Settings(float(self.memory), float(self.level), normal)

    def _new_state(self, series: int) -> kernel.State:
        arrays = (array for part in kernel.layout(self.period, self.horizon) for array in part)
        needed = series * sum(prod(shape) * np.dtype(kind).itemsize for shape, kind in arrays)
        if needed > _MOST_BYTES:
            raise ValueError(
                f"data has {series} series, which at horizon {self.horizon} would take "
                f"{needed / 2**30:.1f} GB. Pass fewer columns, or a shorter horizon."
            )
        return kernel.new_state(series, self.period, self.horizon)

    def _strides(self, index: pd.Index | None, rows: int) -> tuple[Ints, streams.Clock]:
        """How many places each row lies after the one before, and the clock after them all."""
        times = None if index is None else dates(index)
        if times is None:
            last, pace, lead = self._clock
            return np.ones(rows, np.int64), (last + rows * pace, pace, lead)
        return streams.strides(ticks(wall(times)).astype(float), self.period, self._clock)
