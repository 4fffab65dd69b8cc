"""The cells of an xlsx file, straight from its XML.

Calamine lays out the whole rectangle up to the furthest cell, and tells neither a cell's format nor
whether its formula has been calculated.
"""

import datetime
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from pathlib import PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from tsnotes.reading.workbooks import ERROR, SOME_DATE, UNCOMPUTED, Cell, Sheet, as_shown

WORKBOOK = "xl/workbook.xml"
#: The formats of times that a file may use by number, without spelling them out.
_BUILT_IN = {
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], SOME_DATE),
    **dict.fromkeys([*range(18, 22), *range(32, 36)], "h:mm"),
    **{45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0"},
}
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE_END = re.compile(rb"[^>]</(?:\w+:)?[vtf]>")
_RESULT = re.compile(rb"</f><v>(?!0?</v>)")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


class Workbook:
    """What the sheets of one file share: texts, formats and a calendar."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {member.lower(): member for member in archive.namelist()}
        self._root = self._part(WORKBOOK)
        self._namespace = self._root.tag.removesuffix("workbook")
        self._texts = list(map(self._text, self._part("xl/sharedStrings.xml").iterfind("{*}si")))
        self._formats = _formats(self._part("xl/styles.xml"))
        settings = self._root.iterfind("{*}workbookPr")
        self._from_1904 = any(setting.get("date1904") in ("1", "true") for setting in settings)
        self._is_uncalculated = False

    def sheets(self) -> Iterator[Sheet]:
        """The sheets, in their order."""
        links = self._part("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.attrib["Target"] for link in links}
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            if link in targets:
                path = str(PurePosixPath("/xl", targets[link])).lstrip("/").lower()
                visible = sheet.get("state", "visible") == "visible"
                length, cells = partial(self._length, path), partial(self._cells, path)
                yield Sheet(sheet.attrib["name"], visible, length, cells, self._from_1904)

    def _part(self, path: str) -> Element:
        member = self._members.get(path.lower())
        return fromstring(self._archive.read(member)) if member else Element("absent")

    def _length(self, path: str) -> int:
        rows = _ROW_END.split(self._archive.read(self._members[path]))[:-1]
        return sum(1 for row in rows if _VALUE_END.search(row))

    def _cells(self, path: str) -> Iterator[Cell]:
        # XlsxWriter stores 0 for each formula that it was given no value for.
        asks = any(part.get("fullCalcOnLoad") == "1" for part in self._root.iterfind("{*}calcPr"))
        self._is_uncalculated = asks and not _RESULT.search(self._archive.read(self._members[path]))
        line, row_tag = 0, f"{self._namespace}row"
        with self._archive.open(self._members[path]) as stream:
            for _, row in iterparse(stream):
                if row.tag != row_tag:
                    continue
                line, column = int(row.get("r", line + 1)), -1
                for cell in row:
                    letters = cell.get("r", "").rstrip("0123456789")
                    column = _column(letters) if letters else column + 1
                    yield line, column, self._value(cell)
                row.clear()

    def _value(self, cell: Element) -> Any:
        kind, stored = cell.get("t", "n"), cell.findtext(f"{self._namespace}v")
        if kind == "inlineStr":
            return "".join(map(self._text, cell.iterfind("{*}is")))
        is_placeholder = stored == "0" and self._is_uncalculated
        if is_placeholder and cell.find(f"{self._namespace}f") is not None:
            return UNCOMPUTED
        if not stored:
            is_empty_text = kind == "str" and stored is not None
            has_formula = cell.find(f"{self._namespace}f") is not None
            return UNCOMPUTED if has_formula and not is_empty_text else ""
        match kind:
            case "n":
                number_format = self._formats.get(cell.get("s", "0"), "")
                return as_shown(float(stored), number_format, self._from_1904)
            case "s":
                return self._texts[int(stored)]
            case "b":
                return stored in ("1", "true")
            case "e":
                return ERROR
            case "d" if "-" in stored:
                return datetime.datetime.fromisoformat(stored).replace(tzinfo=None)
        return stored

    def _text(self, item: Element) -> str:
        """A text, which may come in runs of different fonts."""
        tag = f"{self._namespace}t"
        runs = [item, *item.findall(f"{self._namespace}r")]
        text = "".join(run.findtext(tag, "") for run in runs)
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


def _formats(styles: Element) -> dict[str, str]:
    """The number format of each style."""
    formats = _BUILT_IN | {
        int(own.attrib["numFmtId"]): own.get("formatCode", "")
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    numbers = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(style): formats.get(number, "") for style, number in enumerate(numbers)}


@lru_cache(16_384)
def _column(letters: str) -> int:
    """The place of a column such as AB, from 0."""
    return sum((ord(c) - ord("A") + 1) * 26**power for power, c in enumerate(letters[::-1])) - 1
