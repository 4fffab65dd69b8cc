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
# # Field test: watch a plant
#
# A process engineer has fifty sensors and a few days of healthy running. When something goes wrong,
# she wants to know at once, which sensor to look at, and whether it has happened before. The
# [thesis](../immune.ipynb) ends by suggesting this job for its method, and leaves it untried.
# `FaultMonitor` takes it up. Here it is on Tennessee Eastman, Downs and Vogel's simulated chemical
# works, which has 52 sensors and 21 faults.

# %%
import numpy as np
import pandas as pd

from tsnotes import datasets, events
from tsnotes.core.display import span
from tsnotes.immune import FaultMonitor
from tsnotes.studies.immune.field_test import benchmarks, plots, rivals, study
from tsnotes.studies.notebook import check, figure, quote, show

plant = datasets.tennessee_eastman()

# %% tags=["remove-cell"]
fitted = FaultMonitor().fit(plant.healthy)
figure("fault", plots.watched(fitted, plant.test[5], "XMEAS 22", plant.onset))

# %% [markdown]
# ```{glue:figure} fault
# :alt: A temperature swings and settles after a fault, while the score and one sensor's blame stay high.
#
# Fault 5 warms the condenser's cooling water. The controllers bring its temperature (top) back to
# normal, and the plant looks well again. But the cooling valve, XMV 11, no longer fits its
# neighbours, and the alarm stays on.
# ```
#
# ```{admonition} Result
# :class: important
# - **On a sealed water network it beats the standard charts, but not the contest's winner.** It scores
#   {glue:text}`plant_sealed` out of 100 (90% interval, {glue:text}`plant_range`). The winner had {glue:text}`plant_winner`, so ours would have come second of
#   eight. The best chart, dynamic PCA, scores {glue:text}`plant_rival` ({glue:text}`plant_rival_range`), but **ours raises twice as many
#   false alarms:** {glue:text}`plant_false` against {glue:text}`plant_rival_false`.
# - **On one steady plant it ties with the textbook.** Over Tennessee Eastman's 21 faults it flags
#   {glue:text}`plant_detected` of the rows, and smoothed T² {glue:text}`plant_textbook`. What it adds there is the blame and the memory.
# - **A real plant needs an operator.** Alone, it is in alarm for {glue:text}`real_alone` of the rows; after
#   {glue:text}`real_corrections` corrections, for {glue:text}`real_attended`.
# ```
#
# ## The tool
#
# You set a rate of false alarms, not a threshold. From a terminal, run
# `tsnotes monitor FILE --healthy FILE`; [Your own data](../appendix/own_data/monitor.md) shows
# how to correct it and schedule it.

# %%
monitor = FaultMonitor(false_alarms=0.01).fit(plant.healthy)  # or one table
monitor.remember("warm reactor water", plant.train[4])
reports = monitor.run(plant.test[4], explain=True)  # or .update(row)
show(events(reports).explode("sensors").set_index("start"), {"peak": ".1f"})

# %% [markdown]
# ## How it works
#
# The thesis's idea is a crowd of small detectors, each of which learns what to tolerate. Here every
# sensor has one. It is a regression on at most twelve readings $N_i$, picked one by one from this row and
# the two before. Its residual is measured in deviations:
#
# $$z_i(t) = \frac{1}{\sigma_i}\Big(x_i(t) - \sum_{j \in N_i} w_{ij}\, x_j\Big).$$
#
# The squares are smoothed over $s$ = 1, 4 and 20 rows, so that a loud fault shows at once and a faint one
# in time. Some detectors are jumpy even when all is well. So each is divided by its *tolerance*
# $\tau_{is}$, the level that it passes in 1% of healthy rows. Then the crowd is summed:
#
# $$e_{is}(t) = e_{is}(t-1) + \frac{z_i(t)^2 - e_{is}(t-1)}{s}, \qquad
#   L_s(t) = \Big(\sum_i \big(e_{is}(t) / \tau_{is}\big)^4\Big)^{1/4}.$$
#
# The fourth power lets one loud sensor stand out among hundreds. The score is the highest $L_s$, each over
# its threshold. Deviations, tolerances and thresholds all come from healthy rows that the regressions
# had not seen.


