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
    actual, cut = bundle.target, int(checks.fraction("split", split) * len(bundle.codes))
    window = None if window is None else checks.integer("window", window, 10)
    for part in (actual[depth:cut], actual[cut:]):
        checks.enough("Each part of data", int((part >= 0).sum()), _FEWEST_ROWS, "to score it")
    names, place = list(bundle.alphabets.names), bundle.alphabets.target
    known = known_places(RegularityTracker(**settings).known, names[place], names)
    bundle, known = _in_fixed_order(bundle, known)
    settings["known"] = known
    tracker = RegularityTracker(bundle.alphabets.target, depth, **settings)
    tracked = tracker.run(np.where(bundle.codes < 0, np.nan, bundle.codes))
    bundle = _with_early_copies(bundle, known)
    counts = (actual[:, None] == np.arange(bundle.alphabets.size)).cumsum(axis=0)
    usual = np.append(0, counts.argmax(axis=1)[:-1])
    miner = Miner(bundle, depth, tracker.max_inputs or 3)
    forecasts = {
        "tracker": tracked.fillna(-1).to_numpy(int),
        "commonest symbol": usual,
        "last symbol": pd.Series(actual)
        .where(actual >= 0)
        .ffill()
        .shift()
        .fillna(-1)
        .to_numpy(int),
        "constant rule": miner.mine(0, cut)[0].codes(bundle),
        "sliding rule": _sliding(miner, cut, len(actual), window or _best_window(miner, cut)),
        "decision tree": _tree(bundle, depth, cut, seed),
    }
    forecasts = {name: np.where(codes < 0, usual, codes) for name, codes in forecasts.items()}
    scored = (np.arange(len(actual)) >= cut) & (actual >= 0)
    codes = np.array(list(forecasts.values()))[:, scored]
    right = codes == actual[scored]
    gaps = right[0] * 1.0 - right[1:]
    lead = block_bootstrap(lambda w: gaps @ w / w.sum(), gaps.shape[1], seed=seed)
    columns = {"lead": lead.value, "ci_low": lead.low, "ci_high": lead.high, "p": holm(lead.pvalue)}
    table = pd.DataFrame(
        {
            "accuracy": right.mean(axis=1),
            "efficiency": 1 - losses(bundle.alphabets.size)[codes, actual[scored]].mean(axis=1),
            **{name: np.append(np.nan, values) for name, values in columns.items()},
        },
        pd.Index(list(forecasts), name="method"),
    )
    outputs = {
        name: bundle.labelled(c)[scored] for name, c in {"actual": actual, **forecasts}.items()
    }
    return Scorecard(table, _verdict(table, int(scored.sum())), pd.DataFrame(outputs), FORMATS)


def _in_fixed_order(bundle: Bundle, known: list[int]) -> tuple[Bundle, list[int]]:
    """The series sorted by their contents, so that ties do not fall by the order of the columns."""
    own, codes = bundle.alphabets, bundle.codes
    order = sorted(
        range(codes.shape[1]), key=lambda i: (i != own.target, i in known, codes[:, i].tobytes())
    )
    names, symbols = (tuple(part[i] for i in order) for part in (own.names, own.symbols))
    return Bundle(codes[:, order], bundle.index, Alphabets(names, symbols, 0)), [
        order.index(i) for i in known
    ]


def _with_early_copies(bundle: Bundle, known: list[int]) -> Bundle:
    """For the baselines: each known series again, a row early, so that lag 1 is the same row."""
    own, known = bundle.alphabets, sorted(known)
    early = np.vstack([bundle.codes[1:, known], np.full(len(known), -1)])
    names, symbols = (part + tuple(part[i] for i in known) for part in (own.names, own.symbols))
    return Bundle(np.hstack([bundle.codes, early]), bundle.index, Alphabets(names, symbols, 0))


def _best_window(miner: Miner, cut: int) -> int:
    def right(window: int) -> int:
        codes = _sliding(miner, cut // 2, cut, window)[:cut]
        return int(((codes == miner.bundle.target[:cut]) & (codes >= 0)).sum())

    return max(_WINDOWS, key=right)


def _sliding(miner: Miner, cut: int, stop: int, window: int) -> Ints:
    bundle = miner.bundle
    out = np.full(len(bundle.codes), -1)
    stride = max(window // 10, len(out) // 1000)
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
    sizes = {"min_samples_leaf": [300, 100, 30, 10, 3]}
    search = GridSearchCV(DecisionTreeClassifier(random_state=seed), sizes, cv=TimeSeriesSplit(3))
    return np.asarray(search.fit(inputs[rows], bundle.target[rows]).predict(inputs))


def _verdict(table: pd.DataFrame, rows: int) -> str:
    rivals = table.drop("tracker")
    clear = rivals["p"] < 0.05
    outcomes = {
        "beats": clear & (rivals["lead"] > 0),
        "cannot be told from": ~clear,
        "loses to": clear & (rivals["lead"] < 0),
    }
    parts = [
        f"It {k} the {listing(list(rivals.index[v]))}." for k, v in outcomes.items() if v.any()
    ]
    share = table.loc["tracker", "accuracy"]
    return " ".join([f"The tracker is right on {share:.1%} of {rows:,} rows.", *parts])
