"""Made-up files such as a reader brings. `python -m tests.lab.made_up FOLDER` writes them."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def related(rows, names, period, seed):
    """Series about zero that share a rhythm, a slow wander and some busy spells."""
    rng = np.random.default_rng(seed)
    busy = np.exp(lfilter([0.15], [1, -0.95], rng.normal(size=(rows, 1)), axis=0))
    shocks = busy * (rng.normal(size=(rows, len(names))) + rng.normal(size=(rows, 1)))
    rhythm = 6 * np.sin(2 * np.pi * np.arange(rows) / period)[:, None]
    return pd.DataFrame(lfilter([1], [1, -0.97], shocks, axis=0) + rhythm, columns=names)


def dated(table, start, step, **options):
    return table.set_axis(pd.date_range(start, periods=len(table), freq=step, **options))


def files():
    """Each file's table, by name."""
    roads = ["north", "south", "east", "west", "bridge", "tunnel"]
    traffic = dated(300 + 5 * related(4000, roads, 24, seed=0), "2031-03-01", "h").round()
    weather = dated(related(3000, list("ABCDE"), 144, seed=1), "1987-06-01", "10min", tz="UTC")
    weather = weather.mask(np.random.default_rng(0).random(weather.shape) < 0.02).assign(flag=1)
    sales = dated(related(1500, ["sales"], 7, seed=2), "2015-01-01", "D").clip(lower=0).round()
    names = ["cost in $ & $", "a_b*c", "<b>load</b>", "żółć"]
    return {
        "traffic": traffic,  # hourly, positive and clean
        "weather": weather,  # both signs, blanks, a time zone and a constant column
        "sales": sales,  # one column of counts, with many zeros
        "undated": 1e6 * related(2500, names, 50, seed=3),
        "monthly": dated(100 + related(360, roads[:4], 12, seed=4), "1950-01-01", "MS"),
        "large": dated(500 + related(300_000, roads, 1440, seed=5), "2020-01-01", "min"),
        "short": traffic.head(20),
    }


def write(name, folder):
    """Write one file, and return its path."""
    table, path = files()[name], Path(folder, f"{name}.csv")
    table.round(3).to_csv(path, index=name != "undated", index_label="time")
    return path


if __name__ == "__main__":
    for name in files():
        print(write(name, sys.argv[1]))
