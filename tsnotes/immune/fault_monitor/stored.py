"""What `FaultMonitor` stores of its fit, and of the present run."""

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
    "creep passage rows found",
    habits=Part(sensors.Habits, "centre scale noise resolution most_repeats rests most_blank"),
    detectors=Part(detectors.Detectors, "entries means covariance spread"),
    charts=Part(charts.Charts, "weights tolerance thresholds drift"),
)
RUN = Part(
    stream.State,
    "off",
    sensors=Columns("value resolution repeats blank changes band decimal step holds"),
    residuals=Part(residuals.State, "window noise baseline age modes between"),
    charts=Part(charts.State, "smoothed drift calm"),
    blame=Part(blame.State, "recent total"),
    memory=Part(memory.State, "age quiet signature"),
)
