"""A page's tables: of results, and of claims."""

import io
import json
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display

from tsnotes.core.display import Format, Formats, TextTable
from tsnotes.evaluation import Claim, Scorecard, Verdict, claims_table
from tsnotes.studies.lab.markdown import anchor
from tsnotes.studies.run import RUN

#: The library's short names for columns, as headings that stand alone.
_HEADINGS = {
    "p": "p-value",
    "ci_low": "95% interval, from",
    "ci_high": "95% interval, to",
    "lead_low": "95% interval, from",
    "lead_high": "95% interval, to",
    "rmse": "RMSE",
    "auc": "AUC",
    "aic": "AIC",
    "bic": "BIC",
    "loglik": "log-likelihood",
    "ratio": "error over the baseline's",
    "coverage": "inside the interval",
    "lag 1": "errors' correlation at lag 1",
    "p of gap": "p-value of our lead over it",
    "sooner": "days gained on a break",
    "error": "error over that without alarms",
    "p of error": "p-value of that change",
    "if blocked": "the same, if alarms block forecasts",
    "vs no change": 'error over "no change"',
    "chance": "hits by chance",
    "moves if alarm": "large move after an alarm",
    "calm if none": "calm after no alarm",
    "gain": "AUC less volatility's",
    "held out": "efficiency on hidden rows",
}


def show(
    table: pd.DataFrame | Scorecard,
    formats: Format | Formats = ".3g",
    headings: Mapping[Any, str] | None = None,
    *,
    result: str | None = None,
) -> None:
    """Show a table or a scorecard, rounded, with `headings` in place of its columns' short names.

    A table that is given a title as a field test's `result` also goes into the book's CSV.
    """
    note = ""
    if isinstance(table, Scorecard):
        formats = table.formats
        note = table.verdict
        table = table.table
    shown = _Shown(table, formats, note)
    shown.text = shown.text.rename(columns=_HEADINGS | dict(headings or {}))
    shown.result = result
    display(shown)


class _Shown(TextTable):
    result: str | None

    def _repr_html_(self) -> str:
        # Two dollar signs in a reader's column names are no equation.
        return f'<div class="mathjax_ignore">{super()._repr_html_()}</div>'

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        if self.result is None:
            return {}
        cells = [
            (self.result, ", ".join(map(str, row)) if isinstance(row, tuple) else row, column, text)
            for row, texts in self.text.iterrows()
            for column, text in texts.items()
            if text
        ]
        table = pd.DataFrame(cells, columns=["subject", "row", "column", "result"])
        return {"text/csv": table.to_csv(index=False, lineterminator="\n")}


class ClaimsTable:
    """A chapter's table of claims, laid out so that its long cells stay readable.

    Parameters
    ----------
    claims : list, or dict of lists
        By the heading of the section that holds their evidence, to which they then link.
    page : str
        The address of that section's page, if it is another.
    """

    def __init__(self, claims: Iterable[Claim] | Mapping[str, list[Claim]], page: str = "") -> None:
        sections = claims if isinstance(claims, Mapping) else {"": list(claims)}
        self.claims = [claim for some in sections.values() for claim in some]
        self.evidence = [heading for heading, some in sections.items() for _ in some]
        self.page = page

    def __repr__(self) -> str:
        table = claims_table(self.claims).assign(evidence=self.evidence)
        return str(table.to_csv(index=False, lineterminator="\n"))

    def _repr_html_(self) -> str:
        rows = "\n".join(
            f"<tr><td><b>{escape(claim.statement)}</b><br><i>Paper:</i> {escape(claim.paper)}</td>"
            f"<td>{escape(claim.ours)}<br><i>Rule:</i> {escape(claim.rule)}{self._link(where)}</td>"
            f'<td><span class="verdict {claim.verdict.name.lower()}">{claim.verdict}</span>'
            "</td></tr>"
            for claim, where in zip(self.claims, self.evidence, strict=True)
        )
        head = "<thead><tr><th>Claim</th><th>Our result</th><th>Verdict</th></tr></thead>"
        table = f'<table class="results claims">\n{head}\n<tbody>\n{rows}\n</tbody>\n</table>'
        return f'<div class="results">{table}</div>'

    def _link(self, heading: str) -> str:
        link = f'<a class="evidence" href="{self.page}#{anchor(heading)}">{escape(heading)}</a>'
        return f"<br><i>Evidence:</i> {link}" if heading else ""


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
            table = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
            parts[title] = table.assign(
                page=path if RUN.is_copy else path.replace(".ipynb", ".html")
            )
        self.table = pd.concat(parts, names=["chapter"]).droplevel(1)

    def __repr__(self) -> str:
        return str(self.table.drop(columns="page").to_csv(lineterminator="\n"))

    def _repr_html_(self) -> str:
        html = []
        for title, rows in self.table.groupby("chapter", sort=False):
            sections = dict[str, list[Claim]]()
            page = rows["page"].iloc[0]
            for row in rows.itertuples():
                claim = Claim(row.statement, row.paper, row.ours, row.rule, Verdict(row.verdict))
                sections.setdefault(getattr(row, "evidence", ""), []).append(claim)
            html.append(f'<h2><a href="{page}">{escape(title)}</a></h2>')
            html.append(ClaimsTable(sections, page)._repr_html_())
        return f'<div class="results">{"".join(html)}</div>'
