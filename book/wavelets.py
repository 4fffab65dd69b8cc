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

# %%
from functools import partial

import numpy as np
import pywt

from tsnotes import datasets, read, wavelets
from tsnotes.core.display import span
from tsnotes.studies import sliders
from tsnotes.studies.notebook import ClaimsTable, figure, quote, show, slider
from tsnotes.studies.wavelets import claims, diagrams, plots, study, trials

markets = {pair: datasets.fx_minutes(pair) for pair in datasets.PAIRS}
euro = markets["EURUSD"]["close"]  # one price a minute

# %% tags=["remove-cell"]
figure("prices", plots.prices(euro["2023-12-12":"2023-12-14"]))

# %% [markdown]
# ```{glue:figure} prices
# :alt: Three days of the euro: quiet nights, busy afternoons and one sudden leap.
#
# Three days of EUR/USD. Quiet stretches alternate with busy ones, and the leap on the evening of
# 13 December came out of a calm.
# ```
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
#   minutes. At 512 we lead by {glue:text}`long_lead` in AUC (95% interval
#   {glue:text}`long_interval`), which may be luck among five windows.
# ```
#
# The authors leave open whether *sequences* of wavelet coefficients would serve as well as their size.
# The [field test](wavelets/field_test.ipynb) takes that up, to find the anomalies in any stream rather
# than foretell the moves of a price.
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
assert approximation.round(2).tolist() == [7.07, 7.78, 9.9, 12.02]
assert detail.round(2).tolist() == [0, 0.71, -2.83, 0.71]
figure("details", plots.details(euro["2023-12-13 17:50":].iloc[:128]))
figure("windows", diagrams.two_windows(euro["2023-10-03 07:00":].iloc[:64]))

# %% [markdown]
# ```{glue:figure} details
# :alt: The price leaps at 19:00, and the details, tiny until then, leap with it.
#
# A real window of 128 minutes and its D4 details (the paper's figure 4). They are blind to the
# level of the price, and loud where it breaks.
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
# Two windows of 32 minutes (the paper's figure 3). The move is measured from the last price that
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
# That is the whole method, and it fits in two cells. First the score. D4's four weights come from
# $\sqrt 3$, and the window is mirrored at its ends so that the filter has something to read there.

# %%
root = np.sqrt(3)
h = np.array([-1 - root, 3 + root, root - 3, 1 - root]) / (4 * np.sqrt(2))


def score(window):
    mirrored = np.pad(window, len(h) - 1, "symmetric")
    details = np.convolve(mirrored, h, "valid")[1::2]  # equation 1
    return details.max() - details.min()


# %% [markdown]
# Then the test, on the euro's first thousand windows of 32 minutes. For now $\lambda$ is the median score.

# %%
windows = euro.to_numpy()[:32_000].reshape(-1, 32)
code, control = windows[:-1], windows[1:]
scores = np.array([score(window) for window in code])
moves = 100 * abs(control / code[:, -1:] - 1).max(axis=1)
assert np.allclose(scores, wavelets.anomaly_score(euro, 32, "D4")[:999])
assert np.allclose(moves, abs(wavelets.next_moves(euro, 32)[:999]))
agree = (scores > np.median(scores)) == (moves > np.median(moves))  # equation 2
print(f"accuracy {agree.mean():.0%}")

# %% tags=["remove-cell"]
draw = partial(sliders.window, euro)
slider("sizes", "Window, minutes", draw, [16, 32, 64, 128, 256, 512], start=32)

# %% [markdown]
# ## The paper's experiment
#
# The authors had 3,850,560 minutes of EUR/USD, from 2001 to 2011. We have seven months, for each of five
# pairs. They tried 15 wavelets, 5 windows and every level, and [so do we](wavelets/reruns.ipynb). The
# wavelet turns out not to matter at all. The window does.
#
# ```{glue:figure} sizes
# :alt: A cloud of scores against next moves, which slopes upwards for short windows and downwards at 512 minutes.
# :figclass: slider
#
# Each dot is a window of the euro. Blue dots are successes: both the score and the next move are above
# their medians, or both below. Lengthen the window, and the cloud loses its slope, and then tips the
# wrong way. {glue:text}`sizes_stops`
# ```
#
# As the authors found, a high score says nothing of the move's direction.
#
# ### As a stream
#
# The paper leaves a streaming form to future work. `WaveletDetector` is one: it scores the latest
# window at every sample, at a [cost](appendix/speed.md) that does not grow with the window. We set
# its level so that one minute in 500 of the first half is in alarm, run it on the second half, and
# merge runs of alarms into events.

