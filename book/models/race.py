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
# # The race on eight series
#
# Do soft models forecast better than statistical models? [The thesis](../models.ipynb) calls them a higher generation,
# but does not compare the two families on unseen data. The [previous page](contest.ipynb) made that comparison, which we
# call the race, on one series. Here nine models race on eight series: the dollar, the euro, futures on the Dow Jones index, the
# output of a gas furnace, the demand for electricity, the catch of lynx, the number of sunspots, and the chaotic
# Mackey-Glass series. This page has no settings, and takes over a minute to run.
#
# ## The race
#
# The procedure is [the same as before](contest.ipynb#is-it-more-accurate). Every model's settings are chosen on the first
# half of each series. In the second half, each model forecasts one step ahead from up to 150 points in time, the
# *origins*. Only the furnace has an outside input, its fuel supply, which we give to ARX and to the soft models.
# [How to judge a method](../appendix/judging.ipynb#many-comparisons) explains the p-values, and why they need a correction
# when there are many tests.

# %%
import numpy as np
import pandas as pd

from tsnotes import comparison
from tsnotes import statistical as st
from tsnotes.core.display import p_value, span
from tsnotes.evaluation import Naive, diebold_mariano, holm
from tsnotes.studies.models.contest import claims, plots, study
from tsnotes.studies.notebook import ClaimsTable, check, figure, quote, show

events = study.events()  # each series, with any outside input and any season
cards = {}
for name, event in events.items():
    cards[name] = comparison.scorecard(**event, origins=study.ORIGINS)

# %% tags=["remove-cell"]
ratios, pvalues = study.column(cards, "ratio"), study.column(cards, "p")
figure("ratios", plots.ratios(ratios, pvalues))
markets = ["dollar", "euro", "Dow"]
check(
    not ((ratios < 1) & (pvalues < 0.05))[markets].any(axis=None),
    "On the three prices, no model is significantly better than the naive forecast.",
)
check(
    not any("failed" in card.verdict for card in cards.values()),
    "Every model finishes the race.",
)

# %% [markdown]
# ```{glue:figure} ratios
# :alt: A grid of error ratios: near 1 for markets, well below 1 for the rest, and red for Prophet.
#
# Each model's root mean squared error (RMSE), divided by that of the best naive forecast. Blue is better than the naive
# forecast, and red is worse. A star marks a difference that is significant after correcting for the number of models. On
# the three prices, in the first three columns, no model is significantly better than the naive forecast.
# ```
#
# ## The best of each family
#
# For each series, we compare the best statistical model with the best soft model. As before, both are picked after seeing
# their errors. With eight tests, one could easily be significant by chance, so we correct the p-values by Holm's method.


# %%
def best_of(card, models):
    """The model with the least error, and its errors. A tie goes to the first."""
    best = card.table["rmse"].reindex(models).round(12).idxmin()
    return best, (card.outputs["actual"] - card.outputs[best]).to_numpy()


def duel(errors, rival_errors):
    """One RMSE over the other, and the p-value of their difference."""
    ratio = np.linalg.norm(errors) / np.linalg.norm(rival_errors)
    return ratio, diebold_mariano(errors, rival_errors, lags=5).pvalue


# %%
statistical_models = ["AR", "ARIMA", "ARX", "TAR", "STAR", "Prophet"]
soft_models = ["Mamdani", "TSK", "ANFIS"]
finals = pd.DataFrame(columns=["statistical", "soft", "soft's error", "p"])
for name, card in cards.items():
    best_statistical, statistical_errors = best_of(card, statistical_models)
    best_soft, soft_errors = best_of(card, soft_models)
    ratio, p = duel(soft_errors, statistical_errors)
    finals.loc[name] = best_statistical, best_soft, ratio, p
finals["p"] = holm(finals["p"])
show(finals, {"soft's error": ".1f", "p": p_value}, study.HEADINGS)

