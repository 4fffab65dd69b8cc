"""What monitoring systems, spreadsheets and data frames really write. The values are made up."""

import json
import uuid

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import xlwt
from pyarrow import parquet

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning

DAYS = pd.date_range("2024-03-01", periods=6, name="time")
MINUTES = ["2024-03-01 10:00:00", "2024-03-01 10:01:00"]


def times(frame):
    return [str(time) for time in frame.index.tz_localize(None)]


def metric(values, **labels):
    return {"metric": labels, "values": [[1709287200 + 60 * k, v] for k, v in values.items()]}


@pytest.mark.parametrize(
    "wrap",
    [list, lambda found: {"status": "success", "data": {"resultType": "x", "result": found}}],
)
def test_prometheus_series_are_named_by_the_labels_that_differ(file, wrap):
    one = read(file(json.dumps(wrap([metric({0: "1", 1: "2"}, instance="a")]))))
    assert (one.to_dict("list"), times(one)) == ({"a": [1, 2]}, MINUTES)
    both = [
        metric({1: "5"}, __name__="up", instance="a", job="web"),
        metric({0: "NaN", 1: "7.5"}, __name__="up", instance="b", job="web"),
    ]
    found = read(file(json.dumps(wrap(both))))
    assert (found.fillna(0).to_dict("list"), times(found)) == (
        {"a": [0, 5], "b": [0, 7.5]},
        MINUTES,
    )


def influx(*blocks):
    head = (
        "#group,false,false,true,true,false,false,true,true,true\r\n"
        "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,"
        "string,string\r\n#default,_result,,,,,,,,\r\n"
        ",result,table,_start,_stop,_time,_value,_field,_measurement,sensor_id\r\n"
    )
    line = ",,{},2024-03-01T00:00:00Z,2024-03-02T00:00:00Z,2024-03-01T10:0{}:00Z,{},{},air,{}\r\n"
    return "\r\n".join(head + "".join(line.format(*row) for row in rows) for rows in blocks)


def test_influx_gives_a_column_a_sensor(file):
    first = [(0, 0, 1.5, "temp", "101"), (0, 1, 2, "temp", "101")]
    second = [(1, 0, 3, "temp", "102"), (1, 1, 4, "temp", "102")]
    for text in (influx(first + second), influx(first, second)):
        found = read(file(text))
        assert (found.to_dict("list"), times(found)) == ({"101": [1.5, 2], "102": [3, 4]}, MINUTES)
    assert list(read(file(influx(first)))) == ["temp"]
    assert list(read(file(influx(first, [(2, 0, 9, "co", "102")])))) == ["temp 101", "co 102"]
    with pytest.raises(ReadError, match=r"line 6: '2x.5'"):
        read(file(influx([*first[:1], (0, 1, "2x.5", "temp", "101"), *second])))


@pytest.fixture(params=["xlsx", "xls"])
def sheet(request, tmp_path):
    """Writes rows with a number format for each column, and perhaps a longer, hidden sheet."""

    def write(rows, formats, hidden=False):
        path, sheets = tmp_path / f"book.{request.param}", {"data": rows}
        sheets |= {"lookup": [["n"], *[[k] for k in range(99)]]} if hidden else {}
        book = xlwt.Workbook() if request.param == "xls" else openpyxl.Workbook()
        styles = [xlwt.easyxf(num_format_str=one) for one in formats]
        for title, table in sheets.items():
            page = book.add_sheet(title) if request.param == "xls" else book.create_sheet(title)
            page.visibility, page.sheet_state = (0, "visible") if title == "data" else (1, "hidden")
            for r, c in np.ndindex(len(table), len(table[0])):
                if request.param == "xls":
                    page.write(r, c, table[r][c], styles[c if title == "data" else -1])
                elif cell := page.cell(r + 1, c + 1, table[r][c]):
                    cell.number_format = formats[c if title == "data" else -1]
        book.save(path)
        return path

    return write


def test_hours_that_were_added_up_are_whole(sheet):
    rows = [["time", "y"], *([45352 + k / 24 - k * 2e-9, k] for k in range(30))]
    found = read(sheet(rows, ["yyyy-mm-dd hh:mm", "General"]), every="h")
    assert found["y"].tolist() == list(range(30))


def test_thousandths_of_a_second_are_kept(sheet):
    rows = [["time", "y"], *([45352 + 0.333 * k / 86400, k] for k in range(1, 5))]
    found = read(sheet(rows, ["yyyy-mm-dd hh:mm:ss", "General"]))
    assert found.index.round("ms").microsecond.tolist() == [333_000, 666_000, 999_000, 332_000]


@pytest.mark.parametrize("hours", [[3, 7.5, 1, 2], [3, 30, 1, 2]])
def test_a_duration_is_data_in_seconds(sheet, hours):
    rows = [["date", "run time", "y"], *([45352 + k, h / 24, k] for k, h in enumerate(hours))]
    found = read(sheet(rows, ["yyyy-mm-dd", "[h]:mm:ss", "General"]))
    assert found.index.equals(DAYS[:4])
    assert found["run time"].tolist() == [3600 * h for h in hours]


