"""Healthy data as it really comes: partly faulty, short, and finer than what follows."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.immune.monitor.test_standing import WEEK, loaded, plant
from tests.immune.monitor.test_watching import first
from tsnotes import events
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test.study import rig, switching

ROWS = np.arange(4000)
NOW_AND_THEN = np.isin(ROWS // 40, [4, 8, 23, 31, 47])


@pytest.mark.parametrize("faulty", [(ROWS >= 800) & (ROWS < 1000), NOW_AND_THEN])
@pytest.mark.parametrize("shift", [[1.5, 0, 0], [4, -3, 3]])
@pytest.mark.parametrize("modes", [1, 3])
def test_a_tenth_of_faulty_rows_is_left_out_and_told(faulty, shift, modes):
    data, faulty = switching(4000, 10, modes=modes), np.roll(faulty, -20 * (modes > 1))
    if modes > 1 and faulty[900]:
        faulty = (ROWS % 1000 >= 850) & (ROWS % 1000 < 950)
    data.iloc[faulty | (ROWS // 150 == 20), :3] += shift
    with pytest.warns(UserWarning, match="look faulty"):
        monitor = FaultMonitor().fit(data[:2000])
    left = monitor.history_.query("use == 'left out'")
    out = np.concatenate([ROWS[a : b + 1] for a, b in zip(left["start"], left["end"], strict=True)])
    assert faulty[out].sum() > 190
    assert len(out) < 400  # each stretch has a margin
    assert set(left["sensor"]) <= {"s0", "s1", "s2"}
    assert monitor.run(data[2000:]).loc[3030:3149, "alarm"].mean() > 0.95


@pytest.mark.parametrize("dated", [False, True])
def test_excluded_periods_teach_nothing(dated):
    data = rig(1500).set_axis(
        pd.date_range("2024", periods=1500, freq="h") if dated else ROWS[7:1507]
    )
    spoilt = data.copy()
    spoilt.iloc[200:700] *= 9
    period = data.index[200], data.index[699]
    monitor = FaultMonitor().fit(spoilt[:1200], exclude=[period])
    expected = FaultMonitor().fit([data[:200], data[700:1200]]).run(data[1200:])
    assert np.allclose(monitor.run(data[1200:])["score"], expected["score"])
    assert monitor.history_["use"].tolist() == ["healthy", "excluded", "healthy"]
    assert monitor.history_.loc[1, ["start", "end", "rows"]].tolist() == [*period, 500]


def test_too_few_rows_for_the_rate_are_told():
    with pytest.warns(UserWarning, match=r"200 healthy rows .* up to 2%, or give 400 rows"):
        FaultMonitor().fit(rig(200))
    with pytest.warns(UserWarning, match=r"in 0.1% of rows"):
        FaultMonitor().fit(rig(400)).adjust(false_alarms=0.001)


def tight():
    slow = rig(4000, sensors=3).rolling(5, min_periods=1).mean().to_numpy()
    rng = np.random.default_rng(0)
    data = pd.DataFrame(
        50 + 10 * slow @ rng.normal(size=(3, 6)) + 0.01 * rng.normal(size=(4000, 6))
    )
    return data.assign(steady=2.98 + 0.002 * rng.normal(size=4000))


def held(column, band):
    values = column.to_numpy().copy()
    for t in range(1, len(values)):
        values[t] = values[t] if abs(values[t] - values[t - 1]) > band else values[t - 1]
    return values


@pytest.mark.parametrize(
    "export",
    [
        lambda data: data.round(2),
        lambda data: data.round(1).astype("float32"),
        lambda data: data.round(0),
        lambda data: data.round({1: 0}),
        lambda data: data.apply(lambda one: (one / (step := one.std() / 4)).round() * step),
        lambda data: data.apply(lambda one: held(one, one.std() / 4)),
        lambda data: pd.concat([data[:500], data[500:].round(1)]),
    ],
)
def test_a_coarser_export_is_no_fault_and_hides_no_large_one(export):
    data = tight()
    monitor, later = FaultMonitor().fit(data[:2000]), data[2000:].copy()
    later.loc[3500:, 2] += 1.5 * later[2].std()
    reports = monitor.run(export(later))
    assert reports.loc[:3499, "alarm"].mean() < 0.03
    assert reports.loc[3500:3520, "alarm"].any()
    assert first(reports.loc[3500:3520]) == 2


def test_scores_stay_readable():
    data = tight()
    data.loc[3000:, 2] = 1e12
    assert 2 < FaultMonitor().fit(data[:2000]).run(data[2000:])["score"].max() < 100


def test_one_bad_stretch_that_stays_in_blinds_nothing():
    data = rig(3000)
    data.loc[700:760:10, "s3"] += 12
    data.loc[2500:, "s6"] += 3
    assert FaultMonitor().fit(data[:2000]).run(data[2000:]).loc[2510:, "alarm"].all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("start", [0, 1000, 2000])
@pytest.mark.parametrize("shift", [[6, 0, 0, 0], [20, 0, 0, 0], [9, -7, 7, 8]])
def test_a_fault_in_a_third_of_the_rows_is_named_in_a_warning(shift, start, seed):
    data = rig(3000, seed=seed)
    data.iloc[start : start + 1000, :4] += shift
    with pytest.warns(UserWarning, match=r"\d+ to \d+") as caught:
        FaultMonitor().fit(data)
    first, last = map(int, re.search(r"(\d+) to (\d+)", str(caught[0].message)).groups())
    assert (first, last) == pytest.approx((start, start + 1000), abs=25)


def with_backups(weeks, seed, size, dated=True):
    """Sensor 3 is lifted for 12 hours of every Saturday."""
    data = plant(weeks * WEEK, seed=seed)
    data.loc[(data.index.day_of_week == 5) & (data.index.hour < 12), "s3"] += size
    return data if dated else data.reset_index(drop=True)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("weeks_missed", [[], [1]])
def test_a_weekly_backup_is_normal_at_any_load(weeks_missed, seed):
    data = loaded(7 * WEEK, seed)
    is_backup = (data.index.day_of_week == 5) & (data.index.hour < 12)
    data.loc[is_backup & ~np.isin(np.arange(len(data)) // WEEK, weeks_missed), 3] += 25
    monitor = FaultMonitor().fit(data[: 5 * WEEK])
    assert monitor.history_["use"].tolist() == ["healthy"]
    assert not monitor.drifts_
    reports = monitor.run(data[5 * WEEK :])
    assert reports["alarm"][is_backup[5 * WEEK :]].mean() < 0.03
    assert len(events(reports)) <= 3


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize(("size", "seed"), [(2, 0), (4, 1), (10, 2), (50, 3)])
def test_a_weekly_backup_is_normal_and_hides_no_fault(size, seed, dated):
    data = with_backups(6, seed, size, dated)
    monitor = FaultMonitor().fit(data[: 4 * WEEK])
    assert monitor.history_["use"].tolist() == ["healthy"]
    later = data[4 * WEEK :].copy()
    reports = monitor.run(later)
    assert reports["alarm"].mean() < 0.01
    assert len(events(reports)) <= 3
    later.iloc[1460:1560, 6] += 2  # during a backup
    later.iloc[2500:2600, 3] -= 2
    alarms = monitor.restart().run(later)["alarm"].to_numpy()
    assert alarms[np.r_[1470:1560, 2510:2600]].mean() > 0.9
