"""The sound lines of a file that another program is writing."""

import codecs
import re
import time
from contextlib import suppress
from pathlib import Path

from tsnotes.reading import sources
from tsnotes.reading.body import Body
from tsnotes.reading.problems import AmbiguityError, MixedOffsetsError, ReadError, warn
from tsnotes.reading.reader import Options

_RECENT = 60  # seconds
_BUFFER = 4096  # a writer that buffers may pause for long, but only after a multiple of these bytes
_MOST_BAD_LINES = 10
_EMPTY = re.compile(rb'[\s\0\[\]\xef\xbb\xbf\xfe\xff]*|\{.*"result":\s*\[\s*\][\s}]*', re.DOTALL)
_OFFSET = re.compile(rb"(\d\d:\d\d:\d\d(?:\.\d+)?) ?(?:Z|[+-]\d\d:?\d\d)\b")

Bodies = list[tuple[Body, bool]]  # each with whether its lines stand for records


def whole_lines(path: Path, options: Options, ended: bool) -> tuple[Bodies, bool]:
    """A file's bodies, without a line that is still being written; and whether it has none.

    If the file has `ended` its last line before, it is expected to do so again.
    """
    name, data, hints = sources.open_bytes(path, options.hints)
    data = data.lstrip(b"\0") if data.startswith(bytes(4)) else data  # truncated under its writer

    def bodies(text: bytes) -> Bodies:
        texts = [] if _EMPTY.fullmatch(text) else sources.unpack(name, text, hints)
        tables = [source for source in texts if not _is_header(source)]
        if not tables:
            warn(f"{name} has no rows yet.")
        return [(_body(source, options), source.records) for source in tables]

    if not path.is_file() or (end := _end_of_lines(data)) == len(data):
        return bodies(data), True
    if not (ended or time.time() - path.stat().st_mtime < _RECENT or len(data) % _BUFFER == 0):
        with suppress(ReadError):
            return bodies(data), False
    warn(f"{name} stops in mid-line, so its last row waits for the next run.")
    return bodies(data[:end]), False


def _end_of_lines(data: bytes) -> int:
    """The size without an unfinished line. What is not lines of text has none."""
    if data.startswith(codecs.BOM_UTF16_LE):
        return data.rfind(b"\n\0") + 2 if b"\n\0" in data else 0
    if data.startswith(codecs.BOM_UTF16_BE) or sources.is_lines(data):
        whole = data.startswith(b"{") and data.endswith(b"}")  # a record shows its own end
        return len(data) if whole else data.rfind(b"\n" if b"\n" in data else b"\r") + 1
    return 0 if data.startswith(b"{") and not re.search(rb"[}\n]", data) else len(data)


def _is_header(text: sources.Source) -> bool:
    """Whether there are only a few lines of names."""
    if text.cells is not None:
        return bool(text.cells.empty)
    lines = re.findall(rb"(?m)^(?!#).*\w.*", text.data[:1_000_000])
    if len(lines) > 3:
        return False
    return not any(
        re.search(rb"\d" if n else rb'(^|[,;\t])[\s"-]*\d', x) for n, x in enumerate(lines)
    )


def _body(text: sources.Source, options: Options) -> Body:
    """A job must go on, so a few lines that cannot be read are skipped, each with a warning."""
    errors: list[ReadError] = []
    for _ in range(_MOST_BAD_LINES + 1):
        try:
            body = options.body(text)
        except ReadError as error:
            if isinstance(error, MixedOffsetsError) and (bare := _without_offsets(text)):
                warn(f"{text.name}: only some times have an offset, so all are taken as written.")
                text = bare
                continue
            errors.append(error)
            if error.line is None or isinstance(error, AmbiguityError):
                break
            text = _without_line(text, error.line)
        else:
            for skipped in errors:
                warn(f"Skipped a line. {skipped}")
            return body
    raise errors[0]


def _without_offsets(source: sources.Source) -> sources.Source | None:
    """The source with its times as they are written; None if no offset can be removed."""
    if source.cells is None:
        data, count = _OFFSET.subn(rb"\1", source.data)
        return source._replace(data=data) if count else None
    cells = source.cells.replace(_OFFSET.pattern.decode(), r"\1", regex=True)
    return None if cells.equals(source.cells) else source._replace(cells=cells)


def _without_line(source: sources.Source, line: int) -> sources.Source:
    if source.cells is not None:
        return source._replace(cells=source.cells.drop(line, errors="ignore"))
    lines = source.data.split(b"\n", line)
    lines[line - 1] = b""
    return source._replace(data=b"\n".join(lines))
