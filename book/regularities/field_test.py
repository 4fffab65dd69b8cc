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
import numpy as np
from scipy.special import expit

from tsnotes import datasets
from tsnotes.regularities import RegularityTracker, discretise
from tsnotes.studies.notebook import figure, quote, show
from tsnotes.studies.regularities.field_test import plots, streams, study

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
# - **On rain, it only ties.** It is right on {glue:text}`rain_ours` of the days, give or take {glue:text}`rain_margin` points. A
#   drifting logistic regression of a few lines gets {glue:text}`rain_kalman`, and river's tuned forest {glue:text}`rain_tuned`.
# - **Its rules win only on a drifting table that we planted,** with {glue:text}`table_ours`, against that
#   regression's {glue:text}`table_kalman`. It ties on real bike hires, and trails on STAGGER.
# - **It is over {glue:text}`rain_faster` times as fast as the forest,** and its leading rule can be read.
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
print(chances.tail(2).round(2))  # of 0, dry, and of 1, rain

# %% tags=["remove-cell"]
assert chances[1].fillna(0).equals(chance)
assert tracker.rule_.inputs == ["temperature[t]", "max sustained wind-speed[t]"]
figure("leading", plots.rule(tracker.rule_))

# %% [markdown]
# ```{glue:figure} leading
# :alt: A grid of temperature against wind, in which a rising diagonal band says rain, and most other cells say dry.
#
# The single rule with the best recent record, on the last day: the warmer the day, the more wind goes with rain. `q1` is the lowest tenth of a reading, and `q10`
# the highest. For a new day, call `tracker.forecast(known)`.
# ```
#
# ## How the vote works
#
# Start with a logistic regression, whose chance of rain is $p = 1/(1 + e^{-w \cdot x})$. Let its weights $w$
# wander, and follow them with a Kalman filter. That keeps their uncertainty $P$, which grows by a *drift* $q$
# each day, and shrinks with each answer $y$:
#
# $$P \leftarrow P + qI, \qquad g = \frac{Px}{1 + p(1-p)\,x^\top P x},$$
#
# $$w \leftarrow w + g\,(y - p), \qquad P \leftarrow P - p(1-p)\,g\,(Px)^\top.$$


# %%
def kalman_logistic(inputs, answers, drift):
    w, P = np.zeros(inputs.shape[1]), np.eye(inputs.shape[1])
    for x, y in zip(inputs, answers, strict=True):
        yield (p := expit(w @ x))  # the forecast, before y is seen
        P.flat[:: len(P) + 1] += drift  # its diagonal
        gain = P @ x / (1 + p * (1 - p) * x @ P @ x)
        w, P = w + gain * (y - p), P - p * (1 - p) * np.outer(gain, P @ x)


# %% [markdown]
# The vote is this regression with more inputs. Each case of one or two readings, such as "temperature in `q3` and
# wind in `q9`", is an input that is 0 or 1. Each reading is also an input as a number, and so is the leading rule's forecast.
#
# ## Against the rivals
#
# The simplest rival is those few lines, on today's and yesterday's row. A few pressures are wild. Symbols hide
# that from our tracker, so we clip the regression's inputs at four deviations. Each of river's classifiers runs at its
# defaults, and again with the best of 16 to 40 settings, which may also give it yesterday's row; they are
# [recorded by `make bench`](../appendix/speed.md#regularities). The Brier score is the mean squared error
# of the chances, so lower is better.
#
# No data is sealed here: every method's settings, ours too, were chosen on these very days.

# %%
rows = np.c_[readings, weather.shift(fill_value=0), np.ones(len(weather))]
simple = kalman_logistic(rows.clip(-4, 4), weather["rain"], drift=3e-4)
simple = np.fromiter(simple, float)
table = study.table(weather, chance, {"Kalman logistic regression": simple})
show(
    table,
    {"accuracy": ".1%", "Brier score": ".3f", "seconds": ".2f"},
    result="NOAA rain",
)

# %% tags=["remove-cell"]
right, margin = table["accuracy"], study.margin(weather["rain"], chance)
best = right.filter(like="river").idxmax()
kalman = right["Kalman logistic regression"]
assert 0 < kalman - right["RegularityTracker"] < margin
assert right["RegularityTracker"] > right["river's adaptive forest"] + margin
assert abs(right["RegularityTracker"] - right[best]) < margin
assert table["Brier score"].idxmin() == "Kalman logistic regression"
faster = table.loc[best, "seconds"] / table.loc["RegularityTracker", "seconds"]
quote(
    rain_ours=f"{right['RegularityTracker']:.1%}",
    rain_kalman=f"{kalman:.1%}",
    rain_tuned=f"{right[best]:.1%}",
    rain_margin=f"{100 * margin:.1f}",
    rain_faster=f"{faster // 10 * 10:.0f}",
)

# %% [markdown]
# An accuracy here is uncertain by about {glue:text}`rain_margin` points either way, from resampling blocks of days.
# So the top three tie, and the plain regression has the best chances. Here the tables add nothing to it.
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
# ## Where do rules earn their place?
#
# A regression adds up its causes, so it should fail where the effect of one depends on another. We try
# three drifting streams whose causes are categories. Ours keeps its defaults, and had seen only the second.
#
# - **STAGGER** is the classic test of Schlimmer and Granger. Things have a size, a colour and a shape. The
#   answer is *small and red*, then *green or round*, then *not small*, changing every 300 rows. A tenth is noise.
# - **The planted table** is the chapter's: two of eight inputs pick an entry, and one entry changes at a time.
# - **Bike hires** are real: from the hour, the weekday and the rain, is this a busy hour in Washington? Eight
#   in the morning is busy on a Monday and not on a Sunday, and the seasons move the rule.
#
# The regression has a weight for each category. It and river get their best settings on each stream, in
# hindsight, and may use the row before, as ours does. river is recorded.

# %%
hits = streams.race(streams.three(), kalman_logistic)
accuracy = streams.table(hits)
show(accuracy, ".1%", result="Drifting categorical streams")

# %% tags=["remove-cell"]
margins = {name: streams.margin(one.iloc[:, 0]) for name, one in hits.items()}
voted, linear = accuracy.iloc[0], accuracy.iloc[2]
quote(
    table_ours=f"{voted['planted table']:.0%}",
    table_kalman=f"{linear['planted table']:.0%}",
    stream_margin=f"{100 * max(margins.values()):.0f}",
)
assert voted["planted table"] > linear["planted table"] + 0.03
assert linear["STAGGER"] > voted["STAGGER"]
assert abs(voted - linear)["bike hires"] < margins["bike hires"]

# %% [markdown]
# Each figure is uncertain by up to {glue:text}`stream_margin` points. Rules clearly beat the regression only on the
# planted table, which no sum can express, and which was made for them. STAGGER's concepts sound like rules,
# but each is also a weighted sum above a threshold, and a regression tuned to their pace follows them faster. On
# the bikes, the last hour's answer already tells a regression most of what the interaction would.
#
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | Many weak causes that add up | The regression above | It is as accurate, and far simpler. |
# | One crisp rule, which you want to read | The tracker without `vote` | Then the printed rule *is* the forecast. |
# | Hundreds of inputs, or deep interactions | river's adaptive forest | Our tables grow with the square of the inputs, and hold two at a time. |
# | A real-valued target | [`SeasonalPredictor`](../predictor/field_test.ipynb), or a regression | Symbols would waste its detail. |
