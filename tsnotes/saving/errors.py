"""Why a file is refused. Only damage is a reason to delete one."""

from collections.abc import Iterator
from contextlib import contextmanager

_ZLIB_OUT_OF_MEMORY = "Error -4 "


class DamageError(ValueError):
    """The bytes are not those that were written."""


class UntrustedError(ValueError):
    """A pickle names something that methods are not made of. The message is that name."""


@contextmanager
def parsing() -> Iterator[None]:
    """Take an error for damage, in a block that only parses bytes, and builds nothing from them."""
    try:
        yield
    except (MemoryError, UntrustedError):
        raise
    except Exception as error:  # damage can raise anything
        if str(error).startswith(_ZLIB_OUT_OF_MEMORY):
            raise MemoryError from error
        raise DamageError(str(error)) from error
