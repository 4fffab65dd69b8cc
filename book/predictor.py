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
# Between 1998 and 2008, Apple's shares went from a few dollars to two hundred, and twice lost
# more than half their value. A model fitted to the early years has never seen anything like the
# later ones. **Can a predictor that never stops learning keep up?**
#
# Ye. V. Bodyanskiy, O. A. Romaniuk and O. S. Udovenko proposed one in 2009,[^paper] and tried it
# on these prices. It takes three lines of algebra, needs no training set, and draws a forecast
# that lies right on top of the data. We build it, rerun their experiment, and then ask the
# question that the picture cannot answer: is it better than repeating yesterday's price?
#
# [^paper]: Ye. V. Bodyanskiy, O. A. Romaniuk and O. S. Udovenko (2009). *The adaptive
#     filter-predictor for multivariate essentially nonstationary time series.* In Russian.
#     Kharkiv National University of Radio Electronics. Equation numbers in this chapter are theirs.
#
# ```{admonition} Verdict
# :class: important
# - **The learning rule works.** It follows weights that jump, and one setting trades speed for
#   calm.
# - **Its price forecasts do not.** Their error is {glue:text}`worst_range` times that of repeating
#   yesterday's prices, and the errors are not white noise.
# - **Forecasting changes instead of prices does better:** {glue:text}`gain` less error than the
#   naive forecast for the day's high and low, and a tie for the open and close. A one-line rule
#   gets most of that gain too.
# - **Its many outputs suit another job:** one for each hour of tomorrow. In the
#   [field test](predictor/field_test.ipynb), that beats river and statsforecast on three meters, but
#   not a pretrained network.
# ```
#
# Everything below follows these settings. [Rerun the page](appendix/lab.md) with your own, or on your own file.

# %% tags=["parameters"]
source = None  # Apple's prices, or the path of your own file, such as "mine.csv"
column = None  # the series that the figures show; all are forecast together
depth = 5  # how many past values of each series a forecast uses
alpha = 0.8  # from 0, which learns fastest, to 1, which is calmest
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
# Neither the level nor the size of the daily moves stays put: the series is *nonstationary*.

# %% [markdown]
# ## The method
#
# ### A weighted sum of the recent past
#
# Suppose that we follow $n$ series, and call their values on day $k$ the vector $x(k)$. Stack a
# constant and the last $d$ values of every series into one *history* vector,
#
# $$X(k) = \bigl(1,\ x_1(k-1), \dots, x_1(k-d),\ \dots,\ x_n(k-1), \dots, x_n(k-d)\bigr)^\top .$$
#
# The forecast of each series is a weighted sum of that history. With the weights in a matrix $W$,
#
# $$\hat x(k) = W X(k). \tag{1}$$
#
# The authors draw this as a network of linear neurons. A statistician would call it a vector
# autoregression. What sets it apart is that $W$ is never fitted: it is corrected a little after
# every forecast.

# %% tags=["remove-cell"]
figure("network", diagrams.network())

# %% [markdown]
# ```{glue:figure} network
# :alt: Two series pass through delays into two weighted sums, whose errors adjust the weights.
#
# The network for two series and depth $d = 2$ (after the paper's figure 2). Every forecast sees
# the past of every series, and each error corrects only its own row of weights.
# ```
#
# ### The fastest step
#
# When $x(k)$ arrives we learn the error, $e(k) = x(k) - \hat x(k)$. A step down the gradient of
# its square moves the weights along the history vector:
#
# $$W(k) = W(k-1) + 2\eta\, e(k) X(k)^\top. \tag{3}$$
#
# How large should $\eta$ be? Imagine ideal weights $W^*$ that forecast without error. We do not
# know them, but we do know that $(W^* - W)X = e$. That is enough to work out how much closer one
# step takes us, in squared distance:
#
# $$\text{gain}(\eta) = 4\eta \lVert e\rVert^2 - 4\eta^2 \lVert e\rVert^2 \lVert X\rVert^2 .$$
#
# The unknown $W^*$ has dropped out, and what is left is a parabola with its top at
#
# $$\eta = \frac{1}{2\lVert X(k)\rVert^2}. \tag{10}$$
#
# Put that into equation 3, and we have Kaczmarz's rule, which engineers know as normalised least
# mean squares:
#
# $$W(k) = W(k-1) + \frac{e(k) X(k)^\top}{\lVert X(k)\rVert^2}. \tag{11}$$

