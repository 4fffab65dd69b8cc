"""The files that a user has named, with the way to read them."""

import glob
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from tsnotes.core.clock import zones
from tsnotes.core.progress import working
from tsnotes.reading.reader import Options, read


@dataclass(frozen=True)
class Files:
    """Some file `names`, which may hold wildcards, and the `keywords` of `read` for them."""

    names: list[Path]
    keywords: dict[str, Any] = field(default_factory=dict)

    @property
    def is_stdin(self) -> bool:
        """Whether they are standard input alone."""
        return self.names == [Path("-")]

    def paths(self) -> list[Path]:
        """The files, with ~ and wildcards expanded where the shell has not, as on Windows."""
        return [path for name in self.names for path in _matches(name.expanduser())]

    def options(self, **changes: Any) -> Options:
        """The keywords, checked."""
        return Options.checked(**self.keywords | changes)

    def table(self) -> pd.DataFrame:
        """The files as one table. Times with offsets are in UTC, unless a zone is named."""
        with working("reading"):
            frame = read(self.paths(), **self.keywords)
        return frame if self.keywords.get("zone") else zones.in_utc(frame)

    def others(self, names: Iterable[Path | str]) -> "Files":
        """Other files, to be read in the same way."""
        return replace(self, names=[Path(name) for name in names])


def _matches(pattern: Path) -> list[Path]:
    """A pattern that matches nothing stays, for the reader to say that it is not there."""
    if pattern.exists():
        return [pattern]
    return [Path(name) for name in sorted(glob.glob(str(pattern)))] or [pattern]
