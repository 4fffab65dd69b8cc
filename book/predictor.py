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
# # The adaptive filter-predictor
#
# Between 1998 and 2008, Apple's shares went from a few dollars to two hundred, and twice lost more
# than half their value. A model fitted to the early years has never seen anything like the later
# ones. **Can a predictor that never stops learning keep up?**
#
# Ye. V. Bodyanskiy, O. A. Romaniuk and O. S. Udovenko proposed such a predictor in 2009.[^paper] It
# is a linear forecast whose weights are corrected after every observation. The authors claim that
# it adapts quickly, filters out noise, and forecasts Apple's daily prices well, leaving errors that
# have no pattern.
#
# [^paper]: Ye. V. Bodyanskiy, O. A. Romaniuk and O. S. Udovenko (2009). *The adaptive
#     filter-predictor for multivariate essentially nonstationary time series.* In Russian. Kharkiv
#     National University of Radio Electronics. Equation numbers in this chapter are theirs.
#
# ```{admonition} Verdict
# :class: important
# - **Do the numbers reproduce?** In part. The paper reports its results as plots, so we compare
#   with what its text says of them. The forecast does stay very close to the price, and one setting
#   does trade fast learning for less noise. But the errors have a pattern: they are not white
#   noise.
# - **Does the conclusion follow?** No. The authors conclude that the forecast is of high quality,
#   since it lies close to the price. But a copy of yesterday's price is just as close. The squared
#   correlation with the price, $R^2$, is {glue:text}`r2` for the paper's forecast, and for the copy
#   it is {glue:text}`r2_copy`.
# - **Is the method useful?** Not for prices. In our own comparison, which the paper does not make,
#   its error is {glue:text}`worst_range` times that of repeating yesterday's prices. It is a cheap
#   way to follow a linear relation whose weights jump.
# ```
#
# Our `SeasonalPredictor` adapts the idea to hourly data with daily and weekly cycles, and has its
# own [field test](predictor/field_test.ipynb).
#
# Everything below follows these settings. [Rerun the page](appendix/lab.md) with your own settings,
# or on your own file.

# %% tags=["parameters"]
source = None  # Apple's prices, or the path of your own file, such as "mine.csv"
column = None  # the series that the figures show; all are forecast together
depth = 5  # how many past values of each series a forecast uses
alpha = 0.8  # from 0, which learns fastest, to 1, which smooths most
first_year = 1998  # the years of Apple's prices; a file is not cut to them
last_year = 2008

# %%
from math import isqrt

import numpy as np
import pandas as pd

from tsnotes import datasets, evaluation, predictor
from tsnotes.core.display import p_value, span
from tsnotes.studies.notebook import (
    check,
    read_table,
    refusing,
    require,
    show,
    skip,
)
from tsnotes.studies.predictor import study

with refusing():  # a bad setting stops the page here
    model = predictor.FilterPredictor(depth, alpha)
require(depth <= 200, "To stay quick, it needs a depth of 200 or less.")
warmup = max(100, 2 * depth)  # rows that are learned from, but not scored
fewest = warmup + 30

if source is None:
    apple = study.as_quoted(datasets.apple())  # daily open, low, high and close
    data = apple[apple.index.year.isin(range(first_year, last_year + 1))]
    shown = column or "open"
    require(shown in data, "column must be open, low, high or close.")
    require(len(data) >= fewest, f"Choose years with {fewest} days or more.")
else:
    data = read_table(source, column, rows=(fewest, 20_000), columns=(1, 12))
    shown = data.columns[0]
moves = data[shown].iloc[warmup:].nunique() > 1
require(moves, f"{shown} never changes after row {warmup}. Name another column.")
positive = (data > 0).all(axis=None)  # percentages and logarithms need this

# %% tags=["remove-cell"]
from functools import partial

from tsnotes.studies.notebook import (
    ClaimsTable,
    book_settings,
    figure,
    quote,
    slider,
)
from tsnotes.studies.predictor import claims, diagrams, plots, rivals

book_settings(
    globals(),
    source=None,
    column=None,
    depth=5,
    alpha=0.8,
    first_year=1998,
    last_year=2008,
)
unit = " ($)" if source is None else ""
figure("prices", plots.series(data[shown], shown + unit))
quote(
    shown=f"Apple's {shown}" if source is None else shown,
    depth=f"{depth}",
    alpha=f"{alpha:g}",
    warmup=f"{warmup}",
)
if source is None:
    opens = apple.loc["1998":"2008", "open"]
    fall = 1 - opens / opens.cummax()
    check(
        opens.iloc[0] < 5
        and round(opens.max(), -1) == 200
        and min(fall["2000":"2003"].max(), fall["2008":].max()) > 0.5,
        "Apple's shares went from a few dollars to two hundred, and twice lost more than half their value.",
    )

# %% [markdown]
# ```{glue:figure} prices
# :alt: Apple's opening price stays under 40 dollars until 2005, climbs to 200, and halves in 2008.
#
# The series that we follow, {glue:text}`shown` (compare the paper's figure 1).
# ```

