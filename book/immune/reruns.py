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
# # The thesis's tables, rerun
#
# The [chapter](../immune.ipynb) explains the method and sums up the results. This page reruns the
# thesis's two studies in full. The first compares distances on simulated events, and the second asks
# whether alarms herald trend breaks in real markets. We then repeat the chapter's fair test on 24
# markets at once.
#
# We had only a summary of the thesis. Our data is 73 futures markets, not the author's 64 series, and
# [some definitions are our own](../immune.ipynb#where-we-depart-from-the-printed-text).

# %%
from tsnotes import datasets, immune
from tsnotes.core.display import p_phrase, p_value, span
from tsnotes.evaluation import Verdict
from tsnotes.studies.immune import claims, distance_study, plots, study
from tsnotes.studies.notebook import ClaimsTable, check, figure, quote, show

futures, info = datasets.futures(), datasets.futures_info()
markets = futures.loc["1990":, futures.loc["1999":].notna().all()]
panel = markets.loc[:"2008"]  # the years before 1999 only warm the detectors up
dow = panel["DM1 Index"]

# %% [markdown]
# ## Which distance works?
#
# We take two windows of 22 days, one for the base and one for a neighbour, and add an event to the
# base's window. The neighbour gets either the same event, up to five days earlier, or no event. A good
# distance calls the first kind of pair similar, and the second kind different. The events have five
# patterns, from a single spike to a zigzag. The background is Gaussian noise, or real steps of the Dow.
#
# ### How a distance is scored
#
# The thesis turns a distance $D$ into a score in three steps. Let $D_0$ be the mean distance between
# two windows of pure noise. The first step is a similarity, which is 1 for identical windows, 0 for
# windows as far apart as noise, and negative beyond that:
#
# $$W_{Dt} = \frac{e^{-D/D_0} - e^{-1}}{1 - e^{-1}}. \tag{5}$$
#
# The second step compares that similarity with the truth, $w_{\text{ref}}$, which is 1 if both windows
# hold the event and 0 if only one does. The result is 1 for a right answer and 0 for a wrong one:
#
# $$
# \begin{aligned}
# W_{Dm} = 1 - \lvert\, & w_{\text{ref}} \cr
# & - \max(W_{Dt}, 0) \,\rvert.
# \end{aligned} \tag{6}
# $$
#
# The third step pushes nearly right answers towards 1, and nearly wrong answers towards 0. Its result
# is the **effectiveness**:
#
# $$
# \begin{aligned}
# W_{Def} &= \tfrac12 (1 + \sin\theta), \cr
# \theta &= (W_{Dm} - 0.5)\,\pi.
# \end{aligned} \tag{7}
# $$
#
# The thesis calls an effectiveness near 1 high, and one above 0.5 satisfactory. Unless we say
# otherwise, we average it over the two kinds of pair, so a distance that always gives the same answer
# scores 0.5.
#
# Equations 5 and 6 are given here as we read them. The summary prints the index of
# [equation 4](../immune.ipynb#l2-is-it-the-same-thing-in-both) where we have $e^{-D/D_0}$. It also has
# min for max, and swaps the two values of $w_{\text{ref}}$. In that form, the equations contradict the
# summary's own description of them.
#
# ### Lags and patterns
#
# The five new distances have a *lag tolerance*: they may slide the neighbour's window by up to five
# days, and keep the best match. We run three classical distances in two ways: day by day, as they are
# usually defined, and with the same tolerance. The three are the Euclidean distance, the city-block distance
# (the sum of absolute differences) and Kendall's distance (which compares ranks).

