"""InfluxDB's CSV: tables one after another, each perhaps under annotations and a header."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from tsnotes.core.display import listing
from tsnotes.reading import metrics
from tsnotes.reading.problems import ReadError, ServerError, warn
from tsnotes.reading.source import Source

_FIRST_HEADER = re.compile(rb"(?:#.*\n)*(,result,table,.*|,error,reference\b)")
_ERROR_TABLE = re.compile(rb'(?m)^,error,reference\b\s*(?:,"?(.*?)"?,\w*\r?$)?')
_HEAD = 100_000  # bytes
_BOOKKEEPING = frozenset(["", "result", "table", "_start", "_stop", "_time", "_value"])
_BOOLEANS = {"true": "1", "false": "0"}


class _Series(NamedTuple):
    """The name of the yield that gave a series, its labels, and whether its field is text."""

    result: str
    labels: tuple[tuple[str, str], ...]
    is_text: bool


class _Reading(NamedTuple):
    series: _Series
    time: str
    value: str


class _Header:
    """A table's column names, with what its `annotations` say of each."""

    def __init__(self, name: str, titles: list[str], annotations: dict[str, list[str]]) -> None:
        grouped, types, self.defaults = (
            dict(zip(titles, annotations.get(kind, ()), strict=False))
            for kind in ("#group", "#datatype", "#default")
        )
        self.titles, self.is_text = titles, types.get("_value") == "string"
        tags = [title for title in titles if title not in _BOOKKEEPING]
        # Two fields are two quantities, however the query has grouped them.
        self.keys = [tag for tag in tags if grouped.get(tag) != "false" or tag == "_field"]
        if ungrouped := [tag for tag in tags if tag not in self.keys]:
            warn(f"{name}: left out {listing(ungrouped)}, outside the group key.", "ungrouped")

    def reading(self, row: list[str]) -> _Reading:
        """What a row says. An empty cell has its column's default."""
        written = zip(self.titles, row, strict=False)
        cells = self.defaults | {title: cell for title, cell in written if cell}
        labels = tuple((key, cells.get(key, "")) for key in self.keys)
        series = _Series(cells.get("result", ""), labels, self.is_text)
        value = cells.get("_value", "")
        return _Reading(series, cells.get("_time", ""), _BOOLEANS.get(value, value))


def is_export(text: bytes) -> bool:
    """Whether a text is the answer to a query, annotated or not."""
    return bool(_FIRST_HEADER.match(text[:_HEAD]))


def read(name: str, text: bytes) -> Source:
    """A long table whose rows keep their lines. A pivoted export is a plain table already."""
    if failure := _ERROR_TABLE.search(text):
        message = (failure[1] or b"no message").decode().replace('""', '"')
        raise ServerError.saying(name, message)
    header = _FIRST_HEADER.match(text[:_HEAD])
    if not header or not {b"_time", b"_value"} <= set(header[1].strip().split(b",")):
        return Source(name, text)
    try:
        readings = dict(_readings(name, text))
    except csv.Error as error:
        raise ReadError(f"{name} is not InfluxDB's CSV ({error}). Export it again.") from None
    titles = _titles(name, list(dict.fromkeys(reading.series for reading in readings.values())))
    rows: list[tuple[str, ...]] = [()] * max(readings, default=1)
    rows[0] = ("time", "symbol", next(iter(titles.values())) if len(titles) == 1 else "value")
    for line, (series, time, value) in readings.items():
        if series in titles:
            rows[line - 1] = (time, titles[series], value)
    csv.writer(table := io.StringIO(), lineterminator="\n").writerows(rows)
    return Source(name, table.getvalue().encode(), ",")


def _readings(name: str, text: bytes) -> Iterator[tuple[int, _Reading]]:
    """Each reading, after the number of its line."""
    annotations: dict[str, list[str]] = {}
    header, rows = _Header(name, [], {}), csv.reader(io.StringIO(text.decode(), newline=""))
    for row in filter(None, rows):
        if row[0]:
            annotations[row[0]] = row
        elif row[1:3] == ["result", "table"]:
            header, annotations = _Header(name, row, annotations), {}
        elif (reading := header.reading(row)).time:
            yield rows.line_num, reading


def _titles(name: str, all_series: list[_Series]) -> dict[_Series, str]:
    """The names of the series to keep. Fields of text are left out from among those of numbers."""
    kept = [series for series in all_series if not series.is_text] or all_series
    if texts := {dict(series.labels).get("_field", "_value") for series in {*all_series} - {*kept}}:
        warn(f"{name}: left out the text in {listing(sorted(texts))}.", "text fields")
    has_yields = len({series.result for series in kept}) > 1
    labels = [
        dict(series.labels) | ({"result": series.result} if has_yields else {}) for series in kept
    ]
    return dict(zip(kept, metrics.titles(labels), strict=True))
