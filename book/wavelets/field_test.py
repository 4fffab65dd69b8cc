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
# An engineer watches a meter, the length of a queue or the load on a server. She has no labelled examples of
# past incidents. She wants one alarm each time something unusual happens, and no alarms otherwise.
#
# The authors of the [wavelet paper](../wavelets.ipynb) named streams of data as their next step. Our
# `AnomalyDetector` takes that step. The first figure shows its alarms on three public hourly series, to which
# we have added nothing.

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
# A ring marks each event that the detector found. It finds one in about {glue:text}`hours_per_alarm` hours,
# at a setting that allows one false alarm in 1,000 hours. Many events lie well inside the range of the series,
# where a fixed limit would miss them.
# ```
#
# We tested the detector on two *sealed* data sets, which we did not open until its design was frozen. *Event
# F1* measures how well its alarms match the labelled incidents, and *precision at k* measures how well its
# scores rank them. Both run from 0 to 100, and are explained below. The best rival was the *last step*, which
# is simply the size of the change from the previous row.
#
# ```{admonition} Result
# :class: important
# - **On sealed web metrics, the detector's default alarms lose to a simple rival.** On the data set WSD, their
#   event F1 is {glue:text}`wsd_f1` out of 100 (90% interval {glue:text}`wsd_f1_range`). The last step, with a
#   threshold tuned for WSD, has {glue:text}`wsd_f1_rival`.
# - **On sealed spacecraft telemetry, a new kind of stream, the detector leads by a margin that may be luck.** Its
#   event F1 is {glue:text}`nasa_f1` ({glue:text}`nasa_f1_range`), against {glue:text}`nasa_f1_rival` for the last
#   step. A simpler version of the detector, with two fixed limits in place of its fitted rules, does better:
#   {glue:text}`nasa_plain`.
# - **The detector's scores rank events as well as the best rival's scores do.** Precision at k is
#   {glue:text}`wsd_precision` against {glue:text}`wsd_precision_rival` on the web metrics, and
#   {glue:text}`nasa_precision` against {glue:text}`nasa_precision_rival` on the telemetry.
# ```
#
# ## The tool
#
# You do not need to fit the detector or to label any data. From a terminal, run `tsnotes detect FILE`.
# [Your own data](../appendix/own_data/detect.md) describes the settings, and shows how to follow a live log.
# In Python, these lines list the events of 2014 in a series of electricity use. For each event, the table
# gives its kind, its peak score, the observed value, and the value that would have been usual. Normal noise seldom
# lifts the score above 1.

# %%
load = three["electricity"]
detector = AnomalyDetector(false_alarms=0.001)  # of hourly rows: nine a year
outputs = detector.run(load, explain=True)  # or .update(value, time)
found = events(outputs).set_index("start")
show(found.loc["2014", ["kind", "peak", "value", "usual"]], ".4g")

