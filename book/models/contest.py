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
# [The dissertation](../models.ipynb) defends two propositions, which it calls its theses. The first is that soft and
# statistical models are built in analogous ways. The second is that soft models are a higher generation of technique.
# It argues both in words. On this page we turn part of the first thesis into an exact result. Then we ask what the
# second could mean in practice, and compare the models' forecasts of the same unseen values. We call that comparison
# the *race*.
#
# This page runs the race on one series, and [the next page](race.ipynb) runs it on eight. Everything below follows
# these settings. You can [rerun the page](../appendix/lab.md) with other settings, or on your own file. The book's
# series are `"lynx"` (in logarithms), `"dollar"`, `"euro"`, `"Dow"`, `"furnace"`, `"electricity"`, `"sunspots"` and
# `"Mackey-Glass"`.

# %% tags=["parameters"]
source = None  # None for the book's data, or a file such as "mine.csv"
column = None  # of the file, or one of the book's series; None is the lynx
order = None  # the lags of every autoregression; None lets the first half choose
horizon = 1  # how many steps ahead the race forecasts
origins = 150  # the most points that it forecasts from

# %%
from math import ceil

import pandas as pd
from sklearn.neighbors import KNeighborsRegressor

from tsnotes import comparison, soft
from tsnotes import statistical as st
from tsnotes.core.display import p_value
from tsnotes.evaluation import diebold_mariano, rmse
from tsnotes.studies.models.contest import study
from tsnotes.studies.notebook import note, read_series, refusing, require, show

study.require_settings(order, horizon, origins)
lags = order or 2  # where the page builds a model of its own
fewest = max(80, 10 * lags + 20, 6 * horizon + 20)
if source is None:
    events = study.events()
    name = "lynx" if column is None else column
    require(name in list(events), f"column must be one of {', '.join(events)}.")
    event = events[name]  # the series, with any outside input and any season
    require(
        len(event["data"]) >= fewest,
        f"These settings need {fewest} values, which {name} lacks. "
        "Lower order or horizon, or name a longer series.",
    )
else:
    own = read_series(source, column, rows=(fewest, 1500), seasonal=True)
    event = {"data": own}
    name = own.name
series = event["data"]

# %% [markdown]
# The next cell prepares two groups of models. For the first thesis, it fits AR, TAR and STAR to the whole series. For
# the race, it chooses each model's settings from the first half of the series alone.

# %%
half = len(series) // 2
past = series.iloc[:half]
past_input = event["exog"].iloc[:half] if "exog" in event else None
delay = min(lags, 2)  # the lag that switches between the regimes
with refusing("Try another column or order."):
    originals = {
        "AR": st.AR(lags).fit(series),
        "TAR": st.TAR(lags, delay).fit(series),
        "STAR": st.STAR(lags, delay).fit(series),
    }
    entrants = comparison.lineup(
        past, past_input, order=order, period=event.get("period")
    )
    if lags > 4:  # TAR picks the switch, which would take STAR minutes
        entrants["STAR"] = st.STAR(lags, st.TAR(lags, None).fit(past).delay_)

# %% tags=["remove-cell"]
from tsnotes.core.display import counted, p_phrase
from tsnotes.studies.models.contest import claims, plots
from tsnotes.studies.notebook import (
    ClaimsTable,
    book_settings,
    check,
    figure,
    quote,
)

book_settings(
    globals(), source=None, column=None, order=None, horizon=1, origins=150
)
figure("series", plots.halves(series, name))
quote(name=name)

# %% [markdown]
# ```{glue:figure} series
# :alt: The logarithm of the yearly catch of lynx rises slowly and falls fast, about every ten years.
#
# The series that this page follows: {glue:text}`name`. The race chooses the models' settings on the values left of
# the dashed line, and scores their forecasts on the values right of it.
# ```

# %% [markdown]
# ## The first thesis, made exact
#
# The dissertation remarks that the [TSK model](soft.ipynb#tsk-words-in-lines-out) is very similar to
# [TAR and STAR](statistical.ipynb#different-rules-at-different-levels-tar-and-star). With the right fuzzy sets, a
# TSK model is identical to either of them.
#
# Take a TSK model with two rules about one past value, $z$. Let the degree to which $z$ is "high" be the logistic
# curve $\lambda(z) = 1/(1 + e^{-\gamma(z - c)})$, with centre $c$ and sharpness $\gamma$. Let the degree to which $z$
# is "low" be $1 - \lambda(z)$. Each rule concludes with a linear function $f$ of the past values $x$. The two degrees
# add up to 1, so the model's weighted average is
#
# $$\begin{aligned}
# \hat y ={}& \bigl(1 - \lambda(z)\bigr)\, f_\text{low}(x) \\
# &+ \lambda(z)\, f_\text{high}(x).
# \end{aligned}$$
#
# That is exactly the logistic STAR model. If the degrees jump from 0 to 1 at a threshold, the same formula is a TAR
# model. With a single rule, it is an AR model.
#
# We can check this numerically. `as_tsk` makes a TSK *twin* of a fitted statistical model. It copies only the switch
# between the regimes, as fuzzy sets, and the twin then fits its own lines. We compare the forecasts of each model with
# those of its twin, and print the rules of the TAR's twin.

