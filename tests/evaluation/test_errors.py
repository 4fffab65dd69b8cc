import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from tsnotes import evaluation


@pytest.mark.parametrize(
    ("ours", "theirs", "factor"),
    [
        (evaluation.mse, metrics.mean_squared_error, 1),
        (evaluation.rmse, metrics.root_mean_squared_error, 1),
        (evaluation.mad, metrics.mean_absolute_error, 1),
        (evaluation.mape, metrics.mean_absolute_percentage_error, 100),
    ],
)
def test_measures_match_scikit_learn(walks, ours, theirs, factor):
    expected = factor * theirs(walks[1:], walks.shift()[1:], multioutput="raw_values")
    assert ours(walks, walks.shift()[["c", "a", "b"]]).to_numpy() == pytest.approx(expected)
    assert ours(walks["a"], walks["a"].shift()) == pytest.approx(expected[0])


def test_scaled_and_symmetric_errors_match_sktime_s_documented_values():
    actual = [3, -0.5, 2, 7, 2]
    forecast = [2.5, 0, 2, 8, 1.25]
    past = [5, 0.5, 4, 6, 3, 5, 2]
    assert evaluation.mase(actual, forecast, past) == pytest.approx(0.18333333)
    assert evaluation.smape(actual, forecast) == pytest.approx(55.533799)
    table = [[0.5, 1], [-1, 1], [7, -6]]
    both = evaluation.mase(table, [[0, 2], [-1, 2], [8, -5]], past=table)
    assert both == pytest.approx([0.10526316, 0.28571429])


def test_mase_follows_the_season_the_names_and_the_gaps_of_the_past(walks):
    past = walks[:300].copy()
    past.iloc[5] = np.nan
    actual = walks[300:]
    forecast = walks.shift(7)[300:]
    errors = metrics.mean_absolute_error(actual, forecast, multioutput="raw_values")
    ours = evaluation.mase(actual, forecast, past[["c", "a", "b"]], period=7)
    pd.testing.assert_series_equal(ours, errors / past.diff(7).abs().mean())


@pytest.mark.parametrize("quantile", [0.1, 0.5, 0.95])
def test_pinball_loss_matches_scikit_learn(walks, quantile):
    expected = metrics.mean_pinball_loss(
        walks[1:], walks.shift()[1:], alpha=quantile, multioutput="raw_values"
    )
    ours = evaluation.pinball_loss(walks, walks.shift(), quantile)
    assert ours.to_numpy() == pytest.approx(expected)


def test_wape_is_scikit_learn_s_mape_weighted_by_size(walks):
    y = walks["a"]
    expected = metrics.mean_absolute_percentage_error(y[1:], y[:-1], sample_weight=y[1:].abs())
    assert evaluation.wape(y, y.shift()) == pytest.approx(100 * expected)
    assert evaluation.wape([0, 4], [1, 4]) == 25


def test_an_interval_s_score_is_the_pinball_loss_of_its_ends(walks):
    y = walks["a"]
    lower = y.shift() - y.diff().std()
    upper = y.shift() + y.diff().std()
    low = metrics.mean_pinball_loss(y[1:], lower[1:], alpha=0.1)
    high = metrics.mean_pinball_loss(y[1:], upper[1:], alpha=0.9)
    assert evaluation.interval_score(y, lower, upper, 0.8) == pytest.approx((low + high) / 0.1)
    assert evaluation.coverage(y, lower, upper) == y.between(lower, upper)[1:].mean()
    assert evaluation.coverage([1, 2, 3, 4], [1, 0, 0, 0], [5, 2, 2, None]) == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    ("measure", "arguments", "words"),
    [
        (evaluation.mase, ([1], [2], [3, 3, 3]), "no change over a period of 1"),
        (evaluation.mase, ([1], [2], [3, 4], 7), "no change over a period of 7"),
        (evaluation.mase, ([1], [2], [[3, 4], [5, 6]]), "different columns"),
        (evaluation.mase, ([1], [2], [3, 4], 0), "period must be"),
        (evaluation.wape, ([0, 0], [1, 2]), "0 throughout"),
        (evaluation.pinball_loss, ([1], [2], 90), "quantile must be"),
        (evaluation.coverage, ([1, 1], [0, 3], [2, 2]), "lower holds 3 in row 1"),
        (evaluation.coverage, ([1], [np.nan], [2]), "its bounds have no row"),
        (evaluation.interval_score, ([1], [0], [2], 1), "level must be"),
    ],
)
def test_an_undefined_measure_is_refused(measure, arguments, words):
    with pytest.raises(ValueError, match=words):
        measure(*arguments)


def test_mismatched_input_is_refused(walks):
    with pytest.raises(ValueError, match="different row labels"):
        evaluation.rmse(walks[1:], walks[:-1])
    with pytest.raises(ValueError, match="shapes"):
        evaluation.rmse([1, 2], [1])
    with pytest.raises(ValueError, match="no row where both are known"):
        evaluation.rmse([1, np.nan], [np.nan, 1])
    with pytest.raises(ValueError, match="actual holds 0 in row 1"):
        evaluation.mape([1, 0], [1, 1])


def test_baselines_by_hand():
    y = [1, 3, 2, 7]
    assert evaluation.Naive().fit(y).one_step(y)[1:].tolist() == [1, 3, 2]
    assert evaluation.Drift().fit(y).forecast(2).tolist() == [9, 11]
    assert evaluation.Mean().fit(y).forecast(1).tolist() == [3.25]
    with pytest.raises(ValueError, match="does not use exog"):
        evaluation.Naive().fit(y, exog=y)


def test_verdicts():
    cases = [(True, True), (True, False), (False,), ()]
    assert [evaluation.judge(*case) for case in cases] == list(evaluation.Verdict)
