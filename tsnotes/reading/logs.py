"""A log, read again and again as it grows: it may stop anywhere, or have no rows yet."""

import codecs
import re
import time
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tsnotes.reading import assembly, names, sources
from tsnotes.reading.body import Body
from tsnotes.reading.problems import ReadError, gathered, held, warn
from tsnotes.reading.reader import Options
from tsnotes.reading.spans import unfinished
from tsnotes.reading.tickers import find_keys

_RECENT = 60  # seconds
_BUFFER = 4096  # a writer that buffers may pause for long, but only after a multiple of these bytes


class Log(NamedTuple):
    """Readings at their own times. Where a row is `long`, it holds one series alone."""

    frame: pd.DataFrame
    long: bool
    files: int


def read_growing(paths: list[Path], options: Options, known: Collection[str]) -> Log | None:
    """The readings so far, or None if there are none. Series keep their `known` names."""
    with gathered():
        found = [pair for path in paths for pair in _whole_lines(path, options)]
        keys = [_keys(body, known) for body, _ in found]
        return _log(found, keys, options) if found else None


def read_finished(paths: list[Path], options: Options) -> pd.DataFrame:
    """As `read`, but without a last step of `every` that the rows stop well inside."""
    with gathered():
        texts = (text for path in paths for text in sources.open_sources(path, options.hints))
        found = [(options.body(text), text.records) for text in texts]
        frame = options.combined([options.part(*pair) for pair in found])
    if not options.every:
        return frame
    with held():
        times = _log(found, [find_keys(body) for body, _ in found], options).frame.index
    return frame.drop(unfinished(times, options.every, first=False))


def _log(found: list[tuple[Body, bool]], keys: list[pd.DataFrame], options: Options) -> Log:
    """The bodies as one table, not yet cut into steps."""
    plain = options._replace(every=None)
    each = plain._replace(duplicates=assembly.APART) if options.every else plain
    if options.every:
        with held():  # for its errors, which name the line
            for pair, own in zip(found, keys, strict=True):
                options.part(*pair, own)
    parts = [each.part(*pair, own) for pair, own in zip(found, keys, strict=True)]
    if long := all(own.shape[1] for own in keys):  # a file that was just begun lacks some series
        widest = max((part.frame.columns for part in parts), key=len)
        parts = [
            part._replace(frame=part.frame.reindex(columns=widest))
            if part.frame.columns.isin(widest).all()
            else part
            for part in parts
        ]
    return Log(plain.combined(parts), long, len(parts))


def _whole_lines(path: Path, options: Options) -> list[tuple[Body, bool]]:
    """A file's bodies, without a last line that is still being written."""
    name, data, hints = sources.open_bytes(path, options.hints)

    def bodies(text: bytes) -> list[tuple[Body, bool]]:
        if re.fullmatch(rb"[\s\0\[\]\xef\xbb\xbf\xfe\xff]*", text):
            warn(f"{name} has no rows yet.")
            return []
        return [pair for one in sources.unpack(name, text, hints) for pair in _rows(one, options)]

    if not path.is_file() or (end := _end_of_lines(data)) == len(data):
        return bodies(data)
    busy = time.time() - path.stat().st_mtime < _RECENT or len(data) % _BUFFER == 0
    if not busy:
        try:
            return bodies(data)
        except ReadError:
            if not end:
                raise
    warn(f"{name} stops in mid-line, so its last row waits for the next run.")
    return bodies(data[:end])


def _end_of_lines(data: bytes) -> int:
    """The size without an unfinished line. What is not lines of text has none."""
    if data.startswith(codecs.BOM_UTF16_LE):
        return data.rfind(b"\n\0") + 2 if b"\n\0" in data else 0
    if data.startswith(codecs.BOM_UTF16_BE) or sources.is_lines(data):
        return data.rfind(b"\n" if b"\n" in data else b"\r") + 1
    return 0 if data.startswith(b"{") and not re.search(rb"[}\n]", data) else len(data)


def _rows(text: sources.Source, options: Options) -> Iterator[tuple[Body, bool]]:
    try:
        yield options.body(text), text.records
    except ReadError:
        lines = re.findall(rb"(?m)^(?!#).*\w.*", text.data[:1_000_000])
        if len(lines) > 3 or any(re.search(rb"\d", line) for line in lines[1:]):
            raise
        if lines and re.match(rb'[\s"]*\d', lines[0]):  # not a header, but a bad row
            raise
        warn(f"{text.name} has no rows yet.")


def _keys(body: Body, known: Collection[str]) -> pd.DataFrame:
    """The columns that tell the series apart, though this file may show only one series."""
    found, texts = find_keys(body), body.texts.reset_index(drop=True)
    codes = [c for c in body.values if names.is_code(c) and (body.values[c] % 1 == 0).all()]
    codes = codes if len(codes) < body.values.shape[1] else []
    texts = texts.assign(**{c: body.values[c].to_numpy("int64") for c in codes if c not in texts})
    texts = texts.loc[:, texts.notna().all()]
    fixed = [c for c in texts if c in found or texts[c].nunique() == 1]
    for keys in (found, *(texts[[c]] for c in texts), texts[fixed]) if known else ():
        if any(label in known for label in assembly.labels(body.values, keys)):
            return keys
    if found.shape[1] or body.values.shape[1] > 1:
        return found
    words = names.TICKER_WORDS | names.LABEL_WORDS
    tags = [c for c in fixed if names.key(c) in words or names.is_tag(c, list(body.values))]
    return texts[tags[:1]]
