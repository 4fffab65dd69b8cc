"""A gap, a blank or a freeze never teaches, and what keeps to the clock is normal."""

import numpy as np
import pandas as pd
import pytest

from tsnotes.core.clock import pauses, periods
from tsnotes.core.clock.times import UNDATED, ticks

DAY = 288
TIMES = pd.date_range("2024-01-01", periods=84 * DAY, freq="5min")
seeds = pytest.mark.parametrize("seed", range(3))


def noise(times=TIMES, seed=0):
    return pd.Series(np.random.default_rng(seed).normal(100, 3, len(times)), times)


def watched(data, state=None, **options):
    table = pd.DataFrame(data)
    dated = isinstance(table.index, pd.DatetimeIndex)
    at = ticks(table.index) if dated else np.full(len(table), UNDATED)
    state = state or pauses.new_state(table.shape[1])
    return pauses.watch(table.to_numpy(float), at, at, state, 64, **options)


def told(series, state=None, **options):
    """The label of the first row of each pause that is too long."""
    rows = watched(series, state, **options)[:, 0]
    over = (rows["silent"] > 1) | (rows["frozen"] > 1)
    return series.index[over & ~np.r_[False, over[:-1]]]


def paused(series, how, stretches):
    series, inside = series.copy(), np.zeros(len(series), bool)
    for start, length in stretches:
        inside[start : start + length] = True
        held = {"held": series.iloc[start], "constant": 101.0, "zero": 0.0}
        series.iloc[start : start + length] = held.get(how, np.nan)
    return series[~inside] if how == "absent" else series


ways = pytest.mark.parametrize("how", ["absent", "blank", "held", "constant", "zero"])


@ways
@pytest.mark.parametrize("every", [14 * DAY, 7 * DAY, 9 * DAY + 50])
@pytest.mark.parametrize("lengths", [[24, 72], [72, 24, 24, 72, 24], [72] * 5])
def test_no_pause_hides_a_later_one(how, every, lengths):
    stretches = [(22 * DAY + k * every, length) for k, length in enumerate(lengths)]
    assert len(told(paused(noise(), how, stretches))) == len(lengths)


@ways
def test_nor_does_one_in_the_warm_up(how):
    series = paused(noise(), how, [(20, 30), (DAY + 100, 24)])
    assert told(series)[-1].day == 2


@pytest.mark.parametrize("how", ["absent", "blank", "held"])
def test_pauses_that_recur_may_be_learned(how):
    series = paused(noise(), how, [(1000 + 2100 * k, 40) for k in range(8)])
    assert (len(told(series)), len(told(series, learn=True))) == (8, 3)


@pytest.mark.parametrize("step", ["1min", "5min", "1h"])
@pytest.mark.parametrize("hours", [(0, 24), (9, 17), (8.25, 17.75)])
@pytest.mark.parametrize("blank", [False, True])
def test_a_log_of_weekdays_loses_a_wednesday(step, hours, blank):
    times = pd.date_range("2024-01-01", "2024-03-01", freq=step)
    hour, day = times.hour + times.minute / 60, times.normalize()
    at_work = (times.day_of_week < 5) | (day == "2024-01-27")  # with a Saturday of overtime
    at_work &= (hours[0] <= hour) & (hour < hours[1]) & (day != "2024-02-14")
    series = noise(times).where(at_work) if blank else noise(times)[at_work]
    *first, lost = told(series)
    assert len(first) <= 2
    assert all(time < pd.Timestamp("2024-01-09") for time in first)
    assert pd.Timestamp("2024-02-14") <= lost < pd.Timestamp("2024-02-16")


def test_the_long_gaps_of_an_hourly_thermometer():
    """The times are those of NAB's ambient_temperature_system_failure."""
    series = noise(pd.date_range("2013-07-04", "2014-05-28", freq="h"))
    gaps = {"2013-07-28 03:00": 2, "2013-07-29 12:00": 32, "2013-08-29 11:00": 48}
    gaps |= {"2013-09-16 12:00": 160, "2013-10-01 12:00": 96, "2013-10-14 19:00": 71}
    gaps |= {"2014-03-03 09:00": 30, "2014-03-18 05:00": 3, "2014-03-24 19:00": 15}
    gaps |= {"2014-04-10 15:00": 174}
    stretches = [(series.index.get_loc(end) - hours + 1, hours - 1) for end, hours in gaps.items()]
    long = [pd.Timestamp(end) for end, hours in gaps.items() if hours > 3]
    assert told(paused(series, "absent", stretches)).tolist() == long


