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
# **Does your forecast really beat a naive one?** Write it as a plain function, and this notebook
# puts it through every test of [How to judge a method](judging.ipynb). The last cell prints the
# verdict.
#
# Everything below follows these settings. [Rerun the page](lab.md) with your own methods, or on
# your own file.

# %% tags=["parameters"]
source = None  # None: electricity demand in England and Wales; or "mine.csv"
column = None  # None: the first column
horizon = 1  # how many rows ahead to forecast
period = None  # rows in a season; None: from the dates; 1: no season
scored = 500  # how many of the last rows to forecast; at most half are used
walks = 20  # how many random walks to try; fewer suit a slow method

# %% [markdown]
# We read the series, and keep at least its first half as history.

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
# We forecast the last {glue:text}`count` of {glue:text}`length` rows, and assume
# {glue:text}`season`. Design your method on the grey part only.
# ```
#
# ## Your methods
#
# **Edit this cell.** A method takes `past`, a pandas Series of all the values so far, and returns
# one number: its forecast for `horizon` rows after the last. It may also use `season`, the
# rows in a season. Do all fitting and scaling inside the function, from `past` alone, seed any
# random numbers there, and keep nothing between calls. Leave every attempt in `methods`, so that
# the correction for many comparisons counts it. Each method is called about {glue:text}`calls` times.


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
# Each forecast is made from a fresh copy of the rows up to its origin, so every error is out of
# sample.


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
# The [baseline](judging.ipynb#a-naive-baseline) is the naive forecast that does best on the scored
# rows. If the dates give two seasons, a day and a week, we try both. Choosing the baseline
# with hindsight makes a win harder, and a loss easier.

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
# A function can still [reach the future](judging.ipynb#leakage) through the variable `series`. So at
# ten origins we change every later value, and see whether the forecast moves. We also change the
# past: a forecast that ignores that may be looking up answers that were computed beforehand.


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
# The test catches a planted leak, and passes the naive forecasts. It cannot see weights that were
# fitted to the whole series outside the function, or settings that you chose by their scores here.
#
# ## The ratio, its interval and its p-value
#
# We divide each method's root mean squared error by the baseline's, so below 1 is a win. The 95%
# interval comes from [the block bootstrap](judging.ipynb#the-block-bootstrap). The p-value comes from
# [the Diebold-Mariano test](judging.ipynb#the-diebold-mariano-test), with
# [Holm's correction](judging.ipynb#many-comparisons) over all the methods. Blocks and lags both grow
# with the horizon, since forecasts that overlap share their errors. A method `wins` here if its
# whole interval is below 1 and its p-value is under 0.05.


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
# On a random walk, nothing can beat "no change" except by luck. We put random walks in the place of
# the series, under the same dates, and score the methods again. A method is suspect if it wins more
# often than a 5% chance of a fluke would explain.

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
# A real gain has its whole interval left of the dashed line on the series, and no such lead on the
# random walks. A method that is ahead in both panels is probably seeing the future.
# ```
#
# ## The verdict
#
# The first rule that fits decides. A method that uses the future, or wins on random walks, is
# disqualified. Otherwise it wins or loses only if its interval excludes 1 *and* its corrected
# p-value is under 0.05. A win that does not depend on the past is put in doubt.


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
# A verdict holds for this series, these rows and this horizon. If you now adjust a method until it
# wins, the scored rows have become training data, and only new rows can confirm the win.
