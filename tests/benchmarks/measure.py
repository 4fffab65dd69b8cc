"""Timing and memory, and the rows of a benchmark's table."""

import os
import platform
import re
import time
import tracemalloc
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import ClassVar

import pandas as pd


def machine():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"


def update(path, rows, keys):
    """Write rows into a record, in place of those with the same `keys`."""
    tables = [pd.read_csv(path)] if path.exists() else []
    table = pd.concat([*tables, pd.DataFrame(rows).assign(machine=machine())])
    table.drop_duplicates(keys, keep="last").to_csv(path, index=False, lineterminator="\n")


def grid(**options):
    """Every combination of these options."""
    return [dict(zip(options, one, strict=True)) for one in product(*options.values())]


def race(*contestants, rounds=5):
    """The best time of each function, in seconds, taking turns after one warm-up call each."""
    best = [float("inf")] * len(contestants)
    for turn in range(rounds + 1):
        for place, function in enumerate(contestants):
            start = time.perf_counter()
            function()
            if turn or not rounds:
                best[place] = min(best[place], time.perf_counter() - start)
    return best


def peak_bytes(function):
    """The most memory that a call holds at once, in NumPy, numba and Python."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def duration(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def megabytes(size):
    return f"{size / 1e6:,.0f} MB"


@dataclass
class Row:
    """Our time or memory over another's, measured side by side, and its target if it has one."""

    headings: ClassVar = "Growth and limits", "tsnotes", "Compared with", "Ratio", "Target"
    task: str
    ours: str
    against: str
    ratio: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self):
        return not (self.at_least or 0) <= self.ratio <= (self.at_most or float("inf"))

    def cells(self):
        bounds = ("≥", self.at_least), ("≤", self.at_most)
        target = ", ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound)
        ratio = f"{self.ratio:,.0f}" if self.ratio >= 100 else f"{self.ratio:.1f}"
        return [self.task, self.ours, self.against, ratio, target + " **missed**" * self.missed]


class Speedup(Row):
    """Another's time over ours."""

    headings = "Speed", "tsnotes", "Rival", "Times as fast", "Target"


class Accuracy(Row):
    """A result that is no time. Its target applies to our figure itself."""

    headings = "Accuracy", "tsnotes", "Scale", "Target"

    def cells(self):
        *figures, _, target = super().cells()
        return [*figures, target]


def tables(rows):
    """In Markdown, with one table for each kind of row."""
    texts = []
    for kind in (Speedup, Row, Accuracy):
        if cells := [row.cells() for row in rows if type(row) is kind]:
            rule = ["---", *["--:"] * (len(kind.headings) - 1)]
            texts.append(
                "".join(f"| {' | '.join(one)} |\n" for one in (kind.headings, rule, *cells))
            )
    return "\n".join(texts)


def speedup(task, peer, ours, theirs, at_least=None):
    return Speedup(task, duration(ours), f"{peer}: {duration(theirs)}", theirs / ours, at_least)


def scored(task, figure, scale, at_least=None, at_most=None):
    return Accuracy(task, f"{figure:.1f}", scale, figure, at_least, at_most)


def growth(task, small, large, label, rounds=2):
    """Time and memory of `large`, which has ten times the work of `small`. Linear growth is 10."""
    quick, slow = race(small, large, rounds=rounds)
    little, much = peak_bytes(small), peak_bytes(large)
    return [
        Row(f"{task}, time", duration(slow), f"{label}: {duration(quick)}", slow / quick, None, 13),
        Row(
            f"{task}, memory",
            megabytes(much),
            f"{label}: {megabytes(little)}",
            much / little,
            None,
            11,
        ),
    ]
