"""The base class of models that are fitted to one series and then forecast it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from tsnotes.core import checks
from tsnotes.core.base import Method
from tsnotes.core.clock.future import future_index
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Data, Floats, Ints, Table, as_series, as_table


class Forecaster(Method, ABC):
    """A model that is fitted to one series and then forecasts it.

    Subclasses work on plain arrays; this class checks the input and restores its labels. Outside
    inputs, ``exog``, have one row for each row of ``y``, or for each step of a forecast. A forecast
    also takes a labelled table that runs on from the past, and uses the rows after the series.
    """

    #: Whether the model takes outside inputs: "no", "optional" or "required".
    takes_exog = "no"
    _history: pd.Series | None = None
    _past_inputs: Floats | None = None
    _input_names: tuple[Any, ...] = ()
    _labelled = False
    _stored = Fields(
        history="_history",
        past_inputs="_past_inputs",
        input_names="_input_names",
        labelled="_labelled",
    )

    def fit(self, y: Data, exog: Data | None = None) -> Self:
        """Estimate the model from `y`, which must have no missing values."""
        series, trial = as_series(y, "y", missing=False).copy(), copy(self)
        trial._history, trial._labelled = series, isinstance(y, pd.Series | pd.DataFrame)
        trial._input_names = ()
        if exog is not None and self.takes_exog != "no":
            table = as_table(exog, "exog")
            width = table.values.shape[1]
            trial._input_names = tuple(range(width) if table.columns is None else table.columns)
        trial._past_inputs = trial._inputs(exog, y)
        checks.enough("y", len(series), trial._shortest(), f"to fit {self!r}")
        trial._fit(series.to_numpy(), trial._past_inputs)
        vars(self).update(vars(trial))  # only now, so that a refusal leaves the last fit whole
        return self

    def given(self, y: Data, exog: Data | None = None) -> Self:
        """A copy with the same parameters, whose forecasts follow `y`, not the fitted series."""
        self._fitted()
        moved = copy(self)
        moved._history = as_series(y, "y", missing=False).copy()
        moved._past_inputs = self._inputs(exog, y)
        moved._labelled = isinstance(y, pd.Series | pd.DataFrame)
        checks.enough("y", len(moved._history), max(self._reach(), 1), f"to forecast with {self!r}")
        return moved

    def one_step(self, y: Data, exog: Data | None = None) -> Any:
        """Forecast each row of `y` from the rows before it, with the fitted parameters.

        The first rows, which have too little history, are NaN.
        """
        self._fitted()
        moved, series = copy(self), as_series(y, "y", missing=False)
        moved._history = series
        values = moved._one_step(series.to_numpy(), self._inputs(exog, y))
        if isinstance(y, pd.Series | pd.DataFrame):
            return pd.Series(values, series.index, name=series.name)
        return values

    def forecast(self, steps: int, exog: Data | None = None) -> Any:
        """Forecast the `steps` values that follow the fitted series."""
        history, steps = self._fitted(), checks.integer("steps", steps)
        values = self._finite(self._forecast(history.to_numpy(), steps, self._future(exog, steps)))
        if self._labelled:
            return pd.Series(values, future_index(history.index, steps), name=history.name)
        return values

    def forecast_interval(
        self, steps: int, exog: Data | None = None, level: float = 0.95
    ) -> pd.DataFrame:
        """The ``forecast``, and the ``lower`` and ``upper`` ends of its prediction interval.

        Unless a model says otherwise, the interval takes its fitted parameters as exact, and so is
        somewhat narrow after a short series.
        """
        history, steps = self._fitted(), checks.integer("steps", steps)
        level, inputs = checks.fraction("level", level), self._future(exog, steps)
        values = self._finite(self._interval(history.to_numpy(), steps, inputs, level))
        return pd.DataFrame(
            values.T, future_index(history.index, steps), ["forecast", "lower", "upper"]
        )

    def _rolling(
        self, y: pd.Series, exog: pd.DataFrame | None, cuts: Ints, steps: int, level: float
    ) -> Iterator[Floats]:
        """`forecast_interval` after the first so many rows of `y`, for each of the `cuts`."""
        for cut in cuts:
            past = None if exog is None else exog.iloc[:cut]
            later = None if exog is None else exog.iloc[cut : cut + steps]
            yield self.given(y.iloc[:cut], past).forecast_interval(steps, later, level).to_numpy()

    def _fitted(self) -> pd.Series:
        if self._history is None:
            raise ValueError(f"{self!r} is not fitted. Call fit(y) first.")
        return self._history

    def _finite(self, values: Floats) -> Floats:
        if not np.isfinite(values).all():
            raise ValueError(f"The forecasts of {self!r} overflow. Ask for fewer steps.")
        return values

    def _inputs(self, exog: Data | None, y: Data | None = None) -> Floats | None:
        """Check the outside inputs, and that they line up with `y` if it is given."""
        if exog is None:
            if self.takes_exog == "required" or self._input_names:
                raise ValueError(f"{self!r} needs exog, its outside inputs. Pass them.")
            return None
        if not self._input_names:
            raise ValueError(f"{self!r} does not use exog, or was fitted without. Leave it out.")
        table, names = as_table(exog, "exog", missing=False), list(self._input_names)
        values = table.values
        if table.columns is not None and set(table.columns) == set(names):
            values = values[:, table.columns.get_indexer(names)]
        elif values.shape[1] != len(names) or (
            table.columns is not None and isinstance(names[0], str)
        ):
            raise ValueError(f"exog must have the columns that were fitted, {names}.")
        if y is not None:
            require_same_rows(table, as_table(y, "y"), "y")
        return values.copy()

    def _future(self, exog: Data | None, steps: int) -> Floats | None:
        """The past inputs, then those of the steps ahead; NaN where they are not yet needed."""
        needed = steps - self._input_delay()
        if self._past_inputs is None:
            return self._inputs(exog)
        ahead = np.full((steps, self._past_inputs.shape[1]), np.nan)
        if needed > 0:
            given = None if exog is None else self._inputs(self._later(exog, needed))
            if given is None or len(given) < needed:
                raise ValueError(
                    f"{steps} steps of {self!r} need exog for the next {needed}. Pass their "
                    "planned or forecast values."
                )
            ahead[:needed] = given[:needed]
        return np.concatenate([self._past_inputs, ahead])

    def _later(self, exog: Data, rows: int) -> Data:
        """The first `rows` of `exog` after the series. Those beyond may be missing."""
        table, past = as_table(exog, "exog"), self._fitted().index
        if not isinstance(exog, pd.Series | pd.DataFrame):
            return table.values[:rows]
        start, index = 0, table.index
        if isinstance(past, pd.DatetimeIndex | pd.PeriodIndex) and type(index) is type(past):
            try:
                start = int((index <= past[-1]).sum())
            except (TypeError, ValueError):
                raise ValueError(
                    f"exog has dates of type {index.dtype}, and y of {past.dtype}. Convert them."
                ) from None
        elif past[-1] in index:
            # Row numbers may be those of a plan that counts from 0, so the values must agree too.
            seen = int(np.flatnonzero(index == past[-1])[-1]) + 1
            shared, known = min(seen, len(past)), np.asarray(self._past_inputs)
            own = np.asarray(self._inputs(exog.iloc[seen - shared : seen]))
            start = seen if np.array_equal(own, known[-shared:]) else 0
        return exog.iloc[start : start + rows]

    def _input_delay(self) -> int:
        """How many steps can be forecast before a future input is needed."""
        return 0

    def _reach(self) -> int:
        """The rows of history that a forecast needs."""
        return 1

    def _shortest(self) -> int:
        """The fewest rows that `fit` needs."""
        return 1

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        """Estimate the parameters, if there are any."""

    def _interval(self, y: Floats, steps: int, exog: Floats | None, level: float) -> Floats:
        """Forecasts, lower ends and upper ends. By default, normal errors with `_deviations`."""
        middle, past = self._forecast(y, steps, exog), None if exog is None else exog[: len(y)]
        half = special.ndtri(0.5 + level / 2) * self._deviations(y, past, steps)
        return np.array([middle, middle - half, middle + half])

    def _deviations(self, y: Floats, exog: Floats | None, steps: int) -> Floats:
        """Of each step's error. By default, past errors add up as in a random walk."""
        errors = (y - self._one_step(y, exog))[self._reach() :]
        checks.enough("y", len(y), self._reach() + 1, "for an interval")
        return np.asarray(np.sqrt(np.mean(errors**2) * self._spans(steps)))

    def _spans(self, steps: int) -> Floats:
        """How many one-step errors add up in each step's error."""
        return np.arange(1.0, steps + 1)

    @abstractmethod
    def _one_step(self, y: Floats, exog: Floats | None) -> Floats: ...

    @abstractmethod
    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats:
        """`exog` covers the rows of `y` and then the steps."""


def require_same_rows(exog: Table, series: Table, name: str) -> None:
    """Refuse outside inputs that do not line up with the series called `name`."""
    if len(exog.values) != len(series.values):
        raise ValueError(
            f"exog has {len(exog.values)} rows and {name} has {len(series.values)}. Cut them to "
            "the same rows."
        )
    if exog.labelled and series.labelled and not exog.index.equals(series.index):
        row = int((exog.index.astype(object) != series.index.astype(object)).argmax())
        raise ValueError(
            f"exog and {name} have different row labels: {exog.index[row]} stands beside "
            f"{series.index[row]}. Align them on the same rows, or pass arrays."
        )
