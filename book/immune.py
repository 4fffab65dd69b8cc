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

import numpy as np
import pandas as pd

from tsnotes import datasets, immune, read
from tsnotes.core.display import TextTable, p_phrase, p_value, span
from tsnotes.studies.immune import claims, diagrams, distance_study, plots, study
from tsnotes.studies.notebook import ClaimsTable, figure, quote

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
#   {glue:text}`decoys` of those that miss it. The new distances do forgive lags.
# - **On real markets, the thesis's alarms herald breaks at the rate of chance:**
#   {glue:text}`grid_hits` against {glue:text}`grid_chance`. Its yardstick of 50% need not be
#   chance, which depends on the break test. Our fuller system hits {glue:text}`our_hits`, but no
#   more than a plain big-move rule, and no alarm makes the trend forecast as good as "no change".
# - **Its ideas do better in a factory.** Our [plant monitor](immune/field_test.ipynb) alarms on
#   {glue:text}`immune/field_test.ipynb::plant_detected:` of a benchmark's faulty rows, against
#   {glue:text}`immune/field_test.ipynb::plant_rival:` for the best standard chart at equal false
#   alarms.
# ```
#
# ## The method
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
# Holt's method beside that forecast: a smoother that follows any drift in the steps. It reports an
# event when Holt has done better over the last few days, or when two steps in a row are too large
# for Student's test. Here it meets three large steps, hidden in noise at rows 100 to 102.

# %%
steps = pd.Series(np.random.default_rng(0).normal(size=110), name="base")
steps[100:103] += 4
strength = immune.l1_strength(steps.cumsum())["base"]  # above 1 is an event
TextTable(pd.DataFrame({"step": steps, "strength": strength})[97:106].T, ".1f")

# %% tags=["remove-cell"]
assert (strength[101:103] > 1).all()
assert (strength[97:100] < 1).all()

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
# | Distance | What it compares |
# |---|---|
# | **SF** | The power of the lowest $k$ harmonics, $\sum_i \lvert A_{xi}^2 - A_{yi}^2\rvert$ (equation 1). A spectrum does not know when things happened. |
# | **Sd** | The first $k$ samples of the signal rebuilt from its amplitudes alone, which gathers any burst at the start. |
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
# ### One real alarm
#
# Here is the strongest alarm for the Dow, from our full detector, and five of the series that
# confirmed it. A detector's name gives its distance and parameter, how it centres and scales the
# window, any secondary transform, and its signal.

# %%
outputs = immune.ImmuneDetector(target=dow.name).run(panel)
day = outputs.loc["1999":, "score"].idxmax()
witnesses = pd.DataFrame(outputs.loc[day, ["series", "detectors"]].to_dict())
TextTable(witnesses.set_index("series").rename(info["name"]).head(5))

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
# ### Which distance works?
#
# We plant an event in the base's window, and either the same event or none in the neighbour's. A
# good distance calls the first pair similar and the second not. Equations 5 to 7 turn that into an
# *effectiveness* from 0 to 1, which we average over the two cases: a distance that always gives
# the same answer scores 0.5. The background is Gaussian noise, or real steps of the Dow.

# %%
contestants = distance_study.contestants()
real = immune.signal(dow, scaled=True).loc["1999":, dow.name].to_numpy()
in_noise = distance_study.run(contestants)
in_dow = distance_study.run(contestants, real=real)
transforms = distance_study.transforms()
parameters = distance_study.parameters()

