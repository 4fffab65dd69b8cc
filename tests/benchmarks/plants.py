"""SKAB and BATADAL, read from their clones, and each model's tallies on them."""

import time
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.studies.immune.field_test import benchmarks, study
from tsnotes.studies.immune.field_test.rivals import FAMILIES, Chart

#: The organisers' tables: each attack's first hour, and its hours. The files' flags are incomplete.
ATTACKS = {
    "dataset04.csv": {
        "2016-09-13 23": 50,
        "2016-09-26 11": 24,
        "2016-10-09 09": 60,
        "2016-10-29 19": 94,
        "2016-11-26 17": 60,
        "2016-12-06 07": 94,
        "2016-12-14 15": 110,
    },
    "test_dataset.zip": {
        "2017-01-16 09": 70,
        "2017-01-30 08": 65,
        "2017-02-09 03": 31,
        "2017-02-12 01": 31,
        "2017-02-24 05": 100,
        "2017-03-10 14": 80,
        "2017-03-25 20": 30,
    },
}
#: A rival's limit may be moved by any of these factors.
LIMITS = np.geomspace(1 / 64, 64, 97)


class Run(NamedTuple):
    """Its `parts` are the stretches that are tallied apart."""

    healthy: pd.DataFrame
    later: pd.DataFrame
    faulty: np.ndarray
    parts: list[slice]


def skab(folder: Path) -> list[Run]:
    """The even-numbered runs."""
    files = sorted(folder.glob("waico/SKAB/data/*/*[02468].csv"))
    tables = [pd.read_csv(file, sep=";", index_col=0, parse_dates=True) for file in files]
    return [
        Run(t.iloc[:400, :8], t.iloc[400:, :8], t["anomaly"].to_numpy(bool)[400:], [slice(None)])
        for t in tables
    ]


def batadal(folder: Path, name: str) -> list[Run]:
    """One run, with a part for each attack and the hours before it."""

    def read(name):
        path = folder / "scy-phy/www.batadal.net/data" / f"BATADAL_{name}"
        table = pd.read_csv(path, skipinitialspace=True, index_col=0)
        table.index = pd.to_datetime(table.index, format="%d/%m/%y %H")
        return table.drop(columns="ATT_FLAG", errors="ignore").astype(float)

    later, starts = read(name), []
    faulty = np.zeros(len(later), bool)
    for hour, hours in ATTACKS[name].items():
        starts.append(later.index.get_loc(pd.Timestamp(f"{hour}:00")))
        faulty[starts[-1] : starts[-1] + hours] = True
    parts = list(map(slice, [0, *starts[1:]], [*starts[1:], None]))
    return [Run(read("dataset03.csv"), later, faulty, parts)]


def tally(runs, alarms):
    rows = []
    for run, whole in zip(runs, alarms, strict=True):
        for alarm, faulty in ((whole[part], run.faulty[part]) for part in run.parts):
            found = alarm[faulty]
            counts = found.sum(), len(found), alarm[~faulty].sum(), (~faulty).sum()
            rows.append([*counts, found.argmax() / len(found) if found.any() else 1.0])
    return pd.DataFrame(rows, columns=["found", "faulty", "false", "normal", "delay"])


def followed(table, names):
    """With these sensors measured from a moving baseline."""
    moves = table[names] - table[names].ewm(alpha=1 / SETTINGS.follow).mean()
    return table.assign(**moves)


def timed(scorer, runs):
    start = time.perf_counter()
    return [scorer(run) for run in runs], time.perf_counter() - start


def ours(runs, without=""):
    def alarms(run):
        return study.lacking(without, run.healthy).run(run.later)["alarm"].to_numpy()

    found, seconds = timed(alarms, runs)
    return tally(runs, found).assign(seconds=seconds)


def compete(sets, measure, most_false, decimals=None):
    """The tallies of every model on some `sets` of runs, by name. The first is the tuning set.

    A rival gets the settings and the limit that do best there, within `most_false` alarms. It is
    fitted to rows that are rounded to the later ones' `decimals`, which ours must find for itself.
    It may also have moving baselines for the sensors that ours finds creeping.
    """

    def scorer(options, follows):
        def scores(run):
            healthy = run.healthy if decimals is None else run.healthy.round(decimals)
            later, names = run.later, creeping[id(run)] if follows else []
            return Chart(**options).fit([followed(healthy, names)]).scores(followed(later, names))

        return scores

    every = [run for runs in sets.values() for run in runs]
    creeping = {id(run): study.lacking("", run.healthy).creeping_ for run in every}
    (first, tuning), found = next(iter(sets.items())), []
    for name, runs in sets.items():
        found.append(ours(runs).assign(set=name, model=benchmarks.OURS, settings="defaults"))
        always = tally(runs, [np.ones(len(run.later), bool) for run in runs])
        found.append(always.assign(seconds=0.0, set=name, model="always in alarm", settings=""))
    for without in study.INGREDIENTS:
        found.append(ours(tuning, without).assign(set=first, model=f"without {without}"))
    for model, family in FAMILIES.items():
        tried = []
        for options in product(family, {False, any(creeping.values())}):
            scores = timed(scorer(*options), tuning)[0]
            for limit in LIMITS:
                totals = tally(tuning, [one > limit for one in scores]).mean()
                excess = max(benchmarks.false_alarms(totals) - most_false, 0)
                tried.append((-excess, measure(totals), limit, options))
        *_, limit, options = max(tried, key=lambda one: one[:2])
        for name, runs in sets.items():
            scores, seconds = timed(scorer(*options), runs)
            table = tally(runs, [one > limit for one in scores]).assign(seconds=seconds)
            found.append(table.assign(set=name, model=model, settings=f"{options}, {limit:.3g}"))
    return pd.concat(found)
