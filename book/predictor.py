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

# %%
from functools import partial

import numpy as np
import pandas as pd

from tsnotes import datasets, predictor, read
from tsnotes.core.display import span
from tsnotes.evaluation import rmse
from tsnotes.studies import sliders
from tsnotes.studies.notebook import ClaimsTable, figure, quote, show, slider
from tsnotes.studies.predictor import claims, diagrams, plots, rivals, study

apple = study.as_quoted(datasets.apple())  # daily open, low, high and close
bars = apple.loc["1998":"2008"]

# %% tags=["remove-cell"]
figure("prices", plots.prices(bars["open"], "opening price ($)"))
fall = 1 - bars["open"] / bars["open"].cummax()
assert min(fall["2000":"2003"].max(), fall["2008":].max()) > 0.5
assert bars["open"].iloc[0] < 5
assert round(bars["open"].max(), -1) == 200

# %% [markdown]
# ```{glue:figure} prices
# :alt: Apple's opening price stays under 40 dollars until 2005, climbs to 200, and halves in 2008.
#
# Apple's opening price (the paper's figure 1). Neither the level nor the size of the daily moves
# stays put: the series is *nonstationary*.
# ```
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


def filter_predictor(x, depth=5, alpha=0.8):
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
# It gives the forecasts that we worked out by hand. On Apple's four prices, it gives the library's.

# %%
three_days = np.array([[2], [3], [4]])
print(filter_predictor(three_days, depth=1, alpha=0).ravel().round(2))
by_hand = filter_predictor(bars.to_numpy())
library = predictor.FilterPredictor(depth=5, alpha=0.8).run(bars)
assert np.allclose(by_hand, library, equal_nan=True)

# %% tags=["remove-cell"]
toy = predictor.FilterPredictor(depth=1, alpha=0)
assert np.allclose(toy.run([2, 3, 4])[1:], [0, 4.2])
assert toy.weights_.round(9).to_numpy().tolist() == [[0.58, 1.14]]

# %% [markdown]
# ```{note}
# Equation 12 is printed with $\lVert x(k)\rVert^2$, the norm of the *observation*. That looks
# like a misprint, because only the norm of the history gives equation 11 at $\alpha = 0$, as the
# text says it should. We cannot tell which the authors ran, so we test both, as the **corrected**
# and the **printed** form.
# ```
#
# Real prices have no true weights to compare with, so we plant some. The simulator drives one
# series from its own past and two others, adds noise, and makes the weights jump twice. We follow one
# learned weight at four settings, and then measure the error round a jump in a hundred such runs.

# %%
planted = predictor.simulate(rows=1200, jumps=2, seed=0)
paths = study.weight_paths(planted.data, "x2[t-1]", alphas=[0, 0.8, 0.98, 1])
trade = study.trade_off(study.jump_response(runs=100))

# %% tags=["remove-cell"]
figure("paths", plots.weight_paths(paths, planted.weights["x2[t-1]"]))
figure("trade", plots.trade_off(trade))
rule = trade.drop("tracking")
quote(
    calmer=f"{rule.loc[0, 'before'] / rule.loc[0.8, 'before']:.0f}",
    slower=f"{rule.loc[0.8, 'after'] / rule.loc[0, 'after']:.1f}",
)
assert rule["before"].iloc[:6].is_monotonic_decreasing
assert rule["after"].iloc[1:7].is_monotonic_increasing
assert (rule.loc[[0.99, 1], "before"] > 5 * rule.loc[0.9, "before"]).all()

# %% [markdown]
# ```{glue:figure} paths
# :alt: The learned weight is noisy at alpha 0, close at 0.8, slow at 0.98 and stuck at 1.
#
# One weight, learned at four settings. At $\alpha = 0$ it finds each new value quickly and then
# shakes with the noise. At $\alpha = 1$ it has all but stopped listening by the first jump.
# ```
#
# One run can flatter, so we average a hundred, and measure the squared distance between the
# forecast and the best possible one. The paper's $\alpha = 0.8$ is a sensible compromise: in calm
# times that error is {glue:text}`calmer` times smaller than under Kaczmarz's rule, and just after
# a jump it is {glue:text}`slower` times as large.
#
# ```{glue:figure} trade
# :alt: As alpha grows the error before a jump falls and the error after it rises, until 0.95.
#
# The trade-off is real; the lower left corner is best. From $\alpha = 0.99$ the curve turns back,
# because after 600 rows the rule has not finished learning even the first weights.
# ```
#
# ## The paper's experiment
#
# The authors forecast Apple's open, low, high and close together, one day ahead, with $d = 5$
# and $\alpha = 0.8$. We use the same years, {glue:text}`days` trading days. Our source adjusts
# for later splits and dividends, so `as_quoted` has multiplied it back to the dollars of 2008.
# The paper's text gives no error figures and we did not have its
# plots, so we compare ours with what the text says of them.

