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
# # Immune detection
#
# A trend is easy to extrapolate and hard to leave. By the time a statistical test is sure that it
# has broken, the forecast has been wrong for weeks. **Can the rest of the market warn us sooner?**
#
# Tomasz Pełech-Pilichowski's doctoral thesis[^thesis] borrows an answer from the immune system. A
# body does not know what its next infection will look like, so it keeps many small, different
# detectors, and acts only when several agree. We build the whole system, including the parts that
# the thesis describes and never ran, and put it to work on 73 futures markets.
#
# [^thesis]: T. Pełech-Pilichowski. *Adaptive algorithms of event detection in time series.* Summary
#     of a doctoral thesis supervised by J. T. Duda. In Polish. AGH, Kraków. We had the summary, not
#     the thesis itself. Equation numbers in this chapter are the summary's.

# %%
import tempfile
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import t as student
from scipy.stats import zscore

from tsnotes import datasets, immune, read
from tsnotes.studies import sliders
from tsnotes.studies.immune import claims, diagrams, plots, study
from tsnotes.studies.notebook import ClaimsTable, figure, quote, show, slider

futures, info = datasets.futures(), datasets.futures_info()
markets = futures.loc["1990":, futures.loc["1999":].notna().all()]
panel = markets.loc[:"2008"]  # the years before 1999 only warm the detectors up
dow = panel["DM1 Index"]

# %% tags=["remove-cell"]
figure("trend", plots.trend(dow, slice("2000-07", "2003-12")))
found = immune.trend_breaks(dow).query("detected >= '1999'")
quote(delay=f"{(found['detected'] - found['at']).dt.days.median() / 7:.0f}")
assert panel.shape[1] == 73

# %% [markdown]
# ```{glue:figure} trend
# :alt: The Dow future with its trend breaks, each detected some time after it happened.
#
# The Dow future, and a forecaster that extends its present trend. From 1999 to 2008 a typical
# break was detected {glue:text}`delay` weeks after it happened.
# ```
#
# ```{admonition} Verdict
# :class: important
# - **The mechanism works.** On planted data our version flags {glue:text}`caught` of the bursts
#   that many series share, against {glue:text}`lone` of those in the watched series alone and
#   {glue:text}`decoys` of those that miss it. The new distances do forgive lags, but so does
#   Euclid's, once it may try the same lags.
# - **On real markets, the thesis's alarms herald breaks at the rate of chance:**
#   {glue:text}`immune/reruns.ipynb::grid_hits:` against {glue:text}`immune/reruns.ipynb::grid_chance:`. The thesis takes 50% for
#   chance, but chance depends on how many breaks are found. Our fuller system hits {glue:text}`our_hits`, but no
#   more than a plain big-move rule, and no alarm makes the trend forecast as good as "no change".
# - **Its ideas do better in a factory.** Our [plant monitor](immune/field_test.ipynb) scores
#   {glue:text}`immune/field_test.ipynb::plant_sealed:` out of 100 on a sealed water network, against
#   {glue:text}`immune/field_test.ipynb::plant_rival:` for the best standard chart. On one steady plant they tie.
# ```
#
# ## The method
#
# A **break** is a change in a price's straight-line trend. Each day, the **break test** asks whether two
# lines fit the present trend much better than one. A threshold says how much.
#
# The series that we care about is the **base**, B. A **cell** pairs its last 22 samples with those
# of one **neighbour**, K. The neighbours are the $n_K$ series whose daily steps have lately been
# closest to the base's, by city-block distance, and they are chosen afresh every quarter. Three
# kinds of *lymphocyte*, L1 to L3, watch the cells.

# %% tags=["remove-cell"]
figure("system", diagrams.system())
figure("views", diagrams.views())