# %% [markdown] tags=["book-run"]
# Both the level of the price and the size of its daily moves change over the years. Such a series
# is called *nonstationary*.

# %% [markdown]
# ## What the paper claims
#
# The authors want short-term forecasts of series whose behaviour can change abruptly, such as share
# prices. They make these points.
#
# - **Models that are fitted once do not suit such series.** Traditional tools such as regression
#   are ineffective. A neural network can fit the past well and still fail on new values.
# - **A linear model with a short memory does suit them,** because over a short stretch the series
#   is nearly linear. Related series should be forecast together, which improves the forecasts.
# - **One setting balances speed against noise.** The authors derive the fastest learning step, and
#   then add a smoothing parameter $\alpha$. At $\alpha = 0$ their rule is the fastest one, and at
#   $\alpha = 1$ it filters out noise.
# - **The method works on Apple's prices.** The forecast of the opening price stays very close to
#   the real price, and its quality is fairly high. Its errors are essentially *white noise*, which
#   means that they are uncorrelated over time. The authors take that as a sign that the model uses
#   the right amount of history.
#
# They conclude that the method is fast and accurate on strongly nonstationary data. They suggest it
# for the analysis of markets, and for other random or chaotic series.
#
# ## The method
#
# ### A weighted sum of the recent past
#
# Suppose that we follow $n$ series, and call their values on day $k$ the vector $x(k)$. We stack a
# constant and the last $d$ values of every series into one *history* vector. The number $d$ is the
# *depth*.
#
# $$\begin{aligned}
# X(k) = \bigl(1,\ & x_1(k-1), \dots, x_1(k-d), \\
# & \dots, \\
# & x_n(k-1), \dots, x_n(k-d)\bigr)^\top
# \end{aligned}$$
#
# The forecast of each series is a weighted sum of that history. If the matrix $W$ holds one row of
# weights for each series, the vector of forecasts is
#
# $$\hat x(k) = W X(k). \tag{1}$$
#
# The authors draw this as a network of linear neurons, and a statistician would call it a vector
# autoregression. What sets it apart is that $W$ is never fitted to a training set. Instead, $W$ is
# corrected a little after every forecast.

# %% tags=["remove-cell"]
figure("network", diagrams.network())

# %% [markdown]
# ```{glue:figure} network
# :alt: Two series pass through delays into two weighted sums, whose errors adjust the weights.
#
# The network for two series and depth $d = 2$ (after the paper's figure 2). Every forecast uses the
# past of every series, and each error corrects only its own row of weights.
# ```
#
# ### The fastest step
#
# When $x(k)$ arrives, we learn the error $e(k) = x(k) - \hat x(k)$. To reduce the squared error, we
# take a step of gradient descent with a learning rate $\eta$. That step moves the weights along the
# history vector:
#
# $$\begin{aligned}
# W(k) = {} & W(k-1) \cr
# & + 2\eta\, e(k) X(k)^\top.
# \end{aligned} \tag{3}$$
#
# How large should $\eta$ be? Imagine ideal weights $W^*$ that forecast without error. We do not
# know them, but we do know that $(W^* - W)X = e$. That is enough to work out the *gain* of a step,
# which is how much the squared distance from $W$ to $W^*$ shrinks:
#
# $$\text{gain} = 4\eta \lVert e\rVert^2 \bigl(1 - \eta \lVert X\rVert^2\bigr).$$
#
# Here $\lVert X\rVert^2$, the squared *norm* of $X$, is the sum of its squared entries. The unknown
# $W^*$ has dropped out. The gain is a parabola in $\eta$, and is greatest at
#
# $$\eta = \frac{1}{2\lVert X(k)\rVert^2}. \tag{10}$$
#
# Putting that rate into equation 3 gives Kaczmarz's rule, which engineers know as normalised least
# mean squares:
#
# $$\begin{aligned}
# W(k) = {} & W(k-1) \cr
# & + \frac{e(k) X(k)^\top}{\lVert X(k)\rVert^2}.
# \end{aligned} \tag{11}$$

# %% tags=["remove-cell"]
figure("step", diagrams.fastest_step())

