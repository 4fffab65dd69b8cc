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
from tsnotes.core.clock.future import future_index
from tsnotes.core.clock.times import dates, wall
from tsnotes.core.lags import input_names
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats, Ints
from tsnotes.statistical.model import Model, require_variation

_BANDS = ["yhat", "yhat_lower", "yhat_upper"]
_LOCK = threading.Lock()
_START = pd.Timestamp("1900-01-01")
_YEARS = 1680, 2200  # prophet keeps dates as nanoseconds, which reach a little further than this
_LONGEST = 290  # years; and so does a span of them
_YEAR = 365.2425 * 86_400  # seconds
_CYCLE_YEARS = 400  # after which the calendar repeats
_CYCLE_DAYS = 146_097
_YEARLY_HARMONICS = 10  # prophet's default
_YEARLY_SPAN = pd.Timedelta(days=730)  # from which prophet fits a yearly season
_LIMITS = ("cap", "floor")
_MODES = ("seasonality_mode", "holidays_mode")


class Prophet(Model):
    """A curve of time: a bending trend plus seasons (equation 4.27), fitted by the prophet package.

    `one_step` knows only the timestamps. It returns the fitted curve at each one, and never looks
    at the values of the series that it is given. On the fitted rows that is hindsight, and on later
    rows it is a forecast from the end of the fit, however far back that is. Refit to let it learn.

    Forecasts fall only on the days and hours that the data has. Without timestamps, the rows'
    numbers are the time, and only `period` gives a season. The likelihood is that of the residuals,
    with every coefficient counted although most are shrunk; there are no standard errors.

    The yearly season has at most half as many harmonics as a year has rows: six for months, and
    none for years. The package's own ten overfit such data.

    Each column of ``exog`` is a regressor, whose value in a row must be known in advance. Columns
    called ``cap`` and ``floor`` are instead the moving limits of logistic growth, as in prophet.

    Dates that prophet cannot hold are moved by a multiple of 400 years, after which the calendar
    repeats. A series that still does not fit is timed by its rows, with a yearly season alone.

    Parameters
    ----------
    period : float, optional
        One more season, in rows. Daily, weekly and yearly ones are added if the dates allow.
    seed : int
        Seeds the fit and the simulated intervals.
    options : dict, optional
        Keywords for ``prophet.Prophet``, such as ``holidays`` or ``seasonality_mode``.
    capacity : float, optional
        A fixed level that the trend approaches. It makes the growth logistic.
    inputs : bool
        Whether to take ``exog``. With False, a backtest gives its inputs to other models only.
    """

    takes_exog = "optional"
    _shift: int  # years
    _squeezed: bool
    _shown_if_set = ("capacity", "inputs")
    _stored = Fields(
        saved="_saved",
        end="_end",
        dated="_dated",
        shift="_shift",
        squeezed="_squeezed",
        origin="_origin",
        pace="_pace",
    )

    def __init__(
        self,
        period: float | None = None,
        *,
        seed: int = 0,
        options: dict[str, Any] | None = None,
        capacity: float | None = None,
        inputs: bool = True,
    ) -> None:
        self.period = None if period is None else checks.number("period", period, 2)
        self.seed = checks.integer("seed", seed, 0)
        self.options = options
        self.capacity = None if capacity is None else checks.number("capacity", capacity, -np.inf)
        self.inputs = checks.choice("inputs", inputs, (True, False))
        if not inputs:
            self.takes_exog = "no"

    def _shortest(self) -> int:
        return 10

    def _times(self, index: pd.Index) -> pd.DatetimeIndex:
        """These labels on the clock that prophet is shown."""
        times = _stamps(index)
        if (times is not None) != self._dated:
            had = "timestamps" if self._dated else "no timestamps"
            raise ValueError(f"{self!r} was fitted to a series with {had}. Pass one of that kind.")
        if times is None or self._squeezed:
            return _START + pd.to_timedelta((_numbers(index) - self._origin) / self._pace, "h")
        if self._shift:
            days = self._shift // _CYCLE_YEARS * _CYCLE_DAYS
            return times.as_unit("us") + np.timedelta64(days, "D")
        return times

    def _set_clock(self, index: pd.Index) -> None:
        times = _stamps(index)
        numbers = _numbers(index)
        self._dated = times is not None
        self._shift = 0
        self._squeezed = False
        self._origin = float(numbers[0])
        self._pace = float(np.median(np.diff(numbers))) or 1.0
        if times is not None:
            first = times[0].year
            last = times[-1].year
            if first < _YEARS[0] or last > _YEARS[1]:
                self._shift = -((first - _YEARS[0]) // _CYCLE_YEARS) * _CYCLE_YEARS
            self._squeezed = last + self._shift > _YEARS[1] or last - first > _LONGEST

    def _frame(self, index: pd.Index, exog: Floats | None) -> pd.DataFrame:
        """Prophet's frame for these labels. Regressors are renamed, as it reserves names."""
        frame = pd.DataFrame({"ds": self._times(index)})
        if self.capacity is not None:
            frame["cap"] = self.capacity
        if exog is not None:
            for place, name in enumerate(self._input_names):
                frame[name if name in _LIMITS else f"input {place}"] = np.asarray(exog)[:, place]
        return frame

    def _settings(self, frame: pd.DataFrame) -> dict[str, Any]:
        """The keywords of ``prophet.Prophet``."""
        y = frame["y"]
        settings = dict[str, Any](growth="logistic" if "cap" in frame else "linear")
        options = {key: _plain(value) for key, value in (self.options or {}).items()}
        # Prophet divides by the largest value, and then cannot resolve a relatively tiny movement.
        # Taking the least value off first mends that, where nothing is measured from zero.
        tiny = np.ptp(y) < 1e-3 * y.abs().max()
        shiftable = "cap" not in frame and "multiplicative" not in map(options.get, _MODES)
        settings["scaling"] = "minmax" if tiny and shiftable else "absmax"
        if self._squeezed or not self._dated:
            settings |= {f"{name}_seasonality": False for name in ("daily", "weekly", "yearly")}
        elif frame["ds"].max() - frame["ds"].min() >= _YEARLY_SPAN:
            settings["yearly_seasonality"] = self._yearly_harmonics()
        settings |= options
        if (settings["growth"] == "logistic") != ("cap" in frame):
            raise ValueError(
                "Logistic growth and a capacity go together. Pass capacity, or a column of exog "
                "called cap, and leave growth out of options."
            )
        if "cap" in frame and (frame["cap"] <= frame.get("floor", 0)).any():
            raise ValueError("capacity must be above the floor, which is 0 unless exog has one.")
        if self._shift or self._squeezed:
            if (days := settings.get("holidays")) is not None:
                settings["holidays"] = days.assign(ds=self._times(pd.DatetimeIndex(days["ds"])))
            if (days := settings.get("changepoints")) is not None:
                settings["changepoints"] = self._times(pd.DatetimeIndex(days))
        return settings

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        require_variation(y)
        index = self._fitted().index
        self._set_clock(index)
        frame = self._frame(index, exog).assign(y=y)
        regressors = {
            f"input {place}": name
            for place, name in enumerate(input_names(self._input_names, [0]))
            if f"input {place}" in frame
        }
        with _quiet(self.seed) as prophet:
            model = prophet.Prophet(**self._settings(frame))
            self._add_seasons(model, frame["ds"])
            for name in regressors:
                model.add_regressor(name)
            model.fit(frame, seed=self.seed)
            self._saved = prophet.serialize.model_to_json(model)  # prophet's own lasting format
        self._end = frame["ds"].max()
        self._record_curve(model, self._predict(index, exog), regressors, y)

    def _add_seasons(self, model: Any, times: pd.Series) -> None:
        """Add the season of `period`, and the year of a series that is timed by its rows."""
        if self.period:
            harmonics = max(min(int(self.period // 2), 5), 1)
            model.add_seasonality("period", _days(times, self.period), harmonics)
        if self._squeezed and (harmonics := self._yearly_harmonics()):
            model.add_seasonality("yearly", _YEAR / self._pace / 24, harmonics)  # an hour a row

    def _yearly_harmonics(self) -> int:
        """As many as the rows of a year can show. More would fit the noise to the leap days."""
        return min(round(_YEAR / abs(self._pace)) // 2, _YEARLY_HARMONICS)

    def _record_curve(
        self, model: Any, curve: pd.DataFrame, regressors: dict[str, str], y: Floats
    ) -> None:
        """Store the fit: the trend's end, and the range of each season and regressor."""
        slope = np.diff(curve["trend"].iloc[-2:]).item()
        parts = {name: f"{name} season" for name in model.seasonalities} | regressors
        sizes = {f"{title}, range": np.ptp(curve[name]) for name, title in parts.items()}
        values = {"last trend": curve["trend"].iloc[-1], "its last step": slope, **sizes}
        count = 2 + model.params["delta"].size + model.params["beta"].size
        residuals = y - curve["yhat"].to_numpy()
        self._record(values, list(values.values()), np.nan, residuals, parameters=count)

    def _predict(
        self, index: pd.Index, exog: Floats | None, level: float | None = None
    ) -> pd.DataFrame:
        with _quiet(self.seed):
            model = _load(self._saved)
            frame = self._frame(index, exog)
            model.uncertainty_samples = 1000 if level else 0
            model.interval_width = level or 0.8
            ranks = frame["ds"].argsort(kind="stable").argsort()  # prophet sorts the rows by time
            return model.predict(frame).iloc[ranks]

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        return self._predict(self._fitted().index, exog)["yhat"].to_numpy() if len(y) else y

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        return np.asarray(self._ahead(steps, exog, None)["yhat"])

    def _interval(self, y: Floats, steps: int, exog: Floats | None, level: float) -> Floats:
        return np.asarray(self._ahead(steps, exog, level)[_BANDS]).T

    def _rolling(
        self, y: pd.Series, exog: pd.DataFrame | None, cuts: Ints, steps: int, level: float
    ) -> Iterator[Floats]:
        """The curve does not depend on the origin, so one slow call of prophet serves them all."""
        first = len(self._fitted())
        rows = slice(first, cuts[-1] + steps)
        inputs = self._inputs(None if exog is None else exog.iloc[rows])
        curve = self._predict(_clock(y.index)[rows], inputs, level)[_BANDS].to_numpy()
        for cut in cuts - first:
            yield curve[cut : cut + steps]

    def _ahead(self, steps: int, exog: Floats | None, level: float | None) -> pd.DataFrame:
        past = _clock(self._fitted().index)
        index = future_index(past, steps)
        # Prophet's trend grows uncertain row by row, so it must be given every row since the fit.
        since = past[self._times(past) > self._end] if level else past[:0]
        index = since.append(index) if len(since) else index
        inputs = None if exog is None else exog[-len(index) :]
        return self._predict(index, inputs, level).iloc[-steps:]


def _plain(value: Any) -> Any:
    """A NumPy number as Python's, since prophet writes its settings as JSON."""
    return value.item() if isinstance(value, np.generic) else value


def _stamps(index: pd.Index) -> pd.DatetimeIndex | None:
    """The labels by the wall clock, if they are times."""
    return None if (times := dates(index)) is None else wall(times)


def _clock(index: pd.Index) -> pd.Index:
    """The labels if they measure time, and otherwise the rows' positions."""
    rising = index.dtype.kind in "fm" and index.is_monotonic_increasing
    if rising or index.dtype.kind in "iu" or _stamps(index) is not None:
        return index
    return pd.RangeIndex(len(index))


def _numbers(index: pd.Index) -> Floats:
    """The labels as numbers; timestamps are counted in seconds."""
    if (times := _stamps(index)) is not None:
        return np.asarray(times.as_unit("ms").asi8 / 1000, float)
    clock = _clock(index)
    return np.asarray(clock.total_seconds() if clock.dtype.kind == "m" else clock, float)


def _days(times: pd.Series, period: float) -> float:
    """How long `period` rows last on the calendar: five trading days take a week."""
    rows = min(round(period), len(times) - 1)
    days = float(times.diff(rows).median() / pd.Timedelta(days=1)) * period / rows
    if not days:
        raise ValueError("y repeats its labels, so period has no length. Keep one row a label.")
    is_year_of_long_steps = 365 <= days <= 366 and times.diff().median().days > 1
    return 365.25 if is_year_of_long_steps else days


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
        state = np.random.get_state()  # noqa: NPY002
        before = [logger.disabled for logger in loggers]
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
