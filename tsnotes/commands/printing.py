"""What ``tsnotes detect`` prints: a line an event or an incident, or the table of a replay."""

from typing import Any

import pandas as pd

from tsnotes.commands.state import State
from tsnotes.core.display import listing
from tsnotes.core.events import NEW, across


def lines(outputs: dict[str, pd.DataFrame]) -> list[str]:
    """A line for each event that opens in these rows, oldest first."""
    return [_line(event) + "\n" for event in _opened(outputs).itertuples()]


def grouped(outputs: dict[str, pd.DataFrame], kept: State) -> list[str]:
    """A line for each incident: its strongest event, and the others' series.

    One that began in earlier rows is printed again, with the same start, if more events join it.
    """
    told: list[str] = []
    earlier, size = kept.event, len(next(iter(outputs.values())))
    for _, some in _opened(outputs).groupby("incident"):
        joins = earlier and not told and some["row"].iloc[0] <= earlier["until"]
        start = earlier["start"] if earlier and joins else some["start"].iloc[0]
        strongest = next(some.assign(start=start).nlargest(1, "peak").itertuples())
        others = [name for name in some["series"].unique() if name != strongest.series]
        also = f"  with {len(others):,} more series: {listing(others)}" if others else ""
        told.append(f"{_line(strongest)}{also}{'  joins the incident' if joins else ''}\n")
        earlier = {"start": start, "until": int(some["row"].max()) + NEW}
    kept.event = earlier and earlier | {"until": earlier["until"] - size}
    return told


def _opened(outputs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    alarmed = {name: found for name, found in outputs.items() if found["alarm"].any()}
    if not alarmed:
        return pd.DataFrame(columns=["incident"])
    every = across(alarmed)
    return every[every["alarms"] > 0]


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
