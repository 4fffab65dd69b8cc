"""What the field test runs live: on Tennessee Eastman, on a real plant, and on made-up ones."""

import warnings
from collections.abc import Callable, Mapping
from copy import deepcopy
from itertools import product
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from tsnotes.core.tables import Floats
from tsnotes.datasets.benchmarks import Plant
from tsnotes.immune import FaultMonitor
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.studies.immune.field_test import benchmarks
from tsnotes.studies.immune.field_test.rivals import FAMILIES, Chart

#: The faults other than 3, 9 and 15, which are known to be nearly invisible.
VISIBLE = [k for k in range(1, 22) if k not in (3, 9, 15)]
_SOON = 160  # rows
#: How each is taken away: by the monitor's parameters, and by its constants.
INGREDIENTS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "sudden changes": ({}, {"long": np.inf}),
    "modes": ({}, {"modes": 1}),
    "curves": ({}, {"curved": np.inf}),
    "the slow charts": ({"speeds": [1]}, {}),
    "creep": ({"creep": False}, {}),
    "leaving out": ({}, {"outlier": np.inf}),
    "the resolution": ({}, {}),
}
#: The real plant's tags that only ever step or ramp between a few levels. We picked them by eye.
SETTINGS_TAGS = [f"tag{k}" for k in (3, 44, 46, 48, 55, 56, 57, 63, 64, 93, 94)]

Scorer: TypeAlias = Callable[[pd.DataFrame], Floats]


def quietly(monitor: FaultMonitor, healthy: Any) -> FaultMonitor:
    """Fitted, with no warning that the rows are few or that some were left out."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return monitor.fit(healthy)


def lacking(ingredient: str, healthy: Any) -> FaultMonitor:
    """A monitor without one of the `INGREDIENTS`, or with them all, fitted to these rows."""
    params, constants = INGREDIENTS.get(ingredient, ({}, {}))
    monitor = FaultMonitor(**params)
    monitor._constants = SETTINGS._replace(**constants)
    quietly(monitor, healthy)
    if ingredient == "the resolution":
        monitor._fitted().habits.resolution[:] = 1e9
    return monitor


def ours(plant: Plant, **settings: Any) -> Scorer:
    """The scores that a monitor with these settings gives to one run."""
    monitor = FaultMonitor(**settings).fit(plant.healthy)
    return lambda run: monitor.restart().run(run)["score"].to_numpy()


def rivals(plant: Plant) -> dict[str, Scorer]:
    """Each standard chart, with the settings that detect most in the training runs."""

    def detected(chart: Chart) -> int:
        return sum(int((chart.scores(plant.train[k]) > 1).sum()) for k in VISIBLE)

    return {
        name: max(
            (Chart(**settings).fit(plant.healthy) for settings in options), key=detected
        ).scores
        for name, options in FAMILIES.items()
    }


def detection(plant: Plant, scorer: Scorer, rate: float = 0.02) -> pd.DataFrame:
    """The share ``detected`` of each fault's rows, at this `rate` of false alarms."""
    scores = pd.DataFrame({k: scorer(run) for k, run in plant.test.items()})
    limit = np.quantile(scores[: plant.onset], 1 - rate)
    return (scores[plant.onset :] > limit).mean().to_frame("detected")


def race(plant: Plant, scorers: Mapping[str, Scorer]) -> pd.DataFrame:
    """Each method on the test runs: at its own limit, and at limits that equalise false alarms."""
    table = {}
    for name, scorer in scorers.items():
        scores = pd.DataFrame({k: scorer(run) for k, run in plant.test.items()})
        healthy = scores[: plant.onset].to_numpy()
        faulty = scores[plant.onset :][VISIBLE].to_numpy()
        table[name] = {
            "detected": (faulty > 1).mean(),
            "false alarms": (healthy > 1).mean(),
            **{
                f"detected at {rate:.1%}".replace(".0", ""): (
                    faulty > np.quantile(healthy, 1 - rate)
                ).mean()
                for rate in (0.005, 0.02)
            },
            "rows to alarm": np.mean([_delay(column > 1) for column in faulty.T]),
        }
    return pd.DataFrame(table).T.rename_axis("method")


