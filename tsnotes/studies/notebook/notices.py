"""One-line notices to the reader of a run."""

from html import escape

from IPython.display import display


def note(text: str, kind: str = "info") -> None:
    """Show a line in a box, whose colour is that of the `kind`: "info" or "warning"."""
    html = f'<div class="alert alert-{kind} mathjax_ignore">{escape(text)}</div>'
    display({"text/plain": text, "text/html": html}, raw=True)


def skip(why: str) -> None:
    """Say that an experiment is left out of this run, and why, in a sentence."""
    note(f"Skipped in your run. {why}")
