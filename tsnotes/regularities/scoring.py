"""The fair test of the tracker, on any bundle."""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.display import Formats, listing, p_value
from tsnotes.core.tables import Data, Ints
from tsnotes.evaluation import Scorecard, block_bootstrap, holm
from tsnotes.regularities.bundle import Alphabets, Bundle, as_bundle, known_places
from tsnotes.regularities.criteria import losses
from tsnotes.regularities.mining import Miner
from tsnotes.regularities.tracker import RegularityTracker

FORMATS: Formats = {
    "accuracy": ".1%",
    "efficiency": ".3f",
    **dict.fromkeys(["lead", "ci_low", "ci_high"], "+.1%"),
    "p": p_value,
}
_WINDOWS = (800, 400, 200, 100, 50)
_FEWEST_ROWS = 30
_MOVES_A_WINDOW = 10  # the sliding rule is refitted so often while its window turns over
_MOST_MOVES = 1000  # but no more often over the whole bundle
_LEAF_SIZES = [300, 100, 30, 10, 3]
_SIGNIFICANT = 0.05


def scorecard(
    data: Data,
    target: Any = 0,
    depth: int = 2,
    *,
    split: float = 0.5,
    window: int | None = None,
    seed: int = 0,
    **settings: Any,
) -> Scorecard:
    """Score the tracker out of sample, against five baselines.

    They are: the commonest symbol so far; the last symbol; one constant rule and one decision tree,
    both fitted on the first part; and a rule refitted on a sliding window. Where a rule is
    undefined, it gives the commonest symbol.

    Parameters
    ----------
    data : DataFrame or array
        The bundle of symbols; see `discretise`.
    target, depth
        As in `RegularityTracker`, which also gets any other keywords. The rules and the tree may
        use its `known` series too.
    split : float
        The share of the rows that comes before those that are scored.
    window : int, optional
        The length of the sliding window. By default it is the one from 50 to 800 that does best on
        the first part. It moves by a tenth of that, or by a thousandth of a longer bundle.
    seed : int
        Seeds the tree and the bootstrap.

    Returns
    -------
    Scorecard
        One row a method: its ``accuracy`` and ``efficiency``; and the tracker's ``lead`` in
        accuracy over it, with a 95% block-bootstrap interval and a Holm-corrected ``p``.
    """
    bundle = as_bundle(data, target, depth, "data")
    actual = bundle.target
    cut = int(checks.fraction("split", split) * len(actual))
    if window is not None:
        window = checks.integer("window", window, _MOVES_A_WINDOW)
    for part in (actual[depth:cut], actual[cut:]):
        checks.enough("Each part of data", int((part >= 0).sum()), _FEWEST_ROWS, "to score it")
    names = list(bundle.alphabets.names)
    known = known_places(RegularityTracker(**settings).known, names[bundle.alphabets.target], names)
    bundle, known = _in_fixed_order(bundle, known)

    settings["known"] = known
    tracker = RegularityTracker(bundle.alphabets.target, depth, **settings)
    tracked = tracker.run(np.where(bundle.codes < 0, np.nan, bundle.codes))

    bundle = _with_early_copies(bundle, known)
    miner = Miner(bundle, depth, tracker.max_inputs or 3)
    commonest = _commonest_so_far(actual, bundle.alphabets.size)
    forecasts = {
        "tracker": tracked.fillna(-1).to_numpy(int),
        "commonest symbol": commonest,
        "last symbol": _last_symbol(actual),
        "constant rule": miner.mine(0, cut)[0].codes(bundle),
        "sliding rule": _sliding(miner, cut, len(actual), window or _best_window(miner, cut)),
        "decision tree": _tree(bundle, depth, cut, seed),
    }
    forecasts = {name: np.where(codes < 0, commonest, codes) for name, codes in forecasts.items()}

    scored = (np.arange(len(actual)) >= cut) & (actual >= 0)
    table = _scores(forecasts, bundle, scored, seed)
    columns = {"actual": actual, **forecasts}
    outputs = {name: bundle.labelled(codes)[scored] for name, codes in columns.items()}
    return Scorecard(table, _verdict(table, int(scored.sum())), pd.DataFrame(outputs), FORMATS)


def _scores(forecasts: dict[str, Ints], bundle: Bundle, scored: Any, seed: int) -> pd.DataFrame:
    """Each method's scores, and the lead of the first over each of the others."""
    actual = bundle.target[scored]
    codes = np.array(list(forecasts.values()))[:, scored]
    hits = (codes == actual).astype(float)
    gains = hits[0] - hits[1:]
    lead = block_bootstrap(lambda weights: gains @ weights / weights.sum(), len(actual), seed=seed)
    leads = {"lead": lead.value, "ci_low": lead.low, "ci_high": lead.high, "p": holm(lead.pvalue)}
    return pd.DataFrame(
        {
            "accuracy": hits.mean(axis=1),
            "efficiency": 1 - losses(bundle.alphabets.size)[codes, actual].mean(axis=1),
            **{name: np.append(np.nan, values) for name, values in leads.items()},
        },
        pd.Index(list(forecasts), name="method"),
    )


