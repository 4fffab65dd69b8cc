import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.stattools import adfuller

from tsnotes import datasets

BAR = ["open", "high", "low", "close"]


def test_apple():
    bars = datasets.apple()
    assert list(bars) == BAR
    assert len(bars.loc["1998":"2008"]) == 2767


@pytest.mark.parametrize(
    ("pair", "rate"),
    [("EURUSD", 1.08), ("gbp/usd", 1.25), ("USDCHF", 0.88), ("USDJPY", 147), ("USDCAD", 1.355)],
)
def test_currency_minutes_are_the_right_way_round(pair, rate):
    bars = datasets.fx_minutes(pair)
    assert bars.shape == (200_000, 4)
    assert list(bars) == BAR
    assert bars.index.is_monotonic_increasing
    assert bars["close"].mean() == pytest.approx(rate, rel=0.01)


def test_unknown_pair():
    with pytest.raises(ValueError, match="pair must be one of 'EURUSD'"):
        datasets.fx_minutes("EURPLN")


def test_futures():
    prices = datasets.futures()
    assert list(prices) == list(datasets.futures_info().index)
    assert prices.shape[1] == 84
    assert prices.loc["1999":].notna().all().sum() == 73


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_fixings_give_the_published_unit_root_statistic():
    rates = datasets.nbp_2015()
    assert rates.shape == (254, 2)
    assert adfuller(rates["USD"])[0] == pytest.approx(-2.357800, abs=1e-6)


def test_the_lynx_give_the_published_autoregression():
    fit = AutoReg(np.log10(datasets.lynx().to_numpy()), 2).fit()
    assert fit.params == pytest.approx([1.0576005, 1.3842377, -0.7477757], abs=1e-7)


def test_other_series():
    demand, furnace = datasets.electricity(), datasets.gas_furnace()
    assert (len(demand), str(demand.index[-1])) == (4032, "2000-08-27 23:30:00")
    assert furnace.shape == (296, 2)
    assert furnace.mean().tolist() == pytest.approx([-0.0568, 53.509], abs=1e-3)
    assert datasets.sunspots()[1700] == 5
