"""A file's rows as the panel's typed table, in which that finds the keys and the steps."""

from collections.abc import Sequence

import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.panel import keys
from tsnotes.core.panel.times import find_steps
from tsnotes.reading import names
from tsnotes.reading.body import Body
from tsnotes.reading.problems import ReadError


def typed(body: Body) -> pd.DataFrame:
    """The text as categories, the switches as booleans, and then the numbers."""
    values, texts = body.values.reset_index(drop=True), body.texts.reset_index(drop=True)
    worded = values[values.columns.intersection(texts.columns)]
    switches = worded.loc[:, (worded.isin([0, 1]) | worded.isna()).all()]
    parts = (
        texts.drop(columns=worded.columns).astype("category"),
        switches.astype("boolean"),
        values.drop(columns=switches.columns),
    )
    return pd.concat(parts, axis=1) if texts.shape[1] else values


def find_keys(
    body: Body, wanted: Sequence[str] = (), duplicates: str | None = None
) -> pd.DataFrame:
    """The columns that tell a long table's series apart: those that are `wanted`, if any are."""
    if not wanted:
        times = None if body.times is None else pd.Index(body.times)
        are_combined = duplicates not in (None, "rare")
        evident = keys.find_keys(typed(body), times, are_combined=are_combined)
        return key_cells(body, [str(title) for title in evident])
    titles = {names.key(title): title for title in body.texts}
    if absent := [name for name in wanted if names.key(name) not in titles]:
        columns = listing(list(dict.fromkeys([*body.texts, *body.values])), 20)
        raise ReadError(
            f"The key {absent[0]!r} is not a column of {body.name}. There are: {columns}."
        )
    return key_cells(body, [titles[names.key(name)] for name in wanted])


def key_cells(body: Body, titles: Sequence[str]) -> pd.DataFrame:
    """These columns by position, as text or else as whole numbers."""
    cells = {
        title: body.texts[title] if title in body.texts else body.values[title].convert_dtypes()
        for title in titles
    }
    rows = pd.RangeIndex(len(body.values))
    return pd.DataFrame({title: column.array for title, column in cells.items()}, rows)


def with_steps(body: Body) -> Body:
    """A long table without dates, with the column that numbers each series' steps as its time."""
    if body.times is not None or (title := find_steps(typed(body))) is None:
        return body
    steps = body.values[title].astype("int64")
    return body._replace(values=body.values.drop(columns=title), times=steps)
