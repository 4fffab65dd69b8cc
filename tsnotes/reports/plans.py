"""A plan's tables as files for other people: CSV, a workbook or Parquet, all or none."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.forecasting.plan import Bands, Plan
from tsnotes.forecasting.scoring import Accuracy
from tsnotes.forecasting.tables.layouts import MEASURE
from tsnotes.reports import exceptions
from tsnotes.reports.page import Report
from tsnotes.reports.tables import as_csv, as_text, labelled
from tsnotes.reports.targets import Target
from tsnotes.reports.workbook import Cover, as_workbook

_DIGITS = 6  # significant; more where an interval is too narrow for that
_ACCURACY = "accuracy", "accuracy by series", "accuracy by step"
#: The titles of the tables that may follow the first.
TABLES = "totals", "reasons", *_ACCURACY, "episodes", exceptions.TITLE
#: The indexes of the tables that do not go by time.
_TIMELESS = "model", "series"


def write(
    out: Target,
    tables: Mapping[str, pd.DataFrame],
    keys: pd.DataFrame,
    cover: Cover,
    report: Report | None = None,
) -> None:
    """Write the tables with each series' `keys`; and a folder's `report` or a book's `cover`."""
    if not out.is_workbook:
        tables = {title: cover.clock.exported(table) for title, table in tables.items()}
    if out.is_folder:
        out.write({title: as_csv(rounded(table, keys)) for title, table in tables.items()}, report)
        return
    flat = {title: _flat(table, keys) for title, table in tables.items()}
    if out.is_workbook:
        out.write({out.command: as_workbook(flat, cover)})
    else:
        out.write({title: table.to_parquet(index=False) for title, table in flat.items()})


def accuracy(card: Accuracy) -> dict[str, pd.DataFrame]:
    """A backtest's scores by title; none if there was no backtest."""
    tables = card.table, card.by_series, card.by_step
    return {} if card.table.empty else dict(zip(_ACCURACY, tables, strict=True))


def all_totals(
    plan: Plan,
    asked: pd.DataFrame | None,
    by: list[str] | None,
    over: int | str,
    bands: Bands,
    keys: pd.DataFrame,
) -> pd.DataFrame:
    """The totals that were `asked` for, over the grand total if they are `by` some keys.

    If none were asked for, those of each series, of each key, and of all.
    """
    if asked is not None and not by:
        return asked
    fitted_keys = plan.model.keys.drop(columns=MEASURE, errors="ignore")
    count = len(fitted_keys)
    totals = [plan.totals(None, over, bands) if asked is None else asked]
    if count > 1 and fitted_keys.shape[1] and plan.ends_together():
        if asked is None:
            groups = [name for name in fitted_keys if 1 < fitted_keys[name].nunique() < count]
            totals += [plan.totals([name], over, bands) for name in groups]
        totals.append(plan.totals([], over, bands))
    return _stacked(totals, keys)


def _stacked(totals: Sequence[pd.DataFrame], keys: pd.DataFrame) -> pd.DataFrame:
    """Totals of several levels in one table. A key that is summed over reads "all"."""
    if len(totals) == 1:
        return totals[0]
    table = pd.concat([_flat(level, keys) for level in totals], ignore_index=True)
    labels = [name for name in table if name in keys or name == "series"]
    table[labels] = table[labels].fillna("all")
    return table.set_index([*labels, "time" if "time" in table else "row"])


def rounded(table: pd.DataFrame, keys: pd.DataFrame) -> pd.DataFrame:
    """A table as its CSV shows it. Where a series has several keys, they are the last columns."""
    table = _round_rows(table)
    levels = table.index.names
    if levels[0] == "series" and keys.shape[1] > 1 and keys.columns[0] not in levels:
        table = table.assign(**_keys_of(table, keys))
    if len(levels) == 1 and levels[0] not in _TIMELESS:
        return labelled(table)
    return _flat(table, keys.iloc[:, :0])


def _keys_of(table: pd.DataFrame, keys: pd.DataFrame) -> dict[str, Any]:
    places = keys.index.get_indexer(table.index.get_level_values(0))
    return {name: column.to_numpy()[places] for name, column in keys.items() if name not in table}


def _flat(table: pd.DataFrame, keys: pd.DataFrame) -> pd.DataFrame:
    """The index as columns, with a series' keys after its name."""
    index = table.index.to_frame(index=False)
    if (last := index.columns[-1]) in ("time", 0, None) or (
        table.index.nlevels == 1 and last not in _TIMELESS
    ):
        counted = index[last].dtype.kind in "iuf"
        index = index.rename(columns={last: "row" if counted else "time"})
    is_nested = table.index.nlevels > 1  # then the last level stays last
    if "series" in index:
        if keys.shape[1] and keys.columns[0] not in index:
            for place, (name, column) in enumerate(_keys_of(table, keys).items()):
                if name != "series":
                    index.insert(min(place + 1, index.shape[1] - is_nested), name, column)
        index["series"] = [as_text(name) for name in index["series"]]
    return pd.concat([index, table.reset_index(drop=True)], axis=1)


def _round_rows(table: pd.DataFrame) -> pd.DataFrame:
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
