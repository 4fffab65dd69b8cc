"""From bytes in any encoding that the manual names to UTF-8."""

import codecs
import re

import chardet

from tsnotes.reading.problems import ReadError, option, warn

_KINDS = "a text table, JSON, a spreadsheet, Parquet, or a zip, gzip, xz or bz2 archive"
_PAGES = ["cp1250", "cp1251", "cp1252"]
_WIDE = ["utf-16", "utf-16-le", "utf-16-be", "utf-32"]
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]")
_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]*")
_HEAD, _SAMPLE = 1000, 100_000  # bytes
_MOST_DAMAGE = 3  # bytes
_SURE = 0.02  # the confidence that one ordinary word gives


def has_controls(data: bytes) -> bool:
    """Whether the first bytes hold controls, as binary files and UTF-16 do. A few are damage."""
    return len(re.findall(rb"[\0-\x08]", data[:_HEAD])) > _MOST_DAMAGE


def as_utf8(name: str, data: bytes, encoding: str | None) -> bytes:
    """The text as UTF-8 with no byte-order mark. Without an `encoding`, the likeliest is taken."""
    if encoding is not None or has_controls(data) or not data.isascii():
        data = _decoded(name, data, encoding or _likeliest(name, data)).encode()
    if has_controls(data):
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


def _likeliest(name: str, data: bytes) -> str:
    is_wide = has_controls(data)
    sample = data[:_SAMPLE] if is_wide else _telling_words(data)
    named = _WIDE if is_wide else ["utf-8", *_PAGES]
    guess = chardet.detect(
        sample, include_encodings=named, no_match_encoding=None, compat_names=False
    )
    if is_wide and guess["encoding"] is None:
        raise _no_text(name)
    encoding = guess["encoding"] or "cp1252"
    matters = sample.decode("cp1250", "replace") != sample.decode("cp1252", "replace")
    if encoding in _PAGES and guess["confidence"] < _SURE and matters:
        others = (page for page in _PAGES if page != encoding)
        warn(
            f"{name}: the code page is uncertain, and {encoding} was taken. If names look wrong, "
            f"pass {option('encoding', *others)}.",
            "code page",
        )
    return encoding


def _telling_words(data: bytes) -> bytes:
    """The first words that are not ASCII. Among a table's digits, they would weigh nothing."""
    first = _BEYOND_ASCII.search(data)
    start = max(first.start() - _HEAD, 0) if first else 0
    lines = data[start : data.find(b"\n", start + _SAMPLE) + 1 or None]
    return b" ".join(dict.fromkeys(_WORD.findall(lines)))


def _no_text(name: str) -> ReadError:
    return ReadError(f"{name} is not {_KINDS}. If it is text, pass its encoding.")
