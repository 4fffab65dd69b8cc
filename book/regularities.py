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
# # Smoothly changing regularities
#
# Some forecasts are best stated as rules: *after a quiet hour at six in the morning, expect a busy
# one*. A rule can be read, argued with and checked. But the world that made it true moves on, and
# it seldom does so all at once. **How do we find a rule that changes a little at a time?**
#
# N. V. Filipenkov's short note[^note] turns that question into a precise optimisation problem, and
# stops there: it has no algorithm and no experiment. We solve the problem exactly, see how badly
# its answer can flatter, and build a version that looks only at the past.
#
# [^note]: N. V. Filipenkov. *On the optimal choice of the regularities that make up a smoothly
#     changing regularity.* In Russian. Computing Centre of the Russian Academy of Sciences, Moscow.

# %%
from functools import partial

import numpy as np
import pandas as pd

from tsnotes import datasets, read, regularities
from tsnotes.studies import sliders
from tsnotes.studies.notebook import ClaimsTable, figure, quote, show, slider
from tsnotes.studies.regularities import claims, plots, study

sizes = datasets.fx_minutes("EURUSD")["close"].pct_change().abs()
hourly = sizes.resample("h").mean().dropna()
volatility = regularities.discretise(hourly, warmup=120)  # low, mid or high

# %% tags=["remove-cell"]
figure("days", plots.days(volatility))

# %% [markdown]
# ```{glue:figure} days
# :alt: A calendar of hourly volatility, with busy bands in the European morning and afternoon.
#
# How busy the euro was in each hour of seven months. There is plainly a rule. Look closely, and
# its bands slip upwards around the start of November. Can a program notice that by itself?
# ```
#
# ```{admonition} Verdict
# :class: important
# - **Over a list of candidate rules, the problem has an exact, fast solution.** Under light noise
#   it recovers {glue:text}`recovered` of a planted drift, and at one setting it dates the end of summer time
#   in the euro.
# - **A score in hindsight proves nothing.** With no penalty on change, the path reaches
#   {glue:text}`flattered` accuracy on pure noise, and under heavy noise its measure of efficiency
#   scores a constant as highly as the truth.
# - **A causal tracker passes the fair test** where a rule really changes, by {glue:text}`lead`
#   points over a fixed rule, though refitting on a sliding window does about as well. It cannot
#   forecast the direction of the S&P 500.
# - **It beats a drifting logistic regression only on our planted table.** On real streams they tie:
#   see the [field test](regularities/field_test.ipynb).
# ```
#
# ## The method
#
# ### A constant regularity
#
# A **bundle** is a table of series that take only a few values, or *symbols*. A **mask** picks some
# of their recent values as inputs, from at most $\Delta$ steps back. A **regularity** is a mask,
# and a table that gives the target for each combination of those inputs. The table may have holes.
# Here is a bundle small enough to check by eye. In the code, $\Delta$ is `depth`.

# %%
x = [0, 1, 1, 0, 1, 0, 0, 0, 1, 1, 0, 1]
y = [0, 0, 1, 0, 0, 1, 1, 1, 1, 0, 1, 1]
tiny = pd.DataFrame({"x": x, "y": y})
rule = regularities.mine(tiny, target="y", depth=1, min_support=2)[0]
rule

# %% tags=["remove-cell"]
figure("mask", plots.mask(tiny, rule, 6))
assert (rule.inputs, rule.table) == (["x[t-1]", "y[t-1]"], (0, 1, 1, 0))
spoiled = tiny.assign(y=[*tiny["y"][:-1], 0])
assert regularities.local_efficiency(rule, spoiled).mean().round(9) == round(
    1 - 1 / 44, 9
)

