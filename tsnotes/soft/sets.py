"""Fuzzy sets, the variables that they describe, and even partitions of a range."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from skfuzzy import membership

from tsnotes.core import checks
from tsnotes.core.tables import Floats

#: Each shape's name in MATLAB, and its parameters in MATLAB's order. The first five can be learned.
SHAPES = {
    "triangle": ("trimf", "left, peak, right"),
    "trapezoid": ("trapmf", "left, left top, right top, right"),
    "gaussian": ("gaussmf", "width, centre"),
    "bell": ("gbellmf", "width, steepness, centre"),
    "sigmoid": ("sigmf", "slope, centre"),
    "s": ("smf", "foot, top"),
    "z": ("zmf", "top, foot"),
    "rising line": ("linsmf", "foot, top"),
    "falling line": ("linzmf", "top, foot"),
    "pi": ("pimf", "left, left top, right top, right"),
    "two gaussians": ("gauss2mf", "left width, left centre, right width, right centre"),
    "sigmoid difference": ("dsigmf", "slope, centre, slope, centre"),
    "sigmoid product": ("psigmf", "slope, centre, slope, centre"),
}
LEARNABLE = tuple(SHAPES)[:5]
#: The shapes that are made of a rising and a falling side.
_SIDED = ("triangle", "trapezoid", "s", "z", "pi", "rising line", "falling line")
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
        In the order that `SHAPES` lists, which is MATLAB's. As there, the two tops of a trapezoid
        may cross, which leaves a triangle lower than 1.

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
        values = tuple(checks.number("parameters", value, -np.inf) for value in self.parameters)
        object.__setattr__(self, "parameters", values)
        if len(values) != len(wanted):
            raise ValueError(f"A {self.shape} needs ({', '.join(wanted)}), not {values}.")
        sides = (values[:2], values[2:]) if len(values) == 4 else (values,)
        if self.shape in _SIDED and any(list(side) != sorted(side) for side in sides):
            raise ValueError(f"The parameters of a {self.shape} must not decrease: {values}.")
        widths = [value for word, value in zip(wanted, values, strict=True) if "width" in word]
        if 0 in widths:
            raise ValueError(f"The width of a {self.shape} must not be 0: {values}.")

    def __call__(self, values: ArrayLike) -> Floats:
        """The degree to which each value belongs."""
        x = np.array(values, float).ravel()
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            if self.shape in _SIDED:
                degrees = self._sides(x)
            elif self.shape == "two gaussians":
                degrees = _two_gaussians(x, *self.parameters)
            elif self.shape == "bell":
                degrees = membership.gbellmf(x, *self.parameters)
            else:  # pairs of a width or slope and a centre, which scikit-fuzzy takes centre first
                matlab_name, _ = SHAPES[self.shape]
                centres_first = np.reshape(self.parameters, (-1, 2))[:, ::-1].ravel()
                degrees = getattr(membership, matlab_name)(x, *centres_first)
        return np.asarray(degrees.clip(0, 1)).reshape(np.shape(values))

    def _sides(self, x: Floats) -> Floats:
        """As scikit-fuzzy has them, but a side may be vertical, and the two may cross."""
        straight = self.shape not in ("s", "z", "pi")
        rising = falling = np.ones(len(x))
        if self.shape not in ("z", "falling line"):
            foot, top = self.parameters[:2]
            rising = _rise(x, foot, top, straight)
        if self.shape not in ("s", "rising line"):
            top, foot = self.parameters[-2:]
            falling = _rise(-x, -foot, -top, straight)
        return np.asarray(np.minimum(rising, falling) if straight else rising * falling)


def _rise(x: Floats, foot: float, top: float, straight: bool) -> Floats:
    """From 0 at the foot to 1 at the top, along a line or else along two parabolas."""
    line = ((x - foot) / (top - foot)).clip(0, 1) if foot < top else np.heaviside(x - top, 1)
    return line if straight else np.where(line < 0.5, 2 * line**2, 1 - 2 * (1 - line) ** 2)


def _two_gaussians(x: Floats, *parameters: float) -> Floats:
    """The left half of one Gaussian and the right half of another, with 1 between them."""
    left_width, left_centre, right_width, right_centre = parameters
    left = np.minimum(x - left_centre, 0) / left_width
    right = np.maximum(x - right_centre, 0) / right_width
    return np.exp(-(left**2 + right**2) / 2)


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
        degrees = [fuzzy_set(inside) for fuzzy_set in self.sets]
        return np.reshape(degrees, (len(self.sets), len(values)))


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
    >>> [(fuzzy_set.name, fuzzy_set.parameters) for fuzzy_set in partition("x", 0, 10, 2).sets]
    [('low', (-10.0, 0.0, 10.0)), ('high', (0.0, 10.0, 20.0))]
    """
    checks.choice("shape", shape, LEARNABLE)
    low, high = checks.number("low", low, -np.inf), checks.number("high", high, low)
    if checks.integer("sets", sets) == 1 or low == high:
        anything = FuzzySet("anything", "trapezoid", (low, low, high, high))
        return Variable(name, low, high, [anything])
    reach = (high - low) / (sets - 1) / 2
    parameters = [place(shape, centre, reach) for centre in np.linspace(low, high, sets)]
    if shape == "sigmoid":  # the first is the mirror image of the second
        slope, centre = parameters[1]
        parameters[0] = -slope, centre
    words = _WORDS.get(sets, [f"level {i + 1}" for i in range(sets)])
    return Variable(
        name, low, high, [FuzzySet(words[i], shape, parameters[i]) for i in range(sets)]
    )