# %% [markdown]
# ```{glue:figure} step
# :alt: A step that lands on the line of exactly fitting weights is closest to the ideal weights.
#
# One observation shows only that the ideal weights lie on the blue line. The step of equation 10
# (red) lands on that line, and no other step along $X$ comes as close to the ideal weights. A step
# a fifth as long (orange) still helps. A step twice as long (grey) gains nothing, and any longer
# step moves the weights further away.
# ```
#
# Try the rule by hand on the series 2, 3, 4, with $d = 1$ and weights that start at zero.
#
# | Day | History $X$ | Forecast $WX$ | Actual | Error | New weights |
# |---|---|---|---|---|---|
# | 2 | $(1, 2)$ | $0$ | $3$ | $3$ | $(0, 0) + \frac{3}{5}(1, 2) = (0.6, 1.2)$ |
# | 3 | $(1, 3)$ | $4.2$ | $4$ | $-0.2$ | $(0.6, 1.2) - \frac{0.2}{10}(1, 3) = (0.58, 1.14)$ |
#
# ### Tracking against filtering
#
# *Tracking* means following a real change quickly, and *filtering* means ignoring noise. Kaczmarz's
# rule tracks well but does not filter, because it fits the latest observation exactly, noise
# included. So the authors shorten the step. They divide by a running total $r$ of squared norms, in
# place of the latest squared norm alone:
#
# $$\begin{aligned}
# r(k) = {} & \alpha\, r(k-1) + \lVert X(k)\rVert^2, \cr
# W(k) = {} & W(k-1) \cr
# & + \frac{e(k) X(k)^\top}{r(k)}.
# \end{aligned} \tag{12}$$
#
# At $\alpha = 0$ the total is just $\lVert X(k)\rVert^2$, so equation 12 is Kaczmarz's rule. At
# $\alpha = 0.8$ the total settles near five times $\lVert X\rVert^2$, so each step is a fifth of
# Kaczmarz's step. At $\alpha = 1$ the total grows for ever, so the steps shrink and learning slowly
# stops. The new weights then give tomorrow's forecast:
#
# $$\hat x(k+1) = W(k) X(k+1). \tag{13}$$
#
# Equations 1 and 12 are the whole method, which we call *the filter* for short. Here it is in
# NumPy.


# %%
def history(x, k, depth):
    """A 1, and then each series' last values before day k, newest first."""
    return np.append(1, x[k - depth : k][::-1].T)


def filter_predictor(x, depth, alpha):
    days, series = x.shape
    W, r = np.zeros((series, 1 + series * depth)), 0
    forecasts = np.full(x.shape, np.nan)
    for k in range(depth, days):
        X = history(x, k, depth)
        forecasts[k] = W @ X  # equation 1, before x[k] is seen
        r = alpha * r + X @ X
        W += np.outer(x[k] - forecasts[k], X) / r  # equation 12
    return forecasts


# %% [markdown]
# This code gives the forecasts that we worked out by hand. On the real data, it gives the same
# forecasts as the library's `FilterPredictor`.

# %%
three_days = np.array([[2], [3], [4]])
print(filter_predictor(three_days, depth=1, alpha=0).ravel().round(2))
by_hand = filter_predictor(data.to_numpy(), depth, alpha)
library = predictor.FilterPredictor(depth, alpha).run(data)
agree = np.allclose(by_hand, library, equal_nan=True)
check(agree, "These lines give the library's forecasts.")

# %% tags=["remove-cell"]
toy = predictor.FilterPredictor(depth=1, alpha=0)
check(
    np.allclose(toy.run([2, 3, 4])[1:], [0, 4.2])
    and np.allclose(toy.weights_, [[0.58, 1.14]], rtol=0, atol=1e-9),
    "The rule gives the forecasts and weights that we worked out by hand.",
)

# %% [markdown]
# ```{note}
# The paper prints equation 12 with $\lVert x(k)\rVert^2$, the norm of the *observation*, where we
# have the norm of the *history*. We take that for a misprint, because only the norm of the history
# gives equation 11 at $\alpha = 0$, as the text says it should. We call the intended equation the
# **corrected form**, and judge the paper's claims on it alone. We also show results for the
# **printed form**, since we cannot tell which of the two the authors ran.
# ```
#
# Real prices have no true weights to compare with, so we test the learning rule on simulated data.
# The simulator computes one series from its own past and the past of two others, adds noise, and
# makes the true weights jump twice. The true weights use the last two rows, so here the filter has
# a depth of 2. We follow one learned weight at several values of $\alpha$, and then measure the
# error before and after a jump.

# %%
planted = predictor.simulate(rows=1200, depth=2, jumps=2, seed=0)
few, many = sorted({0, alpha, 0.98, 1}), sorted({*study.ALPHAS, alpha})
paths = study.weight_paths(planted.data, "x2[t-1]", alphas=few, depth=2)
trade = study.trade_off(study.jump_response(alphas=many, depth=2, runs=100))

# %% tags=["remove-cell"]
figure("paths", plots.weight_paths(paths, planted.weights["x2[t-1]"]))
figure("trade", plots.trade_off(trade, alpha))
calmer = trade.loc[0, "before"] / trade.loc[alpha, "before"]
slower = trade.loc[alpha, "after"] / trade.loc[0, "after"]
quote(calmer=f"{calmer:.2g}", slower=f"{slower:.1f}")
gap = study.kaczmarz_gap(data, depth)
check(gap < 1e-9, "At α = 0, equation 12 is Kaczmarz's rule.")
check(calmer > max(slower, 1), "This α is a sensible compromise.")
rule = trade.loc[list(study.ALPHAS)]
check(
    rule["before"].iloc[:6].is_monotonic_decreasing
    and rule["after"].iloc[1:7].is_monotonic_increasing,
    "The trade-off is real: a higher α has less error before a jump, and more after it.",
)
check(
    (rule.loc[[0.99, 1], "before"] > 5 * rule.loc[0.9, "before"]).all(),
    "From α = 0.99, the error before a jump rises again.",
)

