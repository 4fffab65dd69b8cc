"""``tsnotes forecast``: the future of every series in a table, as CSV."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import columns
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import files
from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.forecasting import AutoForecaster
from tsnotes.forecasting.history import Status
from tsnotes.reading.panels import read_names, read_panel
from tsnotes.reading.reader import Options


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Example: tsnotes forecast sales.csv --steps 12 --out report"
    shared.add_files(parser, "a series; repeat it for several; by default all")
    parser.add_argument("--steps", type=int, required=True, metavar="N", help="rows to forecast")
    about = "rows in a season, or 1 for none; by default it is found"
    parser.add_argument("--period", type=int, metavar="N", help=about)
    about = "the share of values that the intervals should hold (0.9)"
    parser.add_argument("--level", type=float, default=0.9, help=about)
    about = "add a column for each of these, such as 0.5,0.95"
    parser.add_argument(
        "--quantiles", nargs="+", action="extend", default=[], metavar="Q", help=about
    )
    about = "the least and most that a value can be, such as 0,100 or 0,none"
    parser.add_argument("--limits", nargs="+", metavar="LOW,HIGH", help=about)
    about = "columns that are known ahead; last rows with a blank target give their coming values"
    parser.add_argument(
        "--inputs", nargs="+", action="extend", default=[], metavar="NAME", help=about
    )
    about = "the dates, keys and inputs of the rows to come"
    parser.add_argument("--future", type=Path, metavar="FILE", help=about)
    about = (
        "a country or region, such as US or DE-BY, or a file of dates and names; may be repeated"
    )
    parser.add_argument("--holidays", action="append", default=[], metavar="WHERE", help=about)
    about = "average with this Chronos model or folder, such as amazon/chronos-2"
    parser.add_argument("--pretrained", metavar="MODEL", help=about)
    shared.add_out(parser)
    shared.add_workers(parser)


def run(arguments: Namespace, notes: list[str]) -> str:
    """The forecasts as CSV. With ``--out``, a report with a backtest is written too."""
    steps = checks.integer("--steps", arguments.steps)
    level = checks.fraction("--level", arguments.level)
    quantiles = [
        checks.fraction("--quantiles", q) for q in _numbers("--quantiles", arguments.quantiles)
    ]
    model = AutoForecaster(
        steps,
        arguments.period,
        holidays=[_holidays(name, arguments) for name in arguments.holidays] or None,
        limits=arguments.limits and _numbers("--limits", arguments.limits),
        pretrained=arguments.pretrained,
    )
    others = [Path(name) for name in (arguments.future, *arguments.holidays) if name]
    sources = shared.input_paths(arguments, [*arguments.files, *others])
    paths = files.targets(arguments.out.expanduser(), "forecast", sources) if arguments.out else []
    data, inputs = _data(arguments)
    with shared.workers(arguments) as spread, working("forecasting"):
        table = model.set_params(**spread).fit(data, inputs).forecast(None, level, quantiles)
        if len(plain := model.status_[model.status_.isin([Status.SHORT, Status.EMPTY])]):
            say(
                f"No model could be fitted to {listing(list(plain.index))}. "
                "The method column says why."
            )
        text = files.as_csv(table)
        if paths:
            from tsnotes.commands.reports import forecasts  # matplotlib is slow to import
            from tsnotes.forecasting.scoring import against_naive

            card = against_naive(fitted := model._fitted(), level)
            settings = shared.given(arguments, ["steps", "period", "level", "pretrained"])
            lists = {"holidays": arguments.holidays, "inputs": inputs}
            settings |= {name: listing(items) for name, items in lists.items() if items}
            origin = shared.origin(arguments, settings)
            files.save(paths, [text, forecasts.page(fitted, table, card, level, origin + notes)])
            say(card.verdict)
            say(f"wrote {paths[0]} and {paths[1]}")
    return text


def _data(arguments: Namespace) -> tuple[pd.DataFrame, list[str]]:
    """The table to forecast, and the names of its inputs."""
    if not (arguments.inputs or arguments.future):
        frame = shared.input_table(arguments)
        used = columns.find_columns(frame, arguments.column) or columns.series_of(frame)
        columns.require_even(frame[used])
        # A zero is an impossible price, but an ordinary sale.
        suspects = arguments.suspects or (None if "close" in used else "keep")
        return columns.screened(frame, used, suspects), []
    future, options = arguments.future, Options.checked(**shared.reading(arguments))
    with working("reading"):
        paths, wanted = shared.input_paths(arguments), _items(arguments.inputs)
        frame, inputs = read_panel(paths, future and future.expanduser(), wanted, options)
    measures = frame.drop(columns=inputs)
    used = columns.find_columns(measures, arguments.column) or list(measures)
    columns.require_even(measures[used])
    return frame[[*used, *inputs]], inputs


def _items(values: list[str]) -> list[str]:
    """The values of a flag, whether it is repeated or they are parted by spaces or commas."""
    return [item.strip() for value in values for item in value.split(",")]


def _numbers(flag: str, values: list[str]) -> Any:
    try:
        return [None if item.lower() in ("", "none") else float(item) for item in _items(values)]
    except ValueError:
        raise ValueError(
            f"{flag} takes numbers such as 0.1,0.9, not {' '.join(values)!r}."
        ) from None


def _holidays(name: str, arguments: Namespace) -> Any:
    """A country's code as it is, or the table in a file."""
    if not ((path := Path(name).expanduser()).is_file() or path.suffix):
        return name
    return read_names(path, Options.checked(**shared.given(arguments, ["dates", "encoding"])))