# %%
model = predictor.FilterPredictor(depth=5, alpha=0.8)
forecast = model.run(bars)["open"]

# %% tags=["remove-cell"]
figure(
    "overlay",
    plots.overlay(bars["open"], forecast, "opening price ($)"),
)
quote(days=f"{len(bars):,}")

# %% [markdown]
# ```{glue:figure} overlay
# :alt: The forecast of the opening price is almost indistinguishable from the price.
#
# The forecast of the open (the paper's figure 3). The authors report that it stays very close to
# the series, and so does ours.
# ```
#
# They also plot running errors, and see *white noise* in the errors: no pattern left to use. We
# [rerun those figures](predictor/reruns.ipynb), and they look the same from afar. Close up, the errors are
# far from white.
#
# ## The fair test
#
# ### Why a late forecast looks perfect

# %% tags=["remove-cell"]
autumn = slice("2008-09-08", "2008-10-31")
figure("lag", plots.lagging(bars["open"], forecast, autumn))
stops = [0, 0.4, 0.6, 0.8, 0.9, 0.97, 0.99]
slider("alphas", "α", partial(sliders.alpha, bars, autumn), stops, start=0.8)
figure("weights", plots.weights(model.weights_, "open"))
copied = bars["open"].corr(bars["open"].shift()) ** 2
quote(
    r2=f"{bars['open'].corr(forecast) ** 2:.4f}",
    r2_copy=f"{copied:.4f}",
    likeness=f"{bars.corr().min(axis=None):.4f}",
)
assert copied > bars["open"].corr(forecast) ** 2
errors = {a: predictor.FilterPredictor(alpha=a).run(bars)["open"] for a in stops}
logs = np.log(pd.DataFrame(errors | {"naive": bars["open"].shift()})[100:])
assert (
    logs.sub(np.log(bars["open"][100:]), axis=0).pow(2).mean().idxmin() == "naive"
)
delays = study.delay_profile(bars["open"], forecast)
assert max(delays[1], delays[2]) < delays[0]
assert model.weights_.loc["open"].drop("bias").between(0.5 / 20, 2 / 20).all()

# %% [markdown]
# It is tempting to stop at the overlay: the forecast explains the price with an $R^2$ of
# {glue:text}`r2`. But simply copying yesterday's open scores {glue:text}`r2_copy`. On a chart
# eleven years wide, a day is thinner than the line, so *any* forecast that stays near the last
# price looks perfect. Zoom in, and the delay appears.
#
# ```{glue:figure} lag
# :alt: Close up, the forecast trails the price, and it matches yesterday's price best.
#
# Left: eight weeks of the same forecast, which turns only after the price has turned. Right: over
# all the years, it is closer to the open of one or two days *before* than to the one it forecasts. MAPE is
# the mean absolute error, in percent.
# ```
#
# ```{glue:figure} alphas
# :alt: As alpha grows, the forecast gets smoother and falls further behind the price.
# :figclass: slider
#
# Could another $\alpha$ catch up? Try. A high one trails further still. At 0 the forecast is
# nearly a copy of yesterday's open, and no better. {glue:text}`alphas_stops`
# ```
#
# The weights explain why. The twenty inputs are nearly the same number (the four prices are
# correlated at {glue:text}`likeness` or more), and every step is a multiple of the inputs. So all
# twenty weights move together, and the rule ends up close to a five-day moving average.
#
# ```{glue:figure} weights
# :alt: All twenty weights lie near one twentieth.
#
# The weights after eleven years. The best simple forecast of the open would put all its weight
# on yesterday's close; the rule has barely begun to move that way.
# ```
#
# ### Against the naive forecasts
#
# From here on we leave out the first 100 days, while the weights grow from zero.
# The null hypothesis for a price is that nothing predicts its next move. That gives two forecasts
# that cost nothing: a column's own last value, and the last close. Here is the mean absolute error
# of each, in percent of the price.

