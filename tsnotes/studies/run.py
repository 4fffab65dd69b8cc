"""What a page's run has to remember. A kernel runs one page, so there is one `RUN`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Run:
    """The state of one run of a page.

    Attributes
    ----------
    is_copy : bool
        Whether the page is a reader's copy, which places its own results. Otherwise Sphinx does.
    book_settings : mapping
        The settings with which the book was written. A page that has none leaves this empty.
    variables : mapping
        The notebook's own variables, where the reader's settings are found.
    texts, pictures : dict
        In a copy, the results that have been offered to the prose, by name. A picture is a PNG in
        base 64.
    """

    is_copy: bool = False
    book_settings: Mapping[str, Any] = field(default_factory=dict)
    variables: Mapping[str, Any] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    pictures: dict[str, str] = field(default_factory=dict)

    def changed_settings(self) -> list[str]:
        """The names of the settings that are not the book's."""
        return [
            name
            for name, value in self.book_settings.items()
            if not _same(self.variables[name], value)
        ]


def _same(value: Any, other: Any) -> bool:
    return type(value) is type(other) and value == other  # a DataFrame has no plain equality


RUN = Run()
