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
# The [chapter](../immune.ipynb) explains the method and sums up these results. Here are the thesis's two
# studies in full, on 73 futures markets, and the chapter's fair test pooled over 24 of them.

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
# We plant an event in the base's window, and either the same event or none in the neighbour's. A
# good distance calls the first pair similar and the second not. Equations 5 to 7 turn that into an
# *effectiveness* from 0 to 1, which we average over the two cases: a distance that always gives
# the same answer scores 0.5. The background is Gaussian noise, or real steps of the Dow.
#
# The new distances may slide the neighbour's window by up to five days, and keep the best match. So we
# give the classical ones the same tolerance.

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
rigid = distance_study.run({"E": (contestants["Euclidean"][0], 0)})
quote(
    area_sd=f"{areas['Sd']:.0%}",
    area_euclid=f"{areas['Euclidean']:.0%}",
    rigid=f"{by(rigid, 'lag').loc['E', 3]:.2f}",
)
late = maps["lag"][[3, 5]].mean(axis=1)
check(maps["lag"][0].idxmax() == "Euclidean", "With no lag, Euclid wins.")
check(
    late.idxmax() == "Sd"
    and set(late.nlargest(3).index) == {"Sd", "Euclidean", "city-block"},
    "At longer lags Sd is first, and Euclid and city-block beat the other new distances.",
)
check(
    by(rigid, "lag").loc["E", 3] < 0.52,
    "Without its tolerance, Euclid is useless at a lag of three.",
)
check(
    areas.idxmax() == "Euclidean",
    "At a lag of five, Euclid most often gives the shared event the smaller distance.",
)
check(
    transforms.mean().idxmax() == "mean/peak",
    "Dividing by the peak is best on average.",
)
check(
    transforms.loc["U"].idxmax() == "mean/constant",
    "U wants the true size of a step.",
)

# %% [markdown]
# ```{glue:figure} distances
# :alt: Euclid wins at lag 0. At longer lags it is just behind Sd, and ahead of the other four new distances.
#
# Effectiveness, averaged over all else. With no lag, Euclid wins. At longer lags Sd is narrowly first,
# and Euclid and city-block beat the other four new distances. Real backgrounds change little.
# ```
#
# Without its tolerance, Euclid scores {glue:text}`rigid` at a lag of three, which is useless. So what
# forgives a lag is mostly the sliding, not the new distances.
#
# All these scores look low because equation 7 is stern: only a distance far below that of noise counts
# as "similar". A kinder question is how often the shared event gets the smaller distance. At a lag
# of five that is {glue:text}`area_sd` for Sd, and {glue:text}`area_euclid` for Euclid, the best of all.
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
# ## Do alarms herald breaks?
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
check(
    abs(grid_hits - grid_chance) < 0.01,
    "Over the grid, alarms herald breaks at the rate of chance.",
)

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
# ### Against chance
#
# An alarm raised at random is a hit as often as its day lies near a break. That share depends on how
# easily the break test is convinced. So we score *the same alarms* against five break tests, from strict to
# lax.

# %%
strictness = study.by_strictness(grid, panel)
digits = {"breaks": ".0f", "if shuffled": ".0f", "hits": ".0%", "chance": ".0%"}
named = {"breaks": "breaks in a series", "if shuffled": "with its steps shuffled"}
show(strictness.rename_axis("false breaks a day"), digits, named)

# %% tags=["remove-cell"]
quote(any_rate=span(strictness["hits"], ".0%"))
check(
    strictness["hits"].iloc[-1] > 0.55,
    "A lax break test gives a hit rate as high as the thesis's.",
)
check(
    ((strictness["hits"] - strictness["chance"]).abs() < 0.015).all(),
    "Under every break test, chance has the same hit rate as the alarms.",
)
check(
    (strictness["if shuffled"] > strictness["breaks"]).all(),
    "Shuffled steps give more breaks than the real ones.",
)
check(
    table["p"].min() < 0.05 < corrected,
    "The best of the 90 settings looks significant, but only until that is corrected for.",
)
check(
    table.loc[table["hits"].idxmax(), "alarms"] < 30,
    "The highest hit rate belongs to a setting with a handful of alarms.",
)

# %% [markdown]
# We can have any hit rate from {glue:text}`any_rate`, and each time chance has the same.
# Note also that shuffled steps, which have no trends at all, give more "breaks" than the real ones.
#
# For a p-value (see [How to judge a method](../appendix/judging.ipynb#many-comparisons)), we shift all the alarms by the same number of days, wrapping round at the end, in a thousand ways. That
# keeps their number and their clusters, and cuts their tie to the breaks. The best of the 90
# settings has {glue:text}`best_p`. But the best of 90 is often that good by luck: compared with the
# best setting at each shift, it has {glue:text}`corrected`.
#
# ```{glue:figure} funnel
# :alt: Hit rates spread widely for settings with few alarms, and narrow to chance with many.
#
# The spectacular rates belong to settings with a handful of alarms. The thesis's best figures,
# such as 72.00%, 65.00% and 62.50%, look like fractions with small denominators too.
# ```
#
# The thesis also finds that more cells help, that a shift helps, and that commodities do best. We
# pool the grid by each. Each p-value asks whether a row beats chance by more
# than the first of its group.

