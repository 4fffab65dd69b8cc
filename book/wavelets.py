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
# A currency can drift for hours and then, within a minute, come alive. **Does a jolt in the last
# half hour tell us that the next half hour will bring a large move?**
#
# Krzysztof Drelczuk and Jerzy Korczak[^paper] looked for such jolts with wavelets, in ten years of
# euro prices, and reported that they foretell a move more than 60% of the time. We rebuild their
# test, confirm that figure, and then find out where the skill comes from. For the euro, most of it
# turns out to be hanging on the wall: it is the clock.
#
# [^paper]: K. Drelczuk and J. Korczak. *Unsupervised detection of contextual anomalies in highly
#     frequent time series using Daubechies wavelets.* In Polish. Wrocław University of Economics.
#     Equation numbers in this chapter are theirs.
#
# ```{admonition} Verdict
# :class: important
# - **It works at short windows:** {glue:text}`short_accuracy` accuracy at 32 and 64 minutes, on
#   five currency pairs and on data that it had not seen.
# - **The wavelet adds nothing.** Plain volatility does better, and at 512 minutes the daily rhythm
#   makes the euro's score point the wrong way.
# - **Knowing the time of day repairs it.** Our detector reaches an AUC of {glue:text}`our_auc` at
#   every window, where 0.5 is chance.
# - **But so does a standard model.** A HAR regression with the hour ties with ours up to 256
#   minutes. At 512 we lead by {glue:text}`wavelets/reruns.ipynb::long_lead:` in AUC (95% interval
#   {glue:text}`wavelets/reruns.ipynb::long_interval:`), which may be luck among five windows.
# ```
#
# The authors leave open whether *sequences* of wavelet coefficients would serve as well as their size.
# The [field test](wavelets/field_test.ipynb) takes that up, to find the anomalies in any stream rather
# than foretell the moves of a price.
#
# Everything below follows these settings. [Rerun the page](appendix/lab.md) with your own, or on your
# own file, at any step.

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
# The first half of the series is for learning, and the second for scoring. Moves are in percent,
# unless the series has zeros or negative values.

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
# :alt: Three days of the euro: quiet nights, busy afternoons and one sudden leap.
#
# A stretch of {glue:text}`series`. Look for quiet spells, busy ones and sudden leaps.
# ```

# %% [markdown] tags=["book-run"]
# The euro's nights are quiet and its afternoons busy, and the leap on the evening of 13 December
# came out of a calm.

# %% [markdown]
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
# That is one level of the simplest wavelet transform. The sums are a blurred copy of the series.
# The differences ignore its level and stay near zero, until something sudden happens. In general
# the two are weighted sums, with a low-pass filter $g$ and a high-pass filter $h$, of which every
# second result is kept:
#
# $$y_\text{low}[n] = \sum_k x[k]\, g[2n-k], \qquad y_\text{high}[n] = \sum_k x[k]\, h[2n-k]. \tag{1}$$
#
# Our pairs are the Daubechies wavelet D2, with two weights. D4 has four, chosen so that a
# straight line leaves no detail either; D6 also ignores parabolas; and so on, up to D30.

# %% tags=["remove-cell"]
figure("bank", diagrams.filter_bank())

