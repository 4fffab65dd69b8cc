"""Events with the place of each one's peak."""

import pandas as pd

from tsnotes.core.events.tables import gather, table


def events(outputs: pd.DataFrame, merge: int = 0) -> pd.DataFrame:
    """The events of `tsnotes.events`, with the same arguments, in other columns.

    They are the labels of each event's ``start``, its ``end`` and its first ``peak``; the peak's
    ``score``; and the number of ``alarms`` in it.
    """
    columns = ["start", "end", "peak_at", "peak", "alarms"]
    listed = table(gather(outputs, merge), outputs, columns)
    return listed.rename(columns={"peak_at": "peak", "peak": "score"})
