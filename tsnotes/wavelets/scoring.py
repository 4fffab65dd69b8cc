"""The fair test of both detectors, on any data."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock import times as clock
from tsnotes.core.display import Formats, p_value
from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Bools, Data, Floats, Ints, as_table
from tsnotes.evaluation import Scorecard, block_bootstrap, holm
from tsnotes.evaluation.ranking import weighted_auc
from tsnotes.wavelets import har
from tsnotes.wavelets.context_detector import ContextDetector
from tsnotes.wavelets.detail_range import anomaly_score, known_values
from tsnotes.wavelets.markets import naming_market
from tsnotes.wavelets.moves import is_large, is_relative, next_moves, window_ends, window_extremes

FORMATS: Formats = {
    **dict.fromkeys(["accuracy", "moves if alarm", "calm if none"], ".1%"),
    **dict.fromkeys(["auc", "ci_low", "ci_high"], ".3f"),
    **dict.fromkeys(["gain", "lead", "lead_low", "lead_high"], "+.3f"),
    "p": p_value,
}
_METHODS = ("wavelet", "context", "volatility", "range", "time of day", "har")
_FEWEST_WINDOWS = 10  # in each part of the data
_FEWEST_SAMPLES = 64  # likewise; the context detector needs them
_FEW_WINDOWS = 50  # with fewer to score, the verdict warns
_SIGNIFICANCE = 0.05
_CHANCE = 0.5  # the AUC of a coin
_AUC, _GAIN, _LEAD = range(3)  # the statistics that are bootstrapped for each method


def scorecard(
    data: Data,
    *,
    window: int = 32,
    wavelet: Any = "db2",
    mode: str = "symmetric",
    max_gap: Any = None,
    split: float = 0.5,
    seed: int = 0,
) -> Scorecard:
    """Score the paper's test and our context detector against volatility and a HAR model.

    The task is the paper's: from a window, say whether the next will move more than *c*. The
    first part of the data sets *c* (the median move), fits the context detector and the HAR
    model, which alarm above a probability of a half, and gives each other method its most accurate
    alarm level. The rest is scored, in windows that do not overlap. If every value is positive,
    moves are in percent and every method sees logarithms.

    Parameters
    ----------
    data : Series, DataFrame, array or list
        One series, or bars with a column ``close`` and perhaps ``high`` and ``low``.
    window, wavelet, mode, max_gap
        As in `anomaly_score`.
    split : float
        The share of the data that is learned from.
    seed : int
        Seeds the bootstrap.

    Returns
    -------
    Scorecard
        One row a method: "wavelet", "context", and the baselines "volatility" (the root of the
        window's summed squared changes), "range" (its high minus its low) and, given timestamps,
        "time of day" (on daily data, the day of the week). Last is the strong rival, "har": a
        logistic regression on the log variances of the window, a day, a week and a month, and on
        the hour. Without timestamps it uses 1, 5 and 22 windows; a span that is longer than the
        data so far uses what there is.

        The columns are the ``accuracy``; the two predictive values, NaN for a method that never or
        always alarms; the ``auc`` with a 95% block-bootstrap interval; its ``gain`` over that of
        volatility, with a ``p`` that is Holm-corrected among the rows above "har" (for "har",
        among all); and the context detector's ``lead`` in AUC over the row, with a paired 95%
        interval that is not corrected. ``outputs`` holds each scored window's ``move``, whether
        that was ``large``, each method's score, and the alarms of the two detectors.
    """
    close, high, low = _bars(data)
    window = checks.integer("window", window, 2)
    cut = int(checks.fraction("split", split) * len(close))
    # Each part loses a window at either end.
    needed = max((_FEWEST_WINDOWS + 2) * window, _FEWEST_SAMPLES) / min(split, 1 - split)
    checks.enough("data", len(close), int(np.ceil(needed)), f"to score windows of {window}")
    relative = is_relative(close, None)
    table = _baselines(close, high, low, window, relative)
    path = np.log(close) if relative else close
    table["wavelet"] = anomaly_score(path, window, wavelet, mode=mode).to_numpy()[: len(table)]
    table["move"] = next_moves(close, window, relative=relative).to_numpy()
    ends = window_ends(len(table), window, step=window)
    training, scored = _split_windows(close.index, ends, window, cut, max_gap)
    move = float(table["move"][training].abs().median())
    table["large"] = is_large(table["move"], move)
    _check_both_outcomes(table["large"][training], "first", move)
    _check_both_outcomes(table["large"][scored], "second", move)

    detector = ContextDetector(window, move=move or None, relative=relative).fit(close.iloc[:cut])
    detector.restart()
    context = detector.run(close).iloc[ends]
    table["context"] = context["score"].to_numpy()
    has_rhythm = context["usual"].nunique() > 1
    if has_rhythm:
        table["time of day"] = context["usual"].to_numpy()
    table["har"] = har.chances(close, ends, window=window, cut=cut, move=move, relative=relative)

    names = [name for name in _METHODS if name in table]
    past = table[training]
    levels = {name: best_level(past[name].to_numpy(), past["large"].to_numpy()) for name in names}
    levels["context"] = levels["har"] = detector.threshold
    outputs = table.loc[scored, ["move", "large", *names]]
    alarms = outputs[names] > pd.Series(levels)
    scores = _scores(outputs, alarms, seed)
    outputs[["wavelet alarm", "context alarm"]] = alarms[["wavelet", "context"]]
    outputs["har"] = outputs.pop("har")  # last, so that the other columns keep their places
    unit = "%" if relative else ""
    return Scorecard(scores, _verdict(scores, outputs, f"{move:.3g}{unit}"), outputs, FORMATS)


def scorecards(
    markets: Mapping[Any, Data],
    windows: Iterable[int] = (32,),
    *,
    n_jobs: int = 1,
    progress: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """The tables of `scorecard` for many markets and windows, indexed by both and the method."""
    if not isinstance(markets, pd.DataFrame | Mapping) or not len(markets.keys()):
        raise ValueError("markets must be a dict of series or bars. For one, call scorecard().")
    if not isinstance(windows, Iterable) or not (windows := list(windows)):
        raise ValueError(f"windows must list sizes, such as [32, 64], not {windows!r}.")
    keys = [(name, window) for name in markets for window in windows]
    tasks = [(name, markets[name], window) for name, window in keys]
    tables = parallel_map(partial(_table, options), tasks, n_jobs, "markets" if progress else None)
    return pd.concat(tables, keys=keys, names=["market", "window"])


def best_level(score: Floats, large: Bools) -> float:
    """The level above which an alarm would have been right most often."""
    levels, ranks = np.unique(score, return_inverse=True)
    # Raising the level to a score silences its alarm: one fewer right if it was large, or one more.
    gains = np.bincount(ranks, np.where(large, -1, 1)).cumsum()
    return float(levels[gains.argmax()])


def realised_volatility(values: Floats, window: int) -> Floats:
    """The root of the summed squared changes in each window; the windows do not overlap."""
    stack = values[: len(values) // window * window].reshape(-1, window)
    return np.asarray(np.linalg.norm(np.diff(stack), axis=1))


def _table(options: dict[str, Any], task: tuple[Any, Data, int]) -> pd.DataFrame:
    name, data, window = task
    with naming_market(name):
        return scorecard(data, window=window, **options).table


def _bars(data: Data) -> tuple[pd.Series, Floats, Floats]:
    """The known closes, and the highs and lows that go with them."""
    names = {str(name).lower(): name for name in data} if isinstance(data, pd.DataFrame) else {}
    if isinstance(data, pd.DataFrame) and "close" in names:
        wanted = [names[name] for name in ("close", "high", "low") if name in names]
        bars = as_table(data[wanted]).frame().dropna(subset=wanted[0])
        return bars[wanted[0]], bars.max(axis=1).to_numpy(), bars.min(axis=1).to_numpy()
    close = known_values(data, "data")
    return close, close.to_numpy(), close.to_numpy()


def _split_windows(
    index: pd.Index, ends: Ints, window: int, cut: int, max_gap: Any
) -> tuple[Bools, Bools]:
    """The windows to learn from, whose moves are over by the cut, and the windows to score."""
    unbroken = clock.unbroken(index, ends - window + 1, ends + window, max_gap)
    training = unbroken & (ends + window < cut)
    scored = unbroken & (ends >= cut)
    if min(training.sum(), scored.sum()) < _FEWEST_WINDOWS:
        raise ValueError(f"max_gap={max_gap!r} leaves too few windows to score. Raise it.")
    return training, scored


def _check_both_outcomes(large: pd.Series, part: str, move: float) -> None:
    if large.all() or not large.any():
        raise ValueError(
            f"The moves in the {part} part of data all fall on one side of {move:g}, so there "
            "is nothing to tell apart. Try another window, or more data."
        )


def _baselines(
    close: pd.Series, high: Floats, low: Floats, window: int, relative: bool
) -> pd.DataFrame:
    """The two baselines that need no fitting, for each window that has a next."""
    ends = close.iloc[window - 1 : len(close) - window : window]
    highest, _ = window_extremes(high, window, window)
    _, lowest = window_extremes(low, window, window)
    spread = (highest - lowest)[: len(ends)]
    if relative:
        spread /= ends.to_numpy()
    volatility = realised_volatility((np.log(close) if relative else close).to_numpy(), window)
    return pd.DataFrame({"volatility": volatility[: len(ends)], "range": spread}, ends.index)


def _scores(outputs: pd.DataFrame, alarms: pd.DataFrame, seed: int) -> pd.DataFrame:
    large = outputs["large"]
    names = alarms.columns.rename("method")
    auc_functions = [weighted_auc(large.to_numpy(), outputs[name].to_numpy()) for name in names]
    volatility, context = names.get_loc("volatility"), names.get_loc("context")

    def aucs_gains_and_leads(weights: Floats) -> Floats:
        aucs = np.array([auc(weights) for auc in auc_functions])
        return np.array([aucs, aucs - aucs[volatility], aucs[context] - aucs])

    estimate = block_bootstrap(aucs_gains_and_leads, len(outputs), seed=seed)
    pvalues = np.where(names == "volatility", np.nan, estimate.pvalue[_GAIN])
    columns = {
        "accuracy": [(alarms[name] == large).mean() for name in names],
        "moves if alarm": [large[alarms[name]].mean() for name in names],
        "calm if none": [1 - large[~alarms[name]].mean() for name in names],
        "auc": estimate.value[_AUC],
        "ci_low": estimate.low[_AUC].clip(min=0),
        "ci_high": estimate.high[_AUC].clip(max=1),
        "gain": estimate.value[_GAIN],
        "p": np.append(holm(pvalues[:-1]), holm(pvalues)[-1]),  # "har" is the last
        "lead": estimate.value[_LEAD],
        "lead_low": estimate.low[_LEAD],
        "lead_high": estimate.high[_LEAD],
    }
    scores = pd.DataFrame(columns, names)
    # No method is compared with itself.
    scores.loc["volatility", "gain"] = np.nan
    scores.loc["context", ["lead", "lead_low", "lead_high"]] = np.nan
    return scores


def _comparison(difference: float, is_significant: bool) -> str:
    if not is_significant:
        return "cannot be told from"
    return "beats" if difference > 0 else "is worse than"


def _verdict(scores: pd.DataFrame, outputs: pd.DataFrame, move: str) -> str:
    sentences = [
        f"{outputs['large'].mean():.0%} of {len(outputs):,} windows moved more than {move}."
    ]
    for name, title in (("wavelet", "The paper's score"), ("context", "The context detector")):
        row = scores.loc[name]
        excludes_chance = row["ci_low"] > _CHANCE or row["ci_high"] < _CHANCE
        to_chance = _comparison(row["auc"] - _CHANCE, excludes_chance)
        to_volatility = _comparison(row["gain"], row["p"] < _SIGNIFICANCE)
        sentences.append(f"{title} {to_chance} chance, and {to_volatility} realised volatility.")
    lead, low, high = scores.loc["har", ["lead", "lead_low", "lead_high"]]
    to_har = _comparison(lead, low > 0 or high < 0)
    sentences.append(
        f"It {to_har} the HAR model: its AUC differs by {lead:+.3f} ({low:+.3f} to {high:+.3f})."
    )
    if len(outputs) < _FEW_WINDOWS:
        sentences.append("So few windows make this rough: only a large difference would show.")
    times = clock.dates(outputs.index)
    if "time of day" in outputs and times is not None and (times == times.normalize()).all():
        sentences.append('On daily data, "time of day" is the day of the week.')
    return " ".join(sentences)
