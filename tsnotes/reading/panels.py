"""Files with inputs: a long table in which each series keeps its own, and text stays text."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.reading import assembly, clocks, names, sources
from tsnotes.reading.body import Body
from tsnotes.reading.problems import ReadError, gathered, warn
from tsnotes.reading.reader import Options
from tsnotes.reading.tickers import find_keys

_TIME, _SERIES = " time", " series"  # no cleaned header starts with a space


def joined(
    past: list[Body],
    later: list[Body],
    inputs: Sequence[str],
    stated: Sequence[str],
    options: Options,
) -> tuple[pd.DataFrame, list[str], pd.DataFrame]:
    """The measures and inputs, by time or by series and time; the inputs' names; and the keys.

    Bodies with measures are stacked. One with inputs alone, such as a `later` one, is joined on the
    time and on any keys that it has. Without `inputs`, they are the other columns of the later.
    """
    past = [body._replace(values=body.values.dropna(axis=1, how="all")) for body in past]
    inputs = [_named(past, name) for name in inputs] or _added(past, later, stated)
    named = {key for body in past for key in find_keys(_without(body, inputs))}
    measured = [body for body in past if set(body.values) - {*inputs, *named}]
    if not measured:
        raise ReadError("Every column of numbers is an input. Leave out the one to forecast.")
    body = _stacked(measured)
    keys = find_keys(_without(body, inputs), stated)
    table, titles = _measures(_without(body, inputs), keys, options), _titles(keys)
    varied = body.texts.columns[body.texts.nunique() > 1]
    if unused := [c for c in varied if c not in {*keys, *inputs, *body.values, "file"}]:
        warn(f"{body.name}: left out the text in {listing(unused)}.", "text")
    extra = [one for one in past if not any(one is other for other in measured)]
    words = {
        name
        for one in (*past, *later)
        for name in inputs
        if name in one.texts and name not in one.values and one.texts[name].count()
    }
    rows = len(table) // len(titles)
    for one, after in [*((one, 0) for one in (body, *extra)), *((one, rows) for one in later)]:
        table = _inputs(one, inputs, words, titles, options, after).combine_first(table)
    measures = [c for c in body.values if c in table and c not in inputs]
    table = table[[*measures, *inputs]].sort_index()
    described = assembly.described(_without(body, inputs), keys).set_axis(titles[_SERIES].tolist())
    if keys.shape[1]:
        return table.loc[titles[_SERIES]].rename_axis(["series", "time"]), inputs, described
    return table.droplevel(_SERIES).rename_axis("time"), inputs, described


def read_names(path: Path, options: Options) -> pd.Series:
    """The names in a file of dates and names, such as holidays, by date."""
    with gathered():
        options = options._replace(dialect=replace(options.dialect, wordy=True))
        name, _, times, texts = options.body(next(iter(sources.open_sources(path, options.hints))))
    if times is None or times.dtype.kind != "M":
        raise ReadError(f"{name} has no dates. Give it a column of dates, and one of names.")
    return pd.Series(texts.iloc[:, 0].to_numpy() if texts.shape[1] else "holiday", times.array)


def _columns(bodies: Sequence[Body]) -> list[str]:
    return list(dict.fromkeys(name for body in bodies for name in (*body.values, *body.texts)))


def _named(bodies: Sequence[Body], wanted: str) -> str:
    """The column of that name, in any case."""
    known = _columns(bodies)
    if found := [name for name in known if name == wanted] or [
        name for name in known if names.key(name) == names.key(wanted)
    ]:
        return found[0]
    raise ReadError(
        f"The input {wanted!r} is not a column of {bodies[0].name}. "
        f"There are: {listing(known, 20)}."
    )


def _added(past: Sequence[Body], later: Sequence[Body], stated: Sequence[str]) -> list[str]:
    """The filled columns of the future that are not keys."""
    keys = {key for body in past for key in find_keys(body, stated)}
    keys |= {c for body in past for c in assembly.described(body, pd.DataFrame())}
    filled = {
        c for body in later for part in (body.values, body.texts) for c in part if part[c].count()
    }
    if not (found := [_named(past, c) for c in _columns(later) if c in filled - keys]):
        raise ReadError(f"{later[0].name} holds no inputs. Give it a column for each.")
    return found


def _without(body: Body, inputs: Sequence[str]) -> Body:
    values, texts = (
        part.drop(columns=list(inputs), errors="ignore") for part in (body.values, body.texts)
    )
    return body._replace(values=values, texts=texts)


def _stacked(bodies: Sequence[Body]) -> Body:
    """Several files as one. If their times overlap, each file's name becomes a key."""
    if len(bodies) == 1:
        return bodies[0]
    if any(set(body.values) != set(bodies[0].values) or body.times is None for body in bodies):
        raise ReadError(
            "With inputs, files of measures need dates and the same columns. Join them first."
        )
    texts = pd.concat(body.texts.assign(file=Path(body.name).stem) for body in bodies)
    values, times = (pd.concat(body[part] for body in bodies) for part in (1, 2))
    return Body(listing([body.name for body in bodies], 2), values, times, texts)


