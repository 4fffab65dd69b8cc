"""Our experiments. The note has none of its own."""

from collections.abc import Iterable
from itertools import product

import pandas as pd

from tsnotes.core.parallel import parallel_map
from tsnotes.regularities import Regularity, mine
from tsnotes.regularities.search import best_path, glued_path
from tsnotes.regularities.simulator import simulate
from tsnotes.regularities.tracker import RegularityTracker

CHANGES, SEGMENTS = ("drift", "mask", "jump"), (50, 100, 150, 300)


def as_rules(tables: pd.DataFrame, symbols: pd.DataFrame) -> list[Regularity]:
    """Each column as a rule, which gives the first series from the second one's last symbol."""
    alphabets, mask = mine(symbols, symbols.columns[0], depth=1)[0].alphabets, ((1, 1),)
    return [Regularity(alphabets, mask, tuple(table.astype(int))) for _, table in tables.items()]


def recovery(noises: Iterable[float] = (0.1, 0.5), runs: int = 8, n_jobs: int = 1) -> pd.DataFrame:
    """The share of rows on which each method gives what the planted rule gave, for each run.

    The rule changes every 330 rows, so that its changes do not line up with the segments. Gluing
    gets whichever length of segment does best, in hindsight, for each kind of change and noise.
    """
    keys = list(product(CHANGES, noises, range(runs)))
    index = pd.MultiIndex.from_tuples(keys, names=["change", "noise", "seed"])
    table = pd.DataFrame(parallel_map(_recover, keys, n_jobs), index)
    glued = table[list(SEGMENTS)]
    best = glued.groupby(["change", "noise"]).transform("mean").to_numpy().argmax(axis=1)
    table["glued"] = glued.to_numpy()[range(len(glued)), best]
    return table[["best path", "our default", "glued", "tracker"]]


def _recover(key: tuple[str, float, int]) -> dict[str | int, float]:
    planted = simulate(3000, change=key[0], every=330, noise=key[1], seed=key[2])
    forecasts: dict[str | int, pd.Series] = {
        "best path": best_path(planted.symbols, "y", criterion="efficiency").forecast,
        "our default": best_path(planted.symbols, "y").forecast,
        **{rows: glued_path(planted.symbols, "y", segment=rows).forecast for rows in SEGMENTS},
        "tracker": RegularityTracker("y").run(planted.symbols),
    }
    return {name: (forecast == planted.truth)[2:].mean() for name, forecast in forecasts.items()}
