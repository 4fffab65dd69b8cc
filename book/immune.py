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
# A simple way to forecast a price is to extend its recent trend. But trends break, and by the time a
# statistical test is sure of the break, the forecast has been wrong for weeks. **Can the rest of the
# market warn us sooner?**
#
# Tomasz Pełech-Pilichowski's doctoral thesis[^thesis] claims that it can. Like an immune system, his
# method keeps many small, varied detectors, and raises an alarm when enough of them see a similar event
# in several markets. He reports that more than half of these alarms herald a break, and concludes that
# they can improve medium-term forecasts.
#
# Our test has three limits. **We had only a summary of the thesis**, not the thesis itself. **We use
# other data**: 73 futures markets in place of the author's 64 financial series. And **some definitions
# are our own**, because the summary leaves them out. So where our results differ from his, the cause may
# lie with us.
#
# [^thesis]: T. Pełech-Pilichowski. *Adaptive algorithms of event detection in time series.* Summary
#     of a doctoral thesis supervised by J. T. Duda. In Polish. AGH, Kraków. We cite its equations, tables
#     and figures by their original numbers.

# %% [markdown]
# ```{admonition} Verdict
# :class: important
# - **Do the numbers reproduce?** Partly. Most of the findings about the thesis's new distances between
#   series hold. But only {glue:text}`immune/reruns.ipynb::grid_hits:` of our alarms come near a trend
#   break, against typically 57% in the thesis. That share depends on how strict the test for breaks is,
#   which the summary does not specify.
# - **Does the conclusion follow?** No. A share above one half does not show that alarms give any warning,
#   because alarms at random times also come near breaks. On our data, random alarms do so
#   {glue:text}`immune/reruns.ipynb::grid_chance:` of the time, just as often as the real ones. The alarms
#   do make a forecaster adapt sooner, but its forecasts get worse.
# - **Is the method useful?** Not for forecasting prices. Our extended version does detect simulated
#   events that many series share. But a simple rule that watches one series for big moves heralds breaks
#   at least as well, and repeating the last price beats the trend forecast with or without alarms.
# ```
#
# The same ideas led us to a monitor for industrial sensors, `FaultMonitor`, which has its own
# [field test](immune/field_test.ipynb).
#
# Everything below follows these settings. [Rerun the page](appendix/lab.md) with your own, or on your own file.

# %% tags=["parameters"]
source = None  # or a file such as "mine.csv", with two or more series
target = None  # the series to watch, such as "Gold"; else the Dow, or the first
years = (1999, 2008)  # the first and last year to score, in the book's data
cells = 20  # how many neighbours vote
quorum = 0.3  # the share of them that must confirm an event
similarity = 0.5  # a neighbour confirms if equation 4 is below this
false_alarms = 0.004  # false breaks per row in the break test: one in 250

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
        "false_alarms for a more lenient break test, or name a target that has trends."
    )
delay = (found["detected"] - found["at"]).median()
late = f", typically {delay:.0f} {unit} after they happen" if len(found) else ""
quote(base=name, breaks=counted(len(found), "break") + late)

