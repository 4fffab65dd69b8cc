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
# A planner who forecasts sales knows more than the past sales. She also knows next month's prices,
# the weather forecast and the date of Christmas. Columns whose future values are known in this way
# are called *inputs*. The [race](race.ipynb) found that neither the statistical models nor the soft
# models win everywhere. So our tool, `tsnotes.forecast`, combines models of both families, and gives
# them the inputs and the holidays.
#
# We test the tool on eighteen public forecasting tasks: bike hires, traffic, electricity, shop sales,
# births and more. Twelve are *tuning* tasks, on which we chose the tool's default settings. The other
# six are *sealed*, which means that they were kept out of that choice, so they are the fair test. The
# strongest rival is Chronos-2, a neural network that was trained in advance on a very large
# collection of series.

# %%
import holidays
import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import Ridge

from tsnotes import AutoForecaster, forecast
from tsnotes.core.display import span
from tsnotes.studies.models.field_test import (
    events,
    measures,
    plots,
    record,
    study,
    tasks,
)
from tsnotes.studies.notebook import check, figure, quote, show

live = tasks.live()
bikes = live["bikes_daily"].table.set_index("ds").drop(columns="unique_id")
past, weather = bikes[:"2018-12-07"], bikes["2018-12-08":][["tmax", "rain"]]

# %% tags=["remove-cell"]
pair = {
    "From the hires alone": forecast(past["y"], 28, level=0.8),
    "With the weather and holidays": forecast(
        past, 28, level=0.8, future=weather, holidays="US"
    ),
}
figure("december", plots.december(bikes["y"], pair, 0.8))
blind, told = ((t["forecast"] - bikes["y"]).abs().mean() for t in pair.values())
check(
    told < 0.75 * blind,
    "The weather and the holidays make the forecast much better.",
)

# %% [markdown]
# ```{glue:figure} december
# :alt: Two forecasts of December's bike hires. Only the second follows the wet days and Christmas.
#
# Daily bike hires in Washington, forecast four weeks ahead. The past hires alone (left) cannot say
# which days will be wet. With the weather and the holidays (right), the forecast follows the dips.
# We use the weather that really occurred, not a weather forecast. That flatters every method alike.
# ```
#
# ```{admonition} Result
# :class: important
# - **On the six sealed tasks, the tool's error is {glue:text}`sealed_ratio` times that of Chronos-2**
#   (95% interval, {glue:text}`sealed_range`), and the tool takes {glue:text}`sealed_time` of Chronos-2's
#   time. Prophet's error is {glue:text}`sealed_prophet` times that of Chronos-2. These figures were recorded
#   by a benchmark, and are not computed on this page.
# - **The average of the tool's forecast and Chronos-2's is safer,** because it does less badly on its worst
#   task. Its error is {glue:text}`sealed_both` times that of Chronos-2 (95% interval, {glue:text}`both_range`).
# - **On short series with no inputs, the tool's error is {glue:text}`field_gain` lower** than that of the
#   better of two standard methods, AutoETS and AutoTheta. That is on the series of the M1 forecasting
#   competition, which were also sealed.
# ```
#
# ## The tool
#
# Give `forecast` a table of the past, and the inputs for the rows to come. It finds the seasons and
# the future dates itself. Below, `past` holds the daily hires with each day's highest temperature and
# rain, and `weather` holds those two inputs for the coming days.
#
# In the result, `lower` and `upper` bound an interval that should contain the true value nine times
# in ten. The column `q0.99` is the 99% *quantile*: the hires should exceed it on only one day in a
# hundred. From a terminal, run `tsnotes forecast FILE --steps 3`.
# [Your own data](../appendix/own_data/forecast.md) has the details.

# %%
ahead = forecast(past, steps=3, future=weather, holidays="US", quantiles=[0.99])
show(ahead.drop(columns="method").round(-2), ",.0f")

