"""The immune event detector of Pełech-Pilichowski, with the parts that his thesis only describes.

`detector` is the way in. For each base, an `organism` runs the three levels: `l1_sentinel` notices
an event, `l2_matchers` asks the neighbours, and `l3_supervisor` learns from the `breaks` that
followed. `fault_monitor` is our version for plant sensors. The chapter's experiments and figures
are in `tsnotes.studies.immune`.
"""

from tsnotes.immune.breaks import trend_breaks
from tsnotes.immune.detector import Diagnosis, ImmuneDetector
from tsnotes.immune.fault_monitor.monitor import FaultMonitor
from tsnotes.immune.l1_sentinel.sentinel import l1_strength
from tsnotes.immune.l1_sentinel.signals import signal
from tsnotes.immune.l2_matchers.distances import (
    Distance,
    distance_index,
    effectiveness,
    similarity_index,
)
from tsnotes.immune.l2_matchers.windows import unify
from tsnotes.immune.piecewise import PiecewiseTrend
from tsnotes.immune.scoring import scorecard
from tsnotes.immune.simulator import Simulation, flagged, simulate

__all__ = [
    "Diagnosis",
    "Distance",
    "FaultMonitor",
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