# %% tags=["remove-cell"]
figure("step", diagrams.fastest_step())

# %% [markdown]
# ```{glue:figure} step
# :alt: A step that lands on the line of exactly fitting weights is closest to the ideal weights.
#
# One observation tells us only that the ideal weights lie on the blue line. The step of equation
# 10 (red) lands on that line, and no other step along $X$ comes as close. A fifth of it (orange)
# still helps; twice it (grey) gains nothing, and anything longer makes matters worse.
# ```
#
# Try it by hand, on the series 2, 3, 4 with $d = 1$ and weights that start at zero.
#
# | Day | History $X$ | Forecast $WX$ | Actual | Error | New weights |
# |---|---|---|---|---|---|
# | 2 | $(1, 2)$ | $0$ | $3$ | $3$ | $(0, 0) + \frac{3}{5}(1, 2) = (0.6, 1.2)$ |
# | 3 | $(1, 3)$ | $4.2$ | $4$ | $-0.2$ | $(0.6, 1.2) - \frac{0.2}{10}(1, 3) = (0.58, 1.14)$ |
#
# ### Tracking against filtering
#
# Kaczmarz's rule fits the latest observation exactly, noise and all. To calm it, the authors
# divide by a running total $r$ in place of the latest $\lVert X\rVert^2$:
#
# $$r(k) = \alpha\, r(k-1) + \lVert X(k)\rVert^2,$$
#
# $$W(k) = W(k-1) + \frac{e(k) X(k)^\top}{r(k)}. \tag{12}$$
#
# At $\alpha = 0$ this is Kaczmarz's rule. At $\alpha = 0.8$ the total settles near five times
# $\lVert X\rVert^2$, so each step is a fifth of Kaczmarz's. At $\alpha = 1$ the total grows for
# ever, and learning slowly freezes. The new weights then give tomorrow's forecast (equation 13).
#
# Equations 1 and 12 are the whole method.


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
# It gives the forecasts that we worked out by hand. On the real data, it gives the library's.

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
# Equation 12 is printed with $\lVert x(k)\rVert^2$, the norm of the *observation*. That looks
# like a misprint, because only the norm of the history gives equation 11 at $\alpha = 0$, as the
# text says it should. We cannot tell which the authors ran, so we test both, as the **corrected**
# and the **printed** form.
# ```
#
# Real prices have no true weights to compare with, so we plant some. The simulator drives one
# series from its own past and two others, adds noise, and makes the weights jump twice. They reach two rows
# back, so here the filter does too. We follow one learned weight at several $\alpha$, and then measure the error round a jump.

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
check(calmer > max(slower, 1), "This α is a sensible compromise.")
rule = trade.loc[list(study.ALPHAS)]
check(
    rule["before"].iloc[:6].is_monotonic_decreasing
    and rule["after"].iloc[1:7].is_monotonic_increasing,
    "The trade-off is real: a higher α errs less before a jump, and more after it.",
)
check(
    (rule.loc[[0.99, 1], "before"] > 5 * rule.loc[0.9, "before"]).all(),
    "From α = 0.99 the curve turns back.",
)

# %% [markdown]
# ```{glue:figure} paths
# :alt: The learned weight is noisy at alpha 0, close at 0.8, slow at 0.98 and stuck at 1.
#
# One weight, learned at several settings. At $\alpha = 0$ it finds each new value quickly and then
# shakes with the noise. At $\alpha = 1$ it has all but stopped listening by the first jump.
# ```
#
# One run can flatter, so we average a hundred, and measure the squared distance between the
# forecast and the best possible one. The setting $\alpha$ = {glue:text}`alpha` is a sensible compromise: in calm
# times Kaczmarz's rule has {glue:text}`calmer` times its error, and just after
# a jump it has {glue:text}`slower` times the error of Kaczmarz's.
#
# ```{glue:figure} trade
# :alt: As alpha grows the error before a jump falls and the error after it rises, until 0.95.
#
# The trade-off is real; the lower left corner is best, and the ring marks the chosen $\alpha$. From $\alpha = 0.99$ the curve turns back,
# because after 600 rows the rule has not finished learning even the first weights.
# ```
#
# ## The paper's experiment
#
# The authors forecast Apple's open, low, high and close together, one day ahead, with $d = 5$
# and $\alpha = 0.8$. The book uses the same years. Our source adjusts
# for later splits and dividends, so `as_quoted` multiplies it back to the dollars of 2008.
# The paper's text gives no error figures and we did not have its
# plots, so we compare ours with what the text says of them.

