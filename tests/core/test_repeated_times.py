"""The manual's table of what each method does with a time that comes twice, or too early."""

import numpy as np
import pandas as pd
import pytest

from tests.methods import FORECASTERS, ONLINE
from tsnotes import forecast
from tsnotes.predictor import SeasonalPredictor

LENIENT = "AnomalyDetector", "FaultMonitor", "ImmuneDetector", "RegularityTracker"


def repeated(data):
    return data.set_axis(data.index.delete(100).insert(100, data.index[99]))


@pytest.mark.parametrize("case", ONLINE, ids=str)
def test_online_methods(case):
    data, method = case.recipe.data(), case.new()
    assert len(method.run(repeated(data))) == len(data)
    if case.cls.__name__ in LENIENT:
        assert len(method.run(data[:5])) == 5
    else:
        with pytest.raises(ValueError, match="goes back"):
            method.run(data[:5])


@pytest.mark.parametrize("case", FORECASTERS, ids=str)
def test_forecasters(case):
    data = repeated(case.recipe.data())
    assert len(case.fitted(data).one_step(data, case.inputs(data))) == len(data)


def test_the_seasonal_methods_learn_a_time_once():
    hours = pd.date_range("2024", periods=200, freq="h")
    y = pd.Series(np.random.default_rng(0).normal(size=200), hours)
    twice, models = pd.concat([y[:100], y[99:]]), [SeasonalPredictor(), SeasonalPredictor()]
    assert models[0].run(twice)[-100:].equals(models[1].run(y)[-100:])
    assert forecast({"y": twice[::-1]}, 2)["forecast"].equals(forecast({"y": y}, 2)["forecast"])
    with pytest.raises(ValueError, match="two rows"):
        forecast(twice, 2)