# %% [markdown]
# ```{glue:figure} system
# :alt: Signals pass through L1, L2 and a vote to the forecaster; memory and L3 feed back.
#
# The system (after the thesis's figures 1 and 3). B1 means an event in the base, and K1 events in
# enough neighbours. The thesis ran the red path. It describes the blue parts, and we build them.
# ```
#
# ### L1: is something happening?
#
# In health, a price's steps are noise, and the best forecast of the next one is zero. L1 runs
# Holt's method beside that forecast: a smoother that follows any drift in the steps $x$. It keeps a
# level $\ell$ and a damped trend $b$, and corrects both by its error:
#
# $$e = x - (\ell + \phi b), \qquad \ell \leftarrow x - (1-\alpha)\,e, \qquad b \leftarrow \phi b + \alpha\beta\, e.$$
#
# The steps are scaled to a deviation of 1. L1 reports an event if either of two tests passes.
#
# - **A drift.** Holt has lately done better than zero: $x^2 - e^2$ averages over 1 for four days. We
#   chose $\alpha = 0.5$, so that the level moves halfway to each new step; $\beta = 0.1$, for a slow
#   trend; and $\phi = 0.8$, which halves that trend in three days.
# - **A run.** Two steps in a row lie far from the mean of the last 100 or so. Far is 1.98 deviations,
#   which Student's $t$ with 100 degrees of freedom passes one time in twenty.


# %%
def l1(steps, alpha=0.5, beta=0.1, phi=0.8, days=4, memory=100):
    level, trend, mean, saved, sizes = 0, 0, 0, [], [0]
    for x in steps:
        error = x - (level + phi * trend)
        saved.append(x**2 - error**2)
        sizes.append(abs(x - mean))
        level, trend = x - (1 - alpha) * error, phi * trend + alpha * beta * error
        mean += (np.clip(x, -3, 3) - mean) / memory  # no crash may drag it
    drift = np.convolve(saved, np.ones(days) / days)[: len(steps)]
    run = np.minimum(sizes[1:], sizes[:-1]) / student.ppf(0.975, memory)
    return np.maximum(drift, run)  # above 1 is an event


# %% [markdown]
# We feed it the Dow's daily steps, each divided by their recent size, leaving out holidays. It finds
# the fall of late February 2007, and the library agrees on every day.

# %%
scaled = immune.signal(panel, scaled=True)
steps = scaled[dow.name][lambda x: x.abs() > 0]
strength = pd.Series(l1(steps), steps.index)
library = immune.l1_strength(dow)[dow.name][steps.index]
assert np.allclose(strength, library, rtol=1e-5)
days = pd.DataFrame({"step": steps, "strength": strength})
show(days["2007-02-22":"2007-03-02"], ".1f")

# %% tags=["remove-cell"]
assert strength["2007-02-22":"2007-02-26"].max() < 1
assert strength["2007-02-27":"2007-03-02"].max() > 1

# %% [markdown]
# ### L2: is it the same thing in both?
#
# L1 is cheap and jumpy. When it fires in both series of a cell, it wakes L2, which asks whether
# the two events look alike. The catch is that news reaches markets on different days, and the
# usual distances compare day with day. So the thesis designs five that forgive a lag.
#
# ```{glue:figure} views
# :alt: Two windows with the same burst at different times differ day by day, but not in five summaries.
#
# The same burst, four days apart. Compared day by day (top left) the windows have little in
# common. Each of the other five views makes them nearly equal.
# ```
#
# Two of them treat a window as a sum of waves, its *harmonics*. Each has a height $A$ and a timing, or *phase*.
#
# | Distance | What it compares |
# |---|---|
# | **SF** | The power of the lowest $k$ harmonics, $\sum_i \lvert A_{xi}^2 - A_{yi}^2\rvert$ (equation 1). A spectrum does not know when things happened. |
# | **Sd** | The first $k$ samples, after every wave is slid to peak at the start. That moves any burst there. |
# | **W** | Each short piece of the base with its nearest match in the neighbour, up to five days away. *Blocking* forbids using a sample twice. |
# | **U** | How many runs of large steps there are, of each length and sign (equations 2 and 3). |
# | **Z** | The mean size of the large steps, up and down. |
#
# Nobody knows which suits the next event, so each L2 is drawn at random: a distance and its
# parameters; one of four signals (steps, log steps, smoothed steps, or errors of an eight-year
# trend with cycles); one of six ways to centre and scale the window; and perhaps a secondary
# transform, which rounds, ranks or drops the signs.
#
# To make them comparable, each distance $D$ is set against $D_0$, its mean on pure noise:
#
# $$W_{Dz} = \exp\Bigl(-\frac{D_0}{2D}\Bigr). \tag{4}$$
#
# This is 0 for identical windows and 0.61 for unrelated ones. A cell *confirms* if it is below
# $\rho_D$, and there is an **alarm** if a share $\rho_m$ of the cells, the *quorum*, confirm. A
# *shift* makes the neighbours' windows end some days earlier, to catch precursors.
#
# Sd takes two lines. Throwing away the phases of a Fourier transform throws away *when* things happened.


