# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: kernelspec,jupytext,-jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Wavelet anomalies
#
# A currency can be quiet for hours, and then jump within a minute. **Does a jump in the last half hour
# tell us that the next half hour will bring a large move?**
#
# Krzysztof Drelczuk and Jerzy Korczak[^paper] claim that it does. They use a wavelet transform to find
# sudden changes in ten years of euro prices. Their hypothesis is that these anomalies predict a large rise
# or fall with a probability above 60%, and they find that the hypothesis holds in windows of about half an
# hour and an hour.
#
# [^paper]: K. Drelczuk and J. Korczak. *Unsupervised detection of contextual anomalies in highly
#     frequent time series using Daubechies wavelets.* In Polish. Wrocław University of Economics.
#     Equation numbers in this chapter are theirs.
#
# ```{admonition} Verdict
# :class: important
# - **Do the numbers reproduce?** Yes, for the paper's one stated hypothesis. In windows of 32 and 64
#   minutes the accuracy is {glue:text}`short_accuracy`, on all five currency pairs that we tried and on data
#   that the method had not seen. The paper's findings on other windows and thresholds hold in part, and the
#   method mostly does better than the authors report.
# - **Does the conclusion follow?** Yes, but much of the success has a cause that the paper does not
#   consider. Markets are busy at the same hours every day, and for the euro that daily rhythm explains most
#   of the result.
# - **Is the method useful?** Yes in short windows, but a simpler measure does better: the window's
#   volatility, which needs no wavelet. That comparison is ours, and the authors never claimed to win it.
# ```
#
# Our own tool, `AnomalyDetector`, extends the idea to any stream of measurements, and has its own
# [field test](wavelets/field_test.ipynb).
#
# Everything below follows these settings. You can [rerun the page](appendix/lab.md) with other settings, or
# on a file of your own, whatever the time between its rows.

# %% tags=["parameters"]
source = None  # the book's five currency pairs, or a path such as "mine.csv"
column = None  # EURUSD or the file's first column; or a name, such as "USDJPY"
window = 32  # rows in a window
wavelet = "db2"  # the paper's D4; try "haar", "db8" or "sym5"

# %%
import numpy as np
import pandas as pd
import pywt

from tsnotes import datasets, evaluation, wavelets
from tsnotes.core.display import counted
from tsnotes.studies.notebook import (
    check,
    read_series,
    refusing,
    require,
    show,
    skip,
)
from tsnotes.studies.wavelets import study, timing
from tsnotes.wavelets.dwt.transform import resolve

if source is None:
    name = column or "EURUSD"
    require(name in datasets.PAIRS, f"Set column to one of {datasets.PAIRS}.")
    markets = {pair: datasets.fx_minutes(pair) for pair in datasets.PAIRS}
    closes = {pair: bars["close"] for pair, bars in markets.items()}
    series = closes[name].rename(name).rename_axis("time (UTC)")
else:
    series = read_series(source, column, rows=(128, 500_000))
    name = series.name
    markets = closes = {name: series}

# %% [markdown]
# Every method learns from the first half of the series, and is scored on the second half. Moves are measured
# in percent, unless the series has zeros or negative values.

# %%
with refusing():  # a bad setting stops the page here
    detector = wavelets.WaveletDetector(window, wavelet)
    filters = resolve(wavelet)  # a pywt.Wavelet; the paper's names work too
longest = len(series) // timing.FEWEST_WINDOWS
require(
    window <= longest,
    f"{name} has {len(series):,} rows, too few to test windows of {window}. "
    f"Set window to {longest} or less.",
)
require(
    all(timing.can_score(close, window) for close in closes.values()),
    "In one half of the data the moves are all large or all small, so there is "
    "nothing to tell apart. Try a shorter window, or another column.",
)
half = len(series) // 2
past, later = series.iloc[:half], series.iloc[half:]
in_percent = bool((series > 0).all())
clock = timing.clock_of(series)  # the step, and each row's place in the day
windows = timing.windows_to_score(closes.values(), window)  # yours, and others

# %% tags=["remove-cell"]
from functools import partial

from tsnotes.core.display import span
from tsnotes.studies.notebook import (
    ClaimsTable,
    book_settings,
    figure,
    note,
    quote,
    slider,
)
from tsnotes.studies.wavelets import claims, diagrams, plots

book_settings(globals(), source=None, column=None, window=32, wavelet="db2")
if source is None:
    shown = series.index.slice_indexer("2023-12-12", "2023-12-14")
    example = series["2023-10-03 07:00":]
else:
    shown = slice(-min(max(3 * clock.rows, 10 * window), half), None)
    example = series.iloc[shown]
figure("prices", plots.stretch(series.iloc[shown]))
quote(series=name, window=f"{window} {clock.unit}", wavelet=filters.name)

