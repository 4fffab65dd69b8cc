"""The sensors that are still away although they no longer alarm, and so keep their event open."""

from typing import Any

import numpy as np

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor.stream import Seen

#: Why a sensor stands, as bits. The others are its status, `FROZEN` or `SILENT`.
JUMPED = 4
_STUCK = JUMPED - 1


def follow(seen: Seen, named: Ints, watched: Bools, causes: Any) -> Any:
    """Why each sensor stands in each row; 0 if it does not, and in an alarm.

    A frozen or silent sensor stands until its next good reading. A jump stands while it is
    followed, once an alarm has `named` its sensor. `causes` carries that from row to row.
    """
    out = np.zeros(seen.status.shape, np.int8)
    causes[~watched] = 0
    any_away = causes.any() or seen.status.any() or seen.judged.jumped.any()
    rows = len(out) if any_away else 0
    _follow(seen.status, seen.late, seen.noise, seen.judged.jumped, named, causes, out[:rows])
    return out


@in_place_kernel
def _follow(
    status: Any, late: Bools, noise: Floats, jumped: Bools, named: Ints, causes: Any, out: Any
) -> None:
    for t in range(len(out)):
        for i in named[t]:
            if i >= 0:
                causes[i] |= JUMPED
        is_alarm = named[t, 0] >= 0
        for i in range(len(causes)):
            is_read = noise[t, i] < np.inf
            stuck = 0 if late[t] else status[t, i]  # a late row's gap is over
            if not (stuck or is_read):
                stuck = causes[i] & _STUCK
            causes[i] = stuck | (causes[i] & JUMPED if jumped[t, i] else 0)
            out[t, i] = 0 if is_alarm else causes[i]


def name(tuples: Any, causes: Any, names: list[Any]) -> None:
    """Put the names of all the sensors that stand into their rows of `tuples`."""
    if not causes.any():
        return
    rows = np.flatnonzero(causes.any(axis=1))
    stands = causes[rows] > 0
    is_new = np.r_[True, (stands[1:] != stands[:-1]).any(axis=1)]
    distinct = (tuple([names[i] for i in np.flatnonzero(row)]) for row in stands[is_new])
    tuples[rows] = np.fromiter(distinct, object)[is_new.cumsum() - 1]
