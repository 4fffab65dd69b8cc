"""What `FaultMonitor` stores of its fit, and of the present run."""

from tsnotes.core.clock import pauses
from tsnotes.core.stored import Part, Typed
from tsnotes.immune.fault_monitor import (
    baselines,
    blame,
    changes,
    charts,
    counters,
    curves,
    detectors,
    residuals,
    sensors,
    stream,
    training,
)

MODEL = Part(
    training.Model,
    "rows found excused",
    habits=Part(
        sensors.Habits,
        "centre scale direction noise resolution most_repeats rests most_blank timetable",
    ),
    curves=Part(curves.Curves, "driver knots bends"),
    judge=Part(
        residuals.Judge,
        "creep passage drifts jobs",
        detectors=Part(detectors.Detectors, "entries means covariance spread"),
    ),
    charts=Part(charts.Charts, "weights thresholds opening drift"),
    changes=Part(changes.Changes, "variance thresholds"),
)
RUN = Part(
    stream.State,
    "variance shift signature off standing",
    sensors=Typed(
        sensors.STATE, "value resolution repeats blank frozen changes band decimal step holds"
    ),
    counters=Typed(counters.STATE, "total waited"),
    residuals=Part(
        residuals.State,
        "window noise modes between",
        baselines=Typed(
            baselines.STATE,
            "away tick rows origin size recent evidence from_peers adopted carried baseline age",
        ),
    ),
    charts=Part(
        charts.State, "smoothed drift calm", event=Typed(charts.EVENT, "quiet age rows tick")
    ),
    blame=Part(blame.State, "recent total named counts"),
    arrivals=pauses.STORED,
)