# %% [markdown]
# ```{glue:figure} prices
# :alt: Three days of the euro: quiet nights, busy afternoons and one sudden jump.
#
# A stretch of {glue:text}`series`. Look for quiet periods, busy periods and sudden jumps.
# ```

# %% [markdown] tags=["book-run"]
# The euro's nights are quiet and its afternoons are busy. The jump on the evening of 13 December came
# after a calm period.

# %% [markdown]
# ## What the paper claims
#
# An anomaly in a price can be the first sign of important news, of panic or of manipulation, so an investor
# wants to know of it at once. The authors look for *contextual* anomalies: values that are unusual only in
# their surroundings. They want a method that needs no labelled examples and is fast enough for a live market.
# They choose the wavelet transform, because it is quick and responds strongly to sudden changes.
#
# The paper states one hypothesis. **A wavelet transform can find anomalies that are followed by a large rise
# or fall of the price, with a probability above 60%.** To test it, the authors cut ten years of one-minute
# EUR/USD prices into windows of 32 to 512 minutes. They try 15 wavelets and a range of alarm thresholds,
# and report these findings.
#
# - In windows of 32 and 64 minutes, a strong anomaly is very probably followed by a large move. The absence
#   of an anomaly does not promise calm.
# - In windows of 128 minutes, accuracy stays around 50%, which does not support the hypothesis.
# - In windows of 256 and 512 minutes, the absence of an anomaly predicts calm, but an anomaly predicts
#   nothing. Accuracy falls as low as 30%.
# - The choice of wavelet makes no significant difference, so the cheapest one will do.
# - An anomaly tells that a move is coming, but not its direction.
#
# The authors conclude that the method works well for the euro, that the result is unlikely to be chance, and
# that the calculation is fast enough to run in real time. They consider long windows to be of little use in
# currency trading. They leave shorter windows, other currencies and a streaming version to future work.
#
# ## The method
#
# ### Averages and differences
#
# Take eight prices with one jump: 5, 5, 6, 5, 5, 9, 9, 8. Cut them into pairs, and write down the
# sum and the difference of each pair, both divided by $\sqrt 2$.
#
# | Pair | 5, 5 | 6, 5 | 5, 9 | 9, 8 |
# |---|--:|--:|--:|--:|
# | Sum: the *approximation* | 7.07 | 7.78 | 9.90 | 12.02 |
# | Difference: the *detail* | 0.00 | 0.71 | −2.83 | 0.71 |
#
# That is the simplest wavelet transform. The approximations are a smoothed copy of the series. The details
# do not depend on how high the price is, and they stay near zero until it changes suddenly.
#
# Other wavelets replace the sum and the difference with weighted sums of more values:
#
# $$\begin{aligned} y_\text{low}[n] &= \sum_k x[k]\, g[2n-k], \cr y_\text{high}[n] &= \sum_k x[k]\, h[2n-k]. \end{aligned} \tag{1}$$
#
# Here $x[k]$ is the $k$th price. The weights $g$ smooth the prices (a *low-pass filter*), and give the
# approximations $y_\text{low}$. The weights $h$ pick out quick changes (a *high-pass filter*), and give the
# details $y_\text{high}$. The index $2n$ moves each filter along by two prices at a time.
#
# The paper uses the *Daubechies* wavelets, which are named by their number of weights. Our sums and
# differences of pairs are D2, also called the *Haar* wavelet. D4 has four weights, chosen so that the details
# of a straight line are zero. D6 also gives zero for a parabola, and so on up to D30. The PyWavelets package
# counts pairs of weights, so it calls D2 `db1` and D4 `db2`.

# %% tags=["remove-cell"]
figure("bank", diagrams.filter_bank())

# %% [markdown]
# ```{glue:figure} bank
# :alt: A window passes through three pairs of filters, each pair fed by the low-pass before it.
#
# The transform can be repeated (the paper's figures 1 and 2). Each *level* filters the approximations of the
# level before, and so finds slower changes. The paper uses only the first level, in orange.
# ```
#
# The **anomaly score** of a window is its highest first-level detail minus its lowest. For our eight prices
# the score is $0.71 - (-2.83)$. PyWavelets gives the same details, and our library the same score.

# %%
toy = [5, 5, 6, 5, 5, 9, 9, 8]
approximation, detail = pywt.dwt(toy, "db1")  # PyWavelets calls D2 "db1"
print(detail.round(2) + 0)
print(wavelets.anomaly_score(toy, window=8, wavelet="D2").round(2).tolist())

# %% tags=["remove-cell"]
check(
    approximation.round(2).tolist() == [7.07, 7.78, 9.9, 12.02]
    and detail.round(2).tolist() == [0, 0.71, -2.83, 0.71],
    "PyWavelets gives the sums and differences in the table.",
)
leap = range(len(series))[shown][series.diff().iloc[shown].abs().argmax()]
around = series.iloc[max(leap - 2 * window, 0) : leap + 2 * window]
figure("details", plots.details(around, filters))
figure("windows", diagrams.two_windows(example.iloc[: 2 * window]))