# %% [markdown]
# ```{glue:figure} trend
# :alt: The Dow future with its trend breaks, each detected some time after it happened.
#
# The start of the watched series, with forecasts that extend its current trend. Between a break (a dot)
# and its detection (a cross), the forecasts still follow the old trend.
# ```
#
# We watch the {glue:text}`base` series. Over the whole period that we score, a statistical test detects
# {glue:text}`breaks`. That delay is what the thesis sets out to shorten.
#
# ## What the paper claims
#
# Financial series often change their trend, and a forecaster that is fitted to a long history adapts
# too slowly. The thesis assumes that an important change is often preceded by short, unusual events, in
# the series itself and in related series. Nobody can say in advance what those events will look like, or
# how early they will come. An immune system faces the same problem with infections, and solves it with a
# large and varied stock of detectors. The thesis builds a detector of events on that model, and makes
# three claims for it.
#
# 1. **New distances recognise a shared event, even with a lag.** Classical distances between two series
#    work poorly when an event reaches one series later than the other. The thesis designs five new ones.
#    In simulations they are effective, and they complement each other.
# 2. **Alarms herald trend breaks.** On real financial series, more than half of the alarms come shortly
#    before a break or before its detection. The share grows when more series vote, and is especially
#    high for commodities.
# 3. **Alarms can therefore improve medium-term forecasts,** because they shorten the time that a
#    forecaster needs to adapt after a disturbance. This is the main claim.
#
# The author leaves the adaptive forecaster itself to future work.
#
# ## The method
#
# A **step** is the change in a series from one day to the next, and a **break** is a change in its
# straight-line trend. Each day, the **break test** asks whether two lines fit the values since the last
# break much better than one line does. A threshold says how much better they must fit. We speak of days
# throughout;
# for other data, read rows.
#
# The series that we want to forecast is the **base**, B. Its **neighbours** are the $n_K$ series whose
# recent steps are closest to its own, by the sum of absolute differences (the city-block distance). We
# choose them afresh every quarter. A **cell** is a pair of windows: the last 22 days of the base, and
# those of one neighbour, K. The cells are watched by three kinds of detector, L1, L2 and L3, which the
# thesis calls *lymphocytes* after the white blood cells.

# %% tags=["remove-cell"]
figure("system", diagrams.system())
figure("views", diagrams.views())

# %% [markdown]
# ```{glue:figure} system
# :alt: Signals pass through L1, L2 and a vote to the forecaster; memory and L3 feed back.
#
# The system, after the thesis's figures 1 and 3. B1 means that there is an event in the base, and K1 that
# there are events in enough neighbours; B0 and K0 mean the opposite. The thesis tested the orange path
# as far as the alarm. It only describes the blue parts, which we build below.
# ```
#
# ### L1: is something happening?
#
# L1 looks for an event in a single series. In normal times the steps of a price are noise, so the best
# forecast of the next step is zero. L1 compares that forecast with one from Holt's method, a smoother
# that follows any drift in the steps. Holt's method keeps a level $\ell$ and a trend $b$, which is damped
# by a factor $\phi$. After each step $x$, it computes its forecast error $e$ and corrects both:
#
# $$
# \begin{aligned}
# e &= x - (\ell + \phi b), \\
# \ell &\leftarrow x - (1-\alpha)\,e, \\
# b &\leftarrow \phi b + \alpha\beta\, e.
# \end{aligned}
# $$
#
# The constants are our choice. With $\alpha = 0.5$, the level moves halfway to each new step. With
# $\beta = 0.1$, the trend changes slowly, and $\phi = 0.8$ halves it in three days.
#
# The steps are first scaled to a standard deviation of 1. L1 then *fires*, or reports an event, if it
# sees either of two things.
#
# - **A drift.** Holt's forecast has recently been clearly better than the forecast of zero. Their squared
#   errors are $e^2$ and $x^2$, and we require $x^2 - e^2$ to average more than 1 over four days.
# - **A run.** Two steps in a row lie more than 1.98 standard deviations from the mean of the last 100
#   or so. That is the two-sided 5% limit of Student's $t$ with 100 degrees of freedom.
#
# The function below returns the *strength* of the evidence on each day. L1 fires when it is above 1.


# %%
def l1(steps, alpha=0.5, beta=0.1, phi=0.8, days=4, memory=100):
    level, trend, mean, gains, sizes = 0, 0, 0, [], [0]
    for x in steps:
        error = x - (level + phi * trend)
        gains.append(x**2 - error**2)
        sizes.append(abs(x - mean))
        level, trend = x - (1 - alpha) * error, phi * trend + alpha * beta * error
        mean += (np.clip(x, -3, 3) - mean) / memory  # clipped, to resist crashes
    drift = np.convolve(gains, np.ones(days) / days)[: len(steps)]
    run = np.minimum(sizes[1:], sizes[:-1]) / student.ppf(0.975, memory)
    return np.maximum(drift, run)  # above 1 is an event


# %% [markdown]
# We give this function the steps of the base, each divided by the recent standard deviation, and leave
# out holidays. The library gives the same strengths. The table shows the days
# around the largest step.

