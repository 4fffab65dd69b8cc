"""Events as lines: of text for people, and of JSON or CSV for other programs."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.display import apart, listing
from tsnotes.core.events import Event
from tsnotes.reports.tables import as_csv


def when(label: Any) -> str:
    """A row's time, or else its number."""
    return str(label) if isinstance(label, pd.Timestamp) else f"row {label}"


def json_line(record: Mapping[str, Any]) -> str:
    """A record as one line of JSON."""
    fields = {key: _plain(value) for key, value in record.items()}
    return json.dumps(fields, ensure_ascii=False) + "\n"


def csv_line(record: Mapping[str, Any]) -> str:
    """A record as one row of CSV, without a heading."""
    cells = [tuple(cell) if isinstance(cell, list) else _plain(cell) for cell in record.values()]
    return as_csv(pd.DataFrame([cells]).infer_objects()).partition("\n")[2]


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return float(f"{value:.10g}") if np.isfinite(value) else None
    return value


def stale_line(file: str, last: Any, seconds: float) -> str:
    """The event of a file that has had no row after its `last`."""
    return f"{when(last)}  {file}  stale  no new row for {pd.Timedelta(seconds=round(seconds))}\n"


def fault_line(event: Event, *, is_latest: bool = True) -> str:
    """An event of the monitor, or an earlier stage of one."""
    sensors = ", ".join(" ".join(str(sensor).split()) for sensor in event.sensors)
    line = f"{event.start} to {event.end}  peak {event.peak:.2f}  sensors {sensors}"
    if event.fault:
        line += f"  fault {event.fault}"
    if event.kind not in (None, "disagrees"):
        line += f"  {event.kind}"
    if not is_latest:
        return line + "  then worse\n"
    return line + _standing(event, "still open") + "\n"


def alarm_time(event: Event) -> Any:
    """The label at which an event opened, or last worsened."""
    return event.worse_at if event.stage else event.start


def event_line(
    series: str, event: Event, *, is_latest: bool = True, at: Any = None, more: str = ""
) -> str:
    """A detector's event as it opened, or as it last worsened. `at` may give it another date."""
    value = event.worse_value if event.stage else event.value
    usual = event.worse_usual if event.stage else event.usual
    line = f"{when(alarm_time(event) if at is None else at)}  {series}  {event.kind}"
    line += f"  scale {event.scale}  peak {event.peak:.3g}  value {value:.10g}"
    if event.kind != "silent":
        line += f"  usual {apart(usual, value)}"
    if event.stage:
        line += f"  worsens the event of {when(event.start)}"
    return line + (_standing(event, "still unfolding") if is_latest else "") + more + "\n"


def incident_note(others: list[str], *, joins: bool) -> str:
    """What the line of an incident's strongest event says of the rest."""
    note = f"  with {len(others):,} more series: {listing(others)}" if others else ""
    return note + ("  joins the incident" if joins else "")


def _standing(event: Event, if_open: str) -> str:
    if event.open:
        return f"  {if_open}"
    return "  accepted" if event.outcome == "accepted" else ""


def replay_table(tally: pd.DataFrame) -> str:
    """The table of `wavelets.review`, in the command's terms."""
    table = tally.assign(delay=[_delay(delay) for delay in tally["delay"]])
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
