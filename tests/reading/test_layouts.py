"""Small files in the layouts that publishers use. Each holds the same two days."""

import datetime
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from numpy.testing import assert_allclose

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning

DAYS = list(pd.to_datetime(["2020-03-13", "2020-03-16"]))
BARS = {
    "metastock": "<TICKER>,<DTYYYYMMDD>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>\n"
    "AB,20200313,1001,1004,1000,1002.5,5000\nAB,20200316,1002,1006,1001,1005,7000\n",
    "histdata": "20200313 000000;1001;1004;1000;1002.5;5000\n"
    "20200316 000000;1002;1006;1001;1005;7000",
    "metatrader": "2020.03.13,00:00,1001,1004,1000,1002.5,5000\n"
    "2020.03.16,00:00,1002,1006,1001,1005,7000",
    "investing": '\ufeff"Date","Price","Open","High","Low","Vol."\r\n'
    '"Mar 16, 2020","1,005.00","1,002.00","1,006.00","1,001.00","0.007M"\r\n'
    '"Mar 13, 2020","1,002.50","1,001.00","1,004.00","1,000.00","5K"',
    "yfinance": "Price,Close,High,Low,Open,Volume\nTicker,AB,AB,AB,AB,AB\nDate,,,,,\n"
    "2020-03-13,1002.5,1004,1000,1001,5000\n2020-03-16,1005,1006,1001,1002,7000\n",
    "polish": "Kursy 2020;;;;;\n\nData;Otwarcie;Najwyższy;Najniższy;Zamknięcie;Wolumen\n"
    "13 marca 2020;1 001;1 004;1 000;1 002,5;5 000\n\n"
    "16 marca 2020;1 002;1 006;1 001;1 005;7 "
    "000\n",
    "russian": "Дата\tОткр.\tМакс.\tМин.\tЦена\tОбъём\n"
    "13.03.2020\t1.001,0\t1.004,0\t1.000,0\t1.002,5\t5K\n"
    "16.03.2020\t1.002,0\t1.006,0\t1.001,0\t1.005,0\t7K\n",
    "finam": "<TICKER>;<DATE>;<TIME>;<OPEN>;<HIGH>;<LOW>;<CLOSE>;<VOL>\n"
    "AB;13/03/20;000000;1001;1004;1000;1002.5;5000\nAB;16/03/20;000000;1002;1006;1001;1005;7000\n",
    "unix": "1584057600000|1001|1004|1000|1002.5|5000\n1584316800000|1002|1006|1001|1005|7000\n",
    "spaces": "# prices\ndate       open high low  close  volume\n"
    "2020-03-13 1001 1004 1000 1002.5 5000\n2020-03-16 1002 1006 1001 1005   7000\n",
}


def check(frame):
    assert list(frame) == ["open", "high", "low", "close", "volume"]
    assert list(frame.index) == DAYS
    assert_allclose(frame, [[1001, 1004, 1000, 1002.5, 5000], [1002, 1006, 1001, 1005, 7000]])


@pytest.mark.parametrize("layout", BARS)
def test_bars(file, layout):
    check(read(file(BARS[layout])))


@pytest.mark.parametrize(
    ("layout", "encoding"),
    [("polish", "cp1250"), ("russian", "cp1251"), ("polish", "utf-16"), ("unix", "utf-16-le")],
)
def test_encodings(file, layout, encoding):
    check(read(file(BARS[layout], encoding=encoding)))


def test_archives(file):
    check(read(file(gzip.compress(BARS["histdata"].encode()), "a.gz")))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("DAT_2020.csv", BARS["histdata"])
        archive.writestr("DAT_2020.txt", "Status report: 2 gaps")
    check(read(file(buffer.getvalue(), "a.zip")))
    with pytest.raises(ReadError, match="damaged"):
        read(file(gzip.compress(BARS["histdata"].encode())[:-12], "cut.gz"))


