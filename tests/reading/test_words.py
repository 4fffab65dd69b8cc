"""Cells that are not bare numbers, and months in other languages."""

import pandas as pd
import pytest
from babel.dates import format_date
from numpy import nan
from numpy.testing import assert_array_equal

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning


def table(cells, dated=True, copies=1):
    days = pd.date_range("2021-06-01", periods=len(cells), name="day")
    return pd.DataFrame(dict.fromkeys("abc"[:copies], cells), days).to_csv(index=dated)


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["-3.5 °C", "0", "12°C"], [-3.5, 0, 12]),
        (["1,5 m³/h", "2,25 m³/h", "1.200,5 m³/h"], [1.5, 2.25, 1200.5]),
        (["230V", "229V", "231V"], [230, 229, 231]),
        (["1 visit", "7 visits", "3 visits"], [1, 7, 3]),
        (["4 s", "5 s", "6 s"], [4, 5, 6]),
        ([" £(42.10)", " £ -   ", "(£1,300.25)", " £7.00 "], [-42.1, 0, -1300.25, 7]),
        (["1.234,50 €", "- €", "(3,00) €"], [1234.5, 0, -3]),
        (["Off", "ON", "on"], [0, 1, 1]),
        (["true", "false", "true"], [1, 0, 1]),
        (["no", "NA", "yes"], [0, nan, 1]),
    ],
)
def test_units_accounts_and_switches(file, cells, values, dated):
    frame = pd.DataFrame(
        {"day": pd.date_range("2021", periods=len(cells)), "a": cells, "b": cells, "v": 0.5}
    )
    found = read(file(frame.iloc[:, 1 - dated :].to_csv(index=False)))
    assert_array_equal(found[["a", "b"]].T, [values, values])


@pytest.mark.parametrize(
    "cells",
    [
        ["5 kWh", "6 kWh", "7 MWh"],
        ["5 mW", "6 mW", "7 MW"],
        ["$5", "$6", "€7"],
        ["5 s", "6 s", "7 d"],
        ["5 kWh", "6 kwh", "7 MWh"],
    ],
)
def test_mixed_units_are_refused_by_line(file, cells):
    with pytest.raises(ReadError, match=f"line 4: '{cells[2]}' is not in the unit"):
        read(file(table(cells)))


@pytest.mark.parametrize("dated", [True, False])
def test_statuses_and_flags_are_counted_once_for_all_columns(file, dated):
    cells = ["1.5", "Comm Fail", "2.5 p", "Shutdown", "3.5*", "Lost probe", "4.5", "5", "6", "7"]
    cells[5] = cells[5] if dated else "No Sample"
    with pytest.warns(ReadWarning) as caught:
        frame = read(file(table(cells, dated, copies=3)))
    assert_array_equal(frame["c"], [1.5, nan, 2.5, nan, 3.5, nan, 4.5, 5, 6, 7])
    flags, statuses = sorted(str(one.message).split(".csv: ")[1] for one in caught)
    assert flags.startswith("flags ignored after numbers: 6, the first in line 4")
    assert statuses.startswith("words read as missing values: 9, the first in line 3")


def test_a_sensor_that_is_mostly_down_is_kept(file):
    with pytest.warns(ReadWarning):
        frame = read(file(table(["Bad", "Bad", "Bad", "2.5"], copies=2)))
    assert_array_equal(frame["a"], [nan, nan, nan, 2.5])


@pytest.mark.parametrize("slip", ["4.2.1", "4x", "1O.5", "l2", "twelve", "4 2", "3 kWh"])
def test_a_slip_is_still_refused(file, slip):
    with pytest.raises(ReadError, match=f"line 4: '{slip}' is not a number"):
        read(file(table(["1.5", "Bad", slip, "2.5", "3.5"])))


def test_labels_are_not_units_or_switches(file):
    rows = "".join(f"2021-06-1{d},{k},{d}\n" for d in range(3) for k in ("1A", "2A"))
    assert list(read(file("day,line,v\n" + rows))) == ["1A", "2A"]
    rows = rows.replace("1A", "yes").replace("2A", "no")
    assert list(read(file("day,member,v\n" + rows))) == ["yes", "no"]
    assert list(read(file("day,final,v\n2021-06-11,yes,1\n2021-06-12,yes,2\n"))) == ["v"]


@pytest.mark.parametrize("locale", "de fr es it pt nl sv da fi cs hu ro pl ru uk el tr".split())  # noqa: SIM905
@pytest.mark.parametrize("pattern", ["LLLL y", "d MMMM y", "EEEE, d. MMM y"])
def test_month_names(file, locale, pattern):
    months = pd.date_range("2019-01-01", periods=12, freq="MS")
    cells = [format_date(month, pattern, locale) for month in months]
    assert list(read(file("x;v\n" + "".join(f"{cell};1\n" for cell in cells))).index) == list(
        months
    )


@pytest.mark.parametrize("place", [0, 2, 3])
def test_an_unknown_month_is_no_footer(file, place):
    cells = ["Mai 2019", "Juni 2019", "Juli 2019", "August 2019"]
    cells[place] = "Hornung 2019"
    with pytest.raises(ReadError, match=f"line {place + 2}: 'Hornung' .* not a known month"):
        read(file("Monat;v\n" + "".join(f"{cell};1\n" for cell in cells)))


def test_a_yearly_total_is_one(file):
    with pytest.warns(ReadWarning, match="Summe 2019"):
        assert len(read(file("Monat;v\nMai 2019;1\nJuni 2019;2\nSumme 2019;3\n"))) == 2


def test_invoices_and_verdicts_are_text(file):
    rows = "2021-06-11,481,Good,1\n2021-06-12,C482,Bad,2\n2021-06-13,483,Good,3\n"
    with pytest.warns(ReadWarning, match="left out the text in Invoice and quality"):
        assert list(read(file("day,Invoice,quality,v\n" + rows))) == ["v"]


def test_a_historians_tags_have_their_own_times_and_units(file):
    cells = [("T1", "20 °C"), ("P1", "1.5 bar"), ("M1", "ON"), ("T1", "21 °C"), ("M1", "OFF")]
    text = "Tag,Time,Value\n" + "".join(
        f"{t},2021-06-11 08:0{k},{v}\n" for k, (t, v) in enumerate(cells)
    )
    assert {k: v.dropna().tolist() for k, v in read(file(text)).items()} == {
        "T1": [20, 21],
        "P1": [1.5],
        "M1": [1, 0],
    }
    with pytest.raises(ReadError, match="line 5: '70 °F' is not in the unit of '20 °C'"):
        read(file(text.replace("21 °C", "70 °F")))


def test_multipliers_and_units_are_not_confused(file):
    with pytest.raises(ReadError, match="not in the unit"):
        read(file(table(["1.2m", "900k", "1.4m"])))
    assert read(file("day,temp\n2021-06-11,293.1 K\n"))["temp"].tolist() == [293.1]
    with pytest.warns(ReadWarning, match="read as thousands"):
        assert read(file(table(["2.5 K"])))["a"].tolist() == [2500]


def test_text_and_headers_that_look_like_values(file):
    rows = "2021-06-11,500 ml,2 trucks,1\n2021-06-12,1 l,3 days closed,2\n"
    with pytest.warns(ReadWarning, match="text in pack and why"):
        assert list(read(file("day,pack,why,v\n" + rows))) == ["v"]
    with pytest.warns(ReadWarning, match="only order the rows"):
        assert list(read(file("time,10,20\n0,1,2\n1,4,5\n2,4,5\n"))) == ["10", "20"]
