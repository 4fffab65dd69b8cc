"""How a window is made comparable: six ways to unify it, and three secondary transforms."""

import numpy as np

from tsnotes.core import checks
from tsnotes.core.compiled import inlined, kernel, pasted
from tsnotes.core.tables import Data, Floats, as_series

#: What is taken out, and what the rest is divided by: its own deviation, its largest absolute
#: value, or a constant. The detector's constant is the deviation of the time before the window.
CENTRES = ("mean", "trend")
DIVISORS = ("deviation", "peak", "constant")
UNIFIERS = tuple(f"{centre}/{divisor}" for centre in CENTRES for divisor in DIVISORS)
SECONDARIES = ("none", "round", "absolute", "rank")
_MEAN, _TREND = range(len(CENTRES))
_DEVIATION, _PEAK, _CONSTANT = range(len(DIVISORS))
_NONE, _ROUND, _ABSOLUTE, _RANK = range(len(SECONDARIES))
_ROUNDING = 1e-12  # a window is flat if centring leaves less than this share of it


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
    centre = unifier // len(DIVISORS)
    divisor = unifier % len(DIVISORS)
    centred = values - values.mean()
    if centre == _TREND:
        _remove_slope(centred)
    deviation = _root_mean_square(centred)
    peak = _peak(centred)
    if peak <= _ROUNDING * _peak(values):
        return np.zeros(len(values))
    if secondary == _RANK:
        ranks = _centred_ranks(centred)
        return _divide(ranks, _root_mean_square(ranks))
    if secondary == _ROUND:
        return np.rint(_divide(centred, deviation))
    if divisor != _CONSTANT:  # the caller has divided by a constant already
        _divide(centred, deviation if divisor == _DEVIATION else peak)
    return np.abs(centred) if secondary == _ABSOLUTE else centred


@pasted
def _remove_slope(centred: Floats) -> None:
    """Subtract the least-squares line, in place, from values whose mean is 0."""
    count = len(centred)
    middle = (count - 1) / 2
    slope = 0.0
    for i in range(count):  # the squares of i - middle add up to N (N² - 1) / 12
        slope += centred[i] * (i - middle) * 12 / (count * (count**2 - 1))
    for i in range(count):
        centred[i] -= slope * (i - middle)


@pasted
def _centred_ranks(values: Floats) -> Floats:
    """How many values lie below each one, less those above it."""
    ranks = np.zeros(len(values))
    for i in range(len(values)):
        for j in range(len(values)):
            ranks[i] += np.sign(values[i] - values[j])
    return ranks


# These three are loops because NumPy's expressions take numba several times as long to compile.


@inlined
def _root_mean_square(values: Floats) -> float:
    squares = 0.0
    for value in values:
        squares += value**2
    return float(np.sqrt(squares / len(values)))


@inlined
def _peak(values: Floats) -> float:
    peak = 0.0
    for value in values:
        peak = max(peak, abs(value))
    return peak


@inlined
def _divide(values: Floats, divisor: float) -> Floats:
    """Divide in place, and return the same array."""
    for i in range(len(values)):
        values[i] /= divisor
    return values
