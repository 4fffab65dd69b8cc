"""One table of a file, before its layout is known."""

from typing import NamedTuple, Self

import pandas as pd

FIRST_RECORD = 2  # the line of the first record: the titles count as line 1


class Source(NamedTuple):
    """A text, or the cells of a file that stores their types.

    Attributes
    ----------
    name : str
        The name to blame.
    data : bytes
        The text, as UTF-8. It is empty if there are `cells`.
    separator : str, optional
        The text's separator, if that is certain.
    records : bool
        Whether the rows are records under `titles`, so that no header need be sought.
    cells : DataFrame, optional
        Typed cells, indexed by line, in columns numbered from 0. A blank line has no row. A time
        of day is the span since midnight, and a duration is a number of seconds.
    titles : tuple of str
        The names of the records' fields.
    from_1904 : bool
        Whether a workbook counts its days from 1904, and not from 1900.
    """

    name: str
    data: bytes
    separator: str | None = None
    records: bool = False
    cells: pd.DataFrame | None = None
    titles: tuple[str, ...] = ()
    from_1904: bool = False

    @classmethod
    def of_records(cls, name: str, table: pd.DataFrame) -> Self:
        """A table with a row for each record, under its titles."""
        lines = pd.RangeIndex(FIRST_RECORD, FIRST_RECORD + len(table))
        cells = table.set_axis(lines).set_axis(range(table.shape[1]), axis=1)
        return cls(name, b"", records=True, cells=cells, titles=tuple(map(str, table.columns)))