# %%
def sd(base, other, order=4):
    a, b = (abs(np.fft.rfft(zscore(w), norm="ortho")) for w in (base, other))
    return np.linalg.norm(np.fft.irfft(a - b, len(base), norm="ortho")[:order])


# %% [markdown]
# Now one vote, by hand. We take the 22 days to 9 March 2007, find $D_0$ from pure noise, and ask five
# markets whether they saw what the Dow saw. A cell confirms below 0.5.

# %%
asked = ["ES1 Index", "GX1 Index", "NO1 Index", "GC1 Comdty", "C 1 Comdty"]
recent = scaled[:"2007-03-09"].tail(22)
pairs = np.random.default_rng(0).normal(size=(2000, 2, 22))
usual = np.mean([sd(*pair) for pair in pairs])
cells = recent[asked].apply(sd, other=recent[dow.name])
library = recent[asked].apply(immune.Distance("Sd"), other=recent[dow.name])
assert np.allclose(cells, library)
index = np.exp(-usual / (2 * cells)).rename(info["name"])
show(pd.DataFrame({"index, equation 4": index, "confirms": index < 0.5}), ".2f")

# %% tags=["remove-cell"]
assert (index < 0.5).iloc[[0, 1, 4]].tolist() == [True, False, True]

# %% [markdown]
# The S&P 500 confirms, as it should. But so does corn, and the DAX does not: one distance is a poor
# witness. That is why the full detector asks only where L1 has fired, and lets twenty cells vote, each
# with several random distances.
#
# ### One real alarm
#
# Here is the strongest alarm for the Dow, from our full detector, and five of the series that
# confirmed it. A name such as `Sd(5) trend/deviation round of low-pass` means: take the smoothed steps,
# subtract the window's trend, divide by its deviation, round, and compare by Sd with $k = 5$. *Increments* are plain steps.

# %%
outputs = immune.ImmuneDetector(target=dow.name).run(panel)
day = outputs.loc["1999":, "score"].idxmax()
witnesses = pd.DataFrame(outputs.loc[day, ["series", "detectors"]].to_dict())
show(witnesses.set_index("series").rename(info["name"]).head(5))

# %% tags=["remove-cell"]
then = immune.ImmuneDetector(target=dow.name)
then.run(panel.loc[:day].iloc[:-1])
names = info["name"][[dow.name, *then.neighbours_]].to_dict()
figure("alarm", plots.alarm(panel, outputs, day, names, then.quorum))
quote(witnesses=f"{len(witnesses)}")

