"""Fuzzy sets, the variables that they describe, and even partitions of a range."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from skfuzzy import membership

from tsnotes import checks
from tsnotes.tables import Floats

#: Each shape's name in MATLAB, and its parameters in MATLAB's order. The first five can be learned.
SHAPES = {
    "triangle": ("trimf", "left, peak, right"),
    "trapezoid": ("trapmf", "left, left top, right top, right"),
    "gaussian": ("gaussmf", "width, centre"),
    "bell": ("gbellmf", "width, steepness, centre"),
    "sigmoid": ("sigmf", "slope, centre"),
    "s": ("smf", "foot, top"),
    "z": ("zmf", "top, foot"),
    "pi": ("pimf", "left, left top, right top, right"),
    "two gaussians": ("gauss2mf", "left width, left centre, right width, right centre"),
    "sigmoid difference": ("dsigmf", "slope, centre, slope, centre"),
    "sigmoid product": ("psigmf", "slope, centre, slope, centre"),
}
LEARNABLE = tuple(SHAPES)[:5]
_ORDERED = ("triangle", "trapezoid", "s", "z", "pi")
_WORDS = {
    1: ["anything"],
    2: ["low", "high"],
    3: ["low", "medium", "high"],
    4: ["very low", "low", "high", "very high"],
    5: ["very low", "low", "medium", "high", "very high"],
}


@dataclass(frozen=True)
class FuzzySet:
    """A named membership function. Call it on values to get their degrees, from 0 to 1.

    Parameters
    ----------
    name : str
        The word that rules use for it.
    shape : str
        "triangle", "trapezoid", "gaussian", "bell", "sigmoid", or another key of `SHAPES`.
    parameters : sequence of float
        In the order that `SHAPES` lists, which is MATLAB's.

    Examples
    --------
    >>> FuzzySet("warm", "triangle", (10, 20, 30))([13, 20, 35])
    array([0.3, 1. , 0. ])
    """

    name: str
    shape: str
    parameters: Sequence[float]

    def __post_init__(self) -> None:
        wanted = SHAPES[checks.choice("shape", self.shape, SHAPES)][1].split(", ")
        values = tuple(checks.number("parameters", p, -np.inf) for p in self.parameters)
        object.__setattr__(self, "parameters", values)
        if len(values) != len(wanted):
            raise ValueError(f"A {self.shape} needs ({', '.join(wanted)}), not {values}.")
        if self.shape in _ORDERED and list(values) != sorted(values):
            raise ValueError(f"The parameters of a {self.shape} must not decrease: {values}.")
        if any("width" in word and not value for word, value in zip(wanted, values, strict=True)):
            raise ValueError(f"The width of a {self.shape} must not be 0: {values}.")

    def __call__(self, values: ArrayLike) -> Floats:
        """The degree to which each value belongs."""
        x, p = np.array(values, float).ravel(), self.parameters
        function = getattr(membership, SHAPES[self.shape][0])
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            if self.shape in ("triangle", "trapezoid"):
                degrees = function(x, p)
            elif self.shape == "two gaussians":
                left, right = np.minimum(x - p[1], 0) / p[0], np.maximum(x - p[3], 0) / p[2]
                degrees = np.exp(-(left**2 + right**2) / 2)
            elif self.shape in ("bell", *_ORDERED):
                degrees = function(x, *p)
            else:  # scikit-fuzzy puts each centre first
                degrees = function(x, *np.reshape(p, (-1, 2))[:, ::-1].ravel())
        return np.asarray(degrees.clip(0, 1)).reshape(np.shape(values))


@dataclass(frozen=True)
class Variable:
    """An input or output: its name, its range, and its sets.

    An input beyond the range belongs to the sets as the nearer end of the range does.
    """

    name: str
    low: float
    high: float
    sets: Sequence[FuzzySet] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "sets", tuple(self.sets))
        if not self.low <= self.high:
            raise ValueError(
                f"The range of {self.name} runs backwards, from {self.low} to {self.high}."
            )

    def degrees(self, values: Floats) -> Floats:
        """One row a set, one column a value."""
        inside = np.clip(values, self.low, self.high)
        return np.reshape([one(inside) for one in self.sets], (len(self.sets), len(values)))


def place(shape: str, centre: float, reach: float) -> Any:
    """The parameters of a set that falls to a half at `reach` from its centre."""
    return {
        "triangle": centre + reach * np.array([-2, 0, 2]),
        "trapezoid": centre + reach * np.array([-1.5, -0.5, 0.5, 1.5]),
        "gaussian": (reach / np.sqrt(2 * np.log(2)), centre),
        "bell": (reach, 2.0, centre),
        "sigmoid": (2 / reach, centre - reach),
    }[checks.choice("shape", shape, LEARNABLE)]


def partition(
    name: str, low: float, high: float, sets: int = 3, shape: str = "triangle"
) -> Variable:
    """Cover a range with evenly spaced sets, each crossing the next at a half.

    Sigmoids have only one side, so the first falls and the others rise.

    Examples
    --------
    >>> [(one.name, one.parameters) for one in partition("x", 0, 10, 2).sets]
    [('low', (-10.0, 0.0, 10.0)), ('high', (0.0, 10.0, 20.0))]
    """
    if checks.integer("sets", sets) == 1 or low == high:
        return Variable(
            name, low, high, [FuzzySet("anything", "trapezoid", (low, low, high, high))]
        )
    reach = (high - low) / (sets - 1) / 2
    parameters = [place(shape, centre, reach) for centre in np.linspace(low, high, sets)]
    if shape == "sigmoid":
        parameters[0] = -parameters[1][0], parameters[1][1]
    words = _WORDS.get(sets, [f"level {i + 1}" for i in range(sets)])
    return Variable(
        name, low, high, [FuzzySet(w, shape, p) for w, p in zip(words, parameters, strict=True)]
    )
