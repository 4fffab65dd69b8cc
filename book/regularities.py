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
# one*. A person can read such a rule, and check it. But the conditions that made the rule true
# change, and usually they change gradually.
# **How do we find a rule that changes a little at a time?**
#
# N. V. Filipenkov's short note[^note] calls such a rule a *regularity*. It claims that finding the
# best changing rule is an optimisation problem with three criteria: the rules should forecast well,
# cover many cases, and change little. The note states that problem and stops there, with no
# algorithm and no experiment.
#
# [^note]: N. V. Filipenkov. *On the optimal choice of the regularities that make up a smoothly
#     changing regularity.* In Russian. Computing Centre of the Russian Academy of Sciences, Moscow.
#
# ```{admonition} Verdict
# :class: important
# - **Do the numbers reproduce?** There are none to reproduce. The note has no experiment, so every
#   hypothesis that we test in this chapter is our own.
# - **Does the conclusion follow?** In part. The problem is well posed, and we can solve it exactly
#   over a list of candidate rules. Under light noise, the solution agrees with a simulated drifting
#   rule on {glue:text}`recovered` of the rows. Under heavy noise it agrees on only
#   {glue:text}`recovered_heavy`, because the note's measure of error then scores a constant
#   forecast as highly as the true rule.
# - **Is the method useful?** Yes for describing the past, but not for forecasting as it stands. At
#   one setting, it finds the end of summer time in the euro's trading hours. But it picks each rule
#   after seeing the answer, so it can reach {glue:text}`flattered` accuracy on pure noise.
# ```
#
# Our `RegularityTracker` forecasts from the past alone, but at its defaults it loses to standard
# classifiers in the [field test](regularities/field_test.ipynb) on rain.
#
# Everything below follows these settings. [Rerun the page](appendix/lab.md) with your own settings,
# or on your own file.

# %% tags=["parameters"]
source = None  # the book's data, or a file such as "mine.csv"
target = None  # the euro, or a file's first column; or a name, such as "GBPUSD"
depth = 1  # how many steps back a rule may look
symbols = 3  # how many classes each series is cut into
method = "quantiles"  # cut the levels; or "direction", for down, flat and up
penalty = None  # the cost of changing the rule; None chooses it on held-out rows

# %% [markdown]
# The book's data is the *volatility* of a currency: the mean size of its one-minute moves in each
# hour. From a file we take several columns. The first is the *target*, the series that the rules
# forecast.

# %%
from functools import partial

import numpy as np
import pandas as pd

from tsnotes import datasets, regularities
from tsnotes.studies.notebook import check, read_table, require, show, skip
from tsnotes.studies.regularities import study

study.require_settings(depth, symbols, method, penalty)
if source is None:
    currency, known = target or "EURUSD", datasets.PAIRS
    require(currency in known, f"target must be one of {', '.join(known)}.")
    sizes = datasets.fx_minutes(currency)["close"].pct_change().abs()
    data = sizes.resample("h").mean().dropna().to_frame("volatility")
