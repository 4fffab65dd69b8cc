"""Rows of a price archive that cannot be right."""

import numpy as np
import pandas as pd

from tsnotes.tables import as_table

_FACTOR, _STEPS = 5, 50


def suspect_rows(data: pd.DataFrame | pd.Series) -> pd.Series:
    """In hindsight, the rows with an impossible price: for each, the column and its value.

    A column counts as a price where it stands more than 50 of its typical steps above zero. There a
    value is suspect if it is zero or negative, or five times above or below its neighbours. So
    series that really cross zero, and jumpy ones such as volumes, are left alone. In bars, a
    zero is also suspect whenever the bar's other prices lie well above it.

    Examples
    --------
    >>> prices = pd.Series([0.851, 0.852, 1965.0001, 0.853, 0.852, -0.0001], name="close")
    >>> suspect_rows(prices).to_dict()
    {2: 'close = 1965.0001', 5: 'close = -0.0001'}
    """
    frame = as_table(data).frame()
    reasons = np.full(len(frame), None, object)
    bars = [name for name in ("open", "high", "low", "close") if name in frame]
    for name, column in frame.items():
        if "vol" in str(name).lower():
            continue
        positive = column.reset_index(drop=True).where(lambda c: c > 0).dropna()
        level = positive.rolling(11, 1, center=True).median().reindex(range(len(frame)))
        level, values = np.fmin(level.ffill(), level.bfill()).to_numpy(), column.to_numpy()
        wild = (values > _FACTOR * level) | (values < level / _FACTOR)
        steps = column[~wild].diff().abs()
        wild &= level > _STEPS * steps[steps > 0].median()
        if name in bars and len(bars) > 2:
            others = frame[bars].drop(columns=name).to_numpy()
            wild |= (values == 0) & (others.min(axis=1) > 2 * np.ptp(others, axis=1))
        reasons[wild] = [f"{name} = {value:.10g}" for value in values[wild]]
    return pd.Series(reasons, frame.index, name="suspect").dropna()
