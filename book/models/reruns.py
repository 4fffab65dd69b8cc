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
# # Inputs and thresholds, rerun
#
# This page reruns two more experiments from chapter 4 of [the thesis](../models.ipynb). The first forecasts an industrial
# process with the help of an outside input, and the second finds the threshold of a TAR model. We then compare the estimators
# that the thesis lists. The page on [statistical models](statistical.ipynb) explains all the models that are used here.

# %%
import numpy as np

from tsnotes import datasets
from tsnotes import statistical as st
from tsnotes.core.display import p_phrase
from tsnotes.studies.models.statistical import claims, plots, study
from tsnotes.studies.notebook import ClaimsTable, check, figure, quote, show

lynx = np.log10(datasets.lynx())

# %% [markdown]
# ## An industrial process
#
# Sections 4.9 and 4.10 model samples of coal from a processing plant. That data is private, so we cannot test the thesis's
# tables 4.5 to 4.7. We follow the same procedure on a gas furnace instead. The coal samples were close to pure noise, while the
# furnace is highly predictable, so our results say nothing about the coal.
#
# First we run the whole [Box-Jenkins loop](statistical.ipynb#choosing-the-box-jenkins-loop) on the concentration of carbon
# dioxide that leaves the furnace. The loop's report has four steps. Step 1 uses the ADF test to choose how many differences to
# take. Step 2 lists the lags whose ACF or PACF is too large to be chance. Step 3 ranks the orders by BIC, and step 4 names the choice.
#
# In the table of step 3, *hqic* is the Hannan-Quinn information criterion, and *drift* says whether the differences have a constant
# term. The column *white* is the p-value of a test that the residuals are white noise. A small value
# means that the model has missed a pattern. ([How to judge a method](../appendix/judging.ipynb) explains p-values.)

# %%
furnace = datasets.gas_furnace()
co2, fuel = furnace["co2"], furnace["gas_rate"]
loop = st.box_jenkins(co2)
loop

# %% [markdown]
# Now we add the furnace's fuel supply as an input $u$. The thesis uses its input in two models. One is an ARIMAX(1, 0, 1). The
# other is a small ARX, which reads the last output and the input of two steps before:
#
# $$y_t = a\,y_{t-1} + b\,u_{t-2} + e_t. \tag{4.28}$$
#
# The weights $a$ and $b$ are fitted by least squares, and $e_t$ is white noise. We add a larger ARX of our own, with two lags of
# the output and three of the input. Each model is fitted to the first 200 rows, and forecasts the remaining rows one step ahead.
#
# Besides the root mean squared error (RMSE), the table has two of the thesis's checks. The first is the mean absolute percentage
# error of the $N$ forecasts $\hat y_t$:
#
# $$\text{MAPE} = \frac{100\%}{N} \sum_t \Bigl|\frac{y_t - \hat y_t}{y_t}\Bigr|. \tag{4.19}$$
#
# The thesis quotes a rule of thumb that grades a MAPE below 10% as "high" accuracy. The second check is the autocorrelation of the
# errors. With $r_t$ for the error at time $t$ minus the mean error, the autocorrelation at lag $s$ is
#
# $$k(s) = \frac{\sum_t r_t\,r_{t+s}}{\sqrt{\sum_t r_t^2 \sum_t r_{t+s}^2}}. \tag{4.22}$$
#
# If $k(1)$ is far from zero, each error could have been partly predicted from the error before, so the model has left some
# information unused.

# %%
inputs = {
    "ARIMA, no input": (st.ARIMA(loop.model.order), None),
    "ARX of equation 4.28": (st.ARX(1, 1, delay=2, constant=False), fuel),
    "ARIMAX(1, 0, 1)": (st.ARIMAX((1, 0, 1), delay=2), fuel),
    "ARX, 2 and 3 lags": (st.ARX(2, 3, delay=3), fuel),
}
scores = study.later_errors(co2, inputs, cut=200)
show(scores, ".2f", {"fitted": "RMSE in training", "RMSE": "RMSE on later rows"})

# %% tags=["remove-cell"]
check(
    (scores["grade"] == "high").all(),
    'The rule of thumb grades every model as "high", and even "no change".',
)
check(
    scores["fitted"].idxmin() == "ARX, 2 and 3 lags"
    and scores["RMSE"].idxmin() == "ARIMA, no input",
    "The larger ARX is the most accurate in training, but ARIMA is on the later rows.",
)
check(
    scores.loc["ARX, 2 and 3 lags", "lag 1"] > 0.5,
    "The later errors of the larger ARX are strongly autocorrelated.",
)
one = st.simulate_regimes(100, start=study.START, seed=0)
figure("route", plots.route(one))

