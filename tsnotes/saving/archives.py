"""The zip of formats 3 and 4.

``contents.json`` has the ``format``, the ``contents`` as one of `trees`, and a ``checksum``. Each
array is a member in NumPy's format. A state file also has a member for each of its `snapshots`.
"""

import hashlib
import io
import json
import re
import zipfile
from typing import Any

import numpy as np

from tsnotes.core.base import FORMAT_VERSION, NewerFormatError
from tsnotes.saving import trees
from tsnotes.saving.errors import DamageError, parsing

_CONTENTS = "contents.json"
_FASTEST = 1  # of zlib's levels
_LONGEST_NAME = 40  # of a member, as taken from its field
_SNAPSHOT = ".snapshot"


class _Members(dict[str, bytes]):
    """The files in the zip, by name."""

    def add(self, value: Any, field: str) -> str:
        """Keep an array or a snapshot, under a name made from its `field`."""
        title = re.sub(r"\W", "", field, flags=re.ASCII).strip("_")[:_LONGEST_NAME]
        if isinstance(value, bytes):
            self[member := f"{len(self)}-{title}{_SNAPSHOT}"] = value
            return member
        buffer = io.BytesIO()
        np.save(buffer, value, allow_pickle=False)
        self[member := f"{len(self)}-{title}.npy"] = buffer.getvalue()
        return member

    def find(self, member: str) -> Any:
        """What `add` was given."""
        if member.endswith(_SNAPSHOT):
            return self[member]
        return np.lib.format.read_array(io.BytesIO(self[member]), allow_pickle=False)


def is_archive(data: bytes) -> bool:
    """Whether a file's bytes begin as a zip does."""
    return data.startswith(b"PK")


def pack(contents: dict[str, Any]) -> bytes:
    """The zip of these named values."""
    members = _Members()
    tree = trees.encode(contents, members)
    document = {"format": FORMAT_VERSION, "checksum": checksum(tree, members), "contents": tree}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in {_CONTENTS: json.dumps(document).encode(), **members}.items():
            method = zipfile.ZIP_STORED if name.endswith(_SNAPSHOT) else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(name), data, method, _FASTEST)
    return buffer.getvalue()


def unpack(data: bytes, title: str) -> dict[str, Any]:
    """The named values in a zip, which a refusal calls by its `title`."""
    with parsing():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = _Members({name: archive.read(name) for name in archive.namelist()})
        document = json.loads(members.pop(_CONTENTS))
        version = int(document["format"])
    NewerFormatError.check(title, version)
    if document.get("checksum") != checksum(document.get("contents"), members):
        raise DamageError("it has changed since it was saved")
    return trees.decode(document["contents"], members)


def checksum(tree: Any, members: dict[str, bytes]) -> str:
    """The SHA-256 of the contents and their arrays."""
    digest = hashlib.sha256(json.dumps(tree).encode())
    for name in sorted(members):
        digest.update(members[name])
    return digest.hexdigest()
