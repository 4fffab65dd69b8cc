"""One table of a file, before its layout is known."""

from typing import NamedTuple


class Source(NamedTuple):
    """The name to blame, and the text as UTF-8, and its separator if that is certain."""

    name: str
    data: bytes
    separator: str | None = None
    records: bool = False  # the text was made from records: a header, and then a line for each
