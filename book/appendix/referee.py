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
# # Referee your own method
#
# **Does your forecast really beat a naive one,** such as "no change"? Write your method as a plain
# Python function, and this notebook puts it through every test of
# [How to judge a method](judging.ipynb). The last cell prints the verdict.
#
# Everything below follows the settings in the next cell. You can [rerun the page](lab.md) with your
# own methods, or on your own file.

# %% tags=["parameters"]
source = None  # None: electricity demand in England and Wales; or "mine.csv"
column = None  # None: the first column
horizon = 1  # how many rows ahead to forecast
period = None  # rows in a season; None: from the dates; 1: no season
scored = 500  # how many of the last rows to forecast; at most half are used
walks = 20  # how many random walks to try; fewer suit a slow method

# %% [markdown]
# We read the series, and find the length of its seasons from the dates. The last rows are the *scored*
# rows, on which the forecasts are judged. At least the first half of the series is never scored, so that
# every method has some history to learn from.

# %%
from contextlib import contextmanager
from math import ceil, isqrt
from numbers import Real

import numpy as np
import pandas as pd
from scipy import stats

from tsnotes import datasets
from tsnotes.core import checks
from tsnotes.core.clock.steps import seasons
from tsnotes.core.display import p_phrase, p_value
from tsnotes.evaluation import block_bootstrap, diebold_mariano, holm
from tsnotes.studies.notebook import read_series, refusing, require, show

# %%
with refusing():  # a bad setting stops the page here
    checks.integer("horizon", horizon)
    checks.integer("period", 1 if period is None else period)
    fewest = max(30, 10 * horizon)  # enough forecasts for five blocks
    checks.integer("scored", scored, fewest)
    checks.integer("walks", walks, 2)