# %%
past, later = euro.iloc[:100_000], euro.iloc[100_000:]
detector = wavelets.WaveletDetector(window=32, alarm_rate=0.002).fit(past)
outputs = detector.run(later)
events = wavelets.events(outputs, merge=32)
largest = events.nlargest(4, "score").sort_index()
show(largest.set_index("start")[["end", "score"]], ".4f", {"score": "peak score"})

# %% tags=["remove-cell"]
figure(
    "events", plots.close_ups(euro, outputs, detector.threshold_, largest["peak"])
)
punctual = events["start"].dt.minute % 30 == 0
quote(event_count=f"{len(events)}", punctual=f"{punctual.sum()}")
assert punctual.mean() > 0.5

# %% [markdown]
# ```{glue:figure} events
# :alt: Four sudden jumps of the price, each on the hour or half hour, and the score leaping too.
#
# The four largest events; the dashed line is λ. The score stays up for as long as the jump is in
# the window. It flickers because the transform keeps every second detail, so the same jump looks
# different on odd and even minutes.
# ```
#
# Look at the times. Of {glue:text}`event_count` events, {glue:text}`punctual` begin exactly on the
# hour or the half hour, when statistics and central banks' decisions are published. Remember that
# clue.
#
# ## The fair test
#
# It is tempting to report the peak of the sweep, {glue:text}`wavelets/reruns.ipynb::tempting:`. But that peak is the best
# of many levels, chosen on the data that scores it, and it is compared with a coin. To be rid of
# the level, we use the **AUC**: the chance that a window before a large move outscores a window
# before a small one. A useless score has 0.5.
#
# [Shuffled prices](wavelets/reruns.ipynb) show that neither the skill nor the failure at 512 is luck.
#
# ### Is it better than something simpler?
#
# Large moves cluster in every market, so any measure of recent turmoil should foretell them. The
# scorecard adds three that need no wavelet: *realised volatility* (the root of the window's summed
# squared returns), the window's high minus its low, and the time of day, which does not look at
# the window at all. The first half of the data sets $c$ and every level; the second is scored.
# Intervals come from resampling whole blocks of windows.

# %%
card = wavelets.scorecard(markets["EURUSD"], window=32)
simple = card.table.drop(["context", "har"]).loc[:, :"p"]  # the rest comes later
show(simple, card.formats)

# %% tags=["remove-cell"]
assert card.table["auc"].idxmin() == "wavelet"
assert card.table.loc["wavelet", "p"] < 0.05
quote(honest=f"{card.table.loc['wavelet', 'accuracy']:.0%}")

# %% [markdown]
# The paper's claim survives: {glue:text}`honest` on unseen data. Yet the wavelet comes last. Its
# score rests on the two most extreme details, while volatility uses every minute of the window.
# The clock, alone, is as good as any.
#
# ### Why long windows point the wrong way
#
# The authors too saw accuracy fall in long windows, as low as 30%, and judged them of little use.
# A window of 512 minutes is eight and a half hours. If it covers the busy European day, the next
# covers the quiet night, and the other way round. To test that suspicion we make two altered
# series. In one, returns are shuffled *within each hour of the day*, so that only the daily rhythm
# is left. In the other, every hour is rescaled to be equally busy, so that only the rhythm is gone.

# %%
hours = [32, 64, 128, 256, 384, 512, 640, 768, 896, 1024, 1152, 1280, 1408]
effect = trials.clock_effect(euro, windows=hours)

# %% tags=["remove-cell"]
figure("clock", plots.clock(trials.daily_rhythm(euro), effect))
quote(
    real_32=f"{effect.loc[32, 'real']:.2f}",
    rhythm_32=f"{effect.loc[32, 'rhythm only']:.2f}",
    removed_32=f"{effect.loc[32, 'rhythm removed']:.2f}",
)
assert (
    effect.loc[512, "rhythm only"] < 0.4 < 0.5 < effect.loc[512, "rhythm removed"]
)
assert effect.loc[32, "rhythm only"] > effect.loc[32, "rhythm removed"] + 0.1

