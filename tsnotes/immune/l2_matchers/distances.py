"""A distance between two windows, its random reference, and the indices of equations 4 to 7."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from tsnotes.core import checks
from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Data, Floats, as_series
from tsnotes.immune.l1_sentinel.signals import LOW_PASS
from tsnotes.immune.l2_matchers.distance_kernels import MEASURES, measure
from tsnotes.immune.l2_matchers.windows import SECONDARIES, UNIFIERS, prepare

_DRAWS = 200  # pairs of random windows behind a reference
_SHORTEST = 3  # samples in a window
#: A window divided by its peak has about this deviation, so thresholds shrink by as much.
PEAK_DEVIATION = 0.45
_DEFAULT_SIZES = {"Sd": 4, "SF": 2, "W": 4, "U": 2.0, "Z": 2.0}
# The places in a `Distance.code`.
_KIND, _UNIFIER, _SECONDARY, _SIZE, _ABSOLUTE, _BLOCKING = range(6)


@dataclass(frozen=True)
class Distance:
    """A distance, with its parameters and the transforms that precede it.

    Parameters
    ----------
    kind : {"Sd", "SF", "W", "U", "Z", "Euclidean", "city-block", "Kendall"}
        The thesis's five, or a classical one.
    size : number, optional
        The order of Sd (default 4) or SF (2), the pattern length *Lw* of W (4), or the threshold
        of U or Z, in deviations of noise (2).
    absolute : bool
        *Aw*: whether W compares absolute values.
    blocking : {0, -1, 1}
        *Bw*: W may reuse samples; or may not, matching the oldest or the newest pattern first.
    unifier, secondary : str
        As in `unify`.

    Examples
    --------
    >>> early, late = [0, 4, 4, 0, 0, 0, 0, 0], [0, 0, 0, 0, 4, 4, 0, 0]
    >>> round(Distance("Sd")(late, early), 6), round(Distance("Euclidean")(late, early), 2)
    (0.0, 4.62)
    """

    kind: str
    size: float | None = None
    absolute: bool = False
    blocking: int = 0
    unifier: str = "mean/deviation"
    secondary: str = "none"

    def __post_init__(self) -> None:
        checks.choice("kind", self.kind, MEASURES)
        checks.choice("absolute", self.absolute, (False, True))
        checks.choice("blocking", self.blocking, (0, -1, 1))
        checks.choice("unifier", self.unifier, UNIFIERS)
        checks.choice("secondary", self.secondary, SECONDARIES)
        if self.size is None:
            object.__setattr__(self, "size", _DEFAULT_SIZES.get(self.kind))
        elif self.kind in ("U", "Z"):
            checks.number("size", self.size)
        else:
            checks.integer("size", self.size)

    def __str__(self) -> str:
        options = f", A={self.absolute:d}, B={self.blocking}" if self.kind == "W" else ""
        name = self.kind if self.size is None else f"{self.kind}({self.size:g}{options})"
        name = f"{name} {self.unifier}"
        return name if self.secondary == "none" else f"{name} {self.secondary}"

    def __call__(self, base: Data, other: Data) -> float:
        """The distance between two windows that end together.

        If `other` is longer, its extra samples are the lag tolerance, and the nearest lag counts.
        Each window is unified whole, so a copy of `base` within a longer `other` is near, not at 0.
        """
        y = as_series(base, "base", missing=False).to_numpy()
        x = as_series(other, "other", missing=False).to_numpy()
        checks.enough("other", len(x), len(y), "to match base")
        return float(compare(y, x, self.code(len(y))))

    def code(self, window: int) -> Floats:
        """The settings as numbers for the kernels, checked against the window's length."""
        size = self.size or 0
        needed = {"Sd": size, "SF": 2 * size, "W": size}.get(self.kind, 0)
        checks.enough("The window", window, max(int(needed), _SHORTEST), f"for {self}")
        is_threshold = self.kind in ("U", "Z")
        in_peaks = self.unifier.endswith("/peak") and self.secondary in ("none", "absolute")
        if is_threshold and in_peaks:
            size *= PEAK_DEVIATION
        kind = MEASURES.index(self.kind)
        unifier = UNIFIERS.index(self.unifier)
        secondary = SECONDARIES.index(self.secondary)
        return np.array([kind, unifier, secondary, size, self.absolute, self.blocking], float)

    def reference(self, window: int = 22, tolerance: int = 5, *, low_pass: bool = False) -> float:
        """The mean distance between independent Gaussian windows, smoothed first if `low_pass`."""
        window = checks.integer("window", window, _SHORTEST)
        y, x = _noise(window, checks.integer("tolerance", tolerance, 0), low_pass)
        return float(compare_many(y, x, self.code(window)).mean())


@lru_cache(maxsize=16)
def _noise(window: int, tolerance: int, low_pass: bool) -> tuple[Floats, Floats]:
    """Random windows of unit variance, one a row: the base's, and the neighbour's longer ones."""
    length = len(LOW_PASS)
    taps = np.array(LOW_PASS) if low_pass else np.eye(length)[0]
    unit_taps = taps[::-1] / np.hypot.reduce(taps)  # oldest first
    draws = np.random.default_rng(0).standard_normal((2, _DRAWS, window + tolerance + length - 1))
    y, x = np.lib.stride_tricks.sliding_window_view(draws, length, axis=-1) @ unit_taps
    return np.ascontiguousarray(y[:, tolerance:]), x


@kernel
def compare(y: Floats, x: Floats, code: Floats) -> float:
    """Unify two windows and measure their distance, by a `Distance.code`."""
    unifier, secondary = int(code[_UNIFIER]), int(code[_SECONDARY])
    y = prepare(y, unifier, secondary)
    x = prepare(x, unifier, secondary)
    return measure(y, x, int(code[_KIND]), code[_SIZE], bool(code[_ABSOLUTE]), int(code[_BLOCKING]))


@kernel
def compare_many(y: Floats, x: Floats, code: Floats) -> Floats:
    """`compare`, for each pair of rows."""
    return np.array([compare(y[row], x[row], code) for row in range(len(y))])


def distance_index(distance: Any, reference: float) -> Any:
    """Equation 4: 0 for identical windows, 0.61 at the random reference, and 1 in the limit."""
    with np.errstate(divide="ignore"):
        return np.exp(-np.divide(checks.number("reference", reference, strict=True) / 2, distance))


def similarity_index(distance: Any, reference: float) -> Any:
    """Equation 5 as its prose has it: 1 for identical windows, 0 at the reference, then below."""
    ratio = np.divide(distance, checks.number("reference", reference, strict=True))
    return (np.exp(-ratio) - np.exp(-1)) / (1 - np.exp(-1))


def effectiveness(distance: Any, reference: float, similar: bool) -> Any:
    """Equations 6 and 7: near 1 if the distance tells the truth, `similar`, and near 0 if not.

    Examples
    --------
    >>> effectiveness(np.array([0.0, 1.0, 2.0]), 1.0, similar=True)
    array([1., 0., 0.])
    """
    aptness = 1 - np.abs(similar - np.maximum(similarity_index(distance, reference), 0))
    return (1 + np.sin((aptness - 0.5) * np.pi)) / 2
