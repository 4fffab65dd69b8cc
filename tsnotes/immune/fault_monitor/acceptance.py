"""An alarm that has lasted a week is accepted: its mean shift becomes part of the baselines."""

from collections.abc import Callable

import numpy as np

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.stored import copied
from tsnotes.core.tables import Floats, Ints
from tsnotes.immune.fault_monitor.rows import Rows
from tsnotes.immune.fault_monitor.settings import SETTINGS
from tsnotes.immune.fault_monitor.stream import Seen, State
from tsnotes.immune.fault_monitor.training import Model


def see(
    rows: Rows, stages: Callable[[Rows, State], Seen], model: Model, before: State
) -> tuple[Seen, State]:
    """Take rows through the `stages`, up to the first at which a level is accepted.

    The rows after that one need the new baselines. The state `before` is left as it was.
    """
    state = copied(before)
    seen = stages(rows, state)
    accepted = np.flatnonzero(seen.scored.accepted[:-1])
    if len(accepted):
        return see(rows.part(slice(accepted[0] + 1)), stages, model, before)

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