# %%
twins, gaps = {}, {}
for kind, model in originals.items():
    twins[kind] = comparison.as_tsk(model).fit(series)
    difference = twins[kind].one_step(series) - model.one_step(series)
    gaps[kind] = difference.abs().max() / series.std()
    print(f"{kind} and its twin: {gaps[kind]:.6f} standard deviations apart")
twins["TAR"].regressor_.system_

# %% tags=["remove-cell"]
figure("twins", plots.twin_sets(twins, series, delay))
check(
    max(gaps.values()) < 1e-6,
    "AR, TAR and STAR each give the forecasts of a TSK model.",
)
left = {kind: len(items) for kind, items in study.CHOICES.items()}
fewest_soft = min(left.pop(kind) for kind in ("Mamdani", "TSK", "ANFIS"))
check(
    fewest_soft > max(left.values()),
    "By our list, the soft models leave more choices to their user.",
)

# %% [markdown]
# ```{glue:figure} twins
# :alt: One flat set, two sets with a sharp edge, and two sets that cross smoothly.
#
# The fuzzy sets of the three twins. Only these sets distinguish an AR from a TAR or a STAR.
# ```
#
# Each twin gives the same forecasts as its original. So AR, TAR and STAR are special cases of the TSK model. TSK is
# more general, because it can have many rules, and its premises can involve several inputs at once.
#
# The result covers only these models. We have not shown such an identity for MA, ARMA or ARIMA, which use past shocks,
# nor for Prophet, nor for Mamdani's model.
#
# ## The second thesis
#
# The dissertation does not say how a "higher generation" could be measured, so the second thesis cannot be tested as
# it stands. We ask two practical questions of our own instead.
#
# ### Is it more convenient?
#
# Convenience is the dissertation's own argument: ANFIS tunes its fuzzy sets automatically, whereas a TAR may need an
# expert to place its thresholds. But a search can place a threshold automatically too, as
# [we have seen](statistical.ipynb#different-rules-at-different-levels-tar-and-star). The table lists what a user must
# still decide before each model can be fitted. The list is our own judgement. In it, the *order* of TSK and
# ANFIS says whether a rule concludes with a constant or a line, and the *t-norm* is the formula for "and".

# %% tags=["remove-input"]
choices = {
    kind: ", ".join(items) or "none" for kind, items in study.CHOICES.items()
}
show(pd.Series(choices).rename_axis("model").to_frame("choices"))

# %% [markdown]
# By this list, the soft models leave more choices to their user than the statistical models do. For a statistical
# model, an information criterion such as BIC settles most of the choices. For a soft model, the usual way is to try
# each option on held-out data.
#
# ### Is it more accurate?
#
# The dissertation does not claim that soft models are more accurate, but a user will want to know. So we race six
# statistical models (AR, ARIMA, ARX, TAR, STAR and Prophet) against three soft models (Mamdani, TSK and ANFIS). ARX
# takes part only if there is an outside input, as there is for the furnace.
#
# Every setting is chosen automatically, from the first half of the series. Unless you set `order`, BIC proposes two
# numbers of lags: a short one, of up to four, and a long one, of up to 60, which can span a season. Each autoregression,
# statistical or soft, takes whichever of the two forecasts better within the first half.
#
# In the second half, each model forecasts from many points in time, which are called *origins*. A model sees only the
# values up to its origin, and is fitted four times along the way. Three naive forecasts serve as baselines: "no change"
# repeats the last value, "drift" adds the average past change to it, and "mean" is the average past value. The table
# compares each model's root mean squared error (RMSE) with that of the best baseline. Its last column is the share of
# the actual values that fell inside the model's 95% prediction interval.
# [How to judge a method](../appendix/judging.ipynb#the-diebold-mariano-test) explains the p-values.

