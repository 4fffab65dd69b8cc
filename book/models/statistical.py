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
# # Statistical models
#
# Every model on this page says that the next value is some function of the past, plus noise. They
# differ in the function. We meet them in turn, and then rerun chapter 4 of
# [the thesis](../models.ipynb), on the author's own dollar rates, and stand-ins for the rest.

# %%
from functools import partial

import numpy as np

from tsnotes import datasets, evaluation, read
from tsnotes import statistical as st
from tsnotes.core.display import p_phrase, span
from tsnotes.studies import sliders
from tsnotes.studies.models.statistical import claims, plots, study
from tsnotes.studies.notebook import ClaimsTable, figure, quote, show, slider

# %% [markdown]
# ## The models
#
# ### Linear memory: AR, MA and ARIMA
#
# An **autoregression** remembers *values*: today is a weighted sum of the last $p$ days, plus a
# fresh shock $e_t$. A **moving average** remembers *shocks*: each echoes for $q$ days and is gone.
# **ARMA** does both:
#
# $$y_t = a_1 y_{t-1} + \dots + a_p y_{t-p} + e_t + b_1 e_{t-1} + \dots + b_q e_{t-q}. \tag{3.12}$$
#
# These describe *stationary* series, which keep returning to one level. A price does not, but its
# changes may. **ARIMA**$(p, d, q)$ is ARMA on the series after taking differences $d$ times.
#
# Each leaves a fingerprint. The *autocorrelation* (ACF) at lag $k$ is the correlation of a value
# with the one $k$ steps before. The *partial* one (PACF) is what remains of it once the values in
# between are allowed for.

# %% tags=["remove-cell"]
figure("gallery", plots.correlograms(study.gallery()))

# %% [markdown]
# ```{glue:figure} gallery
# :alt: Four simulated series, each beside its autocorrelations and partial autocorrelations.
#
# The PACF of an AR($p$) stops after $p$ lags, and the ACF of an MA($q$) after $q$. An ACF that
# hardly falls asks for a difference. Bars inside the grey band could be luck.
# ```
#
# Fitting an AR is ordinary least squares. For $y_t = a\,y_{t-1}$ on the values 4, 2, 2, 1, 1, 0,
# equation 4.7 gives $\hat a = \sum y_t y_{t-1} / \sum y_{t-1}^2 = 15/26$.
#
# With more lags it is the same sum in matrix form. Here is an AR(2) of a classic series, the yearly catch
# of Canadian lynx, in logarithms.

# %%
lynx = np.log10(datasets.lynx())
y = lynx.to_numpy()
past, target = np.column_stack([np.ones(len(y) - 2), y[1:-1], y[:-2]]), y[2:]


def fitted(rows):
    """The least-squares forecasts of these rows, from a constant and two lags."""
    weights = np.linalg.lstsq(past[rows], target[rows])[0]
    return past[rows] @ weights


assert np.allclose(fitted(slice(None)), st.AR(2).fit(lynx).one_step(lynx)[2:])

# %% [markdown]
# The thesis lists other estimators: Yule-Walker and Burg for an AR, and innovations,
# Hannan-Rissanen and maximum likelihood for an MA. They agree on long series, so we try them on 200
# short ones, of 60 values each.

# %%
estimators = study.estimators()
show(estimators, ".2f")

# %% tags=["remove-cell"]
toy = st.AR(constant=False).fit([4, 2, 2, 1, 1, 0])
assert abs(toy.params_.item() - 15 / 26) < 1e-12
assert estimators["RMSE"].iloc[:3].idxmax()[1] == "yule-walker"
assert np.ptp(estimators["RMSE"].iloc[3:]) < 0.02
figure("responses", plots.responses(study.pulses()))
figure("curves", plots.curves(study.three_switches()))
figure("loop", plots.loop())