# %% [markdown]
# ```{glue:figure} paths
# :alt: The learned weight is noisy at alpha 0, close at 0.8, slow at 0.98 and stuck at 1.
#
# One weight, learned at several values of $\alpha$. At $\alpha = 0$ the learned weight reaches each
# new true value quickly, and then fluctuates with the noise. At $\alpha = 1$ it has almost stopped
# changing by the time of the first jump.
# ```
#
# A single run may be lucky, so we average a hundred runs, each with one jump after 600 rows. The
# error here is the squared distance between the filter's forecast and the forecast of the true
# weights. The trade-off that the authors describe is real: from $\alpha = 0$ to 0.9, the error
# before a jump falls and the error just after a jump rises.
#
# The setting $\alpha$ = {glue:text}`alpha` is a sensible compromise. Before a jump, Kaczmarz's rule
# has {glue:text}`calmer` times the error of this setting. Just after a jump, this setting has
# {glue:text}`slower` times the error of Kaczmarz's rule.
#
# ```{glue:figure} trade
# :alt: As alpha grows the error before a jump falls and the error after it rises, until 0.95.
#
# The errors before and after a jump, for each $\alpha$. The lower left corner is best, and the ring
# marks the chosen $\alpha$. From $\alpha = 0.99$ the curve turns back, because after 600 rows the
# filter has not finished learning even the first weights.
# ```
#
# ## The paper's experiment
#
# The authors forecast Apple's daily opening, lowest, highest and closing prices (the open, low,
# high and close) together, one day ahead, with $d = 5$ and $\alpha = 0.8$. We use the same years.
# Our source adjusts its prices for later splits and dividends, so `as_quoted` converts them back to
# the dollars of 2008. The paper's text gives no error figures, and our copy lacks its plots. We
# therefore compare our plots with what the text says about theirs.

# %%
actual = data[shown]
forecast = model.run(data)[shown]

# %% tags=["remove-cell"]
figure("overlay", plots.overlay(actual, forecast, shown + unit, warmup))
r2 = actual.iloc[warmup:].corr(forecast.iloc[warmup:]) ** 2
quote(rows=f"{len(data):,}", r2=f"{r2:.4f}")
check(r2 > 0.9, "The forecast stays very close to the series.")

# %% [markdown]
# ```{glue:figure} overlay
# :alt: The forecast of the opening price is almost indistinguishable from the price.
#
# The forecast of {glue:text}`shown` over {glue:text}`rows` rows, with $d$ = {glue:text}`depth` (the
# paper's figure 3). The two lines are hard to tell apart.
# ```
#
# The authors report that the forecast stays very close to the series, and our forecast does too.
# Its $R^2$, the squared correlation between the forecast and the series, is {glue:text}`r2`. Here
# and below we do not score the first {glue:text}`warmup` rows, during which the weights grow from
# zero.

# %% [markdown] tags=["book-run"]
# The authors also plot running averages of the error, and report that the errors are white noise.
# We [rerun those figures](predictor/reruns.ipynb#the-errors) on a page of their own. In a plot of
# their correlations over hundreds of days, our errors also look like white noise, but each error is
# in fact clearly correlated with the next.

# %% [markdown]
# ## The fair test
#
# ### Why a late forecast looks perfect

# %% tags=["remove-cell"]
near = slice(max(warmup, len(data) - 40), None)
if source is None and "2008-09-08" in data.index[warmup:]:
    near = data.index.slice_indexer("2008-09-08", "2008-10-31")
measure = evaluation.mape if positive else evaluation.mad
measured = "mean absolute error" + (" (%)" if positive else "")
delays = study.delay_profile(actual, forecast, measure, warmup)
close_up = actual.iloc[near]
figure(
    "lag",
    plots.lagging(close_up, forecast.iloc[near], shown + unit, delays, measured),
)

stops = sorted({0, 0.4, 0.6, 0.8, 0.9, 0.97, 0.99, alpha})
tried = pd.DataFrame(
    {a: predictor.FilterPredictor(depth, a).run(data)[shown] for a in stops}
)
over_last = study.over_last_value(actual, tried, warmup, log=positive)
frame = partial(
    plots.alpha_frame, close_up, tried.iloc[near], shown + unit, over_last
)
slider("alphas", "α", frame, stops, start=alpha)
figure("weights", plots.weights(model.weights_, shown))

copied = actual.iloc[warmup:].corr(actual.shift().iloc[warmup:]) ** 2
quote(r2_copy=f"{copied:.4f}")
check(r2 > 0.9, "From a distance, the forecast looks perfect.")
check(copied > r2, "Simply copying the last value has a higher R².")
check(
    max(delays[1], delays[2]) < delays[0],
    "The forecast is closer to the value of one or two rows before than to the one it forecasts.",
)
check((over_last > 1).all(), "No α does better than a copy of the last value.")

