import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tsnotes import evaluation as ev
from tsnotes.statistical import AR, ARIMA, ARX, Prophet, simulate_arima


def test_it_equals_a_loop_that_refits_at_every_origin(walks):
    y = walks["a"][:60]
    result = ev.backtest({"ar": AR()}, y, [1, 3], fits=99).forecasts.query("horizon == 3")
    expected = [AR().fit(y[:cut]).forecast(3).iloc[-1] for cut in range(30, 58)]
    assert_allclose(result["forecast"], expected)
    assert_allclose(result["actual"], y[32:])
    assert list(result["origin"]) == list(y.index[29:57])


@pytest.mark.parametrize(
    "index",
    [pd.bdate_range("2020", periods=60), pd.RangeIndex(5, 125, 2), [f"r{i}" for i in range(60)]],
    ids=["dates", "numbers", "words"],
)
def test_prophet_s_one_call_equals_a_call_at_each_origin(index):
    y = (simulate_arima(60) + np.arange(60)).set_axis(index)
    result = ev.backtest(Prophet(), y, 2, origins=3, fits=1).forecasts
    model = Prophet().fit(y.iloc[:30])
    each = pd.concat(model.given(y.iloc[:cut]).forecast_interval(2)[1:] for cut in (30, 44, 58))
    assert_allclose(result["forecast"], each["forecast"])
    assert_allclose(result[["lower", "upper"]], each[["lower", "upper"]], atol=0.4)


@pytest.mark.slow
def test_a_failure_is_reported_and_the_rest_go_on(walks):
    walks.iloc[:50, 1] = np.nan
    models = {"naive": ev.Naive(), "needs inputs": ARX()}
    serial, parallel = (ev.backtest(models, walks, origins=20, n_jobs=n) for n in (1, 2))
    assert serial.forecasts.equals(parallel.forecasts)
    assert len(serial.table) == len(serial.failures) == 3
    assert "needs inputs failed on a" in repr(serial)
    with pytest.raises(ValueError, match="same rows"):
        ev.backtest(models, walks, exog=walks[:9])


def test_the_thesis_measures_by_hand():
    assert_allclose(ev.rmspe([10, 20], [11, 16]), 100 * np.sqrt((0.01 + 0.04) / 2))
    assert_allclose(ev.smape([10, 0], [30, 0]), 50)
    assert_allclose(
        ev.information_criteria([2, -2, 2, -2], 3), np.log(4) + np.array([1.5, 0.75 * np.log(4)])
    )
    errors = pd.Series([1.0, -1, 2, -2])
    assert_allclose(ev.residual_autocorrelation(errors, 1), [1, -7 / np.sqrt(6 * 9)])


class Fragile(ev.Naive):
    """Warns at every fit, and breaks on more than 300 rows."""

    def _fit(self, y, exog):
        warnings.warn("creak", stacklevel=1)
        if len(y) > 300:
            raise ArithmeticError("snap")


def test_a_late_failure_names_its_origin_and_a_warning_is_shown(walks):
    data = {"long": walks["a"], "short": walks["b"][:200]}
    result = ev.backtest({"fragile": Fragile()}, data, origins=4)
    for text in (repr(result), result._repr_html_()):
        assert f"failed on long: ArithmeticError: snap (At origin {walks.index[332]}.)" in text
        assert "fragile warned on short: creak" in text
    assert repr(ev.backtest(ARX(), walks["a"])).startswith("ARX(")


def test_targets_carry_their_labels_and_an_array_goes_with_any_inputs(walks):
    y, inputs = walks["a"], walks[["b", "c"]]
    labelled, plain = (
        ev.backtest(ARX(), data, [1, 5], exog=inputs, origins=9).forecasts
        for data in (y, y.to_numpy())
    )
    assert_allclose(labelled["actual"], y[labelled["target"]])
    assert (plain["target"] - plain["origin"] == plain["horizon"]).all()
    assert plain["forecast"].equals(labelled["forecast"])


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (ev.Naive(), {"d": 1}),
        (ev.Drift(), {"d": 1}),
        (ev.Mean(), {}),
        (ARIMA((1, 1, 1)), {"ar": [0.5], "d": 1, "ma": [0.4]}),
    ],
)
def test_the_true_model_s_intervals_cover_at_every_horizon(model, truth):
    y = simulate_arima(8000, **truth)
    table = ev.backtest(model, y, [1, 3, 9], origins=400, fits=1, level=0.8).table
    assert_allclose(table["coverage"], 0.8, atol=0.06)


def test_a_series_may_be_named_by_a_tuple(walks):
    result = ev.backtest(ev.Naive(), {("north", "tea"): walks["a"]}, origins=2)
    assert result.forecasts["series"].tolist() == [("north", "tea")] * 2
    assert len(result.table) == 1