# %% [markdown]
# Yule-Walker is biased when a cycle is strong. For this moving average the three hardly differ.
#
# ### An outside cause: ARX and ARIMAX
#
# **ARX** adds an input $u$ that acts after a delay $s$, and then echoes through the lags:
#
# $$y_t = a_1 y_{t-1} + \dots + a_p y_{t-p} + b_1 u_{t-s} + \dots + b_k u_{t-s-k+1} + e_t. \tag{3.13}$$
#
# **ARIMAX** sounds the same and is not. It is a plain regression, $y_t = b\,u_{t-s} + n_t$, whose
# *errors* $n_t$ follow an ARIMA model, so the input's effect has no echo.
#
# ```{glue:figure} responses
# :alt: After a pulse, the ARX output builds up and fades slowly; the ARIMAX output copies the pulse.
#
# The same input, the same noise and a delay of three steps. ARX behaves like a room with a heater:
# it warms up, and cools slowly. ARIMAX behaves like a room with a lamp.
# ```
#
# ### Different rules at different levels: TAR and STAR
#
# A population may grow one way when small and crash another way when large. A **threshold**
# autoregression has one AR model $y^{(r)}_t$ for each range of a past value, and a switch
# $\lambda_r$ that is 1 in that range and 0 elsewhere:
#
# $$y_t = \sum_r \lambda_r(y_{t-d})\; y^{(r)}_t. \tag{3.14}$$
#
# Given a threshold, that is two least-squares fits. And the error changes only when the threshold passes a
# data point, so we can try them all, keeping 15% of the rows on each side.

# %%
switch = past[:, 2]  # the catch two years before


def squared_error(threshold):
    regimes = switch <= threshold, switch > threshold
    return sum(((target[rows] - fitted(rows)) ** 2).sum() for rows in regimes)


candidates = np.sort(switch)[16:-17]  # leaves 17 of 112 rows on each side
threshold = min(candidates, key=squared_error)
assert np.isclose(threshold, st.TAR(order=2, delay=2).fit(lynx).thresholds_[0])
print(f"threshold {threshold:.2f}, squared error {squared_error(threshold):.2f}")

# %% tags=["remove-cell"]
stops = [2.3, 2.5, 2.7, 2.9, 3.1, 3.32, 3.5]
assert min(stops, key=squared_error) == 3.32
slider("cuts", "Threshold", partial(sliders.threshold, lynx), stops, start=2.7)

# %% [markdown]
# ```{glue:figure} cuts
# :alt: The lynx's yearly change against its level two years before, with two regimes split by a movable threshold.
# :figclass: slider
#
# Find the threshold yourself. The error is least where the red regime holds just the years of the crash. {glue:text}`cuts_stops`
# ```
#
# A **smooth transition** autoregression (STAR) has two such models, and a dimmer in place of the
# switch. With $z = y_{t-d}$, a centre $c$ and a sharpness $\gamma$, the second model's share is
#
# $$\lambda(z) = \frac{1}{1 + e^{-\gamma (z - c)}} \qquad\text{or}\qquad
#   \lambda(z) = 1 - e^{-\gamma (z - c)^2}.$$
#
# The first, *logistic* form tells low values from high ones. The *exponential* one tells the middle
# from both extremes, as for a price that drifts freely near its usual level and is pulled back
# from far away.
#
# ```{glue:figure} curves
# :alt: Three clouds of points, fitted by two separate lines, a smooth bend and an S-shaped curve.
#
# Each simulated value against the one before, and the fitted model (after the thesis's figures 3.1
# and 3.2). An AR could only draw one straight line through each cloud.
# ```
#
# The thesis sums up the family in a table.
#
# | Table 3.1 | AR | MA | ARMA | ARIMA | ARX | TAR | STAR |
# |---|---|---|---|---|---|---|---|
# | Linear | yes | yes | yes | yes | yes | no | no |
# | Has an outside input | no | no | no | no | yes | no | no |
# | Kinds of parameter | one | one | several | several | several | several | several |
# | For stationary series | yes | yes | yes | no | yes | yes | yes |
#
# ### Choosing: the Box-Jenkins loop
#
# More parameters always fit better, so models are ranked by their error plus a fine for each of
# their $k$ parameters. On $n$ rows with a mean squared error MSE, the lowest of these wins:
#
# $$\text{AIC} = \ln \text{MSE} + \frac{2k}{n}, \qquad
#   \text{BIC} = \ln \text{MSE} + \frac{k \ln n}{n}. \tag{4.20, 4.21}$$
#
# AIC's fine is light, BIC's is heavy, and that of a third, HQIC, lies between. The tables below use
# their usual form, with $-2$ times the log-likelihood in place of $n \ln \text{MSE}$. Box and
# Jenkins put that ranking inside a loop.
#
# ```{glue:figure} loop
# :alt: A loop from a test of stationarity, through choosing and fitting orders, to checking residuals.
#
# The loop (the thesis's figure 4.1). It ends when the residuals have no pattern left.
# ```
#
# ## The thesis's experiments
#
# ### The dollar in 2015
#
# The augmented Dickey-Fuller (ADF) test asks whether a series is stationary; a small p-value says
# that it is. Here are tables 4.1 and 4.2.

