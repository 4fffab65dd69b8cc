"""``tsnotes forecast``: the future of every series in a table, or of their totals, as CSV."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import planning
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import handover
from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.forecasting.history import Status
from tsnotes.forecasting.plan import Bands, Plan
from tsnotes.forecasting.tables.layouts import MEASURE

_ALL = "all"


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Example: tsnotes forecast sales.csv --steps 12 --over 4 --out plan.xlsx"
    planning.add_arguments(parser)
    about = "add a column for each of these, such as 0.5,0.95"
    parser.add_argument("--quantiles", metavar="Q", help=about, **planning.SEVERAL)
    about = f"print totals, with these keys kept apart; '{_ALL}' gives the grand total"
    parser.add_argument("--by", metavar="KEY", help=about, **planning.SEVERAL)
    about = "print totals over blocks of so many rows, such as a lead time"
    parser.add_argument("--over", type=int, metavar="N", help=about)
    about = "write the whole plan, to a .xlsx or .parquet file, or to a folder with a report"
    parser.add_argument("--out", type=Path, metavar="PATH", help=about)


def run(arguments: Namespace, notes: list[str]) -> str:
    """The forecasts, or the totals if any are asked for, as CSV."""
    model, asked = (
        planning.unfitted(arguments),
        planning.numbers("--quantiles", arguments.quantiles),
    )
    bands = Bands(arguments.level, [checks.fraction("--quantiles", level) for level in asked])
    over = arguments.over if arguments.over is None else checks.integer("--over", arguments.over)
    if over and over > model.steps:
        raise ValueError(
            f"--over is {over}, but only {model.steps} steps are forecast. Raise --steps."
        )
    out = arguments.out and handover.Target(arguments.out, "forecast", planning.sources(arguments))
    sales = planning.data(arguments)
    by = _keys(planning.items(arguments.by), list(sales.keys))
    with shared.workers(arguments) as spread, working("forecasting"):
        model.set_params(**spread).fit(sales.frame, sales.inputs, sales.keys)
        if len(plain := model.status_[model.status_.isin([Status.SHORT, Status.EMPTY])]):
            names = listing(list(plain.index))
            say(f"No model could be fitted to {names}. The method column says why.")
        plan = Plan(model._fitted())
        table, keys = plan.forecast(bands), planning.keys_of(model, sales)
        if silent := plan.model.silent():
            say(
                f"Lately 0, which is unlike them: {listing(silent)}. If they have not stopped, "
                "their rows are late, and the forecast is too low."
            )
        totals = plan.totals(by, over or 1, bands) if over or arguments.by else None
        text = handover.as_csv(table if totals is None else totals, keys)
        if out:
            from tsnotes.commands.reports import forecasts  # matplotlib is slow to import

            card, parts = model.backtest(level=bands.level), plan.parts()
            asked_for = totals if arguments.by else None
            if totals is None or arguments.by:
                others = _each_level(plan, by, over or model.steps, bands)
                totals = handover.stacked([*([] if totals is None else [totals]), *others], keys)
            tables = {"forecast": table, "totals": totals, "reasons": parts}
            tables |= handover.accuracy(card)
            about = planning.origin(arguments, sales.inputs) + notes
            page = out.is_folder and forecasts.page(
                plan, tables, asked_for, card, bands.level, about, out
            )
            say(card.verdict)
            say(f"wrote {listing(out.write(tables, keys, [*about, card.verdict], page))}")
    return text


def _keys(wanted: list[str], keys: list[str]) -> list[str] | None:
    """The keys of these names, in any case; None if none is asked for."""
    known = {key.lower(): key for key in keys}
    if wanted == [_ALL] and _ALL not in known:
        return []
    if unknown := [name for name in wanted if name.lower() not in known]:
        raise ValueError(
            f"--by {unknown[0]} is not a key. Give {listing([*keys, _ALL], 20)}; or name the "
            "columns that tell the series apart with --keys."
        )
    return [known[name.lower()] for name in wanted] or None


def _each_level(
    plan: Plan, by: list[str] | None, over: int, bands: Bands
) -> Iterator[pd.DataFrame]:
    """The grand total under those that were asked for; or else the totals of every key too."""
    keys = plan.model.keys.drop(columns=MEASURE, errors="ignore")
    varied = [[name] for name in keys if 1 < keys[name].nunique() < len(keys)]
    if by is None:
        yield plan.totals(None, over, bands)
    if by != [] and len(keys) > 1 and keys.shape[1] and plan.ends_together():
        yield from (plan.totals(one, over, bands) for one in [*(varied if by is None else []), []])
