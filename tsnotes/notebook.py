"""Carry a chapter's results into its prose. Needs the ``book`` extra."""

from collections.abc import Iterable
from html import escape

import matplotlib.pyplot as plt
import myst_nb
from matplotlib.figure import Figure

from tsnotes.evaluation import Claim, claims_table

__all__ = ["ClaimsTable", "figure", "quote"]


def quote(**texts: str) -> None:
    """Offer formatted results to the prose, which cites each as ``{glue:text}`name```.

    Only text is taken: nbval compares it exactly, so the caller must choose its digits.
    """
    for name, text in texts.items():
        if not isinstance(text, str):
            raise ValueError(f'{name} must be formatted first, as in f"{{value:.2f}}".')
        myst_nb.glue(name, text, display=False)


def figure(name: str, drawn: Figure) -> None:
    """Show a figure, and offer it to the ``{glue:figure}`` directive that gives its caption."""
    myst_nb.glue(name, drawn)
    plt.close(drawn)


class ClaimsTable:
    """A chapter's table of claims, laid out so that its long cells stay readable."""

    def __init__(self, claims: Iterable[Claim]) -> None:
        self.claims = list(claims)

    def __repr__(self) -> str:
        return str(claims_table(self.claims).to_csv(index=False, lineterminator="\n"))

    def _repr_html_(self) -> str:
        rows = "\n".join(
            f"<tr><td><b>{escape(claim.statement)}</b><br><i>Paper:</i> {escape(claim.paper)}</td>"
            f"<td>{escape(claim.ours)}<br><i>Rule:</i> {escape(claim.rule)}</td>"
            f'<td><span class="verdict {claim.verdict.name.lower()}">{claim.verdict}</span>'
            "</td></tr>"
            for claim in self.claims
        )
        head = "<thead><tr><th>Claim</th><th>Our result</th><th>Verdict</th></tr></thead>"
        table = f'<table class="results claims">\n{head}\n<tbody>\n{rows}\n</tbody>\n</table>'
        return f'<div class="results">{table}</div>'
