import numpy as np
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