# %%
def windows(run):  # this row, and the two before
    lagged = [run.shift(lag) for lag in range(3)]
    return pd.concat(lagged, axis=1).bfill().to_numpy()


def detectors(rows):
    """Weights that give each sensor's residual: 1 for itself, less its inputs'."""
    whole, weights = np.cov(rows.T), np.eye(rows.shape[1], 52)
    for i in range(52):
        left = whole.copy()  # the covariance that is still unexplained
        inputs = []
        for _ in range(12):  # add the input that explains most of what is left
            gains = left[i] ** 2 / (np.diag(left) + 1e-9 * np.diag(whole))
            gains[[i, *inputs]] = 0
            inputs.append(j := gains.argmax())
            left -= np.outer(left[j], left[j] / left[j, j])  # regress j out
        weights[inputs, i] = -np.linalg.solve(
            whole[inputs][:, inputs], whole[inputs, i]
        )
    return lambda new: (new - rows.mean(axis=0)) @ weights


def smoothed(z):  # by speed, row and sensor
    squares = pd.DataFrame(np.r_[np.ones((1, 52)), z**2])
    return np.array(
        [squares.ewm(alpha=1 / s, adjust=False).mean()[1:] for s in (1, 4, 20)]
    )


def heart(healthy):
    rows = np.concatenate([windows(run) for run in healthy])
    folds = np.array_split(np.arange(len(rows)), 5)
    unseen = np.vstack([detectors(np.delete(rows, k, 0))(rows[k]) for k in folds])
    residuals, sigma = detectors(rows), unseen.std(axis=0)
    tolerance = np.quantile(smoothed(unseen / sigma), 0.99, axis=1, keepdims=True)

    def levels(errors):
        return np.linalg.norm(smoothed(errors / sigma) / tolerance, 4, axis=2).T

    thresholds = np.quantile(levels(unseen), 1 - 0.01 / 3, axis=0)
    return lambda run: (levels(residuals(windows(run))) / thresholds).max(axis=1)


# %%
ours = {"FaultMonitor": study.ours(plant)}
taught = study.race(plant, {"these lines": heart(plant.healthy)} | ours)
columns = {
    "detected": "faulty rows in alarm, 18 faults",
    "false alarms": "false alarms",
}
show(taught[list(columns)], ".1%", columns)

# %% tags=["remove-cell"]
check(
    abs(taught["detected"].diff().iloc[1]) < 0.02,
    "These lines find nearly as much as the library does.",
)
check(
    taught["false alarms"].iloc[0] > 0.01 > taught["false alarms"].iloc[1],
    "These lines have more false alarms than were asked for, and the library has fewer.",
)

# %% [markdown]
# That finds nearly as much on one steady simulator, but has more false alarms than were asked for. The
# library takes fewer inputs where more do not pay, and sets its thresholds more cautiously. It also adds
# what other plants need.
#
# **Modes.** A plant that switches between ways of running has different relations in each. The healthy
# rows are split in two, again and again, for as long as that predicts them better. Each mode gets its own
# detectors, and each new row is judged by the mode that makes it most likely. `tolerate(rows)` simply
# adds one more mode.

# %% tags=["remove-cell"]
switching = study.switching(2600, seed=10, ramp=15)
switching.loc[2060:2160, "s2"] += 0.8
past, later = switching[:1800], switching[1800:]
found = FaultMonitor().fit(past).run(later, explain=True)
pooled = rivals.Chart(1, speeds=(1, 4, 20)).fit([past]).scores(later)
check(
    found.loc[2060:2160, "alarm"].mean() > 0.9
    and (pooled[260:361] > 1).mean() < 0.1,
    "The sensor's own mode sees the bias, and one covariance for all the modes does not.",
)
figure("modes", plots.by_mode(later["s2"], found, pooled))

