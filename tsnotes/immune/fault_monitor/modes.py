"""A plant's ways of running, found by splitting its healthy rows in two for as long as that pays.

A split pays if each row is then far better predicted from the one before. A fine split may instead
let one half of the history explain the other better, and so follow a curved surface in flat pieces.
Slow drift passes neither test, though it falls into clusters too.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor.settings import SETTINGS, Settings

_FEWEST = 30  # rows on either side of a split
_SAMPLE = 2000  # rows in which one is looked for
_TRIES = 2  # first guesses at a split
_UNLIKE = 0.02  # the share of the rows in which they must differ
_ROUNDS = 10  # of refining each
_ROWS_A_COMPONENT = 40
_FURTHEST = 5.0  # deviations; a spike counts as no more
_MOVED, _MANY = 2.0, 5  # a rare mode must move so many sensors by so many deviations
_LAPSE = 5
_TINY = 1e-9


class Modes(NamedTuple):
    """Each row's mode; and whether it is one of the `strays`, which were put in the nearest."""

    labels: Ints
    strays: Bools


class _Split(NamedTuple):
    gain: float
    rows: Ints
    sides: Bools


def find(values: Floats, noise: Floats, settings: Settings, *, fine: bool) -> Modes:
    """The modes of standardised rows without gaps."""
    # Without their noise, the steps of a coarse sensor would be perfect clusters.
    jitter = np.sqrt(noise) * (np.ptp(values, axis=0) > 0) + SETTINGS.noise
    values = values + jitter * np.random.default_rng(0).standard_normal(values.shape)
    groups = [_split(values, np.arange(len(values)), fine)]
    while len(groups) < settings.modes and max(group.gain for group in groups) > 0:
        groups.sort(key=lambda group: group.gain)
        _, rows, sides = groups.pop()
        groups += [_split(values, rows[sides], fine), _split(values, rows[~sides], fine)]
    labels = np.zeros(len(values), np.int64)
    for label, group in enumerate(groups):
        labels[group.rows] = label
    strays = np.zeros(len(values), bool)
    for label, nearest in _doubtful(values, labels).items():
        strays |= labels == label
        labels[labels == label] = nearest
    return Modes(_in_order(labels), strays)


def _in_order(labels: Ints) -> Ints:
    """Numbered from 0, in the order in which they first appear."""
    _, firsts, places = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[places]


def visits(rows: Bools) -> int:
    """How often the plant came to these rows. A lapse of a few rows ends no visit."""
    return int(ndimage.label(ndimage.binary_dilation(rows, np.ones(_LAPSE)))[1])


