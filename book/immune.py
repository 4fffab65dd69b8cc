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

# %% [markdown]
# ```{admonition} Verdict
# :class: important
# - **The mechanism works.** On planted data our version flags {glue:text}`caught` of the bursts
#   that many series share, against {glue:text}`lone` of those in the watched series alone and
#   {glue:text}`decoys` of those that miss it. The new distances do forgive lags, but so does
#   Euclid's, once it may try the same lags.
# - **On real markets, the thesis's alarms herald breaks at the rate of chance:**
#   {glue:text}`immune/reruns.ipynb::grid_hits:` against {glue:text}`immune/reruns.ipynb::grid_chance:`. The thesis takes 50% for
#   chance, but chance depends on how many breaks are found. Our fuller system hits {glue:text}`immune/reruns.ipynb::our_hits:`, but no
#   more than a plain big-move rule, and no alarm makes the trend forecast as good as "no change".
# - **Its ideas suit a factory better than a market.** On a sealed water network our [plant monitor](immune/field_test.ipynb) scores
#   {glue:text}`immune/field_test.ipynb::plant_sealed:` out of 100. The best standard chart scores {glue:text}`immune/field_test.ipynb::plant_rival:`, and the contest's winner had
#   {glue:text}`immune/field_test.ipynb::plant_winner:`. On sealed servers the monitor loses to dynamic PCA.
# ```
#
# Everything below follows these settings. [Rerun the page](appendix/lab.md) with your own, or on your own file.

# %% tags=["parameters"]
source = None  # or a file such as "mine.csv", with two or more series
target = None  # the series to watch, such as "Gold"; else the Dow, or the first
years = (1999, 2008)  # the first and last that are scored, in the book's data
cells = 20  # how many neighbours vote
quorum = 0.3  # the share of them that must confirm an event
similarity = 0.5  # a neighbour confirms if equation 4 is below this
false_alarms = 0.004  # the break test's false breaks a row: one in 250

# %%
import numpy as np
import pandas as pd
from scipy.stats import t as student
from scipy.stats import zscore

from tsnotes import immune
from tsnotes.core.display import p_value
from tsnotes.studies.immune import study
from tsnotes.studies.notebook import check, read_table, refusing, show

if source is None:
    panel, name, start = study.markets(target, years)  # with nine years' warm-up
    unit = "trading days"
else:
    panel = read_table(
        source, target, rows=(288, 20_000), columns=(2, 80), fill=False
    )
    name, start, unit = panel.columns[0], study.WARM_UP, "rows"
base = panel[name]  # its rows before `start` only warm the detectors up
settings = {"cells": cells, "quorum": quorum, "similarity": similarity}
settings["false_alarms"] = false_alarms
with refusing():  # a bad setting stops the page here
    detector = immune.ImmuneDetector(name, **settings)

# %% tags=["remove-cell"]
from tsnotes.core.display import counted
from tsnotes.studies.immune import claims, diagrams, plots
from tsnotes.studies.notebook import (
    ClaimsTable,
    book_settings,
    figure,
    note,
    quote,
    require,
    slider,
)

book_settings(
    globals(),
    source=None,
    target=None,
    years=(1999, 2008),
    cells=20,
    quorum=0.3,
    similarity=0.5,
    false_alarms=0.004,
)
require(
    panel.index.is_unique,
    "Some rows of source have the same label. Keep one of each.",
)
require(
    base.iloc[start:].count() >= 222 and base.iloc[start:].diff(22).notna().any(),
    f"After the warm-up it needs 222 values of {name}, some of them 22 rows apart, "
    f"and has {base.iloc[start:].count()}. Choose more years or rows, or another target.",
)
require(
    immune.signal(base, scaled=True)[name].iloc[start:].std() > 1e-6,
    f"{name} changes too seldom, or always by the same step. Name another target.",
)
if cells >= panel.shape[1]:
    others = counted(panel.shape[1] - 1, "neighbour")
    note(
        f"With only {others} in the data, a larger value of cells changes nothing there."
    )
if source is None:
    check(panel.shape[1] == 73, "There are 73 futures markets.")
figure("trend", plots.trend(base, start, false_alarms))
found = immune.trend_breaks(base.to_numpy(), false_alarms)
found = found.query("detected >= @start")
check(len(found), "The test finds breaks for the alarms to herald.")
if found.empty:
    note(
        "With no breaks, no alarm can hit, and the hit rates have no p-value. Raise "
        "false_alarms for a laxer break test, or name a target that has trends."
    )
delay = (found["detected"] - found["at"]).median()
late = f", typically {delay:.0f} {unit} late" if len(found) else ""
quote(base=name, breaks=counted(len(found), "break") + late)

