"""A log that is still being written, read as its lines arrive.

The first lines settle the layout and the keys. Each later batch is parsed beneath a sample of them,
so that its dates, units and words are understood as in the whole file. Rows keep the order in which
they came.
"""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from io import BufferedIOBase

import numpy as np
import pandas as pd

from tsnotes.core.panel.table import Panel
from tsnotes.core.tables import LARGEST, Bools
from tsnotes.reading import assembly, batches, cells, clocks, names, sources
from tsnotes.reading.body import Body, read_body
from tsnotes.reading.layout import Layout, layout_of
from tsnotes.reading.problems import ReadError, ServerError, gathered, held, renumbered, warn
from tsnotes.reading.reader import Options
from tsnotes.reading.sources import STDIN
from tsnotes.reading.tickers import find_keys, key_cells, with_steps

_SAMPLE = 64
_FEW = 4000  # lines, which take little longer to parse than the sample alone
_HEAVY = 20_000  # bytes of sample, from which it is thinned for a short batch
_ALIKE = 8  # lines of each form that a thinned sample keeps, about
_FEWEST_TIMES = 4  # that show which names recur, and so are keys
_MOST_WAITED, _MOST_BAD = 100_000, 10  # lines among which the keys are sought, and bad ones there
_NUMBER = re.compile(rb"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")

Lines = dict[int, bytes]  # by their numbers in the log
Numbered = list[tuple[int, bytes]]  # the same, where a line may come twice


class _TooLargeError(ReadError):
    """A value that no detector would take."""


def follow(stream: BufferedIOBase, options: Options, patience: int) -> Iterator[pd.DataFrame]:
    """The rows of `stream`, a table for each batch.

    The layout is settled once `patience` rows have come, and a long table has shown a few times.
    After that, a bad line is skipped with a warning. Input that has ended by then is read whole,
    as a file is, if it can be. So is input that is not lines of text, has its newest rows first,
    or is to be cut into even steps.
    """
    pieces, data, ended = batches.of(stream), b"", False
    said: set[str] = set()  # the kinds of warning that have been given

    def fill(enough: Callable[[], bool]) -> None:
        nonlocal data, ended
        while not ended and not enough():
            piece, ended = next(pieces)
            data += piece
            sources.allow(STDIN, len(data))

    def is_log() -> bool:
        return sources.is_lines(data) and not options.every and _rows(data) > patience

    def exceeds(size: int) -> bool:
        return len(data) > size

    def begun() -> _Log | None:
        return None if ended else _Log(options, data.split(b"\n")[:-1], said)

    fill(is_log)
    log = begun()
    while log is not None and log.needs_more:
        fill(partial(exceeds, 2 * len(data)))
        log = begun()
    if log is None or log.backwards:
        fill(lambda: False)
        try:
            with gathered():
                whole = _bounded(options.table(sources.unpack(STDIN, data, options.hints)))
        except ReadError as error:
            # A writer that was quick gets the same patience with a bad line as a slow one.
            late = isinstance(error, _TooLargeError) or (error.line or 0) > _SAMPLE
            if not (late and is_log()) or (log := _Log(options, data.split(b"\n"), said)).backwards:
                raise
            data += b"\n"
        else:
            yield whole
            return
    *lines, rest = data.split(b"\n")
    yield log.table(log.first)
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


