"""A panel with planted precursors, decoys and trend breaks."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Data, Floats, Ints, as_series

_WARMUP = 200  # rows before the first burst
_SPACING = 50  # the fewest rows from one burst to the next
_LONGEST_LAG = 20
_BURST_STEPS = (3, 4)  # the fewest and the most
_TURN_DELAY = (5, 15)  # rows from a shared burst to the break: the fewest and the most
_LOWEST_LEVEL = 100  # of every series
_EARLY = 5  # rows before a burst that are not quiet, since the related series may have it first


class Simulation(NamedTuple):
    """A simulated panel, and the truth behind it.

    Attributes
    ----------
    panel : DataFrame
        Columns ``base``, ``related1``, ... and ``other1``, ...
    events : DataFrame
        The ``start`` of each burst and its ``kind``: "shared" by the base and the related series,
        a "decoy" in the related series only, or "lone" in the base only.
    breaks : Index
        The last sample before each change of the base's slope.
    """

    panel: pd.DataFrame
    events: pd.DataFrame
    breaks: pd.Index


def simulate(
    rows: int = 3000,
    series: int = 40,
    *,
    related: float = 0.5,
    correlation: float = 0.5,
    shared: int = 12,
    decoys: int = 6,
    lone: int = 12,
    size: float = 4.0,
    lag: int = 5,
    slope: float = 0.5,
    seed: int = 0,
) -> Simulation:
    """Simulate random walks with unit steps, some of which share bursts with the base.

    Parameters
    ----------
    rows, series : int
        The size of the panel.
    related : float
        The share of the series that are related to the base.
    correlation : float
        Between the steps of any two of those, or of one and the base.
    shared, decoys, lone : int
        How many bursts of each kind to plant. A burst is three or four steps of one sign.
    size : float
        What a burst adds to each of its steps.
    lag : int
        Each related series has the burst up to this many samples before the base.
    slope : float
        The base drifts by this much a step. The drift turns round 5 to 15 samples after each
        shared burst, and at no other time.
    seed : int
        Seeds the draws.
    """
    counts = {"shared": shared, "decoy": decoys, "lone": lone}
    kinds = np.repeat(list(counts), [checks.integer(k, n, 0) for k, n in counts.items()])
    rows = checks.integer("rows", rows, _WARMUP + _SPACING * len(kinds) if len(kinds) else 1)
    series = checks.integer("series", series, 2)
    lag = checks.integer("lag", lag, 0, _LONGEST_LAG)
    relatives = min(round(checks.number("related", related, 0, 1) * series), series - 1)
    correlation = checks.number("correlation", correlation, 0, 1)
    size = checks.number("size", size)
    slope = checks.number("slope", slope)
    rng = np.random.default_rng(checks.integer("seed", seed, 0))

    steps = rng.standard_normal((rows, series))
    family = steps[:, : 1 + relatives]  # a view of the base and the related series
    family *= np.sqrt(1 - correlation)
    family += np.sqrt(correlation) * rng.standard_normal((rows, 1))
    starts = _spaced_starts(len(kinds), rows, rng)
    events = pd.DataFrame({"start": starts, "kind": rng.permutation(kinds)})
    _plant_bursts(family, events, size, lag, rng)
    turns = starts[events["kind"] == "shared"] + rng.integers(*_TURN_DELAY, shared, endpoint=True)
    turns_so_far = turns.searchsorted(np.arange(rows))
    steps[:, 0] += slope * (-1.0) ** turns_so_far

    names = ["base"]
    names += [f"related{i}" for i in range(1, 1 + relatives)]
    names += [f"other{i}" for i in range(1, series - relatives)]
    walks = pd.DataFrame(steps.cumsum(axis=0), columns=names)
    breaks = pd.Index(turns if slope else turns[:0])
    return Simulation(walks + _LOWEST_LEVEL - walks.min(), events, breaks)


def _spaced_starts(count: int, rows: int, rng: np.random.Generator) -> Ints:
    """Random rows after the warm-up, in order, and at least `_SPACING` apart."""
    spare_rows = max(rows - _WARMUP - _SPACING * count, 0)
    earliest = _WARMUP + _SPACING * np.arange(count)
    return earliest + np.sort(rng.integers(spare_rows + 1, size=count))


def _plant_bursts(
    family: Floats, events: pd.DataFrame, size: float, lag: int, rng: np.random.Generator
) -> None:
    """Add each burst to the steps of the base (column 0), of its relatives, or of both."""
    for start, kind in events.itertuples(index=False):
        length = rng.integers(*_BURST_STEPS, endpoint=True)
        height = size * rng.choice([-1, 1])
        if kind != "decoy":
            family[start : start + length, 0] += height
        if kind != "lone":
            for column in range(1, family.shape[1]):
                first = start - rng.integers(lag + 1)
                family[first : first + length, column] += height


def flagged(planted: Simulation, alarms: Data, within: int = 12) -> pd.Series:
    """The share of each kind of burst with an alarm soon after, and of quiet samples with one."""
    raised = as_series(alarms, "alarms", missing=False).to_numpy(bool)
    within = checks.integer("within", within)
    quiet = np.ones(len(planted.panel), bool)
    if len(raised) != len(quiet):
        raise ValueError(
            f"alarms has {len(raised)} rows and the panel has {len(quiet)}. Pass one for each."
        )
    for start in planted.events["start"]:
        quiet[start - _EARLY : start + 2 * within] = False
    caught = planted.events["start"].map(lambda start: raised[start : start + within].any())
    shares = caught.groupby(planted.events["kind"]).mean()
    return pd.Series({**shares.to_dict(), "quiet": raised[quiet].mean()})
