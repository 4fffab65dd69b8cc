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
# # Soft models
#
# An expert does not say $y_t = 0.97\,y_{t-1} + 0.1$. She says *when the dollar is low, it tends to
# stay low*. Soft models make such sentences compute. This page builds them up to ANFIS, the network
# that [the thesis](../models.ipynb) ran in MATLAB, and reruns its chapter 5.

# %%
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime

from tsnotes import datasets, read, soft
from tsnotes.core.display import span
from tsnotes.evaluation import backtest, rmse
from tsnotes.studies import sliders
from tsnotes.studies.models.soft import claims, diagrams, plots, study
from tsnotes.studies.notebook import ClaimsTable, figure, quote, show, slider

rates = datasets.nbp_2015()

# %% [markdown]
# ## The models
#
# ### Mamdani: words in, words out
#
# A **fuzzy set** gives each value a *degree* of belonging, from 0 to 1, so that a rate of 3.6 can
# be mostly "low" and a little "medium". Three sets and three sentences make a model.

# %%
yesterday = soft.partition("yesterday", 3.5, 4.1, sets=3)
today = soft.partition("today", 3.5, 4.1, sets=3)
words = ("low", "medium", "high")
sentences = [f"if yesterday is {word} then today is {word}" for word in words]
one_lag = soft.system_from_rules([yesterday], today, sentences)
one_lag

# %% tags=["remove-cell"]
dollar = rates["USD"].to_numpy()
figure("patches", diagrams.patches(one_lag, dollar[:-1], dollar[1:]))
figure("one", diagrams.mamdani(one_lag, [3.59]))
both = [
    f"if yesterday is {w} and day before is {w} then today is {w}" for w in words
]
before = soft.partition("day before", 3.5, 4.1, sets=3)
two_lags = soft.system_from_rules([yesterday, before], today, both)
figure("two", diagrams.mamdani(two_lags, [3.71, 3.62]))
assert np.allclose(one_lag.firing(np.array([[3.59]])), [0.7, 0.3, 0])
assert np.allclose(two_lags.firing(np.array([[3.71, 3.62]])), [0.3, 0.4, 0])
quote(centroid=f"{one_lag(np.array([[3.59]]))[0]:.2f}")

# %% [markdown]
# ```{glue:figure} patches
# :alt: Three triangular sets, and three patches along the diagonal of a cloud of points.
#
# The sets, and each rule as a patch over the dollar's days (the thesis's figures 5.2 and 5.3). The
# black curve is the model that they make. With so few rules, it leans towards the middle.
# ```
#
# Say that yesterday's rate was 3.59. It is "low" to degree 0.7 and "medium" to 0.3, so two rules
# *fire*, at those strengths. Each rule's conclusion is cut off at its strength (a minimum), the
# pieces are merged (a maximum), and the forecast is the balance point, or *centroid*, of that
# shape: {glue:text}`centroid`. With $\tau_k$ for the strength of rule $k$, and $\mu_{B_k}$ for the
# degrees of the set that it concludes, the shape is
#
# $$\mu(y) = \max_k \min\bigl(\tau_k,\ \mu_{B_k}(y)\bigr). \tag{5.23}$$
#
# In NumPy, that sentence is five lines.


# %%
def degrees(x, low=3.5, high=4.1):
    """How far each x is low, medium and high: three triangles."""
    away = abs(np.reshape(x, (-1, 1)) - np.linspace(low, high, 3))
    return np.clip(1 - 2 * away / (high - low), 0, 1)


def mamdani(x):
    y = np.linspace(3.5, 4.1, 601)
    shape = np.minimum(degrees(x), degrees(y)).max(axis=1)  # equation 5.23
    return np.trapezoid(y * shape) / np.trapezoid(shape)


dollar = rates["USD"].to_numpy()
by_hand = [mamdani(rate) for rate in dollar]
assert np.allclose(by_hand, one_lag(dollar[:, None]), atol=1e-4)