# %% tags=["remove-cell"]
quote(chaos=f"{finals.loc['Mackey-Glass'].iloc[2]:.1f}")
clear = finals[finals["p"] < 0.05]
check(
    (clear["soft's error"] < 1).to_dict() == {"Mackey-Glass": True}
    and finals.loc["Mackey-Glass", "soft"] == "ANFIS",
    "The families differ clearly only on Mackey-Glass, where ANFIS wins.",
)
check(
    finals.loc["electricity", "soft's error"] > 1,
    "On electricity, the statistical models are at least as accurate as the soft models.",
)
coverage = study.column(cards, "coverage")
check(
    coverage.loc[["AR", "ARIMA", "ARX"]].stack().idxmin() == ("ARX", "furnace"),
    "The linear model with the worst intervals is ARX, on the furnace.",
)
quote(
    conformal=span(coverage.loc[["TSK", "ANFIS"]], ".0%"),
    normal=span(coverage.loc[["AR", "ARIMA", "ARX"]], ".0%"),
)

# %% [markdown]
# The two families differ clearly only on Mackey-Glass, where ANFIS has {glue:text}`chaos` times the error of the best
# statistical model. That series is strongly nonlinear and has no noise. The many rules of ANFIS can follow its shape, while
# TAR and STAR have only two regimes.
#
# On every other series, the test finds no clear difference. So the soft models are never clearly worse. On electricity, what
# matters is to have a whole day of lags. Given those lags, the statistical models are at least as accurate as the soft models.
#
# This comparison is ours, and it neither proves nor refutes the thesis's claim of a higher generation. The thesis argues from
# convenience and gives no measure of it, so we list that claim as not testable.
#
# The soft models keep up on the three prices only because of [our safeguards against overfitting](soft.ipynb#doing-better).
# We take the thesis to have run ANFIS without them, and then ANFIS loses even to "no change". One safeguard is to forecast
# changes instead of levels. AR, TAR and STAR are given levels, which is probably why they are less accurate on the
# prices. The comparison is still fair, because ARIMA also works on changes, and it represents the statistical family there.
#
# The models also give 95% prediction intervals. Depending on the series, the intervals of TSK and ANFIS contain
# {glue:text}`conformal` of the actual values, and those of AR, ARIMA and ARX contain {glue:text}`normal`. The lowest share is
# that of ARX on the furnace, whose [response to fuel seems to change](reruns.ipynb#an-industrial-process) late in the record.
#
# ## Prophet on its own ground
#
# One step ahead, Prophet is less accurate than the best other model on every series. That agrees with the thesis, which
# recommends Prophet for ease and speed, and not for the best accuracy.
#
# But a one-step race is hard on Prophet, which by design ignores every value since it was last fitted. Prophet is meant for
# forecasting far ahead in a series that follows the calendar. So here we forecast electricity a whole day ahead, which is 48
# half-hours. The baseline repeats the same half hour of the day before. The autoregression gets a week of lags, because
# Prophet also knows the weekly pattern.

# %%
entrants = {"AR": st.AR(340), "Prophet": st.Prophet(), "last week": Naive(336)}
demand = events["electricity"]["data"]
daily = comparison.scorecard(demand, horizon=48, period=48, models=entrants)
show(daily.table.loc[list(entrants), ["ratio", "p"]], daily.formats)

# %% tags=["remove-cell"]
check(
    (ratios.loc["Prophet"] > ratios.drop("Prophet").min()).all(),
    "One step ahead, Prophet is less accurate than the best other model on every series.",
)
far = daily.table.loc[list(entrants), "ratio"].sort_values()
check(
    list(far.index) == ["last week", "AR", "Prophet"] and far["Prophet"] < 1,
    "A day ahead, Prophet beats the naive forecast, but trails the long AR, which trails last week.",
)

# %% [markdown]
# A day ahead, Prophet does beat the baseline. But the long autoregression is more accurate than Prophet, and simply repeating
# the same half hour of the previous week is more accurate than both.
#
# ## A third family
#
# A new kind of model has appeared since the thesis was written. Chronos-2 is a neural network that was pretrained on a very
# large collection of series. It is not fitted to our series at all: it reads their past values, and forecasts. We recorded its
# mean forecasts from the same origins, with `make bench`. The table compares Chronos-2 with the best of the nine models on each
# series. That best model is picked after seeing its errors, which works against Chronos-2.