def _thinned(sample: Lines, heading: int) -> Lines:
    """The `heading` lines, and a few from each set of lines that differ only in their numbers."""
    forms = defaultdict(list)
    for number, line in sample.items():
        forms[_NUMBER.sub(b"0", line)].append(number)
    kept = {n for alike in forms.values() for n in alike[:: max(len(alike) // _ALIKE, 1)]}
    return {n: line for n, line in sample.items() if n in kept or n <= heading}


def _may_hide_keys(body: Body, keys: pd.DataFrame) -> bool:
    """Whether rows repeat a time for no known reason, and there are too few times to find one."""
    if body.times is None or body.times.nunique() >= _FEWEST_TIMES:
        return False
    return Panel.of(body.values, pd.Index(body.times), keys).repeats() > 0


def _rows_at(body: Body, places: Bools) -> Body:
    times = None if body.times is None else body.times[places]
    return Body(body.name, body.values[places], times, body.texts[places])


def _are_alike(one: Body, other: Body) -> bool:
    """Whether they have the same rows, whatever their lines."""

    def joined(body: Body) -> pd.DataFrame:
        parts = (body.values, body.times, body.texts)
        return pd.concat(
            [part.reset_index(drop=True) for part in parts if part is not None], axis=1
        )

    return bool(joined(one).equals(joined(other)))


class _Parser:
    """Parses lines of a log, with the layout that a `sample` of them has."""

    def __init__(self, options: Options, sample: Numbered) -> None:
        self.options = options
        self.source = self._source(sample)
        dialect, self.records = options.dialect, self.source.records
        with _true_lines(sample, self.records):
            self.shape = layout_of(self.source, dialect.separator, dialect.missing)

    def body(self, lines: Numbered) -> Body:
        """The rows of these numbered lines, indexed by their places among them, from 1."""
        source = self._source(lines)
        shape = self.shape if _titles(source) == _titles(self.source) else None
        with _true_lines(lines, self.records):
            name, *parts = with_steps(read_body(source, self.options.dialect, shape))
        return Body(name, *(p if p is None else p.set_axis(p.index - self.records) for p in parts))

    def _source(self, lines: Numbered) -> sources.Source:
        text = b"".join(line + b"\n" for _, line in lines)
        with _true_lines(lines, records=False):
            (source,) = sources.unpack(STDIN, text, self.options.hints)
        return source


def _titles(source: sources.Source) -> tuple[str, ...] | bytes:
    """What changes if a layout no longer holds, as when a record gains a field."""
    return source.titles or source.data.partition(b"\n")[0]


def _true_lines(lines: Numbered, records: bool) -> AbstractContextManager[None]:
    """Make errors and warnings about a text of these `lines` name the log's own."""

    def true(line: int) -> int:
        place = line - records  # the titles of records count as a line
        return lines[place - 1][0] if 0 < place <= len(lines) else place

    return renumbered(true)


class _Columns:
    """The order of a log's columns, which a repeated header may change."""

    def __init__(self, shape: Layout, records: bool) -> None:
        self.separator, self.names = shape.separator, shape.names
        plain = not records and len({*self.names}) == len(self.names) > 1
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

    def __init__(self, options: Options, lines: list[bytes], said: set[str]) -> None:
        self.options, self.said, self.rows = options, said, 0
        comments = next(i for i, line in enumerate(lines) if not line.startswith(b"#"))
        head = lines[: comments + _SAMPLE]
        self.line = len(head)
        # Later lines may be needed to tell days from months, but one of them may be bad.
        later = range(len(head), len(lines), (len(lines) - len(head)) // _SAMPLE + 1)
        spaced = {place + 1: lines[place] for place in later}
        try:
            body = self._settle(dict(enumerate(head, 1)) | spaced)
        except ReadError:
            body = self._settle(dict(enumerate(head, 1)))
        back = 0 if body.times is None else (body.times.array[1:] < body.times.array[:-1]).sum()
        across = len(body.values) > 2 and body.values.index.nunique() == 1
        self.backwards = 2 * back > len(body.values) or across
        self.columns = _Columns(self.parser.shape, self.parser.records)
        self.first = _rows_at(body, body.values.index <= len(head))
        self.brief = self._brief(body)
        if body.times is not None and not body.times.is_unique:
            body = self._start(lines) or body
        keys = find_keys(body)
        self.keys = list(keys)
        self.needs_more = len(lines) < _MOST_WAITED and _may_hide_keys(body, keys)

    def _settle(self, sample: Lines) -> Body:
        """Take the layout from this sample, and give its rows."""
        with self._warning_once():
            self.sample, self.parser = sample, _Parser(self.options, [*sample.items()])
            return self.parser.body([*sample.items()])

    def _start(self, lines: list[bytes]) -> Body | None:
        """The first lines with no gap, since a sample may show each of many series only once."""
        start = dict(enumerate(lines[:_MOST_WAITED], 1))
        for _ in range(_MOST_BAD):
            try:
                with held():
                    return self.parser.body([*start.items()])
            except ReadError as error:
                if error.line not in start:
                    break
                del start[error.line]
        return None

    def _brief(self, body: Body) -> Lines:
        """A heavy sample with fewer lines, if those mean alone what they do in its `body`."""
        if sum(map(len, self.sample.values())) < _HEAVY:
            return self.sample
        brief = _thinned(self.sample, self.parser.shape.skipped)
        places = [place for place, number in enumerate(self.sample, 1) if number in brief]
        meant = _rows_at(body, body.values.index.isin(places))
        with suppress(ReadError), held():
            if _are_alike(self.parser.body([*brief.items()]), meant):
                return brief
        return self.sample

    def tables(self, lines: list[bytes]) -> Iterator[pd.DataFrame]:
        """The rows of the log's next lines. A bad line is skipped with a warning."""
        batch = dict(enumerate(self.columns.ordered(lines), self.line + 1))
        self.line += len(lines)
        if self.parser.records:  # a blank line is no record, and would shift the blame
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
        # The sample must outnumber the batch, or a few odd lines could change a column's kind.
        sample = self.brief if 2 * len(batch) <= _ALIKE else self.sample
        with self._warning_once():
            body = self.parser.body([*sample.items(), *batch.items()])
        new = body.values.index > len(sample)
        return [_bounded(self.table(_rows_at(body, new)))] if new.any() else []

    @contextmanager
    def _warning_once(self) -> Iterator[None]:
        """Pass on only those kinds of warning that the log has not yet given."""
        with held() as pending:
            yield
        for kind, message in pending:
            if kind not in self.said:
                self.said.add(kind)
                warn(message, kind)

    def table(self, body: Body) -> pd.DataFrame:
        """These rows by time, with a column for each series."""
        # A column that only counts the rows no longer looks like one after the sample's gaps.
        kept = [c for c in body.values if not names.is_counter(c)] or list(body.values)
        values, times, zone = body.values[kept], body.times, self.options.zone
        if self.keys and times is not None:
            keys = key_cells(body, self.keys)
            return assembly.spread(Body(STDIN, values, times, body.texts), keys, "mean", zone)
        if self.keys:
            raise ReadError(f"{STDIN} has several series but no times. Pass the file's name.")
        self.rows += len(values)
        if times is None:
            return values.set_axis(pd.RangeIndex(self.rows - len(values), self.rows))
        times = clocks.in_zone(STDIN, times, np.zeros(len(times), int), zone) if zone else times
        return values.set_axis(pd.DatetimeIndex(times, name="time"))
