"""A reader's file, made fit for a page or refused with one message."""

import os
import warnings
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from tsnotes.core.clock.grids import grid
from tsnotes.core.display import counted, listing
from tsnotes.reading import ReadWarning, read
from tsnotes.reading.names import find_column, series_of
from tsnotes.studies.notebook.checks import UnsuitableError, refusing, require
from tsnotes.studies.notebook.notices import note

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series

#: The largest share of a column that may be blank. Beyond it, a page would judge the filling.
_MOST_BLANK = 0.2


def read_series(
    source: Source, column: str | None = None, *, rows: tuple[int, int], seasonal: bool = False
) -> pd.Series:
    """One series of a reader's file: the first column, unless `column` names another.

    See `read_table` for what is done to it. A page that counts rows to find last season passes
    `seasonal`, which also restores the rows that are absent from the calendar.
    """
    table = _read(source)
    name = _chosen(table, column)
    if column is None and table.shape[1] > 1:
        note(f"The page uses the first column, {name}, and not {listing(list(table)[1:])}.")
    table = table[[name]]
    if seasonal:
        table = _on_calendar(table)
    return read_table(table, rows=rows, columns=(1, 1))[name]


def read_table(
    source: Source,
    first: str | None = None,
    *,
    rows: tuple[int, int],
    columns: tuple[int, int],
    fill: bool = True,
) -> pd.DataFrame:
    """A reader's file as a table that a page can run on. A notice tells of anything left out.

    Parameters
    ----------
    source : path, DataFrame or Series
        A file that `read` takes, or a table of numbers.
    first : str, optional
        The column to put first. The table spans the rows from its first value to its last.
    rows, columns : pair of int
        The fewest that the page needs, and the most that it can get through in a minute. Of a
        larger table, the last rows and the first columns are kept.
    fill : bool
        Whether a blank takes the value before it. If so, columns with many blanks are left out.

    Raises
    ------
    UnsuitableError
        If the file cannot be read, is too small, or has too many blanks or no change in `first`.
    """
    table = _read(source)
    name = _chosen(table, first)
    table = _last_rows(table, name, most=rows[1])
    _require_rows(table, name, fewest=rows[0])
    table = table[_usable_columns(table, name, fill, *columns)]
    if fill:
        table = _filled(table)
        _require_rows(table, name, fewest=rows[0])
    return table


def _read(source: Source) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame | pd.Series):
        table = pd.DataFrame(source).select_dtypes(["number", "bool"]).astype(float)
        require(not table.empty, "The table in source has no numbers.")
        return table.rename(columns=str).sort_index()
    require(
        isinstance(source, str | os.PathLike),
        f'source must be None, a path such as "mine.csv", or a DataFrame, not {source!r}.',
    )
    path = Path(source).expanduser()
    require(
        path.is_file(),
        f"There is no file {source}. Put it beside this notebook, in {Path.cwd()}, or give its "
        "full path.",
    )
    try:
        with warnings.catch_warnings(record=True, action="always", category=ReadWarning) as caught:
            table = read(path)
    except (ValueError, OSError) as error:
        hint = f"For the reader's options, set source = tsnotes.read({str(source)!r}, ...)."
        raise UnsuitableError(f"{error} {hint}") from None
    for warning in caught or []:
        note(str(warning.message))
    return table


def _chosen(table: pd.DataFrame, wanted: str | None) -> str:
    if wanted is None:
        return str(table.columns[0])
    with refusing():
        return find_column(table, str(wanted))


def _on_calendar(table: pd.DataFrame) -> pd.DataFrame:
    """With a blank row for each absent one. Rows that are mostly absent keep no calendar."""
    if not isinstance(table.index, pd.DatetimeIndex) or not table.index.is_unique or len(table) < 3:
        return table
    labels = grid(table.index)
    absent = len(labels) - len(table)
    if not 0 < absent <= _MOST_BLANK * len(labels):
        return table
    note(f"The dates skip {counted(absent, 'row')}, which the page takes as blank.")
    return table.reindex(labels).rename_axis(table.index.name)


def _last_rows(table: pd.DataFrame, name: str, most: int) -> pd.DataFrame:
    present = table[name].notna()
    started = present.cummax()
    not_ended = present[::-1].cummax()[::-1]
    table = table[started.to_numpy() & not_ended.to_numpy()]
    if len(table) > most:
        note(f"To stay quick, the page uses the last {most:,} of the {len(table):,} rows.")
    return table.tail(most)


def _require_rows(table: pd.DataFrame, name: str, fewest: int) -> None:
    count = table[name].count()
    require(
        count >= fewest,
        f"With these settings it needs at least {fewest:,} values, and {name} has {count:,}.",
    )


def _usable_columns(
    table: pd.DataFrame, name: str, fill: bool, fewest: int, most: int
) -> list[str]:
    """Those that can be judged, with `name` first."""
    blank = table.isna().mean()
    faults = pd.Series("", table.columns)
    if fill:
        faults[blank > _MOST_BLANK] = f"is blank in over {_MOST_BLANK:.0%} of the rows"
    extras = table.columns.difference([name, *series_of(table)])
    faults[extras] = "only goes with the prices"
    faults[table.nunique() < 2] = "never changes"
    require(not faults[name], f"The column {name} {faults[name]}. Name another in the settings.")
    usable = [name, *faults.index[faults == ""].drop(name)]
    require(
        len(usable) >= fewest,
        f"It needs at least {fewest} series that change, side by side, and there "
        f"{'is' if len(usable) == 1 else 'are'} {len(usable)}.",
    )
    if left_out := [f"{column} ({fault})" for column, fault in faults.items() if fault]:
        note(f"Left out: {listing(left_out)}.")
    if len(usable) > most:
        note(f"To stay quick, the page uses {most} columns, and not {listing(usable[most:])}.")
    return usable[:most]


def _filled(table: pd.DataFrame) -> pd.DataFrame:
    filled = table.ffill().dropna()
    if late := len(table) - len(filled):
        note(f"The page starts {counted(late, 'row')} in, where every column has begun.")
    if blanks := int(table.tail(len(filled)).isna().sum(axis=None)):
        note(f"The page fills {counted(blanks, 'blank')} with the value before.")
    return filled
