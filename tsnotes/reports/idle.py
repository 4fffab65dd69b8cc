"""The report of a scheduled run that had no row to judge."""

from collections.abc import Iterable, Mapping
from typing import Any

from tsnotes.reports.page import Block, Bullets, Paragraph, Report
from tsnotes.reports.targets import Target


def write(
    out: Target, last: Any, still_open: Iterable[Mapping[str, Any]], notes: list[str]
) -> None:
    """Replace the last report, so that it does not pass for this run's. The CSV keeps its heading.

    `last` is the last row that has come, if any, and `still_open` the notices of open events.
    """
    latest = "" if last is None else f"The last one that has come is {last}."
    blocks: list[Block] = [Paragraph(latest, lead="No new row was judged in this run.")]
    if events := [_described(notice) for notice in still_open]:
        blocks += [Paragraph("Still open:"), Bullets(events)]
    lines = out.first.read_bytes().splitlines(keepends=True) if out.first.exists() else []
    report = Report(f"{out.command}: no new rows", notes, blocks)
    out.write({out.command: b"".join(lines[:1])}, report)


def _described(notice: Mapping[str, Any]) -> str:
    source = notice.get("series") or ", ".join(notice["sensors"])
    return f"{source}: {notice['kind']}, from {notice['start']}"
