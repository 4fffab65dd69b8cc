"""Labelled streams: UCR and WSD from CSTCloudOps/datasets, and NASA's from imperial-qore/TranAD."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit

SLACK = {"UCR": 100, "WSD": 15, "NASA": 50}


class Stream(NamedTuple):
    """A series, the row from which it is scored, and its events, each widened by the slack."""

    series: pd.Series
    start: int
    events: list[tuple[int, int]]
    slack: int


def load(folder: Path, name: str) -> Stream:
    """A stream such as "WSD/94", with its training part in front."""

    def joined(ending):
        return [
            np.load(folder / "UTS" / name / f"{part}{ending}.npy") for part in ("train", "test")
        ]

    (train, test), slack = joined(""), SLACK[name[:3]]
    times = (
        pd.to_datetime(np.concatenate(joined("_timestamp")), unit="s") if "WSD" in name else None
    )
    rows = len(train) + np.flatnonzero(np.load(folder / "UTS" / name / "test_label.npy"))
    return _stream(train, test, times, rows, slack)


def load_nasa(folder: Path) -> dict[str, Stream]:
    """The telemetry of SMAP and MSL, without its commands. P-2 is listed twice, and counts once."""
    folder, corpus = folder / "data" / "SMAP_MSL", {}
    labels = pd.read_csv(folder / "labeled_anomalies.csv").drop_duplicates("chan_id")
    for name, spans in zip(labels["chan_id"], labels["anomaly_sequences"], strict=True):
        train, test = (np.load(folder / part / f"{name}.npy")[:, 0] for part in ("train", "test"))
        rows = np.unique(np.concatenate([np.arange(a, b + 1) for a, b in json.loads(spans)]))
        corpus[f"NASA/{name}"] = _stream(train, test, None, len(train) + rows, SLACK["NASA"])
    return corpus


def _stream(train, test, times, rows, slack) -> Stream:
    """Labelled `rows` that are up to two slacks apart are one event."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 2 * slack) + 1)
    events = [(run[0] - slack, run[-1] + slack) for run in runs if len(run)]
    return Stream(pd.Series(np.r_[train, test], times, float), len(train), events, slack)


def tally(stream: Stream, alarms) -> dict[str, int]:
    """The ``events``, those ``found``, and the ``false alarms``."""
    rows = stream.start + np.flatnonzero(np.asarray(alarms)[stream.start :])
    inside = np.array([(a <= rows) & (rows <= b) for a, b in stream.events]).reshape(
        len(stream.events), len(rows)
    )
    found, false = inside.any(axis=1).sum(), (~inside.any(axis=0)).sum()
    return {"events": len(stream.events), "found": found, "false alarms": false}


def matrix_profile(series: pd.Series, window: int, history: int = 16384) -> pd.Series:
    """The z-normalised distance of each window from its nearest among so many before it.

    This is the left profile of stumpy's ``stumpi``, in a fraction of the time.
    """
    y = series - series.mean()
    mean, deviation = y.rolling(window).mean(), y.rolling(window).std(ddof=0)
    scale = (1 / deviation.where(deviation > 1e-7 * y.std())).fillna(0).to_numpy()
    best = _correlations(y.to_numpy(), mean.fillna(0).to_numpy(), scale, window, history)
    return pd.Series(np.sqrt(2 * window * np.maximum(1 - best, 0)), series.index)


@njit(fastmath={"reassoc", "contract"}, nogil=True)
def _correlations(y, mean, scale, window, history):
    best, sums, near = np.full(len(y), np.nan), np.zeros(history), -(-window // 4) + 1
    y, mean, scale = [np.concatenate((np.zeros(history + window), x)) for x in (y, mean, scale)]
    found = np.zeros(history)
    for t in range(history + window, len(y)):  # sums[j] pairs row t with row t - history + j
        first = t - history
        new, old, means, scales = y[first:], y[first - window :], mean[first:], scale[first:]
        a, b, m, s = y[t], y[t - window], mean[t], scale[t]
        for j in range(history - near + 1):
            sums[j] += a * new[j] - b * old[j]
            found[j] = 2 + (sums[j] / window - m * means[j]) * s * scales[j]
        if t >= history + 3 * window:
            most = np.int64(found.view(np.int64).max())  # positive floats sort as their bits do
            best[t - history - window] = most.view(np.float64) - 2 if s else 1.0
    return best
