"""What the reader says when a file is wrong, or could be read two ways."""

import re
import shlex
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tsnotes.core.display import counted

_HELD: ContextVar[list[tuple[str, str]] | None] = ContextVar("held", default=None)


class ReadError(ValueError):
    """A file cannot be read without guessing. The message names the line and the way out."""


class ReadWarning(UserWarning):
    """Something in a file was left out."""


def option(name: str, *values: str) -> str:
    """How to pass an option, in Python and on the command line.

    Examples
    --------
    >>> option("dates", "dmy", "mdy")
    "dates='dmy' or 'mdy' (--dates dmy)"
    """
    return f"{name}={' or '.join(map(repr, values))} (--{name} {shlex.quote(values[0])})"


def warn(text: str, kind: str | None = None) -> None:
    """Give a `ReadWarning`. Inside `gathered`, those of one `kind` are given as one."""
    if (found := _HELD.get()) is None:
        warnings.warn(text, ReadWarning, stacklevel=2)
    else:
        found.append((kind or text, text))


@contextmanager
def held() -> Iterator[list[tuple[str, str]]]:
    """Keep the warnings back, in a list of their kinds and texts."""
    found: list[tuple[str, str]] = []
    token = _HELD.set(found)
    try:
        yield found
    finally:
        _HELD.reset(token)


@contextmanager
def gathered() -> Iterator[None]:
    """Give the first warning of each kind, with a count of the others."""
    try:
        with held() as found:
            yield
    finally:
        for kind in dict(found):
            first, *others = (text for its, text in found if its == kind)
            warn(f"{first} More cases like it: {len(others):,}." if others else first, kind)


@contextmanager
def renumbered(place: Callable[[int], str]) -> Iterator[None]:
    """In errors and warnings, say where each line of a made-up text really is."""

    def true(text: object) -> str:
        return re.sub(r"\bline (\d+)", lambda found: place(int(found[1])), str(text))

    try:
        with held() as found:
            yield
    except ReadError as error:
        raise ReadError(true(error)) from None
    for kind, text in found:
        warn(true(text), kind)


def rows(count: int) -> str:
    """A count of rows, in words."""
    return counted(count, "row")