# %% [markdown]
# ```{glue:figure} details
# :alt: The price jumps at 19:00, and the details, tiny until then, jump with it.
#
# The largest jump of the opening picture, and its {glue:text}`wavelet` details (the paper's figure 4).
# The details are small while the series changes smoothly, and large where it jumps.
# ```
#
# ### From a score to a forecast
#
# The series is cut into windows that do not overlap. The paper calls the window that is scored the *code
# window*, $W_1$, and the next one the *control window*, $W_2$. The **move** $m$ is the farthest that the
# price goes in the control window, up or down, as a percentage of the code window's last price.
#
# ```{glue:figure} windows
# :alt: A code window, the control window after it, and an arrow that marks the largest move.
#
# Two windows of {glue:text}`window` (the paper's figure 3). The move is measured from the last value that
# the detector has seen.
# ```
#
# A score $S$ above a threshold $\lambda$ is an *anomaly*, and raises an alarm. A move above a size $c$ is
# *large*; otherwise we call the control window *calm*. The method succeeds when an alarm precedes a large
# move, or when no alarm precedes calm. We write $f = 1$ for a success:
#
# $$\begin{aligned} S &= \max d(W_1) - \min d(W_1), \cr m &= 100 \max_{x \in W_2} |x / p - 1|, \cr f &= \begin{cases} 1 & S > \lambda,\ m > c \cr 1 & S \le \lambda,\ m \le c \cr 0 & \text{otherwise.} \end{cases} \end{aligned} \tag{2}$$
#
# Here $d(W_1)$ stands for the first-level details of the code window, and $p$ is that window's last price.
# We have [corrected two misprints](#where-we-depart-from-the-printed-text) in this equation.
#
# The method's *accuracy* is the mean of $f$ over all windows. The authors set $c$ so that half of the moves
# are large. That makes the test fair: tossing a coin, always raising an alarm and never raising one all have
# an accuracy of 50%.
#
# That is the whole method, and it fits in two cells. The first cell computes the score. It takes the weights
# $h$ from PyWavelets. Near the ends of the window the filter needs values from
# outside, so we mirror the window there.


# %%
def score(values):
    h = filters.dec_hi
    mirrored = np.pad(values, len(h) - 1, "symmetric")
    details = np.convolve(mirrored, h, "valid")[1::2]  # equation 1
    return details.max() - details.min()


first = np.array(series.iloc[:window])
_, details = pywt.dwt(first, filters, "symmetric")
print(f"by hand {score(first):.4g}; by PyWavelets {np.ptp(details):.4g}")

# %% [markdown]
# The second cell computes the accuracy, on at most the first thousand windows. For now, the threshold
# $\lambda$ is the median score.

