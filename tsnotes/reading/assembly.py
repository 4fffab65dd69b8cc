"""From a file's rows to its panel, and from that to a column for each series."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock.grids import with_missed
from tsnotes.core.display import listing
from tsnotes.core.panel.keys import lost_key
from tsnotes.core.panel.spellings import respelled
from tsnotes.core.panel.table import MOST_EMPTY_CELLS, Panel, numbered
from tsnotes.core.tables import Ints
from tsnotes.reading import clocks, names
from tsnotes.reading.body import Body
from tsnotes.reading.clocks import Every
from tsnotes.reading.problems import ReadError, RepeatedTimeError, warn
from tsnotes.reading.repeats import settled
from tsnotes.reading.tickers import find_keys, typed

#: For `duplicates`: keep every row, and set those of one time and series a microsecond apart.
APART = "apart"


class Part(NamedTuple):
    """A file's name and panel; its ticker, if it states one; and the codes that all rows share."""

    name: str
    panel: Panel
    ticker: str | None
    shared: dict[str, str]

    def columns(self) -> list[str]:
        """The name of each measure of each series."""
        return labels(self.panel.values, self.panel.keys)

    def described(self) -> pd.DataFrame:
        """Each series' keys as text, with those that all of them share."""
        return self.panel.keys.astype(str).assign(**self.shared)

    def frame(self, zeros: bool = False, wanted: Sequence[str] = ()) -> pd.DataFrame:
        """One row a time. Of a long table, only the series of any `wanted` columns are spread.

        With `zeros`, a series that has begun sold nothing where it has no row.
        """
        panel, columns = self.panel, pd.Index(self.columns())
        if not panel.is_long:
            return panel.values.set_axis(panel.times)
        owners = np.arange(len(panel.keys)).repeat(panel.values.shape[1])
        picked = columns.isin(names.find_columns(list(columns), wanted) or columns)
        chosen = np.unique(owners[picked])
        if (empty := panel.empty_cells(chosen)) > MOST_EMPTY_CELLS:
            raise ReadError(
                f"{self.name} has {len(chosen):,} series that share few of their "
                f"{len(panel.clock):,} times. A column for each would add {empty:,} empty cells, "
                f"and the limit is {MOST_EMPTY_CELLS:,}. Put them on one clock, as with every='h' "
                "and duplicates='mean' (--every h --duplicates mean), or split the file."
            )
        cells = panel.spread(chosen, zeros).reshape(len(panel.clock), -1)
        return pd.DataFrame(cells, panel.clock, columns[np.isin(owners, chosen)], copy=False)

    def apart(self, wanted: Sequence[str]) -> dict[str, pd.Series]:
        """The `wanted` columns or all, each on its own times, and NaN where it missed one."""
        panel, columns, readings = self.panel, self.columns(), {}
        places = {name: place for place, name in enumerate(columns)}
        for name in names.find_columns(columns, wanted) or columns:
            series, measure = divmod(places[name], panel.values.shape[1])
            own = panel.times[rows := panel.rows[series]]
            values = pd.Series(panel.values.iloc[:, measure].to_numpy()[rows], own, name=name)
            readings[name] = values.reindex(with_missed(own, panel.clock))
        return readings


def to_part(
    body: Body,
    duplicates: str | None,
    zone: str | None = None,
    every: Every | None = None,
    keys: pd.DataFrame | None = None,
) -> Part:
    """A body by series and time, with a warning of each column that is left out."""
    keys = find_keys(body, duplicates=duplicates) if keys is None else keys
    counts = body.texts.drop(columns=list(keys), errors="ignore").nunique()
    _warn_of_text(body, [title for title in counts.index[counts > 1] if title not in body.values])
    if every or duplicates in ("sum", APART):
        body = _without_serials(body, keys)
    if body.times is not None:
        keys = respelled(keys, pd.Index(body.times), warn_of_spellings)
    try:
        panel = _panel(body, keys, duplicates, zone, every)
    except RepeatedTimeError as error:
        if keys.shape[1] or not (cause := lost_key(typed(body), pd.Index(body.times))):
            raise
        raise error.reworded(f"{cause} As it stands: {error}", error.line) from None
    constants = {c: str(body.texts[c].dropna().iloc[0]) for c in counts.index[counts == 1]}
    tickers = [text for title, text in constants.items() if _may_name_the_series(title)]
    shared = {title: text for title, text in constants.items() if names.is_name_of_code(title)}
    return Part(body.name, panel, tickers[0] if tickers and not panel.is_long else None, shared)