# %%
# Far forecasts are slow, as they are made step by step.
affordable = max(1200 // horizon, 20)
if origins > affordable:
    note(f"To stay quick, the race uses at most {affordable} origins.")
card = comparison.scorecard(
    **event, models=entrants, horizon=horizon, origins=min(origins, affordable)
)
print(card.verdict)
show(card.table.drop(columns="seconds"), card.formats)

# %% tags=["remove-cell"]
ratios, pvalues = (study.column({name: card}, key) for key in ("ratio", "p"))
figure("ratios", plots.ratios(ratios, pvalues))
quote(steps=counted(horizon, "step"))
check(set(entrants) <= set(ratios.index), "Every model finishes the race.")

# %% [markdown]
# ```{glue:figure} ratios
# :alt: A row of error ratios on the lynx: below 1 for every model but Prophet.
#
# Each model's RMSE {glue:text}`steps` ahead, divided by that of the best naive forecast. Blue is better than the naive
# forecast, and red is worse. A star marks a difference that is significant after correcting for the number of models.
# ```
#
# These ratios compare each model with a naive forecast, but our question is how the two families compare with each
# other. So we take the best statistical model and the best soft model. Picking them after seeing their errors flatters
# both, and it flatters the statistical family more, since that family has more models to pick from.

# %%
scores = card.table["rmse"].round(12)  # so that a tie goes to the simpler model
best_statistical = scores.reindex(
    ["AR", "ARIMA", "ARX", "TAR", "STAR", "Prophet"]
).idxmin()
best_soft = scores.reindex(["Mamdani", "TSK", "ANFIS"]).idxmin()

actual = card.outputs["actual"]
statistical_forecast = card.outputs[best_statistical]
soft_forecast = card.outputs[best_soft]
ratio = rmse(actual, soft_forecast) / rmse(actual, statistical_forecast)

# %% [markdown]
# Could the difference between these two models be chance? The Diebold-Mariano test asks whether their squared errors
# differ on average. The test must allow for correlation between the errors at neighbouring origins. That correlation is
# stronger when the forecasts look several steps ahead, because they then cover some of the same rows.

# %%
rows_apart = (len(series) - half - horizon) / (len(actual) - 1)
overlap = ceil(horizon / rows_apart)  # forecasts in a row that share rows
test = diebold_mariano(
    actual - soft_forecast,
    actual - statistical_forecast,
    overlap,
    lags=overlap + 4,
)
result = [best_statistical, best_soft, ratio, test.pvalue]
final = pd.DataFrame(
    [result], [name], ["statistical", "soft", "soft's error", "p"]
)
show(
    final,
    {"soft's error": ".1f" if source is None else ".2f", "p": p_value},
    study.HEADINGS,
)

# %% tags=["remove-cell"]
quote(
    best_soft=best_soft,
    best_statistical=best_statistical,
    p=p_phrase(test.pvalue),
)
winner = best_soft if ratio < 1 else best_statistical
clear = test.pvalue < 0.05
quote(
    finding=f"finds {winner} clearly better"
    if clear
    else "finds no clear difference between them"
)

# %% [markdown]
# The best soft model is {glue:text}`best_soft`, and the best statistical model is {glue:text}`best_statistical`. The
# test {glue:text}`finding` ({glue:text}`p`).
#
# One series cannot settle the question. So [the next page](race.ipynb) runs the same race on eight series, and advises
# which model to use when. From a terminal, `tsnotes models FILE` prints the table of errors for your own file; see
# [Your own data](../appendix/own_data/papers.md).
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it. The dissertation argues in words,
# so we had to choose the rules. The second thesis and the claim about Prophet are listed with
# [the race on eight series](race.ipynb#the-claims). If you change the settings or the data, those two claims appear here too, with
# the results of your race.

# %% tags=["remove-input"]
judged = {"The first thesis, made exact": [claims.built_alike(gaps)]}
books_race = source is None and (column, order, horizon, origins) == (
    None,
    None,
    1,
    150,
)
if not books_race:
    judged["The second thesis"] = [claims.higher_generation(final)]
    judged["Is it more accurate?"] = [claims.prophet(ratios, horizon=horizon)]
ClaimsTable(judged)

# %% [markdown]
# ## Exercises
#
# **1. Any regressor will do.** `FuzzyAR` turns any scikit-learn regressor into a forecaster. Race a regression on the ten
# nearest neighbours against an AR with the same lags.

# %% tags=["hide-cell"]
neighbours = soft.FuzzyAR(KNeighborsRegressor(10), order=lags)
pair = {"neighbours": neighbours, "AR": st.AR(lags)}
mine = comparison.scorecard(
    series, models=pair, horizon=horizon, origins=len(actual)
)
show(mine.table.reindex(list(pair))[["ratio"]], ".2f")
