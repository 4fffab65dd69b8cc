"""The statistical models of Kashpruk's thesis (2020), as forecasters with one interface.

The chapter's experiments and figures are in `tsnotes.studies.models.statistical`.
"""

from tsnotes.statistical.arima import ARIMA, ARIMAX, ARMA, MA
from tsnotes.statistical.identification import BoxJenkins, adf, box_jenkins, correlogram, decompose
from tsnotes.statistical.linear import AR, ARX
from tsnotes.statistical.model import ConvergenceWarning
from tsnotes.statistical.prophet import Prophet
from tsnotes.statistical.simulator import simulate_arima, simulate_regimes
from tsnotes.statistical.smoothing import ETS, Theta
from tsnotes.statistical.star import STAR
from tsnotes.statistical.tar import TAR, linearity_test

__all__ = [
    "AR",
    "ARIMA",
    "ARIMAX",
    "ARMA",
    "ARX",
    "ETS",
    "MA",
    "STAR",
    "TAR",
    "BoxJenkins",
    "ConvergenceWarning",
    "Prophet",
    "Theta",
    "adf",
    "box_jenkins",
    "correlogram",
    "decompose",
    "linearity_test",
    "simulate_arima",
    "simulate_regimes",
]
