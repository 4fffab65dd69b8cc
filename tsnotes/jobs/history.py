"""The latest readings of a log, so that a scheduled job can tell which ones are new."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import zones
from tsnotes.core.display import counted
from tsnotes.core.tables import Ints
from tsnotes.reading.problems import warn

_MOST_ROWS, _FEWEST_ROWS, _MOST_CELLS = 20_000, 100, 1_000_000
#: A leap in time is this many times the longest gap before it. It is believed once it has so many
#: rows beyond it, unless it lands in the future.
_LEAP, _WITNESSES = 10, 3
_MOST_UNDONE = 100  # rows beyond a leap that later ones can still disprove


@dataclass
class History:
    """The `recent` readings, which are all that have come `since` a row, or else ever.

    Of earlier rows, `older` has a first and a last one, and each series' count of readings between.
    Rows beyond a leap in time are set `aside`, and those times that the log has come back from are
    `disproved`. `offset` is the log's latest, in minutes from UTC; it is `mixed` if some lack one.
    """

    recent: Any = None
    since: Any = None
    older: tuple[Any, Any, pd.Series] | None = None
    aside: Any = None
    disproved: Any = None
    offset: int | None = None
    mixed: bool = False

    @property
    def newest(self) -> Any:
        """The label of the last row, or None."""
        return None if self.recent is None else self.recent.index[-1]

    def on_same_clock(self, frame: pd.DataFrame, own: Any) -> pd.DataFrame:
        """The rows of a file with its `own` clock, with the kind of times that earlier ones had."""
        dated = isinstance(frame.index, pd.DatetimeIndex)
        if self.recent is not None and dated != isinstance(self.newest, pd.Timestamp):
            raise ValueError(
                f"This file has {'times' if dated else 'no times'}, unlike the one that the state "
                "file has followed. Give it a --state of its own."
            )
        if not dated:
            return frame
        zone, had = frame.index.tz, (frame.index if self.recent is None else self.newest).tz
        if zone and had:
            self.offset = int(zones.offsets(frame.index[-1:], own)[0])
            return self._second_pass(frame.tz_convert(had))
        if not zone and not had:
            return frame
        if self.offset is None:
            self.offset = int(zones.offsets(frame.index[:1], own)[0]) if zone else 0
        clock = zones.fixed(self.offset)
        which = "earlier" if zone else "new"
        if not self.mixed:
            warn(
                f"Only the {'new' if zone else 'earlier'} times have an offset, so the {which} "
                f"ones are taken to be in {clock}. To follow summer time, start a new --state "
                "with --zone."
            )
        self.mixed = True
        if zone:
            return frame.tz_convert(clock).tz_localize(None)
        return frame.tz_localize(clock).tz_convert(had)

    def go_back(self, frame: pd.DataFrame) -> Any:
        """Undo a recent leap if some of these rows fall within it. Return the last time kept."""
        if not isinstance(self.newest, pd.Timestamp):
            return None
        known = self.recent.index
        leaps = _leaps(known)
        unseen = known.searchsorted(frame.index.difference(known))
        filled = leaps[np.isin(leaps, unseen) & (len(known) - leaps <= _MOST_UNDONE)]
        if not len(filled):
            return None
        row = filled[0]
        warn(
            f"Rows have come for the gap after {known[row - 1]}, so the job goes back there. Those "
            f"from {known[row]} on may have been misdated; if not, they may be judged twice."
        )
        self.recent, self.disproved = self.recent.iloc[:row], known[row:]
        return self.newest

    def add(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Take in some rows, oldest first. Return their readings that are new, or have changed."""
        frame = self._believed(frame)
        if self.recent is None:
            self.recent = frame
            return frame
        self._count_older(frame)
        frame = frame if self.since is None else frame[frame.index >= self.since]
        before = self.recent.reindex(index=frame.index, columns=frame.columns)
        both = self.recent.reindex(
            index=self.recent.index.union(frame.index).rename(frame.index.name),
            columns=self.recent.columns.union(frame.columns, sort=False),
        )
        self.recent = both.mask((now := frame.reindex_like(both)).notna(), now)
        return frame.mask(frame == before)

    def forget(self, frame: pd.DataFrame, names: list[str], needed: Any) -> None:
        """Keep the last rows of some series, and all from the `needed` one. `frame` was added."""
        most = np.clip(_MOST_CELLS // max(len(names), 1), _FEWEST_ROWS, _MOST_ROWS)
        first = min(len(self.recent) - most, self.recent.index.searchsorted(needed))
        self.recent = self.recent.iloc[max(first, 0) :].reindex(columns=names)
        self.since = self.recent.index[0] if first > 0 else self.since
        if self.since is not None and len(gone := frame[frame.index < self.since]):
            self.older = gone.index[0], gone.index[-1], gone.reindex(columns=names).count()

    def _count_older(self, frame: pd.DataFrame) -> None:
        if self.older:
            first, last, counts = self.older
            if more := int((frame.loc[first:last].count() - counts).clip(lower=0).sum()):
                warn(f"Skipped {counted(more, 'reading')} that came late, from {first} to {last}.")

    def _believed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows before a leap in time, which may be a mistyped date. The others wait."""
        if not isinstance(frame.index, pd.DatetimeIndex):
            return frame
        known = frame.index[:0] if self.recent is None else self.recent.index
        if self.aside is not None and self.aside.index[0] < frame.index[0]:  # the file has moved on
            frame = frame.combine_first(self.aside)
        times, told, self.aside = known.union(frame.index), self.aside, None
        witnesses = times if self.disproved is None else times[~times.isin(self.disproved)]
        future = tomorrow(times.tz)
        for row in _leaps(times):
            few = (witnesses >= times[row]).sum() < _WITNESSES
            doubted = few or times[row - 1] < future < times[row]
            if doubted and (self.recent is None or times[row] > self.newest):
                frame, self.aside = frame[frame.index < times[row]], frame.loc[times[row] :]
                if told is None or not told.index.equals(self.aside.index):
                    warn(
                        f"Set aside {counted(len(self.aside), 'row')} from {times[row]} on, as too "
                        f"far after {times[row - 1]}. If that time is right, later rows will bear "
                        "it out."
                    )
                break
        return frame

    def _second_pass(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A file that begins in the hour that autumn repeats cannot say in which pass; we can."""
        later = frame.index + pd.Timedelta(hours=1)
        twice = later.tz_localize(None) == frame.index.tz_localize(None)
        if self.recent is None or not twice[0] or frame.index[0] > self.newest:
            return frame
        copy = frame[:1].eq(self.recent.reindex_like(frame[:1])).sum(axis=None)
        if 2 * copy > frame[:1].count().sum() or later[twice].isin(frame.index).any():
            return frame
        return frame.set_axis(frame.index.where(~twice, later)).sort_index()


def without_strays(frame: pd.DataFrame) -> pd.DataFrame:
    """Without first rows that lie a leap before the rest. They would make such gaps seem usual."""
    if not isinstance(frame.index, pd.DatetimeIndex):
        return frame
    early = len(frame) - _leaps(frame.index[::-1])
    if count := int(early[early < _WITNESSES].max(initial=0)):
        warn(
            f"Left out {counted(count, 'row')} from {frame.index[0]} on, as too far before "
            f"{frame.index[count]}. Is that date mistyped?"
        )
    return frame.iloc[count:]


def tomorrow(zone: Any) -> pd.Timestamp:
    """A time that no reading can have yet, whatever clock the log keeps."""
    return pd.Timestamp.now(zone) + pd.Timedelta(days=1)


def _leaps(times: pd.DatetimeIndex) -> Ints:
    """The rows that come after a leap."""
    gaps = np.abs(np.diff(times.asi8)).astype(float)
    rows = np.flatnonzero(gaps[1:] > _LEAP * np.maximum.accumulate(gaps)[:-1]) + 2
    return rows[rows > 2 * _WITNESSES]
