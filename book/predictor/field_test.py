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
import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge

from tsnotes import datasets
from tsnotes.core.display import span
from tsnotes.predictor import SeasonalPredictor
from tsnotes.studies.notebook import check, figure, quote, show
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
# - **Its mean squared error is {glue:text}`day_gain` below the best of river and statsforecast,** and {glue:text}`ridge_gain` below a ridge
#   regression, after they were tuned for each series and it was not.
# - **The pretrained Chronos-2 is more accurate.** Our error is {glue:text}`chronos_loss` higher (95% intervals,
#   {glue:text}`chronos_range`), but it takes hundreds of times as long, and may have been trained on these series.
# - **Our 90% intervals hold {glue:text}`day_coverage`** of the values, at every horizon.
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
# | The last few values as inputs | Six baseline forecasts, and their recent residuals | Twenty inputs reach back for months, where a week of lags needs 168. |
# | A gradient step | A ridge regression that forgets over 200 days, solved once a day | The inputs are nearly equal, and a gradient moves them as one. |
# | Division by the history's norm | The same, for a row that is unusually large | One wild day cannot take over. |
#
# ## How it works
#
# Say that it is Monday midnight, and we want Tuesday at 9:00. Six *baselines* each offer a forecast. Four are
# exponential averages, which move a share $a$ of the way to each new value: $b \leftarrow b + a\,(y - b)$.
#
# | Baseline | Is made from | $a$ |
# |---|---|--:|
# | Yesterday | Monday at 9:00 | |
# | Fast and slow daily average | Every day at 9:00 | 0.25 and 0.04 |
# | Fast and slow weekly average | Tuesdays at 9:00 | 0.4 and 0.1 |
# | Corrected weekly average | The slow weekly one, plus its residual on Monday at 9:00 | |
#
# A *residual* is a value less its baseline. If this evening ran high, tomorrow morning may too. So the
# forecast $h$ hours ahead starts from the fast daily average $d$, and adds a regression with weights for that horizon:
#
# $$\hat y_{t+h} = d_{t+h} + \sum_{j=1}^{6} \Bigl[ u_{hj}\,(b_{j,t+h} - d_{t+h}) + v_{hj}\, r_{j,t} + w_{hj}\, \bar r_{j,t} \Bigr].$$
#
# Here $r$ is a baseline's latest residual, and $\bar r$ its mean over the last day. The fit is a *ridge* regression:
# least squares, with the weights shrunk towards zero.


# %%
def baselines(y):
    def average(period, a):  # of the same hour in earlier periods
        same = y.groupby(y.index % period)
        return same.transform(lambda values: values.ewm(alpha=a).mean().shift())

    found = {"yesterday": y.shift(24), "daily": average(24, 0.25)}
    found |= {"slow daily": average(24, 0.04), "weekly": average(168, 0.4)}
    slow = found["slow weekly"] = average(168, 0.1)
    return pd.DataFrame(found | {"corrected": slow + (y - slow).shift(24)})


