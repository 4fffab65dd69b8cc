"""Experiments that the paper did not run: the null, the leak, the boundary and HAR."""

import time
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats
from tsnotes.evaluation import auc, block_bootstrap, holm
from tsnotes.evaluation.ranking import weighted_auc
from tsnotes.studies.wavelets.study import WINDOWS, pairs
from tsnotes.wavelets import har, next_moves
from tsnotes.wavelets.dwt import tiles, transform
from tsnotes.wavelets.range_detector import WaveletDetector
from tsnotes.wavelets.scoring import scorecard

_RIVALS = ("context", "har")


def area(series: pd.Series, window: int, wavelet: str = "db2", mode: str = "symmetric") -> float:
    """The AUC of the paper's score over the whole series."""
    table = pairs(series, window, wavelet, mode)
    return auc(table["large"], table["score"])


def shuffled(series: pd.Series, seed: int) -> pd.Series:
    """The same returns in random order."""
    returns = np.random.default_rng(seed).permutation(np.log(series).diff().fillna(0))
    return pd.Series(series.iloc[0] * np.exp(returns.cumsum()), series.index)


def null(series: pd.Series, windows: Iterable[int] = WINDOWS, shuffles: int = 200) -> pd.DataFrame:
    """The score's AUC on the series, and the range that holds 95% of those on shuffled returns."""
    windows = list(windows)
    copies = (shuffled(series, seed) for seed in range(shuffles))
    areas = [[area(copy, window) for window in windows] for copy in copies]
    low, high = np.percentile(areas, [2.5, 97.5], axis=0)
    columns = {
        "real": [area(series, w) for w in windows],
        "shuffled, low": low,
        "shuffled, high": high,
    }
    return pd.DataFrame(columns, pd.Index(windows, name="window"))


def leak(series: pd.Series, windows: Iterable[int] = WINDOWS) -> pd.DataFrame:
    """The AUC of the prose's score, and of the printed one, whose minimum is the next window's."""
    rows = {}
    for window in windows:
        large = pairs(series, window)["large"].to_numpy()
        plan = transform.plan(window, "db2", "symmetric")
        (high,), (low,) = tiles.extremes(series.to_numpy(), [plan], window)
        rows[window] = {
            "as in the prose": auc(large, (high - low)[:-1]),
            "as printed": auc(large, np.abs(high[:-1] - low[1:])),
        }
    return pd.DataFrame(rows).rename_axis(columns="window")


def boundaries(
    series: pd.Series,
    modes: Iterable[str] = ("symmetric", "valid", "smooth", "periodic", "zero"),
    windows: Iterable[int] = WINDOWS,
) -> pd.DataFrame:
    """The AUC under each boundary rule, and what the score of the first window size then tracks.

    The last two columns are its rank correlations with the window's drift and with its level.
    """
    windows = list(windows)
    rows = {}
    drift = series.diff(windows[0] - 1).abs()
    for mode in modes:
        score = pairs(series, windows[0], mode=mode)["score"]
        rows[mode] = {
            **{f"AUC {window}": area(series, window, mode=mode) for window in windows},
            "with drift": score.corr(drift, "spearman"),
            "with level": score.corr(series, "spearman"),
        }
    return pd.DataFrame(rows).T.rename_axis("mode")


def forecasts(markets: Mapping[str, pd.DataFrame], window: int) -> pd.DataFrame:
    """The context detector's ``forecast`` of each scored window, and what was ``observed``."""
    outputs = {name: scorecard(bars, window=window).outputs for name, bars in markets.items()}
    pooled = pd.concat(outputs, names=["market"])
    return pd.DataFrame({"forecast": pooled["context"], "observed": pooled["large"].astype(float)})


def lead_over_har(
    markets: Mapping[str, pd.DataFrame], windows: Iterable[int] = WINDOWS, sizes: bool = False
) -> pd.DataFrame:
    """The context detector's AUC against the HAR model's, averaged over the markets.

    Markets move together, so the bootstrap draws the same blocks of days for all of them.

    Parameters
    ----------
    markets : dict
        Bars with timestamps.
    windows : iterable of int
        The sizes to score.
    sizes : bool
        Whether HAR too learns from the size of each move.

    Returns
    -------
    DataFrame
        One row a window: the AUCs of ``context`` and ``har``, and the ``lead`` of the first, with
        its 95% interval and a ``p`` that is Holm-corrected among the windows.
    """
    rows = {}
    for window in windows:
        outputs = [scorecard(bars, window=window).outputs for bars in markets.values()]
        if sizes:
            for table, bars in zip(outputs, markets.values(), strict=True):
                table["har"] = _har_with_sizes(bars["close"], table.index, window)
        days = pd.concat(outputs).index.normalize().unique().sort_values()
        parts = [
            (
                days.get_indexer(table.index.normalize()),
                [weighted_auc(table["large"].to_numpy(), table[n].to_numpy()) for n in _RIVALS],
            )
            for table in outputs
        ]
        areas = block_bootstrap(partial(_mean_areas, parts), len(days))
        rows[window] = *areas.value, areas.low[2], areas.high[2], areas.pvalue[2]
    columns = [*_RIVALS, "lead", "lead_low", "lead_high", "p"]
    table = pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("window")
    return table.assign(p=holm(table["p"].to_numpy()))


def _har_with_sizes(close: pd.Series, times: pd.Index, window: int) -> Any:
    """HAR's chance of a large move at these times, learned from the sizes of the first half's."""
    ends = close.index.get_indexer(times)
    cut = len(close) // 2
    move = next_moves(close.iloc[:cut], window).abs().median()
    return har.chances(close, ends, sizes=True, window=window, cut=cut, move=move, relative=True)


def _mean_areas(parts: list[Any], weights: Floats) -> Floats:
    """Both mean AUCs and their difference, given one weight a day."""
    areas = [[method(weights[days]) for method in methods] for days, methods in parts]
    ours, theirs = np.mean(areas, axis=0)
    return np.array([ours, theirs, ours - theirs])


def headroom(series: pd.Series) -> float:
    """How many times faster than it arrived the heaviest setting takes `series`, value by value."""
    detector = WaveletDetector(max(WINDOWS), transform.DAUBECHIES[-1])
    detector.update(series.iloc[0])  # compiles
    start = time.perf_counter()
    for value in series.iloc[1:]:
        detector.update(value)
    pace = series.index.to_series().diff().median().total_seconds()
    return float(pace * (len(series) - 1) / (time.perf_counter() - start))
