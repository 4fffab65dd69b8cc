"""A pipe that is read as its lines arrive."""

import io

import numpy as np
import pandas as pd
import pytest

from tsnotes import read
from tsnotes.reading.following import follow
from tsnotes.reading.problems import ReadWarning
from tsnotes.reading.reader import Options


class Pipe(io.BufferedIOBase):
    """Gives a few lines at a time."""

    def __init__(self, text, lines):
        every = text.encode().splitlines(keepends=True)
        self.pieces = [b"".join(every[i : i + lines]) for i in range(0, len(every), lines)]

    def read1(self, size=-1):
        return self.pieces.pop(0) if self.pieces else b""


def metrics(rows, columns):
    values = np.random.default_rng(0).normal(50, 5, (rows, columns)).round(2)
    times = pd.date_range("2024-01-01", periods=rows, freq="D", name="time")
    return pd.DataFrame(values, times, [f"m{column}" for column in range(columns)])


def long_text(frame, key):
    return frame.rename_axis(columns=key).stack().rename("value").to_csv()


def followed(text, lines=1, patience=70):
    return pd.concat(follow(Pipe(text, lines), Options.checked(), patience))


@pytest.mark.parametrize(
    "write",
    [
        pd.DataFrame.to_csv,
        lambda frame: frame.to_csv(sep=";", decimal=",", date_format="%d/%m/%Y"),
        lambda frame: frame.reset_index().to_json(orient="records", lines=True, date_format="iso"),
    ],
)
def test_wide_lines_mean_what_they_do_in_a_file(write):
    text = write(metrics(78, 250))
    pd.testing.assert_frame_equal(followed(text), read(io.StringIO(text)), check_freq=False)


@pytest.mark.parametrize("key", ["tag", "host", "name"])
@pytest.mark.parametrize("lines", [100, 300])
def test_keys_are_found_though_the_sample_shows_few_of_them(key, lines):
    frame = metrics(9, 300)
    rows = followed(long_text(frame, key), lines).groupby(level=0).first()
    assert rows.to_dict() == frame.to_dict()


def test_a_long_pipe_whose_keys_are_evident_does_not_wait():
    pipe = Pipe(long_text(metrics(9, 100), "tag"), 101)
    next(follow(pipe, Options.checked(), 1))
    assert len(pipe.pieces) == 8


def test_a_bad_line_does_not_hide_the_keys():
    frame = metrics(9, 100)
    lines = long_text(frame, "host").splitlines(keepends=True)
    lines.insert(150, "2024-01-02,m1,4..2\n")
    with pytest.warns(ReadWarning, match="Skipped a line.*line 151"):
        rows = followed("".join(lines), 100)
    assert rows.groupby(level=0).first().to_dict() == frame.to_dict()


def test_a_word_that_recurred_in_early_lines_is_still_a_missing_value():
    frame = metrics(75, 250).astype(str)
    frame.iloc[[13, 14, 73], 5] = "broken"
    with pytest.warns(ReadWarning, match="broken"):
        assert followed(frame.to_csv())["m5"].isna().sum() == 3


def test_a_record_may_gain_a_field():
    lines = [f'{{"time": "2024-01-{day:02}", "a": {day}.5}}\n' for day in range(1, 20)]
    lines[15] = lines[15].replace("}", ', "b": 7}')
    rows = followed("".join(lines), patience=5)
    assert len(rows) == 19
    assert rows["b"].dropna().to_dict() == {pd.Timestamp("2024-01-16"): 7}