# %% [markdown]
# ```{glue:figure} mask
# :alt: A two-row table of zeros and ones, with two input cells and one target cell outlined.
#
# The mask at $t = 6$. Slide it along: $y$ is 1 exactly when the two inputs differ. Neither input
# alone says anything, so a search must try them together.
# ```
#
# The note scores a regularity in two ways. Its **representativeness** is the share of the table
# that is filled in: here four entries of four. Its **efficiency** at time $t$ compares the forecast
# $\hat a$ with the truth $a$, for a target with $k$ symbols, over $\varepsilon$ steps on each side:
#
# $$\text{eff}_\varepsilon(t) = 1 - \frac{1}{2\varepsilon + 1}\sum_{i=-\varepsilon}^{\varepsilon}
#   \Bigl(\frac{\hat a(t+i) - a(t+i)}{k}\Bigr)^2 .$$
#
# Our rule is never wrong, so its mean efficiency is 1. One miss in the eleven forecasts would make
# that $1 - \frac{1}{11}\bigl(\frac12\bigr)^2 \approx 0.98$. So a miss barely lowers the score, which will matter later.
#
# ### A changing one
#
# A **changing regularity** is one regularity $R_t$ for every step. Left free, it could be right at
# every step, so the note adds a third criterion. With $\rho$ for how unlike two regularities are,
# the **length** of the path is $\sum_t \rho(R_t, R_{t+1})$. We want high mean efficiency, high mean
# representativeness, and a short length.
#
# The note leaves the search and $\rho$ to the author's earlier paper, which we lacked, and gives no
# solver. So *these three are ours*.
#
# 1. **Candidates.** We cut the bundle into overlapping segments of many lengths. In each we try
#    every small mask, and keep those with the best *evidence*: how well the mask forecasts each target
#    from counts of the earlier ones. A needless input spreads those counts thin, and lowers it. An entry is the commonest target after its
#    inputs, or a hole if they were seen fewer than three times. A hole costs as much as a blind
#    guess.
# 2. **The dissimilarity.** Our $\rho$ is half the share of inputs that the two masks do not have in
#    common, plus half the share of cases in which the tables disagree. Changing one entry of nine
#    costs $\frac{1}{18}$, and a wholly new rule nearly 1.
# 3. **The solution.** Give the length a weight, the *penalty* $p$, and representativeness a weight
#    $w$. All three criteria are sums over time, so the cheapest way to be using candidate $j$ at
#    step $t$ follows from step $t - 1$:
#
# $$C_t(j) = \bigl(1 - \text{eff}_0(j, t)\bigr) + w\,\bigl(1 - \text{rep}(j)\bigr)
#   + \min_i \bigl[\, C_{t-1}(i) + p\,\rho(i, j) \bigr].$$
#
# This is Viterbi's algorithm. It gives the exact optimum over the candidates, in time that grows
# linearly with the series.
#
# Let us build all three on the euro, with one fixed mask: the hour that has just ended. The candidates are
# the tables of seven stretches of about a month, so $\rho$ is half the share of entries that differ.

# %%
small = volatility.dropna().to_frame("volatility")
small["hour"] = small.index.hour
cases = pd.DataFrame(
    {"hour": small["hour"].shift(), "actual": small["volatility"].cat.codes}
).dropna()
cases["stretch"] = np.arange(len(cases)) * 7 // len(cases)

# One candidate a stretch (column): the commonest class after each hour (row).
tables = cases.pivot_table("actual", "hour", "stretch", lambda c: c.mode()[0])
forecasts = tables.loc[cases["hour"]].set_axis(cases.index)
losses = (forecasts.sub(cases["actual"], axis=0) / 3) ** 2  # 1 - eff
rho = tables.apply(lambda one: tables.ne(one, axis=0).mean() / 2)

# %% [markdown]
# The recursion keeps, for each candidate, its cost and the candidate that it came from. Then it walks back.


# %%
def viterbi(losses, switching):
    costs, sources = losses[0], []
    for loss in losses[1:]:
        offers = costs[:, None] + switching  # from row i to column j
        sources.append(offers.argmin(axis=0))
        costs = offers.min(axis=0) + loss
    path = [costs.argmin()]
    for source in reversed(sources):
        path.append(source[path[-1]])
    return np.array(path[::-1]), costs.min()


# %% [markdown]
# At a penalty of 16, it tells us when to change tables. Given the same candidates, the library finds the
# same lowest cost.

# %%
choice, cost = viterbi(losses.to_numpy(), 16 * rho.to_numpy())
changes = cases.index[1:][np.diff(choice) != 0]
print(*changes.strftime("%d %B"), sep=", ")

candidates = study.as_rules(tables, small)
same = regularities.best_path(
    small, "volatility", 1, penalty=16, candidates=candidates
)
assert np.isclose(cost, (1 - same.efficiency) * len(cases) + 16 * same.length)

# %% [markdown]
# ## Experiments
#
# ### A planted rule
#
# The simulator makes four series of three symbols. The target follows a rule on two inputs, one
# entry of which changes every 300 rows, and a tenth of its values are replaced by noise. In a
# printed rule, `|` means "or".

# %%
planted = regularities.simulate(rows=6000, change="drift", every=300, noise=0.1)
path = regularities.best_path(planted.symbols, target="y", depth=2)
print(path)
path.stretches["rule"][0]

# %% tags=["remove-cell"]
draw = partial(sliders.penalty, planted, list(path.candidates))
slider("histories", "Penalty", draw, [0.1, 0.25, 1, 4, 16, 64, 256], start=4)
assert path.stretches["rule"][0] == planted.rules[0]