# %%
contestants = distance_study.contestants()
real = immune.signal(dow, scaled=True).loc["1999":, dow.name].to_numpy()
in_noise = distance_study.run(contestants)
in_dow = distance_study.run(contestants, real=real)
day_by_day = distance_study.run(
    {name: (contestants[name][0], 0) for name in distance_study.CLASSICAL}
)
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
late = maps["lag"][[3, 5]].mean(axis=1)
late_new = late[list(distance_study.NEW)]
late_classical = by(day_by_day, "lag")[[3, 5]].mean(axis=1)
lowest = parameters.xs("2", level="setting").loc[["Sd", "SF"]]
mismatches = parameters.loc["W", "one"]
quote(
    area_sd=f"{areas['Sd']:.0%}",
    area_euclid=f"{areas['Euclidean']:.0%}",
    late_new=span(late_new, ".2f"),
    late_classical=span(late_classical, ".2f"),
    low_order=span(lowest["mean"], ".2f"),
    unblocked=f"{mismatches.iloc[0]:.3f}",
    blocked=span(mismatches.iloc[1:], ".3f"),
)
check(
    maps["lag"][0].idxmax() == "Euclidean",
    "With no lag, the Euclidean distance is the most effective.",
)
check(
    late.idxmax() == "Sd"
    and set(late.nlargest(3).index) == {"Sd", "Euclidean", "city-block"},
    "At longer lags Sd is first, and the Euclidean and city-block distances are next.",
)
check(
    late_classical.max() < min(late_new.min(), 0.54),
    "Day by day, the classical distances score about 0.5, below every new distance.",
)
check(
    (maps["lag"] - maps["lag, in the Dow"]).abs().max(axis=None) < 0.04,
    "A background of real steps changes the scores little.",
)
winners = maps["pattern"].loc[list(distance_study.NEW)].idxmax()
check(
    winners.tolist() == ["Z", "Sd", "Sd", "Sd", "SF"],
    "Z is the best new distance for a spike, SF for a zigzag, and Sd for the rest.",
)
check(
    (lowest["one"] > lowest["both"]).all()
    and lowest["mean"].between(0.5, 0.75).all(),
    "At order 2, Sd and SF are satisfactory, and best with the event in one series.",
)
check(
    mismatches.iloc[0] > mismatches.iloc[1:].max(),
    "Blocking does not help W to detect mismatches.",
)
check(
    all(parameters.loc[kind, "mean"].idxmax() == "1" for kind in "UZ"),
    "U and Z do best at the lowest threshold.",
)
check(
    claims.secondary(transforms).verdict == Verdict.REPRODUCED,
    "No secondary transform clearly improves a new distance.",
)
check(
    areas.idxmax() == "Euclidean",
    "At a lag of five, the Euclidean distance has the highest AUC.",
)
check(
    transforms.mean().idxmax() == "mean/peak",
    "Dividing by the peak is best on average.",
)
check(
    transforms.loc["U"].idxmax() == "mean/constant",
    "U does best when the window is divided by a constant.",
)

