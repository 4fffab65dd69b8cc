"""The detectors of ``tsnotes detect``: one for each series, tuned as the user says."""

import datetime
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.clock import zones
from tsnotes.jobs.periods import period
from tsnotes.reading.names import find_column
from tsnotes.wavelets import AnomalyDetector

#: The parameters that may differ by series, and how each is read.
_BY_SERIES: dict[str, Callable[[str], Any]] = {
    "false_alarms": float,
    "direction": str,
    "min_change": float,
    "wrap": float,
    "recurring": str,
}


@dataclass(frozen=True)
class Tuning:
    """The detectors' parameters as the user wrote them: VALUE for all series, or NAME=VALUE.

    `maintenance` has pairs of times or row numbers.
    """

    false_alarms: list[str]
    direction: list[str]
    min_change: list[str]
    wrap: list[str]
    recurring: list[str]
    maintenance: list[list[str]]

    def described(self) -> dict[str, str]:
        """Those that were given, as a report names them."""
        texts = {key.replace("_", " "): " and ".join(getattr(self, key)) for key in _BY_SERIES}
        texts["maintenance"] = " and ".join(" to ".join(pair) for pair in self.maintenance)
        return {name: text for name, text in texts.items() if text}

    def by_series(self, table: pd.DataFrame) -> dict[str, dict[str, Any]]:
        """The keywords of each series' detector. A series' own value overrules a shared one."""
        windows = [period(pair, table.index, "--maintenance") for pair in self.maintenance]
        shared = AnomalyDetector(maintenance=windows).get_params()
        params = {name: dict(shared) for name in table}
        for key in _BY_SERIES:
            for text in sorted(getattr(self, key), key=lambda text: "=" in text):
                name, _, value = text.rpartition("=")
                concerned = [find_column(table, name)] if name else list(params)
                for series in concerned:
                    params[series][key] = _parsed(key, value)
        return params


def _parsed(key: str, text: str) -> Any:
    try:
        return _BY_SERIES[key](text)
    except ValueError:
        raise ValueError(f"--{key.replace('_', '-')} needs a number, not {text!r}.") from None


@dataclass
class Watcher:
    """The detectors by series, and the clock that they keep.

    A file's times are shown in UTC, but its days follow its own `clock`. Only the changes of its
    offset matter, and stored detectors have learnt their days with those counted from `base`, the
    first offset seen.
    """

    detectors: dict[str, AnomalyDetector]
    clock: datetime.tzinfo = datetime.UTC
    base: int | None = None

    def set_up(self, table: pd.DataFrame, tuning: Tuning) -> None:
        """Give each series of `table` a detector, or adjust the one that it has."""
        for name, own in tuning.by_series(table).items():
            if name not in self.detectors:
                self.detectors[name] = AnomalyDetector(**own)
            elif self.detectors[name].get_params() != own:
                self.detectors[name].adjust(**own)

    def run(self, table: Mapping[str, pd.Series]) -> dict[str, pd.DataFrame]:
        """The outputs of each series that has rows."""
        outputs = {}
        for name, series in table.items():
            if len(series):
                parts = (self.detectors[name].run(p, explain=True) for p in self._by_clock(series))
                outputs[name] = _joined(list(parts), series)
        return outputs

    def scalogram(self, series: pd.Series) -> pd.DataFrame:
        """The scores that `run` would give, by scale. No detector is changed."""
        detector, pieces = deepcopy(self.detectors[str(series.name)]), []
        for part in self._by_clock(series):
            pieces.append(detector.scalogram(part))
            detector.run(part)
        return _joined(pieces, series)

    def _by_clock(self, rows: Any) -> Iterator[Any]:
        """The rows, cut where the clock changed, each part with its own offset."""
        if str(getattr(rows.index, "tz", None)) != "UTC" or rows.empty:
            yield rows
            return
        minutes = zones.offsets(rows.index, self.clock)
        self.base = int(minutes[0]) if self.base is None else self.base
        for first, stop in pairwise([0, *np.flatnonzero(np.diff(minutes)) + 1, len(rows)]):
            yield rows.iloc[first:stop].tz_convert(zones.fixed(minutes[first] - self.base))


def _joined(pieces: list[pd.DataFrame], rows: Any) -> pd.DataFrame:
    return pd.concat([piece.reset_index(drop=True) for piece in pieces]).set_axis(rows.index)
