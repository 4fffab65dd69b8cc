"""From rows to one table in time order: long tables, and several files."""

import re
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock import zones
from tsnotes.core.display import listing
from tsnotes.reading import clocks, names
from tsnotes.reading.body import Body
from tsnotes.reading.clocks import Every
from tsnotes.reading.problems import ReadError, option, warn
from tsnotes.reading.repeats import DUPLICATES as DUPLICATES
from tsnotes.reading.repeats import RARE, Rows, settled
from tsnotes.reading.tickers import find_keys

#: For `duplicates`: keep every row, and set those of one time and series a microsecond apart.
APART = "apart"


class Part(NamedTuple):
    """One file's table, its name, and its ticker if it states one."""

    name: str
    frame: pd.DataFrame
    ticker: str | None


def on_one_clock(bodies: list[Body]) -> list[Body]:
    """Several files' bodies on one clock, so that all their steps are cut alike."""
    columns = zones.on_one_clock([body.times for body in bodies])
    return [body._replace(times=times) for body, times in zip(bodies, columns, strict=True)]


def to_part(
    body: Body,
    duplicates: str | None,
    zone: str | None = None,
    every: Every | None = None,
    keys: pd.DataFrame | None = None,
) -> Part:
    """Index a body by time, oldest first. A long table gets one column a ticker."""
    name, values, times, texts = body
    keys = find_keys(body) if keys is None else keys
    dropped = [c for c in texts if c not in keys and c not in values and texts[c].nunique() > 1]
    if times is None and (timely := [c for c in dropped if names.is_about_time(c)]):
        cells = texts[timely[0]].dropna()
        warn(
            f"{name}, line {cells.index[0]}: {cells.iloc[0]!r} is not understood as a date, so the "
            f"rows keep the file's order. If that is not oldest first, write {timely[0]} as "
            "2020-12-31.",
            "not a date",
        )
        dropped.remove(timely[0])
    if dropped:
        warn(f"{name}: left out the text in {listing(dropped)}.", "text")
    if every or duplicates in ("sum", APART):
        serials = [c for c in values if names.is_serial(c) and c not in keys]
        if 0 < len(serials) < values.shape[1]:
            warn(f"{name}: left out {listing(serials)}, which only names the rows.", "serials")
            body = body._replace(values=values.drop(columns=serials))
    known = names.TICKER_WORDS | names.LABEL_WORDS
    stated = (c for c in texts if names.key(c) in known or c.startswith("column "))
    tickers = (str(texts[c].dropna().iloc[0]) for c in stated if texts[c].nunique() == 1)
    ticker = None if keys.shape[1] else next(tickers, None)
    return Part(name, spread(body, keys, duplicates, zone, every), ticker)


def spread(
    body: Body,
    keys: pd.DataFrame,
    duplicates: str | None,
    zone: str | None = None,
    every: Every | None = None,
) -> pd.DataFrame:
    """One row a time, with the columns again for each series that the `keys` tell apart."""
    name, values, times, _ = body
    lines, series = values.index.to_numpy(), np.zeros(len(values), int)
    for label, column in keys.items():
        if column.hasnans:
            line = lines[column.isna().argmax()]
            raise ReadError.at(name, line, f"the row has no {label}. Fill or remove it.")
    if keys.shape[1]:
        series = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
        values = values.drop(columns=[c for c in keys if c in values])
    if times is not None and times.dtype.kind == "M":
        index = pd.DatetimeIndex(clocks.in_zone(name, times, series, zone) if zone else times)
        index = (every.starts(index) if every else index).rename("time")
        if every:
            every.refuse_gaps(index, values.shape[1], name, lines)
        if duplicates == APART:
            turns = values.groupby([index, series]).cumcount().to_numpy()
            index, duplicates = index + turns.astype("timedelta64[us]"), "mean"
    elif zone or every:
        raise ReadError(f"{name} has no dates, so {'zone' if zone else 'every'} cannot apply.")
    elif times is None and not keys.shape[1]:
        return values.reset_index(drop=True)
    else:
        steps = pd.Series(series).groupby(series).cumcount() if times is None else times
        index = pd.Index(steps.to_numpy())
    values, index, series, _ = settled(name, Rows(values, index, series, lines), duplicates, every)
    if not keys.shape[1]:
        return values.set_axis(index)
    places, index = index.factorize(sort=True)
    wide = np.full((len(index), series.max(initial=-1) + 1, values.shape[1]), np.nan)
    if every and duplicates == "sum":  # a series that has begun sold nothing where it has no row
        begun = pd.Series(places).groupby(series).min().to_numpy()
        wide[np.arange(len(index))[:, None] >= begun] = 0.0
    wide[places, series] = values
    index = index.rename("time") if index.dtype.kind == "M" else index
    return pd.DataFrame(wide.reshape(len(index), -1), index, labels(values, keys))


def labels(values: pd.DataFrame, keys: pd.DataFrame) -> list[str]:
    """The names of the columns that `spread` makes."""
    measures = [c for c in values if c not in keys]
    if not keys.shape[1]:
        return measures
    alone = len(measures) == 1
    return names.unique([t if alone else f"{t} {c}" for t in titles(keys) for c in measures])


def titles(keys: pd.DataFrame) -> list[str]:
    """The name of each series that the `keys` tell apart, in order of appearance."""
    distinct = keys.drop_duplicates().itertuples(False)
    return names.unique([names.clean(" ".join(map(str, key))) for key in distinct])