# %% [markdown]
# ```{glue:figure} one
# :alt: An input with degrees 0.7 and 0.3, and the two clipped conclusions with their centroid.
#
# The thesis's first worked example (its figure 5.4). The input's degrees on the left become the
# heights of the grey shape on the right, which balances on the red line.
# ```
#
# With two inputs, "and" takes the smaller of the two degrees, or sometimes their product. Such a
# rule for "and" is called a *t-norm*, and its partner for "or" an *s-norm*.
#
# ```{glue:figure} two
# :alt: Two inputs with their degrees, and conclusions clipped at 0.3 and 0.4.
#
# Its second (figures 5.5 and 5.6). The "low" rule fires at min(0.3, 0.6), and the "medium" rule at
# min(0.7, 0.4).
# ```
#
# The input may itself be vague. Suppose that we know only that yesterday was "medium", and the rule is
# "if low then low". The table says how possible each of today's rates then is, under two readings of
# "if … then", which section 5.1 calls *implications*. Mamdani's implication stays silent about what
# the rule does not cover; that of Kleene and Dienes answers that anything is possible.

# %%
grid = np.linspace(3.5, 4.1, 7).round(1)
low, medium, _ = yesterday.degrees(grid)
answers = {
    kind: soft.modus_ponens(medium, soft.implication(low, low, kind))
    for kind in ("mamdani", "kleene-dienes")
}
show(pd.DataFrame(answers, grid).T, ".2f")

# %% [markdown]
# ### TSK: words in, lines out
#
# Takagi, Sugeno and Kang keep the fuzzy premise, and conclude with a line $f_k$. The forecast is
# the average of the lines, weighted by how strongly each rule fires:
#
# $$\hat y = \frac{\sum_k \tau_k\, f_k(x)}{\sum_k \tau_k}. \tag{5.19}$$
#
# Once the sets are fixed this is linear in the lines' coefficients, so least squares finds them.
# Sets with flat tops (`shape="trapezoid"`) leave each line alone on its own ground, as the thesis
# advises; triangles, as here, blend everywhere.

# %%
x, y = soft.partition("x", 0, 10, sets=2), soft.Variable("y", 0, 10)
rules = ["if x is low then y = 1 + x", "if x is high then y = 9 - 0.5 x"]
blend = soft.system_from_rules([x], y, rules)
print(soft.TSK.from_system(blend).predict([[4]]).round(6))  # 0.6 × 5 + 0.4 × 7

# %% tags=["remove-cell"]
figure("tsk", diagrams.tsk(blend, 4))
figure("layers", diagrams.layers())

# %% [markdown]
# ```{glue:figure} tsk
# :alt: Two sets, two straight lines, and the curve that blends from one line to the other.
#
# Two lines make a curve (the thesis's figure 5.7). At $x = 4$ the forecast takes 0.6 of the "low"
# rule's line and 0.4 of the "high" one's.
# ```
#
# To *learn* the lines, give each rule its own copy of the inputs, scaled by its share of the firing. Then
# equation 5.19 is one regression. Here it forecasts the dollar from yesterday's rate.

# %%
last, following = dollar[:-1, None], dollar[1:]
firing = degrees(last, last.min(), last.max())
shares = firing / firing.sum(axis=1, keepdims=True)
design = np.hstack([shares, shares * last])  # each rule's constant, and its slope
lines = np.linalg.lstsq(design, following)[0]

library = soft.TSK(sets=3, shape="triangle", ridge=0).fit(last, following)
assert np.allclose(design @ lines, library.predict(last))

