"""What a chapter's command declares, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from tsnotes.core.display import listing
from tsnotes.evaluation import Scorecard
from tsnotes.reading.problems import rows


class Recipe(NamedTuple):
    """How to score one table: the columns `used`, and the rows that `trim` keeps of them."""

    used: list[str]
    score: Callable[[pd.DataFrame], Scorecard]
    trim: Callable[[pd.DataFrame], pd.DataFrame] = lambda data: data


@dataclass(frozen=True)
class Chapter:
    """A chapter's command.

    Attributes
    ----------
    recipe : callable
        Takes the table, the chosen columns and the options.
    example : callable
        Gives the book's data, and the columns to score.
    usage, column : str
        For the help: an example's arguments, and what ``--column`` names.
    flags : dict
        The type and help of each of its own flags. A ``list`` may be repeated.
    several, parallel : bool
        Whether it takes several columns, and ``--jobs``.
    """

    recipe: Callable[[pd.DataFrame, list[str], dict[str, Any]], Recipe]
    example: Callable[[], tuple[pd.DataFrame, list[str]]]
    usage: str
    column: str
    flags: dict[str, tuple[type, str]]
    several: bool = False
    parallel: bool = False


@dataclass(frozen=True)
class Report:
    """A scorecard, and the series that it scored."""

    chapter: str
    scored: pd.DataFrame
    card: Scorecard

    @property
    def series(self) -> pd.Series:
        """The series to draw: the close, or else the first."""
        closed = self.chapter == "predictor" and "close" in self.scored
        return self.scored["close"] if closed else self.scored.iloc[:, 0]

    @property
    def title(self) -> str:
        """What was scored, in a line."""
        known = int(self.scored.notna().any(axis=1).sum())
        return f"{self.chapter}: {listing(list(self.scored), 4)}, {rows(known)}"

    @property
    def outputs(self) -> pd.DataFrame:
        """The forecasts or alarms, with the actual values beside forecasts that lack them."""
        if self.chapter != "predictor":
            return self.card.outputs
        return pd.concat([pd.concat({"actual": self.scored}, axis=1), self.card.outputs], axis=1)
