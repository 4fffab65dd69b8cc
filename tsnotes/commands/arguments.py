"""What the arguments that several commands share stand for."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import fields
from typing import Any, TypeVar

from tsnotes.commands.flags.shared import READING
from tsnotes.reading.inputs import Files

T = TypeVar("T")


def given(arguments: Namespace, flags: Iterable[str]) -> dict[str, Any]:
    """Those of the flags that the user gave, as keywords."""
    names = (flag.replace("-", "_") for flag in flags)
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def filled(settings: type[T], arguments: Namespace) -> T:
    """A dataclass whose fields are named as the flags are."""
    names = [field.name for field in fields(settings)]  # type: ignore[arg-type]
    return settings(**{name: getattr(arguments, name) for name in names})


def files(arguments: Namespace) -> Files:
    """The command's files, to be read as the flags say."""
    return Files(arguments.files, given(arguments, READING))


def origin(arguments: Namespace, settings: dict[str, Any]) -> list[str]:
    """The lines of a report that say what it was made from."""
    names = ", ".join(path.name for path in files(arguments).paths()) or "that of the book"
    chosen = ", ".join(f"{name} {value}" for name, value in settings.items())
    return [f"Data: {names}.", f"Settings: {chosen}."] if settings else [f"Data: {names}."]


@contextmanager
def workers(arguments: Namespace) -> Iterator[dict[str, Any]]:
    """Join the cluster, if one is named, and give the keywords that spread a sweep."""
    if "jobs" not in arguments:
        yield {}
        return
    from tsnotes.core.parallel import cluster

    address = arguments.scheduler
    with cluster(address) if address else nullcontext():
        yield {"n_jobs": -1 if address else arguments.jobs, "progress": sys.stderr.isatty()}
