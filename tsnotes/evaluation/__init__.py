"""How every chapter judges a method: errors, baselines, significance and claims."""

from tsnotes.evaluation.backtesting import Backtest, backtest
from tsnotes.evaluation.baselines import Drift, Mean, Naive
from tsnotes.evaluation.bootstrap import Estimate, block_bootstrap
from tsnotes.evaluation.claims import Claim, Verdict, claims_table, judge
from tsnotes.evaluation.errors import (
    coverage,
    grade,
    interval_score,
    mad,
    mape,
    mase,
    mse,
    pinball_loss,
    rmse,
    rmspe,
    smape,
    wape,
)
from tsnotes.evaluation.fit import information_criteria, residual_autocorrelation
from tsnotes.evaluation.ranking import auc
from tsnotes.evaluation.scorecard import Scorecard
from tsnotes.evaluation.significance import Significance, diebold_mariano, holm, whiteness

__all__ = [
    "Backtest",
    "Claim",
    "Drift",
    "Estimate",
    "Mean",
    "Naive",
    "Scorecard",
    "Significance",
    "Verdict",
    "auc",
    "backtest",
    "block_bootstrap",
    "claims_table",
    "coverage",
    "diebold_mariano",
    "grade",
    "holm",
    "information_criteria",
    "interval_score",
    "judge",
    "mad",
    "mape",
    "mase",
    "mse",
    "pinball_loss",
    "residual_autocorrelation",
    "rmse",
    "rmspe",
    "smape",
    "wape",
    "whiteness",
]
