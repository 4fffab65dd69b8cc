"""What the reader says when a file is wrong, or could be read two ways."""

import shlex
import warnings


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


def warn(text: str) -> None:
    """Give a `ReadWarning`."""
    warnings.warn(text, ReadWarning, stacklevel=2)


def rows(count: int) -> str:
    """A count of rows, in words."""
    return f"{count:,} row{'s' * bool(count != 1)}"
