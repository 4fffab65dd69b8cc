"""Tell the user that kernels are being compiled: once, whichever process gets there."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from tqdm import tqdm

#: This variable names a file, which the process that speaks creates.
FLAG = "TSNOTES_COMPILING"
_KEPT = "tsnotes: compiling for this machine, which can take a minute. Later runs start at once."
_NOT_KEPT = (
    "tsnotes: no folder can be written, so each run compiles afresh. To keep a cache, set "
    "NUMBA_CACHE_DIR to a writable folder, or run 'tsnotes compile' while installing."
)
_said = False


@contextmanager
def announced() -> Iterator[None]:
    """Inside this block, `announce` speaks for a command, and for the workers that it starts."""
    with ExitStack() as stack:
        with suppress(OSError):  # a container may have no temporary folder either
            os.environ[FLAG] = str(Path(stack.enter_context(TemporaryDirectory()), "said"))
            stack.callback(os.environ.pop, FLAG)
        yield


def announce(kept: bool) -> None:
    """Say that compiling has begun: in a command, or wherever the result cannot be `kept`."""
    global _said
    if FLAG in os.environ:
        with suppress(OSError):
            Path(os.environ[FLAG]).touch(exist_ok=False)
            tqdm.write(_KEPT if kept else _NOT_KEPT, sys.stderr)
    elif not kept and not _said:
        _said = True
        tqdm.write(_NOT_KEPT, sys.stderr)
