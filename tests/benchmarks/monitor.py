"""`FaultMonitor`'s speed and accuracy. SKAB, BATADAL and the servers need CLONES.

With ``--record``, the tallies on those are written for the field test's page to read.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks import plants, servers
from tests.benchmarks.measure import (
    Accuracy,
    Row,
    duration,
    machine,
    megabytes,
    peak_bytes,
    race,
    speedup,
)
from tsnotes import datasets
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test import benchmarks, study
from tsnotes.studies.immune.field_test.rivals import Chart

PEERS = ["scikit-learn"]
tallies, server_tallies = [], []


def dynamic_pca(healthy):
    """Its scorer, after one fit: with no folds, and no rule for frozen sensors."""
    chart = Chart(0.9, lags=2)
    model = chart._learn(np.concatenate([chart._windows(run) for run in healthy]))
    return lambda run: chart._statistics(chart._windows(run), model)


def speed():
    def whole(data):
        return lambda: FaultMonitor().fit(data[:2000]).run(data[2000:])

    small, large = (study.rig(12_000, sensors=sensors) for sensors in (100, 1000))
    few, many, theirs = race(
        whole(small), whole(large), lambda: dynamic_pca([large[:2000]])(large[2000:]), rounds=2
    )
    task = "1,000 sensors: fit to 2,000 rows, and run on 10,000"
    yield speedup(task, "dynamic PCA", many, theirs, 1)
    yield Row(task, duration(many), f"100 sensors: {duration(few)}", many / few, None, 30)
    peak = peak_bytes(whole(large))
    yield Row("The same, memory", megabytes(peak), "1,000 MB", peak / 1e9, None, 1)
    plant = datasets.tennessee_eastman()
    monitor, scorer = FaultMonitor().fit(plant.healthy), dynamic_pca(plant.healthy)
    for task, runs in (
        ("52 sensors: run on the 21 test runs", list(plant.test.values())),
        ("52 sensors: run on 100,000 rows", [plant.healthy[1].iloc[np.arange(100_000) % 960]]),
    ):
        times = race(
            lambda runs=runs: [monitor.restart().run(run) for run in runs],
            lambda runs=runs: [scorer(run) for run in runs],
        )
        yield speedup(task, "dynamic PCA", *times, 1)
    wide = study.rig(22_000, sensors=500)
    monitor, huge = FaultMonitor().fit(wide[:2000]), wide.iloc[np.arange(1_000_000) % len(wide)]
    peak = peak_bytes(lambda: monitor.run(huge))
    yield Row(
        "500 sensors, a million rows, memory", megabytes(peak), "1,000 MB", peak / 1e9, None, 2
    )


def accuracy():
    plant, tags = datasets.tennessee_eastman(), datasets.real_plant()
    found = study.detection(plant, study.ours(plant))["detected"][study.VISIBLE].mean()
    yield _share("Tennessee Eastman, 18 faults' rows, at 2% false alarms", found, 98.2)
    yield _share("The same, false alarms after 300 rows", study.short_lessons(plant).max(), None, 5)
    calm = study.before_the_freeze(tags, study.attended(tags)[0])
    yield _share("The real plant, attended hourly, in alarm", calm["alarm"].mean(), None, 10)
    alone = study.before_the_freeze(tags, study.attended(tags, every=None)[0])
    yield _share("The same, unattended", alone["alarm"].mean(), None, 10)
    if not (folder := os.environ.get("CLONES")):
        return
    folder = Path(folder).expanduser()
    water = {"BATADAL": "dataset04.csv", "BATADAL, sealed": "test_dataset.zip"}
    water = {name: plants.batadal(folder, file) for name, file in water.items()}
    for sets, measure, least, most, decimals in (
        ({"SKAB": plants.skab(folder)}, benchmarks.f1, 83, 20, None),
        (water, benchmarks.contest_score, 96, 2, 2),
    ):
        tallies.append(table := plants.compete(sets, measure, most / 100, decimals))
        name = next(iter(sets))
        totals = table.query("model == @benchmarks.OURS and set == @name").mean(numeric_only=True)
        yield _share(f"{name}, tuning data, its own measure", measure(totals), least)
        yield _share("The same, false alarms", benchmarks.false_alarms(totals), None, most)
    server_tallies.append(table := servers.compete(folder))
    for name, least in (("ASD", 50), ("SMD", 70)):
        totals = table.query("model == @benchmarks.OURS and set == @name").sum(numeric_only=True)
        yield _share(f"{name}, tuning servers, event F1", benchmarks.event_f1(totals), least)
        yield _share("The same, normal rows in alarm", benchmarks.false_alarms(totals), None, 3)


def _share(task, found, at_least=None, at_most=None):
    return Accuracy(task, f"{100 * found:.2f}", "out of 100", 100 * found, at_least, at_most)


def rows():
    yield from speed()
    yield from accuracy()


def record():
    for parts, path in ((tallies, benchmarks.RECORD), (server_tallies, benchmarks.SERVERS)):
        if parts:
            table = pd.concat(parts).round(4).assign(machine=machine())
            table.loc[table.duplicated(["set", "model"]).to_numpy(), ["settings", "machine"]] = ""
            table.to_csv(path, index=False, lineterminator="\n")
