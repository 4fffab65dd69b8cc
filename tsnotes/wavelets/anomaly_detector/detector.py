"""`AnomalyDetector`: one alarm for each unusual event in any stream."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.base import OnlineMethod
from tsnotes.core.clock import times as clock
from tsnotes.core.tables import Bools, Data, Floats, Ints, as_series
from tsnotes.wavelets.anomaly_detector import alarms, channels, contexts, records
from tsnotes.wavelets.streams.base import one_value

_BATCH = 1024  # rows that pass through each stage together, while they are in the cache
_KINDS = pd.CategoricalDtype(list(alarms.KINDS))
_Seen = tuple[Floats, Floats, Ints, Bools, Ints]


class Finding(NamedTuple):
    """What `AnomalyDetector` says of one row; the columns of its `run`."""

    score: float
    alarm: bool
    scale: int
    kind: str | None


class _State(NamedTuple):
    contexts: contexts.State
    channels: channels.State
    records: records.State
    alarms: alarms.State
    missed: Ints  # the missing rows since the last value


class AnomalyDetector(OnlineMethod):
    """Report what a stream has not done before, with no labels, no fitting and no settings.

    Each value is compared with what is usual: lately, at its time of day, or at its time of the
    week, whichever has fitted best. Haar sums of the difference, over 1 to 64 rows, are each held
    against their own past records. For each row it gives:

    - ``score``, which is above 1 while anything is beyond its limit, and 0 in the first 64 rows;
    - ``alarm``, true on the one row where an event opens;
    - ``scale``, the rows over which the event stands out most, and ``kind``: spike, level shift,
      louder, quieter, frozen, wrong for the time of day, or wrong for the day of the week.

    The last two are filled until the event has been quiet for 24 rows, and are 0 and missing
    otherwise. They are revised as it unfolds: on its first row, a sudden level shift is a spike.

    It remembers about 8,000 rows, or 16 days if that is longer. What has happened three times in
    that span is becoming normal. A missing value is skipped, and has a score of NaN. Rows are taken
    in the order given, so times may be irregular, repeat, or step back. Zoned times are read by
    their wall clock.

    Examples
    --------
    >>> times = pd.date_range("2024-01-01", periods=1000, freq="h")
    >>> load = pd.Series(np.where(times.hour < 8, 10.0, 50.0), times)
    >>> load += np.random.default_rng(0).normal(size=1000)
    >>> load["2024-02-05 08:00":"2024-02-05 12:00"] -= 40  # the morning starts late
    >>> found = AnomalyDetector().run(load)
    >>> found.loc[found["alarm"], ["scale", "kind"]]
                         scale                       kind
    2024-02-05 08:00:00      1  wrong for the time of day
    """

    def __init__(self) -> None:
        parts = contexts.new_state(), channels.new_state(), records.new_state(), alarms.new_state()
        self._state = _State(*parts, np.zeros(1, np.int64))

    def update(self, row: Any, time: Any = None) -> Finding:
        """Take one value, and report on it.

        Parameters
        ----------
        row : number
            The value; NaN if it is missing.
        time : Timestamp, datetime or str, optional
            When it was observed. By default, the date that names `row` if that is a table's row.
        """
        values, index = one_value(row, time)
        score, alarm, scale, kind = (column.item() for column in self._feed(values, _ticks(index)))
        return Finding(score, alarm, scale, alarms.KINDS[kind] if kind >= 0 else None)

    def run(self, data: Data) -> pd.DataFrame:
        """Take many values, and return the report on each."""
        series = as_series(data, "data", strays=True)
        columns = self._feed(series.to_numpy(), _ticks(series.index))
        columns[-1] = pd.Categorical.from_codes(columns[-1], dtype=_KINDS)
        named = dict(zip(Finding._fields, columns, strict=True))
        return pd.DataFrame(named, series.index, copy=False)

    def scalogram(self, data: Data) -> pd.DataFrame:
        """The score that `run` would give each row, scale by scale. The detector is not changed.

        There is a column for each scale, from 1 to 64 rows, and a row's score is its largest.
        """
        series = as_series(data, "data", strays=True)
        scales, state = np.unique(channels.SCALE), deepcopy(self._state)
        out = np.full((len(series), len(scales)), np.nan)
        for rows, (scores, *_, best) in _stages(series.to_numpy(), _ticks(series.index), state):
            counted = (channels.CONTEXT == channels.ANY) | (best[:, None] == channels.CONTEXT)
            sizes = np.abs(scores) * (counted & (channels.MEASURE != channels.VALUE))
            out[rows] = np.stack([sizes[:, s == channels.SCALE].max(axis=1) for s in scales], 1)
        return pd.DataFrame(out, series.index, pd.Index(scales, name="scale"))

    def _feed(self, values: Floats, ticks: Ints) -> list[Any]:
        blanks = (np.nan, np.float64), (False, bool), (0, np.int16), (-1, np.int8)
        columns = [np.full(len(values), *blank) for blank in blanks]
        # An interruption must not leave the stages at different rows.
        state = deepcopy(self._state) if len(values) > _BATCH else self._state
        for rows, seen in _stages(values, ticks, state):
            for column, found in zip(columns, alarms.follow(*seen, state.alarms), strict=True):
                column[rows] = found
        self._state = state
        return columns


def _stages(values: Floats, ticks: Ints, state: _State) -> Iterator[tuple[Ints, _Seen]]:
    """For each batch: its rows that have a value, and all that `alarms` needs to know of them."""
    for start in range(0, len(values), _BATCH):
        part = values[start : start + _BATCH]
        known = np.flatnonzero(~np.isnan(part))
        edges = np.concatenate([-1 - state.missed, known, [len(part)]])
        skips, rows = edges[1:] - edges[:-1] - 1, start + known
        state.missed[0], part, when = skips[-1], part[known], ticks[rows]
        departures, best = contexts.depart(part, when, state.contexts)
        measured, repeats = channels.measure(part, when, skips[:-1], departures, state.channels)
        scores, still = records.score(measured, repeats, when, state.records)
        yield rows, (scores, measured, repeats, still, best)


def _ticks(index: pd.Index) -> Ints:
    """The wall clock's microseconds."""
    times = clock.dates(index)
    if times is None:
        return np.broadcast_to(contexts.UNDATED, len(index))
    return clock.ticks(clock.wall(times))
