"""`AnomalyDetector`'s contexts and channels, in pandas, for evenly spaced times with no gaps."""

import numpy as np
import pandas as pd

from tsnotes.wavelets.anomaly_detector.channels import LEVEL, SPREAD


def departures(series):
    values, slots = series.to_numpy(), series.index.floor("30min")
    means, out = series.groupby(slots).mean().to_dict(), []
    for t, (value, slot) in enumerate(zip(values, slots, strict=True)):
        if t < 32 or t % 32 == 0:
            lately = np.median(values[max(t - 128, 0) : t]) if t else value
        if not t or slot != slots[t - 1]:
            usual = [lately]
            for days in (1, 7):
                before = (slot - pd.Timedelta(days=days * k) for k in range(1, 6))
                visits = [means[one] for one in before if one in means]
                visits += [usual[-1]] * (len(visits) == 2)
                usual.append(np.median(visits) if len(visits) > 2 else np.nan)
        out.append(value - np.array([lately, *usual[1:]]))
    return np.array(out)


def channel(series, departures, measure, context):
    """The signal whose moving mean a channel is."""
    if measure in (LEVEL, SPREAD):
        signal = pd.Series(departures[:, context])
        return signal if measure == LEVEL else signal.abs()
    return series.diff().abs().fillna(0)
