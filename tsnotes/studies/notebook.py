"""Carry a chapter's results into its prose. Needs the ``book`` extra."""

import base64
import io
import json
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path

import matplotlib.pyplot as plt
import myst_nb
import pandas as pd
from matplotlib.figure import Figure

from tsnotes.evaluation import Claim, Verdict, claims_table

__all__ = ["AllClaims", "ClaimsTable", "figure", "quote"]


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


class AllClaims:
    """Every claim of some executed notebooks, read from their own tables of claims.

    Parameters
    ----------
    notebooks : dict
        The title of each chapter, and the path of its notebook.
    """

    def __init__(self, notebooks: Mapping[str, str]) -> None:
        parts = {}
        for title, path in notebooks.items():
            cells = json.loads(Path(path).read_text("utf-8"))["cells"]
            outputs = (output for cell in cells for output in cell.get("outputs", []))
            texts = ("".join(output.get("data", {}).get("text/plain", "")) for output in outputs)
            (text,) = (text for text in texts if text.startswith("statement,paper,"))
            link = path.removesuffix(".ipynb") + ".html#the-claims"
            parts[title] = pd.read_csv(io.StringIO(text), dtype=str).assign(link=link)
        self.table = pd.concat(parts, names=["chapter"]).droplevel(1)

    def __repr__(self) -> str:
        return str(self.table.to_csv(lineterminator="\n"))

    def _repr_html_(self) -> str:
        data = base64.b64encode(repr(self).encode("utf-8-sig")).decode()
        html = [f'<a download="claims.csv" href="data:text/csv;base64,{data}">Download as CSV</a>']
        for title, rows in self.table.groupby("chapter", sort=False):
            claims = [
                Claim(row.statement, row.paper, row.ours, row.rule, Verdict(row.verdict))
                for row in rows.itertuples()
            ]
            html.append(f'<h2><a href="{rows["link"].iloc[0]}">{escape(title)}</a></h2>')
            html.append(ClaimsTable(claims)._repr_html_())
        return f'<div class="results">{"".join(html)}</div>'
