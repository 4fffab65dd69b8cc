import os
import re

import pytest

from tsnotes.core.files import remove_drafts, replace_files


def test_a_file_keeps_its_permissions_and_a_link_is_followed(tmp_path):
    real = tmp_path / "real"
    real.write_bytes(b"old")
    real.chmod(0o640)
    (tmp_path / "link").symlink_to(real)
    replace_files({tmp_path / "link": b"new"})
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o640)
    assert {path.name for path in tmp_path.iterdir()} == {"real", "link"}


def test_if_one_file_cannot_be_written_none_is(tmp_path):
    first = tmp_path / "first"
    first.write_bytes(b"old")
    with pytest.raises(FileNotFoundError, match="second cannot be written: No such"):
        replace_files({first: b"new", tmp_path / "absent" / "second": b"new"})
    assert list(tmp_path.iterdir()) == [first]
    assert first.read_bytes() == b"old"


def test_the_draft_of_a_killed_program_can_be_removed(tmp_path, monkeypatch):
    with monkeypatch.context() as killed:
        killed.setattr(os, "replace", lambda *_: None)
        killed.setattr(os, "unlink", lambda *_: None)
        replace_files({tmp_path / "a[1]": b"new"})
    (draft,) = tmp_path.iterdir()
    assert re.fullmatch(r"a\[1\]\.[0-9a-f]{8}\.draft", draft.name)
    remove_drafts(tmp_path / "a[1]")
    assert not list(tmp_path.iterdir())
