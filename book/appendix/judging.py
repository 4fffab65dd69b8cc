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
# # How to judge a method
#
# A forecast can look excellent and still be worthless. This page builds the tools that the chapters
# use to tell a good forecast from a lucky or misleading one. We try each tool on simulated series.
# Since we made those series, we know the right answer, and can count how often the tool is wrong.

# %%
from math import isqrt

import numpy as np
import pandas as pd
from scipy import signal, stats

from tsnotes import evaluation
from tsnotes.studies.judging import plots
from tsnotes.studies.notebook import check, figure, quote, show

RUNS, ROWS = 2000, 400
rng = np.random.default_rng(0)

# %% tags=["remove-cell"]
quote(
    runs=f"{RUNS:,}",
    rows=f"{ROWS}",
    margin=f"{100 * 1.96 * np.sqrt(0.25 / RUNS):.0f}",
)

# %% [markdown]
# We repeat each experiment on {glue:text}`runs` simulated series, called *runs*, of {glue:text}`rows`
# rows each. With so many runs, a rate that we measure is accurate to about {glue:text}`margin`
# percentage points.
#
# ## A naive baseline
#
# A *baseline* is a simple forecast that a method must beat to be of any use. The simplest is the
# *naive* forecast, "no change", which says that the next value will equal the last.
#
# We simulate two kinds of series. In a *random walk*, each value is the last value plus a new random
# step. The steps cannot be foreseen, so no forecast has a smaller expected squared error than the
# naive one. A *noisy walk* is a random walk that is measured with error. There, averaging several
# values removes some of that error, so the naive forecast really can be beaten.
#
# We forecast both kinds by the mean of the last five values, and score that method in two ways. The
# first is $R^2$, the share of the series' variance that the forecast explains. The second is the
# **ratio** of the method's root mean squared error to the baseline's:
#
# $$\text{ratio} = \sqrt{\frac{\sum_t a_t^2}{\sum_t b_t^2}}, \tag{1}$$
#
# where $a_t$ is the method's error in row $t$, and $b_t$ is the baseline's error. The method wins if
# the ratio is below 1. In the tables, "wins" is the share of the runs in which it does.

# %%
steps = rng.normal(size=(ROWS, RUNS))  # a run a column
walks = pd.DataFrame(steps.cumsum(axis=0))
noisy = walks + rng.normal(scale=3, size=walks.shape)


def score(actual, forecast):
    a = (actual - forecast).iloc[5:]
    b = (actual - actual.shift()).iloc[5:]
    ratio = np.sqrt((a**2).sum() / (b**2).sum())
    r2 = 1 - (a**2).mean() / actual.iloc[5:].var(ddof=0)
    wins = (ratio < 1).mean()
    return {
        "median R²": r2.median(),
        "median ratio": ratio.median(),
        "wins": wins,
    }


# %%
kinds = {"random walk": walks, "noisy walk": noisy}
honest = pd.DataFrame(
    {kind: score(y, y.rolling(5).mean().shift()) for kind, y in kinds.items()}
).T
formats = {"median R²": ".2f", "median ratio": ".2f", "wins": ".0%"}
show(honest, formats)

# %% tags=["remove-cell"]
quote(
    r2=f"{honest.loc['random walk', 'median R²']:.2f}",
    excess=f"{honest.loc['random walk', 'median ratio'] - 1:.0%}",
)
figure("late", plots.late_forecast(walks[0], walks[0].rolling(5).mean().shift()))
check(
    honest["median R²"].idxmax() == "random walk"
    and honest.loc["random walk", "wins"] < 0.01
    and honest.loc["noisy walk", "wins"] > 0.99,
    "R² is higher where the method is useless, and the ratio gets both cases right.",
)

# %% [markdown]
# On the random walk, an $R^2$ of {glue:text}`r2` looks like success, yet the method's error is
# {glue:text}`excess` larger than the naive forecast's. $R^2$ is even higher there than on the noisy
# walk, where the method really works. The reason is that $R^2$ compares the forecast with the mean of
# the whole series, and that mean is a very poor forecast of a series that wanders.
#
# The ratio gets both cases right. For a seasonal series, also try the value of one season ago as a
# baseline.
#
# ```{glue:figure} late
# :alt: From a distance the forecast follows the walk. Close up it trails the naive forecast.
#
# Left: any forecast that stays near the last value looks good from a distance. Right: close up, the
# mean of five values follows each turn even later than the naive forecast does.
# ```
#
# ## Leakage
#
# Here is a common mistake. We smooth the whole series first, replacing each value by the mean of the
# five values centred on it. Then we forecast each value by the smoothed value of the row before.


