import subprocess
import sys

import numpy as np
import pandas as pd

import tsnotes
from tests.benchmarks.measure import Row, duration, growth, race

PEERS = []


def table(series):
    walks = 100 + np.random.default_rng(0).normal(size=(16, series)).cumsum(axis=0)
    return pd.DataFrame(walks, pd.date_range("2000", periods=16, freq="YS"))


def rows():
    small, large = table(10_000), table(100_000)
    tsnotes.forecast(table(50), 6)
    yield from growth(
        "100,000 series",
        lambda: tsnotes.forecast(small, 6),
        lambda: tsnotes.forecast(large, 6),
        "10,000",
        rounds=0,
    )
    path = tsnotes.datasets.sample_file("lynx")
    command = [sys.executable, "-m", "tsnotes", "forecast", path, "--steps", "6", "--period", "10"]
    (seconds,) = race(lambda: subprocess.run(command, check=True, capture_output=True))
    yield Row("The command, on one short series", duration(seconds), "one second", seconds, None, 3)
