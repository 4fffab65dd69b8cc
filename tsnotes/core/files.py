"""Replace files in one step, so that neither a reader nor a crash meets half of one."""

import glob
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4


def replace_files(contents: Mapping[Path, bytes]) -> None:
    """Give each file its contents. If any cannot be written, all stay as they were.

    Each is written beside its place as ``NAME.xxxxxxxx.draft``, and the drafts are moved in only
    when all are on the disk. A file keeps its permissions and its owner, and a link is followed.
    """
    drafts: list[tuple[Path, Path]] = []
    try:
        for name, data in contents.items():
            path = name.expanduser().resolve()
            draft = path.with_name(f"{path.name}.{uuid4().hex[:8]}.draft")
            drafts.append((draft, path))
            with _naming(path):
                _write_draft(draft, path, data)
        for draft, path in drafts:
            with _naming(path):
                os.replace(draft, path)
    finally:
        for draft, _ in drafts:
            with suppress(OSError):
                draft.unlink()


def remove_drafts(path: Path) -> None:
    """Delete the drafts of a file that killed programs left. No other may be writing it."""
    for draft in path.parent.glob(f"{glob.escape(path.name)}.*.draft"):
        draft.unlink()


def _write_draft(draft: Path, path: Path, data: bytes) -> None:
    with draft.open("xb") as file:
        if path.exists():
            _copy_access(path, draft)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _copy_access(path: Path, draft: Path) -> None:
    before = path.stat()
    draft.chmod(before.st_mode)
    with suppress(OSError, AttributeError):  # only root may, and Windows cannot
        os.chown(draft, -1, before.st_gid)
        os.chown(draft, before.st_uid, -1)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Let an error name the user's file, and not its draft."""
    try:
        yield
    except OSError as error:
        raise type(error)(f"{path} cannot be written: {error.strerror or error}.") from None
