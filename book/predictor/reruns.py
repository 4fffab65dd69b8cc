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
# The [chapter](../predictor.ipynb) explains the method and sums up these results. Here is the rest of the
# paper's experiment, and our tests of its other claims. The *corrected* and *printed* forms are the two
# readings of its equation 12.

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
# The authors follow two running averages: the squared error (equation 14) and the absolute error as
# a share of the price, or MAPE (equation 15). Our MAPE ends at {glue:text}`final_mape` for the
# corrected and the printed form.
#
# ```{glue:figure} running
# :alt: The running squared error rises with the price, while the percentage error falls to 3%.
#
# The running errors of the open (the paper's figures 4 and 5). Both start off the chart, since the
# first forecast is zero and the printed form then overshoots. Later the squared error climbs,
# because the price does, while the percentage keeps falling.
# ```
#
# Last comes the autocorrelation of the errors (equation 16). If today's error helps to predict
# tomorrow's, the forecast has left something unused. The authors see *white noise*, with no such
# pattern, and conclude that the depth is well chosen. From here on we leave out the first 100
# days, while the weights grow from zero.
#
# ```{glue:figure} acf
# :alt: The autocorrelation looks like a spike over 900 lags, but its first lags are far from zero.
#
# The autocorrelation of the open's errors (the paper's figure 6). Over hundreds of lags it looks
# like the single spike of white noise. Close up, several of the first lags stand well outside the
# grey band in which white noise would stay 95% of the time.
# ```
#
# The table gives each form's first autocorrelation, and a test of whiteness. [How to judge a method](../appendix/judging.ipynb#serial-dependence)
# explains why such dependence matters to a p-value.

# %%
white = study.whiteness_table(bars)
show(white.loc[["corrected", "printed"]], {"lag 1": ".2f", "p": p_value})

# %% tags=["remove-cell"]
check(
    (white.loc[["corrected", "printed"], "p"] < 0.01).all(),
    "Neither form has white errors.",
)

# %% [markdown]
# The p-values test 20 lags together, and allow for calm and wild periods. Neither form has white
# errors, whether they are measured in dollars or in logarithms, where 1% counts the same at any
# price.
#
# ## Would other settings help?
#
# A *ratio* is a forecast's RMSE, in logarithms, over that of the better naive one. We try a grid of
# depths and $\alpha$, and take the best pair on to the years after 2008.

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
# The ratio, averaged over the four prices, for each depth and $\alpha$; the paper's choice is
# outlined. No cell is below 1. The printed form is unstable (it diverges, or its ratio passes 10)
# roughly where $d\,(1-\alpha)$ reaches 2, the limit of the step that the chapter draws. At large
# depths its very first steps, taken before the total has built up, are enough to throw it off.
# ```
#
# The best setting, {glue:text}`best`, uses as little history as it can. It reaches
# {glue:text}`best_ratio` on the years that chose it, and {glue:text}`tuned` on the years after.
#
# The unit of the prices is a setting too, though a hidden one: the history starts with a 1, which
# is negligible beside prices of 100 and dominant beside prices of 0.01.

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
# The same prices in other units. The adjusted series that one downloads today is
# {glue:text}`factor` times ours, and on it the printed form diverges. The flat blue line is our
# `TrackingPredictor`.
# ```
#
# ## Do several series help?
#
# The authors argue that related series should be forecast together. Here each ratio compares the
# joint forecast with the same rule given that one column alone. Only the p-values are corrected
# for the twelve comparisons, so they are stricter than the intervals.

# %%
joint = study.together_or_alone(bars)
show(joint, FORMATS, {"ratio": "error together, over alone"})

# %% tags=["remove-cell"]
helped = joint[(joint["ratio"] < 1) & (joint["p"] < 0.05)].index
expected = {("corrected", "open"), ("printed", "open")}
expected |= {("tracking", name) for name in ("open", "low", "high")}
check(
    set(helped) == expected,
    "The open gains from the other prices, and the high and low gain only with the tracking predictor.",
)

# %% [markdown]
# The idea is sound: the open gains clearly, because yesterday's close is fresher news than
# yesterday's open. The high and low have the same news to gain, but only our tracking predictor
# draws a significant benefit from it.
#
# ## Do models that are fitted once fail?
#
# The paper dismisses networks trained by backpropagation or least squares, on the ground that
# they cannot extrapolate. We fit four such models to the first half of the days, and let them
# forecast the open in the second. The table gives ratios to the naive forecast, and the p-value
# of the difference from the corrected filter.

# %%
frozen = rivals.fitted_once(bars)
frozen_scores = rivals.fitted_once_scores(bars, frozen)
digits = {"first half": ".2f", "second half": "#.3g", "p": p_value}
named = {
    half: f"error over naive, {half}" for half in ("first half", "second half")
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
    (afterwards.iloc[2:4] < afterwards["filter"]).all(),
    "Frozen least squares beats the adaptive filter, and so does a perceptron on returns.",
)

# %% [markdown]
# ```{glue:figure} rivals
# :alt: Two networks stop following the price once it leaves their training range; a line does not.
#
# Once the price leaves the range they were trained on, the perceptron flattens and the radial
# basis network loses its way. The linear model stays on the price.
# ```
#
# So the authors are right about networks that are fed raw prices. But the cause is their bounded
# units, not the way they are fitted. Plain least squares, frozen in 2003, beats the adaptive
# filter, and so does the same perceptron once it is given returns. What needed fixing was the
# input.
#
# ## Does it suit chaos?
#
# The paper ends by offering its method for chaotic series, and tries none. We take the standard one,
# Mackey-Glass, which has no noise. It is smooth from one value to the next, so we also forecast every sixth.
# Each method has five lags, but the tuned filter has the depth and $\alpha$ that did best on the first half.
# The table gives the RMSE on the second half, over that of "no change".

# %%
chaos = rivals.on_chaos()
show(chaos, ".2f", {1: "every value", 6: "every sixth"})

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
    "Six steps ahead, the network has a small fraction of the tuned filter's error.",
)

# %% [markdown]
# Once tuned, the filter does beat "no change". But least squares, fitted once, beats the filter: chaos follows a
# fixed law, so there is nothing to adapt to. And that law is curved. Six steps ahead, the very kind of network
# that the paper dismisses has a small fraction of the error of any linear method.
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it.

# %% tags=["remove-input"]
judged = {
    "The errors": [claims.white(white)],
    "Do several series help?": [claims.together(joint)],
    "Do models that are fitted once fail?": [
        claims.fitted_once_fail(frozen_scores)
    ],
    "Does it suit chaos?": [claims.chaotic(chaos)],
}
ClaimsTable(judged)
