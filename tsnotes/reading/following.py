"""A log that is still being written, read as its lines arrive.

Each batch of lines is parsed beneath a sample of the first ones, so that it is understood as the
whole file would be. Rows keep the order in which they came.
"""

import re
import select
import time
import warnings
from collections.abc import Iterator
from contextlib import suppress
from io import BufferedIOBase

import pandas as pd

from tsnotes.core.tables import Bools
from tsnotes.reading import assembly, names, sources
from tsnotes.reading.body import Body, read_body
from tsnotes.reading.problems import ReadError, warn
from tsnotes.reading.reader import Options
from tsnotes.reading.tickers import find_keys

NAME = "standard input"
# A batch ends at this size, after these idle seconds, or after these seconds in all.
_BATCH_BYTES, _PAUSE, _LONGEST = 1 << 23, 0.02, 0.25
_SAMPLE = 64


def follow(stream: BufferedIOBase, options: Options, patience: int) -> Iterator[pd.DataFrame]:
    """The rows of `stream`, a table for each batch.

    The layout is settled once `patience` rows have come. After that, a bad line is skipped with a
    warning. Input that has ended by then, or is not lines of text, is read whole, as a file is.
    """
    pieces, data, ended = _pieces(stream), b"", False
    while not ended and not (sources.is_lines(data) and _rows(data) > patience):
        piece, ended = next(pieces)
        data += piece
        sources.allow(NAME, len(data))
    if ended:
        yield options.table(sources.unpack(NAME, data, options.hints))
        return
    *lines, rest = data.split(b"\n")
    log = _Log(options, lines)
    yield log.opening
    yield from log.tables(lines[log.line :])
    for piece, ended in pieces:
        *lines, rest = (rest + piece + b"\n" * ended).split(b"\n")
        sources.allow(NAME, len(rest))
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
            body = self._parse(self.sample, 0)
        except ReadError:
            self.sample, body = head, self._parse(head, 0)
        if body.times is not None and 2 * (body.times.diff().dt.total_seconds() < 0).mean() > 1:
            raise ReadError(f"{NAME} has its newest rows first. Pass the file by its name.")
        self.keys = list(find_keys(body))
        self.last = body.values.index.max()  # the sample's last row
        self.opening = self._table(body, body.values.index <= len(head))

    def tables(self, lines: list[bytes]) -> Iterator[pd.DataFrame]:
        """The rows of these lines. If some are bad, halves are tried until those stand alone."""
        if not any(line.strip() for line in lines):
            self.line += len(lines)
            return
        try:
            body = self._parse(self.sample + lines, self.line - len(self.sample))
        except ReadError as error:
            if len(lines) > 1:
                yield from self.tables(lines[: len(lines) // 2])
                yield from self.tables(lines[len(lines) // 2 :])
            else:
                warn(f"Skipped a line. {self._renumbered(error, self.line - len(self.sample))}")
                self.line += 1
            return
        self.line += len(lines)
        if (new := body.values.index > self.last).any():
            yield self._table(body, new)

    def _parse(self, lines: list[bytes], offset: int) -> Body:
        """The body of these lines, with each kind of warning given only once."""
        with warnings.catch_warnings(record=True, action="always") as caught:
            (source,) = sources.unpack(NAME, b"\n".join([*lines, b""]), self.options.hints)
            body = read_body(source, self.options.dialect)
        for warning in caught or ():
            if (kind := re.sub(r"\d|\(.*|s\b", "", str(warning.message))) not in self.said:
                self.said.add(kind)
                warn(self._renumbered(warning.message, offset))
        return body

    def _renumbered(self, message: object, offset: int) -> str:
        def true(found: re.Match[str]) -> str:
            return str(int(found[0]) + offset * (int(found[0]) > len(self.sample)))

        return re.sub(r"(?<=line )\d+", true, str(message))

    def _table(self, body: Body, new: Bools) -> pd.DataFrame:
        # A column that only counts the rows no longer looks like one after the sample's gaps.
        kept = [c for c in body.values if not names.is_counter(c)] or list(body.values)
        values, times = body.values.loc[new, kept], None if body.times is None else body.times[new]
        if self.keys and times is not None:
            keys = pd.concat([body.texts, body.values.convert_dtypes()], axis=1).loc[new, self.keys]
            return assembly.spread(Body(NAME, values, times, body.texts), keys.dropna(), "mean")
        self.rows += len(values)
        counted = pd.RangeIndex(self.rows - len(values), self.rows)
        return values.set_axis(counted if times is None else pd.DatetimeIndex(times, name="time"))
