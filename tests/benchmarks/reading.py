import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.measure import Row, duration, race
from tsnotes import read

PEERS = ["pandas"]
ROWS = 4_000_000


def rows():
    steps = np.random.default_rng(0).normal(0, 1e-4, ROWS)
    close, times = np.exp(steps.cumsum()), pd.date_range("2001-01-01", periods=ROWS, freq="min")
    columns = {
        "open": close,
        "high": close + 1e-4,
        "low": close - 1e-4,
        "close": close,
        "volume": 0,
    }
    bars = pd.DataFrame(columns, times.rename("time")).round(6)
    layouts = {
        "HistData's layout": ({"sep": ";", "header": None}, "%Y%m%d %H%M%S"),
        "a header and ISO dates": ({}, "%Y-%m-%d %H:%M:%S"),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bars.csv")
        for name, (options, pattern) in layouts.items():
            bars.to_csv(path, date_format=pattern, **options)
            told = {**options, "index_col": 0, "parse_dates": True, "date_format": pattern}
            np.testing.assert_allclose(read(path), bars)
            ours, theirs = race(lambda: read(path), lambda t=told: pd.read_csv(path, **t), rounds=1)
            against = f"`read_csv`: {duration(theirs)}"
            yield Row(f"`read`, {name}", duration(ours), against, ours / theirs, None, 1.3)
        values = np.random.default_rng(0).normal(50, 9, (120, 20_000)).round(2)
        pd.DataFrame(values, times[:120].rename("time")).add_prefix("s").to_csv(path)
        np.testing.assert_allclose(read(path), values)
        ours, theirs = race(
            lambda: read(path), lambda: pd.read_csv(path, index_col=0, parse_dates=True), rounds=2
        )
        against = f"`read_csv`: {duration(theirs)}"
        yield Row(
            "`read`, 20,000 columns of 120 rows", duration(ours), against, ours / theirs, None, 3
        )
