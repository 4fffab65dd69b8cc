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
# Most models on this page say that the next value of a series is some function of its past values,
# plus noise. The models differ in that function. We first explain each model, and then rerun chapter 4
# of [the thesis](../models.ipynb). We have the author's own dollar rates. Her other data is private,
# so public series stand in for it.
#
# Everything below follows these settings. You can [rerun the page](../appendix/lab.md) with other
# settings, or on your own file.

# %% tags=["parameters"]
source = None  # the book's data, or a file such as "mine.csv"
column = None  # the dollar, or the file's first column; try "EUR"
order = (3, 0, 2)  # ARIMA's (p, d, q) for the changes; 2 means (2, 0, 0)
lags = 2  # past values in each regime of the threshold model
delay = 2  # how far back the value is that switches its regimes
period = None  # rows in a season; None takes it from the data

# %% [markdown]
# The book gives each kind of model a series that suits it: an exchange rate for ARIMA, a cycle for
# the threshold model, and a seasonal series for Prophet. If you supply a file, the page uses your
# series for all three models.

# %%
import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import adfuller

from tsnotes import datasets, evaluation
from tsnotes import statistical as st
from tsnotes.core.display import p_phrase
from tsnotes.studies.models.statistical import settings, study
from tsnotes.studies.notebook import check, read_series, show, skip

p, d, q = settings.full_order(order)
limits = settings.row_limits((p, d, q), lags, delay)
if source is None:
    series = read_series(datasets.nbp_2015(), column or "USD", rows=limits)
    cycle = np.log10(datasets.lynx()).rename("log catch of lynx")
    demand = datasets.electricity().rename("demand (MW)")
    seasonal = demand.head(80 * 48)  # 80 days
else:
    series = read_series(source, column, rows=limits, seasonal=True)
    cycle = seasonal = series

season = settings.season_of(seasonal, period)
settings.require_movement(seasonal, season)
settings.require_threshold(cycle, lags, delay)
is_thesis_data = source is None and series.name == "USD"

# %% tags=["remove-cell"]
from functools import partial

from tsnotes.core.display import counted, span
from tsnotes.studies.models.statistical import claims, plots
from tsnotes.studies.notebook import (
    ClaimsTable,
    book_settings,
    figure,
    note,
    quote,
    slider,
)

book_settings(
    globals(),
    source=None,
    column=None,
    order=(3, 0, 2),
    lags=2,
    delay=2,
    period=None,
)
warnings.simplefilter("ignore", st.ConvergenceWarning)  # a notice says so instead
figure("data", plots.opening(series, cycle, seasonal))

# %% [markdown]
# ```{glue:figure} data
# :alt: The dollar wanders through 2015, the lynx rise and crash every ten years, and demand for electricity repeats each week.
#
# The data of this page. Ask of each series whether it returns to a fixed level, whether it rises and
# falls at different speeds, and whether it repeats with the calendar.
# ```

# %% [markdown] tags=["book-run"]
# These are the dollar's price in złoty, the yearly catch of Canadian lynx in logarithms, and the
# half-hourly demand for electricity in England and Wales.

# %% [markdown]
# ## Stationarity and unit roots
#
# We only ever see one history of a series. To learn from that history, we must assume that the series
# behaves in the same way throughout. A series is **stationary** if its mean and its variance do not
# change with time, and the correlation of two values depends only on how far apart they are. (This is
# the *weak* stationarity of the thesis's section 3.2.)
#
# Section 3.3 uses the simplest model to show when a series is stationary. Each value $y_t$ is a fraction $a$ of the
# previous value, plus a random *shock* $e_t$:
#
# $$y_t = a\,y_{t-1} + e_t. \tag{3.3}$$
#
# The shocks are *white noise*: they have a mean of zero and a fixed variance $\sigma^2$, and they are
# uncorrelated with each other. After $k$ steps, the share of a shock that is left in the series is $a^k$.
#
# - **If $a$ is between −1 and 1,** every shock fades. The series keeps returning to its mean, and is
#   stationary, with the variance
#
#   $$\operatorname{Var}(y_t) = \frac{\sigma^2}{1 - a^2}. \tag{3.5}$$
#
# - **If $a = 1$,** no shock ever fades. The series is the sum of all its shocks, a *random walk*. It has
#   no level to return to, and its variance grows without limit. Such a series is said to have a
#   **unit root**, because the model's *characteristic equation*, $1 - az = 0$, then has the root $z = 1$.
#
# We simulate 200 series for each of three values of $a$. Each series is about as long as a year of
# daily prices.

