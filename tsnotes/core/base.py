"""What every method shares, and the base class of online methods."""

import inspect
from abc import ABC, abstractmethod
from copy import deepcopy
from typing import Any, Self

from tsnotes.core import checks
from tsnotes.core.tables import Data, Table

#: Written into every file and pickle. A change to any method's stored attributes raises it, and
#: needs a migration, or else a default on the class for each new attribute.
FORMAT_VERSION = 3


class NewerFormatError(ValueError):
    """Something was saved by a later release."""

    @classmethod
    def check(cls, name: str, version: int) -> None:
        """Refuse what is called `name`, if it is of such a format."""
        if version > FORMAT_VERSION:
            raise cls(
                f"{name} was saved in format {version}, and this tsnotes reads formats up to "
                f"{FORMAT_VERSION}. Upgrade tsnotes to open it."
            )


class Method:
    """Parameters as scikit-learn handles them, a readable ``repr``, and versioned pickles."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments; if `deep`, also those of a part, as ``part__name``."""
        params = {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}
        for name, value in list(params.items()):
            if deep and hasattr(value, "get_params"):
                params |= {f"{name}__{key}": inner for key, inner in value.get_params().items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Change some parameters, and start afresh: what was fitted or learned is forgotten.

        The values are checked as the constructor checks them. A refusal changes nothing.
        """
        if not params:
            return self
        own = self.get_params(deep=False)
        parts: dict[str, dict[str, Any]] = {}
        for key, value in params.items():
            name, nested, inner = key.partition("__")
            checks.choice(f"A parameter of {type(self).__name__}", name, own)
            if nested:
                parts.setdefault(name, {})[inner] = value
            else:
                own[name] = value
        for name, changes in parts.items():
            if not hasattr(own[name], "set_params"):
                raise ValueError(f"{name} has no parameters of its own. Set {name} itself.")
            own[name] = deepcopy(own[name]).set_params(**changes)
        self.__dict__ = vars(type(self)(**own))
        return self

    def __sklearn_clone__(self) -> Self:
        # scikit-learn's own way refuses a constructor that checks and converts its arguments.
        return type(self)(**deepcopy(self.get_params(deep=False)))

    def __repr__(self) -> str:
        # Backtests label models by this, so a new parameter, which has its default on the class,
        # shows only when it is set.
        shown = (
            f"{name}={value!r}"
            for name, value in self.get_params(deep=False).items()
            if not (hasattr(type(self), name) and value == getattr(type(self), name))
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT_VERSION, "attributes": vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        NewerFormatError.check(f"This {type(self).__name__}", state["format"])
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
            given = table.columns.tolist()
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
