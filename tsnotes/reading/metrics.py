"""The exports of Prometheus and InfluxDB, in which each series carries its own labels."""

import csv
import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from tsnotes.reading import names
from tsnotes.reading.source import Source

_BOOKKEEPING = frozenset(["", "result", "table", "_start", "_stop", "_time", "_value"])
_NAMED: ContextVar[dict[str, str] | None] = ContextVar("named", default=None)


@contextmanager
def keeping(named: dict[str, str]) -> Iterator[None]:
    """In this block, a set of labels keeps the name that it is `named` by. New ones are added."""
    token = _NAMED.set(named)
    try:
        yield
    finally:
        _NAMED.reset(token)


def titles(labels: list[dict[str, str]]) -> list[str]:
    """Each series' name: the labels that differ among them; for a lone one, what it measures."""
    named = {} if (kept := _NAMED.get()) is None else kept
    marks = [json.dumps(one, sort_keys=True) for one in labels]
    every = [*labels, *(json.loads(mark) for mark in named.keys() - set(marks))]
    keys = list(dict.fromkeys(key for one in every for key in one))
    telling = [key for key in keys if len({one.get(key) for one in every}) > 1]
    telling = telling or [key for key in keys if key in ("__name__", "_field")] or keys
    new = {mark: one for mark, one in zip(marks, labels, strict=True) if mark not in named}
    fresh = [" ".join(str(one[k]) for k in telling if one.get(k)) for one in new.values()]
    named |= zip(new, names.unique([*named.values(), *fresh])[len(named) :], strict=True)
    return names.unique([named[mark] for mark in marks])


def from_prometheus(value: Any) -> list[dict[str, Any]] | None:
    """A record for each time, if this is the answer to a query, bare or in its envelope."""
    for key in ("data", "result"):
        value = value.get(key, value) if isinstance(value, dict) else value
    if not isinstance(value, list) or not value or not all(map(_is_series, value)):
        return None
    rows: dict[Any, dict[str, Any]] = {}
    for title, one in zip(titles([one["metric"] for one in value]), value, strict=True):
        for time, reading in one.get("values") or [one["value"]]:
            rows.setdefault(time, {"timestamp": time})[title] = reading
    return list(rows.values())


def _is_series(one: Any) -> bool:
    if not isinstance(one, dict) or not isinstance(one.get("metric"), dict):
        return False
    pairs = one.get("values") or [one.get("value")]
    return isinstance(pairs, list) and all(isinstance(p, list) and len(p) == 2 for p in pairs)


def is_influx(data: bytes) -> bool:
    """Whether a text is InfluxDB's CSV, annotated or not, with a row a reading."""
    head = re.match(rb"(#.*\n)*,result,table,(.*)", data[:100_000])
    return bool(head and {b"_time", b"_value"} <= set(head[2].strip().split(b",")))


def from_influx(data: bytes) -> bytes:
    """As a long table whose rows keep their lines. Each block may have a header of its own."""
    header: list[str] = []
    series: dict[tuple[tuple[str, str], ...], int] = {}
    readings: list[tuple[str, int, str] | None] = []
    for row in csv.reader(io.StringIO(data.decode(), newline="")):
        header = row if row[:3] == ["", "result", "table"] else header
        cells = dict(zip(header, row, strict=False))
        if row is header or row[:1] != [""] or not cells.get("_time"):
            readings.append(None)
            continue
        labels = tuple(pair for pair in cells.items() if pair[0] not in _BOOKKEEPING)
        place = series.setdefault(labels, len(series))
        readings.append((cells["_time"], place, cells.get("_value", "")))
    named, out = titles([dict(labels) for labels in series]), io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["time", "symbol", named[0] if len(named) == 1 else "value"])
    writer.writerows((one[0], named[one[1]], one[2]) if one else () for one in readings[1:])
    return out.getvalue().encode()


def read_influx(name: str, data: bytes) -> Source:
    """The table of InfluxDB's CSV."""
    return Source(name, from_influx(data), ",")
