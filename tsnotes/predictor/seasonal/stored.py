"""What `SeasonalPredictor` stores of its kernel's state."""

from tsnotes.core.stored import Columns, Part
from tsnotes.predictor.seasonal import bands, baselines, kernel, regression, screen

STATE = Part(
    kernel.State,
    "issued real recent",
    baselines=Part(
        baselines.State,
        "forecasts residuals summaries",
        days=Columns("fast slow count"),
        weeks=Columns("fast slow count last"),
        moments=Columns("covariance variance slow_variance"),
    ),
    regression=Part(regression.State, "sums weights errors shares totals"),
    bands=Part(
        bands.State, slots=Columns("error count log_factor"), volatility=Columns("recent usual")
    ),
    screen=Part(screen.State, "repeats", bounds=Columns("high low least ties rows")),
    now=Columns("t age gap outliers last offset"),
)
