import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.sarimax import SARIMAX

from tsnotes.statistical import ARIMA, ARIMAX

# Box and Jenkins' series G: thousands of international airline passengers a month, 1949 to 1960.
PASSENGERS = """
112 118 132 129 121 135 148 148 136 119 104 118 115 126 141 135 125 149 170 170 158 133 114 140
145 150 178 163 172 178 199 199 184 162 146 166 171 180 193 181 183 218 230 242 209 191 172 194
196 196 236 235 229 243 264 272 237 211 180 201 204 188 235 227 234 264 302 293 259 229 203 229
242 233 267 269 270 315 364 347 312 274 237 278 284 277 317 313 318 374 413 405 355 306 271 306
315 301 356 348 355 422 465 467 404 347 305 336 340 318 362 348 363 435 491 505 404 359 310 337
360 342 406 396 420 472 548 559 463 407 362 405 417 391 419 461 472 535 622 606 508 461 390 432
"""
Y = np.log(np.array(PASSENGERS.split(), float))
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:statsmodels")


def test_the_airline_model_has_its_published_values():
    model = ARIMA((0, 1, 1), seasonal_order=(0, 1, 1, 12)).fit(Y)
    assert_allclose(model.params_[["ma1", "seasonal ma1"]], [-0.4018, -0.5569], atol=2e-4)
    assert_allclose(model.standard_errors_, [0.0896, 0.0731], atol=2e-4)
    assert_allclose(model.loglik_, 244.7, atol=0.01)


@pytest.mark.parametrize(
    ("order", "season"),
    [((0, 1, 1), (0, 1, 1, 12)), ((2, 1, 0), (1, 1, 0, 12)), ((1, 0, 0), (0, 1, 0, 12))],
)
def test_forecasts_equal_statsmodels(order, season):
    ours = ARIMA(order, seasonal_order=season).fit(Y)
    theirs = SARIMAX(Y, order=order, seasonal_order=season).fit(
        method="nm", maxiter=999, disp=False
    )
    assert_allclose(ours.params_, theirs.params[:-1], atol=2e-3)
    assert_allclose(ours.loglik_, theirs.llf, atol=0.01)
    assert_allclose(ours.one_step(Y)[14:], theirs.fittedvalues[14:], atol=1e-3)
    bands = ours.forecast_interval(30)[["lower", "upper"]]
    assert_allclose(bands, theirs.get_forecast(30).conf_int(), atol=3e-3)


def test_inputs_are_differenced_by_season_too():
    inputs = np.random.default_rng(0).normal(size=156)
    model = ARIMAX((0, 1, 1), seasonal_order=(0, 1, 1, 12)).fit(Y + 2 * inputs[:144], inputs[:144])
    alone = ARIMA((0, 1, 1), seasonal_order=(0, 1, 1, 12)).fit(Y).forecast(12)
    assert_allclose(model.forecast(12, inputs[144:]), alone + 2 * inputs[144:], atol=0.02)


@pytest.mark.parametrize("season", [(0, 1, 1), (1, 0, 0, 1), (0, -1, 0, 12)])
def test_a_bad_seasonal_order_is_named(season):
    with pytest.raises(ValueError, match="seasonal_order"):
        ARIMA(seasonal_order=season)


def test_a_model_without_a_season_keeps_its_label():
    assert "seasonal" not in repr(ARIMA())
    assert "seasonal_order=(0, 1, 0, 4)" in repr(ARIMA(seasonal_order=(0, 1, 0, 4)))
