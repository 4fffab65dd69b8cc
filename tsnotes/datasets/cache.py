"""Fetch the wheels that hold the market data, and keep them in the user's cache.

A wheel is only ever opened as a zip file: nothing in it is installed, imported or run.
"""

import hashlib
import os
import shlex
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

# Naming the platform makes pip pick the same file, with the same hash, on every machine.
_PIP_DOWNLOAD = (
    *("pip", "download", "--no-deps", "--only-binary=:all:"),
    *("--platform", "manylinux_2_28_x86_64", "--python-version", "3.11", "--implementation", "cp"),
)


class DataUnavailableError(OSError):
    """A data set is not in the cache and could not be downloaded."""


@dataclass(frozen=True)
class Wheel:
    """One exact file on the package index."""

    project: str
    version: str
    filename: str
    sha256: str
    content: str

    def read(self, member: str) -> bytes:
        """The bytes of one file inside the wheel."""
        with zipfile.ZipFile(self.fetch()) as archive:
            return archive.read(member)

    def fetch(self) -> Path:
        """The path of an intact copy, downloaded first if it is absent or damaged."""
        path = cache_folder() / self.filename
        if self._is_intact(path):
            return path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(f"{path}.lock"):
                if not self._is_intact(path):  # another process may have got there first
                    self._download(path)
        except OSError as error:
            raise DataUnavailableError(self._advice(path, error)) from None
        return path

    def _is_intact(self, path: Path) -> bool:
        try:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except OSError:
            return False

    def _download(self, path: Path) -> None:
        reason = ", to replace a damaged copy" if path.exists() else ""
        print(f"tsnotes: downloading {self.content} into {path.parent}{reason}", file=sys.stderr)
        # The scratch folder is inside the cache, so the final rename is atomic.
        with tempfile.TemporaryDirectory(prefix=".download-", dir=path.parent) as scratch:
            pin = Path(scratch, "pin.txt")
            pin.write_text(f"{self.project}=={self.version} --hash=sha256:{self.sha256}\n")
            options = ["--no-input", "--require-hashes", "-r", str(pin), "-d", scratch]
            pip = subprocess.run(
                [sys.executable, "-m", *_PIP_DOWNLOAD, *options],
                capture_output=True,
                text=True,
                errors="replace",
                check=False,
            )
            for fetched in Path(scratch).glob("*.whl"):
                if self._is_intact(fetched):
                    os.replace(fetched, path)
                    return
        lines = pip.stderr.strip().splitlines() or ["the file has another hash"]
        errors = [line for line in lines if line.startswith("ERROR")] or lines
        raise OSError(f"pip said: {errors[-1]}")

    def _advice(self, path: Path, error: OSError) -> str:
        command = shlex.join([*_PIP_DOWNLOAD, f"{self.project}=={self.version}"])
        return (
            f"Could not download {self.content} ({error}).\n"
            f"On a machine that reaches PyPI, run\n    {command}\n"
            f"and put {self.filename} (SHA-256 {self.sha256}) into\n    {path.parent}\n"
            "or set TSNOTES_DATA to a folder that holds it, or that can be written to."
        )


def cache_folder() -> Path:
    """The folder of downloaded data: ``TSNOTES_DATA`` if set, else the user's cache."""
    chosen = os.environ.get("TSNOTES_DATA")
    return Path(chosen).expanduser() if chosen else user_cache_path("tsnotes", appauthor=False)
