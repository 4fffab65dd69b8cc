"""The bytes of a pipe, in batches: all that has arrived by the time that its writer pauses."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from io import BufferedIOBase
from queue import Empty, Queue
from threading import Thread

# A batch ends at this size, after these idle seconds, or after these seconds in all.
_BYTES, _PAUSE, _LONGEST = 1 << 23, 0.01, 0.25
_PIECE = 1 << 16


def of(stream: BufferedIOBase) -> Iterator[tuple[bytes, bool]]:
    """Each batch, and whether it is the last."""
    try:
        handle = stream.fileno()
    except (OSError, ValueError):  # not a real file, so it cannot be asked whether it has more
        while piece := stream.read1(_BYTES):
            yield piece, False
        yield b"", True
        return
    # Windows cannot select on a pipe, so a thread waits on it.
    arrived: Queue[bytes | OSError] = Queue(_BYTES // _PIECE)
    Thread(target=_pump, args=(handle, arrived), daemon=True).start()
    ended = False
    while not ended:
        parts, size, deadline = list[bytes](), 0, time.monotonic() + _LONGEST
        with suppress(Empty):
            while not ended and size < _BYTES and time.monotonic() < deadline:
                if isinstance(part := arrived.get(timeout=_PAUSE if parts else _LONGEST), OSError):
                    raise part
                deadline = deadline if parts else time.monotonic() + _LONGEST
                parts.append(part)
                size, ended = size + len(part), not part
        if parts:
            yield b"".join(parts), ended


def _pump(handle: int, arrived: Queue[bytes | OSError]) -> None:
    try:
        while piece := os.read(handle, _PIECE):
            arrived.put(piece)
        arrived.put(b"")
    except OSError as error:
        arrived.put(error)
