"""Long tables, in which a column says which series each row belongs to."""

import pandas as pd

from tsnotes.reading import names
from tsnotes.reading.body import Body


def find_keys(body: Body) -> pd.DataFrame:
    """The columns that tell a long table's series apart; none, for any other table.

    They are those that the header calls tickers, and those that explain why times repeat.
    """
    _, values, times, texts = body
    varied = texts.loc[:, texts.nunique() > 1]
    stated = [
        c
        for c in varied
        if names.key(c) in names.TICKER_WORDS
        or (names.key(c) in names.LABEL_WORDS and 2 * varied[c].nunique() <= len(varied))
    ]
    keys = varied[stated[:1]]
    if times is None:
        return keys
    codes = [
        c for c in values if names.is_code(c) and values.shape[1] > 1 and (values[c] % 1 == 0).all()
    ]
    others = pd.concat([varied.drop(columns=list(keys)), values[codes].astype("int64")], axis=1)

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
    return more if 2 * left < before else keys
