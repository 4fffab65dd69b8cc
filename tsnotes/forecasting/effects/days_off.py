"""The regression's columns for holidays."""

from collections.abc import Iterator

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.holidays import WEEKLY
from tsnotes.forecasting.settings import SETTINGS


def columns(days: Ints, group: Group) -> Iterator[Floats]:
    """Any holiday, and each by name; then the same for the days, or the longer rows, around.

    Regional holidays stay out of "any holiday", since only some of the series may keep them.
    """
    holidays = group.holidays
    assert holidays is not None
    span, reach = (1, SETTINGS.days_around) if group.pace < WEEKLY else (round(group.pace), 1)
    distinct, rows = np.unique(days, return_inverse=True)
    named = {lag: holidays.within(distinct - lag * span, span) for lag in range(-reach, reach + 1)}
    # A holiday changes less on a day that is free anyway.
    workday = ~np.isin(distinct, holidays.weekends)[:, None] | (span > 1)
    kinds = np.hstack([workday, np.ones_like(workday)])
    public = {lag: named[lag][:, : holidays.public] for lag in named}
    general = {lag: public[lag].any(axis=1, keepdims=True) * kinds for lag in named}
    regional = named[0][:, holidays.public :]
    around = [lag for lag in named if lag]
    blocks = [
        general[0].astype(float),
        public[0] * np.where(workday, 1, 0.5),
        np.hstack([general[lag] for lag in around]).astype(float),
        np.hstack([named[lag] for lag in around if abs(lag) < max(reach, 2)]),
    ]
    if regional.size:
        blocks += [regional * workday, regional * ~workday]
    for block in blocks:
        yield block[rows]
