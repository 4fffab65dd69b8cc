"""`RegularityTracker` beside river's classifiers on the rain data, each on one core.

A rival runs once at its defaults, on the day's readings. It runs again with the settings that do
best on these very days, where it may also take yesterday's row, as ours does. With ``--record``,
the scores are written for the field test's page to read.
"""

import numpy as np
import pandas as pd

from tests.benchmarks import rivals
from tests.benchmarks.measure import grid, machine, race, speedup
from tsnotes import datasets
from tsnotes.regularities import RegularityTracker, discretise
from tsnotes.studies.regularities.field_test import study

PEERS = []
GRIDS = {
    "logistic regression": grid(rate=[0.003, 0.01, 0.03, 0.1, 0.3], bias=[0.003, 0.01, 0.03, 0.1]),
    "adaptive Hoeffding tree": grid(
        grace_period=[50, 200], delta=[1e-7, 0.01], leaf_prediction=["mc", "nba"]
    ),
    "adaptive forest": grid(
        n_models=[10, 30], max_features=["sqrt", 0.6], leaf_prediction=["mc", "nba"]
    ),
}
results = []


def tried(weather, model, options):
    rows = np.hstack([weather.drop(columns="rain"), weather.shift().fillna(0)])
    task = {"rows": rows.tolist(), "targets": weather["rain"].tolist(), "options": options}
    found = rivals.ask("river", "rain", task | {"model": model})
    return [study.scores(weather["rain"], np.array(one)) for one in found["chances"]], found


def note(model, scores, seconds, about):
    rounded = {name: round(value, 4) for name, value in scores.items()}
    results.append({"model": model} | rounded | {"seconds": round(seconds, 2), "settings": about})


def rows():
    weather = datasets.rain()
    readings = weather.drop(columns="rain")
    symbols = discretise(readings, symbols=10).assign(rain=weather["rain"])
    ours, alone = race(
        lambda: study.chances(weather),
        lambda: RegularityTracker("rain", 1, known=list(readings), vote=True).run(symbols),
    )
    note("RegularityTracker", study.scores(weather["rain"], study.chances(weather)), ours, "vote")
    for model, settings in GRIDS.items():
        options = grid(model=settings, inputs=[8, 17])
        trials, _ = tried(weather, model, options)
        best = options[np.argmax([one["accuracy"] for one in trials])]
        for title, chosen in {model: {"model": {}, "inputs": 8}, f"{model}, tuned": best}.items():
            (scores,), found = tried(weather, model, [chosen])
            note(f"river's {title}", scores, found["seconds"], f"{found['version']}: {chosen}")
            if title == "adaptive forest":
                peer, theirs = f"river's {title}", found["seconds"]
                yield speedup("`RegularityTracker.run`, with a vote", peer, alone, theirs, 30)
                yield speedup("The same, and `discretise`", peer, ours, theirs)


def record():
    table = pd.DataFrame(results).assign(machine=machine())
    table.to_csv(study.RECORD, index=False, lineterminator="\n")
