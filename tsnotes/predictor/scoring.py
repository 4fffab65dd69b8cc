"""The fair test of both predictors, on any data."""

from math import isqrt
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.display import Formats, listing, p_value
from tsnotes.core.tables import Data, Floats, as_table
from tsnotes.evaluation import Scorecard, block_bootstrap, diebold_mariano, holm
from tsnotes.predictor.filter import FilterPredictor
from tsnotes.predictor.tracking import TrackingPredictor

METHODS = ("filter", "tracking")
FORMATS: Formats = {
    "rmse": "#.3g",
    "ratio": ".3f",
    "ci_low": ".2f",
    "ci_high": ".2f",
    "p": p_value,
    "coverage": ".1%",
}
_TITLES = {"filter": "The paper's filter", "tracking": "The tracking predictor"}
_FEWEST_ROWS = 30
_SIGNIFICANT = 0.05
_MOST_SHORTFALL = 1000  # in logarithms, a forecast is at most this many times too small
_SWAMPING = 1000  # a series this many times another's size leaves the filter blind to the other


def scorecard(
    data: Data,
    *,
    depth: int = 5,
    alpha: float = 0.8,
    normaliser: str = "corrected",
    warmup: int = 100,
    log: bool | None = None,
    seed: int = 0,
) -> Scorecard:
    """Score the paper's filter and our tracking predictor against the naive forecasts.

    Every forecast is made before its row is seen. The baseline of a column is the better, in
    hindsight, of its own last value and (if there is a column ``close``) the last close. With
    labels such as ``("Close", "AAPL")``, that is the close of the same market.

    Parameters
    ----------
    data : DataFrame, Series, array or list
        The series, oldest row first. Missing values are not scored, and a series with fewer than
        30 values after its warmup is only an input; the verdict names it.
    depth, alpha, normaliser
        The settings of `FilterPredictor`. `TrackingPredictor` runs with its defaults.
    warmup : int
        How many rows at the start of each series are learned from but not scored.
    log : bool, optional
        Whether errors are measured in logarithms, so that 1% counts the same at any price. By
        default they are if every value is positive.
    seed : int
        Seeds the bootstrap.

    Returns
    -------
    Scorecard
        One row for each series and method: the ``baseline`` used; the ``rmse``; its ``ratio`` to
        the baseline's, with a 95% block-bootstrap interval (``ci_low``, ``ci_high``); the
        Diebold-Mariano ``p``, Holm-corrected over the table; and the ``coverage`` of the 90%
        intervals. Where the baseline makes no error at all, the ratio and p are NaN.

    Raises
    ------
    DivergenceError
        If the printed normaliser diverges on the data.
    """
    table = as_table(data)
    frame = table.frame()
    if table.columns is None:
        frame.columns = [f"x{i + 1}" for i in range(frame.shape[1])]
    warmup = max(checks.integer("warmup", warmup, 0), checks.integer("depth", depth), 2)
    checks.choice("log", log, (None, True, False))
    if log is None:
        log = not (table.values <= 0).any()
    elif log:
        table.refuse("data", table.values <= 0, "It has no logarithm; pass log=False.")

    counts = frame.count()
    purpose = f"to score {_FEWEST_ROWS} after a warmup of {warmup}"
    checks.enough(f"Column {counts.idxmax()} of data", counts.max(), warmup + _FEWEST_ROWS, purpose)
    short = list(counts.index[counts < warmup + _FEWEST_ROWS])

    tracked = TrackingPredictor().run_intervals(frame)
    forecasts = {
        "filter": FilterPredictor(depth, alpha, normaliser).run(frame),
        "tracking": tracked.forecast,
    }
    within_bounds = (tracked.lower <= frame) & (frame <= tracked.upper)
    covered = within_bounds | (frame == tracked.forecast)  # a series that never moved has no bounds
    rows = {}
    for name, actual in frame.drop(columns=short).items():
        scored = (actual.notna() & (actual.notna().cumsum() > warmup)).to_numpy()
        label, naive = better_naive(frame, name, scored, log=log)
        for method in METHODS:
            errors = forecast_errors(actual, forecasts[method][name], log=log)[scored]
            rows[name, method] = {"baseline": label, **compare(errors, naive, seed)}
        rows[name, "tracking"]["coverage"] = covered[name][scored].mean()

    scores = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows))
    scores = scores.rename_axis(["series", "method"]).assign(p=holm(scores["p"]))
    outputs = pd.concat({**forecasts, "lower": tracked.lower, "upper": tracked.upper}, axis=1)
    skipped = f" Too short to score: {listing(short)}." if short else ""
    return Scorecard(scores, _verdict(scores, log) + skipped + _caveat(frame), outputs, FORMATS)


