"""One rival's forecasts of the 24 hours from each of the `starts`, for each set of options."""

import json
import sys
import time
import warnings
from importlib.metadata import version

import numpy as np

warnings.simplefilter("ignore")
task = json.load(sys.stdin)
y, starts = task["series"], task["starts"]


def mstl(weeks, windows):
    from statsforecast.models import MSTL

    model, values = MSTL([24, 168], stl_kwargs=windows), np.array(y)
    return [
        model.forecast(values[max(t - 168 * weeks, 0) : t], 24)["mean"].tolist() for t in starts
    ]


def chronos(weeks):
    from chronos import BaseChronosPipeline

    model = BaseChronosPipeline.from_pretrained("amazon/chronos-2", device_map="cpu")
    pasts = [np.array(y[max(t - 168 * weeks, 0) : t], np.float32) for t in starts]
    levels = np.linspace(0.05, 0.95, 19).round(2).tolist()
    quantiles, _ = model.predict_quantiles(pasts, 24, quantile_levels=levels, batch_size=16)
    return [one[0].mean(-1).tolist() for one in quantiles]  # the mean suits a squared error


def holt_winters(**options):
    from river import time_series

    return follow(time_series.HoltWinters(**options))


def snarimax(rate, **options):
    from river import linear_model, optim, time_series

    regressor = linear_model.LinearRegression(optim.SGD(rate), intercept_lr=rate)
    return follow(time_series.SNARIMAX(regressor=regressor, **options))


def follow(model):
    done, found = 0, []
    for start in starts:
        for value in y[done:start]:
            model.learn_one(value)
        found.append(model.forecast(24))
        done = start
    return found


forecasts, begun = [], time.perf_counter()
for options in task["options"]:
    try:
        forecasts.append(globals()[task["model"]](**options))
    except OverflowError:  # it diverged
        forecasts.append([[float("nan")] * 24] * len(starts))
library = {"pretrained": "chronos-forecasting"}.get(task["library"], task["library"])
seconds, about = time.perf_counter() - begun, f"{library} {version(library)}"
json.dump({"forecasts": forecasts, "seconds": seconds, "version": about}, sys.stdout)