# %% [markdown]
# ```{glue:figure} clock
# :alt: Returns are largest in the afternoon. The rhythm alone reproduces the dip of the AUC.
#
# Left: the euro's day. Right: the rhythm alone reproduces the whole curve, with its dip where the
# two windows lie about half a day apart. Without the rhythm, the dip is gone.
# ```
#
# That explains the failure, and most of the success too. At 32 minutes the real AUC is
# {glue:text}`real_32`. The rhythm alone gives {glue:text}`rhythm_32`, and what is left without it
# gives {glue:text}`removed_32`. Mostly, a high score says that it is the afternoon.
#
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
# regression were fixed on the first half of the data. Here is the second half, for every pair: the
# gain in AUC over realised volatility.

# %%
cards = wavelets.scorecards(markets, study.WINDOWS, n_jobs=2)
gains = cards.xs("context", level="method")["gain"].unstack()
show(gains, "+.3f")

# %% tags=["remove-cell"]
figure("areas", plots.areas(cards))
area = cards["auc"].unstack("method")
over_clock = area["context"] - area["time of day"]
short = cards.query("method == 'wavelet' and window <= 64")
rival = cards.xs("har", level="method")
quote(
    ahead=f"{(rival['lead_low'] > 0).sum()}",
    behind=f"{(rival['lead_high'] < 0).sum()}",
    har_auc=span(area["har"], ".2f"),
    short_accuracy=span(short["accuracy"], ".0%"),
    our_auc=span(area["context"], ".2f"),
    clear=f"{(cards.xs('context', level='method')['p'] < 0.05).sum()}",
    over_clock=span(over_clock.drop("USDJPY"), "+.2f"),
    over_yen=span(over_clock["USDJPY"], "+.2f"),
)
assert (gains > 0).all(axis=None)
assert (gains.loc[:, 128:] >= 0.05).all(axis=None)
assert (short["gain"] < 0).all()
assert (rival["gain"] > 0).all()
assert ((rival["lead_low"] < 0) & (rival["lead_high"] > 0)).mean() > 0.75
assert over_clock["USDJPY"].min() > over_clock.drop("USDJPY").max()

# %% [markdown]
# It beats realised volatility in all 25 cases, {glue:text}`clear` of them significantly. But
# volatility does not know the time, so that is an easy win.
#
# ```{glue:figure} areas
# :alt: For five pairs, the context detector and HAR stay near 0.8 as the paper's score falls.
#
# The AUC by window, with 95% bands for the two detectors. The paper's score and volatility fall
# together. The context detector does not. The HAR model of the next section, in yellow, keeps up
# with it until the longest window.
# ```
#
# The green line keeps us modest. For four of the pairs, the clock alone comes close: our AUC
# differs from it by {glue:text}`over_clock`. For the yen the clock says far less, and recent energy
# adds {glue:text}`over_yen`. The detector need not be told which case it is in.
#
# ### Against what a quant would use
#
# The standard tool can use the clock too. A *heterogeneous autoregression* (HAR) forecasts volatility from that
# of the last day, week and month. The scorecard's `har` row is a logistic regression on the
# logarithms of those three variances and the window's own, with one term for each hour of the day.
# It has no wavelet, and it learns from the same windows of the first half as our detector.
#
# Its AUC is {glue:text}`har_auc`, and it too beats realised volatility in all 25 cases. The 95%
# interval of our *lead* over it lies above zero in {glue:text}`ahead` of them and below zero in
# {glue:text}`behind`, before any correction for looking 25 times. Averaging over the five pairs
# gives a sharper answer. They move together, so we resample the same days for all. And we remove one
# advantage: ours learns from the size of each move, and the scorecard's HAR only from whether it was large.
# Here it too is a regression on $\log m$.

# %%
leads = trials.lead_over_har(markets, sizes=True)
named = {"context": "our AUC", "har": "HAR's AUC", "lead": "our lead"}
show(leads, {**card.formats, "context": ".3f", "har": ".3f"}, named)

# %% tags=["remove-cell"]
tied, longest = leads.loc[:256], leads.loc[512]
quote(
    tied_lead=span(tied["lead"], "+.3f"),
    tied_most=f"{tied['lead_high'].max():.2f}",
    long_lead=f"{longest['lead']:.3f}",
    long_interval=span(longest[["lead_low", "lead_high"]], ".3f"),
    long_windows=f"{len(euro) // 2 // 512}",
)
assert ((tied["lead_low"] < 0) & (tied["lead_high"] > 0)).all()
assert longest["lead_low"] > 0
assert longest["p"] > 0.05