# %%
scaled = immune.signal(panel, scaled=True).fillna(0)
steps = scaled[name][scaled[name] != 0]
strength = pd.Series(l1(steps), steps.index)
library = immune.l1_strength(base)[name].loc[steps.index]
check(
    np.allclose(strength, library, rtol=1e-5),
    "The library's L1 agrees with the function above.",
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
# The largest step is the fall of 27 February 2007, and L1 fires on that very day.

# %% [markdown]
# ### L2: is it the same thing in both?
#
# L1 is quick to compute, but it often fires on noise. So when L1 fires in both series of a cell, L2 takes
# a second look, and asks whether the two events are alike. The difficulty is that news can reach two
# markets on different days, while the usual distances compare each day only with the same day. The thesis
# therefore designs five distances that tolerate a lag.
#
# ```{glue:figure} views
# :alt: Two windows with the same burst at different times differ day by day, but not in five summaries.
#
# Two windows hold the same burst of large steps, four days apart. Compared day by day (top left), they
# have little in common. Each other panel shows what one of the new distances compares, and there the two
# windows nearly agree.
# ```
#
# Call the two windows $x$ and $y$. The first two distances use the Fourier transform, which writes a
# window as a sum of waves, called *harmonics*. Each harmonic has a height, its *amplitude*, and a timing,
# its *phase*. Moving an event within the window changes the phases, but hardly changes the amplitudes.
#
# **SF** compares the squared amplitudes $A^2$ of the $k_F$ slowest harmonics. The number $k_F$ is called
# the *order*.
#
# $$d_F = \sum_{i=1}^{k_F} \lvert A_{xi}^2 - A_{yi}^2 \rvert. \tag{1}$$
#
# **Sd** sets every phase to zero and transforms the window back, which moves any burst to the start of
# the window. It then compares the first few values of the two results. Its order is the number of values
# compared.
#
# **W** cuts the base's window into short pieces. It finds the closest match to each piece in the
# neighbour's window, up to five days away, and averages the distances to those matches. An option called
# *blocking* forbids using a day of the neighbour in more than one match.
#
# **U** counts runs of large steps in one direction. A step is large if it passes a threshold. Let
# $L_{kx}$ and $L_{ky}$ be the numbers of runs of length $k$ in the two windows. The distance is
# $1 - w_{pzg}$, where $w_{pzg}$ measures how well the counts agree:
#
# $$w_{pzg} = w_p \sum_k k \min(L_{kx}, L_{ky}), \tag{2}$$
#
# $$w_p = \frac{1}{\sum_k k \max(L_{kx}, L_{ky})}. \tag{3}$$
#
# The factor $w_p$ makes the agreement 1 when the two windows have the same runs.
#
# **Z** compares the mean size of the large upward steps in the two windows, and likewise that of the
# large downward steps.
#
# Nobody knows which distance will suit the next event, so each L2 detector is drawn at random. It has:
#
# - a distance and its parameters;
# - a signal to read: plain steps, steps of the logarithm, smoothed steps, or the forecast errors
#   of an eight-year trend with cycles;
# - one of six ways to centre and scale the window;
# - an optional *secondary transform*, which rounds the values, ranks them or drops their signs.
#
# These detectors give distances on very different scales. To make them comparable, each distance $D$ is
# turned into an index by means of $D_0$, its mean between two windows of pure noise:
#
# $$W_{Dz} = \exp\Bigl(-\frac{D_0}{2D}\Bigr). \tag{4}$$
#
# The index is 0 for identical windows, and about 0.61 for unrelated ones. A cell **confirms** the event
# if its index is below a threshold $\rho_D$, which is the setting `similarity`. The system raises an
# **alarm** if the share of cells that confirm reaches the **quorum**, $\rho_m$. One more setting, the
# **shift**, makes the neighbours' windows end some days before the base's window, in order to catch
# events that reach the neighbours first.
#
# Here is Sd in NumPy. Taking the absolute value of the Fourier transform is what discards the phases.


# %%
def sd(base, other, order=4):
    a, b = (abs(np.fft.rfft(zscore(w), norm="ortho")) for w in (base, other))
    return np.linalg.norm(np.fft.irfft(a - b, len(base), norm="ortho")[:order])


# %% [markdown]
# Now we take one vote by hand, on the 22 days around the base's largest step. We estimate $D_0$ from pure
# noise, and compute Sd between the base and up to five other series. A series confirms if its index is
# below `similarity`.

# %%
end = panel.index.get_loc(shock) + 9
recent = scaled.iloc[:end].tail(22)
if source is None:
    recent = recent.filter([name, "S&p 500", "Dax", "Nikkei225", "Gold", "Corn"])
others = recent.columns[recent.std() > 1e-6].difference([name], sort=False)[:5]
pairs = np.random.default_rng(0).normal(size=(2000, 2, 22))
noise_distance = np.mean([sd(*pair) for pair in pairs])
distances = pd.Series(
    [sd(recent[name], recent[k]) for k in others], others, float
)
index = np.exp(-noise_distance / (2 * distances))
confirms = index < similarity
show(pd.DataFrame({"index, equation 4": index, "confirms": confirms}), ".2f")

# %% tags=["remove-cell"]
library = [immune.Distance("Sd")(recent[name], recent[k]) for k in others]
check(
    np.allclose(distances, library),
    "The library's Sd agrees with the function above.",
)
if source is None:
    check(
        confirms.filter(["S&p 500", "Dax", "Corn"]).tolist()
        == [True, False, True],
        "The S&P 500 and corn confirm, and the DAX does not.",
    )

# %% [markdown] tags=["book-run"]
# The S&P 500 confirms, as we would expect of another American stock index. But corn confirms too, while
# the German stock index, the DAX, does not.

# %% [markdown]
# A single distance is unreliable. That is why the detector runs L2 only where L1 has fired, and then lets
# many cells vote.
#
# ### One real alarm
#
# We now run the library's `ImmuneDetector`. By default it is our extended version, the **full system**,
# which is [described below](#doing-better-the-whole-system). The table is for the day of the strongest
# vote. It lists up to five of the neighbours that confirmed the event, each with its best-matching L2
# detector.
#
# A name such as `Sd(5) trend/deviation round of low-pass` means: take the smoothed (low-pass) steps,
# subtract the window's trend, divide by its standard deviation, round the result, and compare the windows
# by Sd of order 5. For U, the number is the threshold. *Increments* is the thesis's word for steps.

# %%
outputs = detector.run(panel)  # on a live stream: detector.update(row)
day = outputs["score"].iloc[start:].idxmax()
confirming = pd.DataFrame(outputs.loc[day, ["series", "detectors"]].to_dict())
show(confirming.set_index("series").head(5))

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
# How an alarm arises. Top: the base (black) and its neighbours, in blue if they confirmed the alarm.
# Middle: their scaled steps, with a dot wherever L1 fired, and a tick beside each neighbour that
# confirmed. Bottom: the share of cells that confirm on each day. The dashed line is the quorum.
# ```
#
# ## The thesis's experiments
#
# We [rerun the thesis's two studies in full](immune/reruns.ipynb) on a separate page.
#
# ### The distances
#
# The first study adds simulated events to pairs of windows, and scores each distance on whether it
# recognises the pairs that share an event. The score is defined by
# [equations 5 to 7](immune/reruns.ipynb#how-a-distance-is-scored). As the thesis says, the new distances
# beat the classical ones when the event is lagged by several days, and different distances suit different
# events.
#
# Most of that advantage has a simple cause. The new distances may slide the neighbour's window by up to
# five days and keep the best match. When we let the ordinary Euclidean distance do the same, only Sd
# stays ahead of it.
#
# ### The hit rate
#
# The second study asks whether alarms herald breaks. An alarm is a **hit** if it comes in the 22 days
# before a break, or between the break and its detection. Let $S_{zw}$ and $S_{LR}$ count those two kinds
# of hit, and let $S_A$ count all the alarms. The **hit rate** is
#
# $$W_{Sef} = \frac{S_{LR} + S_{zw}}{S_A} \cdot 100\%. \tag{8}$$
#
# The thesis tries 90 combinations of settings, and typically finds a hit rate of 57%. On 24 of our
# futures markets, from 1999 to 2008, the same 90 settings give
# {glue:text}`immune/reruns.ipynb::grid_hits:`.
#
# ## The fair test
#
# It is tempting to compare a hit rate with 50%, as the thesis does. Then its 57% looks better than
# tossing a coin, and our {glue:text}`immune/reruns.ipynb::grid_hits:` looks worse. But 50% is the wrong
# baseline. An alarm on a random day is a hit whenever that day happens to lie near a break. So the right
# baseline is the **chance rate**: the share of all days on which an alarm would count as a hit.
#
# The function below marks those days, which we will shade in a figure. We do not score long spells in
# which the series never changes, because no break can be found in them.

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
# Next we run the thesis's system on our one base, with L1, L2 and the vote only. One event can keep the
# alarm on
# for several days. To count each event once, we keep only the first day of each cluster of alarms.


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
    f"{unit.capitalize()} per false break",
    frame,
    stops,
    start=round(1 / false_alarms),
)

