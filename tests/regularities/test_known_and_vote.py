import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tsnotes.regularities import (
    RegularityTracker,
    best_path,
    discretise,
    scorecard,
    simulate,
)

RNG = np.random.default_rng(0)
SAME_ROW = pd.DataFrame(RNG.integers(3, size=(600, 3)), columns=["wind", "cloud", "noise"])
SAME_ROW["y"] = (SAME_ROW["wind"] + SAME_ROW["cloud"].shift(fill_value=0)) % 3
WEAK = pd.DataFrame(RNG.integers(5, size=(6000, 6)), columns=list("abcdef"))
TRUE_CHANCE = 1 / (1 + np.exp(-0.5 * (WEAK - 2) @ [1, -1, 1, 1, -1, 1]))
WEAK["y"] = (RNG.random(6000) < TRUE_CHANCE).astype(int)
both = pytest.mark.parametrize("vote", [False, True])


@both
def test_a_known_input_is_used_and_named(vote):
    tracker = RegularityTracker("y", 1, known=["wind", "noise"], vote=vote)
    assert (tracker.run(SAME_ROW) == SAME_ROW["y"])[200:].all()
    assert tracker.rule_.inputs == ["wind[t]", "cloud[t-1]"]
    assert (tracker.rule_.predict(SAME_ROW) == SAME_ROW["y"])[1:].all()
    assert (RegularityTracker("y", 1, vote=vote).run(SAME_ROW) == SAME_ROW["y"]).mean() < 0.45


@both
def test_forecast_is_what_the_next_row_gets_and_changes_nothing(vote):
    words = SAME_ROW.apply(
        lambda column: pd.Categorical.from_codes(column, ["lo", "mid", "hi"], True)
    )
    tracker = RegularityTracker("y", 1, known="wind", vote=vote)
    tracker.run(words[:50])
    before, known = pickle.dumps(tracker), {"wind": words["wind"][50]}
    chances, forecast = tracker.forecast_probabilities(known), tracker.forecast(known)
    with pytest.raises(ValueError, match="known lacks wind"):
        tracker.forecast()
    assert pickle.dumps(tracker) == before
    assert_array_equal(chances, tracker.run_probabilities(words[50:51]).iloc[0])
    assert chances.idxmax() == forecast


@both
def test_chances_do_not_see_their_own_target_or_depend_on_chunks(vote):
    def chances(*parts):
        tracker, found = RegularityTracker("y", 1, known=["wind"], vote=vote), []
        for part in parts:
            found.append(tracker.run_probabilities(part))
            tracker = pickle.loads(pickle.dumps(tracker))
        return pd.concat(found)[[0, 1, 2]]

    changed = SAME_ROW.astype(float)
    changed.loc[300, ["y", "cloud"]] = 7, np.nan  # a symbol never seen before
    whole = chances(SAME_ROW)
    assert_array_equal(chances(changed)[:301], whole[:301])
    assert_array_equal(chances(SAME_ROW[:40], SAME_ROW[40:41], SAME_ROW[41:]), whole)
    assert_allclose(whole[1:].sum(axis=1), 1)


def test_a_vote_adds_up_weak_causes_and_finds_the_true_chances():
    def miss(vote):
        tracker = RegularityTracker("y", 1, known=list("abcdef"), vote=vote)
        return (tracker.run_probabilities(WEAK)[1] - TRUE_CHANCE)[2000:].abs().mean()

    assert miss(True) < 0.07 < 0.15 < miss(False)


def test_a_vote_still_follows_a_drifting_rule():
    planted = simulate(3000)
    assert (RegularityTracker("y", vote=True).run(planted.symbols) == planted.truth).mean() > 0.95


@pytest.mark.parametrize(("known", "message"), [("y", "give it away"), ("rain", "names 'rain'")])
def test_a_wrong_known_is_refused(known, message):
    with pytest.raises(ValueError, match=message):
        RegularityTracker("y", known=[known]).run(SAME_ROW)


def test_the_baselines_get_the_known_inputs_too():
    table = scorecard(SAME_ROW, "y", 1, known=["wind"]).table
    assert (table.loc[["tracker", "constant rule"], "accuracy"] == 1).all()


@pytest.mark.slow
def test_the_scorecard_does_not_depend_on_the_order_of_the_columns():
    symbols = simulate(400, noise=0.7).symbols
    first, second = (
        scorecard(symbols[list(order)], "y").table for order in (symbols, symbols.columns[::-1])
    )
    assert first.equals(second)


@pytest.mark.slow
def test_the_default_search_survives_heavy_noise():
    planted = simulate(3000, noise=0.5)
    path = best_path(planted.symbols, "y")
    assert (path.forecast == planted.truth).mean() > 0.9
    assert path.criterion == "accuracy"
    assert best_path(simulate(1000).symbols, "y").criterion == "efficiency"


@pytest.mark.parametrize("symbols", [2, 3, 10])
@pytest.mark.parametrize("decimals", [0, 1, 9])
def test_classes_are_those_of_pandas_quantiles(symbols, decimals):
    x = pd.Series(np.random.default_rng(0).exponential(size=500).round(decimals).clip(0, 2))
    x[::17] = np.nan
    edges = [x.expanding(5).quantile(i / symbols).shift() for i in range(1, symbols)]
    top = (x >= x.expanding().max()) & (x > x.expanding().min())
    expected = sum((x > edge) | (top & (x == edge)) for edge in edges).mask(
        (x + edges[0]).isna(), -1
    )
    assert_array_equal(discretise(x, symbols=symbols, warmup=5).cat.codes, expected)
