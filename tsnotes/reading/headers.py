"""The names of the columns, from the rows above the data."""

import re

from tsnotes.reading.names import BARS, DATE_WORDS, TIME_WORDS, clean, key

_WHEN_WORDS = DATE_WORDS | TIME_WORDS


def names_a_date(row: list[str]) -> bool:
    """Whether a row has the word for a date or a time as one of several cells."""
    return sum(map(bool, row)) > 1 and any(key(cell) in _WHEN_WORDS for cell in row)


def find_names(above: list[list[str]], width: int) -> list[str]:
    """The names: the fullest of the last rows, and a second row where the first repeats itself.

    Parameters
    ----------
    above : list of list of str
        The rows before the data.
    width : int
        The number of columns that hold something.

    Returns
    -------
    list of str
        As many as the header has, which may be fewer than `width`; none if there is no header.
    """
    filled = [i for i, row in enumerate(above) if any(row)][-4:]
    full = [i for i in filled if _is_full(above[i], width)]
    if not full:
        return []

    def merit(i: int) -> tuple[bool, bool, float]:
        row = above[i]
        near = all(map(any, above[i : full[-1]]))  # not in an earlier block
        return near, names_a_date(row), len({*row[:width]} - {""}) if width > 1 else i

    main = max(full, key=merit)
    names = [clean(cell) for cell in above[main]]
    if len(names) >= width and not any(key(cell) in DATE_WORDS for cell in names):
        lower = (above[i][0] for i in filled[-2:] if key(above[i][0]) in DATE_WORDS)
        names[0] = next(lower, names[0])  # a lower row may name the dates alone
    for i in sorted(filled, key=lambda i: abs(i - main))[1:]:
        repeats = len({*names} - {""}) < sum(map(bool, names))
        if repeats and len({*above[i]} - {""}) > 1:
            groups = [clean(cell) for cell in above[i]] + [""] * len(names)
            for place in range(1, len(groups)):  # a merged cell fills only its first column
                groups[place] = groups[place] or groups[place - 1]
            names = [_joined(a, b) for a, b in zip(names, groups, strict=False)]
    return names


def _is_full(row: list[str], width: int) -> bool:
    if len(row) == 1 < width and re.search(r"[:`#]|\d{4}", row[0]):  # a title
        return False
    return names_a_date(row) or (len(row) >= width - 1 and 2 * sum(map(bool, row)) >= width)


def _joined(name: str, group: str) -> str:
    """Two levels as one name. A bar's price comes last, as in "AAPL close"."""
    if key(name) in _WHEN_WORDS:
        return name
    if name.lower() in (*BARS, "adj close"):
        name, group = group, name
    return f"{name} {group.lower() if group.lower() in BARS else group}".strip()