# %% [markdown]
# ```{glue:figure} trend
# :alt: The Dow future with its trend breaks, each detected some time after it happened.
#
# The watched series, and a forecaster that extends its present trend.
# ```
#
# We watch the {glue:text}`base` series. In the whole scored period, a test finds {glue:text}`breaks`.
#
# ## The method
#
# A **break** is a change in a price's straight-line trend. Each day, the **break test** asks whether two
# lines fit the present trend much better than one. A threshold says how much. The thesis's
# samples are days; for other data, read rows.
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
# We feed it the base's steps, each divided by their recent size, leaving out holidays. The library
# agrees on every day. Here are the days around the largest step.

# %%
scaled = immune.signal(panel, scaled=True).fillna(0)
steps = scaled[name][scaled[name] != 0]
strength = pd.Series(l1(steps), steps.index)
library = immune.l1_strength(base)[name].loc[steps.index]
check(
    np.allclose(strength, library, rtol=1e-5),
    "The library's L1 agrees with ours.",
)
shock = scaled[name].iloc[start:].abs().idxmax()
place = steps.index.get_loc(shock)
days = pd.DataFrame({"step": steps, "strength": strength})
show(days.iloc[max(place - 3, 0) : place + 4], ".1f")

# %% tags=["remove-cell"]
if source is None:
    check(
        shock == pd.Timestamp("2007-02-27")
        and strength.iloc[place - 3 : place].max() < 1 < strength[shock],
        "The largest step is the fall of 27 February 2007, and L1 fires on the day.",
    )

# %% [markdown] tags=["book-run"]
# That is the fall of 27 February 2007, and L1 fires on the day.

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
# Now one vote, by hand. We take 22 days around that largest step, find $D_0$ from pure noise, and ask up to five
# other series whether they saw what the base saw. A cell confirms below `similarity`.

# %%
end = panel.index.get_loc(shock) + 9
recent = scaled.iloc[:end].tail(22)
if source is None:
    recent = recent.filter([name, "S&p 500", "Dax", "Nikkei225", "Gold", "Corn"])
asked = recent.columns[recent.std() > 1e-6].difference([name], sort=False)[:5]
pairs = np.random.default_rng(0).normal(size=(2000, 2, 22))
usual = np.mean([sd(*pair) for pair in pairs])
distances = pd.Series([sd(recent[name], recent[k]) for k in asked], asked, float)
index = np.exp(-usual / (2 * distances))
confirms = index < similarity
show(pd.DataFrame({"index, equation 4": index, "confirms": confirms}), ".2f")

# %% tags=["remove-cell"]
library = [immune.Distance("Sd")(recent[name], recent[k]) for k in asked]
check(np.allclose(distances, library), "The library's Sd agrees with ours.")
if source is None:
    check(
        confirms.filter(["S&p 500", "Dax", "Corn"]).tolist()
        == [True, False, True],
        "The S&P 500 and corn confirm, and the DAX does not.",
    )

# %% [markdown] tags=["book-run"]
# The S&P 500 confirms, as it should. But so does corn, and the DAX does not.

# %% [markdown]
# One distance is a poor witness. That is why the full detector asks only where L1 has fired, and lets many
# cells vote, each with several random distances.
#
# ### One real alarm
#
# Here is the strongest alarm for the base, from our full detector, and up to five of the series that
# confirmed it. A name such as `Sd(5) trend/deviation round of low-pass` means: take the smoothed steps,
# subtract the window's trend, divide by its deviation, round, and compare by Sd with $k = 5$. *Increments* are plain steps.

# %%
outputs = detector.run(panel)  # on a live stream: detector.update(row)
day = outputs["score"].iloc[start:].idxmax()
witnesses = pd.DataFrame(outputs.loc[day, ["series", "detectors"]].to_dict())
show(witnesses.set_index("series").head(5))

# %% tags=["remove-cell"]
check(outputs.loc[day, "alarm"], "The strongest vote reaches the quorum.")
then = immune.ImmuneDetector(name, **settings)
then.run(panel.iloc[: max(panel.index.get_loc(day), 1)])
voters = panel[[name, *then.neighbours_]]
figure("alarm", plots.alarm(voters, outputs, day, quorum, unit))

# %% [markdown]
# ```{glue:figure} alarm
# :alt: Stock indices move together, L1 fires in most of them, and the vote passes the quorum.
#
# From the series to a vote. Top: the base (black) and its neighbours, however distant. Middle: their scaled
# steps, with a dot where L1 fired, and a tick for each cell that confirmed the
# alarm. Bottom: the share of cells that confirm, and the quorum.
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
# whenever it lands near a break. Let us shade those days: *chance is the share of time that is shaded*.
# Long spells without a change can hold no break, so they are not scored.

