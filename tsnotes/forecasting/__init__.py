"""Forecast any table, by a blend of the fifth paper's two families.

`tsnotes.forecast`, in `api`, is the way in. `inputs` takes a table apart, `timelines` puts each
series on its calendar, and `periods` finds the season. `blend` weighs each series' `own` models
against `shared` fuzzy `rules`, learned from the `windows` of all. `intervals` come from a backtest.
"""

from tsnotes.forecasting.api import forecast

__all__ = ["forecast"]
