"""``tsnotes forecast``: the future of every series in a table, or of their totals, as CSV."""

from argparse import Namespace

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import planning
from tsnotes.commands.flags.planning import ALL
from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.core.progress import say, working
from tsnotes.forecasting import AutoForecaster, blocks, surprises
from tsnotes.forecasting.history import Status
from tsnotes.forecasting.plan import Bands, Plan
from tsnotes.reports import exceptions, plans
from tsnotes.reports.tables import as_csv
from tsnotes.reports.workbook import Cover


def run(arguments: Namespace, notes: list[str]) -> str:
    """The forecasts, or the totals if any are asked for, as CSV."""
    model = planning.unfitted(arguments)
    quantiles = planning.numbers("--quantiles", arguments.quantiles)
    bands = Bands(arguments.level, [checks.fraction("--quantiles", level) for level in quantiles])
    over = None if arguments.over is None else blocks.checked("--over", arguments.over, model.steps)
    out = planning.target(arguments)
    sales, clock = planning.data(arguments)
    by = _keys(planning.items(arguments.by), list(sales.keys))
    with shared.workers(arguments) as spread, working("forecasting"):
        planning.fit(model, sales, spread)
        plan = Plan(model._fitted())
        table = plan.forecast(bands)
        keys = planning.keys_of(model, sales)
        _say_doubts(model)
        totals = plan.totals(by, over or 1, bands) if over or arguments.by else None
        _say_partial(totals)
        if out:
            from tsnotes.reports import forecasts  # matplotlib is slow to import

            card = model.backtest(level=bands.level)
            tables = {
                "forecast": table,
                "totals": plans.all_totals(plan, totals, by, over or model.steps, bands, keys),
                "reasons": plan.parts(),
                **plans.accuracy(card),
                "episodes": plan.episodes.set_index("series"),
                exceptions.TITLE: surprises.table(plan.model, plan.mean),
            }
            about = planning.origin(arguments, sales.inputs, clock) + notes
            summary = exceptions.summary(tables[exceptions.TITLE], plan.model)
            cover = Cover([*about, card.verdict], clock, card.warning, summary)
            report = None
            if out.is_folder:
                asked = None if totals is None else forecasts.Asked(totals, over or 1)
                report = forecasts.report(plan, tables, asked, card, bands.level, about, out)
            say(card.verdict)
            plans.write(out, tables, keys, cover, report)
        return as_csv(plans.rounded(clock.exported(table if totals is None else totals), keys))


def _say_partial(totals: pd.DataFrame | None) -> None:
    """Name the periods of the calendar whose totals are not whole."""
    if totals is not None and "whole" in totals and not totals["whole"].all():
        periods = listing(list(totals.loc[~totals["whole"], "period"].unique()))
        say(f"The forecast covers only {periods}. The column whole marks those totals.")


def _say_doubts(model: AutoForecaster) -> None:
    """Name the series whose forecasts cannot be taken as they stand."""
    unfitted = model.status_[model.status_.isin([Status.SHORT, Status.EMPTY])]
    if len(unfitted):
        names = listing(list(unfitted.index))
        say(f"No model could be fitted to {names}. The method column says why.")
    if silent := model._fitted().silent():
        say(
            f"Lately 0, which is unlike them: {listing(silent)}. If they have not stopped, "
            "the forecast is too low: name the late or sold-out days with --ignore START none."
        )


def _keys(wanted: list[str], keys: list[str]) -> list[str] | None:
    """The keys of these names, in any case; None if none is asked for."""
    spelled = {key.lower(): key for key in keys}
    if wanted == [ALL] and ALL not in spelled:
        return []
    if unknown := [name for name in wanted if name.lower() not in spelled]:
        raise ValueError(
            f"--by {unknown[0]} is not a key. Give {listing([*keys, ALL], 20)}; or name the "
            "columns that tell the series apart with --keys."
        )
    return [spelled[name.lower()] for name in wanted] or None
