"""Real and planted events in the hourly series, and the recorded scores on NAB."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from tsnotes.core.events import across
from tsnotes.core.tables import Floats
from tsnotes.studies.wavelets.field_test import rivals
from tsnotes.wavelets import AnomalyDetector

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
    """One row for each event that a new detector finds."""
    found = across({series.name: AnomalyDetector().run(series, explain=True)})
    return found.set_index("start").rename_axis(series.index.name)


def planted(three: Mapping[str, pd.Series], count: int = 40) -> pd.DataFrame:
    """The share of planted events that each method finds while they last, by series and kind.

    Each is planted alone, at `count` random hours of each series. It counts only where no method
    had an alarm before it was planted.
    """
    rows, rng = [], np.random.default_rng(0)
    for title, series in three.items():
        series = series / series.std()
        limits, dated, undated, done = _thresholds(series), AnomalyDetector(), AnomalyDetector(), 0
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
        "ours, without times": deepcopy(undated).run(series[start:].to_numpy())["alarm"],
    }
    for name, rule in _RIVALS.items():
        past = series if rule in (rivals.raw_value, rivals.paper) else series[-12 * _WEEK :]
        alarms[name] = rule(past)[start - len(series) :] > limits[name]
    return pd.DataFrame({name: np.asarray(found) for name, found in alarms.items()})


def nab_record() -> pd.DataFrame:
    """Each method's tally on each file of NAB that the benchmark saw."""
    return pd.read_csv(Path(__file__).with_name("nab.csv"), index_col=["model", "file"])


def nab_score(tallies: pd.DataFrame) -> float:
    """The standard score of these files: 0 for silence, and 100 for perfection."""
    return float(50 * (tallies["points"].sum() / tallies["windows"].sum() + 1))


def nab_table(record: pd.DataFrame, draws: int = 2000) -> pd.DataFrame:
    """Each method's score, with a 90% interval from drawing the files again with replacement."""
    rows = {}
    for model, files in record.groupby("model", sort=False):
        picks = np.random.default_rng(0).integers(len(files), size=(draws, len(files)))
        points, windows = (files[c].to_numpy()[picks].sum(axis=1) for c in ("points", "windows"))
        low, high = np.quantile(50 * (points / windows + 1), [0.05, 0.95])
        rows[model] = {
            "score": nab_score(files),
            "90% interval": f"{low:.0f} to {high:.0f}",
            "windows found": int(files["found"].sum()),
            "false alarms": int(files["false alarms"].sum()),
        }
    return pd.DataFrame.from_dict(rows, orient="index")
