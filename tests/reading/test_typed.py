"""Parquet, sheets and JSON keep their types, and a file's first rows are read as its others are."""

import datetime
import decimal
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning

DAYS = pd.date_range("2024-03-01", periods=6, name="time")
SERIAL = 45352  # the first of those days, as a sheet counts


def workbook(rows, formats=(), kind="xlsx"):
    """A file of one sheet, with a number format for each of the first columns."""
    book = xlwt.Workbook() if kind == "xls" else openpyxl.Workbook()
    sheet = book.add_sheet("data") if kind == "xls" else book.active
    formats = dict(enumerate(formats))
    for line, row in enumerate(rows):
        for place, value in enumerate(row):
            shown = formats.get(place, "General")
            if kind == "xls":
                sheet.write(line, place, value, xlwt.easyxf(num_format_str=shown))
            else:
                sheet.cell(line + 1, place + 1, value).number_format = shown
    return saved(book)


def saved(book):
    book.save(buffer := io.BytesIO())
    return io.BytesIO(buffer.getvalue())


def stored(table, kind):
    """A table whose first column has dates, as a file of this kind."""
    if kind == "parquet":
        return io.BytesIO(table.to_parquet())
    if kind == "json":
        return io.StringIO(json.dumps(table.to_dict("records"), default=str))
    rows = table.astype(object).to_numpy().tolist()
    return workbook([list(table), *rows], ["yyyy-mm-dd"], kind)


def dated_book():
    book = openpyxl.Workbook()
    for row in [["date", "y"], *zip(DAYS, range(6), strict=True)]:
        book.active.append(row)
    return book


every_kind = pytest.mark.parametrize("kind", ["parquet", "json", "xlsx", "xls"])
both_sheets = pytest.mark.parametrize("kind", ["xlsx", "xls"])


@pytest.mark.parametrize("kind", ["parquet", "json", "xls"])  # openpyxl writes 16 digits only
@pytest.mark.parametrize("mark", [None, ","])
def test_floats_come_back_bit_for_bit(kind, mark):
    values = np.random.default_rng(0).normal(size=6) * [1, 1e-300, 1e300, 1e-5, 1e15, 3]
    table = read(stored(pd.DataFrame({"date": DAYS, "y": values}), kind), decimal=mark)
    assert table["y"].to_numpy().tobytes() == values.tobytes()


@every_kind
def test_codes_stay_text(kind):
    long = pd.DataFrame({"date": DAYS.repeat(2), "agent": ["007", "12"] * 6, "y": [1, 2] * 6})
    assert read(stored(long, kind)).to_dict("list") == {"007": [1] * 6, "12": [2] * 6}


@every_kind
def test_booleans_and_marks_for_missing(kind):
    table = pd.DataFrame({"date": DAYS[:2], "on": [True, False], "up": True, "y": [-999, 2.5]})
    values = read(stored(table, kind), missing="-999").fillna(7).to_dict("list")
    assert values == {"on": [1, 0], "up": [1, 1], "y": [7, 2.5]}


@pytest.mark.parametrize("kind", ["json", "xlsx", "xls"])
def test_text_among_stored_numbers_is_judged_as_text(kind):
    table = pd.DataFrame({"date": DAYS[:4], "y": [1.234, "2,5", "Bad Input", 4]})
    with pytest.warns(ReadWarning, match="Bad Input"):
        assert read(stored(table, kind))["y"].fillna(0).tolist() == [1.234, 2.5, 0, 4]
    with pytest.raises(ReadError, match="'<5'"):
        read(stored(table.assign(y=["<5", 2, 3, 4]), kind))


@every_kind
def test_years_across_the_page(kind):
    table = pd.DataFrame({"land": ["NA", "PL"], "2020": [1, 4], "2021": [2, 5], "2022": [3, 6.5]})
    assert read(stored(table, kind)).to_dict("list") == {"NA": [1, 2, 3], "PL": [4, 5, 6.5]}


def test_parquet_keeps_its_zone_and_nanoseconds():
    times = pd.date_range("2024-10-27", periods=6, freq="h", tz="Europe/Warsaw", unit="ns")
    times += pd.Timedelta(1, "ns")
    table = read(io.BytesIO(pd.DataFrame({"y": range(6)}, times).to_parquet()))
    assert (list(table.index), str(table.index.tz)) == (list(times), "Europe/Warsaw")


