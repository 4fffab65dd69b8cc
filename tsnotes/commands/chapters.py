"""What the five chapters' commands share: a table in, a scorecard and its report out."""

from argparse import ArgumentParser, Namespace
from typing import Any

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import immune, models, predictor, regularities, wavelets
from tsnotes.commands.columns import find_columns, screened
from tsnotes.commands.progress import say, working
from tsnotes.commands.recipes import Recipe, Report
from tsnotes.commands.reports import files
from tsnotes.core.display import listing
from tsnotes.reading.names import series_of

_CHAPTERS = {
    "immune": immune.CHAPTER,
    "wavelets": wavelets.CHAPTER,
    "regularities": regularities.CHAPTER,
    "predictor": predictor.CHAPTER,
    "models": models.CHAPTER,
}
_SEED = {"seed": (int, "of the random draws (0)")}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments of the chapter that `parser` stands for."""
    name = parser.get_default("command")
    chapter = _CHAPTERS[name]
    parser.epilog = f"Example: tsnotes {name} {chapter.usage}"
    shared.add_files(parser, chapter.column, optional=True)
    shared.add_out(parser)
    for flag, (kind, text) in (chapter.flags | _SEED).items():
        if kind is list:
            parser.add_argument(f"--{flag}", action="append", metavar="NAME", help=text)
        elif kind is bool:
            parser.add_argument(f"--{flag}", action="store_true", default=None, help=text)
        else:
            parser.add_argument(
                f"--{flag}", type=kind, metavar="N" if kind is int else None, help=text
            )
    if chapter.parallel:
        shared.add_workers(parser)


def run(arguments: Namespace, notes: list[str]) -> str:
    """The scorecard as text. With ``--out``, the report is written too."""
    name, inputs, out = arguments.command, shared.input_paths(arguments), arguments.out
    paths = files.targets(out.expanduser(), name, inputs) if out else []
    frame, columns = (shared.input_table(arguments), []) if inputs else example(name)
    options = shared.given(arguments, _CHAPTERS[name].flags | _SEED)
    with shared.workers(arguments) as spread, working("scoring"):
        report = run_chapter(
            name, frame, arguments.column or columns, arguments.suspects, **options, **spread
        )
    if paths:
        files.write(report, paths, shared.origin(arguments, options) + notes)
        say(f"wrote {paths[0]} and {paths[1]}")
    return f"{report.title}\n\n{report.card}\n"


def example(chapter: str) -> tuple[pd.DataFrame, list[str]]:
    """The book's data for a chapter, and the columns to score."""
    return _CHAPTERS[chapter].example()


def run_chapter(
    chapter: str,
    frame: pd.DataFrame,
    columns: list[str],
    suspects: str | None = None,
    **options: Any,
) -> Report:
    """Run a chapter's scorecard on the named columns, or on the obvious one."""
    chosen = find_columns(frame, columns)
    if len(chosen) > 1 and not _CHAPTERS[chapter].several:
        raise ValueError(f"{chapter} scores one series. Give --column once.")
    if not chosen and chapter != "predictor":
        if "close" not in frame and len(several := series_of(frame)) > 1:
            raise ValueError(
                f"There are several series. Pick one with --column: {listing(several, 20)}."
            )
        chosen = ["close"] if "close" in frame else series_of(frame)
    recipe: Recipe = _CHAPTERS[chapter].recipe(frame, chosen, options)
    data = recipe.trim(screened(frame, recipe.used, suspects))
    for name in chosen:
        if data[name].min() == data[name].max():
            raise ValueError(f"{name} never changes, so there is nothing to score.")
    return Report(chapter, data[chosen or recipe.used], recipe.score(data))
