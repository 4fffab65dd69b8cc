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
# # The paper's figures, rerun
#
# The [chapter](../predictor.ipynb) explains the paper's method, which we call *the filter*. This
# page reruns the rest of the paper's experiment on Apple's prices, and tests the paper's other
# claims.
#
# The paper's [equation 12](../predictor.ipynb#tracking-against-filtering) has a misprint. The
# *corrected form* of the filter is the one that the authors evidently meant, and we judge their
# claims on it alone. We also show the *printed form*, since we cannot tell which of the two they
# ran.

# %%
from tsnotes import datasets, predictor
from tsnotes.core.display import p_value
from tsnotes.predictor.scoring import FORMATS
from tsnotes.studies.notebook import ClaimsTable, check, figure, quote, show
from tsnotes.studies.predictor import claims, plots, rivals, study

apple = study.as_quoted(datasets.apple())  # in the dollars of 2008
bars = apple.loc["1998":"2008"]
forecasts = {
    form: predictor.FilterPredictor(normaliser=form).run(bars)["open"]
    for form in ("corrected", "printed")
}

# %% tags=["remove-cell"]
figure("running", plots.running_errors(bars["open"], forecasts))
figure("acf", plots.autocorrelations(bars["open"], forecasts))
so_far = [
    predictor.running_mape(bars["open"], f).iloc[-1] for f in forecasts.values()
]
quote(final_mape=" and ".join(f"{value:.1f}%" for value in so_far))

# %% [markdown]
# ## The errors
#
# Let $x_j(k)$ be price $j$ on day $k$, and $e_j(k)$ the error of its forecast. The authors follow
# two running averages. The first, $\bar e_j^2(k)$, is the mean squared error up to day $k$:
#
# $$\begin{aligned}
# \bar e_j^2(k) = {} & \frac{k-1}{k}\, \bar e_j^2(k-1) \cr
# & + \frac{1}{k}\, e_j^2(k).
# \end{aligned} \tag{14}$$
#
# The second, $|\bar e_j(k)|$, is the mean absolute error as a share of the price, or MAPE:
#
# $$\begin{aligned}
# |\bar e_j(k)| = {} & \frac{k-1}{k}\, |\bar e_j(k-1)| \cr
# & + \frac{1}{k}\, \frac{|e_j(k)|}{|x_j(k)|}.
# \end{aligned} \tag{15}$$
#
# For the opening price, our MAPE ends at {glue:text}`final_mape`, for the corrected and the printed
# form respectively. These averages include the first days, when the printed form's errors are very
# large. The chapter leaves those days out, and there the printed form has the lower MAPE.
#
# ```{glue:figure} running
# :alt: The running squared error rises with the price, while the percentage error falls to 3%.
#
# The running errors of the open (the paper's figures 4 and 5). The errors start off the chart,
# because the first forecast is zero, and the printed form then overshoots. Later the squared error
# climbs with the price, while the percentage error keeps falling.
# ```
#
# The authors then ask whether one day's error is related to the error $\tau$ days later. If it is,
# the forecast has left a pattern unused. For the open ($j = 1$), over $N$ days whose mean error is
# $\bar e_1(N)$, they compute
#
# $$\begin{aligned}
# & R_{e_1 e_1}(\tau) = \frac{1}{N-\tau} \cr
# & \times \sum_{k=\tau+1}^{N} \bigl(e_1(k) - \bar e_1(N)\bigr) \cr
# & \times \bigl(e_1(k+\tau) - \bar e_1(N)\bigr).
# \end{aligned} \tag{16}$$
#
# As printed, the sum runs past the last day, so we sum over every pair of errors that exists. We
# then divide by the value at $\tau = 0$, which gives the *autocorrelation* at a lag of $\tau$ days.
# *White noise* has no autocorrelation at any lag but 0. The authors see white noise in their plot,
# and conclude that the depth is well chosen. From here on we leave out the first 100 days, during
# which the weights grow from zero.
#
# ```{glue:figure} acf
# :alt: The autocorrelation looks like a spike over 900 lags, but its first lags are far from zero.
#
# The autocorrelation of the open's errors (the paper's figure 6). Over hundreds of lags it looks
# like the single spike of white noise. Close up, several of the first lags lie well outside the
# grey band, in which white noise would stay 95% of the time.
# ```
#
# The table gives each form's autocorrelation at lag 1, and the p-value of a test for white noise.
# The test takes the first 20 lags together, and allows for calm and volatile periods.
# [How to judge a method](../appendix/judging.ipynb#serial-dependence) explains why correlated
# errors also matter to other tests.

# %%
white = study.whiteness_table(bars)
show(white.loc[["corrected", "printed"]], {"lag 1": ".2f", "p": p_value})

