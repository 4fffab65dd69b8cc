"""A column of cells as floats. It may be indexed by lines that repeat."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.tables import Bools
from tsnotes.reading import names, numerals, words
from tsnotes.reading.problems import AmbiguityError, ReadError, option, warn

_STATUS, _FLAG = "words read as missing values", "flags ignored after numbers"
_SAMPLE = 200  # cells


@dataclass
class Columns:
    """Converts the columns of one table, and counts what it lets pass.

    Attributes
    ----------
    name : str
        The file's.
    given, usual : str, optional
        The decimal mark that the user gave, and the one that the rest of the table has.
    one_unit : bool
        Whether a column is one quantity.
    tags : Series, optional
        The sensor of each line, if each has a quantity of its own.
    """

    name: str
    given: str | None
    usual: str | None
    one_unit: bool = True
    tags: pd.Series | None = None
    _passed: dict[str, list[pd.Series]] = field(default_factory=dict)

    def floats(self, column: pd.Series, title: str = "") -> pd.Series | None:
        """A column as floats; None if it is text."""
        if column.dtype.kind in "fiu":
            return column.astype(float)
        if column.isna().all():
            return None if names.is_description(title) else column.astype(float)
        if self.tags is not None and names.key(title) in ("value", "state"):
            switches = filter(words.is_switch, column.dropna().unique())
            column = column.replace({cell: str(words.level(cell)) for cell in switches})
        sample = _sample(column.dropna())
        if _is_text(sample, title):
            return self._switch(column, title)
        if any(map(numerals.currency, sample)):
            self._refuse_mixed(column.dropna(), numerals.currency)
        column = self._without_kelvin(column, sample, title)
        decimal = self.given or numerals.evident_mark(words.split(cell)[0] for cell in sample)
        decimal = decimal or self.usual
        values = numerals.to_floats(column, decimal or ".")
        is_odd = _unread(values, column)
        if decimal and not is_odd.any():
            return values
        if names.is_serial(title) and not all(map(words.is_status, column[is_odd].unique())):
            return None  # invoices and product codes may have letters
        bare = self._bare(column, is_odd) if is_odd.any() else column
        return None if bare is None else self._numbers(bare, decimal or self._own_mark(bare))

    def report(self) -> None:
        """Give one warning for each kind of thing that was let pass."""
        for kind, parts in self._passed.items():
            cells = pd.concat(parts)
            shown = listing([f"{text!r} ({n:,})" for text, n in cells.value_counts().items()], 4)
            where = f"the first in line {cells.index.min()}"
            warn(f"{self.name}: {kind}: {len(cells):,}, {where}. They are {shown}.", kind)

    def _let_pass(self, kind: str, cells: pd.Series) -> None:
        if len(cells):
            self._passed.setdefault(kind, []).append(cells)

    def _numbers(self, column: pd.Series, decimal: str) -> pd.Series:
        values = numerals.to_floats(column, decimal)
        for line, cell in column[_unread(values, column)].items():
            problem = f"{cell!r} is not a number with the decimal mark {decimal!r}."
            way_out = f"Correct it, or pass {option('missing', cell)}."
            raise ReadError.at(self.name, line, f"{problem} {way_out}")
        return values

    def _switch(self, column: pd.Series, title: str) -> pd.Series | None:
        """ON and OFF as 1 and 0. A constant yes or no is only a remark, and ON may be Ontario."""
        cells = set(column.dropna().unique())
        statuses = set(filter(words.is_status, cells)) if len(cells) < 20 else set()
        states = {cell.lower() for cell in cells - statuses}
        may_be_constant = states <= {"on", "off"} and "prov" not in names.key(title)
        if not words.are_one_switch(states) or (len(states) == 1 and not may_be_constant):
            return None
        self._let_pass(_STATUS, column[column.isin(statuses)])
        return column.map({cell: words.level(cell) for cell in cells - statuses}).astype(float)

    def _bare(self, column: pd.Series, is_odd: Bools) -> pd.Series | None:
        """The column without its flags or its unit, and with NaN for a status.

        It is None if the endings show the column to be text, such as "3 stars" and "1 moon".
        """
        is_status = column.isin(_statuses(column[is_odd])).to_numpy()
        readings, odd = column[~is_status].dropna(), column[is_odd & ~is_status]
        parts = {cell: words.split(cell) for cell in odd.unique()}
        endings = odd.map({cell: ending for cell, (_, ending) in parts.items() if ending}).dropna()
        kinds = endings.unique()
        # Seconds and days are also flags' letters, but a column of flags has other ones too.
        is_all_units = len(endings) == len(readings) and all(map(words.is_unit, kinds))
        if all(map(words.is_flag, kinds)) and not is_all_units:
            self._let_pass(_FLAG, endings.map(str.strip))
        elif 2 * len(endings) <= len(readings) and self.tags is None:
            parts = {}  # so few endings are slips
        elif len({*map(words.unit, parts)} - {""}) > 1 and not any(map(words.is_unit, kinds)):
            return None
        else:
            self._refuse_mixed(readings, words.unit)
        self._let_pass(_STATUS, column[is_status])
        bare = column.map(lambda cell: parts[cell][0] if cell in parts else cell)
        return bare.astype(object).mask(is_status)

    def _without_kelvin(self, column: pd.Series, sample: list[str], title: str) -> pd.Series:
        """A K or a B that stands apart in every cell may be a unit, and no multiplier."""
        if {cell[-2:] for cell in sample} not in ({" K"}, {" B"}):
            return column
        if re.search("temp|kelvin|byte|memory", title, re.IGNORECASE):
            return column.str.removesuffix(sample[0][-2:])
        meaning = "thousands" if sample[0][-1] == "K" else "billions"
        warn(f"{self.name}: in {title}, {sample[0]!r} is read as {meaning}.", "multiplier")
        return column

    def _refuse_mixed(self, cells: pd.Series, unit_of: Callable[[str], str]) -> None:
        """Of the cells that state a unit, each must agree with the first of its quantity."""
        if not self.one_unit:
            return
        stated = cells.map({cell: unit_of(cell) or None for cell in cells.unique()}).dropna()
        tags = np.zeros(len(stated)) if self.tags is None else self.tags[stated.index].to_numpy()
        for _, units in stated.groupby(tags, dropna=False, sort=False):
            if (differs := units != units.iloc[0]).any():
                first, line = units.index[0], differs.idxmax()
                problem = (
                    f"{cells[line]!r} is not in the unit of {cells[first]!r}, in line {first}."
                )
                raise ReadError.at(self.name, line, f"{problem} Give the column one unit.")

    def _own_mark(self, column: pd.Series) -> str:
        cells = column.dropna()
        if decimal := numerals.evident_mark(cells.unique()):
            return decimal
        for line, cell in cells[cells.str.contains(r"\d[.,]\d{3}")].items():
            problem = f"the mark in {cell!r} could set off decimals or thousands."
            way_out = f"Pass {option('decimal', '.', ',')}."
            raise AmbiguityError.at(self.name, line, f"{problem} {way_out}")
        return "."


def _sample(cells: pd.Series) -> list[str]:
    """Some cells that tell what a column holds, as a status does not."""
    thinned = cells.iloc[:: max(len(cells) // _SAMPLE, 1)]
    telling = [cell for cell in thinned if not words.is_status(cell)]
    return telling or [cell for cell in cells.unique() if not words.is_status(cell)]


def _is_text(sample: list[str], title: str) -> bool:
    """Whether most cells are no readings, or they are only text that begins with a number."""
    readings = sum(map(words.is_reading, sample))
    if any(map(numerals.is_number, sample)):
        return 2 * readings < len(sample)
    return not sample or readings < len(sample) or names.is_description(title)


def _unread(values: pd.Series, column: pd.Series) -> Bools:
    return np.asarray(values.isna() & column.notna())


def _statuses(odd: pd.Series) -> list[str]:
    """The usual words; and others that cannot be a slip, as they recur or come as a phrase."""
    return [
        cell
        for cell, count in odd.value_counts().items()
        if words.is_status(cell) or (not re.search(r"\d", cell) and (count > 1 or " " in cell))
    ]
