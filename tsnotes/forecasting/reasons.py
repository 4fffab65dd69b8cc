"""Split forecasts into the level, the season, the year, holidays and each input."""

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.cleaning import filled, recent
from tsnotes.forecasting.effects.columns import SEASON, TREND
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.lessons import Cleaned
from tsnotes.forecasting.outlook import Outlook
from tsnotes.statistical import seasons

CALENDAR = ["level", SEASON, "year", "holidays"]
_LEVEL, _SEASON, _YEAR, _HOLIDAYS = range(4)


def parts(outlook: Outlook, mean: Floats) -> pd.DataFrame:
    """A column for each part, which add up to the `mean`."""
    model = outlook.model
    names = [f"{i.name} (input)" if i.name in CALENDAR else i.name for i in model.table.inputs]
    found = np.full((*mean.shape, len(CALENDAR) + len(names)), np.nan)
    for part in model.parts:
        for row, cleaned in zip(part.rows, part.cleaned, strict=True):
            one = cleaned._replace(series=outlook.explained[row])
            rows = len(one.series.history.values) + model.futures[row][1]
            found[row] = _split(one, part.blend.group, rows, mean[row], found.shape[2])
    table = found.reshape(mean.size, -1) + 0.0  # never -0
    return pd.DataFrame(table, model.index(), [*CALENDAR, *names])


def _split(one: Cleaned, group: Group, rows: Ints, mean: Floats, count: int) -> Floats:
    """One series' parts, by step. Effects that multiply share their joint effect in proportion."""
    series, closed = one.series, one.closed[rows]
    own = mean if one.borrowed is None else mean / np.where(closed, 1, one.borrowed[rows])
    found = _effects(series, group, count)[rows]
    joint = found.sum(axis=1)
    level = series.scale.back(series.scale.to(own) - joint)
    sizeable = np.abs(joint) > 1e-9 * np.abs(series.scale.to(own))
    rate = np.divide(own - level, joint, out=series.scale.stretch(own), where=sizeable)
    found *= rate[:, None]
    if closed.any():  # a shut row tells no level, so it takes its neighbours'
        steps, usual = np.arange(len(rows)), np.nanmean(recent(series.adjusted, 1)[-28:])
        near = usual if closed.all() else np.interp(steps, steps[~closed], level[~closed])
        found[closed], level = 0, np.where(closed, near, level)
    days = series.history.days[rows]
    holiday = group.holidays is not None and group.holidays.within(days, 1).any(axis=1)
    cause = np.where(holiday, _HOLIDAYS, np.where(closed, _SEASON, _YEAR))
    for place, shut in one.closures.by_input(series.history.inputs[rows]).items():
        cause[shut] = len(CALENDAR) + place
    found[np.arange(len(rows)), cause] += np.where(closed, mean - level, mean - own)
    found[:, _LEVEL] = mean - found.sum(axis=1)
    return found


def _effects(series: Explained, group: Group, count: int) -> Floats:
    """Each part of every known row, on the series' scale; the level is left at 0."""
    history, seen = series.history, len(series.history.values)
    found, rows = np.zeros((len(history.days), count)), np.arange(len(history.days))
    named = series.effects.parts(history, group) if series.effects else {}
    for part, effect in named.items():
        if isinstance(part, int):  # beside its usual value, which for an offer is none
            found[:, len(CALENDAR) + part] = effect - np.median(effect[:seen])
        elif part != TREND:
            found[:, CALENDAR.index(SEASON if part == "month" else part)] += effect
    # The regression has no season of its own without dates, and no day if each hour is apart.
    lanes = len(series.slopes)
    if (period := lanes if lanes > 1 else 1 if SEASON in named else group.period) > 1:
        rest = recent(series.scale.to(history.values) - found[:seen].sum(axis=1), period)
        if (shape := seasons.shape(filled(rest, period), period, False)) is not None:
            found[:, _SEASON] += shape[(rows - seen + len(rest)) % period]
    return found