# %% [markdown]
# It is tempting to take so high an $R^2$ as proof of a good forecast. But simply copying the last
# value scores {glue:text}`r2_copy`, against the filter's {glue:text}`r2`. On a chart of thousands
# of rows, a delay of one row is thinner than the line, so *any* forecast that stays near the last
# value looks perfect. When we zoom in, the delay appears.
#
# ```{glue:figure} lag
# :alt: Close up, the forecast trails the price, and it matches yesterday's price best.
#
# Left: a short stretch of the same forecast, which turns only after the series has turned. Right:
# over all the rows, the forecast is closer to the value of one or two rows *earlier* than to the
# value that it should predict.
# ```
#
# ```{glue:figure} alphas
# :alt: As alpha grows, the forecast gets smoother and falls further behind the price.
# :figclass: slider
#
# The same stretch at other values of $\alpha$. With a high $\alpha$ the forecast trails even
# further, and no $\alpha$ does better than a copy of the last value. {glue:text}`alphas_stops`
# ```
#
# ```{glue:figure} weights
# :alt: All twenty weights lie near one twentieth.
#
# The weights of this forecast after the last row. If the forecast were a plain average of its
# inputs, every weight would lie on the dashed line.
# ```

# %% tags=["remove-cell"]
if source is None:
    quote(likeness=f"{data.corr().min(axis=None):.4f}")
    learned = model.weights_.loc[shown].drop("bias")
    check(
        (learned * len(learned)).between(0.5, 2).all(),
        "All the weights move together, and the forecast ends up close to a moving average.",
    )

# %% [markdown] tags=["book-run"]
# The weights explain the delay. The twenty inputs are nearly the same number, since the four prices
# have correlations of {glue:text}`likeness` or more. Every step changes each weight in proportion
# to its input, so all twenty weights move together, and the forecast ends up close to a five-day
# moving average. The best simple forecast of the open would put all its weight on yesterday's
# close. In eleven years, the filter has barely begun to move that way.

# %% [markdown]
# ### Against the naive forecasts
#
# *The paper makes no such comparison.* We add it to find out whether the method is useful, and it
# does not enter the table of claims.
#
# If nothing predicts the next move, the best forecast is "no change". That gives two *naive
# forecasts*, which cost nothing: each column's own last value and, for prices, the last close. We
# set them beside both forms of the filter.

# %%
forms = ["corrected", "printed"]
filters, diverged = {}, []
for form in forms:
    try:
        filters[form] = predictor.FilterPredictor(depth, alpha, form).run(data)
    except predictor.DivergenceError:
        diverged.append(form)  # its forecasts grow without bound

naive = {"own last value": data.shift()}
for close in data.columns[data.columns.str.lower() == "close"]:
    naive["last close"] = pd.DataFrame(dict.fromkeys(data, data[close].shift()))

# %% [markdown]
# Here is the mean absolute error of each forecast. If every value is positive, we give it as a
# percentage of the actual value (MAPE). Otherwise it is in the data's units.

# %%
scored = data.iloc[warmup:]
mean_errors = {}
for name, predicted in (filters | naive).items():
    misses = (scored - predicted.iloc[warmup:]).abs()
    if positive:
        misses = 100 * misses / scored
    mean_errors[name] = misses.mean()
accuracy = pd.DataFrame(mean_errors).T
accuracy.index.name = "MAPE (%)" if positive else "mean absolute error"
show(study.with_diverged(accuracy, diverged), "#.3g")

# %% tags=["remove-cell"]
check(
    (accuracy.loc[list(filters)].min() > accuracy.loc[list(naive)].min()).all(),
    "By the mean absolute error, both forms lose in every column.",
)

# %% [markdown]
# By that measure, both forms lose to a naive forecast in every column. Could that be chance? To
# find out, we divide the filter's root mean squared error (RMSE) by the RMSE of the better naive
# forecast. A **ratio** below 1 means that the filter wins. The ratio's 95% interval comes from
# [resampling whole blocks of rows](appendix/judging.ipynb#the-block-bootstrap), and its p-value
# from a [Diebold-Mariano test](appendix/judging.ipynb#the-diebold-mariano-test) of equal accuracy.


# %%
@np.errstate(divide="ignore", invalid="ignore")  # a flat stretch has no error
def compare(errors, baseline):
    def log_ratio(counts):  # how often a resample drew each row
        return np.log((counts @ errors**2) / (counts @ baseline**2)) / 2

    estimate = evaluation.block_bootstrap(log_ratio, rows=len(errors))
    lags = isqrt(len(errors)) // 2  # large errors come in clusters
    test = evaluation.diebold_mariano(errors, baseline, lags=lags)
    return {
        "rmse": np.sqrt(np.mean(errors**2)),
        "ratio": np.exp(estimate.value),
        "ci_low": np.exp(estimate.low),
        "ci_high": np.exp(estimate.high),
        "p": test.pvalue,
    }


# %% [markdown]
# For positive data we take the errors in logarithms, so that a miss of 1% counts the same at any
# price.


