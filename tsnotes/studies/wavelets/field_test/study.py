"""Real and planted events in the hourly series, and the detector's rules as a table."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import events as tracking
from tsnotes.core.tables import Floats
from tsnotes.studies.wavelets.field_test import rivals
from tsnotes.studies.wavelets.field_test.benchmarks import hits_at_k
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector import weights
from tsnotes.wavelets.anomaly_detector.rules import FIXED

#: The false alarms asked for on hourly rows: about nine a year.
RATE = 1e-3
_WEEK, _WARM, _LONGEST = 168, 6 * 168, 72
#: For each kind: its length in hours, and what it does to a series whose deviation is 1.
PLANTED: dict[str, tuple[int, Callable[[Floats, slice, np.random.Generator], Floats]]] = {
    "spike": (1, lambda y, at, _: y[at] + 2),
    "level shift": (72, lambda y, at, _: y[at] + 0.5),
    "louder": (48, lambda y, at, rng: y[at] + rng.normal(0, 0.5, 48)),
    "quieter": (72, lambda y, at, _: (y[at] + y[at].mean()) / 2),
    "frozen": (24, lambda y, at, _: np.full(24, y[at.start - 1])),
    "clock six hours late": (24, lambda y, at, _: y[at.start - 6 : at.stop - 6]),
}
_RIVALS: dict[str, Callable[[pd.Series], pd.Series]] = {
    "last five weeks": rivals.last_weeks,
    "last five weeks, smoothed": partial(rivals.last_weeks, smooth=12),
    "moving z-score": rivals.z_score,
    "raw value": rivals.raw_value,
    "the paper's score": rivals.paper,
}


def events(series: pd.Series) -> pd.DataFrame:
    """One row for each event that a new detector finds, with the ``row`` that it opens at."""
    found = tracking.events(AnomalyDetector(RATE).run(series, explain=True))
    found["row"] = series.index.searchsorted(found["start"])
    return found.set_index("start").rename_axis(series.index.name)


def planted(three: Mapping[str, pd.Series], count: int = 40) -> pd.DataFrame:
    """The share of planted events that each method finds while they last, by series and kind.

    Each is planted alone, at `count` random hours of each series. It counts only where no method
    had an alarm before it was planted.
    """
    rows, rng = [], np.random.default_rng(0)
    for title, series in three.items():
        series = series / series.std()
        limits, dated, undated, done = (
            _thresholds(series),
            AnomalyDetector(RATE),
            AnomalyDetector(RATE),
            0,
        )
        for start in np.sort(rng.integers(_WARM, len(series) - _LONGEST, count)):
            dated.run(series[done:start])
            undated.run(series[done:start].to_numpy())
            clean, done = series[: start + _LONGEST], start
            before = _alarms(clean, start, dated, undated, limits)
            for kind, (length, change) in PLANTED.items():
                if not before[:length].any(axis=None):
                    spoiled = clean[: start + length].copy()
                    spoiled.iloc[start:] = change(
                        clean.to_numpy(), slice(start, start + length), rng
                    )
                    found = _alarms(spoiled, start, dated, undated, limits).any()
                    rows += [(title, name, kind, hit) for name, hit in found.items()]
    table = pd.DataFrame(rows, columns=["series", "method", "kind", "found"])
    shares = table.pivot_table("found", ["series", "method"], "kind", sort=False)
    return shares[list(PLANTED)].rename_axis(columns=None)


def repeated(series: pd.Series, weeks: int) -> float:
    """The share of spikes that ours finds, if one is planted every so many weeks."""
    rows = np.arange(_WARM, len(series), weeks * _WEEK + 7)
    spoiled = series + 2 * series.std() * np.isin(np.arange(len(series)), rows)
    return float(np.isin(rows, events(spoiled)["row"]).mean())


def _thresholds(series: pd.Series) -> dict[str, float]:
    """For each rival, the threshold that gives it as many alarms as ours has on this series."""
    allowed, limits = (events(series)["row"] >= _WARM).sum(), {}
    for name, rule in _RIVALS.items():
        scores = rule(series)[_WARM:].dropna().to_numpy()
        falling = np.sort(scores)[::-1]
        limits[name] = max(next(t for t in falling if rivals.rested(scores, t).sum() >= allowed), 0)
    return limits


def _alarms(
    series: pd.Series,
    start: int,
    dated: AnomalyDetector,
    undated: AnomalyDetector,
    limits: dict[str, float],
) -> pd.DataFrame:
    """Every method's alarms from this row on. The two detectors have seen the rows before it."""
    alarms = {
        "AnomalyDetector": deepcopy(dated).run(series[start:])["alarm"],
        "AnomalyDetector, no timestamps": deepcopy(undated).run(series[start:].to_numpy())["alarm"],
    }
    for name, rule in _RIVALS.items():
        past = series if rule in (rivals.raw_value, rivals.paper) else series[-12 * _WEEK :]
        alarms[name] = rule(past)[start - len(series) :] > limits[name]
    return pd.DataFrame({name: np.asarray(found) for name, found in alarms.items()})


def with_planted(series: pd.Series, every: int) -> tuple[pd.Series, list[tuple[int, int]]]:
    """A series with an event of each kind in turn, and the rows that each takes, and a day more."""
    values, spans = (series / series.std()).to_numpy().copy(), []
    starts = range(_WARM, len(series) - 2 * _LONGEST, every + 7)
    for start, (length, change) in zip(starts, cycle(PLANTED.values())):
        at = slice(start, start + length)
        values[at] = change(values, at, np.random.default_rng(start))
        spans.append((start, start + length + 24))
    return pd.Series(values, series.index), spans


def precisions(
    three: Mapping[str, pd.Series], scorers: Mapping[str, Callable[[pd.Series], Any]]
) -> pd.DataFrame:
    """Each score's precision at k, in a year of each series `with_planted`."""
    rows = {}
    for title, series in three.items():
        spoiled, spans = with_planted(series[: 52 * _WEEK], 2 * _WEEK)
        right = {k: hits_at_k(score(spoiled), spans, 48, _WARM) for k, score in scorers.items()}
        rows[title] = pd.Series(right) / len(spans)
    return pd.DataFrame(rows)


def rules(largest: int = 3) -> pd.DataFrame:
    """Each rule's bias, its `largest` weights in words, and the count of its other weights."""
    listed: list[tuple[float, Any]] = [*weights.RULES, *FIXED]
    rows = {}
    for number, (bias, terms) in enumerate(listed, 1):
        ranked = sorted(terms.items(), key=lambda term: -term[1])
        words = [
            f"{weight:.1f} × {measure} ({scale}) / {summary}"
            for (measure, scale, summary), weight in ranked[:largest]
        ]
        label = f"{number}, by hand" if number > len(weights.RULES) else f"{number}"
        rows[label] = f"{bias:.1f}", " + ".join(words) or "none", f"{len(ranked[largest:])}"
    columns = ["bias", "largest terms", "other terms"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("rule")
