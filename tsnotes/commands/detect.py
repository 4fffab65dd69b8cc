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
from tsnotes.commands import columns, printing, state, watching
from tsnotes.commands.interrupts import interruptible
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import files
from tsnotes.commands.watching import Watcher
from tsnotes.core.display import counted, listing
from tsnotes.core.saving.files import write
from tsnotes.reading import following, offsets
from tsnotes.reading.problems import rows, warn
from tsnotes.reading.reader import Options
from tsnotes.wavelets import incidents
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

WARM_UP = SETTINGS.block
_SAVE_EVERY = 10  # seconds, while a pipe brings rows but no event


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Examples: tsnotes detect log.csv; tail -n +1 -f log.csv | tsnotes detect -"
    shared.add_files(parser, "a series; repeat it for several; by default all", prices=False)
    shared.add_watching(parser)
    about = "print one line for the events that open together in several series"
    parser.add_argument("--group", action="store_true", help=about)
    about = "print no events, but how several rates do on these: a CSV of start, end and series"
    parser.add_argument("--incidents", type=Path, metavar="FILE", help=about)
    watching.add_arguments(parser)


def run(arguments: Namespace, notes: list[str]) -> str:
    """Print the events as they are found. The state is saved only after they are out."""
    if arguments.incidents:
        return _review(arguments)
    paths, piped = state.report_paths(arguments), arguments.files == [Path("-")]
    count, seen, batches = 0, pd.Series(dtype=float), []
    with state.kept(arguments.state, "detect") as kept, offsets.noted() as clock:
        fresh, saved = kept.method is None, time.monotonic()
        kept.method = kept.method or {}
        watcher = Watcher(kept.method, clock, kept.offset)
        before = Watcher(deepcopy(kept.method) if paths else {}, clock, kept.offset)
        source = _pipe(arguments, kept) if piped else [kept.unseen(state.whole_rows(arguments))]
        for frame in interruptible(source, arguments) if piped else source:
            table = frame if piped else _chosen(frame, arguments)
            if not arguments.column:  # a series that has stopped coming is silent
                table = table.reindex(columns=list(dict.fromkeys([*table, *kept.method])))
            with working("watching"):
                watcher.set_up(table, arguments)
                outputs = watcher.run(table)
                if arguments.group:
                    lines = printing.grouped(outputs, kept)
                else:
                    lines = printing.lines(outputs)
            shared.note_events(arguments, lines)
            sys.stdout.buffer.write("".join(lines).encode())
            sys.stdout.flush()
            kept.saw(frame)
            kept.offset = watcher.base
            count, seen = count + len(lines), seen.add(table.count(), fill_value=0)
            if paths and len(table):
                before.set_up(table, arguments)
                batches.append(outputs)
            if piped and arguments.state and (lines or time.monotonic() > saved + _SAVE_EVERY):
                write(vars(kept), arguments.state)
                saved = time.monotonic()
        if fresh and (short := list(seen.index[seen <= WARM_UP])):
            warn(f"Too short to judge, as the first {WARM_UP} values only teach: {listing(short)}.")
        if batches:
            from tsnotes.commands.reports import anomalies  # matplotlib is slow to import

            whole = {
                name: pd.concat(batch[name] for batch in batches if name in batch)
                for name in batches[-1]
            }
            origin = shared.origin(arguments, watching.given(arguments))
            files.save(paths, anomalies.report(whole, before.scalogram, origin + notes))
            say(f"wrote {paths[0]} and {paths[1]}")
    if sys.stderr.isatty():
        what = counted(count, "incident" if arguments.group else "event")
        say(f"{what} in {rows(int(max(seen, default=0)))}.")
    return ""


def _chosen(frame: pd.DataFrame, arguments: Namespace) -> pd.DataFrame:
    return frame[columns.find_columns(frame, arguments.column) or list(frame)]


def _review(arguments: Namespace) -> str:
    """The table of how several rates would have done on past incidents."""
    if arguments.state or arguments.out:
        raise ValueError("--incidents replays the whole file, so leave out --state and --out.")
    with offsets.noted() as clock:
        table = _chosen(frame := shared.input_table(arguments), arguments)
    past, outputs = watching.read_incidents(arguments.incidents.expanduser(), frame), {}
    if "series" in past:
        past = past[past["series"].isna() | past["series"].isin(list(table))]
    given = [text for text in arguments.false_alarms if "=" not in text]
    by_series = [text for text in arguments.false_alarms if "=" in text]
    with working("replaying"):
        for rate in given or map(str, incidents.RATES):
            flags = vars(arguments) | {"false_alarms": [rate, *by_series]}
            watcher = Watcher({}, clock)
            watcher.set_up(table, Namespace(**flags))
            outputs[float(rate)] = {n: one[["alarm"]] for n, one in watcher.run(table).items()}
    return printing.replay(incidents.tally(outputs, past))


def _pipe(arguments: Namespace, kept: state.State) -> Iterator[pd.DataFrame]:
    """The new rows on standard input."""
    stdin: Any = sys.stdin.buffer
    options, behind = Options.checked(**shared.reading(arguments)), kept.values is not None
    names, latest, told = None, None, False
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
    if behind:
        warn(f"The input ended before {kept.label}, which was already seen, so no row was new.")
