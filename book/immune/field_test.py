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
# works, which has 52 sensors and 21 faults. A name with XMEAS is a measurement, and one with XMV is a valve or another control.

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
# :alt: A temperature swings and settles after a fault, while the score and two sensors' blame stay high.
#
# Fault 5 warms the condenser's cooling water. The controllers bring the water's outlet temperature (top) back to
# normal, and the plant looks well again. But the score (middle) stays above 1, which is an alarm. The blame (bottom) shows why: the position of the
# cooling valve, XMV 11, no longer matches what the other sensors predict.
# ```
#
# Below, a *plant* is any system with many sensors, and an *event* is one run of alarms. *Sealed* data was kept unopened until the monitor's defaults were fixed. The rivals are
# standard *control charts* for many sensors, such as dynamic PCA and Hotelling's T², which are explained where they are used.
#
# ```{admonition} Result
# :class: important
# - **On five sealed computer servers the monitor loses.** Its event F1, which balances the incidents found against the false events, is {glue:text}`server_f1` out of 100 (90% interval, {glue:text}`server_range`). A tuned dynamic PCA
#   scores {glue:text}`server_pca`, and a simple moving-median rule {glue:text}`server_simple`. All three find about half of the incidents, but the monitor raises
#   {glue:text}`server_false` false events, where dynamic PCA raises {glue:text}`server_pca_false`.
# - **On a sealed water network it beats the standard charts, but not the winner of the contest that was held on that data.** It scores
#   {glue:text}`plant_sealed` out of 100 (90% interval, {glue:text}`plant_range`). The winner had {glue:text}`plant_winner`, and the best chart, dynamic PCA, scores
#   {glue:text}`plant_rival`. The monitor and dynamic PCA both raise false alarms in {glue:text}`plant_false` of the normal rows.
# - **On Tennessee Eastman it ties with the textbook method.** With each threshold set to give 2% false alarms, the monitor flags {glue:text}`plant_detected` of the rows of all 21 faults, and a smoothed
#   Hotelling's T² flags {glue:text}`plant_textbook`. The monitor also names the sensor to blame, and recognises a fault that it has been shown.
# ```
#
# ## The tool
#
# You set a rate of false alarms, not a threshold. From a terminal, run
# `tsnotes monitor FILE --healthy FILE`; [Your own data](../appendix/own_data/monitor.md) shows
# how to schedule it, and how to tell it that an alarm was false.

# %%
monitor = FaultMonitor(false_alarms=0.01).fit(plant.healthy)  # or one table
monitor.remember("warm reactor water", plant.train[4])
reports = monitor.run(plant.test[4], explain=True)  # or .update(row)
show(events(reports).explode("sensors").set_index("start"), {"peak": ".1f"})

# %% [markdown]
# That is one event: its first and last row, its highest score, the sensor to blame, and the name of the fault that it recognised. The kind `disagrees` means that one or two sensors
# disagree with the rest. The event is still open, so it has no `outcome` yet.
#
# ## How it works
#
# The thesis's idea is a crowd of small detectors, each of which learns what is normal. Here every sensor $i$ has one
# detector: a regression of its reading $x_i$, with weights $w_{ij}$, on a set $N_i$ of up to twelve other readings. These come from
# the same row and the two rows before, and each is added because it most reduces the error. The *residual* is that error, divided by its standard deviation $\sigma_i$:
#
# $$z_i(t) = \frac{1}{\sigma_i}\Big(x_i(t) - \sum_{j \in N_i} w_{ij}\, x_j\Big).$$
#
# The monitor then asks two questions.
#
# **Is the plant far from its healthy state?** Each squared residual is averaged exponentially over about $s$ = 1, 4 and 20 rows. A large
# fault then shows at once, and a faint one after a while. The averages $e_{is}$ of all the sensors are combined into a level $L_s$:
#
# $$e_{is} \leftarrow e_{is} + (z_i^2 - e_{is}) / s,$$
#
# $$L_s = \Big(\sum_i e_{is}^4\Big)^{1/4}.$$
#
# With the fourth power the largest term dominates the sum, so one faulty sensor stands out among hundreds. The score is the highest of the three levels, each divided by
# its threshold, so a score above 1 is an alarm. The deviations and thresholds come from cross-validation on the healthy rows, since the errors on fitted rows would be too small.
#
# **Has something just changed?** A server's normal level keeps moving, so the first test would always alarm. For such a plant we measure each sensor from its own mean over about
# the last 16 rows, and call that its *departure*, $d_i$. The detectors are fitted to the departures, and give residuals $z_i$ as before. We square the departure and the residual, and divide
# them by their recent variances, $v_i$ and $u_i$:
#
# $$C = \sum_i g\Big(\frac{d_i^2}{v_i}\Big) + 0.3\, g\Big(\frac{z_i^2}{u_i}\Big),$$
#
# where $g(x) = \log(1 + x/32)$. The logarithm limits what one sensor can add, so several moderate changes outweigh one spike. The constants were tuned on ten servers.
# For the threshold, we take the highest $C$ in each block of 64 healthy rows, and choose the quantile of those peaks that gives about one false event in 750 rows.
#
# In the code, `detectors` fits the regressions, and `away_from_health` and `just_changed` answer the two questions.


