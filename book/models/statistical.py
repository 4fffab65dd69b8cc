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
#
# Everything below follows these settings. [Rerun the page](../appendix/lab.md) with your own, or on
# your own file.

# %% tags=["parameters"]
source = None  # the book's data, or a file such as "mine.csv"
column = None  # the dollar, or the file's first column; try "EUR"
order = (3, 0, 2)  # ARIMA's (p, d, q) for the changes; 2 means (2, 0, 0)
lags = 2  # past values in each regime of the threshold model
delay = 2  # how far back the value is that switches its regimes
period = None  # rows in a season; None takes it from the data

# %% [markdown]
# The book gives each kind of model a series that suits it: an exchange rate for ARIMA, a cycle for
# the threshold model, and a seasonal series for Prophet. A series of your own plays all three parts.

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
# The data of this page. Look for a level that it returns to, a lopsided cycle, or a season.
# ```

# %% [markdown] tags=["book-run"]
# These are the dollar's price in złoty, the yearly catch of Canadian lynx in logarithms, and the
# half-hourly demand for electricity in England and Wales.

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
quote(cycle_name=str(cycle.name), lags=counted(lags, "lag"))
toy = st.AR(constant=False).fit([4, 2, 2, 1, 1, 0])
check(abs(toy.params_.item() - 15 / 26) < 1e-12, "Equation 4.7 gives 15/26.")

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
# With more lags it is the same sum in matrix form. Here is an AR with {glue:text}`lags`, for the
# series *{glue:text}`cycle_name`*.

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
# The thesis lists five other estimators, which we [compare on short series](reruns.ipynb).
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
        "The error is least where the red regime holds the years of the crash.",
    )

# %% [markdown]
# ```{glue:figure} cuts
# :alt: The lynx's yearly change against its level two years before, with two regimes split by a movable threshold.
# :figclass: slider
#
# Find the threshold yourself: one of these stops has the least error of any. {glue:text}`cuts_stops`
# ```

# %% [markdown] tags=["book-run"]
# For the lynx, the error is least where the red regime holds just the years of the crash.

# %% [markdown]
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
# ### Testing and fitting ARIMA
#
# The thesis models the returns of the dollar in 2015. Returns make sense only for a series that
# keeps well above zero, so of any other we take the plain changes.
#
# The augmented Dickey-Fuller (ADF) test asks whether a series is stationary; a small p-value says
# that it is. ([How to judge a method](../appendix/judging.ipynb) explains p-values.) Here is the
# test from statsmodels, as in tables 4.1 and 4.2.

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
check(tests["p"].iloc[0] >= 0.05, "The series wanders.")
check(
    tests["p"].iloc[1] < 0.05, f"The {changes.name} of the series are stationary."
)
check(
    st.correlogram(changes)["acf"].abs().max() < 3 / len(changes) ** 0.5,
    f"The {changes.name} have next to no memory.",
)
if is_thesis_data:
    check(
        np.allclose(tests.iloc[:, :2], tests.iloc[:, 2:], rtol=0, atol=1e-6),
        "Every digit agrees with the thesis.",
    )
else:
    skip("The thesis's printed tests and fits are of its own dollar rates.")

# %% [markdown]
# The series *{glue:text}`series_name`* wanders, and its {glue:text}`changes_name` are stationary.
# The library's `st.adf` gives the same statistics.

# %% [markdown] tags=["book-run"]
# Every digit agrees with the thesis, so this is the author's data. Her text reads both tests
# backwards, though.

# %% [markdown]
# ```{glue:figure} dollar
# :alt: The rate wanders, with a slowly falling ACF; its returns look like noise.
#
# After the thesis's figures 4.3 to 4.6. The {glue:text}`changes_name` have next to no memory.
# ```
#
# Tables 4.3 and 4.4 fit three orders; we add the one in the settings, if it is another. An ARMA
# likelihood has many peaks, so we show a plain search from one start beside our default, which
# tries up to 22.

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

