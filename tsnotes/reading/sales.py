"""Files to be forecast: as `read` gives them, but keys stay keys, and no step is half counted."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tsnotes.reading import names, panels, sources, spans
from tsnotes.reading.assembly import Part
from tsnotes.reading.body import Body
from tsnotes.reading.clocks import on_one_clock
from tsnotes.reading.problems import gathered
from tsnotes.reading.reader import Options
from tsnotes.reading.tickers import find_keys


class Wanted(NamedTuple):
    """The columns that the user names, and a file of the inputs' `future`.

    The `measures` are `optional` if a file that lacks them is to be read whole.
    """

    measures: Sequence[str] = ()
    keys: Sequence[str] = ()
    inputs: Sequence[str] = ()
    future: Path | None = None
    optional: bool = False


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
    is_informed = bool(wanted.inputs or wanted.future)
    dialect = replace(options.dialect, wordy=is_informed, keys=tuple(wanted.keys))
    options = options._replace(dialect=dialect)
    with gathered():
        coming = _bodies([wanted.future], options, lambda _: True) if wanted.future else []
        later = [body for body, _ in coming]
        inputs = {names.key(title) for title in wanted.inputs or panels.filled_columns(later)}
        pairs = _bodies(paths, options, lambda title: names.key(title) in inputs)
        bodies = on_one_clock([*(_tidy(body, options) for body, _ in pairs), *later])
        past, later = bodies[: len(pairs)], bodies[len(pairs) :]
        if is_informed:
            sales = Sales(*panels.joined(past, later, wanted.inputs, wanted.keys, options))
        else:
            sales = _wide(past, pairs[0][1], wanted, options)
        return _finished(sales, past, options)


def _bodies(
    paths: Sequence[Path], options: Options, is_input: Callable[[str], bool]
) -> list[tuple[Body, bool]]:
    options = options._replace(dialect=replace(options.dialect, is_input=is_input))
    return options.bodies(s for path in paths for s in sources.open_sources(path, options.hints))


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
    parts, picked = [], bool(wanted.measures)
    for body in bodies:
        keys = find_keys(body, wanted.keys, options.duplicates)
        measures = [c for c in body.values if c not in keys]
        if keys.shape[1]:  # a blank column of a long table would be a blank series for each key
            measures = [c for c in measures if body.values[c].count()] or measures
        exact = [c for c in measures if names.key(c) in map(names.key, wanted.measures)]
        if picked := picked and len(exact) == len(set(wanted.measures)) and len(keys.columns) > 0:
            measures = exact
        switches = [c for c in body.texts if c in body.values and c not in {*measures, *keys}]
        body = body._replace(values=body.values[measures], texts=body.texts.drop(columns=switches))
        parts.append(options.part(body, records, keys))
    parts = options.stacked(parts)
    frame = options.combined(parts, () if picked or wanted.optional else wanted.measures)
    keys = pd.concat(map(_keys_of, parts))
    keys = keys[~keys.index.duplicated()].reindex(frame.columns).dropna(axis=1)
    return Sales(frame, [], keys, picked)


def _keys_of(part: Part) -> pd.DataFrame:
    """The keys of each column, and its measure if there are several."""
    series, measures = part.described(), list(part.panel.values)
    table = series.loc[series.index.repeat(len(measures))].set_axis(part.columns())
    if len(measures) > 1 and part.panel.is_long:
        table["measure"] = measures * len(series)
    return table


def _finished(sales: Sales, bodies: Sequence[Body], options: Options) -> Sales:
    """Sums of a step that the rows only partly cover are made missing."""
    if not (options.every and options.adds_up):
        return sales
    filled = (
        b.times[b.values.drop(columns=sales.inputs, errors="ignore").notna().any(axis=1).to_numpy()]
        for b in bodies
        if b.times is not None
    )
    frame, steps = (
        sales.frame,
        spans.unfinished(spans.times_in(filled, options.zone), options.every),
    )
    rows = spans.starts_among(frame.index.get_level_values(-1), steps)
    if not sales.inputs:
        return sales._replace(frame=frame[~rows])
    frame.loc[rows, frame.columns.drop(sales.inputs)] = float("nan")
    return sales
