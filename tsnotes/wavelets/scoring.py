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
from tsnotes.core.tables import Bools, Data, Floats, as_table
from tsnotes.evaluation import Scorecard, block_bootstrap, holm
from tsnotes.evaluation.ranking import weighted_auc
from tsnotes.wavelets import har
from tsnotes.wavelets.context_detector.detector import ContextDetector
from tsnotes.wavelets.moves import TIE, is_relative, next_moves, window_extremes
from tsnotes.wavelets.range_detector.detail_range import anomaly_score, known_values

FORMATS: Formats = {
    **dict.fromkeys(["accuracy", "moves if alarm", "calm if none"], ".1%"),
    **dict.fromkeys(["auc", "ci_low", "ci_high"], ".3f"),
    **dict.fromkeys(["gain", "lead", "lead_low", "lead_high"], "+.3f"),
    "p": p_value,
}
_FEWEST_WINDOWS, _FEW_WINDOWS = 10, 50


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
    needed = max((_FEWEST_WINDOWS + 2) * window, 64) / min(split, 1 - split)
    checks.enough("data", len(close), int(np.ceil(needed)), f"to score windows of {window}")
    relative = is_relative(close, None)
    table = _methods(close, high, low, window, relative)
    path = np.log(close) if relative else close
    table["wavelet"] = anomaly_score(path, window, wavelet, mode=mode).to_numpy()[: len(table)]
    table["move"] = next_moves(close, window, relative=relative).to_numpy()
    last = window - 1 + window * np.arange(len(table))
    kept = clock.unbroken(close.index, last - window + 1, last + window, max_gap)
    early, late = kept & (last + window < cut), kept & (last >= cut)
    if min(early.sum(), late.sum()) < _FEWEST_WINDOWS:
        raise ValueError(f"max_gap={max_gap!r} leaves too few windows to score. Raise it.")
    move = float(table["move"][early].abs().median())
    table["large"] = table["move"].abs() > move * (1 + TIE)
    for part, name in ((early, "first"), (late, "second")):
        if table["large"][part].nunique() < 2:
            raise ValueError(
                f"The moves in the {name} part of data all fall on one side of {move:g}, so there "
                "is nothing to tell apart. Try another window, or more data."
            )

    detector = ContextDetector(window, move=move or None, relative=relative).fit(close.iloc[:cut])
    detector.restart()
    context = detector.run(close).iloc[last]
    table["context"] = context["score"].to_numpy()
    if context["usual"].nunique() > 1:
        table["time of day"] = context["usual"].to_numpy()
    table["har"] = har.chances(close, last, window=window, cut=cut, move=move, relative=relative)
    order = ("wavelet", "context", "volatility", "range", "time of day", "har")
    names = [name for name in order if name in table]
    large = table["large"].to_numpy()
    levels = {name: best_level(table[name].to_numpy()[early], large[early]) for name in names}
    levels["context"] = levels["har"] = detector.threshold
    outputs = table.loc[late, ["move", "large", *names]]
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
    return float(levels[np.bincount(ranks, np.where(large, -1, 1)).cumsum().argmax()])


