"""Plant one event in a real series' past, and see how much the forecast's loss grows.

The future is left alone, so a forecaster that the event does not mislead has a growth of 1.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats
from tsnotes.evaluation import losses
from tsnotes.studies.models.field_test.tasks import LEVELS, Entrant, Round, Task, long

_SERIES = 20
#: By the rows in a year: the rows of the past that are kept, and the rows that are held out.
_CUTS = {365: (913, 56), 52: (130, 13), 12: (48, 12)}


class Event(NamedTuple):
    """The `rows` of the past, counted back from its end, that are multiplied by a `factor`."""

    rows: slice
    factor: float


def standard(year: int) -> dict[str, Event]:
    """The four events, for so many rows a year. Two return in the forecast if taken for seasons."""
    start = year // 12 - year
    return {
        "outage": Event(slice(start, start + max(2, year // 17)), 0.0),
        "boom": Event(slice(start, start + year // 4), 1.8),
        "bulk order": Event(slice(-1, None), 4.0),
        "step": Event(slice(None, -(2 * year // 3)), 2.5),
    }


def varied(year: int, seed: int = 0) -> dict[str, Event]:
    """The same kinds of event, with a size, a length and a place that are drawn at random."""
    rng = np.random.default_rng([seed, year])

    def stretch(shortest: float, longest: float) -> slice:
        length = max(round(year * rng.uniform(shortest, longest)), 1)
        start = -round(year * rng.uniform(0.4, 1.5))
        return slice(start, start + length)

    def factor(least: float, most: float) -> float:
        return float(rng.uniform(least, most) ** rng.choice([-1, 1]))

    return {
        "outage": Event(stretch(0.02, 0.15), rng.choice([0.0, 0.2])),
        "boom": Event(stretch(0.1, 0.33), rng.uniform(1.4, 3)),
        "bulk order": Event(
            slice(back := -rng.integers(1, 4), back + 1 or None), rng.uniform(2, 8)
        ),
        "step": Event(slice(None, -round(year * rng.uniform(0.3, 1.3))), factor(1.5, 4)),
    }


class Trial(NamedTuple):
    """The `past` and the `future` of some series, a column each, with so many rows a `year`."""

    past: pd.DataFrame
    future: pd.DataFrame
    year: int

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Trial":
        """From the last rows of the first series of a task's table, without its inputs."""
        names = table["unique_id"].unique()[:_SERIES]
        wide = table.pivot(index="ds", columns="unique_id", values="y")[names]
        year = round(pd.Timedelta(days=365) / (wide.index[-1] - wide.index[-2]))
        kept, steps = _CUTS[year]
        return cls(wide[:-steps][-kept:], wide[-steps:], year)

    def planted(self, event: Event) -> pd.DataFrame:
        """The past with the event in every series. Whole numbers stay whole."""
        past = self.past.copy()
        past.iloc[event.rows] *= event.factor
        return past if (self.past % 1).any(axis=None) else past.round()

    def loss(self, entrant: Entrant, past: pd.DataFrame) -> float:
        """The quantile loss after this past, with each series scaled by its clean mean."""
        future = long(self.future)
        task = Task(long(past), len(self.future), 7 if self.year == 365 else 1, 1)
        quantiles: Floats = entrant(task, Round(task.table, future.drop(columns="y")))
        scales = self.past.mean().to_numpy().repeat(len(self.future))
        errors = (future[["y"]].to_numpy() - quantiles) / scales[:, None]
        return float(2 * np.nanmean(losses.pinball(errors, LEVELS)))

    def growth(
        self, entrant: Entrant, events: Callable[[int], dict[str, Event]] = standard
    ) -> pd.Series:
        """The loss with each event over the loss without any."""
        clean = self.loss(entrant, self.past)
        planted = {name: self.planted(event) for name, event in events(self.year).items()}
        return pd.Series({name: self.loss(entrant, past) / clean for name, past in planted.items()})