# %% tags=["heart"]
def windows(run):  # this row, and the two before
    lagged = [run.shift(lag) for lag in range(3)]
    return pd.concat(lagged, axis=1).bfill().to_numpy()


def detectors(rows):
    """Weights that give each sensor's residual: 1 for itself, less its inputs'."""
    sensors = rows.shape[1] // 3
    whole = np.cov(rows.T) + 1e-6 * np.diag(rows.var(axis=0) + 1e-6)
    weights = np.eye(3 * sensors, sensors)
    for i in range(sensors):
        left = whole.copy()  # the covariance that is still unexplained
        inputs = []
        for _ in range(12):  # add the input that explains most of what is left
            gains = left[i] ** 2 / (np.diag(left) + 1e-9 * np.diag(whole))
            gains[[i, *inputs]] = -1
            inputs.append(j := gains.argmax())
            left -= np.outer(left[j], left[j] / left[j, j])  # regress j out
        weights[inputs, i] = -np.linalg.solve(
            whole[inputs][:, inputs], whole[inputs, i]
        )
    return lambda new: (new - rows.mean(axis=0)) @ weights


def smoothed(values, rows):
    return pd.DataFrame(values).ewm(alpha=1 / rows).mean()


def away_from_health(healthy):
    rows = np.concatenate([windows(run) for run in healthy])
    folds = np.array_split(np.arange(len(rows)), 5)
    unseen = np.vstack([detectors(np.delete(rows, k, 0))(rows[k]) for k in folds])
    residuals, sigma = detectors(rows), unseen.std(axis=0)

    def levels(errors):
        charts = [smoothed((errors / sigma) ** 2, s) for s in (1, 4, 20)]
        return np.linalg.norm(charts, 4, axis=2).T

    thresholds = np.quantile(levels(unseen), 1 - 0.01 / 3, axis=0)
    return lambda run: (levels(residuals(windows(run))) / thresholds).max(axis=1)