# %%
actual = data[shown]
forecast = model.run(data)[shown]

# %% tags=["remove-cell"]
figure("overlay", plots.overlay(actual, forecast, shown + unit, warmup))
quote(rows=f"{len(data):,}")
r2 = actual.iloc[warmup:].corr(forecast.iloc[warmup:]) ** 2
check(r2 > 0.9, "The forecast stays very close to the series.")

# %% [markdown]
# ```{glue:figure} overlay
# :alt: The forecast of the opening price is almost indistinguishable from the price.
#
# The forecast of {glue:text}`shown` over {glue:text}`rows` rows, with $d$ = {glue:text}`depth` (the paper's figure 3).
# The authors report that it stays very close to the series, and so does ours.
# ```

# %% [markdown] tags=["book-run"]
# The authors also plot running errors, and see *white noise* in the errors: no pattern left to use. We
# [rerun those figures](predictor/reruns.ipynb), and they look the same from afar. Close up, the errors are
# far from white.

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
quote(r2=f"{r2:.4f}", r2_copy=f"{copied:.4f}")
check(r2 > 0.9, "From a distance, the forecast looks perfect.")
check(copied > r2, "Simply copying the last value has a higher R².")
check(
    max(delays[1], delays[2]) < delays[0],
    "The forecast is closer to the value of one or two rows before than to the one it forecasts.",
)
check((over_last > 1).all(), "No α does better than a copy of the last value.")

# %% [markdown]
# It is tempting to stop at the overlay. Leave out the first {glue:text}`warmup` rows, while the weights grow from zero,
# as we do from here on. The forecast then explains the series with an $R^2$ of
# {glue:text}`r2`. But simply copying the last value scores {glue:text}`r2_copy`. On a chart
# of thousands of rows, one row is thinner than the line, so *any* forecast that stays near the last
# value looks perfect. Zoom in, and the delay appears.
#
# ```{glue:figure} lag
# :alt: Close up, the forecast trails the price, and it matches yesterday's price best.
#
# Left: a short stretch of the same forecast, which turns only after the series has turned. Right: over
# all the rows, it is closer to the value of one or two rows *before* than to the one it forecasts.
# ```
#
# ```{glue:figure} alphas
# :alt: As alpha grows, the forecast gets smoother and falls further behind the price.
# :figclass: slider
#
# Could another $\alpha$ catch up? Try. A high one trails further still, and none does better than
# a copy of the last value. {glue:text}`alphas_stops`
# ```
#
# ```{glue:figure} weights
# :alt: All twenty weights lie near one twentieth.
#
# The weights of this forecast after the last row. A plain average of the inputs would have them all on the dashed line.
# ```

# %% tags=["remove-cell"]
if source is None:
    quote(likeness=f"{data.corr().min(axis=None):.4f}")
    learned = model.weights_.loc[shown].drop("bias")
    check(
        (learned * len(learned)).between(0.5, 2).all(),
        "All the weights move together, and the rule ends up close to a moving average.",
    )

# %% [markdown] tags=["book-run"]
# The weights explain the delay. The twenty inputs are nearly the same number (the four prices are
# correlated at {glue:text}`likeness` or more), and every step is a multiple of the inputs. So all
# twenty weights move together, and the rule ends up close to a five-day moving average. The best simple
# forecast of the open would put all its weight on yesterday's close; in eleven years the rule has barely begun to move that way.

