import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import acovf

from tsnotes import predictor


def test_running_errors_follow_the_recursions(walks):
    actual = walks["a"].to_numpy()
    forecast = actual + np.random.default_rng(0).normal(size=400)
    square = percent = 0
    for k, (x, error) in enumerate(zip(actual, actual - forecast, strict=True), 1):
        square = (k - 1) / k * square + error**2 / k
        percent = (k - 1) / k * percent + abs(error / x) / k
    assert predictor.running_mse(actual, forecast)[-1] == pytest.approx(square)
    assert predictor.running_mape(actual, forecast)[-1] == pytest.approx(100 * percent)


def test_autocovariance_matches_statsmodels(walks):
    expected = acovf(walks["a"].to_numpy(), adjusted=True, nlag=9)
    assert_allclose(predictor.error_autocovariance(walks["a"], 9), expected)


def test_scorecard_finds_planted_structure_and_no_other(walks):
    planted = predictor.scorecard(predictor.simulate().data, depth=2)
    assert (planted.table.loc["x1", "ci_high"] < 0.7).all()
    assert "units of the data" in planted.verdict
    assert "beats" not in predictor.scorecard(walks).verdict


def test_scorecard_ratio_by_hand(walks):
    bars = walks.assign(Close=walks["a"].shift(-1) + 0.01 * walks["b"].diff()).dropna()
    row = predictor.scorecard(bars, warmup=50).table.loc["a", "filter"]
    ours = np.log(bars["a"] / predictor.FilterPredictor().run(bars)["a"])[50:]
    naive = np.log(bars["a"] / bars["Close"].shift())[50:]
    assert row["baseline"] == "last Close"
    assert row["ratio"] == pytest.approx(np.sqrt((ours**2).sum() / (naive**2).sum()))


def test_scorecard_with_gaps_a_late_start_and_a_constant(walks):
    walks.iloc[:150, 0] = walks.iloc[200:210, 1] = np.nan
    card = predictor.scorecard(walks.assign(c=5.0))
    assert card.table.loc[["a", "b"], ["ratio", "p"]].notna().all(axis=None)
    assert "nothing to forecast in c" in card.verdict


def test_scorecard_refuses_what_it_cannot_score(walks):
    with pytest.raises(ValueError, match="Column a of data has 110 usable rows"):
        predictor.scorecard(walks[:110])
    with pytest.raises(ValueError, match="log=False"):
        predictor.scorecard(walks - 100, log=True)
    with pytest.raises(ValueError, match="log must be"):
        predictor.scorecard(walks, log="no")


def test_each_market_is_held_against_its_own_close(walks):
    closes = walks[["a", "b"]]
    bars = pd.concat({"Open": closes.shift() + 0.01, "Close": closes}, axis=1).dropna()
    baselines = predictor.scorecard(bars).table.xs("tracking", level="method")["baseline"]
    assert baselines.tolist() == [f"last {('Close', market)}" for market in "abab"]


def test_the_verdict_says_when_a_volume_drowns_the_filter(walks):
    volume = np.random.default_rng(1).lognormal(18, 1, len(walks))
    assert "volume is over 1,000 times" in predictor.scorecard(walks.assign(volume=volume)).verdict
    assert "times the size" not in predictor.scorecard(walks.assign(volume=0.0)).verdict


def test_a_lag_without_a_pair_is_refused():
    with pytest.raises(ValueError, match="no pair of known values at lag 1"):
        predictor.error_autocovariance([1, None, 2, None, 4], 2)


def test_one_short_series_does_not_stop_the_others(walks):
    card = predictor.scorecard(walks.assign(c=walks["c"][-50:]))
    assert card.table.index.unique("series").tolist() == ["a", "b"]
    assert "Too short to score: c." in card.verdict
