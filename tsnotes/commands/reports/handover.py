"""A plan's tables as files for other people: CSV, a workbook or Parquet, all or none."""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.commands.reports import files
from tsnotes.forecasting.scoring import FORMATS, Accuracy

_DIGITS = 6  # significant; more where an interval is too narrow for that
_MOST_ROWS = 1_048_575  # under a sheet's heading
_TABLES = "totals", "reasons", "accuracy", "accuracy by series", "accuracy by step"


class Target:
    """Where ``--out`` points. It refuses a place that is not free, before any work."""

    def __init__(self, path: Path, command: str, sources: Iterable[Path]) -> None:
        path, suffix = path.expanduser(), path.suffix.lower()
        self.is_folder = path.is_dir() or suffix not in (".xlsx", ".parquet")
        self.first = path / f"{command}.csv" if self.is_folder else path
        self._command = command
        every = [self.path(name) for name in (command, *_TABLES)]
        files.require_free(
            [*every, self.first.with_suffix(".html")] if self.is_folder else every, sources
        )

    def path(self, table: str) -> Path:
        """The file of a table. A workbook holds them all."""
        if table == self._command or self.first.suffix.lower() == ".xlsx":
            return self.first
        return self.first.with_stem(f"{self.first.stem}-{table.replace(' ', '-')}")

    def write(
        self,
        tables: Mapping[str, pd.DataFrame],
        keys: pd.DataFrame,
        notes: list[str],
        page: Any = None,
    ) -> list[Path]:
        """Write the tables with each series' `keys`; and a folder's `page` or a book's `notes`."""
        contents: dict[Path, str | bytes] = {}
        if self.is_folder:
            contents = {self.path(name): as_csv(table, keys) for name, table in tables.items()}
            contents |= {self.first.with_suffix(".html"): page} if page else {}
        elif self.first.suffix.lower() == ".xlsx":
            contents[self.first] = _workbook({k: _flat(t, keys) for k, t in tables.items()}, notes)
        else:
            contents = {
                self.path(k): _flat(t, keys).to_parquet(index=False) for k, t in tables.items()
            }
        files.save(list(contents), list(contents.values()))
        return list(contents)


def accuracy(card: Accuracy) -> dict[str, pd.DataFrame]:
    """A backtest's scores by title; none if there was no backtest."""
    tables = card.table, card.by_series, card.by_step
    return {} if card.table.empty else dict(zip(_TABLES[2:], tables, strict=True))


def stacked(totals: Sequence[pd.DataFrame], keys: pd.DataFrame) -> pd.DataFrame:
    """Totals of several levels in one table. A key that is summed over reads "all"."""
    if len(totals) == 1:
        return totals[0]
    table = pd.concat([_flat(one, keys) for one in totals], ignore_index=True)
    labels = [name for name in table if name in keys or name == "series"]
    table[labels] = table[labels].fillna("all")
    return table.set_index([*labels, "time" if "time" in table else "row"])


def as_csv(table: pd.DataFrame, keys: pd.DataFrame) -> str:
    """Rounded. Where a series has several keys, they follow as columns of their own."""
    table = _rounded(table)
    if (
        table.index.names[0] == "series"
        and keys.shape[1] > 1
        and keys.columns[0] not in table.index.names
    ):
        table = table.assign(**_keys_of(table, keys))
    if table.index.nlevels == 1 and table.index.name != "model":
        return files.as_csv(table)
    flat = _flat(table, keys.iloc[:, :0])
    return files.as_csv(flat, index=False)


def _keys_of(table: pd.DataFrame, keys: pd.DataFrame) -> dict[str, Any]:
    places = keys.index.get_indexer(table.index.get_level_values(0))
    return {name: column.to_numpy()[places] for name, column in keys.items() if name not in table}


def _flat(table: pd.DataFrame, keys: pd.DataFrame) -> pd.DataFrame:
    """The index as columns, with a series' keys after its name."""
    index = table.index.to_frame(index=False)
    if (last := index.columns[-1]) in ("time", 0, None) or (
        table.index.nlevels == 1 and last != "model"
    ):
        counted = index[last].dtype.kind in "iuf"
        index = index.rename(columns={last: "row" if counted else "time"})
    if "series" in index:
        if keys.shape[1] and keys.columns[0] not in index:
            for place, (name, column) in enumerate(_keys_of(table, keys).items()):
                if name != "series":
                    index.insert(min(place + 1, index.shape[1] - 1), name, column)
        index["series"] = [
            " | ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in index["series"]
        ]
    return pd.concat([index, table.reset_index(drop=True)], axis=1)


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    """Each row to the same decimal place, which its largest number or its interval decides."""
    numbers = table.select_dtypes(float)
    size = numbers.abs().max(axis=1).to_numpy()
    if "upper" in table:
        width = (table["upper"] - table["lower"]).to_numpy()
        size = np.clip(np.where(width > 0, 1000 * width, size), size / 1e8, size)
    places = _DIGITS - 1 - np.floor(np.log10(np.where(size > 0, size, 1)))
    table, scale = table.copy(), 10 ** np.clip(places, 0, 300)[:, None]
    table[numbers.columns] = (numbers * scale).round() / scale + 0.0
    return table


def _workbook(tables: Mapping[str, pd.DataFrame], notes: list[str]) -> bytes:
    """A sheet a table. Text is never taken for a formula, a link or a number."""
    options = {"strings_to_formulas": False, "strings_to_urls": False}
    with pd.ExcelWriter(
        file := io.BytesIO(), "xlsxwriter", engine_kwargs={"options": options}
    ) as book:
        for name, table in (*tables.items(), ("notes", pd.DataFrame({"notes": notes}))):
            if len(table) > _MOST_ROWS:
                raise ValueError(
                    f"A sheet cannot hold {len(table):,} rows. Give --out a .parquet file."
                )
            _sheet(book, name.capitalize(), table)
    return file.getvalue()


def _sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.book.add_worksheet(name)
    sheet.write_row(0, 0, [str(title) for title in table], book.book.add_format({"bold": True}))
    for place, (title, column) in enumerate(table.items()):
        look: dict[str, Any] = {}
        width = 12
        if column.dtype.kind == "M":
            column = column.dt.tz_localize(None)  # a workbook knows no zones
            daily = (column == column.dt.normalize()).all()
            look, width = (
                {"num_format": "yyyy-mm-dd" if daily else "yyyy-mm-dd hh:mm:ss"},
                12 if daily else 20,
            )
        elif column.dtype.kind == "f":
            small = column.abs().max() < 0.1 and column.any()
            shown = (
                "0.0%"
                if str(FORMATS.get(title)).endswith("%")
                else "General"
                if small
                else "#,##0.00"
            )
            look = {"num_format": shown}
        elif column.dtype.kind not in "iu":
            width = min(
                max(map(len, map(str, column.unique()))) + 2, 120 if name == "Notes" else 40
            )
            look = {"text_wrap": name == "Notes"}
        sheet.set_column(
            place, place, max(width, len(str(title)) + 4), style := book.book.add_format(look)
        )
        sheet.write_column(
            1, place, column.astype(object).where(column.notna(), None).tolist(), style
        )
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