# %% [markdown]
# ### Against the naive forecasts
#
# The null hypothesis is that nothing predicts the next move. That gives two forecasts
# that cost nothing: a column's own last value and, for prices, the last close. We set them beside both forms of the filter.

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
# Here is the mean absolute error of each. It is in percent (MAPE) if every value is positive, and otherwise in the data's units.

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
# By that measure, both forms lose in every column. Could it be chance? We divide each root mean
# squared error (RMSE) by that of the better naive forecast, so a **ratio** below 1
# is a win. Its 95% interval comes from [resampling whole blocks of rows](appendix/judging.ipynb#the-block-bootstrap), and its p-value from a
# [Diebold-Mariano test](appendix/judging.ipynb#the-diebold-mariano-test) of equal accuracy.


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
# Errors of positive data are taken in logarithms, so that 1% counts the same at any level.


# %%
def errors_of(predicted, series):
    values = data[series].to_numpy()[warmup:]
    guesses = predicted[series].to_numpy()[warmup:]
    if not positive:
        return values - guesses
    guesses = np.maximum(guesses, values / 1000)  # zero has no logarithm
    return np.log(values / guesses)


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
    "It is not chance: the filter is clearly worse than the naive forecast in every row.",
)
if source is None:
    by_form = verdicts["ratio"].unstack(0).reindex(columns=forms)
    check(
        (by_form["printed"] < by_form["corrected"]).all(),
        "The printed form does less badly than the corrected one.",
    )

# %% [markdown]
# It is not chance. The filter has {glue:text}`worst_range` times the error of the naive forecast. Read the interval
# as well as the p-value, since a few huge errors can blind the test.

# %% [markdown] tags=["book-run"]
# The printed form does less badly here, because it divides by a total that is
# about five times too small, which turns $\alpha = 0.8$ back into a full Kaczmarz step.
#
# Four more questions have [a page of their own](predictor/reruns.ipynb). No other depth or $\alpha$ beats
# the naive forecast, and the result even depends on the unit of the prices. Forecasting the four prices
# together does help the open, as the authors argue. And networks that are fitted once do fail on raw
# prices, but plain least squares, frozen in 2003, beats the adaptive filter. What needs fixing is the input.
# On a chaotic series, too, it loses to least squares.

# %% [markdown]
# ## Doing better: the tracking predictor
#
# *This section is ours, not the paper's.* Each weakness that we found suggests its own repair.
#
# | Weakness | Repair |
# |---|---|
# | It spends its effort on relearning the level. | Forecast the *change* from the last value, so that zero weights mean "no change". |
# | Its inputs are nearly equal, and move as one. | Use gaps between the series, and recent changes. Solve for the weights by least squares. |
# | The unit matters, and wild days dominate. | Measure each error against $\sigma$, the recent size of errors. |
# | One $\alpha$ must serve calm and jumps alike. | Keep a short and a long memory, and blend them with the naive forecasts by their recent record. |
#
# With $z$ for the new inputs and $M$ for a memory of 50 or 1,000 rows, each regression minimises
#
# $$\sum_{s \le k} \Bigl(1 - \frac1M\Bigr)^{k-s}\,
#   \frac{\bigl(x(s) - x(s-1) - w^\top z(s)\bigr)^2}{\sigma^2} \;+\; \text{a small penalty on } w .$$
#
# The long memory divides each error by that day's $\sigma$, so wild days count less. The short one uses
# today's $\sigma$ throughout; otherwise calm days, with their small $\sigma$, would outweigh those after a jump. An error of over 100
# usual changes is taken for a bad value or a break, and teaches neither. The defaults were chosen
# on the simulator and on Apple's prices before 1998. The library's `scorecard` runs the test above
# on both predictors. Where Apple's prices go on, we show it for the later years.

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
check((theirs["ci_low"].dropna() > 1).all(), "The filter loses everywhere.")
check(
    (ours["ratio"].dropna() <= 1.02).all(),
    "The tracking predictor at least keeps up with the naive forecast.",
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
        "The tracking predictor adds little to the usual distance from the last close.",
    )

# %% [markdown]
# ```{glue:figure} scores
# :alt: In both periods the filter is worse than naive, and tracking is better for high and low.
#
# Ratios with their 95% intervals; left of the dashed line is better than naive. The filter loses everywhere.
# The tracking predictor at least keeps up, with ratios of {glue:text}`our_range`.
# ```

