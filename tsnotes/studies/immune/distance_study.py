"""The thesis's simulation study: how well a distance tells a shared event from a lone one."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats
from tsnotes.immune.l2_matchers.distances import Distance, compare_many, effectiveness
from tsnotes.immune.l2_matchers.windows import SECONDARIES, UNIFIERS

WINDOW = 22
TOLERANCE = 5
#: The planted events, in standard deviations.
PATTERNS = {
    "spike": (5.0,),
    "run of 3": (4.0, 4.0, 4.0),
    "run of 5": (4.0, 4.0, 4.0, 4.0, 4.0),
    "up, down": (4.0, 4.0, -4.0, -4.0),
    "zigzag": (4.0, -4.0, 4.0, -4.0),
}
NEW = ("Sd", "SF", "W", "U", "Z")
CLASSICAL = ("Euclidean", "city-block", "Kendall")


def contestants(unifier: str = "mean/peak") -> dict[str, tuple[Distance, int]]:
    """Each distance at the thesis's settings, and its lag tolerance, which is the same for all."""
    distances = {k: Distance(k, absolute=k == "W", unifier=unifier) for k in (*NEW, *CLASSICAL)}
    return {kind: (distance, TOLERANCE) for kind, distance in distances.items()}


def backgrounds(trials: int, correlation: float, real: Floats | None, seed: int = 0) -> Floats:
    """Pairs of windows: Gaussian, or cut at random from a `real` signal; mixed to a correlation."""
    rng = np.random.default_rng(seed)
    shape = (2, trials, WINDOW + TOLERANCE)
    if real is None:
        pairs = rng.standard_normal(shape)
    else:
        pairs = real[rng.integers(len(real) - shape[2], size=(*shape[:2], 1)) + np.arange(shape[2])]
    pairs[1] = correlation * pairs[0] + np.sqrt(1 - correlation**2) * pairs[1]
    return pairs


def plant(pairs: Floats, pattern: Iterable[float], lag: int, both: bool) -> tuple[Floats, Floats]:
    """Add an event to the base, and if `both`, `lag` samples earlier to the neighbour."""
    (y, x) = pairs.copy()
    shape = np.array(list(pattern))
    y[:, 19 : 19 + len(shape)] += shape
    x[:, 19 - lag : 19 - lag + len(shape)] += both * shape
    return np.ascontiguousarray(y[:, TOLERANCE:]), x


def run(
    distances: Mapping[str, tuple[Distance, int]],
    *,
    lags: Iterable[int] = (0, 1, 3, 5),
    correlations: Iterable[float] = (0.0, 0.95),
    real: Floats | None = None,
    trials: int = 100,
) -> pd.DataFrame:
    """Equation 7 for every distance, pattern, lag and correlation.

    Returns
    -------
    DataFrame
        The mean effectiveness with the event in ``both`` series and in ``one``, and their ``mean``.
        Beside them, the ``auc``: how often the shared event gets the smaller distance.
    """
    rows = {}
    lags = list(lags)
    for correlation, (name, (distance, tolerance)) in product(correlations, distances.items()):
        pairs = backgrounds(trials, correlation, real)
        code = distance.code(WINDOW)
        reference = max(distance.reference(WINDOW, tolerance), 1e-9)
        for pattern, shape in PATTERNS.items():
            scores = []
            seen = []
            for lag, both in [(0, False), *((lag, True) for lag in lags)]:
                y, x = plant(pairs, shape, lag, both)
                values = compare_many(y, np.ascontiguousarray(x[:, TOLERANCE - tolerance :]), code)
                scores.append(effectiveness(values, reference, both).mean())
                seen.append(values.round(9))
            for lag, score, values in zip(lags, scores[1:], seen[1:], strict=True):
                area = (1 + np.sign(seen[0][:, None] - values).mean()) / 2
                rows[name, pattern, lag, correlation] = (
                    score,
                    scores[0],
                    (score + scores[0]) / 2,
                    area,
                )
    index = pd.MultiIndex.from_tuples(rows, names=["distance", "pattern", "lag", "correlation"])
    return pd.DataFrame(list(rows.values()), index, ["both", "one", "mean", "auc"])


def by(results: pd.DataFrame, level: str, column: str = "mean") -> pd.DataFrame:
    """One column of `run`, averaged into a table of distance by `level`."""
    return results[column].groupby(["distance", level], sort=False).mean().unstack(sort=False)


def transforms(real: Floats | None = None) -> pd.DataFrame:
    """The mean effectiveness under each way to unify, then each secondary transform."""
    options: dict[str, Any] = {name: {"unifier": name} for name in UNIFIERS}
    options |= {name: {"secondary": name} for name in SECONDARIES[1:]}
    columns = {}
    for name, changes in options.items():
        changed = {k: (replace(d, **changes), lag) for k, (d, lag) in contestants().items()}
        results = run(changed, real=real, trials=50)
        columns[name] = results["mean"].groupby("distance", sort=False).mean()
    return pd.DataFrame(columns)


def parameters(unifier: str = "mean/peak") -> pd.DataFrame:
    """The effectiveness of each of the new distances as its main parameter varies."""
    sizes = {"Sd": (2, 4, 8, 11), "SF": (2, 4, 8, 11), "U": (1, 1.5, 2, 3), "Z": (1, 1.5, 2, 3)}
    options = {(k, f"{n:g}"): Distance(k, n, unifier=unifier) for k in sizes for n in sizes[k]}
    for blocking in (0, -1, 1):
        options["W", f"B = {blocking}"] = Distance("W", 4, True, blocking, unifier)
    rows = {key: run({"": (distance, TOLERANCE)}).mean() for key, distance in options.items()}
    return pd.DataFrame(rows).T.rename_axis(["distance", "setting"])
