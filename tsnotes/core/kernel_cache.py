"""Where compiled kernels are kept between runs.

numba's own locators watch only a kernel's file, though its helpers and constants are compiled in
from others. They also fail where nothing can be written, and ignore a read-only cache. So kernels
have a `Locator` of their own, which numba's setting names only while one of them is declared.
"""

import gc
import hashlib
import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, Self

import numba
from numba.core import event
from numba.core.caching import InTreeCacheLocator
from numba.core.errors import NumbaError
from numba.extending import is_jitted
from platformdirs import user_cache_path

from tsnotes.core import first_call

_PACKAGE = Path(__file__).parents[1]
#: No other file's kernel calls anything in these.
_UNREACHED = "_book", "commands", "datasets", "jobs", "reading", "reports", "studies"


def _folders() -> list[Path]:
    """The places to look, named after the sources so that no other version's code is found."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        text = path.read_bytes()
        if path.relative_to(_PACKAGE).parts[0] not in _UNREACHED or b"core.compiled" in text:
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
            folder.parent.mkdir(parents=True, exist_ok=True)
            _start_from_a_copy(folder)
            folder.mkdir(exist_ok=True)
            TemporaryFile(dir=folder).close()
            if folder.is_relative_to(_PACKAGE):
                for stale in set(folder.parent.glob("kernels-*")) - {folder}:
                    shutil.rmtree(stale, ignore_errors=True)
            return folder
    return None


def _start_from_a_copy(folder: Path) -> None:
    """Give a new folder what the first, read-only one holds. numba looks in one folder only."""
    if folder.exists() or not _is_readable(_FOLDERS[0]):
        return
    with suppress(OSError), TemporaryDirectory(dir=folder.parent) as staging:
        for path in _FOLDERS[0].iterdir():
            shutil.copyfile(path, Path(staging, path.name))
        Path(staging).rename(folder)  # at once, as another process may be reading


def _is_readable(folder: Path) -> bool:
    return os.access(folder, os.R_OK | os.X_OK)


@cache
def _folder() -> Path | None:
    """The place in use: one that can be written, or else one that can be read."""
    return writable_folder() or next(filter(_is_readable, _FOLDERS), None)


class Locator(InTreeCacheLocator):
    """Tells numba where a kernel's files are."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        super().__init__(function, source)
        self._module = function.__module__

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> Self:
        """The locator of any kernel, whether or not its folder can be written."""
        return cls(function, source)

    def get_cache_path(self) -> str:
        """The folder that all kernels share."""
        return str(_folder())

    def get_source_stamp(self) -> str:
        """The digest of all the sources."""
        return _FOLDERS[0].name

    def get_disambiguator(self) -> str:
        """What tells apart two kernels of one name."""
        return self._module


class _Notice(event.Listener):
    """Tells the user when a kernel was not in the cache."""

    def on_start(self, _: event.Event) -> None:
        first_call.announce(kept=writable_folder() is not None)

    def on_end(self, _: event.Event) -> None:
        pass


def cached(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    """``numba.njit`` with these options, and with the cache if there is any place for one."""
    usual_locators = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{Locator.__name__}"
    try:
        kernel = numba.njit(cache=_folder() is not None, **options)(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual_locators
    if is_jitted(kernel):  # it is not under NUMBA_DISABLE_JIT
        kernel.compile = partial(_compile, kernel.compile, function)
    return kernel


def _compile(load_or_compile: Callable[[Any], Any], function: Any, signature: Any) -> Any:
    """Compile with a notice. A file that is damaged, or cannot be written, only costs time."""
    with event.install_listener("numba:compile", _Notice()), _no_garbage_collection():
        try:
            return load_or_compile(signature)
        except NumbaError:
            raise
        except Exception:  # a damaged file can raise anything
            _discard(function)
        with suppress(OSError):  # numba saves last, so a kernel that is not saved is still compiled
            load_or_compile(signature)
        return load_or_compile(signature)


# CPython maps memory whenever a call crosses the end of a chunk of its stack, and unmaps it on the
# return. The deeply recursive compiler can lose seconds so. A frame just over a power of two gets a
# chunk of twice that size, and the rest of that chunk holds all the compiler's calls.
_compile.__code__ = _compile.__code__.replace(co_stacksize=2**15)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The compiler makes so many objects that searching them takes a fifth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _discard(function: Callable[..., Any]) -> None:
    """Delete a kernel's files."""
    if folder := writable_folder():
        for path in folder.glob(f"*.{function.__name__}-{function.__module__}.*"):
            with suppress(OSError):
                path.unlink()