# %% [markdown]
# ### ANFIS: learning the sets too
#
# So far we have placed the sets ourselves. Jang drew a TSK model as a network, so that they could
# be trained: an *adaptive neuro-fuzzy inference system*. Its five layers are equation 5.19, taken a
# step at a time. They find each input's degrees; multiply those into each rule's strength; scale
# the strengths to add up to 1; weigh each rule's line by its share; and add up.
#
# ```{glue:figure} layers
# :alt: Two inputs pass through sets, firing strengths, shares and lines to one sum.
#
# The five layers, for two inputs and two rules (the thesis's figure 5.8). Only the red ones have
# anything to learn.
# ```
#
# Training takes turns between them. Each *epoch* solves for the lines exactly, by least squares,
# and then nudges the sets one step down the gradient of the error. The step grows while the error
# keeps falling, and shrinks when it swings.
#
# Here is one epoch, on a bent line that two rules could follow. Each set is a bell curve with a width
# and a centre, and they start at the two ends. We find the gradient by nudging each number in turn.

# %%
u = np.linspace(0, 1, 101)[:, None]
bent = abs(u[:, 0] - 0.3)


def errors(sets, lines=None):
    """The errors, and the lines: those given, or else the best for these sets."""
    widths, centres = sets.reshape(2, 2)
    firing = np.exp(-(((u - centres) / widths) ** 2) / 2)
    shares = firing / firing.sum(axis=1, keepdims=True)
    design = np.hstack([shares, shares * u])
    lines = np.linalg.lstsq(design, bent)[0] if lines is None else lines
    return design @ lines - bent, lines


sets = np.array([0.4247, 0.4247, 0, 1])  # widths that make them cross at a half
before, lines = errors(sets)  # first, the lines
gradient = approx_fprime(sets, lambda moved: (errors(moved, lines)[0] ** 2).sum())
sets -= 0.2 * u.std() * gradient / np.linalg.norm(gradient)  # then, the sets
by_hand = [np.sqrt((e**2).mean()) for e in (before, errors(sets)[0])]
print("RMSE {:.4f}, then {:.4f}".format(*by_hand), "with sets", sets.round(2) + 0)

library = soft.ANFIS(2, "gaussian", epochs=2, step=0.2, ridge=0).fit(u, bent)
assert np.allclose(by_hand, library.curve_["training"], rtol=0.01)

# %% [markdown]
# The showpiece is the chaotic Mackey-Glass series, forecast six steps ahead from four past values.
# Two sets an input make 16 rules.

# %%
inputs, target = soft.mackey_glass_task()
anfis = soft.ANFIS(sets=2, shape="bell", epochs=500)
anfis.fit(inputs[:500], target[:500])
error = rmse(target[500:], anfis.predict(inputs[500:])) / target.std()
print(f"Error on new data: {error:.0%} of the series' standard deviation")

# %% tags=["remove-cell"]
figure("training", plots.training(anfis))
assert len(anfis.system_.rules) == 16

# %% [markdown]
# ```{glue:figure} training
# :alt: Bell-shaped sets move and change shape during training, while the error falls.
#
# What training does to the sets of two of the inputs, and to the error. Even at the first epoch,
# with the sets unmoved, least squares alone gives a small error.
# ```
#
# ## The thesis's experiments
#
# Section 5.4 first checks that ANFIS can forecast the ramp 0, 1, … 100. It can, to rounding error,
# and it must: if every rule has the same line, the sets do not matter.
#
# Section 5.5 forecasts each series from its last value, with more and more sets. The two exchange
# rates are the thesis's own. The Dow and DAX futures of 2015 stand in for its two stock indices,
# and simulated noise for its coal. Here is table 5.1, with a column that it lacks.

# %%
stocks = datasets.futures().loc["2015", ["DM1 Index", "GX1 Index"]]
stocks.columns = ["Dow", "DAX"]
noise = pd.Series(np.random.default_rng(0).normal(0.25, 0.05, 496))
series = {**rates, **stocks, "noise": noise}
models = study.fit_all(series)
training = study.training_table(series, models)
printed = study.PRINTED.rename(lambda name: f"{name}, thesis")
show(pd.concat([printed, training]).rename_axis(columns="sets"), "#.3g")

