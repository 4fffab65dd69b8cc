"""Where ``--out`` points: the names of a command's files, which are written all or none."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from tsnotes.core.display import listing
from tsnotes.core.files import replace_files
from tsnotes.core.progress import say
from tsnotes.reports.page import Report


@dataclass(frozen=True)
class Target:
    """The file of a `command`'s `first` table. The other files are named after it."""

    first: Path
    command: str

    @classmethod
    def folder(cls, path: Path, command: str) -> "Target":
        """A folder, for CSV files and a page."""
        return cls(path.expanduser() / f"{command}.csv", command)

    @classmethod
    def named(cls, path: Path, command: str) -> "Target":
        """A workbook or Parquet files, if the name says so; or else a folder."""
        if path.suffix.lower() in (".xlsx", ".parquet") and not path.expanduser().is_dir():
            return cls(path.expanduser(), command)
        return cls.folder(path, command)

    @property
    def is_folder(self) -> bool:
        """Whether it takes CSV files and a page."""
        return self.first.suffix == ".csv"

    @property
    def is_workbook(self) -> bool:
        """Whether one workbook holds all the tables."""
        return self.first.suffix.lower() == ".xlsx"

    @property
    def page(self) -> Path:
        """The file of a folder's report."""
        return self.first.with_suffix(".html")

    def path(self, table: str) -> Path:
        """The file of a table. The first is called as the command is."""
        if table == self.command or self.is_workbook:
            return self.first
        return self.first.with_stem(f"{self.first.stem}-{table.replace(' ', '-')}")

    def require_free(self, inputs: Iterable[Path], other_tables: Iterable[str] = ()) -> None:
        """Refuse, before any work, to write over an input or where the files cannot go."""
        folder = self.first.parent
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise ValueError(f"{folder} is not a folder. Give --out another name.")
        paths = [self.first, *map(self.path, other_tables)]
        if self.is_folder:
            paths.append(self.page)
        inputs = [path for path in inputs if path.exists()]
        for path in filter(Path.exists, paths):
            if path.is_dir() or any(map(path.samefile, inputs)):
                raise ValueError(
                    f"{path} is an input or a folder, and will not be replaced. Choose another "
                    "--out."
                )

    def write(self, tables: Mapping[str, str | bytes], report: Report | None = None) -> None:
        """Replace the file of each table by title, and the page; and say so."""
        contents = {
            self.path(title): data.encode() if isinstance(data, str) else data
            for title, data in tables.items()
        }
        if report:
            contents[self.page] = report.as_html().encode()
        self.first.parent.mkdir(parents=True, exist_ok=True)
        replace_files(contents)
        say(f"wrote {listing(list(contents))}")
