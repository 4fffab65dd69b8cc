"""Runs of alarms, merged into a table of events."""

import numpy as np
import pandas as pd

from tsnotes.core import checks


def events(outputs: pd.DataFrame, merge: int = 0) -> pd.DataFrame:
    """In hindsight, merge each run of alarms into one event.

    Parameters
    ----------
    outputs : DataFrame
        What a detector's ``run`` returned. Rows without a score do not break a run.
    merge : int
        Join runs that are at most this many quiet samples apart.

    Returns
    -------
    DataFrame
        One row an event: the labels of its ``start``, its ``end`` and its first ``peak``; the
        peak's ``score``; and the number of ``alarms`` in it.

    Examples
    --------
    >>> outputs = pd.DataFrame({"score": [1, 6, 8, 2, 7]})
    >>> events(outputs.assign(alarm=outputs["score"] > 5))
       start  end  peak  score  alarms
    0      1    2     2      8       2
    1      4    4     4      7       1
    """
    if not isinstance(outputs, pd.DataFrame) or not {"score", "alarm"} <= set(outputs):
        raise ValueError("outputs needs the columns score and alarm. Pass what run() returned.")
    scored = outputs[outputs["score"].notna()]
    scores, alarms = scored["score"].to_numpy(), np.flatnonzero(scored["alarm"])
    cuts = np.flatnonzero(np.diff(alarms) > checks.integer("merge", merge, 0) + 1) + 1
    runs = np.split(alarms, cuts) if len(alarms) else []
    places = [(run[0], run[-1], run[scores[run].argmax()], len(run)) for run in runs]
    start, end, peak, count = np.array(places, np.int64).reshape(-1, 4).T
    labels = {"start": scored.index[start], "end": scored.index[end], "peak": scored.index[peak]}
    return pd.DataFrame({**labels, "score": scores[peak], "alarms": count})
