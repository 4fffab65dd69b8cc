"""A file and a DataFrame give the same series, and neither is misread in silence."""

import io
import unicodedata

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tests.commands.conftest import run as run
from tsnotes import AutoForecaster, forecast, read
from tsnotes.reading import ReadError, ReadWarning

DAYS = pd.date_range("2024-01-01", periods=60)
WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "json": lambda table, path: table.to_json(path, orient="records", date_format="iso"),
    "jsonl": lambda table, path: table.to_json(
        path, orient="records", date_format="iso", lines=True
    ),
    "xlsx": lambda table, path: table.to_excel(path, index=False),
    "parquet": lambda table, path: table.to_parquet(path),
}
KEYS = {
    "branch": [1, 2, 3],
    "store": [10, 20],
    "town": ["Leeds", "Łódź", "York"],
    "item": ["a", "A"],
    "unique_id": ["H1", "H2"],
}
# Forecasts depend a little on the order of the series' names. These sort alike as tuples and text.
LAYOUTS = [["branch", "store"], ["town", "store"], ["town", "item"], *([title] for title in KEYS)]


@pytest.fixture
def saved(tmp_path):
    def save(table, name="table.csv"):
        WRITERS[name.rpartition(".")[2]](table, tmp_path / name)
        return tmp_path / name

    return save


def long(times=DAYS, seed=0, **keys):
    index = pd.MultiIndex.from_product([times, *keys.values()], names=["date", *keys])
    levels = np.resize(50 * np.arange(1, len(index) // len(times) + 1), len(index))
    return index.to_frame(index=False).assign(sales=np.random.default_rng(seed).poisson(levels))


def printed(run, *arguments):
    status, out, error = run("forecast", *arguments)
    assert status == 0, error
    return pd.read_csv(io.StringIO(out), dtype={"series": str}, parse_dates=["time"])


def by_name(ahead):
    """The forecasts by the set of each series' keys, as text, and by time."""
    rows = ahead.reset_index()
    words = (name if isinstance(name, tuple) else str(name).split() for name in rows["series"])
    names = [" ".join(sorted(map(str, name))) for name in words]
    return rows.assign(series=names).set_index(["series", "time"])["forecast"].sort_index()


@st.composite
def tables(draw):
    titles = draw(st.sampled_from(LAYOUTS))
    pace, count = draw(st.sampled_from(["D", "h", "MS"])), draw(st.integers(14, 24))
    times, seed = pd.date_range("2021-03-01", periods=count, freq=pace), draw(st.integers(0, 99))
    table = long(times, seed, **{title: KEYS[title] for title in titles})
    table["sales"] /= draw(st.sampled_from([1, 4]))
    table = table.sample(frac=draw(st.sampled_from([1, 0.95])), random_state=seed)
    table = table.sort_index() if draw(st.booleans()) else table
    blocks = draw(st.permutations([["date"], titles, ["sales"]]))
    return table[[title for block in blocks for title in block]].reset_index(drop=True), titles


@settings(
    max_examples=6,
    phases=[Phase.generate],
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(tables())
def test_every_format_gives_the_same_series_and_forecast(run, saved, example):
    table, titles = example
    names = table[titles].astype(str).apply(lambda key: " ".join(sorted(key)), axis=1)
    wide = table.assign(series=names).pivot(index="date", columns="series", values="sales")
    expected = by_name(forecast(table, 2, zeros=False))
    for kind in WRITERS:
        frame = read(path := saved(table, f"table.{kind}"))
        ordered = frame.rename(columns=lambda name: " ".join(sorted(name.split())))
        assert (sorted(ordered), list(ordered.index)) == (list(wide), list(wide.index))
        assert_array_equal(ordered[wide.columns], wide)
        command = printed(run, path, "--steps", 2, "--no-zeros")
        for ahead in map(by_name, (forecast(frame, 2, zeros=False), command)):
            assert list(ahead.index) == list(expected.index)
            assert_allclose(ahead, expected, rtol=1e-5)


def test_a_quantity_is_no_key(saved):
    rng = np.random.default_rng(0)
    lines = pd.DataFrame({"date": DAYS.repeat(5), "units": rng.integers(1, 30, 300)})
    with pytest.raises(ReadError, match="transactions"):
        read(saved(lines.assign(paid=2.5 * lines["units"])))


def test_a_short_series_beside_a_long_one_is_a_series(saved):
    table = long(shop=["old", "new"]).query("shop == 'old' or date > '2024-02-20'")
    assert list(read(saved(table))) == ["old", "new"]
    assert list(forecast(table, 1).index.unique("series")) == ["old", "new"]


def test_steps_are_the_time_of_a_dataframe_too():
    table = long(pd.RangeIndex(5, 25), shop=["a", "b"]).rename(columns={"date": "step"})
    assert list(forecast(table, 1).index) == [("a", 25), ("b", 25)]


@pytest.mark.parametrize("later", ["LÓDZ", "Lódz.", unicodedata.normalize("NFD", "Lódz")])
def test_a_key_spelled_two_ways_is_one_series(saved, later):
    table = long(town=["Lódz", "York"])
    expected = forecast(table, 1)
    table.loc[(table["town"] == "Lódz") & (table["date"] > DAYS[30]), "town"] = later
    for files in ([saved(table)], [saved(table[:62], "1.csv"), saved(table[62:], "2.csv")]):
        with pytest.warns(ReadWarning, match="as 'Lódz'"):
            assert read(files).count().to_dict() == {"Lódz": 60, "York": 60}
    with pytest.warns(UserWarning, match="as 'Lódz'"):
        assert forecast(table, 1).equals(expected)


def test_the_future_may_spell_a_key_otherwise(run, saved):
    table = long(town=["Leeds", "York"]).assign(offer=np.arange(120) % 7 == 0)
    past, future = table[:-2], table[-2:].drop(columns="sales")
    expected = forecast(past, 1, future=future)
    future = future.replace({"Leeds": "LEEDS"})
    assert forecast(past, 1, future=future).equals(expected)
    ahead = printed(run, saved(past), "--steps", 1, "--future", saved(future, "future.csv"))
    assert_allclose(ahead["forecast"], expected["forecast"], rtol=1e-5)


def test_alike_keys_that_overlap_are_two_series(saved):
    table = long(tag=["a", "A", "b"]).rename(columns={"sales": "value"})
    assert list(read(saved(table))) == ["a", "A", "b"]
    table["date"] += pd.to_timedelta(table.index % 3, "min")
    assert list(read(saved(table))) == ["a", "A", "b"]


def test_a_sum_with_a_blank_in_it_is_unknown(saved):
    table = pd.DataFrame({"date": DAYS[:28], "sales": 20.0, "closed": 20.0})
    table.loc[9:13, "sales"] = table.loc[6::7, "closed"] = np.nan
    with pytest.warns(ReadWarning, match="unknown .* 2024-01-08|closed has blanks in every"):
        weeks = read(saved(table), every="W", duplicates="sum")
    assert_array_equal(weeks.T, [[140, np.nan, 140, 140], [120] * 4])


@pytest.mark.parametrize("flag", ["--inputs", "--future"])
def test_an_input_may_mix_digits_and_letters(run, saved, flag):
    table = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=200)})
    table["feast"] = np.where(table.index % 18 == 0, "a", "0")
    table["sales"] = np.random.default_rng(0).poisson(np.where(table["feast"] == "a", 300, 100))
    past, future = table[:-2], table[-2:].drop(columns="sales")
    expected = AutoForecaster(2).fit(past, ["feast"]).forecast(future)["forecast"]
    assert_allclose(expected, [300, 100], rtol=0.1)
    given = {"--inputs": (pd.concat([past, future]), "feast")}
    data, value = given.get(flag, (past, saved(future, "future.csv")))
    ahead = printed(run, saved(data), "--steps", 2, flag, value)
    assert_allclose(ahead["forecast"], expected, rtol=1e-5)


