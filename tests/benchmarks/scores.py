"""Slow scores that have no target: the fifth chapter's other rivals, and our ingredients.

They take over an hour. The tasks that are in no wheel need CLONES, as in the `tasks` suite.
"""

import io
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks import competitions, entrants, rivals, tasks
from tests.benchmarks.measure import update
from tsnotes.evaluation import Naive
from tsnotes.statistical import Prophet
from tsnotes.studies.models.contest import study as contest
from tsnotes.studies.models.field_test import lesser, measures

PEERS = []


def rows():
    return []


def record():
    others = [
        name for name in entrants.ENTRANTS if name not in (tasks.OURS, tasks.BOTH, tasks.CHRONOS)
    ]
    for part, some in tasks.parts().items():
        found = [{"part": part} | row for row in tasks.run(others, some)]
        update(tasks.RECORD, found, ["task", "model"])
    record_ingredients()
    record_race()
    for name, data in measures.collections().items():
        sample = sampled(data)
        found = [
            competitions.result(
                name, "AutoARIMA", sample, *competitions.statsforecast("AutoARIMA", sample)
            ),
            competitions.result(name, "Prophet", sample, *prophet(sample)),
        ]
        update(competitions.RECORD, found, ["collection", "model"])


def record_ingredients():
    tuning = tasks.parts()["tuning"].items()
    found = [{"task": name, **lesser.of_task(task).round(4)} for name, task in tuning]
    update(tasks.RECORD.with_name("ingredients.csv"), found, ["task"])


def record_race():
    errors = pd.read_csv(io.BytesIO(rivals.run("pretrained", "-m", "tests.benchmarks.race")))
    path = Path(contest.__file__).with_name("chronos.csv")
    errors.to_csv(path, index=False, lineterminator="\n")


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
