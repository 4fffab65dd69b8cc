"""A log that is still being written, read as its lines arrive.

Each batch of lines is parsed beneath a sample of the first ones, so that it is understood as the
whole file would be. Rows keep the order in which they came.
"""

import re
import select
import time
from collections.abc import Iterator
from contextlib import suppress
from io import BufferedIOBase

import numpy as np
import pandas as pd

from tsnotes.core.tables import Bools
from tsnotes.reading import assembly, clocks, names, sources
from tsnotes.reading.body import Body, read_body
from tsnotes.reading.problems import ReadError, gathered, held, renumbered, warn
from tsnotes.reading.reader import Options
from tsnotes.reading.sources import STDIN
from tsnotes.reading.tickers import find_keys, with_steps

# A batch ends at this size, after these idle seconds, or after these seconds in all.
_BATCH_BYTES, _PAUSE, _LONGEST = 1 << 23, 0.02, 0.25
_SAMPLE = 64


def follow(stream: BufferedIOBase, options: Options, patience: int) -> Iterator[pd.DataFrame]:
    """The rows of `stream`, a table for each batch.

    The layout is settled once `patience` rows have come. After that, a bad line is skipped with a
    warning. Input that has ended by then, is not lines of text, or is to be cut into even steps, is
    read whole, as a file is.
    """
    pieces, data, ended = _pieces(stream), b"", False
    while not ended and not (
        sources.is_lines(data) and not options.every and _rows(data) > patience
    ):
        piece, ended = next(pieces)
        data += piece
        sources.allow(STDIN, len(data))
    if ended:
        with gathered():
            whole = options.table(sources.unpack(STDIN, data, options.hints))
        yield whole
        return
    *lines, rest = data.split(b"\n")
    log = _Log(options, lines)
    yield log.opening
    yield from log.tables(lines[log.line :])
    for piece, ended in pieces:
        *lines, rest = (rest + piece + b"\n" * ended).split(b"\n")
        sources.allow(STDIN, len(rest))
        yield from log.tables(lines)


def _pieces(stream: BufferedIOBase) -> Iterator[tuple[bytes, bool]]:
    """What has arrived so far, and whether that is the end."""
    while True:
        parts = [stream.read1(_BATCH_BYTES)]
        size, deadline = len(parts[0]), time.monotonic() + _LONGEST
        with suppress(OSError, ValueError):  # not every stream can be asked whether it has more
            while parts[-1] and size < _BATCH_BYTES and time.monotonic() < deadline:
                if not select.select([stream], [], [], _PAUSE)[0]:
                    break
                parts.append(stream.read1(_BATCH_BYTES))
                size += len(parts[-1])
        yield b"".join(parts), not parts[-1]
        if not parts[-1]:
            return


def _rows(data: bytes) -> int:
    return len(re.findall(rb"(?m)^(?!#).*\d.*\n", data[:2_000_000]))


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
        if 2 * back > len(body.values) or (
            len(body.values) > 2 and body.values.index.nunique() == 1
        ):
            raise ReadError(f"{STDIN} does not run down from its oldest row. Pass the file's name.")
        self.keys = list(find_keys(body))
        self.opening = self._table(body, body.values.index <= len(head))

    def tables(self, lines: list[bytes]) -> Iterator[pd.DataFrame]:
        """The rows of these lines. If some are bad, halves are tried until those stand alone."""
        if any(line.strip() for line in lines):
            try:
                body = self._parse(lines)
                new = body.values.index > len(self.sample)
                tables = [self._table(body, new)] if new.any() else []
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

        def place(line: int) -> str:
            return f"line {line + self.line - size if line > size else line}"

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
