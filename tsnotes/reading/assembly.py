"""From rows to one table in time order: long tables, repeated times, and several files."""

import re
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.reading import names
from tsnotes.reading.body import Body
from tsnotes.reading.problems import ReadError, option, rows, warn
from tsnotes.reading.tickers import find_keys

DUPLICATES = ("first", "last", "mean")
#: Take the mean, if repeats are no more than this share of the rows.
RARE, _RARE_SHARE = "rare", 0.05


class Part(NamedTuple):
    """One file's table, its name, and its ticker if it states one."""

    name: str
    frame: pd.DataFrame
    ticker: str | None


def to_part(body: Body, duplicates: str | None) -> Part:
    """Index a body by time, oldest first. A long table gets one column a ticker."""
    name, values, times, texts = body
    keys = find_keys(body)
    varied = [c for c in texts if texts[c].nunique() > 1]
    dropped = [c for c in varied if c not in keys]
    if times is None and (clocks := [c for c in dropped if names.is_about_time(c)]):
        cells = texts[clocks[0]].dropna()
        warn(
            f"{name}, line {cells.index[0]}: {cells.iloc[0]!r} is not understood as a date, so the "
            f"rows keep the file's order. If that is not oldest first, write {clocks[0]} as "
            "2020-12-31."
        )
        dropped.remove(clocks[0])
    if dropped:
        warn(f"{name}: left out the text in {listing(dropped)}.")

    if keys.shape[1] == 0:
        known = names.TICKER_WORDS | names.LABEL_WORDS
        stated = (c for c in texts if names.key(c) in known or c.startswith("column "))
        tickers = (str(texts[c].dropna().iloc[0]) for c in stated if texts[c].nunique() == 1)
        return Part(name, _in_order(name, values, times, duplicates), next(tickers, None))
    for label, column in keys.items():
        if column.hasnans:
            raise ReadError(
                f"{name}, line {column.isna().idxmax()}: the row has no {label}. Fill or remove it."
            )
    return Part(name, spread(body, keys, duplicates), None)


def spread(body: Body, keys: pd.DataFrame, duplicates: str | None) -> pd.DataFrame:
    """A long table with a column for each of its series."""
    name, values, times, _ = body
    values = values.drop(columns=[c for c in keys if c in values])
    groups = values.groupby([keys[c] for c in keys], sort=False)
    titles = names.unique([names.clean(" ".join(map(str, key))) for key, _ in groups])
    parts = [
        _in_order(name, part, None if times is None else times[part.index], duplicates)
        for _, part in groups
    ]
    wide = pd.concat(parts, axis=1, keys=titles, sort=True)
    wide.columns = names.unique(
        [t if values.shape[1] == 1 else f"{t} {c}" for t, c in wide.columns]
    )
    return wide


def _in_order(
    name: str, values: pd.DataFrame, times: pd.Series | None, duplicates: str | None
) -> pd.DataFrame:
    if times is None:
        return values.reset_index(drop=True)
    frame, lines = values.set_axis(pd.DatetimeIndex(times, name="time")), values.index.to_numpy()
    if not frame.index.is_monotonic_increasing:
        order = frame.index.argsort(kind="stable")
        frame, lines = frame.iloc[order], lines[order]
    again = np.append(False, frame.index[1:] == frame.index[:-1])
    if not again.any():
        return frame
    if duplicates == RARE:
        duplicates = "mean" if again.mean() <= _RARE_SHARE else None
    numbers = frame.to_numpy()
    differ = again[1:] & (
        (numbers[1:] != numbers[:-1]) & ~(np.isnan(numbers[1:]) & np.isnan(numbers[:-1]))
    ).any(axis=1)
    if differ.any() and duplicates is None:
        row = differ.argmax()
        raise ReadError(
            f"{name}, line {lines[row + 1]}: {frame.index[row]} is also in line {lines[row]}, "
            f"with other values. Pass {option('duplicates', *DUPLICATES)}."
        )
    return _merge(name, frame, duplicates)


