"""Repeated times, and the options `zone` and `every`."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning

SALES = (
    "Receipt No,when,paid\n7,2023-01-30 09:10,2\n8,2023-01-30 09:10,2\n9,2023-01-30 17:00,5\n"
    "10,2023-02-01 08:00,1\n11,2023-02-01 08:00,3\n"
)


def local(zone, start, freq, periods):
    times = pd.date_range(start, periods=periods, freq=freq, tz=zone, name="time")
    return times, pd.Series(np.arange(periods), times.tz_localize(None), name="v")


@pytest.mark.parametrize("order", ["as logged", "newest first", "sorted", "long"])
@pytest.mark.parametrize(
    ("zone", "start", "freq"),
    [
        ("Europe/Berlin", "2022-10-30", "15min"),
        ("America/Chicago", "2021-11-06", "h"),
        ("Australia/Sydney", "2023-04-02", "30min"),
    ],
)
def test_the_autumn_clock_change(file, zone, start, freq, order):
    times, series = local(zone, start, freq, 40)
    long = pd.DataFrame({"a": series, "b": -series}).melt(var_name="meter", ignore_index=False)
    layouts = {
        "newest first": series[::-1],
        "sorted": series.sort_index(kind="stable"),
        "long": long,
    }
    path = file(layouts.get(order, series).to_csv())
    with pytest.raises(ReadError, match=r"clock change.*--zone") as caught:
        read(path)
    assert "duplicates" not in str(caught.value)
    frame = read(path, zone=zone)
    assert (list(frame.index), str(frame.index.tz)) == (list(times), zone)
    assert frame.iloc[:, 0].tolist() == list(range(40))


def test_a_zone_converts_offsets_and_unix_time_and_refuses_the_impossible(file):
    for cell in ("2023-07-01T10:00Z", "1688205600"):
        assert read(file(f"time,v\n{cell},1\n"), zone="Europe/Paris").index[0].hour == 12
    with pytest.raises(ReadError, match=r"line 2: .* never happened"):
        read(file("time,v\n2023-03-26 02:30,1\n"), zone="Europe/Paris")
    with pytest.raises(ReadError, match="zone must be"):
        read(file("time,v\n2023-03-26 02:30,1\n"), zone="Paris")


def test_transactions_are_offered_a_sum(file):
    with pytest.raises(ReadError, match=r"transactions.*--every h --duplicates sum") as caught:
        read(file(SALES))
    assert "first" not in str(caught.value)
    with pytest.raises(ReadError, match="how to combine"), pytest.warns(ReadWarning):
        read(file(SALES), every="D")


@pytest.mark.parametrize(
    ("every", "how", "first", "values"),
    [
        ("D", "sum", "2023-01-30", [9, 0, 4]),
        ("D", "mean", "2023-01-30", [3, np.nan, 2]),
        ("d", "last", "2023-01-30", [5, np.nan, 3]),
        ("W", "sum", "2023-01-30", [13]),
        ("M", "sum", "2023-01-01", [9, 4]),
        ("12h", "sum", "2023-01-30", [4, 5, 0, 0, 4]),
    ],
)
def test_every(file, every, how, first, values):
    with pytest.warns(ReadWarning, match="left out Receipt No"):
        frame = read(file(SALES), every=every, duplicates=how)
    assert_array_equal(frame["paid"], values)
    assert (list(frame), frame.index[0]) == (["paid"], pd.Timestamp(first))


def test_every_for_several_series_files_and_a_zone(file):
    sales = "1,a,1 1,a,2 2,b,4 2,a,1 4,b,8 4,a,1 5,a,1"
    text = "day,name,v\n" + "".join(f"2023-01-0{row}\n" for row in sales.split())
    frame = read(file(text), every="D", duplicates="sum")
    assert_array_equal(frame.T, [[3, 1, 0, 1, 1], [np.nan, 4, 0, 8, 0]])
    series = local("Europe/Berlin", "2022-10-29", "h", 73)[1] * 0 + 1
    paths = file(series[:30].to_csv(), "1.csv"), file(series[30:].to_csv(), "2.csv")
    assert read(paths, every="D", duplicates="sum", zone="Europe/Berlin")["v"].tolist() == [
        24,
        25,
        24,
    ]


@pytest.mark.parametrize("every", ["fortnight", "0h", "2M", 5])
def test_a_bad_step_is_refused(file, every):
    with pytest.raises(ReadError, match="every must be"):
        read(file(SALES), every=every)


def test_a_stray_repeat_is_offered_its_mean(file):
    series = local(None, "2022-06-01", "h", 50)[1]
    path = file(pd.concat([series, series[7:8] + 1]).to_csv())
    with pytest.raises(ReadError, match=r"line 52: .* line 9.*--duplicates mean"):
        read(path)
    with pytest.warns(ReadWarning, match="averaged 1 row .* line 52"):
        assert read(path, duplicates="rare")["v"].iloc[7] == 7.5


def test_one_warning_a_kind_across_series_and_files(file):
    rows = "".join(f"{k},{{0}}-01-0{d},{d}\n" for k in "pqr" for d in (1, 2, 2, 3))
    paths = [file("site,day,v\n" + rows.format(year), f"{year}.csv") for year in (2020, 2021)]
    with pytest.warns(
        ReadWarning, match="left out 3 rows .* line 4. More cases like it: 1"
    ) as caught:
        assert read(paths).shape == (6, 3)
    assert len(caught) == 1


def twice(start, minutes, after=0):
    """A file that holds these minutes twice, and then some more."""
    times = pd.date_range(start, periods=minutes + after, freq="min")
    first = "".join(f"{time},1\n" for time in times[:minutes])
    return "time,v\n" + first + "".join(f"{time},3\n" for time in times)


@pytest.mark.parametrize(("minutes", "after"), [(60, 30), (60, 0), (1, 0)])
def test_rare_averages_the_hour_that_autumn_repeats(file, minutes, after):
    path = file(twice("2024-10-27 02:00", minutes, after))
    with pytest.warns(ReadWarning, match=f"averaged {minutes} row.*--zone"):
        assert read(path, duplicates="rare")["v"].tolist() == [2] * minutes + [3] * after
    with pytest.raises(ReadError, match="--zone"):
        read(path)


@pytest.mark.parametrize(
    ("start", "minutes"),
    [
        ("2024-10-28 02:00", 60),
        ("2024-10-27 14:00", 60),
        ("2024-10-27 02:00", 90),
        ("2024-10-27", 1),
    ],
)
def test_rare_refuses_any_other_hour_that_comes_twice(file, start, minutes):
    with pytest.raises(ReadError, match="with other values"):
        read(file(twice(start, minutes)), duplicates="rare")


def test_rare_averages_that_hour_when_two_files_each_hold_one_pass(file):
    header, *lines = twice("2024-10-27 02:00", 60).splitlines(keepends=True)
    paths = [file(header + "".join(lines[i : i + 60]), f"log{i}.csv") for i in (0, 60)]
    with pytest.warns(ReadWarning, match="averaged 60 rows.*--zone"):
        assert read(paths, duplicates="rare", join="rows")["v"].tolist() == [2] * 60