# %% [markdown]
# ```{glue:figure} modes
# :alt: A sensor that switches between three levels, the mode of each row, and a score that rises for a hundred rows while its rival stays low.
#
# A made-up plant with three modes; 0 is on the way between two. From row 2,060 to 2,160, sensor s2 reads
# a little high. The eye cannot see it, nor can one covariance for all the modes. Its own mode can.
# ```
#
# **A history that is not quite healthy.** A lasting stretch in which a sensor stands apart from its peers
# is left out of the fit, with a warning.
#
# **Coarse and missing readings.** A detector keeps the covariance of its inputs, not its weights. A
# reading that is rounded more coarsely than before adds to its own variance, and a missing one is struck
# out. The weights are then solved again.
#
# **Creep.** A sensor that wanders on its own, as a bearing's temperature does, is measured from a moving
# baseline. Every residual is also allowed a drift that is too slow to have shown in the healthy rows.
#
# ## Against the standard charts
#
# | Benchmark | Task | Measure, out of 100 |
# |---|---|---|
# | BATADAL | Seven attacks on a simulated water network, after a healthy year | Half for accuracy, half for speed |
# | SKAB | 17 runs of a real pump rig, each after 400 healthy rows | F1 of the rows |
# | Tennessee Eastman | All 21 faults, of which three are nearly invisible | Faulty rows in alarm, at 2% false alarms |
#
# A *chart* is a score with an alarm limit. Hotelling's T² is a row's distance from the healthy mean, allowing for
# correlations. PCA measures that along and off the main directions of variation, and dynamic PCA adds earlier rows.
#
# Ours has one set of defaults. They were chosen on SKAB, Tennessee Eastman, BATADAL's training attacks,
# the real plant below and made-up plants; BATADAL's test file was sealed. The rivals get their best
# components, lags and limit: on SKAB in hindsight, on Tennessee Eastman's training runs, and on BATADAL's training attacks,
# with up to 2% false alarms. They also get our rule for frozen sensors, our moving baselines on SKAB, and healthy data rounded like the later files on BATADAL. *Smoothed* means our three speeds.
#
# The brackets are 90% intervals, from drawing the attacks, runs or faults again. An arrow marks a rival
# that is behind (↓) or ahead (↑) on those same draws; the rest are ties. The last column is run live, and
# the others are [recorded](../appendix/data.md#cloned-for-the-benchmarks).

# %%
scorers = ours | study.rivals(plant)
eastman = {name: study.detection(plant, one) for name, one in scorers.items()}
table = benchmarks.results(eastman)
show(table, ".1f", {"Tennessee Eastman": "Eastman"}, result="Plants")

# %% tags=["remove-cell"]
sealed = 100 * benchmarks.figures(
    benchmarks.record("BATADAL, sealed"), benchmarks.contest_score
)
rows = benchmarks.figures(eastman, benchmarks.detected)
behind = table.map(lambda cell: "↓" in str(cell))
textbook = "Hotelling's T², smoothed"
false = benchmarks.figures(
    benchmarks.record("BATADAL, sealed"), benchmarks.false_alarms
)
check(
    behind["BATADAL, sealed"].drop("FaultMonitor").all()
    and sealed.drop("FaultMonitor").idxmax() == "dynamic PCA",
    "On the sealed attacks ours is ahead of every chart, of which dynamic PCA is the best.",
)
check(
    benchmarks.CONTEST[0] > sealed["FaultMonitor"] > benchmarks.CONTEST[1],
    "Ours is behind the contest's winner, and ahead of the runner-up.",
)
check(
    false["dynamic PCA"] > 0.01
    and 1.8 < false["FaultMonitor"] / false["dynamic PCA"] < 2.2,
    "Our false alarms are more than was asked for, and twice those of dynamic PCA.",
)
check(
    not behind["SKAB"].filter(regex="PCA, smoothed|mixture").any(),
    "On SKAB, smoothed dynamic PCA and the mixture tie with ours.",
)
check(
    not table.loc[textbook, "Tennessee Eastman"].endswith(("↓", "↑")),
    "On Tennessee Eastman, ours ties with smoothed T².",
)
ranges = (
    table["BATADAL, sealed"].str.extract(r"\((.*)\)")[0].str.replace("–", " to ")
)
quote(plant_range=ranges["FaultMonitor"], plant_rival_range=ranges["dynamic PCA"])
quote(
    plant_false=f"{false['FaultMonitor']:.1%}",
    plant_rival_false=f"{false['dynamic PCA']:.1%}",
    plant_sealed=f"{sealed['FaultMonitor']:.1f}",
    plant_rival=f"{sealed.drop('FaultMonitor').max():.1f}",
    plant_detected=f"{rows['FaultMonitor']:.0%}",
    plant_textbook=f"{rows[textbook]:.0%}",
    plant_winner=f"{benchmarks.CONTEST[0]:.1f}",
    contest_second=f"{benchmarks.CONTEST[1]:.1f}",
)

