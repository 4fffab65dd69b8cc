import numpy as np
import pandas as pd
import pytest

from tsnotes.regularities import RegularityTracker, discretise, scorecard, simulate


@pytest.mark.parametrize("seed", range(5))
def test_near_the_true_rule_on_a_drift_and_at_chance_on_noise(seed):
    planted = simulate(seed=seed)
    tracker, y = RegularityTracker("y", depth=2), planted.symbols["y"]
    assert (tracker.run(planted.symbols) == y).mean() > (planted.truth == y).mean() - 0.08
    assert tracker.rule_.mask == planted.rules[0].mask
    noise = simulate(noise=1, seed=seed).symbols
    assert abs((RegularityTracker("y").run(noise) == noise["y"]).mean() - 1 / 3) < 0.02


def test_the_rule_in_use_is_the_planted_one():
    planted, tracker = simulate(1500, change="none"), RegularityTracker("y")
    tracker.run(planted.symbols)
    assert tracker.rule_ == planted.rules[0]


def test_words_stream_like_numbers():
    words = discretise(simulate(300).symbols.cumsum() % 7)
    expected, tracker = RegularityTracker("y").run(words), RegularityTracker("y")
    tracker.run(words[:0])
    rows = [tracker.update(row) for _, row in words[:-1].iterrows()] + [tracker.forecast()]
    assert pd.Series(rows, dtype=words["y"].dtype).equals(expected)
    with pytest.raises(ValueError, match="must be one of 'low'"):
        tracker.update(dict.fromkeys(words, "huge"))


def test_a_late_new_symbol_keeps_what_was_learned():
    symbols = simulate(900, change="none", noise=0).symbols
    symbols.loc[800, ["x1", "y"]] = 7
    forecast = RegularityTracker("y").run(symbols)
    assert (forecast[803:] == symbols["y"][803:]).all()


def test_too_much_is_refused_before_it_is_allocated():
    with pytest.raises(ValueError, match="too many to track"):
        RegularityTracker(depth=10).run(np.zeros((5, 100)))
    with pytest.raises(ValueError, match="tables would hold"):
        RegularityTracker().run(np.random.default_rng(0).integers(90, size=(999, 4)))
    with pytest.raises(ValueError, match="over 100 symbols"):
        RegularityTracker().run(np.arange(200))


@pytest.mark.slow
def test_no_baseline_of_the_scorecard_sees_the_future():
    symbols = simulate(1000).symbols
    changed = pd.concat([symbols[:900], simulate(1000, seed=1).symbols[900:]])
    first, second = (
        scorecard(data, "y").outputs.drop(columns="actual") for data in (symbols, changed)
    )
    assert first.loc[:900].equals(second.loc[:900])
    assert (scorecard(simulate(3000, noise=1).symbols, "y").table["p"].dropna() > 0.05).all()
