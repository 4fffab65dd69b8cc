"""A stream that obeys the paper's model, with known weights that jump."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks


class Simulation(NamedTuple):
    """Simulated data and the truth behind it.

    Attributes
    ----------
    data : DataFrame
        Columns x1, x2, ...; x1 is the series to forecast.
    signal : Series
        x1 without its noise: the best possible forecast.
    weights : DataFrame
        The true weights of x1 at each row, labelled like ``FilterPredictor.weights_``.
    jumps : list of int
        The first row of each new set of weights.
    """

    data: pd.DataFrame
    signal: pd.Series
    weights: pd.DataFrame
    jumps: list[int]


def simulate(
    rows: int = 1200,
    *,
    series: int = 3,
    depth: int = 2,
    jumps: int = 2,
    noise: float = 0.3,
    seed: int = 0,
) -> Simulation:
    """Simulate one series driven by its own past and by others, through weights that jump.

    The other series are white noise of variance 1. In each regime their weights are a random
    vector of length 1, and the first series' weights on its own past are small enough to keep
    it stable.

    Parameters
    ----------
    rows : int
        The length.
    series : int
        The number of series, at least 2.
    depth : int
        How many past values of each matter.
    jumps : int
        How many times the weights change, at even intervals.
    noise : float
        The standard deviation of the noise in x1.
    seed : int
        Seeds the weights and the noise.
    """
    rows = checks.integer("rows", rows)
    depth = checks.integer("depth", depth)
    series = checks.integer("series", series, 2)
    noise = checks.number("noise", noise)
    regimes = checks.integer("jumps", jumps, 0, rows - 1) + 1
    rng = np.random.default_rng(checks.integer("seed", seed, 0))

    driving = rng.normal(size=(regimes, (series - 1) * depth))
    driving /= np.linalg.norm(driving, axis=1, keepdims=True)
    own = rng.uniform(-0.5, 0.5, (regimes, depth)) / depth
    regime = np.arange(rows) * regimes // rows
    weights = np.column_stack([np.zeros(regimes), own, driving])[regime]

    values = np.vstack([np.zeros((depth, series)), rng.normal(size=(rows, series))])
    signal = np.empty(rows)
    for t in range(rows):
        past = values[t : t + depth][::-1].T.ravel()  # series by series, newest first
        signal[t] = weights[t, 1:] @ past
        values[t + depth, 0] = signal[t] + noise * values[t + depth, 0]

    names = [f"x{i + 1}" for i in range(series)]
    inputs = [f"{name}[t-{lag + 1}]" for name in names for lag in range(depth)]
    return Simulation(
        pd.DataFrame(values[depth:], columns=names),
        pd.Series(signal, name="x1"),
        pd.DataFrame(weights, columns=["bias", *inputs]),
        (np.flatnonzero(np.diff(regime)) + 1).tolist(),
    )
