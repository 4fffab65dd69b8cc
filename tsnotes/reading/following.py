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
from tsnotes.reading.layout import layout_of
from tsnotes.reading.problems import ReadError, ServerError, gathered, held, renumbered, warn
from tsnotes.reading.reader import Options
from tsnotes.reading.sources import STDIN
from tsnotes.reading.tickers import find_keys, with_steps

_SAMPLE = 64
_FEW = 4000  # lines, which take about as long to parse as the sample's layout takes to find

Lines = dict[int, bytes]  # by their numbers in the log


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
    yield from log.tables(lines[log.line :])
    for piece, ended in pieces:
        *lines, rest = (rest + piece + b"\n" * ended).split(b"\n")
        sources.allow(STDIN, len(rest))
        yield from log.tables(lines)


def _bounded(table: pd.DataFrame) -> pd.DataFrame:
    if (largest := table.abs().max(axis=None)) > LARGEST:
        raise _TooLargeError(f"{STDIN} has {largest:g}, which is too large to be a reading.")
    return table


def _rows(data: bytes) -> int:
    return len(re.findall(rb"(?m)^(?!#).*\d.*\n", data[:2_000_000]))


def _retries(batch: Lines, error: ReadError) -> list[Lines]:
    """What to try after an `error`: the batch without the line that it blames.

    That is halved if the error blames none, or if parsing so many for each bad one would be slow.
    """
    blamed = next(iter(batch)) if len(batch) == 1 else error.line
    rest = [(number, line) for number, line in batch.items() if number != blamed]
    if blamed in batch:
        warn(f"Skipped a line. {error}")
        if len(rest) <= _FEW:
            return [dict(rest)]
    return [dict(rest[: len(rest) // 2]), dict(rest[len(rest) // 2 :])]


class _Columns:
    """The order of a log's columns, which a repeated header may change."""

    def __init__(self, head: list[bytes], options: Options) -> None:
        (source,) = sources.unpack(STDIN, b"\n".join([*head, b""]), options.hints)
        dialect = options.dialect
        shape = layout_of(source, dialect.separator, dialect.missing)
        self.separator, self.names = shape.separator, shape.names
        self.records = source.records
        plain = not source.records and len({*self.names}) == len(self.names) > 1
        self.clue = max(self.names, key=len).encode() if plain else b"\n"
        self.order: list[int] | None = None

    def ordered(self, lines: list[bytes]) -> list[bytes]:
        """The lines, with their cells in the first header's order."""
        return [self._ordered(line) if self.order or self.clue in line else line for line in lines]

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
        head = lines[: comments + _SAMPLE]
        self.line = len(head)
        # Later lines may be needed to tell days from months, but one of them may be bad.
        later = range(len(head), len(lines), (len(lines) - len(head)) // _SAMPLE + 1)
        self.sample = dict(enumerate(head, 1)) | {place + 1: lines[place] for place in later}
        try:
            body = self._parse({})
        except ReadError:
            self.sample = dict(enumerate(head, 1))
            body = self._parse({})
        back = 0 if body.times is None else (body.times.array[1:] < body.times.array[:-1]).sum()
        across = len(body.values) > 2 and body.values.index.nunique() == 1
        self.backwards = 2 * back > len(body.values) or across
        self.keys = list(find_keys(body))
        self.opening = None if self.backwards else self._table(body, body.values.index <= len(head))
        self.columns = _Columns(head, options)

    def tables(self, lines: list[bytes]) -> Iterator[pd.DataFrame]:
        """The rows of the log's next lines. A bad line is skipped with a warning."""
        batch = dict(enumerate(self.columns.ordered(lines), self.line + 1))
        self.line += len(lines)
        if self.columns.records:  # a blank line is no record, and would shift the blame
            batch = {number: line for number, line in batch.items() if line.strip()}
        pending = [batch]
        while pending:
            batch = pending.pop()
            try:
                yield from self._sound_table(batch)
            except ServerError:
                raise
            except ReadError as error:
                pending += reversed(_retries(batch, error))

    def _sound_table(self, batch: Lines) -> list[pd.DataFrame]:
        """The table of these lines, if they hold any row."""
        if not any(line.strip() for line in batch.values()):
            return []
        body = self._parse(batch)
        new = body.values.index > len(self.sample)
        return [_bounded(self._table(body, new))] if new.any() else []

    def _parse(self, batch: Lines) -> Body:
        """The body of the sample and these lines, with each kind of warning given only once."""
        numbers = [*self.sample, *batch]
        text = b"\n".join([*self.sample.values(), *batch.values(), b""])

        def place(line: int) -> int:
            return numbers[line - 1] if 0 < line <= len(numbers) else line

        with held() as pending:
            with renumbered(place):
                (source,) = sources.unpack(STDIN, text, self.options.hints)
            with renumbered(lambda line: place(line - source.records)):
                name, *parts = with_steps(read_body(source, self.options.dialect))
        for kind, message in pending:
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
