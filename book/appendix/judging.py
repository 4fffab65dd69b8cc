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
# A forecast can look excellent and be worthless. This page builds the tools with which the
# chapters tell the difference. We try each tool on simulated series, where we have planted the
# truth, and count how often it is wrong.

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
# Each experiment has {glue:text}`runs` runs of {glue:text}`rows` rows, so a measured rate is good to
# about {glue:text}`margin` percentage points.
#
# ## A naive baseline
#
# A *random walk* adds a fresh random step to its last value, so no forecast has a smaller expected
# squared error than the *naive* one, "no change". A *noisy walk* is measured with error, so there
# averaging really helps. We forecast both by the mean of the last five values, and score that by
# $R^2$, and by the **ratio** of its root mean squared error to the naive forecast's:
#
# $$\text{ratio} = \sqrt{\frac{\sum_t a_t^2}{\sum_t b_t^2}}, \tag{1}$$
#
# where $a_t$ is the method's error in row $t$, and $b_t$ is the baseline's. Below 1 is a win, and
# the tables give the share of the runs that are won.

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
# On the random walk, an $R^2$ of {glue:text}`r2` is tempting, yet the error is {glue:text}`excess`
# larger than the naive forecast's. $R^2$ even ranks that case above the one in which the method
# works, because its own baseline is the series' mean, which is hopeless for a series that wanders.
# The ratio gets both cases right. For a seasonal series, also try the value of one season ago.
#
# ```{glue:figure} late
# :alt: From a distance the forecast follows the walk. Close up it trails the naive forecast.
#
# Any forecast that stays near the last value looks good from a distance. Close up, this one turns
# even later than the naive forecast.
# ```
#
# ## Leakage
#
# Let us smooth the series first, with a centred window, and forecast each value by the smoothed
# value before it.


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
# It beats the naive forecast in {glue:text}`leaky_wins` of the random walks, where no honest method
# can win except by luck. The window reaches two rows ahead, so the forecast contains its own answer. That is
# **leakage**. Scaling, filling gaps or choosing settings on the whole series leaks too.
#
# The repair is a *rolling origin*: cut the series before each row, and give the method only the
# past. The test is to change the future, and see whether an earlier forecast moves.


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
# The test catches the leak in every run. Once the leak is repaired, the false win vanishes and the
# true one survives. No such test can see a setting that you chose after looking at the results, so
# keep some rows unseen until the end. The library's `backtest` rolls the origin in the same way.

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
# An honest ratio below 1 may still be luck. So we take the *loss difference* of each row,
# $d_t = a_t^2 - b_t^2$, and test the *null hypothesis* that its expected value is zero. The
# **p-value** is the chance of a result at least as extreme as ours, in either direction, if the
# null hypothesis is true. It is not the chance that the null hypothesis is true.
#
# We call a difference real when $p < 0.05$. A test's **size** is how often it does so when there is
# none, which should be 5%. Its **power** is how often it finds a difference that exists. The
# tempting test is Student's, on $n$ rows with mean $\bar d$ and standard deviation $s$:
#
# $$t = \frac{\bar d}{s / \sqrt n}. \tag{2}$$
#
# It assumes independent rows, but forecast errors come in spells. We plant two equally good
# forecasts, whose errors each keep a share $\phi$, the *persistence*, of the error before.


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
# With independent errors, the t-test finds a difference in {glue:text}`t_independent` of the runs.
# At $\phi = 0.8$ it finds one in {glue:text}`t_dependent`, and every one is false. The reason is
# that the variance of a mean includes the covariances $\gamma_k$ of rows that lie $k$ apart:
#
# $$\operatorname{Var}(\bar d) = \frac1n \Bigl(\gamma_0 + 2 \sum_{k=1}^{n-1}
#   \bigl(1 - \tfrac kn\bigr) \gamma_k\Bigr). \tag{3}$$
#
# The t-test keeps only $\gamma_0$. Here $\gamma_k = \phi^{2k} \gamma_0$, so our {glue:text}`rows`
# rows are worth only about {glue:text}`effective` independent ones. The next two sections are two
# repairs.
#
# ```{glue:figure} statistics
# :alt: With persistence, the t statistic spreads far wider than the bell curve that the test assumes.
#
# The t statistic of two equally good forecasts. With persistence it spreads far beyond the curve
# that the test assumes. The red tails are false discoveries.
# ```
#
# ## The block bootstrap
#
# A **95% interval** comes from a recipe that captures the true value in 95% of repeated
# experiments. The *bootstrap* imitates those repeats: it draws rows with replacement, and computes
# the ratio again. Drawing single rows breaks up the spells, and repeats the t-test's mistake. So we
# cut the rows into $m$ consecutive blocks, and draw whole blocks. If $s^*$ is the standard
# deviation of the redrawn ratios, and $t_{m-1}$ is Student's 97.5% point, the interval is
#
# $$\text{ratio} \pm t_{m-1}\, s^* \sqrt{m / (m - 1)}. \tag{4}$$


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
# A block should outlast the spells, yet leave enough blocks to draw from. The library takes
# $\sqrt n$ rows, and tells our statistic how often each row was drawn. It gives our interval.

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
# At $\phi = 0.8$, intervals from single rows capture the true ratio in {glue:text}`single_cover` of
# the runs. Those from blocks capture it in {glue:text}`block_cover`. That is still a little short,
# partly because spells cross the blocks' edges.
#
# ```{glue:figure} intervals
# :alt: Intervals from single rows are short and often miss 1. Those from blocks are longer and seldom do.
#
# Fifty of the runs, evenly spaced from the lowest estimate to the highest. The true ratio is 1.
# Blocks do not move the estimates. They widen
# the intervals to match how much the estimates really scatter.
# ```
#
# ## The Diebold-Mariano test
#
# The other repair estimates equation 3 directly. Distant covariances are mostly noise, so we stop at
# lag $L$, and fade them out with Newey and West's weights, which keep the variance from being negative:
#
# $$\text{DM} = \frac{\bar d}{\sqrt{V / (n - 1)}}, \qquad
#   V = \hat\gamma_0 + 2 \sum_{k=1}^{L} \Bigl(1 - \frac{k}{L + 1}\Bigr) \hat\gamma_k. \tag{5}$$
#
# We compare DM with Student's distribution, and take $L = \sqrt n / 2$. Forecasts $h$ rows ahead
# overlap, and need $h - 1$ more lags. With $L = 0$ this is just the t-test, and that is the
# library's default for one row ahead, so pass `lags`. It then gives our p-value.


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
# We measure the size of all three tests; the bootstrap finds a difference when its interval
# excludes 1. Then we measure their power at $\phi = 0.5$, by shrinking one forecast's errors.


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
# Both repairs work for short spells, and only partly for long ones. The bootstrap copes better, as
# its blocks reach further than our lags. At $\phi = 0.95$ the Diebold-Mariano test still errs in
# {glue:text}`dm_worst` of the runs. Nine times as many rows bring that down to
# {glue:text}`dm_longer`, while the t-test stays at {glue:text}`t_longer`. So distrust a p-value just
# under 0.05 when errors come in long spells.
#
# The test finds an error that is 20% smaller in {glue:text}`power_large` of the runs, but one that
# is 5% smaller in only {glue:text}`power_small`. "No clear difference" does not mean "equally good":
# read the interval.
#
# ```{glue:figure} rates
# :alt: False discoveries rise steeply with persistence for the t-test and less for the repairs. Power rises with the gain.
#
# Left: an honest test would stay on the dashed line. Right: small gains are usually missed. The
# t-test finds more only because it also finds more where there is nothing.
# ```
#
# Both repairs assume that the loss difference behaves alike throughout the series. They judge these
# forecasts, not the model behind them: a model with a true but weak input can lose to the naive
# forecast, through the noise in its fitted weights.
#
# ## Many comparisons
#
# Try twenty methods, and it is tempting to report the one with the smallest p-value. But each has
# had its own chance of a fluke. **Holm's correction** sorts the $K$ p-values, smallest first, and
# multiplies them by $K$, $K - 1$, and so on, keeping their order:
#
# $$\tilde p_{(i)} = \min\Bigl(1,\ \max_{j \le i}\, (K - j + 1)\, p_{(j)}\Bigr). \tag{6}$$
#
# If each test is valid, the chance of even one false discovery is then at most 5%, however the tests
# are related.


# %%
def holm(p):
    """Correct each column of p-values."""
    order = p.argsort(axis=0)
    factors = np.arange(len(p), 0, -1)[:, None]
    scaled = np.maximum.accumulate(factors * np.sort(p, axis=0), axis=0)
    return np.take_along_axis(scaled.clip(max=1), order.argsort(axis=0), axis=0)


# %% [markdown]
# We test twenty methods that are all just as good as one baseline, at $\phi = 0.5$. Then we make the
# first one's errors 20% smaller. The library's `holm` agrees with ours.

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
# Uncorrected, some method differs "significantly" from the baseline in {glue:text}`any_raw` of the
# runs. Holm's correction brings that down to {glue:text}`any_holm`. The price is power: the real gain
# is now found in {glue:text}`holm_power` of the runs, not {glue:text}`power_large`. The correction
# cannot mend p-values that were too small to begin with, and it knows only the attempts that you
# count. Count every one.
#
# ## Referee a method of your own
#
# [The next notebook](referee.ipynb) applies all six lessons to any forecasting function that you
# write, on our series or on your own file, and prints a verdict.
