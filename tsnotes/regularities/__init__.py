"""Filipenkov's smoothly changing regularities: the exact solution, and a causal tracker.

The chapter's experiments and figures are in `tsnotes.studies.regularities`.
"""

from tsnotes.regularities.criteria import local_efficiency
from tsnotes.regularities.discretiser import discretise
from tsnotes.regularities.paths import Path
from tsnotes.regularities.rules import Regularity, dissimilarity
from tsnotes.regularities.scoring import scorecard
from tsnotes.regularities.search import best_path, glued_path, mine, pareto_front
from tsnotes.regularities.simulator import Simulation, simulate
from tsnotes.regularities.tracker import RegularityTracker

__all__ = [
    "Path",
    "Regularity",
    "RegularityTracker",
    "Simulation",
    "best_path",
    "discretise",
    "dissimilarity",
    "glued_path",
    "local_efficiency",
    "mine",
    "pareto_front",
    "scorecard",
    "simulate",
]
