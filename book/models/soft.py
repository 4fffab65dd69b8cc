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
#
# Every experiment below follows these settings; only the worked examples keep their own numbers.
# [Rerun the page](../appendix/lab.md) with other settings, or on your own file.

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
# The series that this page follows: {glue:text}`name`. The fair test fits its models to the left of
# the line, and judges them to the right.
# ```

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
# Such sets, stretched over the range of {glue:text}`name`, and each rule as a patch over its values (the
# thesis's figures 5.2 and 5.3). The black curve is the model that they make. At the ends, it leans
# towards the middle.
# ```
#
# Back in the three sentences, say that yesterday's rate was 3.59. It is "low" to degree 0.7 and "medium" to 0.3, so two rules
# *fire*, at those strengths. Each rule's conclusion is cut off at its strength (a minimum), the
# pieces are merged (a maximum), and the forecast is the balance point, or *centroid*, of that
# shape: {glue:text}`centroid`. With $\tau_k$ for the strength of rule $k$, and $\mu_{B_k}$ for the
# degrees of the set that it concludes, the shape is
#
# $$\mu(y) = \max_k \min\bigl(\tau_k,\ \mu_{B_k}(y)\bigr). \tag{5.23}$$
#
# In NumPy, that sentence is five lines.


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
# The thesis's first worked example (its figure 5.4). The input's degrees on the left become the
# heights of the grey shape on the right, which balances on the red line.
# ```
#
# The usual Python package for this is scikit-fuzzy. It holds each set as its degrees on a grid,
# which it calls the *universe*. Here is the same example in its terms.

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
# equation 5.19 is one regression. Here it forecasts {glue:text}`name` from its last value.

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
check(
    len(anfis.system_.rules) == 16 and error <= 0.010,
    "With 16 rules, ANFIS forecasts Mackey-Glass to 1% of its standard deviation.",
)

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
# This is the network as we take the thesis to have run it, with no early stopping and next to no
# regularisation. Its sets divide the last value, and any second input. Older values enter only
# the rules' lines, so that a higher `order` adds no rules.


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
check(ramp.max() < 1e-6, "ANFIS forecasts a ramp to rounding error.")

# %% [markdown]
# Section 5.4 first checks that ANFIS can forecast the ramp 0, 1, … 100. It can, to rounding error,
# and it must: if every rule has the same line, the sets do not matter.
#
# Section 5.5 forecasts each series from its last value, with more and more sets. Simulated noise
# stands in for its samples of coal. We fit each series whole, and take the error on those same rows.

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
# The two exchange rates are the thesis's own. The Dow and DAX futures of 2015 stand in for its two
# stock indices. Here is table 5.1, with a column that it lacks.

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
figure("learning", plots.learning(whole, list(everything)[:3]))
guesses = {
    label: whole[label, sets].one_step(everything[label])
    for label in (name, "simulated noise")
}
figure("fits", plots.fits({k: (everything[k], guesses[k]) for k in guesses}))
collapse = claims.collapse(noise, guesses["simulated noise"])
check(
    guesses["simulated noise"].std() < noise.std() / 4,
    "On noise, the forecast collapses to the mean.",
)
quote(
    sets=str(sets),
    most_sets=str(counts[-1]),
    parameters=str(study.parameters(whole[name, counts[-1]])),
)

# %% [markdown]
# The thesis does not say what its errors are. They are evidently the RMSE on the training data,
# and as it says, they tend to fall with the number of sets.
#
# ```{glue:figure} learning
# :alt: Training errors fall with the epochs, and lie lower for more sets.
#
# Learning curves (the thesis's figures 5.18 to 5.29). Note the scale of each vertical axis.
# ```
#
# ```{glue:figure} fits
# :alt: The forecast hugs the dollar rate, and is almost flat for noise.
#
# Forecasts with {glue:text}`sets` sets (its figures 5.17 and 5.30). On a series that wanders, the forecast is nearly
# the last value. On noise it collapses to the mean, which is the right answer.
# ```
#
# ## The fair test
#
# It is tempting to read that table as progress. But each set brings a place, a width and a line,
# so {glue:text}`most_sets` sets have {glue:text}`parameters` parameters, and any parameters will shave something off the errors that
# they were fitted to. So we fit on the first half, forecast the second, and divide by the error of
# "no change", the [naive baseline](../appendix/judging.ipynb#a-naive-baseline). The last column is
# explained in the next section.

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
    "On new data, the most sets err more than the fewest, on every series.",
)
check(
    (real[counts] > 1).all(axis=None),
    'Noise aside, the plain network loses to "no change" with every number of sets.',
)