# %%
dollar = datasets.nbp_2015()["USD"]
returns = dollar.pct_change().dropna()
tests = study.adf_table(dollar)
show(tests, ".6f")

# %% tags=["remove-cell"]
figure(
    "dollar",
    plots.correlograms({"złoty a dollar": dollar, "returns": returns}, "date"),
)

# %% [markdown]
# Every digit agrees, so this is the author's data. Her text reads both tests backwards, though: the
# rate wanders, and its returns are stationary.
#
# ```{glue:figure} dollar
# :alt: The rate wanders, with a slowly falling ACF; its returns look like noise.
#
# The thesis's figures 4.3 to 4.6. The returns have next to no memory.
# ```
#
# Tables 4.3 and 4.4 fit three models to the returns. An ARMA likelihood has many peaks, so we show
# a plain search from one start beside our default, which tries up to 22.

# %%
fits = study.fit_table(returns)
digits = dict.fromkeys(fits, ".2f") | {"aic": ".1f", "bic": ".1f"}
show(fits.drop(columns="hqic"), digits)

# %% tags=["remove-cell"]
best = fits.xs("many starts", level="fit")
assert abs(best.loc["(3, 0, 2)", "loglik"] - 902.696) < 0.001
assert (best["ma1"].iloc[:2] < -0.99).all()

# %% [markdown]
# - **ARIMA(3, 1, 1)**, which the thesis has from `auto.arima`, takes differences of what are
#   already changes. At the true peak its MA coefficient is −1, which exactly undoes that
#   difference. The thesis's search stopped short.
# - **ARMA(3, 1)** matches from one start, apart from a slipped decimal in `ar1`. There is a higher
#   peak at the edge, again with an MA coefficient of −1.
# - **ARMA(3, 2)** matches, apart from a lost minus sign in `ar2`.
#
# The thesis then forecasts with those two, and with a short and a long autoregression.

# %%
models = {
    "AR(1)": st.AR(1),
    "AR(20)": st.AR(20),
    "ARMA(3, 1)": st.ARIMA((3, 0, 1), starts=1),
    "ARMA(3, 2)": st.ARMA((3, 2)),
}
bands = {name: m.fit(returns).forecast_interval(30) for name, m in models.items()}

# %% tags=["remove-cell"]
figure("bands", plots.forecasts(returns[-70:], bands, "return"))
quote(
    half=span(
        [(b["upper"] - b["lower"]).mean() / 2 for b in bands.values()], ".3f"
    )
)

# %% [markdown]
# ```{glue:figure} bands
# :alt: Four forecasts that stay near zero inside wide, level bands.
#
# The thesis's figures 4.7 to 4.10. As it says, the forecasts are little more than the mean. Our 95%
# bands reach {glue:text}`half` each way; it reports 0.0125 to 0.014.
# ```
#
# Its experiments with an outside input, and its way of finding a threshold, have
# [a page of their own](reruns.ipynb). There we set its decision tree beside the exact search that we built above.
#
# ### Prophet
#
# Section 4.4 splits a series into trend, season and rest. They may add up, as here, or multiply
# (`kind="multiplicative"`).

# %%
power = datasets.electricity()
pieces = st.decompose(power[:1344] / 1000, period=336)  # four weeks of half hours

# %% tags=["remove-cell"]
figure("parts", plots.parts(pieces, "GW"))

# %% [markdown]
# ```{glue:figure} parts
# :alt: A nearly flat trend, a large weekly pattern and a small remainder.
#
# Demand for electricity is almost all season. Note the three scales.
# ```
#
# Facebook's Prophet forecasts in the same spirit. It fits a bending trend $g$, smooth seasons $s$
# and any holidays $h$:
#
# $$y(t) = g(t) + s(t) + h(t) + e_t. \tag{4.27}$$
#
# That is a curve of *time* alone. Unlike every other model here it never looks at the last value,
# so its `one_step` learns nothing from new rows until it is refitted.
#
# Section 4.12 fits it to a month from a private meter, both power and its running total, and finds
# most points inside its bands. We fit a month of national demand and forecast the next week, seven
# times over. The table gives its error over that of repeating last week, and its bands' coverage.