data = datasets.electricity() if source is None else source
needed = max(2 * fewest, 4 * (period or 1))
most = max(5000, needed, 2 * scored)
series = read_series(data, column, rows=(needed, most), seasonal=True)
series = series.astype(float).copy()
count = min(scored, len(series) // 2)
periods = [rows for rows in seasons(series.index) if 4 * rows <= len(series)]
periods = [period] if period else periods
season = min(periods, default=1)
lag = season * ceil(horizon / season)  # whole seasons back to a known row
require(
    series.tail(count).nunique() > 1, "The scored rows never change. Score more."
)

# %% tags=["remove-cell"]
from tsnotes.studies.judging import plots
from tsnotes.studies.notebook import book_settings, check, figure, quote

book_settings(
    globals(),
    source=None,
    column=None,
    horizon=1,
    period=None,
    scored=500,
    walks=20,
)
figure("series", plots.scored_rows(series, count))
quote(
    count=f"{count:,}",
    calls=f"{count * (walks + 1):,}",
    length=f"{len(series):,}",
    season=f"a season of {season:,} rows" if season > 1 else "no season",
)

# %% [markdown]
# ```{glue:figure} series
# :alt: Twelve weeks of half-hourly demand, with a daily and a weekly rhythm. The last ten days are scored.
#
# We forecast and score the last {glue:text}`count` of the {glue:text}`length` rows, and assume
# {glue:text}`season`. Design your method on the grey part only, so that the scored rows remain a fair test.
# ```
#
# ## Your methods
#
# **Edit the next cell.** A method is a function that takes `past`, a pandas Series of all the values so
# far. It returns one number: its forecast for the row that lies `horizon` rows after the last. It may
# also use two variables. `season` is the number of rows in the shortest season, and `lag` is the
# horizon rounded up to whole seasons, also in rows.
#
# - Do all fitting and scaling inside the function, from `past` alone, so that the future cannot leak in.
# - Seed any random numbers inside the function, and keep nothing between calls. The test for leakage
#   needs the same past to give the same forecast.
# - Leave every method that you have tried in `methods`, so that the correction for many comparisons counts it.
# - Keep the function fast, since each method is called about {glue:text}`calls` times.


# %%
def my_method(past):
    """The last value, plus the change that followed it a season ago."""
    return past.iloc[-1] + past.iloc[horizon - lag - 1] - past.iloc[-lag - 1]


def mean_of_five(past):
    return past.iloc[-5:].mean()


def cheat(past):
    """A centred mean of the whole series, to show what a leak looks like."""
    return series.iloc[len(past) - 2 : len(past) + 1].mean()


methods = {"my method": my_method, "mean of five": mean_of_five, "cheat": cheat}

# %% [markdown]
# ## Rolling forecasts and naive baselines
#
# The *origin* of a forecast is the last row that it may use. For each scored row, we give the method a
# fresh copy of the rows up to the origin. So the method is always judged on a value that it was not given.


# %%
def forecast_at(name, method, known):
    """The method's forecast from the first `known` rows."""
    value = method(series.iloc[:known].copy())
    is_number = isinstance(value, Real)
    given = value if is_number else f"a {type(value).__name__}"
    require(
        is_number and np.isfinite(value),
        f'"{name}" must return one finite number, not {given}.',
    )
    return value


def rolling_errors(functions):
    forecasts = {
        name: [forecast_at(name, method, known) for known in origins]
        for name, method in functions.items()
    }
    return pd.DataFrame(forecasts).rsub(series.to_numpy()[-count:], axis=0)


origins = np.arange(len(series) - count, len(series)) - horizon + 1

# %% [markdown]
# A method must beat a [baseline](judging.ipynb#a-naive-baseline), and we try several naive forecasts in
# that role. "No change" repeats the last value, and "mean so far" is the mean of the past. "Drift" extends the
# straight line from the first value to the last. "Last season" repeats the value of one season ago; if the
# dates give two seasons, such as a day and a week, we try both.
#
# The table gives the root mean squared error (RMSE) of each naive forecast on the scored rows, and
# the one with the lowest error becomes the baseline. Since we choose the baseline in hindsight,
# your method is a little less likely to win, and a little more likely to lose.

# %%
naive = {
    "no change": lambda past: past.iloc[-1],
    "mean so far": lambda past: past.to_numpy().mean(),
    "drift": lambda past: (
        past.iloc[-1] + horizon * (past.iloc[-1] - past.iloc[0]) / (len(past) - 1)
    ),
}
for rows in periods:
    back = rows * ceil(horizon / rows) - horizon + 1
    if back > 1:
        naive[f"last season of {rows}"] = lambda past, back=back: past.iloc[-back]

naive_errors = rolling_errors(naive)
naive_rmse = np.sqrt((naive_errors**2).mean())
baseline = naive_rmse.idxmin()
require(
    naive_rmse[baseline] > 1e-9 * series.std(),
    f'The naive forecast "{baseline}" is exact here, so nothing can beat it.',
)
show(naive_rmse.to_frame("rmse"), "#.4g")

# %% [markdown]
# ## The test for leakage
#
# A method is given only `past`, but it can still [read the future](judging.ipynb#leakage) from the
# notebook's variable `series`, as `cheat` does. So at ten origins we change every later value of the series,
# and see whether the forecast changes. If it does, the method uses the future.
#
# We also change the past values. If the forecast stays the same then, the method may be looking up answers
# that were computed beforehand.


# %%
@contextmanager
def series_set_to(values):
    original = series.to_numpy().copy()
    series.iloc[:] = values
    try:
        yield
    finally:
        series.iloc[:] = original


def moves(name, method, known, rows):
    """Whether the forecast moves when these rows change."""
    before = forecast_at(name, method, known)
    shifts = np.random.default_rng(0).uniform(1, 3, len(series)) * series.std()
    with series_set_to(series.to_numpy() + shifts * rows):
        return (
            abs(forecast_at(name, method, known) - before) > 1e-9 * shifts.mean()
        )


# %%
def leak_test(functions):
    row = np.arange(len(series))
    cuts = np.linspace(origins[0], origins[-1], 10).astype(int)
    results = {
        name: {
            "uses the future": any(
                moves(name, method, k, row >= k) for k in cuts
            ),
            "uses the past": any(moves(name, method, k, row < k) for k in cuts),
        }
        for name, method in functions.items()
    }
    return pd.DataFrame(results).T


require(methods, "Put at least one function in methods.")
leaks = leak_test(methods)
show(leaks)

# %% tags=["remove-cell"]
controls = leak_test(naive | {"oracle": lambda past: series.iloc[len(past)]})
check(
    list(controls.index[controls["uses the future"]]) == ["oracle"],
    "The test catches a planted leak, and passes the naive forecasts.",
)

# %% [markdown]
# To check the test itself, we also ran it on the naive forecasts and on a method that simply reads the
# next value. The test catches that planted leak, and passes the naive forecasts. But there are two leaks that
# it cannot see: weights that were fitted to the whole series outside the function, and settings that you
# chose by looking at their scores on this page.
#
# ## The ratio, its interval and its p-value
#
# The *ratio* is a method's RMSE divided by the baseline's, so a ratio below 1 means that the method erred
# less. Two tools say whether that could be luck. [The block bootstrap](judging.ipynb#the-block-bootstrap)
# gives a 95% interval for the ratio. [The Diebold-Mariano test](judging.ipynb#the-diebold-mariano-test)
# gives a p-value, which we adjust for the number of methods by
# [Holm's correction](judging.ipynb#many-comparisons).
#
# With a longer horizon, neighbouring forecasts cover some of the same rows, and so share their errors. To
# allow for that, the bootstrap's blocks and the test's lags both grow with the horizon. A method `wins`
# if its whole interval is below 1 and its p-value is under 0.05.


# %%
def scorecard(errors, base):
    a2, b2 = errors.to_numpy() ** 2, base.to_numpy() ** 2
    with np.errstate(divide="ignore", invalid="ignore"):  # a draw without errors
        ratio = block_bootstrap(
            lambda weights: np.sqrt((weights @ a2) / (weights @ b2)),
            count,
            block=max(isqrt(count), 2 * horizon),
        )
    lags = isqrt(count) // 2 + horizon - 1
    tests = [diebold_mariano(errors[m], base, horizon, lags=lags) for m in errors]
    card = pd.DataFrame({"ratio": ratio.value}, errors.columns)
    card["ci_low"], card["ci_high"] = ratio.low.clip(min=0), ratio.high
    card["p"] = holm([test.pvalue for test in tests])
    card["wins"] = (card["ci_high"] < 1) & (card["p"] < 0.05)
    return card


# %%
card = scorecard(rolling_errors(methods), naive_errors[baseline])
show(card, {"ratio": ".2f", "ci_low": ".2f", "ci_high": ".2f", "p": p_value})

# %% [markdown]
# ## A planted null
#
# A *null* is a case in which there is nothing to find. A random walk is one: no method can beat "no
# change" on it, except by luck. So we replace the series by random walks with the same dates, and score the
# methods again. Luck may give a method a win on up to about 5% of the walks. A method is marked `suspect` if it
# wins too often for luck to explain, by a binomial test.

# %%
rng = np.random.default_rng(0)
cards = []
for _ in range(walks):
    with series_set_to(1000 + rng.normal(size=len(series)).cumsum()):
        no_change = series.diff(horizon).tail(count).reset_index(drop=True)
        cards.append(scorecard(rolling_errors(methods), no_change))
on_walks = pd.concat(cards)
null = on_walks.groupby(level=0, sort=False).agg(
    {"ratio": "median", "wins": "sum"}
)
null["suspect"] = stats.binom.sf(null["wins"] - 1, walks, 0.05) < 0.05
show(null, ".2f", {"ratio": "median ratio", "wins": f"wins in {walks} walks"})

# %% tags=["remove-cell"]
figure("ratios", plots.ratios(card, on_walks))

# %% [markdown]
# ```{glue:figure} ratios
# :alt: Each method's error ratio with its interval, beside its ratios on the random walks.
#
# Each method's error ratio on the series, with its 95% interval (left), and on the random walks (right).
# A method with a real gain has its whole interval to the left of the dashed line on the series, but is not
# ahead on the random walks. A method that is ahead on the random walks is probably seeing the
# future, however it does on the series. If a panel has very large ratios, its axis is logarithmic
# above 1.
# ```
#
# ## The verdict
#
# We apply these rules in order, and the first that fits a method gives its verdict.
#
# 1. A method that uses the future, or is suspect on the random walks, is disqualified.
# 2. A method that wins, though its forecast does not depend on the past, gets a warning to check where its
#    numbers come from.
# 3. A method beats the baseline, or loses to it, only if its interval excludes 1 *and* its corrected p-value
#    is under 0.05.
# 4. Any other method is not clearly better or worse than the baseline.


# %%
def verdict(name):
    row = card.loc[name]
    if leaks.loc[name, "uses the future"]:
        return "is disqualified: it sees the future, or is not repeatable"
    if null.loc[name, "suspect"]:
        return "is disqualified: it wins on random walks, where nothing should"
    if row["wins"] and not leaks.loc[name, "uses the past"]:
        return "wins without using its past: check where its numbers come from"
    evidence = f"ratio {row['ratio']:.2f}, {p_phrase(row['p'])}"
    if row["wins"]:
        return f'beats the best naive forecast, "{baseline}" ({evidence})'
    if row["ci_low"] > 1 and row["p"] < 0.05:
        return f'loses to the best naive forecast, "{baseline}" ({evidence})'
    return f'is not clearly better or worse than "{baseline}" ({evidence})'


for name in methods:
    print(f'"{name}" {verdict(name)}.')

# %% [markdown]
# A verdict holds only for this series, these scored rows and this horizon. If you now adjust a method until it
# wins, you have used the scored rows as training data, and only new rows can confirm the win.
