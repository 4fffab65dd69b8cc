"""Minute prices with planted bursts and a daily rhythm."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core import checks

_MINUTES = 1440  # in a day
_BUSIEST = 13 / 24  # the time of day
_BURST_LIFE = 20  # decay times, after which a burst is over
_CALM = 1e-4  # the standard deviation of a minute's return, before rhythm and bursts


class Simulation(NamedTuple):
    """Simulated prices, and the truth behind them.

    Attributes
    ----------
    prices : Series
        One a minute, on weekdays.
    bursts : DatetimeIndex
        When each burst began.
    volatility : Series
        The true standard deviation of each minute's return.
    """

    prices: pd.Series
    bursts: pd.DatetimeIndex
    volatility: pd.Series


def simulate(
    days: int = 20,
    *,
    bursts: int = 10,
    strength: float = 8.0,
    decay: float = 30.0,
    rhythm: float = 3.0,
    seed: int = 0,
) -> Simulation:
    """Simulate a random walk whose volatility follows the clock, and sometimes bursts.

    Parameters
    ----------
    days : int
        Trading days of 1,440 minutes.
    bursts : int
        How many bursts to plant, at random times.
    strength : float
        A burst multiplies the volatility by this at first.
    decay : float
        The minutes in which a burst's excess falls to 1/e.
    rhythm : float
        The volatility at the busiest time, 13:00, over that at the quietest. 1 means no rhythm.
    seed : int
        Seeds the draws.
    """
    days = checks.integer("days", days)
    bursts = checks.integer("bursts", bursts, 0, days * _MINUTES)
    strength = checks.number("strength", strength, 1)
    rhythm = checks.number("rhythm", rhythm, 1)
    decay = checks.number("decay", decay, strict=True)
    rng = np.random.default_rng(checks.integer("seed", seed, 0))
    minute = np.tile(np.arange(_MINUTES), days)
    midnights = pd.bdate_range("2024-01-01", periods=days).repeat(_MINUTES)
    index = (midnights + pd.to_timedelta(minute, "min")).rename("time")
    starts = np.sort(rng.choice(len(index), bursts, replace=False))
    shape = (strength - 1) * np.exp(-np.arange(min(_BURST_LIFE * decay, len(index))) / decay)
    excess = np.zeros(len(index))
    for start in starts:
        excess[start : start + len(shape)] += shape[: len(index) - start]
    daily = rhythm ** (np.cos(2 * np.pi * (minute / _MINUTES - _BUSIEST)) / 2)
    volatility = _CALM * daily * (1 + excess)
    prices = np.exp(np.cumsum(volatility * rng.standard_normal(len(index))))
    return Simulation(
        pd.Series(prices, index, name="price"),
        index[starts],
        pd.Series(volatility, index, name="volatility"),
    )
