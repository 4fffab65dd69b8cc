"""Guard the prose against its numbers, and a page against data that does not suit it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from tsnotes.core.display import listing
from tsnotes.studies.notebook.notices import note
from tsnotes.studies.run import RUN


class UnsuitableError(ValueError):
    """The page cannot run on the reader's data or settings. Jupyter shows the message alone."""

    def _render_traceback_(self) -> list[str]:
        return [f"This page cannot run. {self}"]


def book_settings(variables: Mapping[str, Any], /, **settings: Any) -> None:
    """Begin a run: record the `settings` with which the book was written.

    They are stated apart from the cell tagged ``parameters``, since the reader overwrites that.
    The reader's own are looked up among the `variables` at each check.
    """
    RUN.variables = variables
    RUN.book_settings = settings
    RUN.texts.clear()
    RUN.pictures.clear()
    if changed := RUN.changed_settings():
        note(
            f"You have changed {listing(changed)}. The numbers and figures below follow your run. "
            "The words were written for the book's, so an orange box marks each conclusion that no "
            "longer holds."
        )


def check(holds: Any, conclusion: str) -> None:
    """Guard a `conclusion` that the prose draws, given as a sentence.

    Raises
    ------
    AssertionError
        If it fails at the book's settings. At a reader's own, a notice says so and the run goes on.
    """
    if holds:
        return
    if not RUN.changed_settings():
        raise AssertionError(f"This conclusion of the book no longer holds: {conclusion}")
    note(f"This conclusion does not hold for your run: “{conclusion}”", "warning")


def require(suits: Any, message: str) -> None:
    """Stop the run unless the data or the settings suit the page. The `message` says what to do."""
    if not suits:
        raise UnsuitableError(message)


@contextmanager
def refusing(advice: str = "") -> Iterator[None]:
    """Inside this block, the library's objection to a setting stops the run with one message."""
    try:
        yield
    except ValueError as error:
        raise UnsuitableError(f"{error} {advice}".strip()) from None