# %% tags=["remove-cell"]
ramp = study.ramp()
assert error <= 0.010
assert ramp.max() < 1e-6
assert (training[9] < training[3]).all()
figure("learning", plots.learning(models, ["USD", "EUR", "Dow"]))
guesses = {
    name: pd.Series(models[name, 3].predict(y.to_numpy()[:-1, None]), y.index[1:])
    for name, y in series.items()
}
shown = {"złoty a dollar": "USD", "noise": "noise"}
figure("fits", plots.fits({k: (series[v], guesses[v]) for k, v in shown.items()}))

# %% [markdown]
# The thesis does not say what its errors are. They are evidently the RMSE on the training data,
# and as it says, they tend to fall with the number of sets.
#
# ```{glue:figure} learning
# :alt: Training errors fall with the epochs, and lie lower for more sets.
#
# Learning curves (the thesis's figures 5.18 to 5.29). Note how little of each axis they span.
# ```
#
# ```{glue:figure} fits
# :alt: The forecast hugs the dollar rate, and is almost flat for noise.
#
# Three sets (its figures 5.17 and 5.30). On the dollar the forecast is nearly yesterday's rate. On
# noise it collapses to the mean, which is the right answer.
# ```
#
# ## The fair test
#
# It is tempting to read that table as progress. But each set brings a centre, a width and a line,
# so nine have 36 parameters, and any 36 parameters will shave a few percent off the errors that
# they were fitted to. So we fit on the first half, forecast the second, and divide by the error of
# "no change". The last column is explained in the next section.

# %%
later = study.later_table(series)
show(later, lambda ratio: f"{ratio:.1f}" if ratio < 10 else "over 10")

# %% tags=["remove-cell"]
slider(
    "counts",
    "Sets",
    partial(sliders.sets, rates["USD"]),
    study.SETS,
    start=3,
)

# %% [markdown]
# ```{glue:figure} counts
# :alt: With more sets, the fitted curve bends more, and swings wildly beyond the rates that it was fitted on.
# :figclass: slider
#
# The table's first row, drawn. Each set lets the curve bend towards a few more of the grey days, and the red days
# pay for it. {glue:text}`counts_stops`
# ```
#
# The gain is gone, and where a price leaves its old range, the outermost rule's line can send the
# forecast far astray. (On noise anything beats "no change", the mean included.) The thesis also
# gives ANFIS a second input. Here is what that does to the error: below 1, it helps.

# %%
furnace = datasets.gas_furnace()
dax = stocks["DAX"].reindex(rates.index)
pairs = {
    "USD, given EUR": (rates["USD"], rates["EUR"]),
    "EUR, given USD": (rates["EUR"], rates["USD"]),
    "USD, given DAX": (rates["USD"], dax),
    "DAX, given USD": (dax, rates["USD"]),
    "noise, given noise": (noise, noise[::-1].set_axis(noise.index)),
    "CO₂, given fuel": (furnace["co2"], furnace["gas_rate"]),
}
second = study.two_inputs(pairs)
named = {"first half": "fitted half", "second half": "later half"}
named |= {"our defaults": "later half, with our defaults"}
show(second, lambda ratio: f"{ratio:.1f}" if ratio < 10 else "over 10", named)

# %% tags=["remove-cell"]
markets = later.drop("noise")
assert (markets.drop(columns="our defaults") > 1).all(axis=None)
assert (second["first half"] < 1).all()
assert (second["second half"].iloc[:4] > 3).all()
assert second["second half"].iloc[4:].between(0.85, 1.15).all()
quote(guarded=span(markets["our defaults"], ".1f"))
assert markets["our defaults"].max() < 1.1
assert second["our defaults"].max() < 1.2

