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
# - **It beats a drifting logistic regression only on our planted table.** On real rain it loses at its defaults, with
#   {glue:text}`regularities/field_test.ipynb::rain_default:` against {glue:text}`regularities/field_test.ipynb::rain_kalman:`.
#   It ties only when it is tuned on the scored days, as the regression was: see the [field test](regularities/field_test.ipynb).
# ```
#
# Everything below follows these settings. [Rerun the page](appendix/lab.md) with your own, or on your own file.

# %% tags=["parameters"]
source = None  # the book's data, or a file such as "mine.csv"
target = None  # the euro, or a file's first column; or a name, such as "GBPUSD"
depth = 1  # how many steps back a rule may look
symbols = 3  # how many classes each series is cut into
method = "quantiles"  # cut the levels; or "direction", for down, flat and up
penalty = None  # the price of changing the rule; None lets hidden rows choose

# %% [markdown]
# The book's data is the mean size of a currency's moves in each hour. From a file we take several columns, with the
# target first.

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
# Rules need symbols, so we cut each series into classes, with edges learned from its past alone. If the rows have suitable dates,
# the *clock*, which is the hour, the weekday or the month, joins them as one more series.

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
        f"Most of {name} falls in one class, which leaves a rule little to tell. "
        'If it has a trend, try method = "direction".'
    )
figure("days", plots.calendar(bundle[name], clock))

# %% [markdown]
# ```{glue:figure} days
# :alt: A calendar of hourly volatility, with busy bands in the European morning and afternoon.
#
# The target's class over time. Read each column upwards. A level band is a rule of the clock, and a band that shifts is a
# rule that changes.
# ```

# %% [markdown] tags=["book-run"]
# This is how busy the euro was in each hour of seven months, by UTC. There is plainly a rule. Look closely, and
# its bands slip upwards around the start of November. Can a program notice that by itself?

# %% [markdown]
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
# Let us build all three on our data, with one fixed input, the *cue*: the clock a step ago, or, where there is no clock,
# the target's last class. We cut the rows into seven stretches.

# %%
cue = name if clock.columns.empty else clock.columns[0]
small = bundle.dropna()
cases = pd.DataFrame({"actual": small[name].cat.codes})
cases["cue"] = small[cue].cat.codes.shift()
cases = cases.dropna().astype(int)
cases["stretch"] = np.arange(len(cases)) * 7 // len(cases)

# %% [markdown]
# Each stretch gives one candidate: a table of the commonest class after each cue. They share a mask, so $\rho$ is half
# the share of entries that differ.

# %%
tables = cases.pivot_table("actual", "cue", "stretch", lambda c: c.mode()[0])
tables = tables.reindex(range(len(small[cue].cat.categories)))
tables = tables.fillna(cases["actual"].mode()[0])  # cues that a stretch never saw
forecasts = tables.loc[cases["cue"]].set_axis(cases.index)
losses = (forecasts.sub(cases["actual"], axis=0) / symbols) ** 2  # 1 - eff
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
# It tells us when to change tables, here at a penalty of 16 unless the settings give one. Given the same
# candidates, the library finds the same lowest cost.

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
# ### A planted rule
#
# The simulator makes four series. The target follows a rule on two inputs, one
# entry of which changes every 300 rows, and a tenth of its values are replaced by noise. To give the search more masks
# to choose from, the inputs may lie one step further back than `depth`, up to four: that is their `reach`. In a
# printed rule, `|` means "or".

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
# Each of the rule's entries over time, coloured by the symbol that it gives; white marks a hole, or a rule on other inputs. The search was told
# neither the mask nor when anything changes. With too low a penalty it chases the noise, and
# with too high a one it ignores the drift. {glue:text}`histories_stops`
# ```
#
# The note improves on an earlier approach, which takes one rule from each segment and *glues*
# those that are nearest each other. We compare the two on three kinds of change: a drift, a swap
# of one input, and a jump to a new rule. One trial plants a rule, and counts the share of rows on which each
# method agrees with it. The rule changes every 330 rows, so that its changes do not line up with the segments. We also
# score the tracker, which comes later.

# %%
segments = [50, 100, 150, 300]


def agreement(change, noise, seed):
    trial = simulate(rows=3000, change=change, every=330, noise=noise, seed=seed)
    search = partial(regularities.best_path, trial.symbols, "y", reach)
    found = pd.DataFrame()
    found["best path"] = search(penalty=penalty, criterion="efficiency").forecast
    found["our default"] = search().forecast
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
# We repeat the trial for each kind of change, under light and heavy noise. Gluing gets the best of its four
# lengths of segment, in hindsight.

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
show(means[["best path", "our default", "glued"]], ".1%")

