"""The result of a method's fair test."""

from dataclasses import dataclass, field

import pandas as pd

from tsnotes.core.display import Formats, TextTable


@dataclass(frozen=True, repr=False, eq=False)
class Scorecard:
    """What every package's ``scorecard`` returns. It prints as its table and verdict.

    Attributes
    ----------
    table : DataFrame
        The method beside its baselines, out of sample, with intervals or p-values.
    verdict : str
        The table in plain words.
    outputs : DataFrame
        The forecasts or alarms that were scored, indexed like the data.
    formats : dict
        How each column of the table is printed.
    """

    table: pd.DataFrame
    verdict: str
    outputs: pd.DataFrame
    formats: Formats = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"{TextTable(self.table, self.formats)!r}\n\n{self.verdict}"

    def _repr_html_(self) -> str:
        return TextTable(self.table, self.formats, note=self.verdict)._repr_html_()
