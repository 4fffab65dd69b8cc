"""What the five chapters' commands share: a table in, a scorecard and its report out."""

from argparse import Namespace
from typing import Any

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import immune, models, predictor, regularities, wavelets
from tsnotes.commands.columns import screened
from tsnotes.commands.flags import chapters as flags
from tsnotes.commands.recipes import Recipe
from tsnotes.core.display import listing
from tsnotes.core.progress import working
from tsnotes.reading.names import find_columns, series_of
from tsnotes.reports.scored import Scored
from tsnotes.reports.tables import as_csv, labelled
from tsnotes.reports.targets import Target

_CHAPTERS = {
    "immune": immune.CHAPTER,
    "wavelets": wavelets.CHAPTER,
    "regularities": regularities.CHAPTER,
    "predictor": predictor.CHAPTER,
    "models": models.CHAPTER,
}


def run(arguments: Namespace, notes: list[str]) -> str:
    """The scorecard as text. With ``--out``, the report is written too."""
    name = arguments.command
    files = shared.files(arguments)
    out = Target.folder(arguments.out, name) if arguments.out else None
    if out:
        out.require_free(files.paths())
    frame, columns = (files.table(), []) if files.names else _CHAPTERS[name].example()
    options = shared.given(arguments, flags.options(name))
    with shared.workers(arguments) as spread, working("scoring"):
        scored = _score(
            name, frame, arguments.column or columns, arguments.suspects, options | spread
        )
    if out:
        from tsnotes.reports import scorecards  # matplotlib is slow to import

        report = scorecards.report(scored, shared.origin(arguments, options) + notes)
        out.write({name: as_csv(labelled(scored.outputs))}, report)
    return f"{scored.title}\n\n{scored.card}\n"


def _score(
    chapter: str,
    frame: pd.DataFrame,
    columns: list[str],
    suspects: str | None,
    options: dict[str, Any],
) -> Scored:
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
    return Scored(chapter, data[chosen or recipe.used], recipe.score(data))
