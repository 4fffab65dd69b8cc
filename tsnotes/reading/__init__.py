"""Users' files, read as they were downloaded.

A file passes four stages. `sources` unpacks it into text. `layout` finds the table there. `body`
turns its cells into times and floats. `assembly` makes those a panel, which is spread and
then `joins` the other files' in one table, with one row a time.
"""

from tsnotes.reading.problems import ReadError, ReadWarning
from tsnotes.reading.reader import read
from tsnotes.reading.suspects import suspect_rows

__all__ = ["ReadError", "ReadWarning", "read", "suspect_rows"]
