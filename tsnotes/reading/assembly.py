"""From rows to one table in time order: long tables, repeated times, and several files."""

from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.display import listing
from tsnotes.reading import names
from tsnotes.reading.body import Body
from tsnotes.reading.problems import ReadError, option, rows, warn

DUPLICATES = ("first", "last", "mean")


class Part(NamedTuple):
    """One file's table, its name, and its ticker if it states one."""

    name: str
    frame: pd.DataFrame
    ticker: str | None


def to_part(body: Body, duplicates: str | None) -> Part:
    """Index a body by time, oldest first. A long table gets one column a ticker."""
    name, values, times, texts = body
    tickers = [c for c in texts if names.key(c) in names.TICKER_WORDS or c.startswith("column ")]
    varied = [c for c in texts if texts[c].nunique() > 1]
    label = None
    if times is not None and varied:
        repeats = times.duplicated().sum()
        keys = (
            c
            for c in varied
            if 2 * pd.concat([times, texts[c]], axis=1).duplicated().sum() < repeats
        )
        stated = (c for c in varied if names.key(c) in ("ticker", "symbol"))
        label = next(stated, None) or next(keys, None)
    if dropped := [c for c in varied if c != label]:
        warn(f"{name}: left out the text in {listing(dropped)}.")
    if times is None:
        return Part(name, values.reset_index(drop=True), None)
    if label is None:
        ticker = next((str(texts[c].dropna().iloc[0]) for c in tickers if c not in varied), None)
        return Part(name, _in_order(name, values, times, duplicates), ticker)
    if texts[label].hasnans:
        raise ReadError(
            f"{name}, line {texts[label].isna().idxmax()}: the row has no {label}. Fill or "
            "remove it."
        )
    groups = {
        names.clean(ticker): _in_order(name, part, times[part.index], duplicates)
        for ticker, part in values.groupby(texts[label], sort=False)
    }
    wide = pd.concat(groups, axis=1, sort=True)
    wide.columns = names.unique(
        [t if values.shape[1] == 1 else f"{t} {c}" for t, c in wide.columns]
    )
    return Part(name, wide, None)


def _in_order(
    name: str, values: pd.DataFrame, times: pd.Series, duplicates: str | None
) -> pd.DataFrame:
    frame, lines = values.set_axis(pd.DatetimeIndex(times, name="time")), values.index.to_numpy()
    if not frame.index.is_monotonic_increasing:
        order = frame.index.argsort(kind="stable")
        frame, lines = frame.iloc[order], lines[order]
    again = np.append(False, frame.index[1:] == frame.index[:-1])
    if not again.any():
        return frame
    numbers = frame.to_numpy()
    differ = again[1:] & (
        (numbers[1:] != numbers[:-1]) & ~(np.isnan(numbers[1:]) & np.isnan(numbers[:-1]))
    ).any(axis=1)
    if differ.any() and duplicates is None:
        row = differ.argmax()
        raise ReadError(
            f"{name}, line {lines[row + 1]}: {frame.index[row]} is also in line {lines[row]}, "
            "with other "
            f"values. Pass {option('duplicates', *DUPLICATES)}."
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
    for chain, frame in zip(chains, frames, strict=True):
        label = chain[0].ticker or PurePath(chain[0].name).name.partition(".")[0]
        if any(every.count(column) > 1 for column in frame):
            labels += [label] if frame.shape[1] == 1 else [f"{label} {column}" for column in frame]
        else:
            labels += list(frame)
    return pd.concat(frames, axis=1, sort=True).set_axis(names.unique(labels), axis=1)


def _stem(part: Part) -> str:
    return "".join(letter for letter in PurePath(part.name).name if not letter.isdigit())


def _continues(before: Part, after: Part) -> bool:
    """Whether they have the same columns and ticker, and share few times or agree on those."""
    a, b = before.frame, after.frame
    if list(a) != list(b) or before.ticker != after.ticker:
        return False
    shared = a.index.intersection(b.index)
    if len(shared):
        brief = len(shared) <= 0.05 * min(len(a), len(b)) and b.index[-1] > a.index[-1]
        return bool(brief or np.isclose(a.loc[shared], b.loc[shared], 1e-9, 0, True).mean() > 0.5)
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
    twice = frame[frame.index.duplicated(keep=False)]
    differ = twice.groupby(level=0).nunique().max(axis=1) > 1
    if differ.any() and duplicates is None:
        files = [part.name for part in chain if differ.idxmax() in part.frame.index]
        raise ReadError(
            f"{listing(files)} have different values for {differ.idxmax()}. Pass "
            f"{option('duplicates', *DUPLICATES)}."
        )
    return _merge(listing([part.name for part in chain], 2), frame, duplicates)
