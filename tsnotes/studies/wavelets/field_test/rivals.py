"""Simple detectors, each a causal score to which a threshold is then applied."""

from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.tables import Bools
from tsnotes.wavelets import WaveletDetector
from tsnotes.wavelets.anomaly_detector import channels, ratios
from tsnotes.wavelets.anomaly_detector.detector import ratios_of

#: The limits of `unfitted`, as multiples of a channel's record and of a residual's 95th percentile.
OVER_RECORD, OVER_HIGH = 1.6, 2.3
_QUIET = 96  # rows under those limits, before it may alarm again


def raw_value(series: pd.Series) -> pd.Series:
    """How far the value lies beyond its past range, as a share of that range."""
    high = series.cummax().shift()
    low = series.cummin().shift()
    return np.maximum(series - high, low - series) / (high - low + 1e-300)


def z_score(series: pd.Series, window: int = 672) -> pd.Series:
    """The distance from the mean of a moving window, in its standard deviations."""
    past = series.shift().rolling(window, 64)
    return (series - past.mean()).abs() / (past.std() + 1e-300)


def last_weeks(series: pd.Series, smooth: int = 1) -> pd.Series:
    """Of an hourly series, `z_score` of the departure from this hour's median in five weeks."""
    weeks = np.sort([series.shift(168 * k) for k in range(1, 6)], axis=0)
    usual = np.where(np.isnan(weeks[-1]), np.nan, weeks[2])
    return z_score((series - usual).rolling(smooth).mean())


def paper(series: pd.Series, window: int = 32) -> pd.Series:
    """The paper's score, over its largest so far."""
    score = WaveletDetector(window).run(series.to_numpy())["score"]
    return (score / (score.cummax().shift() + 1e-300)).set_axis(series.index)


def unfitted(series: pd.Series) -> pd.DataFrame:
    """The ``score`` and ``alarm`` of the detector's own ratios, with two limits for its rules."""
    found = ratios_of(series)
    residuals = found[:, ratios.HIGH, channels.MEASURE == channels.RESIDUAL]
    score = np.maximum(
        np.exp(found[:, ratios.RECORD].max(axis=1)) / OVER_RECORD,
        np.exp(residuals.max(axis=1)) / OVER_HIGH,
    )
    over, alarm = np.flatnonzero(score > 1), np.zeros(len(score), bool)
    alarm[over[np.diff(over, prepend=-np.inf) > _QUIET]] = True
    return pd.DataFrame({"score": score, "alarm": alarm}, series.index)


def rested(scores: Any, threshold: float, rest: int = 30) -> Bools:
    """Alarms where the score passes the threshold, with a rest of so many rows after each."""
    alarms = np.zeros(len(scores), bool)
    over = np.flatnonzero(np.asarray(scores) > threshold)
    place = 0
    while place < len(over):
        alarms[over[place]] = True
        place = int(np.searchsorted(over, over[place] + rest + 1))
    return alarms