# %% [markdown]
# ```{glue:figure} zones
# :alt: Shaded stretches cover more of the decade as the break test gets more lenient, and alarms fall evenly in and out of them.
# :figclass: slider
#
# The base, the days on which an alarm is a hit (shaded blue), and the alarms of the thesis's system
# (orange ticks). The slider changes only the break test, and the alarms stay the same. A more lenient
# test shades more days, and the hit rate rises with the shaded share. {glue:text}`zones_stops`
# ```
#
# Is the hit rate significantly above the chance rate? A binomial test would mislead, because it assumes
# independent alarms, and both the alarms and the shaded days come in clusters (see
# [How to judge a method](appendix/judging.ipynb#serial-dependence)).
#
# Instead we move all the alarms by the same number of days, wrapping round at the end of the period. That
# keeps their clusters, but destroys any link to the breaks. We try a thousand such moves, and the p-value
# is the share of moves that have a higher hit rate than the real alarms, with ties counting half. We
# also keep one move, by half of the period, as a **placebo**: a set of alarms that looks real but carries
# no information.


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
show(tested, digits, study.HEADINGS)

# %% tags=["remove-cell"]
check(
    not tested.loc["thesis", "p"] < 0.05,
    "The thesis's alarms hit no more often than chance could explain.",
)

