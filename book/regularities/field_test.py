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
import pandas as pd
from scipy.special import expit

from tsnotes import datasets
from tsnotes.regularities import RegularityTracker, discretise
from tsnotes.studies.notebook import check, figure, quote, show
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
check(bins.abs().mean() < 0.02, "The chances can be taken at their word.")

# %% [markdown]
# ```{glue:figure} rainy
# :alt: A forecast chance that rises on most rainy days, and a calibration curve on the diagonal.
#
# The tuned tracker's chances. Left: the last four months. Right: over all the days, the chances can be taken at their word.
# ```
#
# ```{admonition} Result
# :class: important
# - **At its defaults, it loses on rain.** Given the day's readings (`known`), the tracker is right on {glue:text}`rain_default` of
#   the days, and river's forest at its own defaults on {glue:text}`rain_forest`. Without those readings it gets
#   {glue:text}`rain_blind`. Always saying "dry" gets {glue:text}`rain_dry`.
# - **Tuned on the very days that are scored, it only ties.** With ten symbols, a depth of 1 and a vote, it gets
#   {glue:text}`rain_ours`. Tuned on those days too, a drifting logistic regression of a few lines gets
#   {glue:text}`rain_kalman`, and the forest {glue:text}`rain_tuned`. No data was sealed, so all three figures may flatter.
# - **Its rules win only on a drifting table that we planted,** with {glue:text}`table_ours`, against that
#   regression's {glue:text}`table_kalman`. It ties on real bike hires, and trails on STAGGER.
# - **It is over {glue:text}`rain_faster` times as fast as the forest,** and its leading rule can be read.
# ```
#
# ## The tool
#
# `known` names the series that may be used in the target's own row. Here is the tracker at the library's defaults, which
# are three symbols, a depth of 2 and one rule at a time. We run it with the day's readings, and without.

# %%
readings = weather.drop(columns="rain")
coarse = discretise(readings).assign(rain=weather["rain"])
default = RegularityTracker("rain", known=list(readings))
default_chances = default.run_probabilities(coarse)
blind_chances = RegularityTracker("rain").run_probabilities(coarse)

# %% [markdown]
# The tuned tracker has ten symbols and a depth of 1, and `vote` lets every table have a say. We chose those
# settings by how well they did on these same days.

# %%
symbols = discretise(readings, symbols=10).assign(rain=weather["rain"])
tracker = RegularityTracker("rain", depth=1, known=list(readings), vote=True)
chances = tracker.run_probabilities(symbols)  # or run, for the likeliest symbol
print(chances.tail(2).round(2))  # of 0, dry, and of 1, rain

# %% tags=["remove-cell"]
check(
    chances[1].fillna(0).equals(chance),
    "The opening picture shows the tuned tracker's chances.",
)
check(
    tracker.rule_.inputs == ["temperature[t]", "max sustained wind-speed[t]"],
    "The leading rule uses the day's temperature and wind.",
)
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
# No data is sealed here. The upper rows of the table involve no tuning. In the lower rows, every method's settings
# were chosen on the days that are scored: our symbols, depth and vote, the regression's drift and clipping, and river's options.
# The regression has no defaults, so we try several drifts and keep the best.

# %%
rain = weather["rain"]
rows = np.c_[readings, weather.shift(fill_value=0), np.ones(len(weather))]
by_drift = pd.DataFrame()
for drift in [0, 1e-5, 1e-4, 3e-4, 1e-2]:
    by_drift[drift] = list(kalman_logistic(rows.clip(-4, 4), rain, drift))
drift_accuracy = (by_drift > 0.5).eq(rain.to_numpy(), axis=0).mean()
simple = by_drift[drift_accuracy.idxmax()].to_numpy()

# %% [markdown]
# Now we score every method on all the days.

# %%
untuned = {
    "RegularityTracker": default_chances[1].fillna(0),
    "RegularityTracker, without known": blind_chances[1].fillna(0),
    'always "dry"': 0 * rain,
}
tuned = {
    "RegularityTracker": chances[1].fillna(0),
    "Kalman logistic regression": simple,
}
table = study.table(rain, untuned, tuned)
formats = {"accuracy": ".1%", "Brier score": ".3f", "seconds": ".2f"}
show(table, formats, result="NOAA rain")

