from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.naive import regularities as naive
from tsnotes.regularities import best_path, dissimilarity, glued_path, mine, pareto_front, simulate

NOISY = simulate(1200, change="mask", every=100, noise=0.5).symbols
CANDIDATES = mine(NOISY, "y", segment=40)


def total(path, penalty, coverage):
    rows = len(path.choice)
    return (
        rows * (1 - path.efficiency + coverage * (1 - path.representativeness))
        + penalty * path.length
    )


def squared(a, b):
    return dissimilarity(a, b) ** 2  # not a metric


@given(st.integers(0, 999), st.floats(0, 1), st.floats(0, 1), st.sampled_from([None, squared]))
def test_the_path_equals_brute_force(seed, penalty, coverage, rho):
    rng = np.random.default_rng(seed)
    rules = [CANDIDATES[i] for i in rng.choice(len(CANDIDATES), 4, replace=False)]
    small = NOISY[seed : seed + 8].copy()
    small.iloc[:3] = np.arange(3)[:, None]  # so that every alphabet is whole
    path = best_path(
        small, "y", penalty=penalty, coverage=coverage, candidates=rules, dissimilarity=rho
    )
    costs = naive.costs(rules, small.to_numpy(), 2, coverage)
    tolls = penalty * np.array(
        [[naive.rho(a, b) ** (2 if rho else 1) for b in rules] for a in rules]
    )
    every = np.array(list(product(range(4), repeat=6)))
    totals = costs[np.arange(6), every].sum(axis=1) + tolls[every[:, :-1], every[:, 1:]].sum(axis=1)
    assert_allclose(total(path, penalty, coverage), totals.min(), atol=1e-9)


@pytest.mark.parametrize("penalty", [0.1, 1, 5])
def test_pruning_loses_nothing_on_a_long_path(penalty):
    rules = CANDIDATES[:40]
    path = best_path(NOISY, "y", penalty=penalty, coverage=0.1, candidates=rules)
    tolls = penalty * np.array([[dissimilarity(a, b) for b in rules] for a in rules])
    lowest, _ = naive.cheapest(naive.costs(rules, NOISY.to_numpy(), 2, 0.1), tolls)
    assert_allclose(total(path, penalty, 0.1), lowest)


def test_no_point_of_the_front_dominates_another():
    front = pareto_front(NOISY, "y", penalties=[0.2, 1, 4], coverages=[0.01, 0.3])
    points = front[["representativeness", "efficiency", "length"]].to_numpy() * [1, 1, -1]
    assert not any((a >= b).all() and (a > b + 1e-9).any() for a, b in product(points, points))
    assert front["chosen"].sum() == 1


def test_a_drift_is_recovered_and_noise_is_left_alone():
    planted = simulate(3000, every=330)
    best, glued = (
        find(planted.symbols, "y").forecast == planted.truth for find in (best_path, glued_path)
    )
    assert best.mean() > 0.98 > 0.95 * glued.mean() > 0.9
    assert best_path(simulate(3000, noise=1).symbols, "y").length == 0


def test_under_heavy_noise_only_accuracy_recovers_the_rule():
    planted = simulate(3000, noise=0.6)
    for criterion, low, high in (("efficiency", 0, 0.6), ("accuracy", 0.9, 1)):
        forecast = best_path(planted.symbols, "y", criterion=criterion).forecast
        assert low < (forecast == planted.truth).mean() < high


def test_gaps_negative_symbols_and_bad_settings():
    planted = simulate(2000, change="none")
    holed = (planted.symbols - 1).mask(np.random.default_rng(0).random((2000, 4)) < 0.05)
    forecast = best_path(holed, "y").forecast.dropna()
    assert len(forecast) > 1700
    assert (forecast == planted.truth[forecast.index] - 1).mean() > 0.99
    with pytest.raises(ValueError, match="never negative"):
        best_path(holed, "y", dissimilarity=lambda a, b: -1.0)
    with pytest.raises(ValueError, match="too much memory"):
        best_path(NOISY, "y", penalty=1, candidates=CANDIDATES * 100)