# %%
def leaky(y):
    return y.rolling(5, center=True, min_periods=1).mean().shift()


leaked = score(walks, leaky(walks))
show(pd.DataFrame({"random walk": leaked}).T, formats)

# %% tags=["remove-cell"]
quote(leaky_wins=f"{leaked['wins']:.0%}")
check(
    leaked["wins"] > 0.99,
    "The leaky forecast beats the naive one on random walks.",
)

# %% [markdown]
# This forecast beats the naive one in {glue:text}`leaky_wins` of the random walks, where no honest
# method can win except by luck. The centred window reaches two rows ahead, so the forecast contains
# the very value that it is meant to predict. Letting the future into a forecast is called
# **leakage**. It also happens when you scale the data, fill its gaps or choose settings using the
# whole series.
#
# The repair is a *rolling origin*. The origin is the last row that a forecast may use. We move the
# origin forward one row at a time, and give the method only the rows up to it. Our smoother then
# has no later rows to use, so the repaired forecast is the mean of the last three values.
#
# There is also a test for leakage: change the later rows, and see whether an earlier forecast
# changes. The column "leaks" below is the share of the runs in which one does.


# %%
def rolling(method, y):
    forecasts = {t: method(y.iloc[:t]) for t in range(5, len(y))}
    return pd.DataFrame(forecasts).T.reindex(y.index)


def repaired(y):
    """The last value of the same smoother, when it sees only the past."""
    return rolling(lambda past: past.to_numpy()[-3:].mean(axis=0), y)


def share_moved(forecast, y, cut=200):
    changed = y.copy()
    changed.iloc[cut:] += rng.normal(size=y.iloc[cut:].shape)
    moves = (forecast(changed) - forecast(y)).loc[:cut].abs()
    return (moves.max() > 1e-9).mean()


# %%
leakage = pd.DataFrame(
    {
        (kind, way.__name__): score(y, way(y)) | {"leaks": share_moved(way, y)}
        for kind, y in kinds.items()
        for way in (leaky, repaired)
    }
).T
show(leakage, formats | {"leaks": ".0%"})

# %% tags=["remove-cell"]
check(
    leakage["leaks"].tolist() == [1, 0, 1, 0],
    "The test catches the leak in every run, and passes the repaired forecast.",
)
check(
    leakage.loc[("random walk", "repaired"), "wins"] < 0.01
    and leakage.loc[("noisy walk", "repaired"), "wins"] > 0.99,
    "Once the leak is repaired, the false win vanishes and the true one survives.",
)
smoothed = walks.iloc[:200].rolling(5, center=True, min_periods=1).mean()
check(
    np.allclose(repaired(walks).loc[200], smoothed.iloc[-1]),
    "The repaired forecast is the same smoother, given only the past.",
)

# %% [markdown]
# The test catches the leak in every run. Once the leak is repaired, the false win on the random walk
# vanishes, and the true win on the noisy walk remains. But the test cannot detect a setting that you
# chose after looking at the results. To guard against that, keep some rows unseen until the end.
#
# The library's `backtest` uses a rolling origin too. The next cell checks that it gives the same
# forecasts as the function `rolling` above.

# %%
ours = rolling(lambda past: past.mean(), walks[[0]])[0].iloc[200:]
library = evaluation.backtest(evaluation.Mean(), walks[0], origins=200, fits=200)
check(
    np.allclose(ours, library.forecasts["forecast"]),
    "The library's backtest gives the same forecasts as our rolling origin.",
)

# %% [markdown]
# ## Serial dependence
#
# Even without leakage, a ratio below 1 may be luck, so we need a statistical test. In each row we take
# the *loss difference*, $d_t = a_t^2 - b_t^2$, which is negative when the method did better than the
# baseline. The *null hypothesis* is that the two forecasts are equally good, so that the expected
# value of $d_t$ is zero.
#
# The **p-value** is the chance of a difference at least as large as the one that we saw, in either
# direction, if the null hypothesis is true. It is not the chance that the null hypothesis is true. We
# call a difference real, or *significant*, when $p < 0.05$.
#
# Two rates describe a test. Its **size** is how often it reports a difference when there is none.
# Such a report is a *false discovery*, and the size should be 5%. Its **power** is how often it finds
# a difference that exists.
#
# The obvious test is Student's t-test. If the $n$ loss differences have mean $\bar d$ and standard
# deviation $s$, its statistic is
#
# $$t = \frac{\bar d}{s / \sqrt n}. \tag{2}$$
#
# The t-test assumes that the rows are independent. But forecast errors come in *spells*: a large error
# tends to be followed by another. This is called *serial dependence*. To see what it does to the test,
# we simulate the errors of two equally good forecasts. Each error is a share $\phi$ of the error
# before it, plus new noise. We call $\phi$ the *persistence*; the higher it is, the longer the spells.