# %% [markdown]
# ```{glue:figure} alarm
# :alt: Stock indices move together, L1 fires in most of them, and the vote passes the quorum.
#
# From prices to a vote. Top: the Dow (black) and its twenty neighbours. Middle: their scaled
# steps, with a dot where L1 fired, and a tick for the {glue:text}`witnesses` cells that L2
# confirmed. Bottom: the share of cells that confirm, and the quorum. The Dow has fewer than twenty
# close relatives, so currencies and commodities make up the number.
# ```
#
# ## The thesis's experiments
#
# We [rerun its two studies in full](immune/reruns.ipynb) on a page of their own. In the first, events
# are planted in pairs of windows. Compared day by day, Euclid's distance is useless from a lag of
# three, as the thesis says. But the new distances may try five lags and keep the best. Give Euclid the
# same freedom, and only Sd stays ahead of it.
#
# The second asks whether alarms herald breaks. An alarm is a **hit** if it comes between 22 days before
# a break and that break's detection. The thesis typically finds 57% of hits, on 64 series that we do not
# have. On the futures from 1999 to 2008, its grid of 90 settings gives
# {glue:text}`immune/reruns.ipynb::grid_hits:`.
#
# ## The fair test
#
# It is tempting to read the thesis's typical hit rate, 57%, as better than a coin, and our
# {glue:text}`immune/reruns.ipynb::grid_hits:` as worse. But no coin is being tossed. An alarm raised at random is a hit
# whenever it lands in the shaded time below, so *chance is the share of time that is shaded*.

# %% tags=["remove-cell"]
plain = immune.ImmuneDetector.thesis(dow.name).run(panel)
raised = plain.loc["1999":, "alarm"]
stops = [2000, 1000, 500, 250, 125, 60]
draw = partial(sliders.break_test, dow, raised)
slider("zones", "Days to a false break", draw, stops, start=250)

# %% [markdown]
# ```{glue:figure} zones
# :alt: Shaded stretches cover more of the decade as the break test gets laxer, and alarms fall evenly in and out of them.
# :figclass: slider
#
# The Dow, the stretches that count as hits (blue), and the thesis's alarms (red). The alarms never
# change. Make the break test laxer, and watch the hit rate follow the shade. {glue:text}`zones_stops`
# ```
#
# We had only the thesis's summary, which calls its break test strict but gives no threshold. Over the whole grid, five thresholds
# give us any hit rate from {glue:text}`immune/reruns.ipynb::any_rate:`, and each time chance has the same.
# The best of the 90 settings does look significant, but [no more so than the best of 90 usually
# does](immune/reruns.ipynb).
#
# ## Doing better: the whole system
#
# The thesis ran only L1, L2 and the vote. It describes three more parts, for which *the rules are ours*.
#
# **A wider search.** Normally L2 runs only when L1 has fired both in the base and in enough neighbours.
# If only one side has fired, we ask 40 neighbours in place of 20. Each cell has three random distances,
# and then two must confirm, not one.
#
# **Memory.** After each break, we count how often every series fired in the 22 days before it. A series
# that fires then more than usual counts as nearer when neighbours are next chosen. If the break changed
# the neighbours' correlation with the base by over 0.25, they are chosen at once.
#
# **L3, the supervisor.** Each quarter it looks back at which alarms were hits. It replaces any distance
# that has confirmed ten times and done worse than chance. It also scores the alarms as a whole: with a
# hit rate $h$ and a chance rate $c$, their skill is
#
# $$s = \frac{h - c}{1 - c},$$
#
# kept between 0 and 1, and near a half until there is evidence. For 22 days after an alarm, the break
# test's threshold is multiplied by $1 - 0.4\,s$. So if 60% of alarms hit where 40% would by chance, $s$
# is a third, and a break needs 13% less evidence. For some days after an alarm or a break, L3
# also *blocks* the trend forecast, and gives "no change" instead.
#
# ### Does the machine work?
#
# Before blaming the markets, we try data whose truth we know. The simulator makes 40 series, and plants
# three kinds of burst. *Shared* ones hit the base and half of the others, at lags of up to five; only
# these should raise an alarm. *Decoys* miss the base, and *lone* ones hit nothing else. The table has
# the share of each that draws an alarm within 12 samples, and the share of quiet samples in alarm.

# %%
planted = immune.simulate(rows=10_000, shared=50, decoys=50, lone=50)
full = immune.ImmuneDetector("base").run(planted.panel)
original = immune.ImmuneDetector.thesis("base").run(planted.panel)
rates = {
    "full": immune.flagged(planted, full["alarm"]),
    "thesis": immune.flagged(planted, original["alarm"]),
}
kinds = {"shared": "shared bursts", "decoy": "decoys", "lone": "lone bursts"}
kinds |= {"quiet": "quiet samples"}
show(pd.DataFrame(rates).T[list(kinds)], ".1%", kinds)

