"""Confidence intervals for dependent data, by resampling whole blocks of rows."""

from collections.abc import Callable
from math import isqrt
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from tsnotes.core import checks
from tsnotes.core.tables import Floats


class Estimate(NamedTuple):
    """A statistic (a number or an array), its confidence interval, and its two-sided p-value."""

    value: Any
    low: Any
    high: Any
    pvalue: Any


def block_bootstrap(
    statistic: Callable[[Floats], Any],
    rows: int,
    *,
    block: int | None = None,
    draws: int = 1000,
    level: float = 0.95,
    null: float = 0.0,
    seed: int = 0,
) -> Estimate:
    """Estimate a statistic, with an interval that respects serial dependence.

    The rows are cut into consecutive blocks, which are drawn with replacement. The interval is
    the estimate plus or minus Student's *t* times the spread of the draws; with few blocks this
    covers better than their percentiles do.

    Parameters
    ----------
    statistic : callable
        Takes one weight a row (how often it was drawn) and returns a number or an array. Draws
        for which it is NaN are left out.
    rows : int
        The number of rows.
    block : int, optional
        Rows in a block, which should outlast the dependence. The default is the square root of
        `rows`.
    draws : int
        The number of resamples.
    level : float
        The confidence level.
    null : float
        The value that the p-value tests.
    seed : int
        Seeds the draws.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(5, 1, 400)
    >>> mean = block_bootstrap(lambda weights: np.average(x, weights=weights), len(x))
    >>> bool(mean.low < 5 < mean.high)
    True
    """
    rows = checks.integer("rows", rows, 2)
    block = isqrt(rows) if block is None else checks.integer("block", block, 1, rows // 2)
    draws = checks.integer("draws", draws, 2)
    level = checks.fraction("level", level)
    blocks = rows // block
    membership = np.arange(rows) * blocks // rows
    rng = np.random.default_rng(checks.integer("seed", seed, 0))
    value = statistic(np.ones(rows))
    counts = (
        np.bincount(rng.integers(blocks, size=blocks), minlength=blocks) for _ in range(draws)
    )
    results = np.ma.masked_invalid([statistic(count.astype(float)[membership]) for count in counts])
    spread = np.ma.filled(results.std(axis=0), np.nan) * np.sqrt(blocks / (blocks - 1))
    half = special.stdtrit(blocks - 1, 0.5 + level / 2) * spread
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = np.where(value == null, 0.0, np.abs(value - null) / spread)
    return Estimate(value, value - half, value + half, 2 * special.stdtr(blocks - 1, -distance))