# %% tags=["remove-cell"]
plain, right = table.loc["defaults", "accuracy"], table.loc["tuned", "accuracy"]
margin = study.margin(rain, chance)
blind, dry = plain["RegularityTracker, without known"], plain['always "dry"']
forest = "river's adaptive forest"
kalman = right["Kalman logistic regression"]
check(
    dry + margin < plain["RegularityTracker"] < plain.filter(like="river").min(),
    'At its defaults the tracker beats "dry", but none of river\'s classifiers.',
)
check(
    plain["RegularityTracker"] < plain[forest] - margin
    and plain["RegularityTracker"] < drift_accuracy.min() - margin,
    "At its defaults it clearly loses to the forest, and to the regression at any drift.",
)
check(
    abs(blind - dry) < margin,
    'Without the day\'s readings, the tracker is no better than "dry".',
)
check(
    0 < kalman - right["RegularityTracker"] < margin
    and right.filter(like="river").idxmax() == forest
    and abs(right["RegularityTracker"] - right[forest]) < margin,
    "Once tuned, the regression, the tracker and the forest tie.",
)
check(
    right["RegularityTracker"] > plain[forest] + margin,
    "The tuned tracker beats the untuned forest.",
)
check(
    table["Brier score"].idxmin() == ("tuned", "Kalman logistic regression"),
    "The plain regression has the best chances.",
)
seconds = table.loc["tuned", "seconds"]
faster = seconds[forest] / seconds["RegularityTracker"]
quote(
    rain_default=f"{plain['RegularityTracker']:.1%}",
    rain_blind=f"{blind:.1%}",
    rain_dry=f"{dry:.1%}",
    rain_forest=f"{plain[forest]:.1%}",
    rain_ours=f"{right['RegularityTracker']:.1%}",
    rain_kalman=f"{kalman:.1%}",
    rain_kalman_worst=f"{drift_accuracy.min():.1%}",
    rain_tuned=f"{right[forest]:.1%}",
    rain_margin=f"{100 * margin:.1f}",
    rain_faster=f"{faster // 10 * 10:.0f}",
)

# %% [markdown]
# An accuracy here is uncertain by about {glue:text}`rain_margin` points either way, from
# [resampling blocks of days](../appendix/judging.ipynb#the-block-bootstrap). That does not allow for the tuning.
# At its defaults the tracker beats "dry" only if it has the day's readings. It beats none of river's
# classifiers, and it trails the regression, whose worst drift still gets {glue:text}`rain_kalman_worst`.
#
# Once tuned, the tracker passes the untuned forest, and ties with the tuned forest and the regression. The plain
# regression has the best chances. Here the tables add nothing to it.
#
# ## What each ingredient adds
#
# We run the tuned tracker again, changing one thing at a time.

# %%
parts = study.ingredients(weather)
show(
    parts,
    {"accuracy": ".1%", "Brier score": ".3f"},
    result="NOAA rain, ingredients",
)

# %% tags=["remove-cell"]
lost = parts["accuracy"].iloc[0] - parts["accuracy"]
check(
    lost.idxmax() == "only yesterday's readings" and lost["no vote"] > 0.03,
    "Today's readings matter most, and then the vote.",
)
check(
    0 < lost["no pairs of inputs"] < margin,
    "Tables on pairs of inputs add less than the margin of error.",
)
check(
    lost["three symbols"] > lost["five symbols"] > 0.015,
    "Coarse symbols cost dearly.",
)

# %% [markdown]
# Today's readings matter most, and then the vote. Tables on pairs of inputs add less than the margin
# of error: this weather is nearly linear. And coarse symbols cost dearly. With five, the forest is
# ahead again, and three throw away most of what the vote gained.
#
# ## Where do rules earn their place?
#
# A regression adds up its causes, so it should fail where the effect of one depends on another. We try
# three drifting streams whose causes are categories. Ours keeps the depth of 1 that it had for rain, with a vote and without. It is not tuned again, and had seen only the second stream.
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
check(
    voted["planted table"] > linear["planted table"] + 0.03,
    "Rules clearly beat the regression on the planted table.",
)
check(linear["STAGGER"] > voted["STAGGER"], "The regression wins on STAGGER.")
check(
    abs(voted - linear)["bike hires"] < margins["bike hires"],
    "Rules and the regression tie on the bike hires.",
)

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
# | Many weak causes that add up | The regression above | It is at least as accurate, and far simpler. |
# | One crisp rule, which you want to read | The tracker without `vote` | Then the printed rule *is* the forecast. |
# | Hundreds of inputs, or deep interactions | river's adaptive forest | Our tables grow with the square of the inputs, and hold two at a time. |
# | A real-valued target | [`SeasonalPredictor`](../predictor/field_test.ipynb), or a regression | Symbols would waste its detail. |
