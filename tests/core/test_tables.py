import numpy as np
import pandas as pd
import pytest

from tsnotes.core import checks
from tsnotes.core.clock.future import future_index
from tsnotes.core.tables import as_row, as_series, as_table


@pytest.mark.parametrize(
    "data",
    [
        [1, None, 3],
        pd.Series([1, pd.NA, 3], dtype="Int64"),
        pd.Series(["1", None, "3"]),
        np.ma.masked_array([1, 99, 3], [0, 1, 0]),
        np.array([1, np.nan, 3], np.float32),
    ],
)
def test_every_spelling_of_missing_becomes_nan(data):
    np.testing.assert_array_equal(as_series(data), [1, np.nan, 3])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "table or series of numbers"),
        ("prices.csv", "table or series of numbers"),
        (3.0, "shape"),
        (np.ones((2, 2, 2)), "shape"),
        (pd.DataFrame(index=[1]), "shape"),
        ([[1, 2], [3]], "different lengths"),
        ([1 + 2j], "not a real number"),
        ([1, 1e200], r"1e\+200 in row 1"),
        (pd.DataFrame({"day": pd.to_datetime(["2020"]), "x": 1}), "column day.*make it the index"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), "two columns called 'x'"),
        (pd.Series([1, 2], pd.to_datetime(["2020", None])), "no date in row 1"),
    ],
)
def test_bad_data_is_explained(data, message):
    with pytest.raises(ValueError, match=message):
        as_table(data)


def test_one_series_is_required_where_one_is_meant(walks):
    with pytest.raises(ValueError, match=r"3 columns.*series\['c'\]"):
        as_series(walks)


def test_rows_keep_their_labels():
    assert as_row({"a": 1, "b": None}).columns.tolist() == ["a", "b"]
    assert as_row(2).flat


@pytest.mark.parametrize(
    ("past", "following"),
    [
        (["2024-01-02", "2024-01-03", "2024-01-05", "2024-01-11", "2024-01-12"], "2024-01-15"),
        (["2024-01-05", "2024-01-06", "2024-01-07"], "2024-01-08"),
        (["2024-01-31", "2024-02-29", "2024-03-31"], "2024-04-30"),
        (["2024-01-01 10:00", "2024-01-01 10:15"], "2024-01-01 10:30"),
    ],
)
def test_dates_are_continued(past, following):
    assert future_index(pd.to_datetime(past), 2)[0] == pd.Timestamp(following)


def test_other_indexes_are_continued():
    assert str(future_index(pd.period_range("2024-01", periods=3, freq="M"), 1)[0]) == "2024-04"
    assert future_index(pd.Index(["a", "b"]), 2).tolist() == [2, 3]


@pytest.mark.parametrize("value", [True, "1", None, np.nan, -0.1, 1.1])
def test_numbers_are_checked(value):
    with pytest.raises(ValueError, match="alpha must be a number from 0 to 1"):
        checks.number("alpha", value, 0, 1)
