"""How a plan's report and workbook open: with the forecasts that a planner should look at."""

import pandas as pd

from tsnotes.core.display import TextTable, counted, shortened
from tsnotes.forecasting.model import Model
from tsnotes.reports.page import Block, Heading, Paragraph
from tsnotes.reports.tables import as_number

TITLE = "exceptions"
_MOST_LISTED = 10


def summary(exceptions: pd.DataFrame, model: Model) -> str:
    """How many exceptions there are, in a sentence."""
    if exceptions.empty:
        return "No forecast is unusually far from recent values or from the same period last year."
    verb = "is" if len(exceptions) == 1 else "are"
    subject = f"{len(exceptions):,} of the {len(model.series):,} forecasts {verb}"
    if len(model.series) == 1:
        subject = "The forecast is"
    return (
        f"{subject} far from recent values or from the same period last year. The figures are "
        f"totals over {counted(model.options.steps, 'step')}."
    )


def section(exceptions: pd.DataFrame, model: Model) -> list[Block]:
    """The summary, and the exceptions that matter most."""
    blocks: list[Block] = [Heading("Exceptions"), Paragraph(summary(exceptions, model))]
    if exceptions.empty:
        return blocks
    shown = exceptions.iloc[:_MOST_LISTED].drop(columns="gap").dropna(axis=1, how="all")
    note = ""
    if len(exceptions) > len(shown):
        note = f"These are the {len(shown)} that matter most. The file of exceptions has them all."
    return [*blocks, TextTable(shown.rename(shortened), as_number, note)]
