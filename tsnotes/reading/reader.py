"""`read`: a file as it was downloaded, in; a table of floats, out."""

import os
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

import pandas as pd

from tsnotes.core import checks
from tsnotes.reading import assembly, joins, numerals, sources
from tsnotes.reading.body import Body, Dialect, read_body
from tsnotes.reading.clocks import Every, checked_zone, on_one_clock
from tsnotes.reading.problems import ReadError, gathered, renumbered
from tsnotes.reading.repeats import DUPLICATES
from tsnotes.reading.tickers import with_steps

File: TypeAlias = str | os.PathLike[str] | IO[Any]


class Options(NamedTuple):
    """The options of `read`, sorted by the stage that needs them."""

    hints: sources.Hints
    dialect: Dialect
    duplicates: str | None
    join: str | None
    zone: str | None
    every: Every | None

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
        zone: str | None = None,
        every: str | None = None,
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
            zone is not None,
        )
        return cls(
            sources.Hints(encoding, sheet),
            dialect,
            checks.choice("duplicates", duplicates, (None, *DUPLICATES)),
            checks.choice("join", join, (None, "rows", "columns")),
            checked_zone(zone),
            None if every is None else Every.parse(every),
        )

    def table(self, texts: Iterable[sources.Source]) -> pd.DataFrame:
        """These texts as one table."""
        return self.combined([self.part(*pair) for pair in self.bodies(texts)])

    def bodies(self, texts: Iterable[sources.Source]) -> list[tuple[Body, bool]]:
        """The rows of these texts, on one clock; and whether each text's lines are records."""
        bodies, records = zip(*((self.body(text), text.records) for text in texts), strict=True)
        return list(zip(on_one_clock(bodies), records, strict=True))

    def body(self, text: sources.Source) -> Body:
        """The rows of one text."""
        with _places(text.records):
            return with_steps(read_body(text, self.dialect))

    def part(self, body: Body, records: bool, keys: pd.DataFrame | None = None) -> assembly.Part:
        """A body by time. `records` says whether its lines stand for those of JSON or Parquet."""
        with _places(records):
            return assembly.to_part(body, self.duplicates, self.zone, self.every, keys)

    @property
    def adds_up(self) -> bool:
        """Whether the rows of each step are summed, so that a step with none is 0."""
        return self.every is not None and self.duplicates == "sum"

    def stacked(self, parts: list[assembly.Part]) -> list[assembly.Part]:
        """The parts, as one if they are one long table."""
        if self.join == "columns":
            return parts
        return joins.stacked(parts, self.duplicates, self.every)

    def combined(self, parts: list[assembly.Part], wanted: Sequence[str] = ()) -> pd.DataFrame:
        """The parts as one table. Of one long table, it may hold only the `wanted` series."""
        parts = self.stacked(parts)
        wanted = wanted if len(parts) == 1 else ()  # a join may rename the columns
        spread = [joins.Wide(p.name, p.frame(self.adds_up, wanted), p.ticker) for p in parts]
        frame = joins.combine(spread, self.join, self.duplicates, self.every)
        return self.every.filled(frame, self.adds_up) if self.every else frame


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
    zone: str | None = None,
    every: str | None = None,
) -> pd.DataFrame:
    """Read time series from text, JSON, spreadsheets or Parquet, packed or not.

    The layout is worked out from the file, so the options are needed only when an error asks for
    one. A file may hold 2 GB once it is unpacked.

    Parameters
    ----------
    path, *more : path or open file, or a list of them
        Files that continue one series are joined end to end, and others side by side. "-" is
        standard input.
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
    duplicates : {"first", "last", "mean", "sum", "rare"}, optional
        What to keep when one time has different values. First and last are in the file's order.
        "rare" takes the mean, if at most one row in twenty repeats a time with other values,
        or if the repeats are the hour that comes twice in autumn.
    join : {"rows", "columns"}, optional
        Force files end to end, or side by side.
    sheet : str, optional
        Of a spreadsheet. The default is the longest.
    zone : str, optional
        The time zone, such as "Europe/Warsaw". Local times are taken to be in it, so the hour that
        comes twice in autumn is two hours; times with an offset are converted to it.
    every : str, optional
        Give one row for each step, such as "15min", "h", "D", "W", "M", "Q" or "Y", labelled by its
        start. `duplicates` says how its rows are combined. A step with none is 0 for "sum", and
        otherwise missing. A sum that takes in a blank is missing.

    Returns
    -------
    DataFrame
        Floats, oldest first, with NaN for missing values and no infinities. The index holds the
        times (in `zone`, or on the file's own clock if they had offsets), or counts the rows.
        Price bars get the columns open, high, low, close and volume. Units are dropped, a
        percentage stays in percent, and ON and OFF are 1 and 0.

    Raises
    ------
    ReadError
        Naming the line, if a file is wrong or could be read two ways.

    Warns
    -----
    ReadWarning
        One for each kind of thing that was left out, with a count and an example.

    Examples
    --------
    >>> from tsnotes import datasets
    >>> read(datasets.sample_file("nbp_2015")).shape
    (254, 2)
    """
    paths: list[Any] = [
        *([path] if _is_file(path) or not isinstance(path, Iterable) else path),
        *more,
    ]
    if not paths or not all(map(_is_file, paths)):
        raise ReadError("path must be one or more files: their names, or open files or buffers.")
    options = Options.checked(
        dates, decimal, separator, encoding, missing, duplicates, join, sheet, zone, every
    )
    files: Any = (one if hasattr(one, "read") else Path(one).expanduser() for one in paths)
    with gathered():
        return options.table(s for one in files for s in sources.open_sources(one, options.hints))


def _places(records: bool) -> Any:
    return renumbered(lambda line: line - 1, "record") if records else nullcontext()


def _is_file(one: Any) -> bool:
    return isinstance(one, str | os.PathLike) or hasattr(one, "read")
