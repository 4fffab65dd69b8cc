"""Tables that give a date or a key only on the first row of its group, as merged cells do."""

import pandas as pd

from tsnotes.core.clock.spellings import is_date
from tsnotes.reading import cells, numerals


def depth(rows: list[list[str]]) -> int:
    """How many leading columns are written so.

    The next column must tell a group's rows apart, as a key or an hour does. A quantity does not,
    so the subtotals between dated rows are no group.
    """
    top = _top(rows)
    body = [row for row in rows[top:] if len(row) == len(rows[top]) and any(row)]
    for place, column in enumerate(zip(*body, strict=True)):
        written = [cell for cell in column if cell]
        if len(written) <= 0.7 * len(column) and column[0] and not numerals.is_number(column[0]):
            continue
        labels = all(cell.isdigit() or not numerals.is_number(cell) for cell in written)
        inside = place + 1 < len(body[0]) and len(written) > 0.9 * len(column)
        recurs = not column[0].isdigit() or 2 * len({*written}) <= len(written)
        return place if labels and inside and recurs else 0
    return 0


def filled_rows(rows: list[list[str]], count: int) -> list[list[str]]:
    """The first rows of a table, with so many leading columns filled down."""
    out, above = rows[: _top(rows)], [""] * count
    for row in rows[len(out) :]:
        if count and len(row) > count and row[count]:
            above = [cell or last for cell, last in zip(row, above, strict=False)]
            row = above + row[count:]
        out.append(row)
    return out


def filled(frame: pd.DataFrame, count: int) -> pd.DataFrame:
    """The same for all of a table's cells."""
    for place in range(count):
        frame[place] = frame[place].mask(frame[count].notna(), frame[place].ffill())
    return frame


def _top(rows: list[list[str]]) -> int:
    """The first row that has a date near its start, and another value."""
    dated = (i for i, row in enumerate(rows) if any(map(is_date, row[:5])))
    return next((i for i in dated if sum(map(cells.is_value, rows[i][:20])) > 1), len(rows))