# %% [markdown]
# ```{glue:figure} bank
# :alt: A window passes through three pairs of filters, each pair fed by the low-pass before it.
#
# The filter bank (the paper's figures 1 and 2). Feeding the approximation back in gives details
# at ever longer scales. The paper uses only the first level, in red.
# ```
#
# The **anomaly score** of a window is its highest first-level detail minus its lowest. For our
# eight prices that is $0.71 + 2.83$.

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
# :alt: The price leaps at 19:00, and the details, tiny until then, leap with it.
#
# The largest leap of the opening picture, and its {glue:text}`wavelet` details (the paper's figure 4).
# They are blind to the level of the series, and loud where it breaks.
# ```
#
# ### From a score to a forecast
#
# The series is cut into windows that do not overlap. Each serves as a *code window*, which gets a
# score, and the one after it is its *control window*. The **move** $m$ is the farthest that the
# price strays in the control window, up or down, in percent.
#
# ```{glue:figure} windows
# :alt: A code window, the control window after it, and an arrow that marks the largest move.
#
# Two windows of {glue:text}`window` (the paper's figure 3). The move is measured from the last value that
# the detector has seen.
# ```
#
# A score above a level $\lambda$ is an *anomaly*, and a move above $c$ is *large*. The method
# succeeds when the two agree:
#
# $$f = 1 \ \text{ if } (\text{score} > \lambda) = (m > c), \quad \text{and } 0 \text{ otherwise.} \tag{2}$$
#
# Its *accuracy* is the mean of $f$. The authors wisely set $c$ to the median move, so that
# tossing a coin, always alarming and never alarming all score 50%.
#
# That is the whole method, and it fits in two cells. First the score. PyWavelets knows each wavelet's
# weights $h$: for D4, which it calls `db2`, they are
# $(-1-\sqrt 3,\ 3+\sqrt 3,\ \sqrt 3-3,\ 1-\sqrt 3)/4\sqrt 2$. The window is mirrored at its ends, so
# that the filter has something to read there.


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
# Then the test, on the first thousand windows at most. For now $\lambda$ is the median score.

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
# The authors had 3,850,560 minutes of EUR/USD, from 2001 to 2011. We have seven months, for each of five
# pairs. They tried 15 wavelets, 5 windows and every level, and [so do we](wavelets/reruns.ipynb). On the
# euro the wavelet turns out not to matter at all. The window does.
#
# ```{glue:figure} sizes
# :alt: A cloud of scores against next moves, which slopes upwards for short windows and downwards at 512 minutes.
# :figclass: slider
#
# Each dot is a window of {glue:text}`series`. Blue dots are successes: both the score and the next move
# are above their medians, or both below. The method works where the cloud slopes upwards.
# {glue:text}`sizes_stops`
# ```

# %% [markdown] tags=["book-run"]
# Lengthen the window, and the euro's cloud loses its slope, and then tips the wrong way. As the
# authors found, a high score says nothing of the move's direction.

# %% [markdown]
# ### As a stream
#
# The paper leaves a streaming form to future work. `WaveletDetector` is one: it scores the latest
# window at every sample, at a [cost](appendix/speed.md) that does not grow with the window. We set
# its level so that one row in 500 of the first half is in alarm, or one window's worth if that is more.
# Then we run it on the second half, and merge runs of alarms into events.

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
# :alt: Four sudden jumps of the price, each on the hour or half hour, and the score leaping too.
#
# The highest scores; the dashed line is λ. The score stays up for as long as a jump is in
# the window. It flickers because the transform keeps every second detail, so the same jump looks
# different on odd and even rows.
# ```

# %% [markdown] tags=["book-run"]
# Look at the times. Of {glue:text}`event_count` events, {glue:text}`punctual` begin exactly on the
# hour or the half hour, when statistics and central banks' decisions are published. Remember that
# clue.

# %% [markdown]
# ## The fair test
#
# It is tempting to report the peak of the sweep, {glue:text}`wavelets/reruns.ipynb::tempting:`. But that peak is the best
# of many levels, chosen on the data that scores it, and it is compared with a coin. To be rid of
# the level, we use the **AUC**: the chance that a window before a large move outscores a window
# before a small one. A useless score has 0.5.

# %% [markdown] tags=["book-run"]
# [Shuffled prices](wavelets/reruns.ipynb) show that neither the skill nor the failure at 512 is luck.

