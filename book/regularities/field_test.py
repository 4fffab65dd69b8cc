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
# The [chapter's](../regularities.ipynb) `RegularityTracker` follows one clear rule as that rule
# drifts. Real targets are seldom so tidy. They have many weak causes, and some of those causes are
# measured on the same day as the target.
#
# A standard public benchmark for learning under drift is of that kind. It holds fifty years of
# daily weather from the US agency NOAA, as prepared by Elwell and Polikar (2011). Each day, a
# method is given eight weather readings, and must say whether it rained that day. It is then shown
# the answer, and may learn from it.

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
check(bins.abs().mean() < 0.02, "The probabilities are well calibrated.")

# %% [markdown]
# ```{glue:figure} rainy
# :alt: A forecast chance that rises on most rainy days, and a calibration curve on the diagonal.
#
# The probability of rain according to the tuned tracker, which is described below. Left: the last
# four months. Right: over all the days, the probabilities are well calibrated, which means that it
# rains about as often as they say.
# ```
#
# ```{admonition} Result
# :class: important
# - **At its defaults, the tracker loses.** Given the day's readings, it is right on
#   {glue:text}`rain_default` of the days. The adaptive random forest of the library river, also at
#   its defaults, is right on {glue:text}`rain_forest`. Without the day's readings the tracker gets
#   {glue:text}`rain_blind`, and always saying "dry" gets {glue:text}`rain_dry`.
# - **Once tuned, the tracker only ties.** It then gets {glue:text}`rain_ours`, the tuned forest
#   gets {glue:text}`rain_tuned`, and a tuned logistic regression with drifting weights gets
#   {glue:text}`rain_kalman`. All three were tuned on the days that are scored, so all three figures
#   may be too high.
# - **On three other streams, the tracker clearly wins only on one that we simulated.** There it
#   gets {glue:text}`table_ours`, against the regression's {glue:text}`table_kalman`. It ties on
#   real bike hires, and trails on the STAGGER benchmark.
# - **The tuned tracker is over {glue:text}`rain_faster` times as fast as the tuned forest,** and a
#   person can read its best rule.
# ```
#
# ## The tool
#
# The tracker needs symbols, so `discretise` first cuts each reading into classes. The argument
# `known` names the series whose values of the same day may be used. The library's defaults are
# three symbols, a depth of 2 days, and one rule at a time. We run the tracker at those defaults,
# both with the day's readings and without them.

# %%
readings = weather.drop(columns="rain")
coarse = discretise(readings).assign(rain=weather["rain"])
default = RegularityTracker("rain", known=list(readings))
default_chances = default.run_probabilities(coarse)
blind_chances = RegularityTracker("rain").run_probabilities(coarse)

# %% [markdown]
# The *tuned* tracker has ten symbols and a depth of 1. It also uses `vote=True`, with which all the
# rules contribute to the forecast, and not only the best one. We chose those settings by how well
# they did on the days that are scored.

# %%
symbols = discretise(readings, symbols=10).assign(rain=weather["rain"])
tracker = RegularityTracker("rain", depth=1, known=list(readings), vote=True)
chances = tracker.run_probabilities(symbols)  # or run, for the likeliest symbol
print(chances.tail(2).round(2))  # of 0, dry, and of 1, rain