# %% [markdown]
# ```{glue:figure} counts
# :alt: With more sets, the fitted curve bends more, and swings wildly beyond the rates that it was fitted on.
# :figclass: slider
#
# The table's first row, drawn. Each set lets the model bend towards a few more of the grey points, and the red points
# pay for it. {glue:text}`counts_stops`
# ```
#
# The gain is gone, and the network loses to "no change". Where a series leaves its old range, the
# outermost rule's line can send the forecast far astray. (On noise anything beats "no change", the
# mean included.) The thesis also gives ANFIS a second input. Here is what that does to the error:
# below 1, it helps.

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

second = study.second_input(pairs, plain(sets), plain(sets, second_input=True))
defaults = soft.FuzzyAR(order=order, differences=True)
guarded = study.second_input(pairs, defaults, defaults)["later half"]
show(
    second.assign(ours=guarded),
    rounded,
    {"ours": "later half, with our defaults"},
)

# %% tags=["remove-cell"]
check(
    (second["fitted half"] < 1).all(),
    "A second input always helps in training, even when it is pure noise.",
)
if source is None:
    check(
        (second["later half"].iloc[:4] > 3).all(),
        "On new data, a second input is ruinous on the markets.",
    )
    check(
        second["later half"].iloc[4:].between(0.85, 1.15).all(),
        "On the furnace and on noise, a second input moves the later error by about a tenth.",
    )

# %% [markdown]
# In the plain network a second input always helps in training, even when it is pure noise. Only the
# later half can say whether it is of any use.

# %% [markdown] tags=["book-run"]
# There it is ruinous on the markets: some of the nine rules cover corners that the first half
# hardly visited, and their lines are fitted to almost nothing. On the last two series it moves the
# error by about a tenth, one way or the other.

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
# *This section is ours.* The column *our defaults* in the last two tables is the library's own ANFIS,
# which has two bell-shaped sets on each past value, and three guards. Noise aside, it has
# {glue:text}`guarded` times the error of "no change". It never does much worse than that baseline,
# which is all that can be asked on a market, and a useless second input does it little harm.
#
# - **Changes, not levels,** for series that wander, so that new data falls where the sets are.
# - **Each rule's line is drawn towards the line that fits all the data,** as strongly as
#   cross-validation asks. With nothing curved to find, ANFIS quietly becomes an AR model.
# - **Early stopping** on the last fifth of the training rows.
#
# The thesis names one great weakness of ANFIS: it says nothing of its uncertainty. `FuzzyAR` adds
# *conformal* intervals. A copy of the model forecasts rows that it has not seen, and the intervals
# are as wide as those errors turned out to be. We give it at least three past values, so that it
# can follow a cycle.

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
# A forecast of {glue:text}`banded`, fifteen steps ahead. Over the whole second half of the record, 90%
# intervals one and five steps ahead held {glue:text}`coverage` of the values. They assume that the
# future errs like the recent past.
# ```
#
# All three models are scikit-learn regressors, and print their rules. Here Mamdani's model learns
# up to twelve sentences from {glue:text}`name`, and forecasts by them.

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
rerun = [claims.linear(ramp), collapse]
tested = [name]
if source is None:
    rerun.insert(1, claims.table(training))
    tested = list(dict.fromkeys([name, "USD", "EUR"]))
more = claims.more_sets(training.loc[tested], later.loc[tested], sets, counts[3])
ClaimsTable({"The thesis's experiments": rerun, "The fair test": [more]})

# %% [markdown]
# ### Where we depart from the printed text
#
# - **The settings** of section 5.5 are not stated. The book uses Gaussian sets, lines as conclusions, 150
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
# does ANFIS use on {glue:text}`banded`?

# %% tags=["hide-cell"]
wide = soft.FuzzyAR(soft.ANFIS(sets=3, epochs=50), order=8).fit(record)
count = len(wide.regressor_.system_.rules)
print(f"{count} rules, one for each cluster of the data")
