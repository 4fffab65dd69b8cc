"""The regression's columns for holidays."""

from collections.abc import Iterator

import numpy as np

from tsnotes.core.clock.times import date_parts
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.settings import SETTINGS


def columns(days: Ints, group: Group) -> Iterator[Floats]:
    """Any holiday, and each by name; then the same for the days, or the longer rows, around."""
    assert group.holidays is not None
    span, reach = (1, SETTINGS.days_around) if group.pace < 6 else (round(group.pace), 1)
    distinct, rows = np.unique(days, return_inverse=True)
    named = {k: group.holidays.within(distinct - k * span, span) for k in range(-reach, reach + 1)}
    # A holiday changes less on a day that is free anyway.
    workday = (date_parts(distinct).weekday[:, None] < 5) | (span > 1)
    kinds = np.hstack([workday, np.ones_like(workday)])
    general = {k: part.any(axis=1, keepdims=True) * kinds for k, part in named.items()}
    around = [k for k in named if k]
    for block in (
        general[0].astype(float),
        named[0] * np.where(workday, 1, 0.5),
        np.hstack([general[k] for k in around]).astype(float),
        np.hstack([named[k] for k in around if abs(k) < max(reach, 2)]),
    ):
        yield block[rows]