# %% tags=["remove-cell"]
check(
    chances[1].fillna(0).equals(chance),
    "The opening picture shows the tuned tracker's probabilities.",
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
# The rule with the best recent forecasts, as it stood on the last day. The warmer the day, the
# stronger the wind that goes with rain. `q1` is the lowest tenth of a reading's values, and `q10`
# is the highest.
# ```
#
# To forecast a new day, pass its readings to `tracker.forecast(known)`.
#
# ## How the vote works
#
# The vote is built on a logistic regression. With inputs $x$ and weights $w$, the regression's
# probability of rain is
#
# $$p = \frac{1}{1 + e^{-w \cdot x}}.$$
#
# We assume that the true weights drift at random, and estimate them with a Kalman filter. The
# Kalman filter keeps a matrix $P$, the covariance of the weights, which says how uncertain they
# are. Each day that uncertainty grows by a setting $q$, called the *drift*. Then the answer $y$
# arrives, which is 1 for rain and 0 for dry. The weights move by the error $y - p$ times a gain
# $g$, and the uncertainty shrinks:
#
# $$\begin{aligned}
# P &\leftarrow P + qI, \\
# g &= \frac{Px}{1 + p(1-p)\,x^\top P x}, \\
# w &\leftarrow w + g\,(y - p), \\
# P &\leftarrow P - p(1-p)\,g\,(Px)^\top.
# \end{aligned}$$
#
# Here $I$ is the identity matrix. The more uncertain a weight is, the larger its gain, and the
# further it moves.


# %%
def kalman_logistic(inputs, answers, drift):
    w, P = np.zeros(inputs.shape[1]), np.eye(inputs.shape[1])
    for x, y in zip(inputs, answers, strict=True):
        yield (p := expit(w @ x))  # the forecast, before y is seen
        P.flat[:: len(P) + 1] += drift  # its diagonal
        gain = P @ x / (1 + p * (1 - p) * x @ P @ x)
        w, P = w + gain * (y - p), P - p * (1 - p) * np.outer(gain, P @ x)


# %% [markdown]
# The vote is this regression with more inputs. Each entry of each rule's table, such as
# "temperature in `q3` and wind in `q9`", is an input that is 1 on the days when it applies and 0
# otherwise. Each reading's class is also an input as a number, and so is the forecast of the best
# rule.
#
# ## Against the rivals
#
# The simplest rival is the Kalman logistic regression above, given today's readings and yesterday's
# row. A few of the pressure readings are extreme outliers. They cannot harm the tracker, which sees
# only classes. The readings are already standardised, and to be fair to the regression we clip its
# inputs at four standard deviations.
#
# The other rivals are three classifiers from river, a library for learning from streams. They are a
# logistic regression, a *Hoeffding tree* (a decision tree that grows as the rows arrive) and a
# random forest of such trees. Each runs at its defaults, and again with the best of 16 to 40
# settings, some of which also give it yesterday's row. Their results are
# [recorded by `make bench`](../appendix/speed.md#regularities).
#
# No data was sealed (kept unseen until the settings were fixed). The upper rows of the table below
# involve no tuning. In the lower rows, every method's settings were chosen on the days that are
# scored. Those settings are the tracker's symbols, depth and vote, the regression's drift and
# clipping, and river's options. The regression has no defaults, so we try several drifts and keep
# the best.

# %%
rain = weather["rain"]
rows = np.c_[readings, weather.shift(fill_value=0), np.ones(len(weather))]
by_drift = pd.DataFrame()
for drift in [0, 1e-5, 1e-4, 3e-4, 1e-2]:
    by_drift[drift] = list(kalman_logistic(rows.clip(-4, 4), rain, drift))
drift_accuracy = (by_drift > 0.5).eq(rain.to_numpy(), axis=0).mean()
simple = by_drift[drift_accuracy.idxmax()].to_numpy()

# %% [markdown]
# Now we score every method on all the days. Accuracy is the share of days on which a method is
# right. The Brier score is the mean squared error of its probabilities, so a lower score is better.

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
    "The Kalman regression has the best Brier score.",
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
# Each accuracy is uncertain by about {glue:text}`rain_margin` percentage points either way. That
# margin comes from [resampling blocks of days](../appendix/judging.ipynb#the-block-bootstrap), and
# does not allow for the tuning.
#
# At its defaults, the tracker beats always saying "dry" only if it is given the day's readings. It
# beats none of river's classifiers. It also trails the Kalman regression, which gets
# {glue:text}`rain_kalman_worst` even with the worst drift that we tried.
#
# Once tuned, the tracker beats the untuned forest, and ties with the tuned forest and the Kalman
# regression. That regression has the best Brier score. So on this data, the tracker's rules add
# nothing to the regression on which its vote is built.
#
# ## What each ingredient adds
#
# We run the tuned tracker again, changing one setting at a time.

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
    "Rules on pairs of inputs add less than the margin of error.",
)
check(
    lost["three symbols"] > lost["five symbols"] > 0.015,
    "With fewer symbols, the tracker is clearly less accurate.",
)

# %% [markdown]
# Today's readings matter most, and the vote comes next. Rules on pairs of inputs add less than the
# margin of error, which suggests that the readings' effects on rain simply add up. The number of
# symbols matters too, because a few wide classes lose much of the detail in a reading. With five
# symbols the tracker falls behind the forest again, and with three it is little better than the
# tracker with no vote.
#
# ## Where do rules earn their place?
#
# A regression adds up the effects of its inputs. It should therefore lose to rules when the inputs
# *interact*, so that the effect of one input depends on another. We try three drifting streams
# whose inputs are categories.
#
# - **STAGGER** is a classic benchmark by Schlimmer and Granger. Each object has a size, a colour
#   and a shape. The answer is yes for objects that are *small and red*, then for those that are
#   *green or round*, and then for those that are *not small*. The rule changes every 300 rows, and
#   a tenth of the answers are noise.
# - **The planted table** comes from the chapter's simulator. Two of eight inputs select an entry of
#   a table, which gives the answer. One entry changes at a time.
# - **Bike hires** are real data from Washington. Given the hour, the weekday and the rain, is this
#   a busy hour? Eight in the morning is busy on a Monday but not on a Sunday, and the rule shifts
#   with the seasons.
#
# The tracker keeps the depth of 1 that we chose for rain, and runs both with and without the vote.
# We did not tune it again. Of these streams, we had used only the planted table while building the
# tracker.
#
# The regression has one weight for each category. The regression and river's classifiers get their
# best settings for each stream, chosen in hindsight. Like the tracker, they may use the previous
# row. The table gives each method's accuracy. The results of river's classifiers are recorded by
# `make bench`.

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
# Each accuracy is uncertain by up to {glue:text}`stream_margin` percentage points. The tracker
# clearly beats the regression only on the planted table. No weighted sum can express that table.
# But we designed it to suit rules, so this win says little about real data.
#
# The regression wins on STAGGER. Each of STAGGER's rules can also be written as a weighted sum
# above a threshold, and a regression that is tuned to the pace of the changes follows them faster.
# The two methods tie on the bike hires, where the previous hour's answer already gives the
# regression most of what the interaction would add.
#
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | Many weak causes whose effects add up | The Kalman logistic regression above | It is at least as accurate as the tracker, and far simpler. |
# | One clear rule, which you want to read | The tracker without `vote` | The printed rule is then exactly what makes the forecast. |
# | Hundreds of inputs, or interactions among many inputs | river's adaptive forest | With a vote, each rule has at most two inputs by default, and the number of rules grows with the square of the number of inputs. |
# | A target that is a real number | [`SeasonalPredictor`](../predictor/field_test.ipynb), or a regression | Cutting the target into classes would lose its detail. |
