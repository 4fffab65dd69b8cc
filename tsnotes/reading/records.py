"""JSON as CSV text, so that its records go the way of any other file's rows."""

import csv
import io
import json
import re
from collections.abc import Iterator
from typing import Any

from tsnotes.core.display import listing
from tsnotes.reading import metrics
from tsnotes.reading.problems import ReadError, warn
from tsnotes.reading.source import Source


def is_json(data: bytes) -> bool:
    """Whether a text begins as a list or an object does."""
    return bool(re.match(rb'\s*(\{\s*["}]|\[\s*([\[{"\]]|-?[\d.]+\s*[,\]]))', data[:200]))


def from_json(name: str, data: bytes) -> bytes:
    """A list of records or of rows, one record a line, or an object that holds either."""
    text, decoder, found = data.decode().strip(), json.JSONDecoder(), []
    place, gap = 0, re.compile(r"\s*")
    try:
        while place < len(text):
            value, place = decoder.raw_decode(text, place)
            found.append(value)
            place += len(gap.match(text, place)[0])  # type: ignore[index]
        lone = isinstance(found[0], dict) and all(map(_is_plain, _flat(found[0]).values()))
        tables = list(_tables(found[0])) if len(found) == 1 else [found]
        if len(found) == 1 and (series := metrics.from_prometheus(found[0])):
            tables = [series]
        elif lone and not tables:
            tables = [found]
        rows = [_flat(row) for row in max(tables, key=len, default=[])]
    except json.JSONDecodeError as error:
        raise ReadError.at(name, error.lineno, f"this is not JSON ({error.msg}).") from None
    except RecursionError:
        raise ReadError(f"{name} is JSON that is nested too deeply to be a table.") from None
    if not rows:
        raise ReadError(f"{name} is JSON, but holds no list of records.")
    titles = list(dict.fromkeys(title for row in rows for title in row))
    if nested := [t for t in titles if not all(_is_plain(row.get(t)) for row in rows)]:
        warn(f"{name}: left out the lists in {listing(nested)}.", "nested")
    titles, out = [title for title in titles if title not in nested], io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(titles)
    writer.writerows([_cell(row.get(title)) for title in titles] for row in rows)
    return out.getvalue().encode(errors="replace")


def _tables(value: Any) -> Iterator[list[Any]]:
    """Every list of rows within a value, however it is laid out."""
    if isinstance(value, list):
        if len(value) == 2 and isinstance(value[0], dict) and isinstance(value[1], list):
            value = value[1]  # a page of notes, and then the records
        titled = value and isinstance(value[0], list) and all(isinstance(c, str) for c in value[0])
        if titled and not any(re.match(r"\d", cell) for cell in value[0]):
            yield [
                dict(zip(value[0], row, strict=False)) for row in value[1:] if isinstance(row, list)
            ]
        else:
            yield value
    elif isinstance(value, dict) and value:
        parts = list(value.values())
        lists = {k: v for k, v in value.items() if isinstance(v, list) and all(map(_is_plain, v))}
        if isinstance(value.get("data"), list) and "columns" in lists:  # pandas' split layout
            labels = lists.get("index", range(len(value["data"])))
            for_rows = zip(labels, value["data"], strict=False)
            yield [{"": k} | dict(zip(lists["columns"], row, strict=False)) for k, row in for_rows]
        elif lists and len({len(v) for v in lists.values()}) == 1:
            yield [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
        elif len(value) > 1 and all(key[:1].isdigit() for key in value):  # keyed by time
            yield [{"": k} | (v if isinstance(v, dict) else {"value": v}) for k, v in value.items()]
            return
        elif all(map(_is_by_time, parts)):  # by column, and then by time
            times = dict.fromkeys(k for v in parts for k in v)
            yield [{"": k} | {c: v.get(k) for c, v in value.items()} for k in times]
        for key, part in value.items():
            if key not in (*lists, "schema") and not (key == "data" and "columns" in lists):
                yield from _tables(part)


def _is_by_time(value: Any) -> bool:
    keyed = isinstance(value, dict) and all(key[:1].isdigit() for key in value)
    return keyed and all(map(_is_plain, value.values()))


def _is_plain(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _flat(row: Any, prefix: str = "") -> dict[str, Any]:
    """A record whose inner objects have become columns such as ``main.temp``."""
    if isinstance(row, list):
        return {f"x{place + 1}": cell for place, cell in enumerate(row)}
    if not isinstance(row, dict):
        return {"value": row}
    flat: dict[str, Any] = {}
    for key, cell in row.items():
        flat |= _flat(cell, f"{prefix}{key}.") if isinstance(cell, dict) else {prefix + key: cell}
    return flat


def _cell(value: Any) -> str:
    return "NA" if value is None else " ".join(str(value).split())


def read(name: str, data: bytes) -> Source:
    """The table of a JSON text."""
    return Source(name, from_json(name, data), ",", True)