else:
    rows = (2 * (30 + max(depth, 10)), 5000)
    columns = (1, min(6, 18 // depth))  # a deeper search has time for fewer
    data = read_table(source, target, rows=rows, columns=columns)

# %% [markdown]
# A rule needs series that take only a few values, called *symbols*. So we cut each series into
# classes, such as low, mid and high, with boundaries learned from its past alone. If the rows have
# suitable dates, we add one more series, the *clock*. It holds the hour, the weekday or the month.

# %%
name = data.columns[0]
warmup = min(120, len(data) // 10)
classes = regularities.discretise(data, method, symbols, warmup=warmup)
clock = study.clock(data)
bundle = classes.join(clock)

# %% tags=["remove-cell"]
from tsnotes.studies.notebook import (
    ClaimsTable,
    book_settings,
    figure,
    note,
    quote,
    slider,
)
from tsnotes.studies.regularities import claims, plots

book_settings(
    globals(),
    source=None,
    target=None,
    depth=1,
    symbols=3,
    method="quantiles",
    penalty=None,
)
if (
    method == "quantiles"
    and classes[name].value_counts(normalize=True).max() > 0.8
):
    note(
        f"Most of {name} falls in one class, so a rule has little to forecast. "
        'If it has a trend, try method = "direction".'
    )
figure("days", plots.calendar(bundle[name], clock))

# %% [markdown]
# ```{glue:figure} days
# :alt: A calendar of hourly volatility, with busy bands in the European morning and afternoon.
#
# The target's class over time. Time runs up each column, and then on to the next column. A
# horizontal band means that the class depends on the clock. A band that shifts means that this rule
# changes.
# ```

# %% [markdown] tags=["book-run"]
# The figure shows how volatile the euro was in each hour of seven months, in UTC. The busy hours
# plainly follow a rule. Around the start of November the bands shift upwards, to later hours. Can a
# program find that change by itself?

# %% [markdown]
# ## What the paper claims
#
# The note builds on the author's paper of 2006. That paper cuts a set of related series into
# segments, and finds constant rules in each segment. It then *glues* the most similar rules of
# different segments into one rule that changes smoothly. The author says that this left one
# question largely open: which of the constant rules should be chosen?
#
# The note answers by defining three measures of a changing rule. *Representativeness* says how many
# combinations of inputs its rules cover. *Efficiency* says how close its forecasts are to the data.
# *Length* says how much the rule changes over time. The note concludes that the best changing rule
# is found by maximising the first two measures and minimising the third, over all sequences of
# constant rules. It makes no claim about how well this works on data.
#
# ## The method
#
# ### A constant regularity
#
# A **bundle** is a table of series of symbols. A **mask** picks some of their recent values as
# inputs, from at most $\Delta$ steps back. In the code, $\Delta$ is `depth`. A **regularity**, or
# rule, is a mask together with a table that gives the target for each combination of those inputs.
# The table may have *holes*, which are combinations for which it gives no forecast.
#
# Here is a bundle that is small enough to check by eye. The function `mine` searches it for the
# best rule.

# %%
x = [0, 1, 1, 0, 1, 0, 0, 0, 1, 1, 0, 1]
y = [0, 0, 1, 0, 0, 1, 1, 1, 1, 0, 1, 1]
tiny = pd.DataFrame({"x": x, "y": y})
rule = regularities.mine(tiny, target="y", depth=1, min_support=2)[0]
rule

# %% tags=["remove-cell"]
figure("mask", plots.mask(tiny, rule, 6))
check(
    (rule.inputs, rule.table) == (["x[t-1]", "y[t-1]"], (0, 1, 1, 0)),
    "y is 1 exactly when the two inputs differ.",
)
spoiled = tiny.assign(y=[*tiny["y"][:-1], 0])
check(
    np.isclose(regularities.local_efficiency(rule, spoiled).mean(), 1 - 1 / 44),
    "One miss in eleven forecasts leaves an efficiency of about 0.98.",
)

# %% [markdown]
# ```{glue:figure} mask
# :alt: A two-row table of zeros and ones, with two input cells and one target cell outlined.
#
# The mask at $t = 6$. At every step, $y$ is 1 exactly when the two inputs differ. Neither input
# alone says anything about $y$, so a search must try the two together.
# ```
#
# The note scores a regularity in two ways. Its **representativeness**, written rep, is the share of
# its table that is filled in. In the example, all four entries are filled in, so rep is 1.
#
# Its **efficiency** measures how close its forecast $\hat a$ is to the actual symbol $a$. Number
# the target's $k$ symbols from 0 to $k - 1$, so that the scaled error at time $t$ is
#
# $$e(t) = \frac{\hat a(t) - a(t)}{k}.$$
#
# The efficiency at time $t$ is 1 minus the mean squared error over $\varepsilon$ steps on each
# side:
#
# $$\text{eff}_\varepsilon(t) = 1 - \frac{\sum_{i=-\varepsilon}^{\varepsilon} e(t+i)^2}{2\varepsilon + 1}.$$
#
# The *mean efficiency* is the average of $\text{eff}_0(t)$ over all the steps. The example's rule
# is never wrong, so its mean efficiency is 1. One miss in its eleven forecasts would make that
# $1 - \frac{1}{11}\bigl(\frac12\bigr)^2 \approx 0.98$. A miss therefore barely lowers the score,
# which will matter later.
#
# ### A changing regularity
#
# A **changing regularity** is a sequence with one regularity $R_t$ for every step $t$. We also call
# it a *path*. A path that could switch rules freely could be right at every step, so the note adds
# a third criterion. Let the *dissimilarity* $\rho$ measure how different two regularities are. The
# **length** of a path is then its total change:
#
# $$\text{length} = \sum_t \rho(R_t, R_{t+1}).$$
#
# The note's problem is to find a path with high mean efficiency, high mean representativeness and a
# short length. For the search for constant rules, and for $\rho$, it refers to the paper of 2006,
# which we did not have. It gives no way to solve the problem. So *the next three steps are our
# own*.
#
# 1. **Find candidate rules.** We cut the bundle into overlapping segments of many lengths, and try
#    every small mask in each segment. We score a mask by how well it forecasts each value of the
#    target from counts of the earlier values, and keep the best masks. A needless input lowers the
#    score, because it spreads the counts over more combinations. Each entry of a table is the
#    commonest target after that combination of inputs. The entry is a hole if the combination was
#    seen fewer than three times, and a hole costs as much as a random guess.
# 2. **Define the dissimilarity.** Our $\rho$ is half the share of inputs that the two masks do not
#    have in common, plus half the share of cases in which the two tables disagree. Changing one
#    entry in a table of nine costs $\frac{1}{18}$, and a wholly new rule costs nearly 1.
# 3. **Find the cheapest path.** We combine the three criteria into one cost. The length gets a
#    weight $p$, called the *penalty*, and representativeness gets a weight $w$.
#
# Write $\text{eff}_0(j, t)$ for the efficiency of candidate $j$ at step $t$. The cost of using that
# candidate at that step is
#
# $$\begin{aligned}
# c_t(j) = {} & 1 - \text{eff}_0(j, t) \\
# & + w\,\bigl(1 - \text{rep}(j)\bigr).
# \end{aligned}$$
#
# Let $C_t(j)$ be the total cost of the cheapest path that uses candidate $j$ at step $t$. That path
# used some candidate $i$ one step earlier, and paid for the switch from $i$ to $j$. So
#
# $$\begin{aligned}
# & C_t(j) = c_t(j) \\
# & + \min_i \bigl[ C_{t-1}(i) + p\,\rho(i, j) \bigr].
# \end{aligned}$$
#
# This recursion is Viterbi's algorithm. It gives the exact optimum over the candidates, in a time
# that is proportional to the number of rows.
#
# Let us carry out the three steps on our data. To keep the code short, every rule has the same
# single input, which we call the *cue*. The cue is the clock one step ago or, if there is no clock,
# the target's last class. We cut the rows into seven stretches.

# %%
cue = name if clock.columns.empty else clock.columns[0]
small = bundle.dropna()
cases = pd.DataFrame({"actual": small[name].cat.codes})
cases["cue"] = small[cue].cat.codes.shift()
cases = cases.dropna().astype(int)
cases["stretch"] = np.arange(len(cases)) * 7 // len(cases)

# %% [markdown]
# Each stretch gives one candidate, which is a table of the commonest class after each cue. All the
# candidates have the same mask, so $\rho$ is half the share of entries in which two tables differ.

# %%
tables = cases.pivot_table("actual", "cue", "stretch", lambda c: c.mode()[0])
tables = tables.reindex(range(len(small[cue].cat.categories)))
tables = tables.fillna(cases["actual"].mode()[0])  # cues that a stretch never saw
forecasts = tables.loc[cases["cue"]].set_axis(cases.index)
losses = (forecasts.sub(cases["actual"], axis=0) / symbols) ** 2  # 1 - eff
rho = tables.apply(lambda one: tables.ne(one, axis=0).mean() / 2)

# %% [markdown]
# At each step, the recursion stores every candidate's lowest total cost, and which candidate came
# before it. It then starts from the cheapest last candidate, and follows those links backwards to
# recover the path.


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
# The path says when to switch from one table to another. We use a penalty of 16, unless the
# settings give one. Given the same candidates, the library's `best_path` finds the same lowest
# cost.

# %%
price = 16 if penalty is None else penalty
choice, cost = viterbi(losses.to_numpy(), price * rho.to_numpy())
changes = cases.index[1:][np.diff(choice) != 0]
print(f"Changes of table: {len(changes)}", *changes[:5], sep="\n")

candidates = study.as_rules(tables, small, cue)
same = regularities.best_path(
    small, name, 1, penalty=price, candidates=candidates
)
same_cost = (1 - same.efficiency) * len(cases) + price * same.length
check(np.isclose(cost, same_cost), "The library finds the same lowest cost.")

# %% [markdown]
# ## Experiments
#
# *The note has no experiments, so these experiments and their hypotheses are our own.*
#
# ### A planted rule
#
# To see whether the search finds the truth, we *plant* a known rule in simulated data. The
# simulator makes four series. The target follows a rule on two inputs, and one entry of that rule
# changes every 300 rows. A tenth of the target's values are then replaced by random symbols, as
# noise.
#
# To give the search more masks to choose from, the inputs may lie one step further back than
# `depth`, but at most four steps back. The code calls that limit `reach`. The output sums up the
# best path, and prints its first rule. A *stretch* of a path is a run of rows over which it keeps
# one rule. In a printed rule, `|` means "or".

# %%
reach = min(depth + 1, 4)
simulate = partial(regularities.simulate, symbols=symbols, depth=reach)
planted = simulate(rows=6000, change="drift", every=300, noise=0.1)
path = regularities.best_path(planted.symbols, "y", reach, penalty=penalty)
print(path)
path.stretches["rule"][0]

# %% tags=["remove-cell"]
draw = partial(plots.at_penalty, planted, list(path.candidates), reach)
stops = [0.1, 0.25, 1, 4, 16, 64, 256]
slider("histories", "Penalty", draw, stops, 4 if penalty is None else penalty)
check(
    path.stretches["rule"][0] == planted.rules[0],
    "The first rule of the path is exactly the planted one.",
)

# %% [markdown]
# ```{glue:figure} histories
# :alt: Nine table entries change colour over time. The recovered picture is speckled at a low penalty, nearly exact at a middling one, and coarse at a high one.
# :figclass: slider
#
# Each entry of the rule over time, coloured by the symbol that it forecasts. White marks a hole, or
# a rule on other inputs. The search is given neither the mask nor the times of the changes. With
# too low a penalty the path follows the noise, and with too high a penalty it misses the drift.
# {glue:text}`histories_stops`
# ```
#
# Does the best path recover a rule better than the author's earlier approach, gluing? We compare
# the two on three kinds of change. In a *drift*, one entry of the table changes. In a change of
# *mask*, one input is swapped for another. In a *jump*, the whole rule is replaced.
#
# One trial plants a rule, and measures the share of rows on which each method's forecast agrees
# with that rule. The rule changes every 330 rows, so that its changes do not line up with the
# segments that gluing uses. The trial also scores two methods that we explain below: the library's
# default search, and the tracker.

# %%
segments = [50, 100, 150, 300]


def agreement(change, noise, seed):
    trial = simulate(rows=3000, change=change, every=330, noise=noise, seed=seed)
    search = partial(regularities.best_path, trial.symbols, "y", reach)
    found = pd.DataFrame()
    found["best path"] = search(penalty=penalty, criterion="efficiency").forecast
    found["library default"] = search().forecast
    found["tracker"] = regularities.RegularityTracker("y", reach).run(
        trial.symbols
    )
    for segment in segments:
        glued = regularities.glued_path(
            trial.symbols, "y", reach, segment=segment
        )
        found[segment] = glued.forecast
    return found.eq(trial.truth, axis=0).iloc[reach:].mean()


# %% [markdown]
# We repeat the trial for each kind of change, under light noise (10% of the values) and heavy noise
# (50%). To be fair to gluing, we try four lengths of segment, and report the one that did best.

# %%
seeds = range({2: 8, 3: 5, 4: 3}[reach])  # a deeper search has time for fewer
trials = pd.MultiIndex.from_product(
    [["drift", "mask", "jump"], [0.1, 0.5], seeds],
    names=["change", "noise", "seed"],
)
recovered = pd.DataFrame([agreement(*trial) for trial in trials], trials)
for _, runs in recovered.groupby(["change", "noise"]):
    best_segment = runs[segments].mean().idxmax()
    recovered.loc[runs.index, "glued"] = runs[best_segment]
means = recovered.groupby(["change", "noise"], sort=False).mean()
show(means[["best path", "library default", "glued"]], ".1%")

# %% tags=["remove-cell"]
quote(
    recovered=f"{means.loc[('drift', 0.1), 'best path']:.1%}",
    recovered_heavy=f"{means.loc[('drift', 0.5), 'best path']:.1%}",
)
check(
    (means["best path"] > means["glued"]).xs(0.1, level="noise").all(),
    "Under light noise, the best path beats gluing.",
)
check(
    (means["best path"] < means["glued"] - 0.2).xs(0.5, level="noise").all(),
    "Under heavy noise, the best path is far worse than gluing.",
)
check(
    (means["best path"].xs(0.5, level="noise") < 1.2 / symbols).all(),
    "Under heavy noise, the best path is little better than a random guess.",
)
check(
    (means["library default"] > means["glued"]).all(),
    "The library's default beats gluing on every kind of change, at both levels of noise.",
)

# %% [markdown]
# Under light noise, the best path recovers the drifting rule on {glue:text}`recovered` of the rows.
# It also agrees with the planted rule more often than gluing does, though only barely on a drift.
# The reason is that gluing can switch rules only where two segments meet, while the best path can
# switch at any row.
#
# Under heavy noise, the best path recovers the drifting rule on only {glue:text}`recovered_heavy`
# of the rows, and is far worse than gluing. The fault lies in the criterion. Efficiency charges
# four times as much for a miss by two classes as for a miss by one. With three symbols, always
# forecasting the middle one never misses by two. Once half the values are noise, that constant
# forecast is as efficient as the true rule. It also never changes, so it pays no penalty, and the
# search prefers it.
#
# So by default, the library's `best_path` runs a second search, in which every miss costs the same.
# It takes the second path if that path is clearly more accurate on *held-out rows*, whose targets
# were hidden from the search. The column *library default* shows the result, which beats gluing in
# every row of the table.
#
# ### Real data, and the Pareto front
#
# We now return to the data of the opening figure, and give the search the whole bundle: the
# classes, and the clock if there is one. The three criteria may conflict, so we try many values of
# the weights $p$ and $w$. That traces the *Pareto front*, the set of paths on which no criterion
# can improve unless another gets worse.

# %%
penalties = {0, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 1e6, penalty or 0}
front = regularities.pareto_front(bundle, name, depth, penalties=penalties)
weights = {  # pairs of the penalty p, and w
    "no penalty": (0, 0),
    "chosen": front["chosen"].idxmax() if penalty is None else (penalty, 0),
    "no change allowed": (1e6, 0),
}
shown = front.loc[list(weights.values())].set_axis(list(weights))
shown["stretches"] = [len(one.stretches) for one in shown["path"]]
held_out = {"held out": "efficiency on held-out rows"}
show(shown.drop(columns=["path", "chosen", "accuracy"]), ".3f", held_out)

# %% tags=["remove-cell"]
figure("front", plots.front(front, weights["chosen"]))
check(
    shown["efficiency"].idxmax() == shown["held out"].idxmin() == "no penalty",
    "The path with no penalty looks best in hindsight, and is worst on held-out rows.",
)
check(
    claims.conflict(front).verdict == "reproduced",
    "A shorter path is less efficient, and so is a more representative one.",
)

# %% [markdown]
# ```{glue:figure} front
# :alt: Efficiency in hindsight rises with length, while held-out efficiency peaks and then falls.
#
# The Pareto front. Left: a longer path always looks more efficient on the rows to which it was
# fitted. Right: among rules that never change, a fuller table costs a little efficiency.
# ```
#
# The criteria do conflict: a shorter path is less efficient, and so is a more representative one.
# At one end of the front is a rule that never changes. At the other end, the path switches to
# whichever rule happens to be right, and so merely copies the data.
#
# To choose a point between those ends, we hide one of every two targets, search on the rest, and
# score the path on the held-out rows. That score is the blue line in the left panel. By default,
# the library takes the simplest path whose score is within one standard error of the best score.
#
# This choice still uses hindsight, because the search sees the neighbours on both sides of a
# held-out row. If the symbols come in long runs, those neighbours give the answer away, and the
# score can favour too much change. So look at the front before you trust the choice. Here is the
# first rule of the chosen path.

# %%
chosen = shown.loc["chosen", "path"]
chosen.stretches["rule"].iloc[0]

# %% tags=["remove-cell"]
figure("hours", plots.calendar(chosen.forecast, clock))
if source is None:
    check(
        all(one.inputs == ["hour[t-1]"] for one in chosen.stretches["rule"]),
        "The chosen path's rules use only the hour.",
    )

# %% [markdown]
# ```{glue:figure} hours
# :alt: The opening picture without its noise: bands that drift later as winter comes.
#
# The forecasts of the chosen path, drawn in the same way as the opening figure.
# ```

# %% [markdown] tags=["book-run"]
# The result looks like the opening figure with its noise removed. The euro's rules use only the
# hour, and they change by an entry or two at a time.

# %% [markdown]
# We can also give representativeness no weight ($w = 0$, or `coverage=0` in the code). The same
# procedure may then pick another point of the front, whose rules have holes. Here are the longest
# stretches over which that path keeps one rule.

# %%
holed = regularities.best_path(bundle, name, depth, penalty=penalty, coverage=0)
longest = holed.stretches.nlargest(5, "rows")
longest = longest.sort_index()
show(
    longest.astype({"start": str, "end": str}).set_index("start")[["end", "rows"]]
)

# %% tags=["remove-cell"]
figure("tables", plots.tables(longest.head(2).sort_index()))
if source is None:
    last_change = holed.stretches["start"].iloc[-1]
    quote(change_day=f"{last_change.day} {last_change:%B}")
    check(
        len(longest) == 2
        and pd.Timestamp("2023-10-29") < last_change < pd.Timestamp("2023-11-06"),
        "The rule changes once, in the week when summer time ends.",
    )

# %% [markdown]
# ```{glue:figure} tables
# :alt: Two grids of the forecast class by hour; the busy hours of the second start an hour later.
#
# The rules that last longest. Each cell is the class that the rule forecasts for the next row,
# given the inputs on the axes. A white cell is a hole.
# ```

# %% [markdown] tags=["book-run"]
# The euro's rules now use the last class as well as the hour, and the path changes only once.
# Compare the middle rows of the two grids: in the second rule, both busy periods begin an hour
# later. The change falls on {glue:text}`change_day`. Europe's clocks went back on 29 October, and
# America's on 5 November. Traders kept their local hours, which then fell an hour later in UTC.

# %% tags=["remove-cell"]
quote(path_efficiency=f"{chosen.efficiency:.2f}")

# %% [markdown]
# ## The fair test
#
# It is tempting to take the chosen path's efficiency, {glue:text}`path_efficiency`, as proof that
# it has found something. To see why that misleads, we run the same search on pure noise, where
# there is nothing to find. We also score a forecast that always gives the middle symbol. *Accuracy*
# is the share of rows on which a forecast is exactly right.

# %%
pure_noise = simulate(rows=3000, noise=1.0).symbols
small_penalties = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2]
on_noise = regularities.pareto_front(
    pure_noise, "y", reach, penalties=small_penalties, coverages=[0]
)
misses = pure_noise["y"] - symbols // 2  # of always giving the middle symbol
middle_accuracy = (misses == 0).mean()
middle_efficiency = 1 - ((misses / symbols) ** 2).mean()
hindsight = on_noise.droplevel("coverage").loc[[0, 0.2, 0.5, 2]]
show(hindsight[["accuracy", "efficiency", "held out"]], ".3f", held_out)

# %% tags=["remove-cell"]
figure("flattery", plots.flattery(on_noise, middle_accuracy, middle_efficiency))
quote(
    flattered=f"{on_noise['accuracy'].max():.0%}",
    middle=f"{middle_efficiency:.2f}",
)
check(
    on_noise.loc[on_noise["chosen"], "length"].item() == 0
    and on_noise["held out"].max() < middle_efficiency + 0.003,
    "On noise, the best score on held-out rows goes to a rule that never changes.",
)

# %% [markdown]
# ```{glue:figure} flattery
# :alt: On noise, hindsight accuracy runs from 100% down to a third as the penalty grows.
#
# The search on pure noise. With a small penalty, the path is right on nearly every row, because it
# picks each rule after seeing the answer. On held-out rows that advantage disappears, and the best
# score goes to a rule that never changes.
# ```
#
# So a score in hindsight proves nothing. There is also a second trap: always forecasting the middle
# symbol has an efficiency of {glue:text}`middle`. Because the errors are divided by $k$ and then
# squared, a useless forecast scores only a little below a perfect one. From here on we therefore
# judge by accuracy, and only on rows that the method has not yet seen.
#
# ## Doing better: the tracker
#
# *This section is also our own work.* `RegularityTracker` follows a changing rule using only the
# past, so it can forecast. For every small mask, it counts which target followed each combination
# of inputs. Old counts fade, so the entries of each table can change one at a time. The table with
# the best recent forecasts makes the next forecast. To avoid needless switching, another table
# takes over only when it leads by a margin.
#
# The library's `scorecard` scores the tracker on the second half of the data, against five
# baselines.
#
# - The *commonest symbol* so far, and the *last symbol*, are the two simplest forecasts.
# - The *constant rule* and the *decision tree* are fitted once, to the first half.
# - The *sliding rule* is refitted on a window of recent rows. The window has the length that did
#   best on the first half.
#
# The intervals and p-values are for the tracker's lead over each baseline, and come from a
# [block bootstrap](appendix/judging.ipynb#the-block-bootstrap). The p-values are corrected for the
# [five comparisons](appendix/judging.ipynb#many-comparisons). We start with the same pure noise on
# which the search in hindsight did so well.

# %%
named = {"lead": "tracker's lead in accuracy"}
noise_card = regularities.scorecard(pure_noise, "y", reach)
show(noise_card, headings=named)

# %% tags=["remove-cell"]
on_unseen = noise_card.table.loc["tracker", "accuracy"]
quote(unflattered=f"{on_unseen:.0%}", guess=f"{1 / symbols:.0%}")
check(
    abs(on_unseen - 1 / symbols) < 0.03
    and not (noise_card.table["p"] < 0.05).any(),
    "On noise, none of the tracker's leads is significant.",
)

# %% [markdown]
# In hindsight, the best path had an accuracy of {glue:text}`flattered` on this noise. The tracker
# must forecast each row before seeing it, and gets {glue:text}`unflattered`, where a random guess
# would get about {glue:text}`guess`. None of its leads is significant, which is the right answer.
# Next we score the tracker on the planted drift.

# %%
drift_card = regularities.scorecard(planted.symbols, "y", reach)
show(drift_card, headings=named)

# %% tags=["remove-cell"]
oracle = (planted.truth == planted.symbols["y"])[3000:].mean()
quote(
    oracle=f"{oracle:.1%}",
    after_drift=f"{means.loc[('drift', 0.1), 'tracker']:.0%}",
    after_jumps=f"{means.loc[('jump', 0.1), 'tracker']:.0%}",
)
check(
    oracle - drift_card.table.loc["tracker", "accuracy"] < 0.08,
    "On the planted drift, the tracker comes close to the true rule.",
)
check(
    drift_card.table.loc["sliding rule", "lead"] < 0.02,
    "On the planted drift, a sliding window does about as well as the tracker.",
)
check(
    means.loc[("jump", 0.1), "tracker"] < means.loc[("drift", 0.1), "tracker"],
    "The tracker follows a drift better than it follows jumps.",
)

# %% [markdown]
# Because of the noise, even the true rule has an accuracy of only {glue:text}`oracle`. The tracker
# comes close to that, and the sliding rule does about as well. The tracker does well because the
# rule changes gradually. In the earlier trials with light noise, it agreed with a drifting rule on
# {glue:text}`after_drift` of the rows, but with a jumping rule on only {glue:text}`after_jumps`.
# Last, we score the tracker on the real data.

# %%
card = regularities.scorecard(bundle, name, depth)
show(card, headings=named)

# %% tags=["remove-cell"]
quote(lead=f"{100 * card.table.loc['constant rule', 'lead']:z.0f}")
check(
    (card.table.loc[["constant rule", "decision tree"], "ci_low"] > 0).all(),
    "The rule really changes, and following the change improves the forecast.",
)
check(
    card.table.loc["sliding rule", "p"] > 0.05,
    "Refitting on a sliding window does about as well as the tracker.",
)

# %% [markdown]
# If the rule really changes, the tracker should lead the constant rule and the decision tree, with
# intervals that lie above zero. Its lead over the constant rule is {glue:text}`lead` percentage
# points.

# %% [markdown] tags=["book-run"]
# Both intervals do lie above zero, so the euro's rule really changes, and following the change
# improves the forecast. The tracker is not the only way to follow it: the sliding rule does about
# as well, once its window has been chosen.

# %% [markdown]
# On a live stream, pass the rows so far to `run`, and each new row to `update(row)`. The attribute
# `rule_` holds the rule in use. From a terminal, `tsnotes regularities FILE --column NAME` prints a
# scorecard; see [Your own data](appendix/own_data/papers.md).

# %%
live = regularities.RegularityTracker(name, depth)
live.run(bundle)
print("Inputs in use:", ", ".join(live.rule_.inputs) or "none")
print("Forecast of the next row:", live.forecast())

# %% [markdown]
# ### Where there may be no rule
#
# Can the last few moves of several series predict the next move of the first series? We class each
# move as down, flat or up. In the book's run, the target is the S&P 500, and the other series are
# bonds, oil and the euro. With your own file, they are the file's columns.

# %%
if source is None:
    tickers = ["ES1 Index", "TY1 Comdty", "CL1 Comdty", "EC1 Curncy"]
    levels = np.log(datasets.futures().loc["1999":, tickers])
    levels.columns = ["stocks", "bonds", "oil", "euro"]
else:
    levels = data
first = levels.columns[0]
moves = regularities.discretise(levels, "direction", warmup=min(warmup, 20))
move_card = regularities.scorecard(moves, first, reach)
print(regularities.mine(moves, first, reach)[0])
show(move_card, headings=named)

# %% [markdown]
# The tracker may seem to have found a pattern here. But "flat" means a *small* move, and calm days
# tend to follow each other. A rule that forecasts calm days forecasts volatility, and does not say
# whether to buy or sell. So we try again with only the sign of each move.

# %%
signs = (levels.diff() > 0).astype(int)
sign_rule = regularities.mine(signs, first, reach)[0]
sign_card = regularities.scorecard(signs, first, reach)
print(sign_rule)
show(sign_card, headings=named)

# %% tags=["remove-cell"]
if source is None:
    check(
        move_card.table.loc["commonest symbol", "ci_low"] > 0,
        "With flat days as a class, the tracker seems to have found a pattern.",
    )
    check(
        not sign_rule.mask
        and sign_card.table.loc["commonest symbol", "lead"] < 0.005,
        "The best rule for the sign has no inputs, and tracking cannot improve on it.",
    )
elif sign_card.table.loc["commonest symbol", "ci_low"] > 0:
    note(
        f"The sign of {first} can be forecast. Before you trade on that, read the rule: "
        "a season can cause this, and so can a column that is known sooner, as the close is "
        "before the next open."
    )

# %% [markdown] tags=["book-run"]
# On the sign of the S&P 500, the tracker has no lead. The best rule for a quarter of a century has
# no inputs, and always forecasts "up", because stocks rise on slightly more than half of all days.
# The tracker cannot improve on that rule.

# %% [markdown]
# ## The claims
#
# The note makes no claim that data could test. The hypotheses in this table are our own, so their
# verdicts are not verdicts on the author. Each [verdict](index.md#how-to-read-it) follows from the
# rule printed beside it.

# %% tags=["remove-input"]
judged = {
    "Real data, and the Pareto front": [claims.conflict(front)],
    "A planted rule": [
        claims.beats_gluing(recovered),
        claims.drift_recovered(recovered),
    ],
}
ClaimsTable(judged)

# %% [markdown]
# ### Where we depart from the printed text
#
# - **The search for constant regularities, the dissimilarity ρ and gluing** are defined in the
#   author's paper of 2006, which we did not have. Our versions may differ from his.
# - **The mean efficiency and the mean representativeness have a misprint.** The note prints them as
#   sums over $i$, and we sum over the steps $t$. We leave rows with no target out of the mean
#   efficiency.
# - **A hole in a table** has no efficiency in the note. We charge it the mean loss of a random
#   guess.
# - **Our optimum** is over a list of candidates, whereas the note's is over all regularities. Also,
#   varying the weights finds only the convex part of the Pareto front, so some paths on the front
#   may be missed.
#
# ## Exercises
#
# **1. A rule that is real, but constant.** Tokyo's market closes before New York's opens, so it can
# react to New York only on the next day. Search the signs of the daily moves of the Nikkei and the
# S&P 500 for a rule. What is the rule, and does tracking it help?

# %% tags=["hide-cell"]
if source is None:
    both = datasets.futures().loc["1999":, ["NO1 Index", "ES1 Index"]]
    up = (both.diff() > 0).astype(int).set_axis(["tokyo", "new york"], axis=1)
    print(regularities.mine(up, "tokyo", depth, max_inputs=1)[0])
    print(regularities.scorecard(up, "tokyo", depth).verdict)
else:
    skip("This exercise needs the book's prices of the Nikkei and the S&P 500.")

# %% [markdown]
# **2. Your own ρ.** Make every change of rule cost 1, however small the change is. Then find the
# best path for the planted drift, with the same penalty. What happens to the number of stretches?

# %% tags=["hide-cell"]
options = {"penalty": path.penalty, "dissimilarity": lambda a, b: float(a != b)}
blunt = regularities.best_path(planted.symbols, "y", reach, **options)
before, after = len(path.stretches), len(blunt.stretches)
check(after < before, "Small changes now cost more, so there are fewer.")
print(f"{before} stretches become {after}")

# %% [markdown]
# **3. Electricity.** Class each half hour's change in demand as down, flat or up. Add a second
# series, which holds yesterday's change for the half hour that is to be forecast. Does it help to
# let the rule change over the summer?

# %% tags=["hide-cell"]
if source is None:
    demand = regularities.discretise(datasets.electricity(), "direction")
    pair = pd.DataFrame({"demand": demand, "yesterday": demand.shift(47)})
    summer = regularities.pareto_front(pair, "demand", depth, coverages=[1])
    # Hardly: on held-out rows, one constant rule is as good as any path.
    check(
        summer["held out"].max() < summer["held out"].iloc[-1] + 0.002,
        "On held-out rows, one constant rule is as good as any path.",
    )
    show(
        summer.droplevel(1).loc[[1, 4, 16], ["length", "held out"]],
        ".3f",
        held_out,
    )
else:
    skip("This exercise needs the book's half-hourly demand for electricity.")
