"""The arguments of ``tsnotes detect`` and ``tsnotes monitor``."""

from argparse import ArgumentParser, ArgumentTypeError
from contextlib import suppress
from pathlib import Path
from typing import Any

from tsnotes.commands.flags.shared import add_files, add_out

#: The exit status that means an event; 1 and 2 are errors.
FOUND = 3
_MANY: Any = {"action": "append", "default": []}
_PERIODS: Any = {"nargs": 2, "metavar": ("START", "END"), **_MANY}


def detect(parser: ArgumentParser) -> None:
    """Declare the arguments of ``tsnotes detect``."""
    parser.epilog = "Examples: tsnotes detect log.csv; tail -n +1 -f log.csv | tsnotes detect -"
    add_files(parser, "a series; repeat it for several; by default all", prices=False)
    _add_job(parser)
    about = "print one line for the events that open together in several series"
    parser.add_argument("--group", action="store_true", help=about)
    about = "print no events, but how several rates do on these: a CSV of start, end and series"
    parser.add_argument("--incidents", type=Path, metavar="FILE", help=about)
    _add_tuning(parser)


def monitor(parser: ArgumentParser) -> None:
    """Declare the arguments of ``tsnotes monitor``."""
    parser.epilog = "Example: tsnotes monitor today.csv --healthy march.csv --state plant.state"
    add_files(parser, "a sensor; repeat it for several; by default all", prices=False)
    _add_job(parser)
    _add_lessons(parser)


def _add_job(parser: ArgumentParser) -> None:
    """What a scheduled job needs. Such a job does not stop for a few repeated times."""
    about = "keep what was learned in this file, and next time skip the rows already seen"
    parser.add_argument("--state", type=Path, metavar="FILE", help=about)
    about = f"exit with status {FOUND} if there is an event"
    parser.add_argument("--exit-code", action="store_true", help=about)
    about = "json and csv print an event again when it worsens or ends (text)"
    parser.add_argument("--format", choices=["text", "json", "csv"], default="text", help=about)
    about = "the time without a new row that is an event, such as 2h; --state learns it otherwise"
    parser.add_argument("--stale", type=_duration, metavar="TIME", help=about)
    parser.set_defaults(duplicates="rare")
    add_out(parser)


def _duration(text: str) -> float:
    """In seconds."""
    from tsnotes.reading.clocks import Every  # pandas is slow to import

    with suppress(ValueError):
        if length := Every.parse(text).length:
            return float(length.total_seconds())
    raise ArgumentTypeError(f"give a length of time such as 90s, 15min, 2h or 7D, not {text!r}")


def _add_tuning(parser: ArgumentParser) -> None:
    """Declare the flags that set up a detector."""
    about = "All but the last also take NAME=VALUE, for one series, and can be repeated."
    group = parser.add_argument_group("what to tell", about)
    for flag, value, about in (
        ("false-alarms", "RATE", "events a row on a healthy series, up to 0.01 (0.0001)"),
        ("direction", "SIDE", "up, down or both (both)"),
        ("min-change", "SIZE", "the smallest distance from the usual value that is worth telling"),
        ("wrap", "TURN", "the full turn of an angle, such as 360"),
        ("recurring", "WHAT", "alarm at each repeat of an outage, or learn it as normal (alarm)"),
    ):
        group.add_argument(f"--{flag}", metavar=value, help=about, **_MANY)
    about = "ISO times, or row numbers, between which rows neither alarm nor teach; repeatable"
    group.add_argument("--maintenance", help=about, **_PERIODS)


def _add_lessons(parser: ArgumentParser) -> None:
    """Declare the flags that fit and correct the monitor."""
    group = parser.add_argument_group("what is healthy", "With --state, only the first run fits.")
    healthy = group.add_mutually_exclusive_group()
    about = "a run of healthy rows; repeat it for several"
    healthy.add_argument("--healthy", type=Path, action="append", metavar="FILE", help=about)
    about = "or else: the rows up to this time, or row number, are healthy"
    healthy.add_argument("--healthy-until", metavar="TIME", help=about)
    about = "ISO times, or row numbers, between which the healthy rows were not; repeatable"
    group.add_argument("--exclude", help=about, **_PERIODS)
    about = "a run state: rows where it is 0 neither teach nor alarm"
    group.add_argument("--running", metavar="COLUMN", help=about)
    about = "tolerate no slow drift, and never accept a new level"
    group.add_argument("--no-creep", action="store_true", help=about)

    about = "These keep the fit, so any run may give them. All but the first can be repeated."
    group = parser.add_argument_group("corrections", about)
    about = "the share of healthy rows that may be in alarm (0.01)"
    group.add_argument("--false-alarms", type=float, metavar="SHARE", help=about)
    about = "a set point or the like, which explains the sensors but never alarms"
    group.add_argument("--setting", metavar="COLUMN", help=about, **_MANY)
    group.add_argument("--tolerate", help="a period of the file that was normal", **_PERIODS)
    about = "a known fault, and a run of it"
    group.add_argument("--remember", nargs=2, metavar=("NAME", "FILE"), help=about, **_MANY)
    about = "healthy rows with new sensors, which are watched from now on"
    group.add_argument("--add", type=Path, metavar="FILE", help=about, **_MANY)
    group.add_argument("--retire", metavar="COLUMN", help="a sensor to do without", **_MANY)
