"""The standard methods of process monitoring, with scikit-learn's PCA and Gaussian mixture."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from sklearn.decomposition import PCA
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import StandardScaler

from tsnotes.core.tables import Floats
from tsnotes.immune.fault_monitor import habits, sensors
from tsnotes.immune.fault_monitor.rows import Rows

_SHARES = (0.7, 0.9, 0.99, 0.999, 0.9999, 0.99999)
_SPEEDS = (1, 4, 20)
#: Each rival, and the settings of a `Chart` among which it may choose.
FAMILIES: dict[str, list[dict[str, Any]]] = {
    "limits on each sensor": [{"variance": 0}],
    "PCA": [{"variance": share} for share in _SHARES],
    "dynamic PCA": [{"variance": share, "lags": 2} for share in _SHARES],
    "Hotelling's T²": [{"variance": 1}],
    "dynamic PCA, smoothed": [
        {"variance": share, "lags": 2, "speeds": _SPEEDS} for share in _SHARES
    ],
    "Hotelling's T², smoothed": [
        {"variance": 1, "lags": lags, "speeds": _SPEEDS} for lags in (0, 1, 2)
    ],
    "Gaussian mixture, smoothed": [
        {"variance": 1, "modes": modes, "speeds": _SPEEDS} for modes in (2, 4, 8, 16)
    ],
}


@dataclass
class Chart:
    """Hotelling's T² of the principal components and the squared rest Q, each with its limit.

    Parameters
    ----------
    variance : float
        The share that the components must explain. At 1 there is only T², and at 0 the chart is
        simply the sensor that is furthest from its mean.
    lags : int
        The earlier rows that stand beside each row, which makes the PCA dynamic.
    speeds : tuple
        The rows over which each statistic is smoothed.
    false_alarms : float
        The limits are quantiles of healthy rows, each fifth scored by a fit to the others.
    modes : int
        With more than 1, the statistic is minus the log-density of a mixture of so many normals.
    freezes : bool
        Whether it has the monitor's rule for frozen sensors.
    """

    variance: float
    lags: int = 0
    speeds: tuple[float, ...] = (1,)
    false_alarms: float = 0.01
    modes: int = 1
    freezes: bool = True

    def fit(self, healthy: list[pd.DataFrame]) -> Self:
        """Learn from these runs."""
        rows = np.concatenate([self._windows(run) for run in healthy])
        unseen = np.concatenate(
            [
                self._statistics(rows[fold], self._learn(np.delete(rows, fold, axis=0)))
                for fold in np.array_split(np.arange(len(rows)), 5)
            ]
        )
        values = np.concatenate(healthy, dtype=float)
        self._habits, _ = habits.learn(Rows.of(values, pd.RangeIndex(len(values))))
        self._model = self._learn(rows)
        self._usual = unseen.mean(axis=0)
        tests = self._smoothed(unseen)
        self._middle = np.median(tests, axis=0)
        chance = self.false_alarms / tests.shape[1]
        self._limits = np.quantile(tests, 1 - chance, axis=0) - self._middle
        return self

    def scores(self, run: pd.DataFrame) -> Floats:
        """The score of each row of one run, which alarms above 1."""
        tests = self._smoothed(self._statistics(self._windows(run), self._model))
        scores = np.r_[np.zeros(self.lags), ((tests - self._middle) / self._limits).max(axis=1)]
        stuck = sensors.alone(run.to_numpy(), self._habits).alarming
        return np.asarray(
            np.where(stuck.any(axis=1) & self.freezes, np.maximum(scores, 1e3), scores)
        )

    def _windows(self, run: pd.DataFrame) -> Floats:
        values = run.to_numpy()
        return np.hstack([values[self.lags - k : len(values) - k] for k in range(self.lags + 1)])

    def _learn(self, rows: Floats) -> Any:
        scaler = StandardScaler().fit(rows)
        if self.modes > 1:
            mixture = GaussianMixture(self.modes, reg_covar=1e-4, tol=0.1, random_state=0)
            return scaler, mixture.fit(scaler.transform(rows))
        pca = PCA(self.variance if 0 < self.variance < 1 else None, svd_solver="full")
        return scaler, pca.fit(scaler.transform(rows))

    def _statistics(self, rows: Floats, model: Any) -> Floats:
        scaler, pca = model
        rows = scaler.transform(rows)
        if self.modes > 1:
            return np.asarray(-pca.score_samples(rows)[:, None])
        if not self.variance:
            return np.asarray(np.abs(rows).max(axis=1, keepdims=True))
        parts = pca.transform(rows)
        inside = (parts**2 / (pca.explained_variance_ + 1e-9)).sum(axis=1)
        if self.variance == 1:
            return np.asarray(inside[:, None])
        return np.column_stack([inside, ((rows - pca.inverse_transform(parts)) ** 2).sum(axis=1)])

    def _smoothed(self, statistics: Floats) -> Floats:
        excess = statistics - self._usual
        return np.hstack([lfilter([1 / n], [1, 1 / n - 1], excess, axis=0) for n in self.speeds])


@dataclass
class MovingMedian:
    """The Mahalanobis distance of each row from the median of those just before it.

    Parameters
    ----------
    window : int
        The rows that the median is taken over.
    ridge : float
        What is added to each variance, in squared deviations.
    """

    window: int = 64
    ridge: float = 0.01

    def fit(self, healthy: pd.DataFrame) -> Self:
        """Learn the covariance of those departures."""
        self._scale = healthy.std().replace(0, self.ridge)
        covariance = self._departures(healthy).cov()
        self._precision = np.linalg.inv(covariance + self.ridge * np.eye(len(covariance)))
        return self

    def contributions(self, run: pd.DataFrame) -> pd.DataFrame:
        """Each sensor's part of each row's squared distance."""
        departures = self._departures(run)
        return departures * (departures.to_numpy() @ self._precision)

    def _departures(self, run: pd.DataFrame) -> pd.DataFrame:
        medians = run.rolling(self.window, min_periods=1).median().shift().bfill()
        return (run - medians) / self._scale
