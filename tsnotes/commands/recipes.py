"""How a chapter's command scores a table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from tsnotes.evaluation import Scorecard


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
    several : bool
        Whether it takes several columns.
    """

    recipe: Callable[[pd.DataFrame, list[str], dict[str, Any]], Recipe]
    example: Callable[[], tuple[pd.DataFrame, list[str]]]
    several: bool = False