def just_changed(healthy):
    def departures(run):
        return (run - smoothed(run, 16).shift()).fillna(0)

    def squares(run):
        d = departures(run)
        return np.hstack([d, residuals(windows(d))]) ** 2

    def level(run):
        recent = smoothed(squares(run), 100).shift().fillna(0).to_numpy()
        terms = np.log1p(squares(run) / np.maximum(recent, least) / 32)
        return terms @ np.repeat([1, 0.3], run.shape[1])

    residuals = detectors(windows(departures(healthy)))
    usual = squares(healthy)
    spiky = np.quantile(usual, 0.995, axis=0) / 7.9  # a normal square's quantile
    least = np.maximum(usual.mean(axis=0), spiky) + 1e-12
    peaks = pd.Series(level(healthy)).groupby(lambda row: row // 64).max()
    return lambda run: level(run) / peaks.quantile(1 - 64 / 750)  # 1 in 750 rows


# %% [markdown]
# The first table scores `away_from_health` on Tennessee Eastman's 18 visible faults. The second scores `just_changed` on two sets of servers, ASD and SMD, which are
# [described below](#on-real-servers). The servers are not shipped with the book, so `make bench` runs this very cell on them and records the result.

# %%
ours = {"FaultMonitor": study.ours(plant)}
taught = study.race(
    plant, {"these lines": away_from_health(plant.healthy)} | ours
)
columns = {
    "detected": "faulty rows in alarm, 18 faults",
    "false alarms": "false alarms",
}
show(taught[list(columns)], ".1%", columns)

# %%
f1 = {
    f"{name}, event F1": benchmarks.figures(
        benchmarks.record(name), benchmarks.event_f1
    )
    for name in ("ASD", "SMD")
}
on_servers = pd.DataFrame(f1).loc[["these lines", "FaultMonitor"]]
show(100 * on_servers.rename_axis("method"), ".0f")

# %% tags=["remove-cell"]
check(
    abs(taught["detected"].diff().iloc[1]) < 0.04
    and (on_servers.diff().iloc[1].abs() < 0.04).all(),
    "These lines are within four points of the library on all three.",
)

# %% [markdown]
# These lines are within four points of the library on all three sets. The library also chooses between the two questions. It cuts
# the healthy rows into blocks of 100, and says that a plant *drifts* if the level or the spread of the residuals moves from block to block
# by much more than chance allows. On a plant that drifts, only a sudden change opens an event, and the event stays open until the blamed
# sensors return to their earlier values. On a steady plant the first question decides. An event there needs a high threshold to open, and only a lower one to stay open.
#
# The library adds five more things, each for one kind of plant.
#
# **Modes.** A plant that switches between ways of running, or *modes*, has different relations between its sensors in each. The healthy
# rows are divided into clusters, for as long as separate regressions predict them better. Each mode gets its own
# detectors, and each new row is judged by the mode that makes it most likely. If an alarm was false, `tolerate(rows)` learns those rows as a new normal mode.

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
# :alt: A sensor that switches between modes, the mode of each row, and a score that rises for a hundred rows while its rival stays low.
#
# A simulated plant with three modes; mode 0 means that it is on the way between two. From row 2,060 to 2,160, sensor s2 reads
# a little high. The eye cannot see that bias, and nor can a standard chart that assumes the same correlations in every mode (grey). The monitor can, though it also raises a brief false alarm at a change of mode.
# ```
#
# **A history that is not quite healthy.** If one sensor disagrees with its peers for a long stretch of the healthy rows, that stretch
# is left out of the fit, with a warning. If the stretch recurs on a schedule, as a weekly backup does, it becomes a mode instead.
#
# **Counters and curves.** A totaliser, which only counts up, is watched by its rate. If one sensor is a nonlinear function of another, the monitor
# fits that curve and watches what is left.
#
# **Coarse, missing and frozen readings.** If an input is missing, or is rounded more coarsely than in the healthy rows, each detector recomputes its weights to rely on it less.
# A sensor that stops changing raises an alarm.
#
# **Slow drift in one sensor.** A sensor that wanders on its own, as a bearing's temperature does, is measured from a moving
# baseline. The monitor also ignores very slow drift in any residual, since a short healthy record cannot rule such drift out. `creep=False` turns both off.
#
# ## On real servers
#
# The sets ASD and SMD hold the metrics of real servers, with incidents that their publishers labelled. Each method is fitted to a server's
# training rows. An incident counts as found if an event opens in it, or within 12 rows of it, and any other event is false.
# *Event F1* is the harmonic mean of the share of incidents found and the share of events that are true.
#
# There are two rivals. The *moving median* rule takes each row's distance from the median of the last 64 rows, allowing for correlations.
# It alarms above the 99.9th percentile of the healthy rows' distances. *Dynamic PCA* finds the main directions in which three successive rows vary,
# and alarms when new rows are an extreme case of those usual patterns, or fit none of them. A *tuned* rival has the settings and the threshold that were
# best on ten tuning servers, which also chose our defaults. The five servers of this table were sealed until those defaults were fixed. We scored them a second time
# after fixing a bug, found on a simulated plant, in how modes are learned. No setting was changed in between.
#
# In the tables below, the brackets are 90% intervals, from resampling the servers, attacks, runs or faults. An arrow marks a rival
# that is behind the monitor (↓) or ahead of it (↑) in at least 95% of those samples. The results on servers are [recorded](../appendix/data.md#cloned-for-the-benchmarks) by `make bench`.

# %%
sealed_servers = benchmarks.servers("ASD, sealed", "SMD, sealed")
formats = {"normal rows in alarm": ".1%", "false events": "d", "seconds": ".1f"}
show(sealed_servers, formats, result="Servers, sealed")

# %% [markdown]
# Here is the event F1 of each set apart, beside that of the tuning servers.

# %%
sets = ["ASD", "SMD", "ASD, sealed", "SMD, sealed"]
by_set = pd.DataFrame(
    {name: benchmarks.servers(name)["event F1"] for name in sets}
)
show(by_set, result="Servers, by set")

# %% tags=["remove-cell"]
pca = "dynamic PCA, tuned"
pooled_f1 = 100 * benchmarks.figures(
    benchmarks.record("ASD, sealed", "SMD, sealed"), benchmarks.event_f1
)
tuning_f1 = pd.DataFrame(f1).loc[by_set.index]
on_smd = benchmarks.record("SMD, sealed")["FaultMonitor"].sum()
blame = benchmarks.record(*sets)
right = {name: blame[name].sum() for name in ("FaultMonitor", "moving median")}
check(
    sealed_servers.loc[pca, "event F1"].endswith("↑")
    and pooled_f1.idxmin() == "FaultMonitor",
    "On the sealed servers the monitor comes last, and dynamic PCA is clearly ahead of it.",
)
check(
    sealed_servers["incidents found"].str.match("1[4-7] of 31").all(),
    "Every method finds about half of the sealed incidents.",
)
check(
    tuning_f1.mean(axis=1).idxmax() == "FaultMonitor",
    "On the tuning servers the monitor has the best mean of the two sets.",
)
check(
    by_set.loc[pca, "SMD"].endswith("↓")
    and by_set.loc[pca, "SMD, sealed"].endswith("↑"),
    "Dynamic PCA is behind on SMD's tuning servers, and ahead on its sealed ones.",
)
check(
    by_set["SMD, sealed"].drop("FaultMonitor").str.endswith("↑").all(),
    "On SMD's sealed servers all three rivals are clearly ahead.",
)
rates = {
    name: one["blamed rightly"] / one["blamed"] for name, one in right.items()
}
check(
    rates["moving median"] >= rates["FaultMonitor"]
    and right["moving median"]["blamed"] < right["FaultMonitor"]["blamed"],
    "The moving median's blame is at least as reliable, in fewer incidents.",
)
check(
    on_smd["false events"] > 0.9 * sealed_servers["false events"].iloc[0],
    "Nearly all of the monitor's false events are on SMD's two sealed servers.",
)
quote(
    server_f1=f"{pooled_f1['FaultMonitor']:.1f}",
    server_range=benchmarks.interval(sealed_servers["event F1"].iloc[0]),
    server_pca=f"{pooled_f1[pca]:.1f}",
    server_simple=f"{pooled_f1['moving median']:.1f}",
    server_false=f"{sealed_servers['false events'].iloc[0]}",
    server_pca_false=f"{sealed_servers.loc[pca, 'false events']}",
    smd_false=f"{on_smd['false events']:.0f}",
    smd_incidents=f"{on_smd['incidents']:.0f}",
    smd_rows=f"{on_smd['normal'] / on_smd['false events']:.0f}",
    blame_ours="{0[blamed rightly]:.0f} of the {0[blamed]:.0f}".format(
        right["FaultMonitor"]
    ),
    blame_simple="{0[blamed rightly]:.0f} of {0[blamed]:.0f}".format(
        right["moving median"]
    ),
)

# %% [markdown]
# The monitor had the best mean on the tuning servers, and that lead did not carry over. Nearly all of its false events, {glue:text}`smd_false`, are on SMD's
# two sealed servers: one in every {glue:text}`smd_rows` normal rows. With only {glue:text}`smd_incidents` incidents there, so many false events pull the F1 down sharply, and all three
# rivals are clearly ahead. Five servers are few, and the ranking is unstable: on SMD, dynamic PCA is clearly behind the monitor on the tuning servers, and clearly ahead on the sealed ones.
#
# The labels also say which metrics were at fault. Over all fifteen servers, the monitor's first sensor is right in {glue:text}`blame_ours` incidents in
# which it alarmed. The moving median's is right in {glue:text}`blame_simple`, so that simple rule is at least as reliable, though it alarms in fewer incidents.
#
# ## On three plants
#
# | Benchmark | Task | Measure, out of 100 |
# |---|---|---|
# | BATADAL | Seven attacks on a simulated water network, after a healthy year | The mean of balanced accuracy and how early each attack is detected |
# | SKAB | 17 runs of a real pump rig, each after 400 healthy rows | F1 of the rows |
# | Tennessee Eastman | All 21 faults, of which three are nearly invisible | Faulty rows in alarm, at 2% false alarms |
#
# Each rival is a control chart: a score with an alarm threshold. Hotelling's T² is a row's distance from the healthy mean, allowing for
# correlations. Plain PCA is like dynamic PCA, but looks at one row at a time. A *smoothed* chart is averaged over 1, 4 and 20 rows, as the monitor is. *Limits on each sensor* watches each sensor
# alone, and the Gaussian mixture fits several clusters of healthy rows. *Always in alarm* shows what a useless method scores.
#
# The monitor has one set of defaults for everything on this page. They were chosen on the tuning servers, SKAB, Tennessee Eastman, BATADAL's training attacks,
# the real plant below and simulated plants. BATADAL's test file was sealed, though two earlier versions of the monitor had been scored on it.
#
# Each rival gets the number of principal components, the number of earlier rows and the threshold that score best. On SKAB these are chosen in hindsight, on Tennessee Eastman from the training runs, and on BATADAL from the
# training attacks, with up to 2% false alarms. The rivals also get our alarm for frozen sensors, and on SKAB our moving baselines. BATADAL's attack files are rounded more coarsely than its healthy year, so for the
# rivals we round that year to match. The seconds are the time on BATADAL. The last column is computed here, and the others are recorded.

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
    f"{false['FaultMonitor']:.1%}" == f"{false['dynamic PCA']:.1%}",
    "The monitor raises as many false alarms as dynamic PCA.",
)
check(
    behind["SKAB"].drop("FaultMonitor").sum() == len(behind) - 2
    and not behind.loc["dynamic PCA, smoothed", "SKAB"],
    "On SKAB, only smoothed dynamic PCA ties with the monitor.",
)
check(
    not table.loc[textbook, "Tennessee Eastman"].endswith(("↓", "↑")),
    "On Tennessee Eastman, ours ties with smoothed T².",
)
quote(
    plant_range=benchmarks.interval(table.loc["FaultMonitor", "BATADAL, sealed"]),
    plant_false=f"{false['FaultMonitor']:.1%}",
    plant_sealed=f"{sealed['FaultMonitor']:.1f}",
    plant_rival=f"{sealed.drop('FaultMonitor').max():.1f}",
    plant_detected=f"{rows['FaultMonitor']:.0%}",
    plant_textbook=f"{rows[textbook]:.0%}",
    plant_winner=f"{benchmarks.CONTEST[0]:.1f}",
    contest_second=f"{benchmarks.CONTEST[1]:.1f}",
)