# %%
changed = base.ffill().diff().abs() > 0
spell = changed.groupby(changed.cumsum()).transform("size")
scored = changed | (spell <= 23)
scored.iloc[:start] = False


def shaded(rate=false_alarms):
    zone = np.zeros(len(base), bool)
    for at, detected in immune.trend_breaks(base.to_numpy(), rate).to_numpy():
        zone[max(at - 22, 0) : detected + 1] = True
    return zone[scored]


# %% [markdown]
# Next, the alarms of the thesis's own system. One event rings for days, so we keep the first row of each cluster.


# %%
def onsets(alarm):
    rows = np.flatnonzero(alarm)
    return rows[np.diff(rows, prepend=-np.inf) > 7]


thesis = immune.ImmuneDetector.thesis(name, **settings)
raised = thesis.run(panel)["alarm"][scored]


# %% tags=["remove-cell"]
def frame(every):
    return plots.break_test(
        base[scored], shaded(1 / every), onsets(raised), every, unit
    )


stops = [2000, 1000, 500, 250, 125, 60]
slider(
    "zones",
    f"{unit.capitalize()} to a false break",
    frame,
    stops,
    start=round(1 / false_alarms),
)

# %% [markdown]
# ```{glue:figure} zones
# :alt: Shaded stretches cover more of the decade as the break test gets laxer, and alarms fall evenly in and out of them.
# :figclass: slider
#
# The base, the stretches that count as hits (blue), and the thesis's alarms (red). The alarms never
# change. Make the break test laxer, and watch the hit rate follow the shade. {glue:text}`zones_stops`
# ```
#
# Alarms and shade both come in clumps, so a binomial test would mislead (see
# [How to judge a method](appendix/judging.ipynb#serial-dependence)). Instead we move all the alarms
# together, wrapping round at the end, in a thousand ways. The p-value is the share of moves that beat the
# real timing. The **placebo** is one such move, by half of the period.


# %%
def against_chance(alarm):
    rows, zone = onsets(alarm), shaded()
    result = {
        "alarms": len(rows),
        "hits": np.nan,
        "chance": zone.mean(),
        "p": np.nan,
    }
    if len(rows) and zone.any():
        moves = np.arange(1000) * len(zone) // 1000
        rates = np.array(
            [zone[(rows + move) % len(zone)].mean() for move in moves]
        )
        result["hits"] = rates[0]
        result["p"] = np.mean(rates > rates[0]) + np.mean(rates == rates[0]) / 2
    return pd.Series(result)


