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
# # Field test: will it rain?
#
# The [chapter's](../regularities.ipynb) tracker follows one crisp rule as it drifts. Real targets are
# seldom so tidy: they have many weak causes, some measured on the same day. The usual public test
# for learners under drift is of that kind. It has fifty years of daily weather from NOAA, as prepared by
# Elwell and Polikar (2011). Given a day's eight readings, say whether it rained, and then learn the answer.

# %%
from tsnotes import datasets
from tsnotes.regularities import RegularityTracker, discretise
from tsnotes.studies.notebook import figure, quote, show
from tsnotes.studies.regularities.field_test import plots, study

weather = datasets.rain()

# %% tags=["remove-cell"]
chance = study.chances(weather)
figure("rainy", plots.chances(weather["rain"], chance))
bins = (
    weather["rain"]
    .sub(chance)
    .groupby((10 * chance).astype(int))
    .transform("mean")
)
assert bins.abs().mean() < 0.02

# %% [markdown]
# ```{glue:figure} rainy
# :alt: A forecast chance that rises on most rainy days, and a calibration curve on the diagonal.
#
# Left: the last four months. Right: over all the days, the chances can be taken at their word.
# ```
#
# ```{admonition} Result
# :class: important
# - **It is right on {glue:text}`rain_ours` of the days,** against {glue:text}`rain_forest` for river's adaptive forest, and
#   {glue:text}`rain_tuned` for the best of river's models once tuned, which is a tie.
# - **It is over {glue:text}`rain_faster` times as fast as that tuned model,** and still shows its leading rule.
# - **The rules add little here.** Most of the skill is a drifting logistic regression inside the vote.
# ```
#
# ## The tool
#
# `known` names the series that may be used in the target's own row, and `vote` lets every table have a say.

# %%
readings = weather.drop(columns="rain")
symbols = discretise(readings, symbols=10).assign(rain=weather["rain"])
tracker = RegularityTracker("rain", depth=1, known=list(readings), vote=True)
chances = tracker.run_probabilities(symbols)  # or run, for the likeliest symbol
print(tracker.rule_)

# %% tags=["remove-cell"]
assert chances[1].fillna(0).equals(chance)
assert tracker.rule_.inputs == ["temperature[t]", "max sustained wind-speed[t]"]

# %% [markdown]
# That is the leading table at the end: the single rule with the best recent record, where `q1` is the
# lowest tenth of a reading and `q10` the highest. Fewer symbols make a shorter rule. For a new day, call `tracker.forecast(known)`.
#
# In a vote, each entry of each table on one or two inputs has a weight. The weights of today's entries
# add up to the log-odds of rain. So do a few *trends*: a slope for each input, which uses the order of
# its symbols, and one for the leading rule's own odds. A Kalman filter moves all the weights after each
# answer. An entry that has been seen often moves less, and none is ever quite sure, so the weights can
# drift as smoothly as the note's regularities do.
#
# ## Against river
#
# Each of river's classifiers gets the raw readings. It runs at its defaults, and again with the best of
# 16 to 40 settings, which may also give it yesterday's row. Those were chosen on these very days, as
# were our vote's few constants and the ten symbols. river's rows are
# [recorded by `make bench`](../appendix/speed.md#regularities). The Brier score is the mean squared error
# of the chances, so lower is better.

# %%
table = study.table(weather, chance)
show(
    table,
    {"accuracy": ".1%", "Brier score": ".3f", "seconds": ".2f"},
    result="NOAA rain",
)

# %% tags=["remove-cell"]
right, margin = table["accuracy"], study.margin(weather["rain"], chance)
best = right.drop("RegularityTracker").idxmax()
assert right["RegularityTracker"] > right["river's adaptive forest"] + margin
assert abs(right["RegularityTracker"] - right[best]) < margin
assert table["Brier score"].idxmin() == "RegularityTracker"
faster = table.loc[best, "seconds"] / table.loc["RegularityTracker", "seconds"]
quote(
    rain_ours=f"{right['RegularityTracker']:.1%}",
    rain_forest=format(right["river's adaptive forest"], ".1%"),
    rain_tuned=f"{right[best]:.1%}",
    rain_margin=f"{100 * margin:.1f}",
    rain_faster=f"{faster // 10 * 10:.0f}",
)

# %% [markdown]
# An accuracy here is uncertain by about {glue:text}`rain_margin` points either way, from resampling blocks of days.
# So ours passes the forest as it comes, and ties with it after tuning. Ours has the best chances, and its
# time includes making the symbols.
#
# ## What each ingredient adds
#
# We run the same test again, changing one thing at a time.

# %%
parts = study.ingredients(weather)
show(
    parts,
    {"accuracy": ".1%", "Brier score": ".3f"},
    result="NOAA rain, ingredients",
)

# %% tags=["remove-cell"]
lost = parts["accuracy"].iloc[0] - parts["accuracy"]
assert lost["no vote"] > 0.03
assert 0 < lost["no pairs of inputs"] < margin
assert lost["three symbols"] > lost["five symbols"] > 0.015
assert lost.idxmax() == "only yesterday's readings"

# %% [markdown]
# Today's readings matter most, and then the vote. Tables on pairs of inputs add less than the margin
# of error: this weather is nearly linear. And coarse symbols cost dearly. With five, the forest is
# ahead again, and three throw away most of what the vote gained.
#
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | One crisp rule, which you want to read | The tracker without `vote` | Then the printed rule *is* the forecast. |
# | Hundreds of inputs, or deep interactions | river's adaptive forest | Our tables grow with the square of the inputs, and hold two at a time. |
# | A real-valued target | [`SeasonalPredictor`](../predictor/field_test.ipynb), or a regression | Symbols would waste its detail. |
