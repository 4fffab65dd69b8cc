"""The wavelet anomaly test of Drelczuk and Korczak, its streaming form, and our two detectors.

`range_detector` is the paper's method and `context_detector` ours. Both rest on `dwt` and
`stream`, and are judged on the `moves` that follow. `anomaly_detector` reports the events in any
stream, and `incidents` replays it on past ones. The chapter's experiments and figures are in
`tsnotes.studies.wavelets`.
"""

from tsnotes.wavelets.anomaly_detector.detector import AnomalyDetector
from tsnotes.wavelets.context_detector import ContextDetector, ContextReading
from tsnotes.wavelets.detail_range import anomaly_score
from tsnotes.wavelets.event_table import events
from tsnotes.wavelets.incidents import review
from tsnotes.wavelets.markets import scan
from tsnotes.wavelets.moves import next_moves
from tsnotes.wavelets.range_detector import Reading, WaveletDetector
from tsnotes.wavelets.scoring import scorecard, scorecards
from tsnotes.wavelets.simulator import Simulation, simulate

__all__ = [
    "AnomalyDetector",
    "ContextDetector",
    "ContextReading",
    "Reading",
    "Simulation",
    "WaveletDetector",
    "anomaly_score",
    "events",
    "next_moves",
    "review",
    "scan",
    "scorecard",
    "scorecards",
    "simulate",
]