# %% [markdown]
# The thesis's alarms hit no more often than chance could explain.
#
# Could our break test be to blame? The summary calls its own test strict, but gives no threshold. So the
# [reruns](immune/reruns.ipynb#against-chance) score the alarms of all 90 settings against five different
# thresholds. The hit rate then ranges from {glue:text}`immune/reruns.ipynb::any_rate:`, which includes the
# thesis's typical figure. At every threshold, however, the chance rate is practically the same as the hit
# rate.
#
# ## Doing better: the whole system
#
# The thesis tested only L1, L2 and the vote. It describes three more parts without testing them, and our
# full system adds all three. The ideas are the author's, but *the rules and constants below are ours*.
# Each cell also gets three random L2 detectors in place of one.
#
# **A wider search.** Normally L2 runs only when L1 has fired both in the base and in enough neighbours,
# and a cell confirms if any of its three detectors finds a match. If L1 has fired only in the base, or
# only in the neighbours, the case is undecided. The full system then consults twice as many neighbours.
# Because the evidence is weaker, a cell now confirms only if two of its three detectors find a match.
#
# **A memory.** After each break, the system counts how often L1 fired in each series during the 22 days
# before the break. A series that fired more than usual may be an early indicator, so it is favoured when
# the neighbours are next chosen. If a break changes the correlation between the base and its neighbours
# by more than 0.25, the old neighbours are out of date, and new ones are chosen at once.
#
# **L3, the supervisor.** Every quarter, L3 reviews which past alarms were hits. It replaces any L2
# detector that has confirmed ten times and has a hit rate below the chance rate. It also decides how far
# to trust the alarms as a whole. If their hit rate is $h$ and the chance rate is $c$, their *skill* is
#
# $$s = \frac{h - c}{1 - c}.$$
#
# The skill is 0 for alarms that are no better than chance, and 1 for alarms that always hit. We keep it
# within that range, and hold it near one half until there are enough alarms to estimate it.
#
# The skill decides how much an alarm affects the forecaster. For 22 days after an alarm, the threshold
# of the break test is multiplied by $1 - 0.4\,s$, so that a break is accepted sooner. For example, a
# skill of one half lowers the threshold by 20%.
#
# Finally, L3 *blocks* the trend forecast for some days after an alarm or a break, because the old trend
# is then in doubt. On those days the forecast is **"no change"**, which repeats the last value.
#
# ### Does it detect simulated events?
#
# A failure on real markets could simply mean that our detector is broken. So we first try it on simulated
# data, where we know the truth. The simulator makes 40 series, and adds three kinds of burst, each a few
# large steps.
#
# - A **shared burst** appears in the base and in half of the other series, with lags of up to five days.
#   Only this kind should raise an alarm.
# - A **decoy** appears in other series, but not in the base.
# - A **lone burst** appears in the base only.
#
# The table gives the share of each kind that is followed by an alarm within 12 days. Its last column is
# the false alarm rate, which is the share of quiet days on which the alarm is on.

