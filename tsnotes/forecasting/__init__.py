"""Forecast any table, by a blend of the fifth paper's two families.

`tsnotes.forecast`, in `api`, is the way in. `inputs` takes a table apart and reads its `labels`,
`timelines` puts each series on its calendar, `periods` finds the season, and `cleaning` mends the
values. `blend` weighs each series' `own` models against `shared` fuzzy `rules`, which are learned
from the `windows` of all. The `intervals` come from a backtest.
"""

from tsnotes.forecasting.api import forecast

__all__ = ["forecast"]