# %%
accuracy = study.accuracy(bars)
show(accuracy, ".2f")

# %% tags=["remove-cell"]
assert (accuracy.iloc[:2].min() > accuracy.iloc[2:].min()).all()

# %% [markdown]
# Both forms lose in every column. Could that be chance? The scorecard divides each root mean
# squared error (RMSE, in logarithms) by that of the better naive forecast, so a **ratio** below 1
# is a win. It adds a 95% interval, from resampling whole blocks of days, and the p-value of a
# Diebold-Mariano test of equal accuracy, corrected for the number of comparisons.

# %%
cards = {
    form: predictor.scorecard(bars, normaliser=form)
    for form in ("corrected", "printed")
}
verdicts = study.method_rows(cards)
show(verdicts, cards["corrected"].formats)

# %% tags=["remove-cell"]
quote(
    worst_range=f"{verdicts['ratio'].min():.1f} to {verdicts['ratio'].max():.1f}"
)
assert (verdicts["ci_low"] > 1).all()
assert (verdicts["p"] < 0.001).all()
assert (
    verdicts.loc["printed", "ratio"] < verdicts.loc["corrected", "ratio"]
).all()

# %% [markdown]
# It is not chance. The printed form does less badly here, because it divides by a total that is
# about five times too small, which turns $\alpha = 0.8$ back into a full Kaczmarz step.
#
# Four more questions have [a page of their own](predictor/reruns.ipynb). No other depth or $\alpha$ beats
# the naive forecast, and the result even depends on the unit of the prices. Forecasting the four prices
# together does help the open, as the authors argue. And networks that are fitted once do fail on raw
# prices, but plain least squares, frozen in 2003, beats the adaptive filter. What needs fixing is the input.
# On a chaotic series, too, it loses to least squares.
#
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
# on the simulator and on Apple's prices before 1998. Here is the scorecard of the years after the
# paper.

# %%
later = apple.loc["2009":]
periods = {
    "1998 to 2008": cards["corrected"],
    "2009 to 2026": predictor.scorecard(later),
}
show(periods["2009 to 2026"])

# %% tags=["remove-cell"]
figure("scores", plots.scores(periods))
ours = study.method_rows(periods, "tracking")
extremes = ours.query("series in ('low', 'high')")
printed_later = study.error_ratio(study.PREDICTORS["printed"](), later)
assert (printed_later > 1).all()
quote(
    printed_later=f"{printed_later.min():.1f} to {printed_later.max():.1f}",
    gain=f"{1 - extremes['ratio'].max():.0%} to {1 - extremes['ratio'].min():.0%}",
    coverage=f"{ours['coverage'].min():.1%} to {ours['coverage'].max():.1%}",
)
offsets = [rivals.usual_offset(one)[["low", "high"]] for one in (bars, later)]
quote(offset_gain=span(1 - np.array(offsets), ".0%"))
assert abs(np.mean(offsets) - extremes["ratio"].mean()) < 0.02
assert later.index[-1].year == 2026
assert (ours["ratio"] <= 1.02).all()
assert (extremes["ratio"] <= 0.92).all()
assert (extremes["p"] < 0.05).all()
assert (ours.drop(extremes.index)["p"] > 0.05).all()
assert (study.method_rows(periods)["ci_low"] > 1).all()

# %% [markdown]
# ```{glue:figure} scores
# :alt: In both periods the filter is worse than naive, and tracking is better for high and low.
#
# Ratios with their 95% intervals; left of the dashed line is better than naive. The years after
# the paper repeat its own: the filter loses everywhere (so does its printed form, with ratios of
# {glue:text}`printed_later`), and the tracking predictor wins for the low and the high.
# ```
#
# This is no way to get rich. The close is as unpredictable as ever, and the open is the last
# close. The gain comes from knowing that tomorrow's high will lie somewhat above today's close,
# and its low somewhat below, by amounts that recent ranges reveal. Just adding the last month's usual
# distance to the last close saves {glue:text}`offset_gain`, so ours adds little to that. The gain is useful for judging
# risk, and it is not special to Apple. Here are the ratios on hourly bars of five currency pairs.

# %%
hourly = {
    pair: study.resample_bars(datasets.fx_minutes(pair), "h")
    for pair in datasets.PAIRS
}
markets = study.other_markets(hourly)
show(markets, ".2f")

