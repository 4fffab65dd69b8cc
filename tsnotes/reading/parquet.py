"""Parquet as CSV text, so that its records go the way of any other file's rows."""

import io
import re
from collections.abc import Callable
from typing import Any

from tsnotes.core.display import listing
from tsnotes.reading import names
from tsnotes.reading.problems import ReadError, warn
from tsnotes.reading.source import Source

_UNNAMED = re.compile(r"__index_level_\d+__")
_TICKS = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


def as_text(name: str, data: bytes, allow: Callable[[int], None]) -> bytes:
    """A Parquet table. `allow` is told the size as it grows, and may refuse it."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    out, done = io.BytesIO(), 0
    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        allow(sum(group.total_byte_size for group in groups))
        fields = list(file.schema_arrow)
        if odd := [field.name for field in fields if not _is_plain(field.type)]:
            lists = all(pa.types.is_nested(file.schema_arrow.field(title).type) for title in odd)
            what = "lists" if lists else "codes, intervals or lists"
            warn(f"{name}: left out the {what} in {listing(odd)}.", "nested")
        # pandas stores the row numbers that a filter has left. They are no series.
        numbers = [f.name for f in fields if _UNNAMED.fullmatch(f.name) and "int" in str(f.type)]
        kept = [field.name for field in fields if field.name not in (*odd, *numbers)]
        kept.sort(key=lambda title: not _UNNAMED.fullmatch(title))
        index = _index(file, numbers)
        for batch in file.iter_batches(16_384, columns=kept):
            columns = [one[done : done + len(batch)] for one in index.values()]
            columns += [batch.column(title) for title in kept]
            titles = [*index, *(_UNNAMED.sub("", title) for title in kept)]
            table = pa.table(list(map(_text, columns)), titles)
            csv.write_csv(table, out, csv.WriteOptions(include_header=not done))
            done += len(batch)
            allow(out.tell())
    except (pa.ArrowException, OSError) as error:
        raise ReadError(f"{name} is not a readable Parquet file ({error}).") from None
    return out.getvalue()


def _is_plain(kind: Any) -> bool:
    import pyarrow as pa

    if isinstance(kind, pa.BaseExtensionType):
        return "period" in str(kind)
    return not pa.types.is_nested(kind) and "binary" not in str(kind)


def _index(file: Any, numbers: list[str]) -> dict[str, Any]:
    """An index of whole numbers, by its title, if it is all that says when: years, or Unix time."""
    import pyarrow as pa
    from pyarrow import compute

    schema = file.schema_arrow
    if any(pa.types.is_temporal(f.type) and "duration" not in str(f.type) for f in schema):
        return {}
    if any(map(names.is_about_time, schema.names)) or not file.metadata.num_rows:
        return {}
    stored = (schema.pandas_metadata or {}).get("index_columns", [])
    if numbers:
        title, values = None, file.read(numbers[:1]).column(0)
    elif stored and isinstance(one := stored[0], dict):  # a range is stored as its ends
        places = range(one["start"], one["stop"], one["step"])
        if len(places) != file.metadata.num_rows:
            return {}
        title, values = one["name"], pa.array(places)
    else:
        return {}
    low, high = (bound or 0 for bound in compute.min_max(values).as_py().values())
    if 1600 <= low <= high <= 2200:
        return {"year": values}
    return {str(title or ""): values} if low > 1e8 or names.is_about_time(str(title)) else {}


def _text(column: Any) -> Any:
    import pyarrow as pa
    from pyarrow import compute

    if "period" in str(column.type):
        column = pa.array(column.to_pandas().dt.start_time)
    elif pa.types.is_duration(column.type):
        ticks = column.cast(pa.int64()).cast(pa.float64(), safe=False)
        column = compute.divide(ticks, _TICKS[column.type.unit])
    text = column.cast(pa.string()).fill_null("NA")
    return compute.replace_substring_regex(text, r"[\r\n]+", " ")


def read(name: str, data: bytes, allow: Callable[[int], None]) -> Source:
    """The table of a Parquet file."""
    return Source(name, as_text(name, data, allow), ",", True)
