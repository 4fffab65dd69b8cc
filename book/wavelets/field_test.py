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
# # Field test: watch any stream
#
# An engineer has a meter, a queue length or a server's load, and no labelled incidents. She wants to
# hear once when something unusual happens, every time that it happens, and otherwise to be left alone.
# The [paper](../wavelets.ipynb) named streams as its next step. `AnomalyDetector` takes that step. Here
# it is on three hourly series, as published.

# %%
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist
from scipy.special import logsumexp

from tsnotes import datasets, events
from tsnotes.studies.notebook import check, figure, quote, show
from tsnotes.studies.wavelets.field_test import (
    benchmarks,
    fitting,
    plots,
    rivals,
    simulator,
    study,
)
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector.channels import CHANNELS
from tsnotes.wavelets.anomaly_detector.rules import FIXED
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

three = {
    name: datasets.hourly(name) for name in ("electricity", "traffic", "solar")
}

# %% tags=["remove-cell"]
figure("streams", plots.overview(three))
alarms = sum(len(study.events(series)) for series in three.values())
quote(hours_per_alarm=f"{round(sum(map(len, three.values())) / alarms, -2):,.0f}")

# %% [markdown]
# ```{glue:figure} streams
# :alt: Three long hourly series, each with some ringed alarms, many of them well inside the usual range.
#
# A ring marks each event. There is one in about {glue:text}`hours_per_alarm` hours, at a setting that allows one false alarm
# in 1,000. Many lie well inside the series' range, where a fixed limit would see nothing.
# ```
#
# ```{admonition} Result
# :class: important
# - **On sealed web metrics, its default alarms lose to a simple rival.** Their event F1 on WSD is {glue:text}`wsd_f1` out of 100 (90% interval,
#   {glue:text}`wsd_f1_range`). The size of the last step, with a threshold tuned for WSD, has {glue:text}`wsd_f1_rival`.
# - **On sealed spacecraft telemetry, a new kind of stream, it leads by a margin that may be luck.** It has {glue:text}`nasa_f1`
#   ({glue:text}`nasa_f1_range`) against the last step's {glue:text}`nasa_f1_rival`. Its own channels with two fixed limits, in place of its fitted rules, do better: {glue:text}`nasa_plain`.
# - **Its scores rank events as well as the best rival's.** Precision at k is {glue:text}`wsd_precision` against {glue:text}`wsd_precision_rival` on the web metrics, and
#   {glue:text}`nasa_precision` against {glue:text}`nasa_precision_rival` on the telemetry.
# ```
#
# ## The tool
#
# You have nothing to fit and nothing to label. From a terminal, run `tsnotes detect FILE`;
# [Your own data](../appendix/own_data/detect.md) has the settings, and shows how to follow
# a live log.

# %%
load = three["electricity"]
detector = AnomalyDetector(false_alarms=0.001)  # of hourly rows: nine a year
outputs = detector.run(load, explain=True)  # or .update(value, time)
found = events(outputs).set_index("start")
show(found.loc["2014", ["kind", "peak", "value", "usual"]], ".4g")

# %% [markdown]
# Nobody labelled this series, but the calendar explains some of that list. The clocks went forward on
# 30 March, and the missing hour was logged as almost nothing. They went back on 26 October, and two
# hours were logged as one. Both are found in each of the three years, and so is Christmas.

# %% tags=["remove-cell"]
days = set(found.index.strftime("%Y-%m-%d"))
check(
    days >= {"2012-03-25", "2013-03-31", "2014-03-30"}
    and days >= {"2012-10-28", "2013-10-27", "2014-10-26"}
    and all(days & {f"{y}-12-24", f"{y}-12-25"} for y in (2012, 2013, 2014)),
    "Both changes of the clocks, and Christmas, are found in each of the years.",
)
figure("close", plots.close_ups(load, ["2012-03-25", "2013-12-24"]))
quote(
    channel_count=f"{len(CHANNELS)}",
    ratio_count=f"{3 * len(CHANNELS)}",
    block_rows=f"{SETTINGS.block}",
    block_count=f"{SETTINGS.blocks:,}",
    sequence_length=f"{SETTINGS.sequence}",
    lag_count=f"{SETTINGS.lags}",
    rest_rows=f"{SETTINGS.rest}",
    healthy_kinds=f"{len(simulator.HEALTHY)}",
    event_kinds=f"{len(simulator.EVENTS)}",
    fitted_rules=f"{fitting.RULES}",
    fixed_rules=f"{len(FIXED)}",
)

