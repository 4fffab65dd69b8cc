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
# # Field test: forecast any table
#
# A planner has a table of a thousand monthly series, and needs the next eighteen months of each by
# lunch. Nobody will choose a thousand models by hand. The [race](contest.ipynb) found that neither
# family wins everywhere, so our tool uses both.
#
# We try it on two public competitions whose organisers hid the last rows of every series: M3
# (Makridakis and Hibon, 2000) and Tourism (Athanasopoulos and others, 2011). The rivals come from
# statsforecast, a leading library for this job.

# %%
import pandas as pd

from tsnotes import datasets, forecast, read
from tsnotes.core.display import span
from tsnotes.studies.models.field_test import measures, plots, study
from tsnotes.studies.notebook import figure, quote, show

six, tables, scores = measures.collections(), {}, {}
for name, data in six.items():
    tables[name] = forecast(data.train, data.steps, data.period, level=0.95)
    scores[name] = study.scored(data, tables[name])

# %% tags=["remove-cell"]
monthly = six["M3 monthly"], tables["M3 monthly"], scores["M3 monthly"]["MASE"]
figure("fans", plots.fans(*monthly))

# %% [markdown]
# ```{glue:figure} fans
# :alt: Four monthly series with forecasts and intervals; in the worst, the values leave the band.
#
# Four of M3's monthly series, picked by the rank of our error. The misses are turns that the past
# gave no sign of.
# ```
#
# ```{admonition} Result
# :class: important
# - **It errs {glue:text}`field_gain` less** than the better of AutoETS and AutoTheta, on average over six
#   collections, and does all of M3 {glue:text}`field_speed` times as fast as AutoETS.
# - **The fuzzy rules earn their place:** without them the error is {glue:text}`without` higher.
# - **It loses narrowly on yearly data,** and its intervals are too wide on two collections.
# ```
#
# ## The tool
#
# Give it a Series, a wide or long table, or a dict. It finds the season and the future dates, and
# says what it chose. From a terminal, run `tsnotes forecast FILE --steps 3`;
# [Your own data](../appendix/own_data.md#forecast-a-table) has the details. Long series with days and
# weeks in them go to [another model](../predictor/field_test.ipynb).

# %%
furnace = read(datasets.sample_file("gas_furnace"))  # or your own file
ahead = forecast(furnace, steps=3, level=0.9)
show(ahead.loc["co2"])

# %% [markdown]
# Half of each forecast is statistical, and sees that series alone.
#
# - `ETS` is exponential smoothing. A level, a slope and a season each move a little towards every
#   new value. Up to fifteen forms are fitted, and AICc picks one.
# - `Theta` takes out the season, smooths the rest, and adds half of the long-run trend. It weighs
#   as much as ETS, unless it fits the past far worse.
#
# The other half is soft: one [TSK model](soft.ipynb), learned from all the series together. A single
# series is too short to teach many rules, but a table is not. Each window of the past is centred on
# its last value and divided by its recent mean step, so that a shop and a nation look alike. Rule
# $r$ fires with a strength $w_r$ on four traits of the series, and has a line for each horizon $h$:
#
# $$\hat y_h = \frac{\sum_r w_r \,(\beta_h + \delta_{r,h}) \cdot x}{\sum_r w_r}.$$
#
# Here $x$ is the window, $\beta_h$ a robust regression shared by all the rules, and $\delta_{r,h}$
# the rule's own correction, shrunk towards zero. The model is fitted twice, on the values as they
# are and on their seasonally adjusted logarithms, and the two are averaged. The fewer windows it
# has had, the less it weighs; below thirty it is left out.
#
# ## The rules in words
#
# These are the eight rules learned from M3's monthly series as they are. To read a rule's line, we
# show it a sudden jump, a steady trend and a seasonal wave, and measure how much of each its
# forecast keeps over the next year.

# %%
rules = study.rules_in_words(six["M3 monthly"])
show(rules, ".0%")

# %% tags=["remove-cell"]
first, last = rules.iloc[0], rules.iloc[-1]
assert first.iloc[[0, 1, 3]].tolist() == ["low", "strong", "persist"]
assert first["then keep of a jump"] > 1
assert first["of a trend"] > 0.6
assert last["if noise is"] == "high"
assert last["then keep of a jump"] < 0.2
assert last["of a trend"] < 0.1
assert (rules.loc[rules["season is"] == "strong", "of a season"] > 0.75).all()

# %% [markdown]
# Nobody told it this, yet it is what a forecaster would say. In a smooth, trending series (rule 1),
# believe the trend, and take a jump as the start of more. In a noisy one (rule 8), ignore both.
# Where the season is strong, repeat most of it.
#
# ## Against the rivals
#
# The measure is MASE: the mean absolute error, divided by that of repeating the last season within
# the training part. Lower is better. Ours runs live on this page. The rivals, and all the times on
# one core, are from `make bench`, with {glue:text}`versions` on {glue:text}`machine`. The two slow
# rivals get every tenth series.

# %%
league = study.league(six, scores)
show(
    league,
    dict.fromkeys(six, ".3f") | {"ms a series": ".2g"},
    result="MASE on M3 and Tourism",
)

