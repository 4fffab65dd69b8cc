"""`tsnotes.forecast` beside its rivals on M3 and Tourism, each on one core.

With ``--record``, the rivals' scores are written for the field test's page to read.
"""

import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import tsnotes
from tests.benchmarks import rivals
from tests.benchmarks.measure import Row, machine, race, speedup
from tsnotes.evaluation import Naive
from tsnotes.statistical import Prophet
from tsnotes.studies.models.field_test import measures

PEERS = ["prophet"]
RECORD = Path(measures.__file__).with_name("rivals.csv")
results = []


def sampled(data):
    """The part of a collection that the slow rivals are given."""
    names = list(data.train)[:: measures.SAMPLE]
    train, test = ({name: part[name] for name in names} for part in (data.train, data.test))
    return data._replace(train=train, test=test)


def held_out(data):
    """The same contest inside the training parts, on which settings may be chosen."""
    return data._replace(
        train={name: y.iloc[: -data.steps] for name, y in data.train.items()},
        test={name: y.iloc[-data.steps :] for name, y in data.train.items()},
    )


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


def prophet(data):
    """With the kind of season that does better on the last rows of the training parts."""

    def run(part, mode):
        options = {"seasonality_mode": mode, "yearly_seasonality": part.period // 2}
        start, bands = time.perf_counter(), []
        for y in part.train.values():
            dates = pd.date_range("1950", periods=len(y), freq=f"{12 // part.period}MS")
            model = (Prophet(options=options) if len(y) >= 10 else Naive()).fit(y.set_axis(dates))
            bands.append(model.forecast_interval(part.steps, level=measures.LEVEL).to_numpy().T)
        return np.array(bands).swapaxes(0, 1), time.perf_counter() - start

    mode = "additive"
    if data.period > 1:
        trial = held_out(data)
        mode = min(
            ["additive", "multiplicative"],
            key=lambda mode: measures.scores(trial, run(trial, mode)[0][0])["MASE"].mean(),
        )
    return *run(data, mode), f"prophet {version('prophet')}"


def ours(data):
    def call():
        tables.append(tsnotes.forecast(data.train, data.steps, data.period, measures.LEVEL))

    tables = []
    with threadpool_limits(1):
        (seconds,) = race(call, rounds=1)
    bands = tables[-1][["forecast", "lower", "upper"]].to_numpy().T.reshape(3, -1, data.steps)
    return bands, seconds, f"tsnotes {tsnotes.__version__}"


def note(collection, model, data, bands, seconds, about):
    means = measures.scores(data, *bands).mean(skipna=False).round(4).to_dict()
    head = {"collection": collection, "model": model, "series": len(data.train)}
    results.append(head | means | {"seconds": round(seconds, 2), "version": about})


def rows():
    six = measures.collections()
    for name, data in (six | {"M3 other": tsnotes.datasets.competition("M3", "other")}).items():
        note(name, "tsnotes", data, *ours(data))
        note(name, "AutoETS", data, *(ets := statsforecast("AutoETS", data)))
        if name in six:
            note(name, "AutoTheta", data, *(theta := statsforecast("AutoTheta", data)))
            both = (ets[0] + theta[0]) / 2, ets[1] + theta[1], ets[2]
            note(name, "mean of AutoETS and AutoTheta", data, *both)
            sample = sampled(data)
            note(name, "AutoARIMA", sample, *statsforecast("AutoARIMA", sample))
            note(name, "Prophet", sample, *prophet(sample))
    table = pd.DataFrame(results).set_index(["model", "collection"])
    seconds = table["seconds"].unstack().filter(like="M3").sum(axis=1)
    task = "All 3,003 series of M3, with intervals"
    yield speedup(task, "AutoETS", seconds["tsnotes"], seconds["AutoETS"], 5)
    errors = table["MASE"].unstack()[list(six)]
    ratio = (errors.loc["tsnotes"] / errors.loc[["AutoETS", "AutoTheta"]].min()).mean()
    yield Row(
        "MASE on six collections, in per cent",
        f"{100 * ratio:.1f}",
        "the better of AutoETS and AutoTheta",
        100 * ratio,
        None,
        97,
    )


def record():
    pd.DataFrame(results).assign(machine=machine()).to_csv(RECORD, index=False, lineterminator="\n")
