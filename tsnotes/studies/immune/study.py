"""The thesis's empirical study: its grid of 90 settings, for many bases."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes import datasets
from tsnotes.core.display import listing
from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Bools, Floats, as_table
from tsnotes.immune import breaks, hits
from tsnotes.immune.detector import ImmuneDetector
from tsnotes.immune.l1_sentinel.environment import View
from tsnotes.studies.notebook import require

#: The scorecard's rows, as the book calls them.
ROWS = {"immune": "full system", "big move": "biggest moves", "thesis, shifted": "placebo"}
#: The scorecard's columns, as the book heads them.
HEADINGS = {
    "hits": "hit rate",
    "chance": "chance rate",
    "p of gap": "p-value of the full system's lead",
    "sooner": "days gained per break",
    "error": "RMSE ratio to no alarms",
    "p of error": "p-value of that ratio",
    "if blocked": "the same ratio, with forecasts blocked",
    "vs no change": 'RMSE ratio to "no change"',
}
#: The rows before a detector first chooses its neighbours. They cannot hold an alarm.
WARM_UP = 66
CELLS = (10, 20, 30)
SHIFTS = (0, 5, 10, 15, 20)
QUORUMS = (0.3, 0.4, 0.5)
SIMILARITIES = (0.1, 0.5)
SETTINGS = pd.MultiIndex.from_product(
    [CELLS, QUORUMS, SHIFTS, SIMILARITIES], names=["cells", "quorum", "shift", "similarity"]
)
_TABLES = """
56.00 59.15 55.03 57.21 55.89 57.52 57.01 56.31 57.59 57.02
56.63 59.08 57.93 58.01 55.62 58.51 52.56 58.25 53.16 57.32
53.33 58.92 59.82 59.08 56.45 59.12 50.85 55.52 51.67 57.39
56.04 56.31 58.17 56.36 56.54 57.25 56.90 57.56 58.74 57.43
57.89 56.28 60.68 56.44 57.19 57.01 57.36 58.23 54.92 56.11
54.69 58.88 58.73 58.59 65.00 57.30 63.41 57.55 47.22 56.51
55.16 57.12 56.36 56.91 55.40 58.50 55.43 57.01 56.17 56.69
61.19 56.31 54.82 55.86 59.48 57.35 55.51 58.11 56.96 55.36
62.50 60.68 60.87 57.89 72.00 56.98 54.84 59.68 56.67 56.80
"""
#: The hit rates that the thesis prints in its tables 1 to 3.
PRINTED = pd.Series(np.array(_TABLES.split(), float) / 100, SETTINGS)
#: The mean seconds of a run in its table 4, by the number of cells.
PRINTED_SECONDS = {10: 94.5, 20: 127.6, 30: 183.1}
_CLASSES = {
    "Agriculture": "commodities",
    "Energy": "commodities",
    "Metals": "commodities",
    "Equities": "indices",
    "FX": "currencies",
}


class Grid(NamedTuple):
    """The alarms of every setting, on the scored rows.

    Attributes
    ----------
    onsets : dict
        For each base: one row a setting, in the order of `SETTINGS`.
    zones : dict
        For each base: where an alarm is a hit.
    comparisons : Series
        How many distances a run computes, by the number of cells, averaged over the bases.
    """

    onsets: dict[Any, Bools]
    zones: dict[Any, Bools]
    comparisons: pd.Series


def markets(target: str | None, years: Sequence[int]) -> tuple[pd.DataFrame, str, int]:
    """The futures that have traded since 1999, by name, with up to nine years before `years`.

    Parameters
    ----------
    target : str or None
        A market's name or ticker, in any case. None means the Dow.
    years : pair of int
        The first and the last that are scored.

    Returns
    -------
    tuple
        The panel, the target's column, and the position of the first scored row.
    """
    futures = datasets.futures()
    futures = futures.loc[:, futures.loc["1999":].notna().all()]
    names = datasets.futures_info()["name"][futures.columns].replace("Djia", "Dow")
    wanted = str(target or "Dow").lower()
    matches = names[(names.str.lower() == wanted) | (names.index.str.lower() == wanted)]
    require(
        len(matches),
        f"No market is called {target!r}. There are: {listing(sorted(names), len(names))}.",
    )
    require(
        np.shape(years) == (2,) and all(isinstance(year, int) for year in years),
        f"years must be a first and a last year, such as (1999, 2008), not {years!r}.",
    )
    first, last = years
    held = pd.DatetimeIndex(futures.index).year
    require(
        held[0] <= first <= min(last, held[-1]),
        f"The futures run from {held[0]} to {held[-1]}. Give years among those, the earlier first.",
    )
    kept = (held >= first - 9) & (held <= last)
    start = max(int((held[kept] < first).sum()), WARM_UP)
    return futures[kept].rename(columns=names), matches.iloc[0], start


def choose_bases(asset_classes: pd.Series, each: int = 8) -> pd.Series:
    """Evenly spaced commodities, indices and currencies from a listing; the class of each."""
    groups = asset_classes.map(_CLASSES).dropna()
    parts = (part for _, part in groups.groupby(groups))
    return pd.concat(p.iloc[np.linspace(0, len(p) - 1, each).round().astype(int)] for p in parts)


def run_grid(
    panel: pd.DataFrame,
    bases: Iterable[Any],
    start: Any = None,
    *,
    seed: int = 0,
    n_jobs: int = 1,
    progress: bool = False,
) -> Grid:
    """Run `ImmuneDetector.thesis` at all 90 settings for each base, scoring from `start` on.

    The signals and L1 are computed once. A base then needs one run a shift, with 30 cells: fewer
    cells are the first of those, and the two thresholds only count the same matches differently.
    """
    table = as_table(panel)
    bases = list(bases)
    first = 0 if start is None else int(panel.index.slice_indexer(start).start or 0)
    if not bases or not all(base in panel for base in bases):
        raise ValueError(f"bases must name one or more columns of panel, not {bases}.")
    for base in bases:
        if not (live := hits.observed(panel[base].to_numpy(float))[first:]).all():
            raise ValueError(
                f"Column {base} of panel is missing or stale for a long time from row "
                f"{panel.index[first + live.argmin()]}. Pass a later start, or use scorecard()."
            )
    view = ImmuneDetector.thesis(shift=max(SHIFTS)).new_environment(table).advance(table.values)
    run_base = partial(_one_base, panel.iloc[:0], view, first, seed)
    onsets, costs = zip(
        *parallel_map(run_base, bases, n_jobs, "bases" if progress else None), strict=True
    )
    marked = {base: hits.zones(panel[base].to_numpy(float))[first:] for base in bases}
    comparisons = pd.Series(np.mean(costs, axis=0), pd.Index(CELLS, name="cells"))
    return Grid(dict(zip(bases, onsets, strict=True)), marked, comparisons)


def grid_table(grid: Grid) -> tuple[pd.DataFrame, float]:
    """Tables 1 to 3 with each setting's own p-value, and the corrected p-value of the best."""
    alarms = sum(onsets.sum(axis=1) for onsets in grid.onsets.values())
    counts = _shifted(grid, list(grid.onsets))
    divisor = np.where(alarms > 0, alarms, np.nan)
    columns = {
        "alarms": alarms,
        "hits": counts[:, 0] / divisor,
        "chance": counts.mean(axis=1) / divisor,
        "p": [hits.p_value(row) for row in counts],
        "thesis": PRINTED,
    }
    return pd.DataFrame(columns, SETTINGS), hits.corrected_p_value(counts)


