"""A column of cells as floats. It may be indexed by lines that repeat."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.reading import names, numerals, words
from tsnotes.reading.problems import AmbiguityError, ReadError, option, warn

_STATUS, _FLAG = "words read as missing values", "flags ignored after numbers"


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
    _counts: dict[str, Counter[str]] = field(default_factory=dict)
    _firsts: dict[str, int] = field(default_factory=dict)

    def floats(self, column: pd.Series, title: str = "") -> pd.Series | None:
        """A column as floats; None if it is text."""
        if column.dtype.kind in "fiu":
            return column.astype(float)
        if self.tags is not None and names.key(title) in ("value", "state"):
            switches = filter(words.is_switch, column.dropna().unique())
            column = column.replace({c: f"{(words.switch({c}) or {})[c]:g}" for c in switches})
        known = column.dropna()
        sample = known.iloc[:: max(len(known) // 200, 1)]
        telling = [cell for cell in sample if not words.is_status(cell)]
        telling = telling or [cell for cell in known.unique() if not words.is_status(cell)]
        if 2 * sum(map(words.is_reading, telling)) < max(len(telling), len(known) > 0):
            return self._switch(column, title)
        if not any(map(numerals.is_number, telling)) and (
            names.is_description(title) or not all(map(words.is_reading, telling))
        ):
            return self._switch(column, title)  # only text that begins with a number
        column = self._without_kelvin(column, telling, title)
        decimal = self.given or numerals.evident_mark(words.split(c)[0] for c in sample)
        tried = decimal or self.usual or "."
        values = numerals.to_floats(column, tried)
        odd = (values.isna() & column.notna()).to_numpy()
        if odd.any():
            if names.is_serial(title) and not all(map(words.is_status, column[odd].unique())):
                return None  # invoices and product codes may have letters
            if (bare := self._bare(column[odd], len(known))) is None:
                return None
            if 2 * odd.sum() >= len(known):
                self._refuse_scales(known, column[odd])
            column = column.astype(object)
            column[odd] = bare.to_numpy()
        self._refuse_currencies(known, sample)
        decimal = decimal or self.usual or self._own_mark(column.dropna())
        if odd.any() or decimal != tried:
            values = numerals.to_floats(column, decimal)
        if len(bad := column[(values.isna() & column.notna()).to_numpy()]):
            raise ReadError.at(
                self.name,
                bad.index[0],
                f"{bad.iloc[0]!r} is not a number with the "
                f"decimal mark {decimal!r}. Correct it, or pass {option('missing', bad.iloc[0])}.",
            )
        return values

    def report(self) -> None:
        """Give one warning for each kind of thing that was let pass."""
        for kind, counts in self._counts.items():
            shown = listing([f"{text!r} ({count:,})" for text, count in counts.most_common()], 4)
            warn(
                f"{self.name}: {kind}: {counts.total():,}, the first in line {self._firsts[kind]}. "
                f"They are {shown}.",
                kind,
            )

    def _count(self, kind: str, cells: pd.Series) -> None:
        if len(cells):
            self._counts.setdefault(kind, Counter()).update(cells.value_counts().to_dict())
            self._firsts[kind] = min(self._firsts.get(kind, cells.index[0]), cells.index[0])

    def _switch(self, column: pd.Series, title: str) -> pd.Series | None:
        """ON and OFF as 1 and 0. A constant yes or no is only a remark, and ON may be Ontario."""
        cells = set(column.dropna().unique())
        statuses = set(filter(words.is_status, cells)) if len(cells) < 20 else set()
        levels = words.switch(cells - statuses)
        if levels is None:
            return None
        constant = len({*levels.values()}) == 1
        if constant and ({c.lower() for c in levels} - {"on", "off"} or "prov" in names.key(title)):
            return None
        self._count(_STATUS, column[column.isin(statuses)])
        return column.map(levels).astype(float)

    def _bare(self, odd: pd.Series, known: int) -> pd.Series | None:
        """The cells that are not plain numbers, without their endings; NaN for a status.

        It is None if the endings show the column to be text, such as "3 stars" and "1 moon".
        """
        counts = odd.value_counts()
        parts = {cell: words.split(cell) for cell in counts.index}
        statuses = [
            cell
            for cell, count in counts.items()
            if words.is_status(cell)
            # Other words pass if they cannot be a slip: they have no digit, and come as a phrase.
            or (not re.search(r"\d", cell) and (count > 1 or " " in cell))
        ]
        endings = odd.map({cell: ending for cell, (_, ending) in parts.items()})
        endings = endings[(endings != "").to_numpy()]
        kinds, most = list(endings.unique()), 2 * len(endings) > known - counts[statuses].sum()
        units = endings.str.strip()
        whole = len(endings) == known - counts[statuses].sum()
        # Seconds and days are also flags' letters, but a column of flags has other ones too.
        flags = all(map(words.is_flag, kinds)) and not (whole and all(map(words.is_unit, kinds)))
        if flags:
            self._count(_FLAG, units)
        elif not most and self.tags is None:
            parts = {cell: (cell, "") for cell in parts}
        elif units.str.lower().str.rstrip("s").nunique() > 1 or {*units} >= {"mW", "MW"}:
            if not any(map(words.is_unit, kinds)):
                return None
            self._refuse_mixed(odd[odd.map(lambda c: bool(parts[c][1])).to_numpy(bool)], units)
        self._count(_STATUS, odd[odd.isin(statuses).to_numpy()])
        bare = {cell: number for cell, (number, _) in parts.items()}
        return odd.astype(object).map(bare | dict.fromkeys(statuses, np.nan))

    def _without_kelvin(self, column: pd.Series, sample: list[str], title: str) -> pd.Series:
        """A K or a B that stands apart in every cell may be a unit, and no multiplier."""
        if not sample or {cell[-2:] for cell in sample} not in ({" K"}, {" B"}):
            return column
        if re.search("temp|kelvin|byte|memory", title, re.IGNORECASE):
            return column.str.removesuffix(sample[0][-2:])
        meaning = "thousands" if sample[0][-1] == "K" else "billions"
        warn(f"{self.name}: in {title}, {sample[0]!r} is read as {meaning}.", "multiplier")
        return column

    def _refuse_scales(self, known: pd.Series, odd: pd.Series) -> None:
        """Beside 900k, the m of 1.2m is no unit to drop."""
        endings = odd.map(lambda cell: words.split(cell)[1])
        scaled = known[known.str.fullmatch(r"[-+\d.,]+ ?[kKMB]").to_numpy(bool)]
        if len(scaled) and len(units := odd[endings.map(words.is_unit).to_numpy(bool)]):
            pair = pd.concat([units[:1], scaled[:1]])
            self._refuse_mixed(pair, pair)

    def _refuse_currencies(self, known: pd.Series, sample: pd.Series) -> None:
        if any(map(numerals.currency, sample)):
            units = known.map({cell: numerals.currency(cell) for cell in known.unique()})
            named = (units != "").to_numpy()
            self._refuse_mixed(known[named], units[named])

    def _refuse_mixed(self, cells: pd.Series, units: pd.Series) -> None:
        tags = np.zeros(len(units)) if self.tags is None else self.tags[units.index].to_numpy()
        firsts = units.groupby(tags, dropna=False).transform("first")
        if self.one_unit and len(other := cells[units.to_numpy() != firsts.to_numpy()]):
            cells = cells[tags == tags[(units.to_numpy() != firsts.to_numpy()).argmax()]]
            raise ReadError.at(
                self.name,
                other.index[0],
                f"{other.iloc[0]!r} is not in the unit of "
                f"{cells.iloc[0]!r}, in line {cells.index[0]}. Give the column one unit.",
            )

    def _own_mark(self, known: pd.Series) -> str:
        decimal = numerals.evident_mark(known.unique())
        if decimal is None and len(unclear := known[known.str.contains(r"\d[.,]\d{3}")]):
            raise AmbiguityError.at(
                self.name,
                unclear.index[0],
                f"the mark in {unclear.iloc[0]!r} could set "
                f"off decimals or thousands. Pass {option('decimal', '.', ',')}.",
            )
        return decimal or "."
