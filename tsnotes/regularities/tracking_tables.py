"""The tracker's tables: made for every small mask, and grown as new symbols appear."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from tsnotes.core.tables import Floats
from tsnotes.regularities import voting
from tsnotes.regularities.tracking_kernel import VISITS, State

_FEW_MASKS, _MOST_MASKS = 1000, 200_000
_MOST_COUNTS, _MOST_VOTERS = 50_000_000, 1000


def new_state(inputs: int, largest: int | None, vote: bool) -> State:
    """Empty tables for every mask of up to `largest` of the inputs."""
    largest = largest or (3 if math.comb(inputs, 3) <= _FEW_MASKS and not vote else 2)
    orders = range(min(largest, inputs) + 1)
    if (count := sum(math.comb(inputs, order) for order in orders)) > _MOST_MASKS:
        raise ValueError(f"{count:,} masks are too many to track. Lower max_inputs or depth.")
    if vote and inputs > _MOST_VOTERS:
        raise ValueError(f"{inputs:,} inputs are too many for a vote. Lower depth.")
    masks = [[*m, *[-1] * (orders[-1] - k)] for k in orders for m in combinations(range(inputs), k)]
    return State(
        np.array(masks),
        np.full(inputs, -1),
        np.ones(inputs, np.int64),
        np.arange(count + 1),
        np.zeros((count, len(VISITS), 1)),
        np.zeros((count, len(VISITS))),
        np.array([0, len(VISITS) - 1]),
    )


def starts_for(state: State, sizes: Any, symbols: int) -> Any:
    """Where each mask's tuples would begin with these alphabets, if they fit in memory."""
    tuples = np.append(sizes, 1.0)[state.masks].prod(axis=1)
    if tuples.sum() * len(VISITS) * symbols > _MOST_COUNTS:
        raise ValueError(
            f"The tables would hold {tuples.sum():,.0f} tuples. Lower max_inputs or depth, or "
            "use fewer symbols."
        )
    return np.append(0, tuples.cumsum()).astype(np.int64)


def grow(
    state: State, vote: voting.State | None, sizes: Any, symbols: int
) -> tuple[State, voting.State | None]:
    """The same counts and votes in tables for larger alphabets."""
    starts = starts_for(state, sizes, symbols)
    owners = np.repeat(np.arange(len(state.masks)), np.diff(state.starts))
    rest, moved, stride = np.arange(len(owners)) - state.starts[owners], starts[owners], 1
    for inputs in state.masks[owners].T[::-1]:
        rest, digit = np.divmod(rest, np.append(state.sizes, 1)[inputs])
        moved, stride = moved + digit * stride, stride * np.append(sizes, 1)[inputs]

    def larger(old: Floats) -> Floats:
        new = np.zeros((starts[-1], old.shape[1], symbols))
        new[moved, :, : old.shape[2]] = old
        return new

    grown = state._replace(sizes=sizes, starts=starts, counts=larger(state.counts))
    return grown, vote and voting.widened(vote, larger(vote.entries))
