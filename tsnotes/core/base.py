"""What every method shares, and the base class of online methods."""

import inspect
from abc import ABC, abstractmethod
from typing import Any

from tsnotes.core.tables import Data, Table

#: Written into every pickle. A change to any method's stored attributes raises it, and adds a
#: migration to `Method.__setstate__`.
FORMAT_VERSION = 1


class Method:
    """A readable ``repr`` and versioned pickles."""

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
