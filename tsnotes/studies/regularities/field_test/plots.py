"""Figures of the field test. Each function returns a matplotlib figure."""

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tsnotes.core import style
from tsnotes.regularities import Regularity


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


@style.styled
def rule(leading: Regularity) -> Figure:
    """A rule for rain on two inputs, as a grid."""
    figure, axes = style.panels(height=3.3)
    rows, columns = (leading.alphabets.symbols[series] for series, _ in leading.mask)
    colours = {"never seen": "white", "dry": "#F7DC9F", "rain": style.BLUE}
    codes = np.reshape(leading.table, (len(rows), len(columns)))
    palette = ListedColormap(list(colours.values()))
    axes.pcolormesh(columns, rows, codes, cmap=palette, vmin=-1, vmax=1, ec="white", lw=1)
    axes.set(xlabel=leading.inputs[1], ylabel=leading.inputs[0])
    axes.grid(False)
    patches = [Patch(fc=colour, ec=style.GREY, label=name) for name, colour in colours.items()]
    figure.legend(handles=patches, loc="outside upper center", ncols=3)
    return figure
