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
# The page of [statistical models](statistical.ipynb) explains these models. Here are the thesis's two
# experiments with them, and then our comparison of the estimators that it lists.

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
# Sections 4.9 and 4.10 use private samples of coal, which were close to pure noise. Our stand-in
# is a gas furnace, which is highly predictable, so it shows only the procedure. Here is the whole
# Box-Jenkins loop on its output of carbon dioxide. *White* is the p-value of a test that the
# residuals have no pattern; [How to judge a method](../appendix/judging.ipynb) explains p-values.

# %%
furnace = datasets.gas_furnace()
co2, fuel = furnace["co2"], furnace["gas_rate"]
loop = st.box_jenkins(co2)
loop

# %% [markdown]
# Now we add the fuel supply, in the thesis's two ways and in a fuller ARX. Each model is fitted on
# 200 rows, and forecasts the rest one step ahead.

# %%
inputs = {
    "ARIMA, no input": (st.ARIMA(loop.model.order), None),
    "ARX of equation 4.28": (st.ARX(1, 1, delay=2, constant=False), fuel),
    "ARIMAX(1, 0, 1)": (st.ARIMAX((1, 0, 1), delay=2), fuel),
    "ARX, 2 and 3 lags": (st.ARX(2, 3, delay=3), fuel),
}
scores = study.later_errors(co2, inputs, cut=200)
show(scores, ".2f", {"fitted": "RMSE when fitted", "RMSE": "RMSE later"})

# %% tags=["remove-cell"]
check(
    (scores["grade"] == "high").all(),
    'The rule of thumb cannot tell these models apart, or any from "no change".',
)
check(
    scores["fitted"].idxmin() == "ARX, 2 and 3 lags"
    and scores["RMSE"].idxmin() == "ARIMA, no input",
    "The fuller ARX is the best on its own rows, yet falls behind ARIMA afterwards.",
)
one = st.simulate_regimes(100, start=study.START, seed=0)
figure("route", plots.route(one))

# %% [markdown]
# The thesis quotes a rule of thumb: a mean absolute percentage error (MAPE) below 10% is "high"
# accuracy. That cannot tell these models apart, or any of them from "no change". Its other check,
# in the last column, can: it is the residuals' first autocorrelation (equation 4.22), and a large
# one means that something was left unused. The fuller ARX is by far the best on the rows that it
# was fitted to, yet it falls behind ARIMA afterwards, with errors that run in streaks. The furnace
# seems to have changed its response near the end of the record.
#
# ## Finding a threshold
#
# Section 4.11 simulates 100 values that shrink by 1% a step above 10, and by 70% below it. To find
# the threshold it clusters the points with k-means, and separates the clusters with a decision
# tree.
#
# ```{glue:figure} route
# :alt: A series falls from a high regime to a low one; its points form two clusters that a tree splits.
#
# One run (the thesis's figures 4.18 to 4.22). The tree splits the wide gap between the clusters.
# ```
#
# One run can be lucky, so we repeat it on 200 seeds, and keep those that leave ten rows in each regime. Here is table 4.8 beside our medians, and the
# mean number of rows put in the wrong regime. The last row is our alternative to the tree: a
# *search* that tries every threshold, and keeps the one with the least squared error.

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
    medians.loc["search", "misplaced"] < medians.loc["tree", "misplaced"],
    "The search puts fewer rows in the wrong regime than the tree does.",
)

# %% [markdown]
# Over those {glue:text}`kept` runs, both routes recover the slopes as well as so few points allow,
# and the search misplaces fewer rows. But this example is kind to
# clustering, because its regimes lie far apart. The yearly catch of Canadian lynx
# is not. There the search finds a closer fit, as it must, and it is fast enough to repeat on a thousand
# simulated linear series, which tests whether any threshold is needed.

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
    "Two years after a peak, the pull downwards is more than twice as strong.",
)
check(linear.pvalue < 0.01, "The threshold is no accident of searching.")
check(star.aic_ > exact.aic_, "A STAR model is not worth its extra parameter.")

# %% [markdown]
# Two years after a peak the pull downwards is more than twice as strong, which is why the cycle
# rises slowly and falls fast. Clustering just cuts the cloud in half, at {glue:text}`tree_at`, and
# leaves {glue:text}`worse` more squared error on these rows. The threshold is no accident of searching: against
# 1,000 searches on linear series, {glue:text}`linear`. A STAR model puts its bend in the same
# place, at {glue:text}`centre`, and is not worth its extra parameter.
#
# ## Other estimators
#
# Besides least squares, section 4.2 lists Yule-Walker and Burg for an AR, and innovations,
# Hannan-Rissanen and maximum likelihood for an MA. They agree on long series, so we try them on 200
# short ones, of 60 values each.

# %%
estimators = study.estimators()
show(estimators, ".2f")

# %% tags=["remove-cell"]
check(
    estimators["RMSE"].iloc[:3].idxmax()[1] == "yule-walker",
    "Yule-Walker is biased when a cycle is strong.",
)
check(
    np.ptp(estimators["RMSE"].iloc[3:]) < 0.02,
    "For this moving average the three estimators hardly differ.",
)

# %% [markdown]
# Yule-Walker is biased when a cycle is strong. For this moving average the three hardly differ.
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it.

# %% tags=["remove-input"]
judged = {
    "An industrial process": [claims.private()],
    "Finding a threshold": [claims.regimes(routes)],
}
ClaimsTable(judged)
