"""Pickles of any format, and the state files of format 2, which were pickles too.

Unless it is trusted, a pickle calls nothing. It is read into inert notes of what it would call, and
the values are then built from those notes by the checked functions of `containers`.
"""

import copyreg
import io
import pickle
import re
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, Self

from tsnotes.core import base
from tsnotes.core.stored import assemble, public_class
from tsnotes.saving import containers
from tsnotes.saving.errors import UntrustedError, parsing
from tsnotes.saving.migrations import methods, parts

_STATE_FILE = re.compile(rb"tsnotes (\w+) state\n")
_BLANK = "tsnotes.core.base.blank"


def is_pickle(data: bytes) -> bool:
    """Whether a file's bytes begin as a pickle or a pickled state file does."""
    return data.startswith(pickle.PROTO) or bool(_STATE_FILE.match(data))


def read(data: bytes, trust: bool) -> dict[str, Any]:
    """The named values in a pickle, with each method brought to the present format."""
    header = _STATE_FILE.match(data)
    stream = io.BytesIO(data[header.end() :] if header else data)
    token = base.migration.set(methods.upgrade)
    try:
        value = _read_trusted(stream) if trust else _read_safely(stream)
    finally:
        base.migration.reset(token)
    if header:
        return {"command": header[1].decode(), **value["attributes"]}
    return {"method": value}


def _our_class(name: str) -> type | None:
    """What stands today for a class of any release, which a pickle calls ``module.Class``."""
    if name in parts.IN_PICKLES:
        return parts.IN_PICKLES[name]
    words = name.split(".")
    return public_class(f"{words[1]}.{words[-1]}") if words[0] == "tsnotes" else None


def _read_trusted(stream: io.BytesIO) -> Any:
    """Read what ``pickle.dump`` or ``joblib.dump`` wrote, knowing the names that have gone.

    ``joblib.load`` takes no reader of ours, so its two steps are called here.
    """
    from joblib.numpy_pickle import NumpyUnpickler, _validate_fileobject_and_memmap

    class Trusting(NumpyUnpickler):
        def find_class(self, module: str, name: str) -> Any:
            full = f"{module}.{name}"
            if full == "copy_reg._reconstructor":
                return _reconstruct
            return _our_class(full) or containers.PYTZ.get(full) or super().find_class(module, name)

    with _validate_fileobject_and_memmap(stream, "") as (unpacked, _):
        return Trusting("", unpacked, ensure_native_byte_order=True).load()


def _reconstruct(cls: type, parent: Any, values: Any) -> Any:
    """How protocols 0 and 1 make an object. A part that was a named tuple is now its record."""
    if issubclass(cls, parts.Record):
        return cls(*(values or ()))
    return copyreg._reconstructor(cls, parent, values)  # type: ignore[attr-defined]


class _Note:
    """A call that a pickle asks for. Each name has a subclass, and each call is an instance."""

    name: ClassVar[str]
    arguments: tuple[Any, ...]
    state: Any = None

    def __new__(cls, *arguments: Any) -> Self:
        note = super().__new__(cls)
        note.arguments = arguments
        return note

    def __setstate__(self, state: Any) -> None:
        self.state = state

    def __call__(self, *arguments: Any) -> "_Note":
        """A call of a class's method, which a pickle first asks ``getattr`` for."""
        owner, method = self.arguments
        return _notes_of(f"{owner.name}.{method}")(*arguments)


def _notes_of(name: str) -> type[_Note]:
    if not name.startswith("tsnotes.") and containers.builder(name) is None:
        raise UntrustedError(name)
    return type("Note", (_Note,), {"name": name})


class _Noting(pickle.Unpickler):
    """A reader that imports nothing and calls nothing."""

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("collections", "defaultdict"):
            return lambda *_: {}
        return _notes_of(f"{module}.{name}")


def _read_safely(stream: io.BytesIO) -> Any:
    with parsing():
        notes = _Noting(stream).load()
    return _build(notes, {})


def _build(item: Any, built: dict[int, tuple[Any, Any]]) -> Any:
    """The value that something in a pickle stands for. What is shared is `built` only once."""
    if isinstance(item, type) and issubclass(item, _Note):
        if item.name not in containers.CONSTANTS:
            raise UntrustedError(item.name)
        return containers.CONSTANTS[item.name]
    if not isinstance(item, _Note | dict | list | tuple | set | frozenset):
        return item
    if id(item) not in built:  # the item is kept too, so that its id is never used again
        built[id(item)] = item, _build_anew(item, partial(_build, built=built))
    return built[id(item)][1]


def _build_anew(item: Any, build: Callable[[Any], Any]) -> Any:
    if isinstance(item, dict):
        return {build(key): build(value) for key, value in item.items()}
    if not isinstance(item, _Note):
        return type(item)(map(build, item))
    builder = containers.builder(item.name)
    if builder is None:
        return _build_ours(item.name, build(item.arguments), build(item.state))
    arguments = [each.name if _is_class(each) else build(each) for each in item.arguments]
    if item.state is None:
        return builder(*arguments)
    return builder(*arguments, state=build(_without_cache(item.state)))


def _is_class(item: Any) -> bool:
    return isinstance(item, type) and vars(item)["name"] not in containers.CONSTANTS


def _build_ours(name: str, arguments: tuple[Any, ...], state: Any) -> Any:
    """A method, another public class, or the record of an earlier format's part."""
    value: Any
    if name == _BLANK:
        value = base.blank(*arguments)
    elif (cls := _our_class(name)) is None:
        raise UntrustedError(name)
    elif issubclass(cls, tuple | parts.Record):
        value = cls(*arguments)
    elif issubclass(cls, base.Stored):
        value = object.__new__(cls)
    else:
        return assemble(cls, state)
    if state is not None:
        value.__setstate__(state)
    return value


def _without_cache(state: Any) -> Any:
    """The state of a pandas object, less the properties that it happened to have worked out."""
    if isinstance(state, tuple):
        return tuple(map(_without_cache, state))
    if isinstance(state, dict):
        return {key: value for key, value in state.items() if key != "_cache"}
    return state
