"""Mining, ρ and the best path in plain NumPy, from their definitions."""

from itertools import combinations, product
from math import comb

import numpy as np
from scipy.special import gammaln


def mine(codes, depth, start, stop, size):
    """The best (mask, table) for column 0 of a complete bundle of `size` symbols."""
    rows = np.arange(max(start, depth), stop)
    entries, found = list(product(range(codes.shape[1]), range(1, depth + 1))), []
    for order in range(4):
        for mask in combinations(entries, order):
            counts = np.zeros((size,) * (order + 1))
            np.add.at(counts, (*(codes[rows - lag, i] for i, lag in mask), codes[rows, 0]), 1)
            counts = counts.reshape(-1, size)
            score = (gammaln(counts + 0.5) - gammaln(0.5)).sum() - np.log(comb(len(entries), order))
            score -= (gammaln(counts.sum(axis=1) + size / 2) - gammaln(size / 2)).sum()
            found.append((score, mask, counts))
    _, mask, counts = max(found, key=lambda item: item[0])
    totals, symbols = counts.sum(axis=1), np.arange(size)
    away = np.abs(symbols * totals[:, None] - (counts @ symbols)[:, None])
    return mask, tuple(np.where(totals >= 3, (counts - 1e-7 * away).argmax(axis=1), -1))


def rho(a, b):
    union, alphabets = sorted({*a.mask, *b.mask}), a.alphabets

    def value(rule, inputs):
        table = np.reshape(rule.table, alphabets.shape(rule.mask))
        return table[tuple(inputs[union.index(entry)] for entry in rule.mask)]

    cases = product(*map(range, alphabets.shape(union)))
    differ = np.mean([value(a, inputs) != value(b, inputs) for inputs in cases])
    return (len({*a.mask} ^ {*b.mask}) / max(len(union), 1) + differ) / 2


def costs(rules, codes, depth, coverage):
    """One row a step, one column a rule."""
    size, rows, columns = rules[0].alphabets.size, np.arange(depth, len(codes)), []
    actual = codes[rows, 0]
    blind = np.mean([((symbol - actual) / size) ** 2 for symbol in range(size)], axis=0)
    for rule in rules:
        table = np.reshape(rule.table, rule.alphabets.shape(rule.mask))
        forecast = table[tuple(codes[rows - lag, i] for i, lag in rule.mask)]
        loss = np.where(forecast < 0, blind, ((forecast - actual) / size) ** 2)
        columns.append(loss + coverage * (table < 0).mean())
    return np.transpose(columns)


def cheapest(costs, tolls):
    """The lowest total, and a path that has it."""
    totals, back = costs[0], []
    for row in costs[1:]:
        offers = totals + tolls.T
        back.append(offers.argmin(axis=1))
        totals = offers[np.arange(len(row)), back[-1]] + row
    path = [totals.argmin()]
    for sources in reversed(back):
        path.append(sources[path[-1]])
    return totals.min(), path[::-1]
