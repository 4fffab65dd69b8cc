"""`read`: a file as it was downloaded, in; a table of floats, out."""

import os
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from tsnotes.core import checks
from tsnotes.reading import assembly, numerals, sources
from tsnotes.reading.body import Dialect, read_body
from tsnotes.reading.problems import ReadError

File: TypeAlias = str | os.PathLike[str]


class Options(NamedTuple):
    """The options of `read`, sorted by the stage that needs them."""

    hints: sources.Hints
    dialect: Dialect
    duplicates: str | None
    join: str | None

    @classmethod
    def checked(
        cls,
        dates: str | None = None,
        decimal: str | None = None,
        separator: str | None = None,
        encoding: str | None = None,
        missing: str | Iterable[str] = (),
        duplicates: str | None = None,
        join: str | None = None,
        sheet: str | None = None,
    ) -> "Options":
        """From the keywords of `read`."""
        if separator is not None and (
            len(separator) != 1 or not separator.isascii() or separator in '"\r\n'
        ):
            raise ReadError(f"separator must be one plain character, not {separator!r}.")
        marks = [missing] if isinstance(missing, str | int | float) else missing
        dialect = Dialect(
            separator,
            checks.choice("decimal", decimal, (None, ".", ",")),
            checks.choice("dates", dates, (None, "dmy", "mdy", "ymd")),
            numerals.MISSING | set(map(str, marks)),
        )
        return cls(
            sources.Hints(encoding, sheet, decimal),
            dialect,
            checks.choice("duplicates", duplicates, (None, *assembly.DUPLICATES, assembly.RARE)),
            checks.choice("join", join, (None, "rows", "columns")),
        )

    def table(self, texts: Iterable[sources.Source]) -> pd.DataFrame:
        """These texts as one table."""
        parts = [assembly.to_part(read_body(one, self.dialect), self.duplicates) for one in texts]
        return assembly.combine(parts, self.join, self.duplicates)


def read(
    path: File | Iterable[File],
    *more: File,
    dates: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    missing: str | Iterable[str] = (),
    duplicates: str | None = None,
    join: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read time series from text files, spreadsheets, or gzip or zip archives of them.

    The layout is worked out from the file, so the options are needed only when an error asks for
    one. A file may hold 2 GB once it is unpacked.

    Parameters
    ----------
    path, *more : path, or list of paths
        Files that continue one series are joined end to end, and others side by side.
    dates : {"dmy", "mdy", "ymd"}, optional
        The order of a date such as 01/02/03.
    decimal : {".", ","}, optional
        The decimal mark.
    separator : str, optional
        The character between cells. A space stands for any run of spaces.
    encoding : str, optional
        Such as "cp1250".
    missing : str, or list of str
        More marks for a missing value, such as "-999".
    duplicates : {"first", "last", "mean", "rare"}, optional
        What to keep when one time has different values. First and last are in the file's order.
        "rare" takes the mean, but only if at most one row in twenty repeats a time.
    join : {"rows", "columns"}, optional
        Force files end to end, or side by side.
    sheet : str, optional
        Of a spreadsheet. The default is the longest.

    Returns
    -------
    DataFrame
        Floats, oldest first, with NaN for missing values and no infinities. The index holds the
        times (in UTC if they had offsets), or counts the rows if there are none. Price bars get the
        columns open, high, low, close and volume. A percentage stays in percent.

    Raises
    ------
    ReadError
        Naming the line, if a file is wrong or could be read two ways.

    Warns
    -----
    ReadWarning
        Counting the rows that were left out.

    Examples
    --------
    >>> from tsnotes import datasets
    >>> read(datasets.sample_file("nbp_2015")).shape
    (254, 2)
    """
    paths = [*([path] if isinstance(path, str | os.PathLike) else path), *more]
    if not paths or not all(isinstance(one, str | os.PathLike) for one in paths):
        raise ReadError("path must name one or more files.")
    options = Options.checked(dates, decimal, separator, encoding, missing, duplicates, join, sheet)
    opened = (sources.open_sources(Path(one).expanduser(), options.hints) for one in paths)
    return options.table(chain.from_iterable(opened))
