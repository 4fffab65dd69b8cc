"""From a file of any packaging to the tables in it."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from tsnotes.core.display import listing
from tsnotes.reading import decoding, influx, parquet, records, spreadsheets
from tsnotes.reading.problems import ReadError, warn
from tsnotes.reading.source import Source as Source

#: The most bytes that one file may hold once it is unpacked: some forty million minute bars.
LIMIT = 2_000_000_000
_TABLES = (".csv", ".tsv", ".xls", ".xlsx", ".mst", ".prn", ".dat", ".parquet", ".jsonl")
_NOTES = re.compile(
    r"(^|/)(readme|licen[cs]e|metadata)[^/]*$|\.(md|pdf|html?|json)$", re.IGNORECASE
)
STDIN = "standard input"
_STREAMS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"\xfd7zXZ\0": lzma.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_XLS = b"\xd0\xcf\x11\xe0"
_WORKBOOK_MEMBERS = frozenset(["[Content_Types].xml", "mimetype"])
_DAMAGE = (zipfile.BadZipFile, lzma.LZMAError, zlib.error, OSError, EOFError, RuntimeError)


class Hints(NamedTuple):
    """What the user has said about the packaging; see `read`."""

    encoding: str | None
    sheet: str | None


def open_sources(path: Path | IO[Any], hints: Hints) -> list[Source]:
    """The tables in a file: one, or several if it is an archive. A dash is standard input."""
    return unpack(*open_bytes(path, hints))


def open_bytes(path: Path | IO[Any], hints: Hints) -> tuple[str, bytes, Hints]:
    """A file's name and contents, and the hints that hold for those."""
    name = str(path) if isinstance(path, Path) else str(getattr(path, "name", "the buffer"))
    if path == Path("-"):
        name, path = STDIN, getattr(sys.stdin, "buffer", sys.stdin)
    try:
        allow(name, size := path.stat().st_size if isinstance(path, Path) else 0)
        with path.open("rb") if isinstance(path, Path) else nullcontext(path) as file:
            if isinstance(file.read(0), str):  # whoever opened it has decoded it
                hints = hints._replace(encoding="utf-8")
            data = _capped(name, file, size)
    except ReadError:
        raise
    except (OSError, ValueError, EOFError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ReadError(f"{name} cannot be opened: {str(reason).rstrip('.')}.") from None
    return name, data, hints


def unpack(name: str, data: bytes, hints: Hints) -> list[Source]:
    """The tables in the bytes of a file."""
    if (files := _archived(name, data)) is None:
        return [_source(name, data, hints)]
    tables = []
    for member, contents in files:
        if _archived(member, contents) is not None:
            raise ReadError(f"{member} is an archive inside an archive. Unpack it first.")
        tables.append(_source(member, contents, hints))
    return tables


def is_lines(data: bytes) -> bool:
    """Whether a file that begins so is plain text, which can be cut at its line ends."""
    whole = records.is_json(data) and not re.match(rb"\s*\{.*\}\s*\n", data[:100_000])
    return not (whole or decoding.has_controls(data))


def allow(name: Any, size: int) -> None:
    """Refuse a size above the limit."""
    if size > LIMIT:
        raise ReadError(f"{name} holds more than the limit of {LIMIT / 1e9:g} GB. Split it first.")


def _capped(name: Any, file: IO[Any], stated: int = 0) -> bytes:
    """Read a stream whose stated size cannot be trusted."""
    pieces, size = [], 0
    while piece := file.read(max(stated - size, 1 << 24)):  # one piece needs no joining
        pieces.append(piece := piece.encode() if isinstance(piece, str) else piece)
        allow(name, size := size + len(piece))
    return b"".join(pieces)


def _archived(name: str, data: bytes) -> list[tuple[str, bytes]] | None:
    """The names and contents of the data files in an archive; None if this is no archive."""
    try:
        for magic, opener in _STREAMS.items():
            if re.match(magic, data):
                return [(name, _capped(name, opener(io.BytesIO(data))))]
        if not data.startswith(_ZIP):
            return None
        archive = zipfile.ZipFile(io.BytesIO(data))
        allow(name, sum(member.file_size for member in archive.infolist()))
        if _WORKBOOK_MEMBERS.intersection(archive.namelist()):
            return None
        members = _members(name, archive.namelist())
        return [(f"{name}/{member}", archive.read(member)) for member in members]
    except _DAMAGE as error:
        raise ReadError(
            f"{name} is a damaged or locked archive ({error}). Fetch it again."
        ) from None


def _source(name: str, data: bytes, hints: Hints) -> Source:
    """The table of a file that is no archive."""
    if data[:4] == b"PAR1" and decoding.has_controls(data):
        return parquet.read(name, data, partial(allow, name))
    if data.startswith((*_ZIP, _XLS)):
        return spreadsheets.read(name, data, hints.sheet)
    text = _plain(name, decoding.as_utf8(name, data, hints.encoding))
    if records.is_json(text):
        return records.read(name, text)
    return influx.read(name, text) if influx.is_export(text) else Source(name, text)


def _members(name: str, members: list[str]) -> list[str]:
    """An archive's data files. Notes that come beside them, as in HistData's, are passed over."""
    files = sorted(m for m in members if not re.search(r"/$|__MACOSX|(^|/)\.", m))
    if not files:
        raise ReadError(f"{name} is an empty archive.")
    data = [m for m in files if not _NOTES.search(m)] or files
    tables = [m for m in data if PurePosixPath(m).suffix.lower() in _TABLES] or data
    stems = {PurePosixPath(m).stem for m in tables}
    if others := [m for m in files if PurePosixPath(m).stem not in stems]:
        warn(f"{name}: left out {listing(others)}.", "members")
    return tables


def _plain(name: str, text: bytes) -> bytes:
    """A text without the line ends of old Macs or the last byte of DOS. Markup is refused."""
    if re.match(rb"\s*<(!doctype|html|\?xml|table)", text[:100], re.IGNORECASE):
        raise ReadError(f"{name} is a web page or XML, not a table. Save it as CSV.")
    if b"\n" not in text[:100_000]:
        text = text.replace(b"\r", b"\n")
    return text.removesuffix(b"\x1a")
