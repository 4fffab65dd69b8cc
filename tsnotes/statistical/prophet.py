"""Facebook's Prophet, behind the interface of the other models."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.calendars import future_index
from tsnotes.core.tables import Floats, Ints
from tsnotes.statistical.model import Model, require_variation

_BANDS = ["yhat", "yhat_lower", "yhat_upper"]
_LOCK = threading.Lock()
_START = pd.Timestamp("1900-01-01")


class Prophet(Model):
    """A curve of time: a bending trend plus seasons (equation 4.27), fitted by the prophet package.

    `one_step` knows only the timestamps. It returns the fitted curve at each one, and never looks
    at the values of the series that it is given. On the fitted rows that is hindsight, and on later
    rows it is a forecast from the end of the fit, however far back that is. Refit to let it learn.

    Forecasts fall only on the days and hours that the data has. Without timestamps, the rows'
    numbers are the time, and only `period` gives a season. The likelihood is that of the residuals,
    with every coefficient counted although most are shrunk; there are no standard errors.

    Parameters
    ----------
    period : float, optional
        One more season, in rows. Daily, weekly and yearly ones are added if the dates allow.
    seed : int
        Seeds the fit and the simulated intervals.
    options : dict, optional
        Keywords for ``prophet.Prophet``, such as ``holidays`` or ``seasonality_mode``.
    """

    def __init__(
        self, period: float | None = None, *, seed: int = 0, options: dict[str, Any] | None = None
    ) -> None:
        self.period = None if period is None else checks.number("period", period, 2)
        self.seed, self.options = checks.integer("seed", seed, 0), options

    def _shortest(self) -> int:
        return 10

    def _times(self, index: pd.Index) -> pd.DataFrame:
        """Prophet's frame for these labels."""
        times = _stamps(index)
        if (times is not None) != self._dated:
            had = "timestamps" if self._dated else "no timestamps"
            raise ValueError(f"{self!r} was fitted to a series with {had}. Pass one of that kind.")
        if times is not None:
            return pd.DataFrame({"ds": times})
        numbers = _numbers(index)
        return pd.DataFrame(
            {"ds": _START + pd.to_timedelta((numbers - self._origin) / self._pace, "h")}
        )

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        require_variation(y)
        index = self._fitted().index
        self._dated = _stamps(index) is not None
        numbers = np.arange(2.0) if self._dated else _numbers(index)
        self._origin, self._pace = float(numbers[0]), float(np.median(np.diff(numbers))) or 1.0
        frame = self._times(index).assign(y=y)
        seasons = {
            f"{name}_seasonality": False
            for name in ("daily", "weekly", "yearly")
            if not self._dated
        }
        # Prophet divides by the largest value, and then cannot resolve a relatively tiny movement.
        scaling = "minmax" if np.ptp(y) < 1e-3 * np.abs(y).max() else "absmax"
        with _quiet(self.seed) as prophet:
            model = prophet.Prophet(**{"scaling": scaling, **seasons, **(self.options or {})})
            if self.period:
                days = _days(frame["ds"], self.period)
                model.add_seasonality("period", days, max(min(int(self.period // 2), 5), 1))
            model.fit(frame, seed=self.seed)
            self._saved = prophet.serialize.model_to_json(model)  # prophet's own lasting format
        self._end = frame["ds"].max()
        curve = self._predict(index)
        slope = np.diff(curve["trend"].iloc[-2:]).item()
        sizes = {f"{name} season, range": np.ptp(curve[name]) for name in model.seasonalities}
        values = {"last trend": curve["trend"].iloc[-1], "its last step": slope, **sizes}
        count = 2 + model.params["delta"].size + model.params["beta"].size
        self._record(
            values, list(values.values()), np.nan, y - curve["yhat"].to_numpy(), None, count
        )

    def _predict(self, index: pd.Index, level: float | None = None) -> pd.DataFrame:
        with _quiet(self.seed):
            model, frame = _load(self._saved), self._times(index)
            model.uncertainty_samples, model.interval_width = (1000, level) if level else (0, 0.8)
            return model.predict(frame).iloc[frame["ds"].argsort(kind="stable").argsort()]

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        return self._predict(self._fitted().index)["yhat"].to_numpy() if len(y) else y

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        return np.asarray(self._ahead(steps, None)["yhat"])

    def _interval(self, y: Floats, steps: int, exog: Floats | None, level: float) -> Floats:
        return np.asarray(self._ahead(steps, level)[_BANDS]).T

    def _rolling(
        self, y: pd.Series, exog: pd.DataFrame | None, cuts: Ints, steps: int, level: float
    ) -> Iterator[Floats]:
        """The curve does not depend on the origin, so one slow call of prophet serves them all."""
        first, stop = len(self._fitted()), cuts[-1] + steps
        curve = self._predict(_clock(y.index)[first:stop], level)[_BANDS].to_numpy()
        for cut in cuts - first:
            yield curve[cut : cut + steps]

    def _ahead(self, steps: int, level: float | None) -> pd.DataFrame:
        past = _clock(self._fitted().index)
        index = future_index(past, steps)
        # Prophet's trend grows uncertain row by row, so it must be given every row since the fit.
        since = past[(self._times(past)["ds"] > self._end).to_numpy()] if level else past[:0]
        return self._predict(since.append(index) if len(since) else index, level).iloc[-steps:]


def _stamps(index: pd.Index) -> pd.DatetimeIndex | None:
    """The labels by the wall clock, if they are times."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex) or index.inferred_type == "date":
        return pd.DatetimeIndex(index).tz_localize(None)
    return None


def _clock(index: pd.Index) -> pd.Index:
    """The labels if they measure time, and otherwise the rows' positions."""
    rising = index.dtype.kind in "fm" and index.is_monotonic_increasing
    if rising or index.dtype.kind in "iu" or _stamps(index) is not None:
        return index
    return pd.RangeIndex(len(index))


def _numbers(index: pd.Index) -> Floats:
    """The times of a series that has no timestamps."""
    clock = _clock(index)
    return np.asarray(clock.total_seconds() if clock.dtype.kind == "m" else clock, float)


def _days(times: pd.Series, period: float) -> float:
    """How long `period` rows last on the calendar: five trading days take a week."""
    rows = min(round(period), len(times) - 1)
    days = float(times.diff(rows).median() / pd.Timedelta(days=1)) * period / rows
    if not days:
        raise ValueError("y repeats its labels, so period has no length. Keep one row a label.")
    return 365.25 if 365 <= days <= 366 and times.diff().median().days > 1 else days


@lru_cache(maxsize=8)
def _load(saved: str) -> Any:
    from prophet.serialize import model_from_json

    return model_from_json(saved)


@contextmanager
def _quiet(seed: int) -> Iterator[Any]:
    """Import prophet without its chatter, and lend it the global random state."""
    loggers = [
        logging.getLogger(name)
        for name in ("prophet", "prophet.plot", "prophet.models", "cmdstanpy")
    ]
    with _LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # prophet's own use of pandas
        warnings.filterwarnings("ignore", "IProgress not found")  # its progress bar, in a notebook
        state, before = np.random.get_state(), [logger.disabled for logger in loggers]  # noqa: NPY002
        try:
            for logger in loggers:
                logger.disabled = True
            np.random.seed(seed)  # noqa: NPY002
            import prophet.serialize  # slow to import

            yield prophet
        finally:
            np.random.set_state(state)  # noqa: NPY002
            for logger, disabled in zip(loggers, before, strict=True):
                logger.disabled = disabled
