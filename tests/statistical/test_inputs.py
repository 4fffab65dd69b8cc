"""Outside inputs, units and calendars, as users bring them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.api import OLS

from tsnotes import soft
from tsnotes import statistical as st

Y = st.simulate_arima(200, [0.6])
U = pd.DataFrame(np.random.default_rng(1).normal(size=(200, 2)), columns=["heat", "y"])
DRIVEN = [st.ARX(), st.ARIMAX((1, 1, 0)), soft.FuzzyAR(soft.TSK())]


@pytest.mark.parametrize("model", DRIVEN, ids=lambda model: type(model).__name__)
@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(200),
        pd.bdate_range("2020", periods=200),
        pd.period_range("2000-01", None, 200),
    ],
)
def test_a_table_that_runs_on_from_the_past_gives_its_later_rows(model, index):
    y, u = Y.set_axis(index), U.set_axis(index)
    expected = model.fit(y[:150], u[:150]).forecast(4, u.to_numpy()[150:154])
    unfinished = u.copy()
    unfinished.iloc[160:] = np.nan
    for later in (
        u,
        u[100:],
        u[150:],
        u[["y", "heat"]],
        unfinished,
        u[150:].reset_index(drop=True),
    ):
        assert model.forecast(4, later).equals(expected)
    with pytest.raises(ValueError, match="need exog for the next"):
        model.forecast(4, u[:150])


def test_a_plan_that_counts_from_zero_is_not_taken_for_the_past():
    model, plan = st.ARX().fit(Y[:50], U[:50]), U[50:].reset_index(drop=True)
    assert model.forecast(99, plan).equals(model.forecast(99, plan.to_numpy()))


def test_inputs_that_do_not_line_up_are_refused():
    with pytest.raises(ValueError, match="1 stands beside 0"):
        st.ARX().fit(Y[:-1], U[1:])
    days = pd.date_range("2020", periods=200)
    model = st.ARX().fit(Y.set_axis(days), U.set_axis(days))
    with pytest.raises(ValueError, match="Convert them"):
        model.forecast(3, U.set_axis(days.tz_localize("UTC")))


def test_several_inputs_in_any_units_equal_ordinary_least_squares():
    terms = {"const": 1, "y[t-1]": Y.shift()}
    for name, column in zip(("heat", "u2"), U, strict=True):
        terms |= {f"{name}[t]": U[column], f"{name}[t-1]": U[column].shift()}
    theirs = OLS(Y, pd.DataFrame(terms), missing="drop").fit()
    ours, units = st.ARX(1, 2, 0).fit(Y, U * [1e-6, 1e9]), [1, 1, 1e-6, 1e-6, 1e9, 1e9]
    assert list(ours.params_.index) == list(terms)
    assert_allclose(ours.params_ * units, theirs.params)
    assert_allclose(ours.standard_errors_ * units, theirs.bse)


@pytest.mark.parametrize(
    "model",
    [
        st.AR(2, "burg"),
        st.ARIMA((1, 1, 1)),
        st.MA(2, "innovations"),
        st.TAR(2, None, regimes=3),
        st.TAR(method="tree"),
        st.STAR(transition="exponential"),
        soft.FuzzyAR(soft.ANFIS(epochs=10)),
        soft.FuzzyAR(soft.Mamdani()),
    ],
    ids=lambda model: type(model).__name__,
)
def test_forecasts_follow_a_change_of_units(model):
    expected = model.fit(Y).forecast_interval(4)
    for scale, shift in ((1e-6, 0), (1e9, 0), (1, 1e9)):
        found = (model.fit(scale * Y + shift).forecast_interval(4) - shift) / scale
        assert_allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize(
    ("index", "period"),
    [(pd.bdate_range("2024", periods=130), 5), (pd.period_range("2000-01", None, 130), 12)],
)
def test_prophet_counts_its_period_in_rows(index, period):
    rng = np.random.default_rng(0)
    y = pd.Series(np.resize(rng.normal(size=period), 130) + rng.normal(0, 0.01, 130), index)
    off = dict.fromkeys(["weekly_seasonality", "yearly_seasonality"], False)
    ahead = st.Prophet(period, options=off).fit(y[:-10]).forecast(10)
    assert (ahead - y[-10:]).std(skipna=False) < 0.4 * y.std()


def test_prophet_sees_small_moves_on_a_high_level():
    bands = st.Prophet().fit(Y + 1e9).forecast_interval(1) - 1e9
    assert_allclose(bands, st.Prophet().fit(Y).forecast_interval(1), atol=0.3)


def test_prophet_s_intervals_depend_on_the_time_since_the_fit_alone():
    y = Y.cumsum()
    model = st.Prophet().fit(y[:100])
    assert model.given(y[90:]).forecast_interval(2).equals(model.given(y).forecast_interval(2))
