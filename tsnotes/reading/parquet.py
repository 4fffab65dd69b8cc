"""The table of a Parquet file, with the types that it stores."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype

from tsnotes.core.display import listing
from tsnotes.reading import names
from tsnotes.reading.problems import ReadError, warn
from tsnotes.reading.source import Source

_CELL_BYTES = 8
_FIRST_YEAR, _LAST_YEAR = 1600, 2200
_EARLIEST_UNIX_TIME = 1e8


def read(name: str, data: bytes, allow: Callable[[int], None]) -> Source:
    """The table of a Parquet file. `allow` is told its unpacked size, and may refuse it."""
    import pyarrow as pa

    try:
        table = _load(name, data, allow)
    except ReadError:
        raise
    except (pa.ArrowException, OSError, ValueError, TypeError, KeyError) as error:
        raise ReadError(f"{name} is not a readable Parquet file ({error}).") from None
    allow(sum(_text_bytes(column) for _, column in table.select_dtypes("category").items()))
    table = _with_index(table)
    for place, kind in enumerate(table.dtypes):
        if kind.kind in "Om":
            table.isetitem(place, _plain(table.iloc[:, place]))
    return Source.of_records(name, table)


def _load(name: str, data: bytes, allow: Callable[[int], None]) -> pd.DataFrame:
    """The columns of single values. Text stays packed, as categories."""
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(data))
    schema, metadata = file.schema_arrow, file.metadata
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    allow(sum(group.total_byte_size for group in groups))
    allow(_CELL_BYTES * metadata.num_rows * len(schema))
    if compound := [field.name for field in schema if _is_compound(field.type)]:
        warn(f"{name}: left out the codes, intervals or lists in {listing(compound)}.", "nested")
    kept = [field for field in schema if field.name not in compound]
    return pd.read_parquet(
        io.BytesIO(data),
        columns=[field.name for field in kept],
        read_dictionary=[field.name for field in kept if "string" in str(field.type)],
        to_pandas_kwargs={"date_as_object": False, "integer_object_nulls": True},
    )


def _is_compound(kind: Any) -> bool:
    import pyarrow as pa

    if isinstance(kind, pa.BaseExtensionType):
        return "period" not in str(kind)
    return pa.types.is_nested(kind) or "binary" in str(kind)


def _text_bytes(column: pd.Series) -> int:
    return sum(len(str(text)) * count for text, count in column.value_counts().items())


def _with_index(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its index in front, unless that only numbers the rows."""
    table = table.set_axis(list(map(str, table.columns)), axis=1)
    levels = [table.index.get_level_values(level) for level in range(table.index.nlevels)]
    table = table.reset_index(drop=True)
    for level in reversed(levels):
        title: str | None = "" if level.name is None else str(level.name)
        if isinstance(level, pd.RangeIndex) or (level.dtype.kind in "iu" and not title):
            title = _title_as_time(level, table)
        is_copy = bool(title) and title in table
        if title is not None and not is_copy:
            table = pd.concat([pd.Series(level, name=title), table], axis=1)
    return table


def _title_as_time(numbers: pd.Index, table: pd.DataFrame) -> str | None:
    """A title for an index of years or Unix times, if nothing else says when."""
    is_dated = any(kind.kind == "M" for kind in table.dtypes)
    if is_dated or numbers.empty or any(map(names.is_about_time, table.columns)):
        return None
    if _FIRST_YEAR <= numbers.min() <= numbers.max() <= _LAST_YEAR:
        return "year"
    title = str(numbers.name or "")
    return title if numbers.min() > _EARLIEST_UNIX_TIME or names.is_about_time(title) else None


def _plain(column: pd.Series) -> pd.Series:
    """A column in the types that `Source` names."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if column.dtype.kind == "m":
        return column / pd.Timedelta(seconds=1)
    match infer_dtype(column):
        case "period":
            return column.infer_objects().dt.start_time
        case "decimal":
            return column.astype(float)
        case "time":
            return pd.to_timedelta(column.map(str, na_action="ignore"))
    return column