# %% tags=["remove-cell"]
by = distance_study.by
maps = {"lag": by(in_noise, "lag"), "pattern": by(in_noise, "pattern")}
maps |= {
    "correlation": by(in_noise, "correlation"),
    "lag, in the Dow": by(in_dow, "lag"),
}
figure(
    "distances",
    plots.tables(
        {k: t.rename_axis(columns=k.split(",")[0]) for k, t in maps.items()}
    ),
)
figure(
    "transforms",
    plots.tables({"": transforms.rename_axis(columns="transform")}, 3.6),
)
figure("parameters", plots.parameters(parameters))
areas = by(in_noise, "lag", "auc")[5]
quote(
    area_w=f"{areas['W']:.0%}",
    area_euclid=f"{areas['Euclidean']:.0%}",
    area_tolerant=f"{by(distance_study.run({'E': (contestants['Euclidean'][0], 5)}), 'lag', 'auc').loc['E', 5]:.0%}",
)
assert maps["lag"][0].idxmax() == "Euclidean"
assert maps["lag"][5].idxmax() == maps["lag, in the Dow"][5].idxmax() == "Sd"
assert transforms.mean().idxmax() == "mean/peak"
assert transforms.loc["U"].idxmax() == "mean/constant"

# %% [markdown]
# ```{glue:figure} distances
# :alt: Classical distances win at lag 0 and fall to a half as the lag grows; the new ones hold up.
#
# Effectiveness, averaged over all else. With no lag, Euclid wins. From a lag of three the classical
# distances are useless, while Sd, SF and W keep part of their skill. Real backgrounds change
# little.
# ```
#
# These scores look low because equation 7 is stern: only a distance far below that of noise counts
# as "similar". A kinder question is how often the shared event gets the smaller distance. At a lag
# of five that is {glue:text}`area_w` for W and {glue:text}`area_euclid` for Euclid. In fairness to
# Euclid, letting it try each lag and keep the best, as the new distances may, gives
# {glue:text}`area_tolerant`.
#
# ```{glue:figure} transforms
# :alt: Dividing by the peak suits most distances, and no secondary transform improves on it.
#
# The six ways to unify a window, then the three secondary transforms. Dividing by the peak is best
# on average, and the other figures use it. U is the exception: it wants the true size of a step.
# The thesis dropped the secondary transforms after its first study, but found uses for them in its
# second, which an average like this would hide.
# ```
#
# ```{glue:figure} parameters
# :alt: Order and blocking matter little; U and Z collapse at a high threshold.
#
# The main parameter of each distance. When the threshold of U or Z is too high, neither window
# passes it, and every pair looks the same.
# ```
#
# ### Do alarms herald breaks?
#
# The thesis calls an alarm a **hit** if it comes between 22 days before a break and that break's
# detection, and reports the share of hits (equation 8). It used 64 series, many from Warsaw, which
# we do not have. We use the futures from 1999 to 2008, with eight commodities, eight stock indices
# and eight currencies as bases, and run its whole grid of 90 settings.

# %%
bases = study.choose_bases(info.loc[panel.columns, "asset_class"])
grid = study.run_grid(panel, bases.index, start="1999", n_jobs=2)
table, corrected = study.grid_table(grid)

# %% tags=["remove-cell"]
figure("grid", plots.grid(table))
figure("funnel", plots.funnel(table))
weights = table["alarms"] / table["alarms"].sum()
grid_hits, grid_chance = ((table[c] * weights).sum() for c in ("hits", "chance"))
quote(
    grid_hits=f"{grid_hits:.0%}",
    grid_chance=f"{grid_chance:.0%}",
    best_p=p_phrase(table["p"].min()),
    corrected=p_phrase(corrected),
    cost=f"{grid.comparisons[30] / grid.comparisons[10]:.1f}",
    their_cost=f"{study.PRINTED_SECONDS[30] / study.PRINTED_SECONDS[10]:.1f}",
)
assert abs(grid_hits - grid_chance) < 0.01
assert table["p"].min() < 0.05 < corrected
assert table.loc[table["hits"].idxmax(), "alarms"] < 30

