"""The regression's errors: a level that wanders, an echo that fades, and noise of variance 1.

    error = level + echo + noise,    level ← level + step,    echo ← persistence · echo + shock.

A `noise` model is the step's variance, the persistence, and the echo's variance. Filtering the
series and every column alike leaves independent errors, on which a plain regression is efficient.
"""

from typing import Any

import numpy as np

from tsnotes.core.compiled import in_place_kernel, inlined
from tsnotes.core.tables import Floats

FIELDS = 5
LEVEL, ECHO, LEVEL_VARIANCE, COVARIANCE, ECHO_VARIANCE = range(FIELDS)
FIRST_NOISE = np.array([0.003, 0.7, 1.0])  # where a search starts
_TINY = 1e-100  # a fading dummy must reach 0, since arithmetic on denormal numbers is slow
_UNKNOWN = 1e9  # the variance of the level before any row
_ECHO_COST = 1.5  # of its parameters, in log likelihood
_ROWS_A_LOG = 32  # variances that are multiplied before a logarithm is taken, which is slow
#: A noise model on trial: its filter's state, and the sums that make its likelihood.
_TRIAL = np.dtype(
    [(name, "f8") for name in ("level", "echo", "ll", "le", "ee", "sizes", "product", "logs")]
)

Doubt = tuple[float, float, float]  # the level's variance, its covariance with the echo, the echo's
Noise = tuple[float, float, float]


def innovations(columns: Floats, weights: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """Each row's standardised surprise; and the last column's state after each row.

    A row of weight 0 is missing, and one of a weight below 1 moves the state that much less.
    """
    out = np.empty(columns.shape)
    states = np.empty((len(columns), FIELDS))
    _filter(columns, weights, noise, np.zeros((2, columns.shape[1])), out, states)
    return out, states


@inlined
def _weigh(doubt: Doubt, noise: Noise, weight: float) -> tuple[Doubt, float, float, float]:
    """The doubt after a row; its surprise's shares for the level and the echo; and its precision.

    A row that tells nothing about the noise has a precision of 0.
    """
    step, persistence, size = noise
    ll = doubt[0] + step
    le = doubt[1] * persistence
    ee = size + persistence**2 * (doubt[2] - size)
    if weight > 0 and ll >= _UNKNOWN:  # the first value only sets the level
        return (ee + 1, -ee, ee), 1.0, 0.0, 0.0
    precision = weight / (ll + 2 * le + ee + 1)
    with_level, with_echo = ll + le, le + ee
    to_level, to_echo = with_level * precision, with_echo * precision
    after = ll - to_level * with_level, le - to_level * with_echo, ee - to_echo * with_echo
    return after, to_level, to_echo, precision


@inlined
def _follow(
    value: float, level: float, faded: float, to_level: float, to_echo: float
) -> tuple[float, float, float]:
    """A value's surprise, given the level and the `faded` echo; and the level and echo after it."""
    surprise = value - level - faded
    surprise = surprise if abs(surprise) > _TINY else 0.0
    echo = faded + to_echo * surprise
    return surprise, level + to_level * surprise, echo if abs(echo) > _TINY else 0.0


@in_place_kernel
def _filter(
    columns: Floats, weights: Floats, noise: Floats, scratch: Floats, out: Floats, states: Floats
) -> None:
    step, persistence, size = noise[0], noise[1], noise[2]
    rows, count = columns.shape
    level, echo = scratch[LEVEL], scratch[ECHO]
    doubt = _UNKNOWN, 0.0, size
    for t in range(rows):
        doubt, to_level, to_echo, precision = _weigh(doubt, (step, persistence, size), weights[t])
        scale = np.sqrt(precision)
        for j in range(count):
            faded = persistence * echo[j]
            surprise, level[j], echo[j] = _follow(columns[t, j], level[j], faded, to_level, to_echo)
            out[t, j] = surprise * scale
        states[t, LEVEL] = level[-1]
        states[t, ECHO] = echo[-1]
        states[t, LEVEL_VARIANCE], states[t, COVARIANCE], states[t, ECHO_VARIANCE] = doubt


def surprise_sizes(errors: Floats, weights: Floats, noise: Floats) -> Floats:
    """The absolute `innovations` of a lone column."""
    return np.abs(innovations(errors[:, None], weights, noise)[0][:, 0])


def likeliest(errors: Floats, known: Floats, options: Floats, power: int) -> int:
    """The row of `options` under which the errors are likeliest.

    Their tails are Laplace's for a `power` of 1, and normal for 2.
    """
    trials = np.zeros(len(options), _TRIAL)
    trials["ll"], trials["ee"] = _UNKNOWN, options[:, 2]
    _try(errors, known, options, power, trials)
    spread = (known.sum() - 1) * np.log(trials["sizes"] + 1e-300) / power
    return int((spread - trials["logs"] / 2 + _ECHO_COST * (options[:, 2] > 0)).argmin())


@in_place_kernel
def _try(errors: Floats, known: Floats, options: Floats, power: int, trials: Any) -> None:
    """Sum the sizes of the surprises, and the logs of their precisions, under every option.

    The options advance together, so that none waits for its own last division.
    """
    for start in range(0, len(errors), _ROWS_A_LOG):
        for k in range(len(trials)):
            trials[k].product = 1.0
        for t in range(start, min(start + _ROWS_A_LOG, len(errors))):
            error, weight = errors[t], known[t]
            for k in range(len(trials)):
                trial, noise = trials[k], (options[k, 0], options[k, 1], options[k, 2])
                doubt = trial.ll, trial.le, trial.ee
                doubt, to_level, to_echo, precision = _weigh(doubt, noise, weight)
                trial.ll, trial.le, trial.ee = doubt
                surprise, trial.level, trial.echo = _follow(
                    error, trial.level, noise[1] * trial.echo, to_level, to_echo
                )
                square = surprise**2 * precision
                trial.sizes += np.sqrt(square) if power == 1 else square
                trial.product *= precision if precision else 1.0
        for k in range(len(trials)):
            trials[k].logs += np.log(trials[k].product)


def ahead(states: Floats, noise: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """The expected error so many steps after each state, and its variance. Fields come last."""
    step, fading, size = noise[..., 0], noise[..., 1] ** steps, noise[..., 2]
    level, echo, ll, le, ee = np.moveaxis(states, -1, 0)
    variance = ll + steps * step + 2 * fading * le + size + fading**2 * (ee - size) + 1
    return level + fading * echo, variance
