"""Statistical against soft models: where they are the same, and which forecasts better."""

from tsnotes.comparison.entrants import lineup
from tsnotes.comparison.equivalence import as_tsk
from tsnotes.comparison.scoring import scorecard

__all__ = ["as_tsk", "lineup", "scorecard"]
