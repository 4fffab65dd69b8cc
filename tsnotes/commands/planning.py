"""What ``tsnotes forecast`` and ``tsnotes backtest`` share: their flags, and a fitted model."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import columns
from tsnotes.commands.progress import working
from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.forecasting import AutoForecaster
from tsnotes.reading.names import series_of
from tsnotes.reading.panels import read_names
from tsnotes.reading.reader import Options
from tsnotes.reading.sales import Sales, Wanted, read_sales

#: For a flag whose values may be repeated, or parted by spaces or commas.
SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags that say what to forecast, and how."""
    shared.add_files(parser, "a measure or a series; repeat it for several; by default all")
    parser.add_argument("--steps", type=int, required=True, metavar="N", help="rows to forecast")
    about = "rows in a season, or 1 for none; by default it is found"
    parser.add_argument("--period", type=int, metavar="N", help=about)
    about = "the share of values that the intervals should hold (0.9)"
    parser.add_argument("--level", type=float, default=0.9, help=about)
    about = "the columns that tell the series apart; by default they are found"
    parser.add_argument("--keys", metavar="NAME", help=about, **SEVERAL)
    about = "a date with no row had no sales; every series then runs to the file's end"
    parser.add_argument("--zeros", action="store_true", help=about)
    about = "forecast every series from the file's last date, and not from its own"
    parser.add_argument("--align", action="store_true", help=about)
    about = "the least and most that a value can be, such as 0,100 or 0,none"
    parser.add_argument("--limits", nargs="+", metavar="LOW,HIGH", help=about)
    about = "columns that are known ahead; last rows with a blank target give their coming values"
    parser.add_argument("--inputs", metavar="NAME", help=about, **SEVERAL)
    about = "the dates, keys and inputs of the rows to come"
    parser.add_argument("--future", type=Path, metavar="FILE", help=about)
    about = (
        "a country or region, such as US or DE-BY, or a file of dates and names; may be repeated"
    )
    parser.add_argument("--holidays", action="append", default=[], metavar="WHERE", help=about)
    about = "average with this Chronos model or folder, such as amazon/chronos-2"
    parser.add_argument("--pretrained", metavar="MODEL", help=about)
    shared.add_workers(parser)


def unfitted(arguments: Namespace) -> AutoForecaster:
    """The model that the flags ask for."""
    checks.fraction("--level", arguments.level)
    return AutoForecaster(
        checks.integer("--steps", arguments.steps),
        arguments.period,
        holidays=[_holidays(name, arguments) for name in arguments.holidays] or None,
        limits=arguments.limits and numbers("--limits", arguments.limits),
        pretrained=arguments.pretrained,
        zeros=arguments.zeros,
        align=arguments.align,
    )


def sources(arguments: Namespace) -> list[Path]:
    """Every file that is read, and so must not be written."""
    others = (arguments.future, getattr(arguments, "against", None), *arguments.holidays)
    return shared.input_paths(arguments, [*arguments.files, *(Path(n) for n in others if n)])


def data(arguments: Namespace) -> Sales:
    """The table to forecast, with just the columns that are used."""
    future = arguments.future and arguments.future.expanduser()
    wanted = Wanted(arguments.column, items(arguments.keys), items(arguments.inputs), future)
    with working("reading"):
        options = Options.checked(**shared.reading(arguments))
        sales = read_sales(shared.input_paths(arguments), wanted, options)
    measures = sales.frame.drop(columns=sales.inputs)
    used = [] if sales.picked else columns.find_columns(measures, arguments.column)
    used = used or (list(measures) if sales.inputs else series_of(measures))
    columns.require_even(measures[used])
    if sales.inputs:
        keys = sales.keys
        if len(used) > 1 and measures.index.nlevels > 1:  # the series are named with the measure
            keys = keys.loc[keys.index.repeat(len(used))]
            keys.index = list(zip(keys.index, used * len(sales.keys), strict=True))
        elif measures.index.nlevels == 1:
            keys = keys.iloc[[0] * len(used)].set_axis(used)
        return sales._replace(frame=sales.frame[[*used, *sales.inputs]], keys=keys)
    # A zero is an impossible price, but an ordinary sale.
    suspects = arguments.suspects or (None if "close" in used else "keep")
    return sales._replace(frame=columns.screened(measures, used, suspects))


def keys_of(model: AutoForecaster, sales: Sales) -> pd.DataFrame:
    """The file's own keys of each fitted series, by its name."""
    fitted = model._fitted()
    own = fitted.keys.drop(columns={"series"} - set(sales.keys), errors="ignore")
    return (own if own.shape[1] else fitted.keys).set_axis(fitted.names())


def origin(arguments: Namespace, inputs: list[str]) -> list[str]:
    """The lines of a report that say what it was made from."""
    settings = shared.given(arguments, ["steps", "period", "level", "pretrained"])
    lists = {"holidays": arguments.holidays, "inputs": inputs}
    return shared.origin(arguments, settings | {k: listing(v) for k, v in lists.items() if v})


def items(values: list[str]) -> list[str]:
    """The values of a flag that takes `SEVERAL`."""
    return [item.strip() for value in values for item in value.split(",")]


def numbers(flag: str, values: list[str]) -> Any:
    """The `items` as numbers, with None for a blank."""
    try:
        return [None if item.lower() in ("", "none") else float(item) for item in items(values)]
    except ValueError:
        raise ValueError(
            f"{flag} takes numbers such as 0.1,0.9, not {' '.join(values)!r}."
        ) from None


def _holidays(name: str, arguments: Namespace) -> Any:
    """A country's code as it is, or the table in a file."""
    if not ((path := Path(name).expanduser()).is_file() or path.suffix):
        return name
    return read_names(path, Options.checked(**shared.given(arguments, ["dates", "encoding"])))
