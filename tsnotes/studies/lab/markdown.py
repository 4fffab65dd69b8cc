"""The book's MyST as passages of plain Markdown."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_DIRECTIVE = re.compile(
    r"^```\{(?P<kind>[\w:]+)\} ?(?P<argument>.*)\n"
    r"(?P<options>(?::\w+:.*\n)*)"
    r"(?P<body>(?s:.*?))^```$",
    re.M,
)
_HEADING = re.compile(r"#+ (.*)")
_FOOTNOTE = re.compile(r"^\[\^\w+\]: (.*(?:\n +.*)*)", re.M)
_FOOTNOTE_MARK = re.compile(r"\[\^\w+\]")
#: Only the notebooks are copied, so a link to any other page would lead nowhere.
_LINK_TO_PROSE = re.compile(r"\[([^][]*)\]\([^():]*\.md(?:#[\w-]*)?\)")
_LINK_TO_DOWNLOAD = re.compile(r"<a href=[^>]* download>(.*?)</a>")


@dataclass(frozen=True)
class Paragraph:
    """A paragraph, list, table or equation; or a heading, with its anchor on the site."""

    text: str


@dataclass(frozen=True)
class Box:
    """An admonition. One that is `important` gives the verdict on the book's own run."""

    text: str
    title: str
    important: bool


@dataclass(frozen=True)
class Figure:
    """The place of a figure, and its caption."""

    text: str
    name: str
    alt: str


Passage = Paragraph | Box | Figure


def passages(source: str) -> Iterator[Passage]:
    """Split a Markdown cell. Results are still cited by their ``glue:text`` roles."""
    source = _FOOTNOTE.sub(r"<small>\\* \1</small>", source)
    source = _FOOTNOTE_MARK.sub(r"\\*", source)
    source = _LINK_TO_PROSE.sub(r"\1", source)
    source = _LINK_TO_DOWNLOAD.sub(r"\1", source)
    done = 0
    for directive in _DIRECTIVE.finditer(source):
        yield from _paragraphs(source[done : directive.start()])
        yield _directive(directive)
        done = directive.end()
    yield from _paragraphs(source[done:])


def anchor(heading: str) -> str:
    """The name by which a link reaches a section, as Sphinx makes it.

    Examples
    --------
    >>> anchor("Is it better than something simpler?")
    'is-it-better-than-something-simpler'
    """
    return "-".join(re.findall("[a-z0-9]+", heading.lower()))


def boxed(text: str, kind: str, title: str = "") -> str:
    """Markdown inside a ``div`` of these classes, under a title."""
    heading = f"**{title}**\n\n" if title else ""
    return f'<div class="{kind}">\n\n{heading}{text}\n\n</div>'


def literal(text: str) -> str:
    """Text, such as the name of a reader's column, that Markdown must show as it is.

    Examples
    --------
    >>> print(literal("<b>a*b</b> in $"))
    &#60;b>a&#42;b&#60;/b> in <span>&#36;</span>
    """
    escaped = re.sub(r"[\\`*_\[\]<&|~$]", lambda sign: f"&#{ord(sign[0])};", text)
    return escaped.replace("&#36;", "<span>&#36;</span>")  # MathJax pairs no signs across tags


def _paragraphs(text: str) -> Iterator[Passage]:
    for part in re.split(r"\n{2,}", text.strip()):
        if heading := _HEADING.fullmatch(part):
            yield Paragraph(f'<a id="{anchor(heading[1])}"></a>\n\n{part}')
        elif part:
            yield Paragraph(part)


def _directive(directive: re.Match[str]) -> Passage:
    options = dict(re.findall(r":(\w+): *(.*)", directive["options"]))
    body = directive["body"].strip()
    match directive["kind"]:
        case "glue:figure":
            return Figure(body, directive["argument"], options.get("alt", ""))
        case "admonition":
            return Box(body, directive["argument"], options.get("class") == "important")
        case kind:
            return Box(body, kind.capitalize(), important=False)
