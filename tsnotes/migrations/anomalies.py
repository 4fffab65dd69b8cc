"""The `AnomalyDetector` of format 2, which held Haar sums against their own records.

It has no predictor to hand over. So a new detector is run over its last 128 values, and is lent
its records as peaks, until the new one has had the days, or the weeks, to learn the clock itself.
"""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

_DAY, _SLOTS = 86_400_000_000, 48
#: The old channels: the first sum of departures from the recent median, at scale 1; and the step.
_LATELY, _STEP = 0, 29
_RESIDUAL, _LEVEL = range(2)


class State(tuple[Any, ...]):
    """Stands for each of its five named tuples."""

    def __new__(cls, *parts: Any) -> Self:
        """From the fields, as a pickle passes them."""
        return super().__new__(cls, parts)


def upgrade(old: State, new: Any, channels: Sequence[tuple[int, int, int]]) -> Any:
    """Bring a `new` detector to where the `old` state was. `channels` are its measures."""
    (recent, _, visits, errors, _), (_, _, now), records, (_, event), _ = old
    rows, tick, pace = (int(now[name][0]) for name in ("rows", "tick", "pace"))
    dated = tick != np.iinfo(np.int64).min
    values = np.roll(recent, -rows)[len(recent) - min(rows, len(recent)) :]
    ticks = tick - pace * np.arange(len(values))[::-1]
    if rows:
        new.run(pd.Series(values, pd.DatetimeIndex(ticks.astype("M8[us]")) if dated else None))
    pauses, present = new._stages.pauses[0], new._stages.policy[0]
    # That tick was the wall clock's, so the time until the next row cannot be told from it.
    pauses["rows"], pauses["tick"] = rows, np.iinfo(np.int64).min
    if np.isfinite(twice := records[-1]["pause"][0]):
        pauses["longest_repeat"] = max(pauses["longest_repeat"], twice / 2)
    if dated:
        pauses["longest_silence"] += _longest_absence(visits) * _DAY / _SLOTS
    if event["quiet"][0] <= 24:  # it was open, and has been told
        present["open"], present["told"], present["calm"], present["smooth"] = True, True, 0, 0
        present["first"] = max(present["first"], event["peak"][0])
    if rows > len(recent):
        days = 15 if errors[2] < 0.9 * errors[:2].min() else 4
        _lend(records, new, channels, days * _DAY // pace if pace else 0)
    return new


def _longest_absence(visits: Any) -> int:
    """The most half hours on end that never had a row: of the week, if one has passed."""
    week = visits[_SLOTS:].max() > 1
    seen = np.flatnonzero(slots := visits[_SLOTS:] if week else visits[:_SLOTS])
    return int(np.diff([*seen, seen[0] + len(slots)]).max() - 1) if slots.max() > 1 else 0


def _lend(records: State, new: Any, channels: Sequence[tuple[int, int, int]], rows: int) -> None:
    """Put the old blocks where the ring of new ones will overwrite them after so many `rows`."""
    highs, lows, limits = records[0], records[1], new._stages.limits
    used = np.flatnonzero(np.isfinite(highs[:, _LATELY]))
    size, block = limits.blocks.shape[2], new._settings.block
    first = min(3 + max(rows // block, 32), size - len(used))
    for c, (measure, scale, side) in enumerate(channels):
        if measure <= _LEVEL:
            old = _LATELY + scale.bit_length() - 1
            peaks = side * (highs if side > 0 else lows)[used, old]
            if measure == _RESIDUAL:  # a smooth cycle is far better known than its range says
                peaks = np.minimum(peaks, np.maximum(highs, -lows)[used, _STEP])
            known = np.isfinite(peaks)
            limits.blocks[0, c, first + np.flatnonzero(known)] = peaks[known]
            limits.blocks[1, c, first + np.flatnonzero(known)] = 0.0