# %% [markdown]
# ```{glue:figure} histories
# :alt: Nine table entries change colour over time. The recovered picture is speckled at a low penalty, nearly exact at a middling one, and coarse at a high one.
# :figclass: slider
#
# Each of the rule's nine entries over time, coloured by the symbol that it gives. The search was told
# neither the mask nor when anything changes. With too low a penalty it chases the noise, and
# with too high a one it ignores the drift. {glue:text}`histories_stops`
# ```
#
# The note improves on an earlier approach, which takes one rule from each segment and *glues*
# those that are nearest each other. We compare the two on three kinds of change: a drift, a swap
# of one input, and a jump to a new rule. The table gives the share of rows on which each agrees
# with the planted rule, over eight runs. Gluing gets the best of four lengths of segment, in hindsight.

# %%
recovered = study.recovery(noises=[0.1, 0.5], runs=8, n_jobs=2)
means = recovered.groupby(["change", "noise"], sort=False).mean()
show(means.drop(columns="tracker"), ".1%")

# %% tags=["remove-cell"]
quote(recovered=f"{means.loc[('drift', 0.1), 'best path']:.1%}")
assert (means["best path"] > means["glued"]).xs(0.1, level="noise").all()
assert (means["best path"].xs(0.5, level="noise") < 0.4).all()
assert (means["our default"] > means["glued"]).all()

# %% [markdown]
# With light noise the best path wins, though barely on a slow drift. Gluing can switch only where two segments meet, while the
# path switches at any row.
#
# With heavy noise the path collapses, and the fault is in the criterion. Efficiency charges four
# times as much for a far miss as for a near one, so once half the values are noise it costs nothing
# to give up and always answer with the middle symbol, which is never far. So `best_path` by
# default also searches with every miss costing the same, and takes that path if it is clearly more
# often right on hidden rows. That is the column *our default*.
#
# ### The euro, and the Pareto front
#
# Back to the opening picture. We give the search two series, the volatility class and the hour.
# No path is best on all three criteria, so we sweep the weights and draw the *Pareto front*: the
# paths that no other beats on all three.

# %%
euro = pd.DataFrame({"volatility": volatility, "hour": volatility.index.hour})
front = regularities.pareto_front(euro, "volatility", depth=1)
chosen_weights = front["chosen"].idxmax()  # a pair: the penalty p, and w
weights = {
    "no penalty": (0, 0),
    "chosen": chosen_weights,
    "no change allowed": (1e6, 0),
}
shown = front.loc[list(weights.values())].set_axis(list(weights))
shown["stretches"] = [len(one.stretches) for one in shown["path"]]
show(shown.drop(columns=["path", "chosen", "accuracy"]), ".3f")

# %% tags=["remove-cell"]
figure("front", plots.front(front))
assert shown["efficiency"].idxmax() == shown["held out"].idxmin() == "no penalty"

# %% [markdown]
# ```{glue:figure} front
# :alt: Efficiency in hindsight rises with length, while held-out efficiency peaks and then falls.
#
# The front. Left: a longer path always looks more efficient. Right: among rules that never change,
# asking for fuller tables costs a little efficiency.
# ```
#
# One end of the front is a rule that never changes. The other hops to whichever rule happens to be
# right, and is a transcript of the data. To choose, we hide one of every two targets, search on the
# rest, and score the hidden ones: that is the blue line. The default is the simplest path within a
# standard error of its peak. That is still hindsight, since a hidden row has known neighbours on
# both sides. Where symbols come in long runs it can favour too much change, so look at the front.

# %%
chosen = shown.loc["chosen", "path"]
chosen.stretches["rule"].iloc[0]

# %% tags=["remove-cell"]
rules = chosen.choice.map(lambda place: chosen.candidates[place])
figure("hours", plots.hours(rules))
assert {tuple(rule.inputs) for rule in rules} == {("hour[t-1]",)}

# %% [markdown]
# ```{glue:figure} hours
# :alt: The opening picture without its noise: bands that drift later as winter comes.
#
# What the chosen path forecasts: the opening picture, with its noise taken out. Its rules use only
# the hour (the first is printed above), and change an entry or two at a time.
# ```
#
# If we stop caring for full tables ($w = 0$, or `coverage=0` in the code), the same procedure picks another point of the front: larger
# rules with holes, and a single change.

# %%
holed = regularities.best_path(euro, "volatility", depth=1, coverage=0)
stretches = holed.stretches
show(stretches.set_index("start")[["end", "rows"]])

