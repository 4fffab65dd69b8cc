"""The quantiles of sums, from errors that move together as they did in the backtest.

Each forecast keeps its own quantiles. A normal score picks among them, and that score is a sum of
four shocks: to the whole total, to one step of it, to one series, and to one step of one series.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import special

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.blend import Trials
from tsnotes.forecasting.chances import Chance, Draw
from tsnotes.forecasting.settings import SETTINGS

_REACH, _POINTS = 3.0, 25
#: The levels at which each forecast's quantiles are needed.
LEVELS = special.ndtr(np.linspace(-_REACH, _REACH, _POINTS))
_WILD = 4.0  # spreads
_PATHS = 1009  # a prime, so that any stride visits them all


def shocks(trials: Trials | None, owners: Ints, blocks: Ints) -> Floats:
    """The variances of the four shocks, which add up to 1.

    `owners` gives each series' total, and `blocks` the block of each total's steps.
    """
    products, pairs = np.zeros(3), np.zeros(3)
    if trials is not None:
        known = np.isfinite(trials.actual) & (trials.spread > 0)
        errors = (trials.actual - trials.mean)[known] / trials.spread[known]
        scores = pd.Series(np.clip(errors, -_WILD, _WILD))
        scores /= (scores**2).mean() ** 0.5 or 1  # not centred, since a bias is shared too
        forecast, step = np.nonzero(known)
        owner = owners[trials.places[forecast]]
        cell = [owner, trials.back[forecast], blocks[owner, step]]
        products, pairs = (_by_kind(z, cell, forecast, step) for z in (scores, scores * 0 + 1))
    prior = SETTINGS.prior_pairs
    series, step, neither = (products + prior * np.array(SETTINGS.together)) / (pairs + prior)
    whole = np.clip(min(neither, step, series), 0, 1)  # it is a part of the other two as well
    parts = np.maximum([whole, step - whole, series - whole], 0)
    parts /= max(parts.sum(), 1)
    return np.append(parts, max(1 - parts.sum(), 0))


def _by_kind(scores: pd.Series, cell: list[Ints], forecast: Ints, step: Ints) -> Floats:
    """The sum of products over a cell's pairs: of one series, of one step, and of neither."""
    own = (scores**2).sum()
    series, steps, every = (
        (scores.groupby(keys).sum() ** 2).sum() for keys in ([*cell, forecast], [*cell, step], cell)
    )
    return np.array([series - own, steps - own, every - series - steps + own])


def mean(quantiles: Floats) -> Floats:
    """The mean of the paths that are drawn from these quantiles, which are at the `LEVELS`."""
    weights, median = np.exp(-(special.ndtri(LEVELS) ** 2) / 2), quantiles[_POINTS // 2]
    return np.asarray(median + np.average(quantiles - median, axis=0, weights=weights))


def of_totals(
    quantiles: Floats,
    groups: Sequence[Ints],
    blocks: Ints,
    variances: Floats,
    levels: Floats,
    turns: Mapping[int, Sequence[Chance]],
) -> list[Floats]:
    """For each group, its total's quantiles, by level and block.

    `quantiles` are at the `LEVELS`, by level, series and step. `blocks` are by group and step.
    `turns` are each series' chances that are decided once for a whole path.
    """
    rng, steps = np.random.default_rng(0), quantiles.shape[2]
    even = special.ndtri((np.arange(_PATHS) + 0.5) / _PATHS)

    def drawn(lasting: float, passing: float) -> Floats:
        """Scores by step and path, whose spread is exactly normal at each step."""
        mixed = lasting**0.5 * rng.permutation(even)
        mixed = mixed + passing**0.5 * rng.normal(size=(steps, _PATHS))
        return np.asarray(even[mixed.argsort().argsort()] * (lasting + passing) ** 0.5)

    shared, own = drawn(*variances[:2]), drawn(*variances[2:])
    shuffles = rng.integers(1, _PATHS, (quantiles.shape[1], 2))
    totals = []
    for rows, of_step in zip(groups, blocks, strict=True):
        may_turn = np.array([bool(turns.get(row)) for row in rows.tolist()])
        sums = _paths(quantiles, rows[~may_turn], shuffles, shared, own, of_step)
        for row in rows[may_turn].tolist():
            paths = _paths(quantiles, np.array([row]), shuffles, shared, own, np.arange(steps))
            np.add.at(sums, of_step, _turned(paths, turns[row], row))
        totals.append(np.quantile(sums, levels, axis=1))
    return totals


def _turned(paths: Floats, turns: Sequence[Chance], row: int) -> Floats:
    """One series' paths, by step, of which each chance has moved its share."""
    turned = paths
    for place, (move, probability, _, draw) in enumerate(turns):
        rng = np.random.default_rng(1 if draw is Draw.TABLE else [row, place, 1])
        luck = (rng.permutation(_PATHS) + 0.5) / _PATHS
        turned = np.where(luck < probability[:, None], move.of(paths), turned)
    return turned


@kernel
def _paths(
    quantiles: Floats, rows: Ints, shuffles: Ints, shared: Floats, own: Floats, blocks: Ints
) -> Floats:
    """The sum of these series, by block and path. Each takes the `own` scores in its own order."""
    sums = np.zeros((blocks.max() + 1, _PATHS))
    for row in rows:
        order = (np.arange(_PATHS) * shuffles[row, 0] + shuffles[row, 1]) % _PATHS
        for step in range(len(blocks)):
            values, total = quantiles[:, row, step].copy(), sums[blocks[step]]
            for path in range(_PATHS):
                score = shared[step, path] + own[step, order[path]]
                place = (score + _REACH) * ((_POINTS - 1) / (2 * _REACH))
                low = min(max(int(place), 0), _POINTS - 2)
                total[path] += values[low] + (place - low) * (values[low + 1] - values[low])
    return sums