# %% [markdown]
# On the sealed attacks the monitor is ahead of every chart, though seven attacks are few. The contest's winner, who had a hydraulic model of the
# network, scored {glue:text}`plant_winner`, and the runner-up {glue:text}`contest_second`.[^contest] The monitor's false alarms are {glue:text}`plant_false`, where we asked
# for 1%. Dynamic PCA raises as many, and is much quicker to fit. On SKAB only smoothed dynamic PCA ties with the monitor, and its limit was set in hindsight.
#
# [^contest]: The teams' scores are from the organisers' [table of results](https://www.batadal.net/results.html).
#
# ## What each ingredient adds
#
# Each row of this table takes one ingredient away. The first five columns are the tuning sets, each in its own measure, with the monitor at its default threshold. The last three are
# simulated plants in which one sensor gets a small constant offset. They give the percentage of those rows that are in alarm.
#
# - *mode:* the plant has three modes, and the offset comes in one.
# - *curve:* the sensor is a nonlinear function of the others, and there are only 500 healthy rows.
# - *history:* the same offset also occurs in the supposedly healthy rows.

# %%
parts = study.ablations(plant)
names = {
    "without sudden changes": "without the test for sudden changes",
    "without the slow charts": "without smoothing",
    "without creep": "without allowing for slow drift",
    "without leaving out": "without cleaning the history",
    "without the resolution": "without allowing for rounding",
}
show(parts.rename(names), ".0f", result="Plants, ingredients")

