"""A constant regularity: a mask, and a partial function from its inputs to the target."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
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
        own, mask, table = self.alphabets, self.mask, self.table
        if list(mask) != sorted(set(mask)) or not all(
            0 <= series < len(own.names) and lag >= (series == own.target) for series, lag in mask
        ):
            raise ValueError(
                f"mask must hold distinct (series, lag) pairs in ascending order, with series from "
                f"0 to {len(own.names) - 1} and lags of at least 1, or 0 off the target, "
                f"not {mask}."
            )
        tuples = prod(own.shape(mask))
        if len(table) != tuples or not tuples or min(table) < -1 or max(table) >= own.size:
            raise ValueError(
                f"table must hold {tuples} codes from -1 to {own.size - 1}, one for each tuple of "
                "inputs."
            )

    @property
    def inputs(self) -> list[str]:
        """The inputs' names, such as ``x[t-1]``."""
        names = self.alphabets.names
        return [f"{names[series]}[t{f'-{lag}' if lag else ''}]" for series, lag in self.mask]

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
        own = self.alphabets
        name, values = own.names[own.target], own.symbols[own.target]
        if max(self.table) < 0:
            return f"{name}[t] is undefined"
        if not self.mask:
            return f"{name}[t] is always {values[self.table[0]]}"
        *first, last = (own.symbols[series] for series, _ in self.mask)
        rows, lines = np.reshape(self.table, (-1, len(last))), []
        for code, value in enumerate(values):
            cases = [
                ", ".join(
                    [*map(str, head), "|".join(str(last[i]) for i in np.flatnonzero(row == code))]
                )
                for head, row in zip(product(*first), rows, strict=True)
                if code in row
            ]
            if cases:
                lines.append(
                    f"  {value} after " + " or ".join(f"({c})" if first else c for c in cases)
                )
        rest = ["  otherwise undefined"] if -1 in self.table else []
        return "\n".join([f"{name}[t] from {', '.join(self.inputs)}:", *lines, *rest])


def dissimilarity(first: Regularity, second: Regularity) -> float:
    """Our ρ: a metric from 0 to 1 on the regularities of one bundle.

    It is the mean of two shares: of the inputs of either mask, those that are not in both; and of
    all tuples of those inputs, the ones on which the functions differ. "Undefined" counts as one
    more value.
    """
    if first.alphabets != second.alphabets:
        raise ValueError("The two regularities have different series or symbols. Mine one bundle.")
    return float(dissimilarities([first, second])[0, 1])


def dissimilarities(rules: Sequence[Regularity]) -> Floats:
    """`dissimilarity` for every pair, a pair of masks at a time."""
    alphabets, out = rules[0].alphabets, np.zeros((len(rules), len(rules)))
    groups: dict[Mask, list[int]] = {}
    for place, rule in enumerate(rules):
        groups.setdefault(rule.mask, []).append(place)
    values = {
        mask: np.eye(alphabets.size + 1)[np.array([rules[i].table for i in places])]
        for mask, places in groups.items()
    }
    seen: dict[tuple[Mask, Mask], Floats] = {}

    def given(mask: Mask, shared: Mask) -> Floats:
        """How often each rule gives each value, for each tuple of the shared inputs."""
        if (mask, shared) not in seen:
            cube = values[mask].reshape(len(groups[mask]), *alphabets.shape(mask), -1)
            private = tuple(1 + i for i, entry in enumerate(mask) if entry not in shared)
            seen[mask, shared] = cube.mean(axis=private).reshape(len(cube), -1)
        return seen[mask, shared]

    # The table is filled in blocks, with the rules of each mask together, and then put in order.
    masks, ends = list(groups), np.cumsum([len(places) for places in groups.values()])
    spans = {m: slice(end - len(groups[m]), end) for m, end in zip(masks, ends, strict=True)}
    for place, a in enumerate(masks):
        for b in masks[place:]:
            shared = tuple(entry for entry in a if entry in b)
            agreement = given(a, shared) @ given(b, shared).T / prod(alphabets.shape(shared))
            apart = 1 - len(shared) / (len(a) + len(b) - len(shared)) if a or b else 0.0
            out[spans[a], spans[b]] = block = (apart + 1 - agreement) / 2
            out[spans[b], spans[a]] = block.T
    order = np.argsort(np.concatenate(list(groups.values())))
    return out.clip(0, 1, out).take(order, axis=0).take(order, axis=1)
