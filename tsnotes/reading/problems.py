"""What the reader says when a file is wrong, or could be read two ways."""

import re
import shlex
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self

from tsnotes.core.display import counted

_HELD: ContextVar[list[tuple[str, str]] | None] = ContextVar("held", default=None)
_QUOTED = re.compile(r"""(?<![\w\\])(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")""")
_LONGEST_QUOTE, _LONGEST_MESSAGE = 100, 1000  # characters


class ReadError(ValueError):
    """A file cannot be read without guessing. The message names the line and the way out."""

    #: The number of the line that is at fault, if it is one line of a text.
    line: int | None = None

    def __init__(self, message: str) -> None:
        super().__init__(_shortened(message))

    @classmethod
    def at(cls, name: str, line: int, problem: str) -> Self:
        """The error for a `problem` in one line of the file of that `name`."""
        error = cls(f"{name}, line {line}: {problem}")
        error.line = int(line)
        return error

    def reworded(self, message: str, line: int | None) -> Self:
        """An error of the same class, with another message and line."""
        error = type(self)(message)
        error.line = line
        return error


class AmbiguityError(ReadError):
    """A sound line can be read in two ways, and an option must say which."""


class DateOrderError(AmbiguityError):
    """The dates do not show whether the day or the month comes first."""


class MixedOffsetsError(ReadError):
    """Some times have an offset from UTC, and others have none."""


class RepeatedTimeError(ReadError):
    """A time comes with different values, and no change of the clocks explains that."""


class ServerError(ReadError):
    """The file is a server's report that a query failed, perhaps after some of the data."""

    @classmethod
    def saying(cls, name: str, message: str) -> Self:
        """The error for the server's own `message`."""
        return cls(f"{name} has an error from the server: {message.rstrip('.')}. Query it again.")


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
    text = _shortened(text)
    if (pending := _HELD.get()) is None:
        warnings.warn(text, ReadWarning, stacklevel=2)
    else:
        pending.append((kind or text, text))


def _shortened(message: str) -> str:
    """Cut each long quoted cell, and then the whole, whose ends give the place and the way out."""
    message = _QUOTED.sub(lambda quote: _without_middle(quote[0], _LONGEST_QUOTE), message)
    return _without_middle(message, _LONGEST_MESSAGE)


def _without_middle(text: str, longest: int) -> str:
    end = longest // 3
    return text if len(text) <= longest else f"{text[:end]}...{text[-end:]}"


@contextmanager
def held() -> Iterator[list[tuple[str, str]]]:
    """Keep the warnings back, in a list of their kinds and texts."""
    pending: list[tuple[str, str]] = []
    token = _HELD.set(pending)
    try:
        yield pending
    finally:
        _HELD.reset(token)


@contextmanager
def gathered() -> Iterator[None]:
    """Give the first warning of each kind, with a count of the others."""
    try:
        with held() as pending:
            yield
    finally:
        for kind in dict(pending):
            first, *others = (text for its, text in pending if its == kind)
            warn(f"{first} More cases like it: {len(others):,}." if others else first, kind)


@contextmanager
def renumbered(place: Callable[[int], int], noun: str = "line") -> Iterator[None]:
    """In errors and warnings, say which line, or other `noun`, each line of a made-up text is."""

    def true(text: object) -> str:
        return re.sub(r"\bline (\d+)", lambda match: f"{noun} {place(int(match[1]))}", str(text))

    try:
        with held() as pending:
            yield
    except ReadError as error:
        line = place(error.line) if error.line is not None and noun == "line" else None
        raise error.reworded(true(error), line) from None
    for kind, text in pending:
        warn(true(text), kind)


def rows(count: int) -> str:
    """A count of rows, in words."""
    return counted(count, "row")
