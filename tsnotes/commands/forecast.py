"""``tsnotes forecast``: the future of every series in a table, as CSV."""

from argparse import ArgumentParser, Namespace

from tsnotes.commands import arguments as shared
from tsnotes.commands import columns
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import files
from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.forecasting import api


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Example: tsnotes forecast sales.csv --steps 12 --out report"
    shared.add_files(parser, "a series; repeat it for several; by default all")
    parser.add_argument("--steps", type=int, required=True, metavar="N", help="rows to forecast")
    about = "rows in a season, or 1 for none; by default it is found"
    parser.add_argument("--period", type=int, metavar="N", help=about)
    about = "the share of values that the intervals should hold (0.9)"
    parser.add_argument("--level", type=float, default=0.9, help=about)
    shared.add_out(parser)
    shared.add_workers(parser)


def run(arguments: Namespace, notes: list[str]) -> str:
    """The forecasts as CSV. With ``--out``, a report with a backtest is written too."""
    steps, level = (
        checks.integer("--steps", arguments.steps),
        checks.fraction("--level", arguments.level),
    )
    out, inputs = arguments.out, shared.input_paths(arguments)
    paths = files.targets(out.expanduser(), "forecast", inputs) if out else []
    frame = shared.input_table(arguments)
    used = columns.find_columns(frame, arguments.column) or columns.series_of(frame)
    columns.require_even(frame[used])
    # A zero is an impossible price, but an ordinary sale.
    suspects = arguments.suspects or (None if "close" in used else "keep")
    with shared.workers(arguments) as spread, working("forecasting"):
        task = api.prepare(columns.screened(frame, used, suspects), steps, arguments.period)
        table = api.forecast_task(task, level, **spread)
        methods = table["method"].iloc[::steps]
        plain = methods.str.startswith(("last value", "no data"))
        if names := [one.name for one, fell in zip(task.series, plain, strict=True) if fell]:
            say(f"No model could be fitted to {listing(names)}. The method column says why.")
        text = files.as_csv(table)
        if paths:
            from tsnotes.commands.reports import forecasts  # matplotlib is slow to import
            from tsnotes.forecasting.scoring import against_naive

            card = against_naive(task, level, spread["n_jobs"])
            origin = shared.origin(arguments, shared.given(arguments, ["steps", "period", "level"]))
            files.save(paths, [text, forecasts.page(task, table, card, level, origin + notes)])
            say(card.verdict)
            say(f"wrote {paths[0]} and {paths[1]}")
    return text
