"""From a fitted table and its coming inputs to each series' own mean and quantiles."""

import warnings
from collections.abc import Collection
from itertools import chain
from pathlib import PurePath
from typing import Any

import numpy as np

from tsnotes.core.display import counted
from tsnotes.core.tables import Floats
from tsnotes.forecasting import chances, cleaning
from tsnotes.forecasting.chances import Chance, Draw
from tsnotes.forecasting.effects import regression
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group, Status
from tsnotes.forecasting.model import Model, Part
from tsnotes.forecasting.pretrained import Pretrained
from tsnotes.forecasting.tables import inputs
from tsnotes.forecasting.tables.future import by_series

_NAMED = 0.05  # the least weight at which a member is named in a series' method


class Outlook:
    """What the members expect.

    Attributes
    ----------
    cleaned, explained : dict
        Each series that is not empty, by position: as fitted, and with its coming inputs' effects.
    limits : tuple
        The least that each series can be, as a column, and the most.
    counts : ndarray
        Whether each series is of whole numbers.
    """

    def __init__(self, model: Model, future: Any = None) -> None:
        if future is not None and not model.table.inputs:
            raise ValueError("future is given, but there are no inputs. Pass inputs=[...] to fit.")
        self.model, count = model, len(model.series)
        given = [None] * count if future is None else by_series(future, model.table)
        self.explained: dict[int, Explained] = {}
        pairs = (zip(part.rows, part.cleaned, strict=True) for part in model.parts)
        self.cleaned = dict(chain.from_iterable(pairs))
        self.counts, self._totals = np.zeros((2, count), bool)
        self._closed, floors = np.zeros((count, model.options.steps), bool), np.zeros(count)
        strays: list[str] = []
        for part in model.parts:
            for row, one in zip(part.rows, part.cleaned, strict=True):
                self.explained[row] = self._informed(
                    row, one.series, part.blend.group, given[row], strays
                )
                y, floors[row] = model.series[row].values, one.series.history.floor
                self.counts[row], self._totals[row] = (
                    cleaning.is_count(y),
                    cleaning.is_running_total(y),
                )
                if self._totals[row]:
                    floors[row] = max(floors[row], np.nanmax(y))
                closed = one.closures.rows(self.explained[row].history.inputs)
                self._closed[row] = closed[-model.reach :][model.futures[row][1]]
        if strays:
            more = (
                f" The same goes for {counted(len(strays) - 1, 'more case')}." if strays[1:] else ""
            )
            warnings.warn(strays[0] + more, stacklevel=4)
        high = np.inf if (high := model.options.limits[1]) is None else high
        self.limits = np.minimum(floors, high)[:, None], high
        n_jobs = model.options.n_jobs
        self.opinions = [part.blend.opinions(self.series(part), n_jobs) for part in model.parts]
        self._pretrained: dict[int, Floats] = {}

    def series(self, part: Part) -> list[Explained]:
        """The `explained` series of one group."""
        return [self.explained[row] for row in part.rows]

    def layers(self, levels: Floats, draws: Collection[Draw] = tuple(Draw)) -> Floats:
        """The mean, and then the quantile at each level, by series and step.

        They allow for the chances that are decided by these `draws`; with none, they are those of
        the lasting patterns alone.
        """
        model = self.model
        table = np.full((1 + len(levels), len(model.series), model.options.steps), np.nan)
        for part, opinions in zip(model.parts, self.opinions, strict=True):
            centre, spread = opinions.blended(part.blend.tilts)
            blended = centre, np.hypot(spread, [[cleaned.doubt] for cleaned in part.cleaned])
            layers = self._calibrated(part, blended, slice(None), levels)
            for place, cleaned in enumerate(part.cleaned):
                if mixture := [chance for chance in cleaned.chances if chance.draw in draws]:
                    alone = slice(place, place + 1)
                    grid = self._calibrated(part, blended, alone, chances.LEVELS)[:, 0]
                    grid = np.maximum(grid, self.limits[0][part.rows[place]])
                    layers[:, place] = chances.mixed(grid, mixture, levels)
                if cleaned.borrowed is not None:
                    layers[:, place] *= cleaned.borrowed[-model.reach :]
            picks = np.array([model.futures[row][1] for row in part.rows])
            table[:, part.rows] = np.take_along_axis(layers, picks[None], 2)
        table[1:, self.counts] = table[1:, self.counts].round() + 0.0  # never -0
        return self.bounded(table)

    def chances_of(self, row: int, draws: Collection[Draw]) -> list[Chance]:
        """A series' chances of these kinds, at the steps that are asked for; 0 where it is shut."""
        picks, is_open = self.model.futures[row][1], ~self._closed[row]
        coming = (chance.at(picks) for chance in self.cleaned[row].chances if chance.draw in draws)
        return [chance._replace(probability=chance.probability * is_open) for chance in coming]

    def expected(self, mean: Floats, draws: Collection[Draw] = tuple(Draw)) -> Floats:
        """The point forecasts, from means that do not yet allow for these kinds of chance."""
        mean = mean.copy()
        for row in self.cleaned:
            mean[row] = chances.expected(mean[row], self.chances_of(row, draws))
        return np.asarray(self.bounded(mean[None])[0])

    def _calibrated(
        self, part: Part, blended: tuple[Floats, Floats], places: slice, levels: Floats
    ) -> Floats:
        """The layers of some of a group's series, averaged with the pretrained model's if any."""
        floors = self.limits[0][part.rows[places]]
        centre, spread = np.clip(blended[0][places], floors, self.limits[1]), blended[1][places]
        layers = part.blend.calibration.apply(centre, spread, floors, levels)
        name, first = self.model.options.pretrained, part.rows[0]
        if not name or self.model.status[first] is not Status.MODELLED:
            return layers
        if first not in self._pretrained:  # it runs only once
            series = self.series(part)
            self._pretrained[first] = Pretrained(name).quantiles(series, part.blend.group)
        return Pretrained(name).joined(layers, self._pretrained[first][:, places], levels)

    def bounded(self, layers: Floats) -> Floats:
        """The layers, changed in place to keep to all that is known of each series."""
        layers[:, self._totals] = np.maximum.accumulate(layers[:, self._totals], axis=2)
        layers[:, self._closed] = 0
        return np.asarray(np.clip(layers, *self.limits, out=layers))

    def methods(self) -> list[str]:
        """Each series' method, in words."""
        methods = [[str(Status.EMPTY)] for _ in self.model.series]
        for part, opinions in zip(self.model.parts, self.opinions, strict=True):
            weights = opinions.weights(part.blend.tilts).mean(axis=2)
            for place, (row, one) in enumerate(zip(part.rows, part.cleaned, strict=True)):
                methods[row] = [self._in_words(part, place, weights[:, place]), *one.remarks()]
        for row, words in enumerate(methods):
            words += self.model.series[row].remarks
            if gaps := self.model.recorded[row].gaps():
                words.append(f"{gaps} missing")
        return ["; ".join(words) for words in methods]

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
        (labels, picks), raw = self.model.futures[row], self.model.table.series[row]
        sources = [known for known in (given, raw.known) if known]
        coming = inputs.coming(sources, labels, self.model.table.inputs, raw.name)
        # An hour that the clocks skip is on the grid, and takes the next hour's inputs.
        nearest = np.maximum.accumulate(picks).searchsorted(np.arange(group.steps))
        past = series.history.inputs[: -group.steps]
        coming, told = inputs.within_reach(coming, past, self.model.table.inputs, raw.name)
        strays += told
        known = np.vstack([past, coming[nearest.clip(max=len(picks) - 1)]])
        return regression.explained(series.history._replace(inputs=known), group, series.effects)

    def _in_words(self, part: Part, place: int, weights: Floats) -> str:
        row, group = part.rows[place], part.blend.group
        values = self.model.series[row].values
        if self.model.status[row] is Status.SHORT:
            return f"level (only {counted(int(np.isfinite(values).sum()), 'value')})"
        if self.model.status[row] is Status.CONSTANT:
            return str(Status.CONSTANT)
        members = [part.blend.members[k].describe(place) for k in np.flatnonzero(weights >= _NAMED)]
        if self.model.options.pretrained:
            members.append(PurePath(self.model.options.pretrained).name)
        longest = min(group.period, len(values) // 2)
        periods = " and ".join(
            f"period {period}" for period in group.seasons if 1 < period <= longest
        )
        return ", ".join(filter(None, [" + ".join(members), periods]))
