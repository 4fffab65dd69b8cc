"""Files with inputs: a long table in which each series keeps its own, and text stays text."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from tsnotes.core.display import listing
from tsnotes.core.panel.spellings import matches
from tsnotes.core.panel.table import Panel, numbered
from tsnotes.reading import assembly, names, sources
from tsnotes.reading.body import Body
from tsnotes.reading.clocks import on_one_clock
from tsnotes.reading.problems import ReadError, gathered
from tsnotes.reading.reader import Options
from tsnotes.reading.tickers import find_keys, key_cells

# No cleaned header starts with a space.
_TIME, _SERIES, _KEY, _CODE = " time", " series", " key", " code"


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
    Within one step, an input's numbers are averaged, and its text is the last.
    """
    bodies = on_one_clock([*past, *later])
    past, later = [_without_blanks(body) for body in bodies[: len(past)]], bodies[len(past) :]
    inputs = [_named(past, name) for name in inputs] or _added(past, later, stated)
    keys = {key for body in past for key in find_keys(_without(body, inputs))}
    measured = [body for body in past if set(body.values) - {*inputs, *keys}]
    if not measured:
        raise ReadError("Every column of numbers is an input. Leave out the one to forecast.")
    extra = [body for body in past if not any(body is other for other in measured)]
    whole = _stacked(measured)
    part = _part(_without(whole, inputs), stated, options)
    series = pd.Index(assembly.titles(part.panel.keys) if part.panel.is_long else [""])
    table = _measures(part, series, options)
    words = {name for body in bodies for name in inputs if _is_text(body, name)}
    starts = [0] * (1 + len(extra)) + [len(part.panel.clock)] * len(later)
    for body, start in zip([whole, *extra, *later], starts, strict=True):
        cells = _cells(body, inputs, words)
        rules = {name: "last" if name in words else "mean" for name in cells}
        rows = _by_series(body, cells, part.panel.keys.set_axis(series), options, start)
        table = (rows.agg(rules) if rules else rows[[]].first()).combine_first(table)
    table = table[[*part.panel.values, *inputs]].sort_index()
    described = part.described().set_axis(series)
    if part.panel.is_long:
        return table.loc[series].rename_axis(["series", "time"]), inputs, described
    return table.droplevel(_SERIES).rename_axis("time"), inputs, described


def filled_columns(bodies: Sequence[Body]) -> list[str]:
    """The titles of the columns that are not blank."""
    parts = (part for body in bodies for part in (body.values, body.texts))
    return list(dict.fromkeys(title for part in parts for title in part if part[title].count()))


def read_names(path: Path, options: Options) -> pd.Series:
    """The names in a file of dates and names, such as holidays, by date."""
    with gathered():
        options = options._replace(dialect=replace(options.dialect, wordy=True))
        name, _, times, texts = options.body(next(iter(sources.open_sources(path, options.hints))))
    texts = texts.dropna(axis=1, how="all")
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
    for texts in (body.texts for body in past):
        keys |= {c for c in texts if names.is_name_of_code(c) and texts[c].nunique() == 1}
    if not (inputs := [_named(past, c) for c in filled_columns(later) if c not in keys]):
        raise ReadError(f"{later[0].name} holds no inputs. Give it a column for each.")
    return inputs


def _without_blanks(body: Body) -> Body:
    return body._replace(values=body.values.dropna(axis=1, how="all"))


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


def _part(body: Body, stated: Sequence[str], options: Options) -> assembly.Part:
    """The panel of the measures. Blank rows that only bring the inputs' future make no step."""
    keys = find_keys(body, stated)
    body = body._replace(texts=body.texts.drop(columns="file", errors="ignore"))
    if body.times is not None and options.every:
        has_value = body.values.drop(columns=list(keys), errors="ignore").notna().any(axis=1)
        is_past = (body.times <= body.times[has_value.to_numpy()].max()).to_numpy()
        body = Body(body.name, body.values[is_past], body.times[is_past], body.texts[is_past])
        keys = keys[is_past]
    return options.part(body, False, keys)


def _measures(part: assembly.Part, series: pd.Index, options: Options) -> pd.DataFrame:
    """The columns to forecast, by the name of their `series` and by time."""
    panel, levels = part.panel, [_SERIES, _TIME]
    if not options.every:
        index = pd.MultiIndex.from_arrays([series[panel.series], panel.times], names=levels)
        return panel.values.set_axis(index)
    wide = options.combined([part])
    values = wide.to_numpy().reshape(len(wide), len(series), -1).swapaxes(0, 1)
    index = pd.MultiIndex.from_product([series, wide.index], names=levels)
    return pd.DataFrame(values.reshape(len(index), -1), index, panel.values.columns)


def _is_text(body: Body, title: str) -> bool:
    return title in body.texts and title not in body.values and bool(body.texts[title].count())


def _cells(body: Body, inputs: Sequence[str], words: set[str]) -> pd.DataFrame:
    """Those of the `inputs` that a file has. The `words` are text wherever they can be."""
    table = pd.DataFrame(index=range(len(body.values)))
    for title in inputs:
        parts = (body.texts, body.values) if title in words else (body.values,)
        if columns := [part[title] for part in parts if title in part]:
            table[title] = columns[0].to_numpy()
    return table


def _by_series(
    body: Body, cells: pd.DataFrame, keys: pd.DataFrame, options: Options, start: int
) -> DataFrameGroupBy:
    """A file's `cells`, by series and time. Rows without times are numbered from `start`.

    `keys` are the series' own, by name. Rows that lack a key are shared by all its values.
    """
    titles = [title for title in keys if title in body.texts or title in body.values]
    written = key_cells(body, titles)
    times = assembly.times_of(body, numbered(written), options.zone, options.every)
    panel = Panel.of(cells, times + start if body.times is None else times, written)
    theirs, ours = (list(map(tuple, t.to_numpy(object))) for t in (panel.keys, keys[titles]))
    meant = matches(theirs, ours)
    codes = pd.DataFrame({_KEY: [meant.get(key) for key in theirs], _CODE: range(len(theirs))})
    owners = codes.merge(pd.DataFrame({_KEY: ours, _SERIES: keys.index}))[[_CODE, _SERIES]]
    rows = cells.assign(**{_TIME: panel.times, _CODE: panel.series}).merge(owners, on=_CODE)
    return rows.groupby([_SERIES, _TIME])
