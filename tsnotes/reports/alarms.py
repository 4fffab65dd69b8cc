"""The report of ``tsnotes monitor``: how things stand, the events, and what they are held to."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.display import TextTable, counted, listing
from tsnotes.core.events import QUIET, Event
from tsnotes.core.figures import blame_map, mode_line, plain, score_line
from tsnotes.immune import FaultMonitor
from tsnotes.reading.problems import rows
from tsnotes.reports.page import Block, Heading, Paragraph, Picture, Report

_MOST_DRAWN, _MOST_LISTED, _MOST_TELLING = 12, 100, 8
_ADVICE: dict[str | None, str] = {
    "frozen": "Check {} first: it is frozen.",
    "silent": "Check {} first: it has gone blank.",
    "new mode": "The plant is running in a way not seen before, and {} stands out most. "
    "If that is normal, teach it with --tolerate.",
}
_DRIFTS = (
    "The healthy rows drift, so every sensor is measured from a moving baseline, and only a sudden "
    "change opens an event."
)
_MEANINGS = {
    "score": "how unlike healthy running a row is; above 1 is an alarm",
    "event": "alarms with at most ten quiet rows between them. Its peak is its highest score. It "
    "stays open while a sensor is blank, or is at a new level",
    "outcome": "an event has recovered if its sensors came back. It is accepted if a new level "
    "lasted a week, or 2,000 rows without times, or was tolerated",
    "sensors": "those least like what the others predict, the most to blame first. "
    "The cause may lie upstream of them",
    "kind": "disagrees: one or two sensors do not fit the others. New mode: many do not, so the "
    "plant is running in a way not seen before. Frozen: a sensor repeats itself. Silent: it is "
    "blank",
    "mode": "a way of running that was found in the healthy rows, or tolerated since. 0 is between "
    "modes, and -1 is off",
    "blame": "how unlike itself each sensor is, on a logarithmic scale; dark is unusual",
}


def report(
    readings: pd.DataFrame,
    outputs: pd.DataFrame,
    blame: pd.DataFrame,
    events: list[Event],
    monitor: FaultMonitor,
    notes: list[str],
) -> Report:
    """The report. Of many events, it shows those that were blamed for longest."""
    summary = (
        f"{outputs['alarm'].mean():.1%} of the rows are in alarm, in "
        f"{counted(len(events), 'event')}. A healthy plant would give up to "
        f"{100 * monitor.false_alarms:g}%."
    )
    about = "The score over time, and below it the sensors that were most unusual."
    blocks: list[Block] = [
        Paragraph(lead=_standing(events, readings, outputs, monitor)),
        Paragraph(summary),
        Picture(_overview(outputs, blame), about),
        *_longest(events, readings),
        Heading("What was taken as healthy"),
        *_basis(monitor, readings),
        *map(Paragraph, notes),
    ]
    title = f"monitor: {counted(len(monitor.sensors_), 'sensor')}, {rows(len(readings))}"
    return Report(title, [], blocks, _MEANINGS)


def _longest(events: list[Event], readings: pd.DataFrame) -> list[Block]:
    """A table of the longest events, and a picture of each of the very longest."""
    if not events:
        return []
    longest = sorted(events, key=lambda event: (not event.open, -sum(event.votes.values())))
    listed = sorted(longest[:_MOST_LISTED], key=lambda event: event.start)
    table = pd.DataFrame(
        [(_end(e), e.outcome, e.peak, e.kind, listing(list(e.sensors)), e.fault) for e in listed],
        pd.Index([_when(e.start) for e in listed], name="start"),
        ["end", "outcome", "peak", "kind", "sensors", "fault"],
    )
    note = f"These are the {_MOST_LISTED} longest." if len(events) > _MOST_LISTED else ""
    blocks: list[Block] = [
        Heading("Events"),
        TextTable(table.dropna(axis=1, how="all"), note=note),
        Heading("The longest events, close up"),
    ]
    for event in sorted(longest[:_MOST_DRAWN], key=lambda event: event.start):
        until = "and still open" if event.open else f"to {_end(event)}"
        about = f"From {_when(event.start)} {until}: {listing(list(event.sensors))}."
        blocks.append(Picture(_close_up(readings, event), about))
    return blocks


def _when(label: Any) -> str:
    if not isinstance(label, pd.Timestamp):
        return f"row {label}"
    return f"{label:%Y-%m-%d %H:%M{':%S' if label.second else ''} %Z}".strip()


def _end(event: Event) -> str:
    return "still open" if event.open else _when(event.end)


def _standing(
    events: list[Event], readings: pd.DataFrame, outputs: pd.DataFrame, monitor: FaultMonitor
) -> str:
    """How things stand at the last row, and what to do first."""
    off, alarms = outputs["mode"].iloc[-1] < 0, outputs["alarm"].to_numpy()
    going = [event for event in events if event.open]
    if going and alarms[-QUIET - 1 :].any():
        last, quiet = going.pop(), int(alarms[::-1].argmax())
        still = f"but quiet for the last {rows(quiet)}" if quiet else "and still in alarm"
        # A long event may have changed its character, so the latest alarm has the say.
        latest = outputs[alarms].iloc[-1]
        advice = _ADVICE.get(latest["kind"], "Check {} first.").format(latest["sensors"][0])
        words = [f"In alarm since {_when(last.start)}, {still}.", advice]
        if last.fault:
            words.append(f"It looks like {last.fault}.")
    else:
        words = [f"{'Off' if off else 'Not in alarm'} at {_when(outputs.index[-1])}."]
        if events and not going:
            words.append(f"The last event ended at {_when(max(event.end for event in events))}.")
    for event in going:
        away = listing(event.holds or list(event.sensors))
        words.append(f"The event of {_when(event.start)} is still open, for {away}.")
    ending = readings.drop(columns=monitor.unwatched_).tail(QUIET + 1)
    if not off and (blank := list(ending.columns[ending.count() == 0])):
        words.append(f"No recent readings of {listing(blank)}.")
    return " ".join(words)


def _basis(monitor: FaultMonitor, readings: pd.DataFrame) -> list[Block]:
    """The healthy stretches, the modes, and the columns that are treated apart."""
    past = monitor.history_
    modes = monitor.modes_
    blocks: list[Block] = []
    if len(past):
        past = past.assign(run=past["run"] + 1, start=past["start"].map(_when))
        past = past.assign(end=past["end"].map(_when)).set_index("run").head(_MOST_LISTED)
        blocks.append(TextTable(past.dropna(axis=1, how="all"), {"rows": ",d"}))
    else:
        blocks.append(
            Paragraph("This monitor comes from an earlier release, which kept no record.")
        )
    if len(modes) > 1:
        chosen = (modes.std() / readings.std()).fillna(0).nlargest(_MOST_TELLING).index
        telling = [name for name in modes if name in chosen]
        table = modes[telling].reset_index(["origin", "rows"])
        note = "The mean in each mode, of the columns that differ most."
        blocks.append(Heading("Modes"))
        blocks.append(TextTable(table, dict.fromkeys(telling, ".4g") | {"rows": ",d"}, note))
    if monitor.drifts_:
        blocks.append(Paragraph(_DRIFTS))
    apart = {
        "Settings, which never alarm": monitor.settings,
        "Measured from a moving baseline": [] if monitor.drifts_ else monitor.creeping_,
        "Counters, which are watched by their rate": monitor.counters_,
        "Not watched, for want of healthy readings": monitor.unwatched_,
        "Retired": monitor.retired_,
    }
    lists = (f"{what}: {listing(list(names), 20)}." for what, names in apart.items() if names)
    return [*blocks, *map(Paragraph, lists)]


@style.styled
def _overview(outputs: pd.DataFrame, blame: pd.DataFrame) -> Figure:
    height = 0.6 + 0.17 * min(blame.shape[1], 20)
    heights = [1.8, *[0.9] * (outputs["mode"].nunique() > 1), height]
    figure = Figure(figsize=(style.WIDTH, 0.6 + sum(heights)))
    top, *middle, bottom = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for axes in middle:
        mode_line(axes, outputs["mode"])
    score_line(top, outputs["score"])
    figure.colorbar(blame_map(bottom, blame.rename(columns=plain), 20), ax=bottom, label="blame")
    bottom.set(xlabel=outputs.index.name or "row")
    style.legend_above(figure, top)
    return figure


@style.styled
def _close_up(readings: pd.DataFrame, event: Event) -> Figure:
    """The blamed sensors, with the event shaded."""
    first, last = readings.index.searchsorted([event.start, event.end])
    margin = max((last - first) // 2, 40)
    shown = readings.iloc[max(first - margin, 0) : last + margin + 1]
    shown = shown.reindex(columns=event.sensors)  # one may have been retired since
    figure = Figure(figsize=(style.WIDTH, 0.6 + 1.0 * len(event.sensors)))
    grid = figure.subplots(len(event.sensors), sharex=True, squeeze=False)[:, 0]
    for axes, sensor in zip(grid, event.sensors, strict=True):
        axes.plot(shown[sensor], color=style.DATA, lw=0.9)
        axes.axvspan(max(event.start, shown.index[0]), event.end, color=style.RED, alpha=0.2, lw=2)
        axes.set_ylabel(plain(sensor), rotation=0, ha="right", size=8)
    grid[-1].set(xlabel=readings.index.name or "row")
    return figure
