"""What older libraries get wrong, and the declared lowest versions must not."""

import holidays
import numpy as np
import openpyxl
import pandas as pd
import xlsxwriter

from tsnotes import read


def test_padded_numbers_and_early_dates(tmp_path):
    lines = [f"1659-0{month}-01,00000000000000001{month}.75" for month in (1, 2, 3)]
    (tmp_path / "a.csv").write_text("\n".join(["time,y", *lines]))
    table = read(tmp_path / "a.csv")
    assert (table.index[0].year, table["y"].tolist()) == (1659, [11.75, 12.75, 13.75])


def test_parquet_is_exact_and_takes_an_offset(tmp_path):
    times = pd.date_range("2024", periods=500, tz="+05:30")
    values = np.random.default_rng(0).normal(size=500)
    pd.DataFrame({"time": times, "y": values}).to_parquet(tmp_path / "a.parquet")
    table = read(tmp_path / "a.parquet")
    assert (list(table.index), table["y"].tolist()) == (list(times), values.tolist())


def test_text_in_braces_is_no_formula(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"strings_to_formulas": False}) as book:
        book.add_worksheet().write(0, 0, "{=1}")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["A1"].data_type == "s"


def test_a_swedish_sunday_is_no_holiday():
    assert "2024-02-11" not in holidays.country_holidays("SE")
