"""What every method shares, and the base class of online methods."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextvars import ContextVar
from copy import deepcopy
from typing import Any, ClassVar, Self

from tsnotes.core import checks
from tsnotes.core.stored import Fields, assemble, public_class, public_name
from tsnotes.core.tables import Data, Table

#: Written into every file and pickle. A change to any method's stored names, or to what their
#: values mean, raises it, and needs a migration in `tsnotes.saving`.
FORMAT_VERSION = 4
#: Set while `tsnotes.load` reads a pickle: it brings a class's state to the present format.
migration: ContextVar[Callable[[Any, dict[str, Any]], dict[str, Any]]] = ContextVar("migration")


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


class Stored:
    """An object that is saved and pickled as its parameters, and the state that it declares.

    Each class declares, in ``_stored``, what it adds to its parents' state. Any attribute that is
    neither declared nor made by the constructor, such as a user's own, is kept under its own name.
    """

    _stored: ClassVar[Fields] = Fields()

    def __getstate__(self) -> dict[str, Any]:
        declared = self._declared()
        held = set(declared.attributes.values())
        rest = {name: value for name, value in vars(self).items() if name not in held}
        parameters, others = self._by_origin(rest)
        state = declared.pack(vars(self))
        return {
            "format": FORMAT_VERSION,
            "parameters": parameters,
            "state": state,
            "others": others,
        }

    def __setstate__(self, stored: dict[str, Any]) -> None:
        title = f"This {type(self).__name__}"
        NewerFormatError.check(title, stored["format"])
        if stored["format"] < FORMAT_VERSION:
            upgrade = migration.get(None)
            if upgrade is None:
                raise ValueError(
                    f"{title} was pickled by an earlier tsnotes. Open its file with tsnotes.load."
                )
            stored = upgrade(type(self), stored)
        if stored["parameters"] is not None:
            vars(self).update(vars(self._public_parent()(**stored["parameters"])))
        vars(self).update(stored["others"])
        vars(self).update(self._declared().unpack(stored["state"]))

    def __reduce_ex__(self, protocol: Any) -> Any:
        if name := public_name(type(self)):
            return blank, (name,), self.__getstate__()
        return super().__reduce_ex__(protocol)

    def __copy__(self) -> Self:
        return assemble(type(self), vars(self))

    @classmethod
    def _declared(cls) -> Fields:
        """The stored fields of this class and of all its parents."""
        declared = Fields()
        for parent in reversed(cls.__mro__):
            if isinstance(own := vars(parent).get("_stored"), Fields):
                declared.attributes |= own.attributes
                declared.parts |= own.parts
        return declared

    @classmethod
    def _public_parent(cls) -> Any:
        """The nearest public class among this one and its parents; None if there is none."""
        return next(filter(public_name, cls.__mro__), None)

    @classmethod
    def _by_origin(cls, attributes: dict[str, Any]) -> tuple[dict[str, Any] | None, dict[str, Any]]:
        """The public constructor's parameters, and the attributes that it would not make.

        There are no parameters if a user's class lacks one, or has one that would be refused.
        """
        parent = cls._public_parent()
        if parent is None:
            return None, attributes
        try:
            parameters = {name: attributes[name] for name in inspect.signature(parent).parameters}
            fresh = parent(**parameters)
        except (KeyError, TypeError, ValueError):
            return None, attributes
        made = vars(fresh) if cls is parent else parameters  # a subclass may change the others
        return parameters, {name: value for name, value in attributes.items() if name not in made}


def blank(name: str) -> Stored:
    """A method of this public name, before its state is set. Pickles call it, so it never moves."""
    cls = public_class(name)
    if cls is None or not issubclass(cls, Stored):
        raise ValueError(f"it holds an unknown {name!r}")
    return object.__new__(cls)


class Method(Stored):
    """Parameters as scikit-learn handles them, a readable ``repr``, and versioned pickles."""

    #: The parameters that ``repr`` leaves out at their defaults, to keep backtests' labels short.
    _shown_if_set: ClassVar[tuple[str, ...]] = ()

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
        defaults = inspect.signature(type(self)).parameters
        shown = (
            f"{name}={value!r}"
            for name, value in self.get_params(deep=False).items()
            if not (name in self._shown_if_set and value == defaults[name].default)
        )
        return f"{type(self).__name__}({', '.join(shown)})"


class OnlineMethod(Method, ABC):
    """A method that takes a stream one row at a time, in bounded memory.

    `run` and `update` may be mixed freely: results do not depend on how the stream is cut. A
    call that raises leaves the method as it was. Labelled columns are matched by name, in any
    order, and unlabelled ones by position.
    """

    _width: int | None = None
    _columns: list[Any] | None = None
    _stored = Fields(width="_width", columns="_columns")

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