# %% [markdown]
# ```{glue:figure} distances
# :alt: The Euclidean distance is best at lag 0. At longer lags it is just behind Sd, and ahead of the other four new distances.
#
# Effectiveness by the lag, by the event's pattern, and by the correlation of the two backgrounds. Each
# panel averages over the other factors, and every distance here has the lag tolerance. The last panel
# shows that a background of real steps changes the scores little.
# ```
#
# **The new distances do cope better with lags.** At lags of three and five days they score
# {glue:text}`late_new`. Compared day by day, which the figure does not show, the classical distances score
# {glue:text}`late_classical`, which is about as good as always giving the same answer.
#
# **The new distances also complement each other.** Among them, Z is narrowly the best for a spike, SF
# is the best for a zigzag, and Sd for the other three patterns.
#
# The figure adds a comparison of our own. Once the Euclidean and city-block distances have the lag
# tolerance too, they beat every new distance except Sd at the longer lags. So most of the advantage
# comes from sliding the window, and not from the new formulas.
#
# All these scores look low because equations 5 to 7 are demanding: a pair counts as similar only if its
# distance is far below that of noise. A gentler measure is the AUC (the area under the ROC curve), which
# is how often a pair that
# shares the event gets a smaller distance than a pair that does not. At a lag of five, the AUC is
# {glue:text}`area_sd` for Sd. The Euclidean distance with the tolerance has the highest AUC of all,
# {glue:text}`area_euclid`.
#
# ### Transforms of the window
#
# Before two windows are compared, each is centred, by subtracting its mean or its trend. It is then
# divided by its standard deviation, by its peak (the largest absolute value) or by a constant. That
# makes six ways to normalise a window. A *secondary transform* may follow, which rounds the values,
# takes their absolute values, or ranks them.
#
# ```{glue:figure} transforms
# :alt: Dividing by the peak suits most distances, and no secondary transform clearly improves a new distance.
#
# Effectiveness under the six ways to normalise a window, and then under the three secondary transforms,
# each applied after "mean/peak". That normalisation is the best on average, so the other figures use it.
# U does better with a constant divisor, which preserves the true size of a step.
# ```
#
# **No secondary transform clearly improves a new distance.** The thesis found the same in its first
# simulations. Its later simulations found uses for transforms in particular cases, which an average
# like ours would hide.
#
# ### Orders, blocking and thresholds
#
# Each new distance has one main parameter. For Sd and SF it is the order, which is the number of values
# that they compare. For W it is blocking, which forbids matching a day of the neighbour twice. For U and
# Z it is the threshold above which a step counts as large.
#
# ```{glue:figure} parameters
# :alt: The order and blocking change the mean effectiveness little, while U and Z fall to 0.5 at a high threshold.
#
# Effectiveness as each main parameter varies. Blocking is 0 if it is off, −1 if W matches the oldest
# piece first, and 1 if W matches the newest piece first. Thresholds are in standard deviations.
# ```
#
# **Sd and SF of low order are satisfactory, but not highly effective.** At order 2 they score
# {glue:text}`low_order`. As the thesis says, they do best when the event is in one series only.
#
# **Blocking does not help W to detect mismatches,** which are the pairs with the event in one series
# only. On those pairs W scores {glue:text}`unblocked` without blocking, and {glue:text}`blocked` with
# it. Our W is already almost perfect there, so this experiment leaves blocking little room to help.
#
# **U and Z do need low thresholds.** Both do best at the lowest threshold that we tried. When the
# threshold is too high, no step in either window passes it, and every pair looks identical.
#
# ## Do alarms herald breaks?
#
# An alarm is a **hit** if it comes between 22 days before a trend break and the day on which that break
# is detected. The **hit rate** is the share of alarms that are hits
# ([equation 8](../immune.ipynb#the-hit-rate)). The **chance rate** is the hit rate that the
# same alarms would have at random times.
#
# The thesis's tables 1 to 3 give the hit rate for a grid of 90 settings: three numbers of cells, three
# quorums, five shifts and two similarity thresholds. The chapter [defines these
# settings](../immune.ipynb#the-method). We run the same grid on the futures from 1999 to
# 2008. Like the thesis, we use 24 bases. Ours are eight commodities, eight stock indices and eight
# currencies.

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
check(
    abs(grid_hits - grid_chance) < 0.01,
    "Over the grid, the hit rate equals the chance rate.",
)
check(
    (table["hits"] > 0.5).mean() < 0.1,
    "Hardly any setting has a hit rate above 50%.",
)

# %% [markdown]
# ```{glue:figure} grid
# :alt: A grid of 90 hit rates, mostly near 38%, each printed above the thesis's figure, which is near 57%.
#
# The thesis's tables 1 to 3, rerun. Each entry has our hit rate in bold, our number of alarms, and the
# thesis's hit rate in orange. An entry with at least 30 alarms is coloured by how far it is from the
# chance rate. Our hit rates, like the thesis's, are steady at most settings and erratic at the strictest.
# ```
#
# The thesis finds a hit rate above 50% at nearly every setting, and we find one at hardly any. Over the
# whole grid, {glue:text}`grid_hits` of our alarms are hits. The next section shows that the break test
# alone could explain this difference.
#
# More cells take more work, as the thesis reports in its table 4. Going from 10 cells to 30 multiplied
# the author's running time by {glue:text}`their_cost`, and multiplies the number of distances that we
# compute by
# {glue:text}`cost`.
#
# ### Against chance
#
# The more breaks the break test finds, the more days lie near a break, and the more often any alarm is
# a hit. The summary does not give the threshold of its break test. So we score *the same alarms* against
# five break tests, from a strict one to a lenient one. Each row is labelled by the number of false breaks
# a day that its test finds in a random walk. The middle row is the test that we use elsewhere.

