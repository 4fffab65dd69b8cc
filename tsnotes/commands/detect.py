"""``tsnotes detect``: watch every series of a file or a pipe, and print one line an event."""

import sys
import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from copy import deepcopy
from pathlib import Path

import pandas as pd

from tsnotes.commands import arguments as shared
from tsnotes.commands import columns, notices, printing, state, watching
from tsnotes.commands.feeding import Feed
from tsnotes.commands.interrupts import interruptible
from tsnotes.commands.progress import say, working
from tsnotes.commands.reports import files
from tsnotes.commands.watching import Watcher
from tsnotes.core.display import counted, listing
from tsnotes.reading import offsets
from tsnotes.reading.problems import rows, warn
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
    paths = state.report_paths(arguments)
    piped = arguments.files == [Path("-")] and not arguments.every
    if arguments.stale and arguments.files == [Path("-")]:
        raise ValueError("--stale looks at when a file has grown, so name the file.")
    count, seen, batches = 0, Counter[str](), []
    with state.kept(arguments.state, "detect") as kept, offsets.noted() as clock:
        fresh, saved = not kept.method, time.monotonic()
        kept.method = kept.method or {}
        watcher = Watcher(kept.method, clock, kept.offset)
        before = Watcher(deepcopy(kept.method) if paths else {}, clock, kept.offset)
        feed, known = Feed(arguments, kept.place, clock), list(kept.method)
        notices.begin(arguments)
        source = interruptible(feed.piped(known, WARM_UP), arguments) if piped else feed.each(known)
        for ready in source:
            heading = pd.DataFrame(columns=list(ready), index=next(iter(ready.values())).index[:0])
            with working("watching"):
                watcher.set_up(heading, arguments)
                outputs = watcher.run(ready)
                events = printing.opened(outputs, kept)
            lines = printing.grouped(events) if arguments.group else printing.lines(events)
            shared.note_events(arguments, lines)
            news = notices.tell(arguments, kept, lines, printing.notices(outputs, events, kept))
            kept.offset, count = watcher.base, count + len(lines)
            seen.update({name: int(series.count()) for name, series in ready.items()})
            if paths and outputs:
                before.set_up(heading, arguments)
                batches.append(outputs)
            if piped and arguments.state and (news or time.monotonic() > saved + _SAVE_EVERY):
                kept.save(arguments.state)
                saved = time.monotonic()
        if not piped:
            notices.tell_if_stale(arguments, kept, feed.last)
        if fresh and (short := [name for name, values in seen.items() if values <= WARM_UP]):
            warn(f"Too short to judge, as the first {WARM_UP} values only teach: {listing(short)}.")
        origin = shared.origin(arguments, watching.given(arguments))
        if batches:
            _report(paths, batches, before, origin + notes)
        elif paths:
            notices.report_no_rows(paths, kept, origin + notes)
    if sys.stderr.isatty():
        what = counted(count, "incident" if arguments.group else "event")
        say(f"{what} in {rows(max(seen.values(), default=0))}.")
    return ""


def _report(
    paths: list[Path], batches: list[dict[str, pd.DataFrame]], before: Watcher, notes: list[str]
) -> None:
    from tsnotes.commands.reports import anomalies  # matplotlib is slow to import

    names = dict.fromkeys(name for batch in batches for name in batch)
    whole = {name: pd.concat(one[name] for one in batches if name in one) for name in names}
    files.save(paths, anomalies.report(whole, before.scalogram, notes))
    say(f"wrote {paths[0]} and {paths[1]}")


def _review(arguments: Namespace) -> str:
    """The table of how several rates would have done on past incidents."""
    if arguments.state or arguments.out:
        raise ValueError("--incidents replays the whole file, so leave out --state and --out.")
    with offsets.noted() as clock:
        frame = shared.input_table(arguments)
    table = frame[columns.find_columns(frame, arguments.column) or list(frame)]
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
            found = watcher.run(dict(table.items()))
            outputs[float(rate)] = {name: one[["alarm"]] for name, one in found.items()}
    return printing.replay(incidents.tally(outputs, past))
