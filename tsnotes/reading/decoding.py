"""From bytes in any encoding that the manual names to UTF-8."""

import codecs
import io
import re
from itertools import islice

from charset_normalizer import from_bytes

from tsnotes.reading.problems import ReadError, option, warn

_KINDS = "a text table, JSON, a spreadsheet, Parquet, or a zip, gzip, xz or bz2 archive"
_WIDE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_PAGES = ["cp1252", "cp1251", "cp1250"]  # of two that fit equally well, the earlier is taken
_ASCII = bytes(range(128))
_HEAD, _SAMPLE, _SAMPLE_LINES = 1000, 2048, 50  # bytes, bytes and lines
_MESSY = 0.2  # the library's own limit on the share of a text that looks wrong
_ANY_MESS = 100.0


def has_controls(data: bytes) -> bool:
    """Whether the first bytes hold controls, as binary files and UTF-16 do."""
    return bool(re.search(rb"[\0-\x08]", data[:_HEAD]))


def as_utf8(name: str, data: bytes, encoding: str | None) -> bytes:
    """The text as UTF-8 with no byte-order mark. Without an `encoding`, the likeliest is taken."""
    if encoding is not None:
        data = _decoded(name, data, encoding).encode()
    elif has_controls(data) or not _is_utf8(data):
        data = data.decode(_likeliest(name, data), "replace").encode()
    if b"\0" in data[:_HEAD]:
        raise _no_text(name)
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    return data


def _decoded(name: str, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise ReadError(
            f"encoding must name a code page such as 'cp1250', not {encoding!r}."
        ) from None
    except UnicodeError:
        raise ReadError(f"{name} is not text in {encoding}. Pass another encoding.") from None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeError:
        return False


def _likeliest(name: str, data: bytes) -> str:
    """The encoding that makes the least mess, with a warning if another may be the right one."""
    if is_wide := has_controls(data):
        sample, encodings, limit = data, _WIDE, _MESSY
    else:
        sample, encodings, limit = _telling_lines(data), _PAGES, _ANY_MESS
    matches = from_bytes(sample, threshold=limit, cp_isolation=encodings)
    fits = {page: match for match in matches for page in match.could_be_from_charset}
    if not fits:
        raise _no_text(name)
    best = min(fits, key=lambda page: (fits[page].chaos, encodings.index(page)))
    if not is_wide:
        # A text that is like no language, as one short word is, rules out no code page.
        margin = _MESSY if fits[best].coherence else _ANY_MESS
        rivals = [page for page in fits if fits[page].chaos <= fits[best].chaos + margin]
        _warn_of_rivals(name, data, best, rivals)
    return best


def _telling_lines(data: bytes) -> bytes:
    """The first lines beyond ASCII, repeated: among a table's digits, a header weighs nothing."""
    lines = islice((line for line in io.BytesIO(data) if not line.isascii()), _SAMPLE_LINES)
    text = b"".join(line.strip() + b" " for line in lines)
    return (text * (_SAMPLE // len(text) + 1))[:_SAMPLE]


def _warn_of_rivals(name: str, data: bytes, best: str, rivals: list[str]) -> None:
    letters = data.translate(None, _ASCII)
    chosen = letters.decode(best, "replace")
    if others := sorted(page for page in rivals if letters.decode(page, "replace") != chosen):
        warn(
            f"{name}: the code page is uncertain, and {best} was taken. If names look wrong, pass "
            f"{option('encoding', *others)}.",
            "code page",
        )


def _no_text(name: str) -> ReadError:
    return ReadError(f"{name} is not {_KINDS}. If it is text, pass its encoding.")
