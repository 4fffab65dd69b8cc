import subprocess
import sys
import time

import numpy as np
import pandas as pd

import tsnotes
from tests.benchmarks.measure import Row, duration, growth, megabytes, race

PEERS = []


def table(series):
    walks = 100 + np.random.default_rng(0).normal(size=(16, series)).cumsum(axis=0)
    keys = pd.MultiIndex.from_product([range(30), range(series // 30)], names=["store", "item"])
    return pd.DataFrame(walks, pd.date_range("2000", periods=16, freq="YS"), keys)


def planned(data):
    model = tsnotes.AutoForecaster(6).fit(data)
    return model.forecast(), model.totals(by=["store"], over=3)


def shops(series, days, steps):
    """A call that forecasts daily sales with a week, a price, an offer and holidays."""
    rng, dates = np.random.default_rng(0), pd.date_range(end="2025-12-31", periods=days + steps)
    shape = series, len(dates)
    price, offer = rng.uniform(2, 3, shape).round(1), rng.random(shape) < 0.1
    rate = rng.uniform(20, 200, (series, 1)) * (1 + dates.day_of_week.to_numpy() / 9) / price
    columns = {"unique_id": np.arange(series).repeat(len(dates)), "ds": np.tile(dates, series)}
    columns |= {"y": rng.poisson(rate * (1 + offer)).ravel()}
    sales = pd.DataFrame(columns | {"price": price.ravel(), "offer": offer.ravel()})
    seen = sales["ds"] < dates[days]
    past, future = sales[seen], sales[~seen].drop(columns="y")
    return lambda **options: tsnotes.forecast(past, steps, future=future, holidays="US", **options)


def largest():
    """The peak memory, in bytes, of a whole process that forecasts 10,000 shops; and its time."""
    code = (
        f"from {__name__} import shops; shops(10_000, 1096, 28)(); "
        "from resource import *; print(getrusage(RUSAGE_SELF).ru_maxrss)"
    )
    start, peak = time.perf_counter(), int(subprocess.check_output([sys.executable, "-c", code]))
    return peak * (1 if sys.platform == "darwin" else 1024), time.perf_counter() - start


def rows():
    small, large = table(3_000), table(30_000)
    shops(20, 400, 7)()
    yield from growth(
        "30,000 short series", lambda: planned(small), lambda: planned(large), "3,000", rounds=0
    )
    usual = shops(30, 1096, 28)
    yield from growth("300 daily series with inputs", usual, shops(300, 1096, 28), "30", rounds=0)
    yield from growth("10,960 rows each", usual, shops(30, 10_960, 28), "1,096", rounds=0)
    yield from growth("280 steps", usual, shops(30, 1096, 280), "28", rounds=0)
    peak, seconds = largest()
    task = f"10,000 daily series of three years with inputs, in {duration(seconds)}"
    yield Row(task, megabytes(peak), "1 GB", peak / 1e9, None, 4)
    path = tsnotes.datasets.sample_file("lynx")
    command = [sys.executable, "-m", "tsnotes", "forecast", path, "--steps", "6", "--period", "10"]
    (seconds,) = race(lambda: subprocess.run(command, check=True, capture_output=True))
    yield Row("The command, on one short series", duration(seconds), "one second", seconds, None, 3)
