"""Fit the detector's rules, so that each event has a row above 0, and normal stretches have none.

An *example* is an event or a normal stretch, with a few of its rows. Its highest row speaks for it.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from tsnotes.core.tables import Floats, Ints
from tsnotes.wavelets.anomaly_detector import ratios, rules
from tsnotes.wavelets.anomaly_detector.channels import COUNT

RULES = 8
_STRETCH, _HARDEST = 128, 40  # the rows of a normal stretch, and those that a stream gives
_ECHO = 400  # rows after an event, which are neither normal nor part of it
_MISLABELLED = 0.005  # the chance of that; it bounds what one example can cost
_ROUNDS, _STEPS, _RATE = 30, 40, 0.03
_SPARSITY, _RIDGE, _NEGLIGIBLE = 6e-4, 1e-4, 0.05


class Examples(NamedTuple):
    """The `features` of some rows, and the number of the example that `owns` each.

    An example's `weight` is negative if it is normal.
    """

    features: Any
    owns: Ints
    weight: Floats


def examples(
    found: Any,
    events: Sequence[tuple[int, int]],
    start: int,
    worth: tuple[float, float],
    urgent: int = 0,
) -> Examples:
    """A stream's events, and its hardest normal stretches from `start` on, given its ratios.

    `worth` has the weight of each event, and of each stretch. An event that stands out
    within its first `urgent` rows is to be found there.
    """
    # Each of these picks the rows that some rule might score highest.
    hints = [found[:, k].max(axis=1) for k in range(3)] + [found[:, ratios.HIGH].mean(axis=1)]
    hints += [found[:, ratios.HIGH, -10:].max(axis=1)]
    is_normal, groups = np.arange(len(found)) >= start, []
    for first, last in events:
        first = max(first, 0)
        is_normal[first : last + _ECHO] = False
        if urgent and found[first, ratios.MEDIAN, 0] > 1.4 and last - first < 100:
            groups.append({first})
        if urgent and found[first : first + urgent, ratios.MEDIAN].max() > 1.5:
            last = min(last, first + urgent - 1)
        edges = np.linspace(first, min(last + 1, len(found)), 7).astype(int)
        parts = [slice(a, b) for a, b in pairwise(edges) if b > a]
        groups.append({part.start + hint[part].argmax() for hint in hints for part in parts})
    weights = [worth[0]] * len(groups)
    count = len(found) // _STRETCH
    stretches: dict[int, set[int]] = {}
    for hint in hints:
        table = np.where(is_normal, hint, -np.inf)[: count * _STRETCH].reshape(count, _STRETCH)
        hardest = np.argsort(-table.max(axis=1), kind="stable")[:_HARDEST]
        for k in hardest[np.isfinite(table.max(axis=1))[hardest]]:
            stretches.setdefault(k, set()).add(k * _STRETCH + table[k].argmax())
    groups += stretches.values()
    weights += [-worth[1]] * len(stretches)
    rows = [row for group in groups for row in sorted(group)]
    owns = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return Examples(rules.softened(found[rows].reshape(-1, 3 * COUNT)), owns, np.array(weights))


def joined(parts: Iterable[Examples]) -> Examples:
    """Those of several streams."""
    features, owns, weights = zip(*parts, strict=True)
    firsts = np.cumsum([0, *map(len, weights)])
    shifted = [own + first for own, first in zip(owns, firsts, strict=False)]
    return Examples(np.concatenate(features), np.concatenate(shifted), np.concatenate(weights))


def fit(taught: Examples, seed: int = 0) -> tuple[Floats, Floats]:
    """The weights by rule and ratio, and the biases. They minimise a logistic loss, by Adam."""
    rng = np.random.default_rng(seed)
    table = np.c_[rng.exponential(0.03, (RULES, 3 * COUNT)), np.full(RULES, -3.0)]
    for rule, own in enumerate(np.array_split(np.arange(COUNT), RULES)):
        table[rule, COUNT + own] += 0.5  # each starts with its own channels, so that they differ
    mean, square = np.zeros(table.shape), np.zeros(table.shape)
    total = taught.weight.clip(0).sum()
    for turn in range(_ROUNDS):
        features, weight = _speakers(taught, table)
        for step in range(1 + turn * _STEPS, 1 + (turn + 1) * _STEPS):
            slope = _gradient(table, features, weight) / total
            slope[:, :-1] += _SPARSITY + _RIDGE * table[:, :-1]
            mean += (slope - mean) / 10
            square += (slope**2 - square) / min(step, 200)
            table -= _RATE * (1 - turn / _ROUNDS) * mean / (np.sqrt(square) + 1e-8)
            table[:, :-1] = table[:, :-1].clip(0)
            if 3 * turn > 2 * _ROUNDS:
                table[:, :-1] *= table[:, :-1] > _NEGLIGIBLE
    return table[:, :-1].round(2), table[:, -1].round(2)


def log_odds(features: Any, table: Floats, biases: Floats) -> Floats:
    """What some rules say of each row of features."""
    by_rule = table.astype("f4") @ features.T + biases[:, None].astype("f4")
    highest = by_rule.max(axis=0)
    return np.asarray(highest + np.log(np.exp(by_rule - highest).sum(axis=0)))


def _speakers(taught: Examples, table: Floats) -> tuple[Any, Floats]:
    """Each example's highest row, with a 1 for the bias, unless it is plainly normal."""
    scores = log_odds(taught.features, table[:, :-1], table[:, -1])
    highest = pd.Series(scores).groupby(taught.owns).idxmax()
    weight, rows = taught.weight[highest.index], highest.to_numpy()
    matters = (weight > 0) | (scores[rows] > -9)
    return np.c_[taught.features[rows[matters]], np.ones(matters.sum(), "f4")], weight[matters]


def _gradient(table: Floats, features: Any, weight: Floats) -> Floats:
    by_rule = features @ table.T.astype("f4")
    highest = by_rule.max(axis=1, keepdims=True)
    odds = np.exp(by_rule - highest)
    total = odds.sum(axis=1, keepdims=True)
    right = special.expit(np.sign(weight) * (highest + np.log(total))[:, 0])
    pull = -weight * right * (1 - right) / (_MISLABELLED + right)
    return np.asarray((odds * (pull[:, None] / total).astype("f4")).T @ features, float)


def as_source(table: Floats, biases: Floats) -> str:
    """The text of the module `weights`, with each rule's largest weight first."""
    about = "Each rule's bias, and its weights by measure, scale and summary, from ``make rules``."
    lines = [f'"""{about}"""', "", "RULES = ["]
    for bias, own in zip(biases, table, strict=True):
        lines += ["    (", f"        {bias:.2f},", "        {"]
        for place in np.argsort(-own, kind="stable")[: np.count_nonzero(own)]:
            measure, scale, summary = rules.RATIOS[place]
            lines.append(f'            ("{measure}", {scale}, "{summary}"): {own[place]:.2f},')
        lines += ["        },", "    ),"]
    return "\n".join([*lines, "]", ""])
