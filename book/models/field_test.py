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
# A planner knows more than last year's sales. There is the price, the weather forecast, and
# Christmas. The [race](race.ipynb) found that neither family of models wins everywhere,
# so our tool uses both, and tells them what the planner knows.
#
# We try it on eighteen public tasks: bike hires, traffic, electricity, shop sales, births and more.
# The rival to beat is Chronos-2, a neural network that was pretrained on a vast stock of series.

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
# Washington's bike hires, four weeks ahead. No history can say which day will be wet. Here the
# weather is as it turned out, which flatters every method alike.
# ```
#
# ```{admonition} Result
# :class: important
# - **On six sealed tasks, its error is {glue:text}`sealed_ratio` times Chronos-2's** (95% interval,
#   {glue:text}`sealed_range`), in {glue:text}`sealed_time` of the time. These are recorded.
# - **Averaged with Chronos-2, it is safer:** {glue:text}`sealed_both`, with an interval of
#   {glue:text}`both_range`. Prophet has {glue:text}`sealed_prophet`.
# - **On short series with no inputs,** it errs {glue:text}`field_gain` less than the better of AutoETS
#   and AutoTheta, on the sealed M1 competition.
# ```
#
# ## The tool
#
# Give it a table, and the inputs of the rows to come. It finds the seasons and the future dates.
# From a terminal, run `tsnotes forecast FILE --steps 3`;
# [Your own data](../appendix/own_data/forecast.md) has the details.

# %%
ahead = forecast(past, steps=3, future=weather, holidays="US", quantiles=[0.99])
show(ahead.drop(columns="method").round(-2), ",.0f")