# %% tags=["remove-cell"]
loss = parts.loc["FaultMonitor"] - parts
check(
    (loss.loc["without sudden changes", ["ASD", "SMD"]] > 20).all()
    and (loss.loc["without modes", ["mode", "BATADAL"]] > [80, 3]).all()
    and loss.loc["without curves", "curve"] > 20
    and (loss.loc["without leaving out", ["history", "SKAB"]] > [50, 3]).all()
    and loss.loc["without the resolution", "BATADAL"] > 20,
    "Each of five ingredients matters for the kind of plant that it was made for.",
)
check(
    (
        loss.loc["without the slow charts", ["BATADAL", "SKAB", "Eastman"]] > 3
    ).all(),
    "Smoothing helps on all three steady plants.",
)
creep = study.creep_table()
check(
    (creep.iloc[0, 1:] < creep.iloc[1, 1:] / 10).all(),
    "Allowing for slow drift removes nine tenths of the false alarms that it causes.",
)
quote(
    uncrept=span(creep.iloc[1, 1:], ".0%"), crept=span(creep.iloc[0, 1:], ".0%")
)

# %% [markdown]
# Most ingredients matter for one kind of plant. The servers need the test for sudden changes. The water network needs the modes,
# and the allowance for rounding. Cleaning the history helps on the pump rig. Smoothing helps on all three steady plants, and not on the servers. Curves change no
# benchmark: they matter only when the history is too short for the modes to follow a curve in straight pieces.
#
# Turning off the allowance for slow drift also turns off the test for sudden changes, so the servers lose about as much as without that test. We also tried the allowance on healthy simulated plants in which two sensors drift, at three
# rates. Without it {glue:text}`uncrept` of their rows are in alarm, and with it {glue:text}`crept`.
#
# ## Blame and memory
#
# Now we show the monitor one labelled example of each of Tennessee Eastman's 18 visible faults, and ask it to name the fault in a new run. Its answer is the commonest name in the
# first 160 faulty rows. For the last column, it is shown every fault but the one that it is asked about, and so should answer "new". *Rows to alarm* is the delay after a fault begins, and *rows to clear* the delay
# after it ends.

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
# The monitor recognises {glue:text}`named` of the 18 faults. When it was never shown a fault, it rightly answers "new" for {glue:text}`called_new` of them.
# Faults 4 to 7 each disturb one flow of material, and each is blamed on that flow's valve. In general the blame
# shows where a fault is felt, which may be downstream of its cause.
#
# ## A real plant
#
# The last test has no labels: eleven days of 108 unnamed signals, or *tags*, from a real plant. We call the first 1,000 rows healthy, though
# nobody knows if they were. Eleven tags look like targets that an operator sets. We pass those as `settings`, which help to predict the sensors but never alarm. We run the monitor twice: once
# unattended, and once with a simulated operator who looks every hour. If three of the hour's twelve rows were in alarm, and no
# sensor was frozen or blank, she tells the monitor to `tolerate` that hour.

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
    0.1 > shares[0] > shares[1],
    "Under a tenth of the rows are in alarm, and fewer with an operator.",
)
frozen = events(attended).query("open and kind == 'frozen'").explode("sensors")
check(
    frozen.query("sensors == 'tag75'")["start"].dt.day.tolist() == [2],
    "Tag 75 freezes on 2 January, and its event is still open at the end.",
)
quote(
    real_alone=f"{shares[0]:.0%}",
    real_attended=f"{shares[1]:.0%}",
    real_corrections=f"{corrections}",
)

