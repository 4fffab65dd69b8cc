"""Tables of thousands of columns, of which all but the first are plain numbers.

Only the first columns go the usual way, one by one. The rest are parsed as one block.
"""

import io
from contextlib import suppress

import numpy as np
import pandas as pd

from tsnotes.reading import cells, names, numerals
from tsnotes.reading.layout import find_layout
from tsnotes.reading.problems import ReadError, held
from tsnotes.reading.sources import Source

_WIDE, _FIRST = 1000, 100  # columns


def split(
    source: Source, separator: str | None, decimal: str | None, missing: frozenset[str]
) -> tuple[Source, pd.DataFrame] | None:
    """The first columns as text, and the others by line; None if the table is not of this kind."""
    last = source.data[-1_000_000:].rstrip().rpartition(b"\n")[2]
    mark = max((separator or ",;\t|").encode(), key=last.count).to_bytes()
    if last.count(mark) < _WIDE or mark == b" ":
        return None
    # Where commas are decimal marks, they are about as many as the separators.
    mark = next((one for one in (b";", b"\t") if not separator and one in last), mark)
    lines = [line.split(mark, _FIRST) for line in source.data.rstrip(b"\r\n").split(b"\n")]
    first = source._replace(data=b"".join(mark.join(line[:_FIRST]) + b"\n" for line in lines))
    with suppress(ReadError, ValueError), held():
        shape = find_layout(source.name, first.data, mark.decode(), missing)
        header, rows = lines[0], lines[1:]
        titles = list(map(names.clean, cells.split(mark.join(header).decode(), mark.decode())))
        simple = shape.skipped == 1 and shape.stamps and shape.names == titles[:_FIRST]
        if not simple or any(len(row) <= _FIRST or b'"' in row[-1] for row in rows):
            return None
        sample = (cell for row in shape.sample for cell in row[1:])
        decimal = decimal or numerals.evident_mark(sample) or ("." if mark == b"," else None)
        if decimal is None or any(row[-1].count(mark) != len(titles) - _FIRST - 1 for row in rows):
            return None
        block = pd.read_csv(
            io.BytesIO(b"\n".join(row[-1] for row in rows)),
            sep=mark.decode(),
            header=None,
            dtype=float,
            decimal=decimal,
            na_values=list(missing),
            keep_default_na=False,
            low_memory=False,
        )
        rest = pd.DataFrame(np.asarray(block), range(2, len(rows) + 2), titles[_FIRST:])
        return first._replace(separator=mark.decode()), rest
    return None