def test_parquets_other_types():
    columns = {
        "day": DAYS.date[:2],
        "at": [datetime.time(9, 30), datetime.time(10)],
        "price": [decimal.Decimal("1.234"), None],
        "count": pd.array([None, 3], "Int64"),
        "on": pd.array([True, None], "boolean"),
    }
    table = read(io.BytesIO(pd.DataFrame(columns).to_parquet()))
    assert list(table.index.astype(str)) == ["2024-03-01 09:30:00", "2024-03-02 10:00:00"]
    assert table.fillna(0).to_dict("list") == {"price": [1.234, 0], "count": [0, 3], "on": [1, 0]}


@both_sheets
def test_stored_and_written_dates_share_a_column(kind):
    rows = [["date", "y"], [SERIAL, 1], ["2024-03-02", 2], [SERIAL + 2, 3]]
    assert list(read(workbook(rows, ["yyyy-mm-dd"], kind)).index) == list(DAYS[:3])


@both_sheets
@pytest.mark.parametrize(
    ("title", "shown", "seconds"),
    [
        ("lap", "mm:ss", [95, 80, 125, 61, 300, 90]),
        ("time", "mm:ss.0", [95.5, 80, 125, 61, 300, 90]),
        ("run", "[h]:mm:ss", [3600, 7200, 10800, 14400, 18000, 21600]),
    ],
)
def test_a_duration_stays_out_of_the_dates(kind, title, shown, seconds):
    rows = [["date", title, "y"], *([SERIAL + k, s / 86400, k] for k, s in enumerate(seconds))]
    table = read(workbook(rows, ["yyyy-mm-dd", shown], kind))
    assert (list(table.index), table[title].tolist()) == (list(DAYS), seconds)


