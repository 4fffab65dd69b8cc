"""The arguments of the five chapters' commands."""

from argparse import ArgumentParser
from typing import NamedTuple

from tsnotes.commands.flags.shared import add_files, add_out, add_workers


class _Flags(NamedTuple):
    """What a chapter's command declares.

    Attributes
    ----------
    usage, column : str
        For the help: an example's arguments, and what ``--column`` names.
    own : dict
        The type and help of each of its own flags. A ``list`` may be repeated.
    parallel : bool
        Whether it takes ``--jobs``.
    """

    usage: str
    column: str
    own: dict[str, tuple[type, str]]
    parallel: bool = False


_CHAPTERS = {
    "immune": _Flags(
        usage="*.csv --column gold",
        column="the base, among the other series; repeat it for several",
        own={
            "horizon": (int, "rows ahead that the trend is extended (22)"),
            "cells": (int, "neighbours that vote (20)"),
            "quorum": (float, "share of them that must confirm (0.3)"),
        },
        parallel=True,
    ),
    "wavelets": _Flags(
        usage="bars.zip --window 64",
        column="the series; by default the close, or the only one",
        own={
            "window": (int, "rows in a window (32, or fewer in a short file)"),
            "wavelet": (str, "a name such as db2 or D4"),
            "max-gap": (str, "leave out windows that span a longer pause, such as 1h"),
        },
    ),
    "regularities": _Flags(
        usage="plant.csv --column co2",
        column="the target; the other series are its inputs",
        own={
            "depth": (int, "the longest lag (2)"),
            "symbols": (str, "how values become symbols: direction (the default) or quantiles"),
            "known": (list, "a series that is known before the target in the same row; repeat it"),
            "vote": (bool, "let all the tables vote"),
        },
    ),
    "predictor": _Flags(
        usage="prices.csv --out report",
        column="a series; repeat it for several; by default all",
        own={
            "depth": (int, "lags of the paper's filter (5)"),
            "alpha": (float, "its smoothing (0.8)"),
        },
    ),
    "models": _Flags(
        usage="sales.xlsx --period 12",
        column="the series; by default the close, or the only one",
        own={
            "horizon": (int, "rows ahead to forecast (1)"),
            "period": (int, "rows in a season"),
            "order": (int, "lags; by default BIC chooses"),
            "last": (int, "use only so many of the last rows (5000)"),
            "input": (list, "a column that drives the series"),
        },
        parallel=True,
    ),
}


def options(name: str) -> dict[str, tuple[type, str]]:
    """The type and help of each flag that goes to a chapter's recipe."""
    return _CHAPTERS[name].own | {"seed": (int, "of the random draws (0)")}


def chapter(parser: ArgumentParser) -> None:
    """Declare the arguments of the chapter that `parser` stands for."""
    name = parser.get_default("command")
    flags = _CHAPTERS[name]
    parser.epilog = f"Example: tsnotes {name} {flags.usage}"
    add_files(parser, flags.column, optional=True)
    add_out(parser)
    for flag, (kind, about) in options(name).items():
        if kind is list:
            parser.add_argument(f"--{flag}", action="append", metavar="NAME", help=about)
        elif kind is bool:
            parser.add_argument(f"--{flag}", action="store_true", default=None, help=about)
        else:
            metavar = "N" if kind is int else None
            parser.add_argument(f"--{flag}", type=kind, metavar=metavar, help=about)
    if flags.parallel:
        add_workers(parser)
