"""A report of text, tables and figures, as one HTML page that needs no other file.

Blocks hold plain text. Only the template makes markup, so a user's names never become any.
"""

import base64
import io
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeAlias

from jinja2 import Environment, PackageLoader, StrictUndefined

from tsnotes.core.display import TextTable


@dataclass(frozen=True)
class Heading:
    """The title of a section."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    """Some `text`, after a `lead` in bold. Either may be empty."""

    text: str = ""
    lead: str = ""


@dataclass(frozen=True)
class Bullets:
    """A list. An empty one is not shown."""

    items: Sequence[str]


@dataclass(frozen=True)
class Links:
    """Some `text`, and links to the `files` beside the page, by title."""

    text: str
    files: Mapping[str, str]


class Picture:
    """A matplotlib figure and its caption. The page holds the image, and a tap enlarges it."""

    def __init__(self, figure: Any, caption: str) -> None:
        image = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
            figure.savefig(image, format="png")
        self.png = base64.b64encode(image.getvalue()).decode()
        self.caption = caption


Block: TypeAlias = Heading | Paragraph | Bullets | Links | Picture | TextTable


@dataclass(frozen=True)
class Report:
    """Some `blocks`, with `notes` on their origin above and the `meanings` of their terms below.

    A `warning` stands above all of them.
    """

    title: str
    notes: Sequence[str]
    blocks: Sequence[Block]
    meanings: Mapping[str, str] = field(default_factory=dict)
    warning: str = ""

    def as_html(self) -> str:
        """The whole page."""
        templates = Environment(
            loader=PackageLoader("tsnotes.reports"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        made = datetime.now().astimezone()
        return templates.get_template("report.html").render(vars(self), made=made)
