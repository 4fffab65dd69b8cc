"""The report of a scheduled run that had no row to judge."""

from collections.abc import Iterable
from typing import Any

from tsnotes.core.events import Event
from tsnotes.reports.page import Block, Bullets, Paragraph, Report
from tsnotes.reports.targets import Target


def write(
    out: Target, last: Any, still_open: Iterable[tuple[str | None, Event]], notes: list[str]
) -> None:
    """Replace the last report, so that it does not pass for this run's. The CSV keeps its heading.

    `last` is the last row that has come, if any, and `still_open` each open event and its series.
    """
    latest = "" if last is None else f"The last one that has come is {last}."
    blocks: list[Block] = [Paragraph(latest, lead="No new row was judged in this run.")]
    if events := [_described(*pair) for pair in still_open]:
        blocks += [Paragraph("Still open:"), Bullets(events)]
    lines = out.first.read_bytes().splitlines(keepends=True) if out.first.exists() else []
    report = Report(f"{out.command}: no new rows", notes, blocks)
    out.write({out.command: b"".join(lines[:1])}, report)


def _described(series: str | None, event: Event) -> str:
    return f"{series or ', '.join(event.sensors)}: {event.kind}, from {event.start}"
