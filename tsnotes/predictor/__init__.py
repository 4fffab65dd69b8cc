"""The adaptive filter-predictor of Bodyanskiy, Romaniuk and Udovenko (2009), and our two.

The chapter's experiments and figures are in `tsnotes.studies.predictor`.
"""

from tsnotes.predictor.diagnostics import error_autocovariance, running_mape, running_mse
from tsnotes.predictor.filter import DivergenceError, FilterPredictor
from tsnotes.predictor.scoring import scorecard
from tsnotes.predictor.seasonal.predictor import SeasonalPredictor
from tsnotes.predictor.simulator import Simulation, simulate
from tsnotes.predictor.stream import Intervals
from tsnotes.predictor.tracking import TrackingPredictor

__all__ = [
    "DivergenceError",
    "FilterPredictor",
    "Intervals",
    "SeasonalPredictor",
    "Simulation",
    "TrackingPredictor",
    "error_autocovariance",
    "running_mape",
    "running_mse",
    "scorecard",
    "simulate",
]
