"""An alarm that has lasted a week is accepted: its mean shift becomes part of the baselines."""

from collections.abc import Callable, Iterator

import numpy as np

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.stored import copied
from tsnotes.core.tables import Floats, Ints
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.immune.fault_monitor.stream import Seen, State
from tsnotes.immune.fault_monitor.training import Model


def in_turns(
    rows: Rows, stages: Callable[[Rows, State], Seen], model: Model, state: State
) -> Iterator[tuple[Seen, State]]:
    """Take rows through the `stages`, a part at a time. The given `state` is left as it was.

    A part ends where a level is accepted, since the rows after that need the new baselines.
    """
    start, count = 0, len(rows.values)
    while True:
        seen, state = _see(rows.part(slice(start, start + count)), stages, model, state)
        yield seen, state
        start += len(seen.off)
        if start == len(rows.values):
            return
        count = 2 * len(seen.off)  # so that frequent acceptance wastes little


def _see(
    rows: Rows, stages: Callable[[Rows, State], Seen], model: Model, before: State
) -> tuple[Seen, State]:
    """The rows up to the first at which a level is accepted, and a new state."""
    state = copied(before)
    seen = stages(rows, state)
    accepted = np.flatnonzero(seen.scored.accepted[:-1])
    if len(accepted):
        return _see(rows.part(slice(accepted[0] + 1)), stages, model, before)

    means = np.ascontiguousarray(model.judge.detectors.means[:, :, 0])
    _average(seen.judged.values, means, seen.judged.mode, seen.scored.ages, state.shift)
    if seen.scored.accepted.any():
        state.residuals.baselines["baseline"] += state.shift
        state.residuals.noise[:] = np.inf  # the rows before are at the old level
        state.shift[:] = 0.0
    return seen, state


@in_place_kernel
def _average(values: Floats, means: Floats, modes: Ints, ages: Ints, shift: Floats) -> None:
    for t, age in enumerate(ages):
        if age:
            rate = 1 / min(age, SETTINGS.shift_follow)
            for i in range(len(shift)):
                offset = values[t, i] - means[modes[t], i]
                shift[i] += rate * ((0.0 if np.isnan(offset) else offset) - shift[i])
