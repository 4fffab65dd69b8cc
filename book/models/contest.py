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
# # Head to head
#
# [The thesis](../models.ipynb) ends with two theses: that soft and statistical models are built
# alike, and that the soft ones are the higher generation. It argues both in words, and notes how
# close TSK is to STAR. Here we make the first exact, and put the second to a race.

# %%
import numpy as np
import pandas as pd
from sklearn.neighbors import KNeighborsRegressor

from tsnotes import comparison, datasets, read, soft
from tsnotes import statistical as st
from tsnotes.core.display import p_value, span
from tsnotes.evaluation import Naive
from tsnotes.studies.models.contest import claims, plots, study
from tsnotes.studies.notebook import ClaimsTable, figure, quote, show

lynx = np.log10(datasets.lynx())

# %% [markdown]
# ## The first thesis, made exact
#
# Give a TSK model two rules, on the sigmoid sets "high", $\lambda(z) = 1/(1 + e^{-\gamma(z - c)})$,
# and "low", $1 - \lambda(z)$. The two degrees add up to 1, so its weighted average is
#
# $$\hat y = \bigl(1 - \lambda(z)\bigr) f_\text{low}(x) + \lambda(z)\, f_\text{high}(x),$$
#
# which is the logistic STAR model, term for term. Make the sets crisp, and it is a TAR. Keep one
# rule, and it is an AR. `as_tsk` copies only the sets from a fitted model, and lets the fuzzy model
# find its own lines. We try it on the lynx, and print the threshold model's twin in words.

# %%
twins, gaps = {}, {}
for model in st.AR(2), st.TAR(2, delay=2), st.STAR(2, delay=2):
    name = type(model).__name__
    twins[name] = comparison.as_tsk(model.fit(lynx)).fit(lynx)
    gaps[name] = (twins[name].one_step(lynx) - model.one_step(lynx)).abs().max()
    print(f"{name} and its twin differ by at most {gaps[name]:.6f}")
twins["TAR"].regressor_.system_

# %% tags=["remove-cell"]
figure("twins", plots.twin_sets(twins, lynx))
assert max(gaps.values()) < 1e-6

# %% [markdown]
# ```{glue:figure} twins
# :alt: One flat set, two sets with a sharp edge, and two sets that cross smoothly.
#
# The three twins' fuzzy sets. Their shape is all that tells an AR from a TAR or a STAR.
# ```
#
# So the families are one family. What a soft model adds is room: many rules, on many inputs at
# once.
#
# ## The second thesis
#
# ### Is it more convenient?
#
# That is the thesis's own argument. ANFIS does tune its sets unaided, but the TAR search finds its
# threshold unaided too. By our count, this is what each leaves to its user.

# %% tags=["remove-input"]
choices = {
    name: ", ".join(items) or "none" for name, items in study.CHOICES.items()
}
show(pd.Series(choices).rename_axis("model").to_frame("choices"))

# %% [markdown]
# For the statistical models, a criterion such as BIC settles most of those. For the soft ones there
# is only trial on held-out data.
#
# ### Is it more accurate?
#
# We race nine models on eight series: three prices, a furnace, electricity, lynx, sunspots and a
# chaotic equation.
# The first half of each series makes every choice, by the same
# automatic rules. BIC proposes a short order, of up to four lags, and a long one of up to 60, which can
# reach a season. Every autoregression, statistical or soft, takes the one that forecasts better there.
# On the second half each model forecasts one step ahead, from up to 150 starting
# points or *origins*, and is fitted four times along the way. Only the furnace has an outside
# input, which goes to ARX and to the soft models.

# %%
events = study.events()
cards = study.contest(events, origins=study.ORIGINS, n_jobs=2)

# %% tags=["remove-cell"]
ratios, pvalues = study.column(cards, "ratio"), study.column(cards, "p")
figure("ratios", plots.ratios(ratios, pvalues))
markets = ["dollar", "euro", "Dow"]
assert not ((ratios < 1) & (pvalues < 0.05))[markets].any(axis=None)
assert not any("failed" in card.verdict for card in cards.values())

# %% [markdown]
# ```{glue:figure} ratios
# :alt: A grid of error ratios: near 1 for markets, well below 1 for the rest, and red for Prophet.
#
# Each model's RMSE over that of the best naive forecast; blue is better. A star marks a significant
# difference, corrected for the number of models. The first three columns have nothing to forecast.
# ```
#
# Beating a naive forecast is not beating each other. So we set the best of each family side by
# side. Each is picked in hindsight, which flatters both, and the larger statistical family more.

