"""The rival that a quant would build: a HAR model of volatility, with the hour of the day.

A heterogeneous autoregression (HAR) forecasts from the variances of the last day, week and month.
Here those and the window's own enter a logistic regression, in logarithms, beside one term an hour.
"""

import math

import numpy as np
import pandas as pd
from scipy import optimize, special

from tsnotes.core.clock import times as clock
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.wavelets.moves import is_large, next_moves, window_ends

_WEEK, _MONTH = 5, 22  # in trading days
_MOST_ROWS = 50_000  # training rows, as for the context detector
_FEWEST_DAYS = 3  # for a daily rhythm, likewise
_FLOOR = 0.01  # of a typical squared change; keeps the logarithm of a flat stretch finite
_MOVE_FLOOR = 0.1  # of a large move; likewise, for the logarithm of a move
_SLOPE, _LEVEL = 1.0, 3.0  # prior standard deviations: of a variance's weight, and of an hour's


def chances(
    close: pd.Series,
    rows: Ints,
    *,
    window: int,
    cut: int,
    move: float,
    relative: bool,
    sizes: bool = False,
) -> Floats:
    """The probability that the window after each of `rows` moves more than `move`.

    It learns from the same overlapping windows as the context detector. A weak normal prior, which
    counts only windows that do not overlap as evidence, keeps the fit sound on little data.

    Parameters
    ----------
    close : Series
        Checked values, none missing. With timestamps for three days there is a term for each hour,
        or on daily data for each day of the week.
    rows : ndarray of int
        The positions at which the windows end.
    window : int
        Samples in the latest window, and in the next.
    cut : int
        How many of the first samples are learned from.
    move : float
        The size *c* that counts as a large move.
    relative : bool
        Whether moves are in percent or in the data's units.
    sizes : bool
        Learn from the logarithm of each move, as the context detector does, and not only from
        whether it was large. The result then ranks the rows, but is no calibrated probability.

    Returns
    -------
    ndarray
        One probability a row. From `cut` on, none depends on a later sample.
    """
    step = math.ceil(cut / _MOST_ROWS)
    moves = next_moves(close.iloc[:cut], window, step, relative=relative).abs().to_numpy()
    training = len(moves)  # the table's first rows; `rows` follow them
    places = np.concatenate([window_ends(training, window, step), rows])
    times = clock.dates(close.index)
    day = None if times is None else int(times[:cut].normalize().value_counts().median())
    logs = _log_variances(np.log(close) if relative else close, horizons(window, day), cut, places)
    levels = np.ones((len(places), 1))
    if times is not None and (times[cut - 1] - times[0]).days >= _FEWEST_DAYS:
        slots = (times[places].day_of_week if day == 1 else times[places].hour).to_numpy()
        in_slot = slots[:, None] == np.unique(slots[:training])
        levels = np.column_stack([levels, in_slot])
    table = np.column_stack([logs - logs[:training].mean(axis=0), levels])

    prior_deviations = np.repeat([_SLOPE, _LEVEL], [logs.shape[1], levels.shape[1]])
    penalties = window / cut / prior_deviations**2  # there are cut / window separate windows
    if sizes:
        log_excess = np.log(moves / move + _MOVE_FLOOR) - np.log(1 + _MOVE_FLOOR)
        weights = _ridge(table[:training], log_excess, penalties)
    else:
        weights = _logistic(table[:training], is_large(moves, move), penalties)
    return np.asarray(special.expit((table[training:] * weights).sum(axis=1)))


def horizons(window: int, day: int | None) -> list[int]:
    """How many of the latest changes each variance covers.

    Parameters
    ----------
    window : int
        Samples in a window.
    day : int or None
        Samples in a typical day, or None without timestamps.

    Returns
    -------
    list of int
        The window, a day, a week and a month. If a day is unknown, or no longer than the window,
        there are also a "week" and a "month" of windows.

    Examples
    --------
    >>> horizons(32, day=1440), horizons(10, day=None)
    ([32, 1440, 7200, 31680], [10, 50, 220])
    """
    if day is None:
        units = [window]
    elif day > window:
        units = [day]
    else:
        units = [day, window]
    return sorted({window, *(unit * count for unit in units for count in (1, _WEEK, _MONTH))})


def _log_variances(path: pd.Series, spans: list[int], cut: int, places: Ints) -> Floats:
    """One column a span. Until a span is full, its variance is that of all the changes so far."""
    squares = pd.Series(path.to_numpy()).diff() ** 2
    past = squares.iloc[:cut]
    floor = _FLOOR * past[past > 0].median()
    means = [squares.rolling(span, min_periods=1).mean().to_numpy()[places] for span in spans]
    return np.asarray(np.log(np.column_stack(means) + floor))


def _ridge(table: Floats, target: Floats, penalties: Floats) -> Floats:
    """The weights that minimise the mean squared error, plus `penalties` times their squares."""
    gram = table.T @ table / len(table) + np.diag(penalties)
    return np.asarray(np.linalg.solve(gram, target @ table / len(table)), float)


def _logistic(table: Floats, large: Bools, penalties: Floats) -> Floats:
    """The weights that minimise the mean log loss, plus half of `penalties` times their squares."""

    def loss(weights: Floats) -> tuple[float, Floats]:
        log_odds = table @ weights
        misfit = np.logaddexp(0, np.where(large, -log_odds, log_odds)).mean()
        gradient = (special.expit(log_odds) - large) @ table / len(table)
        return misfit + penalties @ weights**2 / 2, gradient + penalties * weights

    def curvature(weights: Floats) -> Floats:
        chance = special.expit(table @ weights)
        return np.asarray(
            table.T * (chance * (1 - chance)) @ table / len(table) + np.diag(penalties)
        )

    start = np.zeros(table.shape[1])
    fit = optimize.minimize(loss, start, method="trust-exact", jac=True, hess=curvature, tol=1e-9)
    return np.asarray(fit.x)