def _titles(keys: pd.DataFrame) -> pd.DataFrame:
    """Each series' keys, as text, and its name."""
    if not keys.shape[1]:
        return pd.DataFrame({_SERIES: [""]})
    return keys.drop_duplicates().astype(str).assign(**{_SERIES: assembly.titles(keys)})


def _measures(body: Body, keys: pd.DataFrame, options: Options) -> pd.DataFrame:
    """The columns to forecast, by series and time, as far as the last row that has any."""
    wide = assembly.spread(body, keys, options.duplicates, options.zone, options.every)
    measures, series = [c for c in body.values if c not in keys], _titles(keys)[_SERIES]
    if body.times is not None and options.every:
        filled = body.values[measures].notna().any(axis=1).to_numpy()
        wide = wide[: _times(body, np.zeros(len(filled), int), options)[filled].max()]
        wide = options.every.filled(wide, options.duplicates == "sum")
    values = wide.to_numpy().reshape(len(wide), len(series), -1).swapaxes(0, 1)
    index = pd.MultiIndex.from_product([series, wide.index], names=[_SERIES, _TIME])
    return pd.DataFrame(values.reshape(len(index), -1), index, measures)


def _times(body: Body, series: np.ndarray, options: Options) -> pd.Index:
    if body.times is None:
        return pd.Index(pd.Series(series).groupby(series).cumcount())
    if body.times.dtype.kind != "M":
        return pd.Index(body.times)
    zone, every = options.zone, options.every
    index = pd.DatetimeIndex(
        clocks.in_zone(body.name, body.times, series, zone) if zone else body.times
    )
    return every.starts(index) if every else index


def _inputs(
    body: Body,
    inputs: Sequence[str],
    words: set[str],
    titles: pd.DataFrame,
    options: Options,
    after: int,
) -> pd.DataFrame:
    """One file's inputs, by series and time. Rows without times are numbered from `after`.

    Within one step, numbers are averaged whatever is done with the measures, and text is the last.
    """
    table = pd.DataFrame(index=range(len(body.values)))
    for name in inputs:
        parts = (body.texts, body.values) if name in words else (body.values,)
        if found := [part[name] for part in parts if name in part]:
            table[name] = found[0].to_numpy()
    rules = {name: "last" if name in words else "mean" for name in table}
    keys = [key for key in titles if key in body.texts or key in body.values]
    for key in keys:
        column = body.texts[key] if key in body.texts else body.values[key].astype("Int64")
        table[key] = column.astype(str).to_numpy()
    series = (
        table.groupby(keys, dropna=False).ngroup().to_numpy() if keys else np.zeros(len(table), int)
    )
    times = _times(body, series, options)
    table[_TIME] = times + after if body.times is None else times
    table = table.merge(titles, on=keys) if keys else table.merge(titles, how="cross")
    groups = table.groupby([_SERIES, _TIME])
    return groups.agg(rules) if rules else groups[[]].first()