def _doubtful(values: Floats, labels: Ints) -> dict[int, int]:
    """The groups that are no modes, smallest first, each with the nearest larger one.

    A rare group may be a fault. It is trusted if it recurs and moves many sensors, or if so much
    of the history is in such groups that they must be the plant's habit.
    """
    counts, most = np.bincount(labels), SETTINGS.rare * len(values)
    centres = np.array([np.median(values[labels == m], axis=0) for m in range(len(counts))])
    scales = np.array([values[labels == m].std(axis=0) for m in range(len(counts))])
    small, once, narrow = {}, {}, {}
    for m in np.argsort(counts)[:-1]:
        gaps = np.abs(centres - centres[m]) / scales
        distances = np.where(counts > counts[m], np.log1p(gaps**2).sum(axis=1), np.inf)
        nearest = int(distances.argmin())
        moves_many = (gaps[nearest] > _MOVED).sum() >= min(_MANY, values.shape[1] // 2 + 1)
        if distances[nearest] == np.inf:
            continue
        if counts[m] < min(SETTINGS.smallest, most):
            small[m] = nearest
        elif counts[m] < most and visits(labels == m) < SETTINGS.recurs:
            once[m] = nearest
        elif counts[m] < most and not moves_many:
            narrow[m] = nearest
    for rare in (once, narrow):
        small |= rare if counts[list(rare)].sum() <= most else {}
    return dict(sorted(small.items(), key=lambda pair: counts[pair[0]]))


def _split(values: Floats, rows: Ints, fine: bool) -> _Split:
    """The best way to divide these rows. Its gain is 0 if none pays."""
    best = _Split(0.0, rows, np.zeros(len(rows), bool))
    if len(rows) < 2 * _FEWEST or values.shape[1] < 2:
        return best
    part = np.clip(values[rows] - values[rows].mean(axis=0), -_FURTHEST, _FURTHEST)
    scores, follows = _components(part), np.diff(rows) == 1
    for guess in [*_guesses(np.hstack([part, scores])), scores[:, -1] > 0]:
        sides = _refined(scores, guess)
        if not _FEWEST <= sides.sum() <= len(rows) - _FEWEST:
            continue
        # One sensor's drift makes no mode, so the first test leaves out the one that splits best.
        logs = [side.mean() * np.log(part[side].var(axis=0) + _TINY) for side in (sides, ~sides)]
        clearest = (sum(logs) - np.log(part.var(axis=0))).argmin()
        others = _components(np.delete(part, clearest, axis=1))
        gain = _cost(others, follows, np.zeros_like(sides)) - _cost(others, follows, sides)
        gain = max(gain, _unseen_gain(scores, sides)) if fine else gain
        best = max(best, _Split(gain, rows, sides), key=lambda split: split.gain)
    return best


def _components(part: Floats) -> Floats:
    """The leading principal components, by subspace iteration."""
    count = max(min(SETTINGS.components, part.shape[1], len(part) // _ROWS_A_COMPONENT), 1)
    sample = part[:: -(-len(part) // _SAMPLE)]
    axes = np.random.default_rng(0).standard_normal((part.shape[1], 2 * SETTINGS.components))
    for _ in range(2):
        axes = np.linalg.qr(sample.T @ (sample @ axes))[0]
    scores = part @ axes
    return np.asarray(scores @ np.linalg.eigh(scores.T @ scores)[1][:, -count:])


def _guesses(columns: Floats) -> list[Bools]:
    """Unlike splits of the rows, each by a threshold on a column that has two clear humps."""
    ordered = np.sort(columns[:: -(-len(columns) // _SAMPLE)], axis=0)
    centred, below = ordered - ordered.mean(axis=0), np.arange(1, len(ordered))[:, None]
    share = below / len(ordered)
    explained = centred.cumsum(axis=0)[:-1] ** 2 / (below * below[::-1]) / centred.var(axis=0)
    gains = -np.log(np.maximum(1 - explained, _TINY)) / 2
    gains += share * np.log(share) + (1 - share) * np.log(1 - share)
    gains[np.minimum(share, 1 - share)[:, 0] * len(columns) < _FEWEST] = -np.inf
    found: list[Bools] = []
    for j in np.argsort(-gains.max(axis=0)):
        sides = columns[:, j] > ordered[gains[:, j].argmax(), j]
        if all(_UNLIKE < (sides != other).mean() < 1 - _UNLIKE for other in found):
            found.append(sides)
        if len(found) == _TRIES:
            break
    return found


def _refined(scores: Floats, sides: Bools) -> Bools:
    """Move each row to the side whose normal distribution suits it better, and repeat."""
    for _ in range(_ROUNDS):
        if min(sides.sum(), (~sides).sum()) < _FEWEST:
            break
        one, other = (_surprise(scores, scores[s]) - np.log(s.mean()) for s in (sides, ~sides))
        if np.array_equal(one < other, sides):
            break
        sides = one < other
    return sides


def _surprise(points: Floats, sample: Floats) -> Floats:
    """Minus the log-density of the `points`, under a normal distribution fitted to the `sample`."""
    covariance = np.atleast_2d(np.cov(sample.T, bias=True)) + _TINY * np.eye(sample.shape[1])
    factor = np.linalg.cholesky(covariance)
    white = (points - sample.mean(axis=0)) @ np.linalg.inv(factor).T
    return np.asarray((white**2).sum(axis=1) / 2 + np.log(np.diag(factor)).sum())


def _unseen_gain(scores: Floats, sides: Bools) -> float:
    """The log-likelihood that the split adds, on each half of the rows when fitted to the other."""
    early, gains = np.arange(len(scores)) < len(scores) / 2, []
    for half in (early, ~early):
        parts = [half & sides, half & ~sides]
        if min(part.sum() for part in parts) < max(_FEWEST, 3 * scores.shape[1]):
            return 0.0
        logs = [np.log(p.sum() / half.sum()) - _surprise(scores[~half], scores[p]) for p in parts]
        gains.append(np.mean(np.logaddexp(*logs) + _surprise(scores[~half], scores[half])))
    return float((min(gains) - SETTINGS.unseen_gain) * len(scores))


def _cost(scores: Floats, follows: Bools, sides: Bools) -> float:
    """Half the BIC of a first-order autoregression on each side, and of the changes of side."""
    total, width = 0.0, scores.shape[1]
    for side in np.unique(sides):
        mine = sides == side
        stays = np.flatnonzero(mine[:-1] & mine[1:] & follows)
        enters = mine.copy()
        if len(stays) >= 2 * width + 10:
            enters[stays + 1] = False
            before = np.column_stack([scores[stays], np.ones(len(stays))])
            errors = scores[stays + 1] - before @ np.linalg.lstsq(before, scores[stays + 1])[0]
            total += _surprise(errors, errors).sum()
        total += _surprise(scores[enters], scores[mine]).sum() + SETTINGS.gain * len(scores)
        total += 1.5 * width * (width + 1) * np.log(mine.sum()) / 2
        moves = np.unique(sides[1:][mine[:-1]], return_counts=True)[1]
        total -= (moves * np.log(moves / moves.sum())).sum()
    return total
