"""The tables that a planner reads: forecasts, their totals and their parts, all adding up."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.display import counted, listing
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting import joint, reasons
from tsnotes.forecasting.history import Status
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.outlook import Outlook
from tsnotes.forecasting.reconciliation import reconciled
from tsnotes.forecasting.tables.layouts import MEASURE, grouped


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
        self.model, self.outlook = model, Outlook(model, future)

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

    def totals(self, by: Any, over: int, bands: Bands) -> pd.DataFrame:
        """See `AutoForecaster.totals`."""
        model, steps = self.model, self.model.options.steps
        if (over := checks.integer("over", over)) > steps:
            raise ValueError(f"over is {over}, but only {steps} steps are forecast. Raise steps.")
        if by is None and over == 1:
            return self.forecast(bands)
        keys, groups = self._groups(by)
        starts = np.arange(0, steps, over)

        def summed(values: Floats) -> Floats:
            return np.add.reduceat([values[rows].sum(axis=0) for rows in groups], starts, axis=1)

        mean = summed(self.mean)
        found = mean + self._departures(groups, over, bands)
        counts = [self.outlook.counts[rows].all() for rows in groups]
        found[:, counts] = found[:, counts].round() + 0.0
        ends = (np.broadcast_to(end, self.mean.shape) for end in self.outlook.limits)
        found = np.clip(found, *map(summed, ends))
        sizes = np.diff(starts, append=steps)
        methods = [f"{len(g):,} series over {counted(n, 'row')}" for g in groups for n in sizes]
        labels = [model.futures[rows[0]][0][starts] for rows in groups]
        index = times = labels[0].append(labels[1:])
        if keys.shape[1]:
            columns = [column.repeat(len(starts)) for _, column in keys.items()]
            index = pd.MultiIndex.from_arrays([*columns, times], names=[*keys, "time"])
        return bands.table(mean, found, methods, index)

    def ends_together(self) -> bool:
        """Whether all the series that have data are forecast for the same dates."""
        pairs = zip(self.model.futures, self.model.series, strict=True)
        first, *rest = {id(own): own for (own, _), one in pairs if len(one.values)}.values()
        return all(first.equals(labels) for labels in rest)

    def shown(self, row: int, *tables: pd.DataFrame) -> tuple[pd.Series, list[pd.DataFrame]]:
        """For a figure: a series' recent past and its rows of these tables, by the wall clock."""
        one, steps, labels = (
            self.model.series[row],
            self.model.options.steps,
            self.model.futures[row][0],
        )
        labels = labels if one.zoned is None else labels.tz_localize(None)
        past = one.history().iloc[-max(4 * steps, 3 * self.model.periods()[row], 40) :]
        return past.rename(one.name), [
            t.iloc[row * steps :][:steps].set_axis(labels) for t in tables
        ]

    @cached_property
    def _quantiles(self) -> Floats:
        return self.outlook.layers(joint.LEVELS)[1:]

    def _departures(self, groups: list[Ints], over: int, bands: Bands) -> Floats:
        """See `joint.departures`. A total's errors move as in its largest series' group."""
        model, sizes = self.model, np.abs(self.mean).sum(axis=1)
        owners = np.zeros(len(model.series), np.int64)
        for place, rows in enumerate(groups):
            owners[rows] = place
        largest = [rows[sizes[rows].argmax()] for rows in groups]
        found = np.full((len(bands.levels), len(groups), -(-model.options.steps // over)), np.nan)
        for part in model.parts:
            if len(places := np.flatnonzero(np.isin(largest, part.rows))):
                variances = joint.shocks(model.trials([part]), owners, over)
                some = [groups[place] for place in places]
                found[:, places] = joint.departures(
                    self._quantiles, some, over, variances, bands.levels
                )
        return found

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