def _commonest_so_far(actual: Ints, symbols: int) -> Ints:
    """For each row, the commonest of the codes before it."""
    counts = (actual[:, None] == np.arange(symbols)).cumsum(axis=0)
    return np.append(0, counts.argmax(axis=1)[:-1])


def _last_symbol(actual: Ints) -> Ints:
    """For each row, the last code before it that is not missing."""
    latest = pd.Series(actual).where(actual >= 0).ffill()
    return np.asarray(latest.shift().fillna(-1), int)


def _in_fixed_order(bundle: Bundle, known: list[int]) -> tuple[Bundle, list[int]]:
    """The series sorted by their contents, so that ties do not fall by the order of the columns."""

    def rank(series: int) -> tuple[bool, bool, bytes]:
        return series != bundle.alphabets.target, series in known, bundle.codes[:, series].tobytes()

    order = sorted(range(bundle.codes.shape[1]), key=rank)
    return _select(bundle, order), [order.index(series) for series in known]


def _with_early_copies(bundle: Bundle, known: list[int]) -> Bundle:
    """For the baselines: each known series again, a row early, so that lag 1 is the same row."""
    count = bundle.codes.shape[1]
    bundle = _select(bundle, [*range(count), *sorted(known)])
    copies = bundle.codes[:, count:]
    copies[:-1] = copies[1:]
    copies[-1] = -1
    return bundle


def _select(bundle: Bundle, series: list[int]) -> Bundle:
    """A new bundle of these series, of which the first is the target."""
    names = tuple(bundle.alphabets.names[i] for i in series)
    symbols = tuple(bundle.alphabets.symbols[i] for i in series)
    return Bundle(bundle.codes[:, series], bundle.index, Alphabets(names, symbols, 0))


def _best_window(miner: Miner, cut: int) -> int:
    """The window that is most often right in the second half of the first `cut` rows."""

    def hits(window: int) -> int:
        codes = _sliding(miner, cut // 2, cut, window)[:cut]
        return int(((codes == miner.bundle.target[:cut]) & (codes >= 0)).sum())

    return max(_WINDOWS, key=hits)


def _sliding(miner: Miner, cut: int, stop: int, window: int) -> Ints:
    """Forecast rows `cut` to `stop`, a few at a time, by the best rule of the rows just before."""
    bundle = miner.bundle
    out = np.full(len(bundle.codes), -1)
    stride = max(window // _MOVES_A_WINDOW, len(out) // _MOST_MOVES)
    for start in range(cut, stop, stride):
        near = slice(start - miner.depth, start + stride)
        rule = miner.mine(max(start - window, 0), start, keep=1)[0]
        part = Bundle(bundle.codes[near], bundle.index[near], bundle.alphabets)
        out[start : start + stride] = rule.codes(part)[miner.depth :]
    return out


def _tree(bundle: Bundle, depth: int, cut: int, seed: int) -> Ints:
    """A tree whose leaf size is chosen by forward cross-validation on the first part."""
    from sklearn.model_selection import GridSearchCV, TimeSeriesSplit  # slow to import
    from sklearn.tree import DecisionTreeClassifier

    series = range(bundle.codes.shape[1])
    inputs = np.column_stack([bundle.lagged(i, lag + 1) for i in series for lag in range(depth)])
    rows = depth + np.flatnonzero(bundle.target[depth:cut] >= 0)
    sizes = {"min_samples_leaf": _LEAF_SIZES}
    search = GridSearchCV(DecisionTreeClassifier(random_state=seed), sizes, cv=TimeSeriesSplit(3))
    return np.asarray(search.fit(inputs[rows], bundle.target[rows]).predict(inputs))


def _verdict(table: pd.DataFrame, rows: int) -> str:
    rivals = table.drop("tracker")
    clear = rivals["p"] < _SIGNIFICANT
    outcomes = {
        "beats": clear & (rivals["lead"] > 0),
        "cannot be told from": ~clear,
        "loses to": clear & (rivals["lead"] < 0),
    }
    parts = [
        f"It {outcome} the {listing(list(rivals.index[holds]))}."
        for outcome, holds in outcomes.items()
        if holds.any()
    ]
    share = table.loc["tracker", "accuracy"]
    return " ".join([f"The tracker is right on {share:.1%} of {rows:,} rows.", *parts])
