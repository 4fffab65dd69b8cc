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
# Adaptive predictors are seldom used on share prices. A more usual task is to forecast, every
# night, the next 24 hours of an electricity meter, a road's traffic or a solar farm. The
# [chapter's](../predictor.ipynb) two predictors are built to look one step ahead, and know nothing
# of daily cycles. On this task even the better one, `TrackingPredictor`, loses to repeating the
# same hour of yesterday.
#
# But one idea of the paper carries over: its filter learns many outputs at once from one history.
# Our `SeasonalPredictor` has one output for each *horizon*, which is the number of hours ahead. We
# test it on three series from the Monash forecasting archive.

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
# Seven forecasts of each series, each made at midnight. The width of the intervals depends on the
# time of day. They are wide for the morning rush hour and the midday sun, and narrow at night.
# ```
#
# ```{admonition} Result
# :class: important
# - **At its defaults, `SeasonalPredictor` beats the classical rivals.** Its mean squared error is
#   {glue:text}`day_gain` below that of the best model from the libraries river and statsforecast,
#   and {glue:text}`ridge_gain` below that of a ridge regression. Those rivals were tuned for each
#   series. No data was sealed (kept unseen until the defaults were fixed).
# - **The pretrained neural network Chronos-2 is more accurate.** The error of `SeasonalPredictor`
#   is {glue:text}`chronos_loss` higher, depending on the series (the 95% intervals span
#   {glue:text}`chronos_range`). The geometric mean of the three ratios of errors is
#   {glue:text}`chronos_ratio`. But Chronos-2 takes about a thousand times as long, and may have been
#   trained on these series.
# - **The 90% prediction intervals cover {glue:text}`day_coverage`** of the values, at every
#   horizon.
# ```
#
# ## The tool
#
# `SeasonalPredictor` takes a series, or a table whose columns it learns separately. For series with
# daily and weekly cycles, `tsnotes.forecast` and the `forecast` command blend it with other models.

# %%
model = SeasonalPredictor(period=24, horizon=24)
past = model.run(three["electricity"])  # from here on: model.update(value, time)
forecast, lower, upper = model.forecast_interval(steps=3)
show(forecast.to_frame("forecast").assign(lower=lower, upper=upper), ",.0f")

# %% [markdown]
# The output above is the forecast of the next three hours, with its 90% interval. The table below
# shows how the tool differs from the paper's filter. The next section explains its terms.
#
# | The paper's filter | `SeasonalPredictor` | Reason |
# |---|---|---|
# | One output for each series | One output for each horizon | Feeding one-step forecasts back in as inputs would compound their errors. |
# | The last few values as inputs | Six baseline forecasts, and their recent residuals | About twenty such inputs sum up months of history, whereas one week of hourly values would take 168 inputs. |
# | A gradient step after each row | A ridge regression with a memory of 200 days, solved once a day | The inputs are nearly equal, so gradient steps would move all their weights together. |
# | Every step is divided by the squared norm of the inputs | Only an unusually large row is scaled down in that way | One extreme day should not dominate the fit. |
#
# ## How it works
#
# Suppose that Monday has just ended, and we want to forecast Tuesday at 9:00. We start from six
# simple forecasts, called *baselines*. Four of them are exponential averages. Such an average $b$
# moves a share $a$ of the way to each new value $y$, so a larger $a$ makes it adapt faster:
#
# $$b \leftarrow b + a\,(y - b).$$
#
# A baseline's *residual* is the actual value minus that baseline.
#
# | Baseline | Is made from | $a$ |
# |---|---|--:|
# | Yesterday | Monday at 9:00 | |
# | Fast and slow daily average | Every day at 9:00 | 0.25 and 0.04 |
# | Fast and slow weekly average | Tuesdays at 9:00 | 0.4 and 0.1 |
# | Corrected weekly average | The slow weekly average, plus its residual on Monday at 9:00 | |
#
# Residuals are useful because, if this evening was higher than usual, tomorrow morning may be too.
# So the forecast made at time $t$ for $h$ hours ahead starts from the fast daily average $d$. It
# then adds three terms for each baseline $b_j$:
#
# $$\begin{aligned}
# \hat y_{t+h} = {} & d_{t+h} \\
# & + \textstyle\sum_j u_{hj}\,(b_{j,t+h} - d_{t+h}) \\
# & + \textstyle\sum_j v_{hj}\, r_{j,t} \\
# & + \textstyle\sum_j w_{hj}\, \bar r_{j,t}.
# \end{aligned}$$
#
# Here $r_{j,t}$ is the latest residual of baseline $j$, and $\bar r_{j,t}$ is its mean residual
# over the last day. Each horizon has its own weights $u$, $v$ and $w$. They are fitted by *ridge
# regression*, which is least squares with the weights shrunk towards zero. Here is a short version
# of the method.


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
            past = slice(8 * 24, nights[0])  # refit monthly; skip the warm-up
            ridge = Ridge(fit_intercept=False).fit(x[past], (values - d)[past])
            rows = nights + h - 1
            forecasts[rows] = d[rows] + ridge.predict(x[rows])
    return forecasts.dropna().to_numpy().reshape(-1, 24)


