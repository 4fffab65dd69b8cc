"""``tsnotes backtest``: how well the last rows of a table would have been forecast."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import planning
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import handover
from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.reading.problems import ReadError
from tsnotes.reading.reader import Options
from tsnotes.reading.sales import Sales, Wanted, read_sales


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Example: tsnotes backtest sales.csv --steps 4 --windows 6 --against old.csv"
    planning.add_arguments(parser)
    about = "how many stretches to hide in turn (3)"
    parser.add_argument("--windows", type=int, default=3, metavar="N", help=about)
    about = "rows from one window to the next; by default --steps"
    parser.add_argument("--spacing", type=int, metavar="N", help=about)
    about = "your own past forecasts, laid out like the data, to compare with"
    parser.add_argument("--against", type=Path, metavar="FILE", help=about)
    about = "write the scores in full, to a .xlsx or .parquet file or a folder"
    parser.add_argument("--out", type=Path, metavar="PATH", help=about)


def run(arguments: Namespace, notes: list[str]) -> str:
    """The scores of each model, and a verdict."""
    model, windows = planning.unfitted(arguments), checks.integer("--windows", arguments.windows)
    spacing = (
        arguments.spacing
        if arguments.spacing is None
        else checks.integer("--spacing", arguments.spacing)
    )
    out = arguments.out and handover.Target(arguments.out, "backtest", planning.sources(arguments))
    sales = planning.data(arguments)
    against = arguments.against and _against(arguments, sales)
    with shared.workers(arguments) as spread, working("forecasting"):
        model.set_params(**spread).fit(sales.frame, sales.inputs, sales.keys)
        card = model.backtest(windows, spacing, against, arguments.level)
    if card.table.empty:
        raise ValueError("The data is too short for a backtest. A series needs eight rows or more.")
    if out:
        about = planning.origin(arguments, sales.inputs) + notes
        tables = {"backtest": card.outputs} | handover.accuracy(card)
        written = out.write(tables, planning.keys_of(model, sales), [*about, card.verdict])
        say(f"wrote {listing(written)}")
    return f"{card!r}\n"


def _against(arguments: Namespace, sales: Sales) -> dict[str, pd.Series]:
    """The user's forecasts, by the names of the data's series. They are matched by their keys."""
    flags = shared.given(
        arguments, ["dates", "decimal", "separator", "encoding", "missing", "zone"]
    )
    wanted = Wanted(["forecast"], planning.items(arguments.keys))
    try:
        theirs = read_sales([arguments.against.expanduser()], wanted, Options.checked(**flags))
    except ReadError as error:
        if "repeat a time" not in str(error):
            raise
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
