"""The records of a JSON text, with their numbers and booleans as they are."""

import json
import re
import sys
from collections.abc import Iterator
from itertools import chain
from types import NoneType
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.reading import metrics
from tsnotes.reading.problems import ReadError, warn
from tsnotes.reading.source import Source

_VISIBLE = re.compile(r"\S")


def is_json(data: bytes) -> bool:
    """Whether a text begins as a list or an object does."""
    return bool(re.match(rb'\s*(\{\s*["}]|\[\s*([\[{"\]]|-?[\d.]+\s*[,\]]))', data[:200]))


def read(name: str, data: bytes) -> Source:
    """A list of records or of rows, one record a line, or an object that holds either."""
    try:
        records = [_flat(row) for row in _longest_table(name, list(_documents(data.decode())))]
    except json.JSONDecodeError as error:
        raise ReadError.at(name, error.lineno, f"this is not JSON ({error.msg}).") from None
    except RecursionError:
        raise ReadError(f"{name} is JSON that is nested too deeply to be a table.") from None
    if not records:
        raise ReadError(f"{name} is JSON, but holds no list of records.")
    titles = dict.fromkeys(chain.from_iterable(records))
    columns = {title: [record.get(title) for record in records] for title in titles}
    nested = [title for title, cells in columns.items() if {list, dict} & {*map(type, cells)}]
    if nested:
        warn(f"{name}: left out the lists in {listing(nested)}.", "nested")
    kept = {_cell(title): _column(cells) for title, cells in columns.items() if title not in nested}
    return Source.of_records(name, pd.DataFrame(kept))


def _column(cells: list[Any]) -> np.ndarray | pd.Series:
    """Numbers as an array, which needs no parsing. Any other cells stay as they are."""
    kinds = set(map(type, cells))
    if kinds == {int}:
        return np.array(cells)
    if kinds <= {int, float, NoneType}:
        return np.array(cells, float)
    return pd.Series(list(map(_cell, cells)), dtype=object)


def _documents(text: str) -> Iterator[Any]:
    """Each of the values that follow one another in a text."""
    decoder, place = json.JSONDecoder(parse_int=_whole_number), 0
    while start := _VISIBLE.search(text, place):
        document, place = decoder.raw_decode(text, start.start())
        yield document


def _whole_number(digits: str) -> float:
    return int(digits) if len(digits) < sys.float_info.max_10_exp else float(digits)


def _longest_table(name: str, documents: list[Any]) -> list[Any]:
    if len(documents) > 1:
        return documents
    [document] = documents
    if series := metrics.from_prometheus(document, name):
        return series
    is_record = isinstance(document, dict) and all(map(_is_plain, _flat(document).values()))
    return max(_tables(document), key=len, default=documents if is_record else [])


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
    if not prefix and dict not in map(type, row.values()):
        return row
    flat: dict[str, Any] = {}
    for key, cell in row.items():
        flat |= _flat(cell, f"{prefix}{key}.") if isinstance(cell, dict) else {prefix + key: cell}
    return flat


def _cell(value: Any) -> Any:
    """JSON may escape half of a character, which no text can hold."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
