"""Keys that are written in two ways, such as Leeds and LEEDS, and are one unless they overlap."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.panel.table import numbered
from tsnotes.core.tables import Ints

Key = tuple[Any, ...]

_SLIP = 0.05  # the share of a spelling's rows that may meet the other's, as at a change-over
_SHARE = 0.1  # of a key's rows, from which a spelling is no slip of the pen
_FULL = 0.9  # the share of the table's times at which a series that keeps its clock has a row


def folded(key: Any) -> str:
    """What all the spellings of a key share.

    Examples
    --------
    >>> folded("Leeds") == folded(" LEEDS."), folded(7.0), folded("1.1") == folded("11")
    (True, '7', False)
    """
    letters = unicodedata.normalize("NFKC", as_text(key)).casefold()
    return " ".join(letters.split()).rstrip(" .,;")


def as_text(key: Any) -> str:
    """A key or a category as text, so that 3, 3.0 and "3" are one."""
    return str(int(key) if isinstance(key, float) and key.is_integer() else key)


def matches(written: Collection[Key], keys: Collection[Key]) -> dict[Key, Key]:
    """For the keys as another table has `written` them, those of these `keys` that they mean.

    A spelling counts only where it can mean one key. Those that are written alike come last.
    """
    exact = {tuple(map(as_text, key)): key for key in keys}
    alike = defaultdict(list)
    for key in exact.values():
        alike[tuple(map(folded, key))].append(key)
    meant = {key: alike[tuple(map(folded, key))] for key in written}
    texts = {key: tuple(map(as_text, key)) for key in written}
    loose = {key: meant[key][0] for key in written if len(meant[key]) == 1}
    same = {key: exact[text] for key, text in texts.items() if text in exact}
    return {key: loose[key] for key in loose if key not in same} | same


def respelled(keys: pd.DataFrame, times: pd.Index, warn: Callable[[str], None]) -> pd.DataFrame:
    """The `keys` of each row, with every key in the spelling that it had first."""
    keys, changes = keys.copy(deep=False), []
    for place in range(keys.shape[1]):
        if spellings := _first_spellings(keys, place, times):
            keys.isetitem(place, keys.iloc[:, place].astype(object).replace(spellings))
            changes += [f"{later!r} as {first!r}" for later, first in spellings.items()]
    if changes:
        warn(f"Took {listing(changes)}, since they are alike and do not overlap in time.")
    return keys


def _first_spellings(keys: pd.DataFrame, place: int, times: pd.Index) -> dict[Hashable, Hashable]:
    """For each later spelling in one column, the first."""
    column = keys.iloc[:, place]
    if column.dtype.kind != "O":
        return {}
    codes, spellings = column.factorize()
    alike = defaultdict(list)
    for code, spelling in enumerate(spellings):
        alike[folded(spelling)].append(code)
    if len(alike) == len(spellings):
        return {}
    ticks = times.factorize(sort=True)[0]
    others = numbered(keys.iloc[:, np.arange(keys.shape[1]) != place])
    rows, firsts = pd.Series(codes).groupby(codes).indices, {}
    for group in alike.values():
        first, *later = sorted(group, key=lambda code: ticks[rows[code]].min())
        for code in later:
            if _are_one(rows[first], rows[code], ticks, others):
                firsts[spellings[code]] = spellings[first]
                rows[first] = np.append(rows[first], rows[code])
    return firsts


def _are_one(first: Ints, second: Ints, ticks: Ints, others: Ints) -> bool:
    """Whether two sets of rows are one key's, given each row's time and its `others` keys."""
    if not np.isin(others[second], others[first]).any():
        return False
    slots = [others[rows] * len(ticks) + ticks[rows] for rows in (first, second)]
    if len(np.intersect1d(slots[0], slots[1])) > _SLIP * min(len(first), len(second)):
        return False
    both = np.append(first, second)
    keeps_clock = len(np.unique(ticks[both])) >= _FULL * (np.ptp(ticks[both]) + 1)
    return (keeps_clock and len(both) < len(ticks)) or not _take_turns(*slots)


def _take_turns(first: Ints, second: Ints) -> bool:
    """Whether the rows alternate throughout, as those of two sensors with their own times do."""
    is_second = np.argsort(np.append(first, second)) >= len(first)
    turns, rarer = np.count_nonzero(np.diff(is_second)), min(len(first), len(second))
    return bool(rarer >= _SHARE * len(is_second) and turns > max(rarer / 2, 2))
