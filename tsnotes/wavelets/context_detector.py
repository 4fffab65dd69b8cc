"""Our improvement: the chance of a large move, from a wider context than one window.

The logarithm of the next move is regressed on the logarithms of recent wavelet energies, each
divided by what is usual at its time of day, and of the energy that is usual for the hours ahead.
The spread of that regression's errors turns its forecast into a probability.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import optimize, special

from tsnotes.core import checks
from tsnotes.core.clock import times as clock
from tsnotes.core.stored import Fields, Part
from tsnotes.core.tables import Bools, Data, Floats, Ints
from tsnotes.wavelets import energy, rhythm
from tsnotes.wavelets.detail_range import known_values
from tsnotes.wavelets.moves import TIE, is_relative, next_moves, window_ends
from tsnotes.wavelets.stream import StreamDetector

_FOLDS = 4  # a row's rhythm is estimated without its own quarter of the past
_PENALTY = 30.0  # the pull towards the prior weights, in independent windows
_MOST_ROWS = 50_000  # training rows; more would overlap too much to add anything
_CHUNK = 1 << 16
_FEWEST_WINDOWS = 8  # of the past
_FEWEST_ROWS = 64
_REPLAYED_MEMORIES = 10  # after so many of the longest memory, the averages forget their start
_NORMAL_IQR = 1.349  # the interquartile range of a normal distribution, in standard deviations
_LEAST_SPREAD = 0.05


class ContextReading(NamedTuple):
    """What `ContextDetector` says of one sample.

    Attributes
    ----------
    score : float
        The probability that the next window moves more than *c*.
    alarm : bool
        Whether `score` is above the threshold.
    surprise : float
        How unusual the latest window's energy is for its time, in standard deviations of its
        logarithm. It is negative for a window that is quieter than usual.
    usual : float
        The volatility that is usual for the next window, as a multiple of the overall average.
    """

    score: float
    alarm: bool
    surprise: float
    usual: float


class _Model(NamedTuple):
    relative: bool
    unit: float  # a typical change
    move: float
    calendar: rhythm.Calendar | None
    zone: Any
    rhythm: rhythm.Rhythm
    weights: Floats  # from the features to the log-odds
    bias: float
    surprise: tuple[float, float]  # the centre and spread of the latest window's energy


_STORED_MODEL = Part(
    _Model,
    "relative unit move zone weights bias surprise",
    calendar=Part(rhythm.Calendar, "days slots_a_day"),
    rhythm=Part(rhythm.Rhythm, "now ahead"),
)


class ContextDetector(StreamDetector):
    """Forecast whether the next window will move more than *c*. Call `fit` first.

    Its outputs are the fields of `ContextReading`.

    Parameters
    ----------
    window : int
        Samples in the latest window, and in the next.
    move : float, optional
        The size *c* that counts as a large move. By default it is the median of the past's
        moves, as in the paper. That is 0 if most windows stood still, and any move is then large.
    threshold : float
        The probability above which there is an alarm. With the median for *c*, 0.5 is passed about
        half of the time; raise it, or `move`, for rare alarms.
    calendar : bool
        Whether to use the time of day and week. They are used only if the past has timestamps, at
        most a day apart, for three days (the day's rhythm) or three weeks (the week's). Give the
        timestamps the market's time zone, and the rhythm follows its summer time.
    relative : bool, optional
        Whether moves are in percent or in the data's units. By default, in percent if every value
        of the past is positive.

    Notes
    -----
    A change counts as at most 200 typical ones, so that a bad value is surprising while it is in
    the window, and does not hold the alarm on for long after.

    Examples
    --------
    >>> from tsnotes.wavelets import simulate
    >>> prices = simulate(days=10).prices
    >>> detector = ContextDetector(window=32).fit(prices[:10_000])
    >>> list(detector.run(prices[10_000:]))
    ['score', 'alarm', 'surprise', 'usual']
    """

    _reading = ContextReading
    _model: _Model | None = None
    _stored = Fields(
        model=("_model", _STORED_MODEL),
        state=("_state", Part(energy.State, "seen path averages ring sums")),
    )

    def __init__(
        self,
        window: int = 32,
        *,
        move: float | None = None,
        threshold: float = 0.5,
        calendar: bool = True,
        relative: bool | None = None,
    ) -> None:
        self.window = checks.integer("window", window, 2)
        self.move = None if move is None else checks.number("move", move, strict=True)
        self.threshold = checks.fraction("threshold", threshold)
        self.calendar = checks.choice("calendar", calendar, (True, False))
        self.relative = checks.choice("relative", relative, (None, True, False))

    @property
    def move_(self) -> float:
        """The *c* in use, in percent, or in the data's units if moves are not relative."""
        return self._fitted().move

    def fit(self, past: Data) -> Self:
        """Learn the rhythm and the regression from `past`, and carry the stream on from its end."""
        series = known_values(past, "past")
        fewest = max(_FEWEST_WINDOWS * self.window, _FEWEST_ROWS)
        checks.enough("past", len(series), fewest, f"to fit a window of {self.window}")
        self._model = self._learn(series)
        self.restart()
        replayed = int(_REPLAYED_MEMORIES * max(energy.MEMORIES) * self.window)
        self.run(series.iloc[-replayed:])
        self._just_fitted = True
        return self

    def _learn(self, series: pd.Series) -> _Model:
        """The rhythm and the regression, from a series with no missing values."""
        window = self.window
        relative = is_relative(series, self.relative, "past")
        step = math.ceil(len(series) / _MOST_ROWS)
        moves = next_moves(series, window, step, relative=relative).abs().to_numpy()
        if not moves.any():
            raise ValueError("past never changes, so there is nothing to learn. Pass other data.")
        move = self.move or float(np.median(moves))

        times = clock.dates(series.index) if self.calendar else None
        zone = calendar = None
        if times is not None:
            zone = times.tz
            calendar = rhythm.find_calendar(clock.ticks(clock.wall(times, zone)))
        slots = _slots(calendar, zone, times, len(series))

        values = np.log(series.to_numpy()) if relative else series.to_numpy()
        unit = _typical_change(values)
        rows = window_ends(len(moves), window, step)
        table, usual = _training_table(values / unit, slots, calendar, window, rows)
        weights, bias = _regress(table, _log_ratios(moves, move), len(series) / window)
        surprise = _centre_and_spread(table[:, -1])
        return _Model(relative, unit, move, calendar, zone, usual, weights, bias, surprise)

    def _fitted(self) -> _Model:
        if self._model is None:
            raise ValueError(f"{self!r} is not fitted. Call fit(past) first.")
        return self._model

    def restart(self) -> None:
        """Forget the stream, and keep what was fitted."""
        self._state = energy.new_state(self.window)
        self._latest = None

    def _check(self, values: Floats, index: pd.Index, name: str) -> None:
        model = self._fitted()
        if model.relative and values.min() <= 0:
            is_relative(pd.Series(values, index), True, name)
        if model.calendar is not None and clock.dates(index) is None:
            raise ValueError(
                f"{name} has no timestamps, but the past had. Use a DatetimeIndex in run() or "
                "time= in update(), or fit with calendar=False."
            )

    def _advance(self, values: Floats, times: pd.DatetimeIndex | None) -> list[Any]:
        model = self._fitted()
        warmup = max(self.window - 1 - int(self._state.seen[0]), 0)
        out = np.empty((3, len(values)))
        score, surprise, usual = out
        centre, spread = model.surprise
        for start in range(0, len(values), _CHUNK):
            part = slice(start, start + _CHUNK)
            path = (np.log(values[part]) if model.relative else values[part]) / model.unit
            part_times = None if times is None else times[part]
            slots = _slots(model.calendar, model.zone, part_times, len(path))
            table = energy.features(path, slots, *model.rhythm, self._state, np.arange(len(path)))
            score[part] = special.expit(energy.combine(table, model.weights) + model.bias)
            surprise[part] = (table[:, -1] - centre) / spread
            usual[part] = np.sqrt(model.rhythm.ahead[slots])
        out[:, :warmup] = np.nan
        return [score, score > self.threshold, surprise, usual]


