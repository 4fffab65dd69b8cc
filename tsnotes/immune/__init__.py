"""The immune event detector of Pełech-Pilichowski, with the parts that his thesis only describes.

The thesis's experiments are in `tsnotes.studies.immune.distance_study` and `tsnotes.studies.immune.study`, and the
figures in `tsnotes.studies.immune.plots`.
"""

from tsnotes import moved
from tsnotes.immune.detector import Diagnosis, ImmuneDetector
from tsnotes.immune.l1_sentinel.sentinel import l1_strength
from tsnotes.immune.l1_sentinel.signals import signal
from tsnotes.immune.l2_matchers.distances import (
    Distance,
    distance_index,
    effectiveness,
    similarity_index,
)
from tsnotes.immune.l2_matchers.windows import unify
from tsnotes.immune.scoring import scorecard
from tsnotes.immune.simulator import Simulation, flagged, simulate
from tsnotes.immune.trends.breaks import trend_breaks
from tsnotes.immune.trends.piecewise import PiecewiseTrend

__all__ = [
    "Diagnosis",
    "Distance",
    "ImmuneDetector",
    "PiecewiseTrend",
    "Simulation",
    "distance_index",
    "effectiveness",
    "flagged",
    "l1_strength",
    "scorecard",
    "signal",
    "similarity_index",
    "simulate",
    "trend_breaks",
    "unify",
]

__getattr__ = moved.old_attributes(__name__)
