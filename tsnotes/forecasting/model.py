"""A fitted table: a blend for each group of series, and the way from those to forecasts."""

import warnings
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.display import counted
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting import cleaning, preparation
from tsnotes.forecasting.blend import Blend, Opinions
from tsnotes.forecasting.effects import regression
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group, Status
from tsnotes.forecasting.holidays import Sources
from tsnotes.forecasting.preparation import Cleaned
from tsnotes.forecasting.pretrained import Pretrained
from tsnotes.forecasting.tables import inputs, timelines
from tsnotes.forecasting.tables.future import by_series
from tsnotes.forecasting.tables.layouts import Table

_NAMED = 0.05  # the least weight at which a member is named in a series' method


@dataclass(frozen=True)
class Part:
    """The `rows` of one group's series in the table, those series, and their blend."""

    rows: list[int]
    cleaned: list[Cleaned]
    blend: Blend


class Options(NamedTuple):
    """The checked arguments of `AutoForecaster`."""

    steps: int
    period: int | None = None
    holidays: Sources | None = None
    limits: tuple[float | None, float | None] = None, None
    pretrained: str | None = None
    n_jobs: int = 1
    progress: bool = False


class Model:
    """All that `AutoForecaster` learns from a table."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.series = timelines.place(table.series, options.steps)
        self.status = [preparation.status(one) for one in self.series]
        self.futures = timelines.futures(self.series, options.steps)
        # Round a clock change, the steps that are asked for lie a little further on the grid.
        reach = max(int(picks.max()) for _, picks in self.futures) + 1
        groups = preparation.groups(table, self.series, reach, options.period, options.holidays)
        self.parts = [self._part(*group) for group in groups]

    def _part(self, group: Group, members: preparation.Members, rows: list[int]) -> Part:
        table, title = self.table, "forecasting" if self.options.progress else None
        floor, n_jobs = self.options.limits[0], self.options.n_jobs
        pairs = ((self.series[row], table.series[row]) for row in rows)
        histories = [preparation.history(*pair, table, group, floor) for pair in pairs]
        cleaned = preparation.clean_all(histories, group, n_jobs, title)
        series = [one.series for one in cleaned]
        return Part(rows, cleaned, Blend(group, members, series, n_jobs, title))

    def forecast(self, future: Any, levels: Floats) -> tuple[Floats, list[str]]:
        """The mean and then each quantile, by series and step; and each series' method in words."""
        found = np.full((1 + len(levels), len(self.series), self.options.steps), np.nan)
        methods = [[str(Status.EMPTY)] for _ in self.series]
        for part, series in zip(self.parts, self.informed(future), strict=True):
            opinions = part.blend.opinions(series, self.options.n_jobs)
            picks = np.array([self.futures[row][1] for row in part.rows])
            layers = self._layers(part, series, opinions, levels)
            found[:, part.rows] = np.take_along_axis(layers, picks[None], 2)
            weights = opinions.weights(part.blend.tilts).mean(axis=2)
            for place, row in enumerate(part.rows):
                methods[row] = [
                    self._in_words(part, place, weights[:, place]),
                    *part.cleaned[place].remarks,
                ]
        for words, one in zip(methods, self.series, strict=True):
            words += [*one.remarks, *([f"{gaps} missing"] if (gaps := one.gaps()) else [])]
        return found, ["; ".join(words) for words in methods]

    def _layers(
        self, part: Part, series: list[Explained], opinions: Opinions, levels: Floats
    ) -> Floats:
        """One group's mean and quantiles, within all that its series are known to keep to."""
        blend, pasts = part.blend, [self.series[row].values for row in part.rows]
        high = np.inf if (high := self.options.limits[1]) is None else high
        totals = np.array([cleaning.is_running_total(y) for y in pasts])
        floors = np.array([one.history.floor for one in series])
        floors[totals] = np.maximum(floors, [y[-1] for y in pasts])[totals]
        floors = np.minimum(floors, high)[:, None]
        centre, spread = opinions.blended(blend.tilts)
        layers = blend.calibration.apply(np.clip(centre, floors, high), spread, floors, levels)
        if self.options.pretrained and self.status[part.rows[0]] is Status.MODELLED:
            layers = Pretrained(self.options.pretrained).joined(layers, series, blend.group, levels)
        for place, one in enumerate(part.cleaned):
            if one.borrowed is not None:
                layers[:, place] *= one.borrowed[-blend.group.steps :]
        counts = np.array([cleaning.is_count(y) for y in pasts])
        layers[1:, counts] = layers[1:, counts].round() + 0.0  # never -0
        layers[:, totals] = np.maximum.accumulate(layers[:, totals], axis=2)
        layers[:, np.array([one.closed[-blend.group.steps :] for one in part.cleaned])] = 0
        return np.asarray(np.clip(layers, floors, high))

    def periods(self) -> dict[int, int]:
        """The period of each series that is not empty, by its position."""
        return {row: part.blend.group.period for part in self.parts for row in part.rows}

    def informed(self, future: Any) -> list[list[Explained]]:
        """The series of each part, with their coming inputs and the effects of those."""
        if future is not None and not self.table.inputs:
            raise ValueError("future is given, but there are no inputs. Pass inputs=[...] to fit.")
        given = [None] * len(self.series) if future is None else by_series(future, self.table)
        strays: list[str] = []
        found = [
            [
                self._informed(row, one.series, part.blend.group, given[row], strays)
                for row, one in zip(part.rows, part.cleaned, strict=True)
            ]
            for part in self.parts
        ]
        if strays:
            more = (
                f" The same goes for {counted(len(strays) - 1, 'more case')}." if strays[1:] else ""
            )
            warnings.warn(strays[0] + more, stacklevel=4)
        return found

    def _informed(
        self,
        row: int,
        series: Explained,
        group: Group,
        given: inputs.Known | None,
        strays: list[str],
    ) -> Explained:
        if not group.categories:
            return series
        (labels, picks), raw = self.futures[row], self.table.series[row]
        sources = [known for known in (given, raw.known) if known]
        coming = inputs.coming(sources, labels, self.table.inputs, raw.name)
        # An hour that the clocks skip is on the grid, and takes the next hour's inputs.
        nearest = np.maximum.accumulate(picks).searchsorted(np.arange(group.steps))
        past = series.history.inputs[: -group.steps]
        coming, told = inputs.within_reach(coming, past, self.table.inputs, raw.name)
        strays += told
        known = np.vstack([past, coming[nearest.clip(max=len(picks) - 1)]])
        return regression.explained(series.history._replace(inputs=known), group, series.effects)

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

    def _in_words(self, part: Part, place: int, weights: Floats) -> str:
        row, group = part.rows[place], part.blend.group
        values = self.series[row].values
        if self.status[row] is Status.SHORT:
            return f"last value (only {counted(int(np.isfinite(values).sum()), 'value')})"
        if self.status[row] is Status.CONSTANT:
            return str(Status.CONSTANT)
        members = [part.blend.members[k].describe(place) for k in np.flatnonzero(weights >= _NAMED)]
        if self.options.pretrained:
            members.append(PurePath(self.options.pretrained).name)
        longest = min(group.period, len(values) // 2)
        periods = " and ".join(
            f"period {period}" for period in group.seasons if 1 < period <= longest
        )
        return ", ".join(filter(None, [" + ".join(members), periods]))