@seeds
@pytest.mark.parametrize("seconds", [1, 300, 3600, 86400])
def test_random_arrivals_are_quiet_until_they_stop(seed, seconds):
    gaps = np.random.default_rng(seed).exponential(seconds, 20_000)
    gaps[15_000] = 60 * seconds
    times = pd.Timestamp("2000") + pd.to_timedelta(gaps.cumsum(), "s")
    assert told(noise(times)).tolist() == [times[15_000]]


@seeds
@pytest.mark.parametrize("dated", [False, True])
def test_random_blanks_and_runs_of_zeros_are_quiet(seed, dated):
    rng, index = np.random.default_rng(seed), TIMES if dated else None
    assert told(pd.Series(np.where(rng.random(len(TIMES)) < 0.3, np.nan, noise()), index)).empty
    for mean in (0.01, 0.05, 0.2, 1, 5):
        assert told(pd.Series(rng.poisson(mean, len(TIMES)), index)).empty


@pytest.mark.parametrize("step", ["B", "W", "MS", "ME", "QS"])
def test_slow_rows_are_quiet(step):
    assert told(noise(pd.date_range("1950", periods=600, freq=step))).empty


@pytest.mark.parametrize("step", ["5min", "1h"])
def test_a_solar_panel_sleeps_longer_in_winter(step):
    times = pd.date_range("2024-06-01", "2025-06-01", freq=step)
    season = 0.5 * np.cos(2 * np.pi * (times.day_of_year - 172) / 365)
    sun = season - np.cos(2 * np.pi * (times.hour + times.minute / 60) / 24)
    assert (told(noise(times) * np.maximum(sun.to_numpy(), 0)) < "2024-06-03").all()


@seeds
@pytest.mark.parametrize("longest_run", [40, 150, 500])
def test_a_pump_rests_until_it_stays_off(seed, longest_run):
    rng = np.random.default_rng(seed)
    lengths = np.c_[rng.integers(12, longest_run, 900), rng.integers(12, 96, 900)].ravel()
    series = noise() * np.repeat(np.resize([1, 0], len(lengths)), lengths)[: len(TIMES)]
    assert (told(series) < TIMES[lengths[:12].sum()]).all()
    series[-14 * DAY :] = 0
    assert watched(series)["frozen"][-1, 0] > 1


@pytest.mark.parametrize("row", [0, 1, 500])
def test_a_stray_row_does_not_spoil_the_step(row):
    times = TIMES.delete(row).insert(row, TIMES[row] - pd.Timedelta(days=365))
    series = paused(noise(times), "blank", [(100, 24)])
    assert told(series).tolist() == [TIMES[108]]


def test_a_pause_of_months_stays_too_long_and_teaches_nothing():
    series = paused(noise(), "blank", [(2 * DAY, 70 * DAY), (73 * DAY, 24)])
    assert told(series).tolist() == [TIMES[2 * DAY + 8], TIMES[73 * DAY + 8]]


def test_maintenance_is_excused():
    window = periods.Bounds.of("maintenance", ((TIMES[1000], TIMES[1200]),), TIMES)
    for how in ("absent", "blank", "held"):
        assert told(paused(noise(), how, [(1000, 200)]), excused=window).empty


@pytest.mark.parametrize("dated", [(True, True), (True, False), (False, True)])
def test_a_new_run_keeps_what_was_learned(dated):
    healthy = paused(noise()[:3000], "blank", [(1000, 24)])
    later = paused(noise()[9000:9200], "blank", [(0, 72)])
    healthy, later = (
        series if has_times else series.reset_index(drop=True)
        for series, has_times in zip((healthy, later), dated, strict=True)
    )
    watched(healthy, state := pauses.new_state())
    [start] = told(later, pauses.restarted(state))
    assert start in later.index[7:9]


def test_a_table_in_pieces_is_its_columns_whole():
    stretches = [(500, 24), (900, 400)]
    table = pd.DataFrame({how: paused(noise()[:2000], how, stretches) for how in ("blank", "zero")})
    state = pauses.new_state(2)
    pieces = np.concatenate([watched(table[k : k + 7], state) for k in range(0, 2000, 7)])
    for k, name in enumerate(table):
        assert pieces[:, k].tobytes() == watched(table[name])[:, 0].tobytes()
