"""Forecast any table, by a blend of the fifth paper's two families.

`forecast` and `AutoForecaster` are the ways in. `tables` takes the data apart, `preparation` groups
its series, `lessons` sets their `episodes` aside, and `effects` finds what the calendar and the
inputs do to each. The `blend` weighs its `members` by a backtest, whose errors give the
`calibration` of the quantiles. A `plan` makes the tables: forecasts, totals and reasons.
"""

from tsnotes.forecasting.api import forecast
from tsnotes.forecasting.auto import AutoForecaster
from tsnotes.forecasting.scoring import Accuracy

__all__ = ["Accuracy", "AutoForecaster", "forecast"]
