"""The paper's test as a stream: a score and an alarm at every sample."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock import times as clock
from tsnotes.core.stored import Fields, Part
from tsnotes.core.tables import Data, Floats, Ints
from tsnotes.wavelets import running_quantile
from tsnotes.wavelets.detail_range import anomaly_score, known_values
from tsnotes.wavelets.dwt import sliding, transform
from tsnotes.wavelets.stream import StreamDetector

_ROUNDING = 1e-14  # a score below this share of the value is rounding error


class Reading(NamedTuple):
    """What `WaveletDetector` says of one sample."""

    score: float
    alarm: bool


class WaveletDetector(StreamDetector):
    """Raise an alarm while the `anomaly_score` of the latest window is above a level λ.

    On average a sample costs the same for any window. λ comes from one of three places: it is
    `threshold` if that is given; or `fit` fixes it from past data; or else it follows the stream,
    as the level that `alarm_rate` of all earlier scores exceeded (to within 3%). In that last
    case there is no alarm until 1 / `alarm_rate` scores have been seen. A flat window never raises
    one, though rounding can leave its score just above 0.

    Parameters
    ----------
    window, wavelet, mode
        As in `anomaly_score`.
    threshold : float, optional
        The level λ, in the units of the data.
    alarm_rate : float
        The share of samples that should be in alarm, if there is no `threshold`.
    max_gap : str or Timedelta, optional
        Give no score to windows that span a longer pause than this, such as "1h".

    Examples
    --------
    >>> detector = WaveletDetector(window=4, wavelet="D2", threshold=1.0)
    >>> detector.run([5, 5, 5, 5, 5])["alarm"].tolist()
    [False, False, False, False, False]
    >>> detector.update(7)
    Reading(score=1.414..., alarm=True)
    """

    _reading = Reading
    _stored = Fields(
        state=("_state", Part(sliding.State, "marks tape blocks heads")),
        histogram=("_histogram", Part(running_quantile.Histogram, "counts marks")),
        level="_level",
        opened="_opened",
    )

    def __init__(
        self,
        window: int = 32,
        wavelet: Any = "db2",
        mode: str = "symmetric",
        *,
        threshold: float | None = None,
        alarm_rate: float = 0.01,
        max_gap: Any = None,
    ) -> None:
        self.window = transform.plan(window, wavelet, mode).window
        self.wavelet = wavelet
        self.mode = mode
        self.max_gap = max_gap
        self.threshold = None if threshold is None else checks.number("threshold", threshold)
        self.alarm_rate = checks.fraction("alarm_rate", alarm_rate)
        self._gap = clock.gap_limit(max_gap)
        self._level = self.threshold
        self.restart()

    @property
    def threshold_(self) -> float:
        """The λ that the next score will face; NaN while too few have been seen to set it."""
        if self._level is not None:
            return self._level
        return float(self._levels(np.array([np.nan]))[0])

    def fit(self, past: Data) -> Self:
        """Fix λ so that `alarm_rate` of `past` is in alarm, and carry the stream on from there.

        A `threshold` that was given is kept.
        """
        series = known_values(past, "past")
        if self.threshold is None:
            settings = (self.window, self.wavelet, 1, self.mode)
            scores = anomaly_score(series, *settings, max_gap=self.max_gap)
            purpose = f"after the first window for an alarm_rate of {self.alarm_rate:g}"
            checks.enough("past", len(scores), math.ceil(1 / self.alarm_rate), purpose)
            self._level = float(np.quantile(scores, 1 - self.alarm_rate, method="higher"))
        self._check(series.to_numpy(), series.index, "past")
        self.restart()
        self.run(series.iloc[-self.window :])
        self._just_fitted = True
        return self

    def restart(self) -> None:
        """Forget the stream, and keep a λ that was given or fitted."""
        self._state = sliding.new_state(transform.plan(self.window, self.wavelet, self.mode))
        self._histogram = running_quantile.new_histogram() if self._level is None else None
        self._latest = None
        self._opened = 0  # the samples before the last pause

    def _check(self, values: Floats, index: pd.Index, name: str) -> None:
        if self._gap is not None and clock.dates(index) is None:
            raise ValueError(
                f"{name} has no timestamps, which max_gap needs. Use a DatetimeIndex in run(), or "
                "time= in update()."
            )

    def _advance(self, values: Floats, times: pd.DatetimeIndex | None) -> list[Any]:
        seen = int(self._state.marks[sliding.SEEN])
        scores = np.full(len(values), np.nan)
        plan = transform.plan(self.window, self.wavelet, self.mode)
        warmup = max(self.window - 1 - seen, 0)
        sliding.slide(values, plan, self._state, 1, scores[warmup:])
        if self._gap is not None and times is not None:
            self._blank_after_pauses(scores, clock.ticks(times), seen)
        alarms = scores > self._levels(scores)
        raised = alarms.nonzero()[0]
        alarms[raised] = scores[raised] > _ROUNDING * np.abs(values[raised])
        return [scores, alarms]

    def _blank_after_pauses(self, scores: Floats, ticks: Ints, seen: int) -> None:
        """Erase the scores of windows that span a long pause. `seen` samples came before these."""
        previous = ticks[0] if self._latest is None else self._latest
        pauses = np.diff(ticks, prepend=previous)
        openings = [self._opened, *(seen + np.flatnonzero(pauses > self._gap))]
        for opening in openings:
            first = opening - seen
            scores[max(first, 0) : max(first + self.window - 1, 0)] = np.nan
        self._opened = int(openings[-1])

    def _levels(self, scores: Floats) -> Any:
        if self._histogram is None:
            return self._level
        return running_quantile.follow(scores, self.alarm_rate, self._histogram)
