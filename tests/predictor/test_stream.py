"""What both predictors share."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tsnotes.predictor import FilterPredictor, TrackingPredictor


@pytest.fixture(params=[FilterPredictor, TrackingPredictor])
def new(request):
    return request.param


def test_forecast_is_the_next_output_and_learns_nothing(new, walks):
    model = new()
    model.run(walks[:-1])
    before = pickle.dumps(model)
    ahead = model.forecast(4)
    assert pickle.dumps(model) == before
    assert ahead.index.equals(pd.bdate_range(walks.index[-1], periods=4))
    assert_allclose(ahead.iloc[0], model.update(walks.iloc[-1]))


def test_forecast_continues_a_wave(new):
    wave = np.sin(np.arange(3010) / 3)
    model = new()
    model.run(wave[:3000])
    assert_allclose(model.forecast(10), wave[3000:], atol=0.01)


def test_rows_of_any_kind_agree(new, walks):
    expected = new().run(walks)
    for rows in (walks.to_numpy(), walks.to_numpy().copy(), walks.to_numpy().tolist()):
        model = new()
        assert_array_equal([model.update(row) for row in rows], expected)
    model = new()
    assert_array_equal([model.update(value) for value in walks["a"]], new().run(walks["a"]))


def test_dated_rows_date_the_forecast(new, walks):
    by_row, at_once = new(), new()
    for _, row in walks[:50].iterrows():
        by_row.update(row)
    at_once.run(walks[:50])
    assert by_row.forecast(6).equals(at_once.forecast(6))


def test_columns_are_matched_by_name(new, walks):
    model = new()
    model.run(walks[:100])
    with pytest.raises(ValueError, match="this stream has"):
        model.run(walks[100:].rename(columns={"a": "z"}))
    shuffled = model.run(walks[100:][["c", "a", "b"]])
    assert shuffled.equals(new().run(walks)[100:][["c", "a", "b"]])


def test_a_late_series_holds_up_no_other(new, walks):
    walks.iloc[:100, 1] = np.nan
    model = new()
    assert model.run(walks).isna().sum().tolist() == [model.depth, 100 + model.depth, model.depth]


def test_forecast_needs_data(new):
    model = new()
    with pytest.raises(ValueError, match="seen no data"):
        model.forecast()
    model.update(1.0)
    with pytest.raises(ValueError, match="fewer rows than its depth"):
        model.forecast()


def test_rows_that_were_already_learned_are_refused(new, walks):
    model = new()
    model.run(walks[:100])
    with pytest.raises(ValueError, match="goes back to 2020-05"):
        model.run(walks[90:])
    with pytest.raises(ValueError, match="time zone, or none"):
        model.run(walks[100:].tz_localize("UTC"))
    assert model.run(walks[100:]).equals(new().run(walks)[100:])


def test_chunks_in_two_zones_still_date_the_forecast(new, walks):
    hours = pd.date_range("2024-03-01", periods=400, freq="h", tz="UTC")
    model, hourly = new(), walks.set_axis(hours)
    model.run(hourly[:390])
    model.run(hourly[390:398].tz_convert("Asia/Tokyo"))
    assert list(model.forecast(2).index) == list(hours[398:])


def test_labels_that_cannot_be_continued_give_steps_ahead(new, walks):
    model = new()
    model.run(walks.set_axis([f"day {k}" for k in range(400)]))
    assert model.forecast(2).index.tolist() == [1, 2]
