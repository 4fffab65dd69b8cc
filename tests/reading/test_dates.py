"""Dates mean the same in a file and in a DataFrame, and times keep their file's clock."""

import pickle

import numpy as np
import pandas as pd
import pytest

import tsnotes
from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning
from tsnotes.wavelets import AnomalyDetector


def dated(*cells, header="time"):
    return f"{header};v\n" + "".join(f"{cell};{row}.5\n" for row, cell in enumerate(cells))


def hours(start, end, zone="Europe/Warsaw"):
    return pd.Series(1.0, pd.date_range(start, end, freq="h", tz=zone, name="time"), name="v")


@pytest.mark.parametrize(
    "spelling",
    [
        "2024-01-31 {}:00",
        "2024-01-31 {}:00:00.000",
        "2024-01-31 {}:00:00,000",
        "2024-01-31T{}",
        "2024-01-31T{}:00Z",
        "2024-01-31T{}:00:00-05:00",
        "2024-01-31T{}.00.00+01:00",
        "2024-01-31_{}:00",
        "31.01.2024 {}.00.00",
        "31 Jan 2024 {}:00 CET",
        "{}:00 31/01/2024",
        "20240131 {}00",
        "20240131 {}0000",
        "20240131 {}0000000",
        "20240131T{}0000.000+0100",
        "20240131{}",
        "20240131{}00",
        "20240131{}0000",
        "2024-01-31;{}00",
        "2024-01-31;{}0000",
        "2024-01-31;{}.00.00",
        "2024-01-31;{}:00:00.000",
        "2024-01-31;{}:00+01:00",
    ],
)
@pytest.mark.parametrize("written", [(23, 24), (24,)])
def test_the_end_of_the_day(file, spelling, written):
    header = "date;time" if ";" in spelling else "time"
    if written == (24,) and spelling == "2024-01-31;{}00":
        written = (24, 23)  # a lone 2400 could be a measurement
    times = read(file(dated(*map(spelling.format, written), header=header))).index
    assert len(times) == len(written)
    assert times[-1].tz_localize(None) == pd.Timestamp("2024-02-01")


@pytest.mark.parametrize("clock", ["24:30", "24:00:01", "24:00:00.5", "25:00"])
def test_no_time_lies_past_the_end_of_the_day(file, clock):
    with pytest.raises(ReadError, match=r"line 3: .* not a valid date"):
        read(file(dated("2024-01-31 23:00", f"2024-01-31 {clock}")))


@pytest.mark.parametrize("junk", ["now", "today", "3 4 2020", "Market-20", "May"])
def test_junk_is_no_date(file, junk):
    with pytest.warns(ReadWarning, match="1 row"):
        assert len(read(file(dated("2024-01-30", "2024-01-31", junk)))) == 2


@pytest.mark.parametrize(
    ("pattern", "freq", "zone"),
    [
        ("%d.%m.%Y", "D", None),
        ("%m/%d/%y %I:%M %p", "12h", None),
        ("%d-%b-%y", "D", None),
        ("%G-W%V", "W-MON", None),
        ("%B %Y", "MS", None),
        ("%Y-%m-%dT%H:%M%z", "D", "America/New_York"),
    ],
)
def test_a_dataframe_and_its_file_agree(file, pattern, freq, zone):
    times = pd.date_range("2024-03-01", periods=30, freq=freq, tz=zone)
    frame = pd.DataFrame({"date": times.strftime(pattern), "v": 1.0})
    saved = read(file(frame.to_csv(index=False)))
    assert list(saved.index) == list(times)
    pd.testing.assert_frame_equal(
        tsnotes.forecast(frame, 2), tsnotes.forecast(saved, 2), check_names=False
    )


@pytest.mark.parametrize(
    ("zone", "start", "end", "clock"),
    [
        ("Europe/Warsaw", "2024-01-01", "2024-01-09", "UTC+01:00"),
        ("Asia/Kolkata", "2024-03-28", "2024-04-02", "UTC+05:30"),
        ("Europe/Warsaw", "2024-03-28", "2024-04-02", "Europe/Berlin"),
        ("America/Toronto", "2024-11-01", "2024-11-05", "America/New_York"),
        ("Australia/Lord_Howe", "2024-04-05", "2024-04-09", "Australia/L"),
    ],
)
def test_times_keep_their_files_clock(file, tmp_path, zone, start, end, clock):
    series = hours(start, end, zone)
    frame = read(path := file(series.to_csv()))
    assert str(frame.index.tz).startswith(clock)
    assert list(frame.index.astype(str)) == list(series.index.astype(str))
    days = read(path, every="D", duplicates="sum")["v"]
    assert days.to_dict() == series.resample("D").sum().to_dict()

    frame.to_parquet(tmp_path / "a.parquet")
    for copy in (pickle.loads(pickle.dumps(frame)), pd.read_parquet(tmp_path / "a.parquet")):
        assert list(copy.index.astype(str)) == list(series.index.astype(str))
    assert read(tmp_path / "a.parquet").index.dtype == frame.index.dtype
    tsnotes.save(AnomalyDetector(maintenance=[tuple(frame.index[[0, -1]])]), tmp_path / "saved")
    [(_, last)] = tsnotes.load(tmp_path / "saved").maintenance
    assert str(last) == str(series.index[-1])


def test_the_names_of_zones_give_the_clock_too(file):
    times = read(file(dated("2024-01-15 12:00 CET", "2024-07-15 12:00 CEST"))).index
    assert (list(times.hour), str(times.tz)) == ([12, 12], "Europe/Berlin")


def test_rows_from_several_places_are_in_utc(file):
    times = read(file(dated("2024-01-15T12:00+01:00", "2024-01-15T12:00-05:00"))).index
    assert (list(times.hour), str(times.tz)) == ([11, 17], "UTC")


@pytest.mark.parametrize("every", ["h", "D", "M"])
def test_files_of_summer_and_winter_join_on_one_clock(file, every):
    series = hours("2024-09-20", "2024-11-10")
    cuts = np.array_split(np.arange(len(series)), 7)
    paths = [file(series.iloc[rows].to_csv(), f"log{k}.csv") for k, rows in enumerate(cuts)]
    options = {"every": every, "duplicates": "sum"}
    whole = read(file(series.to_csv()), **options)
    pd.testing.assert_frame_equal(read(paths, **options), whole, check_freq=False)
