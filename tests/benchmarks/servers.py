"""The servers of ASD and SMD, read from their clone, and a model's tally on each."""

import pickle
import time
from itertools import product
from pathlib import Path
from typing import NamedTuple

import jupytext
import numpy as np
import pandas as pd

from tsnotes import events
from tsnotes.core.events import QUIET
from tsnotes.studies.immune.field_test import benchmarks, study
from tsnotes.studies.immune.field_test.rivals import FAMILIES, Chart, MovingMedian

PAGE = Path(__file__).parents[2] / "book/immune/field_test.py"
NAMES = {
    "ASD": ["omi-1", "omi-3", "omi-5", "omi-7", "omi-9", "omi-11"],
    "SMD": ["machine-1-6", "machine-2-1", "machine-2-7", "machine-3-3"],
    "ASD, sealed": ["omi-2", "omi-4", "omi-6"],
    "SMD, sealed": ["machine-2-2", "machine-2-8"],
}
#: A rival's limit may be any of these quantiles of its scores on the healthy rows.
QUANTILES = 1 - np.geomspace(1e-5, 1e-1, 17)
SLACK = 12  # rows on either side of an incident, in which an event that opens has found it


class Server(NamedTuple):
    """`culprits` has the first row, the last row and the sensors of each explained incident."""

    healthy: pd.DataFrame
    later: pd.DataFrame
    faulty: np.ndarray
    culprits: list[tuple[int, int, set[int]]]


class _ArraysOnly(pickle.Unpickler):
    def find_class(self, module, name):
        if module.partition(".")[0] != "numpy" or name not in ("_reconstruct", "ndarray", "dtype"):
            raise pickle.UnpicklingError(f"{module}.{name} is no part of an array.")
        return super().find_class(module.replace("numpy.core", "numpy._core"), name)


def read(folder: Path, name: str) -> Server:
    data = folder / "zhhlee/InterFusion/data"

    def array(part):
        with (data / "processed" / f"{name}_{part}.pkl").open("rb") as file:
            return _ArraysOnly(file).load().astype(float).round(6)

    culprits = []
    for line in (data / "interpretation_label" / f"{name}.txt").read_text().split():
        rows, sensors = line.split(":")
        first, last = map(int, rows.split("-"))
        culprits.append((first, last, {int(sensor) - 1 for sensor in sensors.split(",")}))
    healthy, later = pd.DataFrame(array("train")), pd.DataFrame(array("test"))
    return Server(healthy, later, array("test_label").ravel() > 0, culprits)


def found(server: Server, alarms: pd.Series, starts=None) -> dict[str, int]:
    """The incidents, and the events that open in one or in none. By default alarms make events."""
    if starts is None:
        rows = np.flatnonzero(alarms)
        starts = rows[np.diff(rows, prepend=-np.inf) > QUIET + 1]
    edges = np.flatnonzero(np.diff(server.faulty, prepend=False, append=False)).reshape(-1, 2)
    is_within = (starts[:, None] >= edges[:, 0] - SLACK) & (starts[:, None] < edges[:, 1] + SLACK)
    return {
        "incidents": len(edges),
        "incidents found": is_within.any(axis=0).sum(),
        "false events": (~is_within.any(axis=1)).sum(),
    }


def tally(server: Server, reports: pd.DataFrame) -> dict[str, int]:
    """What was `found`; the normal rows in alarm; and how often the first blame was right."""
    alarms = reports["alarm"].to_numpy()
    blamed = right = 0
    for first, last, sensors in server.culprits:
        named = reports["sensors"][first : last + 1][alarms[first : last + 1]]
        if len(named):
            blamed += 1
            right += named.str[0].mode().iloc[0] in sensors
    return found(server, alarms, events(reports)["start"].to_numpy()) | {
        "false": alarms[~server.faulty].sum(),
        "normal": (~server.faulty).sum(),
        "blamed": blamed,
        "blamed rightly": right,
    }


def ours(server, without=""):
    return study.lacking(without, server.healthy).run(server.later)


