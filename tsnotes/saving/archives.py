"""The zip of formats 3 and 4.

``contents.json`` has the ``format``, the ``contents`` and a ``checksum``. In the contents, an array
is ``{"array": member}``, and a method is ``{"class": public name, "stored": what it declares}``.
Any other public class has its ``fields`` instead. A dict with text for keys is ``{"named": dict}``,
and whatever else JSON lacks is ``{form: parts}``.
"""

import hashlib
import io
import json
import math
import re
import zipfile
from typing import Any

import numpy as np

from tsnotes.core.base import FORMAT_VERSION, NewerFormatError, Stored, blank
from tsnotes.core.stored import assemble, fields_of, public_class, public_name
from tsnotes.saving.errors import DamageError, parsing
from tsnotes.saving.migrations import methods, parts
from tsnotes.saving.plain import FORMS

_CONTENTS = "contents.json"
_FASTEST = 1  # of zlib's levels
_LONGEST_NAME = 40  # of a member, as taken from its field
_Members = dict[str, bytes]


def is_archive(data: bytes) -> bool:
    """Whether a file's bytes begin as a zip does."""
    return data.startswith(b"PK")


def pack(contents: dict[str, Any]) -> bytes:
    """The zip of these named values."""
    members: _Members = {}
    tree = _encode_each(contents, members)
    document = {"format": FORMAT_VERSION, "checksum": checksum(tree, members), "contents": tree}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in {_CONTENTS: json.dumps(document).encode(), **members}.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, _FASTEST)
    return buffer.getvalue()


def unpack(data: bytes, title: str) -> dict[str, Any]:
    """The named values in a zip, which a refusal calls by its `title`."""
    with parsing():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        document = json.loads(members.pop(_CONTENTS))
        version = int(document["format"])
    NewerFormatError.check(title, version)
    if document.get("checksum") != checksum(document.get("contents"), members):
        raise DamageError("it has changed since it was saved")
    return _decode_each(document["contents"], members)


def checksum(tree: Any, members: _Members) -> str:
    """The SHA-256 of the contents and their arrays."""
    digest = hashlib.sha256(json.dumps(tree).encode())
    for name in sorted(members):
        digest.update(members[name])
    return digest.hexdigest()


def _encode_each(values: dict[str, Any], members: _Members) -> dict[str, Any]:
    return {name: _encode(value, name, members) for name, value in values.items()}


def _encode(value: Any, field: str, members: _Members) -> Any:
    """A value as JSON. Its arrays go into `members`, named after the `field` that holds them."""
    kind = type(value)
    if value is None or kind in (bool, int, str) or (kind is float and math.isfinite(value)):
        return value
    if kind is list:
        return [_encode(item, field, members) for item in value]
    if kind is dict and all(type(key) is str for key in value):
        return {"named": _encode_each(value, members)}
    if kind is np.ndarray and not value.dtype.hasobject:
        return {"array": _add_member(value, field, members)}
    if name := public_name(kind):
        if isinstance(value, Stored):
            return {"class": name, "stored": _encode_each(value.__getstate__(), members)}
        return {"class": name, "fields": _encode_each(fields_of(value), members)}
    for name, form in FORMS.items():
        if isinstance(value, form.types) and not kind.__module__.startswith("tsnotes."):
            return {name: _encode(list(form.parts(value)), field, members)}
    raise ValueError(f"{field} is a {kind.__name__}, which has no saved form. Use pickle instead.")


def _add_member(array: Any, field: str, members: _Members) -> str:
    if array.dtype.kind in "mM":
        array = array.view(array.dtype.str)  # without the dtype's metadata
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    title = re.sub(r"\W", "", field, flags=re.ASCII).strip("_")[:_LONGEST_NAME]
    member = f"{len(members)}-{title}.npy"
    members[member] = buffer.getvalue()
    return member


def _decode_each(nodes: dict[str, Any], members: _Members) -> dict[str, Any]:
    return {name: _decode(node, members) for name, node in nodes.items()}


def _decode(node: Any, members: _Members) -> Any:
    if isinstance(node, list):
        return [_decode(item, members) for item in node]
    if not isinstance(node, dict):
        return node
    if "class" in node:
        return _decode_object(node, members)
    [(form, inside)] = node.items()
    if form == "named":
        return _decode_each(inside, members)
    if form == "array":
        return np.lib.format.read_array(io.BytesIO(members[inside]), allow_pickle=False)
    return FORMS[form].whole(*_decode(inside, members))


def _decode_object(node: dict[str, Any], members: _Members) -> Any:
    name = node["class"]
    if "stored" in node:
        method = blank(name)
        method.__setstate__(_decode_each(node["stored"], members))
        return method
    fields = _decode_each(node["fields"], members)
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
