"""Refuse a table whose times or prices cannot be used, and name the flag that settles it."""

import numpy as np
import pandas as pd

from tsnotes.core.clock.steps import is_steady
from tsnotes.reading import suspect_rows
from tsnotes.reading.problems import rows, warn

_STEPS = ("1s", "10s", "1min", "5min", "15min", "30min", "1h", "3h", "6h", "12h", "1D")


def require_even(frame: pd.DataFrame) -> None:
    """Refuse rows that come several times a day at no steady pace, and name a step for them."""
    if not isinstance(frame.index, pd.DatetimeIndex):
        return
    seconds = np.asarray((frame.index - frame.index[0]).total_seconds())
    steps = np.concatenate(
        [np.diff(seconds[known]) for known in frame.iloc[:, :50].notna().T.values]
    )
    if len(steps) > 20 and (usual := np.median(steps)) < 43_200 and not is_steady(steps):
        every = next(step for step in _STEPS if pd.Timedelta(step).total_seconds() > 1.5 * usual)
        raise ValueError(
            f"The rows come at uneven times, so a step ahead has no meaning. Pass --every "
            f"{every} --duplicates mean for readings, or --every D --duplicates sum for sales."
        )


def screened(frame: pd.DataFrame, used: list[str], suspects: str | None) -> pd.DataFrame:
    """The `used` columns. Impossible prices are refused, unless `suspects` is "drop" or "keep"."""
    if suspects == "keep" or (found := suspect_rows(frame, used)).empty:
        return frame[used]
    text = describe_suspects(found)
    if len(found) == len(frame):
        raise ValueError(f"{text} That is every row. Pick another --column, or another file.")
    if suspects is None:
        raise ValueError(f"{text} Pass --suspects drop to leave them out, or --suspects keep.")
    warn(f"{text} They are left out.")
    return frame[used].drop(found.index)


def describe_suspects(found: pd.Series) -> str:
    """Name the first few rows of `suspect_rows`, and the last."""
    shown = pd.concat([found.iloc[:3], found.iloc[3:].iloc[-1:]])
    dated = isinstance(shown.index, pd.DatetimeIndex)
    labels = shown.index.astype(str) if dated else [f"row {label}" for label in shown.index]
    named = "; ".join(f"{label} ({why})" for label, why in zip(labels, shown, strict=True))
    some = ", among them" if len(found) > 4 else ""
    return f"{rows(len(found))} cannot be right{some}: {named}."
