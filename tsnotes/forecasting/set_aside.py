"""The table of what was set aside: the episodes that were detected, and the periods ignored."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tsnotes.core.clock.periods import zoned
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.episodes import Episode
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.tables.timelines import Placed
from tsnotes.forecasting.yardsticks import seasonal_means

IGNORED = "ignored"
_FEWEST_NEIGHBOURS = 8  # on each side


def table(model: Model) -> pd.DataFrame:
    """A row an episode, indexed by its series' position. See `AutoForecaster.explain`."""
    listed = sorted([*_detected(model), *_ignored(model)])
    rows = [row for row, _ in listed]
    episodes = pd.DataFrame([episode for _, episode in listed], columns=Episode._fields)
    no_labels = model.futures[0][0][:0]
    firsts = [_label(model.series[row], episode.start) for row, episode in listed]
    lasts = [_label(model.series[row], episode.stop - 1) for row, episode in listed]
    columns = {
        "series": model.names()[rows],
        "first": firsts or no_labels,
        "last": lasts or no_labels,
        "rows": (episodes["stop"] - episodes["start"]).astype(int),
        "kind": episodes["kind"].astype(str),
        "actual": episodes["actual"].astype(float),
        "usual": episodes["usual"].astype(float),
    }
    return pd.DataFrame(columns).set_axis(rows)


def _detected(model: Model) -> Iterator[tuple[int, Episode]]:
    """Each series' position, with each of its episodes as places on its timeline."""
    for part in model.parts:
        for row, cleaned in zip(part.rows, part.cleaned, strict=True):
            first = model.series[row].stop - len(cleaned.series.history.values)
            for episode in cleaned.episodes:
                yield row, episode._replace(start=first + episode.start, stop=first + episode.stop)


def _ignored(model: Model) -> Iterator[tuple[int, Episode]]:
    """The same for each run of ignored rows."""
    periods = model.periods()
    for row, mask in enumerate(model.ignored):
        values = model.recorded[row].values
        kept = np.flatnonzero(~mask & ~np.isnan(values))
        first = model.recorded[row].stop - len(values)
        edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2):
            if np.isnan(values[start:stop]).all():
                continue
            actual = float(np.nanmean(values[start:stop]))
            usual = _usual(values, kept, start, stop, periods[row]) if len(kept) else np.nan
            yield row, Episode(first + start, first + stop, IGNORED, actual, usual)


def _usual(values: Floats, kept: Ints, start: int, stop: int, period: int) -> float:
    """The mean that the `kept` rows on both sides suggest, at the same points of the season."""
    reach = max(stop - start, period, _FEWEST_NEIGHBOURS)
    place = int(kept.searchsorted(start))
    means = seasonal_means(values, kept[max(place - reach, 0) : place + reach], period)
    return float(means[np.arange(start, stop) % period].mean())


def _label(series: Placed, place: int) -> object:
    """The label at a place on the series' timeline, in its zone if it has one."""
    label = series.timeline.labels[place]
    if series.zoned is None:
        return label
    return zoned(label, series.zoned.tz)