# %%
shocks = np.random.default_rng(0).normal(size=(250, 200))  # a column a series
paths = {}
for a in (0.5, 0.97, 1.0):
    walk = shocks.copy()
    for t in range(1, len(walk)):
        walk[t] += a * walk[t - 1]  # equation 3.3
    paths[a] = pd.DataFrame(walk)

# %% tags=["remove-cell"]
figure("unit_root", plots.unit_root(paths))

# %% [markdown]
# ```{glue:figure} unit_root
# :alt: Simulated series stay in a narrow band for a of 0.5, in a wider band for 0.97, and fan out for 1. Below, a shock fades quickly, slowly, or never.
#
# Top: twenty of the simulated series, one of them in blue. The stationary series stay within a band,
# while the random walks spread further and further. Bottom: the reason. A shock fades quickly, fades
# slowly, or stays for ever.
# ```
#
# The difference matters for forecasting. A stationary series is forecast to return to its mean. The
# best forecast of a random walk is its last value, which this book calls "no change". The cure for a
# unit root is to model the *differences* $\Delta y_t = y_t - y_{t-1}$. The differences of a random
# walk are its shocks, which are stationary.
#
# The **Dickey-Fuller test** looks for a unit root. It regresses each difference on a constant $c$ and
# on the previous value:
#
# $$\Delta y_t = c + (a - 1)\,y_{t-1} + e_t.$$
#
# If the series is stationary, high values tend to be followed by falls, so the slope $a - 1$ is
# negative. The test's statistic is the estimated slope divided by its standard error. The *augmented*
# test (ADF) adds a few past differences to the regression, to allow for short-term correlation.
#
# The null hypothesis is that there *is* a unit root. So **a small p-value is evidence that the series
# is stationary.** ([How to judge a method](../appendix/judging.ipynb) explains p-values.) Here is how
# often the p-value is below 0.05 in our simulated series.

# %%
rejected = pd.Series(
    {
        f"a = {a:g}": np.mean([st.adf(table[i], 1).pvalue < 0.05 for i in table])
        for a, table in paths.items()
    }
)
show(rejected.to_frame("series that the test calls stationary"), ".0%")

# %% tags=["remove-cell"]
check(
    rejected["a = 0.5"] > 0.95 and rejected["a = 1"] < 0.1,
    "The test recognises a series whose shocks fade quickly, and is seldom fooled by a random walk.",
)
check(
    rejected["a = 0.97"] < 0.5,
    "The test misses most of the stationary series whose shocks fade slowly.",
)

# %% [markdown]
# The test recognises a series whose shocks fade quickly, and it is seldom fooled by a random walk. But
# it misses most of the stationary series whose shocks fade slowly. So a large p-value does not prove a
# unit root. It says only that this much data cannot tell the series from one that has a unit root.
#
# ## The models
#
# ### Linear memory: AR, MA and ARIMA
#
# An **autoregression**, AR($p$), extends equation 3.3 to more past values, which are called *lags*. Each
# value is a weighted sum of the last $p$ values, plus a fresh shock. In a **moving average**, MA($q$),
# each value is a weighted sum of the last $q$ *shocks*, plus a fresh one. **ARMA**($p$, $q$) has both
# sums, with the weights $a_i$ and $b_j$:
#
# $$\begin{aligned}
# y_t ={}& \sum_{i=1}^{p} a_i\,y_{t-i} + e_t \cr
# &+ \sum_{j=1}^{q} b_j\,e_{t-j}.
# \end{aligned} \tag{3.12}$$
#
# These three models describe stationary series. For a series with a unit root, such as a price, there is
# **ARIMA**($p$, $d$, $q$). It takes differences $d$ times, and fits an ARMA model to the result. The
# numbers $p$, $d$ and $q$ are the model's *order*.
#
# Two plots help to choose the order. The *autocorrelation function* (ACF) at lag $k$ is the correlation
# of each value with the value $k$ steps before. The *partial autocorrelation function* (PACF) is the
# part of that correlation which the values in between do not explain.

# %% tags=["remove-cell"]
figure("gallery", plots.correlograms(study.gallery()))
quote(cycle_name=str(cycle.name), lags=counted(lags, "lag"))
toy = st.AR(constant=False).fit([4, 2, 2, 1, 1, 0])
check(abs(toy.params_.item() - 15 / 26) < 1e-12, "Equation 4.7 gives 15/26.")