# %% [markdown] tags=["book-run"]
# - **ARIMA(3, 1, 1)**, which the thesis has from `auto.arima`, takes differences of what are
#   already changes. At the true peak its MA coefficient is −1, which exactly undoes that
#   difference. The thesis's search stopped short.
# - **ARMA(3, 1)** matches from one start, apart from a slipped decimal in `ar1`. There is a higher
#   peak at the edge, again with an MA coefficient of −1.
# - **ARMA(3, 2)** matches, apart from a lost minus sign in `ar2`.

# %% [markdown]
# Here is the order in the settings again, fitted by statsmodels. Its search can stall on very small
# numbers, so we give it values of unit size.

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
# We also ask statsmodels for the likelihood of our own estimates, and convert both to the series' units.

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
    "The one search of statsmodels ends no higher than the best of ours.",
)

# %% [markdown]
# The two libraries compute the same likelihood. They differ only in the peak that they reach, and
# the one search of statsmodels ends no higher than the best of ours.
#
# The thesis then forecasts with a short and a long autoregression, and with its ARMA models.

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
check(max(strays) < scale / 3, "The forecasts are little more than the mean.")

# %% [markdown]
# ```{glue:figure} bands
# :alt: Four forecasts that stay near zero inside wide, level bands.
#
# After the thesis's figures 4.7 to 4.10. As it says, the forecasts are little more than the mean. Our 95%
# bands reach {glue:text}`half` each way; for the dollar it reports 0.0125 to 0.014.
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
pieces = st.decompose(seasonal.head(max(4 * season, 100)), period=season)

# %% tags=["remove-cell"]
figure("parts", plots.parts(pieces, str(seasonal.name)))
quote(season_rows=counted(season, "row"))
check(
    pieces["season"].var() > 0.8 * pieces.sum(axis=1).var(),
    "This series is almost all season.",
)

# %% [markdown]
# ```{glue:figure} parts
# :alt: A nearly flat trend, a large weekly pattern and a small remainder.
#
# The series is almost all season, which here lasts {glue:text}`season_rows`. Note the three scales.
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
# The package wants a table with the columns `ds` and `y`, and dates without a time zone. We fit all
# but the last few seasons, and forecast the next.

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
# `st.Prophet` draws the same curve, behind the interface of the other models.
#
# Section 4.12 fits it to a month from a private meter, both power and its running total, and finds
# most points inside its bands. We forecast a season ahead, move on by a season, and fit again.

# %%
total = seasonal.cumsum().rename("running total")
if source is None:
    total = (total / 2000).rename("energy (GWh)")
wrapper = st.Prophet(period=settings.extra_season(seasonal, season))
ahead = study.seasons_ahead(wrapper, seasonal, total, window, season)

# %% [markdown]
# The table gives Prophet's error over that of repeating the last season, and its bands' coverage.

# %%
errors = ahead[["forecast", "naive"]].sub(ahead["actual"], axis=0)
rmse = (errors**2).groupby("series", sort=False).mean() ** 0.5
inside = ahead["actual"].between(ahead["lower"], ahead["upper"])
scores = (rmse["forecast"] / rmse["naive"]).to_frame("error over naive")
scores["coverage"] = inside.groupby("series").mean()
show(scores, {"error over naive": ".1f", "coverage": ".0%"})