def realised_volatility(values: Floats, window: int) -> Floats:
    """The root of the summed squared changes in each window; the windows do not overlap."""
    stack = values[: len(values) // window * window].reshape(-1, window)
    return np.asarray(np.linalg.norm(np.diff(stack), axis=1))


def _table(options: dict[str, Any], task: tuple[Any, Data, int]) -> pd.DataFrame:
    name, data, window = task
    try:
        return scorecard(data, window=window, **options).table
    except ValueError as error:
        raise ValueError(f"In market {name}: {error}") from None


def _bars(data: Data) -> tuple[pd.Series, Floats, Floats]:
    """The known closes, and the highs and lows that go with them."""
    names = {str(name).lower(): name for name in data} if isinstance(data, pd.DataFrame) else {}
    if isinstance(data, pd.DataFrame) and "close" in names:
        wanted = [names[name] for name in ("close", "high", "low") if name in names]
        bars = as_table(data[wanted]).frame().dropna(subset=wanted[0])
        return bars[wanted[0]], bars.max(axis=1).to_numpy(), bars.min(axis=1).to_numpy()
    close = known_values(data, "data")
    return close, close.to_numpy(), close.to_numpy()


def _methods(
    close: pd.Series, high: Floats, low: Floats, window: int, relative: bool
) -> pd.DataFrame:
    """The two baselines that need no fitting, for each window that has a next."""
    ends = close.iloc[window - 1 : len(close) - window : window]
    spread = window_extremes(high, window, window)[0] - window_extremes(low, window, window)[1]
    volatility = realised_volatility((np.log(close) if relative else close).to_numpy(), window)
    spread = spread[: len(ends)] / (ends.to_numpy() if relative else 1)
    return pd.DataFrame({"volatility": volatility[: len(ends)], "range": spread}, ends.index)


def _scores(outputs: pd.DataFrame, alarms: pd.DataFrame, seed: int) -> pd.DataFrame:
    large = outputs["large"]
    areas = [weighted_auc(large.to_numpy(), outputs[name].to_numpy()) for name in alarms]
    reference, ours = (list(alarms).index(name) for name in ("volatility", "context"))

    def areas_and_gains(weights: Floats) -> Floats:
        values = np.array([area(weights) for area in areas])
        return np.array([values, values - values[reference], values[ours] - values])

    estimate = block_bootstrap(areas_and_gains, len(outputs), seed=seed)
    others = np.where(np.arange(len(areas)) == reference, np.nan, 1)
    rivals = np.where(np.arange(len(areas)) == ours, np.nan, 1)
    pvalues = estimate.pvalue[1] * others
    columns = {
        "accuracy": [(alarm == large).mean() for _, alarm in alarms.items()],
        "moves if alarm": [large[alarm].mean() for _, alarm in alarms.items()],
        "calm if none": [1 - large[~alarm].mean() for _, alarm in alarms.items()],
        "auc": estimate.value[0],
        "ci_low": estimate.low[0].clip(0),
        "ci_high": estimate.high[0].clip(max=1),
        "gain": estimate.value[1] * others,
        "p": np.append(holm(pvalues[:-1]), holm(pvalues)[-1]),
        "lead": estimate.value[2] * rivals,
        "lead_low": estimate.low[2] * rivals,
        "lead_high": estimate.high[2] * rivals,
    }
    return pd.DataFrame(columns, alarms.columns.rename("method"))


def _verdict(scores: pd.DataFrame, outputs: pd.DataFrame, move: str) -> str:
    sentences = [
        f"{outputs['large'].mean():.0%} of {len(outputs):,} windows moved more than {move}."
    ]
    for name, title in (("wavelet", "The paper's score"), ("context", "The context detector")):
        row = scores.loc[name]
        chance = "cannot be told from chance"
        if row["ci_low"] > 0.5 or row["ci_high"] < 0.5:
            chance = "beats chance" if row["auc"] > 0.5 else "is worse than chance"
        rival = "cannot be told from"
        if row["p"] < 0.05:
            rival = "beats" if row["gain"] > 0 else "is worse than"
        sentences.append(f"{title} {chance}, and {rival} realised volatility.")
    lead, low, high = scores.loc["har", ["lead", "lead_low", "lead_high"]]
    rival = "beats" if low > 0 else "is worse than" if high < 0 else "cannot be told from"
    sentences.append(
        f"It {rival} the HAR model: its AUC differs by {lead:+.3f} ({low:+.3f} to {high:+.3f})."
    )
    if len(outputs) < _FEW_WINDOWS:
        sentences.append("So few windows make this rough: only a large difference would show.")
    times = clock.dates(outputs.index)
    if "time of day" in outputs and times is not None and (times == times.normalize()).all():
        sentences.append('On daily data, "time of day" is the day of the week.')
    return " ".join(sentences)
