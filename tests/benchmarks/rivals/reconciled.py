"""Run in hierarchicalforecast's environment: AutoETS on a hierarchy given as JSON, and MinT."""

import json
import sys
import warnings
from importlib.metadata import version

import numpy as np
from hierarchicalforecast.methods import MinTrace
from statsforecast.models import AutoETS

warnings.simplefilter("ignore")
task = json.load(sys.stdin)
matrix, series = np.array(task["matrix"]), np.array(task["series"])
runs = [AutoETS(task["period"]).forecast(y, task["steps"], fitted=True) for y in series]
means, fitted = (np.array([run[key] for run in runs]) for key in ("mean", "fitted"))
found = {"AutoETS, summed": matrix @ means[-matrix.shape[1] :], "AutoETS, direct": means}
for method in ("mint_shrink", "wls_var", "ols"):
    reconciled = MinTrace(method).fit_predict(
        matrix, means, y_insample=series, y_hat_insample=fitted
    )
    found[f"MinT, {method}"] = reconciled["mean"]
about = f"hierarchicalforecast {version('hierarchicalforecast')}"
json.dump({"forecasts": {k: v.tolist() for k, v in found.items()}, "version": about}, sys.stdout)
