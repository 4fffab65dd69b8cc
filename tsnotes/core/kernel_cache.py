"""Where compiled kernels are kept between runs.

numba's own cache watches only a kernel's file, though its helpers and constants are compiled in
from others. It also fails where nothing can be written, and ignores a read-only cache.
"""

import hashlib
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from platformdirs import user_cache_path

from tsnotes.core import first_call

_PACKAGE = Path(__file__).parents[1]
_UNREACHED = "_book", "commands", "datasets", "reading", "studies"  # by any other file's kernel


def _folders() -> list[Path]:
    """The places to look, named after the sources so that no other version's code is found."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        text = path.read_bytes()
        if path.relative_to(_PACKAGE).parts[0] not in _UNREACHED or b"@kernel" in text:
            digest.update(text)
    name = f"kernels-{digest.hexdigest()[:16]}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, name)]
    return [_PACKAGE / "__pycache__" / name, user_cache_path("tsnotes", appauthor=False) / name]


_FOLDERS = _folders()


@cache
def writable_folder() -> Path | None:
    """The first place that takes files. Inside the package, it replaces those of older sources."""
    for folder in _FOLDERS:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
            if folder.is_relative_to(_PACKAGE):
                for stale in set(folder.parent.glob("kernels-*")) - {folder}:
                    shutil.rmtree(stale, ignore_errors=True)
            return folder
    return None


class KernelCache(NullCache):
    """One kernel's compiled forms. A file that cannot be read or written only costs time."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}.{sys.implementation.cache_tag}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The kernel for these types and this processor, or None if it must be compiled."""
        context.refresh()
        for folder in _FOLDERS:
            with suppress(Exception):  # a damaged file can raise anything
                if found := self._file(folder).load((signature, context.codegen().magic_tuple())):
                    return CompileResult._rebuild(context, *found)
        first_call.announce(kept=writable_folder() is not None)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Keep a kernel, unless it holds addresses that are good in this process alone."""
        if (folder := writable_folder()) and not result.library.has_dynamic_globals:
            with suppress(Exception):
                self._file(folder).save((signature, result.codegen.magic_tuple()), result._reduce())

    def _file(self, folder: Path) -> Any:
        return IndexDataCacheFile(str(folder), self._name, folder.name)