# %% [markdown]
# The library's version learns row by row, and has a few more inputs, such as how much the daily
# range has grown. It also blends the regression with three naive forecasts: the last value, the
# same hour yesterday and the same hour last week. The blend favours forecasts with small recent
# errors, so the result is never much worse than a naive forecast.
#
# ## Against the rivals
#
# We standardise each series by the mean and standard deviation of its first quarter. Over the other
# three quarters, every method forecasts the next 24 hours at each midnight. The table gives the
# mean squared error.
#
# `SeasonalPredictor` runs at its defaults, which we chose on eleven other series. The three test
# series were not sealed, however. We could see them while we built the tool, and we tuned its
# intervals on the solar series.
#
# Each rival gets its best settings for each series, chosen in hindsight on the days that are
# scored, which favours the rival.
#
# | Rival | What it is | Settings tried |
# |---|---|--:|
# | Ridge regression | A regression of the next 24 hours on the last one to four weeks | 20 |
# | river's SNARIMAX and HoltWinters | A seasonal autoregression and exponential smoothing, both learned row by row | 72 and 24 |
# | statsforecast's MSTL | A decomposition into a trend and seasonal cycles | 6 |
# | Chronos-2 | A neural network that was pretrained on many series | 3 lengths of history |
#
# MSTL and Chronos-2 are slow, so we tuned them on every twentieth day. The ridge regression runs on
# this page, and the other rivals' results are
# [recorded by `make bench`](../appendix/speed.md#filter-predictor).

# %%
standard = study.standardised()
daily = study.race(standard)
for name, y in standard.items():
    misses = heart(y, study.midnights(y)) - study.days(y)
    daily[name]["the short version above"] = (misses**2).mean(axis=1)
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
    "Chronos-2 is first on all three series, and SeasonalPredictor is second.",
)
check(
    len(outside) == 3 and (errors.loc["ridge, tuned"] < outside.min()).all(),
    "The tuned ridge is ahead of all three models from river and statsforecast.",
)
check(
    (
        errors.loc["the short version above"]
        < 1.3 * errors.loc["SeasonalPredictor"]
    ).all(),
    "The short version comes close to the library's error.",
)
check(
    (errors.loc["TrackingPredictor"] > errors.loc["same hour yesterday"]).all(),
    "The chapter's tracking predictor loses even to the same hour yesterday.",
)
check(
    700 < seconds["Chronos-2, pretrained"] / seconds["SeasonalPredictor"] < 1400,
    "Chronos-2 takes about a thousand times as long as SeasonalPredictor.",
)
shares = study.coverage(standard)
check(
    shares.stack().between(0.87, 0.93).all(),
    "The 90% intervals cover about 90% of the values, at every horizon.",
)
figure("held", plots.coverage(shares))
quote(
    day_gain=span(saved, ".0%"),
    ridge_gain=span(gains["gain"], ".0%"),
    ridge_range=span(gains[["low", "high"]], "z.0%"),
    chronos_ratio=f"{np.exp(np.log(1 + losses['gain']).mean()):.2f}",
    chronos_loss=span(losses["gain"], ".0%"),
    chronos_range=span(losses[["low", "high"]], "z.0%"),
    day_coverage=span(shares, ".0%"),
)

