"""What a chapter's command has scored, and how it went."""

from dataclasses import dataclass

import pandas as pd

from tsnotes.core.display import listing
from tsnotes.evaluation import Scorecard
from tsnotes.reading.problems import rows


@dataclass(frozen=True)
class Scored:
    """A scorecard, and the series that it scored."""

    chapter: str
    data: pd.DataFrame
    card: Scorecard

    @property
    def series(self) -> pd.Series:
        """The series to draw: the close, or else the first."""
        closed = self.chapter == "predictor" and "close" in self.data
        return self.data["close"] if closed else self.data.iloc[:, 0]

    @property
    def title(self) -> str:
        """What was scored, in a line."""
        filled = int(self.data.notna().any(axis=1).sum())
        return f"{self.chapter}: {listing(list(self.data), 4)}, {rows(filled)}"

    @property
    def outputs(self) -> pd.DataFrame:
        """The forecasts or alarms, with the actual values beside forecasts that lack them."""
        if self.chapter != "predictor":
            return self.card.outputs
        return pd.concat([pd.concat({"actual": self.data}, axis=1), self.card.outputs], axis=1)