def test_spreadsheets(tmp_path):
    rows = [
        ["data", "USD"],
        ["", "dolar"],
        *([d.to_pydatetime(), 3.125] for d in DAYS),
        [],
        ["units", 1],
    ]
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet, dated = old.add_sheet("a"), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for r, row in enumerate(rows):
        new.active.append(row)
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, *[dated] * isinstance(cell, datetime.date))
    for book, name in ((new, "a.xlsx"), (old, "a.xls")):
        book.save(str(tmp_path / name))
        with pytest.warns(ReadWarning, match="left out 1 row .* line 6"):
            frame = read(tmp_path / name)
        assert frame["USD"].to_dict() == dict.fromkeys(DAYS, 3.125)


def test_offsets_that_change_in_autumn(file):
    frame = read(file("t,v\n2020-10-25T02:30:00+02:00,1\n2020-10-25T02:30:00+01:00,2\n"))
    assert list(frame.index) == list(pd.to_datetime(["2020-10-25 00:30Z", "2020-10-25 01:30Z"]))


def test_a_long_table_and_one_without_dates(file):
    long = read(file("date,ticker,close\n2020-03-13,B,1\n2020-03-13,A,2\n2020-03-16,A,3\n"))
    assert list(long) == ["B", "A"]
    assert_allclose(long, [[1, 2], [np.nan, 3]])
    assert_allclose(read(file("a;b\n1,5;-2\nN/A;.\n2,5;(3)\n")).dropna(), [[1.5, -2], [2.5, -3]])
    assert read(file("1.5\n2\n-3e2\n"))["value"].tolist() == [1.5, 2, -300]


@pytest.mark.parametrize(
    ("text", "message", "option", "last"),
    [
        ("d,v\n01/02/2020,1\n03/01/2020,2\n", "line 2: .*--dates dmy", {"dates": "mdy"}, 2),
        (
            "d;v\n2020-01-01;1,234\n2020-01-02;5,678\n",
            "line 2: .*--decimal",
            {"decimal": ","},
            5.678,
        ),
        (
            "d,v\n2020-01-01,1\n2020-01-01,2\n",
            "line 3: .*line 2.*--duplicates",
            {"duplicates": "mean"},
            1.5,
        ),
        (
            "d,v\n2020-01-01,1\n2020-01-02,err\n2020-01-03,3\n",
            "line 3: .*--missing err",
            {"missing": "err"},
            3,
        ),
        ("1,5\n2,5\n3,25\n", "line 1: .*--separator", {"separator": ";"}, 3.25),
    ],
)
@pytest.mark.filterwarnings("ignore::tsnotes.reading.ReadWarning")
def test_a_doubt_names_its_line_and_the_option_settles_it(file, text, message, option, last):
    with pytest.raises(ReadError, match=message):
        read(file(text))
    assert read(file(text), **option).iloc[-1, -1] == last


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of numbers"),
        ("<html><body>Sign in</body></html>", "a web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "not a text table"),
        ("d,v\n2020-02-28,1\n2020-02-30,2\n", "line 3: .*not a valid date"),
        ("d,v\n2020-01-01,1\n2020-01-02,1,5\n2020-01-03,1\n", "line 3: more cells"),
        ("d;v\n2020-01-01;1,5\n2020-01-02;2.25\n", "line 3: .*not a number"),
    ],
)
def test_a_wrong_file_is_refused(file, content, message):
    with pytest.raises(ReadError, match=message):
        read(file(content))


def test_a_first_row_without_a_date_is_counted(file):
    with pytest.warns(ReadWarning, match="1 row .* line 2"):
        assert read(file("day,a,b\nsoon,1,2\n2020-01-02,3,4\n2020-01-03,5,6\n")).shape == (2, 2)


def test_infinity_is_never_returned(file):
    with pytest.warns(ReadWarning, match="line 3"):
        assert read(file("d,v\n2020-01-01,1\n2020-01-02,1e999\n"))["v"].isna().tolist() == [
            False,
            True,
        ]


@pytest.mark.slow
def test_a_footer_far_down_does_not_change_how_numbers_are_read(file):
    days = pd.date_range("2020", periods=300_000, freq="min").astype(str)
    with pytest.warns(ReadWarning, match="1 row"):
        frame = read(file("d;v\n" + ";1,125\n".join(days) + ";0,5\nEnd;of file\n"), decimal=",")
    assert frame["v"].value_counts().to_dict() == {1.125: 299_999, 0.5: 1}
