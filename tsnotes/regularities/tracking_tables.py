"""The tracker's tables: made for every small mask, and grown as new symbols appear."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.regularities import voting
from tsnotes.regularities.tracking_kernel import EMPTY_MASK, SLOWEST, VISITS, State

_FEW_MASKS = 1000  # masks of three inputs are tracked by default if there are no more
_MOST_MASKS = 200_000
_MOST_COUNTS = 50_000_000
_MOST_VOTERS = 1000  # inputs


def new_state(inputs: int, largest: int | None, vote: bool) -> State:
    """Empty tables for every mask of up to `largest` of the inputs."""
    if not largest:
        triples_are_cheap = math.comb(inputs, 3) <= _FEW_MASKS and not vote
        largest = 3 if triples_are_cheap else 2
    largest = min(largest, inputs)
    count = sum(math.comb(inputs, size) for size in range(largest + 1))
    if count > _MOST_MASKS:
        raise ValueError(f"{count:,} masks are too many to track. Lower max_inputs or depth.")
    if vote and inputs > _MOST_VOTERS:
        raise ValueError(f"{inputs:,} inputs are too many for a vote. Lower depth.")
    masks = []
    for size in range(largest + 1):
        padding = (-1,) * (largest - size)
        masks += [mask + padding for mask in combinations(range(inputs), size)]
    return State(
        masks=np.array(masks),
        history=np.full(inputs, -1),
        sizes=np.ones(inputs, np.int64),
        starts=np.arange(count + 1),
        counts=np.zeros((count, len(VISITS), 1)),
        record=np.zeros((count, len(VISITS))),
        leader=np.array([EMPTY_MASK, SLOWEST]),
    )


def starts_for(state: State, sizes: Any, symbols: int) -> Any:
    """Where each mask's tuples would begin with these alphabets, if they fit in memory."""
    tuples = _input_sizes(state.masks, sizes).prod(axis=1, dtype=float)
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
    new_cells = _renumbered(state, sizes, starts)

    def larger(old: Floats) -> Floats:
        new = np.zeros((starts[-1], old.shape[1], symbols))
        new[new_cells, :, : old.shape[2]] = old
        return new

    if vote is not None:
        vote = voting.widened(vote, larger(vote.entries))
    return state._replace(sizes=sizes, starts=starts, counts=larger(state.counts)), vote


def _input_sizes(masks: Ints, sizes: Ints) -> Ints:
    """The size of the alphabet of each input of the masks; 1 for their padding."""
    return np.append(sizes, 1)[masks]


def _renumbered(state: State, sizes: Ints, starts: Ints) -> Ints:
    """Where each of the state's tuples goes, in tables with these `sizes` and `starts`.

    A tuple's place in its table is a number with a digit for each input, whose base is the size of
    that input's alphabet. The digits are read in the old bases, and written in the new.
    """
    mask_of_tuple = np.repeat(np.arange(len(state.masks)), np.diff(state.starts))
    unread = np.arange(len(mask_of_tuple)) - state.starts[mask_of_tuple]
    new_cells = starts[mask_of_tuple]
    place_value = np.ones_like(new_cells)
    for inputs in state.masks[mask_of_tuple].T[::-1]:  # the last input is the lowest digit
        unread, digit = np.divmod(unread, _input_sizes(inputs, state.sizes))
        new_cells += digit * place_value
        place_value *= _input_sizes(inputs, sizes)
    return new_cells