def _merge(name: str, frame: pd.DataFrame, duplicates: str | None) -> pd.DataFrame:
    repeated = frame.index.duplicated("last" if duplicates == "last" else "first")
    if repeated.any():
        warn(
            f"{name}: {'averaged' if duplicates == 'mean' else 'left out'} "
            f"{rows(repeated.sum())} with a repeated time."
        )
    return frame.groupby(level=0).mean() if duplicates == "mean" else frame[~repeated]


def combine(parts: list[Part], join: str | None, duplicates: str | None) -> pd.DataFrame:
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
            c for c in chains if join == "rows" or (join is None and _continues(c[-1], part))
        ]
        if fitting:  # of several series, the one whose file is named most like this one
            max(fitting, key=lambda c: _stem(c[-1]) == _stem(part)).append(part)
        else:
            chains.append([part])
    chains.sort(key=lambda chain: [part.name for part in parts].index(chain[0].name))
    frames = [_end_to_end(chain, duplicates, dated) for chain in chains]
    if len(frames) == 1:
        return frames[0]
    every, labels = [column for frame in frames for column in frame], []
    for label, frame in zip(_labels([chain[0] for chain in chains]), frames, strict=True):
        if {*names.PRICES} <= {*frame} or any(every.count(column) > 1 for column in frame):
            labels += [label] if frame.shape[1] == 1 else [f"{label} {column}" for column in frame]
        else:
            labels += list(frame)
    return pd.concat(frames, axis=1, sort=True).set_axis(names.unique(labels), axis=1)


def _labels(parts: list[Part]) -> list[str]:
    """A short name for each file: its ticker, its own name, or else that of its folder."""
    paths = [PurePath(part.name) for part in parts]
    stems = [re.sub(r"(\.\w{3,4})?(\.gz)?$", "", path.name, count=1) for path in paths]
    labels = [part.ticker or stem for part, stem in zip(parts, stems, strict=True)]
    if len({*labels}) < len({path.parent.name for path in paths}) == len(paths):
        labels = [path.parent.name for path in paths]
    return [names.clean(label) for label in labels]


def _stem(part: Part) -> str:
    return "".join(letter for letter in PurePath(part.name).name if not letter.isdigit())


def _continues(before: Part, after: Part) -> bool:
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
        x, y = a.loc[shared].to_numpy(), b.loc[shared].to_numpy()
        telling = ~np.isnan(x + y) & ((x != 0) | (y != 0))  # any two series may share zeros
        return bool(brief or 2 * np.isclose(x, y, 1e-9, 0)[telling].sum() > telling.sum())
    return bool(a.index[-1] < b.index[0])


def _end_to_end(chain: list[Part], duplicates: str | None, dated: bool) -> pd.DataFrame:
    if len(chain) == 1 or not dated:
        return pd.concat([part.frame for part in chain], ignore_index=not dated)
    for before, after in pairwise(chain):
        if _stem(before) != _stem(after) and not before.ticker:
            warn(
                f"{after.name} is taken to continue {before.name}. If not, pass "
                f"{option('join', 'columns')}."
            )
    frame = pd.concat([part.frame for part in chain]).sort_index(kind="stable")
    if duplicates == RARE:
        duplicates = "mean" if frame.index.duplicated().mean() <= _RARE_SHARE else None
    twice = frame[frame.index.duplicated(keep=False)]
    differ = twice.groupby(level=0).nunique().max(axis=1) > 1
    if differ.any() and duplicates is None:
        files = [part.name for part in chain if differ.idxmax() in part.frame.index]
        raise ReadError(
            f"{listing(files)} have different values for {differ.idxmax()}. Pass "
            f"{option('duplicates', *DUPLICATES)}, or {option('join', 'columns')}."
        )
    return _merge(listing([part.name for part in chain], 2), frame, duplicates)
