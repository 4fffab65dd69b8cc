"""What `AnomalyDetector` must tell, what it must not, and what its operator can ask of it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import tsnotes
from tsnotes.core.clock.times import Stamps
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector.detector import as_frame, feed

ROWS, DAY = 6000, 288
TIMES = pd.date_range("2024-01-01", periods=ROWS, freq="5min")
CYCLE = pd.Series(10 * np.sin(2 * np.pi * np.arange(ROWS) / DAY), TIMES)
seeds = pytest.mark.parametrize("seed", range(3))


def noise(seed=0, rows=ROWS):
    return np.random.default_rng(seed).normal(size=rows)


def level(seed=0):
    return pd.Series(100 + 3 * noise(seed), TIMES)


def events(values, after=0, least=1.3, **params):
    """The events from this row on, by row. Those that chance brings have a peak near 1."""
    outputs = AnomalyDetector(**params).run(values, explain=True)
    found = tsnotes.events(outputs.reset_index(drop=True))
    return found[(found["start"] >= after) & (found["peak"] > least)]


def starts(values, after=0, **params):
    return events(values, after, **params)["start"].tolist()


@seeds
@pytest.mark.parametrize(("blip", "later"), [(25, 18), (25, 3), (-100, 18), (25, 60), (60, 1)])
def test_an_outage_soon_after_a_blip_alarms_again(seed, blip, later):
    series = level(seed)
    series.iloc[3000] = 100 + blip
    series.iloc[3000 + later :] = 0
    first, second = events(series, 3000).itertuples()
    assert first.start == 3000
    assert 3000 + later <= second.start <= 3008 + later
    assert second.open


@seeds
@pytest.mark.parametrize(
    ("shape", "every", "dated"), [(0, 500, True), (0, 500, False), (0, 300, True), (2, 500, True)]
)
def test_every_outage_is_told_once(seed, shape, every, dated):
    series = level(seed) + shape * CYCLE
    series[(np.arange(ROWS) % every < 12) & (np.arange(ROWS) >= every)] = 0
    found = events(series if dated else series.to_numpy())
    assert (found["start"] // every).tolist() == list(range(1, ROWS // every))
    assert (found["start"] % every < 8).all()


def test_outages_of_a_switch_are_told_unless_they_are_to_be_learned():
    up = 1.0 * ((np.arange(ROWS) % 500 > 11) | (np.arange(ROWS) < 500))
    assert len(starts(up)) == 11
    assert len(starts(up * level(), recurring="learn")) < 7


@seeds
@pytest.mark.parametrize("variation", [0, 0.1])
def test_a_daily_job_is_told_only_when_it_is_skipped_or_untimely(seed, variation):
    running = (np.arange(ROWS) % DAY - 72) // 3 == 0
    skipped, extra = 12 * DAY + 72, 16 * DAY + 168
    running[skipped : skipped + 3], running[extra : extra + 3] = False, True
    found = events(level(seed) + 60 * running * (1 + variation * noise(9)), 2 * DAY)
    assert_allclose(found["start"], [skipped, extra], atol=2)
    assert found["kind"].tolist() == ["wrong for the time of day"] * 2


@pytest.mark.parametrize("how", ["blank", "absent", "undated"])
def test_silence_is_an_event_of_its_own_kind(how):
    series = level()
    series.iloc[[100, 900, 901]] = series.iloc[3000:3100] = np.nan
    told = {"blank": series, "absent": series.dropna(), "undated": series.to_numpy()}[how]
    [event] = events(told).itertuples()
    assert (event.kind, event.open) == ("silent", False)
    assert event.start == pytest.approx(2997 if how == "absent" else 3008, abs=1)
    assert events(series[:3100])["open"].tolist() == [True]


def test_silence_that_comes_every_night_is_told_once():
    assert len(starts(level().between_time("08:00", "18:00"))) == 1


def test_the_first_day_of_a_cycle_is_quiet():
    phases, sizes = np.arange(30) * 29, np.geomspace(0.01, 2, 30)
    days = (CYCLE.shift(-phases[k]) + sizes[k] * noise(k) for k in range(30))
    assert sum(len(starts(day[: DAY + 50], least=0)) for day in days) <= 2


@seeds
@pytest.mark.parametrize("start", ["2024-03-03", "2024-09-29"])
@pytest.mark.parametrize("size", [0.3, 3])
def test_office_hours_keep_to_the_wall_clock(seed, start, size):
    times = pd.date_range(start, periods=42 * DAY, freq="5min", tz="Europe/Warsaw")
    at_work = (times.hour >= 9) & (times.hour < 17) & (times.day_of_week < 5)
    series = pd.Series(100.0 * at_work + size * noise(seed, len(times)), times)
    assert starts(series, 22 * DAY) == []
    assert len(starts(series.tz_convert("UTC"), 28 * DAY)) >= 1


@seeds
@pytest.mark.parametrize("speed", [0, 0.7])
def test_an_angle_may_wrap(seed, speed):
    angle = (340 + speed * np.arange(ROWS) + 2 * CYCLE * (TIMES > "2024-01-09") + noise(seed)) % 360
    angle.iloc[5000] = (angle.iloc[5000] + 40) % 360
    [event] = events(angle, 4900, wrap=360).itertuples()
    assert event.start == 5000
    assert (event.value - event.usual) % 360 == pytest.approx(40, abs=5)
    assert starts(angle, 4000) != [5000]


@pytest.mark.slow
@pytest.mark.parametrize("rate", [1e-2, 1e-3, 1e-4])
@pytest.mark.parametrize(
    ("draw", "shape"), [("normal", 0), ("standard_t", 3), ("poisson", 3), ("poisson", 0.2)]
)
def test_the_rate_of_false_alarms_holds(rate, draw, shape):
    rng, rows = np.random.default_rng(7), 40_000
    times = pd.date_range("2024", periods=rows, freq="5min")
    streams = [getattr(rng, draw)(shape, size=rows) for _ in range(max(round(1e-3 / rate), 1))]
    alarms = [AnomalyDetector(rate).run(pd.Series(y, times))["alarm"] for y in streams]
    assert 1 / 3 < np.mean(alarms) / rate < 3


def test_the_score_does_not_depend_on_the_policy():
    series = level()
    series.iloc[[1000, 1010, 3000]] = 150, 0, 60
    scores = AnomalyDetector().run(series)["score"]
    other = AnomalyDetector(0.01, "up", min_change=5).run(series)
    assert other["score"].equals(scores)
    assert (scores[AnomalyDetector().run(series)["alarm"]] > 1).all()


@seeds
def test_direction_and_the_smallest_change(seed):
    series = level(seed)
    series.iloc[2000:2040] -= 60
    series.iloc[3000:3040] += 30
    series.iloc[4000], series.iloc[4015] = 60, 300
    assert starts(series) == [2000, 3000, 4000, 4015]
    assert starts(series, direction="up") == [3000, 4015]
    assert starts(series, direction="down") == [2000, 4000]
    assert starts(series, min_change=50) == [2000, 4015]


@pytest.mark.parametrize("how", ["wild", "absent", "undated"])
def test_maintenance_neither_alarms_nor_teaches(how):
    series, window = level() + CYCLE, (TIMES[2000], TIMES[2199])
    series.iloc[2000:2200], series.iloc[2200:2203] = 1e4 * noise(1, 200), 0
    other = series.mask(series.index.isin(TIMES[2000:2200]), 5.0)
    if how == "absent":
        series = series.drop(TIMES[2000:2200])
    if how == "undated":
        series, other, window = *(y.reset_index(drop=True) for y in (series, other)), (2000, 2199)
    found, expected = (AnomalyDetector(1e-5, maintenance=[window]).run(y) for y in (series, other))
    assert found.index[found["alarm"]].tolist() == [other.index[2200]]
    assert_frame_equal(found[-3800:], expected[-3800:], check_freq=False)


@pytest.mark.parametrize(
    "params",
    [
        {"false_alarms": 0},
        {"false_alarms": 0.5},
        {"direction": "sideways"},
        {"min_change": -1},
        {"wrap": 0},
        {"recurring": True},
        {"maintenance": "2024-01-01"},
        {"maintenance": [("2024-01-02", "2024-01-01")]},
        {"maintenance": [("soon", "later")]},
        {"maintenance": [(1, 2)]},
    ],
    ids=str,
)
def test_a_bad_parameter_is_named(params):
    with pytest.raises(ValueError, match=next(iter(params))):
        AnomalyDetector(**params).run(level()[:9])


def test_adjusting_keeps_what_was_learned():
    series, detector = level(), AnomalyDetector()
    series.iloc[[3001, 3100]] = 200, 0
    detector.run(series[:3000])
    with pytest.raises(ValueError, match="direction"):
        detector.adjust(direction="sideways")
    found = detector.adjust(direction="up").run(series[3000:3200])
    assert np.flatnonzero(found["alarm"]).tolist() == [1]


@pytest.mark.parametrize("value", [0, 0.1, -1e9])
def test_a_constant_gives_no_alarm(value):
    assert starts(pd.Series(value, TIMES)) == []


@pytest.mark.parametrize("row", [100, 2000, 3999])
def test_one_nine_among_zeros(row):
    found = events(9.0 * (np.arange(4000) == row))
    assert found[["start", "kind", "scale"]].to_numpy().tolist() == [[row, "spike", 1]]


@pytest.mark.parametrize("index", [None, TIMES])
def test_a_brief_dip_in_a_ramp(index):
    ramp = pd.Series(0.1 * np.arange(ROWS), index)
    ramp.iloc[3000:3003] -= 5
    assert starts(ramp) == [3000]


@seeds
@pytest.mark.parametrize("hole", [[], [3050]])
def test_a_frozen_cycle(seed, hole):
    series = CYCLE + 0.3 * noise(seed)
    series.iloc[3000:3100] = series.iloc[3000]
    series.iloc[hole] = np.nan
    [event] = events(series).itertuples()
    assert event.kind == "frozen"
    assert 3000 < event.start < 3020


@seeds
@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("level shift", lambda x: x + 10),
        ("level shift", lambda x: x - 2),
        ("louder", lambda x: 3 * x),
        ("quieter", lambda x: x / 5),
    ],
)
def test_a_lasting_change_is_named_and_accepted(seed, kind, change):
    values = noise(seed)
    values[3000:] = change(values[3000:])
    values[5500] += 40
    found = events(values, 3000, least=0)
    assert kind in found["kind"].tolist()[:2]
    assert found["start"].iloc[0] < 3080
    later = events(values, 3500)
    assert later["start"][later["kind"] != "louder"].tolist() == [5500]  # it is still louder


@seeds
def test_a_usual_value_at_the_wrong_time(seed):
    series = CYCLE + 0.3 * noise(seed)
    series.iloc[10 * DAY : 10 * DAY + 144] -= CYCLE  # the day's hump fails to come
    assert 10 * DAY <= starts(series)[0] < 10 * DAY + 72


@seeds
def test_a_weekend_on_a_wednesday(seed):
    times = pd.date_range("2024-01-01", periods=2500, freq="h")
    hump = 10 * np.sin(np.pi * times.hour.to_numpy() / 24) ** 2
    working = (times.day_of_week < 5) & (times.normalize() != "2024-03-27")
    found = events(pd.Series(hump * working + 0.3 * noise(seed, 2500), times), 1000)
    assert times[found["start"]].normalize().tolist() == [pd.Timestamp("2024-03-27")]
    assert found["kind"].iloc[0].startswith("wrong for the")


@seeds
def test_a_beat_of_a_new_shape_among_noisy_ones(seed):
    beat = np.interp(np.arange(50), [0, 10, 11, 20, 21, 49], [0, 0, 5, 5, 0, 0])
    values = np.resize(beat, ROWS) + 0.02 * noise(seed)
    values[4021:4025] = 5  # no step is new, only their order
    assert 4020 < starts(values, 1000, least=1)[0] < 4060


def test_an_old_extreme_does_not_blind_it():
    values = noise()
    values[[1500, 3000]] = 1e6, 14
    assert starts(values) == [1500, 3000]


def test_the_unit_and_the_origin_do_not_matter():
    series = CYCLE + noise()
    series.iloc[4000] += 15
    for changed in (series, series * 1e-6, 1e9 - 1e3 * series):
        assert starts(changed) == [4000]


@seeds
@pytest.mark.parametrize("size", [0.02, 1])
def test_irregular_times_gaps_and_steps_back_are_ordinary(seed, size):
    series = (CYCLE + size * noise(seed))[np.random.default_rng(1).random(ROWS) < 0.7]
    series = pd.concat([series[:2000], series[2010:3000], series[2995:]])
    series.iloc[::37] = np.nan
    series.iloc[3301] += 25
    assert starts(series, 200) == [3301]


def test_the_scalogram_splits_the_score_and_changes_nothing():
    series, detector = CYCLE + noise(), AnomalyDetector()
    series.iloc[[3000, 3500]] = 40, np.nan
    series.iloc[4000:4050], series.iloc[5000:5050] = 1.0, np.nan
    scores = detector.scalogram(series)
    assert_allclose(scores.max(axis=1), detector.run(series)["score"])
    assert scores.iloc[3000].idxmax() == 1


def requests(seed):
    """A busy day and a quiet night, with noise in proportion."""
    return (550 + 35 * CYCLE) * (1 + 0.06 * noise(seed))


@seeds
def test_an_outage_at_night_is_told_though_the_days_are_noisier_than_it_is_deep(seed):
    series, night = requests(seed), 18 * DAY + 216
    series.iloc[night : night + 12] = noise(rows=12) ** 2
    found = events(series, 17 * DAY, least=1)
    assert found[["start", "kind"]].iloc[0].tolist() == [night, "level shift"]


@seeds
def test_an_outage_that_outlasts_its_window_is_told_at_once(seed):
    series, morning = requests(seed), 18 * DAY + 20
    series.iloc[morning + 10 : morning + 40] = 0
    window = TIMES[morning], TIMES[morning + 29]
    assert starts(series, 17 * DAY, maintenance=window, direction="down") == [morning + 30]
    assert events(series, 17 * DAY, direction="up")["kind"].tolist() == ["frozen"]


@seeds
def test_a_job_on_an_idle_machine_is_learned(seed):
    job = pd.Series(((np.arange(ROWS) % DAY - 42) // 6 == 0) * (200 + 10 * noise(seed)), TIMES)
    assert len(starts(job, 4 * DAY)) <= 1


def test_a_date_alone_is_the_whole_day():
    found = AnomalyDetector(maintenance=["2024-01-05"]).run(level())
    assert found.index[found["score"].isna()].equals(TIMES[4 * DAY : 5 * DAY])


@pytest.mark.parametrize("index", [TIMES, TIMES.tz_localize("Asia/Tokyo"), pd.RangeIndex(ROWS)])
def test_feeding_arrays_is_running(index):
    series = level().set_axis(index)
    series.iloc[3000:3020] = 0
    params = {"wrap": 360, "maintenance": [(index[1490], index[1510])]}
    detector, stamps, values = AnomalyDetector(**params), Stamps.of(index), series.to_numpy()
    cuts = [slice(0, 0), slice(0, 1500), slice(1500, 1501), slice(1501, None)]
    rows = np.concatenate([feed(detector, values[cut], stamps[cut]) for cut in cuts])
    expected = AnomalyDetector(**params).run(series, explain=True)
    assert_frame_equal(as_frame(rows, index, values, detector.wrap), expected)


def daily(days, seed, size=30.0, deviation=2.0):
    """A daily cycle that is highest at noon."""
    times = pd.date_range("2024-01-01", periods=days * DAY, freq="5min")
    cycle = 100 - size * np.cos(2 * np.pi * np.arange(len(times)) / DAY)
    return pd.Series(cycle + deviation * noise(seed, len(times)), times)


def told(series, firsts, rows):
    """Whether there is an alarm in each of the spans of so many rows."""
    alarms = AnomalyDetector().run(series)["alarm"].to_numpy()
    return [bool(alarms[first : first + rows].any()) for first in firsts]


@seeds
@pytest.mark.parametrize(("days", "rows"), [(1, 12), (3, 6)])
def test_outages_that_keep_coming_are_all_told(seed, days, rows):
    series = daily(110, seed)
    firsts = np.arange(7, 107, days) * DAY
    firsts += np.random.default_rng(seed).integers(0, DAY - 2 * rows, len(firsts))
    for first in firsts:
        series.iloc[first : first + rows] = 0
    assert all(told(series, firsts, rows))


@seeds
def test_ten_outages_at_noon_are_told_and_the_mended_noons_are_not(seed):
    series, noons = daily(32, seed), np.arange(14, 24) * DAY + 144
    for noon in noons:
        series.iloc[noon : noon + 12] = 0
    assert all(told(series, noons, 12))
    assert starts(series, 24 * DAY) == []


@seeds
def test_a_fall_at_a_steady_hour_is_told_though_other_hours_are_noisier(seed):
    series = daily(22, seed, deviation=0)
    series += np.where(series.index.hour.isin(range(8, 20)), 12, 1) * noise(seed, len(series))
    first = 20 * DAY + 36
    series.iloc[first : first + 12] -= 15
    assert told(series, [first], 12) == [True]


@seeds
def test_a_counter_is_judged_by_its_rate(seed):
    rate = daily(20, seed).to_numpy().copy()
    rate[15 * DAY : 16 * DAY] /= 10
    total = pd.Series(rate, daily(20, seed).index)
    counter = total.groupby(np.arange(len(rate)) // (4 * DAY + 17)).cumsum()
    [event] = events(counter, DAY).itertuples()
    assert (event.start, event.end) == (15 * DAY, 16 * DAY - 1)
    assert event.usual - event.value == pytest.approx(9 * rate[15 * DAY], rel=0.2)


@seeds
def test_counts_that_have_no_row_for_none_are_missed_at_midday(seed):
    means = (daily(22, seed, size=99, deviation=0) / 100) ** 3
    counts = pd.Series(np.random.default_rng(seed).poisson(means), means.index)
    counts.iloc[20 * DAY + 120 : 20 * DAY + 168] = 0
    found = tsnotes.events(AnomalyDetector().run(counts[counts > 0])).query("kind == 'silent'")
    assert found["start"][found["start"] > "2024-01-08"].tolist() == [counts.index[20 * DAY + 168]]


@seeds
@pytest.mark.parametrize("deviation", [0.01, 0.3, 2])
@pytest.mark.parametrize("hour", [0, 6, 12, 18])
def test_the_rows_after_a_long_blank_are_quiet(seed, deviation, hour):
    series, first = daily(18, seed, deviation=deviation), 15 * DAY + 12 * hour
    series.iloc[first : first + 144] = np.nan
    assert events(series, first)["kind"].tolist() == ["silent"]


def test_the_row_after_a_spike_is_no_event():
    load = tsnotes.datasets.hourly("electricity")
    alarms = AnomalyDetector(0.001).run(load)["alarm"]["2014-10-26"]
    assert alarms.index[alarms].hour.tolist() == [1]


@seeds
@pytest.mark.parametrize("start", ["2024-03-03", "2024-09-29"])
@pytest.mark.parametrize("days", [5, 7])
def test_office_hours_in_a_log_that_ignores_the_clocks_give_two_events_at_most(seed, start, days):
    times = pd.date_range(start, periods=56 * DAY, freq="5min", tz="Europe/Warsaw")
    at_work = (times.hour >= 9) & (times.hour < 17) & (times.day_of_week < days)
    series = pd.Series(100.0 * at_work + 3 * noise(seed, len(times)), times)
    assert 1 <= len(starts(series.tz_convert("UTC"), 27 * DAY)) <= 2