def heart(values, midnights):
    y = pd.Series(values)
    b = baselines(y)
    d, r = b["daily"].to_numpy(), b.rsub(y, axis=0)
    forecasts = pd.Series(np.nan, y.index)
    for h in range(1, 25):
        # A row's inputs: its baselines, and the residuals h hours before it.
        inputs = [b.sub(d, axis=0), r.shift(h), r.rolling(24).mean().shift(h)]
        x = np.nan_to_num(np.hstack(inputs))
        for nights in np.array_split(midnights, len(midnights) // 28):
            past = slice(8 * 24, nights[0])  # refit monthly; 8 days fill b
            ridge = Ridge(fit_intercept=False).fit(x[past], (values - d)[past])
            rows = nights + h - 1
            forecasts[rows] = d[rows] + ridge.predict(x[rows])
    return forecasts.dropna().to_numpy().reshape(-1, 24)


# %% [markdown]
# The library learns row by row, and has a few more inputs, such as how the day's swing has grown. Last, it blends
# the regression with the last value, yesterday and last week, by their recent errors, so that it is never much worse than they are.
#
# ## Against the rivals
#
# Each series is standardised by its first quarter. On the other three, every method forecasts the next
# 24 hours at each midnight, and the table gives the mean squared error. Ours has one set of defaults, chosen on
# eleven other series. These three are not sealed: they were in view, and the intervals were tuned on the solar one.
#
# Each rival has its best settings for each series, chosen in hindsight on the scored days. The ridge regression
# goes from one to four weeks of lags to the next 24 hours, and has 20 settings. river's two models have 72 and 24, MSTL
# 6, and Chronos-2 three lengths of history. Those four are [recorded by `make bench`](../appendix/speed.md#filter-predictor),
# and the last two were tuned on every twentieth day.

# %%
standard = study.standardised()
daily = study.race(standard)
for name, y in standard.items():
    misses = heart(y, study.midnights(y)) - study.days(y)
    daily[name]["the lines above"] = (misses**2).mean(axis=1)
table = study.with_rivals(daily)
formats = dict.fromkeys(names, ".4f") | {"seconds, all three": ".1f"}
show(table, formats, result="Day-ahead mean squared error")

# %% tags=["remove-cell"]
errors, seconds = table[list(names)], table["seconds, all three"]
outside = errors.loc[errors.index.str.contains("river|statsforecast")]
saved = 1 - errors.loc["SeasonalPredictor"] / outside.min()
gains = study.gains(daily, "ridge, tuned")
losses = -study.gains(study.with_chronos(daily), "Chronos-2")
check(
    (errors.idxmin() == "Chronos-2, pretrained").all()
    and (
        errors.drop("Chronos-2, pretrained").idxmin() == "SeasonalPredictor"
    ).all(),
    "Chronos-2 is first on all three series, and ours second.",
)
check(
    len(outside) == 3 and (errors.loc["ridge, tuned"] < outside.min()).all(),
    "The tuned ridge is ahead of all three models from river and statsforecast.",
)
check(
    (errors.loc["the lines above"] < 1.3 * errors.loc["SeasonalPredictor"]).all(),
    "The lines above come close to the library's error.",
)
check(
    (errors.loc["TrackingPredictor"] > errors.loc["same hour yesterday"]).all(),
    "The chapter's tracking predictor loses even to the same hour yesterday.",
)
check(
    200 < seconds["Chronos-2, pretrained"] / seconds["SeasonalPredictor"] < 1000,
    "Chronos-2 takes hundreds of times as long as ours.",
)
shares = study.coverage(standard)
check(
    shares.stack().between(0.87, 0.93).all(),
    "The 90% intervals hold about 90% of the values, at every horizon.",
)
figure("held", plots.coverage(shares))
quote(
    day_gain=span(saved, ".0%"),
    ridge_gain=span(gains["gain"], ".0%"),
    ridge_range=span(gains[["low", "high"]], "z.0%"),
    chronos_loss=span(losses["gain"], ".0%"),
    chronos_range=span(losses[["low", "high"]], "z.0%"),
    day_coverage=span(shares, ".0%"),
)

# %% [markdown]
# Chronos-2 is first on all three, and ours second. The tuned ridge, which also forecasts each horizon directly, is ahead of
# both libraries. [Resampling blocks of days](../appendix/judging.ipynb#the-block-bootstrap), the 95% intervals of our lead over it span {glue:text}`ridge_range`.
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
# ## What each baseline adds
#
# We withhold a baseline's inputs from the library's regression, and measure how much the error grows. The
# fast daily average remains the starting point throughout.

# %%
added = study.baselines(standard)
show(added, ".1%", result="Day-ahead error, without a baseline")

# %% tags=["remove-cell"]
single = added.iloc[:6]
check(
    single.idxmax().str.startswith("fast").all(),
    "On each series, a fast average matters most.",
)
idle = ["yesterday", "slow daily average", "slow weekly average"]
check(
    (single.loc[idle].abs() < 0.01).all(axis=None),
    "Yesterday and the two slow averages add nothing while the rest remain.",
)
check(
    added.loc["both weekly averages", "traffic"] > 2 * single["traffic"].max(),
    "On traffic, losing both weekly averages costs far more than losing either.",
)

# %% [markdown]
# The fast daily average matters for electricity and sun, and the weekly ones for traffic. Yesterday and the two slow
# averages add nothing while the rest remain. Yet the baselines stand in for each other: on traffic, losing both weekly
# averages costs far more than losing either. We keep all six, since saved models and the sealed tests of `forecast` rest on them.
#
# ## Dirty data, and a short memory
#
# The ridge regression would not survive a real meter: one missing hour blanks a week of inputs, and one
# wild value stays in its sums for ever. Here ours is fed spoiled copies, and scored on the true values.

# %%
dirty = study.spoiled(standard)
show(dirty, ".4f", result="Day-ahead error on dirty data")

# %% tags=["remove-cell"]
harm = dirty / dirty.iloc[0] - 1
check((harm.iloc[1:3] < 0.15).all(axis=None), "Neither kind of dirt costs much.")
check(
    (harm.iloc[3] > 0).all(), "Forgetting quickly does harm on all three series."
)
quote(dirt=f"{harm.iloc[1:3].max(axis=None):.0%}")

# %% [markdown]
# Neither kind of dirt costs more than {glue:text}`dirt`. Forgetting quickly does harm on all three: the baselines
# already follow the seasons, and the weights need not.
#
# Last, `tsnotes.forecast` on twelve weeks of half-hourly demand in England and Wales. This is the mean
# absolute error in MW, a day ahead, over the last two weeks. The series was among the eleven, and Prophet is not tuned.

# %%
demand = study.half_hourly(datasets.electricity())
show(demand.round(-1).to_frame("error, MW"), ",.0f", result="Half-hourly demand")

# %% tags=["remove-cell"]
check(
    demand.idxmin() == "tsnotes.forecast",
    "Our forecast has the least error on half-hourly demand.",
)

# %% [markdown]
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | Few series, and a second to spare for each forecast | Chronos-2, or `forecast(..., pretrained=...)` | It was more accurate here. |
# | A weather forecast, or a list of holidays | [`tsnotes.forecast`](../models/field_test.ipynb), which takes them | Ours sees only the series, and learns of a holiday as it happens. |
# | Under three weeks of data | `tsnotes.forecast`, which falls back on its blend | The weekly averages need a few weeks. |
# | Prices, or series that lead each other | `TrackingPredictor` | Here each series is alone, which keeps the cost linear. |
# | A need to show trend and season apart | MSTL | It gives a decomposition, and ours only a forecast. |
