"""How much one event in the past raises the loss: of `tsnotes.forecast`, and of its rivals.

All but the daily hires need CLONES, as in the `tasks` suite.
"""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks import entrants, rivals, tasks
from tests.benchmarks.measure import scored, update
from tsnotes.studies.models.field_test import events

PEERS = []
MODELS = tasks.OURS, tasks.CHRONOS, "usual value"
TARGETS = {"outage": 1.10, "boom": 1.15, "bulk order": 1.60, "step": 1.25}
SEEDS = range(10, 15)  # of the varied events; our defaults were chosen on others
results = []


def trials():
    """The two sealed tasks end at their first cut-off, so that their scored rows stay unseen."""
    parts = tasks.parts()
    tuning, sealed = parts["tuning"], parts.get("sealed", {})
    tables = {
        k: tuning[k].table for k in ("bikes_daily", "hospital", "orange_juice") if k in tuning
    }
    tables |= {k: next(sealed[k].rounds()).past for k in ("births", "chicago") if k in sealed}
    return {name: events.Trial.of(table) for name, table in tables.items()}


def growths(trial, entrant):
    """By the standard events, and as a geometric mean over the varied ones."""
    varied = [trial.growth(entrant, partial(events.varied, seed=seed)) for seed in SEEDS]
    return {
        "standard": trial.growth(entrant),
        "varied": np.exp(np.log(pd.DataFrame(varied)).mean()),
    }


def rows():
    with tempfile.TemporaryDirectory() as folder:
        pd.to_pickle(trials(), path := Path(folder, "trials"))
        lines = rivals.run("pretrained", "-m", "tests.benchmarks.events", path)
    results.extend(json.loads(line) for line in lines.splitlines())
    table = pd.DataFrame(results).query("events == 'standard'")
    means = np.exp(np.log(table[list(TARGETS)]).groupby(table["model"]).mean())
    for event, target in TARGETS.items():
        ours, theirs = 100 * means.loc[[tasks.OURS, tasks.CHRONOS], event]
        scale = f"% of the loss without it; {tasks.CHRONOS}: {theirs:.0f}"
        yield scored(f"Loss with a planted {event}", ours, scale, at_most=round(100 * target))


def record():
    update(tasks.RECORD.with_name("events.csv"), results, ["task", "model", "events"])


if __name__ == "__main__":
    for name, trial in pd.read_pickle(sys.argv[1]).items():
        for model in MODELS:
            for kind, growth in growths(trial, entrants.ENTRANTS[model]).items():
                head = {"task": name, "model": model, "events": kind}
                print(json.dumps(head | growth.round(3).to_dict()), flush=True)
