"""The regression's errors: a level that wanders, an echo that fades, and noise of variance 1.

    error = level + echo + noise,    level ← level + step,    echo ← persistence · echo + shock.

A `noise` model is the step's variance, the persistence, and the echo's variance. Filtering the
series and every column alike leaves independent errors, on which a plain regression is efficient.
"""

import numpy as np

from tsnotes.core.compiled import in_place_kernel
from tsnotes.core.tables import Floats

_FIELDS = 6
LEVEL, ECHO, LEVEL_VARIANCE, COVARIANCE, ECHO_VARIANCE, VARIANCE = range(_FIELDS)
_TINY = 1e-100  # a fading dummy must reach 0, since arithmetic on denormal numbers is slow
_UNKNOWN = 1e9  # the variance of the level before any row


def innovations(columns: Floats, weights: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """Each row's standardised surprise; and the last column's state after each row.

    A row of weight 0 is missing, and one of a weight below 1 moves the state that much less.
    """
    out = np.empty(columns.shape)
    states = np.empty((len(columns), _FIELDS))
    _filter(columns, weights, noise, np.empty((2, columns.shape[1])), out, states)
    return out, states


@in_place_kernel
def _filter(
    columns: Floats, weights: Floats, noise: Floats, scratch: Floats, out: Floats, states: Floats
) -> None:
    step, persistence, size = noise[0], noise[1], noise[2]
    rows, count = columns.shape
    level, echo = scratch[LEVEL], scratch[ECHO]
    for j in range(count):
        level[j] = echo[j] = 0.0
    ll, le, ee = _UNKNOWN, 0.0, size
    for t in range(rows):
        ll, le, ee = ll + step, le * persistence, size + persistence**2 * (ee - size)
        to_level = to_echo = scale = 0.0
        variance = 1.0
        if weights[t] > 0 and ll >= _UNKNOWN:  # the first value only sets the level
            to_level, ll, le = 1.0, ee + 1, -ee
        elif weights[t] > 0:
            variance = (ll + 2 * le + ee + 1) / weights[t]
            to_level, to_echo, scale = (ll + le) / variance, (le + ee) / variance, variance**-0.5
            ll -= to_level**2 * variance
            le -= to_level * to_echo * variance
            ee -= to_echo**2 * variance
        for j in range(count):
            surprise = columns[t, j] - level[j] - persistence * echo[j]
            surprise = surprise if abs(surprise) > _TINY else 0.0
            out[t, j] = surprise * scale
            level[j] += to_level * surprise
            echo[j] = persistence * echo[j] + to_echo * surprise
            echo[j] = echo[j] if abs(echo[j]) > _TINY else 0.0
        states[t, LEVEL] = level[-1]
        states[t, ECHO] = echo[-1]
        states[t, LEVEL_VARIANCE] = ll
        states[t, COVARIANCE] = le
        states[t, ECHO_VARIANCE] = ee
        states[t, VARIANCE] = variance


def likeliest(errors: Floats, known: Floats, options: Floats, power: int) -> int:
    """The row of `options` under which one column of errors is likeliest.

    Their tails are Laplace's for a `power` of 1, and normal for 2.
    """
    room = np.empty((2, 1)), np.empty(errors.shape), np.empty((len(errors), _FIELDS))
    return _likeliest(errors, known, options, power, room)


@in_place_kernel
def _likeliest(
    errors: Floats, known: Floats, options: Floats, power: int, room: tuple[Floats, Floats, Floats]
) -> int:
    scratch, surprises, states = room
    best, lowest = 0, np.inf
    for option in range(len(options)):
        _filter(errors, known, options[option], scratch, surprises, states)
        total, product, count = 1e-300, 1.0, -1.0
        cost = 1.5 if options[option, 2] else 0.0  # for the echo's parameters
        for t in range(len(errors)):
            size = abs(surprises[t, 0])
            total, count = total + (size if power == 1 else size * size), count + known[t]
            product *= states[t, VARIANCE]
            if product > 1e200:  # a log at every row would double the time
                cost, product = cost + np.log(product) / 2, 1.0
        cost += count * np.log(total) / power + np.log(product) / 2
        if cost < lowest:
            best, lowest = option, cost
    return best


def ahead(states: Floats, noise: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """The expected error so many steps after each state, and its variance. Fields come last."""
    step, fading, size = noise[..., 0], noise[..., 1] ** steps, noise[..., 2]
    level, echo, ll, le, ee, _ = np.moveaxis(states, -1, 0)
    variance = ll + steps * step + 2 * fading * le + size + fading**2 * (ee - size) + 1
    return level + fading * echo, variance