# %%
planted = immune.simulate(rows=10_000, shared=50, decoys=50, lone=50)
full = immune.ImmuneDetector("base", **settings).run(planted.panel)
original = immune.ImmuneDetector.thesis("base", **settings).run(planted.panel)
rates = {
    "full system": immune.flagged(planted, full["alarm"]),
    "thesis": immune.flagged(planted, original["alarm"]),
}
kinds = {"shared": "shared bursts", "decoy": "decoys", "lone": "lone bursts"}
kinds |= {"quiet": "quiet days"}
show(pd.DataFrame(rates).T[list(kinds)], ".1%", kinds)

# %% tags=["remove-cell"]
quote(caught=f"{rates['full system']['shared']:.0%}")
quote(
    decoys=f"{rates['full system']['decoy']:.0%}",
    lone=f"{rates['full system']['lone']:.0%}",
)
check(
    rates["full system"]["shared"] >= 0.8
    and rates["full system"]["lone"] <= 0.2
    and rates["full system"]["quiet"] <= 0.02,
    "The full system flags shared bursts, and ignores lone bursts and quiet days.",
)
check(
    rates["thesis"]["quiet"] > 0.02,
    "The thesis's system raises alarms even on quiet days.",
)

# %% [markdown]
# The full system does its job. It raises an alarm for {glue:text}`caught` of the shared bursts and for
# {glue:text}`lone` of the lone bursts, although {glue:text}`decoys` of the decoys get through.
#
# The thesis's system raises alarms even on quiet days. As the summary describes it, L1 fires whenever
# Holt's forecast beats the forecast of zero by any amount, which often happens by luck. The L1 that we
# built above requires a clear margin. The author may have used a margin too, so the
# [reruns](immune/reruns.ipynb#the-whole-system-on-24-markets) also test his system with our L1.
#
# ### Does it herald breaks?
#
# We return to the real series, and give the full system the same test as before. Beating chance is not
# enough this time. The point of the method is to learn from the neighbours, so it should also beat a
# rule that ignores them. Our rule, **biggest moves**, raises an alarm on the days of the base's largest
# scaled steps. We set its threshold so that it raises about as many alarms as the full system does.

# %%
alarms["full system"] = outputs["alarm"][scored]
wanted = len(onsets(alarms["full system"]))
sizes = scaled[name][scored].abs()
ranks = sizes.rank(ascending=False, method="min").to_numpy()
gaps = [abs(len(onsets(ranks <= n)) - wanted) for n in range(10 * wanted + 1)]
alarms["biggest moves"] = ranks <= np.argmin(gaps)
tested = alarms.apply(against_chance).T
show(tested, digits, study.HEADINGS)

# %% tags=["remove-cell"]
check(
    not tested.loc["full system", "hits"] > tested.loc["biggest moves", "hits"],
    "The full system hits no more often than the biggest moves do.",
)