# %% [markdown]
# ### Is it better than something simpler?
#
# Large moves cluster in every market, so any measure of recent turmoil should foretell them. The
# scorecard adds three that need no wavelet: *realised volatility* (the root of the window's summed
# squared returns), the window's high minus its low, and the time of day, which does not look at
# the window at all. (On daily data that is the day of the week; slower or undated data has none.)
# The first half of the data sets $c$ and every level; the second is scored. Intervals and p-values
# come from resampling whole blocks of windows, as
# [How to judge a method](appendix/judging.ipynb#the-block-bootstrap) explains.

# %%
card = wavelets.scorecard(markets[name], window=window, wavelet=wavelet)
simple = card.table.drop(["context", "har"]).loc[:, :"p"]  # the rest comes later
show(simple, card.formats)

# %% tags=["remove-cell"]
papers = card.table.loc["wavelet"]
quote(honest=f"{papers['accuracy']:.0%}")
check(
    papers["accuracy"] > 0.6 and papers["ci_low"] > 0.5,
    "The paper's claim of more than 60% survives on unseen data.",
)
check(
    card.table["auc"].idxmin() == "wavelet" and papers["p"] < 0.05,
    "The wavelet comes last, significantly behind volatility.",
)
if "time of day" in simple.index:
    by_clock, others = (
        simple.loc["time of day"],
        simple["auc"].drop("time of day"),
    )
    check(
        by_clock["ci_low"] <= others.max() <= by_clock["ci_high"],
        "The clock, alone, is about as good as any of the simple scores.",
    )

# %% [markdown]
# The paper's claim survives: {glue:text}`honest` on unseen data. Yet the wavelet comes last. Its
# score rests on the two most extreme details, while volatility uses every row of the window.
# The clock, alone, is about as good as any.
#
# ### Why long windows point the wrong way
#
# The authors too saw accuracy fall in long windows, as low as 30%, and judged them of little use.
# A window of 512 minutes is eight and a half hours. If it covers the busy European day, the next
# covers the quiet night, and the other way round. To test that suspicion we make two altered
# series from the changes between rows. In one, they are shuffled *within each hour of the day*, so
# that only the daily rhythm is left. In the other, every hour loses its usual change and is rescaled
# to be equally busy, so that only the rhythm is gone.
#
# `clock.slots` holds each row's hour of the day. For months of hourly rows it holds the hour of the
# week, for daily rows the day of the week, and for slower ones the month.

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
# We add up each set of changes to a series again, and take the AUC of the paper's score on it.


# %%
def area(changes, size):
    path = changes.cumsum()
    moves = wavelets.next_moves(path, size, relative=False).abs()
    scores = wavelets.anomaly_score(path, size, wavelet).iloc[: len(moves)]
    large = moves > moves.median()
    return evaluation.auc(large, scores) if large.any() else np.nan


# %% [markdown]
# The windows run from a few rows to a whole day, or to a few dozen rows of slower data, as far as
# the length allows. The fewer windows a series holds, the noisier is its AUC.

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
        "Your series has no timestamps, or none that go round a clock three times. "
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
# Left: the rhythm of {glue:text}`series`. Right: where the green curve follows the red one, the rhythm
# alone is enough to explain the score. The blue curve is the skill that is left without it.
# ```
#
# The rhythm alone makes the score point the wrong way, and without the rhythm that dip is gone. It
# explains most of the success too. At {glue:text}`window` the real AUC is {glue:text}`real`. The rhythm
# alone gives {glue:text}`only`, and what is left without it gives {glue:text}`removed`.

# %% [markdown] tags=["book-run"]
# The dip comes where the two windows lie about half a day apart. Mostly, a high score says that it
# is the afternoon.