# %% [markdown]
# Nobody labelled this series, but the calendar explains some of these events. The clocks went forward on
# 30 March, and the missing hour was logged as almost zero. The clocks went back on 26 October, and two
# hours were logged as one. The detector finds both changes of the clocks, and Christmas, in each of the
# series' three years.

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
# Two events, each above a *scalogram*: a map of the score by time and by the number of rows that are averaged.
# The missing hour shows at once, and is soon over. At Christmas no single value is extreme, but the load is far
# too low for the time of day.
# ```
#
# ## How it works
#
# The paper compares the *size* of wavelet details with a fixed threshold. Its authors leave open whether the
# *sequence* of wavelet coefficients would work as well. The detector uses both size and sequence, and a few other
# measures. It works in three steps.
#
# **Step 1: measure each row in many ways.** A *channel* is one such measurement. It is never negative, it
# depends only on the rows so far, and it is large when something is unusual. Each measure in the table is taken at
# several *scales*, which makes {glue:text}`channel_count` channels in all. The scale $s$ is the number of rows that
# are averaged. Averaging reduces noise, so a long scale can reveal a small change that lasts.
#
# | Measure | What it is | What it detects |
# |---|---|---|
# | Residual | The error of a regression that predicts each value from the previous {glue:text}`lag_count`. A second version divides the error by its usual size *for the hour*. | Spikes and jumps |
# | Off the usual day | The distance from the usual value at this time of day. | Outages and level shifts |
# | Above; below | The distance above, or below, the running median. | Outages and level shifts |
# | Haar detail | The mean of the last $s$ values minus the mean of the $s$ values before them. This is the detail of the paper's simplest wavelet. | Steps and bumps |
# | Louder; quieter | The recent size of the residuals, and one divided by that size. | A rise or a fall in the noise |
# | Novelty | The distance between the last {glue:text}`sequence_length` means and the most similar earlier sequence. A second version gives the distance *as a share* of the size of those means. | A shape that is new |
#
# **Step 2: compare each channel with its own past.** The channels have different units, and a value that is
# large for one stream is ordinary for another. So the detector cuts the past into blocks of
# {glue:text}`block_rows` rows, and keeps each channel's peak in each of the last {glue:text}`block_count` blocks.
#
# Three summaries describe these peaks: their median, their 95th percentile, and their maximum, which we call
# the *record*. Write $q_{ck}$ for summary $k$ of channel $c$, and $x_c(t)$ for the channel's value at row $t$.
# Dividing the value by each summary, and taking logarithms, gives three log ratios, which have no unit:
#
# $$z_{ck}(t) = \log \frac{x_c(t)}{q_{ck}}.$$
#
# Different streams need different summaries. If a stream often has harmless spikes, only a spike that sets a new
# record deserves an alarm. If a stream has repeated outages, the second outage sets no record, but it is still far
# above the median.
#
# **Step 3: combine the ratios into one score.** A *rule* is a weighted sum of the {glue:text}`ratio_count` damped
# log ratios, plus a constant. Rule $j$ has the weights $w_{jck}$ and the constant, or *bias*, $b_j$:
#
# $$r_j(t) = b_j + \sum_{c,k} w_{jck}\, g\big(z_{ck}(t)\big),$$
#
# $$g(z) = \frac{z}{\sqrt{1 + |z|}}.$$
#
# The function $g$ damps large ratios, so that one extreme channel does not easily outweigh all the others. No
# weight is negative, so a row never looks more normal because a channel has risen. The rules are then combined:
#
# $$L(t) = \log \sum_j \exp r_j(t).$$
#
# This *log-sum-exp* is a smooth version of the maximum, so $L$ is high whenever any one rule is high. We read
# $L$ as the log-odds of an anomaly. The column `score` of the detector's output rises with $L$.
#
# The next cell is a simplified detector for hourly rows, with fewer channels and no fitted weights. The functions
# `novelty` and `channels` are step 1, and `heart` is steps 2 and 3. Each channel has a rule of its own, which gives
# a weight of 1 to each of that channel's three ratios.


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
# We judge a score by its *precision at k*. If a series has $k$ events, we take the $k$ highest separate peaks of
# the score, and count the share of those peaks that lie in an event. To have known events, we plant one every two
# weeks in a year of each series. The table compares the simplified detector, the library's detector, and the
# last step, which is the simplest sensible score.

# %%
scorers = {
    "simplified detector": heart,
    "AnomalyDetector": lambda series: AnomalyDetector().run(series)["score"],
    "last step": lambda series: series.diff().abs(),
}
precision = study.precisions(three, scorers)
show(precision.assign(mean=precision.mean(axis=1)), ".0%")