# %% tags=["remove-cell"]
figure("prophet", plots.prophet(ahead, str(seasonal.name), total.name))
quote(
    turns=counted((len(seasonal) - window) // season, "season"),
    window=counted(window, "row"),
)
check(
    scores["coverage"].between(0.7, 0.95).all(),
    "The 80% bands hold about as much as they promise.",
)
check(
    scores.loc["values", "error over naive"] > 1.5,
    "For the values, repeating the last season is far more accurate than Prophet.",
)
check(
    0.8 < scores.loc["running total", "error over naive"] < 1.2,
    "For the running total, Prophet and repeating the last season are level.",
)

# %% [markdown]
# ```{glue:figure} prophet
# :alt: Prophet follows the daily shape roughly, while last week's values follow it closely.
#
# The first of those seasons (after the thesis's figures 4.24 and 4.25), with 80% bands. A running
# total always looks well forecast, so the lower panel shows only the errors.
# ```
#
# Over {glue:text}`turns`, each forecast from the {glue:text}`window` before it, the 80% bands hold
# about as much as they promise. But for the values, repeating the last season is far more accurate,
# and for their running total the two are level.

# %% [markdown] tags=["book-run"]
# Here a season is a week of national demand, and each fit has a month. Prophet's default adds one
# daily shape to a weekly one, so it cannot know that Sunday's shape is not Monday's.

# %% tags=["remove-cell"]
quote(chosen_name=chosen_name)
check(
    chosen.aic_ <= best["aic"].min(),
    f"{chosen_name} has the best AIC of the orders that we fitted.",
)

# %% [markdown]
# ## The fair test
#
# It is tempting to crown {glue:text}`chosen_name`, since it has the best AIC of the orders that we
# fitted. But a search over many peaks finds one in any data
# ([many comparisons](../appendix/judging.ipynb#many-comparisons)). So we measure what it gains over
# a plain mean, and then give the same search Gaussian noise of the same length.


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
# A real pattern should also forecast. Each model now forecasts the second half of the series, one
# step ahead and from the past alone, beside
# [a naive baseline](../appendix/judging.ipynb#a-naive-baseline): the mean.

# %%
entrants = {"mean": evaluation.Mean(), **models}
race = evaluation.backtest(entrants, changes, horizons=1, split=0.5, fits=4)
misses = race.forecasts["actual"] - race.forecasts["forecast"]
rmse = (misses**2).groupby(race.forecasts["model"], sort=False).mean() ** 0.5
ratio = rmse / rmse["mean"]
show(ratio.to_frame("error over the mean's"), ".2f")

# %% tags=["remove-cell"]
for (_, name), failure in race.failures.items():
    note(f"{name} could not be backtested. {failure}")
quote(gain=f"{real:.1f}", luck=f"{as_good.sum()}", runs=f"{runs}")
check(
    as_good.mean() > 0.05, "Noise often gains as much, so the gain could be luck."
)
check(
    ratio.min() > 0.99,
    "No model improves on the mean by more than a percent, so the honest model "
    "of this series is a random walk.",
)

# %% [markdown]
# The model gains {glue:text}`gain` in log-likelihood, but noise gains as much in {glue:text}`luck`
# of {glue:text}`runs` tries, so that could be luck. And no model improves on the mean by more than a
# percent. The honest model of this series is a random walk.
#
# From a terminal, `tsnotes models FILE` races such models on a file of any length; see
# [Your own data](../appendix/own_data/papers.md).
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it.
# [Two more](reruns.ipynb) stand with their experiments.

# %% tags=["remove-input"]
judged = {"Prophet": [claims.prophet(scores)]}
if is_thesis_data:
    printed = [*claims.stationarity(tests), *claims.fits(fits)]
    judged = {"Testing and fitting ARIMA": printed, **judged}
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
# **1. Let BIC decide.** Run the Box-Jenkins loop on the series itself, not on its changes. Which
# model does it choose, and what does that forecast?

# %% tags=["hide-cell"]
model = st.box_jenkins(series).model
print(model.order)
show(model.forecast_interval(steps=3), ".4g")
check(model.order == (0, 1, 0), "The loop chooses a random walk.")

# %% [markdown]
# **2. Thresholds in the sun.** Are the yearly sunspots linear, or is your own series? Which delay
# switches the regimes?

# %% tags=["hide-cell"]
suspect = np.sqrt(datasets.sunspots()) if source is None else series
print(p_phrase(st.linearity_test(suspect, order=3, delay=None, draws=200).pvalue))
print("delay", st.TAR(order=3, delay=None).fit(suspect).delay_)