# %% [markdown]
# The full system hits no more often than the biggest moves do. Big moves
# score well because they are themselves evidence of a break, so the break test often detects a break soon
# after one. The move then lies between the break and its detection, where it counts as a hit.
#
# One series gives too few alarms for a firm conclusion, so the reruns
# [pool 24 markets](immune/reruns.ipynb#the-whole-system-on-24-markets). There the full system has a hit
# rate of {glue:text}`immune/reruns.ipynb::our_hits:`, against a chance rate of
# {glue:text}`immune/reruns.ipynb::our_chance:`. But the biggest moves reach
# {glue:text}`immune/reruns.ipynb::big_hits:`, so we find no benefit from the neighbours.
# Leaving out any one of the three added parts changes little.
#
# ### Do the forecasts improve?
#
# This is the thesis's main claim. The summary argues that forecasts should improve, but prints no
# forecast errors, so the forecaster here is our own. It fits a line to the data since the last break, and
# extends that line by 22 days. After an alarm it lowers the threshold of its break test, and so it starts
# a new line sooner.
#
# The library's `scorecard` runs this forecaster with each set of alarms. From a terminal, the same test
# is [`tsnotes immune FILE --column NAME`](appendix/own_data/papers.md). The table measures forecasts by
# their root mean square error (RMSE), and its five columns are:
#
# 1. How much sooner a break is detected with the alarms, on average. A break that is detected later
#    counts as zero, which flatters every row.
# 2. The RMSE with the alarms, divided by the RMSE without them. Below 1, the alarms help.
# 3. The p-value for that ratio being different from 1.
# 4. The ratio of column 2 when the trend forecast is also blocked after each alarm, and "no change" is used.
# 5. The RMSE with the alarms, divided by the RMSE of always forecasting "no change". Above 1, the trend
#    forecast is worse than "no change".

# %%
card = immune.scorecard(panel, name, start=panel.index[start], **settings)
scores = card.table.rename(study.ROWS).loc[tested.index]
forecasting = ["sooner", "error", "p of error", "if blocked", "vs no change"]
headings = study.HEADINGS | {"sooner": f"{unit} gained per break"}
show(scores[forecasting], card.formats, headings)

# %% tags=["remove-cell"]
# The library finds its clusters before it cuts long spells out, so those may differ.
if scored.iloc[start:].all() and shaded().any():
    both = [table[["alarms", "hits"]] for table in (tested, scores)]
    check(
        np.allclose(*both, equal_nan=True),
        "The scorecard finds the same alarms and hit rates as the test above.",
    )
check(
    (scores["sooner"] > 0).all(),
    "Breaks are detected sooner with every set of alarms, even the placebo.",
)
check(
    not ((scores["error"] < 1) & (scores["p of error"] < 0.05)).any(),
    "No set of alarms significantly improves the forecasts.",
)
check(
    scores.loc["thesis", "error"] > 1,
    "The thesis's alarms make the forecasts worse.",
)
check(
    (scores["if blocked"] < 1).all(),
    "Blocking the trend forecast lowers the error.",
)
blocked = scores["if blocked"] * scores["vs no change"] / scores["error"]
check(
    (scores["vs no change"] > 1).all() and (blocked > 1).all(),
    '"No change" beats the trend forecast, even with blocking.',
)

# %% [markdown]
# **Breaks are detected sooner, as the thesis claims.** But they are detected sooner with the placebo too.
# Lowering the threshold of the break test speeds up detection, whether or not the alarm was a real
# warning.
#
# **The forecasts do not improve.** No set of alarms lowers the RMSE significantly, and the thesis's alarms
# raise it. A likely reason is that a line which has only just begun is fitted to few points, so its slope
# is unreliable.
#
# Blocking the trend forecast does lower the error, but that is no credit to the alarms. A blocked forecast
# is replaced by "no change", and the last column shows that "no change" beats the trend forecast anyway.
#
# The [reruns](immune/reruns.ipynb#the-whole-system-on-24-markets) find the same on 24 markets, where the
# thesis's alarms multiply the RMSE by {glue:text}`immune/reruns.ipynb::thesis_error:`. The years after
# 2008, which we did not use to design or tune anything, lead to the same conclusions.
#
# ### What the detector is good for
#
# The detector does not foresee breaks. What it can do is report that *an event has just struck many series
# at once*, and name those series.
#
# The thesis ends by suggesting another use, which is to detect faults in technical systems such as an
# industrial plant. That task needs the opposite question. In a market, we looked for neighbours that
# suddenly agree with the base. In a plant, related sensors normally agree, and a fault shows as a sensor
# that *stops* agreeing with the others. The [field test](immune/field_test.ipynb) builds `FaultMonitor` on
# that idea.
#
# ## The claims
#
# The table judges the thesis's main claim. Its [other claims](immune/reruns.ipynb#the-claims) are judged
# beside their experiments in the reruns. Each [verdict](index.md#how-to-read-it) follows from the rule
# printed beside it. A failure may be due to our data, or to our reading of the summary.