# %%
count = min(len(series) // window, 1000)
stack = series.to_numpy()[: count * window].reshape(count, window)
code, control = stack[:-1], stack[1:]
scores = np.array([score(values) for values in code])
last = code[:, -1:]
moves = abs(control - last).max(axis=1)
if in_percent:
    moves = 100 * moves / last[:, 0]
agree = (scores > np.median(scores)) == (moves > np.median(moves))  # equation 2
print(f"accuracy {agree.mean():.0%}")

# %% tags=["remove-cell"]
rounding = 1e-10 * series.abs().max()
its_scores = wavelets.anomaly_score(series, window, wavelet).iloc[: count - 1]
its_moves = wavelets.next_moves(series, window).abs().iloc[: count - 1]
check(
    np.allclose(scores, its_scores, atol=rounding)
    and np.isclose(scores[0], np.ptp(details), atol=rounding)
    and np.allclose(moves, its_moves),
    "These lines, PyWavelets and the library give the same scores and moves.",
)
draw = partial(plots.cloud, series, wavelet, clock.unit)
slider("sizes", f"Window, {clock.unit}", draw, sorted({16, *windows}), window)

# %% [markdown]
# ## The paper's experiment
#
# The authors had 3,850,560 minutes of EUR/USD, from 2001 to 2011. The book has seven months of 2023 and 2024,
# for each of five currency pairs. A [separate page](wavelets/reruns.ipynb#the-sweep) repeats their whole
# experiment, with 15 wavelets, 5 windows and all thresholds. It confirms that the choice of wavelet hardly
# matters for the book's euro prices. The length of the window matters a great deal, as the next figure shows.
#
# ```{glue:figure} sizes
# :alt: A cloud of scores against next moves, which slopes upwards for short windows and downwards at 512 minutes.
# :figclass: slider
#
# Each dot is a window of {glue:text}`series`. Blue dots are successes: both the score and the next move
# are above their medians, or both are below. The method works when the cloud slopes upwards.
# {glue:text}`sizes_stops`
# ```

# %% [markdown] tags=["book-run"]
# As the window grows, the euro's cloud loses its slope. At 512 minutes it slopes downwards, so that a high
# score tends to precede a *small* move.

# %% [markdown]
# ### As a stream
#
# The paper leaves a streaming version to future work, so we wrote one. `WaveletDetector` scores the latest
# window at every new row, at a [cost](appendix/speed.md) that does not grow with the window.
#
# We set its threshold so that one row in 500 of the first half raises an alarm. (On a short series we allow
# more, so that the alarms fill at least one window.) Then we run the detector on the second half, and merge
# alarms that are close together into *events*. The table lists the events with the highest scores.

# %%
detector.set_params(alarm_rate=max(0.002, window / half))
outputs = detector.fit(past).run(later)  # live: detector.update(value, time)
events = wavelets.events(outputs, merge=window)
largest = events.nlargest(4, "score").sort_index()
print(counted(len(events), "event"))
if len(events):
    table = largest.set_index("start")[["end", "score"]].astype({"end": str})
    show(table, headings={"score": "peak score"})

# %% tags=["remove-cell"]
level, peaks = detector.threshold_, largest["peak"]
drawn = plots.close_ups(later, outputs["score"], level, peaks, window, clock.unit)
figure("events", drawn)
if source is None:
    punctual = events["start"].dt.minute % 30 == 0
    quote(event_count=f"{len(events)}", punctual=f"{punctual.sum()}")
    check(
        punctual.mean() > 0.5, "Most events begin on the hour or the half hour."
    )

# %% [markdown]
# ```{glue:figure} events
# :alt: Four sudden jumps of the price, each on the hour or half hour, and the score jumping too.
#
# The series (above) and its score (below) around the highest scores. The dashed line is the threshold λ. The
# score stays high for as long as a jump is inside the window. The score zigzags because the filter moves two
# rows at
# a time, so the same jump gives different details on odd and even rows.
# ```

# %% [markdown] tags=["book-run"]
# Look at the times. Of {glue:text}`event_count` events, {glue:text}`punctual` begin exactly on the
# hour or the half hour, when economic statistics and central banks' decisions are published. This is a first
# sign that the time of day matters.

# %% [markdown]
# ## The fair test
#
# ### Does the hypothesis hold on unseen data?
#
# It is tempting to report the best accuracy in our rerun of the paper's experiment, which for the euro is
# {glue:text}`wavelets/reruns.ipynb::tempting:`. But that figure is the best of many wavelets and thresholds,
# chosen on the same data that scores them, so it may be too high. A fair test chooses $c$ and $\lambda$ on the
# first half of the data, and measures the accuracy on the second half. The library's function `scorecards`
# does that for
# every series and window.

# %%
cards = wavelets.scorecards(markets, windows, wavelet=wavelet)
unseen = cards.xs("wavelet", level="method")["accuracy"].unstack()
show(unseen, ".0%")

# %% tags=["remove-cell"]
if source is None:
    quote(short_accuracy=span(unseen[[32, 64]].stack(), ".0%"))
    check(
        (unseen[[32, 64]] > 0.6).all(axis=None),
        "At 32 and 64 minutes, the accuracy is above 60% on every pair.",
    )
    check(
        (unseen[512] < unseen[32] - 0.1).drop("USDJPY").all(),
        "Except for the yen, the accuracy is much lower in the longest window.",
    )
    yen = wavelets.scorecard(markets["USDJPY"], window=32, wavelet=wavelet)
    yen_large = yen.outputs["large"].mean()
    quote(
        yen_large=f"{yen_large:.0%}",
        yen_auc=f"{yen.table.loc['wavelet', 'auc']:.2f}",
    )
    check(
        abs(yen_large - unseen.loc["USDJPY", 32]) < 0.02,
        "For the yen, always raising an alarm is about as accurate as the score.",
    )
    check(
        cards.query("method == 'wavelet' and window in (32, 64)")["ci_low"].min()
        > 0.5,
        "At 32 and 64 minutes, the AUC is significantly above 0.5 on every pair.",
    )

# %% [markdown] tags=["book-run"]
# **The hypothesis holds.** In windows of 32 and 64 minutes, the accuracy on unseen data is
# {glue:text}`short_accuracy`. So it is above 60% for the euro, and also for four pairs that the authors did
# not try. A test on [shuffled prices](wavelets/reruns.ipynb#is-it-luck) confirms that the euro's result is
# not luck. In the longest window the accuracy is much lower, except for the yen (USDJPY).
#
# The yen's row needs care. Its second half was busier than its first, so {glue:text}`yen_large` of its
# 32-minute moves count as large, and always raising an alarm would be about as accurate. The score does
# carry information about the yen, though. The next section defines a measure, the AUC, that is not inflated
# by such an imbalance. The AUC is {glue:text}`yen_auc` for the yen at 32 minutes, and it is significantly
# better than chance
# for every pair at both short windows.

# %% [markdown]
# ### Is it better than something simpler?
#
# The paper compares its method only with chance. The rest of this chapter asks questions of our own, which
# bear on how useful the method is, and not on whether the authors were right.
#
# In financial markets, large moves tend to follow large moves. So any measure of recent activity should
# predict them. We compare the wavelet score with three scores that need no wavelet.
#
# - *Realised volatility* is the square root of the sum of the window's squared *returns*, which are the
#   relative changes from one row to the next.
# - The *range* is the window's highest price minus its lowest.
# - The *time of day* score is how volatile the next window usually is at this time. It ignores the current
#   prices altogether. On daily data it uses the day of the week, and on slower or undated data it is left out.
#
# Accuracy depends on the threshold, so we also report the **AUC** (the area under the ROC curve), which does
# not. The AUC is the probability that a window before a large move has a higher score than a window before
# calm. A perfect score has an AUC of 1, and a useless score has 0.5.
#
# The table's intervals are for the AUC, and its p-values test the difference from volatility's AUC. Both come
# from a [block bootstrap](appendix/judging.ipynb#the-block-bootstrap), which resamples runs of neighbouring
# windows because neighbours are not independent.

# %%
card = wavelets.scorecard(markets[name], window=window, wavelet=wavelet)
simple = card.table.drop(["context", "har"]).loc[:, :"p"]  # these two come later
show(simple, card.formats, {"gain": "AUC minus volatility's"})

# %% tags=["remove-cell"]
papers = card.table.loc["wavelet"]
quote(honest=f"{papers['accuracy']:.0%}")
check(
    papers["accuracy"] > 0.6 and papers["ci_low"] > 0.5,
    "The accuracy on unseen data is above 60%, as the paper claims.",
)
check(
    card.table["auc"].idxmin() == "wavelet" and papers["p"] < 0.05,
    "The wavelet score has the lowest AUC, significantly behind volatility.",
)
if "time of day" in simple.index:
    by_clock, others = (
        simple.loc["time of day"],
        simple["auc"].drop("time of day"),
    )
    check(
        by_clock["ci_low"] <= others.max() <= by_clock["ci_high"],
        "The time of day alone is about as good as any of the simple scores.",
    )

# %% [markdown]
# The wavelet score is right {glue:text}`honest` of the time, yet it has the lowest AUC in the table, and is
# significantly behind volatility. A likely reason is that it uses only the two most extreme details, while
# volatility uses every row of the window. The time of day alone does about as well as any of these scores.
#
# ### Why long windows point the wrong way
#
# A score *points the wrong way* when its AUC is below 0.5, so that high scores tend to precede calm. The
# authors too saw accuracy fall below 50% in long windows. We suspect the market's daily rhythm. A window of 512
# minutes lasts eight and a half hours. If it covers the busy European day, the next window covers the quiet
# night, and the other way round.
#
# To test that explanation, we alter the changes between rows in two ways.
#
# - **Rhythm only.** We shuffle the changes among rows that share an hour of the day. Busy hours stay busy,
#   but every other link between one window and the next is destroyed.
# - **Rhythm removed.** We subtract each hour's mean change, and rescale the changes so that all hours are
#   equally busy. The order of the changes is kept.
#
# In the code, `clock.slots` holds each row's hour of the day. For several months of hourly rows it holds the
# hour of the week, for daily rows the day of the week, and for slower rows the month.

# %%
changes = (np.log(series) if in_percent else series).diff().fillna(0)
by_slot = changes.groupby(clock.slots)

rhythm_only = []
for seed in range(10):  # ten shuffles, to average out their luck
    rng = np.random.default_rng(seed)
    rhythm_only.append(by_slot.transform(rng.permutation))

unusual = changes - by_slot.transform("mean")
usual_size = unusual.abs().groupby(clock.slots).transform("mean")
rhythm_removed = (unusual / usual_size).fillna(0)  # 0 in a slot that never varies

# %% [markdown]
# The next function adds up a set of changes to make a series again, and returns the AUC of the paper's score
# on that series.


# %%
def area(changes, size):
    path = changes.cumsum()
    moves = wavelets.next_moves(path, size, relative=False).abs()
    scores = wavelets.anomaly_score(path, size, wavelet).iloc[: len(moves)]
    large = moves > moves.median()
    return evaluation.auc(large, scores) if large.any() else np.nan


# %% [markdown]
# We try windows of up to a whole day, or up to a few dozen rows of slower data, as far as the length of the
# series allows. A series holds fewer long windows than short ones, so the AUC of long windows is noisier.

# %%
rows = {}
for size in timing.windows_round(clock, window, windows):
    rows[size] = {
        "real": area(changes, size),
        "rhythm only": np.mean([area(copy, size) for copy in rhythm_only]),
        "rhythm removed": area(rhythm_removed, size),
    }
effect = pd.DataFrame(rows).T.rename_axis("window")
show(effect, ".2f")

# %% tags=["remove-cell"]
figure("clock", plots.rhythm(changes, clock, effect))
real, only, removed = effect.loc[window]
quote(real=f"{real:.2f}", only=f"{only:.2f}", removed=f"{removed:.2f}")
if clock.cycle is None:
    note(
        "Your series has no timestamps, or they span less than three cycles. "
        "So all its rows share one slot: “rhythm only” is a plain shuffle, and "
        "“rhythm removed” is the series without its drift."
    )
lowest = effect.min()
check(
    lowest["real"] < 0.45
    and lowest["rhythm only"] < 0.4
    and lowest["rhythm removed"] > 0.45,
    "The rhythm alone makes the score point the wrong way at some windows, and "
    "without the rhythm that dip is gone.",
)
check(
    real > 0.5 and only > max(removed, 0.5) + 0.1,
    f"The rhythm explains most of the score's success at {window} {clock.unit}.",
)
if source is None:
    check(
        effect.loc[512, "rhythm only"] < 0.4
        and effect.loc[512, "rhythm removed"] > 0.5,
        "The daily rhythm explains the failure at 512 minutes.",
    )

# %% [markdown]
# ```{glue:figure} clock
# :alt: Changes are largest in the afternoon. The rhythm alone reproduces the dip of the AUC.
#
# Left: the rhythm of {glue:text}`series`. Right: the AUC by window. Where the green curve (rhythm only)
# follows the orange curve (the real series), the rhythm is enough to explain the AUC. The blue curve shows what
# the score can predict without the rhythm.
# ```
#
# The rhythm alone makes the score point the wrong way in long windows, and removing the rhythm removes that
# dip in the AUC. The rhythm also explains most of the score's success in short windows. At
# {glue:text}`window`, the real AUC is {glue:text}`real`. With only the rhythm it is {glue:text}`only`, and
# with the rhythm removed it is {glue:text}`removed`.

# %% [markdown] tags=["book-run"]
# The AUC is lowest in windows of about half a day, where a busy window is followed by a quiet one. In short
# windows of the euro, a high score mostly
# tells us that it is afternoon, when the market is usually busy.

# %% [markdown]
# ## Doing better: the context detector
#
# *This section is ours, not the paper's.* The paper looks for contextual anomalies, but its only
# context is the current window. Our `ContextDetector` adds three kinds of context. It measures activity as
# *energy*, which means the square of a return or of a wavelet detail.
#
# - **The calendar.** The detector learns the usual energy of every five minutes of the week. So it knows
#   $U$, the energy that is usual for the *next* window.
# - **Several scales.** It takes Haar details that span 2, 8 and 32 rows, and uses the energy of every
#   detail, not only of the two extremes. A single change counts as at most 200 typical changes, so that one
#   bad price cannot distort the averages for long.
# - **A longer memory.** It averages those energies over a quarter of a window, and over 1, 4 and 32
#   windows. It divides each average by the energy that was usual for those times. The resulting ratios $R_j$
#   say how much busier than usual the market has been.
#
# The detector then fits a linear regression for the logarithm of the next move $m$:
#
# $$\begin{aligned} \log m = {} & a + b \log U \cr & + \sum_j w_j \log R_j + \text{error}. \end{aligned}$$
#
# Here $a$, $b$ and the $w_j$ are the fitted weights, and $j$ runs over the ratios. To limit overfitting, the
# weights are shrunk towards the values that they would have for a random
# walk. The spread of the regression's errors turns each forecast into the probability that $m > c$.
#
# We chose the inputs and the form of the regression on the first half of the book's data. The table is for
# the second half. It gives the context detector's AUC minus that of realised volatility, for every series
# and window.

# %%
ours = cards.xs("context", level="method")
gains = ours["gain"].unstack()
show(gains, "+.3f")

# %% tags=["remove-cell"]
figure("areas", plots.areas(cards, clock.unit))
areas = cards["auc"].unstack("method")
quote(
    cases=f"{gains.size}",
    wins=f"{(gains > 0).sum(axis=None)}",
    clear=f"{((ours['gain'] > 0) & (ours['p'] < 0.05)).sum()}",
)
check(
    (gains > 0).all(axis=None),
    "The context detector beats realised volatility in every case.",
)
if source is None:
    short = cards.query("method == 'wavelet' and window in (32, 64)")
    over_clock = areas["context"] - areas["time of day"]
    quote(
        our_auc=span(areas["context"], ".2f"),
        over_clock=span(over_clock.drop("USDJPY"), "+.2f"),
        over_yen=span(over_clock["USDJPY"], "+.2f"),
    )
    check(
        (short["gain"] < 0).all(),
        "At 32 and 64 minutes, volatility beats the paper's score on every pair.",
    )
    check(
        (gains.loc[:, 128:] >= 0.05).all(axis=None),
        "In long windows volatility falls well behind the context detector.",
    )
    check(
        over_clock["USDJPY"].min() > over_clock.drop("USDJPY").max(),
        "The time of day says far less for the yen than for the other pairs.",
    )

# %% [markdown]
# The context detector beats realised volatility in {glue:text}`wins` of the {glue:text}`cases` cases, and in
# {glue:text}`clear` cases the difference is significant. But volatility does not use the time of day, so it is
# an easy rival.
#
# ```{glue:figure} areas
# :alt: For five pairs, the context detector and HAR stay near 0.8 as the paper's score falls.
#
# The AUC by window, with 95% bands for the paper's score (orange) and the context detector (blue). Compare the
# paper's score with volatility, and the context detector with the HAR model of the next section (yellow).
# ```

# %% [markdown] tags=["book-run"]
# As the window grows, the AUCs of the paper's score and of volatility fall together. The context detector's
# AUC stays at {glue:text}`our_auc`, and the HAR model keeps up with it until the longest window.
#
# The green line, the time of day score, shows how much of the context detector's AUC comes from the calendar.
# For four of the pairs, the time of day alone
# does nearly as well: the context detector's AUC differs from the green line by {glue:text}`over_clock`. For
# the yen, the
# time of day says far less, and recent energy adds {glue:text}`over_yen` to the AUC. The regression learns
# from the data which kind of market it faces.

# %% [markdown]
# ### Against a standard volatility model
#
# A stronger rival is the *heterogeneous autoregression* (HAR), a standard model in finance. It forecasts
# volatility from the variance of returns over the last day, week and month. Our version is a logistic
# regression on the logarithms of those three variances and of the window's own variance, with one more term for
# each hour of the day. It uses no wavelet, and it learns from the same half of the data as the context detector.

# %% tags=["remove-cell"]
rival = cards.xs("har", level="method")
ahead, behind = rival["lead_low"] > 0, rival["lead_high"] < 0
quote(
    har_auc=span(rival["auc"], ".2f"),
    ahead=f"{ahead.sum()}",
    behind=f"{behind.sum()}",
    summary=card.verdict,
)
check(
    (rival["gain"] > 0).all(), "HAR too beats realised volatility in every case."
)
check(
    (ahead | behind).mean() < 0.25,
    "In most cases the context detector does not differ significantly from HAR.",
)

# %% [markdown]
# The HAR model's AUC is {glue:text}`har_auc`, and it too beats realised volatility in every case. In most
# cases it does not differ significantly from the context detector. Call the context detector's AUC minus the
# HAR model's our *lead*. The 95% interval of the lead lies above zero in {glue:text}`ahead` of the
# {glue:text}`cases` cases, and below zero in {glue:text}`behind`. These counts are not corrected for
# [making so many comparisons](appendix/judging.ipynb#many-comparisons).
#
# Each scorecard also writes a summary. For {glue:text}`series` at {glue:text}`window`, it reads:
# “{glue:text}`summary`”

# %% [markdown] tags=["book-run"]
# [Averaging over the five pairs](wavelets/reruns.ipynb#our-lead-over-har) gives a more precise answer. There
# we also let the HAR model learn from the size of each move, as the context detector does. **Up to 256
# minutes, the context detector is no better than HAR:** its lead is
# {glue:text}`wavelets/reruns.ipynb::tied_lead:`. So the gain over volatility needs no wavelets. The time of
# day and a longer memory are enough.
#
# At 512 minutes the lead is {glue:text}`wavelets/reruns.ipynb::long_lead:` (95% interval
# {glue:text}`wavelets/reruns.ipynb::long_interval:`). That may be luck, because it is not significant once we
# allow for having tried five windows.

# %% [markdown]
# If you already run a HAR model with the hour of the day, keep it. `ContextDetector` adds two conveniences:
# it can be updated one value at a time, and it measures how surprising the latest window was.
#
# ### Surprises
#
# On the book's five pairs, the context detector's probabilities
# [are right to within a few percentage points](wavelets/reruns.ipynb#are-the-probabilities-calibrated) on
# average. But a
# probable move is not an anomaly, since prices move every afternoon. So the detector also reports a
# **surprise**. This is how far the latest window's energy lies from the usual energy *for its time of day*,
# in standard deviations.

# %%
live = wavelets.ContextDetector(window, relative=in_percent).fit(past)
context = live.run(later)  # from here on: live.update(value, time=now)

# %% tags=["remove-cell"]
stretch = series.iloc[shown]
readings = context.loc[stretch.index[0] : stretch.index[-1]]
figure("context", plots.context(stretch, readings))
if source is None:
    check(
        f"{readings['surprise'].idxmax():%d %H}" == "13 19",
        "The surprise peaks at the jump on the evening of 13 December.",
    )

# %% [markdown]
# ```{glue:figure} context
# :alt: The probability of a large move rises every morning; the surprise peaks on the evening of 13 December.
#
# The stretch that opened the chapter. The probability of a large move is about the next window, and the
# surprise is about the latest one. The grey band covers two standard deviations on each side of zero.
# ```

# %% [markdown] tags=["book-run"]
# The probability of a large move rises each morning, before the market gets busy. The surprise peaks at the
# evening jump, because that jump came at an hour that is usually calm.

# %% [markdown]
# To run a detector on many markets at once, use `wavelets.scan`. To test the paper's own decade, get the yearly
# files of one-minute prices from HistData. The command `tsnotes wavelets EURUSD_*.zip` joins such files and
# prints the scorecard; see [Your own data](appendix/own_data/papers.md).
#
# ## The claims
#
# The table judges the paper's hypothesis. The [verdict](index.md#how-to-read-it) follows from the rule
# printed beside it. The paper's [other findings](wavelets/reruns.ipynb#the-claims) are judged on the page that
# reruns its experiment. All these verdicts rest on other data than the authors' ten years.

# %% tags=["remove-input"]
judged = {
    "Does the hypothesis hold on unseen data?": [claims.accurate(cards)],
}
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **The score.** Equation 2 is printed with the lowest detail taken from the *control* window, which would
#   use the future. We take both details from the code window, as the paper's prose does, and
#   [show the difference](wavelets/reruns.ipynb#a-misprint-in-the-score). The paper calls the score $h$; we
#   write $S$, because $h$ is also the filter.
# - **The move.** Equation 2 prints the move as a ratio of prices, which would always be near 100 and would
#   ignore falls. We take the largest percentage change in either direction, as the prose describes.
# - **The windows.** The paper calls them sliding, but the counts in its table 1 show that they do not overlap.
# - **The size c.** The caption of table 1 speaks of moves of 3%, but its rows split the moves at the median.
#   We use the median.
# - **The ends of a window.** The paper does not say how the filter treats them. We mirror the window.
# - **The scale of λ.** We state thresholds as a percentage of the range of scores for each wavelet and
#   window. The paper may have used one range for all.
# - **Unseen data.** In our fair test, $c$ is the median move of the first half. If the second half is calmer
#   or busier, as the yen's is, an accuracy above 50% is easier to reach. That is why we also report the AUC.
# - **Weekends.** We keep the windows that span a weekend. The argument `max_gap` leaves them out.
#
# ## Exercises
#
# **1. Known anomalies.** Simulate prices with twenty bursts of volatility. What share of the bursts does the
# streaming detector catch within five minutes? What share of its events are false alarms?

# %% tags=["hide-cell"]
planted = wavelets.simulate(days=40, bursts=20, rhythm=1)
watcher = wavelets.WaveletDetector(window, wavelet, alarm_rate=0.02)
alarms = watcher.run(planted.prices)
caught = [alarms["alarm"][start:].iloc[:5].any() for start in planted.bursts]
starts = wavelets.events(alarms, merge=window)["start"]
false = planted.volatility[starts] < 1.05 * planted.volatility.min()
print(f"caught {sum(caught) / len(caught):.0%}; false events {false.mean():.0%}")

# %% [markdown]
# **2. Whose clock?** Summer time ended just before the second half of the book's data began. So in UTC, the
# market's busy hours moved by an hour. Does the context detector do better if the times are given in New York time?

# %% tags=["hide-cell"]
if source is None:
    new_york = series.tz_localize("UTC").tz_convert("America/New_York")
    zones = {"UTC": series, "New York": new_york}
    clocks = wavelets.scorecards(zones, sorted({window, 128}), wavelet=wavelet)
    show(clocks.xs("context", level="method")["auc"].unstack(), ".3f")
else:
    skip("This exercise is about the hours of the currency market.")

# %% [markdown]
# **3. Is the weekend to blame?** A window that spans a weekend can hold a large jump. Leave those windows out.
# Does the score still point the wrong way at 512 minutes?

# %% tags=["hide-cell"]
if source is None:
    accuracy = study.sweep(series, [wavelet], [512], max_gap="1h")["accuracy"]
    print(f"lowest accuracy: {accuracy.min():.0%}")
    check(
        accuracy.min() < 0.45,
        "Without weekends the score still points the wrong way.",
    )
else:
    skip("This exercise is about the weekends of the currency market.")
