"""Figures of the field test. Each function returns a matplotlib figure."""

import pandas as pd
from matplotlib.figure import Figure

from tsnotes.core import style


@style.styled
def chances(rain: pd.Series, chance: pd.Series) -> Figure:
    """The last days' chances of rain, and how often each chance came true."""
    figure, (left, right) = style.panels(1, 2, height=2.9, width_ratios=[2.3, 1])
    last = chance.iloc[-120:]
    left.bar(last.index, rain.iloc[-120:], 1, color=style.GREY, alpha=0.35, label="it rained")
    left.plot(last, color=style.OURS, marker=".", lw=0.8, label="forecast")
    left.set(xlabel="day", ylabel="chance of rain", ylim=(0, 1))
    bins = pd.DataFrame({"said": chance, "came": rain}).groupby(
        (10 * chance).astype(int).clip(0, 9)
    )
    right.plot([0, 1], [0, 1], color=style.GREY, ls=":")
    right.plot(bins["said"].mean(), bins["came"].mean(), color=style.OURS, marker="o")
    right.set(xlabel="forecast chance", ylabel="share of days with rain", xlim=(0, 1), ylim=(0, 1))
    style.legend_above(figure, left)
    return figure