# %% [markdown]
# ```{glue:figure} grid
# :alt: A grid of 90 hit rates near 35%, each above the thesis's figure near 57%.
#
# Tables 1 to 3: our hit rate in bold, the number of alarms behind it, and the thesis's figure in
# red. Cells with at least 30 alarms are coloured by their distance from chance. Like the thesis's,
# our rates are steady where alarms are many, and erratic at the strictest settings.
# ```
#
# More cells cost more. Going from 10 to 30 multiplied the thesis's running time by
# {glue:text}`their_cost` (its table 4), and multiplies the number of distances that we compute by
# {glue:text}`cost`.
#
# ## The fair test
#
# It is tempting to read the thesis's typical hit rate, 57%, as better than a coin, and our
# {glue:text}`grid_hits` as worse. But no coin is being tossed. An alarm raised at random is a hit
# whenever it lands in the shaded time below, so *chance is the share of time that is shaded*.

# %% tags=["remove-cell"]
plain = immune.ImmuneDetector.thesis(dow.name).run(panel)
figure("zones", plots.zones(dow, plain.loc["1999":, "alarm"]))

# %% [markdown]
# ```{glue:figure} zones
# :alt: Shaded stretches cover much of the decade, and alarms fall evenly in and out of them.
#
# The Dow, the stretches that count as hits, and the alarms of the thesis's configuration.
# ```
#
# That share depends on how easily the break test is convinced. The summary calls its test strict,
# but gives no threshold. So we score *the same alarms* against five break tests, from strict to
# lax.

# %%
strictness = study.by_strictness(grid, panel)
digits = {"breaks": ".0f", "if shuffled": ".0f", "hits": ".0%", "chance": ".0%"}
TextTable(strictness, digits)

# %% tags=["remove-cell"]
quote(any_rate=span(strictness["hits"], ".0%"))
assert strictness["hits"].iloc[-1] > 0.55
assert ((strictness["hits"] - strictness["chance"]).abs() < 0.015).all()
assert (strictness["if shuffled"] > strictness["breaks"]).all()

# %% [markdown]
# We can have any hit rate from {glue:text}`any_rate`, and each time chance has the same.
# Note also that shuffled steps, which have no trends at all, give more "breaks" than the real ones.
#
# For a p-value, we turn all the alarms round the calendar by the same amount, a thousand ways. That
# keeps their number and their clusters, and cuts their tie to the breaks. The best of the 90
# settings has {glue:text}`best_p`. But the best of 90 is often that good by luck: compared with the
# best setting at each turn, it has {glue:text}`corrected`.
#
# ```{glue:figure} funnel
# :alt: Hit rates spread widely for settings with few alarms, and narrow to chance with many.
#
# The spectacular rates belong to settings with a handful of alarms. The thesis's best figures,
# such as 72.00%, 65.00% and 62.50%, look like fractions with small denominators too.
# ```
#
# The thesis also finds that more cells help, that a shift helps, and that commodities do best. We
# pool the grid by each. The *lead* is the hit rate less chance, and each p-value asks whether a row
# leads by more than the first of its group.

# %%
groups = study.by_factor(grid, bases)
TextTable(groups, {"hits": ".1%", "chance": ".1%", "lead": "+.1%", "p": p_value})

# %% tags=["remove-cell"]
assert (
    groups.loc["base", "hits"].idxmax()
    == groups.loc["base", "chance"].idxmax()
    == "commodities"
)
assert not (groups["p"] < 0.05).any()

# %% [markdown]
# Commodities do have the most hits, just as the thesis says. They also have the most shaded time.
#
# ## Doing better: the whole system
#
# *The thesis describes these parts; their rules are ours.*
#
# - **A calmer L1 and three L2s a cell.** Holt must win by a margin, not by luck.
# - **Widening.** If only the base or only the neighbours stir, twice as many cells are called,
#   and most of a cell's detectors must match.
# - **Memory.** At each detected break it notes the delay, and how the correlation and similarity
#   with the neighbours changed. A large change renews the neighbours at once, and series that
#   stirred before past breaks are favoured.
# - **L3** keeps each detector's record against the breaks detected so far, and replaces those that
#   do worse than chance. It lowers the break test's threshold after an alarm, by as much as alarms
#   have earned, and blocks forecasts until the matter is settled.
#
# Before blaming the markets, we must show that the machine works. The simulator plants bursts that
# half of 40 series *share* with the base, at lags of up to five; *decoys* that miss the base; and
# *lone* bursts in the base only. Here is the share of each that draws an alarm within 12 samples,
# and the share of quiet samples in alarm.