# %%
strictness = study.by_strictness(grid, panel)
digits = {"breaks": ".0f", "if shuffled": ".0f", "hits": ".0%", "chance": ".0%"}
named = study.HEADINGS | {"breaks": "breaks per series"}
named |= {"if shuffled": "breaks if the steps are shuffled"}
show(strictness.rename_axis("false breaks a day"), digits, named)

# %% tags=["remove-cell"]
quote(any_rate=span(strictness["hits"], ".0%"))
check(
    strictness["hits"].iloc[-1] > 0.55,
    "A lenient break test gives a hit rate as high as the thesis's.",
)
check(
    ((strictness["hits"] - strictness["chance"]).abs() < 0.015).all(),
    "Under every break test, the hit rate is close to the chance rate.",
)
check(
    (strictness["if shuffled"] > strictness["breaks"]).all(),
    "Shuffled steps give more breaks than the real ones.",
)
check(
    table["p"].min() < 0.05 < corrected,
    "The best of the 90 settings looks significant, until we allow for trying 90.",
)
check(
    table.loc[table["hits"].idxmax(), "alarms"] < 30,
    "The highest hit rate belongs to a setting with a handful of alarms.",
)

# %% [markdown]
# The same alarms have a hit rate of anything from {glue:text}`any_rate`, and a lenient test reaches the
# thesis's figures. But under every test the hit rate is close to the chance rate, so a high hit rate is
# no evidence that the alarms are informative. The table also shows that a "break" need not be a real
# change of trend. Shuffling the steps of a series destroys any real trend, and yet gives more breaks.
#
# Could one of the 90 settings be better than chance? To get a p-value, we move all the alarms by the
# same number of days, wrapping round at the end of the period, and repeat that for a thousand different
# moves. A move keeps the number of alarms and their clusters, but destroys any link to the breaks.
#
# The most significant setting has {glue:text}`best_p`. But among 90 settings, one often looks that good
# by luck (see [How to judge a method](../appendix/judging.ipynb#many-comparisons)). To allow for that,
# we compare our best setting with the best setting after each move. The corrected result is
# {glue:text}`corrected`, so no setting is shown to beat chance.
#
# ```{glue:figure} funnel
# :alt: Hit rates spread widely for settings with few alarms, and narrow to the chance rate for settings with many.
#
# Each dot is one of the 90 settings, leaving out those with no alarms. The extreme hit rates belong to
# settings with only a handful of
# alarms. The summary gives no counts of alarms, but its best figures, such as 72.00%, 65.00% and 62.50%,
# also look like fractions with small denominators.
# ```
#
# ### Cells, shifts and kinds of market
#
# The thesis also finds that more cells raise the hit rate, that the best results need a shift of five
# days or more, and that commodities do best. We pool the alarms of the grid by each of these factors. A
# p-value asks whether its row beats chance by more than the first row of its group does. "The rest" means
# indices and currencies together.

# %%
groups = study.by_factor(grid, bases)
show(
    groups,
    {"hits": ".1%", "chance": ".1%", "lead": "+.1%", "p": p_value},
    study.HEADINGS | {"lead": "hit rate minus chance rate"},
)

