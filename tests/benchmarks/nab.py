"""The Numenta Anomaly Benchmark (Lavin and Ahmad, 2015): its files, and the tally of each."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

_FALSE_ALARM = 0.11


class Labelled(NamedTuple):
    """A series, and the first and last row of each window in which an alarm is wanted."""

    series: pd.Series
    windows: list[tuple[int, int]]


def load(folder: Path) -> dict[str, Labelled]:
    """Every labelled file that a checkout of NAB has, by its name under ``data``."""
    labels = folder / "labels" / "combined_windows.json"
    if not labels.is_file():
        raise ValueError(f"{folder} is not a checkout of NAB: it lacks labels/{labels.name}.")
    corpus = {}
    for name, spans in sorted(json.loads(labels.read_text("utf-8")).items()):
        if (path := folder / "data" / name).is_file():
            series = pd.read_csv(path, index_col="timestamp", parse_dates=True)["value"]
            inside = (np.flatnonzero((series.index >= a) & (series.index <= b)) for a, b in spans)
            corpus[name] = Labelled(series, [(int(rows[0]), int(rows[-1])) for rows in inside])
    if not corpus:
        raise ValueError(f"{folder / 'data'} has none of the labelled files.")
    return corpus


def tally(alarms: Any, windows: list[tuple[int, int]]) -> dict[str, float]:
    """One file's ``points``, its ``windows``, those ``found``, and its ``false alarms``."""
    start = min(int(0.15 * len(alarms)), 750)
    rows, windows = np.flatnonzero(alarms), [(a, b) for a, b in windows if b >= start]
    rows, points, found = rows[rows >= start], 0.0, 0
    worth, false = np.full(len(rows), -1.0), np.ones(len(rows), bool)
    for a, b in sorted(windows):
        inside = (a <= rows) & (rows <= b)
        false, found = false & ~inside, found + bool(inside.any())
        first = rows[inside].min(initial=b)
        points += _sigmoid(-(b - first + 1) / (b - a + 1)) / _sigmoid(-1) if inside.any() else -1
        worth[rows > b] = _sigmoid((rows[rows > b] - b) / max(b - a, 1))
    points += _FALSE_ALARM * worth[false].sum()
    return {"points": points, "windows": len(windows), "found": found, "false alarms": false.sum()}


def by_file(corpus: Mapping[str, Labelled], alarms: Mapping[str, Any]) -> pd.DataFrame:
    """`tally` for each file."""
    rows = {name: tally(alarms[name], one.windows) for name, one in corpus.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("file")


def _sigmoid(x: Any) -> Any:
    return np.where(np.greater(x, 3), -1.0, 2 / (1 + np.exp(5 * np.minimum(x, 3))) - 1)
