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
# stay low*. Fuzzy models, which belong to the field called *soft computing*, turn such sentences into
# numerical forecasts. This page builds three of them: Mamdani's model, the TSK model, and ANFIS, the
# network that [the thesis](../models.ipynb) ran in MATLAB. It then reruns the thesis's chapter 5.
#
# The experiments below follow these settings, while the worked examples keep their own numbers. You can
# [rerun the page](../appendix/lab.md) with other settings, or on your own file.

# %% tags=["parameters"]
source = None  # None for the book's data, or a file such as "mine.csv"
column = None  # of the file; or "USD" (the book's), "EUR", "Dow" or "DAX"
order = 1  # how many past values each rule's line reads
sets = 3  # fuzzy sets on the last value; the tables also try 1, 2, 4 and 6 more
shape = "gaussian"  # or "triangle", "trapezoid", "bell" or "sigmoid"
epochs = 150  # rounds of training

# %%
import numpy as np
import pandas as pd
import skfuzzy
from scipy.optimize import approx_fprime

from tsnotes import datasets, soft, statistical
from tsnotes.evaluation import backtest, rmse
from tsnotes.studies.models.soft import study
from tsnotes.studies.notebook import check, read_table, require, show

study.require_settings(order, sets, shape, epochs)
if source is None:
    rates = datasets.nbp_2015()
    futures = datasets.futures().loc["2015"]
    data = {**rates, "Dow": futures["DM1 Index"], "DAX": futures["GX1 Index"]}
    name = "USD" if column is None else column
    require(name in list(data), f"column must be one of {', '.join(data)}.")
    data = {name: data[name]} | data  # the chosen series comes first
