"""What ``tsnotes forecast`` and ``tsnotes backtest`` share: the model, the data and the target."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import columns
from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.core.progress import working
from tsnotes.forecasting import AutoForecaster
from tsnotes.reading.names import find_columns, series_of
from tsnotes.reading.panels import read_names
from tsnotes.reading.reader import Options
from tsnotes.reading.sales import Sales, Wanted, read_sales
from tsnotes.reports import plans
from tsnotes.reports.clock import Clock
from tsnotes.reports.targets import Target


def unfitted(arguments: Namespace) -> AutoForecaster:
    """The model that the flags ask for."""
    checks.fraction("--level", arguments.level)
    return AutoForecaster(
        checks.integer("--steps", arguments.steps),
        arguments.period,
        holidays=[_holidays(name, arguments) for name in arguments.holidays] or None,
        limits=arguments.limits and numbers("--limits", arguments.limits),
        pretrained=arguments.pretrained,
        ignore=[[_open(end) for end in period] for period in arguments.ignore],
        zeros=arguments.zeros,
        align=arguments.align,
    )


def target(arguments: Namespace) -> Target | None:
    """Where ``--out`` points, if it is given. No file that is read may be written."""
    if not arguments.out:
        return None
    others = (arguments.future, getattr(arguments, "against", None), *arguments.holidays)
    inputs = shared.files(arguments).others([*arguments.files, *filter(None, others)])
    out = Target.named(arguments.out, arguments.command)
    out.require_free(inputs.paths(), plans.TABLES)
    return out


def data(arguments: Namespace) -> tuple[Sales, Clock]:
    """The table to forecast, and the clock that its file keeps."""
    sales = _sales(arguments)
    return sales, Clock.of(sales.frame.index.get_level_values(-1), is_named=bool(arguments.zone))


def fit(model: AutoForecaster, sales: Sales, workers: dict[str, Any]) -> None:
    """Fit the model to the table."""
    model.set_params(**workers).fit(sales.frame, sales.inputs, sales.keys)


def _sales(arguments: Namespace) -> Sales:
    """The table to forecast, with just the columns that are used."""
    future = arguments.future and arguments.future.expanduser()
    wanted = Wanted(arguments.column, items(arguments.keys), items(arguments.inputs), future)
    files = shared.files(arguments)
    with working("reading"):
        sales = read_sales(files.paths(), wanted, files.options())
    measures = sales.frame.drop(columns=sales.inputs)
    used = [] if sales.picked else find_columns(measures, arguments.column)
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


def origin(arguments: Namespace, inputs: list[str], clock: Clock) -> list[str]:
    """The lines of a report that say what it was made from."""
    settings = shared.given(arguments, ["steps", "period", "level", "pretrained", "zeros"])
    ignored = [" to ".join(period) for period in arguments.ignore]
    lists = {"holidays": arguments.holidays, "inputs": inputs, "ignore": ignored}
    settings |= {name: listing(values) for name, values in lists.items() if values}
    return [*shared.origin(arguments, settings), *clock.notes]


def items(values: list[str]) -> list[str]:
    """The values of a flag that takes several, parted by spaces or commas."""
    return [item.strip() for value in values for item in value.split(",")]


def numbers(flag: str, values: list[str]) -> Any:
    """The `items` as numbers, with None for a blank."""
    try:
        return [None if item.lower() in ("", "none") else float(item) for item in items(values)]
    except ValueError:
        raise ValueError(
            f"{flag} takes numbers such as 0.1,0.9, not {' '.join(values)!r}."
        ) from None


def _open(end: str) -> str | None:
    """An end of ``--ignore``, or None if it is left open."""
    return None if end.lower() == "none" else end


def _holidays(name: str, arguments: Namespace) -> Any:
    """A country's code as it is, or the table in a file."""
    if not ((path := Path(name).expanduser()).is_file() or path.suffix):
        return name
    return read_names(path, Options.checked(**shared.given(arguments, ["dates", "encoding"])))