# %% [markdown]
# ```{glue:figure} real
# :alt: A tag that goes flat on 2 January, a mode that climbs as new ones are tolerated, and a score that is seldom in alarm.
#
# The real plant, with its operator. Each correction adds a mode. Tag 75 (top) freezes on 2 January. That alarms only briefly, so that it hides no other fault, but its event is
# still open at the end.
# ```
#
# Before that freeze, the unattended monitor is in alarm for {glue:text}`real_alone` of the rows. With the operator it is {glue:text}`real_attended`, including the alarms that prompted her
# corrections. She makes {glue:text}`real_corrections` of those over the whole run. A real operator would first check that the hour was normal, which our simulated one cannot do. With no labels,
# we also cannot say how many faults go unseen.
#
# ## When to pick something else
#
# | Your plant | Pick | Why |
# |---|---|---|
# | Is a server, with labelled incidents to tune on | Try dynamic PCA beside the monitor | It won on the sealed servers, though our version of it does not say which sensor is at fault. |
# | Runs in one mode, and must be certified or explained | Smoothed Hotelling's T² | It is as good on Tennessee Eastman, and is in every textbook. |
# | Has a good physical model | That model's residuals | Such a model won BATADAL. |
# | Wears out over months | `creep=False` | By default the monitor allows for slow drift, and so misses a fault that is as slow. |
# | Has sensors that share no causes | [`AnomalyDetector`](../wavelets/field_test.ipynb) | A sensor with no peers gains nothing from a regression on the others. |
