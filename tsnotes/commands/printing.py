"""What ``tsnotes detect`` prints: a line an event or an incident, or the table of a replay."""

from typing import Any

import pandas as pd

from tsnotes.commands.notices import Notice, notice
from tsnotes.commands.state import State
from tsnotes.core.display import listing
from tsnotes.core.events import NEW, Event, across, gather


def opened(outputs: dict[str, pd.DataFrame], kept: State) -> pd.DataFrame:
    """The events that open in these rows, oldest first, and `since` when each one's incident is.

    An incident may have begun in earlier rows. Then the event `joins` it.
    """
    alarmed = {name: found for name, found in outputs.items() if found["alarm"].any()}
    every = across(alarmed) if alarmed else pd.DataFrame(columns=["incident", "alarms"])
    parts: list[pd.DataFrame] = []
    earlier, size = kept.event, max(map(len, outputs.values()), default=0)
    for _, some in every[every["alarms"] > 0].groupby("incident"):
        joins = bool(earlier and not parts and some["row"].iloc[0] <= earlier["until"])
        start = earlier["start"] if earlier and joins else some["start"].iloc[0]
        parts.append(some.assign(since=start, joins=joins))
        earlier = {"start": start, "until": int(some["row"].max()) + NEW}
    kept.event = earlier and earlier | {"until": earlier["until"] - size}
    return pd.concat(parts) if parts else every[:0]


def lines(events: pd.DataFrame) -> list[str]:
    """A line for each of the events that have `opened`."""
    return [_line(event) + "\n" for event in events.itertuples()]


def grouped(events: pd.DataFrame) -> list[str]:
    """A line for each incident: its strongest event, and the others' series.

    One that began in earlier rows is printed again, with the same start, if more events join it.
    """
    told = []
    for _, some in events.groupby("incident"):
        strongest = next(some.assign(start=some["since"]).nlargest(1, "peak").itertuples())
        others = [name for name in some["series"].unique() if name != strongest.series]
        also = f"  with {len(others):,} more series: {listing(others)}" if others else ""
        told.append(f"{_line(strongest)}{also}{'  joins the incident' * strongest.joins}\n")
    return told


def notices(outputs: dict[str, pd.DataFrame], events: pd.DataFrame, kept: State) -> list[Notice]:
    """A notice of each event that is under way in these rows. `events` are those that `opened`.

    An alarm that interrupts an event of its series is that event, grown worse.
    """
    incidents = {(one.series, one.start): one.since for one in events.itertuples()}
    found = []
    for name, rows in outputs.items():
        going = kept.going.pop(name, None)
        if not going and not rows["kind"].notna().any():
            continue
        parts = gather(rows, carried=Event(**going["event"]) if going else None)
        whole = going["notice"] if going else None
        for part in parts:
            incident = incidents.get((name, part.start), part.start)
            now = notice(name, part, series=name, incident=incident)
            now["open"] = part.open or (part.quiet == 0 and part is not parts[-1])
            if whole:
                later = {key: now[key] for key in ("end", "open", "kind", "scale")}
                now = whole | later | {"peak": max(whole["peak"], now["peak"])}
            found.append(now)
            whole = now if now["open"] else None
        if whole:
            kept.going[name] = {"event": vars(parts[-1]), "notice": whole}
    return sorted(found, key=lambda one: one["start"])


def _line(event: Any) -> str:
    when = event.start if isinstance(event.start, pd.Timestamp) else f"row {event.start}"
    line = f"{when}  {event.series}  {event.kind}  scale {event.scale}  peak {event.peak:.3g}"
    line += f"  value {event.value:.10g}"
    if event.kind != "silent":
        line += f"  usual {_rounded(event.usual, event.value)}"
    return line + ("  still unfolding" if event.open else "")


def _rounded(usual: float, value: float) -> str:
    """To three digits, or as many more as show how far it is from the value."""
    for digits in range(3, 11):
        rounded = float(f"{usual:.{digits}g}")
        if abs(rounded - usual) <= abs(value - usual) / 50:
            break
    return f"{rounded:.10g}"


def replay(found: pd.DataFrame) -> str:
    """The table of `wavelets.review`, in the command's terms."""
    table = found.assign(delay=[_delay(delay) for delay in found["delay"]])
    table = table.rename(index="{:g}".format).rename_axis("--false-alarms")
    return str(table.reset_index().to_string(index=False))


def _delay(delay: Any) -> str:
    if pd.isna(delay):
        return "-"
    if not isinstance(delay, pd.Timedelta):
        return f"{delay:g} rows"
    for unit in ("h", "min"):
        if abs(count := delay / pd.Timedelta(f"1{unit}")) >= 2:
            return f"{count:.0f} {unit}"
    return f"{delay.total_seconds():g} s"