# %% tags=["remove-cell"]
check(
    (white.loc[["corrected", "printed"], "p"] < 0.01).all(),
    "The errors are not white noise, for either form.",
)
check(
    (white.loc["printed", "lag 1"].abs() < 0.1).all(),
    "The printed form's correlation at lag 1 is small.",
)

# %% [markdown]
# The errors are not white noise, for either form. That holds in dollars, and also in logarithms,
# where a miss of 1% counts the same at any price. The printed form's correlation at lag 1 is small,
# however. If the authors ran that form, its errors could easily have looked white on a plot.
#
# ## Would other settings help?
#
# This question is ours, and so is the comparison with the *naive forecasts*, which repeat either a
# price's own last value or the last close. A *ratio* on this page is a forecast's root mean squared
# error (RMSE), in logarithms, divided by the RMSE of the better naive forecast. A ratio below 1 is
# a win. We try a grid of depths $d$ and smoothing parameters $\alpha$, and then test the best pair
# on the years after 2008.

# %%
maps = {form: study.settings_map(bars, form) for form in ("corrected", "printed")}
best_depth, best_alpha = maps["corrected"].stack().idxmin()
later = apple.loc["2009":]
best = predictor.FilterPredictor(best_depth, best_alpha)
tuned = study.error_ratio(best, later)

# %% tags=["remove-cell"]
figure("maps", plots.settings_maps(maps))
quote(
    best=f"d = {best_depth} and α = {best_alpha:g}",
    best_ratio=f"{maps['corrected'].min(axis=None):.2f}",
    tuned=f"{tuned.mean():.2f}",
)
check(
    min(table.min(axis=None) for table in maps.values()) > 1,
    "No depth or α beats the naive forecast.",
)
check(best_depth == 1, "The best setting uses as little history as it can.")
check(tuned.mean() > 1, "The best setting also loses in the years after 2008.")

# %% [markdown]
# ```{glue:figure} maps
# :alt: Two grids of error ratios over depth and alpha. Every cell is above 1.
#
# The ratio for each depth and $\alpha$, averaged over the four prices. The paper's choice is
# outlined, and no cell is below 1. The printed form is unstable in some cells: it diverges, or its
# ratio passes 10.
# ```
#
# The printed form divides by the squared norm of one day's prices in place of $d$ days' prices, so
# its step is about $d\,(1-\alpha)$ times the fastest step. It becomes unstable roughly where that
# factor reaches 2, because
# [a longer step moves the weights away from the ideal ones](../predictor.ipynb#the-fastest-step).
# At large depths it can also be thrown off by its very first steps, which it takes while the
# running total of equation 12 is still small.
#
# No setting beats the naive forecast. The corrected form's best setting, {glue:text}`best`, uses as
# little history as it can. Its ratio is {glue:text}`best_ratio` on the years on which we chose it,
# and {glue:text}`tuned` on the later years.
#
# The unit of the prices acts as a hidden setting. The filter's inputs include a constant 1, which
# is negligible beside prices of 100 but dominates prices of 0.01. So we multiply all the prices by
# several factors, and run the filter again.

# %%
sweep = study.scale_sweep(bars)

# %% tags=["remove-cell"]
figure("scales", plots.scales(sweep))
adjusted = datasets.apple().loc["1998":"2008"]
quote(factor=f"{adjusted['close'].iloc[0] / bars['close'].iloc[0]:.2f}")
check(
    study.error_ratio(study.PREDICTORS["printed"](), adjusted).isna().all(),
    "The printed form diverges on the adjusted prices.",
)
check(
    sweep["tracking"].max() - sweep["tracking"].min() < 1e-6,
    "The tracking predictor's error does not depend on the unit.",
)
check(
    sweep.loc[0.001, "corrected"] > 1.2 * sweep.loc[1, "corrected"],
    "The filter's error depends on the unit of the prices.",
)

# %% [markdown]
# ```{glue:figure} scales
# :alt: The filter's error depends on the unit of the prices; the tracking predictor's does not.
#
# The filter's error depends on the unit of the prices. The error of the chapter's
# `TrackingPredictor`, the flat blue line, does not. The prices that one downloads today are
# adjusted for later splits and dividends. They are {glue:text}`factor` times the prices that we
# use, and on them the printed form diverges.
# ```
#
# ## Do several series help?
#
# The authors argue that related series are forecast better together. To test that, we forecast each
# price twice: from the past of all four prices, and from its own past alone. The table divides the
# first error by the second, so a value below 1 supports the authors. The p-values are corrected for
# the twelve comparisons and the intervals are not, so the p-values are the stricter test.

# %%
joint = study.together_or_alone(bars)
show(joint, FORMATS, {"ratio": "RMSE together ÷ RMSE alone"})