# %% tags=["remove-cell"]
quote(recovered=f"{means.loc[('drift', 0.1), 'best path']:.1%}")
check(
    (means["best path"] > means["glued"]).xs(0.1, level="noise").all(),
    "With light noise the best path wins.",
)
check(
    (means["best path"].xs(0.5, level="noise") < 1.2 / symbols).all(),
    "With heavy noise the path collapses, to little better than a guess.",
)
check(
    (means["our default"] > means["glued"]).all(),
    "Our default beats gluing on every kind of change, at both levels of noise.",
)

# %% [markdown]
# With light noise the best path wins, though barely on a slow drift. Gluing can switch only where two segments meet, while the
# path switches at any row.
#
# With heavy noise the path collapses, and the fault is in the criterion. Efficiency charges four
# times as much for a miss by two classes as for a miss by one. So with three symbols, once half the values are noise, it costs nothing
# to give up and always answer with the middle symbol, which is never far. So `best_path` by
# default also searches with every miss costing the same, and takes that path if it is clearly more
# often right on hidden rows. That is the column *our default*, which beats gluing throughout.
#
# ### Real data, and the Pareto front
#
# Back to the opening picture. We give the search the whole bundle: the classes, and the clock if there is one.
# No path is best on all three criteria, so we sweep the weights and draw the *Pareto front*: the
# paths that no other beats on all three.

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
show(shown.drop(columns=["path", "chosen", "accuracy"]), ".3f")

# %% tags=["remove-cell"]
figure("front", plots.front(front, weights["chosen"]))
check(
    shown["efficiency"].idxmax() == shown["held out"].idxmin() == "no penalty",
    "The path with no penalty looks best in hindsight, and is worst on hidden rows.",
)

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
# What the chosen path forecasts, drawn like the opening picture. The first of its rules is printed above.
# ```

# %% [markdown] tags=["book-run"]
# This is the opening picture with its noise taken out. The euro's rules use only the hour, and change an entry or two at a time.

# %% [markdown]
# If we stop caring for full tables ($w = 0$, or `coverage=0` in the code), the same procedure may pick another point of
# the front, whose rules have holes. Here are its longest stretches.

# %%
holed = regularities.best_path(bundle, name, depth, penalty=penalty, coverage=0)
longest = holed.stretches.nlargest(5, "rows")
longest = longest.sort_index().astype({"start": str, "end": str})
show(longest.set_index("start")[["end", "rows"]])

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
# The rules that last longest. Each cell is the forecast of the next row, given the inputs on the axes.
# ```

# %% [markdown] tags=["book-run"]
# The euro now has larger rules, and a single change. Follow the middle row: in the second rule, both busy spells begin an hour later.
# That change is on {glue:text}`change_day`. Europe's clocks went back on 29 October and
# America's on 5 November. The traders kept their hours; it was UTC that slipped.

# %% tags=["remove-cell"]
quote(path_efficiency=f"{chosen.efficiency:.2f}")

# %% [markdown]
# ## The fair test
#
# It is tempting to report the chosen path's efficiency, {glue:text}`path_efficiency`, as proof. So
# let us run the same search where there is nothing to find. Beside it we score a forecast that never changes: the middle symbol.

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
show(hindsight[["accuracy", "efficiency", "held out"]], ".3f")

# %% tags=["remove-cell"]
figure("flattery", plots.flattery(on_noise, middle_accuracy, middle_efficiency))
quote(
    flattered=f"{on_noise['accuracy'].max():.0%}",
    middle=f"{middle_efficiency:.2f}",
)
check(
    on_noise.loc[on_noise["chosen"], "length"].item() == 0
    and on_noise["held out"].max() < middle_efficiency + 0.003,
    "On noise, the held-out rows are not fooled, and choose no change at all.",
)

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
# and the tree are fitted once, and the *sliding rule* is refitted on recent rows, as many as did best on the first half.
# The intervals and p-values come from a [block bootstrap](appendix/judging.ipynb#the-block-bootstrap), which "How to judge a
# method" explains. First, the same noise on which hindsight did so well.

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
    "On noise, the scorecard finds nothing.",
)

# %% [markdown]
# Hindsight claimed {glue:text}`flattered`. Made to forecast each row before seeing it, the tracker gets
# {glue:text}`unflattered`, where a blind guess expects {glue:text}`guess`. The scorecard finds nothing, as it should. Next, the planted drift.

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
# The true rule itself scores {glue:text}`oracle`, so little is left on the table, and a sliding window does about as well. Smoothness is
# what makes that possible. In the trials with light noise, the tracker agrees with a drifting rule on {glue:text}`after_drift` of the rows,
# and with one that jumps on only {glue:text}`after_jumps`. Now the real data.

# %%
card = regularities.scorecard(bundle, name, depth)
show(card, headings=named)

