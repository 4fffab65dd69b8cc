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
#
# This page races the models on one series, and [the next](race.ipynb) on eight. Everything below
# follows these settings. [Rerun the page](../appendix/lab.md) with your own, or on your own file.
# The book's series are `"lynx"` (in logarithms), `"dollar"`, `"euro"`, `"Dow"`, `"furnace"`, `"electricity"`,
# `"sunspots"` and `"Mackey-Glass"`.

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
# Two groups of models follow from the settings. Three statistical ones are fitted to the whole series, for the
# first thesis. The entrants of the race are chosen on its first half alone, for the second.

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
# The series that this page follows: {glue:text}`name`. The race makes its choices to the left of
# the line, and is scored to the right.
# ```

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
# find its own lines. We try it on our series, and print the threshold model's twin in words.

# %%
twins, gaps = {}, {}
for kind, model in originals.items():
    twins[kind] = comparison.as_tsk(model).fit(series)
    difference = twins[kind].one_step(series) - model.one_step(series)
    gaps[kind] = difference.abs().max() / series.std()
    print(f"{kind} and its twin differ by at most {gaps[kind]:.6f} deviations")
twins["TAR"].regressor_.system_

# %% tags=["remove-cell"]
figure("twins", plots.twin_sets(twins, series, delay))
check(
    max(gaps.values()) < 1e-6,
    "AR, TAR and STAR each give the forecasts of a TSK model.",
)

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
    kind: ", ".join(items) or "none" for kind, items in study.CHOICES.items()
}
show(pd.Series(choices).rename_axis("model").to_frame("choices"))

# %% [markdown]
# For the statistical models, a criterion such as BIC settles most of those. For the soft ones there
# is only trial on held-out data.
#
# ### Is it more accurate?
#
# We race six statistical models against three soft ones. The first half of the series makes every
# choice, by the same automatic rules. Unless `order` is set, BIC proposes a short order, of up to four lags, and a
# long one of up to 60, which can reach a season. Every autoregression, statistical or soft, takes the
# one that forecasts better there. ARX enters only if there is an outside input, as the furnace has.
#
# On the second half each model forecasts from many starting points, or *origins*, and is fitted four
# times along the way. Naive forecasts run beside them. [How to judge a method](../appendix/judging.ipynb#the-diebold-mariano-test)
# explains the p-values.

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
# Each model's RMSE {glue:text}`steps` ahead, over that of the best naive forecast; blue is better. A star marks a
# significant difference, corrected for the number of models.
# ```
#
# Beating a naive forecast is not beating each other. So we set the best of each family side by
# side. Each is picked in hindsight, which flatters both, and the larger statistical family more.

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
# Could that ratio be luck? Diebold and Mariano's test asks whether the two forecasts' squared errors
# differ on average. Errors at neighbouring origins are related, the more so if their forecasts span the
# same rows, and the test must allow for that.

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
    else "cannot tell them apart"
)

# %% [markdown]
# The best soft model is {glue:text}`best_soft`, and the best statistical one is
# {glue:text}`best_statistical`. The test {glue:text}`finding` ({glue:text}`p`).
#
# One series cannot settle a thesis, so [the next page](race.ipynb) holds the same race on eight, and says
# which model to use when. From a terminal, `tsnotes models FILE` prints the scorecard; see
# [Your own data](../appendix/own_data/papers.md).
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it. The thesis ran
# no such comparison, so the rules are ours. The book judges the second thesis, and the thesis's view
# of Prophet, on [all eight series](race.ipynb#the-claims). A race with your own settings or data is judged here.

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
# **1. Any regressor will do.** `FuzzyAR` takes any scikit-learn model. Enter ten nearest neighbours,
# beside an AR with the same lags.

# %% tags=["hide-cell"]
neighbours = soft.FuzzyAR(KNeighborsRegressor(10), order=lags)
pair = {"neighbours": neighbours, "AR": st.AR(lags)}
mine = comparison.scorecard(
    series, models=pair, horizon=horizon, origins=len(actual)
)
show(mine.table.reindex(list(pair))[["ratio"]], ".2f")
