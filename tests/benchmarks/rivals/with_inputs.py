"""Run in statsforecast's own environment: one model, on series with inputs, given as JSON."""

import json
import sys
import time
import warnings

import numpy as np
from statsforecast.models import MSTL, AutoARIMA, AutoETS

warnings.simplefilter("ignore")
task = json.load(sys.stdin)
periods, steps = task["periods"], task["steps"]


def forecast(y, x):
    """ARIMA is too slow for long seasons and many inputs, so MSTL and a regression come first."""
    if task["model"] == "ETS":
        return bands(AutoETS(periods[0]) if len(periods) == 1 else MSTL(periods), y)
    model = AutoARIMA(approximation=True, max_p=3, max_q=2)
    if periods == [1]:
        return bands(model, y, **{"X": x[: len(y)], "X_future": x[len(y) :]} if x.size else {})
    effect = np.zeros(len(x))
    if x.size:  # from the changes over a week, in which level and season cancel
        week = periods[-1]
        changes = x[week : len(y)] - x[: len(y) - week]
        effect = x @ np.linalg.lstsq(changes, y[week:] - y[:-week])[0]
    return bands(MSTL(periods, model), y - effect[: len(y)]) + effect[len(y) :]


def bands(model, y, **inputs):
    found = model.forecast(y, steps, level=[80], **inputs)
    return np.array([found["mean"], found["hi-80"]])


start = time.perf_counter()
found = [forecast(np.array(one["y"]), np.array(one["x"])).tolist() for one in task["series"]]
json.dump({"bands": found, "seconds": time.perf_counter() - start}, sys.stdout)