# %%
planted = immune.simulate(rows=10_000, shared=50, decoys=50, lone=50)
full = immune.ImmuneDetector("base").run(planted.panel)
original = immune.ImmuneDetector.thesis("base").run(planted.panel)
rates = {
    "full": immune.flagged(planted, full["alarm"]),
    "thesis": immune.flagged(planted, original["alarm"]),
}
TextTable(pd.DataFrame(rates).T[["shared", "decoy", "lone", "quiet"]], ".1%")

# %% tags=["remove-cell"]
quote(caught=f"{rates['full']['shared']:.0%}")
quote(decoys=f"{rates['full']['decoy']:.0%}", lone=f"{rates['full']['lone']:.0%}")
assert rates["full"]["shared"] >= 0.8
assert rates["full"]["lone"] <= 0.2
assert rates["full"]["quiet"] <= 0.02 < rates["thesis"]["quiet"]

# %% [markdown]
# It works, though some decoys get through. The original, with L1 taken literally, is in alarm so
# often that it can hardly mean much. Its author may have had a margin that the summary leaves out,
# so from here on we also run the original with our calmer L1.
#
# Now the futures. The first row is the full system, and the rows that begin with "no" switch off
# one part each; the *supervisor* is L3. Two baselines get as many alarms as the full system, from
# the base alone: the strongest events of L1, and simply the biggest moves. The *gap* is the full
# system's lead over them. *Thesis, shifted* is a placebo: the same alarms, moved by half the
# period.

# %%
switches = ["widen", "memory", "supervisor"]
parts = {f"no {part}": {part: False} for part in switches}
parts["thesis, calm L1"] = dict.fromkeys(switches, False) | {"detectors": 1}
targets = list(bases.index)
card = immune.scorecard(panel, targets, start="1999", variants=parts, n_jobs=2)
heralding = ["alarms", "hits", "chance", "p", "p of gap"]
TextTable(card.table[heralding], card.formats)

# %% tags=["remove-cell"]
scores = card.table
quote(our_hits=f"{scores.loc['immune', 'hits']:.0%}")
assert scores.loc["immune", "p"] < 0.05 < scores.loc["thesis", "p"]
assert scores.loc["big move", "hits"] > scores.loc["immune", "hits"]
assert (
    scores.loc[list(parts)[:3], "hits"] - scores.loc["immune", "hits"]
).abs().max() < 0.06

# %% [markdown]
# Our hit rate is well above chance, though its p-value would not survive a correction for nine
# rows. The big-move rule does better still, and needs no neighbours. The reason
# is humble: a large move is itself evidence for the break test, so it tends to fall between a break
# and its detection. None of the three parts changes the hit rate by more than a few points.
#
# ### Do the forecasts improve?
#
# That is the main thesis. The summary says that they did, but prints no forecast errors.
# The forecaster extends the present line by 22 days, and after an alarm it
# accepts a break on less evidence. *Sooner* is the days that this gains, and *error* is the RMSE
# over that without alarms. *If blocked* is the same, with "no change" used while forecasts are
# suspended, and the last column divides by the RMSE of "no change" itself.

# %%
forecasting = ["sooner", "error", "p of error", "if blocked", "vs no change"]
TextTable(card.table[forecasting], card.formats)

# %% tags=["remove-cell"]
assert (scores["sooner"] > 0).all()
assert (scores["error"] > 1).all()
assert (scores["vs no change"] > 1.2).all()
assert (scores["if blocked"] < 1).all()
assert (scores["if blocked"] * scores["vs no change"] / scores["error"] > 1).all()

