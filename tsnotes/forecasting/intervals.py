"""Prediction intervals, calibrated on the errors of a backtest and pooled over the series.

Each error is measured in its own series' expected spread, so that series of any size can be pooled.
The pool then says how many spreads an interval needs, and how that grows with the horizon.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.blend import Blend, blend
from tsnotes.forecasting.own import SHORTEST

_MOST_SERIES, _FEWEST_ROUNDS, _MOST_ROUNDS = 500, 3, 12  # series in a round of the backtest
_POOLS = ("smooth", "sparse")
# What a small backtest is pulled towards: the errors in the training parts of M3 and Tourism were
# close to 0.82 spreads times Student's t with 4 degrees of freedom, growing as the horizon^0.1.
_SIZE, _FREEDOM, _GROWTH = 0.82, 4, 0.1
_MOST = 1.5  # times that at the first step, however bad the backtest


class Trial(NamedTuple):
    """The `rows` of the series that were cut short, their pasts, and the values that followed."""

    rows: Ints
    pasts: list[Floats]
    actual: Floats


def trials(series: list[Floats], depths: Iterable[int], steps: int) -> Iterator[Trial]:
    """Cut each depth off the series that keep two thirds of their rows.

    So that short series are tried too, the first cut may take half, or be less deep.
    """
    lengths = np.array([len(y) for y in series])
    for turn, depth in enumerate(depths):
        room = np.minimum(lengths // (3 if turn else 2), lengths - SHORTEST)
        rows = np.flatnonzero(room >= (depth if turn else 1))
        if len(rows):
            cuts, actual = (
                (lengths - np.minimum(room, depth))[rows],
                np.full((len(rows), steps), np.nan),
            )
            for out, row, cut in zip(actual, rows, cuts, strict=True):
                later = series[row][cut : cut + steps]
                out[: len(later)] = later
            yield Trial(rows, [series[r][:cut] for r, cut in zip(rows, cuts, strict=True)], actual)


def bounds(
    series: Sequence[Floats], found: Blend, period: int, level: float, n_jobs: int = 1
) -> tuple[Floats, Floats]:
    """The lower and upper ends of the intervals round the forecasts `found` for these series."""
    steps, tail = found.forecasts.shape[1], 0.5 + level / 2
    kinds, spreads, bends = _measures(found)
    errors, error_kinds = _backtest(
        [y for y, k in zip(series, kinds, strict=True) if k in _POOLS], period, steps, n_jobs
    )
    # A fallback is not backtested, and gets Student's interval.
    spare = np.array([one.spare for one in found.own])
    half = np.array([one.spread for one in found.own]) * special.stdtrit(spare, tail)[:, None]
    for kind in _POOLS:
        half[kinds == kind] = spreads[kinds == kind] * _multiples(
            errors[error_kinds == kind], level
        )
    down = np.minimum(half, 0.5 / np.maximum(bends, 1e-300))  # where the parabola turns
    lower = found.forecasts - down * (1 - bends * down)
    lower[found.floored] = np.maximum(lower[found.floored], 0)
    return lower, found.forecasts + half * (1 + bends * half)


def _measures(found: Blend) -> tuple[np.ndarray, Floats, Floats]:
    """Each series' kind; its spreads, wider if they rest on few values; and its `bends`.

    A series that cannot be negative errs further up than down. Its intervals are even in square
    roots, so a distance d becomes d + bend d².
    """
    kinds = np.array([one.kind for one in found.own])
    caution = special.stdtrit([one.spare for one in found.own], 0.975) / special.ndtri(0.975)
    spreads = np.array([one.spread for one in found.own]) * caution[:, None]
    bent, bends = found.floored & np.isin(kinds, _POOLS), np.zeros(spreads.shape)
    bends[bent] = 0.25 / (found.forecasts[bent] + spreads[bent])
    return kinds, spreads, bends


def _backtest(
    series: list[Floats], period: int, steps: int, n_jobs: int
) -> tuple[Floats, np.ndarray]:
    """The absolute errors in spreads, by forecast and step; and the kind of each forecast."""
    count = min(len(series), _MOST_SERIES)
    sample = [series[k * len(series) // count] for k in range(count)]
    # Series share their calm and stormy years, so even a large table needs several origins.
    rounds = int(np.clip(_MOST_SERIES // max(count, 1), _FEWEST_ROUNDS, _MOST_ROUNDS))
    stride = int(np.clip(max(map(len, sample), default=0) // (3 * rounds), 1, steps))
    stride = steps if rounds == _FEWEST_ROUNDS else stride
    depths = dict.fromkeys([steps, *range(stride * rounds, 0, -stride)])
    errors, kinds = [np.zeros((0, steps))], [np.zeros(0, str)]
    for trial in trials(sample, depths, steps):
        found = blend(trial.pasts, period, steps, n_jobs)
        kind, spreads, bends = _measures(found)
        misses, pooled = trial.actual - found.forecasts, np.isin(kind, _POOLS)
        straight = 2 * misses / (1 + np.sqrt(np.maximum(1 + 4 * bends * misses, 0)))
        errors.append(np.abs(straight[pooled]) / np.maximum(spreads[pooled], 1e-300))
        kinds.append(kind[pooled])
    return np.concatenate(errors), np.concatenate(kinds)


def _multiples(errors: Floats, level: float) -> Floats:
    """The spreads that the interval needs at each step.

    The fewer the errors, the more is assumed: first the shape of their tail, and last their size.
    """
    known = ~np.isnan(errors)
    counts, ahead = known.sum(axis=0), np.arange(1.0, errors.shape[1] + 1)
    assumed = multiple = _SIZE * special.stdtrit(_FREEDOM, 0.5 + level / 2)
    if not known.any():
        return np.asarray(multiple * ahead**_GROWTH)
    seen, growth = counts > 0, _GROWTH
    if seen.sum() > 1:
        sizes = np.maximum(np.nanquantile(errors[:, seen], 0.75, axis=0), 0.01)
        slope = np.polyfit(np.log(ahead[seen]), np.log(sizes), 1, w=np.sqrt(counts[seen]))[0]
        growth += (np.clip(slope, -0.2, 0.6) - growth) * len(errors) / (len(errors) + 30)
    grown = np.minimum(ahead, ahead[seen][-1]) ** (growth - _GROWTH) * ahead**_GROWTH
    pool = (errors / grown)[known]
    evidence = np.sqrt(known.sum(axis=1)).sum()  # the errors of one forecast are not independent
    size = max(np.minimum(pool, 6).mean(), 0.01)
    multiple *= (size / _SIZE) ** (evidence / (evidence + 10))
    trust = evidence / (evidence + 5 / (1 - level))
    multiple += trust * (np.quantile(pool, level) - multiple)
    # One shock can spoil every origin of a small table, and the spreads have already grown by it.
    leeway = (_MOST * ahead**0.2) ** (len(errors) / (len(errors) + 15))
    return np.asarray(np.minimum(grown * multiple, assumed * ahead**_GROWTH * leeway))