# %% [markdown]
# ## Doing better: the context detector
#
# *This section is ours, not the paper's.* The paper looks for *contextual* anomalies, but its only
# context is the window. `ContextDetector` widens it in three ways.
#
# - **The calendar.** It learns the usual energy (squared return) of every five minutes of the
#   week, and so knows $U$, the energy that is usual for the *next* window.
# - **Several scales.** It takes D2 (or *Haar*) details that span 2, 8 and 32 samples, and sums their squares,
#   so that every detail counts, not just the two extremes. One change counts as at most 200 typical ones, so that a
#   bad price does not linger.
# - **Slow memory.** It averages those energies over a quarter of a window, and over 1, 4 and 32
#   windows. Each average is divided by what was usual for those times, giving ratios $R_j$.
#
# Then it fits one regression, whose weights are drawn towards what a random walk would have:
#
# $$\log m = a + b \log U + \sum_j w_j \log R_j + \text{error}.$$
#
# The spread of the errors turns the forecast into the probability that $m > c$. The inputs and the
# regression were fixed on the first half of the book's data. Here is the second half, for every series
# and several windows: the gain in AUC over realised volatility.

# %%
cards = wavelets.scorecards(markets, windows, wavelet=wavelet)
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
        short_accuracy=span(short["accuracy"], ".0%"),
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
        "The clock alone says far less for the yen than for the other pairs.",
    )

# %% [markdown]
# It beats realised volatility in {glue:text}`wins` of the {glue:text}`cases` cases, {glue:text}`clear` of
# them significantly. But volatility does not know the time, so it is an easy rival.
#
# ```{glue:figure} areas
# :alt: For five pairs, the context detector and HAR stay near 0.8 as the paper's score falls.
#
# The AUC by window, with 95% bands for the two detectors. Compare the paper's score with volatility,
# and the context detector with the HAR model of the next section, in yellow.
# ```

# %% [markdown] tags=["book-run"]
# The paper's score and volatility fall together. The context detector does not, and HAR keeps up with
# it until the longest window.
#
# The green line keeps us modest. For four of the pairs, the clock alone comes close: our AUC
# differs from it by {glue:text}`over_clock`. For the yen the clock says far less, and recent energy
# adds {glue:text}`over_yen`. The detector need not be told which case it is in.

# %% [markdown]
# ### Against what a quant would use
#
# The standard tool can use the clock too. A *heterogeneous autoregression* (HAR) forecasts volatility from that
# of the last day, week and month. The scorecard's `har` row is a logistic regression on the
# logarithms of those three variances and the window's own, with one term for each hour of the day.
# It has no wavelet, and it learns from the same windows of the first half as our detector.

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
    "In most cases the context detector cannot be told from HAR.",
)

# %% [markdown]
# Its AUC is {glue:text}`har_auc`, and it too beats realised volatility in every case. Mostly it cannot
# be told from our detector. The 95% interval of our *lead* over it lies above zero in {glue:text}`ahead`
# of the {glue:text}`cases` cases and below zero in {glue:text}`behind`, before any correction for
# [looking so many times](appendix/judging.ipynb#many-comparisons).
#
# For {glue:text}`series` at {glue:text}`window`, the scorecard sums up in its own words.
# “{glue:text}`summary`”

# %% [markdown] tags=["book-run"]
# [Averaging over the five pairs](wavelets/reruns.ipynb#our-lead-over-har) gives a sharper answer, with a
# HAR that also learns from the size of each move, as ours does. **Up to 256 minutes, nothing remains of
# our lead:** it is {glue:text}`wavelets/reruns.ipynb::tied_lead:`. So the gain over volatility needs no
# wavelets: the clock and a longer memory are enough. At 512 minutes we lead by
# {glue:text}`wavelets/reruns.ipynb::long_lead:`, which does not survive the correction for five windows.

# %% [markdown]
# If you already run a HAR model with the hour, keep it. What `ContextDetector` adds is a form that takes
# one value at a time, and a measure of surprise.
#
# ### Surprises
#
# On the five pairs, its probabilities [can be taken at their word](wavelets/reruns.ipynb), to a few points. But a likely move
# is not an anomaly: prices move every afternoon. So the detector also reports a **surprise**: how far the
# latest window's energy is from the usual *for its time of day*, in standard deviations.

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
        "The surprise peaks at the leap on the evening of 13 December.",
    )