def _log_ratios(moves: Floats, move: float) -> Floats:
    """The logarithm of each move over *c*. A tenth of a typical move keeps it finite."""
    typical = float(np.median(moves) or np.median(moves[moves > 0]))
    return np.asarray(np.log((moves + typical / 10) / (move + typical / 10)))


def _centre_and_spread(values: Floats) -> tuple[float, float]:
    """The median, and the standard deviation that the quartiles imply."""
    lower, median, upper = np.percentile(values, [25, 50, 75])
    return float(median), max(float(upper - lower) / _NORMAL_IQR, _LEAST_SPREAD)


def _typical_change(values: Floats) -> float:
    """The standard deviation of a change, if changes were normal; no outlier can dominate it."""
    sizes = np.abs(np.diff(values, prepend=values[0]))
    limit = 1000 * np.median(sizes[sizes > 0])
    return float(np.minimum(sizes, limit).mean() * np.sqrt(np.pi / 2))


def _slots(
    calendar: rhythm.Calendar | None, zone: Any, times: pd.DatetimeIndex | None, rows: int
) -> Ints:
    if calendar is None or times is None:
        return np.zeros(rows, np.int64)
    return calendar.slot(clock.ticks(clock.wall(times, zone)))


def _training_table(
    path: Floats, slots: Ints, calendar: rhythm.Calendar | None, window: int, rows: Ints
) -> tuple[Floats, rhythm.Rhythm]:
    """The features at `rows`, each under a rhythm that never saw it, and the final rhythm."""
    if calendar is None:
        table = energy.features(path, slots, *rhythm.FLAT, energy.new_state(window), rows)
        return table, rhythm.FLAT
    squares = np.diff(path, prepend=path[0]) ** 2
    parts = []
    for own in np.array_split(rows, _FOLDS):
        used = np.ones(len(path), bool)
        used[own[0] : own[-1] + window + 1] = False
        usual = rhythm.estimate(calendar, slots, squares, used, window)
        seen = slice(own[-1] + 1)
        state = energy.new_state(window)
        parts.append(energy.features(path[seen], slots[seen], *usual, state, own))
    everything = np.ones(len(path), bool)
    return np.concatenate(parts), rhythm.estimate(calendar, slots, squares, everything, window)