def forecast_errors(actual: pd.Series, forecast: pd.Series, *, log: bool = True) -> Floats:
    """Actual minus forecast; in logarithms, a forecast counts as at least 0.1% of the actual."""
    values, forecasts = actual.to_numpy(), forecast.to_numpy()
    if log:
        return np.asarray(np.log(values / np.maximum(forecasts, values / _MOST_SHORTFALL)))
    return np.asarray(values - forecasts)


def better_naive(
    frame: pd.DataFrame, name: Any, scored: Any, *, log: bool = True
) -> tuple[str, Floats]:
    """The label and errors of the better naive forecast of one column, on the `scored` rows."""
    sources = [name] + [column for column in frame if _is_close_of(column, name)]
    candidates = {}
    for source in sources:
        errors = forecast_errors(frame[name], frame[source].ffill().shift(), log=log)[scored]
        if not np.isnan(errors).any():
            candidates[f"last {source}"] = errors
    best = min(candidates, key=lambda label: candidates[label] @ candidates[label])
    return best, candidates[best]


def compare(errors: Floats, baseline: Floats, seed: int = 0) -> dict[str, Any]:
    """The RMSE of `errors`, its ratio to the baseline's with an interval, and a p-value."""
    squares, reference = errors**2, baseline**2
    rmse = np.sqrt(squares.mean())
    if not reference.any():
        return {"rmse": rmse, "ratio": np.nan, "ci_low": np.nan, "ci_high": np.nan, "p": np.nan}

    def log_ratio(weights: Floats) -> float:
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(np.log((weights @ squares) / (weights @ reference)) / 2)

    ratio, low, high = 0.0, 0.0, 0.0
    if squares.any():
        estimate = block_bootstrap(log_ratio, len(errors), seed=seed)
        ratio, low, high = np.exp([estimate.value, estimate.low, estimate.high])
    test = diebold_mariano(errors, baseline, lags=isqrt(len(errors)) // 2)
    return {"rmse": rmse, "ratio": ratio, "ci_low": low, "ci_high": high, "p": test.pvalue}


def _is_close_of(column: Any, name: Any) -> bool:
    """Whether `column` is `name` with "close" in place of one part of the label."""
    pairs = zip(_parts(column), _parts(name), strict=False)
    differences = [str(part).lower() for part, own_part in pairs if part != own_part]
    return differences == ["close"]


def _parts(label: Any) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def _caveat(frame: pd.DataFrame) -> str:
    """A warning if one series, such as a volume, drowns the filter's other inputs."""
    sizes = frame.abs().mean()
    sizes = sizes[sizes > 0]
    if not sizes.max() > _SWAMPING * sizes.min():
        return ""
    return (
        f" The filter depends on units, and {sizes.idxmax()} is over {_SWAMPING:,} times the size "
        f"of {sizes.idxmin()}: rescale it or leave it out to see the filter at its best."
    )


def _verdict(scores: pd.DataFrame, log: bool) -> str:
    sentences = []
    for method, title in _TITLES.items():
        rows = scores.xs(method, level="method")
        interval_holds_one = (rows["ci_low"] <= 1) & (rows["ci_high"] >= 1)
        clear = (rows["p"] < _SIGNIFICANT) & ~interval_holds_one
        outcomes = {
            "beats the naive forecast": clear & (rows["ratio"] < 1),
            "is worse than the naive forecast": clear & (rows["ratio"] > 1),
            "cannot be told from the naive forecast": ~clear & rows["p"].notna(),
            "has nothing to forecast": rows["p"].isna(),
        }
        parts = [
            f"{outcome} in {listing(list(rows.index[holds]))}"
            for outcome, holds in outcomes.items()
            if holds.any()
        ]
        sentences.append(f"{title} {'; it '.join(parts)}.")
    sentences.append(f"Errors are in {'logarithms' if log else 'the units of the data'}.")
    return " ".join(sentences)
