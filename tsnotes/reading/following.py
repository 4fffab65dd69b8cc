"""A log that is still being written, read as its lines arrive.

Each batch of lines is parsed beneath a sample of the first ones, so that it is understood as the
whole file would be. Rows keep the order in which they came.
"""

import csv
import io
import re
from collections.abc import Callable, Iterator
from io import BufferedIOBase

import numpy as np
import pandas as pd

from tsnotes.core.tables import LARGEST, Bools
from tsnotes.reading import assembly, batches, cells, clocks, names, sources
from tsnotes.reading.body import Body, read_body
from tsnotes.reading.layout import find_layout
from tsnotes.reading.problems import ReadError, gathered, held, renumbered, warn
from tsnotes.reading.reader import Options
from tsnotes.reading.sources import STDIN
from tsnotes.reading.tickers import find_keys, with_steps

_SAMPLE = 64


class _TooLargeError(ReadError):
    """A value that no detector would take."""


def follow(stream: BufferedIOBase, options: Options, patience: int) -> Iterator[pd.DataFrame]:
    """The rows of `stream`, a table for each batch.

    The layout is settled once `patience` rows have come. After that, a bad line is skipped with a
    warning. Input that has ended by then is read whole, as a file is, if it can be. So is input
    that is not lines of text, has its newest rows first, or is to be cut into even steps.
    """
    pieces, data, ended = batches.of(stream), b"", False

    def fill(enough: Callable[[], bool]) -> None:
        nonlocal data, ended
        while not ended and not enough():
            piece, ended = next(pieces)
            data += piece
            sources.allow(STDIN, len(data))

    def is_log() -> bool:
        return sources.is_lines(data) and not options.every and _rows(data) > patience

    fill(is_log)
    log = None if ended else _Log(options, data.split(b"\n")[:-1])
    if log is None or log.backwards:
        fill(lambda: False)
        try:
            with gathered():
                whole = _bounded(options.table(sources.unpack(STDIN, data, options.hints)))
        except ReadError as error:
            # A writer that was quick gets the same patience with a bad line as a slow one.
            late = isinstance(error, _TooLargeError) or (error.line or 0) > _SAMPLE
            if not (late and is_log()) or (log := _Log(options, data.split(b"\n"))).backwards:
                raise
            data += b"\n"
        else:
            yield whole
            return
    *lines, rest = data.split(b"\n")
    yield log.opening
    yield from log.tables(log.columns.ordered(lines[log.line :]))
    for piece, ended in pieces:
        *lines, rest = (rest + piece + b"\n" * ended).split(b"\n")
        sources.allow(STDIN, len(rest))
        yield from log.tables(log.columns.ordered(lines))


def _bounded(table: pd.DataFrame) -> pd.DataFrame:
    if (largest := table.abs().max(axis=None)) > LARGEST:
        raise _TooLargeError(f"{STDIN} has {largest:g}, which is too large to be a reading.")
    return table


def _rows(data: bytes) -> int:
    return len(re.findall(rb"(?m)^(?!#).*\d.*\n", data[:2_000_000]))


class _Columns:
    """The order of a log's columns, which a repeated header may change."""

    def __init__(self, head: list[bytes], options: Options) -> None:
        (source,) = sources.unpack(STDIN, b"\n".join([*head, b""]), options.hints)
        dialect = options.dialect
        shape = find_layout(STDIN, source.data, dialect.separator, dialect.missing)
        self.separator, self.names = shape.separator, shape.names
        plain = not source.records and len({*self.names}) == len(self.names) > 1
        self.clue = max(self.names, key=len).encode() if plain else b"\n"
        self.order: list[int] | None = None

    def ordered(self, lines: list[bytes]) -> list[bytes]:
        """The lines, with their cells in the first header's order."""
        return [self._ordered(one) if self.order or self.clue in one else one for one in lines]

    def _ordered(self, line: bytes) -> bytes:
        row = cells.split(line.decode("latin-1"), self.separator)
        titles = [names.clean(cell.encode("latin-1").decode(errors="replace")) for cell in row]
        if sorted(titles) == sorted(self.names):
            self.order = None if titles == self.names else list(map(titles.index, self.names))
        if self.order is None or len(row) != len(self.order):
            return line
        writer = csv.writer(text := io.StringIO(), delimiter=self.separator, lineterminator="")
        writer.writerow(row[place] for place in self.order)
        return text.getvalue().encode("latin-1")


