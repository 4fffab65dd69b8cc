import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.forecasting.theta import ThetaModel
from statsmodels.tsa.seasonal import seasonal_decompose

from tests.naive import models as naive
from tsnotes.statistical import ETS, Theta, seasons
from tsnotes.statistical import smoothing_kernel as kernel

VALUES = np.array([0.4, 0.2, 0.3, 0.9, 50, 0.5, 0.9, 1.2, 1.1, 0.8])
WORDS = {"A": "additive", "M": "multiplicative", "N": "none", "Ad": "damped"}


def quarters(rows=80, seed=0):
    """A drifting level, times a season, with relative noise."""
    rng = np.random.default_rng(seed)
    level = 50 + np.cumsum(0.5 + rng.normal(size=rows))
    y = level * np.resize([0.9, 1.2, 1.1, 0.8], rows) * (1 + 0.02 * rng.normal(size=rows))
    return pd.Series(y, pd.date_range("2000", periods=rows, freq="QS"))


def run(y, values, ratios):
    forecasts, slopes = np.empty(len(y)), np.empty((len(y), len(values)))
    return forecasts, slopes, kernel.smooth(y, values, ratios, forecasts, slopes)


@pytest.mark.parametrize("ratios", [False, True])
def test_the_recursion_equals_its_twin_and_its_derivatives_are_right(ratios):
    y = quarters(31).to_numpy().copy()
    forecasts, slopes, last = run(y, VALUES, ratios)
    expected, *state = naive.smoothing(y, 0.4, 0.08, 0.18, 0.9, 50, 0.5, VALUES[6:], ratios)
    assert_allclose(forecasts, expected)
    assert_allclose(last[4:], np.hstack(state))
    for k, step in enumerate(1e-6 * np.eye(len(VALUES))):
        change = run(y, VALUES + step, ratios)[0] - run(y, VALUES - step, ratios)[0]
        assert_allclose(slopes[:, k], change / 2e-6, rtol=1e-5, atol=1e-6)


@pytest.mark.filterwarnings("ignore")  # statsmodels' search
@pytest.mark.parametrize("form", ["A,N,N", "M,A,N", "A,A,A", "A,Ad,A", "M,N,A", "M,A,M", "M,Ad,M"])
def test_the_fit_equals_statsmodels(form):
    error, trend, season = form.split(",")
    y = quarters() if season != "N" else quarters() / np.resize([0.9, 1.2, 1.1, 0.8], 80)
    ours = ETS(4, error=WORDS[error], trend=WORDS[trend], season=WORDS[season]).fit(y)
    kinds = [{"A": "add", "M": "mul", "N": None}[letter[0]] for letter in (error, trend, season)]
    theirs = ETSModel(y, *kinds[:2], trend == "Ad", kinds[2], 4)
    assert ours.form_ == f"ETS({form})"
    assert ours.loglik_ > theirs.fit(disp=False).llf - 0.01  # its search may stop lower
    state = ours._values[4:] * ours._scale
    shape = (ours._values[6:] if season == "M" else state[2:])[::-1] if season != "N" else []
    theirs = theirs.smooth(
        [*ours.params_.filter(regex="^[abgp]"), *state[: 1 + (trend != "N")], *shape]
    )
    assert_allclose(ours.loglik_, theirs.llf, atol=1e-3)
    assert_allclose(ours.forecast(8), theirs.forecast(8), rtol=1e-4)
    if "M" not in form:
        bands = theirs.get_prediction(80, 87).summary_frame()[["pi_lower", "pi_upper"]]
        assert_allclose(ours.forecast_interval(8)[["lower", "upper"]], bands, rtol=1e-4)


@pytest.mark.parametrize(("relative", "ratios"), [(False, False), (True, False), (True, True)])
def test_the_deviations_equal_those_of_simulated_paths(relative, ratios):
    rng, noise = np.random.default_rng(0), 0.01 if relative else 0.5
    level, slope, shape, paths = 50, 0.5, VALUES[6:], []
    for shock in noise * rng.normal(size=(11, 40_000)):
        base = level + 0.9 * slope
        middle = base * shape[0] if ratios else base + shape[0]
        paths.append(middle + shock * (middle if relative else 1))
        _, level, slope, shape = naive.smoothing(
            paths[-1:], 0.4, 0.08, 0.18, 0.9, level, slope, shape, ratios
        )
    forecasts, deviations = kernel.project(VALUES, 11, relative, ratios)
    assert_allclose(forecasts, np.mean(paths, axis=1), rtol=1e-3)
    assert_allclose(noise * deviations, np.std(paths, axis=1), rtol=0.015)


def test_aicc_finds_the_planted_form():
    noise = np.random.default_rng(0).normal(size=120)
    assert ETS(12).fit(noise).form_ == "ETS(A,N,N)"
    assert ETS(4).fit(quarters(160)).form_ in ("ETS(M,A,M)", "ETS(M,Ad,M)")
    long = ETS(48).fit(np.resize(5 * noise[:48], 480) + np.random.default_rng(1).normal(size=480))
    assert_allclose(long.forecast(48), 5 * noise[:48], atol=1.2)


@pytest.mark.parametrize("period", [1, 4])
def test_theta_equals_statsmodels(period):
    y = quarters() if period > 1 else quarters() / np.resize([0.9, 1.2, 1.1, 0.8], 80)
    theirs = ThetaModel(y, period=4, deseasonalize=period > 1).fit().forecast(8)
    assert_allclose(Theta(period).fit(y).forecast(8), theirs, rtol=2e-3)


@pytest.mark.parametrize("period", [4, 7])
def test_the_pattern_equals_statsmodels(period):
    y = quarters().to_numpy().copy()
    for ratios, model in enumerate(["additive", "multiplicative"]):
        theirs = seasonal_decompose(y, model, period=period).seasonal[:period]
        assert_allclose(seasons.pattern(y, period, bool(ratios)), theirs)


def test_a_season_is_seen_in_two_cycles_and_rarely_in_none():
    rng, t = np.random.default_rng(0), np.arange(24)
    assert (
        seasons.shape(t + 5 * np.sin(np.pi * t / 6) + rng.normal(0, 0.1, 24), 12, False) is not None
    )
    noise = rng.normal(size=(500, 60))
    for sample in (noise, noise.cumsum(axis=1)):
        assert np.mean([seasons.shape(y, 12, False) is not None for y in sample]) < 0.03


@pytest.mark.parametrize("kind", [ETS, Theta])
def test_a_series_that_starts_elsewhere_keeps_the_season_in_step(kind):
    y = quarters()
    model = kind(4).fit(y[:60])
    assert_allclose(model.given(y[21:]).forecast(4), model.given(y).forecast(4), rtol=0.03)
    assert model.one_step(y[21:]).isna().sum() == 10


def test_errors_say_the_way_out():
    with pytest.raises(ValueError, match=r"falls to .* in row 20.*'auto'"):
        ETS(error="multiplicative").fit(quarters() - 60)
    with pytest.raises(ValueError, match="needs a period"):
        ETS(season="additive")
    with pytest.raises(ValueError, match="24 are needed"):
        ETS(12, season="additive").fit(quarters(20))
    with pytest.raises(ValueError, match="multiplicative"):
        ETS(4).fit(quarters()).one_step(quarters() - 60)
