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
# # Field test: tomorrow, hour by hour
#
# People who run adaptive predictors seldom run them on share prices. They have a meter, a road or a
# solar farm, and each night they want the next 24 hours. The [chapter's](../predictor.ipynb) predictors
# look one step ahead and know no seasons, so here they lose even to "same hour yesterday".
#
# But the paper's filter has many outputs, all learned at once from one history. Let the outputs be the
# horizons, and it becomes `SeasonalPredictor`. We try it on three series from the Monash forecasting
# archive.

# %%
from tsnotes import datasets
from tsnotes.core.display import span
from tsnotes.predictor import SeasonalPredictor
from tsnotes.studies.notebook import figure, quote, show
from tsnotes.studies.predictor.field_test import plots, study

names = "electricity", "traffic", "solar"
three = {name: datasets.hourly(name) for name in names}

# %% tags=["remove-cell"]
figure("week", plots.last_week(three))

# %% [markdown]
# ```{glue:figure} week
# :alt: A week of each series, with forecasts that follow the daily shape, and bands that are wide only at some hours.
#
# Seven forecasts of each series, each made at midnight. The intervals know the time of day: they are
# wide for the morning jam and the midday sun, and close up at night.
# ```
#
# ```{admonition} Result
# :class: important
# - **Its error is {glue:text}`day_gain` below the best of river and statsforecast,** after they were tuned
#   for each series and it was not.
# - **Its 90% intervals hold {glue:text}`day_coverage`** of the values, at every horizon.
# - **A plain ridge regression is the rival to respect.** We save only {glue:text}`ridge_gain` of its error.
# ```
#
# ## The tool
#
# Give it a table, and it learns each column on its own. `tsnotes.forecast` and the `forecast` command
# blend it with other models, for series with days and weeks in them.

# %%
model = SeasonalPredictor(period=24, horizon=24)
past = model.run(three["electricity"])  # from here on: model.update(value, time)
forecast, lower, upper = model.forecast_interval(steps=3)
show(forecast.to_frame("forecast").assign(lower=lower, upper=upper), ",.0f")

# %% [markdown]
# | The paper has | Here it becomes | Why |
# |---|---|---|
# | One output a series | One output a horizon | Feeding one-step forecasts back in compounds their errors. |
# | The last few values as inputs | Six *guides* to the hour in question, and how far off each has just been | Twenty inputs reach back for months, where a week of lags needs 168. |
# | A gradient step | A ridge regression that forgets over 200 days, solved once a day | The inputs are nearly equal, and a gradient moves them as one. |
# | Division by the history's norm | The same, for a row that is unusually large | One wild day cannot take over. |
#
# The guides are the same hour yesterday; a fast and a slow average of that hour over the days; the same
# two over the weeks; and the slow weekly one plus its miss yesterday. The regression is then blended with
# the last value, yesterday and last week, by their recent errors, so it is never much worse than they are.
#
# ## Against the rivals
#
# Each series is standardised by its first quarter. On the other three, every method forecasts the next
# 24 hours at each midnight, and the table gives the mean squared error. Ours has one set of defaults.
# They were chosen for the mean error on eleven other series, from bicycles to air quality, though we
# watched these three as we went, and tuned the intervals on the solar one.
#
# river's two models and statsforecast's MSTL are [recorded by `make bench`](../appendix/speed.md#filter-predictor).
# Each has, for each series, the best of 72, 24 and 6 settings, chosen in hindsight on the scored days (for
# MSTL, on every twentieth).

# %%
standard = study.standardised()
daily = study.race(standard)
table = study.with_rivals(daily)
show(
    table,
    dict.fromkeys(names, ".4f") | {"seconds, all three": ".1f"},
    result="Day-ahead mean squared error",
)

# %% tags=["remove-cell"]
errors = table[list(names)]
outside = errors.loc[errors.index.str.contains("river|statsforecast")]
saved = 1 - errors.loc["SeasonalPredictor"] / outside.min()
gains = study.gains(daily, "plain ridge on the last week")
assert len(outside) == 3
assert (errors.idxmin() == "SeasonalPredictor").all()
assert (
    errors.drop("SeasonalPredictor").idxmin() == "plain ridge on the last week"
).all()
assert (errors.loc["TrackingPredictor"] > errors.loc["same hour yesterday"]).all()
assert (gains["low"] > 0).all()
shares = study.coverage(standard)
assert shares.stack().between(0.87, 0.93).all()
figure("held", plots.coverage(shares))
quote(
    day_gain=span(saved, ".0%"),
    ridge_gain=span(gains["gain"], ".0%"),
    ridge_least=f"{gains['low'].min():.0%}",
    day_coverage=span(shares, ".0%"),
)

# %% [markdown]
# Ours is first on all three. Second, ahead of both libraries, is a few lines of NumPy: one ridge
# regression from the last 168 hours to the next 24. So most of the gain comes from forecasting each
# horizon directly. The rest is small but real: resampling blocks of days, no 95% interval for it reaches
# below {glue:text}`ridge_least`.
#
# Each horizon and hour of the day has its own interval, which widens after a miss and narrows after a
# hit. That makes the long-run share right whatever the errors look like.
#
# ```{glue:figure} held
# :alt: Three nearly flat lines at 90%, well inside a band from 87% to 93%.
#
# The share of values inside the 90% intervals. It is a long-run share: when the weather turns, misses
# still come in clusters.
# ```
#
# ## Dirty data, and a short memory
#
# The plain regression would not survive a real meter: one missing hour blanks a week of inputs, and one
# wild value stays in its sums for ever. Here ours is fed spoiled copies, and scored on the true values.

# %%
dirty = study.spoiled(standard)
show(dirty, ".4f", result="Day-ahead error on dirty data")

# %% tags=["remove-cell"]
harm = dirty / dirty.iloc[0] - 1
assert (harm.iloc[1:3] < 0.15).all(axis=None)
assert (harm.iloc[3] > 0).all()
quote(dirt=f"{harm.iloc[1:3].max(axis=None):.0%}")

# %% [markdown]
# Neither kind of dirt costs more than {glue:text}`dirt`. Forgetting quickly does harm on all three: the guides
# already follow the seasons, and the weights need not.
#
# Last, `tsnotes.forecast` on twelve weeks of half-hourly demand in England and Wales. This is the mean
# absolute error in MW, a day ahead, over the last two weeks. The series was among the eleven.

# %%
demand = study.half_hourly(datasets.electricity())
show(demand.round(-1).to_frame("error, MW"), ",.0f", result="Half-hourly demand")

# %% tags=["remove-cell"]
assert demand.idxmin() == "tsnotes.forecast"

# %% [markdown]
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | A weather forecast, or a list of holidays | [`tsnotes.forecast`](../models/field_test.ipynb), which takes them | Ours sees only the series, and learns of a holiday as it happens. |
# | Under three weeks of data | `tsnotes.forecast`, which falls back on its blend | The weekly guides need a few weeks. |
# | Prices, or series that lead each other | `TrackingPredictor` | Here each series is alone, which keeps the cost linear. |
# | A need to show trend and season apart | MSTL | It gives a decomposition, and ours only a forecast. |
