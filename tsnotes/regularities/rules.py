"""A constant regularity: a mask, and a partial function from its inputs to the target."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, product
from math import prod

import numpy as np
import pandas as pd

from tsnotes.core.tables import Data, Floats, Ints
from tsnotes.regularities.bundle import Alphabets, Bundle, Mask, recode


@dataclass(frozen=True, repr=False)
class Regularity:
    """The note's triple (*p*, *ω*, *f*). It prints as rules.

    Attributes
    ----------
    alphabets : Alphabets
        The bundle's series and symbols, and which is the target.
    mask : tuple of (series, lag)
        The inputs. A lag of 0 is a value known before the target.
    table : tuple of int
        The target's code for each tuple of inputs, the last input changing fastest; -1 where the
        function is undefined.
    """

    alphabets: Alphabets
    mask: Mask
    table: tuple[int, ...]

    def __post_init__(self) -> None:
        alphabets, mask, table = self.alphabets, self.mask, self.table
        ascending = list(mask) == sorted(set(mask))
        if not ascending or not all(self._may_read(series, lag) for series, lag in mask):
            raise ValueError(
                f"mask must hold distinct (series, lag) pairs in ascending order, with series from "
                f"0 to {len(alphabets.names) - 1} and lags of at least 1, or 0 off the target, "
                f"not {mask}."
            )
        tuples = prod(alphabets.shape(mask))
        if len(table) != tuples or not tuples or min(table) < -1 or max(table) >= alphabets.size:
            raise ValueError(
                f"table must hold {tuples} codes from -1 to {alphabets.size - 1}, one for each "
                "tuple of inputs."
            )

    def _may_read(self, series: int, lag: int) -> bool:
        shortest_lag = 1 if series == self.alphabets.target else 0
        return 0 <= series < len(self.alphabets.names) and lag >= shortest_lag

    @property
    def inputs(self) -> list[str]:
        """The inputs' names, such as ``x[t-1]``."""
        names = self.alphabets.names
        return [
            f"{names[series]}[t-{lag}]" if lag else f"{names[series]}[t]"
            for series, lag in self.mask
        ]

    @property
    def representativeness(self) -> float:
        """The share of the input tuples on which the function is defined."""
        return 1 - self.table.count(-1) / len(self.table)

    def codes(self, bundle: Bundle) -> Ints:
        """The forecast's code for each row of a bundle with these alphabets; -1 for none."""
        return np.append(self.table, -1)[bundle.cells(self.mask)]

    def predict(self, symbols: Data) -> pd.Series:
        """Forecast each row's target. It is missing where the rule is undefined for the inputs.

        Only the series under the mask are read. Unlabelled columns are matched by position.
        """
        bundle = recode(symbols, self.alphabets, (series for series, _ in self.mask))
        return bundle.labelled(self.codes(bundle))

    def __repr__(self) -> str:
        name = self.alphabets.names[self.alphabets.target]
        symbols = self.alphabets.symbols[self.alphabets.target]
        if max(self.table) < 0:
            return f"{name}[t] is undefined"
        if not self.mask:
            return f"{name}[t] is always {symbols[self.table[0]]}"
        lines = [f"{name}[t] from {', '.join(self.inputs)}:"]
        for code, symbol in enumerate(symbols):
            if code in self.table:
                lines.append(f"  {symbol} after {' or '.join(self._cases(code))}")
        if -1 in self.table:
            lines.append("  otherwise undefined")
        return "\n".join(lines)

    def _cases(self, code: int) -> list[str]:
        """The inputs that give a code. "(0, 1|2)" joins two that differ only in the last input."""
        *leading, last = (self.alphabets.symbols[series] for series, _ in self.mask)
        rows = np.reshape(self.table, (-1, len(last)))
        cases = []
        for leading_symbols, row in zip(product(*leading), rows, strict=True):
            if code in row:
                last_symbols = "|".join(str(last[i]) for i in np.flatnonzero(row == code))
                case = ", ".join([*map(str, leading_symbols), last_symbols])
                cases.append(f"({case})" if leading else case)
        return cases


def dissimilarity(first: Regularity, second: Regularity) -> float:
    """Our ρ: a metric from 0 to 1 on the regularities of one bundle.

    It is the mean of two shares: of the inputs of either mask, those that are not in both; and of
    all tuples of those inputs, the ones on which the functions differ. "Undefined" counts as one
    more value.
    """
    if first.alphabets != second.alphabets:
        raise ValueError("The two regularities have different series or symbols. Mine one bundle.")
    return float(dissimilarities([first, second])[0, 1])


def by_mask(rules: Sequence[Regularity]) -> dict[Mask, list[int]]:
    """The places of the rules that have each mask."""
    groups: dict[Mask, list[int]] = {}
    for place, rule in enumerate(rules):
        groups.setdefault(rule.mask, []).append(place)
    return groups


def dissimilarities(rules: Sequence[Regularity]) -> Floats:
    """`dissimilarity` for every pair, a pair of masks at a time.

    Once the inputs that two masks share are fixed, the two rules read different inputs. So over all
    tuples of those, the share on which both give a value is the product of the shares on which each
    does. Summing that over the values, for all pairs of rules, is one product of matrices.
    """
    alphabets = rules[0].alphabets
    groups = by_mask(rules)
    one_hot = np.eye(alphabets.size + 1)  # the last value is "undefined"
    tables = {
        mask: one_hot[np.array([rules[i].table for i in places])] for mask, places in groups.items()
    }

    @cache
    def frequencies(mask: Mask, shared: Mask) -> Floats:
        """How often each rule gives each value, for each tuple of the shared inputs."""
        cube = tables[mask].reshape(len(groups[mask]), *alphabets.shape(mask), -1)
        unshared_axes = tuple(1 + i for i, entry in enumerate(mask) if entry not in shared)
        return cube.mean(axis=unshared_axes).reshape(len(cube), -1)

    # The table is filled in blocks, with the rules of each mask together, and then put in order.
    blocks = {}
    start = 0
    for mask, places in groups.items():
        blocks[mask] = slice(start, start + len(places))
        start += len(places)
    out = np.zeros((len(rules), len(rules)))
    for a, b in combinations_with_replacement(groups, 2):
        shared = tuple(entry for entry in a if entry in b)
        in_either = len(a) + len(b) - len(shared)
        unshared = 1 - len(shared) / in_either if in_either else 0.0
        tuples = prod(alphabets.shape(shared))
        agreement = frequencies(a, shared) @ frequencies(b, shared).T / tuples
        distances = (unshared + 1 - agreement) / 2
        out[blocks[a], blocks[b]] = distances
        out[blocks[b], blocks[a]] = distances.T
    order = np.argsort(np.concatenate(list(groups.values())))
    return out.clip(0, 1, out).take(order, axis=0).take(order, axis=1)
