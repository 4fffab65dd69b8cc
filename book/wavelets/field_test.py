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

from tsnotes import datasets, events
from tsnotes.studies.notebook import check, figure, quote, show
from tsnotes.studies.wavelets.field_test import benchmarks, plots, study
from tsnotes.wavelets import AnomalyDetector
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
# :alt: Three long hourly series, each with a few ringed alarms, many of them well inside the usual range.
#
# A ring marks each alarm: one in about {glue:text}`hours_per_alarm` hours, where one in 1,000 was allowed. Many lie well inside the series'
# range, where a fixed limit would see nothing.
# ```
#
# ```{admonition} Result
# :class: important
# - **Its default alarms lose to the best rival on all three sealed sets.** Out of 100, they score {glue:text}`ucr_alarms` on
#   subtle anomalies (UCR) against a matrix profile's {glue:text}`ucr_rival`; {glue:text}`wsd_alarms` on web incidents (WSD) against
#   {glue:text}`wsd_rival` for the size of the last step; and {glue:text}`nab_ours` on the Numenta benchmark (NAB) against
#   {glue:text}`nab_rival` for ARTime, its published leader. Each rival was tuned for its set, and ours has one setting for all.
# - **Its scores rank well on unlike streams.** Told how many events there are, its highest scores point to {glue:text}`ucr_ours` of the
#   subtle anomalies (90% interval, {glue:text}`ucr_range`), and to {glue:text}`wsd_ours` of the web incidents
#   ({glue:text}`wsd_range`). A live stream does not tell you that number.
# - **A specialist ranks as well or better at home, and fails away.** The matrix profile gets {glue:text}`ucr_profile` and
#   {glue:text}`wsd_profile`; the last step gets {glue:text}`ucr_step` and {glue:text}`wsd_step`.
# ```
#
# ## The tool
#
# There is nothing to fit. From a terminal, run `tsnotes detect FILE`;
# [Your own data](../appendix/own_data/detect.md) has the settings, and shows how to follow
# a live log.

# %%
load = three["electricity"]
detector = AnomalyDetector(false_alarms=0.001)  # of hourly rows: nine a year
outputs = detector.run(load, explain=True)  # or .update(value, time)
found = events(outputs).set_index("start")
show(found.loc["2014", ["kind", "peak", "value", "usual"]], ".4g")

# %% [markdown]
# Nobody labelled this series, but the calendar explains most of that list. The clocks went forward on
# 30 March, and the missing hour was logged as almost nothing. They went back on 26 October, and two
# hours were logged as one. Both are found in each of the three years, and so is Christmas.

# %% tags=["remove-cell"]
days = set(found.index.strftime("%Y-%m-%d"))
check(
    days >= {"2012-03-25", "2013-03-31", "2014-03-30"}
    and days >= {"2012-10-28", "2013-10-27", "2014-10-26"}
    and days >= {"2012-12-24", "2013-12-24", "2014-12-25"},
    "Both changes of the clocks, and Christmas, are found in each of the years.",
)
check(len(found.loc["2014"]) < 8, "The calendar explains most of 2014's events.")
figure("close", plots.close_ups(load, ["2012-03-25", "2013-12-24"]))

# %% [markdown]
# ```{glue:figure} close
# :alt: A one-hour drop that is darkest at the finest scale, and a missing daytime hump that is darkest at coarse scales.
#
# Two events over their scalograms. The lost hour shows at once, and then as a new pattern for as long as
# a sequence holds it. At Christmas no single value is extreme, and the evidence piles up at the coarse scales.
# ```
#
# ## How it works
#
# The paper measures the size of wavelet coefficients, and holds it against a fixed level. It leaves open
# whether their *sequence* would serve as well. The detector asks both questions of a stream.
#
# **Was this value expected?** A regression on the last 24 values forecasts the next. Some errors recur, as when
# a job runs each midnight. So we subtract the median error at this time of day over the last seven days, and then
# at this time of the week over the last three. What is left is the residual $r_t$. It is averaged over $s$ rows,
# so that a small change shows once it has lasted:
#
# $$E_s(t) = \frac{1}{s}\Big|\sum_{k=0}^{s-1} r_{t-k}\Big|, \qquad s = 1, 2, 4, \dots, 32.$$
#
# **Has this pattern been seen?** Let $d_t$ be the last 24 Haar details at one scale: the steps between
# means of $s$ rows. Its novelty is its distance from the nearest earlier sequence, as a share of its size,
# or of the usual size $\bar d$ if that is more:
#
# $$N_s(t) = \frac{\min_u \lVert d_t - d_u \rVert}{\max(\lVert d_t \rVert, \bar d)}, \qquad s = 1, 2, 4, 8.$$
#
# These ten numbers are the *channels*. Each is rescaled so that its past median is 0 and its past 99.5th
# percentile is 1, and the highest is the score. For
# hourly rows, that is all of this:


