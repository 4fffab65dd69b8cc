"""The user's backtest, against forecasts and scores that are worked out apart."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.forecasting.test_inputs import shop
from tsnotes import AutoForecaster, evaluation, forecast
from tsnotes.predictor import SeasonalPredictor

DAYS = pd.date_range("2024-01-01", periods=84)
SALES = pd.DataFrame(
    np.random.default_rng(0).poisson(np.outer(1 + DAYS.day_of_week, [20, 50])), DAYS, ["a", "b"]
)


@pytest.fixture(scope="module")
def model():
    return AutoForecaster(7).fit(SALES)


def test_each_window_is_a_forecast_from_the_earlier_rows_alone(model):
    card = model.backtest(windows=2, spacing=3, level=0.8)
    second, past = card.outputs.xs(2, level="window"), SALES[:-10]
    expected = forecast(past, 7, level=0.8, quantiles=[0.5])
    assert_allclose(second[["tsnotes", "lower", "upper"]], expected.iloc[:, :3])
    assert_allclose(
        second.loc["b", "seasonal mean"], past["b"][-28:].to_numpy().reshape(4, 7).mean(0)
    )
    assert_allclose(second.loc["a", "actual"], SALES["a"][-10:-3])
    own = card.outputs.loc["a"]
    errors, scores = own["tsnotes"] - own["actual"], card.by_series.loc["a", "tsnotes"]
    units = np.repeat([SALES["a"][:-k].diff(7).abs().mean() for k in (7, 10)], 7)
    assert_allclose(scores["MASE"], (errors.abs() / units).mean())
    assert_allclose(scores["error share"], errors.abs().sum() / own["actual"].sum())
    assert_allclose(scores["bias"], errors.sum() / own["actual"].sum())
    assert scores["coverage"] == own["actual"].between(own["lower"], own["upper"]).mean()
    assert card.by_step.index.unique("step").tolist() == [*range(1, 8)]
    assert card.rule == "seasonal mean"


def test_a_window_s_scores_are_the_public_measures_of_its_forecasts(model):
    scores = model.backtest(windows=1).by_series.loc["b", "tsnotes"]
    past = SALES["b"][:-7]
    actual = SALES["b"][-7:].to_numpy()
    deciles = np.arange(1, 10) / 10
    ours = forecast(SALES[:-7], 7, quantiles=deciles).loc["b"]
    pinball = np.mean([evaluation.pinball_loss(actual, ours[f"q{q}"], q) for q in deciles])
    assert_allclose(scores["quantile loss"], 2 * pinball / past.diff(7).abs().mean())
    assert_allclose(scores["MASE"], evaluation.mase(actual, ours["forecast"], past, period=7))
    assert_allclose(100 * scores["error share"], evaluation.wape(actual, ours["forecast"]))
    assert scores["coverage"] == evaluation.coverage(actual, ours["lower"], ours["upper"])


def test_both_backtests_agree_on_the_same_origin():
    y = SALES["a"]
    window = AutoForecaster(7).fit(y).backtest(windows=1).outputs
    models = {"tsnotes": AutoForecaster(7), "seasonal naive": evaluation.Naive(7)}
    test = evaluation.backtest(models, y, range(1, 8), split=77.5 / 84, origins=1)
    for name, rows in test.forecasts.groupby("model"):
        assert_allclose(rows[["actual", "forecast"]], window[["actual", name]])


def test_the_users_forecasts_are_scored_on_their_own_rows(model):
    card = model.backtest(2, against=SALES[-10:] * 1.1)
    assert_allclose(card.table.loc["yours", ["error share", "bias"]], 0.1)
    assert "Only the 20 of 28 rows" in card.verdict
    again = model.backtest(1, against=forecast(SALES[:-7], 7)).table
    assert_allclose(again.loc["yours", "MASE"], again.loc["tsnotes", "MASE"])
    with pytest.raises(ValueError, match="no forecast of any row"):
        model.backtest(1, against=SALES[:10])


def test_the_verdict_owns_up():
    rng = np.random.default_rng(0)
    turned = np.append(rng.normal(100, 1, 36), np.tile([0, 500, 100, 300], 3))
    data = {"turned": turned, "flat": np.ones(48), "short": [1, 2]}
    card = AutoForecaster(4, 4).fit(data).backtest(windows=99)
    for words in (
        "6 windows, which is all",
        "1 of 2 series: turned",
        "1 of the 3 series could not",
    ):
        assert words in card.verdict
    assert "too narrow" in AutoForecaster(8, 4).fit(turned[:44]).backtest(1).verdict
    assert "untested" in AutoForecaster(4).fit([1, 2, 3]).backtest().verdict


def test_the_general_backtest_takes_both_tools():
    table = shop().set_index("ds")
    y, exog = table["y"] - table["promo"].map({"none": 0, "tv": 80, "flyer": 30}), table[["price"]]
    models = {
        "auto": AutoForecaster(1),
        "online": SeasonalPredictor(7, 1),
        "naive": evaluation.Naive(),
    }
    test = evaluation.backtest(models, y, [1, 3], exog=exog, origins=4)
    assert test.failures.empty
    errors = test.table["rmse"].groupby("model").mean()
    assert errors["auto"] < 3 < errors["online"]
    online = SeasonalPredictor(7, 3)
    online.run(y[:-3])
    last = test.forecasts.query("model == 'online'")["forecast"].iloc[-2:]
    assert_allclose(last, online.forecast(3).iloc[[0, 2]])


def test_the_plain_regression_knows_the_inputs_and_the_holidays():
    days = pd.date_range("2023-01-01", periods=400)
    table = shop(index=days).set_index("ds")
    fairs = days[5::23]
    table["y"] += 60 * days.isin(fairs) + 25 * (days.day_of_week == 5) + np.linspace(0, 8, 400)
    model = AutoForecaster(28, holidays=pd.Series("fair", fairs.append(fairs + 400 * days.freq)))
    card = model.fit(table, ["promo", "price"]).backtest(windows=3)
    errors = card.outputs["plain regression"] - card.outputs["actual"]
    assert errors.std() < 1.3  # the noise is 1, and the effects are 25 to 80
    assert card.rule == "plain regression"
    assert 0.75 < card.table.loc["plain regression", "coverage"] < 0.99
    assert "plain regression" not in AutoForecaster(7).fit(SALES).backtest(1).table.index


def test_coverage_does_not_depend_on_the_level():
    noise = np.random.default_rng(0).normal(size=(60, 10))
    small, large = (AutoForecaster(6, 1).fit(level + noise).backtest(2) for level in (100, 1e9))
    assert large.table.loc["recent mean", "coverage"] == small.table.loc["recent mean", "coverage"]
    exact = AutoForecaster(4, 4).fit(np.tile([0.1, 0.7, 0.3, 1.1], 12)).backtest(1)
    assert exact.table.loc[["tsnotes", "seasonal mean"], "coverage"].tolist() == [1, 1]