# %%
weeks = study.prophet_weeks(power)
prophet = study.prophet_scores(weeks)
show(prophet, {"error over naive": ".1f", "coverage": ".0%"})

# %% tags=["remove-cell"]
figure("prophet", plots.prophet(weeks))
assert prophet.loc["power", "error over naive"] > 1.5
assert 0.8 < prophet.loc["energy", "error over naive"] < 1.2
assert prophet["coverage"].between(0.7, 0.95).all()

# %% [markdown]
# ```{glue:figure} prophet
# :alt: Prophet follows the daily shape roughly, while last week's values follow it closely.
#
# The first of those weeks (after the thesis's figures 4.24 and 4.25), with 80% bands. A running
# total always looks well forecast, so the lower panel shows only the errors.
# ```
#
# Over these seven weeks, the 80% bands hold about as much as they promise. But for power, repeating
# last week is far more accurate, and for energy the two are level. Prophet's default adds one daily
# shape to a weekly one, so it cannot know that Sunday's shape is not Monday's.
#
# ## The fair test
#
# It is tempting to crown ARMA(3, 2), since it has the best AIC of the three. It gains
# {glue:text}`gain` in log-likelihood over a plain mean. But a search over many peaks finds one in
# any data. So we give it Gaussian noise of the same length, and then make it forecast.

# %%
gain = models["ARMA(3, 2)"].loglik_ - st.ARMA((0, 0)).fit(returns).loglik_
luck = study.free_gain(len(returns), runs=60, n_jobs=2)
entrants = {"mean": evaluation.Mean(), **models}
raced = evaluation.backtest(entrants, returns).table.droplevel([0, 1])
ratio = raced["rmse"] / raced.loc["mean", "rmse"]
show(ratio.to_frame("error over the mean's"), ".2f")

# %% tags=["remove-cell"]
quote(gain=f"{gain:.1f}", luck=f"{(luck >= gain).sum()}")
assert (luck >= gain).mean() > 0.05
assert raced["rmse"].min() > 0.99 * raced["rmse"]["mean"]

# %% [markdown]
# Noise gains as much in {glue:text}`luck` of 60 tries, and on the second half of the year no model
# improves on the mean by more than a percent. The honest model of this exchange rate is a random
# walk.
#
# ## On your own data
#
# Name your file in the first line. From a terminal, `tsnotes models FILE` prints the scorecard; see
# [Your own data](../appendix/own_data/papers.md).

# %%
series = read(datasets.sample_file("gas_furnace"))["co2"]
model = st.box_jenkins(series).model
show(model.forecast_interval(steps=3), ".1f")

# %% [markdown]
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it.
# [Two more](reruns.ipynb) stand with their experiments.

# %% tags=["remove-input"]
judged = {
    "The dollar in 2015": [*claims.stationarity(tests), *claims.fits(fits)],
    "Prophet": [claims.prophet(prophet)],
}
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **MA(1)** is called uncorrelated in section 3.3. Its first autocorrelation is not zero.
# - **Equation 3.13** has the lags of $y$ on the left, so its $a$ have the opposite sign to ours.
# - **RMSPE** (equation 4.18) lacks its $1/N$, which we supply.
# - **Section 4.9** names ARIMA(3, 1, 1), while its table shows (1, 1, 2).
# - **The simulated TAR** has no stated start. It must begin above 10, or it never visits its upper
#   regime. We start at 15, and drop runs that leave fewer than ten rows in a regime.
# - **Table 4.8's "const"** is a regime's mean, not its intercept.
#
# ## Exercises
#
# **1. Let BIC decide.** Run the Box-Jenkins loop on the dollar rate itself. Which model does it
# choose?

# %% tags=["hide-cell"]
order = st.box_jenkins(dollar).model.order
assert order == (0, 1, 0)  # a random walk
print(order)

# %% [markdown]
# **2. Thresholds in the sun.** Are the yearly sunspots linear? Which delay switches the regimes?

# %% tags=["hide-cell"]
spots = np.sqrt(datasets.sunspots())
print(p_phrase(st.linearity_test(spots, order=3, delay=None, draws=200).pvalue))
print("delay", st.TAR(order=3, delay=None).fit(spots).delay_)