# %%
def errors_of(predicted, series):
    values = data[series].to_numpy()[warmup:]
    estimates = predicted[series].to_numpy()[warmup:]
    if not positive:
        return values - estimates
    estimates = np.maximum(estimates, values / 1000)  # zero has no logarithm
    return np.log(values / estimates)


# %% [markdown]
# We test each form on each series, and correct the p-values for [the number of comparisons](appendix/judging.ipynb#many-comparisons).

# %%
tests = {}
for form, predicted in filters.items():
    for series in data:
        baselines = {name: errors_of(naive[name], series) for name in naive}
        best = min(baselines, key=lambda name: np.sum(baselines[name] ** 2))
        if baselines[best].any():  # a perfect baseline leaves no ratio
            result = compare(errors_of(predicted, series), baselines[best])
            tests[form, series] = {"baseline": best} | result
verdicts = pd.DataFrame.from_dict(tests, orient="index")
verdicts.index.names = ["form", "series"]
verdicts["p"] = evaluation.holm(verdicts["p"])
digits = {"rmse": "#.3g", "ratio": ".3f", "ci_low": ".2f", "ci_high": ".2f"}
show(study.with_diverged(verdicts, diverged), digits | {"p": p_value})

# %% tags=["remove-cell"]
quote(worst_range=span(verdicts["ratio"], ",.1f"))
check(
    (verdicts["ci_low"] > 1).all() and (verdicts["p"] < 0.001).all(),
    "The loss is not chance: both forms are clearly worse than the naive forecast on every series.",
)
if source is None:
    by_form = verdicts["ratio"].unstack(0).reindex(columns=forms)
    check(
        (by_form["printed"] < by_form["corrected"]).all(),
        "The printed form loses by less than the corrected form.",
    )

# %% [markdown]
# The loss is not chance. The filter has {glue:text}`worst_range` times the error of the naive
# forecast. On your own data, read the interval as well as the p-value, because a few huge errors
# can make the test miss a real difference.

# %% [markdown] tags=["book-run"]
# The printed form loses by less. It sums the squares of one day's prices in place of five days'
# prices, so its running total is about five times too small. At $\alpha = 0.8$ it therefore takes a
# full Kaczmarz step, and follows the price with less delay.
#
# [A page of reruns](predictor/reruns.ipynb) answers four more questions.
#
# - **Would other settings help?** No depth or $\alpha$ that we tried beats the naive forecast. The
#   error even depends on the unit of the prices.
# - **Do several series help?** Forecasting the four prices together helps the open, as the authors
#   argue, but not the other three.
# - **Do models that are fitted once fail?** Neural networks on raw prices do. But a linear
#   regression that is fitted once, in 2003, beats the filter.
# - **Does the filter suit chaotic series?** Once tuned, it beats "no change" on one such series,
#   but it loses to a linear regression.

# %% [markdown]
# ## Doing better: the tracking predictor
#
# *This section is our own work, and not the paper's.* Each weakness of the filter suggests a
# repair, and `TrackingPredictor` makes all four.
#
# | Weakness of the filter | Repair |
# |---|---|
# | It spends its steps on relearning the level of the series. | Forecast the *change* from the last value, so that zero weights mean "no change". |
# | Its inputs are nearly equal, so its weights all move together. | Use the gaps between the series, and their recent changes. Solve for the weights by least squares. |
# | Its result depends on the unit, and volatile days dominate. | Divide each error by $\sigma$, the recent size of the errors. |
# | One $\alpha$ must serve both calm periods and jumps. | Fit one regression with a short memory and one with a long memory. Blend them with the naive forecasts, favouring those with small recent errors. |
#
# Let $z(s)$ be the new inputs on day $s$, and $w$ their weights. The error in the forecast of that
# day's change is
#
# $$u(s) = x(s) - x(s-1) - w^\top z(s).$$
#
# Each regression has a memory $M$ of 50 or 1,000 rows, over which old errors fade. On day $k$ it
# chooses $w$ to minimise the following sum, plus a small penalty on large weights:
#
# $$\sum_{s \le k} \Bigl(1 - \frac1M\Bigr)^{k-s}\, \frac{u(s)^2}{\sigma^2}.$$
#
# The regression with the long memory divides each error by the $\sigma$ of that error's own day, so
# volatile days count less. The regression with the short memory uses today's $\sigma$ for all its
# errors. Otherwise the calm days before a jump, with their small $\sigma$, would outweigh the days
# after it. Neither regression learns from an error of over 100 times the usual change, which is
# probably a bad value or a break in the series.
#
# We chose the defaults on the simulator and on Apple's prices before 1998. The library's
# `scorecard` runs the test of the last section on both the filter and the tracking predictor. For
# Apple, the table shows the years after those of the experiment, and the figure shows both periods.
# The table's last column is the share of values inside the 90% prediction interval, which we
# explain below.

# %%
periods = {"all the rows": data}
if source is None:
    later = apple[apple.index > data.index[-1]]
    parts = [data, later] if len(later) >= fewest else [data]
    periods = {span(part.index.year, "d"): part for part in parts}
