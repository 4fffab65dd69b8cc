"""Any regressor as a forecaster, with conformal prediction intervals."""

from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from sklearn.base import clone

from tsnotes.core import checks
from tsnotes.core.display import listing
from tsnotes.core.forecaster import Forecaster
from tsnotes.core.lags import input_names, lag_names, lagged
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats
from tsnotes.soft.anfis import ANFIS

_HORIZONS = 24  # with errors of their own; later ones grow as in a random walk


class FuzzyAR(Forecaster):
    """Forecast each value from the last few, and from any outside inputs (section 5.2).

    Later steps feed earlier forecasts back in. A rule's line can be unstable, so those are kept
    within half the fitted range of its ends.

    For the intervals, a copy is fitted without the last quarter of the rows, and forecasts that
    quarter at every horizon up to 24. An interval is as wide as the matching quantile of those
    errors, so it assumes no distribution. With too few errors for the level, the largest is
    stretched as normal errors would be. Beyond the last measured horizon, intervals widen as in a
    random walk, which is cautious for a stationary series.

    Parameters
    ----------
    regressor : Mamdani, TSK, ANFIS, or any scikit-learn regressor
        By default an ANFIS with early stopping. The fitted copy is ``regressor_``. One that comes
        from `read_fis` or ``from_system`` is not fitted; its inputs are the lags, newest first,
        and then those of each outside input.
    order : int
        The lags of the series.
    input_order, delay : int
        The number of lags of each outside input, and the first of them.
    differences : bool
        Whether to model changes, of the series and of the inputs, in place of levels. Use it for
        series that wander out of their past range, such as prices.
    calibration : float
        The share of the rows that sets the intervals.

    Examples
    --------
    >>> from tsnotes.soft import TSK
    >>> FuzzyAR(TSK(), order=1).fit(np.arange(40)).forecast(2).round(6)
    array([40., 41.])
    """

    takes_exog = "optional"
    _stored = Fields("regressor_", bounds="_bounds", errors="_errors")

    def __init__(
        self,
        regressor: Any = None,
        order: int = 2,
        *,
        input_order: int = 1,
        delay: int = 1,
        differences: bool = False,
        calibration: float = 0.25,
    ) -> None:
        self.regressor = ANFIS(validation=0.2) if regressor is None else regressor
        if isinstance(self.regressor, type) or not hasattr(self.regressor, "predict"):
            raise ValueError(f"regressor must be a regressor such as ANFIS(), not {regressor!r}.")
        self.order = checks.integer("order", order)
        self.delay = checks.integer("delay", delay, 0)
        self.input_order = checks.integer("input_order", input_order)
        self.differences = checks.choice("differences", differences, (True, False))
        self.calibration = checks.number("calibration", calibration, 0.05, 0.5)

    def _lags(self) -> range:
        return range(self.delay, self.delay + self.input_order)

    def _input_delay(self) -> int:
        return self.delay

    def _reach(self) -> int:
        return max(self.order, self._lags()[-1] if self._input_names else 0) + self.differences

    def _shortest(self) -> int:
        return self._reach() + 20

    def _changed(self, values: Floats) -> Floats:
        return np.diff(values, axis=0, prepend=np.nan * values[:1]) if self.differences else values

    def _design(self, y: Floats, exog: Floats | None) -> Floats:
        own = lagged(self._changed(y), range(1, self.order + 1))
        return own if exog is None else np.hstack([own, lagged(self._changed(exog), self._lags())])

    def _frame(self, design: Floats) -> pd.DataFrame:
        names = lag_names("y", range(1, self.order + 1))
        names += input_names(self._input_names, self._lags())
        if self.differences:
            names = [f"Δ{name}" for name in names]
        return pd.DataFrame(design, columns=names)

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        design = self._design(y, exog)
        reach = self._reach()
        target = pd.Series(self._changed(y), name="Δy[t]" if self.differences else "y[t]")
        margin = (target.max() - target.min()) / 2
        self._bounds = float(target.min() - margin), float(target.max() + margin)
        cut = len(y) - max(int(self.calibration * (len(y) - reach)), 2)
        early = self._trained(self._frame(design[reach:cut]), target.iloc[reach:cut])
        self.regressor_ = self._trained(self._frame(design[reach:]), target.iloc[reach:])
        steps = min(_HORIZONS, (len(y) - cut) // 2)
        origins = np.arange(cut, len(y))
        paths = self._paths(early, y, design, origins, steps)
        self._errors = [
            np.sort(np.abs(y[cut + h :] - paths[h, : len(origins) - h])) for h in range(steps)
        ]

    def _trained(self, inputs: pd.DataFrame, target: pd.Series) -> Any:
        if not getattr(self.regressor, "_ready_made", False):
            return clone(self.regressor).fit(inputs, target)
        if self.regressor.n_features_in_ != inputs.shape[1]:
            raise ValueError(
                f"regressor has {self.regressor.n_features_in_} inputs, but would be given "
                f"{listing(list(inputs))}. Change order or input_order."
            )
        return copy(self.regressor)

    def _paths(self, regressor: Any, y: Floats, design: Floats, origins: Any, steps: int) -> Floats:
        """Forecasts from each origin, the first unseen row: one row a step."""
        own = design[origins, : self.order]
        out = np.empty((steps, len(origins)))
        low, high = self._bounds
        for step in range(steps):
            outside = design[np.minimum(origins + step, len(design) - 1), self.order :]
            out[step] = regressor.predict(self._frame(np.hstack([own, outside])))
            if step:
                out[step] = out[step].clip(np.fmin(low, out[0]), np.fmax(high, out[0]))
            own = np.column_stack([out[step], own[:, :-1]])
        return y[origins - 1] + out.cumsum(axis=0) if self.differences else out

    def _one_step(self, y: Floats, exog: Floats | None) -> Floats:
        out = np.full(len(y), np.nan)
        rows = np.arange(self._reach(), len(y))
        if len(rows):
            out[rows] = self._paths(self.regressor_, y, self._design(y, exog), rows, 1)[0]
        return out

    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        padded = np.append(y[-self._reach() :], np.full(steps, np.nan))
        design = self._design(padded, None if exog is None else exog[-len(padded) :])
        return self._paths(self.regressor_, padded, design, np.array([self._reach()]), steps)[:, 0]

    def _interval(self, y: Floats, steps: int, exog: Floats | None, level: float) -> Floats:
        measured = [_quantile(errors, level) for errors in self._errors]
        horizons = np.arange(1, steps + 1)
        growth = np.sqrt(np.maximum(horizons / len(measured), 1))  # beyond the last one measured
        half_width = np.take(measured, horizons - 1, mode="clip") * growth
        middle = self._forecast(y, steps, exog)
        return np.array([middle, middle - half_width, middle + half_width])


def _quantile(errors: Floats, level: float) -> float:
    """The size that a new error stays within at this `level`, from the sorted past ones."""
    count = len(errors)
    rank = int(np.ceil((count + 1) * level - 1e-9))
    if rank <= count:
        return float(errors[max(rank, 1) - 1])
    wanted, reached = special.stdtrit(count, 0.5 + np.array([level, count / (count + 1)]) / 2)
    return float(errors[-1] * wanted / reached)
