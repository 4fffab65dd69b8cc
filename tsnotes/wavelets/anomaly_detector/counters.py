"""A counter, which only rises until it restarts, is judged by its rate."""

from typing import Any

import numpy as np

from tsnotes.core.compiled import in_place_kernel, inlined

#: The `last` value, and how often the series has risen and fallen, but for restarts.
STATE = np.dtype([("last", "f8"), ("rises", "i8"), ("falls", "i8"), ("is_counter", "?")])
#: Of each row: the `value` to judge, or NaN; the `base` and the `steps` that turn it back into a
#: reading; and whether it `switches` between values and rates, so that the past is of no use.
ROW = np.dtype([("value", "f8"), ("base", "f8"), ("steps", "f8"), ("switches", "?")])
_RISES = 16  # that make a counter
_FALLS, _FALL_SHARE = 2, 0.02  # that a counter may have; with more, it is none for good


def new_state() -> Any:
    """The state before any data."""
    state = np.zeros(1, STATE)
    state["last"] = np.nan
    return state


def convert(pauses: Any, may_count: bool, state: Any) -> tuple[Any, list[int]]:
    """A `ROW` for each row of `pauses`, and the rows that switch.

    A frozen value is left out, so that it teaches nothing.
    """
    out = np.zeros(len(pauses), ROW)
    _convert(pauses, may_count, state, out)
    return out, out["switches"].nonzero()[0].tolist()


@in_place_kernel
def restore_usual(said: Any, inputs: Any, pauses: Any, is_angle: bool) -> None:
    """Turn each usual rate back into a reading. None is negative if no reading has been."""
    for t in range(len(said)):
        said[t].usual = inputs[t].base + (inputs[t].steps or 1.0) * said[t].usual
        if pauses[t].unsigned and said[t].usual < 0 and not is_angle:
            said[t].usual = 0.0


@in_place_kernel
def _convert(pauses: Any, may_count: bool, state: Any, out: Any) -> None:
    counter = state[0]
    for t in range(len(pauses)):
        row, value = out[t], pauses[t].value
        row.value = np.nan
        if np.isnan(value) or pauses[t].frozen > 1:
            continue
        has_restarted = 0 <= value < counter.last / 2 and counter.rises >= _RISES
        if may_count and _may_be_counter(counter):
            counter.rises += value > counter.last
            counter.falls += value < counter.last and not has_restarted
        is_counter = may_count and _may_be_counter(counter) and counter.rises >= _RISES
        row.switches = is_counter != counter.is_counter
        counter.is_counter = is_counter
        row.steps = max(pauses[t].steps, 0.5) if is_counter else 1.0
        row.base = counter.last if is_counter else 0.0
        if not (is_counter and has_restarted):
            row.value = (value - row.base) / row.steps
        counter.last = value


@inlined
def _may_be_counter(counter: Any) -> bool:
    return bool(counter.falls <= _FALLS + _FALL_SHARE * counter.rises)