def by_fault(plant: Plant, monitor: FaultMonitor) -> pd.DataFrame:
    """For each fault's test run: detection, blame, and the name given with and without its lesson.

    To see the alarm clear, a healthy test run's opening is joined on after 200 faulty rows.
    """

    def taught(faults: list[int]) -> FaultMonitor:
        pupil = deepcopy(monitor)
        for k in faults:
            pupil.remember(str(k), plant.train[k])
        return pupil

    def name(reports: pd.DataFrame) -> str:
        said = reports.iloc[plant.onset : plant.onset + _SOON].query("alarm")["fault"]
        return str(said.fillna("new").mode().iloc[0])

    knowing = taught(VISIBLE)
    table = {}
    for k, run in plant.test.items():
        reports = knowing.restart().run(run)
        faulty = reports.iloc[plant.onset :]
        row: dict[str, Any] = {"detected": faulty["alarm"].mean()}
        if k in VISIBLE:
            ended = pd.concat([run[: plant.onset + 200], run[: plant.onset]], ignore_index=True)
            after = monitor.restart().run(ended)["alarm"].to_numpy()[-plant.onset :]
            row |= {
                "rows to alarm": _delay(faulty["alarm"].to_numpy()),
                "rows to clear": _delay(~after),
                "blamed most": faulty["sensors"].str[0].mode().iloc[0],
                "named": name(reports),
                "if never shown": name(taught([j for j in VISIBLE if j != k]).restart().run(run)),
            }
        table[k] = row
    return pd.DataFrame.from_dict(table, "index").sort_index().rename_axis("fault")


def rig(rows: int, creep: float = 0.0, seed: int = 0, sensors: int = 8) -> pd.DataFrame:
    """Sensors that share three slow causes. The first two creep by `creep` every 400 rows."""
    rng = np.random.default_rng(seed)
    causes = lfilter([0.6], [1, -0.8], rng.normal(size=(rows + 50, 3)), axis=0)[50:]
    values = causes @ rng.normal(size=(3, sensors)) + 0.3 * rng.normal(size=(rows, sensors))
    values[:, :2] += creep * np.outer(np.arange(rows) / 400, [1, 0.7])
    return pd.DataFrame(values, columns=[f"s{i}" for i in range(sensors)])


