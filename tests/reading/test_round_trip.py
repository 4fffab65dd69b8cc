import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tsnotes import read
from tsnotes.reading import ReadError, ReadWarning, suspect_rows

DATES = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%m/%d/%Y",
    "%d/%m/%y",
    "%Y%m%d",
    "%d-%b-%Y",
    "%B %d, %Y",
    "%a, %d %b %Y",
]
TIMES = ["", " %H:%M", " %H:%M:%S", " %I:%M %p", "|%H:%M"]
NAMES = {
    "utf-8": "żółć",
    "utf-16": "цена 2",
    "cp1250": "wartość",
    "cp1251": "курс",
    "utf-8-sig": "a b",
}


@settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
@pytest.mark.filterwarnings("ignore::tsnotes.reading.ReadWarning")
@pytest.mark.slow
def test_random_tables_in_random_dialects(file, data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    rng, time, encoding = np.random.default_rng(pick(*range(50))), pick(*TIMES), pick(*NAMES)
    index = pd.date_range("2021-03-05", periods=30, freq="25h" if time else "D")
    values = (rng.normal(size=(30, pick(1, 2, 3))) * pick(1, 1e4)).round(2)
    values[1:][rng.random(values[1:].shape) < 0.1] = np.nan
    (decimal, group), missing = (
        pick((".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")),
        pick("", "NA", ".", "-"),
    )
    marks, pattern = str.maketrans({".": decimal, ",": group}), pick(*DATES) + time
    rows = [
        [
            *stamp.strftime(pattern).split("|"),
            *(missing if np.isnan(v) else f"{v:,.2f}".translate(marks) for v in row),
        ]
        for stamp, row in zip(index, values, strict=True)
    ][:: pick(1, -1)]
    names, headed = [NAMES[encoding], "b", "e"][: values.shape[1]], pick(True, False)
    head = [
        *pick([], [["Report of 2021"], []]),
        ["date", *["time"] * ("|" in time), *names],
    ] * headed
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=pick(*",;\t|"), lineterminator=pick("\n", "\r\n"), quoting=pick(0, 1)
    )
    writer.writerows([*head, *rows[:9], *pick([], [[]]), *rows[9:], *pick([], [["Source: us"]])])
    frame = read(file(text.getvalue(), encoding=encoding))
    assert list(frame.index) == list(index)
    assert_allclose(frame, values)
    assert not headed or list(frame) == names


def table(start, days, level):
    return "d,v\n" + "".join(f"{d:%Y-%m-%d},{level}\n" for d in pd.date_range(start, periods=days))


def test_files_that_continue_a_series_join_end_to_end(file):
    paths = [
        file(table(f"{y}-01-01", 9, y + k), f"{n}{y}.csv")
        for y in (2021, 2020)
        for k, n in enumerate("ab")
    ]
    assert read(paths[0], paths[2])["v"].tolist() == [2020] * 9 + [2021] * 9
    both = read(paths)
    assert both.shape == (18, 2)
    assert (both.diff(axis=1).iloc[:, 1] == 1).all()


def test_different_series_join_side_by_side(file):
    paths = [
        file(table("2020-01-01", 30, 1), "gold.csv"),
        file(table("2020-01-11", 30, 2), "oil.csv"),
    ]
    assert read(paths).count().to_dict() == {"gold": 30, "oil": 30}
    with (
        pytest.raises(ReadError, match="different values for 2020-01-11"),
        pytest.warns(ReadWarning),
    ):
        read(paths, join="rows")


def test_suspect_rows():
    rng = np.random.default_rng(0)
    close = 0.85 + rng.normal(0, 1e-4, 3000).cumsum()
    bars = pd.DataFrame({"open": close, "high": close + 1e-4, "low": close - 1e-4, "close": close})
    bars.loc[50, "high"], bars.loc[90, "low"], bars.loc[1000:, "close"] = 1965.0001, -0.0001, 0
    assert list(suspect_rows(bars).index) == [50, 90, *range(1000, 3000)]
    assert list(suspect_rows(bars["close"]).index) == list(range(1000, 3000))
    assert len(suspect_rows(bars[1000:])) == 2000
    honest = {"heat": 15 * np.sin(np.arange(3000) / 90), "rain": rng.exponential(size=3000).round()}
    assert suspect_rows(pd.DataFrame(honest)).empty
