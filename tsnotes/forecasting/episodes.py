"""The stretches of a series' past that are set aside."""

from typing import NamedTuple


class Episode(NamedTuple):
    """The rows from `start` up to `stop` of a series' history, which must not teach.

    Its `kind` is a word for the user, such as "dip". `actual` is the mean of its values, and
    `usual` is the mean that the rest of the series suggests for those rows.
    """

    start: int
    stop: int
    kind: str
    actual: float
    usual: float