# %%
def errors(persistence, rows=ROWS):
    """A run a column, with variance 1 in every row."""
    shocks = rng.normal(size=(rows, RUNS))
    shocks[1:] *= np.sqrt(1 - persistence**2)
    return signal.lfilter([1], [1, -persistence], shocks, axis=0)


ties = {phi: (errors(phi), errors(phi)) for phi in (0, 0.5, 0.8, 0.9, 0.95)}
student = {phi: stats.ttest_1samp(a**2 - b**2, 0) for phi, (a, b) in ties.items()}
fooled = {phi: (test.pvalue < 0.05).mean() for phi, test in student.items()}

# %% tags=["remove-cell"]
limit = stats.t.ppf(0.975, ROWS - 1)
spreads = {phi: student[phi].statistic for phi in (0, 0.8)}
figure("statistics", plots.statistics(spreads, limit))
inflation = (1 + 0.8**2) / (1 - 0.8**2)
quote(
    t_independent=f"{fooled[0]:.1%}",
    t_dependent=f"{fooled[0.8]:.0%}",
    effective=f"{ROWS / inflation:.0f}",
)
check(
    abs(fooled[0] - 0.05) < 0.015 and fooled[0.8] > 0.25,
    "The t-test has the right size on independent rows, and is fooled by spells.",
)
check(
    abs(student[0.8].statistic.var() / inflation - 1) < 0.15,
    "Equation 3 accounts for the spread of the t statistic.",
)

# %% [markdown]
# With independent errors ($\phi = 0$), the t-test finds a difference in {glue:text}`t_independent` of
# the runs, as it should. At $\phi = 0.8$ it finds a difference in {glue:text}`t_dependent` of the runs,
# and every one of these is a false discovery.
#
# The reason is that the mean of dependent rows varies more than the t-test assumes. Write $\gamma_k$
# for the covariance of two loss differences that lie $k$ rows apart, so that $\gamma_0$ is their
# variance. The variance of their mean is
#
# $$\begin{aligned}
# & \operatorname{Var}(\bar d) = \frac{\gamma_0}{n} \cr
# & \quad + \frac2n \sum_{k=1}^{n-1} \bigl(1 - \tfrac kn\bigr) \gamma_k.
# \end{aligned} \tag{3}$$
#
# The t-test keeps only the first term. In our simulation $\gamma_k = \phi^{2k} \gamma_0$, so the second
# term is large. At $\phi = 0.8$, our {glue:text}`rows` rows hold only as much information as about
# {glue:text}`effective` independent rows. The next two sections give two ways to allow for this.
#
# ```{glue:figure} statistics
# :alt: With persistence, the t statistic spreads far wider than the bell curve that the test assumes.
#
# The t statistic in many runs of two equally good forecasts. With independent errors (left), it follows
# the curve that the test assumes. With persistence (right), it spreads far wider. The coloured
# tails are false discoveries.
# ```
#
# ## The block bootstrap
#
# A **95% interval** is a range that is computed in such a way that it contains the true value in 95% of
# repeated experiments. With real data we cannot repeat the experiment, so the *bootstrap* imitates
# the repeats. It draws rows at random from the data, with replacement, and computes the ratio again
# on each draw. The spread of those ratios shows how uncertain the ratio is.
#
# Drawing single rows would break up the spells, and so repeat the t-test's mistake. The *block*
# bootstrap cuts the rows into $m$ consecutive blocks, and draws whole blocks, which keeps most spells
# intact. Its interval is
#
# $$\text{ratio} \pm t_{m-1}\, s^* \sqrt{\frac{m}{m - 1}}. \tag{4}$$
#
# Here $s^*$ is the standard deviation of the ratios over the draws, and $t_{m-1}$ is the 97.5% quantile of
# Student's distribution with $m - 1$ degrees of freedom. The square root corrects for the bootstrap's
# tendency to understate the spread when there are few blocks.


