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
# Are soft models the higher generation, as [the thesis](../models.ipynb) holds? The
# [last page](contest.ipynb) raced nine models on one series. Here they run on eight: three prices, a furnace,
# electricity, lynx, sunspots and a chaotic equation. This page takes over a minute, and has no settings.
#
# ## The race
#
# The rules are [the same](contest.ipynb#is-it-more-accurate). The first half of each series makes every choice.
# On the second half each model forecasts one step ahead, from up to 150 origins. Only the furnace has an outside
# input, which goes to ARX and to the soft models. [How to judge a method](../appendix/judging.ipynb#many-comparisons)
# explains the p-values, and why they are corrected.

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
    "The three prices have nothing to forecast.",
)
check(
    not any("failed" in card.verdict for card in cards.values()),
    "Every model finishes the race.",
)

# %% [markdown]
# ```{glue:figure} ratios
# :alt: A grid of error ratios: near 1 for markets, well below 1 for the rest, and red for Prophet.
#
# Each model's RMSE over that of the best naive forecast; blue is better. A star marks a significant
# difference, corrected for the number of models. The first three columns have nothing to forecast.
# ```
#
# ## The best of each family
#
# As before, we set the best of each family side by side, each picked in hindsight. There are now eight tests, so
# Holm's method corrects their p-values.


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
    "On electricity, the statistical models are level or ahead.",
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
# On seven series we cannot tell them apart. Electricity needs a day of lags more than it needs curves, and with
# those the statistical models are level or ahead. Only on Mackey-Glass, which is curved and free of noise, do the soft models
# win. There they have many rules against the two regimes of TAR and STAR. They lose clearly nowhere.
#
# Their ties on the markets are owed to [our guards](soft.ipynb#doing-better): without them, in our reading of
# the thesis's settings, ANFIS loses even to "no change". One guard is to forecast changes. AR, TAR
# and STAR are given levels, which is the likely reason that they trail a little there. But ARIMA takes
# changes too, and stands for its family in the table.
#
# The 95% intervals of TSK and ANFIS cover {glue:text}`conformal` of the values across the series,
# against {glue:text}`normal` for the linear models. The worst is ARX, on the furnace that changed
# its ways.
#
# ## Prophet on its own ground
#
# This race is unkind to Prophet, which by design ignores every value since its last fit. Its ground
# is the far horizon of a calendar series. So here is electricity a whole day ahead, with each error
# divided by that of repeating yesterday. The autoregression gets a week of lags, as Prophet knows the week.

# %%
entrants = {"AR": st.AR(340), "Prophet": st.Prophet(), "last week": Naive(336)}
demand = events["electricity"]["data"]
daily = comparison.scorecard(demand, horizon=48, period=48, models=entrants)
show(daily.table.loc[list(entrants), ["ratio", "p"]], daily.formats)

# %% tags=["remove-cell"]
far = daily.table.loc[list(entrants), "ratio"].sort_values()
check(
    list(far.index) == ["last week", "AR", "Prophet"] and far["Prophet"] < 1,
    "A day ahead, Prophet beats the naive forecast, but trails the long AR, which trails last week.",
)

# %% [markdown]
# Now Prophet beats the naive forecast. But the long autoregression beats Prophet, and the same half hour of
# last week beats both.
#
# ## A third family
#
# Since the thesis, a new kind of model has come. Chronos-2 is a neural network that was pretrained
# on a vast stock of series, and is not fitted to ours at all. We recorded its mean forecasts from the same
# origins, with `make bench`. Here it meets the best of the nine, which is picked in hindsight.

# %%
recorded = study.chronos_errors()
third = pd.DataFrame(columns=["best", "ratio", "p"])
for name, card in cards.items():
    best, errors = best_of(card, statistical_models + soft_models)
    ratio, p = duel(recorded[name].dropna().to_numpy(), errors)
    third.loc[name] = best, ratio, p
third["p"] = holm(third["p"])
named = {"best": "best of the nine", "ratio": "Chronos-2's error over that"}
show(third, {"ratio": ".1f", "p": p_value}, named)

# %% tags=["remove-cell"]
check(
    list(third.index[third["p"] < 0.05]) == ["Dow", "Mackey-Glass"]
    and list(third.index[third["ratio"] < 1]) == ["electricity"],
    "Chronos-2 leads only on electricity, and clearly trails on the Dow and on Mackey-Glass.",
)
check(
    third["ratio"].drop("Mackey-Glass").max() < 1.25 < 10 < third["ratio"].max(),
    "Chronos-2 comes within a quarter of the best on seven series, and is far behind on Mackey-Glass.",
)
check(
    (ratios.loc["Mamdani"] > ratios.loc["TSK"]).drop(markets).all(),
    "Where there is something to forecast, Mamdani's model is less accurate than TSK.",
)

# %% [markdown]
# With nothing to choose, it comes within a quarter of the best on seven series. It leads only on
# electricity, by a hair; it clearly trails on the Dow. But it cannot learn the equation behind
# Mackey-Glass from a prompt of past values, as a fitted model can. It may have seen some of these series.
#
# ## Which to use when
#
# | Your series | Start with | Why |
# |---|---|---|
# | Sales, visits or demand; above all, many of them | [`forecast`](field_test.ipynb) | It blends both families, and asks you nothing. |
# | A price or an exchange rate | "No change" | Nothing here beat it. |
# | Short or noisy | AR, or `box_jenkins` | There is too little evidence for a curve. |
# | Driven by a known input | ARX | It is as good as the soft models, and simpler. Check its intervals in a backtest. |
# | Lopsided cycles, or two regimes | TAR or STAR | Two lines are easy to read, and `linearity_test` says if you need them. |
# | Long, clean and curved | TSK, then ANFIS | Many rules pay off. |
# | Ruled by the calendar, far ahead | Last week again, or `forecast` | The last value no longer helps. |
# | Little data, but an expert | Mamdani | The rules can be dictated. It is the least accurate of the soft models. |
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it. The thesis ran
# no such comparison, so the rules and the choice of series are ours. The models' choices are
# [counted on the last page](contest.ipynb#is-it-more-convenient).

# %% tags=["remove-input"]
judged = {
    "The best of each family": [claims.higher_generation(finals)],
    "Prophet on its own ground": [claims.prophet(ratios, far)],
}
ClaimsTable(judged)

# %% [markdown]
# ## Exercises
#
# **1. Spoil the chaos.** Add noise to Mackey-Glass, with a deviation of 0.05. How much of the lead
# of ANFIS over STAR is left?

# %% tags=["hide-cell"]
clean = events["Mackey-Glass"]["data"]
noisy = clean + np.random.default_rng(0).normal(0, 0.05, len(clean))
errors = comparison.scorecard(noisy, models=["STAR", "ANFIS"]).table["rmse"]
print(f"ANFIS has {errors['ANFIS'] / errors['STAR']:.1f} of the error of STAR")
