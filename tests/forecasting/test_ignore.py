"""Periods that the user sets aside teach nothing, and are listed beside the detected episodes."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from sklearn.base import clone

from tsnotes import AutoForecaster, forecast, load, save

DAYS = pd.date_range("2024-01-01", "2024-06-30")
WEEK = np.array([1, 1, 1, 1, 1, 2, 3])
HOURS = pd.date_range("2024-03-20", "2024-04-02 23:00", freq="h", tz="Europe/Warsaw")


def sales(count=1):
    truth = 100 * WEEK[DAYS.day_of_week]
    values = np.random.default_rng(0).poisson(truth[:, None], (len(DAYS), count))
    return pd.DataFrame(values, DAYS, dtype=float)


def ignored(data, ignore):
    episodes = AutoForecaster(1, ignore=ignore).fit(data).explain(episodes=True)
    return episodes.query("kind == 'ignored'")


@pytest.mark.parametrize(
    ("month", "zeros"), [("2024-01", None), ("2024-04", True), ("2024-06", None)]
)
def test_ignored_values_reach_no_series_total_or_rule(month, zeros):
    clean = sales(24)
    spoilt = clean.copy()
    spoilt.loc[month] *= 7
    models = [
        AutoForecaster(7, ignore=(month, month), zeros=zeros).fit(data) for data in (clean, spoilt)
    ]
    ahead = models[1].forecast()
    assert_frame_equal(models[0].forecast(), ahead)
    assert ahead.index[0] == (0, pd.Timestamp("2024-07-01"))
    assert_allclose(ahead["forecast"].groupby("time").mean(), 100 * WEEK, rtol=0.03)
    assert ahead["method"].str.contains(f"{len(clean.loc[month])} ignored").all()
    cards = [model.backtest(windows=1) for model in models]
    assert_frame_equal(cards[0].table, cards[1].table)


def test_the_backtest_scores_the_rows_around_an_ignored_period():
    y = sales()[0]
    y["2024-06-20":"2024-06-25"] = 0
    card = AutoForecaster(7, ignore=("2024-06-20", "2024-06-25")).fit(y).backtest(windows=2)
    scored = card.outputs.index.get_level_values("time")
    assert sorted(scored.day) == [17, 18, 19, 26, 27, 28, 29, 30]
    assert_allclose(card.outputs["tsnotes"], 100 * WEEK[scored.day_of_week], rtol=0.1)


@pytest.mark.parametrize(
    ("index", "ignore", "first", "rows"),
    [
        (DAYS, ("2024-02", "2024-03"), "2024-02-01", 60),
        (DAYS, ("202402", 20240302), "2024-02-01", 31),
        (DAYS, (None, "2024Q1"), "2024-01-01", 91),
        (DAYS, (np.datetime64("2024-06"), None), "2024-06-01", 30),
        (HOURS, ("2024-03-22", datetime.date(2024, 3, 23)), "2024-03-22 00:00:00+01:00", 48),
        (HOURS, ("2024-04-01T10:00Z", "2024-04-01 14:00"), "2024-04-01 12:00:00+02:00", 3),
        (DAYS.tz_localize("Asia/Tokyo"), ("2024-02", "2024-02"), "2024-02-01 00:00:00+09:00", 29),
        (pd.period_range("2020", periods=40, freq="M"), ("2021-03-15", 2021), "2021-03", 10),
        (pd.RangeIndex(40), (10, 12), "10", 3),
        (pd.RangeIndex(1980, 2020), ("1990", "1991"), "1990", 2),
    ],
)
def test_both_ends_are_included_in_any_form(index, ignore, first, rows):
    (episode,) = ignored(pd.Series(5.0, index), ignore).itertuples()
    assert (str(episode.first)[: len(first)], episode.rows) == (first, rows)


def test_episodes_have_their_times_and_means():
    data = sales(2)
    data.loc["2024-03-04":"2024-03-17", 0] = 10
    data.loc["2024-05-07", 1] = 5000
    model = AutoForecaster(7, ignore=[("2024-03-04", "2024-03-10"), ("2024-03-09", "2024-03-17")])
    episodes = model.fit(data).explain(episodes=True).set_index(["series", "kind"])
    assert list(episodes) == ["first", "last", "rows", "actual", "usual"]
    outage, spike = episodes.loc[0, "ignored"], episodes.loc[1, "spike"]
    assert (outage["last"], outage["rows"], outage["actual"]) == (DAYS[76], 14, 10)
    assert_allclose(outage["usual"], 100 * WEEK.mean(), rtol=0.05)
    assert (spike["first"], spike["actual"]) == (pd.Timestamp("2024-05-07"), 5000)
    assert AutoForecaster(1).fit(np.ones(9)).explain(episodes=True).empty


def test_the_plot_shows_and_shades_the_ignored_values():
    y = sales()[0]
    top = AutoForecaster(7, ignore=("2024-06-20", None)).fit(y).plot().axes[0]
    assert_allclose(top.lines[0].get_ydata(), y[-40:])
    assert [patch.get_width() for patch in top.patches] == [11]


@pytest.mark.parametrize(
    ("ignore", "words"),
    [
        ("2024-02", "must be a pair"),
        ([("2024-02", "2024-03"), ("2024-05",)], "cannot be read|must be a pair"),
        (("2024-03", "2024-02"), "ends before it starts"),
        (("01/02/2024", "2024-03"), "cannot be read as a date"),
        (("2024-02-30", "2024-03"), "cannot be read as a date"),
        ((np.nan, pd.NaT), "cannot be read as a date"),
        ((3, 9), "cannot be read as a date"),
        (("2024-02-01T00:00Z", "2024-03"), "have no zone"),
        ((2023, 2025), "covers every value"),
    ],
)
def test_a_bad_period_is_refused(ignore, words):
    with pytest.raises(ValueError, match=words):
        forecast(sales(), 1, ignore=ignore)


def test_a_period_that_holds_no_row_or_a_whole_series_is_warned_of():
    with pytest.warns(UserWarning, match="2014-02 to 2014-03, and no row"):
        forecast(sales(), 1, ignore=("2014-02", "2014-03"))
    data = {"old": sales()[0], "new": sales()[0]["2024-06"]}
    with pytest.warns(UserWarning, match="every value of new"):
        model = AutoForecaster(1, ignore=("2024-06", None)).fit(data)
    assert model.status_.tolist() == ["modelled", "no data"]
    assert model.explain(episodes=True).query("series == 'new'")["usual"].isna().all()
    with pytest.raises(ValueError, match="rows have no dates"):
        forecast(np.arange(20), 1, ignore=("2024-02", "2024-03"))


def test_ignore_and_zeros_survive_saving_pickling_and_cloning(tmp_path):
    periods = [("2024-02", pd.Period("2024-02")), (DAYS[100], datetime.date(2024, 4, 20))]
    model = AutoForecaster(2, ignore=periods, zeros=False).fit(sales())
    save(model, tmp_path / "model")
    twins = load(tmp_path / "model"), pickle.loads(pickle.dumps(model)), clone(model).fit(sales())
    for twin in twins:
        assert (twin.get_params()["ignore"], twin.zeros) == (periods, False)
        assert_frame_equal(twin.forecast(), model.forecast())
    assert AutoForecaster(2).zeros is None
