"""Ordinary tables whose keys, durations and formulas are easily mistaken."""

import datetime

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from tsnotes import forecast, read
from tsnotes.reading import ReadError, ReadWarning

DAYS = pd.date_range("2024-01-01", periods=21)


@pytest.fixture
def sheet(tmp_path):
    def save(rows, span_format="General"):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell in book.active["B"]:
            cell.number_format = span_format
        book.save(path := tmp_path / "book.xlsx")
        return path

    return save


def levels(rows, *keys):
    ahead = forecast(pd.DataFrame(rows, columns=["date", *keys, "sales"]), 1)
    return ahead["forecast"].droplevel("time").round(1).to_dict()


def test_numbered_lines_are_added_up_when_the_user_says_so(file):
    lines = "".join(f"{day:%F},{line},10.5\n" for day in DAYS for line in (1, 2, 3))
    table = read(file(f"date,line,amount\n{lines}"), every="D", duplicates="sum")
    assert set(table["amount"]) == {31.5}


def test_repeated_rows_of_several_series_are_averaged():
    rows = [(day, shop, 10.0 + copy) for day in DAYS for shop in "ABC" for copy in (0, 1)]
    with pytest.warns(UserWarning, match="AVERAGED"):
        assert levels(rows, "shop") == dict.fromkeys("ABC", 10.5)


@pytest.mark.parametrize("title", ["store", "town"])
def test_a_new_series_of_four_rows_is_its_own(title):
    rows = [(day, "A", 10.0) for day in DAYS] + [(day, "B", 100.0) for day in DAYS[-4:]]
    assert levels(rows, title) == {"A": 10, "B": 100}


def test_an_item_that_follows_another_is_its_own_series():
    items = {day: ("p", 10.0) if day.day < 11 else ("q", 1000.0) for day in DAYS}
    rows = [(day, store, *items[day]) for day in DAYS for store in "AB"]
    assert sorted(levels(rows, "store", "item").values()) == [10, 10, 1000, 1000]


def test_a_time_that_is_shown_without_its_hour_is_kept(sheet):
    rows = [[DAYS[0], datetime.time(10, 0, second), 1.5] for second in range(30)]
    table = read(sheet([["Date", "Time", "x"], *rows], "mm:ss.0"))
    assert table.index[-1] == pd.Timestamp("2024-01-01 10:00:29")


def test_a_duration_that_is_shown_as_a_clock_is_seconds(sheet):
    rows = [[day, datetime.time(0, day.day), 1.5] for day in DAYS]
    table = read(sheet([["Date", "Duration", "x"], *rows], "h:mm"))
    assert table["Duration"].tolist() == (60 * DAYS.day).tolist()


def test_formulas_in_two_footers_spoil_nothing(sheet):
    footers = ["Total", "=SUM(B2:B22)"], ["Average", "=AVERAGE(B2:B22)"]
    with pytest.warns(ReadWarning):
        table = read(sheet([["Date", "x"], *([day, 1.5] for day in DAYS), *footers]))
    assert table["x"].tolist() == [1.5] * 21


def test_the_placeholders_of_formulas_are_not_zeros(tmp_path):
    def saved(results):
        with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
            page = book.add_worksheet()
            page.write_row(0, 0, ["date", "y"])
            for row, (day, result) in enumerate(zip(DAYS, results, strict=True), 1):
                page.write(row, 0, f"{day:%F}")
                page.write_formula(row, 1, "=1+1", None, result)
        return path

    with pytest.raises(ReadError, match="no stored value"):
        read(saved([0] * 21))
    assert read(saved([0] * 20 + [2]))["y"].sum() == 2


def test_a_padded_measurement_is_a_number(tmp_path):
    table = pd.DataFrame({"date": DAYS, "bearing": ["090", "270", "180"] * 7})
    table.to_parquet(path := tmp_path / "wind.parquet")
    assert read(path)["bearing"].tolist() == [90, 270, 180] * 7


def test_a_nul_in_an_early_key_is_named(file):
    with pytest.raises(ReadError, match=r"line 3.*NUL"):
        read(file("date,store,y\n2024-01-01,a,1\n2024-01-01,b\0,2\n2024-01-02,a,3\n"))