# %% [markdown]
# Alarms do shorten adaptation, and so do alarms at the wrong times: any excuse to lower the
# threshold would. The forecasts get *worse*, because a young line has an uncertain slope. Blocking
# helps, but only because a blocked forecast falls back on "no change", which beats the trend by a
# wide margin all the time.
#
# ### The years after 2008
#
# Nothing so far has touched them, and they give the same ranking. Even the placebo gets a
# small p-value there, on a lead of one point: a warning against trusting any one row.

# %%
fresh = immune.scorecard(markets.loc["2000":], targets, start="2009", n_jobs=2)
TextTable(fresh.table[[*heralding, "error", "vs no change"]], fresh.formats)

# %% tags=["remove-cell"]
later = fresh.table
assert later.loc[["immune", "thesis, shifted"], "p"].max() < 0.05
assert (later["p of gap"].dropna() > 0.05).all()
assert abs(later.loc["thesis", "hits"] - later.loc["thesis", "chance"]) < 0.02
assert (later["vs no change"] > 1.2).all()

# %% [markdown]
# So use the detector for what it is good at: saying that *something has just hit many series at
# once*, and naming them. The thesis ends by suggesting faults in industrial plant, found from the
# residuals of process variables. That turns out to be the better home, once the question is turned
# round. In a market we looked for neighbours that *agree*; in a plant, the news is a sensor that
# stops agreeing. The [field test](immune/field_test.ipynb) builds that monitor, and it beats the
# standard charts. For sensors, use `FaultMonitor`, not the detector of this page.
#
# ## On your own data
#
# Any table of levels will do, one column a series, with gaps for holidays and late starts. Name
# your file, or several, in the first line; ours holds a simulated panel. From a terminal,
# `tsnotes immune FILE --column NAME` prints the scorecard; see [Your own
# data](appendix/own_data.md).

# %% tags=["remove-cell"]
scratch = tempfile.TemporaryDirectory()
my_file = f"{scratch.name}/panel.csv"
immune.simulate(rows=4000, shared=20, slope=1).panel.to_csv(my_file, index=False)

# %%
data = read(my_file)
print(immune.scorecard(data, target="base").verdict)
live = immune.ImmuneDetector(target="base")
alarms = live.run(data).query("alarm")  # from here on: live.update(new_row)
TextTable(alarms[["score", "situation", "blocked"]].head(3), ".2f")

# %% [markdown]
# ## The claims
#
# Each [verdict](index.md#how-to-read-it) follows from the rule printed beside it. We had neither
# the author's data nor his full definitions, so a failure here may be one of our reading.

# %% tags=["remove-input"]
judged = [
    claims.under_lags(in_noise),
    claims.complementary(in_noise),
    claims.low_orders(parameters),
    claims.blocking(parameters),
    claims.low_thresholds(parameters),
    claims.secondary(transforms),
    claims.heralds(table, corrected),
    claims.better_group(
        "More cells help.", "up to 72% with 30 cells.", groups.loc["cells"]
    ),
    claims.better_group(
        "A shift of 5 or more helps.", "tables 1 to 3.", groups.loc["shift"]
    ),
    claims.better_group(
        "Commodities do better than indices and currencies.",
        "up to 100%, against about 30%.",
        groups.loc["base"].iloc[:2],
    ),
    claims.main_thesis(scores),
]
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **Equations 5 and 6** contradict their prose, which wants 1 for identical windows and 0 for
#   random ones. We use $\exp(-D/D_0)$ in equation 5, and read max for min in equation 6.
# - **Tables 1 to 4** have slipped labels. We read the second header as $\rho_D$, and the first
#   column as $\rho_m$, or in table 4 as $n_K$.
# - **L1** uses Holt's damped trend with parameters 0.5, 0.1 and 0.8, compared over four days.
#   "Hold" keeps the level, so it forecasts a step of zero. An event keeps L1 awake for a week.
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
TextTable(drifting.table.loc[["immune", "thesis"], forecasting], drifting.formats)