# %% [markdown]
# ```{glue:figure} close
# :alt: A one-hour drop and a missing daytime hump, each above a map of its score by time and scale.
#
# Two events over their scalograms, which show the score scale by scale. The lost hour shows at once,
# and is soon over. At Christmas no single value is extreme, but the load is far too low for the time of day.
# ```
#
# ## How it works
#
# The paper measures the size of wavelet coefficients, and compares it with a fixed level. It leaves open
# whether their *sequence* would serve as well. The detector asks both questions, and a few more, in three steps.
#
# **Step 1: measure each row in many ways.** A *channel* is a number that is never negative, that depends only on the
# rows so far, and that is large when something is odd. There are {glue:text}`channel_count` channels, because each measure below is taken
# at several *scales*. The scale $s$ is the number of rows that are averaged, so that a small change shows once it has lasted.
#
# | Measure | What it is | What it notices |
# |---|---|---|
# | Residual | The error of a regression on the last {glue:text}`lag_count` values, both plain and divided by its usual size *for the hour* | Spikes and jumps |
# | Off the usual day; above; below | The distance from the usual value at this time of day, and from the running median | Outages and shifts |
# | Haar detail | The mean of the last $s$ values less the mean of the $s$ before, which is the paper's coefficient | Steps and bumps |
# | Louder; quieter | The recent size of the residuals, and its reciprocal | A change in the noise |
# | Novelty | The distance of the last {glue:text}`sequence_length` means from the nearest earlier sequence, both plain and *as a share* of their size | A shape that is new |
#
# **Step 2: compare each channel with its own past.** The channels have different units, and what is large for one
# stream is ordinary for another. So we keep the peak of each channel in every block of {glue:text}`block_rows` rows, for the last
# {glue:text}`block_count` blocks. Three summaries $q_{ck}$ describe the peaks of channel $c$: their median, their 95th percentile, and their
# highest, which we call the *record*. The channel's value $x_c(t)$ then becomes three log ratios, which have no unit:
#
# $$z_{ck}(t) = \log \frac{x_c(t)}{q_{ck}}.$$
#
# The summaries answer different questions. Where harmless spikes keep coming, only a new record is news. Where
# outages keep coming, the second outage sets no record, but it is still far above the median.
#
# **Step 3: fuse the ratios into one score.** A *rule* $j$ is a weighted sum of the {glue:text}`ratio_count` ratios, plus a bias. The rules are
# joined by a log-sum-exp, which is a smooth maximum, so one rule that is sure is enough:
#
# $$L(t) = \log \sum_j \exp\Big(b_j + \sum_{c,k} w_{jck}\, g\big(z_{ck}(t)\big)\Big),$$
#
# $$g(z) = \frac{z}{\sqrt{1 + |z|}}.$$
#
# The function $g$ damps large ratios, so that no single channel decides alone. No weight $w$ is negative, so a row never looks
# more normal because a channel has risen. We read $L$ as the log-odds of an anomaly, and the column `score` rises with it.
#
# Here are the three steps for hourly rows, with fewer channels and with nothing fitted. Each channel has a rule of its own,
# which gives a weight of 1 to each of its three ratios.


