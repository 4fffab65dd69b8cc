"""`tsnotes.forecast` beside Chronos-2, on the forecasting tasks, in turns and on one core.

Five tasks are in a wheel. The others need CLONES to name a folder of their sources.
"""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks import cloned_tasks, rivals
from tests.benchmarks.measure import scored, speedup, update
from tsnotes.studies.models.field_test import tasks as book

PEERS = []
RECORD = Path(book.__file__).with_name("tasks.csv")
OURS, BOTH, CHRONOS = "tsnotes", "tsnotes with Chronos-2", "Chronos-2"
FULLER = "Chronos-2, given all"  # slow, so it runs only where the headline comes from
results = []


def parts():
    """The tasks, by part and name."""
    if not (folder := os.environ.get("CLONES")):
        return {"tuning": book.live()}
    return {
        "tuning": book.live() | cloned_tasks.tuning(Path(folder)),
        "sealed": cloned_tasks.sealed(Path(folder)),
    }


def run(models, tasks, library=None):
    """A row for each entrant and task, from this environment or a `library`'s own."""
    with tempfile.TemporaryDirectory() as folder:
        pd.to_pickle(tasks, path := Path(folder, "tasks"))
        lines = rivals.run(library, "-m", "tests.benchmarks.entrants", path, *models)
    return [json.loads(line) for line in lines.splitlines()]


def rows():
    for part, tasks in parts().items():
        models = [OURS, CHRONOS, BOTH, *[FULLER] * (part == "sealed")]
        results.extend({"part": part} | row for row in run(models, tasks, "pretrained"))
    yield from judged(pd.DataFrame(results).query("part == 'tuning'"))


def judged(found):
    table = found.set_index(["model", "task"])
    errors = table[["MASE", "quantile loss"]]
    ratios = errors.div(errors.loc[CHRONOS], level="task")
    for measure in ("MASE", "quantile loss"):
        for model, target in ((OURS, 100), (BOTH, 95)):
            mean = 100 * np.exp(np.log(ratios.loc[model, measure]).mean())
            title = f"Mean {measure}{', with `pretrained`' if model == BOTH else ''}"
            yield per_cent(f"{title}, over {found['task'].nunique()} tasks", mean, at_most=target)
        worst = 100 * ratios.loc[OURS, measure].max()
        yield per_cent(f"The worst task's {measure}", worst, at_most=130)
    inside = 100 * table.loc[OURS, "inside"].mean()
    yield per_cent("Inside the 80% intervals", inside, "all values", at_least=76, at_most=84)
    ours, theirs = (table.loc[model, "seconds"].sum() for model in (OURS, CHRONOS))
    yield speedup("All the tuning tasks", CHRONOS, ours, theirs, 5)


def per_cent(task, value, against=f"{CHRONOS}'s", **target):
    return scored(task, value, f"% of {against}", **target)


def record():
    update(RECORD, results, ["task", "model"])
