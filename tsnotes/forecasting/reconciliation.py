"""Let the totals of a table correct the expected values of its series.

Each series is forecast robustly, so the rare large orders that make up much of a total are missed
in all of them alike. The total itself is smooth, and shows them. It is forecast in its own right
and averaged with the sum, by their errors in the backtest; the gap is then shared out.
"""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from tsnotes.core.panel.table import grouped
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.blend import Trials
from tsnotes.forecasting.chances import TURNS, Draw
from tsnotes.forecasting.edges import known_mean
from tsnotes.forecasting.history import Status
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.outlook import Outlook
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.tables.inputs import Input, Known
from tsnotes.forecasting.tables.labels import is_dated
from tsnotes.forecasting.tables.layouts import MEASURE, Raw, Table

_SPREAD = np.array([0.25, 0.95])  # the quantiles whose distance is a forecast's doubt


def reconciled(outlook: Outlook) -> Floats:
    """The expected values, by series and step, after the totals of each key and of all."""
    mean, low, high = outlook.layers(_SPREAD, draws=[Draw.ROW])
    model, spread = outlook.model, high - low
    options = model.options._replace(limits=(0.0, None), pretrained=None, progress=False)
    for groups in _levels(model, spread):
        totals = [_total(outlook, rows, place) for place, rows in enumerate(groups)]
        inputs = tuple(map(Input, range(_inputs(outlook, groups[0][0]).shape[1])))
        with warnings.catch_warnings(action="ignore"):  # they would be of series that nobody gave
            direct = Outlook(
                Model(Table(totals, True, inputs=inputs), options._replace(align=True))
            )
        own = direct.layers(_SPREAD)[0]
        errors = _error(model.trials(), groups), _error(direct.model.trials(), None)
        for place, rows in enumerate(groups):
            summed = mean[rows].sum(axis=0)
            trust = _familiarity(totals[place], model.reach)[model.futures[rows[0]][1]]
            gap = trust * (_averaged(summed, own[place], trust, *errors) - summed)
            mean[rows] += gap * _shares(outlook, rows, spread)
        mean = outlook.bounded(mean[None])[0]
    return outlook.expected(mean, draws=TURNS)


def _shares(outlook: Outlook, rows: Ints, spread: Floats) -> Floats:
    """Who takes a total's gap: half by their doubt, and half by their past size."""
    sizes = np.array([known_mean(outlook.cleaned[row].in_total()[-365:]) for row in rows])
    parts = spread[rows], np.nan_to_num(sizes)[:, None] * (spread[rows] > 0)
    return np.asarray(sum(part / np.maximum(part.sum(axis=0), 1e-300) for part in parts)) / 2


def _familiarity(total: Raw, reach: int) -> Floats:
    """At each step, 1 if the total's inputs are within their past range, and 0 a range beyond it.

    Every item may have been on offer, but the total has never seen them all on offer at once.
    """
    assert total.known is not None
    past, coming = np.vsplit(total.known.values, [-reach])
    low, high = past.min(axis=0), past.max(axis=0)
    beyond = np.maximum(low - coming, coming - high) / (high - low + 1e-9 * np.abs(high) + 1e-300)
    return np.asarray(np.clip(1 - beyond.max(axis=1, initial=0), 0, 1))


def _inputs(outlook: Outlook, row: int) -> Floats:
    """What a series adds to its total's inputs: its numeric ones, by its size.

    Categories cannot be added, so where there are any, the effect of all its inputs joins those.
    """
    one, numeric = outlook.explained[row], [not i.categories for i in outlook.model.table.inputs]
    found = one.history.inputs[:, numeric] * np.nanmean(one.history.values)
    if all(numeric):
        return np.asarray(found)
    level = np.nanmean(one.scale.to(one.history.values), keepdims=True)
    return np.column_stack([found, one.scale.back(level + one.driven) - one.scale.back(level)])