def spread(
    body: Body, keys: pd.DataFrame, duplicates: str | None, zone: str | None = None
) -> pd.DataFrame:
    """One row a time, with the columns again for each series that the `keys` tell apart."""
    return Part(body.name, _panel(body, keys, duplicates, zone, None), None, {}).frame()


def times_of(body: Body, series: Ints, zone: str | None, every: Every | None) -> pd.Index:
    """Each row's time in the `zone`, or the start of its step. Without times, its turn."""
    if body.times is not None and body.times.dtype.kind == "M":
        times = clocks.in_zone(body.name, body.times, series, zone) if zone else body.times
        index = pd.DatetimeIndex(times, name="time")
        return every.starts(index).rename("time") if every else index
    if zone or every:
        raise ReadError(f"{body.name} has no dates, so {'zone' if zone else 'every'} cannot apply.")
    if body.times is not None:
        return pd.Index(body.times.to_numpy())
    turns = pd.Series(series).groupby(series).cumcount().to_numpy()
    return pd.Index(turns) if series.any() else pd.RangeIndex(len(series))


def labels(values: pd.DataFrame, keys: pd.DataFrame) -> list[str]:
    """The names of the columns that `spread` makes."""
    measures = [c for c in values if c not in keys]
    if not keys.shape[1]:
        return measures
    alone = len(measures) == 1
    return names.unique([t if alone else f"{t} {c}" for t in titles(keys) for c in measures])


def titles(keys: pd.DataFrame) -> list[str]:
    """The name of each series that the `keys` tell apart, in order of appearance."""
    distinct = keys.drop_duplicates().to_numpy(object)
    return names.unique([names.clean(" ".join(map(str, key))) for key in distinct])


def warn_of_spellings(text: str) -> None:
    """Tell of keys that were taken as one."""
    warn(text, "spellings")


def _panel(
    body: Body, keys: pd.DataFrame, duplicates: str | None, zone: str | None, every: Every | None
) -> Panel:
    lines = body.values.index.to_numpy()
    for title, column in keys.items():
        if column.hasnans:
            line = lines[column.isna().argmax()]
            raise ReadError.at(body.name, line, f"the row has no {title}. Fill or remove it.")
    values = body.values.drop(columns=list(keys), errors="ignore")
    panel = Panel.of(values, times_of(body, numbered(keys), zone, every), keys)
    if every:
        every.refuse_gaps(panel.times, values.shape[1], body.name, lines)
    if duplicates == APART:
        turns = values.groupby([panel.times, panel.series]).cumcount().to_numpy()
        panel, duplicates = replace(panel, times=panel.times + turns.astype("m8[us]")), "mean"
    return settled(body.name, panel, lines, duplicates, every)


def _warn_of_text(body: Body, unused: list[str]) -> None:
    if body.times is None and (timely := next(filter(names.is_about_time, unused), None)):
        cells = body.texts[timely].dropna()
        warn(
            f"{body.name}, line {cells.index[0]}: {cells.iloc[0]!r} is not understood as a date, "
            f"so the rows keep the file's order. If that is not oldest first, write {timely} as "
            "2020-12-31.",
            "not a date",
        )
        unused = [title for title in unused if title != timely]
    if unused:
        warn(f"{body.name}: left out the text in {listing(unused)}.", "text")


def _without_serials(body: Body, keys: pd.DataFrame) -> Body:
    serials = [title for title in body.values if names.is_serial(title) and title not in keys]
    if not 0 < len(serials) < body.values.shape[1]:
        return body
    warn(f"{body.name}: left out {listing(serials)}, which only names the rows.", "serials")
    return body._replace(values=body.values.drop(columns=serials))


def _may_name_the_series(title: str) -> bool:
    is_untitled = title.startswith("column ")
    return is_untitled or names.key(title) in names.TICKER_WORDS | names.LABEL_WORDS
