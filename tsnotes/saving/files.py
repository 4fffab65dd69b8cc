"""Write a method to a file, and read it back."""

import os
from pathlib import Path
from typing import Any

from tsnotes.core.base import NewerFormatError
from tsnotes.core.files import replace_files
from tsnotes.saving import archives, pickles
from tsnotes.saving.errors import DamageError, UntrustedError
from tsnotes.saving.migrations import jobs

_TRUST = "If you trust it, open it with tsnotes.load(path, trust=True)."


def save(method: Any, path: str | os.PathLike[str]) -> None:
    """Save a method, with all that it has learned, as a zip of JSON and NumPy arrays.

    Every later tsnotes opens it, under any version of pandas. A file at `path` is replaced in one
    step, and keeps its permissions. `method` may also be a dict of methods.
    """
    methods = method.values() if isinstance(method, dict) else [method]
    if not all(hasattr(each, "get_params") for each in methods):
        raise ValueError(f"method is a {type(method).__name__}. Call save(method, path).")
    write({"method": method}, Path(path))


def write(contents: dict[str, Any], path: Path) -> None:
    """Replace the file by these named values, or else leave it as it was."""
    replace_files({path: archives.pack(contents)})


def read(path: Path, *, trust: bool = False) -> dict[str, Any]:
    """The named values in a file of any format, as the present format would have them."""
    try:
        return _contents(path, path.expanduser().read_bytes(), trust)
    except MemoryError:
        raise MemoryError(
            f"There is too little memory to open {path}. Keep the file, and try again with more."
        ) from None


def _contents(path: Path, data: bytes, trust: bool) -> dict[str, Any]:
    is_archive = archives.is_archive(data)
    if not (is_archive or trust or pickles.is_pickle(data)):
        raise ValueError(f"{path} was not saved by tsnotes, and will not be replaced or opened.")
    try:
        contents = archives.unpack(data, str(path)) if is_archive else pickles.read(data, trust)
        return jobs.upgrade(contents)
    except (MemoryError, NewerFormatError):
        raise
    except DamageError as error:
        raise ValueError(
            f"{path} cannot be opened ({error}). Restore it, or delete it to start afresh."
        ) from None
    except UntrustedError as error:
        raise ValueError(f"{path} is a pickle that would call {error}. {_TRUST}") from None
    except Exception as error:  # such as a library that is missing: the file may well be sound
        hint = "" if is_archive or trust else f" {_TRUST}"
        raise ValueError(f"{path} cannot be opened ({error}).{hint}") from error
