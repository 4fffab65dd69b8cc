"""The parts of the `FaultMonitor` of format 2, which regressed each sensor on all the others."""

from typing import Any, NamedTuple


class Habits(NamedTuple):
    """By sensor. The `grain` was its least step, and `patience` the repeats that it was allowed."""

    centre: Any
    scale: Any
    grain: Any
    creeps: Any
    patience: Any
    rest: Any


class Cells(NamedTuple):
    """The inverse covariance of this row and the last two, and each residual's deviation."""

    inverse: Any
    spread: Any


class Speeds(NamedTuple):
    """Each chart's weight and threshold, each sensor's usual square, and the drift in one row."""

    rates: Any
    limits: Any
    usual: Any
    tolerance: float


class _State(NamedTuple):
    """Each stage's state, as the rows of one array."""

    habits: Any
    cells: Any
    speeds: Any
    blame: Any
    memory: Any
