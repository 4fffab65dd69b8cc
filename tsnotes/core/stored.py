"""How a method declares what it stores: stable plain names, and where each value is kept today.

A stored name never changes. After renaming an attribute, write ``stored_name="new_attribute"``.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

#: A file calls a class of these packages by its public name, such as "statistical.ARIMA".
_PACKAGES = (
    "evaluation",
    "forecasting",
    "immune",
    "predictor",
    "regularities",
    "soft",
    "statistical",
    "wavelets",
)


class Fields:
    """Stored names, each with the attribute that holds its value.

    Parameters
    ----------
    same : str
        The names, between spaces, that are also those of their attributes.
    **others
        For any other name: its attribute; or the `Part` that an attribute of that name holds; or
        the attribute and its part, as a pair.

    Examples
    --------
    >>> fields = Fields("slope_", history="_past")
    >>> fields.pack({"slope_": 2.0, "_past": [1, 3]})
    {'slope_': 2.0, 'history': [1, 3]}
    """

    def __init__(self, same: str = "", /, **others: "str | Fields | tuple[str, Fields]") -> None:
        self.attributes = {name: name for name in same.split()}
        self.parts: dict[str, Any] = {}
        for name, entry in others.items():
            if isinstance(entry, str):
                self.attributes[name] = entry
            elif isinstance(entry, tuple):
                self.attributes[name], self.parts[name] = entry
            else:
                self.attributes[name] = name
                self.parts[name] = entry

    def pack(self, attributes: Mapping[str, Any]) -> dict[str, Any]:
        """The declared ones among these attributes, as plain values by stored name."""
        stored = {}
        for name, attribute in self.attributes.items():
            if attribute in attributes:
                value = attributes[attribute]
                stored[name] = self.parts[name].plain(value) if name in self.parts else value
        return stored

    def unpack(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        """The attributes that `pack` was given."""
        attributes = {}
        for name, value in stored.items():
            whole = self.parts[name].whole(value) if name in self.parts else value
            attributes[self.attributes[name]] = whole
        return attributes

    def _require_all(self, present: Any, owner: str) -> None:
        """Refuse a part whose declaration has fallen behind it, and so would lose a value."""
        if differing := set(present) ^ set(self.attributes.values()):
            raise TypeError(f"{owner} and its stored fields disagree on {sorted(differing)}.")


class Part(Fields):
    """A named tuple or an object inside a method, stored as a dict of all its fields.

    Its attribute may also hold None, or a list or tuple of such parts.
    """

    def __init__(self, cls: type, same: str = "", /, **others: Any) -> None:
        super().__init__(same, **others)
        self.cls = cls

    def plain(self, part: Any) -> Any:
        """The part as it is stored."""
        if part is None:
            return None
        if type(part) in (list, tuple):
            return type(part)(map(self.plain, part))
        self._require_all(fields_of(part), self.cls.__name__)
        return self.pack(fields_of(part))

    def whole(self, stored: Any) -> Any:
        """The part that was stored."""
        if stored is None or isinstance(stored, self.cls):
            return stored
        if type(stored) in (list, tuple):
            return type(stored)(map(self.whole, stored))
        return assemble(self.cls, self.unpack(stored))


class Columns(Fields):
    """A structured array, stored as an array a field. Name the fields in their dtype's order."""

    def plain(self, records: Any) -> dict[str, Any]:
        """The array as it is stored."""
        self._require_all(records.dtype.names, "A structured array")
        return self.pack(columns_of(records))

    def whole(self, stored: Mapping[str, Any]) -> Any:
        """The array that was stored."""
        columns = {field: stored[name] for name, field in self.attributes.items()}
        shape = min((column.shape for column in columns.values()), key=len)
        dtype = [(field, a.dtype, a.shape[len(shape) :]) for field, a in columns.items()]
        records = np.zeros(shape, dtype)
        for field, column in columns.items():
            records[field] = column
        return records


class Typed(Columns):
    """Columns that come back with this very `dtype`, which numba knows sooner than an equal one."""

    def __init__(self, dtype: Any, same: str = "", /, **others: Any) -> None:
        super().__init__(same, **others)
        self.dtype = dtype

    def whole(self, stored: Mapping[str, Any]) -> Any:
        """The array that was stored."""
        columns = {field: stored[name] for name, field in self.attributes.items()}
        records = np.zeros(len(columns[self.dtype.names[0]]), self.dtype)
        for field, column in columns.items():
            records[field] = column
        return records


def columns_of(records: Any) -> dict[str, Any]:
    """Each field of a structured array, as an array of its own."""
    return {field: records[field].copy() for field in records.dtype.names}


def fields_of(value: Any) -> dict[str, Any]:
    """The fields of a named tuple, or the attributes of an object."""
    named: Any = value
    return named._asdict() if isinstance(value, tuple) else vars(value)


def copied(state: Any) -> Any:
    """A state that shares no array with this one."""
    return type(state)(*map(copied, state)) if isinstance(state, tuple) else state.copy()


def assemble(cls: type, fields: Mapping[str, Any]) -> Any:
    """The named tuple or the object that has these fields."""
    if issubclass(cls, tuple):
        return cls(**fields)
    value: Any = object.__new__(cls)
    vars(value).update(fields)
    return value


def public_name(cls: type) -> str | None:
    """What a file calls this class; None unless it is public."""
    top, _, inside = cls.__module__.partition(".")
    name = f"{inside.partition('.')[0]}.{cls.__name__}"
    return name if top == "tsnotes" and public_class(name) is cls else None


def public_class(name: str) -> type | None:
    """The public class that a file calls `name`, if there is one."""
    package, _, title = name.partition(".")
    if package not in _PACKAGES:
        return None
    module = import_module(f"tsnotes.{package}")
    cls = getattr(module, title) if title in module.__all__ else None
    return cls if isinstance(cls, type) else None