def moving_median(server, **options):
    """The scores of the healthy rows and of the later ones, and each later row's first sensor."""
    rule = MovingMedian(**options).fit(server.healthy)
    parts = rule.contributions(server.later)
    return rule.contributions(server.healthy).sum(axis=1), parts.sum(axis=1), parts.idxmax(axis=1)


def dynamic_pca(server, follow, **options):
    """As `moving_median`, with no blame. It may have our baselines, but no rule for freezes."""
    healthy, later = server.healthy, server.later
    if follow:
        healthy, later = (
            run - run.ewm(alpha=1 / follow).mean().shift().bfill() for run in (healthy, later)
        )
    chart = Chart(**options, freezes=False).fit([healthy])
    return chart.scores(healthy), chart.scores(later), None


def these_lines(server):
    """The reports of the short version on the field test's page, which names no sensor."""
    page = jupytext.read(PAGE)
    (cell,) = (cell for cell in page.cells if "heart" in cell.metadata.get("tags", ()))
    names = {"np": np, "pd": pd}
    exec(cell.source, names)
    return reports(names["just_changed"](server.healthy)(server.later), 1.0)


def alarmed(scored, quantile):
    """A rival's reports, when its limit is this quantile of its scores on the healthy rows."""
    healthy, scores, blamed = scored
    return reports(scores, np.quantile(healthy, quantile), blamed)


def reports(scores, limit, blamed=None):
    """As the monitor would give them."""
    alarms = np.asarray(scores) > limit
    blamed = [-1] * len(alarms) if blamed is None else list(blamed)
    sensors = [(sensor,) if alarm else () for sensor, alarm in zip(blamed, alarms, strict=True)]
    return pd.DataFrame({"score": np.asarray(scores), "alarm": alarms, "sensors": sensors})


def pooled_f1(scored, quantile):
    tallies = [found(one, later > np.quantile(healthy, quantile)) for one, healthy, later in scored]
    return benchmarks.event_f1(pd.DataFrame(tallies).sum())


def tuned(rival, family, sets):
    """The settings and the quantile with the best mean F1 over these sets of servers."""
    tried = []
    for options in family:
        scored = [[(one, *rival(one, **options)[:2]) for one in some] for some in sets.values()]
        for quantile in QUANTILES:
            f1 = [pooled_f1(some, quantile) for some in scored]
            tried.append((np.mean(f1), quantile, options))
    return max(tried, key=lambda one: one[0])[1:]


def compete(folder, sealed=True):
    """Each model's tally on each server. The rivals are tuned on the sets that are not sealed."""
    sets = {
        name: [read(folder, one) for one in names]
        for name, names in NAMES.items()
        if sealed or "sealed" not in name
    }
    tuning = {name: some for name, some in sets.items() if "sealed" not in name}
    medians = [
        {"window": w, "ridge": r} for w, r in product((4, 8, 16, 32, 64, 128), (1e-3, 1e-2, 0.1, 1))
    ]
    charts = [one | {"follow": f} for one, f in product(FAMILIES["dynamic PCA"][:4], (0, 16, 60))]
    rivals = {
        benchmarks.SIMPLE: (moving_median, 0.999, {}),
        f"{benchmarks.SIMPLE}, tuned": (moving_median, *tuned(moving_median, medians, tuning)),
        "dynamic PCA, tuned": (dynamic_pca, *tuned(dynamic_pca, charts, tuning)),
    }
    rows = []

    def score(model, settings, reports_of, sets):
        for name, some in sets.items():
            for label, server in zip(NAMES[name], some, strict=True):
                start = time.perf_counter()
                given = reports_of(server)
                about = {"set": name, "server": label, "model": model, "settings": settings}
                rows.append({"seconds": time.perf_counter() - start} | tally(server, given) | about)

    score(benchmarks.OURS, "defaults", ours, sets)
    for model, (rival, quantile, options) in rivals.items():
        score(
            model,
            f"{options}, {quantile:.5f}",
            lambda one, r=rival, q=quantile, o=options: alarmed(r(one, **o), q),
            sets,
        )
    score("these lines", "", these_lines, tuning)
    for without in study.INGREDIENTS:
        score(f"without {without}", "", lambda one, without=without: ours(one, without), tuning)
    return pd.DataFrame(rows)