def _levels(model: Model, spread: Floats) -> Iterator[list[Ints]]:
    """The totals worth forecasting: first those of each key, and then the whole table's.

    They are of series that cannot be negative and share their coming dates.
    """
    usable = np.zeros(len(model.series), bool)
    for part in model.parts:
        usable[part.rows] = [one.series.history.floor == 0 for one in part.cleaned]
    usable &= [status is Status.MODELLED for status in model.status]
    ends = pd.Series([str(labels[0]) for labels, _ in model.futures])
    if not usable.any():
        return
    rows = np.flatnonzero(usable & (ends == ends[usable].mode()[0]))
    if not is_dated(model.futures[rows[0]][0]):
        return
    keys, sizes = model.keys.iloc[rows], spread.sum(axis=1)
    whole = keys[[MEASURE]] if MEASURE in keys else pd.DataFrame({MEASURE: 0}, keys.index)
    for names in (*([name] for name in keys if name != MEASURE), []):
        groups = [rows[some] for _, some in grouped(whole.join(keys[names]))]
        # A total tells nothing new if a few series make up most of its doubt.
        groups = [g for g in groups if sizes[g].sum() ** 2 > SETTINGS.crowd * sizes[g] @ sizes[g]]
        if groups:
            yield groups


def _total(outlook: Outlook, rows: Ints, name: int) -> Raw:
    """The sum of some series, and of their `_inputs`."""
    model, longest = outlook.model, max(rows, key=lambda row: len(outlook.model.series[row].values))
    frame = model.series[longest]
    count = min(len(frame.values), SETTINGS.longest)
    labels = frame.timeline.labels[frame.stop - count : frame.stop + model.reach]
    values, seen = np.zeros(count), np.zeros(count, bool)
    inputs = np.zeros((len(labels), _inputs(outlook, longest).shape[1]))
    for row in rows:
        y, own = outlook.cleaned[row].in_total()[-count:], _inputs(outlook, row)
        known = np.flatnonzero(~np.isnan(y))
        # Before its start a series stands at its first level, so that launches are not growth.
        start, places = y[known[:12]].mean(), known + count - len(y)
        values += np.interp(np.arange(count), places, y[known], left=start)
        seen[places] = True
        inputs += np.pad(own, ((len(inputs) - len(own), 0), (0, 0)), "edge")
    total = pd.Series(np.where(seen, values, np.nan), labels[:count])
    if frame.zoned is not None:  # back from the wall clock, so that the same hours are forecast
        winter = np.zeros(count, bool)
        total = total.tz_localize(frame.zoned.tz, ambiguous=winter, nonexistent="NaT")
        total = total[total.index.notna()]
    return Raw(name, total.to_numpy(), total.index, known=Known(labels, inputs))


def _error(trials: Trials | None, groups: list[Ints] | None) -> float:
    """The backtest's squared error, relative to the values: of the `groups`' sums, or of each."""
    if trials is None:
        return np.nan
    owners = pd.Series(trials.places)
    if groups is not None:
        owners = owners.map({row: k for k, rows in enumerate(groups) for row in rows})
    actual, missed = (
        pd.DataFrame(part).groupby([owners, trials.back]).sum().to_numpy()
        for part in (trials.actual, trials.actual - trials.mean)
    )
    return float((missed**2).sum() / (actual**2).sum()) if actual.any() else np.nan


def _averaged(
    summed: Floats, direct: Floats, trust: Floats, sum_error: float, direct_error: float
) -> Floats:
    """A total's size over the trusted steps, and its shape, each weighed by the two errors."""
    ours, theirs = trust @ summed, trust @ direct
    if not (sum_error + direct_error > 0 and ours and theirs):
        return summed
    size, shape = (k * sum_error / (k * sum_error + direct_error) for k in SETTINGS.direct_odds)
    whole = size * theirs + (1 - size) * ours
    return np.asarray(whole * (shape * direct / theirs + (1 - shape) * summed / ours))
