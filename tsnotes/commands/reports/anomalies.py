"""The report of ``tsnotes detect``: what is going on, what mattered most, and each event."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tsnotes.commands.reports import files
from tsnotes.core import style
from tsnotes.core.display import TextTable, counted, listing
from tsnotes.core.events import across
from tsnotes.core.figures import close_up, marked, plain
from tsnotes.reading.problems import rows

_MOST_TOLD, _MOST_SERIES, _MOST_DRAWN, _MOST_LISTED = 5, 12, 40, 200
_COLUMNS = ["series", "kind", "scale", "peak", "value", "usual", "end", "open", "incident"]
_TERMS = {
    "peak": "an event's highest score. Normal noise seldom scores above 1, and 10 is ten times as "
    "far from what is usual",
    "value, usual": "the reading where the event opened, and what was expected there",
    "incident": "events that open together, in any series, share this number",
    "scale": "the number of rows over which the event stands out most",
    "scalogram": "the score at each scale; dark is unusual. A spike is darkest at the bottom, and "
    "a lasting change at the top. A wide scale stays dark for as long as it holds the event",
}
KINDS = {
    "spike": "far from the usual value, for a few rows",
    "level shift": "above or below the usual value, for longer",
    "louder": "more erratic than usual",
    "quieter": "less erratic than usual",
    "frozen": "the very same value, for far longer than ever before",
    "silent": "no value, for far longer than ever before",
    "new pattern": "a run of rises and falls unlike any earlier one, though no value is extreme",
    "wrong for the time of day": "a value that would be usual at another time",
    "wrong for the day of the week": "a value that would be usual on another day",
}


def report(
    outputs: Mapping[str, pd.DataFrame],
    scalogram: Callable[[pd.Series], pd.DataFrame],
    notes: list[str],
) -> list[str]:
    """The events as CSV, and the page. `scalogram` scores a series as its `outputs` were scored."""
    index = max((found.index for found in outputs.values()), key=len)
    series = {name: found["value"].rename(name) for name, found in outputs.items()}
    every = across(outputs)
    events = every[every["alarms"] > 0]
    counts = events["series"].value_counts().reindex(list(series), fill_value=0)
    body = _summary(every, events, counts)
    ranked = events.sort_values("peak", ascending=False, kind="stable")["series"]
    busy = list(dict.fromkeys([*every["series"][every["open"]], *ranked, *series]))
    body.append("<h2>The series</h2>")
    for name in busy[:_MOST_SERIES]:
        about = f"{name}, with a ring where each event opens ({counts[name]:,})."
        drawn = _overview(series[name], events["row"][events["series"] == name])
        body.append(files.picture(drawn, about))
    if len(busy) > _MOST_SERIES:
        body.append(f"<p>Not drawn: {escape(listing(busy[_MOST_SERIES:], 20))}.</p>")
    table = events.set_index("start").rename_axis(index.name or "row")[_COLUMNS]
    if len(events):
        note = f"These are the {_MOST_LISTED} strongest." if len(events) > _MOST_LISTED else ""
        listed = _strongest(table, _MOST_LISTED).drop(columns=["end", "open"])
        formats = {"value": ".6g", "usual": ".4g"}
        body += ["<h2>Events</h2>", TextTable(listed, formats, note)._repr_html_()]
        which = f"The {_MOST_DRAWN} strongest" if len(events) > _MOST_DRAWN else "Each event"
        body.append(f"<h2>{which}, close up</h2>")
    pictures = {}
    for name, some in _strongest(events, _MOST_DRAWN).groupby("series"):
        scores = scalogram(series[name])
        for event in some.itertuples():
            about = f"{name}, {event.start}: {event.kind}, at scale {event.scale}."
            pictures[event.Index] = files.picture(_close_up(series[name], scores, event.row), about)
    body += [pictures[key] for key in sorted(pictures)]
    title = f"detect: {len(series):,} series, {rows(len(index))}"
    used = {kind: text for kind, text in KINDS.items() if kind in set(every["kind"])}
    return [files.as_csv(table), files.page(title, notes, "\n".join(body), used | _TERMS)]


def _summary(every: pd.DataFrame, events: pd.DataFrame, counts: pd.Series) -> list[str]:
    """What is still going on, even from before these rows; then the strongest of the rest."""
    going = every[every["open"]]
    verb = "is" if len(going) == 1 else "are"
    lead = f"{counted(len(going), 'event')} {verb}" if len(going) else "Nothing is"
    body = [f"<p><b>{lead} still going on.</b></p>", _told(going)]
    total = counted(len(events), "event")
    if len(counts) > 1 and len(events):
        incidents = counted(events["incident"].nunique(), "incident")
        total += f", in {(counts > 0).sum():,} of {len(counts):,} series; {incidents}"
    over = events[~events["open"]]
    body.append(
        f"<p><b>In all, {total}.</b>{' The strongest that are over:' if len(over) else ''}</p>"
    )
    return [*body, _told(over)]


def _told(events: pd.DataFrame) -> str:
    """A sentence for each of the strongest incidents."""
    ranked, items = events.sort_values("peak", ascending=False, kind="stable"), []
    for _, some in list(ranked.groupby("incident", sort=False))[:_MOST_TOLD]:
        first: Any = next(some.itertuples())
        when = first.start if isinstance(first.start, pd.Timestamp) else f"row {first.start}"
        text = f"{first.series}: {first.kind}, {'from' if first.alarms else 'since before'} {when}"
        if first.alarms and first.kind not in ("silent", "frozen"):
            text += f". It was {first.value:.6g}, where {first.usual:.4g} is usual"
        others = [name for name in some["series"].unique() if name != first.series]
        items.append(f"{text}." + (f" Also in {listing(others)}." if others else ""))
    if (left := events["incident"].nunique() - _MOST_TOLD) > 0:
        items.append(f"And {left:,} more.")
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>" if items else ""


def _strongest(events: pd.DataFrame, most: int) -> pd.DataFrame:
    return events[events["peak"].rank(method="first", ascending=False) <= most]


@style.styled
def _overview(series: pd.Series, opened: pd.Series) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 1.9))
    marked(axes := figure.subplots(), series, opened)
    axes.set(xlabel=series.index.name or "row", ylabel=plain(series.name))
    return figure


@style.styled
def _close_up(series: pd.Series, scores: pd.DataFrame, row: int) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 2.7))
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    scored = scores.notna().any(axis=1).to_numpy()  # the rest may be only other series' times
    mesh = close_up(top, bottom, series[scored], scores[scored], int(scored[:row].sum()))
    figure.colorbar(mesh, ax=[top, bottom], label="score", extend="both")
    top.set(ylabel=plain(series.name))
    bottom.set(xlabel=series.index.name or "row")
    return figure