# %%
recorded = study.chronos_errors()
third = pd.DataFrame(columns=["best", "ratio", "p"])
for name, card in cards.items():
    best, errors = best_of(card, statistical_models + soft_models)
    ratio, p = duel(recorded[name].dropna().to_numpy(), errors)
    third.loc[name] = best, ratio, p
third["p"] = holm(third["p"])
named = {
    "best": "best of the nine",
    "ratio": "Chronos-2's RMSE relative to that model's",
}
show(third, {"ratio": ".1f", "p": p_value}, named)

# %% tags=["remove-cell"]
check(
    list(third.index[third["p"] < 0.05]) == ["Dow", "Mackey-Glass"]
    and list(third.index[third["ratio"] < 1]) == ["electricity"],
    "Chronos-2 leads only on electricity, and clearly trails on the Dow and on Mackey-Glass.",
)
check(
    third["ratio"].drop("Mackey-Glass").max() < 1.25 < 10 < third["ratio"].max(),
    "The error of Chronos-2 is at most a quarter above the best, except on Mackey-Glass, where it is far higher.",
)
check(
    (ratios.loc["Mamdani"] > ratios.loc["TSK"]).drop(markets).all(),
    "On all but the prices, Mamdani's model is less accurate than TSK.",
)

# %% [markdown]
# Chronos-2 needs no settings, and on every series except Mackey-Glass its error is at most a quarter higher than that of the
# best model. It has the lowest error only on electricity, where the difference is not significant. It is clearly worse on the
# Dow. On Mackey-Glass it is far worse: a fitted model can learn the equation behind that series, and Chronos-2 evidently does
# not. Some of these series are well known, so they may have been in Chronos-2's training data.
#
# ## Which to use when
#
# | Your series | Start with | Why |
# |---|---|---|
# | Sales, visits or demand, especially many such series | [`forecast`](field_test.ipynb) | It blends both families, and needs no tuning. |
# | A price or an exchange rate | "No change" | No model here was clearly better. |
# | Short or noisy | AR, or `box_jenkins` | There is too little evidence to fit a nonlinear model. |
# | Driven by a known input | ARX | It was as accurate as the soft models, and is simpler. Check its intervals in a backtest. |
# | Cycles that rise and fall at different speeds, or two regimes | TAR or STAR | Two linear models are easy to interpret, and `linearity_test` tells you whether you need both. |
# | Long and nonlinear, with little noise | TSK, then ANFIS | There is enough data to fit many rules. |
# | Follows the calendar, and is forecast far ahead | The previous week's values, or `forecast` | Far ahead, the season matters more than the latest value. |
# | Little data, but an expert is at hand | Mamdani | The expert can write the rules. When its rules were learned from data, it was less accurate than TSK on all but the prices. |
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it. The thesis ran no such comparison, so the
# rules and the choice of series are ours. The previous page discusses
# [whether soft models are more convenient](contest.ipynb#is-it-more-convenient).

# %% tags=["remove-input"]
judged = {
    "The best of each family": [claims.higher_generation(finals)],
    "Prophet on its own ground": [claims.prophet(ratios)],
}
ClaimsTable(judged)

# %% [markdown]
# ## Exercises
#
# **1. Add noise to the chaos.** Add noise with a standard deviation of 0.05 to the Mackey-Glass series. How much of the
# advantage of ANFIS over STAR is left?

# %% tags=["hide-cell"]
clean = events["Mackey-Glass"]["data"]
noisy = clean + np.random.default_rng(0).normal(0, 0.05, len(clean))
errors = comparison.scorecard(noisy, models=["STAR", "ANFIS"]).table["rmse"]
print(f"ANFIS has {errors['ANFIS'] / errors['STAR']:.1f} times the error of STAR")