def by_group(grid: Grid, groups: Mapping[str, Any]) -> pd.DataFrame:
    """Pool the grid into groups, each given as its bases and a query on the settings, or None.

    ``lead`` is the hit rate less chance. ``p`` asks whether a group's lead beats the first group's.
    """
    rows = {}
    reference = None
    for name, (bases, query) in groups.items():
        bases = list(grid.onsets if bases is None else bases)
        chosen = (
            SETTINGS.to_frame().eval(query).to_numpy() if query else np.ones(len(SETTINGS), bool)
        )
        alarms = sum(int(grid.onsets[base][chosen].sum()) for base in bases)
        rates = _shifted(grid, bases)[chosen].sum(axis=0) / (alarms or np.nan)
        lead = rates - rates.mean()
        p = np.nan if reference is None else hits.p_value(lead - reference)
        reference = lead if reference is None else reference
        rows[name] = alarms, rates[0], rates.mean(), lead[0], p
    return pd.DataFrame.from_dict(rows, "index", columns=["alarms", "hits", "chance", "lead", "p"])


def by_factor(grid: Grid, classes: pd.Series) -> pd.DataFrame:
    """`by_group` for the number of cells, the shift, and the asset class of each base."""
    kinds = {"the rest": classes != "commodities"}
    kinds |= {name: classes == name for name in ("commodities", "indices", "currencies")}
    factors: dict[str, Any] = {
        "cells": {f"{n} cells": (None, f"cells == {n}") for n in CELLS},
        "shift": {"no shift": (None, "shift == 0"), "5 or more": (None, "shift >= 5")},
        "base": {name: (classes.index[chosen], None) for name, chosen in kinds.items()},
    }
    return pd.concat({name: by_group(grid, groups) for name, groups in factors.items()})


