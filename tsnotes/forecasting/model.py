"""A fitted table: its series on their calendars, and a blend for each group of them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.tables import Bools, Ints
from tsnotes.forecasting import ignoring, lessons, preparation
from tsnotes.forecasting.blend import Blend, Trials
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.holidays import Sources
from tsnotes.forecasting.lessons import Cleaned
from tsnotes.forecasting.tables import absent, timelines
from tsnotes.forecasting.tables.layouts import Table

MOST_STEPS, MOST_PERIOD, MOST_FORECASTS = 20_000, 100_000, 50_000_000


@dataclass(frozen=True)
class Part:
    """The `rows` of one group's series in the table, those series, and their blend."""

    rows: list[int]
    cleaned: list[Cleaned]
    blend: Blend


class Options(NamedTuple):
    """The checked arguments of `AutoForecaster`.

    A table is `masked` if it was made from series whose ignored rows were already missing.
    """

    steps: int
    period: int | None = None
    holidays: Sources | None = None
    limits: tuple[float | None, float | None] = None, None
    pretrained: str | None = None
    ignore: ignoring.Periods | None = None
    zeros: bool | None = None
    align: bool = False
    n_jobs: int = 1
    progress: bool = False
    masked: bool = False


class Model:
    """All that `AutoForecaster` learns from a table.

    Attributes
    ----------
    keys : DataFrame
        A row for each series.
    recorded, series : list of Placed
        Each series as the user gave it; and as the models see it, with its ignored rows missing.
    ignored : list of ndarray
        Which of each series' recorded rows are ignored. It is empty if no period is named.
    options : Options
        Those for any model that is fitted to these `series` or their totals. Their zeros have been
        filled in and their rows masked, so neither is done again.
    """

    def __init__(self, table: Table, options: Options, keys: pd.DataFrame | None = None) -> None:
        if len(table.series) * options.steps > MOST_FORECASTS:
            raise ValueError(
                f"{len(table.series):,} series of {options.steps:,} steps are over the limit of "
                f"{MOST_FORECASTS:,} forecasts. Ask for fewer steps, or split the table."
            )
        raw = absent.without_strays(table.series)
        table = table._replace(series=absent.completed(raw, options.zeros))
        self.table = table
        is_masked = options.masked or bool(options.ignore)
        self.options = options._replace(zeros=False, ignore=None, masked=is_masked)
        self.keys = table.key_table() if keys is None else keys
        place = ignoring.placed_to_the_end if options.masked else timelines.place
        self.series = self.recorded = place(table.series, options.steps, options.align)
        self.ignored: list[Bools] = []
        if options.ignore:
            self.ignored = ignoring.ignored_rows(self.recorded, options.ignore)
            self.series = ignoring.masked(self.recorded, self.ignored)
        self.status = [preparation.status(one) for one in self.series]
        self.futures = timelines.futures(self.series, options.steps)
        # Round a clock change, the steps that are asked for lie a little further on the grid.
        self.reach = max(int(picks.max()) for _, picks in self.futures) + 1
        groups = preparation.groups(
            table, self.series, self.reach, options.period, options.holidays
        )
        self.parts = self._parts(list(groups))

    def _parts(self, groups: list[tuple[Group, preparation.Members, list[int]]]) -> list[Part]:
        title, n_jobs = "forecasting" if self.options.progress else None, self.options.n_jobs
        pasts = [(group, [self._history(row, group) for row in rows]) for group, _, rows in groups]
        cleaned, parts = lessons.clean_all(pasts, n_jobs, title), []
        for (group, members, rows), own in zip(groups, cleaned, strict=True):
            blend = Blend(group, members, [one.series for one in own], n_jobs, title)
            parts.append(Part(rows, own, blend))
        return parts

    def _history(self, row: int, group: Group) -> History:
        raw, floor = self.table.series[row], self.options.limits[0]
        return preparation.history(self.series[row], raw, self.table, group, floor)

    def trials(self, parts: list[Part] | None = None) -> Trials | None:
        """The backtests of these groups or of all, with the series' places in the table."""
        steps, found = self.options.steps, []
        for part in parts or self.parts:
            if (own := part.blend.trials) is not None:
                places = np.array(part.rows)[own.places]
                found.append((places, own.back, *(field[:, :steps] for field in own[2:])))
        return Trials(*map(np.concatenate, zip(*found, strict=True))) if found else None

    def silent(self) -> list[Any]:
        """The names of the series that end in an unusual run of zeros."""
        pairs = (pair for part in self.parts for pair in zip(part.rows, part.cleaned, strict=True))
        return [self.series[row].name for row, one in pairs if one.silence]

    def periods(self) -> dict[int, int]:
        """The period of each series that is not empty, by its position."""
        return {row: part.blend.group.period for part in self.parts for row in part.rows}

    def index(self) -> pd.Index:
        """The future labels of each series in turn."""
        if not self.table.many:
            return self.futures[0][0]
        parts = list({id(labels): labels for labels, _ in self.futures}.values())
        places = {id(labels): place for place, labels in enumerate(parts)}
        which: Ints = np.array([places[id(labels)] for labels, _ in self.futures])
        codes, times = parts[0].append(parts[1:]).factorize(sort=len({p.dtype for p in parts}) == 1)
        rows, names = self.names().factorize(use_na_sentinel=False)
        return pd.MultiIndex(
            [names, times],
            [rows.repeat(self.options.steps), codes.reshape(len(parts), -1)[which].ravel()],
            names=["series", "time"],
        )

    def names(self) -> pd.Index:
        """The name of each series."""
        return pd.Index([one.name for one in self.series], name="series", tupleize_cols=False)