# %% [markdown]
# It grows out of both halves of the thesis. From ARX and Prophet comes a **regression** on all that is
# known ahead. Write $z_t$ for the series, on a scale where effects add:
#
# $$z_t = \underbrace{\beta \cdot k_t}_{\text{effects}} + \ell_t + \varepsilon_t .$$
#
# The row $k_t$ holds the weekday, waves of the year, holidays and the inputs. The level $\ell_t$
# wanders. What is not linear is left to **rules**. A regression tree is a [TSK model](soft.ipynb)
# with crisp sets: "if it is hot, and a weekend, then add so much". Many small trees $g$ learn what the
# regression would have missed, $h$ steps after each past origin $t$:
#
# $$\hat z_{t+h} = \beta \cdot k_{t+h} + \ell_t + g(h,\ \text{recent past},\ k_{t+h}) .$$
#
# Here are those two equations in code, for one daily series.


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
# We score it beside the library, from thirteen cut-offs. The measure is MASE: the mean absolute
# error, over that of repeating the last season in the past rows. Lower is better.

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
# On this series, which they were written for, those lines nearly match the library. It makes them
# general, in four ways.
#
# - **The regression's settings come from the data:** the scale, how fast the level moves, and how hard each
#   block of $k$ is shrunk. A holiday or an input that explains nothing vanishes. Hourly data gets a
#   regression for each hour.
# - **The trees learn from all the series together.** Each sample is centred on its recent level and
#   divided by its recent change, so that a shop and a nation look alike.
# - **Two more models** forecast $z_t - \beta \cdot k_t$. One averages exponential smoothing (ETS: a running level, trend
#   and season) with Theta (a running level, plus half the long-run slope). The other is eight fuzzy rules. On hourly data, [`SeasonalPredictor`](../predictor/field_test.ipynb) stands
#   in for both.
# - **A backtest weighs these forecasts.** The spread of its errors gives the quantiles.
#
# ## What happened once is not a pattern
#
# A regression on the year would learn last August's outage, and forecast it again this August. So before any
# model learns, the library looks for *episodes*. To see how, we plant three weeks of zeros in the hires.
#
# An episode starts and ends with an edge. The *jump* $J_t$ is the mean of the $w$ rows from $t$ on, less the
# mean of the $w$ rows before. A season has jumps too, so we subtract the jump $\tilde J_t$ that the other years had
# on that date. What is left, over its own spread $s$, is the evidence for an edge:
#
# $$e_t = \frac{J_t - \tilde J_t}{s} .$$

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
# The planted outage (shaded) does not return in the forecast. Its two edges pass the limit of four spreads (dashed).
# So do their echoes a year before, which the library rejects, because the series itself did not jump there.
# ```
#
# The library tries widths from 1 to 32 days, on what the week, the holidays and the inputs leave unexplained. From each
# strong edge it follows the series until the jump is undone.
#
# - **If the series came back,** the rows between count as missing.
# - **If it never did,** the earlier rows are moved to today's level.
# - **If the edge is too recent to tell,** the forecast is a mixture of both readings. Most jumps pass within a row or
#   two, so each further row raises the odds of a new level. The point forecast follows the likelier reading.
#
# To test this, we plant one event in the past of five real tasks, and leave their future alone. An *outage* is three weeks
# of zeros, or two months in monthly data. A *boom* multiplies three months by 1.8. Both lie eleven months back, so a
# forecaster that takes them for a season repeats them. A *bulk order* multiplies the last row by 4, and a *step*
# multiplies all but the last eight months by 2.5. The table gives the quantile loss with the event over the loss without
# it, so 1 is perfect. The "varied" events have random sizes, lengths and places.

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
# Each standard event misleads us less than it misleads Chronos-2. But our constants were chosen while watching those
# events, and five other draws of the varied ones, so the varied rows are the fairer test. There Chronos-2 does better on
# outages and booms, and we do better on bulk orders and steps. A bulk order must cost something, since a forecaster should
# allow that it is a new level. The "usual value", the median of the last four at that point of the season, allows for no such
# thing, and is far less accurate to begin with.
#
# ## Against the rivals
#
# The rivals get the same inputs and holidays, within limits that follow the table. Each figure is a geometric mean over the tasks,
# as a multiple of Chronos-2's. Quantile loss judges the whole distribution as MASE judges its middle.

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
# Twelve tuning tasks, and the training parts of M3 and Tourism, chose our one set of defaults. The six
# sealed tasks and M1 were run after those were frozen. They had been scored once before, for an earlier set of defaults, and
# the test of planted events uses the rows of two of them that come before their first cut-off.
#
# Ours runs live on five of the tuning tasks. The rest, and every time, is
# [recorded](../appendix/speed.md#forecasting-a-table) on one core, with {glue:text}`versions` on
# {glue:text}`machine`. Only ours and Chronos-2 were timed in turns, so the other times are rough.
# Prophet and statsforecast each ran two models, and the better on each task is
# picked in hindsight. "Boosted trees" are scikit-learn's, on lags, the calendar and the inputs. The
# "usual value" is the median of the last four at that point of the week or the year. Chronos-2 may
# have been trained on some of these series.
#
# Ours sees the whole past, and each holiday by name. For speed, Prophet sees 2,688 rows, statsforecast about 1,400,
# and Chronos-2 2,048 or 4,096. Only Prophet has the holidays' names, and ETS takes no inputs. Does that decide it? We ran
# Chronos-2 again on the sealed tasks, with all the 8,192 rows that it takes, the names, and the days beside them. Our
# error is {glue:text}`fuller` times that one's (95% interval, {glue:text}`fuller_range`), so it does not.
#
# ```{glue:figure} by_task
# :alt: Errors by task. Ours lie near Chronos-2's line, and Prophet's and statsforecast's to its right.
#
# Each task on its own; the sealed ones are shaded. Left of the line is better than Chronos-2.
# ```
#
# Six tasks are few, and the interval only just leaves out a tie. So we claim to be at least as accurate as Chronos-2, and
# quicker. We lose to it on Nordic prices, and by {glue:text}`worst` on page views. That task is to foresee half a
# year of an athlete's fame, which follows the news. Plain boosted trees come closer than either statistical library. Our
# intervals are a little wide.
#
# ## Short series, with no inputs
#
# In three competitions the organisers hid the last rows of thousands of short series: M1
# (Makridakis and others, 1982), M3 (Makridakis and Hibon, 2000) and Tourism (Athanasopoulos and
# others, 2011). This is the home ground of statsforecast's AutoETS and AutoTheta. The table gives
# MASE; ours runs live.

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
# Against the better single rival on each collection, we gain {glue:text}`gain_M1` on M1,
# {glue:text}`gain_M3` on M3 and {glue:text}`gain_To` on Tourism. Those 95% margins take the series as
# independent, so they are on the narrow side. We lose to AutoTheta on the yearly series of M3 and
# Tourism, and only tie with AutoETS on "M3 other".
# On a tenth of M3 and Tourism, AutoARIMA errs {glue:text}`arima` more than we do, and Prophet {glue:text}`prophet`.
#
# Our 95% intervals hold {glue:text}`held` of the values, and those of AutoETS {glue:text}`held_ets`.
#
# ```{glue:figure} fans
# :alt: Four monthly series with forecasts and intervals; in the worst, the values leave the band.
#
# Four of M3's monthly series, picked by the rank of our error. The misses are turns that the past
# gave no sign of.
# ```
#
# ## What each ingredient adds
#
# We take one thing away at a time, and forecast the tuning data again. The tasks are recorded, and the
# competitions run here.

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
# How much more each lesser version errs than the whole. Red means that the ingredient helps. With "no
# backtest", the members keep the weights that they start with.
# ```
#
# Knowing the inputs matters more than any model. Then come the trees, and the backtest's weights. No member
# wins everywhere: `SeasonalPredictor`, which is the smoothing of hourly data, adds little on most tasks, and much on one.
#
# The fuzzy rules add nothing on the tasks. They earn their place on short series, and modestly. Without them,
# the competitions' errors are {glue:text}`without` higher; with one plain regression in their place,
# {glue:text}`one_rule`.
#
# They can also be read. These are the eight learned from M3's monthly series. We show each a sudden
# jump, a steady trend and a seasonal wave, and measure how much its forecast keeps over the next year.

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
# Nobody told it this, yet it is what a forecaster would say. In a smooth, trending series (rule 1),
# believe the trend, and take a jump as the start of more. In a noisy one (rule 8), all but ignore both.
# Where the season is strong, repeat most of it.
#
# ## When to pick something else
#
# | Your data | Pick | Why |
# |---|---|---|
# | The last few per cent matter, and time does not | `pretrained="amazon/chronos-2"` | The two err differently, so their average is safer than either. |
# | Short yearly series | AutoTheta, or ours | AutoTheta is as accurate. Ours has calibrated intervals. |
# | A long cycle of no fixed length | `AR` or `TAR` | Smoothing has no cycles, and the rules see only a short window. |
# | To be explained to an auditor | `ETS`, or `ARIMAX` | One model has parameters that you can read. |