def by_strictness(
    grid: Grid,
    panel: pd.DataFrame,
    rates: Sequence[float] = (0.001, 0.002, breaks.FALSE_ALARMS, 0.008, 0.016),
) -> pd.DataFrame:
    """Score all the grid's alarms against break tests of different false-alarm rates.

    Beside the mean number of breaks in a base is their number once its steps are shuffled.
    """
    rng = np.random.default_rng(0)
    rows = {}
    scored = len(next(iter(grid.zones.values())))
    series = [panel[base].to_numpy(float) for base in grid.onsets]
    shuffled = [_shuffled(values[-scored:], rng) for values in series]
    alarms = np.array([onsets.sum(axis=0) for onsets in grid.onsets.values()])
    for rate in rates:
        marked = np.array([hits.zones(values, rate)[-scored:] for values in series])
        rows[rate] = {
            "breaks": np.mean([len(breaks.break_rows(v[-scored:], rate)[0]) for v in series]),
            "if shuffled": np.mean([len(breaks.break_rows(v, rate)[0]) for v in shuffled]),
            "hits": (alarms * marked).sum() / alarms.sum(),
            "chance": alarms.sum(axis=1) @ marked.mean(axis=1) / alarms.sum(),
        }
    return pd.DataFrame(rows).T.rename_axis("false alarms")


def _shuffled(values: Floats, rng: np.random.Generator) -> Floats:
    """The series with its steps in random order: log steps, if it is positive."""
    present = values[~np.isnan(values)]
    if (present > 0).all():
        return np.asarray(np.exp(rng.permutation(np.diff(np.log(present))).cumsum()))
    return np.asarray(rng.permutation(np.diff(present)).cumsum())


def _shifted(grid: Grid, bases: list[Any]) -> Floats:
    """`hits.shifted_hits` for every setting."""
    marked = [grid.zones[base] for base in bases]
    rows = ([grid.onsets[base][i] for base in bases] for i in range(len(SETTINGS)))
    return np.array([hits.shifted_hits(alarms, marked) for alarms in rows])


def _one_base(
    header: pd.DataFrame, view: View, first: int, seed: int, base: Any
) -> tuple[Bools, list[int]]:
    rows = len(view.values)
    column = header.columns.get_loc(base)
    alarms = np.zeros((*SETTINGS.levshape, rows), bool)
    costs = [0] * len(CELLS)
    for s, shift in enumerate(SHIFTS):
        detector = ImmuneDetector.thesis(
            base, cells=max(CELLS), quorum=1e-9, shift=shift, seed=seed
        )
        fresh = view.ages[:, -rows - shift : view.ages.shape[1] - shift] == 0
        done = 0
        for stretch in detector.new_organism(as_table(header), "panel").advance(view):
            part = slice(done, done + len(stretch.vote.score))
            done = part.stop
            if not len(stretch.neighbours):
                continue
            for c, cells in enumerate(CELLS):
                near = stretch.neighbours[:cells]
                indices = stretch.vote.indices[:, :cells, 0]
                news = view.events[column, part] | fresh[near, part].any(axis=0)
                shares = (indices[news, :, None] < SIMILARITIES).sum(axis=1).T / len(near)
                alarms[c, :, s, :, part][..., news] = shares >= np.reshape(QUORUMS, (-1, 1, 1))
                woken = np.isfinite(indices[news]).sum(axis=1)
                if shift == 0 and part.start >= first:
                    costs[c] += woken[woken / len(near) >= min(QUORUMS)].sum()
    return np.array([hits.onsets(row[first:]) for row in alarms.reshape(-1, rows)]), costs