# %% tags=["remove-cell"]
quote(caught=f"{rates['full']['shared']:.0%}")
quote(decoys=f"{rates['full']['decoy']:.0%}", lone=f"{rates['full']['lone']:.0%}")
assert rates["full"]["shared"] >= 0.8
assert rates["full"]["lone"] <= 0.2
assert rates["full"]["quiet"] <= 0.02 < rates["thesis"]["quiet"]

# %% [markdown]
# The full system works, though some decoys get through. The thesis's version is in alarm even when
# nothing is happening. Its L1, as the summary has it, fires whenever Holt wins at all, where ours asks
# for a margin. The author may have had one too, so below we also run his version with our L1.
#
# ### Does it herald breaks?
#
# Now the futures, with eight commodities, eight stock indices and eight currencies as bases. Beside the
# two systems stand three checks that use no neighbours or no information at all.
#
# - **Biggest moves** and **L1 alone** look only at the base, and get as many alarms as the full system.
# - The **placebo** is the thesis's own alarms, moved by five years.
#
# The first p-value asks whether a row beats chance, and the second whether the full system beats a rule that
# looks only at the base.

# %%
parts = {
    "without the wider search": {"widen": False},
    "without memory": {"memory": False},
    "without L3": {"supervisor": False},
}
off = {"widen": False, "memory": False, "supervisor": False, "detectors": 1}
parts["thesis, with our L1"] = off
targets = list(study.choose_bases(info.loc[panel.columns, "asset_class"]).index)
card = immune.scorecard(panel, targets, start="1999", variants=parts, n_jobs=2)
table = card.table.rename(study.ROWS)
show(table[["alarms", "hits", "chance", "p", "p of gap"]], card.formats)

# %% tags=["remove-cell"]
scores = card.table
quote(our_hits=f"{scores.loc['immune', 'hits']:.0%}")
assert scores.loc["immune", "p"] < 0.05 < scores.loc["thesis", "p"]
assert scores.loc["big move", "hits"] > scores.loc["immune", "hits"]
assert (
    scores.loc[list(parts)[:3], "hits"] - scores.loc["immune", "hits"]
).abs().max() < 0.06

# %% [markdown]
# The full system is well above chance, though its p-value would not survive a correction for nine
# rows. But the biggest moves do better still. A large move is itself evidence for the break test, so
# it tends to fall between a break and its detection, which counts as a hit. None of our three parts
# changes the hit rate by more than a few points.
#
# ### Do the forecasts improve?
#
# That is the main thesis. The summary argues that they should, and prints no forecast errors. Our forecaster
# extends the present trend by 22 days. After an alarm it accepts a break on less evidence, and so starts
# a new trend sooner. The table gives the days gained, and then ratios of RMSE, where below 1 is better.

# %%
forecasting = ["sooner", "error", "p of error", "if blocked", "vs no change"]
show(table[forecasting], card.formats)

# %% tags=["remove-cell"]
assert (scores["sooner"] > 0).all()
assert (scores["error"] > 1).all()
assert (scores["vs no change"] > 1.2).all()
assert (scores["if blocked"] < 1).all()
assert (scores["if blocked"] * scores["vs no change"] / scores["error"] > 1).all()

# %% [markdown]
# Breaks are indeed seen sooner. But the placebo gains days too, since any lowering of the threshold
# would. And the forecasts get *worse*: a trend that has just begun has few points, and an uncertain
# slope. Blocking seems to help, but a blocked forecast is replaced by "no change". The last column shows
# that "no change" beats the trend anyway, with or without alarms.
#
# The [years after 2008](immune/reruns.ipynb), which nothing here has touched, give the same ranking.
#
# What the detector does well is to say that *something has just hit many series at once*, and to name
# them. The thesis ends by suggesting another use: faults in industrial plant. There the question is
# turned round. In a market we looked for neighbours that agree, but a fault is a sensor that *stops*
# agreeing. The [field test](immune/field_test.ipynb) builds that monitor, `FaultMonitor`.
#
# ## On your own data
#
# Any table of levels will do, one column a series, with gaps for holidays and late starts. Name
# your file, or several, in the first line; ours holds a simulated panel. From a terminal,
# `tsnotes immune FILE --column NAME` prints the scorecard; see [Your own
# data](appendix/own_data/papers.md).