def _regress(table: Floats, target: Floats, windows: float) -> tuple[Floats, float]:
    """Weights and bias for the log-odds that `target` is positive.

    A move grows as the square root of the energy, so the ridge pulls towards a weight of one half
    on the rhythm ahead, and one half shared among the energies.
    """
    prior = np.full(energy.FEATURES, 0.5 / (energy.FEATURES - 1))
    prior[-2] = 0.5
    centred = table - table.mean(axis=0)
    rest = target - table @ prior
    gram = centred.T @ centred / len(table) + _PENALTY / windows * np.eye(len(prior))
    weights = prior + np.linalg.solve(gram, centred.T @ rest / len(table))
    errors = target - table @ weights
    centre = float(np.median(errors))
    # The scale of the logistic distribution that has the errors' mean absolute deviation.
    scale = max(float(np.abs(errors - centre).mean()) / (2 * np.log(2)), 0.01)
    slope, shift = _calibrate((table @ weights + centre) / scale, target > TIE, windows)
    return slope * weights / scale, slope * centre / scale + shift


def _calibrate(odds: Floats, large: Bools, windows: float) -> tuple[float, float]:
    """A slope and shift of the log-odds, by logistic regression drawn towards "no change".

    The errors of the first regression are skewed, which matters when *c* is far from the median.
    """

    def loss(line: Floats) -> float:
        slope, shift = line
        misfit = np.logaddexp(0, np.where(large, -1, 1) * (slope * odds + shift)).mean()
        return float(misfit + _PENALTY / windows * ((slope - 1) ** 2 + shift**2) / 2)

    slope, shift = optimize.minimize(loss, [1, 0], bounds=[(0.1, None), (None, None)], tol=1e-12).x
    return float(slope), float(shift)