def described(body: Body, keys: pd.DataFrame) -> pd.DataFrame:
    """Each series' keys as text, in order of appearance; and any that all of them share."""
    table = keys.drop_duplicates().astype(str) if keys.shape[1] else pd.DataFrame(index=[0])
    shared = (c for c in body.texts if names.is_name_of_code(c) and body.texts[c].nunique() == 1)
    table = table.assign(**{c: body.texts[c].dropna().iloc[0] for c in shared if c not in table})
    return table.reset_index(drop=True)


def combine(
    parts: list[Part], join: str | None, duplicates: str | None, every: Every | None = None
) -> pd.DataFrame:
    """Join files end to end where they continue one series, and side by side otherwise."""
    if len(parts) == 1:
        return parts[0].frame
    for part in parts:
        first, other = parts[0].frame.index, part.frame.index
        if isinstance(first, pd.DatetimeIndex) != isinstance(other, pd.DatetimeIndex):
            raise ReadError(
                f"Only one of {parts[0].name} and {part.name} has dates, so they cannot be joined."
            )
        if (getattr(first, "tz", None) is None) != (getattr(other, "tz", None) is None):
            raise ReadError(
                f"Only one of {parts[0].name} and {part.name} has time offsets. Read them apart."
            )
    dated = isinstance(parts[0].frame.index, pd.DatetimeIndex)
    if not dated and join is None:
        raise ReadError(
            f"{parts[0].name} has no dates to join the files by. Pass "
            f"{option('join', 'rows', 'columns')}."
        )
    chains: list[list[Part]] = []
    for part in sorted(parts, key=lambda p: p.frame.index[0]) if dated else parts:
        fitting = [
            c
            for c in chains
            if join == "rows" or (join is None and _continues(c[-1], part, bool(every)))
        ]
        if fitting:  # of several series, the one whose file is named most like this one
            max(fitting, key=lambda c: _stem(c[-1]) == _stem(part)).append(part)
        else:
            chains.append([part])
    chains.sort(key=lambda chain: [part.name for part in parts].index(chain[0].name))
    frames = [_end_to_end(chain, duplicates, dated, every) for chain in chains]
    if len(frames) == 1:
        return frames[0]
    headers, titled = [column for frame in frames for column in frame], []
    for label, frame in zip(short_names([chain[0] for chain in chains]), frames, strict=True):
        if {*names.PRICES} <= {*frame} or any(headers.count(column) > 1 for column in frame):
            titled += [label] if frame.shape[1] == 1 else [f"{label} {column}" for column in frame]
        else:
            titled += list(frame)
    return pd.concat(frames, axis=1, sort=True).set_axis(names.unique(titled), axis=1)


def short_names(parts: list[Part]) -> list[str]:
    """A short name for each file: its ticker, its own name, or else that of its folder."""
    paths = [PurePath(part.name) for part in parts]
    stems = [
        re.sub(r"(\.(\w{3,5}|parquet))?(\.(gz|xz|bz2))?$", "", path.name, count=1) for path in paths
    ]
    short = [part.ticker or stem for part, stem in zip(parts, stems, strict=True)]
    if len({*short}) < len({path.parent.name for path in paths}) == len(paths):
        short = [path.parent.name for path in paths]
    return [names.clean(label) for label in short]


def _stem(part: Part) -> str:
    return "".join(letter for letter in PurePath(part.name).name if not letter.isdigit())


def _continues(before: Part, after: Part, stepped: bool) -> bool:
    """Whether they have one ticker and most columns in common, and share few times or agree."""
    common = before.frame.columns.intersection(after.frame.columns)
    if 2 * len(common) <= max(before.frame.shape[1], after.frame.shape[1]):
        return False
    if before.ticker != after.ticker:
        return False
    a, b = before.frame[common], after.frame[common]
    shared = a.index.intersection(b.index)
    if len(shared):
        brief = len(shared) <= 0.05 * min(len(a), len(b)) and b.index[-1] > a.index[-1]
        brief |= stepped and a.index[-1] == b.index[0]  # one step lies in both files
        x, y = a.loc[shared].to_numpy(), b.loc[shared].to_numpy()
        telling = ~np.isnan(x + y) & ((x != 0) | (y != 0))  # any two series may share zeros
        return bool(brief or 2 * np.isclose(x, y, 1e-9, 0)[telling].sum() > telling.sum())
    return bool(a.index[-1] < b.index[0])


def _end_to_end(
    chain: list[Part], duplicates: str | None, dated: bool, every: Every | None
) -> pd.DataFrame:
    if len(chain) == 1 or not dated:
        return pd.concat([part.frame for part in chain], ignore_index=not dated)
    for before, after in pairwise(chain):
        if _stem(before) != _stem(after) and not before.ticker:
            warn(
                f"{after.name} is taken to continue {before.name}. If not, pass "
                f"{option('join', 'columns')}.",
                "continues",
            )
    frame, name = pd.concat([part.frame for part in chain]), listing([p.name for p in chain], 2)
    if not every:  # a column that one file lacks is no disagreement
        twice = frame[frame.index.duplicated(keep=False)].groupby(level=0).nunique()
        differ = twice.index[twice.max(axis=1) > 1]
        if len(differ) and (
            duplicates is None or (duplicates == "rare" and len(differ) > RARE * len(frame))
        ):
            files = [part.name for part in chain if differ[0] in part.frame.index]
            raise ReadError(
                f"{listing(files)} have different values for {differ[0]}. Pass "
                f"{option('duplicates', 'mean', 'first', 'last')}, or {option('join', 'columns')}."
            )
        duplicates = {None: "first", "rare": "mean"}.get(duplicates, duplicates)
    places = np.repeat(np.array([p.name for p in chain], object), [len(p.frame) for p in chain])
    table = Rows(frame, frame.index, np.zeros(len(frame), int), places)
    values, index, *_ = settled(name, table, duplicates, every)
    return values.set_axis(index)
