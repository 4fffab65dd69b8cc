"""What both detectors share: one series in, a table of scores and alarms out."""

from abc import abstractmethod
from datetime import date
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from tsnotes.core.base import OnlineMethod
from tsnotes.core.clock import times as clock
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Data, Floats, as_row, as_series


class StreamDetector(OnlineMethod):
    """An online method that scores each sample of one series, and skips the missing ones."""

    _reading: ClassVar[Any]  # the named tuple of one sample's outputs
    _latest: int | None = None  # when the last sample came, if it had a timestamp
    _zoned: bool | None = None  # whether that timestamp had a time zone
    _just_fitted = False
    _stored = Fields(latest="_latest", zoned="_zoned", just_fitted="_just_fitted")

    def update(self, row: Any, time: Any = None) -> Any:
        """Take one value, and return its outputs as a named tuple.

        Parameters
        ----------
        row : number
            The value; NaN if it is missing.
        time : Timestamp, datetime or str, optional
            When it was observed. By default, the date that names `row` if that is a table's row.
        """
        columns = self._feed(*one_value(row, time), "row")
        return self._reading(*(column.item() for column in columns))

    def run(self, data: Data) -> pd.DataFrame:
        """Take many values, and return one row of outputs for each.

        `data` continues the stream, or the past that was given to `fit`. Straight after `fit` it
        may instead begin earlier, in which case the stream starts afresh with what was fitted.
        A missing value gets NaN and no alarm, as do the samples before the first full window.
        """
        series = as_series(data, "data")
        columns = self._feed(series.to_numpy(), series.index, "data")
        named = dict(zip(self._reading._fields, columns, strict=True))
        return pd.DataFrame(named, series.index, copy=False)

    def _feed(self, values: Floats, index: pd.Index, name: str) -> list[Any]:
        """The outputs for all the values. A missing one is skipped, and gets blanks."""
        present = ~np.isnan(values)
        if len(values) and present.all():
            return self._feed_present(values, index, name)
        outputs = [_blank(field, len(values)) for field in self._reading._fields]
        if present.any():
            columns = self._feed_present(values[present], index[present], name)
            for output, column in zip(outputs, columns, strict=True):
                output[present] = column
        return outputs

    def _feed_present(self, values: Floats, index: pd.Index, name: str) -> list[Any]:
        """The outputs for one or more values, of which none is missing."""
        times = clock.dates(index)
        self._check(values, index, name)
        zoned = latest = None
        if times is not None:
            zoned = times.tz is not None
            ends = clock.ticks(times[:: max(len(times) - 1, 1)])  # the first and the last
            self._join(index, int(ends[0]), zoned, name)
            latest = int(ends[-1])
        columns = self._advance(values, times)
        self._latest = latest
        self._zoned = zoned
        self._just_fitted = False
        return columns

    def _join(self, index: pd.Index, start: int, zoned: bool, name: str) -> None:
        """Refuse timestamps that cannot follow the stream's. Just after `fit`, they may go back."""
        if self._latest is None:
            return
        if self._zoned is not None and zoned != self._zoned:
            raise ValueError(
                f"{name} has {'a' if zoned else 'no'} time zone at {index[0]}, unlike the rows "
                "before it. Give all timestamps a time zone, or none, with .tz_localize()."
            )
        if start < self._latest:
            if not self._just_fitted:
                raise ValueError(
                    f"{name} goes back to {index[0]}, which this stream has passed. Pass only new "
                    "rows, or call restart()."
                )
            self.restart()

    @abstractmethod
    def _check(self, values: Floats, index: pd.Index, name: str) -> None:
        """Refuse what `_advance` could not take, before anything changes."""

    @abstractmethod
    def restart(self) -> None:
        """Forget the stream, and keep what was fitted."""

    @abstractmethod
    def _advance(self, values: Floats, times: pd.DatetimeIndex | None) -> list[Any]:
        """Take known values, and return one array for each output."""


def _blank(field: str, rows: int) -> Any:
    return np.zeros(rows, bool) if field == "alarm" else np.full(rows, np.nan)


def one_value(row: Any, time: Any) -> tuple[Floats, pd.Index]:
    """What `update` was given, as an array and an index of one. A table's row brings its date."""
    if time is None and isinstance(row, pd.Series) and isinstance(row.name, date | pd.Period):
        time = row.name
    values = as_row(row).values[0]
    if len(values) != 1:
        raise ValueError(f"row has {len(values)} values. Pass one, or call run().")
    return values, pd.RangeIndex(1) if time is None else clock.stamp(time)
