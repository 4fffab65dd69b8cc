"""Files to be forecast: as `read` gives them, but keys stay keys, and no step is half counted."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.reading import assembly, names, panels, sources, spans
from tsnotes.reading.body import Body
from tsnotes.reading.problems import gathered
from tsnotes.reading.reader import Options
from tsnotes.reading.tickers import find_keys


class Wanted(NamedTuple):
    """The columns that the user names, and a file of the inputs' `future`."""

    measures: Sequence[str] = ()
    keys: Sequence[str] = ()
    inputs: Sequence[str] = ()
    future: Path | None = None


class Sales(NamedTuple):
    """The table, which is wide unless it has `inputs`; and the `keys` of each series by name.

    `picked` says whether the wanted measures have been found, and the others dropped.
    """

    frame: pd.DataFrame
    inputs: list[str]
    keys: pd.DataFrame
    picked: bool = False


def read_sales(paths: Sequence[Path], wanted: Wanted, options: Options) -> Sales:
    """These files as one table."""
    informed = bool(wanted.inputs or wanted.future)
    dialect = replace(options.dialect, wordy=informed, keys=tuple(wanted.keys))
    options = options._replace(dialect=dialect)
    with gathered():
        texts = _texts(paths, options)
        past = assembly.on_one_clock([_tidy(options.body(text), options) for text in texts])
        if informed:
            later = [
                options.body(t) for t in _texts([wanted.future] if wanted.future else [], options)
            ]
            both = assembly.on_one_clock(past + later)
            past, later = both[: len(past)], both[len(past) :]
            frame, inputs, keys = panels.joined(past, later, wanted.inputs, wanted.keys, options)
            sales = Sales(frame, inputs, keys)
        else:
            sales = _wide(past, texts[0].records, wanted, options)
        return _finished(sales, past, options)


def _texts(paths: Sequence[Path], options: Options) -> list[sources.Source]:
    return [s for path in paths for s in sources.open_sources(path, options.hints)]


def _tidy(body: Body, options: Options) -> Body:
    """A body whose dates are plausible, and in which a number that only names a shop is text."""
    if body.times is not None and body.times.dtype.kind == "M":
        spans.refuse_strays(body.name, body.times, early=options.every is not None)
    values = body.values
    codes = [c for c in values if names.is_name_of_code(c) and values[c].nunique(False) == 1]
    codes = [c for c in codes if values[c].iloc[0] % 1 == 0]
    if not 0 < len(codes) < values.shape[1]:
        return body
    words = {c: f"{values[c].iloc[0]:.0f}" for c in codes}
    return body._replace(values=values.drop(columns=codes), texts=body.texts.assign(**words))


def _wide(bodies: Sequence[Body], records: bool, wanted: Wanted, options: Options) -> Sales:
    parts, tables, picked = [], [], bool(wanted.measures)
    for body in bodies:
        keys = find_keys(body, wanted.keys)
        measures = [c for c in body.values if c not in keys]
        if keys.shape[1]:  # a blank column of a long table would be a blank series for each key
            measures = [c for c in measures if body.values[c].count()] or measures
        exact = [c for c in measures if names.key(c) in map(names.key, wanted.measures)]
        if picked := picked and len(exact) == len(set(wanted.measures)) and len(keys.columns) > 0:
            measures = exact
        switches = [c for c in body.texts if c in body.values and c not in {*measures, *keys}]
        body = body._replace(values=body.values[measures], texts=body.texts.drop(columns=switches))
        parts.append(options.part(body, records, keys))
        tables.append(_keys_of(parts[-1].frame.columns, body, keys))
    frame, keys = options.combined(parts), pd.concat(tables)
    keys = keys[~keys.index.duplicated()].reindex(frame.columns).dropna(axis=1)
    return Sales(frame, [], keys, picked)


def _keys_of(columns: pd.Index, body: Body, keys: pd.DataFrame) -> pd.DataFrame:
    """The keys of each column, and its measure if there are several."""
    table = assembly.described(body, keys)
    count = len(columns) // len(table)
    table = table.iloc[pd.RangeIndex(len(table)).repeat(count)].set_axis(columns)
    if count > 1 and keys.shape[1]:
        table["measure"] = [
            name.removeprefix(f"{title} ")
            for name, title in zip(columns, np.repeat(assembly.titles(keys), count), strict=True)
        ]
    return table


def _finished(sales: Sales, bodies: Sequence[Body], options: Options) -> Sales:
    """Sums of a step that the rows only partly cover are made missing."""
    if not (options.every and options.duplicates == "sum"):
        return sales
    filled = (
        b.times[b.values.drop(columns=sales.inputs, errors="ignore").notna().any(axis=1).to_numpy()]
        for b in bodies
        if b.times is not None
    )
    times = pd.DatetimeIndex(pd.concat(filled).unique())
    if options.zone:
        times = times.tz_convert(options.zone) if times.tz else times
    frame, steps = sales.frame, spans.unfinished(times, options.every)
    labels = frame.index.get_level_values(-1).tz_localize(None)
    rows = labels.isin([step.tz_localize(None) for step in steps])
    if not sales.inputs:
        return sales._replace(frame=frame[~rows])
    frame.loc[rows, frame.columns.drop(sales.inputs)] = float("nan")
    return sales
