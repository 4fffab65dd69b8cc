import numpy as np
import pandas as pd
import pytest

from tsnotes.studies.wavelets import timing
from tsnotes.wavelets import scorecard


def walk(rows, step=None):
    index = pd.date_range("2031-03-03", periods=rows, freq=step) if step else None
    return pd.Series(np.random.default_rng(0).normal(size=rows).cumsum(), index)


@pytest.mark.parametrize(
    ("rows", "step", "name", "slots", "unit"),
    [
        (9000, "min", "hour of the day", 24, "minutes"),
        (900, "min", "minute of the hour", 60, "minutes"),
        (900, "h", "hour of the day", 24, "hours"),
        (4000, "h", "hour of the week", 168, "hours"),
        (900, "B", "day of the week", 5, "days"),
        (900, "W", "month of the year", 12, "weeks"),
        (200, "MS", "month of the year", 12, "rows"),
        (200, "YS", "whole series", 1, "rows"),
        (900, None, "whole series", 1, "rows"),
    ],
)
def test_the_clock_suits_the_step_and_the_length(rows, step, name, slots, unit):
    clock = timing.clock_of(walk(rows, step))
    assert (clock.name, len(set(clock.slots)), clock.unit) == (name, slots, unit)


def test_shorter_windows_replace_those_that_do_not_fit():
    assert timing.windows_to_score([walk(20_000)], 48) == [32, 48, 64, 128, 256, 512]
    assert timing.windows_to_score([walk(2000)], 32) == [4, 8, 16, 32, 64]


def test_the_windows_go_round_the_day_and_include_the_readers():
    sizes = timing.windows_round(timing.clock_of(walk(4000, "h")), 7, [32])
    assert sizes == sorted([7, *range(4, 25, 2)])


def test_what_can_be_scored_is_what_the_scorecard_takes():
    assert timing.can_score(walk(768), 32)
    scorecard(walk(768), window=32)
    for series in (walk(767), pd.Series(np.arange(-9.0, 999))):
        assert not timing.can_score(series, 32)
        with pytest.raises(ValueError, match=r"more data"):
            scorecard(series, window=32)
