"""Sort the stretches that a search has found into whole episodes and whole steps."""

from typing import NamedTuple

from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.stretches import Stretch

_RECENT = SETTINGS.shortest  # rows
_SHARE_OF_SERIES = 10  # edges within one such part of a series, up to the widest width, are near


class Step(NamedTuple):
    """A change of level by a signed `size`, which runs from the row `start` until it has `settled`.

    It tells the series' `Edges.persistence`.
    """

    start: int
    settled: int
    size: float
    persistence: float


def sort(stretches: list[Stretch], rows: int) -> tuple[list[Stretch], list[Step]]:
    """The passing episodes and the steps of a series of so many `rows`, each in order.

    A launch or a collapse may take some rows, in which the search finds several stretches. All
    that lie near a step are its transition.
    """
    near = min(rows // _SHARE_OF_SERIES, SETTINGS.widths[-1])
    passing = _joined([stretch for stretch in stretches if stretch.stop < rows])
    steps: list[Step] = []
    for start, _, size, persistence in sorted(s for s in stretches if s.stop == rows):
        if steps and start - steps[-1].settled <= near and size * steps[-1].size > 0:
            steps[-1] = steps[-1]._replace(settled=start, size=steps[-1].size + size)
        else:
            steps.append(Step(start, start, size, persistence))
    for step in steps:
        is_recent = rows - step.settled <= _RECENT  # then no level stands for them to depart from
        end = rows if is_recent else step.settled
        passing = [other for other in passing if not step.start <= other.start < end]
    return passing, steps


def _joined(passing: list[Stretch]) -> list[Stretch]:
    """The stretches in order. Those of one sign that touch, such as a fall in stages, are one."""
    joined: list[Stretch] = []
    for stretch in sorted(passing):
        last = joined[-1] if joined else None
        if last and stretch.start <= last.stop and stretch.size * last.size > 0:
            stop = max(last.stop, stretch.stop)
            area = last.size * last.length + stretch.size * stretch.length
            joined[-1] = Stretch(last.start, stop, area / (stop - last.start))
        else:
            joined.append(stretch)
    return joined
