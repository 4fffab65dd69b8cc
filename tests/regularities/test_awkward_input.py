"""Large alphabets, ties, unknown symbols, and rules applied to other data."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tsnotes.regularities import (
    Regularity,
    RegularityTracker,
    best_path,
    discretise,
    local_efficiency,
    mine,
    simulate,
)

PLANTED = simulate(600, change="none")
SYMBOLS, RULE = PLANTED.symbols, PLANTED.rules[0]


def named(categories):
    return SYMBOLS.apply(lambda codes: pd.Categorical.from_codes(codes, categories, True))


WORDS = named(["low", "mid", "high"])


def trained(data):
    tracker = RegularityTracker("y")
    tracker.run(data)
    return tracker


@pytest.mark.parametrize(("size", "rows"), [(5, 150), (10, 150), (20, 1000), (100, 3000)])
@pytest.mark.slow
def test_many_symbols_do_not_make_rules_of_noise(size, rows):
    noise = np.random.default_rng(0).integers(size, size=(60, rows, 4))
    assert np.mean([bool(mine(one, segment=rows)[0].mask) for one in noise]) < 0.2


def test_a_thinly_seen_rule_is_still_found():
    planted = simulate(300, symbols=10, change="none")
    assert mine(planted.symbols, "y", segment=300)[0].mask == planted.rules[0].mask


@pytest.mark.parametrize("tick", [1, 0.1])
def test_ticks_keep_their_direction(tick):
    steps = np.random.default_rng(0).choice([-1, 1], 200)
    symbols = discretise(tick * steps.cumsum(), "direction")
    assert_array_equal(symbols.cat.codes[21:], 1 + steps[21:])
    assert symbols.name is None


def test_quantiles_keep_two_values_apart():
    on = np.random.default_rng(0).random(300) < 0.85
    assert_array_equal(discretise(on)[50:], np.where(on, "high", "low")[50:])


def test_a_rule_reads_only_its_inputs():
    inputs = sorted({SYMBOLS.columns[series] for series, _ in RULE.mask})
    for data in (SYMBOLS[inputs], SYMBOLS.assign(y=np.nan, price=0.5), SYMBOLS.to_numpy()):
        assert_array_equal(RULE.predict(data)[2:], PLANTED.truth[2:])
    assert RULE.predict(SYMBOLS[:0]).empty
    assert RULE.predict(SYMBOLS + 500).isna().all()
    worded = mine(WORDS, "y")[0]
    assert_array_equal(worded.predict(WORDS.astype(str)).cat.codes[2:], PLANTED.truth[2:])


@pytest.mark.parametrize("data", [SYMBOLS, 2 * SYMBOLS - 1, named([30, 10, 20]), WORDS])
def test_the_trackers_rule_is_a_candidate(data):
    rule = trained(data).rule_
    assert rule == mine(data, "y")[0]
    path = best_path(data, "y", candidates=iter([rule]))
    assert_allclose(local_efficiency(rule, data).mean(), path.efficiency)


@pytest.mark.parametrize("data", [WORDS, named([2, 0, 1])])
def test_categories_mean_the_same_in_any_container(data):
    expected, tracker = RegularityTracker("y").run(data)[300:], trained(data[:300])
    plain = data.astype(object)
    found = [tracker.update(row) for row in plain[300:400].to_numpy().tolist()]
    tracker = pickle.loads(pickle.dumps(tracker))
    found += [*tracker.run(plain[400:500]), *tracker.run(plain[500:].to_numpy())]
    assert found == expected.tolist()


def test_a_stranger_among_categories_changes_nothing():
    tracker = trained(WORDS)
    before = pickle.dumps(tracker)
    for call, data in [(tracker.update, [7] * 4), (tracker.run, SYMBOLS + 5)]:
        with pytest.raises(ValueError, match="must be one of 'low'"):
            call(data)
    assert pickle.dumps(tracker) == before


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: trained(SYMBOLS + 5).run(WORDS), "was numbers before"),
        (lambda: trained(WORDS).update(["low"]), "has 1 series"),
        (lambda: mine(WORDS, "y")[0].predict(SYMBOLS), "must be one of 'low'"),
        (lambda: RULE.predict(SYMBOLS / 3), "whole numbers"),
        (lambda: RULE.predict(SYMBOLS["y"]), "needs one series called"),
        (lambda: local_efficiency(RULE, SYMBOLS.assign(y=7)), "holds 7 in row 0, column y"),
        (lambda: Regularity(RULE.alphabets, ((0, 0),), (0, 1, 2)), "lags of at least 1"),
        (lambda: Regularity(RULE.alphabets, RULE.mask, (0,)), "must hold 9 codes"),
        (lambda: Regularity(RULE.alphabets, (), (3,)), "from -1 to 2"),
        (lambda: best_path(SYMBOLS, "y", candidates=[1]), "candidates must be"),
        (lambda: mine(np.zeros(30_000), depth=4000), "too much memory"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_huge_tables_are_refused_before_they_are_compared():
    data = np.arange(400).reshape(-1, 2) // 2 % 100
    alphabets = mine(data, max_inputs=0)[0].alphabets
    rule = Regularity(alphabets, ((0, 1), (1, 1)), (0,) * 10_000)
    with pytest.raises(ValueError, match="table entries need too much memory"):
        best_path(data, penalty=1, candidates=[rule] * 200)