alarms = pd.DataFrame(
    {"thesis": raised, "placebo": np.roll(raised, len(raised) // 2)}
)
digits = {"alarms": ",.0f", "hits": ".0%", "chance": ".0%", "p": p_value}
tested = alarms.apply(against_chance).T
show(tested, digits)

# %% tags=["remove-cell"]
check(
    not tested.loc["thesis", "p"] < 0.05,
    "The thesis's alarms hit no more often than chance could explain.",
)

# %% [markdown]
# The thesis's alarms hit no more often than chance could explain.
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
# If only one side has fired, we ask twice as many neighbours. Each cell has three random distances,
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
full = immune.ImmuneDetector("base", **settings).run(planted.panel)
original = immune.ImmuneDetector.thesis("base", **settings).run(planted.panel)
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
check(
    rates["full"]["shared"] >= 0.8
    and rates["full"]["lone"] <= 0.2
    and rates["full"]["quiet"] <= 0.02,
    "The full system flags shared bursts, and ignores lone ones and quiet samples.",
)
check(
    rates["thesis"]["quiet"] > 0.02,
    "The thesis's version is in alarm even when nothing is happening.",
)

# %% [markdown]
# The full system works, though some decoys get through. The thesis's version is in alarm even when
# nothing is happening. Its L1, as the summary has it, fires whenever Holt wins at all, where ours asks
# for a margin. The author may have had one too, so the [reruns](immune/reruns.ipynb) also try his version with our L1.
#
# ### Does it herald breaks?
#
# Back to the real series, and the same test. Beating chance is not enough, for the neighbours should add something
# to the base. So the rival is a rule that rings on the base's **biggest moves**, as often as the full system does.

# %%
alarms["full system"] = outputs["alarm"][scored]
wanted = len(onsets(alarms["full system"]))
sizes = scaled[name][scored].abs()
ranks = sizes.rank(ascending=False, method="min").to_numpy()
gaps = [abs(len(onsets(ranks <= n)) - wanted) for n in range(10 * wanted + 1)]
alarms["biggest moves"] = ranks <= np.argmin(gaps)
tested = alarms.apply(against_chance).T
show(tested, digits)

# %% tags=["remove-cell"]
check(
    not tested.loc["full system", "hits"] > tested.loc["biggest moves", "hits"],
    "The full system hits no more often than the biggest moves do.",
)

# %% [markdown]
# The full system hits no more often than the biggest moves do. A large move is itself evidence for the break test, so
# it tends to fall between a break and its detection, which counts as a hit.
#
# One series gives few alarms, so we [pool 24 markets](immune/reruns.ipynb). There the full system hits
# {glue:text}`immune/reruns.ipynb::our_hits:`, where chance has {glue:text}`immune/reruns.ipynb::our_chance:` and the biggest moves
# {glue:text}`immune/reruns.ipynb::big_hits:`. None of our three parts changes that by more than a few points.
#
# ### Do the forecasts improve?
#
# That is the main thesis. The summary argues that they should, and prints no forecast errors. Our forecaster
# extends the present trend by 22 days. After an alarm it accepts a break on less evidence, and so starts
# a new trend sooner. The library's `scorecard` repeats the test above, and adds the days gained and ratios of RMSE,
# where below 1 is better. From a terminal, it is [`tsnotes immune FILE --column NAME`](appendix/own_data/papers.md).

# %%
card = immune.scorecard(panel, name, start=panel.index[start], **settings)
scores = card.table.rename(study.ROWS).loc[tested.index]
forecasting = ["sooner", "error", "p of error", "if blocked", "vs no change"]
show(scores[forecasting], card.formats, {"sooner": f"{unit} gained on a break"})

# %% tags=["remove-cell"]
# The library finds its clusters before it cuts long spells out, so those may differ.
if scored.iloc[start:].all() and shaded().any():
    both = [table[["alarms", "hits"]] for table in (tested, scores)]
    check(
        np.allclose(*both, equal_nan=True),
        "The scorecard repeats the test above.",
    )
check(
    (scores["sooner"] > 0).all(),
    "Breaks are seen sooner with any alarms, even the placebo's.",
)
check(
    not ((scores["error"] < 1) & (scores["p of error"] < 0.05)).any(),
    "No alarms clearly improve the forecasts.",
)
check(
    scores.loc["thesis", "error"] > 1,
    "The thesis's alarms make the forecasts worse.",
)
check((scores["if blocked"] < 1).all(), "Blocking seems to help.")
blocked = scores["if blocked"] * scores["vs no change"] / scores["error"]
check(
    (scores["vs no change"] > 1).all() and (blocked > 1).all(),
    '"No change" beats the trend, even if alarms block it.',
)

# %% [markdown]
# Breaks are indeed seen sooner. But the placebo gains days too, since any lowering of the threshold
# would. No alarms clearly improve the forecasts, and the thesis's make them *worse*: a trend that has just begun has few points, and an uncertain
# slope. Blocking seems to help, but a blocked forecast is replaced by "no change". The last column shows
# that "no change" beats the trend anyway.
#
# Over [all 24 markets](immune/reruns.ipynb), the thesis's alarms multiply the error by
# {glue:text}`immune/reruns.ipynb::thesis_error:`. The years after 2008, which no choice of ours touched, give the same ranking.
#
# What the detector does well is to say that *something has just hit many series at once*, and to name
# them. The thesis ends by suggesting another use: faults in industrial plant. There the question is
# turned round. In a market we looked for neighbours that agree, but a fault is a sensor that *stops*
# agreeing. The [field test](immune/field_test.ipynb) builds that monitor, `FaultMonitor`.
#
# ## The claims
#
# This is the main one; [ten more](immune/reruns.ipynb) stand with their experiments. Each
# [verdict](index.md#how-to-read-it) follows from the rule printed beside it. We had neither
# the author's data nor his full definitions, so a failure here may be one of our reading.

# %% tags=["remove-input"]
ClaimsTable(
    {"Do the forecasts improve?": [claims.main_thesis(card.table, name, unit)]}
)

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
    alarm = immune.ImmuneDetector("base", **settings).run(faint.panel)["alarm"]
    share = immune.flagged(faint, alarm)["shared"]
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
drifting = immune.scorecard(trending, "base", **settings)
table = drifting.table.rename(study.ROWS).loc[
    ["full system", "thesis"], forecasting
]
show(table, drifting.formats, {"sooner": "samples gained on a break"})
ours = table.loc["full system"]
check(ours["vs no change"] < 0.9, 'Extending a true trend beats "no change".')
check(
    not ours["p of error"] <= 0.05, "The alarms make no clear difference to it."
)
