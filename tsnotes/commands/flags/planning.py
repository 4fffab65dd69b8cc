"""The arguments of ``tsnotes forecast`` and ``tsnotes backtest``."""

from argparse import ArgumentParser, BooleanOptionalAction
from pathlib import Path
from typing import Any

from tsnotes.commands.flags.shared import add_files, add_workers

#: The value of ``--by`` that asks for the grand total.
ALL = "all"
#: For a flag whose values may be repeated, or parted by spaces or commas.
_SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}


def forecast(parser: ArgumentParser) -> None:
    """Declare the arguments of ``tsnotes forecast``."""
    parser.epilog = "Example: tsnotes forecast sales.csv --steps 12 --over 4 --out plan.xlsx"
    _add_model(parser)
    about = "add a column for each of these, such as 0.5,0.95"
    parser.add_argument("--quantiles", metavar="Q", help=about, **_SEVERAL)
    about = f"print totals, with these keys kept apart; '{ALL}' gives the grand total"
    parser.add_argument("--by", metavar="KEY", help=about, **_SEVERAL)
    about = "print totals over blocks of N rows, or by the calendar's D, W, M, Q or Y"
    parser.add_argument("--over", type=_rows_or_unit, metavar="N|W|M", help=about)
    about = "write the whole plan, to a .xlsx or .parquet file, or to a folder with a report"
    parser.add_argument("--out", type=Path, metavar="PATH", help=about)


def backtest(parser: ArgumentParser) -> None:
    """Declare the arguments of ``tsnotes backtest``."""
    parser.epilog = "Example: tsnotes backtest sales.csv --steps 4 --windows 6 --against old.csv"
    _add_model(parser)
    about = "how many stretches to hide in turn (3)"
    parser.add_argument("--windows", type=int, default=3, metavar="N", help=about)
    about = "rows from one window to the next; by default --steps"
    parser.add_argument("--spacing", type=int, metavar="N", help=about)
    about = "your own past forecasts, laid out like the data, to compare with"
    parser.add_argument("--against", type=Path, metavar="FILE", help=about)
    about = "write the scores in full, to a .xlsx or .parquet file or a folder"
    parser.add_argument("--out", type=Path, metavar="PATH", help=about)


def _rows_or_unit(text: str) -> int | str:
    return int(text) if text.removeprefix("-").isdecimal() else text


def _add_model(parser: ArgumentParser) -> None:
    """Declare the flags that say what to forecast, and how."""
    add_files(parser, "a measure or a series; repeat it for several; by default all")
    parser.add_argument("--steps", type=int, required=True, metavar="N", help="rows to forecast")
    about = "rows in a season, or 1 for none; by default it is found"
    parser.add_argument("--period", type=int, metavar="N", help=about)
    about = "the share of values that the intervals should hold (0.9)"
    parser.add_argument("--level", type=float, default=0.9, help=about)
    about = "the columns that tell the series apart; by default they are found"
    parser.add_argument("--keys", metavar="NAME", help=about, **_SEVERAL)
    about = "a period that must not teach, such as 2020-03 2020-06; may be repeated"
    ends = "START", "END"
    parser.add_argument("--ignore", nargs=2, action="append", default=[], metavar=ends, help=about)
    about = "a date with no row had no sales, or is unknown; by default whichever is likelier"
    parser.add_argument("--zeros", action=BooleanOptionalAction, help=about)
    about = "forecast every series from the file's last date, and not from its own"
    parser.add_argument("--align", action="store_true", help=about)
    about = "the least and most that a value can be, such as 0,100 or 0,none"
    parser.add_argument("--limits", nargs="+", metavar="LOW,HIGH", help=about)
    about = "columns that are known ahead; last rows with a blank target give their coming values"
    parser.add_argument("--inputs", metavar="NAME", help=about, **_SEVERAL)
    about = "the dates, keys and inputs of the rows to come"
    parser.add_argument("--future", type=Path, metavar="FILE", help=about)
    about = (
        "a country or region, such as US or DE-BY, or a file of dates and names; may be repeated"
    )
    parser.add_argument("--holidays", action="append", default=[], metavar="WHERE", help=about)
    about = "average with this Chronos model or folder, such as amazon/chronos-2"
    parser.add_argument("--pretrained", metavar="MODEL", help=about)
    add_workers(parser)
