"""A bundle whose target follows a planted rule that changes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.regularities.bundle import MOST_SYMBOLS, Alphabets
from tsnotes.regularities.rules import Regularity

_LARGEST_MASK = 3


class Simulation(NamedTuple):
    """Simulated symbols, and the truth behind them.

    Attributes
    ----------
    symbols : DataFrame
        The target ``y``, and independent random series ``x1``, ``x2``, ...
    rules : Series
        The true regularity of each row.
    truth : Series
        What that regularity gave, before the noise.
    """

    symbols: pd.DataFrame
    rules: pd.Series
    truth: pd.Series


def simulate(
    rows: int = 6000,
    series: int = 4,
    symbols: int = 3,
    depth: int = 2,
    *,
    inputs: int = 2,
    change: str = "drift",
    every: int = 300,
    noise: float = 0.1,
    seed: int = 0,
) -> Simulation:
    """Simulate a target that depends on the past of the other series.

    Parameters
    ----------
    rows, series, symbols, depth : int
        The size of the bundle, of every alphabet, and of the longest lag.
    inputs : int
        The size of the rule's mask.
    change : {"drift", "mask", "jump", "none"}
        What happens every `every` rows: one entry of the table changes; one input is swapped for
        another; or a whole new rule is drawn.
    every : int
        Rows between changes.
    noise : float
        The chance that a target is replaced by a random symbol. At 1 there is no rule to find.
    seed : int
        Seeds the draws.
    """
    rows = checks.integer("rows", rows)
    series = checks.integer("series", series, 2)
    symbols = checks.integer("symbols", symbols, 2, MOST_SYMBOLS)
    depth = checks.integer("depth", depth)
    checks.choice("change", change, ("drift", "mask", "jump", "none"))
    entries = [(i, lag) for i in range(1, series) for lag in range(1, depth + 1)]
    spare = 1 if change == "mask" else 0  # a swap needs an input that is not in use
    inputs = checks.integer("inputs", inputs, 1, min(len(entries) - spare, _LARGEST_MASK))
    every = checks.integer("every", every)
    noise = checks.number("noise", noise, 0, 1)
    rng = np.random.default_rng(checks.integer("seed", seed, 0))

    names = ("y", *(f"x{i}" for i in range(1, series)))
    alphabets = Alphabets(names, (tuple(range(symbols)),) * series, 0)
    codes = rng.integers(symbols, size=(rows + depth, series))
    truth = np.empty(rows, np.int64)
    rules = []
    for start in range(0, rows, every):
        if start == 0 or change == "jump":
            order = rng.permutation(len(entries))  # the first of them are the mask
            table = rng.permutation(np.arange(symbols**inputs) % symbols)
        elif change == "drift":
            cell = rng.integers(len(table))
            table[cell] = (table[cell] + rng.integers(1, symbols)) % symbols
        elif change == "mask":
            used = rng.integers(inputs)
            unused = rng.integers(inputs, len(entries))
            order[used], order[unused] = order[unused], order[used]
        mask = tuple(sorted(entries[i] for i in order[:inputs]))
        times = np.arange(start, min(start + every, rows))
        input_codes = tuple(codes[times + depth - lag, i] for i, lag in mask)
        truth[times] = table.reshape(alphabets.shape(mask))[input_codes]
        rules += [Regularity(alphabets, mask, tuple(table.tolist()))] * len(times)
    frame = pd.DataFrame(codes[depth:], columns=names)
    frame["y"] = np.where(rng.random(rows) < noise, frame["y"], truth)
    return Simulation(frame, pd.Series(rules, name="rule"), pd.Series(truth, name="y"))
