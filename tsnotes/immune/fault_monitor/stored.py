"""What `FaultMonitor` stores of its fit, and of the present run."""

from tsnotes.core.clock import pauses
from tsnotes.core.stored import Columns, Part
from tsnotes.immune.fault_monitor import (
    blame,
    charts,
    detectors,
    memory,
    residuals,
    sensors,
    stream,
    training,
)

MODEL = Part(
    training.Model,
    "creep passage rows found excused",
    habits=Part(
        sensors.Habits, "centre scale noise resolution most_repeats rests most_blank timetable"
    ),
    detectors=Part(detectors.Detectors, "entries means covariance spread"),
    charts=Part(charts.Charts, "weights tolerance thresholds drift"),
)
RUN = Part(
    stream.State,
    "off standing",
    sensors=Columns("value resolution repeats blank changes band decimal step holds"),
    residuals=Part(
        residuals.State,
        "window noise baseline age modes between",
        jumps=Columns("away tick rows origin size recent evidence adopted"),
    ),
    charts=Part(charts.State, "smoothed drift calm"),
    blame=Part(blame.State, "recent total named left"),
    memory=Part(memory.State, "age quiet signature"),
    arrivals=pauses.STORED,
)
