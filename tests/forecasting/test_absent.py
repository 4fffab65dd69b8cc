"""Dates that have no row: zeros where that is likelier, and otherwise unknown."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from tsnotes import forecast

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DAYS = pd.date_range("2024-01-01", periods=400)
MONTHS = pd.date_range("2015-01-01", periods=100, freq="MS")


def counts(rate, times=DAYS, seed=0):
    return pd.Series(np.random.default_rng(seed).poisson(rate, len(times)), times)


def orders(sizes, share, seed=0):
    rng = np.random.default_rng(seed)
    return pd.Series(rng.choice(sizes, len(DAYS)) * (rng.random(len(DAYS)) < share), DAYS)


def sold(sales):
    return sales[sales > 0]


def thinned(values, share):
    return values[np.random.default_rng(1).random(len(values)) > share]


TRUNCATED = {
    "small counts": counts(0.8),
    "larger counts": counts(2.5),
    "packs": orders([6, 12, 24], 0.15),
    "lumps": orders(np.arange(5, 90), 0.15),
    "so sparse that it looks uneven": counts(0.03),
    "working days": counts(0.8, pd.bdate_range("2024-01-01", periods=300)),
    "months": counts(0.5, MONTHS),
    "ends of months": counts(0.5, MONTHS + pd.offsets.MonthEnd()),
    "weeks": counts(0.8, pd.date_range("2022-01-03", periods=150, freq="W-MON")),
    "periods": counts(0.8, DAYS.to_period()),
    "hours in a zone": counts(0.8, pd.date_range("2024-03-20", periods=400, freq="h", tz="CET")),
}
UNKNOWN = {
    "page views": thinned(counts(5000), 0.2),
    "page views, mostly lost": thinned(counts(5000), 0.7),
    "a busy item": thinned(counts(30), 0.1),
    "an outage": (1 + counts(0.5)).drop(DAYS[100:200]),
    "no weekends": 1 + counts(0.5, pd.bdate_range("2024-01-01", periods=300)),
    "months": 1 + counts(0.5, MONTHS),
    "about once a month": 1 + counts(0.5, MONTHS + pd.to_timedelta(counts(2, MONTHS), "D").array),
    "Mondays and Thursdays": 1 + counts(0.5, DAYS[DAYS.day_of_week.isin([0, 3])]),
    "weeks, one moved by a holiday": 1 + counts(0.5, DAYS[::7].delete(20).insert(20, DAYS[141])),
    "no weekends, and a few days lost": thinned(counts(30, pd.bdate_range(*DAYS[[0, -1]])), 0.05),
    "fractions": sold(counts(0.8)) * 1.1,
    "zeros are written": thinned(counts(0.8), 0.3),
    "a constant": thinned(pd.Series(1, DAYS), 0.03),
}


@pytest.mark.parametrize("case", TRUNCATED)
def test_truncated_counts_get_their_zeros_back(case):
    sales = TRUNCATED[case]
    rows = sold(sales)
    whole = sales[rows.index[0] : rows.index[-1]]
    ahead, expected = forecast(rows, 7), forecast(whole, 7)
    assert ahead.index.equals(expected.index)
    assert_allclose(ahead["forecast"], expected["forecast"])
    assert f"{len(whole) - len(rows)} absent dates taken as 0" in ahead["method"].iloc[0]


@pytest.mark.parametrize("case", UNKNOWN)
def test_other_gaps_stay_unknown(case):
    assert_frame_equal(forecast(UNKNOWN[case], 3), forecast(UNKNOWN[case], 3, zeros=False))


def test_an_outage_among_truncated_counts_is_not_zeros():
    ahead = forecast(sold(counts(1.0)).drop(DAYS[200:340], errors="ignore"), 7)
    assert "missing" in ahead["method"].iloc[0]
    assert_allclose(ahead["forecast"].mean(), 1, atol=0.3)


def test_the_table_settles_a_lone_sale_and_leaves_other_kinds_alone():
    table = {f"slow {seed}": sold(counts(0.2, seed=seed)) for seed in range(15)}
    table["once"] = pd.Series(2, DAYS[[150]])
    table["views"] = thinned(counts(5000), 0.2)
    table["monthly"] = 1 + counts(0.5, DAYS[DAYS.day == 1])
    ahead = forecast(table, 7)["forecast"]
    assert ahead["once"].index[0] == ahead["slow 0"].index[0] == DAYS[-1] + pd.Timedelta(days=1)
    assert ahead["once"].mean() < 0.1
    assert_allclose(ahead.filter(like="slow").mean(), 0.2, atol=0.05)
    assert_allclose(ahead["views"], 5000, rtol=0.02)
    assert (ahead["monthly"].index.day == 1).all()


def test_close_evidence_is_warned_of():
    with pytest.warns(UserWarning, match="may be 0 or unknown.*--no-zeros"):
        ahead = forecast(sold(orders(np.arange(10, 90), 0.5)), 3)
    assert "absent dates taken as" in ahead["method"].iloc[0]


STEPS = np.array([0, 1, 2, 3, 4, 100_000_000])


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index(STEPS),
        pd.Index(STEPS / 2),
        pd.to_timedelta(STEPS, "s"),
        pd.to_datetime(STEPS, unit="s"),
        pd.PeriodIndex.from_ordinals(STEPS, freq="s"),
    ],
    ids=lambda labels: str(labels.dtype),
)
def test_zeros_refuse_a_far_label_at_once(labels):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="would add 99,999,995 rows between"):
            forecast(pd.Series(1.0, labels), 2, zeros=True)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
