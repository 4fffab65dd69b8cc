"""The report of ``tsnotes detect``: the events, marked on each series and close up."""

from copy import deepcopy
from html import escape

import pandas as pd
from matplotlib.figure import Figure

from tsnotes.commands.columns import observed
from tsnotes.commands.reports import files
from tsnotes.core import style
from tsnotes.core.display import TextTable, counted, listing
from tsnotes.core.events import onsets
from tsnotes.core.figures import close_up, marked, plain
from tsnotes.reading.problems import rows
from tsnotes.wavelets import AnomalyDetector

_MOST_SERIES, _MOST_DRAWN, _MOST_LISTED = 12, 40, 200
_MEANINGS = {
    "score": "how far the series is from what is usual, where 1 is a margin beyond its own past "
    "records. An event's peak is its highest score",
    "scale": "the number of rows over which the event stands out most",
    "scalogram": "the score at each scale; dark is unusual. A spike is darkest at the bottom, and "
    "a lasting change at the top. A wide scale stays dark for as long as it holds the event",
    "wrong for the time of day, or the day of the week": "a value that would be usual at another",
}


def report(table: pd.DataFrame, before: dict[str, AnomalyDetector], notes: list[str]) -> list[str]:
    """The events as CSV, and the page. `before` has the detectors as they were ahead of `table`."""
    series = {name: observed(table[name]) for name in table}
    before = {name: before.get(name) or AnomalyDetector() for name in table}
    found = {name: onsets(y, deepcopy(before[name]).run(y)) for name, y in series.items()}
    events = pd.concat(one.assign(series=name) for name, one in found.items())
    events = events.sort_index(kind="stable")
    shown = ["series", "kind", "scale", "peak", "value"]
    counts = events["series"].value_counts().reindex(list(series), fill_value=0)
    busy = counts.sort_values(ascending=False, kind="stable").index
    headline = counted(len(events), "event")
    headline += f", in {(counts > 0).sum():,} of {len(counts):,} series." if len(busy) > 1 else "."
    body = [f"<p><b>{headline}</b></p>"]
    for name in busy[:_MOST_SERIES]:
        about = f"{name}, with a ring where each event opens ({counts[name]:,})."
        body.append(files.picture(_overview(series[name], found[name]), about))
    if len(busy) > _MOST_SERIES:
        body.append(f"<p>Not drawn: {escape(listing(list(busy[_MOST_SERIES:]), 20))}.</p>")
    if len(events):
        listed = _strongest(events, _MOST_LISTED)[shown].rename_axis(table.index.name or "row")
        note = f"These are the {_MOST_LISTED} strongest." if len(events) > _MOST_LISTED else ""
        body += ["<h2>Events</h2>", TextTable(listed, {"value": ".6g"}, note)._repr_html_()]
        which = f"The {_MOST_DRAWN} strongest" if len(events) > _MOST_DRAWN else "Each event"
        body.append(f"<h2>{which}, close up</h2>")
    pictures = {}
    for name, some in _strongest(events, _MOST_DRAWN).groupby("series"):
        scores = before[name].scalogram(series[name])
        for event in some.itertuples():
            about = f"{name}, {event.Index}: {event.kind}, at scale {event.scale}."
            drawn = _close_up(series[name], scores, event.row)
            pictures[event.Index, name, event.row] = files.picture(drawn, about)
    body += [pictures[key] for key in sorted(pictures)]
    title = f"detect: {table.shape[1]:,} series, {rows(len(table))}"
    return [files.as_csv(events[shown]), files.page(title, notes, "\n".join(body), _MEANINGS)]


def _strongest(events: pd.DataFrame, most: int) -> pd.DataFrame:
    return events[events["peak"].rank(method="first", ascending=False) <= most]


@style.styled
def _overview(series: pd.Series, events: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 1.9))
    marked(axes := figure.subplots(), series, events["row"])
    axes.set(xlabel=series.index.name or "row", ylabel=plain(series.name))
    return figure


@style.styled
def _close_up(series: pd.Series, scores: pd.DataFrame, row: int) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 2.7))
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    mesh = close_up(top, bottom, series, scores, row)
    figure.colorbar(mesh, ax=[top, bottom], label="score", extend="both")
    top.set(ylabel=plain(series.name))
    bottom.set(xlabel=series.index.name or "row")
    return figure
