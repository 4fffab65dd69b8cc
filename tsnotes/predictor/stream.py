"""What the predictors share: rows in, forecasts of the same shape out."""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.base import OnlineMethod
from tsnotes.core.clock.future import future_index
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Data, Floats, Table, as_row, as_table, is_plain

_REMEMBERED_LABELS = 32  # enough to tell trading days from calendar days


class Intervals(NamedTuple):
    """Forecasts and the bounds of their prediction intervals, each shaped like the data."""

    forecast: Any
    lower: Any
    upper: Any


class StreamPredictor(OnlineMethod):
    """An online method whose output for a row is the forecast it had made of that row."""

    _recent: pd.Index | None = None
    _flat = False
    _stored = Fields(recent="_recent", flat="_flat")

    def update(self, row: Any) -> Any:
        """Take one row, and return the forecast of it that was made before it was seen.

        Parameters
        ----------
        row : Series, dict, array, list or number
            One value a series. A Series' name, if it has one, is the row's label.

        Returns
        -------
        Series, ndarray or float
            Shaped like `row`. For the next, unseen row, call `forecast`.
        """
        if self._is_ready_array(row):
            forecast = self._advance(row[None], None)[0, 0]
            self._recent = None
            return forecast
        table = as_row(row)
        named = getattr(row, "name", None) is not None
        return self._like_row(row, table, self._feed(table, "row", dated=named)[0, 0])

    def run(self, data: Data) -> Any:
        """Take many rows, and return the forecast of each that was made before it was seen.

        Parameters
        ----------
        data : DataFrame, Series, array or list
            Oldest row first. It continues whatever rows came before, so its dates may not go back.

        Returns
        -------
        DataFrame, Series or ndarray
            Shaped and labelled like `data`. The first `depth` rows of a series are NaN.
        """
        table = as_table(data)
        return table.like(self._feed(table, "data", dated=table.labelled)[0])

    def forecast(self, steps: int = 1) -> Any:
        """Forecast the next `steps` rows, feeding each forecast back in. Nothing is learned.

        Returns
        -------
        DataFrame, Series or ndarray
            A pandas object if the stream had labels. Its index continues the stream's, or
            counts the steps ahead if the last rows had no dates or numbers to continue.
        """
        steps = checks.integer("steps", steps)
        self._require_data()
        values = self._project(steps)
        if np.isnan(values[0]).all():
            raise ValueError(f"{self!r} has seen fewer rows than its depth. Pass more data first.")
        started = values[:, ~np.isnan(values[0])]
        if not is_plain(np.nan_to_num(started, nan=np.inf)):
            raise ValueError(f"The forecasts overflow within {steps} steps. Ask for fewer steps.")
        return self._label_future(values)

    def _like_row(self, row: Any, table: Table, forecast: Floats) -> Any:
        if table.labelled:
            return pd.Series(forecast, table.columns, name=getattr(row, "name", None))
        return float(forecast[0]) if table.flat else forecast

    def _require_data(self) -> int:
        if self._width is None:
            raise ValueError(f"{self!r} has seen no data. Call run() or update() first.")
        return self._width

    def _names(self) -> list[Any]:
        """The series' labels, or the paper's x1, x2, ... if they have none."""
        return self._columns or [f"x{i + 1}" for i in range(self._require_data())]

    def _label_future(self, values: Floats) -> Any:
        index = pd.RangeIndex(1, len(values) + 1, name="steps ahead")
        if self._recent is not None:
            future = future_index(self._recent.copy(deep=True), len(values))
            # Other labels are continued by position, which the latest few cannot tell.
            is_by_position = future.dtype.kind == "i" and self._recent.dtype.kind not in "iu"
            if not is_by_position:
                index = future
        columns = None if self._columns is None else pd.Index(self._columns)
        labelled = columns is not None or self._recent is not None
        return Table(values, index, columns, self._flat, labelled).like(values)

    def _is_ready_array(self, row: Any) -> bool:
        """Whether `row` can skip the general checks, which cost more than the step itself."""
        return (
            type(row) is np.ndarray
            and row.shape == (self._width,)
            and row.dtype == np.float64
            and row.flags.c_contiguous
            and is_plain(row)
        )

    def _feed(self, table: Table, name: str, *, dated: bool, bands: bool = False) -> Floats:
        """Advance over `table`; the result's last axis is in the table's own column order."""
        order = self._order(table, name)
        if not len(table.values):
            return np.empty((3 if bands else 1, *table.values.shape))
        values = table.values if order is None else np.ascontiguousarray(table.values[:, order])
        recent = _extend(self._recent, table.index, name) if dated else None
        result = self._advance(values, table.index, bands)
        self._remember(table)
        self._flat = table.flat
        self._recent = recent
        return result if order is None else result[:, :, np.argsort(order)]

    @abstractmethod
    def _advance(self, values: Floats, index: pd.Index | None, bands: bool = False) -> Floats:
        """Forecast and learn each row. Layer 0 holds the forecasts; `bands` adds the bounds."""

    @abstractmethod
    def _project(self, steps: int) -> Floats:
        """Forecast `steps` rows without changing the state."""


class IntervalPredictor(StreamPredictor):
    """A predictor whose forecasts come with prediction intervals."""

    def run_intervals(self, data: Data) -> Intervals:
        """Like `run`, and also return the bounds of each forecast's prediction interval.

        An interval widens after a miss and narrows after a hit, so over a long stream it covers
        `level` of the values whatever their distribution. Bounds are NaN until there has
        been an error to learn from.
        """
        table = as_table(data)
        layers = self._feed(table, "data", dated=table.labelled, bands=True)
        return Intervals(*map(table.like, layers))


def _extend(recent: pd.Index | None, index: pd.Index, name: str) -> pd.Index:
    """The latest labels once `index` has followed `recent`. Dates may not go back."""
    if isinstance(recent, pd.DatetimeIndex) and isinstance(index, pd.DatetimeIndex):
        if (recent.tz is None) != (index.tz is None):
            raise ValueError(
                f"{name} starts at {index[0]}, but this stream is at {recent[-1]}. Give all "
                "timestamps a time zone, or none, with .tz_localize()."
            )
        # A copy, since pandas caches inside an index that is read, and a refusal must leave none.
        recent = recent.copy(deep=True) if index.tz is None else recent.tz_convert(index.tz)
    elif recent is not None and recent.dtype != index.dtype:
        both_numeric = recent.dtype.kind in "iuf" and index.dtype.kind in "iuf"
        recent = recent if both_numeric else None
    # A row that came twice would be forecast by a model that has already learned it.
    if isinstance(recent, pd.DatetimeIndex | pd.PeriodIndex) and index[0] < recent[-1]:
        raise ValueError(
            f"{name} goes back to {index[0]}, which this stream has passed. Pass only new rows, "
            "or start a new predictor."
        )
    if recent is not None and len(index) < _REMEMBERED_LABELS:
        index = recent.append(index)
    return index[-_REMEMBERED_LABELS:].copy(deep=True)
