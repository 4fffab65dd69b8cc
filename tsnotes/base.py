"""The two kinds of method: online methods and forecasters."""

import inspect
from abc import ABC, abstractmethod
from typing import Any, Self

import pandas as pd

from tsnotes import checks
from tsnotes.tables import Data, Floats, Table, as_series, future_index

#: Written into every pickle. A change to any method's stored attributes raises it, and adds a
#: migration to `Method.__setstate__`.
FORMAT_VERSION = 1


class Method:
    """What both kinds share: a readable ``repr`` and versioned pickles."""

    def __repr__(self) -> str:
        names = inspect.signature(type(self)).parameters
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in names)})"

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT_VERSION, "attributes": vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > FORMAT_VERSION:
            raise ValueError(
                f"This {type(self).__name__} was saved in format {state['format']}, and this "
                f"tsnotes reads formats up to {FORMAT_VERSION}. Upgrade tsnotes to open it."
            )
        vars(self).update(state["attributes"])


class OnlineMethod(Method, ABC):
    """A method that takes a stream one row at a time, in bounded memory.

    `run` and `update` may be mixed freely: results do not depend on how the stream is cut. A
    call that raises leaves the method as it was. Labelled columns are matched by name, in any
    order, and unlabelled ones by position.
    """

    _width: int | None = None
    _columns: list[Any] | None = None

    @abstractmethod
    def update(self, row: Any) -> Any:
        """Take one row, and return the output for it."""

    @abstractmethod
    def run(self, data: Data) -> Any:
        """Take many rows, and return what `update` would for each."""

    def _order(self, table: Table, name: str) -> list[int] | None:
        """Where the stream's columns stand in `table`; None if they stand as usual."""
        width = table.values.shape[1]
        if self._columns is not None and table.columns is not None:
            given = list(table.columns)
            if given == self._columns:
                return None
            if set(given) == set(self._columns):
                return [given.index(column) for column in self._columns]
            raise ValueError(
                f"{name} has the columns {given}, but this stream has {self._columns}. "
                "Pass the same columns, with NaN for any that is missing."
            )
        if self._width not in (None, width):
            raise ValueError(
                f"{name} has {width} series, but this stream has {self._width}. "
                "Pass a value for each, with NaN for any that is missing."
            )
        return None

    def _remember(self, table: Table) -> None:
        """Fix the stream's columns, once its first rows have been accepted."""
        self._width = table.values.shape[1]
        if self._columns is None and table.columns is not None:
            self._columns = list(table.columns)


class Forecaster(Method, ABC):
    """A model that is fitted to one series and then forecasts it.

    Subclasses work on plain arrays; this class checks the input and restores its labels.
    """

    _history: pd.Series | None = None
    _labelled = False

    def fit(self, y: Data, exog: Data | None = None) -> Self:
        """Estimate the model from `y`, which must have no missing values."""
        series = as_series(y, "y", missing=False).copy()
        checks.enough("y", len(series), self._shortest(), f"to fit {self!r}")
        self._fit(series.to_numpy(), self._inputs(exog))
        self._history, self._labelled = series, isinstance(y, pd.Series | pd.DataFrame)
        return self

    def one_step(self, y: Data, exog: Data | None = None) -> pd.Series | Floats:
        """Forecast each row of `y` from the rows before it, with the fitted parameters.

        The first rows, which have too little history, are NaN.
        """
        self._fitted()
        series = as_series(y, "y", missing=False)
        values = self._one_step(series.to_numpy(), self._inputs(exog))
        if isinstance(y, pd.Series | pd.DataFrame):
            return pd.Series(values, series.index, name=series.name)
        return values

    def forecast(self, steps: int, exog: Data | None = None) -> pd.Series | Floats:
        """Forecast the `steps` values that follow the fitted series."""
        history = self._fitted()
        steps = checks.integer("steps", steps)
        values = self._forecast(history.to_numpy(), steps, self._inputs(exog))
        if self._labelled:
            return pd.Series(values, future_index(history.index, steps), name=history.name)
        return values

    def _fitted(self) -> pd.Series:
        if self._history is None:
            raise ValueError(f"{self!r} is not fitted. Call fit(y) first.")
        return self._history

    def _inputs(self, exog: Data | None) -> Floats | None:
        """Check the outside inputs. A model that uses them overrides this."""
        if exog is not None:
            raise ValueError(f"{self!r} does not use exog. Leave it out.")
        return None

    def _shortest(self) -> int:
        """The fewest rows that `fit` needs."""
        return 1

    def _fit(self, y: Floats, exog: Floats | None) -> None:
        """Estimate the parameters, if there are any."""

    @abstractmethod
    def _one_step(self, y: Floats, exog: Floats | None) -> Floats: ...

    @abstractmethod
    def _forecast(self, y: Floats, steps: int, exog: Floats | None) -> Floats: ...
