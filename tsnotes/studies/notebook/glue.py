"""Offer a run's results to its prose: to Sphinx, or in a reader's copy to the cells that follow."""

import base64
import io
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.core.formatters import format_display_data
from IPython.display import Image as Png
from matplotlib.figure import Figure
from PIL import Image

from tsnotes.studies.run import RUN


def quote(**texts: str) -> None:
    """Offer formatted results to the prose, which cites each as ``{glue:text}`name```.

    Only text is taken: nbval compares it exactly, so the caller must choose its digits.
    """
    for name, text in texts.items():
        if not isinstance(text, str):
            raise ValueError(f'{name} must be formatted first, as in f"{{value:.2f}}".')
        if RUN.is_copy:
            RUN.texts[name] = text
        else:
            _glue(name, text, display=False)


def figure(name: str, drawn: Figure) -> None:
    """Offer a figure to the ``{glue:figure}`` directive that places it and gives its caption."""
    _offer_picture(name, drawn)
    plt.close(drawn)


def slider(
    name: str, title: str, draw: Callable[[Any], Figure], stops: Sequence[Any], start: Any
) -> None:
    """Like `figure`, with a frame for each of the `stops` and for `start`, all in one light image.

    The directive needs ``:figclass: slider``, and a caption that ends with the text ``NAME_stops``.
    """
    stops = sorted({*stops, start}, reverse=stops[0] > stops[-1])
    frames = np.vstack([_pixels(draw(stop)) for stop in stops])
    file = io.BytesIO()
    Image.fromarray(frames).quantize(96, Image.Quantize.MAXCOVERAGE).save(
        file, "png", optimize=True
    )
    _offer_picture(name, Png(file.getvalue()))
    listed = " | ".join(f"[{stop:g}]" if stop == start else f"{stop:g}" for stop in stops)
    quote(**{f"{name}_stops": f"{title}: {listed}"})


def _pixels(drawn: Figure) -> np.ndarray:
    file = io.BytesIO()
    drawn.savefig(file, format="png", dpi=120)
    plt.close(drawn)
    return np.asarray(Image.open(file).convert("RGB"))


def _offer_picture(name: str, picture: Figure | Png) -> None:
    if RUN.is_copy:
        png = format_display_data(picture)[0]["image/png"]
        RUN.pictures[name] = png if isinstance(png, str) else base64.b64encode(png).decode()
    else:
        _glue(name, picture, display=True)


def _glue(name: str, value: Any, display: bool) -> None:
    import myst_nb  # it brings Sphinx, which a reader's copy does without

    myst_nb.glue(name, value, display=display)
