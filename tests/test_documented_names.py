"""Whatever the API pages document can be imported."""

import pkgutil
import re

import pytest

import tsnotes
from tests.test_package import ROOT

PAGES = sorted((ROOT / "book" / "appendix" / "api").glob("*.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_documented_name_imports(page):
    names = re.findall(r"^\.\. auto\w+:: (\S+)", page.read_text("utf-8"), re.MULTILINE)
    assert names
    for name in names:
        documented = pkgutil.resolve_name(name)
        for member in getattr(documented, "__all__", ()):
            assert hasattr(documented, member), f"{name}.{member}"


def test_a_name_that_never_was_is_an_error():
    assert not hasattr(tsnotes, "nothing")