# %%
groups = study.by_factor(grid, bases)
show(
    groups,
    {"hits": ".1%", "chance": ".1%", "lead": "+.1%", "p": p_value},
    {"lead": "hits less chance"},
)

# %% tags=["remove-cell"]
check(
    (groups.loc["base", ["hits", "chance"]].idxmax() == "commodities").all(),
    "Commodities have the most hits, and also the most days near a break.",
)
check(
    not (groups["p"] < 0.05).any(),
    "No group beats chance by clearly more than the first of its kind.",
)

# %% [markdown]
# Commodities do have the most hits, just as the thesis says. But they also have the most days near a break.
#
# ## The whole system, on 24 markets
#
# The chapter tests one base. Here the library's scorecard pools the same test over all 24, and also
# takes out each of our three parts in turn. Beside the systems stand three checks that use no neighbours
# or no information at all.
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
variants = parts | {"thesis, with our L1": off}
card = immune.scorecard(
    panel, bases.index, start="1999", variants=variants, n_jobs=2
)
scores = card.table.rename(study.ROWS)
show(scores[["alarms", "hits", "chance", "p", "p of gap"]], card.formats)

# %% tags=["remove-cell"]
full, biggest = scores.loc["full system"], scores.loc["biggest moves"]
quote(
    our_hits=f"{full['hits']:.0%}",
    our_chance=f"{full['chance']:.0%}",
    big_hits=f"{biggest['hits']:.0%}",
)
check(
    full["p"] < 0.05 < scores.loc["thesis", "p"],
    "The full system is above chance, and the thesis's is not.",
)
check(
    biggest["hits"] > full["hits"],
    "The biggest moves do better than the full system.",
)
check(
    (scores.loc[list(parts), "hits"] - full["hits"]).abs().max() < 0.06,
    "None of our three parts changes the hit rate by more than a few points.",
)

# %% [markdown]
# The full system is well above chance, though its p-value would not survive a correction for nine
# rows. But the biggest moves do better still, and none of our three parts changes the hit rate by more
# than a few points.
#
# Now the forecasts. The table gives the days gained on a break, and then ratios of RMSE, where below 1 is better.

# %%
forecasting = ["sooner", "error", "p of error", "if blocked", "vs no change"]
show(scores[forecasting], card.formats)

# %% tags=["remove-cell"]
quote(thesis_error=f"{scores.loc['thesis', 'error']:.2f}")
check((scores["sooner"] > 0).all(), "Every kind of alarm finds breaks sooner.")
check(
    (scores["error"] > 1).all(), "Every kind of alarm makes the forecasts worse."
)
check((scores["if blocked"] < 1).all(), "Blocking seems to help.")
blocked = scores["if blocked"] * scores["vs no change"] / scores["error"]
check(
    (scores["vs no change"] > 1.2).all() and (blocked > 1).all(),
    '"No change" beats the trend, even if alarms block it.',
)
check(
    claims.main_thesis(card.table, "24 markets", "days").verdict
    == Verdict.NOT_REPRODUCED,
    "The main thesis fails on the 24 markets, as it does on the Dow.",
)

# %% [markdown]
# Every kind of alarm finds breaks sooner, even the placebo, and every kind makes the forecasts worse.
# Blocking seems to help, but "no change" beats the trend even then. So the main thesis fails on the 24
# markets, as it does on the Dow.
#
# ## The years after 2008
#
# No choice of ours touched them. The scorecard, run on the same 24 bases, gives the same
# ranking as before. Even the placebo gets a
# small p-value there, on a lead of one point: a warning against trusting any one row.

# %%
fresh = immune.scorecard(
    markets.loc["2000":], list(bases.index), start="2009", n_jobs=2
)
show(
    fresh.table.rename(study.ROWS)[
        ["alarms", "hits", "chance", "p", "p of gap", "error", "vs no change"]
    ],
    fresh.formats,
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
    and (later["vs no change"] > 1.2).all(),
    "The years after 2008 give the same ranking as before.",
)

# %% [markdown]
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it. We had neither
# the author's data nor his full definitions, so a failure here may be one of our reading.

# %% tags=["remove-input"]
judged = {
    "Which distance works?": [
        claims.under_lags(in_noise),
        claims.complementary(in_noise),
        claims.low_orders(parameters),
        claims.blocking(parameters),
        claims.low_thresholds(parameters),
        claims.secondary(transforms),
    ],
    "Against chance": [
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
    ],
}
ClaimsTable(judged)
