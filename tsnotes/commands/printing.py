"""The news of ``tsnotes detect`` and ``tsnotes monitor``, in the format that is asked for."""

import os
import sys
from argparse import Namespace
from collections import defaultdict
from typing import Any

from tsnotes.commands.flags.watching import FOUND
from tsnotes.core.display import counted
from tsnotes.core.progress import say
from tsnotes.jobs.notices import ALERT, FIELDS, ONGOING, News, Notice
from tsnotes.jobs.staleness import STALE
from tsnotes.jobs.state import State
from tsnotes.reports import lines

_RECORDS = {"json": lines.json_line, "csv": lines.csv_line}


class Printer:
    """Standard output. If its reader goes, the run goes on, and the `state` keeps what is unsent.

    Every format has a line for each alert. JSON and CSV also have one for each update, and so has
    the monitor's text, which repeats an event for as long as it alarms. `alerts` counts the first.
    """

    def __init__(self, arguments: Namespace, state: State) -> None:
        self._arguments = arguments
        self._state = state
        self.is_unread = False
        self.alerts = 0
        if arguments.format == "csv":
            self._write([",".join(FIELDS[arguments.command]) + "\n"])
        unsent, state.unsent = state.unsent, []
        self.print(unsent)

    def print(self, news: list[News]) -> None:
        """Print some news. The status that ``--exit-code`` asks for is set first."""
        arguments = self._arguments
        text = self._text(news)
        self.alerts += len(text)
        if arguments.exit_code and text and not arguments.status:
            arguments.status = FOUND
        if as_line := _RECORDS.get(arguments.format):
            told = (notice for notice, why in news if why != ONGOING)
            text = [as_line(notice.record(arguments.command)) for notice in told]
        self._write(text)
        if self.is_unread and text and arguments.state:
            self._state.unsent += [item for item in news if item.why != ONGOING]
            say(
                f"the output was closed, so the next run prints {counted(len(text), 'line')} again."
            )

    def _write(self, text: list[str]) -> None:
        try:
            sys.stdout.buffer.write("".join(text).encode())
            sys.stdout.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            self.is_unread = True

    def _text(self, news: list[News]) -> list[str]:
        latest = {notice.id: notice for notice, _ in news}
        stale = [notice for notice, why in news if notice.event.kind == STALE and why == ALERT]
        others = [item for item in news if item.notice.event.kind != STALE]
        if self._arguments.command == "monitor":
            text = [lines.fault_line(n.event, is_latest=n is latest[n.id]) for n, _ in others]
        else:
            alerts = [notice for notice, why in others if why == ALERT]
            alerts.sort(key=lambda notice: lines.alarm_time(notice.event))
            groups = _by_incident(alerts) if self._arguments.group else [[one] for one in alerts]
            text = [self._line(group, latest) for group in groups]
        return text + [
            lines.stale_line(str(n.series), n.event.start, n.seconds or 0) for n in stale
        ]

    def _line(self, group: list[Notice], latest: dict[str, Notice]) -> str:
        """That of the strongest event. With --group, it has its incident's date and series."""
        first, strongest = group[0], max(group, key=lambda notice: notice.event.peak)
        grouped: dict[str, Any] = {}
        if self._arguments.group:
            others = dict.fromkeys(n.source for n in group if n.source != strongest.source)
            joins = not first.event.stage and first.incident != first.event.start
            grouped["at"] = lines.alarm_time(first.event) if first.event.stage else first.incident
            grouped["more"] = lines.incident_note(list(others), joins=joins)
        is_latest = strongest is latest[strongest.id]
        return lines.event_line(strongest.source, strongest.event, is_latest=is_latest, **grouped)


def _by_incident(alerts: list[Notice]) -> list[list[Notice]]:
    """The events that open together, and those of them that then worsen."""
    groups = defaultdict(list)
    for notice in alerts:
        groups[notice.incident, notice.event.stage].append(notice)
    return list(groups.values())
