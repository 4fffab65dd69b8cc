"""Whether an input is a number or a category."""

import re

import pandas as pd

_NUMERIC = 0.9  # the share of an input's cells that are numbers, above which the rest are faults
_MOST_CODES = 10
_MISSING = re.compile(r"(?i)\W*(n/?a|nan|null)?\W*")


def holds_categories(column: pd.Series) -> bool:
    """Whether an input is of pandas' categories, of text, or of codes such as 0 and a."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return True
    if column.dtype.kind in "fiub":
        return False
    numbers = pd.to_numeric(column, errors="coerce")
    return bool(numbers.count() <= _NUMERIC * column.count()) or mixes_codes(column)


def mixes_codes(column: pd.Series) -> bool:
    """Whether a column holds words and a few whole numbers, which then are only names too.

    Examples
    --------
    >>> mixes_codes(pd.Series(["0", "0", "a"])), mixes_codes(pd.Series(["0", "1", "n/a"]))
    (True, False)
    """
    cells = {str(cell) for cell in column.dropna().unique()}
    numbers = {cell for cell in cells if re.search(r"\d", cell)}
    has_words = not all(map(_MISSING.fullmatch, cells - numbers))
    are_codes = all(re.fullmatch(r"\d+(\.0)?", cell) for cell in numbers)
    return has_words and are_codes and 0 < len(numbers) <= _MOST_CODES
