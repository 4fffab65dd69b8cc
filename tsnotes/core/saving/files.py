"""Write a method to a file, and read it back.

``contents.json`` has the ``format``, the ``contents`` and a ``checksum``. In the contents, an array
is ``{"array": member}``, one of our classes is ``{"class": name, "fields": {...}}``, and whatever
else JSON lacks is ``{form: parts}``.
"""

import hashlib
import io
import json
import math
import os
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from tsnotes.core.base import FORMAT_VERSION, NewerFormatError
from tsnotes.core.saving import names
from tsnotes.core.saving.plain import FORMS
from tsnotes.migrations import pickles

_CONTENTS = "contents.json"


def save(method: Any, path: str | os.PathLike[str]) -> None:
    """Save a method, with all that it has learned, as a zip of JSON and NumPy arrays.

    Every later tsnotes opens it, under any version of pandas. A file at `path` is replaced in one
    step, and keeps its permissions. `method` may also be a dict of methods.
    """
    methods = method.values() if isinstance(method, dict) else [method]
    if not all(hasattr(one, "get_params") for one in methods):
        raise ValueError(f"method is a {type(method).__name__}. Call save(method, path).")
    write({"method": method}, Path(path))


def load(path: str | os.PathLike[str]) -> Any:
    """Open a method that `save` wrote, or the one in a command's state file. It runs no code.

    It also opens a pickled method, unless the pickle names anything that methods are not made of.
    A damaged file, or one from a newer tsnotes, raises a ValueError.
    """
    return read(Path(path))["method"]


def write(contents: dict[str, Any], path: Path) -> None:
    """Replace the file by these named values, or else leave it as it was."""
    members: dict[str, bytes] = {}
    tree = {key: _encode(value, key, members) for key, value in contents.items()}
    document = {"format": FORMAT_VERSION, "checksum": _checksum(tree, members), "contents": tree}
    path = path.expanduser().resolve()
    draft = path.with_name(f"{path.name}.{uuid4().hex[:8]}.draft")
    try:
        with draft.open("xb") as file:
            if path.exists():
                draft.chmod((before := path.stat()).st_mode)
                with suppress(OSError, AttributeError):  # only root may, and Windows cannot
                    os.chown(draft, -1, before.st_gid)
                    os.chown(draft, before.st_uid, -1)
            with zipfile.ZipFile(file, "w") as archive:
                for name, data in {_CONTENTS: json.dumps(document).encode(), **members}.items():
                    archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, 1)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except OSError as error:
        raise type(error)(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def read(path: Path) -> dict[str, Any]:
    """The named values in a file of any format."""
    data = path.expanduser().read_bytes()
    if not data.startswith(b"PK") and not pickles.is_old(data):
        raise ValueError(f"{path} was not saved by tsnotes, and will not be replaced or opened.")
    try:
        if pickles.is_old(data):
            return pickles.read(data, names.name_of)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        document = json.loads(members.pop(_CONTENTS))
        NewerFormatError.check(str(path), document["format"])
        if document["checksum"] != _checksum(tree := document["contents"], members):
            raise ValueError("it has changed since it was saved")
        return {key: _decode(node, members) for key, node in tree.items()}
    except NewerFormatError:
        raise
    except Exception as error:  # damage can raise anything
        raise ValueError(
            f"{path} cannot be opened ({error}). Restore it, or delete it to start afresh."
        ) from None


def _checksum(tree: Any, members: dict[str, bytes]) -> str:
    arrays = (members[name] for name in sorted(members))
    return hashlib.sha256(b"".join([json.dumps(tree).encode(), *arrays])).hexdigest()


def _encode(value: Any, field: str, members: dict[str, bytes]) -> Any:
    """A value as JSON. Its arrays go into `members`, named after the `field` that holds them."""
    kind = type(value)
    if value is None or kind in (bool, int, str) or (kind is float and math.isfinite(value)):
        return value
    if kind is list:
        return [_encode(item, field, members) for item in value]
    if kind is np.ndarray and not value.dtype.hasobject:
        bare = value.view(value.dtype.str) if value.dtype.kind in "mM" else value  # no metadata
        np.save(buffer := io.BytesIO(), bare, allow_pickle=False)
        members[member := f"{len(members)}-{field.strip('_')}.npy"] = buffer.getvalue()
        return {"array": member}
    if name := names.name_of(kind):
        fields = value._asdict() if hasattr(value, "_asdict") else vars(value)
        return {"class": name, "fields": {k: _encode(v, k, members) for k, v in fields.items()}}
    for name, form in FORMS.items():
        if isinstance(value, form.types) and not kind.__module__.startswith("tsnotes."):
            return {name: _encode(list(form.parts(value)), field, members)}
    raise ValueError(f"{field} is a {kind.__name__}, which has no saved form. Use pickle instead.")


def _decode(node: Any, members: dict[str, bytes]) -> Any:
    if isinstance(node, list):
        return [_decode(item, members) for item in node]
    if not isinstance(node, dict):
        return node
    if "array" in node:
        return np.load(io.BytesIO(members[node["array"]]), allow_pickle=False)
    if "class" not in node:
        [(name, parts)] = node.items()
        return FORMS[name].whole(*_decode(parts, members))
    cls = names.class_of(node["class"])
    fields = {key: _decode(value, members) for key, value in node["fields"].items()}
    if issubclass(cls, tuple):
        return cls(**fields)
    vars(made := object.__new__(cls)).update(fields)
    return made