# %%
def bootstrap(a, b, block, draws=1000):
    m = len(a) // block  # the block must divide the rows
    sums_a = (a**2).reshape(m, block, -1).sum(axis=1)
    sums_b = (b**2).reshape(m, block, -1).sum(axis=1)
    drawn = np.random.default_rng(0).integers(m, size=(draws, m))
    counts = np.array([np.bincount(blocks, minlength=m) for blocks in drawn])
    redrawn = np.sqrt((counts @ sums_a) / (counts @ sums_b))
    ratio = np.sqrt(sums_a.sum(axis=0) / sums_b.sum(axis=0))
    half = stats.t.ppf(0.975, m - 1) * redrawn.std(axis=0) * np.sqrt(m / (m - 1))
    return pd.DataFrame(
        {"ratio": ratio, "low": ratio - half, "high": ratio + half}
    )


def excludes_one(intervals):
    return ((intervals["high"] < 1) | (intervals["low"] > 1)).mean()


# %% [markdown]
# A block should be longer than the spells, yet short enough to leave many blocks to draw from. The
# library's `block_bootstrap` uses blocks of $\sqrt n$ rows. You give it your statistic as a function of
# `weights`, which say how often each row was drawn. The next cell checks that the library gives the
# same interval as the function above.

# %%
a, b = ties[0.8]
single, blocks = bootstrap(a, b, block=1), bootstrap(a, b, block=isqrt(ROWS))
library = evaluation.block_bootstrap(
    lambda weights: np.sqrt((weights @ a[:, 0] ** 2) / (weights @ b[:, 0] ** 2)),
    ROWS,
)
check(
    np.allclose(blocks.loc[0], [library.value, library.low, library.high]),
    "The library's block bootstrap gives the same interval as ours.",
)