# %% [markdown]
# In the plain network a second input always helps in training, even when it is pure noise.
# Afterwards it is ruinous on the markets: some of the nine rules cover corners that the first half
# hardly visited, and their lines are fitted to almost nothing. On the last two series it moves the
# error by about a tenth, one way or the other.
#
# ## Doing better
#
# *This section is ours.* The column *our defaults* in the last two tables is the same network with
# three guards. On the markets it stays at {glue:text}`guarded` times the error of "no change",
# which is all that can be asked there, and a useless second input does it little harm.
#
# - **Changes, not levels,** for series that wander, so that new data falls where the sets are.
# - **Each rule's line is drawn towards the line that fits all the data,** as strongly as
#   cross-validation asks. With nothing curved to find, ANFIS quietly becomes an AR model.
# - **Early stopping** on the last fifth of the training rows.
#
# The thesis names one great weakness of ANFIS: it says nothing of its uncertainty. `FuzzyAR` adds
# *conformal* intervals. A copy of the model forecasts rows that it has not seen, and the intervals
# are as wide as those errors turned out to be.

# %%
spots = np.sqrt(datasets.sunspots())  # roots keep the bands above zero
forecaster = soft.FuzzyAR(soft.ANFIS(validation=0.2), order=3)
bands = forecaster.fit(spots.loc[:1990]).forecast_interval(steps=15, level=0.9)
checked = backtest({"ANFIS": forecaster}, spots, horizons=[1, 5], level=0.9)

# %% tags=["remove-cell"]
squared = bands.clip(lower=0) ** 2
figure("band", plots.band(spots.loc[1950:2005] ** 2, squared, "sunspots"))
quote(coverage=span(checked.table["coverage"], ".0%"))
assert checked.table["coverage"].between(0.7, 0.97).all()

# %% [markdown]
# ```{glue:figure} band
# :alt: A forecast of fifteen years of sunspots follows the next cycle, inside a widening band.
#
# Fifteen years of sunspots, forecast in 1990. Over the whole second half of the record, 90%
# intervals one and five years ahead held {glue:text}`coverage` of the values. They assume that the
# future errs like the recent past.
# ```
#
# ## On your own data
#
# Name your file in the first line. All three models are scikit-learn regressors, and print their
# rules. `soft.read_fis` and `soft.write_fis` exchange them with MATLAB. From a terminal,
# `tsnotes models FILE` prints the scorecard; see [Your own data](../appendix/own_data/papers.md).

# %%
series = np.log10(read(datasets.sample_file("lynx")))
model = soft.FuzzyAR(soft.Mamdani(sets=2, output_sets=5), order=2).fit(series)
print(model.regressor_.system_)
show(model.forecast_interval(steps=2), ".1f")

# %% [markdown]
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it.

# %% tags=["remove-input"]
judged = {
    "The thesis's experiments": [
        claims.linear(ramp),
        claims.table(training),
        claims.collapse(noise, guesses["noise"]),
    ],
    "The fair test": [claims.more_sets(training, later)],
}
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **The settings** of section 5.5 are not stated. We use Gaussian sets, lines as conclusions, 150
#   epochs, and only enough regularisation to keep the fit stable.
# - **Equations 5.33 and 5.34** swap the inputs between the rules. We keep one order in both.
# - **The thesis calls the fitted model hidden.** Ours is not: `system_` prints it.
# - **Beyond the training range** an input belongs to the sets as the edge of the range does.
#
# ## Exercises
#
# **1. What does learning the sets buy?** Fit a TSK, whose sets stay put, to the Mackey-Glass task.

# %% tags=["hide-cell"]
fixed = soft.TSK(sets=2, shape="bell").fit(inputs[:500], target[:500])
gap = rmse(target[500:], fixed.predict(inputs[500:])) / target.std() / error
print(f"{gap:.0f} times the error of ANFIS")

# %% [markdown]
# **2. Too many inputs.** A grid over eight lags with three sets would have 6,561 rules. How many
# does ANFIS use on the sunspots?

# %% tags=["hide-cell"]
wide = soft.FuzzyAR(soft.ANFIS(sets=3, epochs=50), order=8).fit(spots)
count = len(wide.regressor_.system_.rules)
print(f"{count} rules, one for each cluster of the data")
