"""A panel with planted precursors, decoys and trend breaks."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.tables import Data, as_series

_WARMUP, _SPACING = 200, 50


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
    series, lag = checks.integer("series", series, 2), checks.integer("lag", lag, 0, 20)
    kin = min(round(checks.number("related", related, 0, 1) * series), series - 1)
    common = checks.number("correlation", correlation, 0, 1)
    size, slope = checks.number("size", size), checks.number("slope", slope)
    rng = np.random.default_rng(checks.integer("seed", seed, 0))
    steps = rng.standard_normal((rows, series))
    steps[:, : kin + 1] *= np.sqrt(1 - common)
    steps[:, : kin + 1] += np.sqrt(common) * rng.standard_normal((rows, 1))

    room = max(rows - _WARMUP - _SPACING * len(kinds), 0)
    starts = (
        _WARMUP
        + np.sort(rng.integers(room + 1, size=len(kinds)))
        + _SPACING * np.arange(len(kinds))
    )
    events = pd.DataFrame({"start": starts, "kind": rng.permutation(kinds)})
    for start, kind in events.itertuples(index=False):
        length, height = rng.integers(3, 5), size * rng.choice([-1, 1])
        for column in range(int(kind == "decoy"), 1 if kind == "lone" else kin + 1):
            first = start - (rng.integers(lag + 1) if column else 0)
            steps[first : first + length, column] += height
    turns = starts[events["kind"] == "shared"] + rng.integers(5, 16, shared)
    steps[:, 0] += slope * (-1.0) ** turns.searchsorted(np.arange(rows))
    names = [f"related{i + 1}" for i in range(kin)] + [f"other{i}" for i in range(1, series - kin)]
    panel = pd.DataFrame(steps.cumsum(axis=0), columns=["base", *names])
    return Simulation(panel + 100 - panel.min(), events, pd.Index(turns if slope else turns[:0]))


def flagged(planted: Simulation, alarms: Data, within: int = 12) -> pd.Series:
    """The share of each kind of burst with an alarm soon after, and of quiet samples with one."""
    raised = as_series(alarms, "alarms", missing=False).to_numpy(bool)
    within, quiet = checks.integer("within", within), np.ones(len(planted.panel), bool)
    if len(raised) != len(quiet):
        raise ValueError(
            f"alarms has {len(raised)} rows and the panel has {len(quiet)}. Pass one for each."
        )
    for start in planted.events["start"]:
        quiet[start - 5 : start + 2 * within] = False
    caught = planted.events["start"].map(lambda start: raised[start : start + within].any())
    shares = caught.groupby(planted.events["kind"]).mean()
    return pd.Series({**shares.to_dict(), "quiet": raised[quiet].mean()})
