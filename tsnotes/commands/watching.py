"""The detectors of ``tsnotes detect``: one for each series, set up as the flags say."""

import datetime
import io
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.commands.periods import period
from tsnotes.reading.names import find_column
from tsnotes.reading.offsets import Offsets
from tsnotes.wavelets import AnomalyDetector

#: The parameters that may differ by series, and how each is read.
_BY_SERIES: dict[str, Callable[[str], Any]] = {
    "false_alarms": float,
    "direction": str,
    "min_change": float,
    "wrap": float,
    "recurring": str,
}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags that set up a detector."""
    about = "All but the last also take NAME=VALUE, for one series, and can be repeated."
    group = parser.add_argument_group("what to tell", about)
    for flag, value, about in (
        ("false-alarms", "RATE", "events a row on a healthy series, up to 0.01 (0.0001)"),
        ("direction", "SIDE", "up, down or both (both)"),
        ("min-change", "SIZE", "the smallest distance from the usual value that is worth telling"),
        ("wrap", "TURN", "the full turn of an angle, such as 360"),
        ("recurring", "WHAT", "alarm at each repeat of an outage, or learn it as normal (alarm)"),
    ):
        group.add_argument(f"--{flag}", action="append", default=[], metavar=value, help=about)
    about = "ISO times, or row numbers, between which rows neither alarm nor teach; repeatable"
    group.add_argument(
        "--maintenance", action="append", default=[], nargs=2, metavar=("START", "END"), help=about
    )


def given(arguments: Namespace) -> dict[str, str]:
    """The flags that were given, as a report names them."""
    texts = {key.replace("_", " "): " and ".join(getattr(arguments, key)) for key in _BY_SERIES}
    texts["maintenance"] = " and ".join(" to ".join(pair) for pair in arguments.maintenance)
    return {name: text for name, text in texts.items() if text}


def read_incidents(path: Path, table: pd.DataFrame) -> pd.DataFrame:
    """Past incidents, from a CSV file, in the terms of the `table` that they concern."""
    text = path.read_text("utf-8-sig", "replace")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        past = pd.read_csv(io.StringIO(text), sep=separator, dtype=str, skipinitialspace=True)
    except (pd.errors.EmptyDataError, pd.errors.ParserError):
        past = pd.DataFrame()
    past = past.rename(columns=lambda name: name.strip().lower())
    past = past.dropna(how="all").reset_index(drop=True)
    if "start" not in past or past["start"].hasnans:
        raise ValueError(
            f"{path} must be a CSV table whose first line names a filled column start."
        )
    ends = past.get("end", past["start"]).fillna(past["start"])
    pairs = [period(pair, table.index, str(path)) for pair in zip(past["start"], ends, strict=True)]
    found = pd.DataFrame(pairs, columns=["start", "end"], dtype=object)
    if "series" in past:
        found["series"] = past["series"].map(lambda name: find_column(table, name), "ignore")
    return found


@dataclass
class Watcher:
    """The detectors by series, and the clock that they keep.

    A file's times are shown in UTC, but its days follow its own `offsets`. Only their changes
    matter, so they are counted from `base`, the first one seen.
    """

    detectors: dict[str, AnomalyDetector]
    offsets: Offsets
    base: int | None = None

    def set_up(self, table: pd.DataFrame, arguments: Namespace) -> None:
        """Give each series of `table` a detector, with the parameters that the flags ask for."""
        windows = [period(pair, table.index, "--maintenance") for pair in arguments.maintenance]
        shared = AnomalyDetector(maintenance=windows).get_params()
        params = {name: dict(shared) for name in table}
        for key, parse in _BY_SERIES.items():
            for text in sorted(getattr(arguments, key), key=lambda text: "=" in text):
                name, _, value = text.rpartition("=")
                for one in [find_column(table, name)] if name else params:
                    try:
                        params[one][key] = parse(value)
                    except ValueError:
                        flag = key.replace("_", "-")
                        raise ValueError(f"--{flag} needs a number, not {value!r}.") from None
        for name, own in params.items():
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
        minutes = self.offsets.at(rows.index)
        self.base = int(minutes[0]) if self.base is None else self.base
        for first, stop in pairwise([0, *np.flatnonzero(np.diff(minutes)) + 1, len(rows)]):
            shift = datetime.timedelta(minutes=int(minutes[first]) - self.base)
            yield rows.iloc[first:stop].tz_convert(datetime.timezone(shift))


def _joined(pieces: list[pd.DataFrame], rows: Any) -> pd.DataFrame:
    return pd.concat([piece.reset_index(drop=True) for piece in pieces]).set_axis(rows.index)