# %% [markdown]
# On the sealed attacks ours is ahead of every chart, though seven attacks are few. It is behind the contest's winner, who
# had {glue:text}`plant_winner` with a hydraulic model of the network, and ahead of the runner-up's {glue:text}`contest_second`.[^contest] Our false alarms are
# {glue:text}`plant_false` where 1% was asked for. That is twice dynamic PCA's {glue:text}`plant_rival_false`, and dynamic PCA takes a fraction of our
# seconds. On SKAB, smoothed dynamic PCA and the mixture tie with ours, once their limits are set in
# hindsight.
#
# [^contest]: The teams' scores are from the organisers' [table of results](https://www.batadal.net/results.html).
#
# ## What each ingredient adds
#
# These are the tuning sets, with each monitor at its own threshold. The last two columns are made-up
# plants with a small bias in one sensor, and give the share of its rows in alarm.

# %%
parts = study.ablations(plant)
headings = {
    "in one mode": "bias in one mode",
    "also in the history": "bias also in the history",
}
show(parts, ".0f", headings, result="Plants, ingredients")

# %% tags=["remove-cell"]
loss = parts.loc["FaultMonitor"] - parts
check(
    loss.loc["without modes", "in one mode"] > 80
    and loss.loc["without modes", "BATADAL"] > 3
    and loss.loc["without leaving out", "also in the history"] > 50
    and loss.loc["without the resolution", "BATADAL"] > 20,
    "The modes, leaving out and the resolution each matter for one kind of plant.",
)
check(
    (loss.loc["without the slow charts"] > 3).all(),
    "The slow charts help everywhere.",
)
untolerant = "without each detector's tolerance"
false = benchmarks.figures(benchmarks.record("BATADAL"), benchmarks.false_alarms)
check(
    (loss.loc[untolerant].abs() < 1.5).all()
    and false[untolerant] > false["FaultMonitor"],
    "The detectors' own tolerances only trim BATADAL's false alarms.",
)
creep = study.creep_table()
check(
    (creep.loc["ours"] < 0.01).all(),
    "With creep, healthy plants that drift are in alarm for under 1% of their rows.",
)
quote(
    uncrept=span(creep.iloc[1, 1:], ".0%"),
    untolerant=f"{false[untolerant]:.1%}",
    tolerant=f"{false['FaultMonitor']:.1%}",
)

# %% [markdown]
# Three ingredients each matter for one kind of plant, and little elsewhere: the modes, leaving out faulty
# stretches of the history, and allowing for coarse rounding (*the resolution*). Smoothing over 4 and 20 rows
# (*the slow charts*) helps everywhere. The detectors' own tolerances add least: they only trim BATADAL's false
# alarms, from {glue:text}`untolerant` to {glue:text}`tolerant`. Without creep, healthy made-up
# plants in which two sensors drift are in alarm for {glue:text}`uncrept` of their rows, against under 1%.
#
# ## Blame and memory
#
# Now the monitor is taught a training run of each of Tennessee Eastman's 18 visible faults, and asked to
# name the test runs. For the last column, each fault in turn is kept from it.

