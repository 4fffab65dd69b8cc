"""These count a kernel's copies or plant errors and scores, so a redesign may replace them."""

import numpy as np
import pandas as pd
import pytest

from tsnotes.predictor import FilterPredictor
from tsnotes.predictor.filter import _learn
from tsnotes.predictor.scoring import _verdict, compare


def test_reordered_sums_are_compiled_once(walks):
    # Two copies could round differently, and a stream would then differ from its batch.
    frozen = walks.to_numpy().copy()
    frozen.flags.writeable = False
    for data in (frozen, frozen.copy(), walks):
        FilterPredictor().run(data)
    assert len(_learn.signatures) == 1


@pytest.mark.slow
def test_equal_forecasts_are_rarely_told_apart_when_volatility_clusters():
    rng = np.random.default_rng(0)
    size = np.repeat(rng.lognormal(0, 0.5, (100, 2, 100)), 10, axis=2)
    results = [compare(*pair) for pair in rng.normal(size=size.shape) * size]
    assert np.mean([result["p"] < 0.05 for result in results]) <= 0.1
    assert np.mean([result["ci_low"] < 1 < result["ci_high"] for result in results]) >= 0.9


def test_a_win_needs_both_the_test_and_the_interval():
    rows = pd.MultiIndex.from_product([["x"], ["filter", "tracking"]], names=["series", "method"])
    scores = pd.DataFrame({"p": 0.001, "ratio": 0.8, "ci_low": 0.7, "ci_high": [1.1, 0.9]}, rows)
    assert "filter cannot be told" in _verdict(scores, log=True)
    assert "predictor beats" in _verdict(scores, log=True)