# %% tags=["remove-cell"]
check(
    (groups.loc["base", ["hits", "chance"]].idxmax() == "commodities").all(),
    "Commodities have the highest hit rate, and also the highest chance rate.",
)
check(
    groups.loc[["cells", "shift"], "hits"].sub(grid_hits).abs().max() < 0.005,
    "Neither the number of cells nor the shift changes the pooled hit rate.",
)
best_shifts = [
    shift for _, _, shift, _ in table["hits"].groupby("cells").idxmax()
]
check(
    min(best_shifts) >= 5,
    "The best hit rate of each table is at a shift of five or more.",
)
check(
    not (groups["p"] < 0.05).any(),
    "No group beats chance by clearly more than the first group of its factor.",
)

# %% [markdown]
# **More cells do not raise the hit rate.** It is practically the same with 10, 20 and 30 cells.
#
# **The shift does not change the pooled hit rate either.** It is true that the best entry of each of
# our three tables has a shift of five or more, as in the thesis. But four in five settings have such a
# shift, so the best entry would usually be among them by luck.
#
# **Commodities do have the highest hit rate,** though by far less than in the thesis. They also have the
# highest chance rate, because more of their days lie near a break. So their alarms are no more
# informative than those of the other markets.
#
# ## The whole system, on 24 markets
#
# The chapter tests the alarms for one base. Here the library's scorecard pools the same test over all
# 24 bases. The table has these rows:
#
# - **Thesis** is the system that the thesis ran. The **full system** adds our stricter L1, three
#   detectors in each cell, and our [three further parts](../immune.ipynb#doing-better-the-whole-system):
#   the wider search, the memory and L3. Three more rows each leave out one of those parts.
# - **Thesis, with our L1** changes only L1, in case the author's L1 was stricter than the summary says.
# - **L1 alone** and **biggest moves** are simple rules that ignore the neighbours. They raise an alarm
#   where the base's L1 is strongest, or where its steps are largest, as often as the full system does.
# - The **placebo** is the thesis's alarms moved by five years, so it carries no information.
#
# The first p-value asks whether a row beats chance. The second asks whether the full system beats the
# simple rule in that row.

# %%
parts = {
    "without the wider search": {"widen": False},
    "without memory": {"memory": False},
    "without L3": {"supervisor": False},
}
off = {"widen": False, "memory": False, "supervisor": False, "detectors": 1}
variants = parts | {"thesis, with our L1": off}
card = immune.scorecard(
    panel, bases.index, start="1999", variants=variants, n_jobs=2
)
scores = card.table.rename(study.ROWS)
show(
    scores[["alarms", "hits", "chance", "p", "p of gap"]],
    card.formats,
    study.HEADINGS,
)

# %% tags=["remove-cell"]
full, biggest = scores.loc["full system"], scores.loc["biggest moves"]
quote(
    our_hits=f"{full['hits']:.0%}",
    our_chance=f"{full['chance']:.0%}",
    big_hits=f"{biggest['hits']:.0%}",
)
check(
    full["p"] < 0.05 < scores.loc["thesis", "p"],
    "The full system beats chance, and the thesis's system does not.",
)
check(
    scores.loc["thesis, with our L1", "p"] > 0.05,
    "The thesis's system does not beat chance with our L1 either.",
)
check(
    biggest["hits"] > full["hits"],
    "The biggest moves have a higher hit rate than the full system.",
)
check(
    (scores.loc[list(parts), "hits"] - full["hits"]).abs().max() < 0.06,
    "None of our three parts changes the hit rate by more than a few points.",
)

# %% [markdown]
# The thesis's system does not beat chance, with either version of L1. The full system hits
# {glue:text}`our_hits` of the time, against a chance rate of {glue:text}`our_chance`, although its
# p-value would not survive a correction for testing nine rows. But the biggest moves of the base hit
# {glue:text}`big_hits` of the time without looking at any neighbour. Leaving out any one of our three
# parts changes the hit rate by only a few percentage points.
#
# The next table shows what the alarms do to the trend forecast. Its first column is how many days sooner
# a break is detected. The ratios compare root mean square errors (RMSE), and a ratio below 1 means that
# the forecast with alarms is the better one. The
# [chapter](../immune.ipynb#do-the-forecasts-improve) explains each column.