# %% [markdown]
# Chronos-2 has the lowest error on all three series, and `SeasonalPredictor` comes second. The
# tuned ridge regression, which also forecasts each horizon directly, beats the models of both river
# and statsforecast. The lead of `SeasonalPredictor` over that regression is uncertain: the 95%
# intervals of the three series together span {glue:text}`ridge_range`. They come from
# [resampling blocks of days](../appendix/judging.ipynb#the-block-bootstrap).
#
# `SeasonalPredictor` keeps a separate prediction interval for each horizon and hour of the day. An
# interval widens when a value falls outside it, and narrows when a value falls inside. In the long
# run it therefore covers the requested share of the values, whatever the distribution of the
# errors.
#
# ```{glue:figure} held
# :alt: Three nearly flat lines at 90%, well inside a band from 87% to 93%.
#
# The share of values inside the 90% intervals, at each horizon. This is a long-run share. When the
# weather changes, several misses can still come together.
# ```
#
# ## What each baseline adds
#
# We remove one baseline's inputs from the library's regression, and measure by what percentage the
# error grows. In every case, the forecast still starts from the fast daily average.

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
# The fast daily average matters most for electricity and solar power, and the weekly averages
# matter most for traffic. Removing yesterday's value, or either slow average, costs almost nothing
# as long as the other baselines remain. That is partly because one baseline can replace another. On
# traffic, for example, removing both weekly averages costs far more than removing either. We keep
# all six baselines, because saved models and the sealed tests of `tsnotes.forecast` depend on them.
#
# ## Dirty data, and a short memory
#
# Real meters have gaps and wrong readings. The rival ridge regression cannot cope with those: one
# missing hour spoils its inputs for at least a week, and one extreme value stays in its fit for
# ever. To test `SeasonalPredictor`, we give it damaged copies of the series, and score it on the
# true values. The last row of the table uses clean data, but shortens the memory of
# `SeasonalPredictor` from 200 days to ten.

# %%
dirty = study.spoiled(standard)
show(dirty, ".4f", result="Day-ahead error on dirty data")

# %% tags=["remove-cell"]
harm = dirty / dirty.iloc[0] - 1
check(
    (harm.iloc[1:3] < 0.15).all(axis=None),
    "Neither missing nor extreme values raise the error much.",
)
check(
    (harm.iloc[3] > 0).all(),
    "A short memory raises the error on all three series.",
)
quote(dirt=f"{harm.iloc[1:3].max(axis=None):.0%}")

# %% [markdown]
# Neither missing values nor extreme values raise the error by more than {glue:text}`dirt`. A short
# memory raises the error on all three series. The baselines already follow the seasons, so the
# weights have little need to change, and are better fitted on many days.
#
# Last, we test `tsnotes.forecast`, which blends `SeasonalPredictor` with other models, against the
# forecasting library Prophet. The data is twelve weeks of half-hourly electricity demand in England
# and Wales. The table gives the mean absolute error of day-ahead forecasts over the last two weeks,
# in megawatts. This test favours our tool, because the series was one of the eleven on which we
# chose the defaults, and Prophet is not tuned.

# %%
demand = study.half_hourly(datasets.electricity())
show(demand.round(-1).to_frame("error, MW"), ",.0f", result="Half-hourly demand")

# %% tags=["remove-cell"]
check(
    demand.idxmin() == "tsnotes.forecast",
    "tsnotes.forecast has the least error on half-hourly demand.",
)

# %% [markdown]
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | Few series, and a second to spare for each forecast | Chronos-2, or `forecast(..., pretrained=...)` | Chronos-2 was more accurate here. |
# | A weather forecast, or a list of holidays | [`tsnotes.forecast`](../models/field_test.ipynb), which takes such inputs | `SeasonalPredictor` sees only the series, so it cannot foresee a holiday. |
# | Under three weeks of data | `tsnotes.forecast`, which falls back on its other models | The weekly averages need a few weeks of data. |
# | Prices, or series that help to predict each other | `TrackingPredictor` | `SeasonalPredictor` learns each series separately, which keeps it fast on many series. |
# | A need to show the trend and the seasons separately | MSTL | MSTL gives a decomposition, and `SeasonalPredictor` gives only a forecast. |