# %% [markdown]
# The rule of thumb grades every model as "high", and even the forecast "no change", so it cannot help us to choose. The
# autocorrelation in the last column does separate the models. The larger ARX is the most accurate on the rows that it was fitted
# to. But on the later rows it is less accurate than ARIMA with no input, and its errors are strongly autocorrelated. The furnace
# seems to have changed its response to fuel near the end of the record.
#
# ## Finding a threshold
#
# Section 4.11 simulates 100 values from a TAR model with a threshold at 10, and with white noise $e_t$:
#
# $$\begin{aligned}
# y_t &= a\,y_{t-1} + e_t, \cr
# a &= \begin{cases} 0.3, & y_{t-1} < 10, \cr 0.99, & y_{t-1} > 10. \end{cases}
# \end{aligned} \tag{4.30}$$
#
# The thesis then recovers the model from the data, in three steps. First, k-means clustering divides the points $(y_{t-1}, y_t)$
# into two groups. Next, a decision tree finds the value that best separates the groups, which becomes the threshold. Last, an AR
# model is fitted on each side of the threshold.
#
# ```{glue:figure} route
# :alt: A series falls from a high regime to a low one; its points form two clusters that a tree splits.
#
# One simulated series, its two clusters, and the tree (after the thesis's figures 4.18 to 4.22). The tree puts the threshold
# (dashed) between the clusters. The slopes are the estimates of $a$ in each regime.
# ```
#
# A single run can be lucky, so we simulate 200 series, and keep those that have at least ten rows in each regime. The table shows
# the true model, the thesis's table 4.8, and the medians of our runs. "Rows above" counts the rows in the upper regime.
# The table's last column is the mean number of rows that are assigned
# to the wrong regime. Its last row is our alternative to the tree: a *search* that tries every threshold, and keeps the one with the
# least squared error.

# %%
routes = study.threshold_routes()
medians = study.route_table(routes)
show(
    medians,
    dict.fromkeys(medians, ".2f") | {"rows above": ".0f"},
    {"misplaced": "rows in the wrong regime"},
)

# %% tags=["remove-cell"]
quote(kept=str(len(routes.xs("tree"))))
check(
    claims.regimes(routes).verdict == "reproduced",
    "The thesis's slopes and regime size lie within the middle 95% of our runs.",
)
check(
    medians.loc["search", "misplaced"] < medians.loc["tree", "misplaced"],
    "The search puts fewer rows in the wrong regime than the tree does.",
)

# %% [markdown]
# The thesis's result reproduces: its two slopes, and the size of its upper regime, all lie within the middle 95% of our
# {glue:text}`kept` runs. Both methods come close to the true slopes, and the search assigns fewer rows to the wrong regime.
#
# This example is easy for clustering, because its two regimes lie far apart. The yearly catch of Canadian lynx is harder, since its
# points form a single cloud. We fit the lynx by both methods, and print the model that the search finds.
#
# A search always finds some threshold, even in a linear series. So `linearity_test` repeats the search on 1,000 simulated linear
# series, and counts how often a threshold improves their fit as much as it improves the fit to the lynx.

# %%
by_tree = st.TAR(order=2, delay=2, method="tree").fit(lynx)
exact = st.TAR(order=2, delay=2, method="search").fit(lynx)
linear = st.linearity_test(lynx, order=2, delay=2, draws=1000)
exact.summary()

# %% tags=["remove-cell"]
star = st.STAR(2, delay=2).fit(lynx)
quote(
    tree_at=f"{by_tree.thresholds_[0]:.2f}",
    worse=f"{(by_tree.sigma_ / exact.sigma_) ** 2 - 1:.0%}",
    linear=p_phrase(linear.pvalue),
    centre=f"{star.centre_:.2f}",
)
check(
    exact.params_["high: y[t-2]"] < 2 * exact.params_["low: y[t-2]"] < 0,
    "The coefficient of y[t-2] is negative, and more than twice as large in the high regime.",
)
check(linear.pvalue < 0.01, "The threshold is very unlikely to be chance.")
check(star.aic_ > exact.aic_, "A STAR model is not worth its extra parameter.")

# %% [markdown]
# The coefficient of `y[t-2]` is negative in both regimes, and more than twice as large in the high regime. So a large population is
# followed two years later by a steep fall, which is why the cycle rises slowly and falls fast. The test says that this threshold is
# very unlikely to be chance ({glue:text}`linear`).
#
# Clustering simply cuts the cloud of points in two, at {glue:text}`tree_at`, and its model has {glue:text}`worse` more squared error on
# these rows. The search cannot lose this comparison, since squared error is what it minimises. A STAR model centres its transition at
# {glue:text}`centre`, close to the search's threshold. By AIC, the smooth transition is not worth its extra parameter.
#
# ## Other estimators
#
# Besides least squares (`ols`), section 4.2 lists the Yule-Walker and Burg estimators for an AR model. For models with MA terms, it lists
# the innovations algorithm, the Hannan-Rissanen algorithm and maximum likelihood (`mle`). The estimators agree on long series, so we compare
# them on 200 short simulated series, of 60 values each. The table gives the *bias*, or mean error, of the estimate of the first coefficient,
# and its RMSE.

# %%
estimators = study.estimators()
show(estimators, ".2f")

# %% tags=["remove-cell"]
check(
    estimators["RMSE"].iloc[:3].idxmax()[1] == "yule-walker",
    "On a strong cycle, Yule-Walker is the least accurate estimator.",
)
check(
    np.ptp(estimators["RMSE"].iloc[3:]) < 0.02,
    "For this moving average the three estimators hardly differ.",
)

# %% [markdown]
# The simulated AR(2) has a strong cycle. On that model, Yule-Walker underestimates the coefficient, and is less accurate than the
# other two estimators. For
# the moving average, the three estimators hardly differ.
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it. Our departures from the printed text are listed on the
# page of [statistical models](statistical.ipynb#where-we-depart-from-the-printed-text).

# %% tags=["remove-input"]
judged = {
    "An industrial process": [claims.private()],
    "Finding a threshold": [claims.regimes(routes)],
}
ClaimsTable(judged)