class _Log:
    """A sample of a log's first lines, and how far the log has been read."""

    def __init__(self, options: Options, lines: list[bytes]) -> None:
        self.options, self.said, self.rows = options, set[str](), 0
        comments = next(i for i, line in enumerate(lines) if not line.startswith(b"#"))
        head, later = lines[: comments + _SAMPLE], lines[comments + _SAMPLE :]
        # Later lines may be needed to tell days from months, but one of them may be bad.
        self.sample, self.line = head + later[:: len(later) // _SAMPLE + 1], len(head)
        try:
            body = self._parse([])
        except ReadError:
            self.sample = head
            body = self._parse([])
        back = 0 if body.times is None else (body.times.array[1:] < body.times.array[:-1]).sum()
        across = len(body.values) > 2 and body.values.index.nunique() == 1
        self.backwards = 2 * back > len(body.values) or across
        self.keys = list(find_keys(body))
        self.opening = None if self.backwards else self._table(body, body.values.index <= len(head))
        self.columns = _Columns(head, options)

    def tables(self, lines: list[bytes]) -> Iterator[pd.DataFrame]:
        """The rows of these lines. If some are bad, halves are tried until those stand alone."""
        if any(line.strip() for line in lines):
            try:
                body = self._parse(lines)
                new = body.values.index > len(self.sample)
                tables = [_bounded(self._table(body, new))] if new.any() else []
            except ReadError as error:
                if len(lines) > 1:
                    yield from self.tables(lines[: len(lines) // 2])
                    yield from self.tables(lines[len(lines) // 2 :])
                    return
                tables = []
                warn(f"Skipped a line. {error}")
            yield from tables
        self.line += len(lines)

    def _parse(self, lines: list[bytes]) -> Body:
        """The body of the sample and these lines, with each kind of warning given only once."""
        size, text = len(self.sample), b"\n".join([*self.sample, *lines, b""])

        def place(line: int) -> int:
            return line + self.line - size if line > size else line

        with held() as found:
            with renumbered(place):
                (source,) = sources.unpack(STDIN, text, self.options.hints)
            with renumbered(lambda line: place(line - source.records)):
                name, *parts = with_steps(read_body(source, self.options.dialect))
        for kind, message in found:
            if kind not in self.said:
                self.said.add(kind)
                warn(message, kind)
        return Body(
            name, *(p if p is None else p.set_axis(p.index - source.records) for p in parts)
        )

    def _table(self, body: Body, new: Bools) -> pd.DataFrame:
        # A column that only counts the rows no longer looks like one after the sample's gaps.
        kept = [c for c in body.values if not names.is_counter(c)] or list(body.values)
        values, times = body.values.loc[new, kept], None if body.times is None else body.times[new]
        zone = self.options.zone
        if self.keys and times is not None:
            both = {**dict(body.values.convert_dtypes().items()), **dict(body.texts.items())}
            keys = pd.DataFrame({key: both[key].to_numpy()[new] for key in self.keys})
            return assembly.spread(Body(STDIN, values, times, body.texts), keys, "mean", zone)
        if self.keys:
            raise ReadError(f"{STDIN} has several series but no times. Pass the file's name.")
        self.rows += len(values)
        if times is None:
            return values.set_axis(pd.RangeIndex(self.rows - len(values), self.rows))
        times = clocks.in_zone(STDIN, times, np.zeros(len(times), int), zone) if zone else times
        return values.set_axis(pd.DatetimeIndex(times, name="time"))