# %% tags=["remove-cell"]
change = stretches["start"][1]
titles = [f"{s.start:%d %B} to {s.end:%d %B}" for s in stretches.itertuples()]
figure("tables", plots.tables(dict(zip(titles, stretches["rule"], strict=True))))
quote(change_day=f"{change.day} {change:%B}")
assert len(stretches) == 2
assert pd.Timestamp("2023-10-29") < change < pd.Timestamp("2023-11-06")

# %% [markdown]
# ```{glue:figure} tables
# :alt: Two grids of the forecast class by hour; the busy hours of the second start an hour later.
#
# The two rules. Each cell is the forecast of the next hour, given the hour that has just ended and
# its class. Follow the middle row: in the second rule, both busy spells begin an hour later.
# ```
#
# That change is on {glue:text}`change_day`. Europe's clocks went back on 29 October and
# America's on 5 November. The traders kept their hours; it was UTC that slipped.
#
# ## The fair test
#
# It is tempting to report the best path's efficiency, {glue:text}`euro_efficiency`, as proof. So
# let us run the same search where there is nothing to find.

# %%
noise = regularities.simulate(rows=3000, noise=1.0).symbols
weights = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2]
on_noise = regularities.pareto_front(noise, "y", penalties=weights, coverages=[0])

# %% tags=["remove-cell"]
middle = 1 - (((noise["y"] - 1) / 3) ** 2).mean()
figure("flattery", plots.flattery(on_noise, (noise["y"] == 1).mean(), middle))
quote(
    euro_efficiency=f"{shown.loc['chosen', 'efficiency']:.2f}",
    flattered=f"{on_noise['accuracy'].max():.0%}",
    middle=f"{middle:.2f}",
)
assert on_noise.loc[on_noise["chosen"], "length"].item() == 0
assert on_noise["held out"].max() < middle + 0.003

# %% [markdown]
# ```{glue:figure} flattery
# :alt: On noise, hindsight accuracy runs from 100% down to a third as the penalty grows.
#
# Pure noise. With a small penalty the path "forecasts" nearly everything, because it picks each
# rule after seeing the answer. The held-out rows are not fooled, and choose no change at all.
# ```
#
# There is a second trap. Always answering with the middle symbol has an efficiency of
# {glue:text}`middle`. The errors are divided by $k$ and squared, so the whole distance from useless
# to perfect is squeezed into the last few hundredths. We therefore judge by accuracy, and only on
# rows that the method has not seen.
#
# ## Doing better: the tracker
#
# *This section is ours too.* `RegularityTracker` is the causal form. Every small mask keeps a table
# of what has followed each of its inputs, with old counts fading, so that entries can change one
# at a time. The table with the best recent record makes the forecast, and a rival must beat it by a
# margin to take over.
#
# The scorecard runs it on the second half of the data, against five baselines. The *constant rule*
# and the tree are fitted once, and the *sliding rule* is refitted on recent rows, as many as did best on the first half. First,
# the planted drift.

# %%
named = {"lead": "tracker's lead in accuracy"}
drift_card = regularities.scorecard(planted.symbols, "y")
show(drift_card, headings=named)

# %% tags=["remove-cell"]
oracle = (planted.truth == planted.symbols["y"])[3000:].mean()
quote(
    oracle=f"{oracle:.1%}",
    after_jumps=f"{means.loc[('jump', 0.1), 'tracker']:.0%}",
)
assert drift_card.table.loc["sliding rule", "lead"] < 0.02
assert oracle - drift_card.table.loc["tracker", "accuracy"] < 0.08
assert means.loc[("jump", 0.1), "tracker"] < means.loc[("drift", 0.1), "tracker"]

# %% [markdown]
# The true rule itself scores {glue:text}`oracle`, so little is left on the table. Smoothness is
# what makes that possible: when the rule jumps, the tracker agrees with it on only
# {glue:text}`after_jumps` of the rows. Now the euro.

# %%
euro_card = regularities.scorecard(euro, "volatility", depth=1)
show(euro_card, headings=named)

# %% tags=["remove-cell"]
quote(lead=f"{100 * euro_card.table.loc['constant rule', 'lead']:.0f}")
assert (
    euro_card.table.loc[["constant rule", "decision tree"], "ci_low"] > 0
).all()
assert euro_card.table.loc["sliding rule", "p"] > 0.05

# %% [markdown]
# The change is real, and following it pays. Simply refitting on a sliding window does about as well, here
# and on the planted drift, once its window is chosen.
#
# ### Where there may be no rule
#
# Can yesterday's moves of stocks, bonds, oil and the euro tell us today's move of the S&P 500? We
# call each day down, flat or up.