@pytest.mark.parametrize("title", ["branch", "unique_id"])
def test_an_empty_key_is_named(run, saved, title):
    table = long(**{title: ["a", "b"]}).assign(**{title: np.nan})
    cause = f"The column '{title}' is empty"
    with pytest.raises(ReadError, match=cause):
        read(saved(table))
    with pytest.raises(ValueError, match=cause):
        forecast(table, 1)
    assert cause in run("forecast", saved(table), "--steps", 1)[2]


def log(tags, readings):
    """Each tag is read once a minute, at a time of its own."""
    rows = np.arange(tags * readings)
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(rows * (60_000 // tags), "ms")
    values = np.random.default_rng(0).normal(size=len(rows)).round(2)
    return pd.DataFrame({"time": times, "tag": [f"T{k % tags}" for k in rows], "value": values})


def test_tags_with_their_own_times_have_their_events(run, saved):
    table = log(4, 400)
    table.loc[4 * 300 + 1, "value"] = 50
    status, out, _ = run("detect", saved(table.query("tag != 'T2' or index < 4 * 200")))
    assert status == 0
    assert [line.split()[2:4] for line in out.splitlines()] == [["T2", "silent"], ["T1", "spike"]]


def test_a_sparse_log_is_not_spread(run, saved):
    path = saved(log(5000, 5))
    with pytest.raises(ReadError, match=r"5,000 series .* limit is 100,000,000.*--every"):
        read(path)
    assert run("detect", path, "--column", "T7")[0] == 0
    assert len(printed(run, path, "--steps", 1, "--column", "T7")) == 1
    assert read(path, every="min", duplicates="mean").shape == (5, 5000)
