import numpy as np

from tests.benchmarks.measure import Row, megabytes, peak_bytes, race, speedup
from tsnotes import datasets
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test.rivals import Chart
from tsnotes.studies.immune.field_test.study import rig

PEERS = ["scikit-learn"]


def rows():
    plant = datasets.tennessee_eastman()
    wide = rig(22_000, sensors=500)
    for task, healthy, runs in (
        ("52 sensors, the 21 test runs", plant.healthy, list(plant.test.values())),
        (
            "52 sensors, 100,000 healthy rows",
            plant.healthy,
            [plant.healthy[1].iloc[np.arange(100_000) % 960]],
        ),
        ("500 sensors, 20,000 rows", [wide[:2000]], [wide[2000:]]),
    ):
        monitor, chart = FaultMonitor().fit(healthy), Chart(0.9, lags=2).fit(healthy)
        times = race(
            lambda m=monitor, runs=runs: [m.restart().run(run) for run in runs],
            lambda c=chart, runs=runs: [c.scores(run) for run in runs],
        )
        yield speedup(task, "dynamic PCA", *times, 1 if task.startswith("52") else None)
    huge = wide.iloc[np.arange(1_000_000) % len(wide)]
    peak = peak_bytes(lambda: monitor.run(huge))
    yield Row(
        "500 sensors, a million rows, memory", megabytes(peak), "1,000 MB", peak / 1e9, None, 2
    )
