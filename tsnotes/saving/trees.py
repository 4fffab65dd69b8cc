"""Any stored value as a tree of JSON, whose arrays are kept apart.

An array is ``{"array": its place}``, and a method is ``{"class": public name, "stored": what it
declares}``. Any other public class has its ``fields`` instead. A dict with text for keys is
``{"named": dict}``, and whatever else JSON lacks is ``{form: parts}``.
"""

import math
from typing import Any, Protocol

import numpy as np

from tsnotes.core.base import Stored, blank
from tsnotes.core.stored import assemble, fields_of, public_class, public_name
from tsnotes.saving.migrations import methods, parts
from tsnotes.saving.plain import FORMS


class Store(Protocol):
    """Where the arrays are kept."""

    def add(self, value: Any, field: str) -> Any:
        """Keep an array that a `field` holds, and return its place as JSON."""

    def find(self, place: Any, /) -> Any:
        """The array at a place."""


def encode(values: dict[str, Any], store: Store) -> dict[str, Any]:
    """Some named values as JSON."""
    return {name: _encode(value, name, store) for name, value in values.items()}


def _encode(value: Any, field: str, store: Store) -> Any:
    """A value as JSON. Its arrays go into the `store`, named after the `field` that holds them."""
    kind = type(value)
    if value is None or kind in (bool, int, str) or (kind is float and math.isfinite(value)):
        return value
    if kind is list:
        return [_encode(item, field, store) for item in value]
    if kind is dict and all(type(key) is str for key in value):
        return {"named": encode(value, store)}
    if kind is np.ndarray and value.dtype.kind in "mM":
        value = value.view(value.dtype.str)  # without the dtype's metadata
    if kind is bytes or (kind is np.ndarray and not value.dtype.hasobject):
        return {"array": store.add(value, field)}
    if name := public_name(kind):
        if isinstance(value, Stored):
            return {"class": name, "stored": encode(value.__getstate__(), store)}
        return {"class": name, "fields": encode(fields_of(value), store)}
    for name, form in FORMS.items():
        if isinstance(value, form.types) and not kind.__module__.startswith("tsnotes."):
            return {name: _encode(list(form.parts(value)), field, store)}
    raise ValueError(f"{field} is a {kind.__name__}, which has no saved form. Use pickle instead.")


def decode(nodes: dict[str, Any], store: Store) -> dict[str, Any]:
    """The named values that `encode` was given."""
    return {name: _decode(node, store) for name, node in nodes.items()}


def _decode(node: Any, store: Store) -> Any:
    if isinstance(node, list):
        return [_decode(item, store) for item in node]
    if not isinstance(node, dict):
        return node
    if "class" in node:
        return _decode_object(node, store)
    [(form, inside)] = node.items()
    if form == "named":
        return decode(inside, store)
    if form == "array":
        return store.find(inside)
    return FORMS[form].whole(*_decode(inside, store))


def _decode_object(node: dict[str, Any], store: Store) -> Any:
    name = node["class"]
    if "stored" in node:
        method = blank(name)
        method.__setstate__(decode(node["stored"], store))
        return method
    fields = decode(node["fields"], store)
    if name in parts.IN_ARCHIVES:
        return parts.record(fields)
    cls = public_class(name)
    if cls is None:
        raise ValueError(f"it holds an unknown {name!r}")
    if not issubclass(cls, Stored):
        return assemble(cls, fields)
    method = blank(name)
    method.__setstate__(methods.upgrade(cls, {"format": 3, "attributes": fields}))
    return method