cards = {}
for period, part in periods.items():
    cards[period] = predictor.scorecard(
        part, depth=depth, alpha=alpha, warmup=warmup
    )
show(cards[period])

# %% tags=["remove-cell"]
figure("scores", plots.scores(cards))
ours, theirs = study.method_rows(cards, "tracking"), study.method_rows(cards)
in_library = theirs.loc[next(iter(cards)), "ratio"].dropna()
check(
    np.allclose(in_library, verdicts.loc["corrected", "ratio"][in_library.index]),
    "The library's scorecard runs the test above.",
)
check((theirs["ci_low"].dropna() > 1).all(), "The filter loses on every series.")
check(
    (ours["ratio"].dropna() <= 1.02).all(),
    "The tracking predictor ties with the naive forecast, or beats it.",
)
quote(our_range=span(ours["ratio"], ".2f"))
if source is None:
    extremes = ours.query("series in ('low', 'high')")
    printed = predictor.FilterPredictor(depth, alpha, "printed")
    printed_later = study.error_ratio(printed, parts[-1], warmup).fillna(np.inf)
    offsets = [rivals.usual_offset(p, warmup)[["low", "high"]] for p in parts]
    quote(
        printed_later=span(printed_later, ".1f"),
        gain=span(1 - extremes["ratio"], ".0%"),
        offset_gain=span(1 - np.array(offsets), ".0%"),
    )
    check(apple.index[-1].year == 2026, "The prices go on until 2026.")
    check((printed_later > 1).all(), "The printed form loses in the later years.")
    check(
        (extremes["ratio"] <= 0.92).all() and (extremes["p"] < 0.05).all(),
        "The tracking predictor wins clearly for the low and the high.",
    )
    check(
        (ours.drop(extremes.index)["p"] > 0.05).all(),
        "For the open and the close, nothing beats the last close.",
    )
    check(
        abs(np.mean(offsets) - extremes["ratio"].mean()) < 0.02,
        "The tracking predictor adds little to the one-line rule.",
    )

# %% [markdown]
# ```{glue:figure} scores
# :alt: In both periods the filter is worse than naive, and tracking is better for high and low.
#
# Error ratios with their 95% intervals. A point to the left of the dashed line beats the naive
# forecast. The filter loses on every series. The tracking predictor ties or wins, with ratios of
# {glue:text}`our_range`.
# ```

# %% [markdown] tags=["book-run"]
# The years from 2009 to 2026 give the same result as the paper's years. The printed form, which the
# figure omits, also loses in those years, with ratios of {glue:text}`printed_later`. In both
# periods the tracking predictor has {glue:text}`gain` less error than the naive forecast for the
# low and the high, and ties with it for the open and the close.
#
# This is no way to get rich, because the close remains unpredictable. The gain for the low and the
# high comes from knowing that tomorrow's high will lie somewhat above today's close, and tomorrow's
# low somewhat below it, by about as much as in recent days. A one-line rule uses the same
# knowledge: take the last close, and add the last month's average distance from a close to the next
# day's high or low. That rule saves {glue:text}`offset_gain`, so the tracking predictor adds little
# to it.
#
# The gain is still useful for judging risk, and it is not special to Apple. Here are the tracking
# predictor's ratios on the hourly prices of five currency pairs.

# %%
if source is None:
    markets = {}
    for pair in datasets.PAIRS:
        bars = study.resample_bars(datasets.fx_minutes(pair), "h")
        markets[pair] = study.error_ratio(predictor.TrackingPredictor(), bars)
    markets = pd.DataFrame(markets).T.rename_axis("market")
    show(markets, ".2f")
else:
    skip("The five currency pairs are the book's data, not yours.")

# %% tags=["remove-cell"]
if source is None:
    check(
        (markets <= 1.02).all(axis=None)
        and (markets[["low", "high"]] <= 0.92).all(axis=None),
        "The gain for the low and the high is not special to Apple.",
    )
quote(coverage=span(ours["coverage"], ".1%"))
check(
    ours["coverage"].between(0.89, 0.91).all(),
    "The 90% intervals cover between 89% and 91% of the values.",
)

# %% [markdown]
# The tracking predictor also gives a prediction interval. Its width is a multiple of $\sigma$. The
# multiple grows a little whenever a value falls outside the interval, and shrinks whenever a value
# falls inside. Over every period and column, the 90% intervals covered {glue:text}`coverage` of the
# values.

# %%
tracker = predictor.TrackingPredictor(level=0.9)
bands = tracker.run_intervals(data)  # from here on: tracker.update(new_row)

# %% tags=["remove-cell"]
banded = "high" if source is None and column is None else shown
latest = slice(max(warmup, len(data) - 128), None)
figure("bands", plots.intervals(data[banded], bands, banded + unit, latest))
tracking, chosen = trade.loc["tracking"], trade.loc[alpha]
quote(
    our_before=f"{tracking['before']:.3f}",
    our_after=f"{tracking['after']:.1f}",
    their_before=f"{chosen['before']:.3f}",
    their_after=f"{chosen['after']:.1f}",
)
check(
    chosen["after"] < tracking["after"],
    "The filter reacts to the simulated jumps faster than the tracking predictor.",
)
check(
    tracking["before"] < chosen["before"],
    "Before a jump, the tracking predictor has less error than the filter.",
)