# %% [markdown]
# ```{glue:figure} gallery
# :alt: Four simulated series, each beside its autocorrelations and partial autocorrelations.
#
# The PACF of an AR($p$) drops to zero after $p$ lags, and the ACF of an MA($q$) drops to zero after $q$
# lags. An ACF that hardly falls is a sign of a unit root. Bars inside the grey band could be chance.
# ```
#
# An AR model is fitted by ordinary least squares. For the one-lag model of equation 3.3, the estimate
# of $a$ is
#
# $$\hat a = \frac{\sum_t y_t\,y_{t-1}}{\sum_t y_{t-1}^2}. \tag{4.7}$$
#
# For example, the values 4, 2, 2, 1, 1, 0 give $\hat a = 15/26$. With more lags, the fit is a multiple
# regression of each value on the values before it. Here we fit an AR with {glue:text}`lags` to the
# series *{glue:text}`cycle_name`*, and check that the library agrees.

# %%
y = cycle.to_numpy()
times = np.arange(max(lags, delay), len(y))  # the rows that have enough past
target = y[times]
lagged = [y[times - lag] for lag in range(1, lags + 1)]
past = np.column_stack([np.ones(len(times)), *lagged])


def fitted(rows):
    """The least-squares forecasts of these rows, from a constant and the lags."""
    weights = np.linalg.lstsq(past[rows], target[rows])[0]
    return past[rows] @ weights


library = st.AR(lags).fit(y[times[0] - lags :]).one_step(y)[times]
check(
    np.allclose(fitted(slice(None)), library, atol=1e-6 * y.std()),
    "The library's AR gives the same forecasts.",
)

# %% tags=["remove-cell"]
figure("responses", plots.responses(study.pulses()))

# %% [markdown]
# The thesis lists five other ways to estimate such models, which we
# [compare on short series](reruns.ipynb#other-estimators).
#
# ### An outside cause: ARX and ARIMAX
#
# **ARX** is an autoregression with an outside input $u$, such as the fuel that is fed to a furnace. The
# input acts after a delay of $s$ steps, and the model reads $k$ of its values, with the weights $b_j$:
#
# $$\begin{aligned}
# y_t ={}& \sum_{i=1}^{p} a_i\,y_{t-i} + e_t \cr
# &+ \sum_{j=1}^{k} b_j\,u_{t-s-j+1}.
# \end{aligned} \tag{3.13}$$
#
# Once the input has moved $y$, the lags of $y$ carry that effect forward, so the effect fades slowly.
#
# **ARIMAX** has a similar name, but is a different model. It is a plain regression,
# $y_t = b\,u_{t-s} + n_t$, whose *errors* $n_t$ follow an ARIMA model. Only the errors have a memory, so
# the input's effect ends as soon as the input does.
#
# ```{glue:figure} responses
# :alt: After a pulse, the ARX output builds up and fades slowly; the ARIMAX output copies the pulse.
#
# Both models get the same input and the same noise, with a delay of three steps. ARX behaves like a room
# with a heater, which warms up and cools down slowly. ARIMAX behaves like a room with a lamp, which is
# bright only while the lamp is on.
# ```
#
# ### Different rules at different levels: TAR and STAR
#
# An animal population may grow steadily when it is small, and crash when it is large. No single linear
# equation describes both. A **threshold autoregression** (TAR) divides the range of one past value,
# $y_{t-d}$, into *regimes*, and gives each regime $r$ an AR model of its own, $y^{(r)}_t$:
#
# $$y_t = \sum_r \lambda_r(y_{t-d})\; y^{(r)}_t. \tag{3.14}$$
#
# The switch $\lambda_r$ is 1 when $y_{t-d}$ lies in regime $r$, and 0 otherwise. Here $d$ is the setting
# `delay`, and has nothing to do with ARIMA's differences. The border between two regimes is the *threshold*.
#
# For a given threshold, we fit each of the two regimes by least squares. The total error changes only
# when the threshold passes a data point. So we can try every data point as the threshold, and keep the
# best. Each regime must keep 15% of the rows, so that it has enough data for its fit.

# %%
switch = y[times - delay]


def squared_error(threshold):
    regimes = switch <= threshold, switch > threshold
    return sum(((target[rows] - fitted(rows)) ** 2).sum() for rows in regimes)


levels, counts = np.unique(switch, return_counts=True)
smaller_side = np.minimum(counts.cumsum(), len(switch) - counts.cumsum())
candidates = levels[smaller_side >= max(0.15 * len(switch), lags + 2)]
threshold = min(candidates, key=squared_error)
print(f"threshold {threshold:.4g}, squared error {squared_error(threshold):.4g}")
check(
    threshold == st.TAR(order=lags, delay=delay).fit(cycle).thresholds_[0],
    "The library's TAR finds the same threshold.",
)