# %%
finals = claims.families(cards)
named = {"statistical": "best statistical model", "soft": "best soft model"}
named |= {"soft's error": "soft model's error over the statistical one's"}
show(finals, {"soft's error": ".1f", "p": p_value}, named)

# %% tags=["remove-cell"]
quote(chaos=f"{finals.loc['Mackey-Glass'].iloc[2]:.1f}")
clear = finals[finals["p"] < 0.05]
assert (clear["soft's error"] < 1).to_dict() == {"Mackey-Glass": True}
assert finals.loc["electricity", "soft's error"] > 1
assert finals.loc["Mackey-Glass", "soft"] == "ANFIS"
assert (ratios.loc["Mamdani"] > ratios.loc["TSK"]).drop(markets).all()
coverage = study.column(cards, "coverage")
assert coverage.loc[["AR", "ARIMA", "ARX"]].stack().idxmin() == ("ARX", "furnace")
quote(
    conformal=span(coverage.loc[["TSK", "ANFIS"]], ".0%"),
    normal=span(coverage.loc[["AR", "ARIMA", "ARX"]], ".0%"),
)

# %% [markdown]
# On seven series we cannot tell them apart. Electricity needs a day of lags more than it needs curves, and with
# those the statistical models are level or ahead. Only on Mackey-Glass, which is curved and free of noise, do the soft models
# win. There they have many rules against the two regimes of TAR and STAR. They lose clearly nowhere.
#
# Their ties on the markets are owed to [our guards](soft.ipynb): without them, in our reading of
# the thesis's settings, ANFIS loses even to "no change". One guard is to forecast changes. AR, TAR
# and STAR are given levels, which is the likely reason that they trail a little there. But ARIMA takes
# changes too, and stands for its family in the table.
#
# The 95% intervals of TSK and ANFIS cover {glue:text}`conformal` of the values across the series,
# against {glue:text}`normal` for the linear models. The worst is ARX, on the furnace that changed
# its ways.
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
order = daily.table.loc[list(entrants), "ratio"].sort_values()
assert list(order.index) == ["last week", "AR", "Prophet"]
assert order["Prophet"] < 1

# %% [markdown]
# Now Prophet beats the naive forecast. But the long autoregression beats Prophet, and the same half hour of
# last week beats both.
#
# ### A third family
#
# Since the thesis, a new kind of model has come. Chronos-2 is a neural network that was pretrained
# on a vast stock of series, and is not fitted to ours at all. We recorded its mean forecasts from the same
# origins, with `make bench`. Here it meets the best of the nine, which is picked in hindsight.

# %%
third = study.pretrained(cards)
named = {"best": "best of the nine", "ratio": "Chronos-2's error over that"}
show(third, {"ratio": ".1f", "p": p_value}, named)

# %% tags=["remove-cell"]
assert list(third.index[third["p"] < 0.05]) == ["Dow", "Mackey-Glass"]
assert list(third.index[third["ratio"] < 1]) == ["electricity"]
assert (
    third["ratio"].drop("Mackey-Glass").max() < 1.25 < 10 < third["ratio"].max()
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
# ## On your own data
#
# Name your file in the first line, and leave out `models` to race them all. From a terminal,
# `tsnotes models FILE` prints the scorecard; see [Your own data](../appendix/own_data/papers.md).

# %%
series = np.log10(read(datasets.sample_file("lynx")))
card = comparison.scorecard(series, models=["AR", "TAR", "TSK"])
print(card.verdict)
show(card.table.drop(columns="seconds"), card.formats)

# %% [markdown]
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it. The thesis ran
# no such comparison, so the rules and the choice of series are ours.

# %% tags=["remove-input"]
judged = {
    "The first thesis, made exact": [claims.built_alike(gaps)],
    "The second thesis": [claims.higher_generation(finals)],
    "Is it more accurate?": [claims.prophet(ratios, order)],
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

# %% [markdown]
# **2. Any regressor will do.** `FuzzyAR` takes any scikit-learn model. Enter ten nearest neighbours
# for the sunspots.

# %% tags=["hide-cell"]
neighbours = soft.FuzzyAR(KNeighborsRegressor(10), order=3)
entrant = {"neighbours": neighbours, "AR": st.AR(3)}
mine = comparison.scorecard(datasets.sunspots(), models=entrant)
show(mine.table.loc[list(entrant), ["ratio"]], ".2f")
