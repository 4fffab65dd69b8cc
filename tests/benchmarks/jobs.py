"""What `tsnotes detect` costs on many series: on a schedule, on a pipe, and on one wide file."""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from tests.benchmarks.measure import Row, duration

PEERS = ["pandas"]
DETECT = [sys.executable, "-m", "tsnotes", "detect"]


def metrics(rows, width):
    times = pd.date_range("2024-01-01", periods=rows, freq="5min", name="time")
    cycle = 100 + 10 * np.sin(np.arange(rows) * 2 * np.pi / 288)
    noise = np.random.default_rng(0).normal(size=(rows, width))
    return pd.DataFrame(cycle[:, None] + noise, times).round(1).add_prefix("m")


def run(table, log, *flags):
    """The seconds and the megabytes of one run."""
    table.to_csv(log)
    start = time.perf_counter()
    process = subprocess.Popen([*DETECT, log, *flags], stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    assert process.returncode == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def delay(table, *flags):
    """The median time from a row's arrival to its alarm. Each of the last rows has one spike."""
    table, pipe, delays = table.copy(), subprocess.PIPE, []
    for series in range(12):
        table.iloc[series - 12, series] += 500
    lines = table.to_csv().encode().splitlines(keepends=True)
    command = [*DETECT, "-", "--false-alarms", "1e-9", *flags]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as job:
        job.stdin.write(b"".join(lines[:-12]))
        for series, line in enumerate(lines[-12:]):
            start = time.perf_counter()
            job.stdin.write(line)
            job.stdin.flush()
            next(told for told in job.stdout if f"  m{series}  spike".encode() in told)
            delays.append(time.perf_counter() - start)
            time.sleep(1)
    return median(delays[1:])


def within(task, found, shown, limit, unit):
    return Row(task, shown, f"a limit of {limit:g} {unit}", found / limit, None, 1)


def rows():
    table = metrics(2003, 500)
    with TemporaryDirectory() as folder:
        log, state = Path(folder, "log.csv"), ("--state", Path(folder, "state"))
        start_up = min(run(table.iloc[:70, :1], log)[0] for _ in range(3))
        run(table[:2000], log, *state)
        seconds, megabytes = min(run(table[:stop], log, *state) for stop in (2001, 2002, 2003))
        task, seconds = "One new row of 500 series, with `--state`", seconds - start_up
        yield within(f"{task}, beyond start-up", seconds, duration(seconds), 2, "s")
        yield within(f"{task}: memory", megabytes, f"{megabytes:.0f} MB", 600, "MB")
        seconds = delay(table[:700])
        yield within("One row of 500 series on a pipe", seconds, duration(seconds), 0.1, "s")
        seconds = delay(table[:700], "--state", Path(folder, "piped"))
        yield within("The same, with `--state`", seconds, duration(seconds), 0.1, "s")
        seconds, megabytes = run(metrics(100, 10_000), log)
        task = f"10,000 series of 100 rows, in {seconds:.0f} s: memory"
        yield within(task, megabytes, f"{megabytes:.0f} MB", 600, "MB")
