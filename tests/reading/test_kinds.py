"""Spellings and layouts that a reader could take for something else without noticing."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning, suspect_rows

quiet = pytest.mark.filterwarnings("ignore::tsnotes.reading.ReadWarning")
MONTHS, HOURS = "2020-01-01 2020-04-01", "2020-01-13T09:00 2020-01-13T13:00"


@pytest.mark.parametrize(
    ("header", "cells", "times"),
    [
        ("date", "Jan-20|Apr-20", MONTHS),
        ("date", "01.2020|04.2020", MONTHS),
        ("date", "Q1 2020|Q2 2020", MONTHS),
        ("date", "2020 JAN|2020 APR", MONTHS),
        ("date", "1 I 2020|1 IV 2020", MONTHS),
        ("year,month", "2020,1|2020,4", MONTHS),
        ("Year,Month", "2020,Jan|2020,April", MONTHS),
        ("year,quarter", "2020,Q1|2020,Q2", MONTHS),
        ("made,date", "2024-05-05,2020-01-01|2024-05-05,2020-04-01", MONTHS),
        ("", "192607|192608|192609", "1926-07 1926-08 1926-09"),
        ("week", "2020-W01|2020-W02", "2019-12-30 2020-01-06"),
        ("date", "981230|981231", "1998-12-30 1998-12-31"),
        ("date", "1122020|13122020", "2020-12-01 2020-12-13"),
        ("date", "20200101.0|20200401.0", MONTHS),
        ("Year,Period", "2020,M01|2020,M04", MONTHS),
        ("year,month,day,hour", "2020,1,13,9|2020,1,13,13", HOURS),
        ("Data,Godzina", "2020-01-13,9|2020-01-13,13", HOURS),
        ("date,time", "20200113,900|20200113,1300", HOURS),
        ("date,time", "20200113,90000|20200113,130000", HOURS),
        ("date,time", "13/01/2020,09.00.00|13/01/2020,13.00.00", HOURS),
        ("date,time", "2020-01-13 00:00:00,9:00|2020-01-13 00:00:00,13:00", HOURS),
        ("date", "09:00 13.01.2020|13:00 13.01.2020", HOURS),
        ("date", "Mon Jan 13 09:00:00 2020|Mon Jan 13 13:00:00 2020", HOURS),
        ("date", "2020-01-13 09-AM|2020-01-13 01-PM", HOURS),
        ("MTU", "13.01.2020 09:00 - 13.01.2020 13:00|13.01.2020 13:00 - 13.01.2020 17:00", HOURS),
        (
            "date,time",
            "13.01.2020,09:00-13:00|13.01.2020,13:00-17:00|13.01.2020,17:00-21:00",
            f"{HOURS} 2020-01-13T17:00",
        ),
        (
            "date,time",
            "2020-03-06,09:00-05:00|2020-03-09,09:00-04:00",
            "2020-03-06T14:00Z 2020-03-09T13:00Z",
        ),
        (
            "date",
            "2020-10-25 02:00 CEST|2020-10-25 02:00 CET",
            "2020-10-25T00:00Z 2020-10-25T01:00Z",
        ),
    ],
)
@quiet
def test_times(file, header, cells, times):
    rows = [f"{cell},{place}.5\n" for place, cell in enumerate(cells.split("|"))]
    for order in (1, -1):
        frame = read(file(f"{header},v\n" + "".join(rows[::order])))
        assert list(frame) == ["v"]
        assert list(frame["v"].items()) == [
            (pd.Timestamp(time), place + 0.5) for place, time in enumerate(times.split())
        ]


def test_two_digit_years(file):
    with pytest.warns(ReadWarning, match="line 2.* 1965"):
        assert list(read(file("d,v\n13/01/65,1\n14/01/05,2\n")).index.year) == [1965, 2005]
    path = file("d,v\n20-01-13,1\n20-01-14,2\n")
    with pytest.raises(ReadError, match="the year first"):
        read(path)
    assert list(read(path, dates="ymd").index.day) == [13, 14]


@pytest.mark.parametrize(
    "text",
    [
        "date,a,b\n{0},1,2,\n{1},3,4,\n",
        "date,a,b\n{0},1,2,,,\n{1},3,4,,,\n",
        "Station,12\nLat,52.1\nLon,21.0\n\ndate,a,b\n{0},1,2\n{1},3,4\n",
        "lat,lon,height,zone\n52.5,13.4,38,GMT\n\ntime,a,b\n{0},1,2\n{1},3,4\n",
        "2022-04-26,,\ndate,a,b\n{0},1,2\n{1},3,4\n\n2022-04-26 by us\n",
        "# note\n" * 400 + "# date,a,b\n{0},1,2\n{1},3,4\n",
        'date,"a\n",b,note\n{0},1,2,"two\nlines"\n{1},3,4,\n',
        "date;a;b;c\n{0};1;2;\n{1};0.2 Dividend\n{1};3;4;\n{1};3;4;\n",
        "ticker,date,v\na,{0},1\na,{1},3\nb,{0},2\nb,{1},4\n",
        "the date  a  b\n{0} 1 2\n{1} 3 4\n",
    ],
    ids=lambda text: text[-50:],
)
@quiet
def test_names_stay_with_their_columns(file, text):
    frame = read(file(text.format("2020-01-01", "2020-01-02")))
    assert frame.to_dict("list") == {"a": [1, 3], "b": [2, 4]}
    assert list(frame.index.day) == [1, 2]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Exported: 2022-04-26\n{0},1\n", "value"),
        (",A,,B,\nDate,Open,Close,Open,Close\n{0},1,2,3,4\n", "A open|A close|B open|B close"),
        (
            "Price,Close,Close,Low,Low\nTicker,A,B,A,B\nDate,,,,\n{0},1,2,3,4\n",
            "A close|B close|A low|B low",
        ),
        ("date,1. open,2. high,3. low,4. close\n{0},1,2,1,2\n", "open|high|low|close"),
        ("date,min,max,price\n{0},1,2,3\n", "min|max|price"),
        ("date,ticker,v\n{0},NA,1\n{0},7203,2\n", "NA|7203"),
        ("date,store_id,v\n{0},1,1\n{0},2,2\n", "1|2"),
        ("date,shop,good,v\n{0},a,x,1\n{0},a,y,2\n{0},b,x,3\n{0},b,y,4\n", "a x|a y|b x|b y"),
        ("ticker,v\nA,1\nB,2\n", "A|B"),
        (",0,1\n0,1.5,2.5\n1,1.6,2.6\n", "0|1"),
        ("gdp,people\n1000000000,5\n1100000000,6\n1250000000,7\n", "gdp|people"),
        ("response time,load\n1800,1\n1900,2\n1750,2\n", "response time|load"),
        ("data,b\n45000.2,1\n44000.1,2\n46000.7,3\n", "data|b"),
    ],
)
def test_names(file, text, names):
    assert list(read(file(text.format("2020-01-01")))) == names.split("|")


def test_without_dates_every_row_keeps_its_place(file):
    assert_allclose(read(file('v\nNA\n1.5\n""\n2.5\n'))["v"], [np.nan, 1.5, np.nan, 2.5])
    with pytest.warns(ReadWarning, match="1 row .* line 3"):
        assert len(read(file("v\n1.5\n\n2.5\n\n"))) == 2
    with pytest.warns(ReadWarning, match="Total"):
        assert_allclose(read(file("a,b\n1,2\n3,4\nTotal,6\n")), [[1, 2], [3, 4]])
    with pytest.warns(ReadWarning, match="only order the rows"):
        assert read(file("time,v\n0.2,7\n0.1,5\n0,6\n"))["v"].tolist() == [6, 5, 7]
    with pytest.warns(ReadWarning, match="line 2: '1-01' is not understood as a date"):
        read(file("Month,v\n1-01,1\n1-02,2\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,v\n2020-01-01,1,5\n2020-01-02,2,5\n", "line 2: 3 cells stand under 2 names"),
        ("date a b\n2020-01-01 1 2\n2020-01-02   3\n2020-01-03 1 2\n", "line 3: a cell is empty"),
        ("date,v\n2020-01-01,1\n\ndate,other\n2020-01-02,1\n", "line 4: another table"),
        ("date,time,v\n2020-01-02,09:30,1\n2020-01-02,x,2\n", "line 3: 'x' is not a valid time"),
        ("date,gold,S&P 500\n", "no rows of numbers"),
        ("year,month,v\n2020,12,1\n2020,13,2\n", "line 3: '2020 13' is not a valid date"),
    ],
)
def test_refusals(file, text, message):
    with pytest.raises(ReadError, match=message):
        read(file(text))


def test_a_stated_decimal_comma_holds_between_commas(file):
    assert read(file("d,v\n2020-01-01,1.234\n"), decimal=",").iloc[0, 0] == 1234


def test_a_sheets_stored_numbers_are_never_in_doubt(tmp_path):
    def sheet(*rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "a.xlsx")
        return read(tmp_path / "a.xlsx")

    assert_allclose(sheet([1, 5], [2, 5]), [[1, 5], [2, 5]])
    day, hours = datetime.date(2020, 1, 1), datetime.timedelta(hours=24)
    frame = sheet(["d", "t", "v"], [day, datetime.time(23), 1.234], [day, hours, "2,5"])
    assert frame["v"].tolist() == [1.234, 2.5]
    assert list(frame.index.hour) == [23, 0]


@pytest.mark.parametrize(("name", "page"), [("год", "cp1251"), ("żółć", "cp1250")])
@pytest.mark.filterwarnings("ignore:.*code page is uncertain")
def test_a_short_word_shows_the_code_page(file, name, page):
    assert list(read(file(f"date;v {name}\n2020-01-01;1,5\n", encoding=page))) == [f"v {name}"]


def test_an_archives_notes_are_named(file):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("a.txt", "1.5\n2.5\n")
        archive.writestr("README", "Prices")
    with pytest.warns(ReadWarning, match="left out README"):
        assert len(read(file(buffer.getvalue(), "a.zip"))) == 2


def test_years_join_although_a_column_comes_or_goes(file):
    old = file("date,a,b,c\n2019-12-31,1,2,3\n", "2019.csv")
    assert read(old, file("date,a,b,d\n2020-01-02,4,5,6\n", "2020.csv"))["a"].tolist() == [1, 4]


def test_series_that_share_only_zeros_stay_apart(file):
    days = "date,rain\n2020-01-01,0\n2020-01-02,0\n2020-01-03,"
    assert list(read(file(days + "1", "St.Ives.csv"), file(days + "2", "York.csv"))) == [
        "St.Ives",
        "York",
    ]


def test_headerless_bars_are_known_despite_a_close_of_zero(file):
    prices = np.linspace(1, 2, 40)
    bars = "".join(f"{p};{p + 0.1};{p - 0.1};0\n" for p in prices)
    assert list(read(file(bars))) == ["open", "high", "low", "close"]
    panel = "".join(f"{p + 50};{p + 90};{p};{p + 70}\n" for p in prices)
    assert list(read(file(panel))) == ["x1", "x2", "x3", "x4"]


def test_suspects_in_a_volatile_share_and_in_a_run():
    close = np.exp(np.random.default_rng(0).normal(0, 0.05, 500).cumsum())
    close[100], close[300:310] = 0, 1965.0001
    found = suspect_rows(pd.Series(close, name="Volvo close"))
    assert list(found.index) == [100, *range(300, 310)]