# %%
def residuals(y):
    lags = sliding_window_view(np.r_[[y[0]] * 24, y[:-1]], 24)
    lags = np.c_[lags, np.ones(len(y))]
    errors = pd.Series(np.nan, range(len(y)))
    for t in range(168, len(y), 168):  # refit once a week, on the past alone
        weights = np.linalg.lstsq(lags[:t], y[:t])[0]
        errors[t : t + 168] = y[t : t + 168] - lags[t : t + 168] @ weights
    for period, count in ((24, 7), (168, 3)):  # what keeps to the clock
        earlier = errors.shift([period * k for k in range(1, count + 1)])
        errors -= earlier.median(axis=1, skipna=False).fillna(0)
    return errors


def novelty(y, s):
    means = pd.Series(y).rolling(s).mean()[s - 1 :: s]
    sequences = sliding_window_view(np.diff(means), 24)
    sizes = pd.Series(np.linalg.norm(sequences, axis=1), means.index[24:])
    searched = range(24, len(sequences), 16 // s)  # once every 16 rows
    # Each is held against the earlier sequences that do not overlap it.
    nearest = [cdist(sequences[[t]], sequences[: t - 23]).min() for t in searched]
    shares = nearest / np.maximum(sizes, sizes.expanding().mean()).iloc[searched]
    return shares.reindex(range(len(y))).ffill()


def heart(series):
    y = series.to_numpy()
    r = residuals(y)
    channels = [r.rolling(s).mean().abs() for s in (1, 2, 4, 8, 16, 32)]
    channels += [novelty(y, s) for s in (1, 2, 4, 8)]
    table = pd.concat(channels, axis=1)
    past = table.shift(64).expanding(64)
    centre, peak = past.median(), past.quantile(0.995)
    return ((table - centre) / (peak - centre)).max(axis=1)


# %% [markdown]
# To judge a score, we plant an event every two weeks in a year of each series, and allow as many guesses
# as there are events. Each guess is the highest score left. The table has the share that are right.

# %%
scorers = {
    "the lines above": heart,
    "AnomalyDetector": lambda series: AnomalyDetector().run(series)["score"],
    "last step": lambda series: series.diff().abs(),
}
right = study.guesses(three, scorers)
show(right, ".0%")

# %% tags=["remove-cell"]
mean = right.mean(axis=1)
check(
    abs(mean["the lines above"] - mean["AnomalyDetector"]) < 0.1
    and mean.idxmin() == "last step",
    "Those lines do about as well as the library, and better than the last step.",
)
quote(
    ceiling=f"{SETTINGS.ceiling:g}",
    tuning_series=f"{benchmarks.count('tuning')}",
    sealed_series=f"{benchmarks.count('sealed')}",
)

# %% [markdown]
# Those lines do about as well as the library. It adds what a live stream needs: it works row by row in
# fixed memory, at any step, across gaps, and without learning from wild values. It also has channels for the
# level itself, for the residuals' spread, and for a stream that is frozen or silent.
#
# **Then it decides.** Each channel keeps its highest value in every 64 rows. A curve is fitted to the tail of
# those peaks, and the threshold is the level that this curve passes at your rate of false alarms. Repeated outages
# would raise that level until they passed as normal. So for departures that last, the threshold is at most
# {glue:text}`ceiling` times an ordinary peak. An event opens when a channel passes its threshold, alarms again if
# it gets much worse, and closes after 24 quiet rows. No decision changes a later score.
#
# ## On other people's data
#
# - **UCR** (Wu and Keogh, 2021) has long signals, many of heartbeats and gait, with one subtle anomaly each.
# - **WSD** (Zhang and others, 2022) has metrics of web services, by the minute, with labelled incidents.
# - **NAB** (Lavin and Ahmad, 2015) has short streams from servers, roads and Twitter.
#
# *Guesses* judge the score, as above. *F1* judges the alarms, by the events found and the false alarms.
# NAB's score is 0 for silence and 100 for perfection, and one event found outweighs a dozen false alarms.
# So we also show ours with `false_alarms=0.001, recurring="learn"`, as *eager*.
#
# Our defaults were chosen on {glue:text}`tuning_series` series of these sets, on simulated ones and on the three above. The table is of
# {glue:text}`sealed_series` others, which were sealed until the defaults were fixed. Each rival has the window,
# scaling, threshold and rest after an alarm that were best for that set's tuning part. The matrix profile is
# the distance of each window from the nearest earlier one. All is [recorded by `make bench`](../appendix/data.md),
# with 90% intervals; the last two rows are NAB's leaders: their published outputs, at NAB's thresholds for them, scored on our sealed files.

# %%
show(benchmarks.with_intervals("sealed"), result="Sealed streams, out of 100")

# %% tags=["remove-cell"]
sealed, tuning = benchmarks.results("sealed"), benchmarks.results("tuning")
ours, eager = sealed.loc[benchmarks.OURS], sealed.loc[benchmarks.EAGER]
step, profile = sealed.loc["last step"], sealed.loc["matrix profile"]
guesses = ["UCR guesses", "WSD guesses"]
alarmed = ["UCR F1", "WSD F1", "NAB"]
rivals = sealed.drop([benchmarks.OURS, benchmarks.EAGER])[alarmed]
check(
    (ours[alarmed] < rivals.max()).all()
    and rivals.idxmax().tolist() == ["matrix profile", "last step", "ARTime"],
    "The default alarms lose to the matrix profile on UCR, to the last step on "
    "WSD, and to ARTime on NAB.",
)
check(
    ours[guesses].min() > 2 * max(step[guesses].min(), profile[guesses].min()),
    "Our scores rank well on both sets, and each specialist fails on one.",
)
check(
    abs(ours["UCR guesses"] - profile["UCR guesses"]) < 5,
    "On UCR our guesses tie with the matrix profile's.",
)
check(
    step["WSD F1"] > ours["WSD F1"] + 10
    and step["WSD guesses"] > ours["WSD guesses"],
    "On WSD the last step beats us, most clearly in the alarms.",
)
check(
    abs(ours[alarmed].mean() - step[alarmed].mean()) < 3,
    "Averaged over the three measures of alarms, we tie with the last step.",
)
check(
    ours["NAB"] < eager["NAB"] < sealed["NAB"].max(),
    "On NAB the eager setting beats the default, and still trails the leader.",
)
check(
    eager["UCR F1"] < ours["UCR F1"] / 2,
    "On UCR the eager setting more than halves F1.",
)
drop = tuning.loc[benchmarks.OURS, guesses] - ours[guesses]
ranges = benchmarks.with_intervals("sealed")[guesses].map(
    lambda text: text.partition("(")[2].strip(")").replace("–", " to ")
)
quote(ucr_range=ranges.iloc[0, 0], wsd_range=ranges.iloc[0, 1])
quote(
    **{
        f"{name.lower()}_{model}": f"{row[f'{name} guesses']:.0f}%"
        for name in ("UCR", "WSD")
        for model, row in {"ours": ours, "step": step, "profile": profile}.items()
    },
    ucr_alarms=f"{ours['UCR F1']:.0f}",
    ucr_rival=f"{profile['UCR F1']:.0f}",
    wsd_alarms=f"{ours['WSD F1']:.0f}",
    wsd_rival=f"{step['WSD F1']:.0f}",
    nab_ours=f"{ours['NAB']:.0f}",
    nab_eager=f"{eager['NAB']:.0f}",
    nab_rival=f"{rivals['NAB'].max():.0f}",
    sealed_drop=f"{drop.min():.0f} to {drop.max():.0f}",
)

# %% [markdown]
# The default alarms have the best figure on no set. On UCR our guesses tie with the matrix profile's, and our alarms trail
# its alarms, though the intervals overlap widely. On WSD, whose incidents are mostly brief spikes, the last step
# beats it, most clearly in the alarms. Averaged over the three measures of alarms, those two tie. Our guesses are {glue:text}`sealed_drop` points worse than on the tuning parts, so trust this
# table and not the next.
#
# No one setting serves both NAB and the others. NAB pays for many alarms, and forgives ignoring a repeat, so the
# eager setting lifts our {glue:text}`nab_ours` to {glue:text}`nab_eager`. On UCR that same setting more than halves F1. The default is the one that keeps telling of outages. The detector is also
# [far faster](../appendix/speed.md#wavelets) than river's `HalfSpaceTrees` and stumpy's streaming profile.
#
# ## What each part adds
#
# On the tuning parts, each row leaves out one ingredient. NAB is at the eager setting.

# %%
show(benchmarks.ablations(), ".0f", result="Tuning streams, out of 100")

# %% tags=["remove-cell"]
lost = tuning.loc[benchmarks.OURS].to_dict() | {
    "NAB": tuning.loc[benchmarks.EAGER, "NAB"]
}
lost = pd.Series(lost) - tuning[tuning.index.str.startswith("without")]
quote(pattern_gain=f"{lost['UCR guesses'].max():.0f}")
check(
    lost["UCR guesses"].idxmax() == "without patterns"
    and lost.loc["without patterns", "UCR F1"] <= 0,
    "Sequences of coefficients add most to UCR's guesses, and nothing to its F1.",
)
check(
    lost["WSD guesses"].idxmax() == "without residuals",
    "Residuals find WSD's incidents.",
)
check(
    set(lost["NAB"].nlargest(2).index)
    == {"without the level", "without the clock"},
    "The level and the clock count most on NAB.",
)
check(
    lost.loc["without the spread"].abs().max() < 2,
    "The spread adds nothing on these sets.",
)

# %% [markdown]
# So sequences of coefficients do help with subtle anomalies: they add {glue:text}`pattern_gain` points to UCR's guesses,
# though nothing to its alarms. Residuals find WSD's incidents, and the level and the clock count on NAB. The spread adds nothing here. It is
# kept because it alone can say *louder* or *quieter*.
#
# The benchmarks have few events of some kinds, so we also plant our own, one at a time, at 40 random hours
# of each hourly series. In standard deviations of the series, a spike is 2 high, a level shift is 0.5 for
# three days, and *louder* adds noise of 0.5 for two. *Quieter* halves the swing for three days, and *frozen* and
# six hours *late* last one. *Last five weeks* is a z-score of the departure from the same hour in those weeks, and *raw
# value* alarms when the value leaves its past range. Each rival has as many alarms as ours on the untouched
# series. The table has the share of events found while they last.

# %%
shares = study.planted(three).groupby("method", sort=False).mean()
shares["all"] = shares.mean(axis=1)
show(
    shares, ".0%", {"clock six hours late": "late"}, result="Planted events found"
)

# %% tags=["remove-cell"]
often, seldom = study.repeated(load, 8), study.repeated(load, 40)
found_by_us, simple = shares.iloc[0], shares.iloc[2:]
check(
    found_by_us["all"] > 1.5 * simple["all"].max(),
    "Ours has fewer blind spots than any simple rule.",
)
check(
    shares["all"].iloc[1] > found_by_us["all"] - 0.02,
    "On these series, ours does as well without the times.",
)
check((shares["quieter"] < 0.3).all(), "Nobody finds many quiet spells.")
check(often < 0.6 < seldom, "Brief spikes that keep coming become normal.")
quote(often=f"{often:.0%}", seldom=f"{seldom:.0%}")

# %% [markdown]
# Each simple rule is good at some kinds and blind to others, and ours has fewer blind spots. Nobody finds
# many quiet spells. On these series, ours does as well without the times.
#
# Brief spikes that keep coming do become normal. With one every 40 weeks in the electricity series, it finds
# {glue:text}`seldom`; with one every eight weeks, {glue:text}`often`.
#
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | A limit that must never be crossed | That limit | The detector gets used to a new level, and to brief spikes. |
# | Only spikes, in one kind of metric, and labels | The last step, with a tuned threshold | It does better there, and anyone can read it. |
# | Sensors that move together | [`FaultMonitor`](../immune/field_test.ipynb) | It sees a sensor that disagrees with its neighbours; here each series is alone. |
# | A price, and want warning of large moves | [`ContextDetector`](../wavelets.ipynb) | It forecasts; this one only reports. |
# | Many labelled incidents | A classifier | Unusual is not the same as important. |