# %% tags=["remove-cell"]
schemes = {
    "drawing single rows": single,
    f"drawing blocks of {isqrt(ROWS)}": blocks,
}
ranked = single["ratio"].sort_values().index[RUNS // 100 :: RUNS // 50]
shown = {scheme: runs.loc[ranked] for scheme, runs in schemes.items()}
figure("intervals", plots.intervals(shown, truth=1))
quote(
    single_cover=f"{1 - excludes_one(single):.0%}",
    block_cover=f"{1 - excludes_one(blocks):.0%}",
)
check(
    excludes_one(single) > 0.25 and 0.05 < excludes_one(blocks) < 0.1,
    "Blocks bring the coverage close to 95%, but not all the way.",
)

# %% [markdown]
# The two forecasts are equally good, so the true ratio is 1. At $\phi = 0.8$, the intervals from single
# rows contain 1 in only {glue:text}`single_cover` of the runs. The intervals from blocks contain it in
# {glue:text}`block_cover`. That is still a little short of 95%, partly because some spells are cut at
# the edges of the blocks.
#
# ```{glue:figure} intervals
# :alt: Intervals from single rows are short and often miss 1. Those from blocks are longer and seldom do.
#
# The intervals of fifty runs, picked evenly from the lowest estimated ratio to the highest. The true
# ratio is 1. Drawing blocks (right) does not change the estimates. It widens the intervals to match
# how much the estimates really vary.
# ```
#
# ## The Diebold-Mariano test
#
# The second way to allow for serial dependence is to estimate the variance in equation 3 directly,
# from the sample covariances $\hat\gamma_k$. The distance $k$ is called the *lag*. At long lags the
# sample covariances are mostly noise, so we stop at a lag $L$. We also give the longer lags smaller
# weights, as Newey and West proposed, which keeps the estimate $V$ from being negative:
#
# $$\begin{aligned}
# & V = \hat\gamma_0 + 2 \sum_{k=1}^{L} \bigl(1 - \tfrac{k}{L + 1}\bigr) \hat\gamma_k, \cr
# & \text{DM} = \frac{\bar d}{\sqrt{V / (n - 1)}}.
# \end{aligned} \tag{5}$$
#
# The statistic DM takes the place of $t$ in equation 2, and its p-value also comes from Student's
# distribution. We take $L = \sqrt n / 2$. Forecasts that look $h$ rows ahead need $h - 1$ more lags,
# because neighbouring forecasts cover some of the same rows, and so share their errors.
#
# With $L = 0$, this test is just the t-test. For forecasts one row ahead, the library's
# `diebold_mariano` uses $L = 0$ by default, so pass `lags` when you call it. The next cell checks
# that the library then gives the same p-value as our function.


# %%
def diebold_mariano(a, b):
    d = a**2 - b**2
    n, lags = len(d), isqrt(len(d)) // 2
    centred = d - d.mean(axis=0)
    variance = (centred**2).mean(axis=0)
    for k in range(1, lags + 1):
        covariance = (centred[k:] * centred[:-k]).sum(axis=0) / n
        variance += 2 * (1 - k / (lags + 1)) * covariance
    statistic = d.mean(axis=0) / np.sqrt(variance / (n - 1))
    return 2 * stats.t.sf(np.abs(statistic), n - 1)


library = evaluation.diebold_mariano(a[:, 0], b[:, 0], lags=isqrt(ROWS) // 2)
check(
    np.isclose(diebold_mariano(a, b)[0], library.pvalue),
    "The library's Diebold-Mariano test gives the same p-value as ours.",
)

# %% [markdown]
# We now compare the three tests. The bootstrap counts as finding a difference when its interval
# excludes 1. The table gives the size of each test, its rate of false discoveries, which should be 5%.
# We also measure each test's power at $\phi = 0.5$, by making one forecast's errors smaller. The figure
# further down shows both.


# %%
def discoveries(a, b):
    return {
        "t-test": (stats.ttest_1samp(a**2 - b**2, 0).pvalue < 0.05).mean(),
        "bootstrap": excludes_one(bootstrap(a, b, block=isqrt(len(a)))),
        "Diebold-Mariano": (diebold_mariano(a, b) < 0.05).mean(),
    }


size = pd.DataFrame({phi: discoveries(*pair) for phi, pair in ties.items()}).T
longer = discoveries(errors(0.95, rows=3600), errors(0.95, rows=3600))
a, b = ties[0.5]
gains = (1, 0.95, 0.9, 0.85, 0.8, 0.75)
power = pd.DataFrame({ratio: discoveries(ratio * a, b) for ratio in gains}).T
show(size.rename_axis("persistence"), ".1%")

# %% tags=["remove-cell"]
figure("rates", plots.size_and_power(size, power))
quote(
    dm_worst=f"{size.loc[0.95, 'Diebold-Mariano']:.0%}",
    dm_longer=f"{longer['Diebold-Mariano']:.0%}",
    t_longer=f"{longer['t-test']:.0%}",
    power_large=f"{power.loc[0.8, 'Diebold-Mariano']:.0%}",
    power_small=f"{power.loc[0.95, 'Diebold-Mariano']:.0%}",
)
repairs = size[["bootstrap", "Diebold-Mariano"]]
check(
    (repairs.loc[[0, 0.5]] < 0.075).all(axis=None)
    and (repairs.loc[0.95] > 0.1).all()
    and (repairs.max(axis=1) < size["t-test"]).loc[0.5:].all(),
    "Both repairs work for short spells, and only partly for long ones.",
)
check(
    (repairs["bootstrap"] < repairs["Diebold-Mariano"]).loc[0.8:].all(),
    "The bootstrap, whose blocks reach further than the lags, copes better.",
)
check(
    longer["Diebold-Mariano"] < 0.7 * size.loc[0.95, "Diebold-Mariano"]
    and longer["t-test"] > 0.5,
    "More rows help the Diebold-Mariano test, and do not help the t-test.",
)
check(
    power.loc[0.8, "Diebold-Mariano"] > 0.8
    and power.loc[0.95, "Diebold-Mariano"] < 0.3,
    "The test usually finds a large gain, and usually misses a small one.",
)

# %% [markdown]
# The bootstrap and the Diebold-Mariano test both work for short spells, and only partly for long ones.
# The bootstrap does better, because its blocks are longer than the test's $L$ lags. At $\phi = 0.95$,
# the Diebold-Mariano test still makes a false discovery in {glue:text}`dm_worst` of the runs. With nine
# times as many rows, that rate falls to {glue:text}`dm_longer`, while the t-test's rate stays at
# {glue:text}`t_longer`. So distrust a p-value just under 0.05 when the errors come in long spells.
#
# As for power, when one forecast's errors are 20% smaller, the Diebold-Mariano test finds the
# difference in {glue:text}`power_large` of the runs. When they are 5% smaller, it finds the difference in
# only {glue:text}`power_small`. So "no clear difference" does not mean "equally good". Read the interval,
# which shows how large a difference could have been missed.
#
# ```{glue:figure} rates
# :alt: False discoveries rise steeply with persistence for the t-test and less for the other two tests. Power rises with the gain.
#
# Left: the size of each test. A correct test would stay on the dashed line at 5%. Right: the power of
# each test. Small gains are usually missed. The t-test finds more true differences only because it
# also reports more false ones.
# ```
#
# Two limits remain. The bootstrap and the Diebold-Mariano test both assume that the loss difference
# behaves in the same way throughout the series. And both judge the forecasts, not the model that
# made them. A model may use an input that has a real but weak effect, and still lose to the naive
# forecast, because the error in its fitted weights outweighs that effect.
#
# ## Many comparisons
#
# If you try twenty methods, it is tempting to report the one with the smallest p-value. But each
# method has had its own 5% chance of a false discovery, so the chance of at least one is far above 5%.
#
# **Holm's correction** raises the p-values to allow for this. Sort the $K$ p-values, smallest first, and
# call them $p_{(1)}, \dots, p_{(K)}$. Multiply the first by $K$, the second by $K - 1$, and so on. If a
# product is smaller than an earlier one, raise it to that earlier one, so that the order is kept. The
# corrected p-values $\tilde p_{(i)}$ are these numbers, capped at 1:
#
# $$\begin{aligned}
# q_j &= (K - j + 1)\, p_{(j)}, \cr
# \tilde p_{(i)} &= \min\bigl(1,\ \max_{j \le i} q_j\bigr).
# \end{aligned} \tag{6}$$
#
# If each test has the right size, the chance of even one false discovery is then at most 5%. That holds
# whether or not the tests are independent.


# %%
def holm(p):
    """Correct each column of p-values."""
    order = p.argsort(axis=0)
    factors = np.arange(len(p), 0, -1)[:, None]
    scaled = np.maximum.accumulate(factors * np.sort(p, axis=0), axis=0)
    return np.take_along_axis(scaled.clip(max=1), order.argsort(axis=0), axis=0)


# %% [markdown]
# We test twenty methods against one baseline, at $\phi = 0.5$. At first, all twenty are exactly as good
# as the baseline, and we count the runs with any false discovery. Then we make the first method's
# errors 20% smaller, and count the runs in which that real gain is found. The cell also checks that the
# library's `holm` agrees with the function above.

# %%
useless = np.array([diebold_mariano(errors(0.5), b) for _ in range(20)])
one_real = np.vstack([diebold_mariano(0.8 * a, b), useless[1:]])
many = pd.DataFrame(index=["uncorrected", "Holm"])
many["any false discovery"] = [
    (p < 0.05).any(axis=0).mean() for p in (useless, holm(useless))
]
many["real gain found"] = [
    (p[0] < 0.05).mean() for p in (one_real, holm(one_real))
]
show(many, ".1%")
check(
    np.allclose(holm(one_real)[:, 0], evaluation.holm(one_real[:, 0])),
    "The library's Holm correction gives the same p-values as ours.",
)

# %% tags=["remove-cell"]
quote(
    any_raw=f"{many.loc['uncorrected', 'any false discovery']:.0%}",
    any_holm=f"{many.loc['Holm', 'any false discovery']:.1%}",
    holm_power=f"{many.loc['Holm', 'real gain found']:.0%}",
)
check(
    many.loc["uncorrected", "any false discovery"] > 0.3
    and many.loc["Holm", "any false discovery"] < 0.08,
    "Holm's correction removes most false discoveries.",
)
check(
    many["real gain found"].diff().loc["Holm"] < -0.1,
    "Holm's correction costs power.",
)

# %% [markdown]
# Without the correction, at least one method differs "significantly" from the baseline in
# {glue:text}`any_raw` of the runs. Holm's correction brings that down to {glue:text}`any_holm`. The price
# is a loss of power: the real gain is now found in {glue:text}`holm_power` of the runs, where before it
# was found in {glue:text}`power_large`.
#
# The correction cannot repair p-values that were too small to begin with, such as the t-test's under
# serial dependence. And it allows only for the attempts that you include, so include every method that
# you tried.
#
# ## Referee a method of your own
#
# [The next notebook](referee.ipynb) applies all six lessons of this page to any forecasting function
# that you write, on our series or on your own file, and prints a verdict.
