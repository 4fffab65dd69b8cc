"""What the folded cells of a reader's copy show: text and figures from the reader's own run."""

import base64
import io
import re
from html import escape
from pathlib import Path

from PIL import Image

from tsnotes.studies.lab.markdown import boxed, literal
from tsnotes.studies.run import Run

#: One output of a cell, by MIME type.
Bundle = dict[str, str]

#: The place of a result in a passage, as in ``[[gain]]``.
SLOT = re.compile(r"\[\[(\w+)\]\]")

# The frames stand one above another in the image, which is cropped to the chosen one.
# JupyterLab would take the arrow keys for its shortcuts.
_SLIDER = """<div class="slider"
 onkeydown="if (event.key.startsWith('Arrow')) event.stopPropagation()">
<img src="data:image/png;base64,{png}" alt="{alt}"
 style="aspect-ratio: {aspect}; object-position: 0 {position}%">
<label>{title} <input type="range" max="{last}" value="{start}" data-stops="{stops}" oninput="
 this.nextElementSibling.value = this.dataset.stops.split(' ')[this.value];
 this.closest('div').firstElementChild.style.objectPosition = `0 ${{100 * this.value / this.max}}%`
"><output>{value}</output></label>
</div>"""


class Outputs:
    """The outputs of a copy's folded cells, given a run's results.

    A fresh copy stores those of the book's run. In the reader's kernel, `live` shows them anew.
    """

    def __init__(self, run: Run) -> None:
        self.run = run

    def style(self) -> list[Bundle]:
        """The style sheet of tables, captions and sliders."""
        sheet = Path(__file__).with_name("lab.css").read_text("utf-8")
        return [{"text/html": f"<style>\n{sheet}</style>", "text/plain": ""}]

    def text(self, passage: str) -> list[Bundle]:
        """Markdown, with each slot filled."""
        text = SLOT.sub(lambda slot: self.result(slot[1]), passage.strip())
        return [{"text/markdown": text, "text/plain": text}]

    def figure(self, name: str, alt: str, caption: str) -> list[Bundle]:
        """A figure or a slider, and its caption."""
        if name not in self.run.pictures:
            return self.text("*This figure is not drawn in your run.*")
        if f"{name}_stops" in self.run.texts:
            picture = {"text/html": self._slider(name, alt)}
        else:
            picture = {"image/png": self.run.pictures[name]}
        return [picture | {"text/plain": alt}, *self.text(boxed(caption.strip(), "caption"))]

    def result(self, name: str) -> str:
        """One quoted result, as Markdown."""
        return literal(self.run.texts.get(name, "(not computed in your run)"))

    def _slider(self, name: str, alt: str) -> str:
        title, _, listed = self.run.texts[f"{name}_stops"].rpartition(": ")
        marked = listed.split(" | ")
        start = next(place for place, stop in enumerate(marked) if stop.startswith("["))
        stops = [stop.strip("[]") for stop in marked]
        png = self.run.pictures[name]
        width, height = Image.open(io.BytesIO(base64.b64decode(png))).size
        return _SLIDER.format(
            png=png,
            alt=escape(alt),
            aspect=f"{width} / {height // len(stops)}",
            position=100 * start / max(len(stops) - 1, 1),
            title=escape(title),
            last=len(stops) - 1,
            start=start,
            stops=" ".join(stops),
            value=stops[start],
        )
