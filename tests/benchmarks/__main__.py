"""`make bench`: measure every speed target, and fail if one is missed."""

import argparse
import importlib
import platform
import sys
from importlib.metadata import version
from pathlib import Path

from tests.benchmarks.measure import machine, tables

SUITES = [
    "immune",
    "monitor",
    "wavelets",
    "anomalies",
    "jobs",
    "regularities",
    "rain",
    "drift",
    "predictor",
    "day_ahead",
    "models",
    "competitions",
    "tasks",
    "events",
    "totals",
    "scores",
    "forecast",
    "reading",
    "cluster",
]
TABLES = Path(__file__).parents[2] / "book" / "appendix" / "timings"


def report(suite, rows):
    versions = ", ".join(f"{name} {version(name)}" for name in ["numpy", "numba", *suite.PEERS])
    note = f"{machine()}; Python {platform.python_version()}, {versions}."
    return f"{tables(rows)}\n{note}\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=SUITES, help=", ".join(SUITES))
    parser.add_argument("--record", action="store_true", help="rewrite the book's tables")
    arguments, missed = parser.parse_args(), False
    for name in arguments.suites:
        if name not in SUITES:
            parser.error(f"no suite {name!r}; choose from {', '.join(SUITES)}")
        suite = importlib.import_module(f"tests.benchmarks.{name}")
        rows = list(suite.rows())
        missed |= any(row.missed for row in rows)
        if rows:
            print(f"## {name}\n\n{report(suite, rows)}", flush=True)
        if arguments.record and rows:
            (TABLES / f"{name}.md").write_text(report(suite, rows), "utf-8")
        if arguments.record and hasattr(suite, "record"):
            suite.record()
    return missed


if __name__ == "__main__":
    sys.exit(main())
