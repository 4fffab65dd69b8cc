r"""Our improvement on the filter-predictor: forecast changes, and let the record choose.

The change of a series is regressed on :math:`z`: a constant, its gap to its own slow average
and to each other series, and the recent changes of all. For each memory :math:`M` the weights
minimise

.. math::

    \sum_s \left(1 - \tfrac1M\right)^{t-s} \frac{(\Delta x_s - w^\top z_s)^2}{\sigma_s^2}
    + \text{a ridge penalty in the inputs' own units},

where :math:`\sigma_s` is the recent size of the errors: at row :math:`s` for a long memory, and
today's for a memory of up to 100 rows, which must follow jumps. These regressions and the naive
forecasts (the last value of each series) are blended by their recent squared errors.

The normal equations are accumulated and solved afresh at each row. Unlike recursive least
squares, this keeps no inverse that could blow up while the data stands still.
"""

from collections.abc import Sequence
from copy import deepcopy
from statistics import NormalDist

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.stored import Fields, Part
from tsnotes.core.tables import Floats
from tsnotes.predictor import tracking_kernel
from tsnotes.predictor.stream import IntervalPredictor, Intervals

_MOST_BYTES = 2**30

_STORED_STATE = Part(
    tracking_kernel.State,
    "history age stale learned mean variance width record moments reach weights shaken",
)


class TrackingPredictor(IntervalPredictor):
    """Forecast several series together, in any unit, with prediction intervals.

    Parameters
    ----------
    depth : int
        How many past values of each series are used.
    memories : sequence of float
        One regression is kept for each, forgetting at that many rows. A short one follows
        jumps; a long one finds weak patterns.
    level : float
        The share of values that the prediction intervals should cover.

    Notes
    -----
    Multiplying the data by a constant, or adding one, does the same to the forecasts. A missing
    value (NaN) is still forecast, teaches its series nothing, and enters the history as the last
    known value. A series that has stood still for more than `depth` rows is forecast to stay,
    and keeps what it has learned until it moves again. A value over 100 usual changes from its
    forecast is followed, since it may be a new level, but no regression learns from it or from
    the next `depth` rows. The cost of a row grows as the fourth power of the number of series, so
    this suits up to a few dozen.

    Examples
    --------
    >>> model = TrackingPredictor()
    >>> forecasts = model.run(np.arange(100.0))
    >>> model.forecast(3).round(2)
    array([100., 101., 102.])
    """

    _stored = Fields(state=("_state", _STORED_STATE))

    def __init__(
        self, depth: int = 2, memories: Sequence[float] = (50, 1000), level: float = 0.9
    ) -> None:
        self.depth = checks.integer("depth", depth)
        if np.ndim(memories) != 1 or not len(memories):
            raise ValueError(f"memories must list numbers, such as (50, 1000), not {memories!r}.")
        self.memories = tuple(checks.number("memories", memory, 2) for memory in memories)
        self.level = checks.fraction("level", level)
        self._state = self._new_state(0)

    def forecast_interval(self) -> Intervals:
        """The forecast of the next, unseen row, and the bounds of its prediction interval."""
        forecast = self.forecast(1)
        state = self._state
        half_width = np.where(state.learned > 0, state.width * np.sqrt(state.variance), np.nan)
        return Intervals(forecast, forecast - half_width, forecast + half_width)

    @property
    def shares_(self) -> pd.DataFrame:
        """How much say each candidate (column) has in the forecast of each series (row)."""
        names = self._names()
        candidates = [f"last {name}" for name in names] + [f"memory {m:g}" for m in self.memories]
        return pd.DataFrame(map(tracking_kernel.shares, self._state.record), names, candidates)

    def _new_state(self, series: int) -> tracking_kernel.State:
        needed = 8 * series * len(self.memories) * (2 + series * self.depth) ** 2
        if needed > _MOST_BYTES:
            raise ValueError(
                f"data has {series} series, which at depth {self.depth} would take "
                f"{needed / 2**30:.1f} GB. Pass fewer columns, or use FilterPredictor."
            )
        normal_width = NormalDist().inv_cdf(0.5 + self.level / 2)
        return tracking_kernel.new_state(series, self.depth, len(self.memories), normal_width)

    def _advance(self, values: Floats, index: pd.Index | None, bands: bool = False) -> Floats:
        state = self._new_state(values.shape[1]) if self._width is None else self._state
        out = np.empty((3 if bands else 1, *values.shape))
        tracking_kernel.learn(values, state, np.array(self.memories), self.level, out)
        self._state = state
        return out

    def _project(self, steps: int) -> Floats:
        return tracking_kernel.project(deepcopy(self._state), steps)
