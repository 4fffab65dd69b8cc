"""The tables that a planner reads: forecasts, their totals and their parts, all adding up."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock import times
from tsnotes.core.display import listing
from tsnotes.core.panel.table import grouped
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting import blocks, joint, reasons, set_aside
from tsnotes.forecasting.chances import TURNS, Draw
from tsnotes.forecasting.history import Status
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.outlook import Outlook
from tsnotes.forecasting.reconciliation import reconciled
from tsnotes.forecasting.tables.layouts import MEASURE


class Bands:
    """An interval and some quantiles that are asked for, as distinct `levels` that rise."""

    def __init__(self, level: float = 0.9, quantiles: Any = ()) -> None:
        self.level = checks.fraction("level", level)
        several = isinstance(quantiles, Iterable) and not isinstance(quantiles, str)
        given = quantiles if several else [] if quantiles is None else [quantiles]
        self.quantiles = [checks.fraction("Each of quantiles", one) for one in given]
        asked = np.round([0.5 - self.level / 2, 0.5 + self.level / 2, *self.quantiles], 12)
        self.levels, self._places = np.unique(asked, return_inverse=True)

    def table(self, mean: Floats, found: Floats, methods: Any, index: pd.Index) -> pd.DataFrame:
        """The columns of a forecast, from its `mean` and the quantiles `found` at the levels."""
        (low, high, *others), mean = self._places, mean.ravel()
        found = found.reshape(len(self.levels), -1)
        # A slow mover's mean may lie beyond nearly all of its values. The interval still holds it.
        found[: low + 1] = np.minimum(found[: low + 1], mean)
        found[high:] = np.maximum(found[high:], mean)
        columns = {"forecast": mean, "lower": found[low], "upper": found[high], "method": methods}
        columns |= {f"q{q:.12g}": found[k] for q, k in zip(self.quantiles, others, strict=True)}
        return pd.DataFrame(columns, index)


class Plan:
    """A fitted table under one `future` of inputs."""

    def __init__(self, model: Model, future: Any = None) -> None:
        self.model = model
        self.outlook = Outlook(model, future)

    @cached_property
    def episodes(self) -> pd.DataFrame:
        """What was set aside, indexed by its series' position."""
        return set_aside.table(self.model)

    @cached_property
    def mean(self) -> Floats:
        """The expected values, by series and step."""
        return reconciled(self.outlook)

    def forecast(self, bands: Bands) -> pd.DataFrame:
        """See `AutoForecaster.forecast`."""
        methods = np.array(self.outlook.methods(), object).repeat(self.model.options.steps)
        found = self.outlook.layers(bands.levels)[1:]
        return bands.table(self.mean, found, methods, self.model.index())

    def parts(self) -> pd.DataFrame:
        """See `AutoForecaster.explain`."""
        return reasons.parts(self.outlook, self.mean)

    def totals(self, by: Any, over: int | str, bands: Bands) -> pd.DataFrame:
        """See `AutoForecaster.totals`."""
        over = blocks.checked("over", over, self.model.options.steps)
        if by is None and over == 1:
            return self.forecast(bands)
        keys, groups = self._groups(by)
        cuts = self._cuts(groups, over)
        mean, quantiles = self._sums(groups, np.array([cut.of_step for cut in cuts]), bands)
        methods = [
            f"{len(rows):,} series over {size}"
            for rows, cut in zip(groups, cuts, strict=True)
            for size in cut.sizes
        ]
        index = cuts[0].labels.append([cut.labels for cut in cuts[1:]])
        if keys.shape[1]:
            counts = [len(cut.labels) for cut in cuts]
            columns = [column.repeat(counts) for _, column in keys.items()]
            index = pd.MultiIndex.from_arrays([*columns, index], names=[*keys, "time"])
        table = bands.table(mean, quantiles, methods, index)
        if isinstance(over, str):
            table["period"] = [title for cut in cuts for title in cut.periods]
            table["whole"] = [is_whole for cut in cuts for is_whole in cut.whole]
        return table

    def ends_together(self) -> bool:
        """Whether all the series that have data are forecast for the same dates."""
        pairs = zip(self.model.futures, self.model.series, strict=True)
        first, *rest = {id(own): own for (own, _), one in pairs if len(one.values)}.values()
        return all(first.equals(labels) for labels in rest)

    def shown(self, row: int, *tables: pd.DataFrame) -> tuple[pd.Series, list[pd.DataFrame]]:
        """For a figure: a series' recent past and its rows of these tables, by the wall clock."""
        steps = self.model.options.steps
        recent = max(4 * steps, 3 * self.model.periods()[row], 40)
        labels = self.by_the_wall(self.model.futures[row][0])
        ahead = [table.iloc[row * steps :][:steps].set_axis(labels) for table in tables]
        return self.past(row).iloc[-recent:], ahead

    def past(self, row: int) -> pd.Series:
        """All that was recorded of a series, by the wall clock."""
        series = self.model.recorded[row]
        past = series.history().rename(series.name)
        return past.set_axis(self.by_the_wall(past.index))

    def shaded(self, row: int) -> list[tuple[Any, Any]]:
        """The first and last label of each of a series' `episodes`, by the wall clock."""
        episodes = self.episodes[self.episodes.index == row]
        ends = (self.by_the_wall(pd.Index(episodes[end].tolist())) for end in ("first", "last"))
        return list(zip(*ends, strict=True))

    def by_the_wall(self, labels: pd.Index) -> pd.Index:
        """Times as the wall clock shows them. Other labels stay as they are."""
        return times.wall(labels) if isinstance(labels, pd.DatetimeIndex) else labels

    @cached_property
    def _quantiles(self) -> Floats:
        return self.outlook.layers(joint.LEVELS, draws=[Draw.ROW])[1:]

    def _cuts(self, groups: list[Ints], over: int | str) -> list[blocks.Blocks]:
        """The blocks of each total. Those with the same coming dates share them."""
        series, futures = self.model.series, self.model.futures
        examples = {id(futures[rows[0]]): rows[0] for rows in groups}
        cuts = {key: blocks.cut(series[row], futures[row], over) for key, row in examples.items()}
        return [cuts[id(futures[rows[0]])] for rows in groups]

    def _sums(self, groups: list[Ints], of_step: Ints, bands: Bands) -> tuple[Floats, Floats]:
        """The mean and the quantiles of each total's blocks in turn."""
        sizes = of_step.max(axis=1) + 1
        cells = (of_step + (sizes.cumsum() - sizes)[:, None]).ravel()

        def summed(values: Floats) -> Floats:
            by_step = np.ravel([values[rows].sum(axis=0) for rows in groups])
            return np.bincount(cells, by_step).astype(float)

        mean = summed(self.mean)
        # The paths keep their shape, and move by as much as the totals have moved the forecasts.
        lasting = self.outlook.layers(joint.LEVELS, draws=())[1:]
        of_paths = self.outlook.expected(joint.mean(lasting))
        quantiles = self._drawn(groups, of_step, bands) + summed(self.mean - of_paths)
        is_count = np.repeat([self.outlook.counts[rows].all() for rows in groups], sizes)
        quantiles[:, is_count] = quantiles[:, is_count].round() + 0.0
        limits = (np.broadcast_to(end, self.mean.shape) for end in self.outlook.limits)
        return mean, np.clip(quantiles, *map(summed, limits))

    def _drawn(self, groups: list[Ints], of_step: Ints, bands: Bands) -> Floats:
        """See `joint.of_totals`. A total's errors move as in its largest series' group."""
        model, sizes = self.model, np.abs(self.mean).sum(axis=1)
        owners = np.zeros(len(model.series), np.int64)
        for place, rows in enumerate(groups):
            owners[rows] = place
        largest = [rows[sizes[rows].argmax()] for rows in groups]
        turns = {row: self.outlook.chances_of(row, TURNS) for row in self.outlook.cleaned}
        totals = [np.full((len(bands.levels), own.max() + 1), np.nan) for own in of_step]
        for part in model.parts:
            if len(places := np.flatnonzero(np.isin(largest, part.rows))):
                variances = joint.shocks(model.trials([part]), owners, of_step)
                some = [groups[place] for place in places]
                drawn = joint.of_totals(
                    self._quantiles, some, of_step[places], variances, bands.levels, turns
                )
                for place, quantiles in zip(places.tolist(), drawn, strict=True):
                    totals[place] = quantiles
        return np.hstack(totals)

    def _groups(self, by: Any) -> tuple[pd.DataFrame, list[Ints]]:
        """The keys of each total, and the positions of its series. Empty series join none."""
        model, keys = self.model, self.model.keys
        if by is None:
            names = model.names().to_frame(index=False).iloc[:, : int(model.table.many)]
            return names, list(np.arange(len(model.series))[:, None])
        by = list(dict.fromkeys([by] if isinstance(by, str) or np.isscalar(by) else by))
        if unknown := [name for name in by if name not in keys]:
            known = f"The keys are {listing(list(keys))}" if keys.shape[1] else "There are none"
            raise ValueError(
                f"{unknown[0]!r} is not a key of the data. {known}; to add some, pass keys to fit."
            )
        rows = np.flatnonzero([status is not Status.EMPTY for status in model.status])
        keys = keys.iloc[rows][by + [MEASURE] * (MEASURE in keys and MEASURE not in by)]
        groups = [some for _, some in grouped(keys)] if keys.shape[1] else [np.arange(len(rows))]
        for some in groups:
            self._require_same_dates(rows[some])
        return keys.iloc[[some[0] for some in groups]], [rows[some] for some in groups]

    def _require_same_dates(self, rows: Ints) -> None:
        series, futures = self.model.series, self.model.futures
        first = futures[rows[0]][0]
        for row in rows:
            if not (own := futures[row][0]).equals(first):
                raise ValueError(
                    f"Series {series[rows[0]].name!r} is forecast from {first[0]}, and "
                    f"{series[row].name!r} from {own[0]}, so they cannot be added. Pass align=True "
                    "(--align); or zeros=True (--zeros), if a date with no row had no sales."
                )