# %% [markdown]
# ```{glue:figure} bands
# :alt: The interval around the forecast of the high widens in autumn 2008, with a few misses.
#
# The 90% interval on the last rows. It widens when the moves grow. Its coverage is a long-run
# average, so when a volatile period begins, several misses can come together.
# ```
#
# The paper's filter keeps two advantages. It is [far cheaper to run](appendix/speed.md), and it
# reacts faster to the simulated jumps. Just after a jump, the filter's error is
# {glue:text}`their_after` and the tracking predictor's is {glue:text}`our_after`. Before a jump the
# order is reversed: the filter's error is {glue:text}`their_before`, and the tracking predictor's
# is {glue:text}`our_before`.
#
# To forecast beyond the last row, call `tracker.forecast(steps=3)`. From a terminal,
# `tsnotes predictor FILE` prints the scorecard; see [Your own data](appendix/own_data/papers.md).
#
# ## The claims
#
# Each [verdict](index.md#how-to-read-it) follows from the rule printed beside it. The claims about
# white noise, joint forecasts and models that are fitted once are judged on the
# [page of reruns](predictor/reruns.ipynb#the-claims).

# %% tags=["remove-input"]
judged = {
    "Tracking against filtering": [
        claims.kaczmarz(gap),
        claims.trade_off(trade, alpha),
    ],
    "The paper's experiment": [claims.close(r2)],
}
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **Equation 12 has a misprint.** It prints the norm of the observation, $\lVert x(k)\rVert^2$,
#   and we use the norm of the history, $\lVert X(k)\rVert^2$. The option `normaliser="printed"`
#   runs the equation as printed. We also call the running total $r$, where the paper uses $\alpha$
#   for both the total and the setting.
# - **The starting values** are not stated. Our weights and running total start at zero, and we do
#   not score the first {glue:text}`warmup` rows.
# - **[Equation 14](predictor/reruns.ipynb#the-errors)** is called RMSE, but takes no square root.
#   We plot it as printed, and call it the mean squared error.
# - **[Equation 16](predictor/reruns.ipynb#the-errors)** sums past the end of the data. We use every
#   pair of errors that exists, and divide by the value at lag 0 to get a correlation.
# - **The prices** are Yahoo's, rescaled so that the close of 14 October 2008 is 104.08 dollars, as
#   quoted that day. The paper gives neither its source nor its exact dates. The years after 2008
#   keep the same scale.
#
# ## Exercises
#
# **1. Change the input, not the rule.** Run the paper's filter on percentage changes in place of
# prices, with $\alpha = 0.99$. For which series does it now beat "no change"?

# %% tags=["hide-cell"]
changes = 100 * data.pct_change() if positive else data.diff()
estimates = predictor.FilterPredictor(depth, alpha=0.99).run(changes)
changes, estimates = changes.iloc[warmup:], estimates.iloc[warmup:]
ratios = evaluation.rmse(changes, estimates) / evaluation.rmse(
    changes, 0 * estimates
)
show(ratios.to_frame("RMSE over that of no change"), ".2f")
if source is None:
    check(
        ratios["open"] < 0.9 < 0.99 < ratios["close"],
        "The open gains, since the last close now stands out. The close does not.",
    )

# %% [markdown]
# **2. Find where the printed form diverges.** Its step is about $d\,(1-\alpha)$ times Kaczmarz's
# step. Predict the $\alpha$ below which its forecasts grow without bound at $d$ =
# {glue:text}`depth`, and check your answer. (On a series that swings widely, some steps are longer
# than that, so it diverges at a higher $\alpha$.)

# %% tags=["hide-cell"]
edge = max(1 - 2 / depth, 0)  # where the step is twice Kaczmarz's
nearby = np.clip(edge + np.array([-0.05, -0.02, 0.02, 0.05]), 0, 1)
for trial in np.unique(nearby):
    try:
        predictor.FilterPredictor(depth, trial, "printed").run(data)
        print(f"α = {trial:.2f}: stable")
    except predictor.DivergenceError:
        print(f"α = {trial:.2f}: diverges")

# %% [markdown]
# **3. A series with something to learn.** A gas furnace's output follows its fuel supply with a
# delay. Score the filter and the tracking predictor on `datasets.gas_furnace()`. Which one finds
# the pattern?

# %% tags=["hide-cell"]
if source is None:
    gas = datasets.gas_furnace()
    furnace = predictor.scorecard(gas, depth=depth, alpha=alpha, warmup=50)
    show(furnace)
    check(
        furnace.table.loc[("co2", "tracking"), "ci_high"] < 1,
        "The tracking predictor finds the furnace's pattern.",
    )
else:
    skip("The gas furnace is the book's data, not yours.")