# %%
def novelty(y, s):
    means = y.rolling(s).mean()[s - 1 :: s]
    sequences = sliding_window_view(means, 24)
    sequences = sequences - sequences.mean(axis=1, keepdims=True)
    searched = range(24, len(sequences), 16 // s)  # once every 16 rows
    nearest = [cdist(sequences[[t]], sequences[: t - 23]).min() for t in searched]
    return pd.Series(nearest, means.index[23:][searched]).reindex(y.index).ffill()


def channels(y):
    lags = y.shift(range(1, 25)).fillna(y[0]).assign(constant=1)
    r = pd.Series(np.nan, y.index)
    for t in range(168, len(y), 168):  # refit once a week, on the past alone
        weights = np.linalg.lstsq(lags[:t], y[:t])[0]
        r[t : t + 168] = (y - lags @ weights)[t : t + 168]
    found = [r.rolling(s).mean().abs() for s in (1, 4, 16)]
    found += [y.rolling(s).mean().diff(s).abs() for s in (1, 4, 16)]
    found += [r.abs().rolling(32).mean() ** power for power in (1, -1)]
    found += [novelty(y, s) for s in (1, 2, 4)]
    return pd.concat(found, axis=1, ignore_index=True)


def heart(series):
    logs = np.log(channels(series.reset_index(drop=True)) + 1e-12)
    block = logs.index // 32
    past = logs.groupby(block).max().shift(3).rolling(1024, min_periods=8)
    rules = 0
    for summary in (past.median(), past.quantile(0.95), past.max()):
        ratios = (logs - summary.loc[block].to_numpy()).fillna(-1).clip(-1, 10)
        rules += ratios / np.sqrt(1 + ratios.abs())
    return logsumexp(rules, axis=1)


# %% [markdown]
# We judge a score by its *precision at k*. If a series has $k$ events, we take the $k$ highest separate peaks of the score,
# and count the share of them that lie in an event. For this table we plant an event every two weeks in a year of each series.
# The *last step* is the simplest sensible score: the size of the change from the row before.

# %%
scorers = {
    "the lines above": heart,
    "AnomalyDetector": lambda series: AnomalyDetector().run(series)["score"],
    "last step": lambda series: series.diff().abs(),
}
precision = study.precisions(three, scorers)
show(precision.assign(mean=precision.mean(axis=1)), ".0%")

# %% tags=["remove-cell"]
mean = precision.mean(axis=1)
check(
    mean["AnomalyDetector"] > mean["the lines above"] > mean["last step"],
    "Those lines beat the last step, and the library beats them.",
)
examples = [
    ("beats", "warped", 1),
    ("irregular", "flat", 3),
    ("service", "outage", 3),
    ("counts", "shift", 0),
    ("noise", "louder", 2),
    ("bursty", "bump", 0),
]
figure("simulated", plots.simulated(examples))

# %% [markdown]
# Those lines already beat the last step. The library does better still, with more channels and fitted rules. It adds what a
# live stream needs: it works row by row in fixed memory, at any step, across gaps, and without learning from wild values. It also
# reports a stream that is frozen or silent.
#
# **From a score to alarms.** The library keeps the block peaks of $L$ too, and fits an exponential tail to the highest of them. The
# threshold is the level that this tail passes at your rate of false alarms. Repeated outages would raise that level until they
# passed as normal, so the threshold has a ceiling. An alarm is the first row over the threshold after {glue:text}`rest_rows` quiet rows.
# Before then, the detector alarms again only if the values depart again, or go much further.
#
# ## Where the rules come from
#
# Labelled incidents are scarce, and they cover few kinds of stream. So we simulate {glue:text}`healthy_kinds` kinds of healthy stream, and plant
# {glue:text}`event_kinds` kinds of event in them.
#
# ```{glue:figure} simulated
# :alt: Six simulated streams, each with one shaded event: a warped cycle, a flat stretch, an outage, a shift, louder noise and a bump.
#
# Six kinds of healthy stream, each with one planted event in orange. Everything in black is normal, including the odd beat at the top
# right and the brief bursts at the bottom right. The rules must learn to leave those alone.
# ```
#
# The weights minimise a logistic loss, which asks that each event has a row with $L > 0$ and that normal stretches have none. They are
# fitted once, on the simulated streams **and on the real tuning series** of the next section, and they are the same for every user. The fit gives
# {glue:text}`fitted_rules` rules. Another {glue:text}`fixed_rules` are set by hand, so that plain events on a clean stream, such as a spike or a fall, alarm whatever the fit prefers.
# These stay out of the sum: one of them replaces $L$ when it is higher, and high enough to alarm.
# In the table, "2.0 × below (8) / median" means a weight of 2 on the ratio of the channel *below*, at scale 8, to the median of its peaks.

# %%
show(study.rules())

# %% tags=["remove-cell"]
check(
    (study.rules()["largest terms"] == "none").any(),
    "The fit leaves a rule with no weights.",
)
quote(
    ucr_tuning=f"{benchmarks.count('UCR', 'tuning')}",
    nab_tuning=f"{benchmarks.count('NAB', 'tuning')}",
    wsd_tuning=f"{benchmarks.count('WSD', 'tuning')}",
    wsd_sealed=f"{benchmarks.count('WSD', 'sealed')}",
    nasa_sealed=f"{benchmarks.count('NASA', 'sealed')}",
    over_record=f"{rivals.OVER_RECORD:g}",
    over_high=f"{rivals.OVER_HIGH:g}",
)

# %% [markdown]
# On a normal row most log ratios are negative, because a channel is usually below its past peaks. So a rule with several large
# weights acts like an "and": it passes 0 when its channels are high together. The fit also penalises the weights, and a rule that it did not need is left with none.
#
# **When the detector fails on a kind of stream or of event, we add that kind to the simulator, and run `make rules`.** That command
# fits the weights again from a fixed seed. The simulator is this field
# test's module `simulator`, the fitted weights are in the detector's module `weights`, and the rules set by hand are in its module `rules`.
#
# ## On other people's data
#
# | Set | Content | Tuning series | Sealed series |
# |---|---|--:|--:|
# | UCR (Wu and Keogh, 2021) | Long signals, many of heartbeats and gait, with one subtle anomaly each | {glue:text}`ucr_tuning` | |
# | NAB (Lavin and Ahmad, 2015) | Short streams from servers, roads and Twitter | {glue:text}`nab_tuning` | |
# | WSD (Zhang and others, 2022) | Metrics of web services, by the minute, with labelled incidents | {glue:text}`wsd_tuning` | {glue:text}`wsd_sealed` |
# | NASA (Hundman and others, 2018) | Telemetry of the SMAP satellite and the Mars rover MSL | | {glue:text}`nasa_sealed` |
#
# The sealed series were not opened until the rules and the defaults were frozen. The recorded figures are those of the frozen detector. Today's differs in two ways: it raises no *quieter* alarm in a stream's first rows, and it rescales the score without changing how the log-odds rank. The two sealed sets ask different questions. WSD's sealed
# series come from the same source as its tuning series, so they test more streams of a familiar kind. NASA's are of a kind that
# played no part in the fit.
#
# *Event F1* judges the alarms, which are what a user gets. An event with an alarm in it is found, an alarm in no event is false, and F1 is the
# harmonic mean of the resulting precision and recall. Precision at k judges only the ranking, since a live stream does not tell you $k$.
#
# There are two rivals: the last step, and a *matrix profile*, which is the distance of each window from the nearest earlier one. Each gets
# the window, scaling, threshold and rest after an alarm that were best on that set's tuning series. For NASA they get the settings that were
# best on UCR and WSD together. Ours has one set of defaults for all. The row *two limits, no fit* keeps our channels and ratios but drops
# the rules: it alarms when any channel passes {glue:text}`over_record` times its record, or a residual passes {glue:text}`over_high` times its 95th percentile.
# All is [recorded by `make bench`](../appendix/data.md). The brackets are 90% intervals, from resampling the series.

# %%
show(benchmarks.with_intervals("sealed"), result="Sealed streams, out of 100")

# %% tags=["remove-cell"]
sealed = benchmarks.results("sealed")
ours, plain = sealed.loc[benchmarks.OURS], sealed.loc[benchmarks.UNFITTED]
best = sealed.loc[benchmarks.RIVALS].idxmax()
lead = {
    column: benchmarks.interval("sealed", column, benchmarks.OURS, less=rival)
    for column, rival in best.items()
}
for column, rival in best.items():
    name = column.lower().replace(" ", "_")
    low, high = benchmarks.interval("sealed", column, benchmarks.OURS)
    texts = {
        name: f"{ours[column]:.0f}",
        f"{name}_rival": f"{sealed.loc[rival, column]:.0f}",
        f"{name}_lead": "{:+.0f} to {:+.0f}".format(*lead[column]),
    }
    if column.endswith("F1"):
        texts[f"{name}_range"] = f"{low:.0f} to {high:.0f}"
    quote(**texts)
nasa = benchmarks.record("NASA", "sealed").groupby("model").sum()
ours_nasa, plain_nasa = nasa.loc[benchmarks.OURS], nasa.loc[benchmarks.UNFITTED]
over_plain = {
    column: benchmarks.interval(
        "sealed", column, benchmarks.OURS, less=benchmarks.UNFITTED
    )
    for column in ("WSD F1", "NASA F1")
}
quote(
    nasa_plain=f"{plain['NASA F1']:.0f}",
    nasa_plain_lead="{:+.0f} to {:+.0f}".format(*over_plain["NASA F1"]),
    nasa_found=f"{ours_nasa['found']:.0f} of the {ours_nasa['events']:.0f}",
    nasa_false=f"{ours_nasa['false alarms']:.0f}",
    nasa_plain_found=f"{plain_nasa['found']:.0f}",
    nasa_plain_false=f"{plain_nasa['false alarms']:.0f}",
)
check((best == "last step").all(), "The last step is the best rival throughout.")
check(lead["WSD F1"][1] < 0, "On WSD our alarms lose to the last step's.")
check(
    ours["NASA F1"] > sealed.loc["last step", "NASA F1"]
    and lead["NASA F1"][0] < 0,
    "On NASA our alarms lead, by a margin that may be luck.",
)
check(
    all(lead[c][0] < 0 < lead[c][1] for c in ("WSD precision", "NASA precision")),
    "Our ranking ties with the last step's on both sets.",
)
check(
    (sealed.idxmin() == "matrix profile").all(),
    "The matrix profile is last by every measure.",
)
check(
    over_plain["NASA F1"][1] < 0
    and over_plain["WSD F1"][0] < 0 < over_plain["WSD F1"][1],
    "Two limits beat the fitted rules' alarms on NASA, and tie with them on WSD.",
)

# %% [markdown]
# The last step is the better rival on both sets, and the matrix profile comes last. To compare ours with the last step, we resample the same series
# for both. On WSD our F1 less the last step's has a 90% interval of {glue:text}`wsd_f1_lead` points, so we lose. On NASA the interval is {glue:text}`nasa_f1_lead`,
# which includes 0. For precision at k the intervals are {glue:text}`wsd_precision_lead` and {glue:text}`nasa_precision_lead`, which are ties.
#
# **The fitted rules do not improve the alarms on sealed data.** Two fixed limits on the same ratios tie with them on WSD, and beat them on NASA, where
# our F1 less theirs is {glue:text}`nasa_plain_lead`. There the rules find {glue:text}`nasa_found` events, with {glue:text}`nasa_false` false alarms. The two limits
# find {glue:text}`nasa_plain_found`, with {glue:text}`nasa_plain_false`.
#
# ### The tuning series flatter it
#
# The rules were fitted on the series of the next table, so our figures there are too good as a forecast for your own streams. A rival had only
# a few settings to tune on them. NAB has its own score, which is 0 for silence and 100 for perfection, and in which one event found outweighs a dozen
# false alarms. The last three rows are scores that NAB publishes, each at that detector's best threshold.

# %%
show(benchmarks.with_intervals("tuning"), result="Tuning streams, out of 100")

# %% tags=["remove-cell"]
tuning, held_out = benchmarks.results("tuning"), benchmarks.held_out()
fitted = tuning.loc[benchmarks.OURS]
missed = [
    name for name, goal in benchmarks.TARGETS.items() if fitted[name] < goal
]
quote(
    ucr_held_out=f"{held_out['UCR precision at k']:.0f}",
    wsd_held_out=f"{held_out['WSD precision at k']:.0f}",
    ucr_fitted=f"{fitted['UCR precision']:.0f}",
    wsd_fitted=f"{fitted['WSD precision']:.0f}",
    ucr_profile=f"{tuning.loc['matrix profile', 'UCR precision']:.0f}",
    nab_ours=f"{fitted['NAB']:.0f}",
    targets_missed=f"{len(missed)} of the {len(benchmarks.TARGETS)}",
)
check(
    held_out["UCR precision at k"] < fitted["UCR precision"] - 5
    and abs(held_out["WSD precision at k"] - fitted["WSD precision"]) < 4,
    "Holding families out costs much on UCR, and little on WSD.",
)
check(
    fitted["NAB"] < benchmarks.LEADERS[["ARTime", "Numenta HTM"]].min(),
    "On NAB we trail both leaders.",
)

# %% [markdown]
# To see how much they flatter it, and to choose the settings, we used two-fold cross-validation over whole families of series. Copies of one
# recording stay in the same fold, and each fold is scored by rules that were fitted without it. Precision at k on UCR then falls from
# {glue:text}`ucr_fitted` to {glue:text}`ucr_held_out`, where the matrix profile has {glue:text}`ucr_profile`. On WSD it hardly changes: it is {glue:text}`wsd_held_out`, against
# {glue:text}`wsd_fitted`. Since those folds also chose the settings, even these figures are a little hopeful.
#
# On NAB the detector scores {glue:text}`nab_ours`, and so trails ARTime and Numenta's HTM although it was fitted on those files. It misses {glue:text}`targets_missed`
# targets of accuracy that we set for the tuning series. The [page on speed](../appendix/speed.md#wavelets) lists them, and times the detector
# against river's `HalfSpaceTrees` and stumpy's streaming matrix profile.
#
# ## What each part adds
#
# Each row of this table silences one group of channels on the tuning series, or hides the times from the detector. The rules are not fitted again,
# so the table shows what these rules rely on. A new fit might make up for some of each loss.

# %%
show(benchmarks.ablations(), ".0f", result="Tuning streams, without each part")

# %% tags=["remove-cell"]
lost = fitted - benchmarks.ablations().drop(benchmarks.OURS)
quote(
    novelty_gain=f"{lost.loc['without novelty', 'UCR precision']:.0f}",
    detail_gain=f"{lost.loc['without Haar details', 'WSD F1']:.0f}",
)
check(
    lost["UCR precision"].idxmax() == "without novelty"
    and lost["UCR F1"].idxmax() == "without residuals",
    "On UCR, novelty counts most for the ranking, and residuals for the alarms.",
)
check(
    lost["WSD F1"].idxmax() == "without Haar details",
    "Haar details count most for the alarms on WSD.",
)
check((lost["NAB"] > 2).all(), "Every part helps on NAB.")

# %% [markdown]
# So sequences of coefficients do help with subtle anomalies, which answers the paper's question. Without novelty, precision at k on UCR falls by
# {glue:text}`novelty_gain` points, though the alarms there rely most on the residuals. The paper's own measure counts most for the alarms on WSD: without the Haar details, F1 falls by
# {glue:text}`detail_gain` points. Every part helps on NAB.
#
# The benchmarks have few events of some kinds, so we also plant our own, one at a time, at 40 random hours
# of each hourly series. In standard deviations of the series, a spike is 2 high, a level shift is 0.5 for
# three days, and *louder* adds noise of 0.5 for two. *Quieter* halves the swing for three days, and *frozen* and
# six hours *late* last one. *Last five weeks* is a z-score of the departure from the same hour in those weeks, and *raw
# value* alarms when the value leaves its past range. Each rival has as many alarms as ours on the untouched
# series. The table has the share of events found while they last. Our simulator plants similar kinds, which favours us.

# %%
shares = study.planted(three).groupby("method", sort=False).mean()
shares["all"] = shares.mean(axis=1)
show(
    shares, ".0%", {"clock six hours late": "late"}, result="Planted events found"
)

# %% tags=["remove-cell"]
found_by_us, simple = shares.iloc[0], shares.iloc[2:]
check(
    found_by_us["all"] > 1.5 * simple["all"].max(),
    "Ours finds far more in all than any simple rule.",
)
check(
    (found_by_us[["level shift", "quieter"]] < 0.5).all()
    and found_by_us["level shift"] < shares.loc["moving z-score", "level shift"],
    "We miss most small shifts and quiet spells, and a z-score finds more shifts.",
)
often = study.repeated(load, 8)
check(often > 0.8, "Most spikes are still found when they keep coming.")
quote(often=f"{often:.0%}")

# %% [markdown]
# Each simple rule is good at some kinds and blind to others, and ours finds far more in all. It still misses most of the small level shifts
# and of the quiet spells, and a moving z-score finds more of those shifts. An event that comes back now and then does not become normal: with a spike
# every eight weeks in the electricity series, the detector finds {glue:text}`often` of them.
#
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | A limit that must never be crossed | That limit | The detector gets used to a new level, and to frequent brief spikes. |
# | Only spikes, in one kind of metric, and labels | The last step, with a tuned threshold | It does at least as well there, and anyone can read it. |
# | Sensors that move together | [`FaultMonitor`](../immune/field_test.ipynb) | It sees a sensor that disagrees with its neighbours; here each series is alone. |
# | A price, and want warning of large moves | [`ContextDetector`](../wavelets.ipynb) | It forecasts; this one only reports. |
# | Many labelled incidents | A classifier | Unusual is not the same as important. |
