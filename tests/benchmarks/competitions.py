"""`tsnotes.forecast` beside its rivals on M1, M3 and Tourism, each on one core.

With ``--record``, the rivals' scores are written for the field test's page to read.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import tsnotes
from tests.benchmarks import rivals
from tests.benchmarks.measure import race, scored, speedup, update
from tsnotes.studies.models.field_test import measures

PEERS = []
RECORD = Path(measures.__file__).with_name("rivals.csv")
results = []


def statsforecast(model, data):
    series, level = [y.tolist() for y in data.train.values()], round(100 * measures.LEVEL)
    task = {
        "model": model,
        "series": series,
        "period": data.period,
        "steps": data.steps,
        "level": level,
    }
    found = rivals.ask("statsforecast", "competition", task)
    return np.array(found["bands"]).swapaxes(0, 1), found["seconds"], found["version"]


def ours(data):
    def call():
        tables.append(tsnotes.forecast(data.train, data.steps, data.period, measures.LEVEL))

    tables = []
    with threadpool_limits(1):
        (seconds,) = race(call, rounds=1)
    bands = tables[-1][["forecast", "lower", "upper"]].to_numpy().T.reshape(3, -1, data.steps)
    return bands, seconds, f"tsnotes {tsnotes.__version__}"


def result(collection, model, data, bands, seconds, about):
    means = measures.scores(data, *bands).mean(skipna=False).round(4).to_dict()
    head = {"collection": collection, "model": model, "series": len(data.train)}
    return head | means | {"seconds": round(seconds, 2), "version": about}


def rows():
    six = measures.collections()
    for name, data in (six | measures.others()).items():
        ets, theta = (statsforecast(model, data) for model in ("AutoETS", "AutoTheta"))
        runs = {"tsnotes": ours(data), "AutoETS": ets, "AutoTheta": theta}
        runs["mean of AutoETS and AutoTheta"] = (ets[0] + theta[0]) / 2, ets[1] + theta[1], ets[2]
        errors = {model: measures.scores(data, run[0][0])["MASE"] for model, run in runs.items()}
        for model, run in runs.items():
            paired = {"standard error of gap": round((errors[model] - errors["tsnotes"]).sem(), 4)}
            results.append(result(name, model, data, *run) | paired)
    table = pd.DataFrame(results).set_index(["model", "collection"])
    for name in ("M3", "Tourism"):
        sums = table[table.index.get_level_values(1).str.startswith(name)].groupby("model").sum()
        task = f"All {sums.loc['tsnotes', 'series']:,} series of {name}, with intervals"
        yield speedup(task, "AutoETS", *sums.loc[["tsnotes", "AutoETS"], "seconds"], 10)
    errors = table["MASE"].unstack()[list(six)]
    ratio = 100 * (errors.loc["tsnotes"] / errors.loc[["AutoETS", "AutoTheta"]].min()).mean()
    scale = "% of the better of AutoETS and AutoTheta"
    yield scored("MASE on six collections", ratio, scale, at_most=95.4)


def record():
    update(RECORD, results, ["collection", "model"])
