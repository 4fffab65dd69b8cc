"""Ctrl-C on a pipe: it ends the input, and the command then finishes as it would have."""

import signal
from argparse import Namespace
from collections.abc import Iterable, Iterator
from threading import current_thread, main_thread
from typing import Any, TypeVar

T = TypeVar("T")
INTERRUPTED = 130


def interruptible(batches: Iterable[T], arguments: Namespace) -> Iterator[T]:
    """The batches until Ctrl-C. One that is being worked on is finished, unless it comes twice."""
    usual = signal.getsignal(signal.SIGINT)
    heeded = usual is signal.default_int_handler and current_thread() is main_thread()

    def defer(*_: Any) -> None:
        arguments.status = INTERRUPTED
        signal.signal(signal.SIGINT, usual)

    try:
        for batch in batches:
            if heeded:
                signal.signal(signal.SIGINT, defer)
            try:
                yield batch
            finally:
                if heeded:
                    signal.signal(signal.SIGINT, usual)
            if arguments.status == INTERRUPTED:
                return
    except KeyboardInterrupt:
        arguments.status = INTERRUPTED