# %% [markdown] tags=["book-run"]
# The years after the paper, to 2026, repeat its own: the printed form loses too, with ratios of
# {glue:text}`printed_later`, and the tracking predictor wins for the low and the high.
#
# This is no way to get rich. The close is as unpredictable as ever, and the open is the last
# close. The gain comes from knowing that tomorrow's high will lie somewhat above today's close,
# and its low somewhat below, by amounts that recent ranges reveal. Just adding the last month's usual
# distance to the last close saves {glue:text}`offset_gain`, so ours adds little to that. The gain is useful for judging
# risk, and it is not special to Apple. Here are the ratios on hourly bars of five currency pairs.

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
    "Asked for 90%, the intervals cover within a point of that.",
)

# %% [markdown]
# The predictor also says how sure it is. Its interval is a multiple of $\sigma$ that grows a
# little after each miss and shrinks after each hit. Asked for 90%, it covered {glue:text}`coverage`
# of the values, over every period and column.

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
    "On the planted jumps, the paper's rule reacts faster than ours.",
)
check(
    tracking["before"] < chosen["before"],
    "In calm times, our error is lower than that of the paper's rule.",
)

# %% [markdown]
# ```{glue:figure} bands
# :alt: The interval around the forecast of the high widens in autumn 2008, with a few misses.
#
# The last rows. The interval widens when the moves grow. Its 90% is a
# long-run average: when a storm begins, misses can come in a cluster.
# ```
#
# The paper's rule keeps two advantages. It is [far cheaper](appendix/speed.md), and on its home
# ground, the planted jumps, it reacts faster: its error just after a jump is
# {glue:text}`their_after` against our {glue:text}`our_after`, though in calm times ours is lower
# ({glue:text}`our_before` against {glue:text}`their_before`).
#
# `tracker.forecast(steps=3)` looks past the last row. From a terminal, `tsnotes predictor FILE` prints the
# scorecard; see [Your own data](appendix/own_data/papers.md).
#
# ## The claims
#
# Each [verdict](index.md#how-to-read-it) follows from the rule printed beside it.
# [Four more](predictor/reruns.ipynb) stand with their experiments.

# %% tags=["remove-input"]
gaps = {form: study.kaczmarz_gap(data, form, depth) for form in forms}
judged = {
    "Tracking against filtering": [
        claims.kaczmarz(gaps),
        claims.trade_off(trade, alpha),
    ],
    "Against the naive forecasts": [claims.accurate(verdicts)],
}
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **Equation 12** uses the norm of the history by default, for the reason given above. We call
#   its running total $r$; the paper uses $\alpha$ for both it and the setting.
# - **The start** is not stated. Our weights and total start at zero, and we do not score the
#   first {glue:text}`warmup` rows.
# - **Equation 14** is called RMSE but takes no root. We plot it as printed, and call it the mean
#   squared error.
# - **Equation 16** sums past the end of the data. We use every pair of errors that exists, and
#   divide by the value at lag 0.
# - **The prices** are Yahoo's, rescaled so that the close of 14 October 2008 is 104.08 dollars,
#   as quoted that day. The paper gives neither its source nor its exact dates. The years after
#   2008 keep the same scale.
#
# ## Exercises
#
# **1. Change the input, not the rule.** Give the paper's filter percentage changes, with
# $\alpha = 0.99$. For which series does it now beat "no change"?

# %% tags=["hide-cell"]
changes = 100 * data.pct_change() if positive else data.diff()
guesses = predictor.FilterPredictor(depth, alpha=0.99).run(changes)
changes, guesses = changes.iloc[warmup:], guesses.iloc[warmup:]
ratios = evaluation.rmse(changes, guesses) / evaluation.rmse(changes, 0 * guesses)
show(ratios.to_frame("RMSE over that of no change"), ".2f")
if source is None:
    check(
        ratios["open"] < 0.9 < 0.99 < ratios["close"],
        "The open gains, since the last close now stands out. The close does not.",
    )

# %% [markdown]
# **2. Find the edge.** The printed form's step is about $d\,(1-\alpha)$ times Kaczmarz's. Predict
# the $\alpha$ below which it diverges at $d$ = {glue:text}`depth`, and check. (On a series that swings
# widely, single steps are longer than that, and it diverges sooner.)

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
# delay. Score both predictors on `datasets.gas_furnace()`. Which one finds the pattern?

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