# %% tags=["remove-cell"]
mean = precision.mean(axis=1)
check(
    mean["AnomalyDetector"] > mean["simplified detector"] > mean["last step"],
    "The simplified detector beats the last step, and the library's beats both.",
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
# The simplified detector already beats the last step. The library's detector does better still, with its extra
# channels and its fitted rules. It also has what a live stream needs. It works row by row in a fixed amount of
# memory, accepts any time between rows, carries on across gaps, and does not learn from extreme values. It also
# reports a stream whose value is stuck, or whose rows have stopped arriving.
#
# **From a score to alarms.** The detector sets its own threshold from the rate of false alarms that you ask
# for. It keeps the peak of $L$ in each block, and fits an exponential distribution to the highest of those peaks.
# The threshold is the level that, by this fit, $L$ passes at your chosen rate. Repeated outages would raise the
# threshold until outages counted as normal, so the threshold has an upper limit.
#
# One incident should raise one alarm. So the detector raises an alarm at the first row above the threshold, and
# treats the incident as over only after {glue:text}`rest_rows` quiet rows. Until then, it raises another alarm
# only if the values leave their usual range again, or move much further from it.
#
# ## Where the rules come from
#
# Fitting the rules needs examples of incidents. Labelled incidents are scarce, and they cover few kinds of
# stream. So we simulate {glue:text}`healthy_kinds` kinds of healthy stream, and plant {glue:text}`event_kinds`
# kinds of event in them.
#
# ```{glue:figure} simulated
# :alt: Six simulated streams, each with one shaded event: a warped cycle, a flat stretch, an outage, a shift, louder noise and a bump.
#
# Six kinds of healthy stream, each with one planted event in orange. Everything in black is normal, including the
# irregular beat at the top right and the brief bursts at the bottom right. The rules must learn to raise no alarm
# for those.
# ```
#
# We choose the weights to minimise a logistic loss. The loss is small when each event has at least one row with
# $L > 0$, and normal stretches have no such row. The weights are fitted once, on the simulated streams **and on the
# real tuning series** of the next section. They are the same for every user.
#
# The fit gives {glue:text}`fitted_rules` rules. We set another {glue:text}`fixed_rules` rules by hand, so that an
# obvious event on a clean stream, such as a spike or a fall, raises an alarm whatever the fitted rules say. The rules
# set by hand are not part of the log-sum-exp. Instead, such a rule replaces $L$ when it is both higher than $L$
# and high enough to raise an alarm.
#
# The table shows the largest terms of each rule, and counts its other terms. For example, "4.5 × below (8) /
# median" is a weight of 4.5 on one
# ratio: the channel *below* at scale 8, divided by the median of that channel's past peaks.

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
# On a normal row most log ratios are negative, because a channel is usually below its past peaks. So a rule with
# several large weights acts like a logical "and": it rises above 0 when its channels are high together. The fit also
# penalises large weights, which is why a rule that was not needed is left with no terms.
#
# **When the detector fails on a kind of stream or event, we add that kind to the simulator, and run
# `make rules`.** That command fits the weights again from a fixed seed. The simulator is this field test's module
# `simulator`. The fitted weights are in the detector's module `weights`, and the rules set by hand are in its
# module `rules`.
#
# ## On other people's data
#
# We use four public benchmarks. *Tuning* series were used to fit the rules and to choose the defaults. *Sealed*
# series were kept back for the final test.
#
# | Set | Content | Tuning series | Sealed series |
# |---|---|--:|--:|
# | UCR (Wu and Keogh, 2021) | Long signals, many of heartbeats and gait, with one subtle anomaly each | {glue:text}`ucr_tuning` | |
# | NAB (Lavin and Ahmad, 2015) | Short streams from servers, roads and Twitter | {glue:text}`nab_tuning` | |
# | WSD (Zhang and others, 2022) | Metrics of web services, by the minute, with labelled incidents | {glue:text}`wsd_tuning` | {glue:text}`wsd_sealed` |
# | NASA (Hundman and others, 2018) | Telemetry of the SMAP satellite and the Mars rover MSL | | {glue:text}`nasa_sealed` |
#
# The sealed series were not opened until the rules and the defaults were frozen. They were scored once then, and again for this
# table, after three small changes. The detector no longer alarms for a fall in the noise during a stream's first rows, or for the hour
# that clocks skip in spring. It also turns $L$ into the score on a different scale, which keeps the order of the values of $L$.
#
# The two sealed sets ask different questions. WSD's sealed series come from the same source as its tuning series,
# so they test the detector on more streams of a familiar kind. NASA's series are of a kind that played no part
# in the fit.
#
# **The measures.** *Event F1* judges the alarms, which are what a user gets. An event counts as found if it contains
# an alarm, and an alarm counts as false if it lies in no event. Recall is the share of events that are found.
# Precision is the number of events found, divided by that number plus the false alarms. F1 is the harmonic mean of
# recall and precision. Precision at k judges only how the scores rank, because it uses the true number of events
# $k$, which you do not know on a live stream.
#
# **The rivals.** One rival is the last step. The other is a *matrix profile*, which scores each window by its
# distance from the most similar earlier window. Each rival gets the settings that were best on that set's tuning
# series: its window, its scaling, its threshold, and its pause after an alarm. NASA has no tuning series, so there
# the rivals get the settings that were best on UCR and WSD together. `AnomalyDetector` uses the same defaults on
# every set.
#
# The row *two limits, no fit* tests whether the fitted rules are needed. It keeps the detector's channels and
# ratios, but has no rules. It raises an alarm when any channel passes {glue:text}`over_record` times its record, or
# when a residual passes {glue:text}`over_high` times its 95th percentile.
#
# All these figures are [recorded by `make bench`](../appendix/data.md). The brackets hold 90% intervals, which come
# from resampling the series. The last column is the computing time for one row, in microseconds.

# %%
at_k = {f"{s} precision": f"{s} precision at k" for s in ("UCR", "WSD", "NASA")}
table = benchmarks.with_intervals("sealed")
show(table, headings=at_k, result="Sealed streams, out of 100")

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
check(
    lead["WSD F1"][1] < 0, "On WSD the detector's alarms lose to the last step's."
)
check(
    ours["NASA F1"] > sealed.loc["last step", "NASA F1"]
    and lead["NASA F1"][0] < 0,
    "On NASA the detector's alarms lead, by a margin that may be luck.",
)
check(
    all(lead[c][0] < 0 < lead[c][1] for c in ("WSD precision", "NASA precision")),
    "The detector's ranking ties with the last step's on both sets.",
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
# The last step is the better rival on both sets, and the matrix profile comes last. To compare the detector with the
# last step, we resample the same series for both, and take the detector's figure minus the last step's.
#
# - For F1 on WSD, the 90% interval of that difference is {glue:text}`wsd_f1_lead` points. So the detector loses.
# - For F1 on NASA, the interval is {glue:text}`nasa_f1_lead`. It includes 0, so the detector's lead may be luck.
# - For precision at k, the intervals are {glue:text}`wsd_precision_lead` on WSD and
#   {glue:text}`nasa_precision_lead` on NASA. Both are ties.
#
# **The fitted rules do not improve the alarms on sealed data.** Two fixed limits on the same ratios tie with the
# rules on WSD, and beat the rules on NASA. There, the F1 of the rules minus the F1 of the limits has an interval of
# {glue:text}`nasa_plain_lead` points. On NASA the rules find {glue:text}`nasa_found` events, with
# {glue:text}`nasa_false` false alarms. The two limits find {glue:text}`nasa_plain_found` events, with
# {glue:text}`nasa_plain_false` false alarms.
#
# ### Results on the tuning series are too good
#
# The rules were fitted on the series of the next table, so the detector's figures there are better than you should
# expect on your own streams. The rivals gain less from these series, because each had only a few settings to tune.
#
# The column NAB holds that benchmark's own score. It is 0 for a detector that never raises an alarm and 100 for a
# perfect one, and one event found outweighs a dozen false alarms. The last three rows are scores that NAB
# publishes for other detectors, each at its best threshold.

# %%
table = benchmarks.with_intervals("tuning")
show(table, headings=at_k, result="Tuning streams, out of 100")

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
    "Cross-validation lowers precision at k much on UCR, and little on WSD.",
)
check(
    fitted["NAB"] < benchmarks.LEADERS[["ARTime", "Numenta HTM"]].min(),
    "On NAB the detector trails ARTime and Numenta's HTM.",
)

# %% [markdown]
# To measure how much too good these figures are, and to choose the settings, we used two-fold cross-validation.
# We split the tuning series into two halves, and scored each half with rules that were fitted without it. Related
# series, such as copies of one recording, stayed in the same half.
#
# Under cross-validation, precision at k on UCR falls from {glue:text}`ucr_fitted` to {glue:text}`ucr_held_out`,
# while the matrix profile has {glue:text}`ucr_profile`. On WSD it hardly changes: it is {glue:text}`wsd_fitted` as
# fitted, and {glue:text}`wsd_held_out` under cross-validation. Even these figures are a little optimistic, because
# the same halves also chose the settings.
#
# On NAB the detector scores {glue:text}`nab_ours`. So it trails ARTime and Numenta's HTM, although it was fitted on
# those files. It also misses {glue:text}`targets_missed` targets of accuracy that we set for the tuning series. The
# [page on speed](../appendix/speed.md#wavelets) lists those targets, and times the detector against
# `HalfSpaceTrees` from the package river, and the streaming matrix profile of the package stumpy.
#
# ## What each part adds
#
# Each row of this table switches off one group of channels, and scores the detector on the tuning series again.
# "Heights" are the channels *above* and *below*, and "without the clock" means that the detector is given no
# timestamps. We did not refit the rules, so the table shows what the present rules rely on. A new fit might make up
# for some of each loss.

# %%
table = benchmarks.ablations()
show(table, ".0f", at_k, result="Tuning streams, without each part")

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
# The table answers the paper's open question: sequences do help to find subtle anomalies. Novelty is the measure
# that compares sequences, and without it, precision at k on UCR falls by {glue:text}`novelty_gain` points. The
# alarms on UCR, though, rely most on the residuals. The paper's own measure matters most for the alarms on WSD:
# without the Haar details, F1 falls by {glue:text}`detail_gain` points. On NAB, every part helps.
#
# ### Which kinds of event does it find?
#
# The benchmarks have few events of some kinds, so we also plant our own events in the three hourly series. We plant
# one event at a time, at each of 40 random hours. Sizes are in standard deviations of the series.
#
# | Event | What we do to the series | For how long |
# |---|---|---|
# | Spike | Add 2 | One hour |
# | Level shift | Add 0.5 | Three days |
# | Louder | Add noise of size 0.5 | Two days |
# | Quieter | Halve the variation about the mean | Three days |
# | Frozen | Repeat the last value | One day |
# | Late | Delay the series by six hours | One day |
#
# We compare the detector, with and without timestamps, with five simple methods.
#
# - *Last five weeks* is the z-score of the difference from the median of the same hour in the last five weeks.
# - *Last five weeks, smoothed* first averages that difference over twelve hours.
# - *Moving z-score* is the distance from the mean of the last four weeks, in standard deviations.
# - *Raw value* is how far the value lies outside its past range.
# - *The paper's score* is the chapter's wavelet score, divided by its highest value so far.
#
# Each method gets the threshold at which it raises as many alarms as the detector does on the unaltered series. The
# table gives the share of events that are found while they last. The comparison favours the detector, because
# its rules were fitted on simulated events of similar kinds.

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
    "The detector finds far more events overall than any simple rule.",
)
check(
    (found_by_us[["level shift", "quieter"]] < 0.5).all()
    and found_by_us["level shift"] < shares.loc["moving z-score", "level shift"],
    "Most small shifts and quieter periods are missed; a z-score finds more shifts.",
)
often = study.repeated(load, 8)
check(often > 0.8, "Most spikes are still found when they recur.")
quote(often=f"{often:.0%}")

# %% [markdown]
# Each simple method finds some kinds of event and misses others, and the detector finds far more events overall. But
# the detector still misses most of the small level shifts and most of the quieter periods, and a moving z-score finds
# more of the level shifts.
#
# The detector does not come to treat an event as normal just because it recurs now and then. When we plant a spike
# every eight weeks in the electricity series, the detector finds {glue:text}`often` of the spikes.
#
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | A limit that must never be crossed | An alarm at that limit | The detector adapts to a new level, and to frequent brief spikes, and then treats them as normal. |
# | One kind of metric, whose incidents are all spikes, and some labelled examples | The last step, with a tuned threshold | The last step does at least as well on such data, and anyone can understand it. |
# | Sensors that move together | [`FaultMonitor`](../immune/field_test.ipynb) | `FaultMonitor` notices a sensor that disagrees with the others. `AnomalyDetector` looks at each series alone. |
# | A price, and a need for warning of large moves | [`ContextDetector`](../wavelets.ipynb) | `ContextDetector` forecasts. `AnomalyDetector` only reports what has happened. |
# | Many labelled incidents | A classifier | A classifier can learn which events matter to you. The detector knows only which are unusual. |
