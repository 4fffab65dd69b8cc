"""The report of ``tsnotes monitor``: the score, the blame, and the events close up."""

from html import escape

import pandas as pd
from matplotlib.figure import Figure

from tsnotes.commands.reports import files
from tsnotes.core import style
from tsnotes.core.display import TextTable, counted, listing
from tsnotes.core.events import Event
from tsnotes.core.figures import blame_map, plain, score_line
from tsnotes.immune import FaultMonitor
from tsnotes.reading.problems import rows

_MOST_DRAWN, _MOST_LISTED = 12, 100
_MEANINGS = {
    "score": "how unlike healthy running a row is; above 1 is an alarm",
    "event": "alarms with at most ten quiet rows between them. Its peak is its highest score",
    "sensors": "those least like what the others predict, the most to blame first. "
    "The cause may lie upstream of them",
    "blame": "the same measure for every sensor, on a logarithmic scale; dark is unusual",
}


def page(
    readings: pd.DataFrame,
    reports: pd.DataFrame,
    blame: pd.DataFrame,
    events: list[Event],
    monitor: FaultMonitor,
    notes: list[str],
) -> str:
    """The report as one HTML page. Of many events, it shows those that were blamed for longest."""
    summary = (
        f"{reports['alarm'].mean():.1%} of the rows are in alarm, in "
        f"{counted(len(events), 'event')}. A healthy plant would give up to "
        f"{100 * monitor.false_alarms:g}%."
    )
    if creeping := monitor.creeping_:
        notes = [*notes, f"Measured from a moving baseline: {listing(creeping)}."]
    about = "The score over time, and below it the sensors that were most unusual."
    body = [f"<p><b>{escape(summary)}</b></p>", files.picture(_overview(reports, blame), about)]
    largest = sorted(events, key=lambda event: -sum(event.votes.values()))
    if events:
        listed = sorted(largest[:_MOST_LISTED], key=lambda event: event.start)
        table = pd.DataFrame(
            [(str(e.end), e.peak, listing(list(e.sensors)), e.fault) for e in listed],
            pd.Index([str(e.start) for e in listed], name="start"),
            ["end", "peak", "sensors", "fault"],
        )
        note = f"These are the {_MOST_LISTED} longest." if len(events) > _MOST_LISTED else ""
        body += [
            "<h2>Events</h2>",
            TextTable(table.dropna(axis=1, how="all"), note=note)._repr_html_(),
        ]
        body.append("<h2>The longest events, close up</h2>")
    for event in sorted(largest[:_MOST_DRAWN], key=lambda event: event.start):
        about = (
            f"{event.start} to {event.end}, peak {event.peak:.2f}: {listing(list(event.sensors))}."
        )
        body.append(files.picture(_close_up(readings, event), about))
    title = f"monitor: {readings.shape[1]:,} sensors, {rows(len(readings))}"
    return files.page(title, notes, "\n".join(body), _MEANINGS)


@style.styled
def _overview(reports: pd.DataFrame, blame: pd.DataFrame) -> Figure:
    height = 0.6 + 0.17 * min(blame.shape[1], 20)
    figure = Figure(figsize=(style.WIDTH, 2.4 + height))
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[1.8, height])
    score_line(top, reports["score"])
    figure.colorbar(blame_map(bottom, blame.rename(columns=plain), 20), ax=bottom, label="blame")
    bottom.set(xlabel=reports.index.name or "row")
    style.legend_above(figure, top)
    return figure


@style.styled
def _close_up(readings: pd.DataFrame, event: Event) -> Figure:
    """The blamed sensors, with the event shaded."""
    first, last = readings.index.searchsorted([event.start, event.end])
    margin = max((last - first) // 2, 40)
    shown = readings.iloc[max(first - margin, 0) : last + margin + 1]
    figure = Figure(figsize=(style.WIDTH, 0.6 + 1.0 * len(event.sensors)))
    grid = figure.subplots(len(event.sensors), sharex=True, squeeze=False)[:, 0]
    for axes, sensor in zip(grid, event.sensors, strict=True):
        axes.plot(shown[sensor], color=style.DATA, lw=0.9)
        axes.axvspan(max(event.start, shown.index[0]), event.end, color=style.RED, alpha=0.2, lw=2)
        axes.set_ylabel(plain(sensor), rotation=0, ha="right", size=8)
    grid[-1].set(xlabel=readings.index.name or "row")
    return figure
