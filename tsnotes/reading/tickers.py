"""Long tables, in which a column says which series each row belongs to."""

from collections.abc import Sequence

import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.panel import headers
from tsnotes.reading import names
from tsnotes.reading.body import Body
from tsnotes.reading.problems import ReadError


def find_keys(body: Body, wanted: Sequence[str] = ()) -> pd.DataFrame:
    """The columns that tell a long table's series apart; none, for any other table.

    They are those that the header calls tickers, and those that explain why times repeat. They are
    indexed by position. If the user names some as `wanted`, they are just those.
    """
    values, texts = body.values.reset_index(drop=True), body.texts.reset_index(drop=True)
    if wanted:
        known = {names.key(c): c for c in texts}
        if absent := [name for name in wanted if names.key(name) not in known]:
            columns = listing([*texts, *values], 20)
            raise ReadError(
                f"The key {absent[0]!r} is not a column of {body.name}. There are: {columns}."
            )
        return texts[list(dict.fromkeys(known[names.key(name)] for name in wanted))]
    times = None if body.times is None else body.times.reset_index(drop=True)
    varied = texts.loc[:, texts.nunique() > 1]
    stated = [
        c
        for c in varied
        if names.key(c) in names.TICKER_WORDS
        or names.is_tag(c, list(values))
        or (names.key(c) in names.LABEL_WORDS and 2 * varied[c].nunique() <= len(varied))
    ]
    keys = varied[stated[:1]]
    if times is None:
        return keys
    others = pd.concat([varied.drop(columns=list(keys)), codes(values)], axis=1)

    def repeats(columns: pd.DataFrame) -> int:
        return int(
            pd.concat([times, *(column for _, column in columns.items())], axis=1)
            .duplicated()
            .sum()
        )

    # A few repeated times are a fault of the data, whatever text happens to tell them apart.
    if others.shape[1] == 0 or 4 * (before := repeats(keys)) < len(times):
        return keys
    more, left = keys, before
    for column in sorted(others, key=lambda c: repeats(others[[c]])):
        if others[column].nunique() > max(len(times) / 2, 2):
            continue
        if (fewer := repeats(trial := more.join(others[column]))) < 0.9 * left:
            more, left = trial, fewer
    # Of a thousand series, no one key explains a tenth of the repeats. Together they fill a grid.
    if 2 * left >= before:
        every = keys.join(others)
        fills = len(every.drop_duplicates()) * times.nunique() <= 2 * len(times)
        return every if fills and not repeats(every) else keys
    # The invoices and products of a shop's log tell its rows apart, but are no series.
    cells = len(more.drop_duplicates()) * times.nunique()
    return more if cells < max(100 * len(times), 1e6) else keys


def codes(values: pd.DataFrame) -> pd.DataFrame:
    """The columns of whole numbers that may only name a series, as a store's or a tag's do."""
    titles = list(values) if values.shape[1] > 1 else []
    named = [c for c in titles if headers.is_code(c) or names.is_tag(c, titles)]
    return values[[c for c in named if (values[c] % 1 == 0).all()]].astype("int64")


def with_steps(body: Body) -> Body:
    """A long table without dates, with the column that numbers each series' steps as its time."""
    for title in body.values if body.times is None and body.values.shape[1] > 1 else ():
        steps = body.values[title]
        counts = names.is_counter(title) or names.is_about_time(title) or title == "t"
        if counts and (steps % 1 == 0).all() and not steps.is_unique:
            stepped = body._replace(
                values=body.values.drop(columns=title), times=steps.astype("int64")
            )
            keys = find_keys(stepped)
            if (
                keys.shape[1]
                and pd.concat([keys, steps.reset_index(drop=True)], axis=1).duplicated().mean()
                < 0.1
            ):
                return stepped
    return body