# %% tags=["remove-cell"]
record, errors = study.rivals(), league[list(six)]
ours = errors.loc["all", "tsnotes"]
assert (ours - record.loc["tsnotes", "MASE"]).abs().max() < 1e-3, "run make bench"
ratios = ours / errors.loc["all"].loc[["AutoETS", "AutoTheta"]].min()
yearly = ["M3 yearly", "Tourism yearly"]
assert ratios[yearly].between(1, 1.02).all()
assert (ratios.drop(yearly) < 0.95).all()
assert (errors.loc["all"].idxmin()[yearly] != "tsnotes").all()
assert (errors.loc["all"].idxmin().drop(yearly) == "tsnotes").all()
seconds = record["seconds"].unstack().filter(like="M3").sum(axis=1)
quote(
    field_gain=f"{1 - ratios.mean():.1%}",
    field_speed=f"{seconds['AutoETS'] / seconds['tsnotes']:.0f}",
    seasonal_gain=span(1 - ratios.drop(yearly), ".0%"),
    versions=" and ".join(record.loc[["AutoETS", "Prophet"], "version"].unique()),
    machine=record["machine"].iloc[0],
)

# %% [markdown]
# On the four seasonal collections we are first, by {glue:text}`seasonal_gain` over the better single
# rival. On the two yearly ones we are not.
#
# One set of defaults serves every column. They were chosen on the training parts of these six
# collections, with their last rows held out, so the test values are new but the kind of data is
# not. The three statsforecast models tune themselves on each series. Prophet gets the kind of
# season that did better on the same held-out rows.
#
# ## What each ingredient adds
#
# Here we take one thing away at a time, and forecast the same test values again.

# %%
extra = study.ingredients(six)

# %% tags=["remove-cell"]
figure("ingredients", plots.ingredients(extra))
one, none = extra.loc["one rule, not eight"], extra.loc["no rules: ETS and Theta"]
alone = extra.loc["each series on its own"]
assert (pd.concat([one, none, alone]) > 0).all()
assert one.idxmax() == "M3 monthly"
assert alone.mean() < none.mean()
assert (extra.loc["the rules alone"] < 0).sum() == 2
quote(
    without=span(none, ".0%"),
    one_rule=span(one, ".1%"),
    alone=span(alone, ".0%"),
)

# %% [markdown]
# ```{glue:figure} ingredients
# :alt: A grid of extra errors, nearly all positive, and largest for ETS or Theta alone.
#
# How much more each lesser version errs than the whole blend. Red is worse. Only the rules on their
# own ever match it, and only on monthly data.
# ```
#
# With one rule the model is an ordinary regression across series, and the blend errs
# {glue:text}`one_rule` more. That much is owed to the fuzzy sets themselves. It is most in M3's
# monthly collection, which mixes smooth series with very noisy ones. Company helps too: a series
# that is forecast on its own errs {glue:text}`alone` more, though on average still less than with no
# rules at all.
#
# ## The intervals
#
# A model's own intervals assume that the model is right, and so they are too narrow. Ours come from
# a backtest inside the training data. We cut the series short, forecast them again, and measure each
# error in its series' expected spread. The pooled errors then say how many spreads are needed.
#
# The table gives the share of test values inside the 95% intervals. The interval score adds a
# penalty for each miss to the width, so lower is better.

# %%
bands = study.intervals(scores)
digits = {name: ".1%" if "inside" in name else ".1f" for name in bands}
named = {
    n: n.replace("inside", "inside the interval").replace(
        "score", "interval score"
    )
    for n in bands
}
show(bands, digits, named, result="95% intervals on M3 and Tourism")

# %% tags=["remove-cell"]
inside, wide = bands["inside, tsnotes"], ["Tourism quarterly", "Tourism monthly"]
assert (bands["score, tsnotes"] < bands["score, AutoETS"]).all()
assert inside.drop(wide).between(0.92, 0.97).all()
assert (inside[wide] > 0.97).all()
quote(too_wide=span(inside[wide], ".0%"))

# %% [markdown]
# Ours score better on all six. But on quarterly and monthly tourism they hold {glue:text}`too_wide`
# of the values: the test years were calmer than those that the backtest saw. Series share their good
# and bad years, so expect such swings either way. We revised the backtest once after seeing this
# table, choosing again on the training parts, and it made those two slightly wider still.
#
# ## When to pick something else
#
# | Your data | Pick | Why |
# |---|---|---|
# | Short yearly series | AutoTheta, or ours | AutoTheta is a little more accurate. Ours has calibrated intervals. |
# | Driven by prices, weather or holidays | `ARIMAX`, or `Prophet` | `forecast` takes no outside inputs. |
# | Daily, with a yearly season too | `Prophet` | For daily data, `forecast` follows only the week. |
# | A long cycle of no fixed length | `AR` or `TAR` | Smoothing has no cycles, and the rules see only a short window. |
# | To be explained to an auditor | `ETS`, or a seasonal `ARIMA` | One model has parameters that you can read. |