# %% [markdown]
# ```{glue:figure} context
# :alt: The chance of a move rises every morning; the surprise peaks on the evening of 13 December.
#
# The stretch that opened the chapter. The chance of a move looks ahead, and the surprise looks back.
# The grey band is two standard deviations wide on each side.
# ```

# %% [markdown] tags=["book-run"]
# The chance of a move rises each morning, before the market does. The surprise peaks at the evening
# leap, which came at an hour that is usually calm.

# %% [markdown]
# `wavelets.scan` runs a detector on many markets at once. The paper's own decade is in HistData's
# yearly files of minutes, which `read` joins end to end. From a terminal,
# `tsnotes wavelets EURUSD_*.zip` prints the scorecard; see [Your own data](appendix/own_data/papers.md).
#
# ## The claims
#
# Each [verdict](index.md#how-to-read-it) follows from the rule printed beside it.
# [Seven more](wavelets/reruns.ipynb) stand with their experiments. Our data is not the authors'
# ten years.

# %% tags=["remove-input"]
judged = {
    "Is it better than something simpler?": [claims.accurate(cards)],
    "Doing better: the context detector": [claims.none_in_between(cards)],
}
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **The score** uses the code window alone, as the prose says, and not as equation 2 prints it.
# - **The move** is printed as a ratio of prices, which would be near 100 and blind to falls. We
#   take the largest percentage change either way, as the prose describes.
# - **The windows** are called sliding, but table 1 counts them as not overlapping. Its caption
#   speaks of 3%, while its rows split at the median.
# - **The boundary rule** is not stated. We mirror the window.
# - **λ is normalised** within each wavelet and window. The paper may have used one range for all.
# - **Out of sample, c is the first half's median.** If the second half is calmer, its classes are
#   uneven and accuracy comes cheaper, so we lean on the AUC.
# - **Weekends** are kept, so a window may span one. `max_gap` leaves those windows out.
#
# ## Exercises
#
# **1. Planted truth.** Simulate prices with twenty bursts. What share of them does the streaming
# detector catch within five minutes, and what share of its events are false?

# %% tags=["hide-cell"]
planted = wavelets.simulate(days=40, bursts=20, rhythm=1)
watcher = wavelets.WaveletDetector(window, wavelet, alarm_rate=0.02)
alarms = watcher.run(planted.prices)
caught = [alarms["alarm"][start:].iloc[:5].any() for start in planted.bursts]
starts = wavelets.events(alarms, merge=window)["start"]
false = planted.volatility[starts] < 1.05 * planted.volatility.min()
print(f"caught {sum(caught) / len(caught):.0%}; false events {false.mean():.0%}")

# %% [markdown]
# **2. Whose clock?** Summer time ended just before the second half of the book's data began, so in UTC the market's
# day moved by an hour. Does the context detector gain from reading the clock in New York?

# %% tags=["hide-cell"]
if source is None:
    new_york = series.tz_localize("UTC").tz_convert("America/New_York")
    zones = {"UTC": series, "New York": new_york}
    clocks = wavelets.scorecards(zones, sorted({window, 128}), wavelet=wavelet)
    show(clocks.xs("context", level="method")["auc"].unstack(), ".3f")
else:
    skip("This exercise is about the hours of the currency market.")

# %% [markdown]
# **3. Blame the weekend?** A window that spans a weekend holds a large jump. Leave those out. Does
# the score still point the wrong way at 512 minutes?

# %% tags=["hide-cell"]
if source is None:
    accuracy = study.sweep(series, [wavelet], [512], max_gap="1h")["accuracy"]
    print(f"lowest accuracy: {accuracy.min():.0%}")
    check(
        accuracy.min() < 0.45, "Without weekends it still points the wrong way."
    )
else:
    skip("This exercise is about the weekends of the currency market.")
