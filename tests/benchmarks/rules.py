"""`make rules`: fit the detector's rules afresh, and write them into its module `weights`.

They are fitted to simulated streams, to the tuning series of UCR, WSD and NAB, and to events
planted in those of UCR. The variables STREAMS and NAB name the data, as for `make bench`. It also
records how rules that were fitted to half of the families of series do on the other half.
"""

import os
import re
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tests.benchmarks import nab, streams
from tsnotes.studies.wavelets.field_test import benchmarks, fitting, simulator
from tsnotes.wavelets.anomaly_detector import rules, weights
from tsnotes.wavelets.anomaly_detector.detector import ratios_of

RECORDS = Path(benchmarks.__file__).parent
SIMULATED = 900
#: What an event of each set counts for, beside a simulated one; and a normal stretch. One false
#: alarm costs little on NAB.
WORTH = {"UCR": (18, 18), "WSD": (24, 24), "NAB": (30, 4)}
PLANTED, PLANTINGS, PLANTED_ROWS = (1.0, 0.5), 2, 30_000
HEALTHY = (1.5, 1.5)  # a simulated stream with no event
URGENT = 8  # rows within which a plain simulated event is to be found


def tuning_series():
    listed = pd.read_csv(RECORDS / "streams.csv").query("part == 'tuning'")["file"].unique()
    folders = [Path(os.environ[name]).expanduser() for name in ("STREAMS", "NAB")]
    found = {name: streams.load(folders[0], name) for name in sorted(listed)}
    for name, (series, windows) in nab.load(folders[1]).items():
        found[f"NAB/{name}"] = streams.Stream(series, min(int(0.15 * len(series)), 750), windows, 0)
    return found


def of_simulated(seed):
    series, events = simulator.stream(seed)
    return fitting.examples(ratios_of(series), events, 0, (1, 1) if events else HEALTHY, URGENT)


def of_real(name, stream):
    """The examples of a tuning series. UCR's are normal up to their one event, so it gets more."""
    is_ucr = name.startswith("UCR")
    start = stream.start // 2 if is_ucr else stream.start
    found = [fitting.examples(ratios_of(stream.series), stream.events, start, WORTH[name[:3]])]
    for turn in range(PLANTINGS if is_ucr else 0):
        normal = stream.series[: min(stream.events[0][0], PLANTED_ROWS)]
        rng, start = np.random.default_rng([turn, *name.encode()]), len(normal) // 4
        series, events = simulator.planted(normal, rng, start, recurring=False)
        events = [(first, last + stream.slack // 2) for first, last in events]
        found.append(fitting.examples(ratios_of(series), events, start, PLANTED))
    return fitting.joined(found)


def half(name):
    """Which half a series is in. Those of one recording, or one folder of NAB, stay together."""
    family = {"UCR": re.sub(r"DISTORTED|NOISE|\d+", "", name), "NAB": name.rpartition("/")[0]}
    return zlib.crc32(family.get(name[:3], name).encode()) % 2


def held_out(series, real, simulated):
    """Precision at k, out of 100, of rules that have not seen the series' families."""
    shares = {"UCR": [], "WSD": []}
    for unseen in (0, 1):
        seen = [own._replace(weight=2 * own.weight) for k, own in real.items() if half(k) != unseen]
        table, biases = fitting.fit(fitting.joined([*simulated, *seen]))
        for name, stream in series.items():
            if half(name) == unseen and name[:3] in shares and stream.events:
                found = ratios_of(stream.series)
                odds = fitting.log_odds(
                    rules.softened(found.reshape(len(found), -1)), table, biases
                )
                right = benchmarks.hits_at_k(odds, stream.events, stream.slack, stream.start)
                shares[name[:3]].append(right / len(stream.events))
    figures = {f"{name} precision at k": 100 * np.mean(own) for name, own in shares.items()}
    return pd.Series(figures, name="figure").rename_axis("measure").round(1)


def main():
    series = tuning_series()
    with threadpool_limits(1), ThreadPoolExecutor(os.cpu_count()) as pool:
        simulated = list(pool.map(of_simulated, range(SIMULATED)))
        real = dict(zip(series, pool.map(of_real, series, series.values()), strict=True))
        figures = pool.submit(held_out, series, real, simulated)
        fitted = fitting.fit(fitting.joined([*simulated, *real.values()]))
        Path(weights.__file__).write_text(fitting.as_source(*fitted), "utf-8")
        figures.result().to_csv(RECORDS / "held_out.csv", lineterminator="\n")


if __name__ == "__main__":
    main()
