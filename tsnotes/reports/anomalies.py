"""The report of ``tsnotes detect``: what is going on, what mattered most, and each event."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core import style
from tsnotes.core.display import TextTable, apart, counted, listing
from tsnotes.core.events import Event, across
from tsnotes.core.figures import close_up, marked, plain
from tsnotes.reading.problems import rows
from tsnotes.reports.lines import when
from tsnotes.reports.page import Block, Bullets, Heading, Paragraph, Picture, Report

_MOST_TOLD, _MOST_SERIES, _MOST_DRAWN, _MOST_LISTED = 5, 12, 40, 200
_COLUMNS = [
    "series",
    "kind",
    "scale",
    "peak",
    "value",
    "usual",
    "end",
    "open",
    "incident",
    "outcome",
]
_LISTED = ["series", "kind", "end", "length", "outcome", "value", "usual", "peak", "scale"]
_UNITS = {"d": 86_400, "h": 3600, "min": 60, "s": 1}
_REMEDIES = [
    "It was planned: --maintenance START END. Rows in that period neither alarm nor teach.",
    "It keeps coming, and is harmless: --recurring learn.",
    "It is too small to matter: --min-change SIZE, in the series' own units.",
    "Only rises matter, or only falls: --direction up, or --direction down.",
    "An angle went full circle: --wrap 360.",
    "There are too many weak events: a lower --false-alarms, such as a tenth of the present rate. "
    "The default is 0.0001.",
]
_TERMS = {
    "peak": "an event's highest score. Normal noise seldom scores above 1",
    "value, usual": "the reading where the event opened, and what was expected there",
    "end, length": "the last row that was away, so far if the event is open; and the time, or the "
    "rows, from its first row to that one",
    "outcome": "an event has recovered if its values came back. It is accepted if they stayed at a "
    "new level for a week, or for 2,000 rows without times. Until then it is open",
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
    "frozen": "the very same value, for far longer than is usual at that time",
    "silent": "no value, for far longer than is usual at that time",
    "new pattern": "a run of rises and falls unlike any earlier one, though no value is extreme",
    "wrong for the time of day": "a value that would be usual at another time",
    "wrong for the day of the week": "a value that would be usual on another day",
}


def report(
    outputs: Mapping[str, pd.DataFrame],
    found: Mapping[str, list[Event]],
    scalogram: Callable[[str], pd.DataFrame],
    notes: list[str],
) -> tuple[pd.DataFrame, Report]:
    """The table of the events that open in some `outputs`, and the report.

    Those that were `found` may have opened earlier. `scalogram` splits a series' scores by scale.
    """
    index = max((scored.index for scored in outputs.values()), key=len)
    series = {name: scored["value"].rename(name) for name, scored in outputs.items()}
    every = across(found, outputs)
    every["row"] = [_row(outputs[e.series].index, e.start) for e in every.itertuples()]
    every["length"] = [_length(e.start, e.end) for e in every.itertuples()]
    every["began"] = every.groupby("incident")["start"].transform("first")
    events = every[every["row"] >= 0]
    counts = events["series"].value_counts().reindex(list(series), fill_value=0)
    table = events.set_index("start").rename_axis(index.name or "row")[_COLUMNS]
    blocks = _summary(every, events, counts)
    if len(every):
        blocks += [Heading("If an event was expected"), Bullets(_REMEDIES)]
    blocks += _overviews(series, every, events)
    if len(events):
        listed = _listed(table.assign(length=events["length"].to_numpy()))
        blocks += [Heading("Events"), listed, *_close_ups(series, events, scalogram)]
    title = f"detect: {len(series):,} series, {rows(len(index))}"
    used = {kind: text for kind, text in KINDS.items() if kind in set(every["kind"])}
    return table, Report(title, notes, blocks, used | _TERMS)


def _row(index: pd.Index, label: Any) -> int:
    """The first row that has this label, or -1."""
    if index.is_unique:
        return int(index.get_indexer([label])[0])
    return int(next(iter((index == label).nonzero()[0]), -1))


def _length(start: Any, end: Any) -> str:
    """From an event's first row to its last: in the two largest units of time, or in rows."""
    if not isinstance(start, pd.Timestamp):
        return rows(int(abs(end - start)) + 1)
    seconds = abs((end - start).total_seconds())
    if seconds < 1:
        return f"{seconds:.3g} s" if seconds else rows(1)
    parts: list[str] = []
    for unit, size in _UNITS.items():
        count, seconds = divmod(seconds, size)
        if count or parts:
            parts.append(f"{count:,.0f} {unit}" if count else "")
    return " ".join(parts[:2]).strip()


