"""The adaptive filter-predictor of Bodyanskiy, Romaniuk and Udovenko (2009), and our improvement.

The chapter's experiments and figures are in `tsnotes.studies.predictor`.
"""

from tsnotes.predictor.diagnostics import error_autocovariance, running_mape, running_mse
from tsnotes.predictor.filter import DivergenceError, FilterPredictor
from tsnotes.predictor.scoring import scorecard
from tsnotes.predictor.simulator import Simulation, simulate
from tsnotes.predictor.tracking import Intervals, TrackingPredictor

__all__ = [
    "DivergenceError",
    "FilterPredictor",
    "Intervals",
    "Simulation",
    "TrackingPredictor",
    "error_autocovariance",
    "running_mape",
    "running_mse",
    "scorecard",
    "simulate",
]
