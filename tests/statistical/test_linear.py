import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2
from statsmodels.api import OLS
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL
from statsmodels.tsa.statespace.sarimax import SARIMAX

from tsnotes import datasets
from tsnotes import statistical as st

RETURNS = datasets.nbp_2015()["USD"].pct_change().dropna()
LYNX = np.log10(datasets.lynx()).to_numpy()
FUEL, CO2 = datasets.gas_furnace()[["gas_rate", "co2"]].to_numpy().T


def test_ar_equals_tsdyn_and_statsmodels():
    ours, theirs = st.AR(2).fit(LYNX), AutoReg(LYNX, 2).fit()
    assert_allclose(ours.params_, [1.0576005, 1.3842377, -0.7477757], atol=1e-7)
    assert_allclose([ours.loglik_, ours.aic_, ours.bic_], [theirs.llf, theirs.aic, theirs.bic])
    assert_allclose(ours.standard_errors_, theirs.bse, rtol=0.02)
    bands = theirs.get_prediction(114, 123).conf_int()
    assert_allclose(ours.forecast_interval(10)[["lower", "upper"]], bands)


def test_arx_equals_statsmodels():
    ours = st.ARX(2, 2, 3).fit(CO2[:280], FUEL[:280])
    theirs = ARDL(CO2[:280], 2, FUEL[:280, None], {0: [3, 4]}).fit()
    assert_allclose(ours.params_[:3], theirs.params[:3], rtol=0.02)
    assert_allclose(
        ours.forecast(8, FUEL[280:288]), theirs.forecast(8, FUEL[280:288, None]), rtol=1e-3
    )
    assert_allclose(ours.forecast(3), ours.forecast(8, FUEL[280:285])[:3])
    with pytest.raises(ValueError, match="need exog for the next 1"):
        ours.forecast(4)


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        *((st.AR(2, method), {"ar": [0.5, -0.3]}) for method in ("yule-walker", "burg")),
        *((st.MA(2, method), {"ma": [0.5, 0.3]}) for method in ("innovations", "mle")),
        *((st.ARMA((1, 1), m), {"ar": [0.6], "ma": [0.4]}) for m in ("hannan-rissanen", "mle")),
    ],
)
def test_every_estimator_recovers_the_truth(model, truth):
    model.fit(7 + st.simulate_arima(5000, **truth))
    assert_allclose(model.params_[1:], truth.get("ar", []) + truth.get("ma", []), atol=0.04)
    assert_allclose(model.forecast(200).iloc[-1], 7, atol=0.15)


@pytest.mark.parametrize("order", [(2, 0, 1), (1, 1, 2), (0, 2, 1), (3, 0, 0)])
def test_arimax_equals_statsmodels_at_its_own_estimates(order):
    ours = st.ARIMAX(order, constant=False).fit(CO2[:280] - 53, FUEL[:280])
    model = SARIMAX(CO2[:280] - 53, FUEL[:280], order=order, use_exact_diffuse=True)
    theirs = model.smooth([*ours.params_, ours.sigma_**2], cov_type="approx")
    assert_allclose(ours.loglik_, theirs.llf_obs[order[1] :].sum(), atol=1e-5)
    assert_allclose(ours.standard_errors_, theirs.bse[:-1], rtol=0.02)
    assert_allclose(
        ours.one_step(CO2[:280] - 53, FUEL[:280])[2:], theirs.fittedvalues[2:], atol=1e-6
    )
    bands = theirs.get_forecast(6, exog=FUEL[280:286]).conf_int()
    assert_allclose(ours.forecast_interval(6, FUEL[280:286])[["lower", "upper"]], bands, rtol=1e-3)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_the_thesis_likelihood_is_reached_at_any_scale(scale):
    model = st.ARIMA(order=(3, 0, 2)).fit(RETURNS * scale)
    assert_allclose(model.loglik_ + 253 * np.log(scale), 902.696, atol=1e-3)
    assert_allclose(model.standard_errors_[1:], [0.088, 0.046, 0.073, 0.065, 0.052], atol=1e-3)


def test_the_higher_peak_of_arma_3_1_is_real():
    assert_allclose(st.ARIMA((3, 0, 1), starts=1).fit(RETURNS).loglik_, 897.709, atol=1e-3)
    ours = st.ARIMA((3, 0, 1)).fit(RETURNS)
    theirs = SARIMAX(RETURNS.to_numpy() - ours.params_["mean"], order=(3, 0, 1), tolerance=0)
    assert_allclose(
        theirs.loglike(np.array([*ours.params_[1:], ours.sigma_**2])), ours.loglik_, atol=0.01
    )
    assert ours.loglik_ > 900


@pytest.mark.slow
def test_a_near_unit_root_gives_sane_forecasts():
    demand = datasets.electricity()[:1500]
    for order in ((3, 0, 3), (3, 1, 2)):
        errors = demand - st.ARIMA(order).fit(demand[:1000]).one_step(demand)
        assert errors.std() < demand.diff().std()


