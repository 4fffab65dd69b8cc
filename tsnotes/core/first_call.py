"""Tell a command's user that a kernel is being compiled: once, whichever process gets there."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tqdm import tqdm

_FLAG = "TSNOTES_COMPILING"  # names a file, which the process that speaks creates
_NOTICE = "tsnotes: compiling for this machine, which can take a minute. Later runs start at once."


@contextmanager
def announced() -> Iterator[None]:
    """Inside this block, `announce` speaks, here and in the workers that the block starts."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ[_FLAG] = str(Path(folder, "said"))
        try:
            yield
        finally:
            del os.environ[_FLAG]


def announce() -> None:
    """Say that compiling has begun, if a command is running and has not said so."""
    if _FLAG in os.environ:
        with suppress(OSError):
            Path(os.environ[_FLAG]).touch(exist_ok=False)
            tqdm.write(_NOTICE, sys.stderr)
