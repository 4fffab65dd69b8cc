"""The paper's experiment, in hindsight: every wavelet, window and level λ against the next move."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock import times as clock
from tsnotes.core.compiled import kernel
from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Bools, Data, Floats, Ints
from tsnotes.evaluation import block_bootstrap, holm
from tsnotes.wavelets.detail_range import anomaly_score, known_values, scores
from tsnotes.wavelets.dwt import transform
from tsnotes.wavelets.moves import farthest, is_relative, next_moves

WINDOWS = (32, 64, 128, 256, 512)
#: The values of *c*, in percent, that the paper's table 1 prints.
PRINTED_MOVES = {32: 0.306, 64: 0.488, 128: 0.671, 256: 1.025, 512: 1.290, 1024: 2.504}


def pairs(
    series: Data, window: int, wavelet: Any = "db2", mode: str = "symmetric", max_gap: Any = None
) -> pd.DataFrame:
    """One row a code window: its ``score``, the next ``move``, and whether that was ``large``."""
    prices = known_values(series)
    checks.enough("series", len(prices), 3 * window, f"for two pairs of windows of {window}")
    table = next_moves(prices, window).to_frame()
    table["score"] = anomaly_score(prices, window, wavelet, mode=mode).to_numpy()[: len(table)]
    table = table[_kept(prices, window, len(table), max_gap)]
    return table.assign(large=table["move"].abs() > table["move"].abs().median())


def move_table(series: Data, windows: Iterable[int] = tuple(PRINTED_MOVES)) -> pd.DataFrame:
    """Table 1: the median move *c* of each window, and how the moves fall about it."""
    rows = {}
    for window in windows:
        moves = next_moves(series, window).abs()
        larger = int((moves > moves.median()).sum())
        rows[window] = len(moves), larger, len(moves) - larger, moves.median()
    table = pd.DataFrame.from_dict(rows, "index", columns=["windows", "larger", "smaller", "c (%)"])
    table["paper's c (%)"] = pd.Series(PRINTED_MOVES)
    return table.rename_axis("window")


def sweep(
    series: Data,
    wavelets: Iterable[Any] = transform.DAUBECHIES,
    windows: Iterable[int] = WINDOWS,
    *,
    levels: int = 101,
    mode: str = "symmetric",
    max_gap: Any = None,
    n_jobs: int = 1,
) -> pd.DataFrame:
    """The success function for every window, wavelet and level (the paper's figures 5 to 9).

    Parameters
    ----------
    series, mode, max_gap
        As in `anomaly_score`.
    wavelets, windows
        The grid.
    levels : int
        How many values of λ to try, evenly spaced from a cell's lowest score to its highest.
    n_jobs : int
        Number of workers; -1 means one a core.

    Returns
    -------
    DataFrame
        Indexed by window, wavelet and normalised λ (``level``, in percent). The columns are the
        ``threshold`` λ itself, and four shares: ``alarms``, ``accuracy``, ``moves if alarm`` and
        ``calm if none``. A share of no windows is NaN.
    """
    if isinstance(wavelets, str) or not isinstance(windows, Iterable):
        raise ValueError("wavelets and windows must be lists, such as ['D4'] and [32].")
    prices = known_values(series)
    wavelets = list(wavelets)
    windows = list(windows)
    steps = np.linspace(0, 100, checks.integer("levels", levels, 2))
    if not wavelets or not windows:
        raise ValueError("wavelets and windows must each hold at least one entry.")
    relative = is_relative(prices, None)
    sweep_window = partial(_sweep_window, prices, relative, wavelets, steps / 100, mode, max_gap)
    names = [getattr(wavelet, "name", wavelet) for wavelet in wavelets]
    index = pd.MultiIndex.from_product(
        [windows, names, steps], names=["window", "wavelet", "level"]
    )
    columns = ["threshold", "alarms", "accuracy", "moves if alarm", "calm if none"]
    return pd.DataFrame(np.concatenate(parallel_map(sweep_window, windows, n_jobs)), index, columns)


def best_accuracy(swept: pd.DataFrame) -> pd.DataFrame:
    """Each cell's accuracy at its best λ: one row a window, one column a wavelet."""
    return swept["accuracy"].groupby(["window", "wavelet"], sort=False).max().unstack(sort=False)


def averaged(swept: pd.DataFrame) -> pd.DataFrame:
    """The sweep averaged over the wavelets (the paper's figure 10)."""
    return swept.drop(columns="threshold").groupby(["window", "level"]).mean()


def replicate(markets: Mapping[str, Data], n_jobs: int = 1) -> pd.DataFrame:
    """The best accuracy, averaged over the wavelets: one row a market, one column a window."""
    swept = parallel_map(sweep, markets.values(), n_jobs)
    return pd.DataFrame([best_accuracy(grid).mean(axis=1) for grid in swept], list(markets))


def implications(
    series: Data, windows: Iterable[int] = WINDOWS, share: float = 0.2
) -> pd.DataFrame:
    """Both predictive values, at the two ends: the `share` of highest scores, and of lowest.

    The paper's one-way implications say that one of them is well above a half, and the other not.
    Each has the ``low`` end of its 95% interval beside it.
    """
    rows = {}
    for window in windows:
        table = pairs(series, window)
        rank = table["score"].rank(pct=True)
        moves = _share(table["large"], rank > 1 - share)
        calm = _share(~table["large"], rank <= share)
        rows[window] = moves.value, moves.low, calm.value, calm.low
    columns = ["moves if high", "moves, low", "calm if low", "calm, low"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("window")


def direction(series: Data, windows: Iterable[int] = WINDOWS, share: float = 0.2) -> pd.DataFrame:
    """After the `share` of highest scores: how often the move is up, or continues the drift."""
    prices = known_values(series)
    rows = {}
    for window in windows:
        table = pairs(prices, window)
        drift = prices.diff(window - 1).iloc[window - 1 :: window].to_numpy()[: len(table)]
        alarm = table["score"].rank(pct=True) > 1 - share
        up = _share(table["move"] > 0, alarm)
        same = _share(table["move"] * drift > 0, alarm & (drift != 0))
        rows[window] = int(alarm.sum()), up.value, up.pvalue, same.value, same.pvalue
    columns = ["alarms", "up", "p of up", "continues", "p of continues"]
    result = pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("window")
    result[columns[2::2]] = holm(result[columns[2::2]].to_numpy().ravel()).reshape(-1, 2)
    return result


def implied_volatility(move: float, window: int, samples_a_year: int = 260 * 1440) -> float:
    """The yearly volatility, in percent, of a random walk whose median `move` is as given."""
    median_reach = 1.149  # of the largest |B(t)| of a Brownian motion over a unit of time
    return float(move / median_reach * np.sqrt(samples_a_year / window))


def _share(outcome: pd.Series, among: pd.Series) -> Any:
    hits = (outcome & among).to_numpy(float)
    cases = among.to_numpy(float)
    with np.errstate(invalid="ignore"):
        return block_bootstrap(lambda w: (w @ hits) / (w @ cases), len(hits), null=0.5)


def _kept(prices: pd.Series, window: int, count: int, max_gap: Any) -> Any:
    first = window * np.arange(count)
    kept = clock.unbroken(prices.index, first, first + 2 * window - 1, max_gap)
    if kept.sum() < 2:
        raise ValueError(f"max_gap={max_gap!r} leaves no pairs of windows of {window}. Raise it.")
    return kept


def _sweep_window(
    prices: pd.Series,
    relative: bool,
    wavelets: list[Any],
    steps: Floats,
    mode: str,
    max_gap: Any,
    window: int,
) -> Floats:
    plans = [transform.plan(window, wavelet, mode) for wavelet in wavelets]
    checks.enough("series", len(prices), 3 * window, f"for two pairs of windows of {window}")
    moves = np.abs(farthest(prices.to_numpy(), window, window, relative))
    kept = np.flatnonzero(_kept(prices, window, len(moves), max_gap))
    large = moves[kept] > np.median(moves[kept])
    rows = []
    for score in scores(prices.to_numpy(), plans, window):
        used = score[: len(moves)] if len(kept) == len(moves) else score[kept]
        thresholds = np.interp(steps, [0, 1], [used.min(), used.max()])
        quiet, missed = _first_silent(used, large, thresholds).cumsum(axis=1)
        hits = missed[-1] - missed
        alarms = len(kept) - quiet - missed
        with np.errstate(invalid="ignore"):
            shares = alarms / len(kept), (hits + quiet) / len(kept)
            rows.append([thresholds, *shares, hits / alarms, quiet / (quiet + missed)])
    return np.concatenate(rows, axis=1).T


@kernel
def _first_silent(score: Floats, large: Bools, thresholds: Floats) -> Ints:
    """How many windows first raise no alarm at each threshold: before small moves, and large.

    The thresholds are evenly spaced up to the highest score, so a division all but finds the place.
    """
    last = len(thresholds) - 1
    width = thresholds[-1] - thresholds[0]
    counts = np.zeros((2, last + 1), np.int64)
    scale = last / max(width, 1e-300)
    for i in range(len(score)):
        place = min(int((score[i] - thresholds[0]) * scale) + 1, last)
        while place > 0 and score[i] <= thresholds[place - 1]:
            place -= 1
        while place < last and score[i] > thresholds[place]:
            place += 1
        counts[int(large[i]), place] += 1
    return counts