# %% [markdown]
# The predictor also says how sure it is. Its interval is a multiple of $\sigma$ that grows a
# little after each miss and shrinks after each hit. Asked for 90%, it covered {glue:text}`coverage`
# of the prices, over both periods and all four columns.

# %%
bands = predictor.TrackingPredictor(level=0.9).run_intervals(bars)

# %% tags=["remove-cell"]
figure("bands", plots.intervals(bars["high"], bands, slice("2008-07", "2008-12")))
assert (markets <= 1.02).all(axis=None)
assert (markets[["low", "high"]] <= 0.92).all(axis=None)
assert ours["coverage"].between(0.89, 0.91).all()
quote(
    our_before=f"{trade.loc['tracking', 'before']:.3f}",
    our_after=f"{trade.loc['tracking', 'after']:.1f}",
    their_before=f"{rule.loc[0.8, 'before']:.3f}",
    their_after=f"{rule.loc[0.8, 'after']:.1f}",
)
assert trade.loc["tracking", "before"] < rule.loc[0.8, "before"]
assert trade.loc["tracking", "after"] > rule.loc[0.8, "after"]

# %% [markdown]
# ```{glue:figure} bands
# :alt: The interval around the forecast of the high widens in autumn 2008, with a few misses.
#
# The day's high through the crash of 2008. The interval widens as the market does. Its 90% is a
# long-run average: when a storm begins, misses can come in a cluster.
# ```
#
# The paper's rule keeps two advantages. It is [far cheaper](appendix/speed.md), and on its home
# ground, the planted jumps, it reacts faster: its error just after a jump is
# {glue:text}`their_after` against our {glue:text}`our_after`, though in calm times ours is lower
# ({glue:text}`our_before` against {glue:text}`their_before`).
#
# ## On your own data
#
# Any table of numbers will do. Name your file in the first line, in place of these two exchange
# rates. From a terminal, `tsnotes predictor FILE` prints the scorecard; see [Your own
# data](appendix/own_data/papers.md).

# %%
data = read(datasets.sample_file("nbp_2015"))
print(predictor.scorecard(data).verdict)
live = predictor.TrackingPredictor()
past = live.run(data)  # from here on: live.update(new_row)
show(live.forecast(steps=3), ".3f")

# %% [markdown]
# ## The claims
#
# Each [verdict](index.md#how-to-read-it) follows from the rule printed beside it.
# [Four more](predictor/reruns.ipynb) stand with their experiments.

# %% tags=["remove-input"]
judged = {
    "Tracking against filtering": [
        claims.kaczmarz({form: study.kaczmarz_gap(bars, form) for form in cards}),
        claims.trade_off(trade),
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
#   first 100 days.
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
# **1. Change the input, not the rule.** Give the paper's filter daily percentage changes, with
# $\alpha = 0.99$. Does it now beat "no change" for the open? What about the close?

# %% tags=["hide-cell"]
changes = 100 * bars.pct_change()
guesses = predictor.FilterPredictor(alpha=0.99).run(changes)
actual, guesses = changes.iloc[100:], guesses.iloc[100:]
ratios = rmse(actual, guesses) / rmse(actual, 0 * guesses)
assert ratios["open"] < 0.9 < 0.99 < ratios["close"]
# The open gains, since the last close now stands out. The close does not.
show(ratios.to_frame("RMSE over that of no change"), ".2f")

# %% [markdown]
# **2. Find the edge.** The printed form's step is about $d\,(1-\alpha)$ times Kaczmarz's. Predict
# the $\alpha$ below which it diverges at $d = 5$, and check.

# %% tags=["hide-cell"]
for alpha in (0.55, 0.58, 0.62, 0.65):  # 5 (1 - alpha) = 2 at alpha = 0.6
    try:
        predictor.FilterPredictor(alpha=alpha, normaliser="printed").run(bars)
        print(f"α = {alpha}: stable")
    except predictor.DivergenceError:
        print(f"α = {alpha}: diverges")

# %% [markdown]
# **3. A series with something to learn.** A gas furnace's output follows its fuel supply with a
# delay. Score both predictors on `datasets.gas_furnace()`. Which one finds the pattern?

# %% tags=["hide-cell"]
furnace = predictor.scorecard(datasets.gas_furnace(), warmup=50)
assert furnace.table.loc[("co2", "tracking"), "ci_high"] < 1
show(furnace)