# %%
faults = study.by_fault(plant, fitted)
formats = dict.fromkeys(faults, ".0f") | {"detected": ".0%"}
headings = {"named": "named as", "if never shown": "named as, if never shown"}
show(faults, formats, headings, result="Tennessee Eastman, by fault")

# %% tags=["remove-cell"]
visible = faults.loc[study.VISIBLE]
valves = [f"XMV {k}" for k in (10, 11, 3, 4)]
check(
    faults.loc[[4, 5, 6, 7], "blamed most"].tolist() == valves,
    "Faults 4 to 7 are each blamed on their stream's valve.",
)
check(
    (faults.loc[[3, 9, 15], "detected"] < 0.5).all(),
    "Faults 3, 9 and 15 are nearly invisible.",
)
quote(
    named=f"{(visible['named'] == visible.index.astype(str)).sum()}",
    called_new=f"{(visible['if never shown'] == 'new').sum()}",
)

# %% [markdown]
# It knows {glue:text}`named` of the 18 again, and rightly calls {glue:text}`called_new` new when it was never shown them.
# Faults 4 to 7 each disturb one stream, and each is blamed on that stream's valve. In general the blame
# shows where a fault is felt, which may be downstream of its cause.
#
# ## A real plant
#
# Last, eleven days of 108 anonymous tags, with no labels. We call the first 1,000 rows healthy, though
# nobody knows if they were, and name as `settings` the eleven tags that look like set points. Those three
# days show few of the plant's ways. So we simulate an operator who looks once an hour. If three of its
# twelve rows were in alarm, and for no frozen or silent sensor, she tolerates that hour.

# %%
tags = datasets.real_plant()
alone, _ = study.attended(tags, every=None)
attended, corrections = study.attended(tags, every=12)

# %% tags=["remove-cell"]
figure("real", plots.by_mode(tags["tag75"], attended))
shares = [
    study.before_the_freeze(tags, one)["alarm"].mean()
    for one in (alone, attended)
]
check(
    shares[0] > 0.2 > 0.1 > shares[1],
    "Alone, the monitor is often in alarm; with an operator, it seldom is.",
)
check(
    attended["sensors"][-300:].map(lambda named: "tag75" in named).all()
    and (attended["kind"][-300:] == "frozen").all(),
    "Tag 75 freezes, and is blamed from then on.",
)
quote(
    real_alone=f"{shares[0]:.0%}",
    real_attended=f"{shares[1]:.0%}",
    real_corrections=f"{corrections}",
)

# %% [markdown]
# ```{glue:figure} real
# :alt: A tag that goes flat on 2 January, a mode that climbs as new ones are tolerated, and a score that is seldom in alarm until then.
#
# The real plant, with its operator. Each correction adds a mode. Tag 75 (top) freezes on 2 January, and is
# blamed from then on.
# ```
#
# The shares at the top of this page are those before the freeze, and count the alarms that led to each
# correction. A real operator would check that the hour was normal; ours cannot. And with no labels, we
# cannot say how many small faults go unseen: so unruly a history makes for high thresholds.
#
# ## When to pick something else
#
# | Your plant | Pick | Why |
# |---|---|---|
# | Runs one way, and must be certified or explained | Smoothed Hotelling's T² | It is as good there, and is in every textbook. |
# | Has a good physical model | That model's residuals | It won BATADAL. Ours follows a curve in straight pieces, and on a wide plant finds too few of them. |
# | Wears out over months | `creep=False` | Otherwise a fault as slow as the creep goes unseen. |
# | Has sensors that share no causes | [`AnomalyDetector`](../wavelets/field_test.ipynb) | There are no neighbours to learn from. |