def _summary(every: pd.DataFrame, events: pd.DataFrame, counts: pd.Series) -> list[Block]:
    """What is still going on, even from before these rows; then the strongest of the rest."""
    going = every[every["open"]]
    verb = "is" if len(going) == 1 else "are"
    subject = f"{counted(len(going), 'event')} {verb}" if len(going) else "Nothing is"
    has_earlier = len(every) > len(events)
    total = counted(len(events), "new event" if has_earlier else "event")
    if len(counts) > 1 and len(events):
        incidents = counted(events["incident"].nunique(), "incident")
        total += f", in {(counts > 0).sum():,} of {len(counts):,} series; {incidents}"
    over = events[~events["open"]]
    return [
        Paragraph(lead=f"{subject} still going on."),
        _incidents(going),
        Paragraph("The strongest that are over:" if len(over) else "", lead=f"In all, {total}."),
        _incidents(over),
    ]


def _incidents(events: pd.DataFrame) -> Bullets:
    """Each of the strongest incidents, told by its first event."""
    ranked = events.sort_values("peak", ascending=False, kind="stable")
    items = []
    for _, incident in list(ranked.groupby("incident", sort=False))[:_MOST_TOLD]:
        first = next(incident.sort_values("start", kind="stable").itertuples())
        text = _sentences(first)
        if others := [name for name in incident["series"].unique() if name != first.series]:
            text += f" Also in {listing(others)}."
        if first.began != first.start:  # its first event is in the other list
            text += f" The incident began at {when(first.began)}."
        items.append(text)
    if (left := events["incident"].nunique() - _MOST_TOLD) > 0:
        items.append(f"And {left:,} more.")
    return Bullets(items)


def _sentences(event: Any) -> str:
    """What an event was, when, and how it ended."""
    text = f"{event.series}: {event.kind}, "
    if event.open:
        text += f"from {when(event.start)} ({event.length} so far)."
    elif event.start == event.end:
        text += f"at {when(event.start)} ({event.length})."
    else:
        text += f"from {when(event.start)} to {when(event.end)} ({event.length})."
    if event.row < 0:
        text += " It opened in an earlier run."
    if event.kind not in ("silent", "frozen"):
        value, usual = _readings(event)
        text += f" It was {value}, where {usual} is usual."
    if event.outcome == "accepted":
        return text + " It did not come back, and was accepted as the new normal."
    return text if event.open else text + " It recovered."


def _readings(event: Any) -> tuple[str, str]:
    """Its value and the usual one, with enough digits to differ."""
    if pd.isna(event.value) or pd.isna(event.usual):
        value, usual = (f"{x:.6g}" if pd.notna(x) else "–" for x in (event.value, event.usual))
        return value, usual
    return apart(event.value, event.usual), apart(event.usual, event.value)


def _overviews(
    series: Mapping[str, pd.Series], every: pd.DataFrame, events: pd.DataFrame
) -> list[Block]:
    """A picture of each series: first those with an open event, then those with strong ones."""
    ranked = events.sort_values("peak", ascending=False, kind="stable")["series"]
    busiest = list(dict.fromkeys([*every["series"][every["open"]], *ranked, *series]))
    blocks: list[Block] = [Heading("The series")]
    for name in busiest[:_MOST_SERIES]:
        opened = events["row"][events["series"] == name]
        about = f"{name}, with a ring where each event opens ({len(opened):,})."
        blocks.append(Picture(_overview(series[name], opened), about))
    if len(busiest) > _MOST_SERIES:
        blocks.append(Paragraph(f"Not drawn: {listing(busiest[_MOST_SERIES:], 20)}."))
    return blocks


def _listed(table: pd.DataFrame) -> TextTable:
    note = f"These are the {_MOST_LISTED} strongest." if len(table) > _MOST_LISTED else ""
    listed = _strongest(table, _MOST_LISTED)[[*_LISTED, "incident"]].copy()
    listed["outcome"] = listed["outcome"].fillna("open")
    listed["end"] = listed["end"].astype(str)
    values, usuals = zip(*map(_readings, listed.itertuples()), strict=True)
    return TextTable(listed.assign(value=values, usual=usuals), note=note)


def _close_ups(
    series: Mapping[str, pd.Series],
    events: pd.DataFrame,
    scalogram: Callable[[str], pd.DataFrame],
) -> list[Block]:
    """A picture of each of the strongest events, oldest first."""
    pictures = {}
    for name, own_events in _strongest(events, _MOST_DRAWN).groupby("series"):
        scores = scalogram(name)
        for event in own_events.itertuples():
            about = f"{name}, {event.start}: {event.kind}, at scale {event.scale}."
            pictures[event.Index] = Picture(_close_up(series[name], scores, event.row), about)
    which = f"The {_MOST_DRAWN} strongest" if len(events) > _MOST_DRAWN else "Each event"
    return [Heading(f"{which}, close up"), *(pictures[key] for key in sorted(pictures))]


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