# %%
tickers = ["ES1 Index", "TY1 Comdty", "CL1 Comdty", "EC1 Curncy"]
prices = np.log(datasets.futures().loc["1999":, tickers])
prices.columns = ["stocks", "bonds", "oil", "euro"]
moves = regularities.discretise(prices, "direction")
stock_card = regularities.scorecard(moves, "stocks")
print(regularities.mine(moves, "stocks")[0])
show(stock_card, headings=named)

# %% [markdown]
# The tracker seems to be on to something. But "flat" means *small*, and calm days come in runs.
# Forecasting those is forecasting volatility, which earns nothing. Keep only the sign, and the
# skill is gone.

# %%
signs = (prices.diff() > 0).astype(int)
sign_card = regularities.scorecard(signs, "stocks")
print(regularities.mine(signs, "stocks")[0])
show(sign_card.table, sign_card.formats, named)

# %% tags=["remove-cell"]
assert stock_card.table.loc["constant rule", "lead"] > 0
assert not regularities.mine(signs, "stocks")[0].mask
assert sign_card.table.loc["commonest symbol", "lead"] < 0.005

# %% [markdown]
# The best rule for a quarter of a century has no inputs, and tracking cannot improve on it: stocks
# go up on slightly more than half of all days.
#
# ## On your own data
#
# Start from any table of numbers, or from symbols of your own. Name your file in the first line, in
# place of this gas furnace, whose carbon dioxide follows its fuel with a delay.
# From a terminal, `tsnotes regularities FILE --column NAME` prints the scorecard; see
# [Your own data](appendix/own_data/papers.md).

# %%
symbols = regularities.discretise(read(datasets.sample_file("gas_furnace")))
print(regularities.scorecard(symbols, target="co2", depth=4).verdict)
live = regularities.RegularityTracker(target="co2", depth=4)
forecasts = live.run(symbols)  # from here on: live.update(new_row)
live.rule_

# %% [markdown]
# ## The claims
#
# The note makes no empirical claim, so these hypotheses are our own. Each
# [verdict](index.md#how-to-read-it) follows from the rule printed beside it.

# %% tags=["remove-input"]
judged = {
    "The euro, and the Pareto front": [claims.conflict(front)],
    "A planted rule": [
        claims.beats_gluing(recovered),
        claims.drift_recovered(recovered),
    ],
}
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **The search for constant regularities, ρ and gluing** come from the author's paper of 2006,
#   which we did not have. Ours may differ from his.
# - **The means** are printed as sums over $i$; they run over $t$. Rows with no target are left out
#   of the efficiency.
# - **An undefined forecast** has no efficiency in the note. We charge it the mean loss of a blind
#   guess.
# - **The optimum** is over our candidates, where the note's is over all regularities. Sweeping
#   weights finds only the convex part of the Pareto front.
#
# ## Exercises
#
# **1. A rule that is real, but constant.** Tokyo closes before New York opens. Mine the signs of
# the Nikkei and the S&P 500. What is the rule, and does tracking it help?

# %% tags=["hide-cell"]
both = datasets.futures().loc["1999":, ["NO1 Index", "ES1 Index"]]
up = (both.diff() > 0).astype(int).set_axis(["tokyo", "new york"], axis=1)
print(regularities.mine(up, "tokyo", depth=1, max_inputs=1)[0])
print(regularities.scorecard(up, "tokyo", depth=1).verdict)

# %% [markdown]
# **2. Your own ρ.** Make every change of rule cost 1, however small, and solve the planted drift
# with the same penalty. What happens to the number of stretches?

# %% tags=["hide-cell"]
options = {"penalty": path.penalty, "dissimilarity": lambda a, b: float(a != b)}
blunt = regularities.best_path(planted.symbols, "y", **options)
before, after = len(path.stretches), len(blunt.stretches)
assert after < before  # small steps are no longer cheap
print(f"{before} stretches become {after}")

# %% [markdown]
# **3. Electricity.** Call each half hour's demand down, flat or up, and add what it did at the
# coming half hour a day earlier. Does it pay to let the rule change over the summer?

# %% tags=["hide-cell"]
demand = regularities.discretise(datasets.electricity(), "direction")
bundle = pd.DataFrame({"demand": demand, "yesterday": demand.shift(47)})
summer = regularities.pareto_front(bundle, "demand", depth=1, coverages=[1])
assert summer["held out"].max() < summer["held out"].iloc[-1] + 0.002
# Hardly: on hidden rows, one constant rule is as good as any path.
show(summer.droplevel(1).loc[[1, 4, 16], ["length", "held out"]], ".3f")
