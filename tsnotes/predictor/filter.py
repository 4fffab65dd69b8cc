r"""The adaptive filter-predictor of Bodyanskiy, Romaniuk and Udovenko (2009).

With :math:`X(k)` holding a 1 and the last :math:`d` values of every series, each step is

.. math::

    \hat x(k) = W X(k), \qquad
    r \leftarrow \alpha r + \lVert X(k) \rVert^2, \qquad
    W \leftarrow W + \frac{(x(k) - \hat x(k))\, X(k)^\top}{r}.

The step is stable while :math:`\lVert X \rVert^2 / r < 2`, which this :math:`r` guarantees. The
printed equation 12 adds :math:`\lVert x(k) \rVert^2` instead. That is about :math:`d` times
smaller, so it needs :math:`d\,(1 - \alpha) < 2` and values well above 1.
"""

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.compiled import inlined, vector_kernel
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats
from tsnotes.predictor.stream import StreamPredictor

NORMALISERS = ("corrected", "printed")

# A forecast this many times the largest value seen has diverged.
_RUNAWAY = 1e6
_TINY = 1e-300
_HUGE = 1e300
_TAPE_ROWS = 512  # rows that the history slides before it is moved back


class DivergenceError(ValueError):
    """The learning rule is unstable on this data: its forecasts grow without bound."""


class FilterPredictor(StreamPredictor):
    """Forecast several series together from their last few values, learning at every row.

    Parameters
    ----------
    depth : int
        How many past values of each series are used (the paper's *d*).
    alpha : float
        From 0 to 1 (the paper's *α*). At 0 the weights follow changes fastest, by Kaczmarz's
        rule; towards 1 they average out more noise.
    normaliser : {"corrected", "printed"}
        Whether steps are scaled by the size of the history vector, as the paper's argument
        requires, or of the observation, as its equation 12 is printed.

    Raises
    ------
    DivergenceError
        From `run` or `update`, when the printed normaliser runs away. The call is undone.

    Notes
    -----
    Weights start at zero, so the first forecast is 0 and the next few are poor. A missing value
    (NaN) is still forecast, teaches its series nothing, and enters the history as the last known
    value. A series that has not started yet enters it as 0. Results depend on the unit of the
    data, because the history vector's leading 1 does not scale with it.

    Examples
    --------
    >>> model = FilterPredictor(depth=1, alpha=0)
    >>> model.run([2.0, 3.0, 4.0])
    array([nan, 0. , 4.2])
    >>> model.forecast(1)
    array([5.14])
    """

    _stored = Fields(state="_state")

    def __init__(self, depth: int = 5, alpha: float = 0.8, normaliser: str = "corrected") -> None:
        self.depth = checks.integer("depth", depth)
        self.alpha = checks.number("alpha", alpha, 0, 1)
        self.normaliser = checks.choice("normaliser", normaliser, NORMALISERS)
        self._state = np.empty(0)

    @property
    def weights_(self) -> pd.DataFrame:
        """The matrix *W*, with a row for each series and its inputs in the paper's order."""
        names = self._names()
        width = len(names)
        _, _, bias, _, weights = _unpack(self._state, width, self.depth)
        by_series = weights.reshape(width, self.depth, width)[:, ::-1].transpose(0, 2, 1)
        inputs = [f"{name}[t-{lag + 1}]" for name in names for lag in range(self.depth)]
        table = np.column_stack([bias, by_series.reshape(width, -1)])
        return pd.DataFrame(table, names, ["bias", *inputs])

    def _advance(self, values: Floats, index: pd.Index | None, bands: bool = False) -> Floats:
        width = values.shape[1]
        fresh = self._width is None
        state = np.zeros(_state_size(width, self.depth)) if fresh else self._state.copy()
        out = np.empty((1, len(values), width))
        printed = self.normaliser == "printed"
        values = values.view()
        values.setflags(write=False)  # one type of array, so one copy of the kernel
        failed = _learn(values, self.depth, self.alpha, printed, state, out)
        if failed >= 0:
            where = "this row" if index is None or len(index) == 1 else f"row {index[failed]}"
            remedy = "Use normaliser='corrected', or raise alpha" if printed else "Rescale the data"
            raise DivergenceError(
                f"{self!r} diverged: its forecast of {where} of the data is over a million "
                f"times any value so far. {remedy}."
            )
        self._state = state
        return out

    def _project(self, steps: int) -> Floats:
        width = self._require_data()
        _, ages, bias, history, weights = _unpack(self._state, width, self.depth)
        ready = ages >= self.depth
        out = np.empty((steps, width))
        with np.errstate(over="ignore", invalid="ignore"):  # `forecast` reports an overflow
            for step in range(steps):
                out[step] = np.where(ready, bias + weights @ history, history[-width:])
                history = np.concatenate([history[width:], out[step]])
        out[:, ~ready] = np.nan
        return out


def _state_size(width: int, depth: int) -> int:
    return 2 + 2 * width + (width + 1) * width * depth


@inlined
def _unpack(state: Floats, width: int, depth: int) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Views of the state, which is one array so that a step can be undone cheaply.

    They are: the normaliser and the largest value seen; each series' age, up to `depth`; the
    biases; the history, oldest row first; and the weights in the history's order.
    """
    history = 2 + 2 * width
    weights = history + width * depth
    return (
        state[:2],
        state[2 : 2 + width],
        state[2 + width : history],
        state[history:weights],
        state[weights:].reshape(width, width * depth),
    )


@vector_kernel
def _learn(
    values: Floats, depth: int, alpha: float, printed: bool, state: Floats, out: Floats
) -> int:
    """Equations 1, 12 and 13 for each row. Returns the row that diverged, or -1."""
    rows, width = values.shape
    size = width * depth
    scalars, ages, bias, history, weights = _unpack(state, width, depth)
    normaliser = scalars[0]
    largest = scalars[1]
    # The history slides along a tape, so a step shifts nothing and its inputs are contiguous.
    tape = np.empty(size + width * min(rows, _TAPE_ROWS))
    tape[:size] = history
    start = 0
    for t in range(rows):
        if start + size == len(tape):
            for k in range(size):
                tape[k] = tape[start + k]
            start = 0
        first = np.uintp(start)  # an unsigned index lets the loops below use SIMD
        energy = 0.0
        any_ready = False
        for i in range(width):
            value = tape[start + size - width + i] if np.isnan(values[t, i]) else values[t, i]
            tape[start + size + i] = value
            energy += value * value
            largest = max(largest, abs(value))
            any_ready |= ages[i] >= depth
        if not printed:
            energy = 1.0
            for j in range(np.uintp(size)):
                energy += tape[first + j] ** 2
        if any_ready:
            normaliser = alpha * normaliser + energy
        rate = 1 / normaliser if normaliser > _TINY else 0.0
        limit = _RUNAWAY * largest if printed else _HUGE

        for i in range(width):
            if ages[i] < depth:
                out[0, t, i] = np.nan
                has_started = ages[i] > 0 or not np.isnan(values[t, i])
                if has_started:
                    ages[i] += 1
                continue
            forecast = bias[i]
            for j in range(np.uintp(size)):
                forecast += weights[i, j] * tape[first + j]
            out[0, t, i] = forecast
            if not abs(forecast) <= limit:
                return t
            if not np.isnan(values[t, i]):
                step = (values[t, i] - forecast) * rate
                bias[i] += step
                for j in range(np.uintp(size)):
                    weights[i, j] += step * tape[first + j]
        start += width
    history[:] = tape[start : start + size]
    scalars[0] = normaliser
    scalars[1] = largest
    return -1