@pytest.mark.parametrize("look", ["hh:mm", "[h]:mm"])
def test_a_time_of_24_hours_is_the_next_midnight(sheet, look):
    rows = [["date", "time", "y"], *([45352 + k // 4, (k % 4 + 1) / 4, k] for k in range(8))]
    found = read(sheet(rows, ["yyyy-mm-dd", look, "General"]))
    assert times(found) == list(pd.date_range("2024-03-01 06:00", periods=8, freq="6h").astype(str))


def test_a_hidden_sheet_is_read_only_by_name(sheet):
    rows = [["date", "y"], *([45352 + k, k] for k in range(6))]
    path = sheet(rows, ["yyyy-mm-dd", "General"], hidden=True)
    assert read(path).index.equals(DAYS)
    assert len(read(path, sheet="lookup")) == 99


@pytest.mark.parametrize(
    "levels",
    [["date", "shop"], ["shop", "date"], ["shop", "item", "date"], ["date", "shop", "item"]],
)
def test_merged_cells_are_filled_down(tmp_path, levels):
    values = {"date": DAYS, "shop": ["north", "south", "west"], "item": ["tea", "jam"]}
    index = pd.MultiIndex.from_product([values[name] for name in levels], names=levels)
    long = pd.DataFrame({"sold": np.arange(len(index)) + 0.5}, index)
    long.to_excel(tmp_path / "merged.xlsx", engine="openpyxl")
    long.to_csv(tmp_path / "plain.csv")
    assert read(tmp_path / "merged.xlsx").equals(read(tmp_path / "plain.csv"))


@pytest.mark.parametrize("clock", ["{:02}:00", "{}"])
def test_a_date_on_its_first_row_alone_is_filled_down(file, clock):
    hours = pd.date_range("2024-03-01", periods=400, freq="h")
    lines = (f"{'' if t.hour else t.date()},{clock.format(t.hour)},{t.day}.5\n" for t in hours)
    found = read(file("date,hour,y\n" + "".join(lines)))
    assert (times(found), list(found)) == (list(hours.astype(str)), ["y"])


def test_subtotals_without_a_date_are_not_filled_down(file):
    lines = (f"{day.date()},{k}\n,{10 * k}\n" for k, day in enumerate(DAYS))
    with pytest.warns(ReadWarning):
        found = read(file("date,y\n" + "".join(lines) + "2024-03-07,6\n2024-03-08,7\n"))
    assert found["y"].tolist() == list(range(8))


def test_parquet_with_columns_that_are_no_numbers(tmp_path):
    spans = pd.interval_range(0, 6)
    frame = pd.DataFrame(
        {"y": range(6), "bin": spans, "took": pd.to_timedelta(range(6), "min")}, DAYS
    )
    table = pa.Table.from_pandas(frame)
    if hasattr(pa, "uuid"):
        table = table.append_column("key", pa.array([uuid.UUID(int=7).bytes] * 6, pa.uuid()))
    parquet.write_table(table, path := tmp_path / "odd.parquet")
    with pytest.warns(ReadWarning, match="bin"):
        found = read(path)
    assert found.to_dict("list") == {"y": list(range(6)), "took": list(range(0, 360, 60))}


def test_parquet_keeps_years_but_not_what_a_filter_left_of_the_index(tmp_path):
    path, dated = tmp_path / "frame.parquet", pd.DataFrame({"date": DAYS, "y": [1, 9, 2, 3, 9, 4]})
    for frame in (dated, dated.set_axis(range(1990, 1996)), dated[["y"]]):
        frame[frame["y"] < 9].to_parquet(path)
        assert read(path).to_dict("list") == {"y": [1, 2, 3, 4]}
    for index in (
        range(1990, 1996),
        list(range(1990, 1996)),
        pd.RangeIndex(1990, 1996, name="year"),
    ):
        dated[["y"]].set_axis(index).to_parquet(path)
        assert read(path).index.year.tolist() == list(range(1990, 1996))


@pytest.mark.parametrize("place", [0, 5])
def test_a_mistyped_number_in_a_long_table_is_refused_wherever_it_is(file, place):
    rows = [[str(day.date()), tag, "1.5"] for day in DAYS for tag in "ab"]
    rows[place][2] = "1O.5"
    with pytest.raises(ReadError, match=f"line {place + 2}: '1O.5'"):
        read(file("time,tag,value\n" + "".join(",".join(row) + "\n" for row in rows)))


def test_spaces_of_any_kind_spell_one_key(file):
    shops = ["New York", "New\xa0York", "New  York"]
    lines = (f"{d.date()},{shops[k % 3]},1\n{d.date()},Rome,2\n" for k, d in enumerate(DAYS))
    found = read(file("date,shop,sold\n" + "".join(lines)))
    assert found.to_dict("list") == {"New York": [1] * 6, "Rome": [2] * 6}


def test_a_mistyped_year_is_named_before_every_fills_the_gap(file):
    stamps = [f"{2204 if k == 3 else 2024}-03-01 10:0{k}" for k in range(8)]
    with pytest.raises(ReadError, match=r"line 5: 2204-03-01 10:03:00 .* limit"):
        read(file("time,y\n" + "".join(f"{stamp},1\n" for stamp in stamps)), every="min")


def test_a_wide_table_is_read_and_one_beyond_the_limit_is_refused(file):
    values = np.random.default_rng(0).normal(size=(6, 3000)).round(3)
    frame = pd.DataFrame(values, DAYS).add_prefix("s")
    assert read(file(frame.to_csv())).to_numpy().tolist() == values.tolist()
    with pytest.raises(ReadError, match=r"line 1: .* limit of 100,000"):
        read(file("1," * 100_001 + "\n"))