# %% tags=["remove-cell"]
helped = joint[(joint["ratio"] < 1) & (joint["p"] < 0.05)].index
expected = {("corrected", "open"), ("printed", "open")}
expected |= {("tracking", name) for name in ("open", "low", "high")}
check(
    set(helped) == expected,
    "The open gains from the other prices, and the high and low gain only with the tracking predictor.",
)
closing = joint.loc[("corrected", "close")]
check(
    1 < closing["ratio"] < 1.1 and closing["p"] < 0.05,
    "With the corrected form, the close gets slightly worse.",
)

# %% [markdown]
# The claim holds for some prices. The open gains clearly, because yesterday's close is more recent
# than yesterday's open. With the corrected form, the low and the high show no significant gain, and
# the close gets slightly worse. The authors' idea is still sound: our tracking predictor does gain
# significantly on the low and the high.
#
# ## Do models that are fitted once fail?
#
# The paper makes two claims about other methods. One is that traditional methods, such as
# regression, are ineffective on such a series. The other is that neural networks can fit the series
# but cannot extrapolate it. It names two kinds of network: multilayer perceptrons, which are
# trained by backpropagation, and radial basis networks, which are fitted by least squares.
#
# We fit both networks and a linear regression to the prices of the first half of the days, and let
# them forecast the open in the second half. We add one model of our own: the same perceptron, given
# *returns*, which are relative changes from the last close. The table gives each model's ratio to
# the naive forecast. Each p-value tests the model against the corrected filter, on the second half.

# %%
frozen = rivals.fitted_once(bars)
frozen_scores = rivals.fitted_once_scores(bars, frozen)
digits = {"first half": ".2f", "second half": "#.3g", "p": p_value}
named = {
    half: f"RMSE ÷ naive RMSE, {half}" for half in ("first half", "second half")
}
show(frozen_scores, digits, named)

# %% tags=["remove-cell"]
figure("rivals", plots.rivals(bars["open"], frozen))
afterwards = frozen_scores["second half"]
check(
    (afterwards.iloc[:2] > 10).all(),
    "Networks that are fitted once to raw prices fail.",
)
check(
    (afterwards.iloc[2:4] < afterwards["filter"]).all()
    and (frozen_scores["p"].iloc[2:4] < 0.05).all(),
    "A linear regression that is fitted once beats the filter, and so does a perceptron on returns.",
)

# %% [markdown]
# ```{glue:figure} rivals
# :alt: Two networks stop following the price once it leaves their training range; a line does not.
#
# Once the price leaves the range on which the networks were trained, the perceptron's forecast
# flattens, and the radial basis network's forecast strays far from the price. The linear regression
# keeps following the price.
# ```
#
# The authors are right about the two networks: on raw prices, both are far worse than the filter in
# the second half. They are not right about regression. A linear regression that is fitted once, in
# 2003, is significantly better than the filter.
#
# The networks fail because the outputs of their neurons are bounded, and so cannot follow a price
# to new heights. Being fitted only once is not the cause. Returns stay within their old range, and
# the perceptron on returns also beats the filter.
#
# ## Does it suit chaos?
#
# The paper ends by suggesting that its method may be of use on chaotic series. That is a suggestion
# and not a result, so it gets no verdict, and this comparison is ours.
#
# We take the Mackey-Glass series, a standard chaotic series without noise. It changes very little
# from one value to the next, so we also try a harder version that keeps only every sixth value. The
# tuned filter has the depth and $\alpha$ that did best on the first half. The tracking predictor
# has its defaults, and the other methods use the last five values. The table gives the RMSE on the
# second half, divided by the RMSE of repeating the last value ("no change").

# %%
chaos = rivals.on_chaos()
show(chaos, ".2f", {1: "every value", 6: "every sixth value"})

# %% tags=["remove-cell"]
check(
    chaos.iloc[0, 0] > 1 > chaos.iloc[0, 1],
    "At the paper's settings, the filter beats no change only on every sixth value.",
)
check((chaos.iloc[1] < 1).all(), "Once tuned, the filter beats no change.")
check(
    (chaos.loc["least squares"] < chaos.iloc[:2].min()).all(),
    "Least squares, fitted once, beats the filter.",
)
check(
    chaos.loc["perceptron", 6] < chaos.iloc[1, 1] / 5,
    "On every sixth value, the perceptron has a small fraction of the tuned filter's error.",
)

# %% [markdown]
# Once tuned, the filter does beat "no change". But a linear regression that is fitted once by least
# squares beats the filter. A chaotic series follows a fixed law, so there is no change for the
# filter to adapt to. That law is also nonlinear, which is why, on every sixth value, the perceptron
# has a small fraction of the error of any linear method.
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it. In every rule,
# "the filter" is the corrected form.

# %% tags=["remove-input"]
judged = {
    "The errors": [claims.white(white)],
    "Do several series help?": [claims.together(joint)],
    "Do models that are fitted once fail?": [
        claims.networks_fail(frozen_scores),
        claims.regression_fails(frozen_scores),
    ],
}
ClaimsTable(judged)