else:
    fewest = 2 * (max(order, 3) + 21)
    most = min(5000, max(1000, 15_000 // order))
    table = read_table(source, column, rows=(fewest, most), columns=(1, 2))
    name = table.columns[0]
    data = {name: table[name]}
series = data[name].rename(name)
middle = len(series) // 2
require(
    series.iloc[order:middle].nunique() > 1
    and series.iloc[middle:].nunique() > 1,
    f"{name} must change in both of its halves. Name another column.",
)

# %% tags=["remove-cell"]
from functools import partial

from tsnotes.core.display import span
from tsnotes.studies.models.soft import claims, diagrams, plots
from tsnotes.studies.notebook import (
    ClaimsTable,
    book_settings,
    figure,
    quote,
    skip,
    slider,
)

book_settings(
    globals(),
    source=None,
    column=None,
    order=1,
    sets=3,
    shape="gaussian",
    epochs=150,
)
figure("series", plots.series(series))
quote(name=name)

# %% [markdown]
# ```{glue:figure} series
# :alt: The dollar's rate in złoty wanders through 2015, and ends above its earlier range.
#
# The series that this page follows: {glue:text}`name`. In the fair test below, the models are fitted to
# the values left of the dashed line, and tested on the values right of it.
# ```

# %% [markdown]
# ## The models
#
# ### Mamdani: words in, words out
#
# In an ordinary set, a value is either in or out. A **fuzzy set** gives each value a *degree* of
# membership, from 0 to 1. So a rate of 3.6 złoty can be mostly "low" and a little "medium".
#
# A *rule* is a sentence of the form "if *premise* then *conclusion*". In Mamdani's model, both the premise
# and the conclusion name fuzzy sets. Here is a model with three triangular sets and three rules.

# %%
yesterday = soft.partition("yesterday", 3.5, 4.1, sets=3)
today = soft.partition("today", 3.5, 4.1, sets=3)
words = ("low", "medium", "high")
sentences = [f"if yesterday is {word} then today is {word}" for word in words]
one_lag = soft.system_from_rules([yesterday], today, sentences)
one_lag

# %% tags=["remove-cell"]
last_value = soft.partition("last value", series.min(), series.max(), sets)
next_value = soft.partition("next value", series.min(), series.max(), sets)
stays = [
    f"if last value is {one.name} then next value is {one.name}"
    for one in last_value.sets
]
stretched = soft.system_from_rules([last_value], next_value, stays)
values = series.to_numpy()
figure("patches", diagrams.patches(stretched, values[:-1], values[1:]))
figure("one", diagrams.mamdani(one_lag, [3.59]))
both = [
    f"if yesterday is {w} and day before is {w} then today is {w}" for w in words
]
before = soft.partition("day before", 3.5, 4.1, sets=3)
two_lags = soft.system_from_rules([yesterday, before], today, both)
figure("two", diagrams.mamdani(two_lags, [3.71, 3.62]))
check(
    np.allclose(one_lag.firing(np.array([[3.59]])), [0.7, 0.3, 0])
    and np.allclose(two_lags.firing(np.array([[3.71, 3.62]])), [0.3, 0.4, 0]),
    "The rules of the two worked examples fire at 0.7 and 0.3, and at 0.3 and 0.4.",
)
quote(centroid=f"{one_lag(np.array([[3.59]]))[0]:.2f}")

# %% [markdown]
# ```{glue:figure} patches
# :alt: Three triangular sets, and three patches along the diagonal of a cloud of points.
#
# The same kind of model, with its sets spread over the range of {glue:text}`name` (the thesis's figures 5.2
# and 5.3). Each rule covers one patch of the plot of each value against the value before. The black curve is
# the model's forecast. At both ends of the range, the forecast is pulled towards the middle.
# ```
#
# To see how a forecast is made, return to the three rules printed above, and suppose that yesterday's rate was 3.59.
#
# 1. The rate is "low" to degree 0.7 and "medium" to degree 0.3. So two rules *fire*, with those *strengths*.
# 2. The set in each rule's conclusion is cut off at the height of the rule's strength, by taking a minimum.
# 3. The cut sets are merged into one shape, by taking a maximum.
# 4. The forecast is that shape's centre of gravity, or *centroid*. Here it is {glue:text}`centroid`.
#
# Let $\tau_k$ be the strength of rule $k$, and let $\mu_{B_k}(y)$ be the degree to which a value $y$ belongs
# to the set in that rule's conclusion. Then steps 2 and 3 give the shape
#
# $$\mu(y) = \max_k \min\bigl(\tau_k,\ \mu_{B_k}(y)\bigr). \tag{5.23}$$
#
# Here are the four steps in NumPy.


# %%
def degrees(x, low=3.5, high=4.1, count=3):
    """How far each x belongs to each of some evenly spaced triangles."""
    away = abs(np.reshape(x, (-1, 1)) - np.linspace(low, high, count))
    return np.clip(1 - (count - 1) * away / (high - low), 0, 1)


def mamdani(x):
    y = np.linspace(3.5, 4.1, 601)
    merged = np.minimum(degrees(x), degrees(y)).max(axis=1)  # equation 5.23
    return np.trapezoid(y * merged) / np.trapezoid(merged)


tried = np.linspace(3.5, 4.1, 101)
by_hand = [mamdani(rate) for rate in tried]
check(
    np.allclose(by_hand, one_lag(tried[:, None]), atol=1e-4),
    "Mamdani's model by hand gives the library's forecasts.",
)

# %% [markdown]
# ```{glue:figure} one
# :alt: An input with degrees 0.7 and 0.3, and the two clipped conclusions with their centroid.
#
# The thesis's first worked example (its figure 5.4). The input's degrees, on the left, become the
# heights of the grey shape on the right. The red line marks the shape's centroid.
# ```
#
# The usual Python package for fuzzy models is scikit-fuzzy. It stores each set as an array of degrees on a
# grid of values, which it calls the *universe*. Here is the same example in scikit-fuzzy.

# %%
universe = np.linspace(3.5, 4.1, 601)
merged = np.zeros_like(universe)
for centre in (3.5, 3.8, 4.1):  # low, medium and high
    triangle = skfuzzy.trimf(universe, [centre - 0.3, centre, centre + 0.3])
    strength = skfuzzy.interp_membership(universe, triangle, 3.59)
    merged = np.maximum(merged, np.minimum(strength, triangle))
theirs = skfuzzy.defuzz(universe, merged, "centroid")
ours = one_lag(np.array([[3.59]]))[0]
print(f"scikit-fuzzy forecasts {theirs:.3f}, and tsnotes {ours:.3f}")
check(abs(theirs - ours) < 1e-4, "scikit-fuzzy finds the same centroid as we do.")

# %% [markdown]
# A premise can join two inputs with "and". The rule's strength is then the smaller of the two degrees, or in
# some models their product. A formula for "and" is called a *t-norm*, and a formula for "or" an *s-norm*.
#
# ```{glue:figure} two
# :alt: Two inputs with their degrees, and conclusions clipped at 0.3 and 0.4.
#
# The thesis's second worked example (its figures 5.5 and 5.6). The "low" rule fires with the strength
# min(0.3, 0.6), and the "medium" rule with min(0.7, 0.4).
# ```
#
# The input may itself be a fuzzy set. Suppose that we know only that yesterday's rate was "medium", and that
# the only rule is "if low then low". What follows about today depends on the formula chosen for "if … then",
# which is called an *implication*. The table shows how possible each of today's rates is, under two
# implications from section 5.1. Mamdani's implication supports only the rates that the rule names. The
# Kleene-Dienes implication reasons that the rule may not apply, so every rate is possible.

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
# The model of Takagi, Sugeno and Kang (TSK) keeps the fuzzy premise. But the conclusion of each rule $k$ is a
# linear function $f_k$ of the inputs $x$, which we call the rule's *line*. The forecast is the average of the
# lines, weighted by the rules' strengths $\tau_k$:
#
# $$\hat y = \frac{\sum_k \tau_k\, f_k(x)}{\sum_k \tau_k}. \tag{5.19}$$
#
# The shape of the sets decides how much the lines mix. With triangles, as in the example below, two lines mix
# almost everywhere. The thesis advises sets with flat tops (`shape="trapezoid"`), which give each line a range
# where it acts alone.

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
# Two straight lines blend into a curve (the thesis's figure 5.7). At $x = 4$, the forecast is 0.6 times the
# line of the "low" rule, plus 0.4 times the line of the "high" rule.
# ```
#
# The lines can be learned from data. Call $\tau_k / \sum_j \tau_j$ the *share* of rule $k$. Once the sets are
# fixed, the shares are known numbers, and equation 5.19 is linear in the lines' coefficients. So one
# least-squares regression finds all the lines. Each rule gives that regression two columns: its share, and its
# share times the input. Here we fit such a model to forecast {glue:text}`name` from its last value.

# %%
standard = ((series - series.mean()) / series.std()).to_numpy()
last, following = standard[:-1, None], standard[1:]
firing = degrees(last, last.min(), last.max(), sets)
shares = firing / firing.sum(axis=1, keepdims=True)
design = np.hstack([shares, shares * last])  # each rule's constant, and its slope
lines = np.linalg.lstsq(design, following)[0]

library = soft.TSK(sets, shape="triangle", ridge=0).fit(last, following)
check(
    np.allclose(design @ lines, library.predict(last), atol=1e-5),
    "One regression by hand gives the forecasts of the library's TSK.",
)

# %% [markdown]
# ### ANFIS: learning the sets too
#
# So far we have placed the sets ourselves. Jang wrote the TSK model as a neural network, so that the sets can be
# trained as well. He called it an *adaptive neuro-fuzzy inference system*, or ANFIS. The thesis explains it with
# two inputs, $x_1$ and $x_2$, and two rules:
#
# $$\begin{aligned}
# &\text{if } x_1 \text{ is } A_1^{(1)} \text{ and } x_2 \text{ is } A_2^{(1)} \cr
# &\text{then } y = f_1(x_1, x_2),
# \end{aligned} \tag{5.33}$$
#
# $$\begin{aligned}
# &\text{if } x_1 \text{ is } A_1^{(2)} \text{ and } x_2 \text{ is } A_2^{(2)} \cr
# &\text{then } y = f_2(x_1, x_2).
# \end{aligned} \tag{5.34}$$
#
# Here $A_i^{(k)}$ is the fuzzy set that rule $k$ applies to input $i$, and $f_k$ is the rule's line. The
# network's five layers compute equation 5.19 one step at a time:
#
# 1. Find the degree of each input in each of its sets.
# 2. Multiply the degrees in each rule's premise, which gives the rule's strength.
# 3. Divide each strength by the sum of the strengths, which gives the rule's share.
# 4. Multiply each rule's line by the rule's share.
# 5. Add up the results.
#
# ```{glue:figure} layers
# :alt: Two inputs pass through sets, firing strengths, shares and lines to one sum.
#
# The five layers, for two inputs and two rules (the thesis's figure 5.8). Only the two red layers, the sets and
# the lines, have parameters to learn. The diagram writes $A_k$ and $B_k$ for the sets that rule $k$ applies to $x_1$
# and $x_2$, and $n_k$ for the rule's share.
# ```
#
# Training alternates between the lines and the sets. Each round, or *epoch*, first finds the best lines for the
# current sets, by least squares. It then moves the sets one small step in the direction that lowers the error,
# which is gradient descent. The step grows while the error keeps falling, and shrinks when the error oscillates.
#
# Here is one epoch, on a V-shaped function that two rules could follow. Each set is a Gaussian curve with a width
# and a centre, and the two centres start at the ends of the range. We estimate the gradient by changing each of
# these four numbers slightly. The cell prints the root mean squared error (RMSE) before and after the sets move,
# followed by the two new widths and the two new centres.

# %%
u = np.linspace(0, 1, 101)[:, None]
bent = abs(u[:, 0] - 0.3)


def errors(bells, lines=None):
    """The errors, and the lines: those given, or else the best for these sets."""
    widths, centres = bells.reshape(2, 2)
    firing = np.exp(-(((u - centres) / widths) ** 2) / 2)
    shares = firing / firing.sum(axis=1, keepdims=True)
    design = np.hstack([shares, shares * u])
    lines = np.linalg.lstsq(design, bent)[0] if lines is None else lines
    return design @ lines - bent, lines


bells = np.array([0.4247, 0.4247, 0, 1])  # widths that make them cross at a half
before, lines = errors(bells)  # first, the lines
gradient = approx_fprime(
    bells, lambda moved: (errors(moved, lines)[0] ** 2).sum()
)
bells -= 0.2 * u.std() * gradient / np.linalg.norm(gradient)  # then, the sets
by_hand = [np.sqrt((e**2).mean()) for e in (before, errors(bells)[0])]
print(
    "RMSE {:.4f}, then {:.4f}".format(*by_hand), "with sets", bells.round(2) + 0
)

library = soft.ANFIS(2, "gaussian", epochs=2, step=0.2, ridge=0).fit(u, bent)
check(
    np.allclose(by_hand, library.curve_["training"], rtol=0.01),
    "One epoch by hand gives the errors of the library's ANFIS.",
)

# %% [markdown]
# The standard benchmark for ANFIS is the Mackey-Glass series. It comes from a nonlinear equation, and is chaotic
# but has no noise. The task is to forecast six steps ahead from four past values. There is one rule for each
# combination of sets, so two sets on each of the four inputs make 16 rules.

# %%
inputs, target = soft.mackey_glass_task()
anfis = soft.ANFIS(sets=2, shape="bell", epochs=500)
anfis.fit(inputs[:500], target[:500])
error = rmse(target[500:], anfis.predict(inputs[500:])) / target.std()
print(f"Error on new data: {error:.0%} of the series' standard deviation")

# %% tags=["remove-cell"]
figure("training", plots.training(anfis))
check(
    len(anfis.system_.rules) == 16 and error <= 0.010,
    "With 16 rules, ANFIS forecasts Mackey-Glass to 1% of its standard deviation.",
)

# %% [markdown]
# ```{glue:figure} training
# :alt: Bell-shaped sets move and change shape during training, while the error falls.
#
# How training changes the sets of two of the inputs, and the error. The error is already small in the first
# epoch, when only the lines have been fitted.
# ```
#
# ## The thesis's experiments
#
# The thesis does not state all of its settings. We take it to have run ANFIS with no protection against
# overfitting, and we call that the *plain network*. It trains for all its epochs, and has almost no penalty on
# large coefficients.
#
# The plain network has fuzzy sets on the last value of the series, and on the second input if there is one. Older
# values enter only the rules' lines, so that a higher `order` adds no rules.


# %%
def plain(count, second_input=False):
    """A forecaster with this many sets."""
    per_input = [count] + [1] * (order - 1)
    if second_input:
        per_input.append(count)
    network = soft.ANFIS(per_input, shape, epochs, ridge=1e-4, max_rules=count**2)
    return soft.FuzzyAR(network, order)


# %% tags=["remove-cell"]
ramp = study.ramp(plain(sets).regressor)
check(
    ramp.max() < 1e-6,
    "ANFIS forecasts the ramp to within a millionth of a percent of its range.",
)

# %% [markdown]
# ### A straight line as a first check
#
# ANFIS is built from curved parts. Before using it on real data, section 5.4 checks that those parts do not
# distort a relation that is exactly linear. The test series is the *ramp* 0, 1, 2, … 100, in which each value is
# the previous value plus 1. If the sets did distort the relation, the forecasts would ripple around the ramp as
# one rule hands over to the next.
#
# The thesis tries triangular and Gaussian sets, and reports relative errors of at most 0.004%. We train a network
# with three triangular sets to forecast each value of the ramp from the value before, and print its rules.

# %%
network = soft.ANFIS(3, "triangle", epochs, ridge=1e-4)
on_ramp = soft.FuzzyAR(network, order=1).fit(np.arange(101.0))
print(on_ramp.regressor_.system_)

# %% tags=["remove-cell"]
check(
    np.allclose(
        [rule.conclusion for rule in on_ramp.regressor_.system_.rules], 1
    ),
    "On the ramp, every rule learns the same line: the last value plus 1.",
)

# %% [markdown]
# Every rule has learned the same line: the last value plus 1. That explains the thesis's result. The shares in
# equation 5.19 add up to 1, so a weighted average of identical lines is that same line, wherever the sets lie and
# whatever their shape.
#
# We repeated the test with all four of the thesis's networks: three or seven triangular sets, and three or five
# Gaussian sets. Each forecasts the ramp to within a millionth of a percent of its range, so the claim holds. The
# test shows that the software works, and that ANFIS includes the linear model as a special case. It cannot show that
# ANFIS forecasts well, because the ramp has no noise and no curve to learn.
#
# ### More sets, lower training error
#
# Section 5.5 forecasts several series, each from its last value, with more and more sets. Two of its series are
# private samples of coal, which the thesis describes as white noise, so we use simulated noise in their place. We
# fit each network to a whole series, and measure the RMSE on those same rows. That is the *training error*.

# %%
noise = pd.Series(np.random.default_rng(0).normal(0.25, 0.05, 496))
everything = data | {"simulated noise": noise}
counts = [sets + more for more in (0, 1, 2, 4, 6)]

whole = {}
training = pd.DataFrame()
for label, y in everything.items():
    for count in counts:
        whole[label, count] = plain(count).fit(y)
        training.loc[label, count] = rmse(y, whole[label, count].one_step(y))
    training.loc[label, "no change"] = rmse(y, y.shift())

# %% [markdown] tags=["book-run"]
# The two exchange rates are the thesis's own data. The Dow and DAX futures of 2015 stand in for its two stock
# indices. The first two rows below are from the thesis's table 5.1. We add a last column, with the error of the
# forecast "no change", which simply repeats the last value.

# %% tags=["remove-input"]
if source is None:
    printed = study.PRINTED.rename(lambda rate: f"{rate}, thesis")
    compared = pd.concat([printed, training])[training.columns]
    show(compared.rename_axis(columns="sets"), "#.3g")
else:
    skip(
        "The rows that table 5.1 prints are for the thesis's own exchange rates."
    )
    show(training.rename_axis(columns="sets"), "#.4g")

# %% tags=["remove-cell"]
check(
    (training[counts[-1]] < training[sets]).all(),
    "On every series, the training error is lower with the most sets than with the fewest.",
)
if source is None:
    agreement = (training / study.PRINTED).stack().dropna()
    check(
        agreement.between(0.95, 1.05).all(),
        "The training RMSE gives nearly the numbers of table 5.1 for the dollar and the euro.",
    )
figure("learning", plots.learning(whole, list(everything)[:3]))
one_step_fits = {
    label: whole[label, sets].one_step(everything[label])
    for label in (name, "simulated noise")
}
figure(
    "fits",
    plots.fits({k: (everything[k], one_step_fits[k]) for k in one_step_fits}),
)
collapse = claims.collapse(noise, one_step_fits["simulated noise"])
check(
    one_step_fits["simulated noise"].std() < noise.std() / 4,
    "On white noise, the forecast stays near the mean.",
)
quote(
    sets=str(sets),
    most_sets=str(counts[-1]),
    parameters=str(study.parameters(whole[name, counts[-1]])),
)

# %% [markdown]
# The thesis does not name the measure in table 5.1. It is evidently the RMSE on the training data, since that
# gives nearly the same numbers for the dollar and the euro. As the thesis says, this error tends to fall as sets
# are added: on every series, it is lower with the most sets than with the fewest.
#
# ```{glue:figure} learning
# :alt: Training errors fall with the epochs, and lie lower for more sets.
#
# The training error after each epoch (the thesis's figures 5.18 to 5.29). The vertical axes do not start at zero,
# so the gains are smaller than they look.
# ```
#
# ```{glue:figure} fits
# :alt: The forecast hugs the dollar rate, and is almost flat for noise.
#
# Forecasts with {glue:text}`sets` sets (the thesis's figures 5.17 and 5.30). On a series that wanders, the forecast
# is nearly the last value.
# ```
#
# On white noise the forecast stays near the mean, as the thesis found for its coal samples. That is the right
# behaviour, because the past of white noise says nothing about its next value.
#
# ## The fair test
#
# From the falling errors, the thesis's section 6.1 concludes that more rules give more accurate forecasts. But
# each set adds parameters for its own position and width, and for its rule's line. With {glue:text}`most_sets`
# sets, the network has {glue:text}`parameters` parameters. Extra parameters tend to lower the training error even
# when all that they fit is noise, which is called *overfitting*.
#
# A forecast must be tested on new data. So we fit each network to the first half of a series, and forecast the
# second half one step ahead. We divide the RMSE by that of "no change", the
# [naive baseline](../appendix/judging.ipynb#a-naive-baseline), so a ratio below 1 beats the baseline. The last
# column is our own version of ANFIS, which [Doing better](#doing-better) explains.

# %%
fitted = {}
later = pd.DataFrame()
for label, y in everything.items():
    half = len(y) // 2
    unseen = y.iloc[half:]
    no_change = rmse(unseen, y.shift().iloc[half:])
    models = {count: plain(count) for count in counts}
    models["our defaults"] = soft.FuzzyAR(order=order, differences=True)
    for key, model in models.items():
        fitted[label, key] = model.fit(y.iloc[:half])
        forecast = model.one_step(y).iloc[half:]
        later.loc[label, key] = rmse(unseen, forecast) / no_change

# %% tags=["remove-input"]
rounded = partial(study.ratio_text, digits=1 if source is None else 2)
show(later.rename_axis(columns="sets"), rounded)

# %% tags=["remove-cell"]
slider(
    "counts", "Sets", partial(plots.halves, series, fitted), counts, start=sets
)
real = later.drop("simulated noise")
check(
    (real[counts[-1]] > real[sets]).all(),
    "On new data, the error is higher with the most sets than with the fewest, on every real series.",
)
check(
    (real[counts] > 1).all(axis=None),
    'On the real series, the plain network loses to "no change" with every number of sets.',
)

# %% [markdown]
# ```{glue:figure} counts
# :alt: With more sets, the fitted curve bends more, and swings wildly beyond the rates that it was fitted on.
# :figclass: slider
#
# The models of the table's first row, drawn as the change that each one forecasts from the last value.
# With more sets, the curve bends to follow the grey training points more
# closely, and tends to fit the red points of the second half worse. {glue:text}`counts_stops`
# ```
#
# On new data, more sets do not make the forecasts more accurate. On every real series, the error is higher with
# the most sets than with the fewest. The plain network also loses to "no change", with any number of sets. One
# cause is that a series can leave the range of its training data. The outermost rule's line is then extended to
# values that it was never fitted to, and its forecasts can be far off. The size of these errors depends on our
# reading of the thesis's settings, and the author's own networks may have behaved differently.
#
# The row for noise is below 1 only because "no change" is a poor forecast of noise. Simply forecasting the mean
# would also beat it.
#
# ### A second input
#
# The thesis ends by giving ANFIS a second series as an input, for example the euro's rate to help forecast the
# dollar's. It shows plots of these forecasts, but gives no errors. We again fit to the first half of each series.
# The table divides the RMSE with the second input by the RMSE without it, so a ratio below 1 means that the input helps.

# %%
if source is None:
    furnace = datasets.gas_furnace()
    dax = data["DAX"].reindex(rates.index)
    pairs = {
        "USD, given EUR": (rates["USD"], rates["EUR"]),
        "EUR, given USD": (rates["EUR"], rates["USD"]),
        "USD, given DAX": (rates["USD"], dax),
        "DAX, given USD": (dax, rates["USD"]),
        "CO₂, given fuel": (furnace["co2"], furnace["gas_rate"]),
    }
else:
    others = table.drop(columns=name)
    others["simulated noise"] = np.random.default_rng(0).normal(size=len(table))
    pairs = {
        f"{name}, given {other}": (series, others[other]) for other in others
    }
pairs["noise, given noise"] = noise, noise[::-1].set_axis(noise.index)

forecasts = study.two_inputs(pairs, plain(sets), plain(sets, second_input=True))
second = study.second_input(forecasts)
defaults = soft.FuzzyAR(order=order, differences=True)
guarded = study.second_input(study.two_inputs(pairs, defaults, defaults))[
    "second half"
]
show(
    second.assign(ours=guarded),
    rounded,
    {"ours": "second half, with our defaults"},
)

# %% tags=["remove-cell"]
drawn = {k: table for k, table in forecasts.items() if k != "noise, given noise"}
figure("two_inputs", plots.two_inputs(drawn))
check(
    (second["first half"] < 1).all(),
    "A second input always lowers the training error, even when it is pure noise.",
)
if source is None:
    check(
        (second["second half"].iloc[:4] > 3).all(),
        "On new data, a second input multiplies the error of the market series many times.",
    )
    check(
        second["second half"].iloc[4:].between(0.85, 1.15).all(),
        "On the furnace and on noise, a second input changes the error on new data by about a tenth.",
    )

# %% [markdown]
# ```{glue:figure} two_inputs
# :alt: Left of a dashed line the forecasts follow each series closely. Right of it, those of the markets shoot out of the plot, while that of the furnace still follows.
#
# One-step forecasts of the plain network with two inputs (after the thesis's figures 5.36 to 5.40). The network was
# fitted to the values left of the dashed line, and the values right of it are new. Forecasts that are very far off
# leave the plot.
# ```
#
# A second input always lowers the plain network's training error, even when that input is pure noise (though
# the gain can be too small to show in the rounded table). So a close
# fit to the first half proves nothing. Only the second half can show whether the input is useful.

# %% [markdown] tags=["book-run"]
# On the second half of the market series, the second input multiplies the error many times. Three sets on each of two
# inputs make nine rules. Some of those rules cover combinations of values that hardly occurred in the first half, so
# their lines were fitted to almost no data. When the markets later reach those combinations, the forecasts are far off.
# For the gas furnace's carbon dioxide and for the noise, the second input changes the error by only about a tenth.

# %% tags=["remove-cell"]
quote(guarded=span(real["our defaults"], ".1f"))
check(
    real["our defaults"].max() < 1.1,
    'With our defaults, the error is never much above that of "no change".',
)
check(guarded.max() < 1.2, "With our defaults, a second input does little harm.")

# %% [markdown]
# ## Doing better
#
# *This section is our own work, and not the thesis's.* The library's ANFIS has two bell-shaped sets on each past
# value, and we give it three safeguards against overfitting.
#
# - **It forecasts changes, not levels,** when a series wanders (`differences=True`). A price can leave its old range,
#   but its daily changes mostly stay within the range that the sets cover.
# - **It shrinks each rule's line towards the single line that fits all the data.** Cross-validation chooses how
#   strongly. If the data has no curve to find, all the lines become the same, and ANFIS becomes an AR model.
# - **It stops training early.** The last fifth of the training rows is held back, and decides when to stop.
#
# This version is called *our defaults* in the last two tables. On the real series, its error is {glue:text}`guarded`
# times that of "no change". So it is never much worse than that baseline, which is as much as we can expect on market
# prices. A useless second input also does it little harm.
#
# The thesis names one serious weakness of ANFIS: it gives no measure of its uncertainty. The library's `FuzzyAR`
# adds *conformal* prediction intervals. A copy of the model forecasts rows that it was not fitted to, and the sizes
# of those errors set the width of the intervals. In the example below, the model reads at least three past values,
# so that it can follow a cycle.

# %%
if source is None:
    record = np.sqrt(datasets.sunspots())  # roots keep the bands above zero
    past = record.loc[:1990]
    wanders = False
else:
    record = series
    past = record.iloc[:-15]
    wanders = bool(statistical.adf(record.iloc[:middle], 2).pvalue >= 0.05)
forecaster = soft.FuzzyAR(order=max(order, 3), differences=wanders)
bands = forecaster.fit(past).forecast_interval(steps=15, level=0.9)
checked = backtest({"ANFIS": forecaster}, record, horizons=[1, 5], level=0.9)

# %% tags=["remove-cell"]
recent = record.iloc[: len(past) + 15].tail(56)
bands = bands.set_axis(recent.index[-15:])
if source is None:
    recent, bands = recent**2, bands.clip(lower=0) ** 2
banded = "sunspots" if source is None else name
figure("band", plots.band(recent, bands, banded))
quote(banded=banded, coverage=span(checked.table["coverage"], ".0%"))
check(
    checked.table["coverage"].between(0.7, 0.97).all(),
    "The 90% intervals hold roughly as many of the values as they should.",
)

# %% [markdown]
# ```{glue:figure} band
# :alt: A forecast of fifteen years of sunspots, made in 1990, follows the next cycle inside a widening band.
#
# A forecast of {glue:text}`banded`, fifteen steps ahead, with its 90% interval. In a backtest on the second half of
# the series, such intervals held {glue:text}`coverage` of the values, one and five steps ahead. The intervals assume
# that future errors will be like recent ones.
# ```
#
# The library's Mamdani, TSK and ANFIS models are all scikit-learn regressors, and each can print its rules. Here
# Mamdani's model learns up to twelve rules from {glue:text}`name`, and uses them to forecast.

# %%
learner = soft.FuzzyAR(soft.Mamdani(sets, shape, max_rules=12), order).fit(series)
print(learner.regressor_.system_)
show(learner.forecast_interval(steps=2), "#.3g")

# %% [markdown]
# `soft.read_fis` and `soft.write_fis` exchange such rules with MATLAB. From a terminal,
# `tsnotes models FILE` prints a scorecard of every model; see [Your own data](../appendix/own_data/papers.md).

# %% [markdown]
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it.

# %% tags=["remove-input"]
rerun = [claims.table(training)] if source is None else []
tested = list(dict.fromkeys([name, "USD", "EUR"])) if source is None else [name]
rerun += [claims.closer_fit(training.loc[tested], sets, counts[3]), collapse]
fair = claims.better_forecasts(later.loc[tested], sets, counts[3])
ClaimsTable(
    {
        "A straight line as a first check": [claims.linear(ramp)],
        "More sets, lower training error": rerun,
        "The fair test": [fair],
    }
)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **The settings** of section 5.5 are not stated. The book uses Gaussian sets, lines as conclusions, 150 epochs, and
#   a penalty on the coefficients that is just large enough to keep the fit stable.
# - **Equation 5.23** is printed for two rules, after the thesis has cut each conclusion in a separate equation. We
#   write both steps in one equation, for any number of rules.
# - **Equation 5.34** is printed with $x_1$ and $x_2$ swapped in its premise. We keep the order of equation 5.33.
# - **The thesis says that the fitted model has no explicit form.** In the library, `system_` prints its rules.
# - **An input beyond the training range** gets the same degrees as the nearest end of that range.
#
# ## Exercises
#
# **1. How much does learning the sets help?** Fit a TSK model, whose sets stay fixed, to the Mackey-Glass task. Compare
# its error with that of ANFIS.

# %% tags=["hide-cell"]
fixed = soft.TSK(sets=2, shape="bell").fit(inputs[:500], target[:500])
gap = rmse(target[500:], fixed.predict(inputs[500:])) / target.std() / error
print(f"{gap:.0f} times the error of ANFIS")

# %% [markdown]
# **2. Too many inputs.** With three sets on each of eight past values, one rule for each combination would make 6,561
# rules. How many rules does the library's ANFIS use for {glue:text}`banded`?

# %% tags=["hide-cell"]
wide = soft.FuzzyAR(soft.ANFIS(sets=3, epochs=50), order=8).fit(record)
count = len(wide.regressor_.system_.rules)
print(f"{count} rules, one for each cluster of the data")