def switching(
    rows: int, seed: int = 0, sensors: int = 8, ramp: int = 1, modes: int = 3
) -> pd.DataFrame:
    """A plant that moves to its next mode every 200 rows, taking `ramp` rows to get there.

    Each mode has its own levels, and its own response to two slow causes. The noise is 0.2.
    """
    rng = np.random.default_rng(seed)
    responses, levels = np.split(rng.normal(size=(modes, 3, sensors)), [2], axis=1)
    causes = lfilter([0.6], [1, -0.8], rng.normal(size=(rows + 50, 2)), axis=0)[50:]
    shares = pd.DataFrame(np.eye(modes)[np.arange(rows) // 200 % modes])
    mix = shares.rolling(ramp, min_periods=1).mean().to_numpy()
    values = np.einsum("tm,tc,mcs->ts", mix, causes, responses) + 3 * mix @ levels[:, 0]
    values += 0.2 * rng.normal(size=(rows, sensors))
    return pd.DataFrame(values, columns=[f"s{i}" for i in range(sensors)])


def creep_table(creeps: tuple[float, ...] = (0, 0.3, 3, 30), rigs: int = 10) -> pd.DataFrame:
    """The share of 3,600 healthy rows in alarm, after learning from the 400 before them."""
    table: dict[Any, Any] = {}
    for creep in creeps:
        rates = []
        for data in (rig(4000, creep, seed) for seed in range(rigs)):
            healthy = data[:400]
            later = data[400:]
            ours = (
                quietly(FaultMonitor(creep=on), healthy).run(later)["alarm"] for on in (True, False)
            )
            rates.append([*map(np.mean, ours), (Chart(1).fit([healthy]).scores(later) > 1).mean()])
        table[f"creep {creep:g}" if creep else "no creep"] = np.mean(rates, axis=0)
    return pd.DataFrame(
        table, pd.Index(["ours", "ours, creep=False", "Hotelling's T²"], name="method")
    )


def short_lessons(plant: Plant, rows: int = 300) -> pd.Series:
    """False alarms in the test runs' openings, after each stretch of so few healthy rows."""
    rates = {}
    for number, run in enumerate(plant.healthy):
        for start in range(0, len(run) - rows + 1, rows):
            monitor = quietly(FaultMonitor(), run[start : start + rows])
            alarms = [monitor.restart().run(t[: plant.onset])["alarm"] for t in plant.test.values()]
            rates[number, start] = float(np.mean(alarms))
    return pd.Series(rates)


def curved(rows: int, seed: int = 0, sensors: int = 38) -> pd.DataFrame:
    """Sensors that follow a daily load, with noise of 0.01. Sensor s2 follows its cube."""
    rng = np.random.default_rng(seed)
    load = 0.6 + 0.3 * np.sin(np.arange(rows) * np.pi / 144)
    load += lfilter([0.01], [1, -0.9], rng.normal(size=rows))
    values = np.outer(load, rng.uniform(0.5, 2, sensors))
    values[:, 2] = 2 * load**3
    values += 0.01 * rng.normal(size=values.shape)
    return pd.DataFrame(values, columns=[f"s{i}" for i in range(sensors)])


def planted(ingredient: str = "", plants: int = 3) -> dict[str, float]:
    """The share of a bias's rows in alarm: in one mode, on a curve, and if the history had it."""
    cases: dict[str, list[float]] = {"mode": [], "curve": [], "history": []}
    for seed, (name, shares) in product(range(10, 10 + plants), cases.items()):
        if name == "curve":
            data, bias = curved(2400, seed), 0.14
        else:
            data, bias = switching(2400, seed, modes=3 if name == "mode" else 1), 0.8
        data.loc[2030:2199, "s2"] += bias
        if name == "history":
            data.loc[800:979, "s2"] += bias
        healthy = data[1300:1800] if name == "curve" else data[:1800]
        reports = lacking(ingredient, healthy).run(data[1800:])
        shares.append(reports.loc[2030:2199, "alarm"].mean())
    return {name: float(np.mean(shares)) for name, shares in cases.items()}


def ablations(plant: Plant) -> pd.DataFrame:
    """The monitor, whole and without each ingredient: on the recorded tuning sets, and live."""
    names = {benchmarks.OURS: "", **{f"without {part}": part for part in INGREDIENTS}}
    live = {}
    for name, ingredient in names.items():
        monitor = lacking(ingredient, plant.healthy)
        alarms = [monitor.restart().run(run)["alarm"][plant.onset :] for run in plant.test.values()]
        live[name] = {"Eastman": np.mean(alarms), **planted(ingredient)}
    recorded = {
        "ASD": benchmarks.figures(benchmarks.record("ASD"), benchmarks.event_f1),
        "SMD": benchmarks.figures(benchmarks.record("SMD"), benchmarks.event_f1),
        "BATADAL": benchmarks.figures(benchmarks.record("BATADAL"), benchmarks.contest_score),
        "SKAB": benchmarks.figures(benchmarks.record("SKAB"), benchmarks.f1),
    }
    return 100 * pd.DataFrame(recorded, list(names)).join(pd.DataFrame(live).T)


def attended(tags: pd.DataFrame, every: int | None = 12) -> tuple[pd.DataFrame, int]:
    """The real plant's reports after 1,000 healthy rows, and the corrections that were made.

    An operator looks at `every` so many rows. If three of them were in alarm, and for no frozen or
    silent sensor, she tolerates them. They still count as alarms.
    """
    monitor = quietly(FaultMonitor(settings=SETTINGS_TAGS), tags[:1000])
    parts = []
    corrections = 0
    for start in range(1000, len(tags), every or len(tags)):
        rows = tags[start : start + (every or len(tags))]
        parts.append(monitor.run(rows, explain=True))
        if every and parts[-1]["kind"].isin(["disagrees", "new mode"]).sum() >= 3:
            monitor = monitor.tolerate(rows)
            corrections = corrections + 1
    return pd.concat(parts), corrections


def before_the_freeze(tags: pd.DataFrame, reports: pd.DataFrame) -> pd.DataFrame:
    """The reports up to the last change in tag 75."""
    return reports.loc[: tags.index[np.flatnonzero(np.diff(tags["tag75"]))[-1]]]


def _delay(flags: Any) -> int:
    """The rows before the first three in a row, so that a chance alarm does not count."""
    lasting = flags[:-2] & flags[1:-1] & flags[2:]
    return int(lasting.argmax()) if lasting.any() else len(flags)
