"""Run in statsforecast's own environment: one model, on series given as JSON on standard input."""

import json
import platform
import sys
import time
import warnings
from importlib.metadata import version

import numpy as np
from statsforecast import models

warnings.simplefilter("ignore")
task = json.load(sys.stdin)
series = [np.array(y) for y in task["series"]]


def forecast(y):
    model = getattr(models, task["model"])(season_length=task["period"])
    found = model.forecast(y, task["steps"], level=[task["level"]])
    return [found[key].tolist() for key in ("mean", f"lo-{task['level']}", f"hi-{task['level']}")]


forecast(series[0])  # anything that is done once is not timed
start = time.perf_counter()
bands = [forecast(y) for y in series]
seconds = time.perf_counter() - start
about = f"statsforecast {version('statsforecast')} on Python {platform.python_version()}"
json.dump({"bands": bands, "seconds": seconds, "version": about}, sys.stdout)