# %% [markdown]
# **Up to 256 minutes, nothing remains of our lead.** It is {glue:text}`tied_lead`, every interval
# includes zero, and none leaves room for much more than {glue:text}`tied_most`. So the gain over
# volatility needs no wavelets: the clock and a longer memory are enough.
#
# At 512 minutes we lead by {glue:text}`long_lead`, which does not survive the correction for five windows.
# The first half holds only {glue:text}`long_windows` such windows, so HAR may just be short of data. If you
# already run a HAR model with the hour, keep it. What `ContextDetector` adds is a form that takes one value
# at a time, and a measure of surprise.
#
# ### Surprises
#
# Its probabilities [can be taken at their word](wavelets/reruns.ipynb), to a few points. But a likely move
# is not an anomaly: prices move every afternoon. So the detector also reports a **surprise**: how far the
# latest window's energy is from the usual *for its time of day*, in standard deviations.

# %%
context = wavelets.ContextDetector(window=32).fit(past).run(later)

# %% tags=["remove-cell"]
days = context.loc["2023-12-12":"2023-12-14"]
figure("context", plots.context(euro, days))
assert f"{days['surprise'].idxmax():%d %H}" == "13 19"

# %% [markdown]
# ```{glue:figure} context
# :alt: The chance of a move rises every morning; the surprise peaks on the evening of 13 December.
#
# The three days that opened the chapter. The chance of a move rises each morning, before the
# market does. The surprise peaks at the evening leap, which came at an hour that is usually calm.
# The grey band is two standard deviations wide on each side.
# ```
#
# ## On your own data
#
# Any one series will do, hourly or daily too; without timestamps the calendar is left out. Name
# your file in the first line, in place of this electricity demand. `wavelets.scan` runs a detector
# on many markets at once.
#
# The paper's own decade is in HistData's yearly files of minutes, which `read` joins end to end.
# From a terminal, `tsnotes wavelets EURUSD_*.zip` prints the scorecard; see
# [Your own data](appendix/own_data/papers.md).

# %%
series = read(datasets.sample_file("electricity"))["demand"]
print(wavelets.scorecard(series, window=8).verdict)
live = wavelets.ContextDetector(window=8).fit(series[:-48])
readings = live.run(series[-48:])  # from here on: live.update(value, time=now)
show(readings.tail(3), ".2f")

# %% [markdown]
# ## The claims
#
# Each [verdict](index.md#how-to-read-it) follows from the rule printed beside it.
# [Six more](wavelets/reruns.ipynb) stand with their experiments. Our seven months are not the authors'
# ten years.

# %% tags=["remove-input"]
judged = {
    "Is it better than something simpler?": [claims.accurate(cards)],
    "Doing better: the context detector": [claims.none_in_between(cards)],
    "As a stream": [claims.real_time(trials.headroom(euro[:2000]))],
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
alarms = wavelets.WaveletDetector(alarm_rate=0.02).run(planted.prices)
caught = [alarms["alarm"][start:].iloc[:5].any() for start in planted.bursts]
starts = wavelets.events(alarms, merge=32)["start"]
false = planted.volatility[starts] < 1.05 * planted.volatility.min()
print(f"caught {sum(caught) / len(caught):.0%}; false events {false.mean():.0%}")

# %% [markdown]
# **2. Whose clock?** Summer time ended just before our second half began, so in UTC the market's
# day moved by an hour. Does the context detector gain from reading the clock in New York?

# %% tags=["hide-cell"]
new_york = euro.tz_localize("UTC").tz_convert("America/New_York")
zones = {"UTC": euro, "New York": new_york}
clocks = wavelets.scorecards(zones, windows=[32, 128])
show(clocks.xs("context", level="method")["auc"].unstack(), ".3f")

# %% [markdown]
# **3. Blame the weekend?** A window that spans a weekend holds a large jump. Leave those out. Does
# the score still point the wrong way at 512 minutes?

# %% tags=["hide-cell"]
open_only = study.sweep(euro, ["D4"], [512], max_gap="1h")
assert open_only["accuracy"].min() < 0.45  # it does
print(f"lowest accuracy: {open_only['accuracy'].min():.0%}")