# %% tags=["remove-input"]
ClaimsTable(
    {"Do the forecasts improve?": [claims.main_thesis(card.table, name, unit)]}
)

# %% [markdown]
# ### Where we depart from the printed text
#
# The summary has two apparent misprints, where we follow the evident intention.
#
# - **[Equations 5 and 6](immune/reruns.ipynb#how-a-distance-is-scored)** contradict the text around
#   them, which asks for a similarity of 1 between identical windows and 0 between random ones. We put
#   $e^{-D/D_0}$ in place of $W_{Dz}$ in equation 5. In equation 6 we read max for min, and take
#   $w_{\text{ref}}$ to be 1, not 0, for similar windows.
# - **Tables 1 to 4** have misplaced labels in our copy. We read their second header row as $\rho_D$. We
#   read the first column as $\rho_m$ in tables 1 to 3, and the three rows of table 4 as the values of $n_K$.
#
# The summary also leaves several things undefined, so these definitions are our own.
#
# - **L1.** We take the thesis's three-parameter Holt method to be the one with a damped trend, and choose
#   its constants. The thesis compares it with a "zero-order hold", which we take to hold the price, and so
#   to forecast a step of zero. After L1 fires, the event stays active for a week. In the full system,
#   Holt's forecast must win by a margin.
# - **The distances.** W cuts the base's window into pieces that do not overlap. U counts upward and
#   downward runs separately, and is 0 if neither window has a run. Z averages over the whole window.
# - **The signals.** Every signal is a series of steps, each divided by the recent standard deviation. The
#   eight-year trend needs 2,088 days of history, and until then its detectors read plain steps.
# - **The break test** is a sequential likelihood ratio test of two lines against one, which allows for
#   autocorrelated residuals. We set its threshold so that a random walk gives about one false break in
#   250 days. The thesis found its breaks in retrospect, with a Bayes factor.
# - **Counting alarms.** Alarms within a week of each other count as one. The summary does not say how the
#   author counted them.
#
# ## Exercises
#
# **1. How faint a burst can it detect?** Shrink the simulated bursts from four standard deviations to
# one. At what size does the full system begin to miss them?

# %% tags=["hide-cell"]
for size in (4, 3, 2, 1):
    faint = immune.simulate(size=size, shared=25, decoys=0, lone=0)
    alarm = immune.ImmuneDetector("base", **settings).run(faint.panel)["alarm"]
    share = immune.flagged(faint, alarm)["shared"]
    print(f"bursts of size {size}: {share:.0%} flagged")

# %% [markdown]
# **2. Breaks in a random walk.** A random walk has no trend, so every break found in it is false. Run the
# break test on a random walk of 25,000 steps. How many breaks should it find, and how many does it find?

# %% tags=["hide-cell"]
walk = np.random.default_rng(0).normal(size=25_000).cumsum()
print(f"expected {25_000 / 250:.0f}, found {len(immune.trend_breaks(walk))}")

# %% [markdown]
# **3. Where trends are real.** The simulator can give the base a real trend, which reverses after each shared
# burst. Does extending the trend beat "no change" on such data? Do the alarms improve the forecasts?

# %% tags=["hide-cell"]
trending = immune.simulate(6000, shared=24, slope=1).panel
drifting = immune.scorecard(trending, "base", **settings)
table = drifting.table.rename(study.ROWS).loc[
    ["full system", "thesis"], forecasting
]
show(table, drifting.formats, study.HEADINGS)
ours = table.loc["full system"]
check(ours["vs no change"] < 0.9, 'Extending a true trend beats "no change".')
check(
    not ours["p of error"] <= 0.05,
    "The alarms make no significant difference to the forecast error.",
)