# %% tags=["remove-cell"]
stops = study.slider_stops(switch, candidates, threshold)
frame = partial(plots.threshold, cycle, lags, delay)
slider("cuts", "Threshold", frame, stops, start=stops[len(stops) // 4])
figure("curves", plots.curves(study.three_switches()))
figure("loop", plots.loop())
check(
    min(map(squared_error, stops)) == squared_error(threshold),
    "One of the slider's stops has the least error of any threshold.",
)
if source is None:
    check(
        np.mean(np.diff(y)[times - 1][switch > threshold] < 0) > 0.75,
        "The error is least when the high regime holds mainly the years of the crash.",
    )

# %% [markdown]
# ```{glue:figure} cuts
# :alt: The lynx's yearly change against its level two years before, with two regimes split by a movable threshold.
# :figclass: slider
#
# Move the threshold, and watch the squared error in the title. One of the slider's positions has the
# least error of any threshold. {glue:text}`cuts_stops`
# ```

# %% [markdown] tags=["book-run"]
# For the lynx, the error is least when the high regime, in red, holds mainly the years in which the
# population crashes.

# %% [markdown]
# A **smooth transition autoregression** (STAR) also has two AR models, but it moves gradually from one to
# the other. The second model gets a weight $\lambda$ between 0 and 1, and the first gets $1 - \lambda$.
# The weight depends on the past value $z = y_{t-d}$, on a centre $c$ and on a sharpness $\gamma$. The
# *logistic* form separates low values from high values:
#
# $$\lambda(z) = \frac{1}{1 + e^{-\gamma (z - c)}}.$$
#
# The *exponential* form separates the middle from both extremes. It suits a price that drifts freely near
# its usual level, and is pulled back when it strays far:
#
# $$\lambda(z) = 1 - e^{-\gamma (z - c)^2}.$$
#
# ```{glue:figure} curves
# :alt: Three clouds of points, fitted by two separate lines, a smooth bend and an S-shaped curve.
#
# Each simulated value against the value before it, with the fitted model in red (after the thesis's
# figures 3.1 and 3.2). An AR model could only draw one straight line through each cloud.
# ```
#
# The thesis sums up these models in a table.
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
# A model with more parameters always fits its training data at least as well, so the error alone cannot
# choose an order. An *information criterion* adds a penalty for each parameter, and the model with the
# lowest total is chosen. For $k$ parameters, $n$ rows and a mean squared error MSE, Akaike's criterion
# and the Bayesian criterion are
#
# $$\text{AIC} = \ln \text{MSE} + \frac{2k}{n}, \tag{4.20}$$
#
# $$\text{BIC} = \ln \text{MSE} + \frac{k \ln n}{n}. \tag{4.21}$$
#
# BIC has the heavier penalty, so it prefers smaller models. The tables below use the more common form of
# both criteria, which multiplies them by $n$ and puts $-2$ times the *log-likelihood* in place of
# $n \ln \text{MSE}$. The log-likelihood measures how probable the data is under the fitted model, and
# higher is better.
#
# Box and Jenkins made this choice one step of a loop. The last step examines the *residuals*, which are
# the fitted model's errors. If the residuals are not white noise, the model has missed a pattern.
#
# ```{glue:figure} loop
# :alt: A loop from a test of stationarity, through choosing and fitting orders, to checking residuals.
#
# The Box-Jenkins loop (the thesis's figure 4.1). It ends when the residuals have no pattern left.
# ```
#
# ## The thesis's experiments
#
# ### Testing for stationarity
#
# The thesis studies the dollar's rate in 2015 and its *returns*, which are the changes from day to day
# as a fraction of the rate. Returns make sense only for a series that stays well above zero. For any
# other series, this page uses the plain differences.
#
# The first step of the loop is the ADF test. We run the test of statsmodels on the series and on its
# changes, as the thesis does in tables 4.1 and 4.2.

# %%
if series.min() > series.std():
    changes = series.pct_change().dropna().rename("returns")
else:
    changes = series.diff().dropna().rename("changes")

both = {str(series.name): series, f"its {changes.name}": changes}
tests = pd.DataFrame(index=list(both), columns=["statistic", "p"], dtype=float)
for name, values in both.items():
    result = adfuller(values / values.std(), result_object=True)
    tests.loc[name] = result.statistic, result.pvalue
if is_thesis_data:
    tests = study.beside_printed_tests(tests)
show(tests, ".6f")

# %% tags=["remove-cell"]
figure("dollar", plots.correlograms(both))
quote(series_name=str(series.name), changes_name=changes.name)
wrapped = [st.adf(values).statistic for values in both.values()]
check(
    np.allclose(tests["statistic"], wrapped, rtol=1e-4),
    "The library's adf gives the same statistics.",
)
check(
    tests["p"].iloc[0] >= 0.05,
    "The test cannot reject a unit root in the series.",
)
check(
    tests["p"].iloc[1] < 0.05, f"The {changes.name} of the series are stationary."
)
check(
    st.correlogram(changes)["acf"].abs().max() < 3 / len(changes) ** 0.5,
    f"The {changes.name} have almost no autocorrelation.",
)
if is_thesis_data:
    check(
        np.allclose(tests.iloc[:, :2], tests.iloc[:, 2:], rtol=0, atol=1e-6),
        "Every digit agrees with the thesis.",
    )
else:
    skip("The thesis's printed tests and fits are of its own dollar rates.")

# %% [markdown]
# The test cannot reject a unit root in the series *{glue:text}`series_name`*, and it finds that the
# {glue:text}`changes_name` are stationary. The library's `st.adf` gives the same statistics.

# %% [markdown] tags=["book-run"]
# **The numbers reproduce.** Every digit agrees with tables 4.1 and 4.2, so we have the author's own data.
#
# **The conclusions printed under the tables do not follow.** The thesis calls the rate stationary and
# the returns not stationary, which is the reverse of what the p-values say. The mistake does no harm to
# what comes next. The thesis states the rule of the test correctly, and it goes on to model the returns,
# as the correct reading would advise.

# %% [markdown]
# ```{glue:figure} dollar
# :alt: The rate wanders, with a slowly falling ACF; its returns look like noise.
#
# The series and its {glue:text}`changes_name` (after the thesis's figures 4.3 to 4.6). The
# {glue:text}`changes_name` have almost no autocorrelation, which leaves a linear model little to use.
# ```
#
# ### Fitting ARIMA
#
# Tables 4.3 and 4.4 fit three orders of ARIMA to the returns. We fit the same three, and also the order
# in the settings if it is different.
#
# An ARMA model is fitted by a numerical search for the coefficients with the highest likelihood. The
# likelihood can have many local peaks, and a search climbs whichever peak is near its starting point. So
# we show a search from one starting point beside the library's default, which tries up to 22. The columns
# `ar1`, `ar2` and so on are the weights $a_i$ of equation 3.12, and `ma1` and `ma2` are its weights $b_j$.
# The order ($p$, 0, $q$) takes no differences, so it is ARMA($p$, $q$).

# %%
searches = {}
for tried in dict.fromkeys([(3, 1, 1), (3, 0, 1), (3, 0, 2), (p, d, q)]):
    for search, starts in {"one start": 1, "many starts": None}.items():
        model = st.ARIMA(tried, constant=True, starts=starts)
        searches[tried, search] = model.fit(changes)

fits = study.fit_table(searches, printed=is_thesis_data)
show(fits, dict.fromkeys(fits, ".2f") | {"aic": ".1f", "bic": ".1f"})

# %% tags=["remove-cell"]
for (tried, search), model in searches.items():
    if not model.converged_:
        note(f"The search for ARIMA{tried} from {search} did not converge.")
best = fits.xs("many starts", level="fit")
if is_thesis_data:
    check(
        (best["ma1"].iloc[:2] < -0.99).all(),
        "At the highest peaks of the first two models, the MA coefficient is −1.",
    )
    check(
        abs(best.loc["(3, 0, 2)", "loglik"] - 902.696) < 0.001,
        "ARMA(3, 2) matches the thesis.",
    )
    loglik = fits["loglik"].unstack()
    gaps = loglik.sub(loglik.pop("thesis"), axis=0)
    check(
        (gaps.loc["(3, 1, 1)"] > 1).all()
        and abs(gaps.loc["(3, 0, 1)", "one start"]) < 0.002,
        "Both searches pass the printed ARIMA(3, 1, 1), and one start matches ARMA(3, 1).",
    )

# %% [markdown] tags=["book-run"]
# - **ARIMA(3, 1, 1) does not reproduce.** Both of our searches reach a higher likelihood than the printed
#   one, so the thesis's search probably stopped before the peak. This order, which the thesis took from
#   the automatic search `auto.arima`, takes differences of returns that are already stationary. At the peak the MA
#   coefficient is −1, which exactly undoes that needless difference.
# - **ARMA(3, 1) reproduces** from one starting point, apart from a misplaced decimal point in `ar1`. The
#   wider search finds a higher peak, again with an MA coefficient of −1.
# - **ARMA(3, 2) reproduces,** apart from a missing minus sign in `ar2`.

# %% [markdown]
# To check our fit, we give the order in the settings to statsmodels too. Its search can stall on very
# small numbers, so we first divide the values by their standard deviation.

# %%
chosen = searches[(p, d, q), "many starts"]
scale = changes.std()
scaled = np.diff(changes.to_numpy(), d) / scale
theirs = ARIMA(scaled, order=(p, 0, q), trend="c", concentrate_scale=True)
try:
    with study.quiet():
        their_peak = theirs.fit(method_kwargs={"maxiter": 200}).llf
except np.linalg.LinAlgError:  # its search can break down near a unit root
    their_peak = np.nan

# %% [markdown]
# We also ask statsmodels to compute the likelihood of our estimates. Then we convert both of its
# likelihoods back to the units of the series.

# %%
mean, *coefficients = chosen.params_
at_ours = theirs.loglike(np.array([mean / scale, *coefficients]))
conversion = len(scaled) * np.log(scale)
peaks = {
    "statsmodels, from its own start": their_peak - conversion,
    "statsmodels, at our estimates": at_ours - conversion,
    "ours, from many starts": chosen.loglik_,
}
show(pd.Series(peaks).to_frame("loglik"), ".1f")

# %% tags=["remove-cell"]
check(
    abs(at_ours - conversion - chosen.loglik_) < 0.05,
    "The two libraries compute the same likelihood.",
)
check(
    not their_peak - conversion > chosen.loglik_ + 0.05,
    "The single search of statsmodels ends no higher than our best search.",
)

# %% [markdown]
# Given the same coefficients, the two libraries compute the same likelihood. They can differ only in
# which peak they reach, and the single search of statsmodels ends no higher than our best search.
#
# The thesis then forecasts the returns with a short autoregression, a long autoregression and its ARMA
# models. We do the same, 30 steps ahead.

# %%
long = min(20, len(changes) // 6)  # fewer lags for a short series
chosen_name = f"ARIMA({p}, {d}, {q})" if d else f"ARMA({p}, {q})"
models = {
    "AR(1)": st.AR(1).fit(changes),
    f"AR({long})": st.AR(long).fit(changes),
    "ARMA(3, 1), one start": searches[(3, 0, 1), "one start"],
    chosen_name: chosen,
}
bands = {name: model.forecast_interval(30) for name, model in models.items()}

# %% tags=["remove-cell"]
figure("bands", plots.forecasts(changes.tail(70), bands, changes.name))
halves = [(band["upper"] - band["lower"]).mean() / 2 for band in bands.values()]
decimals = max(1 - int(np.floor(np.log10(scale * 2))), 0)
quote(half=span(halves, f",.{decimals}f"))
strays = [
    (band["forecast"] - changes.mean()).abs().mean() for band in bands.values()
]
check(max(strays) < scale / 3, "The forecasts stay close to the mean.")

# %% [markdown]
# ```{glue:figure} bands
# :alt: Four forecasts that stay near zero inside wide, level bands.
#
# Forecasts with 95% intervals (after the thesis's figures 4.7 to 4.10). As the thesis says, the forecasts
# stay close to the mean. Our intervals reach {glue:text}`half` on each side. For the dollar, the thesis
# reports 0.0125 to 0.014.
# ```
#
# The thesis also experiments with an outside input, and finds a TAR's threshold with a decision tree.
# We rerun those experiments on [a separate page](reruns.ipynb).
#
# ### Prophet
#
# Section 4.4 splits a series into a slow trend, a repeating season and a remainder. The three parts may
# add up to the series, as they do here, or multiply (`kind="multiplicative"`).

# %%
pieces = st.decompose(seasonal.head(max(4 * season, 100)), period=season)

# %% tags=["remove-cell"]
figure("parts", plots.parts(pieces, str(seasonal.name)))
quote(season_rows=counted(season, "row"))
check(
    pieces["season"].var() > 0.8 * pieces.sum(axis=1).var(),
    "The season accounts for almost all of the variation.",
)

# %% [markdown]
# ```{glue:figure} parts
# :alt: A nearly flat trend, a large weekly pattern and a small remainder.
#
# The season, which here lasts {glue:text}`season_rows`, accounts for almost all of the variation. Note
# that each panel has its own scale.
# ```
#
# Facebook's Prophet forecasts with such parts. It fits a trend $g$ that can change its slope, smooth
# seasonal patterns $s$, and the effects $h$ of any holidays:
#
# $$\begin{aligned}
# y(t) ={}& g(t) + s(t) \cr
# &+ h(t) + e_t.
# \end{aligned} \tag{4.27}$$
#
# Every part is a function of the time $t$ alone. Unlike the other models on this page, Prophet never looks
# at the latest value. So new rows do not change its forecasts until it is fitted again.
#
# The `prophet` package takes a table with dates in the column `ds`, without a time zone, and values in the
# column `y`. We fit it to the first rows of the series, and forecast the season that follows them.

# %%
window = settings.prophet_window(seasonal, season)
early, later = seasonal.iloc[:window], seasonal.iloc[window : window + season]
if settings.has_dates(seasonal):
    history = pd.DataFrame(
        {"ds": early.index.tz_localize(None), "y": early.array}
    )
    future = pd.DataFrame({"ds": later.index.tz_localize(None)})
    with study.quiet():
        from prophet import Prophet

        curve = (
            Prophet(uncertainty_samples=0).fit(history, seed=0).predict(future)
        )
    wrapper = st.Prophet(options={"scaling": "absmax"}).fit(early)
    check(
        np.allclose(
            curve["yhat"], wrapper.one_step(later), atol=0.01 * early.std()
        ),
        "The library's Prophet draws the same curve as the package.",
    )
else:
    skip("The package needs dates. Our wrapper, below, counts rows instead.")

# %% [markdown]
# The library's `st.Prophet` gives the same forecast, and has the same interface as the other models.
#
# Section 4.12 fits Prophet to a month of readings from a private electricity meter. It forecasts both the
# power and its running total, the energy, and sees that most points lie inside Prophet's intervals. We test
# this on values that Prophet has not seen. We forecast one season ahead, move on by a season, and fit again.

# %%
total = seasonal.cumsum().rename("running total")
if source is None:
    total = (total / 2000).rename("energy (GWh)")
wrapper = st.Prophet(period=settings.extra_season(seasonal, season))
ahead = study.seasons_ahead(wrapper, seasonal, total, window, season)

# %% [markdown]
# The table divides Prophet's root mean squared error (RMSE) by that of a naive forecast, which repeats the
# last season. It also gives the share of the values that fall inside Prophet's 80% intervals.

# %%
errors = ahead[["forecast", "naive"]].sub(ahead["actual"], axis=0)
rmse = (errors**2).groupby("series", sort=False).mean() ** 0.5
inside = ahead["actual"].between(ahead["lower"], ahead["upper"])
scores = (rmse["forecast"] / rmse["naive"]).to_frame("error over naive")
scores["coverage"] = inside.groupby("series").mean()
show(
    scores,
    {"error over naive": ".1f", "coverage": ".0%"},
    {"error over naive": "RMSE relative to the naive forecast's"},
)

# %% tags=["remove-cell"]
figure("prophet", plots.prophet(ahead, str(seasonal.name), total.name))
quote(
    turns=counted((len(seasonal) - window) // season, "season"),
    window=counted(window, "row"),
)
check(
    scores["coverage"].between(0.7, 0.95).all(),
    "The share of points inside the intervals is close to the promised 80%.",
)
check(
    scores.loc["values", "error over naive"] > 1.5,
    "For the values, repeating the last season is far more accurate than Prophet.",
)
check(
    0.8 < scores.loc["running total", "error over naive"] < 1.2,
    "For the running total, Prophet and repeating the last season are about equally accurate.",
)

# %% [markdown]
# ```{glue:figure} prophet
# :alt: Prophet follows the daily shape roughly, while last week's values follow it closely.
#
# The first season that is forecast, with 80% intervals (after the thesis's figures 4.24 and 4.25). On a
# plot of a running total any forecast looks good, so the lower panel shows only the errors.
# ```
#
# We forecast {glue:text}`turns`, each from the {glue:text}`window` before it. Most points do fall inside
# the intervals, as the thesis says, and the share is close to the promised 80%.
#
# The comparison with the naive forecast is our own. For the values, repeating the last season is far more
# accurate than Prophet. For the running total, the two are about equally accurate.

# %% [markdown] tags=["book-run"]
# Here a season is a week of national demand, and each fit has a month of data. By default, Prophet adds one
# daily pattern to one weekly pattern. So it cannot learn that demand has a different shape on Sunday than
# on Monday.

# %% tags=["remove-cell"]
quote(chosen_name=chosen_name)
check(
    chosen.aic_ <= best["aic"].min(),
    f"{chosen_name} has the best AIC of the orders that we fitted.",
)

# %% [markdown]
# ## The fair test
#
# Has ARIMA found a real pattern? It is tempting to think so, since {glue:text}`chosen_name` has the best AIC
# of the orders that we fitted. But a search over many peaks finds some apparent pattern in any data (see
# [many comparisons](../appendix/judging.ipynb#many-comparisons)).
#
# So we measure how much log-likelihood the model gains over a constant mean. Then we run the same search on
# series of Gaussian white noise of the same length, where any gain must be chance.


# %%
def gain(values):
    """What the search gains in log-likelihood over a plain mean."""
    values = values / values.std()
    searched = st.ARIMA((p, d, q), constant=True).fit(values)
    plain = st.ARMA((0, 0)).fit(values)
    return searched.loglik_ - plain.loglik_


runs = settings.noise_runs((p, d, q), len(changes))  # 60, or fewer if slow
noises = [st.simulate_arima(len(changes), seed=seed) for seed in range(runs)]
by_luck = np.array([gain(noise) for noise in noises])
real = gain(changes)
as_good = by_luck >= real
print(
    f"gain on the data {real:.1f}, median gain on noise {np.median(by_luck):.1f}"
)

# %% [markdown]
# A real pattern should also improve forecasts. So each model now forecasts the second half of the changes,
# one step ahead, from earlier values only. We divide its RMSE by that of
# [a naive baseline](../appendix/judging.ipynb#a-naive-baseline), which always forecasts the mean change.

# %%
entrants = {"mean": evaluation.Mean(), **models}
race = evaluation.backtest(entrants, changes, horizons=1, split=0.5, fits=4)
misses = race.forecasts["actual"] - race.forecasts["forecast"]
rmse = (misses**2).groupby(race.forecasts["model"], sort=False).mean() ** 0.5
ratio = rmse / rmse["mean"]
show(ratio.to_frame("RMSE relative to the mean's"), ".2f")

# %% tags=["remove-cell"]
for (_, name), failure in race.failures.items():
    note(f"{name} could not be backtested. {failure}")
quote(gain=f"{real:.1f}", luck=f"{as_good.mean():.0%}", runs=f"{runs}")
check(
    as_good.mean() > 0.05,
    "Noise often gains as much, so the gain could be chance.",
)
check(
    ratio.min() > 0.99,
    "No model forecasts better than the mean by more than one percent.",
)

# %% [markdown]
# On the real data, {glue:text}`chosen_name` gains {glue:text}`gain` in log-likelihood. But it gains at least as much on {glue:text}`luck` of
# our {glue:text}`runs` series of noise, so the gain could be chance. And no model forecasts better than the
# mean by more than one percent. Since no model can forecast the changes, a random walk describes this series
# as well as these models do.
#
# From a terminal, `tsnotes models FILE` compares such models on a file of any length; see
# [Your own data](../appendix/own_data/papers.md).
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it. The claims about the
# coal samples and the simulated TAR are judged [with their experiments](reruns.ipynb#the-claims).

# %% tags=["remove-input"]
judged = {"Prophet": [claims.prophet(scores)]}
if is_thesis_data:
    judged = {
        "Testing for stationarity": claims.stationarity(tests),
        "Fitting ARIMA": claims.fits(fits),
        **judged,
    }
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **Notation.** The thesis writes $x_n$ for our $y_t$, and $\alpha$ for the $a$ of equation 3.3.
# - **MA(1)** is called uncorrelated in section 3.3. Its autocorrelation at lag 1 is not zero, as the
#   thesis's own derivation shows.
# - **Equation 3.13** is printed with the lags of $y$ on the left, so its weights $a_i$ have the opposite
#   sign to ours. Its last input is printed one step older than its $k$ weights allow.
# - **Table 4.4** has two misprints. We read −0.361 as −0.0361, and 0.8833 as −0.8833.
# - **Section 4.9** names ARIMA(3, 1, 1), while its table shows ARIMA(1, 1, 2).
# - **The [simulated TAR](reruns.ipynb#finding-a-threshold)** has no stated first value. It must begin above 10, or it never visits its upper
#   regime. We start at 15, and drop the runs that leave fewer than ten rows in a regime.
# - **The "const" of table 4.8** is a regime's mean, not its intercept.
# - **The root mean squared percentage error** of $N$ forecasts $\hat y_t$ is printed as below. It lacks a
#   factor $1/N$ under the root, so it would grow with the number of forecasts. The library adds that factor.
#
# $$\begin{aligned}
# &\text{RMSPE} = 100\% \cr
# &\quad\times \sqrt{\sum_t \Bigl(\frac{y_t - \hat y_t}{y_t}\Bigr)^2}
# \end{aligned} \tag{4.18}$$
#
# ## Exercises
#
# **1. Let BIC decide.** Run the Box-Jenkins loop on the series itself, not on its changes. Which
# model does the loop choose, and what does that model forecast?

# %% tags=["hide-cell"]
model = st.box_jenkins(series).model
print(model.order)
show(model.forecast_interval(steps=3), ".4g")
check(model.order == (0, 1, 0), "The loop chooses a random walk.")

# %% [markdown]
# **2. Thresholds in the sun.** Test whether a linear model is enough for the yearly sunspots, or for your
# own series. If a TAR is needed, which delay switches its regimes?

# %% tags=["hide-cell"]
suspect = np.sqrt(datasets.sunspots()) if source is None else series
print(p_phrase(st.linearity_test(suspect, order=3, delay=None, draws=200).pvalue))
print("delay", st.TAR(order=3, delay=None).fit(suspect).delay_)
