"""Users' files, read as they were downloaded."""

from tsnotes.reading.problems import ReadError, ReadWarning
from tsnotes.reading.reader import read
from tsnotes.reading.suspects import suspect_rows

__all__ = ["ReadError", "ReadWarning", "read", "suspect_rows"]
