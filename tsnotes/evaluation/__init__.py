"""How every chapter judges a method: errors, baselines, significance and claims."""

from tsnotes.evaluation.baselines import Drift, Mean, Naive
from tsnotes.evaluation.bootstrap import Estimate, block_bootstrap
from tsnotes.evaluation.claims import Claim, Verdict, claims_table, judge
from tsnotes.evaluation.errors import mad, mape, mse, rmse
from tsnotes.evaluation.ranking import auc
from tsnotes.evaluation.scorecard import Scorecard
from tsnotes.evaluation.significance import Significance, diebold_mariano, holm, whiteness

__all__ = [
    "Claim",
    "Drift",
    "Estimate",
    "Mean",
    "Naive",
    "Scorecard",
    "Significance",
    "Verdict",
    "auc",
    "block_bootstrap",
    "claims_table",
    "diebold_mariano",
    "holm",
    "judge",
    "mad",
    "mape",
    "mse",
    "rmse",
    "whiteness",
]
