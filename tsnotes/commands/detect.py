"""``tsnotes detect``: watch every series of a file or a pipe, and print one line an event."""

import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import columns, state
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import files
from tsnotes.core.display import counted, listing
from tsnotes.core.events import onsets
from tsnotes.core.saving.files import write
from tsnotes.reading import following
from tsnotes.reading.problems import rows, warn
from tsnotes.reading.reader import Options
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector.records import WARM_UP

_SAVE_EVERY = 10  # seconds, while a pipe brings rows but no event


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Examples: tsnotes detect log.csv; tail -n +1 -f log.csv | tsnotes detect -"
    shared.add_files(parser, "a series; repeat it for several; by default all", prices=False)
    shared.add_watching(parser)


def run(arguments: Namespace, notes: list[str]) -> str:
    """Print the events as they are found. The state is saved only after they are out."""
    paths, piped = state.report_paths(arguments), arguments.files == [Path("-")]
    count, seen, tables = 0, pd.Series(dtype=float), []
    with state.kept(arguments.state, "detect") as kept:
        fresh, saved = kept.method is None, time.monotonic()
        detectors = kept.method = kept.method or {}
        before = deepcopy(detectors) if paths else {}
        source = _pipe(arguments, kept) if piped else [kept.unseen(state.whole_rows(arguments))]
        for frame in source:
            table = frame if piped else _chosen(frame, arguments)
            with working("watching"):
                lines = _lines(table, detectors)
            sys.stdout.buffer.write("".join(lines).encode())
            sys.stdout.flush()
            kept.saw(frame)
            count, seen = count + len(lines), seen.add(table.count(), fill_value=0)
            if paths and len(table):
                tables.append(table)
            if piped and arguments.state and (lines or time.monotonic() > saved + _SAVE_EVERY):
                write(vars(kept), arguments.state)
                saved = time.monotonic()
        if fresh and (short := list(seen.index[seen <= WARM_UP])):
            warn(f"Too short to judge, as the first {WARM_UP} values only teach: {listing(short)}.")
        if tables:
            from tsnotes.commands.reports import anomalies  # matplotlib is slow to import

            origin = shared.origin(arguments, {})
            files.save(paths, anomalies.report(pd.concat(tables), before, origin + notes))
            say(f"wrote {paths[0]} and {paths[1]}")
    if arguments.exit_code and count and not arguments.status:
        arguments.status = shared.FOUND
    if sys.stderr.isatty():
        say(f"{counted(count, 'event')} in {rows(int(max(seen, default=0)))}.")
    return ""


def _chosen(frame: pd.DataFrame, arguments: Namespace) -> pd.DataFrame:
    return frame[columns.find_columns(frame, arguments.column) or list(frame)]


def _pipe(arguments: Namespace, kept: state.State) -> Iterator[pd.DataFrame]:
    """The new rows on standard input, until it ends or the user interrupts."""
    stdin: Any = sys.stdin.buffer
    options, behind = Options.checked(**shared.reading(arguments)), kept.values is not None
    names, latest, told = None, None, False
    try:
        # A new detector raises no alarm while it warms up, so it can wait for a sure layout.
        for frame in following.follow(stdin, options, 1 if behind else WARM_UP - 1):
            names = names or columns.find_columns(frame, arguments.column)
            frame = frame.reindex(columns=names) if names else frame
            if behind and kept.is_past(frame):
                continue
            frame, behind = kept.unseen(frame) if behind else frame, False
            times = frame.index if latest is None else latest.append(frame.index)
            if not told and (told := bool((times[1:] < times[:-1]).any())):
                warn("Some times step back. The rows are taken in the order in which they come.")
            latest = times[-1:]
            yield frame
    except KeyboardInterrupt:
        arguments.status = 130
    if behind:
        warn(f"The input ended before {kept.label}, which was already seen, so no row was new.")


def _lines(table: pd.DataFrame, detectors: dict[str, AnomalyDetector]) -> list[str]:
    """A line for each event that opens in these rows, oldest first."""
    found = []
    for name in table:
        series = columns.observed(table[name])
        detectors[name] = detectors.get(name) or AnomalyDetector()
        for event in onsets(series, detectors[name].run(series)).itertuples():
            when = event.Index if isinstance(event.Index, pd.Timestamp) else f"row {event.Index}"
            line = f"{when}  {name}  {event.kind}  scale {event.scale}  peak {event.peak:.3g}"
            ending = "  still unfolding\n" if event.open else "\n"
            found.append((event.Index, f"{line}  value {event.value:.10g}{ending}"))
    return [line for _, line in sorted(found, key=lambda pair: pair[0])]
