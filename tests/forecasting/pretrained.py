"""`make pretrained`: a real Chronos model joins in. These tests need torch and the model hub."""

import numpy as np
import pandas as pd
import pytest
import torch
from chronos import BaseChronosPipeline
from numpy.testing import assert_allclose

import tsnotes
from tsnotes.commands.main import main

TINY, LARGE = "amazon/chronos-bolt-tiny", "amazon/chronos-2"
LEVELS, COLUMNS = [0.1, 0.5, 0.9], ["q0.1", "q0.5", "q0.9"]


@pytest.fixture(scope="module")
def shop():
    rng, days = np.random.default_rng(0), pd.date_range("2024-01-01", periods=207, name="day")
    offer, sky = rng.random(207) < 0.3, rng.choice(["sun", "rain"], 207)
    sales = 100 + 5 * days.day_of_week + 60 * offer - 20 * (sky == "rain") + rng.normal(size=207)
    return pd.DataFrame({"sales": sales, "offer": offer, "sky": sky}, days)


def test_it_is_averaged_evenly_with_our_forecast():
    y = 100 + np.random.default_rng(0).normal(size=80).cumsum()
    pipeline = BaseChronosPipeline.from_pretrained(TINY)
    theirs = pipeline.predict_quantiles(torch.tensor(y), 6, LEVELS)[0][0].numpy()
    ours, both = (tsnotes.forecast(y, 6, quantiles=LEVELS, pretrained=m) for m in (None, TINY))
    assert_allclose(both[COLUMNS], (ours[COLUMNS] + theirs) / 2, rtol=1e-5)
    assert "chronos-bolt-tiny" in both["method"].iloc[0]


@pytest.mark.parametrize("name", [TINY, LARGE])
def test_it_is_told_of_the_inputs(shop, name):
    future = shop[200:][["offer", "sky"]]
    found = tsnotes.forecast(shop[:200], 7, future=future, holidays="US", pretrained=name)
    assert future["offer"].nunique() == 2
    assert_allclose(found["forecast"], shop["sales"][200:], atol=8)


@pytest.mark.parametrize("name", [TINY, LARGE])
def test_a_large_level_keeps_its_changes(shop, name):
    table = shop[["sales", "offer"]] / 10 + 1e9
    ahead = tsnotes.forecast(table[:200], 7, future=table[200:][["offer"]], pretrained=name)
    assert_allclose(ahead["forecast"] - 1e9, shop["sales"][200:] / 10, atol=2)


def test_limits_gaps_and_poor_series_are_treated_as_ever():
    share = 100 / (1 + np.exp(-np.arange(40) / 5))
    share[[10, 30]] = np.nan
    data = {"share": share, "short": [1, 2], "flat": [7] * 20, "empty": [np.nan]}
    found = tsnotes.forecast(data, 60, quantiles=[0.001, 0.999], limits=(0, 100), pretrained=TINY)
    bands = found.drop("empty")[["q0.001", "lower", "forecast", "upper", "q0.999"]]
    assert (np.diff(bands, prepend=0, append=100) >= 0).all()
    assert (bands.loc["flat"] == 7).all(axis=None)


def test_a_folder_a_saved_model_and_the_command_agree(shop, tmp_path):
    BaseChronosPipeline.from_pretrained(TINY).model.save_pretrained(tmp_path / "tiny")
    expected = tsnotes.forecast(shop["sales"], 3, pretrained=TINY)["forecast"]
    model = tsnotes.AutoForecaster(3, pretrained=tmp_path / "tiny").fit(shop["sales"])
    tsnotes.save(model, tmp_path / "model")
    assert_allclose(tsnotes.load(tmp_path / "model").forecast()["forecast"], expected)
    shop["sales"].to_csv(source := tmp_path / "sales.csv")
    options = ["--steps", "3", "--pretrained", TINY, "--out", str(tmp_path / "out")]
    assert not main(["forecast", str(source), *options])
    assert_allclose(pd.read_csv(tmp_path / "out" / "forecast.csv")["forecast"], expected, rtol=1e-5)


def test_a_folder_without_a_model_is_refused(tmp_path):
    with pytest.raises(ValueError, match="cannot be loaded"):
        tsnotes.forecast(np.arange(20.0), 2, pretrained=tmp_path)