@both_sheets
def test_even_spans_that_divide_each_day_are_its_times(kind):
    rows = [["date", "slot", "y"], *([SERIAL + k // 4, k % 4 / 4, k] for k in range(12))]
    table = read(workbook(rows, ["yyyy-mm-dd", "[h]:mm"], kind))
    assert list(table.index) == list(pd.date_range(DAYS[0], periods=12, freq="6h"))


def test_formulas_without_values():
    rows = [["date", "y", "twice"], *([SERIAL + k, k, f"=2*B{k + 2}"] for k in range(6))]
    with pytest.raises(ReadError, match="line 2: a formula has no stored value"):
        read(workbook(rows, ["yyyy-mm-dd"]))
    book = dated_book()
    book.active["B8"] = "=SUM(B2:B7)"
    with pytest.warns(ReadWarning, match="line 8: a formula has no stored value"):
        assert len(read(saved(book))) == 6


def test_calculated_formulas_rich_text_and_chart_sheets():
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet, chart = book.add_worksheet("data"), book.add_chart({"type": "line"})
        sheet.write_rich_string("AB3", "net ", book.add_format({"bold": True}), "sales")
        for line, value in enumerate([1.5, "#DIV/0!", 3], start=3):
            sheet.write(line, 26, SERIAL + line - 3, book.add_format({"num_format": 14}))
            sheet.write_formula(line, 27, "=1", None, value)
        chart.add_series({"values": "=data!$AB$4:$AB$6"})
        book.add_chartsheet().set_chart(chart)
    table = read(io.BytesIO(buffer.getvalue()))
    assert table["net sales"].fillna(0).to_dict() == dict(zip(DAYS, [1.5, 0, 3], strict=False))


def test_the_calendar_of_1904():
    book = dated_book()
    book.epoch = CALENDAR_MAC_1904
    assert list(read(saved(book)).index) == list(DAYS)


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_unformatted_days_in_the_calendar_of_1904(kind):
    rows = [["date", "y"], *([SERIAL - 1462 + day, day] for day in range(len(DAYS)))]
    if kind == "xls":
        book = xlwt.Workbook()
        book.dates_1904, sheet = True, book.add_sheet("data")
        for (line, place), value in np.ndenumerate(np.array(rows, object)):
            sheet.write(line, place, value)
    else:
        book = openpyxl.load_workbook(workbook(rows))
        book.epoch = CALENDAR_MAC_1904
    assert list(read(saved(book)).index) == list(DAYS)


@pytest.mark.parametrize("stray", ["note", 5])
def test_stray_cells_cost_nothing(stray):
    book = dated_book()
    book.active["XFD1048576"] = book.create_sheet("other")["CV100000"] = stray
    with pytest.warns(ReadWarning) as told:
        assert read(saved(book)).to_dict("list") == {"y": list(range(6))}
    assert "1 stray cell, the first in line 1048576" in str(told[-1].message)


def test_an_open_document_sheet():
    day = '<table:table-cell office:value-type="date" office:date-value="2024-03-0{}"/>'
    number = '<table:table-cell office:value-type="float" office:value="{}.5"/>'
    rows = "".join(f"<table:table-row>{day}{number}</table:table-row>".format(k, k) for k in (1, 2))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{rows}</table:table>')
    table = read(io.BytesIO(buffer.getvalue()))
    assert table["value"].to_dict() == {DAYS[0]: 1.5, DAYS[1]: 2.5}


@pytest.mark.parametrize("times", [DAYS.date, range(6)], ids=["dates", "steps"])
@pytest.mark.parametrize("word", ["<5", "five"])
def test_a_word_in_the_first_row_of_a_long_file_is_refused(file, times, word):
    rows = [[str(time), site, "1.5"] for time in times for site in "ab"]
    rows[0][2] = word
    with pytest.raises(ReadError, match=f"line 2: '{word}'"):
        read(file("date,site,y\n" + "".join(",".join(row) + "\n" for row in rows)))


def test_a_first_line_of_megabytes(file):
    assert read(file("x" * 2_100_000 + "\ndate,y\n2024-03-01,1\n"))["y"].tolist() == [1]
    with pytest.raises(ReadError, match="no rows of numbers"):
        read(file("x" * 2_100_000))


@pytest.mark.parametrize("separator", ", ")
def test_the_limit_on_columns_holds_for_plain_numbers(file, separator):
    rows = [["date", *(f"s{k}" for k in range(100_001))], ["2024-03-01", *["1"] * 100_001]]
    with pytest.raises(ReadError, match=r"line 1: .* limit of 100,000"):
        read(file("".join(separator.join(row) + "\n" for row in rows)))


def test_a_nul_in_a_key_is_named(file):
    days = pd.date_range("2024", periods=100).repeat(2)
    long = pd.DataFrame({"date": days, "shop": ["a", "b"] * 99 + ["a", "a\0b"], "y": range(200)})
    with pytest.raises(ReadError, match=r"line 201: .* NUL"):
        read(file(long.to_csv(index=False)))
    for kind in ("json", "parquet"):
        with pytest.raises(ReadError, match=r"record 200: .* NUL"):
            read(stored(long, kind))


def test_a_lone_column_keeps_the_place_of_an_empty_cell():
    assert read(workbook([["y"], [1], [], [3]]))["y"].fillna(0).tolist() == [1, 0, 3]


def test_a_wide_tables_keys_blank_rows_and_late_times(file):
    table = pd.DataFrame(np.arange(6 * 1100.0).reshape(6, -1)).add_prefix("s")
    late = read(file(table.assign(date=DAYS).to_csv(index=False) + "\n\n"))
    assert (list(late.index), late.shape) == (list(DAYS), table.shape)
    keyed = table.set_axis(pd.MultiIndex.from_product([DAYS[:3], ["NA", "007"]]))
    columns = read(file(keyed.to_csv(index_label=["date", "ticker"]) + "\n\n")).columns
    assert {"NA s0", "007 s0"} <= {*columns}


def by_region(title, regions):
    return pd.DataFrame({"date": DAYS.repeat(2), title: regions * len(DAYS), "y": np.arange(12.0)})


@pytest.mark.parametrize("title", ["region", "Sales Region", "country_code"])
@pytest.mark.parametrize("kind", ["csv", "json", "parquet", "xlsx"])
def test_na_is_a_region(title, kind):
    table = by_region(title, ["NA", "EU"])
    file = io.StringIO(table.to_csv(index=False)) if kind == "csv" else stored(table, kind)
    assert read(file).to_dict("list") == {"NA": [*range(0, 12, 2)], "EU": [*range(1, 12, 2)]}


def test_other_marks_still_leave_a_region_blank():
    with pytest.raises(ReadError, match="line 2: the row has no region"):
        read(io.StringIO(by_region("region", ["N/A", "EU"]).to_csv(index=False)))


def test_na_among_a_regions_figures_is_missing():
    table = read(io.StringIO("date,north region,y\n2024-03-01,NA,1\n2024-03-02,5,2\n"))
    assert table["north region"].fillna(0).tolist() == [0, 5]