# %%
forecasting = ["sooner", "error", "p of error", "if blocked", "vs no change"]
show(scores[forecasting], card.formats, study.HEADINGS)

# %% tags=["remove-cell"]
quote(thesis_error=f"{scores.loc['thesis', 'error']:.2f}")
check(
    (scores["sooner"] > 0).all(),
    "Every kind of alarm lets the forecaster detect breaks sooner.",
)
check(
    (scores["error"] > 1).all(), "Every kind of alarm makes the forecasts worse."
)
check(
    (scores["if blocked"] < 1).all(),
    "Blocking the trend forecast lowers the error.",
)
blocked = scores["if blocked"] * scores["vs no change"] / scores["error"]
check(
    (scores["vs no change"] > 1.2).all() and (blocked > 1).all(),
    '"No change" beats the trend forecast, even with blocking.',
)
check(
    claims.main_thesis(card.table, "24 markets", "days").verdict
    == Verdict.PARTLY,
    "On the 24 markets, as on the Dow, adaptation is sooner but forecasts are no better.",
)

# %% [markdown]
# Every kind of alarm lets the forecaster detect breaks sooner, even the placebo, and every kind makes
# the forecasts worse. Blocking the trend forecast after an alarm lowers the error. But a blocked forecast
# is replaced by "no change", and using "no change" all the time is better still. So the 24 markets agree
# with the Dow: the forecaster adapts sooner, as the thesis claims, but its forecasts do not improve.
#
# ## The years after 2008
#
# We used none of the years after 2008 to design or tune anything, so they are an independent test. Here
# is the scorecard for the same 24 bases, from 2009 on.

# %%
fresh = immune.scorecard(
    markets.loc["2000":], list(bases.index), start="2009", n_jobs=2
)
show(
    fresh.table.rename(study.ROWS)[
        ["alarms", "hits", "chance", "p", "p of gap", "error", "vs no change"]
    ],
    fresh.formats,
    study.HEADINGS,
)

# %% tags=["remove-cell"]
later = fresh.table
check(
    later.loc[["immune", "thesis, shifted"], "p"].max() < 0.05,
    "After 2008 the full system gets a small p-value, and so does the placebo.",
)
check(
    (later["p of gap"].dropna() > 0.05).all()
    and abs(later.loc["thesis", "hits"] - later.loc["thesis", "chance"]) < 0.02
    and later["hits"].idxmax() == "big move"
    and (later["vs no change"] > 1.2).all(),
    "The years after 2008 lead to the same conclusions as before.",
)

# %% [markdown]
# The conclusions are the same as before. The thesis's alarms hit at the chance rate. The full system
# beats chance, but it does not beat the two simple rules, and "no change" beats every trend forecast.
# Notice that
# even the placebo gets a small p-value here, although it carries no information. That is a warning
# against trusting any single p-value in a table of many.
#
# ## The claims
#
# The thesis's main claim is judged in the [chapter](../immune.ipynb#the-claims), and its other claims
# are judged here. Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it.
# We had neither the author's data nor his full definitions. Where a claim is not reproduced, the cause
# may be our data or our reading of the summary.

# %% tags=["remove-input"]
judged = {
    "Lags and patterns": [
        claims.under_lags(in_noise, day_by_day),
        claims.complementary(in_noise),
    ],
    "Transforms of the window": [claims.secondary(transforms)],
    "Orders, blocking and thresholds": [
        claims.low_orders(parameters),
        claims.blocking(parameters),
        claims.low_thresholds(parameters),
    ],
    "Do alarms herald breaks?": [claims.over_half(table, strictness)],
    "Cells, shifts and kinds of market": [
        claims.more_cells(groups),
        claims.best_shift(table),
        claims.commodities(groups),
    ],
}
ClaimsTable(judged)