# %% [markdown]
# ## How it works
#
# The tool takes one idea from each of the two families in [the thesis](../models.ipynb).
#
# **A regression on everything that is known in advance.** This idea comes from ARX and Prophet, on
# the page of [statistical models](statistical.ipynb). Write $z_t$ for the series in row $t$, on a scale
# where effects add up. For the bike hires, we take the square root. The model is
#
# $$z_t = \beta \cdot k_t + \ell_t + \varepsilon_t .$$
#
# The vector $k_t$ holds what is known in advance about row $t$: the weekday, sine and cosine waves
# for the time of year, the holidays and the inputs. The coefficients $\beta$ turn these into
# *effects*, such as fewer hires on a wet day. The *level* $\ell_t$ is the value that the series would
# have without those effects, and it changes slowly. The last term, $\varepsilon_t$, is noise.
#
# **Rules for what is not linear.** This idea comes from the [soft models](soft.ipynb). A regression
# tree is a list of rules such as "if it is hot, and it is a weekend, then add so much". That is a
# Takagi-Sugeno-Kang (TSK) fuzzy model whose conditions are either true or false, with nothing between.
#
# To train the trees, we pretend to forecast from many past rows $t$, called *origins*, and note what
# the regression would have missed $h$ rows later. A sum of many small trees, $g$, learns to predict
# that miss. Each tree corrects the trees before it, which is called *boosting*. The forecast is then
#
# $$\begin{aligned}
# \hat z_{t+h} = {} & \beta \cdot k_{t+h} + \ell_t \\
# & + g(h,\ r_t,\ k_{t+h}),
# \end{aligned}$$
#
# where $r_t$ describes the recent past: the level, and how far the last week lay above or below it.
#
# The function `heart` is those two equations in code, for one daily series. Its argument `cut` holds
# the past rows and the rows to forecast. The helper `mean` is a moving average that gives more weight
# to recent rows, and `Ridge` is a linear regression that shrinks its coefficients towards zero.


# %%
def mean(values, span):
    return pd.DataFrame(values).ewm(span=span).mean().to_numpy().squeeze()


