"""One frame of each chapter's slider. Every frame has the same axes, so only the data moves."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tsnotes import evaluation, regularities, statistical, wavelets
from tsnotes.core.display import counted
from tsnotes.core.style import BASELINE, DATA, OURS, PAPER, panels, styled
from tsnotes.immune.trends import hits
from tsnotes.predictor import FilterPredictor
from tsnotes.studies.models.soft.study import plain
from tsnotes.studies.regularities.plots import histories


@styled
def break_test(series: pd.Series, alarms: pd.Series, every: int) -> Figure:
    """The stretches that count as hits, under a test with one false break in so many days."""
    figure, axes = panels(height=2.8)
    marked, shown = hits.zones(series.to_numpy(), 1 / every)[-len(alarms) :], series[alarms.index]
    onsets, whole = hits.onsets(alarms.to_numpy()), axes.get_xaxis_transform()
    axes.fill_between(shown.index, 0, 1, marked, transform=whole, fc=(OURS, 0.18))
    axes.plot(shown, color=DATA, lw=0.8)
    axes.vlines(shown.index[onsets], 0, 0.08, transform=whole, color=PAPER, lw=1)
    title = (
        f"{marked[onsets].mean():.0%} of the alarms hit, and {marked.mean():.0%} of days are shaded"
    )
    axes.set(xlabel="date", ylabel="price", title=f"A false break in {every:,} days: {title}")
    return figure


@styled
def window(prices: pd.Series, size: int) -> Figure:
    """Each window's score against the move that followed, both over their medians."""
    pair = {
        "score": wavelets.anomaly_score(prices, size),
        "move": wavelets.next_moves(prices, size).abs(),
    }
    both = pd.DataFrame(pair).dropna()
    score, move = (both / both.median()).to_numpy().T
    figure, axes = panels(height=3.2)
    for agree, colour in ((True, OURS), (False, PAPER)):
        chosen = ((score > 1) == (move > 1)) == agree
        axes.loglog(score[chosen], move[chosen], "o", color=colour, ms=size**0.4 / 3, mew=0)
    axes.axvline(1, color=DATA, lw=0.8)
    axes.axhline(1, color=DATA, lw=0.8)
    ticks = [0.2, 0.5, 1, 2, 5]
    axes.set_xticks(ticks, map(str, ticks))
    axes.set_yticks(ticks, map(str, ticks))
    axes.minorticks_off()
    axes.set(xlim=(0.12, 8), ylim=(0.12, 8), xlabel="score, over its median")
    accuracy = ((score > 1) == (move > 1)).mean()
    axes.set(ylabel="next move, over its median", title=f"{size} minutes: {accuracy:.0%} agree")
    return figure


def penalty(
    planted: regularities.Simulation, rules: list[regularities.Regularity], weight: float
) -> Figure:
    """The planted rule, over the best path at this penalty."""
    path = regularities.best_path(planted.symbols, "y", penalty=weight, candidates=rules)
    right = (path.forecast == planted.truth).mean()
    count = counted(len(path.stretches), "stretch", "es")
    title = f"recovered at a penalty of {weight:g}: {count}, and {right:.1%} of the truth"
    return histories({"planted": planted.rules, title: path.choice.map(rules.__getitem__)})


@styled
def alpha(bars: pd.DataFrame, span: slice, value: float) -> Figure:
    """The filter's forecast of the open close up, and its error over all the years."""
    forecast, actual = FilterPredictor(alpha=value).run(bars)["open"], bars["open"]
    errors = [
        evaluation.rmse(np.log(actual[100:]), np.log(f[100:])) for f in (forecast, actual.shift())
    ]
    figure, axes = panels(height=2.8)
    axes.plot(actual[span], color=DATA, marker=".", label="open")
    axes.plot(forecast[span], color=PAPER, marker=".", label="forecast")
    axes.set(xlabel="date", ylabel="opening price ($)", ylim=(75, 180))
    axes.set(
        title=f"α = {value:g}: {errors[0] / errors[1]:.2f} times the error of yesterday's open"
    )
    axes.legend(loc="upper right")
    return figure


@styled
def threshold(series: pd.Series, cut: float) -> Figure:
    """A TAR's fit to each year's growth, with its threshold on the value two years before."""
    fitted = statistical.TAR(2, delay=2, thresholds=cut).fit(series).one_step(series)
    before, last = series.shift(2), series.shift(1)
    figure, axes = panels(height=3.0)
    axes.plot(before, series - last, "o", color=BASELINE, ms=3, label="what happened")
    for side, colour, name in ((before <= cut, OURS, "low"), (before > cut, PAPER, "high")):
        axes.plot(before[side], (fitted - last)[side], "x", color=colour, label=f"{name} regime")
    axes.axvline(cut, color=DATA, ls="--", lw=1)
    axes.set(
        xlabel="log catch two years before", ylabel="change of the log catch", ylim=(-1.1, 0.9)
    )
    axes.set(title=f"Threshold {cut:g}: squared error {((series - fitted) ** 2).sum():.2f}")
    axes.legend(loc="lower left")
    return figure


@styled
def sets(series: pd.Series, count: int) -> Figure:
    """The thesis's ANFIS, fitted to the first half of a series, and drawn as each day's change."""
    values, half = series.to_numpy(), len(series) // 2 - 1
    x, change = values[:-1, None], np.diff(values)
    model = plain(count).fit(x[:half], values[1 : half + 1])
    errors = values[1:] - model.predict(x)
    figure, axes = panels(height=3.0)
    ratios = []
    for rows, colour, name in ((np.s_[:half], BASELINE, "fitted"), (np.s_[half:], PAPER, "later")):
        axes.plot(x[rows], change[rows], "o", color=colour, ms=3, label=f"{name} days")
        ratios.append(np.linalg.norm(errors[rows]) / np.linalg.norm(change[rows]))
    grid = np.linspace(x.min(), x.max(), 400)
    axes.plot(grid, model.predict(grid[:, None]) - grid, color=OURS, lw=1.8, label="model")
    axes.set(xlabel="yesterday's rate", ylabel="today's change", ylim=(-0.16, 0.16))
    title = f'{ratios[0]:.2f} of the error of "no change" when fitted, and {ratios[1]:,.1f} later'
    axes.set(title=f"{counted(count, 'set')}: {title}")
    axes.legend(loc="lower left", ncols=3)
    return figure
