"""The parameters of each series' detector, as the flags of ``tsnotes detect`` give them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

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

    def by_series(self, names: list[str], index: pd.Index) -> dict[str, dict[str, Any]]:
        """The keywords of each series' detector. A series' own value overrules a shared one.

        Periods are read as labels of the `index`.
        """
        windows = [period(pair, index, "--maintenance") for pair in self.maintenance]
        shared = AnomalyDetector(maintenance=windows).get_params()
        params = {name: dict(shared) for name in names}
        for key in _BY_SERIES:
            for text in sorted(getattr(self, key), key=lambda text: "=" in text):
                name, _, value = text.rpartition("=")
                concerned = [find_column(names, name)] if name else list(params)
                for series in concerned:
                    params[series][key] = _parsed(key, value)
        return params


def _parsed(key: str, text: str) -> Any:
    try:
        return _BY_SERIES[key](text)
    except ValueError:
        raise ValueError(f"--{key.replace('_', '-')} needs a number, not {text!r}.") from None
