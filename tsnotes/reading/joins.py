"""Several files as one table: end to end where they continue each other, or else side by side."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.panel.spellings import as_text, respelled
from tsnotes.core.panel.table import Panel
from tsnotes.reading import names
from tsnotes.reading.assembly import Part, warn_of_spellings
from tsnotes.reading.clocks import Every
from tsnotes.reading.problems import ReadError, option, warn
from tsnotes.reading.repeats import Rows, are_rare, settled


class Wide(NamedTuple):
    """A `Part` that has been spread, with one row a time."""

    name: str
    frame: pd.DataFrame
    ticker: str | None


def stacked(parts: list[Part], duplicates: str | None, every: Every | None) -> list[Part]:
    """Long tables of one layout that follow each other in time, as one. Others stay apart."""
    layouts = {(p.panel.times.dtype, *p.panel.keys, None, *p.panel.values) for p in parts}
    is_dated = parts[0].panel.times.dtype.kind == "M"
    if len(parts) == 1 or len(layouts) > 1 or not (parts[0].panel.is_long and is_dated):
        return parts
    chain = sorted(parts, key=lambda part: part.panel.clock[0])
    panels = [part.panel for part in chain]
    if not all(_follows(*pair, bool(every)) for pair in pairwise(panels)):
        return parts
    times = panels[0].times.append([panel.times for panel in panels[1:]])
    keys = pd.concat(panel.keys.map(as_text).iloc[panel.series] for panel in panels)
    values = pd.concat(panel.values for panel in panels)
    whole = Panel.of(values, times, respelled(keys, times, warn_of_spellings))
    name = listing([part.name for part in chain], 2)
    panel = settled(name, whole, _files(chain, [len(p.times) for p in panels]), duplicates, every)
    return [chain[0]._replace(name=name, panel=panel)]


def _follows(before: Panel, after: Panel, stepped: bool) -> bool:
    """Whether one begins after the other ends. If they are `stepped`, a step may lie in both."""
    shares_a_step = stepped and before.clock[-1] == after.clock[0] < after.clock[-1]
    return bool(before.clock[-1] < after.clock[0] or shares_a_step)


def _files(chain: Sequence[Part | Wide], lengths: list[int]) -> np.ndarray:
    """The name of each row's file."""
    return np.repeat(np.array([part.name for part in chain], object), lengths)


def combine(
    parts: list[Wide], join: str | None, duplicates: str | None, every: Every | None = None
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
    chains: list[list[Wide]] = []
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


def short_names(parts: list[Wide]) -> list[str]:
    """A short name for each file: its ticker, its own name, or else that of its folder."""
    paths = [PurePath(part.name) for part in parts]
    stems = [
        re.sub(r"(\.(\w{3,5}|parquet))?(\.(gz|xz|bz2))?$", "", path.name, count=1) for path in paths
    ]
    short = [part.ticker or stem for part, stem in zip(parts, stems, strict=True)]
    if len({*short}) < len({path.parent.name for path in paths}) == len(paths):
        short = [path.parent.name for path in paths]
    return [names.clean(label) for label in short]


def _stem(part: Wide) -> str:
    return "".join(letter for letter in PurePath(part.name).name if not letter.isdigit())


def _continues(before: Wide, after: Wide, stepped: bool) -> bool:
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
    chain: list[Wide], duplicates: str | None, dated: bool, every: Every | None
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
    whole = Panel.of(frame, frame.index, frame.iloc[:, :0])
    places = _files(chain, [len(part.frame) for part in chain])
    if not every:  # a column that one file lacks is no disagreement
        twice = frame[frame.index.duplicated(keep=False)].groupby(level=0).nunique()
        differ = twice.index[twice.max(axis=1) > 1]
        later = np.flatnonzero(~frame.index.duplicated(keep="last") & frame.index.isin(differ))
        table = Rows(whole.times, whole.series, places)
        is_settled = are_rare(table, later) if duplicates == "rare" else duplicates is not None
        if len(differ) and not is_settled:
            files = [part.name for part in chain if differ[0] in part.frame.index]
            raise ReadError(
                f"{listing(files)} have different values for {differ[0]}. Pass "
                f"{option('duplicates', 'mean', 'first', 'last')}, or {option('join', 'columns')}."
            )
        duplicates = {None: "first", "rare": "mean"}.get(duplicates, duplicates)
    panel = settled(name, whole, places, duplicates, every)
    return panel.values.set_axis(panel.times)