def heart(task, cut):
    rows, seen = pd.concat(cut).set_index("ds"), len(cut.past)
    z, day = np.sqrt(rows["y"].to_numpy()), rows.index  # NaN from row `seen` on

    # 1. All that is known ahead: the week, the year, holidays and the inputs.
    year = 2 * np.pi * np.outer(day.day_of_year / 365.25, range(1, 7))
    off = pd.Index(day.date).isin(holidays.US(years=set(day.year)))
    inputs, week = rows[task.inputs].to_numpy(), np.eye(7)[day.day_of_week]
    k = np.c_[week, np.sin(year), np.cos(year), inputs, np.abs(inputs) ** 0.5]
    k = np.c_[k, off, np.roll(off, 1), np.roll(off, -1)]

    # 2. Their effects, from each row's departure from the recent mean.
    line = Ridge().fit((k - mean(k, 56))[:seen], (z - mean(z, 56))[:seen])
    effect = k @ line.coef_
    level, lately = mean(z - effect, 56), mean(z - effect, 7)

    # 3. Trees learn what that would have missed, from many origins t.
    def features(t, h):
        state = np.c_[h, level[t], lately[t] - level[t]]
        return np.c_[state, effect[t + h], day.day_of_year[t + h], k[t + h]]

    t = np.arange(seen // 4, seen - task.steps).repeat(4)
    h = np.random.default_rng(0).integers(1, task.steps + 1, len(t))
    trees = HistGradientBoostingRegressor(max_iter=60, early_stopping=False)
    trees.fit(features(t, h), z[t + h] - effect[t + h] - level[t])

    t, h = np.full(task.steps, seen - 1), np.arange(1, task.steps + 1)
    ahead = effect[t + h] + level[t] + trees.predict(features(t, h))
    return ahead[:, None] ** 2


# %% [markdown]
# We now score this short version beside the library's full version and two rivals. We cut the series
# at thirteen dates, the *cut-offs*, and each method forecasts the four weeks after each cut-off from
# the rows before it.
#
# The measure is the *mean absolute scaled error*, MASE. It is the forecast's mean absolute error,
# divided by the error that a simple rule made on the past rows. That rule repeats the value of one
# season ago, which here is one week ago. Lower is better.

# %%
ours = tasks.our_scores(live, n_jobs=2)
results = record.results(ours)
errors = results["MASE"].xs(("tuning", "bikes_daily"), level=["part", "task"])
errors["the lines above"] = tasks.scores(live["bikes_daily"], heart)["MASE"]
show(
    errors[["tsnotes", "the lines above", "Chronos-2", "Prophet"]].to_frame().T,
    ".2f",
)

# %% tags=["remove-cell"]
check(
    errors["tsnotes"]
    < errors["the lines above"]
    < errors["Chronos-2"]
    < errors["Prophet"],
    "On this series, those lines come between the library and Chronos-2, and Prophet is last.",
)
recorded = record.results()["MASE"].droplevel("part").xs("tsnotes")
check(
    all(abs(ours[k]["MASE"] / recorded[k] - 1) < 0.01 for k in ours),
    "Our live scores match those that `make bench` recorded.",
)

# %% [markdown]
# The short version ("the lines above") nearly matches the library, but it was written for this one
# series. The library has to work on any table, so it adds four things.
#
# - **It chooses the regression's settings from the data.** These are the scale of $z$, how fast the
#   level moves, and how strongly each group of coefficients is shrunk towards zero. A holiday or an
#   input that explains nothing is shrunk until it has no effect. Hourly data gets a separate
#   regression for each hour.
#   A single day that has stood out in two years or more, such as Black Friday, is treated as a holiday even if no calendar names it.
# - **The trees learn from all the series of a table together.** To make a small shop comparable with
#   a whole country, each training example has its recent level subtracted, and is divided by the size
#   of its recent changes.
# - **Two more models forecast the series without its effects,** $z_t - \beta \cdot k_t$. The first,
#   which we call *the smoothing*, is the average of two classical methods. Exponential smoothing (ETS)
#   keeps a running level, trend and season. Theta keeps a running level, and adds half of the
#   long-run slope. The second model is a set of eight fuzzy rules. On hourly data,
#   [`SeasonalPredictor`](../predictor/field_test.ipynb) replaces both models.
# - **The final forecast is a weighted average of these models.** The weights come from a *backtest*:
#   the library hides the last rows of the past, forecasts them with each model, and gives more weight
#   to the models that erred less. The spread of the backtest's errors gives the intervals and quantiles.
#
# ## What happened once is not a pattern
#
# Suppose that the bike scheme was shut for three weeks last August. A regression on the time of year
# would learn that dip, and forecast it again this August. So before it fits any model, the library
# looks for *episodes*: stretches in which the series left its usual course. To see how, we plant
# three weeks of zeros in the hires.
#
# An episode starts and ends with an *edge*, a sudden change of level. To find edges, we compute the
# *jump* $J_t$ at every row: the mean of the $w$ rows from $t$ on, minus the mean of the $w$ rows
# before $t$. A yearly season has jumps too, for instance at Christmas. So we subtract $\tilde J_t$,
# the median jump on the same date in the other years. We divide what is left by its *spread* $s$,
# an estimate of its standard deviation that a few extreme values do not disturb. The result is the
# evidence for an edge:
#
# $$e_t = \frac{J_t - \tilde J_t}{s} .$$
#
# The next cell computes this evidence with $w = 8$ days. Then it fits the library to the same series,
# and lists the episodes that the library found, with the actual and the usual hires in each.

# %%
trial = events.Trial.of(live["bikes_daily"].table)
outage = events.standard(trial.year)["outage"]
hires = trial.planted(outage)["all"]

level = np.sqrt(hires).rolling(8).mean()
jump = level.shift(-7) - level.shift(1)
other_years = pd.concat([jump.shift(365 * k) for k in (-2, -1, 1, 2)], axis=1)
surprise = jump - other_years.median(axis=1).fillna(0)
evidence = surprise / (surprise.abs().quantile(0.9) / 1.645)

model = AutoForecaster(steps=56).fit(hires)
episodes = model.explain(episodes=True)
show(
    episodes.drop(columns="series").set_index(["first", "last"]),
    {"actual": ",.0f", "usual": ",.0f"},
)

# %% tags=["remove-cell"]
coming = model.forecast(level=0.8)
figure("episode", plots.episode(hires, evidence, episodes, coming, 0.8))
planted = hires.index[outage.rows]
longest = episodes.loc[episodes["rows"].idxmax()]
check(
    (longest["first"], longest["last"]) == (planted[0], planted[-1]),
    "The library finds the planted outage to the day.",
)
edge_days = evidence[planted[0]], evidence[planted[-1] + pd.Timedelta(days=1)]
check(
    edge_days[0] < -4 and edge_days[1] > 4,
    "The lines above find both of its edges too.",
)

# %% [markdown]
# ```{glue:figure} episode
# :alt: Daily hires with a shaded outage and a forecast that does not repeat it. The evidence peaks at its two edges.
#
# Top: the planted outage (shaded) does not return in the forecast. Bottom: at both edges of the outage,
# the evidence passes the threshold of four spreads (dashed). It also passes a year earlier, because
# the outage is then among the other years that make up $\tilde J_t$. The library rejects those two peaks, since the series
# itself did not jump there.
# ```
#
# The library does the same with widths $w$ from 1 to 32 days, after removing the effects of the
# weekday, the holidays and the inputs. From each strong edge, it follows the series forward to see
# whether the jump is undone. There are three cases.
#
# - **The series came back to its old level.** The rows of the episode are treated as missing.
# - **The series never came back.** The level has changed for good, so the earlier rows are shifted to
#   today's level.
# - **The edge is too recent to tell.** The jump may pass, or it may be a new level, and the
#   forecast's quantiles allow for both. Most jumps pass within a row or two, so each further row at
#   the new level makes a lasting change more likely. The column `forecast` follows the likelier case.
#
# ### A test with planted events
#
# We take five of the real tasks, plant one event in the past of each, and leave the future as it
# was. A good forecaster should not be misled by the event. There are four *standard* events.
#
# - An *outage* is three weeks of zeros, or two months in monthly data.
# - A *boom* multiplies three months by 1.8. The outage and the boom both start eleven months before the
#   cut-off, so a forecaster that mistakes them for a season will repeat them.
# - A *bulk order* multiplies the last row by 4.
# - A *step* multiplies all but the last eight months by 2.5.
#
# The *varied* events are of the same four kinds, but have random sizes, lengths and dates.
#
# We score a forecast by its *quantile loss*, which judges its nine quantiles from 10% to 90%, whereas
# MASE judges only the middle one. The loss is low when the quantiles lie close to the true value, and
# the right share of values falls below each. The table gives the loss with the event, divided by the
# loss without it, so 1 means that the event did no harm. The "usual value" is a simple rule: the
# median of the last four values at the same point of the season, such as the last four Mondays.

# %%
growth = record.events()
show(growth, ".2f", result="Growth of the loss with one planted event")

# %% tags=["remove-cell"]
standard = growth.loc["standard"]
check(
    (standard.loc["tsnotes"] < standard.loc["Chronos-2"]).all(),
    "Each standard event misleads us less than it misleads Chronos-2.",
)
ahead_of_it = growth.loc["varied", "tsnotes"] < growth.loc["varied", "Chronos-2"]
check(
    ahead_of_it.tolist() == [False, False, True, True],
    "Of the varied events, Chronos-2 does better on outages and booms, and we do on the other two.",
)

# %% [markdown]
# Each standard event misleads tsnotes less than it misleads Chronos-2. But we chose the library's
# constants while watching its results on the standard events, and on five other random draws of the
# varied events. So the varied events in this table are the fairer test. On those, Chronos-2 does
# better on outages and booms, and tsnotes does better on bulk orders and steps.
#
# A bulk order in the last row must cost something, because a forecaster should allow that it may be
# the start of a new level. The usual value makes no such allowance, so a bulk order harms it less.
# But the usual value is far less accurate to begin with, as the next table shows.
#
# ## Against the rivals
#
# Now we compare the methods on all eighteen tasks. Besides Chronos-2 and the usual value, the rivals are:
#
# - **Boosted trees** from scikit-learn, trained on earlier values of the series, the calendar and the inputs.
# - **Prophet,** once with additive seasons and once with multiplicative seasons.
# - **statsforecast,** a library of statistical models, once with ETS and once with ARIMA.
#
# For Prophet and for statsforecast, we report whichever of the two runs did better on each task. That
# choice is made in hindsight, and so favours them. All rivals get the same inputs and holidays as
# tsnotes, within limits that are listed below the table. The row "tsnotes with Chronos-2" is the
# average of the forecasts of tsnotes and Chronos-2.
#
# On each task, we divide a method's MASE and quantile loss by those of Chronos-2, so a figure below 1
# is better than Chronos-2. The table gives the geometric mean of these ratios over the tasks, and a
# 95% interval for the MASE ratio. Another column is the share of true values that fell inside the
# method's 80% interval, which should be 80%. The last is the total time, divided by Chronos-2's.

# %%
league = record.league(results)
formats = {"MASE": ".2f", "quantile loss": ".2f", "inside": ".0%", "time": ".1f"}
named = {"inside": "inside the 80% interval"}
show(league, formats, named, result="Forecasting tasks, over Chronos-2")

# %% tags=["remove-cell"]
ratios = record.ratios(results)
figure("by_task", plots.by_task(ratios))
sealed, tuning = league.loc["sealed"], league.loc["tuning"]
by_model = results["MASE"].xs("sealed").unstack("model")
fuller = record.mean_ratio(by_model["tsnotes"] / by_model["Chronos-2, given all"])
check(
    abs(fuller[0] - sealed.loc["tsnotes", "MASE"]) < 0.02,
    "Giving Chronos-2 its whole context and the holidays' names does not decide the result.",
)
versions = results["version"].drop("tsnotes", level="model").unique()
quote(
    sealed_ratio=f"{sealed.loc['tsnotes', 'MASE']:.2f}",
    sealed_range=sealed.loc["tsnotes", "95% interval"],
    sealed_time=f"{sealed.loc['tsnotes', 'time']:.0%}",
    sealed_both=f"{sealed.loc['tsnotes with Chronos-2', 'MASE']:.2f}",
    both_range=sealed.loc["tsnotes with Chronos-2", "95% interval"],
    sealed_prophet=f"{sealed.loc['Prophet', 'MASE']:.2f}",
    fuller=f"{fuller[0]:.2f}",
    fuller_range=span(fuller[1:], ".2f"),
    worst=f"{ratios['tsnotes'].max() - 1:.0%}",
    versions=", ".join(sorted(v for v in versions if "tsnotes" not in v)),
    machine=results["machine"].iloc[0],
)
lost = ratios["tsnotes"][ratios["tsnotes"] > 1.02].sort_values(ascending=False)
check(
    [task for _, task in lost.index] == ["page_views", "prices_np"],
    "We lose to Chronos-2 by more than 2% on Nordic prices, and most on page views.",
)
check(
    0.95 < record.mean_ratio(ratios.loc["sealed", "tsnotes"])[2] < 1,
    "On the sealed tasks, the interval only just leaves out a tie.",
)
check(
    sealed["MASE"].nsmallest(4).index[-1] == "boosted trees",
    "Plain boosted trees come closer than either statistical library.",
)
check(
    ratios["tsnotes with Chronos-2"].max() < ratios["tsnotes"].max(),
    "Averaged with Chronos-2, our forecast is safer.",
)
check(
    (league.xs("tsnotes", level="model")["inside"] > 0.8).all(),
    "Our intervals are a little wide.",
)

# %% [markdown]
# On the sealed tasks, tsnotes has a lower error than Chronos-2. But six tasks are few, and the 95%
# interval only just excludes 1, which would be a tie. So we claim only that tsnotes is at least as
# accurate as Chronos-2, and quicker. Among the other rivals, plain boosted trees come closer than
# Prophet or statsforecast. The 80% intervals of tsnotes are a little too wide: they contain more than
# 80% of the values.
#
# ```{glue:figure} by_task
# :alt: Errors by task. Those of tsnotes lie near Chronos-2's line, and Prophet's and statsforecast's to its right.
#
# Each method's MASE on each task, divided by that of Chronos-2. A mark to the left of the vertical
# line is better than Chronos-2. The sealed tasks are shaded.
# ```
#
# The [data page](../appendix/data.md#cloned-for-the-benchmarks) says what each task is. tsnotes loses to Chronos-2 on Nordic electricity prices ("prices np"). It also loses on page views,
# where its error is {glue:text}`worst` higher. That task is to forecast half a year of visits to an
# athlete's Wikipedia page, and those visits follow the news.
#
# ### How fair is this comparison?
#
# **Which data chose the defaults.** tsnotes has one set of defaults for everything on this page. We
# chose them on the twelve tuning tasks, and on the training parts of the M3 and Tourism competitions,
# which the next section describes. The six sealed tasks and the M1 competition were run after the
# defaults were frozen. Two things weaken that seal. The sealed data had been scored before: once for
# an earlier set of defaults, and once before the tool learned to find days that stand out every year. And the test with planted events uses two of the sealed tasks, though
# only the rows that come before their first cut-off. Chronos-2, for its part, may have been trained
# on some of these series.
#
# **What each method was given.** tsnotes sees the whole past, and each holiday by its name. To save
# time, the rivals see only the latest rows: 2,688 for Prophet, about 1,400 for statsforecast, and
# 2,048 or 4,096 for Chronos-2. Among the rivals, only Prophet has the holidays' names, and ETS cannot
# take inputs at all.
#
# To see whether these limits decide the result, we ran Chronos-2 again on the sealed tasks. This time
# it had all the 8,192 rows that it can take, the holidays' names, and the days next to each holiday.
# The error of tsnotes is {glue:text}`fuller` times the error of that run (95% interval,
# {glue:text}`fuller_range`), so the limits do not decide it.
#
# **What is computed here.** This page runs tsnotes on five of the tuning tasks. All other scores, and
# all the times, were [recorded](../appendix/speed.md#forecasting-a-table) on one core of the benchmark machine
# ({glue:text}`machine`). The rivals' versions were {glue:text}`versions`. Only tsnotes and Chronos-2 were
# timed alternately, under the same load, so the other times are rough.
#
# ## Short series, with no inputs
#
# Many real series are short, and have no inputs. Three forecasting competitions collected thousands
# of such series, and hid the last rows of each as a test: M1 (Makridakis and others, 1982), M3
# (Makridakis and Hibon, 2000) and Tourism (Athanasopoulos and others, 2011). Each competition is
# divided into *collections*, such as its monthly series.
#
# The standard methods for such data are statsforecast's AutoETS and AutoTheta, which choose a form of
# ETS or Theta for each series. The table gives the mean MASE on each collection. It also shows the
# average of those two rivals' forecasts ("mean of the two"), and the rule that repeats the last
# season. The scores of tsnotes are computed here, and those of AutoETS and AutoTheta are recorded.

# %%
six = measures.collections()
ten = measures.others() | six
models = {name: study.fitted(data) for name, data in ten.items()}
scores = {
    k: study.scored(ten[k], m.forecast(level=0.95)) for k, m in models.items()
}
everyone = study.league(ten, scores).drop(columns="ms a series")
table = everyone.loc["all"].T
show(table.sort_index(), ".2f", result="MASE on M1, M3 and Tourism")

# %% tags=["remove-cell"]
check(
    np.allclose(
        table["tsnotes"],
        study.rivals().loc["tsnotes", "MASE"][table.index],
        0.005,
    ),
    "Our live scores in the competitions match those that `make bench` recorded.",
)
gains = {
    k: study.gain(table.index[table.index.str.match(k)])
    for k in ("M1", "M3", "To")
}
bands, tenth = study.intervals(scores), everyone.loc["1 in 10", list(six)]
slow = (tenth / tenth.loc["tsnotes"]).mean(axis=1).drop("tsnotes") - 1
check(
    slow.min() > 0,
    "On a tenth of M3 and Tourism, every rival errs more than we do.",
)
monthly = models["M3 monthly"].forecast(level=0.95), scores["M3 monthly"]["MASE"]
figure("fans", plots.fans(six["M3 monthly"], *monthly))
quote(
    field_gain=f"{gains['M1'][0]:.1%}",
    **{
        f"gain_{k}": f"{gain:.1%} ± {margin:.1%}"
        for k, (gain, margin) in gains.items()
    },
    arima=f"{slow['AutoARIMA']:.0%}",
    prophet=f"{slow['Prophet']:.0%}",
    held=span(bands["inside, tsnotes"], ".0%"),
    held_ets=span(bands["inside, AutoETS"], ".0%"),
)
rival = table[["AutoETS", "AutoTheta"]].min(axis=1)
check(
    set(table.index[table["tsnotes"] > rival]) == {"M3 yearly", "Tourism yearly"},
    "We lose only on the yearly series of M3 and Tourism.",
)
check(
    abs(table.loc["M3 other", "tsnotes"] / rival["M3 other"] - 1) < 0.01,
    "We only tie on the other series of M3.",
)
check(
    all(gain > margin for gain, margin in gains.values()),
    "In each competition, our gain is larger than its margin.",
)

# %% [markdown]
# On each collection, we compare tsnotes with the better of AutoETS and AutoTheta. On average, the
# error of tsnotes is lower by {glue:text}`gain_M1` on M1, by {glue:text}`gain_M3` on M3, and by
# {glue:text}`gain_To` on Tourism. The figures after ± are 95% margins. They assume that the series are
# independent, though many cover the same years, so they are somewhat too narrow. tsnotes loses to
# AutoTheta on the yearly series of M3 and Tourism, and only ties with AutoETS on "M3 other".
#
# AutoARIMA and Prophet are slow, so we ran them on only every tenth series of M3 and Tourism. There
# the error of AutoARIMA is {glue:text}`arima` higher than that of tsnotes, and the error of Prophet is
# {glue:text}`prophet` higher.
#
# A 95% interval should contain 95% of the true values. Depending on the collection, the intervals of
# tsnotes contain {glue:text}`held`, and those of AutoETS contain {glue:text}`held_ets`.
#
# ```{glue:figure} fans
# :alt: Four monthly series with forecasts and intervals; in the worst, the values leave the band.
#
# Four of M3's monthly series, from one that tsnotes forecasts well to the one that it forecasts worst.
# The large errors come where a series takes a turn of which its past gave no sign.
# ```
#
# ## What each ingredient adds
#
# To learn which parts of the tool matter, we remove one part at a time, forecast the tuning data
# again, and measure how much the error grows. The results on the twelve tuning tasks are recorded,
# and those on M3 and Tourism are computed here.

# %%
extra = record.ingredients().join(study.ingredients(six, models))

# %% tags=["remove-cell"]
figure("ingredients", plots.ingredients(extra))
one, none = (extra.loc[k, list(six)] for k in ("one rule, not eight", "no rules"))
quote(one_rule=f"{one.mean():.1%}", without=f"{none.mean():.1%}")
on_tasks = record.ingredients().mean(axis=1).sort_values(ascending=False)
check(
    list(on_tasks.index[:3])
    == ["no inputs or holidays", "no trees", "no backtest"],
    "The inputs matter most, then the trees, and then the backtest's weights.",
)
check(
    abs(on_tasks["no rules"]) < 0.005 < none.mean() < one.mean(),
    "The fuzzy rules add nothing on the tasks, and earn their place on short series.",
)
check(
    extra.loc["no smoothing"].idxmax() == "m4_hourly",
    "The smoothing adds most on the hourly series of M4.",
)

# %% [markdown]
# ```{glue:figure} ingredients
# :alt: A grid of extra errors. Inputs matter most, trees on the tasks, and rules in the competitions.
#
# The change in MASE when one ingredient (a column) is removed, on each set of data (a row). Red means
# that the error grows, so the ingredient helps. Blue means that the tool does better without it. With
# "no backtest", the models are averaged with their starting weights. "No regression" only drops the
# regression's own forecast from the average, so the other models still use its effects.
# ```
#
# The inputs and holidays matter more than any one model. Next come the trees, and then the weights
# from the backtest. No model helps everywhere. For example, on hourly data "no smoothing" removes
# `SeasonalPredictor`. That model adds little or nothing on most tasks, but much on the hourly series
# of the M4 competition.
#
# The fuzzy rules add nothing on the tuning tasks. They do help on the short series of the
# competitions, though modestly. Without the rules, the error there is {glue:text}`without` higher. With
# one rule in place of the eight, which is a plain linear regression, it is {glue:text}`one_rule` higher.
#
# ### Reading the fuzzy rules
#
# An advantage of fuzzy rules is that a person can read them. The table shows the eight rules that the
# tool learned from M3's monthly series, one in each row.
#
# The first four columns say to which kind of series a rule applies. They describe its noise, its
# trend, its season and its *steps*, the changes from one month to the next. Steps *persist* if a rise
# tends to follow a rise, *reverse* if a fall tends to follow a rise, and *wander* if neither holds.
#
# The last three columns say what the rule then forecasts. We give each rule three artificial pasts: a
# sudden jump in the last row, a steady trend, and a seasonal wave. Then we measure how much of each
# pattern the forecast keeps over the next year. At 0% the rule ignores the pattern, at 100% it keeps
# the pattern in full, and above 100% it enlarges the pattern.

# %%
rules = study.rules_in_words(ten["M3 monthly"], models["M3 monthly"])
show(rules.drop(columns="series led"), ".0%")

# %% tags=["remove-cell"]
first, last = rules.iloc[0], rules.iloc[-1]
check(
    first.iloc[:2].tolist() == ["low", "strong"]
    and first["then keep of a jump"] > 1
    and first["of a trend"] > 0.6,
    "In a smooth, trending series, rule 1 believes the trend and takes a jump as the start of more.",
)
check(
    last["if noise is"] == "high"
    and last["then keep of a jump"] < 0.2
    and last["of a trend"] < 0.2,
    "In a noisy series, rule 8 all but ignores both a jump and a trend.",
)
check(
    (rules.loc[rules["season is"] == "strong", "of a season"] > 0.75).all(),
    "Where the season is strong, the rules repeat most of it.",
)

# %% [markdown]
# These rules were learned from the data alone, yet they are what an experienced forecaster would
# advise. In a smooth series with a strong trend (rule 1), continue most of the trend, and take a jump
# as the start of a larger move. In a noisy series (rule 8), almost ignore both a jump and a trend,
# since either may be chance. Where the season is strong, repeat most of it.
#
# ## When to pick something else
#
# | Your situation | Pick | Why |
# |---|---|---|
# | The last few per cent of accuracy matter, and time does not | `forecast` with `pretrained="amazon/chronos-2"` | tsnotes and Chronos-2 make different errors, so their average is safer than either. |
# | You have short yearly series | AutoTheta, or tsnotes | AutoTheta was slightly more accurate on M3 and Tourism, and tsnotes on M1. The intervals of tsnotes contain about the share of values that they promise. |
# | The series has a long cycle of no fixed length, as sunspots do | `AR` or `TAR` | The smoothing cannot follow a cycle, and the fuzzy rules see only a short stretch of the past. |
# | You must explain the model to an auditor | `ETS` or `ARIMAX` | A single model has a few parameters that you can read. A weighted average of several models does not. |