# %% tags=["remove-cell"]
quote(lead=f"{100 * card.table.loc['constant rule', 'lead']:z.0f}")
check(
    (card.table.loc[["constant rule", "decision tree"], "ci_low"] > 0).all(),
    "The change is real, and following it pays.",
)
check(
    card.table.loc["sliding rule", "p"] > 0.05,
    "Refitting on a sliding window does about as well as the tracker.",
)

# %% [markdown]
# If the rule really changes, the tracker should lead the constant rule and the tree, with intervals above zero. Its lead
# over the constant rule is {glue:text}`lead` points.

# %% [markdown] tags=["book-run"]
# So the euro's change is real, and following it pays. Simply refitting on a sliding window does about as well,
# once its window is chosen.

# %% [markdown]
# On a live stream, `run` takes the rows so far, `update(row)` takes each new one, and `rule_` is the rule in use. From a
# terminal, `tsnotes regularities FILE --column NAME` prints a scorecard; see [Your own data](appendix/own_data/papers.md).

# %%
live = regularities.RegularityTracker(name, depth)
live.run(bundle)
print("Inputs in use:", ", ".join(live.rule_.inputs) or "none")
print("Forecast of the next row:", live.forecast())

# %% [markdown]
# ### Where there may be no rule
#
# Can the last few moves of some series tell us the next move of the first? We call each move down, flat or up. The book
# asks this of the S&P 500, beside bonds, oil and the euro. With a file, we ask it of the file's columns.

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
# The tracker may seem to be on to something. But "flat" means *small*, and calm spells come in runs.
# Forecasting those is forecasting volatility, which earns a trader nothing. So we keep only the sign.

# %%
signs = (levels.diff() > 0).astype(int)
sign_rule = regularities.mine(signs, first, reach)[0]
sign_card = regularities.scorecard(signs, first, reach)
print(sign_rule)
show(sign_card, headings=named)

# %% tags=["remove-cell"]
if source is None:
    check(
        move_card.table.loc["constant rule", "lead"] > 0,
        "With flat days as a class, the tracker seems to be on to something.",
    )
    check(
        not sign_rule.mask
        and sign_card.table.loc["commonest symbol", "lead"] < 0.005,
        "The best rule for the sign has no inputs, and tracking cannot improve on it.",
    )
elif sign_card.table.loc["commonest symbol", "ci_low"] > 0:
    note(
        f"The sign of {first} can be forecast. Before you call that an edge, read the rule: "
        "a season does this, and so does a column that is known sooner, as the close is "
        "before the next open."
    )

# %% [markdown] tags=["book-run"]
# On the S&P 500 the skill is gone. The best rule for a quarter of a century has no inputs, and tracking cannot improve on it: stocks
# go up on slightly more than half of all days.

# %% [markdown]
# ## The claims
#
# The note makes no empirical claim, so these hypotheses are our own. Each
# [verdict](index.md#how-to-read-it) follows from the rule printed beside it.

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
if source is None:
    both = datasets.futures().loc["1999":, ["NO1 Index", "ES1 Index"]]
    up = (both.diff() > 0).astype(int).set_axis(["tokyo", "new york"], axis=1)
    print(regularities.mine(up, "tokyo", depth, max_inputs=1)[0])
    print(regularities.scorecard(up, "tokyo", depth).verdict)
else:
    skip("This exercise needs the book's prices of the Nikkei and the S&P 500.")

# %% [markdown]
# **2. Your own ρ.** Make every change of rule cost 1, however small, and solve the planted drift
# with the same penalty. What happens to the number of stretches?

# %% tags=["hide-cell"]
options = {"penalty": path.penalty, "dissimilarity": lambda a, b: float(a != b)}
blunt = regularities.best_path(planted.symbols, "y", reach, **options)
before, after = len(path.stretches), len(blunt.stretches)
check(after < before, "Small steps are no longer cheap, so there are fewer.")
print(f"{before} stretches become {after}")

# %% [markdown]
# **3. Electricity.** Call each half hour's demand down, flat or up, and add what it did at the
# coming half hour a day earlier. Does it pay to let the rule change over the summer?

# %% tags=["hide-cell"]
if source is None:
    demand = regularities.discretise(datasets.electricity(), "direction")
    pair = pd.DataFrame({"demand": demand, "yesterday": demand.shift(47)})
    summer = regularities.pareto_front(pair, "demand", depth, coverages=[1])
    # Hardly: on hidden rows, one constant rule is as good as any path.
    check(
        summer["held out"].max() < summer["held out"].iloc[-1] + 0.002,
        "On hidden rows, one constant rule is as good as any path.",
    )
    show(summer.droplevel(1).loc[[1, 4, 16], ["length", "held out"]], ".3f")
else:
    skip("This exercise needs the book's half-hourly demand for electricity.")
