"""``tsnotes backtest``: how well the last rows of a table would have been forecast."""

from argparse import Namespace

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import planning
from tsnotes.core import checks
from tsnotes.core.progress import working
from tsnotes.reading.problems import RepeatedTimeError
from tsnotes.reading.reader import Options
from tsnotes.reading.sales import Sales, Wanted, read_sales
from tsnotes.reports import plans
from tsnotes.reports.workbook import Cover


def run(arguments: Namespace, notes: list[str]) -> str:
    """The scores of each model, and a verdict."""
    model = planning.unfitted(arguments)
    windows = checks.integer("--windows", arguments.windows)
    spacing = None if arguments.spacing is None else checks.integer("--spacing", arguments.spacing)
    out = planning.target(arguments)
    sales, clock = planning.data(arguments)
    against = arguments.against and _against(arguments, sales)
    with shared.workers(arguments) as spread, working("forecasting"):
        planning.fit(model, sales, spread)
        card = model.backtest(windows, spacing, against, arguments.level)
    if card.table.empty:
        raise ValueError("The data is too short for a backtest. A series needs eight rows or more.")
    if out:
        about = planning.origin(arguments, sales.inputs, clock) + notes
        tables = {"backtest": card.outputs} | plans.accuracy(card)
        keys = planning.keys_of(model, sales)
        plans.write(out, tables, keys, Cover([*about, card.verdict], clock))
    return f"{card!r}\n"


def _against(arguments: Namespace, sales: Sales) -> dict[str, pd.Series]:
    """The user's forecasts, by the names of the data's series. They are matched by their keys."""
    flags = shared.given(
        arguments, ["dates", "decimal", "separator", "encoding", "missing", "zone"]
    )
    wanted = Wanted(["forecast"], planning.items(arguments.keys), optional=True)
    try:
        theirs = read_sales([arguments.against.expanduser()], wanted, Options.checked(**flags))
    except RepeatedTimeError:
        raise ValueError(
            f"{arguments.against} has several forecasts of one series and date. Keep one of each, "
            "such as the one made a lead time ahead."
        ) from None
    frame = theirs.frame[["forecast"]] if "forecast" in theirs.frame else theirs.frame
    common = [key for key in sales.keys if key in theirs.keys]
    if common and not sales.keys[common].duplicated().any():
        ours = dict(zip(sales.keys[common].itertuples(False), sales.keys.index, strict=True))
        keys = theirs.keys.loc[frame.columns, common].itertuples(False)
        names = [ours.get(key, name) for key, name in zip(keys, frame, strict=True)]
        frame = frame.set_axis(names, axis=1)
    return dict(frame.items())