def test_a_search_that_is_cut_short_says_so():
    with pytest.warns(st.ConvergenceWarning, match="Raise iterations"):
        model = st.ARIMA((3, 0, 2), iterations=1).fit(RETURNS)
    assert "did not converge" in repr(model.summary())


@pytest.mark.slow
def test_box_jenkins_finds_a_planted_model():
    loop = st.box_jenkins(st.simulate_arima(800, [1.1, -0.5], 1), max_q=2)
    assert loop.model.order == (2, 1, 0)
    assert "Chosen: ARIMA(2, 1, 0)" in repr(loop)
    assert_allclose(st.adf(datasets.nbp_2015()["USD"]), [-2.357800, 0.154003], atol=1e-6)


def test_decomposition_recovers_its_parts():
    trend, season = 10 + np.arange(48) / 4, np.tile([1.0, -2, 0, 1], 12)
    assert_allclose(
        st.decompose(trend + season, 4)[["trend", "season"]].T, [trend, season], atol=1e-9
    )
    parts = st.decompose(trend * (1 + season / 10), 4, "multiplicative")
    assert_allclose(parts["season"], 1 + season / 10, atol=0.005)


def test_a_refused_fit_keeps_the_last_one():
    model = st.AR().fit(LYNX)
    before = model.forecast(2)
    with pytest.raises(ValueError, match="never changes"):
        model.fit(np.ones(50))
    assert_allclose(model.forecast(2), before)
    with pytest.raises(ValueError, match="different row labels"):
        st.ARX().fit(pd.Series(CO2), pd.Series(FUEL, np.arange(296) + 1))


def test_prophet_is_quiet_seeded_and_keeps_to_the_calendar(capfd):
    hours = pd.date_range("2024-01-01", "2024-01-26 16:00", freq="h")
    hours = hours[(hours.day_of_week < 5) & (hours.hour >= 9) & (hours.hour <= 16)]
    y = pd.Series(np.sin(hours.hour) + np.random.default_rng(0).normal(0, 0.05, len(hours)), hours)
    model = st.Prophet().fit(y)
    bands = model.forecast_interval(9)
    assert list(bands.index[[0, -1]]) == [
        pd.Timestamp("2024-01-29 09:00"),
        pd.Timestamp("2024-01-30 09:00"),
    ]
    assert_allclose(bands["forecast"], np.sin(bands.index.hour), atol=0.3)
    assert bands.equals(st.Prophet().fit(y).forecast_interval(9))
    assert model.one_step(y).equals(model.one_step(0 * y))
    assert capfd.readouterr() == ("", "")


def test_box_jenkins_keeps_a_drift_only_where_there_is_one():
    steps = st.simulate_arima(300, [0.5])
    loop = st.box_jenkins((steps + 1).cumsum(), max_p=2, max_q=1)
    assert "Chosen: ARIMA(1, 1, 0) with a drift" in repr(loop)
    assert_allclose(loop.model.forecast(50).diff().iloc[-1], 1, atol=0.25)
    assert "drift" not in st.box_jenkins(steps.cumsum(), max_p=2, max_q=1).model.params_
    assert "None is" in repr(st.box_jenkins(steps.cumsum(), max_p=1, max_d=0, max_q=0))


def test_box_jenkins_tests_the_residuals_as_statsmodels_does():
    loop = st.box_jenkins(CO2, max_p=3, max_d=0, max_q=0)
    ours = loop.model
    theirs = SARIMAX(CO2 - ours.params_["mean"], order=ours.order).filter(
        [*ours.params_[1:], ours.sigma_**2]
    )
    assert_allclose(loop.normality.statistic, theirs.test_normality("jarquebera")[0, 0], rtol=1e-5)
    statistic = theirs.test_serial_correlation("ljungbox", lags=20)[0, 0, -1]
    white = chi2.sf(statistic, 20 - ours.order[0])
    assert_allclose(loop.candidates.loc[ours.order, "white"], white, rtol=1e-4)


@pytest.mark.parametrize("method", ["innovations", "hannan-rissanen"])
def test_a_quick_estimate_is_invertible_so_its_interval_is_right(method):
    for seed in range(20):
        model = st.MA(2, method).fit(st.simulate_arima(60, ma=[1.9, 0.95], seed=seed))
        assert np.abs(np.roots([1, *model.params_[1:]])).max() <= 1


def test_noiseless_series_give_an_answer_or_the_way_out():
    zigzag = np.tile([0.0, 1], 30)
    assert st.adf(zigzag).pvalue < 0.05
    with pytest.raises(ValueError, match="Lower order"):
        st.AR(2, "burg").fit(zigzag)
    with pytest.raises(ValueError, match="Drift"):
        st.ARIMA((1, 1, 0)).fit(np.arange(50))
    with pytest.raises(ValueError, match="raise d"):
        st.simulate_arima(9, [1.0])


def test_adf_with_fixed_lags_is_the_t_statistic_of_the_level():
    steps = np.diff(LYNX)
    fit = OLS(steps[1:], np.column_stack([LYNX[1:-1], steps[:-1], np.ones(112)])).fit()
    assert_allclose(st.adf(LYNX, lags=1).statistic, fit.tvalues[0])
