"""A method packed for speed, since a state file may hold thousands and every run opens them all.

A snapshot has the size of its data in eight bytes, and then that data in Zstandard. The data is the
size of a header, the header, and the arrays. The header is one of `trees` as JSON, in which an
array's place is its dtype, its shape and its offset. The state file's checksum covers all of it.
"""

import json
import math
from typing import Any

import numpy as np
import pyarrow

from tsnotes.saving import trees

_SIZE = 8  # bytes; each array also starts at a multiple of it, so that it is aligned


class _Arrays:
    """Arrays one after another."""

    def __init__(self, data: Any) -> None:
        self.data = data

    def add(self, value: Any, field: str) -> list[Any]:
        """Append an array, and return its place."""
        place = [value.dtype.str, list(value.shape), len(self.data)]
        self.data += _padded(value.tobytes())
        return place

    def find(self, place: list[Any]) -> Any:
        """The array at a place. It shares the memory of the data."""
        dtype, shape, offset = place
        return np.frombuffer(self.data, dtype, math.prod(shape), offset).reshape(shape)


def pack(method: Any) -> bytes:
    """The snapshot of a method."""
    arrays = _Arrays(bytearray())
    header = _padded(json.dumps(trees.encode({"method": method}, arrays)).encode())
    data = len(header).to_bytes(_SIZE, "little") + header + arrays.data
    return len(data).to_bytes(_SIZE, "little") + bytes(pyarrow.compress(data, "zstd", asbytes=True))


def unpack(snapshot: bytes) -> Any:
    """A method that shares nothing with any other."""
    size = int.from_bytes(snapshot[:_SIZE], "little")
    data = memoryview(pyarrow.decompress(memoryview(snapshot)[_SIZE:], size, "zstd")).cast("B")
    start = _SIZE + int.from_bytes(data[:_SIZE], "little")
    return trees.decode(json.loads(bytes(data[_SIZE:start])), _Arrays(data[start:]))["method"]


def _padded(data: bytes) -> bytes:
    return data + b" " * (-len(data) % _SIZE)
