"""The detector's rows, summed up as one row an event."""

import numpy as np
import pandas as pd


def summary(series: pd.Series, found: pd.DataFrame) -> pd.DataFrame:
    """The events that open in what `AnomalyDetector.run` has `found` in a series.

    Returns
    -------
    DataFrame
        Indexed by each alarm's label: its ``row`` and ``value``, the last ``kind`` and ``scale``
        that the event was given, its ``peak`` score, and whether it is still ``open`` at the end.
    """
    alarms, scores = found["alarm"].to_numpy(), found["score"].to_numpy()
    starts, inside = np.flatnonzero(alarms), np.flatnonzero(found["scale"])
    firsts = np.searchsorted(inside, starts)
    lasts = inside[np.append(firsts, len(inside))[1:] - 1]
    final = found.iloc[lasts]
    latest = np.flatnonzero(~np.isnan(scores))[-1:]
    columns = {
        "row": starts,
        "kind": final["kind"].to_numpy(object),
        "scale": final["scale"].to_numpy(int),
        "peak": np.maximum.reduceat(scores[inside], firsts),
        "value": series.to_numpy()[starts],
        "open": np.isin(lasts, latest),
    }
    return pd.DataFrame(columns, found.index[starts])
