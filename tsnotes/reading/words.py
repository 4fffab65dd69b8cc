"""The words found in and among numbers: units, statistical flags, statuses, and switches."""

import re
from functools import lru_cache

from tsnotes.reading import numerals

_SI = r"[kMGTmµμunchd]?(?:Wh|Wp|W|VArh?|varh?|VA|V|Ah|A|Hz|Pa|bar|bps|g|t|l|L|m|s|J|N|i?B|Ω)"
_OTHERS = (
    r"[°º] ?[CF]?|℃|℉|‰|% ?(?:RH|rH)|deg ?[CF]?|psi[ag]?|rpm|pp[mb]|dB[Am]?|lu?x|[mk]ph|kn|lbs?|oz|"
    r"ft|in(?:Hg)?|mmHg|mi|gal|min|sec|h|hrs?|d|pcs|kcal|Nm|[CF]|[kKMG]?[Ww][Hh]"
)
_ONE_UNIT = rf"(?:{_SI}|{_OTHERS})[²³23]?"
_UNIT = re.compile(rf"{_ONE_UNIT}(?:/{_ONE_UNIT})?")
# Eurostat's letters after a space; any mark in brackets; and footnote signs.
_FLAG = re.compile(r" [bcdefnprsuz]{1,3}| [EPR]| ?[(\[][A-Za-z]{1,3}[)\]]| ?[*†‡]{1,3}")
_ENDING = re.compile(r"(.*?[\d%)])(\s*(?:[^\W\d]|[°º℃℉‰*†‡(\[]|% ?[Rr])[^\s]*(?: [CF])?)")
_SCALED = re.compile(r"[-+\d.,]+ ?[kKMB]")
_WITHHELD = re.compile(r": ?[a-z]{1,3}|[(\[][A-Za-z]{1,3}[)\]]|\*+")
_STATUSES = frozenset(
    """
    bad timeout outrange overrange underrange fail failed failure error fault faulty unavailable
    unknown offline shutdown configure disconnected invalid stale questionable uncertain
    maintenance calibration overflow underflow undefined suppressed confidential
    """.split()  # noqa: SIM905
)
# These make a status only in a phrase, such as "Scan Off". Alone, they may be a header.
_STATUS_PARTS = _STATUSES | frozenset(
    """
    input i o io timed time out scan off inp of range over under comm comms calc shut intf pt
    created no not data result sample signal value good connect connected service sensor device
    quality available
    """.split()  # noqa: SIM905
)
_SWITCHES = [
    pair.split()
    for pair in (
        "off on", "false true", "no yes", "closed open", "stopped running", "nein ja", "aus ein",
        "non oui", "nie tak", "нет да", "falsch wahr", "faux vrai", "fałsz prawda", "ложь истина",
    )
]  # fmt: skip
_LEVELS = {word: level for pair in _SWITCHES for level, word in enumerate(pair)}


@lru_cache(4096)
def split(cell: str) -> tuple[str, str]:
    """A cell's number, and the unit, flag or word after it, with the space between them.

    A cell that is no such thing, or is a bare number, has no ending.

    Examples
    --------
    >>> split("20.5 °C"), split("230V"), split("12.3 p"), split("4.2x"), split("3A")
    (('20.5', ' °C'), ('230', 'V'), ('12.3', ' p'), ('4.2x', ''), ('3A', ''))
    """
    match = None if numerals.is_number(cell) else _ENDING.fullmatch(cell)
    if match is None or not numerals.is_number(match[1]):
        return cell, ""
    number, ending = match[1], re.sub(r"^\s+", " ", match[2])
    is_label = number.isdigit() and len(ending) == 1 and ending.isalpha() and ending not in "VW"
    is_word = ending[0] == " " and ending[1:].isalpha()
    is_ending = (is_unit(ending) and not is_label) or is_flag(ending) or is_word
    return (number, ending) if is_ending else (cell, "")


def unit(cell: str) -> str:
    """A cell's ending, whatever its case or plural; but mega is not milli.

    All multipliers count as one unit, so that beside 900k the m of 1.2m is not dropped.

    Examples
    --------
    >>> unit("7 Visits"), unit("5 MWh"), unit("5 mWh"), unit("900k"), unit("12")
    ('visit', 'Mwh', 'mwh', 'multiple', '')
    """
    if _SCALED.fullmatch(cell):
        return "multiple"
    ending = split(cell)[1].strip()
    plain = re.sub("(?<=..)s$", "", ending.lower())
    return plain.capitalize() if ending.startswith("M") and is_unit(ending) else plain


def is_unit(ending: str) -> bool:
    """Whether an ending is a well-known unit."""
    return bool(_UNIT.fullmatch(ending.strip()))


def is_flag(ending: str) -> bool:
    """Whether an ending says that a figure is provisional, estimated, or the like."""
    return bool(_FLAG.fullmatch(ending))


def is_reading(cell: str) -> bool:
    """Whether a cell is a number, perhaps with an ending."""
    return numerals.is_number(split(cell)[0])


@lru_cache(4096)
def is_status(cell: str) -> bool:
    """Whether a cell says, in the usual words, why it has no number.

    Examples
    --------
    >>> is_status("I/O Timeout"), is_status(": c"), is_status("twelve")
    (True, True, False)
    """
    parts = {part.lower() for part in re.findall(r"[A-Z]?[a-z]+|[A-Z]+|\w", cell)}
    is_usual = parts <= _STATUS_PARTS and (len(parts) > 1 or parts & _STATUSES)
    return bool(is_usual or _WITHHELD.fullmatch(cell))


def is_switch(cell: str) -> bool:
    """Whether a cell is one of a pair such as ON and OFF."""
    return cell.lower() in _LEVELS


def are_one_switch(states: set[str]) -> bool:
    """Whether these words, in lower case, are all of one pair."""
    return bool(states) and any(states <= {*pair} for pair in _SWITCHES)


def level(cell: str) -> int:
    """0 or 1, for a cell that is a switch."""
    return _LEVELS[cell.lower()]