# %% tags=["remove-cell"]
scratch = tempfile.TemporaryDirectory()
my_file = f"{scratch.name}/panel.csv"
immune.simulate(rows=4000, shared=20, slope=1).panel.to_csv(my_file, index=False)

# %%
data = read(my_file)
print(immune.scorecard(data, target="base").verdict)
live = immune.ImmuneDetector(target="base")
alarms = live.run(data).query("alarm")  # from here on: live.update(new_row)
show(alarms[["score", "situation", "blocked"]].head(3), ".2f")

# %% [markdown]
# ## The claims
#
# This is the main one; [ten more](immune/reruns.ipynb) stand with their experiments. Each
# [verdict](index.md#how-to-read-it) follows from the rule printed beside it. We had neither
# the author's data nor his full definitions, so a failure here may be one of our reading.

# %% tags=["remove-input"]
ClaimsTable({"Do the forecasts improve?": [claims.main_thesis(scores)]})

# %% [markdown]
# ### Where we depart from the printed text
#
# - **Equations 5 and 6** contradict their prose, which wants 1 for identical windows and 0 for
#   random ones. We use $\exp(-D/D_0)$ in equation 5, and read max for min in equation 6.
# - **Tables 1 to 4** have slipped labels. We read the second header as $\rho_D$, and the first
#   column as $\rho_m$, or in table 4 as $n_K$.
# - **L1** has our own constants, and a margin that Holt must win by. The thesis's
#   "hold" keeps the level, so it forecasts a step of zero. An event keeps L1 awake for a week.
# - **W** cuts the base into pieces that do not overlap. **U** is 0 if neither window has a run.
#   **Z** averages over the whole window.
# - **The signals** are all steps, each divided by its recent deviation. The long trend needs 2,088
#   days of history; until then its detectors read plain steps.
# - **The break test** is a sequential likelihood ratio of two lines against one, with
#   autocorrelated residuals. Its threshold gives a random walk one false break in 250 days. The
#   thesis found its breaks in retrospect, with a Bayes factor.
# - **Alarms** within a week of each other count once. The thesis does not say how it counted.
#
# ## Exercises
#
# **1. How faint a burst?** Shrink the planted bursts from four deviations to one. Where does the
# detector lose them?

# %% tags=["hide-cell"]
for size in (4, 3, 2, 1):
    faint = immune.simulate(size=size, shared=25, decoys=0, lone=0)
    alarms = immune.ImmuneDetector("base").run(faint.panel)["alarm"]
    share = immune.flagged(faint, alarms)["shared"]
    print(f"bursts of size {size}: {share:.0%} flagged")

# %% [markdown]
# **2. Trends in nothing.** Run the break test on a random walk of 25,000 steps. How many breaks
# should it find, and how many does it?

# %% tags=["hide-cell"]
walk = np.random.default_rng(0).normal(size=25_000).cumsum()
print(f"expected {25_000 / 250:.0f}, found {len(immune.trend_breaks(walk))}")

# %% [markdown]
# **3. Where trends are real.** The simulated base has a true drift. Does extending its trend beat
# "no change" there? Do the alarms help?

# %% tags=["hide-cell"]
trending = immune.simulate(6000, shared=24, slope=1).panel
drifting = immune.scorecard(trending, "base")
assert drifting.table.loc["immune", "vs no change"] < 0.9  # the trend helps
assert drifting.table.loc["immune", "p of error"] > 0.05  # the alarms do not
show(drifting.table.loc[["immune", "thesis"], forecasting], drifting.formats)
