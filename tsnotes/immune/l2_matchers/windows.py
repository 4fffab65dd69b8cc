"""How a window is made comparable: six ways to unify it, and three secondary transforms."""

import numpy as np

from tsnotes.core import checks
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Data, Floats, as_series

#: What is taken out, and what the rest is divided by: its own deviation, its largest absolute
#: value, or a constant. The detector's constant is the deviation of the time before the window.
UNIFIERS = tuple(
    f"{centre}/{divisor}"
    for centre in ("mean", "trend")
    for divisor in ("deviation", "peak", "constant")
)
SECONDARIES = ("none", "round", "absolute", "rank")


def unify(
    window: Data, how: str = "mean/deviation", secondary: str = "none", constant: float = 1.0
) -> Floats:
    """Centre and scale one window, and then transform it if asked.

    Parameters
    ----------
    window : Series, array or list
        A stretch of a signal. A flat one gives zeros.
    how : str
        "mean" or "trend", a slash, and "deviation", "peak" or "constant".
    secondary : {"none", "round", "absolute", "rank"}
        Round to whole deviations; drop the signs; or take ranks, scaled to mean 0 and deviation 1.
    constant : float
        The divisor, if `how` asks for a constant.

    Examples
    --------
    >>> unify([1, 2, 6], "mean/peak", "absolute").round(2)
    array([0.67, 0.33, 1.  ])
    """
    values = as_series(window, "window", missing=False).to_numpy()
    checks.enough("window", len(values), 3, "to unify it")
    unifier = UNIFIERS.index(checks.choice("how", how, UNIFIERS))
    transform = SECONDARIES.index(checks.choice("secondary", secondary, SECONDARIES))
    return prepare(values / checks.number("constant", constant, strict=True), unifier, transform)


@kernel
def prepare(values: Floats, unifier: int, secondary: int) -> Floats:
    """`unify`, with the choices given by their places in the lists."""
    count = len(values)
    out, middle = values - values.mean(), (count - 1) / 2
    if unifier >= 3:
        slope = 0.0
        for i in range(count):
            slope += out[i] * (i - middle) * 12 / (count * (count**2 - 1))
        for i in range(count):
            out[i] -= slope * (i - middle)
    deviation, peak = np.sqrt((out**2).mean()), np.abs(out).max()
    if peak <= 1e-12 * np.abs(values).max():
        return np.zeros(count)
    if secondary == 1:
        return np.rint(out / deviation)
    if secondary == 3:
        ranks = np.zeros(count)
        for i in range(count):
            for j in range(count):
                ranks[i] += np.sign(out[i] - out[j])
        return np.asarray(ranks / np.sqrt((ranks**2).mean()))
    out /= (deviation, peak, 1.0)[unifier % 3]
    return np.abs(out) if secondary == 2 else out
