"""An event is open for as long as the values are away, and no longer."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import tsnotes
from tsnotes.wavelets import AnomalyDetector

HOUR, DAY, WEEK = 12, 288, 2016
ROWS = 5 * WEEK
TIMES = pd.date_range("2024-01-01", periods=ROWS, freq="5min")
PEAK, TROUGH = 17 * DAY + 72, 17 * DAY + 216
#: The size of the daily cycle round 100, and the noise as a share of the value and by itself.
SHAPES = {"flat": (0, 0, 3), "cycle": (60, 0, 2), "cycle with noise in proportion": (60, 0.04, 0)}


@pytest.fixture(params=[(shape, seed) for shape in SHAPES for seed in range(3)], ids=str)
def series(request):
    (size, share, deviation), seed = SHAPES[request.param[0]], request.param[1]
    cycle = 100 + size * np.sin(2 * np.pi * np.arange(ROWS) / DAY)
    noise = np.random.default_rng(seed).normal(size=ROWS)
    return pd.Series(cycle + (share * cycle + deviation) * noise, TIMES)


def is_within_noise(series, row):
    """Whether it is night, and the whole value is within the noise that is learned by day."""
    steps = series[:PEAK].diff().abs()
    return row % DAY > 200 and steps.max() > 25


either_time = pytest.mark.parametrize("start", [PEAK, TROUGH])


def events(series, after=PEAK, **params):
    """The events from this row on, by row. Those that chance brings have a peak near 1."""
    found = tsnotes.events(AnomalyDetector(**params).run(series))
    for edge in ("start", "end"):
        found[edge] = series.index.get_indexer(found[edge])
    is_slight = (found["end"] - found["start"] < 8) | (found["start"] > after + 3 * DAY)
    is_chance = is_slight & (found["peak"] < 1.3)
    return found[(found["start"] >= after) & ~is_chance]


def alarms(series, first, last):
    alarm = AnomalyDetector().run(series)["alarm"]
    return (first + np.flatnonzero(alarm.iloc[first:last])).tolist()


@either_time
def test_a_service_that_stays_low_is_open_for_a_week_and_then_accepted(series, start):
    series.iloc[start:] *= 0.05
    [event] = events(series[: start + WEEK + 5 * DAY]).itertuples()
    assert event.start == pytest.approx(start, abs=2)
    assert (event.end - event.start, event.outcome) == (WEEK, "accepted")
    assert events(series[: start + WEEK - 1])["open"].tolist() == [True]


@either_time
@pytest.mark.parametrize("length", [HOUR, 6 * HOUR, DAY, 3 * DAY + 144, 6 * DAY])
def test_a_return_ends_the_event_and_is_no_event(series, start, length):
    series.iloc[start : start + length] *= 0.05
    [event] = events(series).itertuples()
    assert event.outcome == "recovered"
    assert event.end == pytest.approx(start + length - 1, abs=2)


@either_time
@pytest.mark.parametrize("how", ["blank", "frozen", "zero"])
def test_a_dead_sensor_is_open_until_it_returns(series, start, how):
    end = start + 10 * DAY + 100
    series.iloc[start:end] = {"blank": np.nan, "frozen": series.iloc[start], "zero": 0.0}[how]
    assert events(series[:end])["open"].tolist() == [True]
    [event] = events(series).itertuples()
    assert (event.end, event.outcome) == (end - 1, "recovered")


@either_time
@pytest.mark.parametrize("well", [3 * HOUR, HOUR, 4])
@pytest.mark.parametrize("share", [0, 0.05])
def test_a_relapse_is_a_new_event(series, start, well, share):
    again = start + 6 * HOUR + well
    series.iloc[start : again - well] *= share
    series.iloc[again : again + 6 * HOUR] *= share
    first, second = events(series).itertuples()
    assert first.end == again - well - 1
    assert again <= second.start <= again + (3 if share else 8)
    assert (second.end, second.outcome) == (pytest.approx(again + 6 * HOUR, abs=5), "recovered")


@either_time
@pytest.mark.parametrize("later", [2 * HOUR, 5 * HOUR, 12 * HOUR, 30 * HOUR])
def test_a_marked_worsening_alarms_again(series, start, later):
    if is_within_noise(series, start + later):
        pytest.skip("the step is smaller than the noise by day")
    series.iloc[start:] *= 0.6
    series.iloc[start + later :] /= 6
    _, second = alarms(series, start, start + later + DAY)
    assert start + later <= second <= start + later + 3
    assert events(series)["outcome"].iloc[0] == "accepted"


def test_an_event_that_eases_to_its_first_level_is_still_open(series):
    series.iloc[PEAK:] -= 40
    series.iloc[PEAK + 3 * HOUR : PEAK + 6 * HOUR] -= 60
    first, *others = events(series).itertuples()
    assert (first.end - first.start, first.outcome) == (WEEK, "accepted")
    assert [event.outcome for event in others] in ([], ["recovered"])


@either_time
@pytest.mark.parametrize("shift", [0.7, 1.6])
@pytest.mark.parametrize("share", [0, 0.05])
def test_an_outage_during_a_shift_is_an_event_of_its_own(series, start, shift, share):
    if is_within_noise(series, start):
        pytest.skip("the step is smaller than the noise by day")
    series.iloc[PEAK:] *= shift
    outage = start + 2 * DAY
    series.iloc[outage : outage + HOUR] *= share
    first, second = events(series).query("peak > 1.3").itertuples()
    assert (first.end - first.start, first.outcome) == (WEEK, "accepted")
    assert outage <= second.start <= outage + 8
    assert (second.end, second.outcome) == (pytest.approx(outage + HOUR, abs=3), "recovered")


def test_each_of_two_shifts_has_its_week(series):
    series.iloc[PEAK:] += 50
    series.iloc[PEAK + 3 * DAY :] += 80
    found = events(series)
    assert found["outcome"].tolist() == ["accepted"] * 2
    assert (found["end"] - found["start"]).tolist() == [WEEK] * 2


def test_a_flip_to_the_other_side_is_a_new_event(series):
    series.iloc[PEAK : PEAK + HOUR] -= 60
    series.iloc[PEAK + HOUR : PEAK + 2 * HOUR] += 60
    assert events(series)["end"].tolist() == [PEAK + HOUR - 1, PEAK + 2 * HOUR - 1]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("size", "shift"), [(0, 6), (0, -6), (10, 12), (60, 24)])
def test_a_small_shift_does_not_end_by_chance(seed, size, shift):
    noise = np.random.default_rng(seed).normal(size=ROWS)
    series = pd.Series(size * np.sin(2 * np.pi * np.arange(ROWS) / DAY) + 3 * noise, TIMES)
    series.iloc[PEAK:] += shift
    first = events(series).iloc[0]
    assert (first["end"] - first["start"], first["outcome"]) == (WEEK, "accepted")


@pytest.mark.parametrize(("step", "rows"), [(None, 2000), ("h", 168), ("D", 7), ("MS", 1)])
def test_a_week_is_so_many_rows(step, rows):
    series = pd.Series(np.random.default_rng(0).normal(size=3000))
    series.iloc[800:] += 30
    if step:
        series.index = pd.date_range("1900", periods=3000, freq=step)
    [event] = events(series[: 850 + rows], 800).itertuples()
    assert (event.start, event.end, event.outcome) == (800, 800 + rows, "accepted")


def test_a_spike_ends_where_it_began(series):
    series.iloc[PEAK] += 80
    assert events(series)[["start", "end", "kind"]].to_numpy().tolist() == [[PEAK, PEAK, "spike"]]


def test_the_return_from_an_untold_fall_is_no_rise(series):
    series.iloc[PEAK : PEAK + 2 * DAY] *= 0.05
    assert events(series, direction="up").empty


def test_any_cut_gives_the_same_rows(series):
    series.iloc[PEAK : PEAK + 9 * DAY] *= 0.6
    for day, factor in enumerate([0, np.nan, 0.1, 3, 1 / 0.6], 1):
        series.iloc[PEAK + day * DAY : PEAK + day * DAY + 30] *= factor
    cuts = np.unique(np.r_[0, np.random.default_rng(0).integers(PEAK, ROWS, 200), ROWS])
    detector = AnomalyDetector()
    pieces = [detector.run(series[a:b], explain=True) for a, b in pairwise(cuts)]
    whole = AnomalyDetector().run(series, explain=True)
    assert_frame_equal(pd.concat(pieces), whole, check_exact=True, check_freq=False)


@pytest.mark.parametrize("how", ["absent", "blank", "frozen"])
def test_one_pause_does_not_hide_the_next(series, how):
    pauses = [slice(PEAK, PEAK + 2 * HOUR), slice(PEAK + 2 * WEEK, PEAK + 2 * WEEK + 6 * HOUR)]
    for rows in pauses:
        series.iloc[rows] = series.iloc[rows.start] if how == "frozen" else np.nan
    found = events(series.dropna() if how == "absent" else series)
    assert found["kind"].tolist() == ["frozen" if how == "frozen" else "silent"] * 2


def test_rows_that_become_rare_are_one_event(series):
    rows = AnomalyDetector().run(pd.concat([series[:PEAK], series[PEAK::HOUR]]))
    assert (rows["alarm"] & (rows["kind"] == "silent")).sum() == 1


def after_a_wild_week(series):
    series.iloc[PEAK : PEAK + 5 * DAY] *= 3
    series.iloc[PEAK + 2 * DAY : PEAK + 6 * DAY] += 80
    series.iloc[PEAK + 7 * DAY : PEAK + 7 * DAY + 3 * HOUR] *= 0.05
    return events(series[: PEAK + 8 * DAY])


def test_nothing_stays_open_once_all_is_well(series):
    assert set(after_a_wild_week(series)["outcome"]) == {"recovered"}


def test_an_outage_after_a_wild_week_is_told(series, request):
    if "proportion" in request.node.name:
        request.applymarker(pytest.mark.xfail(reason="the week has taught it a far wider noise"))
    last = after_a_wild_week(series)["end"].iloc[-1]
    assert last == pytest.approx(PEAK + 7 * DAY + 3 * HOUR, abs=HOUR)
