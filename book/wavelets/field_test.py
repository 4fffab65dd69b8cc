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
# An engineer has a meter, a queue length or a server's load, and no labelled incidents. He wants to
# hear once when something unusual happens, and otherwise to be left alone. The
# [paper](../wavelets.ipynb) set out to find such anomalies in their context, and named streams as its
# next step. `AnomalyDetector` takes that step. Here it is on three hourly series, as published.

# %%
from tsnotes import datasets
from tsnotes.studies.notebook import figure, quote, show
from tsnotes.studies.wavelets.field_test import plots, study
from tsnotes.wavelets import AnomalyDetector

three = {
    name: datasets.hourly(name) for name in ("electricity", "traffic", "solar")
}

# %% tags=["remove-cell"]
figure("streams", plots.overview(three))
alarms = sum(len(study.events(series)) for series in three.values())
quote(hours_per_alarm=f"{round(sum(map(len, three.values())) / alarms, -2):,.0f}")

# %% [markdown]
# ```{glue:figure} streams
# :alt: Three long hourly series, each with a few ringed alarms, most of them well inside the usual range.
#
# A ring marks each alarm: one in about {glue:text}`hours_per_alarm` hours. Most lie well inside the series'
# range, where a fixed limit would see nothing.
# ```
#
# ```{admonition} Result
# :class: important
# - **It scores {glue:text}`nab_ours` on half of the Numenta benchmark,** level with the leader's 75.1. But
#   its defaults were chosen on those files.
# - **It finds {glue:text}`planted_ours` of our planted events,** against {glue:text}`planted_rival` for the
#   best simple rule with as many alarms.
# - **It is for rare events.** What keeps happening becomes normal, and it stops reporting it.
# ```
#
# ## The tool
#
# There is nothing to fit and nothing to set. From a terminal, run `tsnotes detect FILE`;
# [Your own data](../appendix/own_data.md#find-unusual-events) shows how to follow a live log.

# %%
load = three["electricity"]
found = AnomalyDetector().run(load)  # or .update(value, time), as rows arrive
opened = found[found["alarm"]]
show(opened.loc["2014", ["score", "scale", "kind"]], ".2f")

# %% [markdown]
# Nobody labelled this series, but the calendar explains most of that list. The clocks went forward on
# 30 March, and the missing hour was logged as almost nothing. They went back on 26 October, and two
# hours were logged as one. The last alarm is Christmas. All three are found in each of the three years.

# %% tags=["remove-cell"]
days = set(opened.index.strftime("%Y-%m-%d"))
assert days >= {"2012-03-25", "2013-03-31", "2014-03-30"}
assert days >= {"2012-10-28", "2013-10-27", "2014-10-26"}
assert days >= {"2012-12-24", "2013-12-24", "2014-12-25"}
assert len(opened.loc["2014"]) == 4
figure("close", plots.close_ups(load, ["2012-03-25", "2013-12-24"]))

# %% [markdown]
# ```{glue:figure} close
# :alt: A one-hour drop that is darkest at the finest scale, and a missing daytime hump that is darkest at coarse scales.
#
# Two events over their scalograms. The lost hour shows at once at the finest scale, and lingers
# in the wide windows that hold it. On Christmas Day no single value is extreme, and the evidence piles up at the coarse scales.
# ```
#
# ## How it grows out of the paper
#
# The paper looks at one scale, and holds it against a fixed level. The detector keeps the wavelets
# and changes what goes in and what they are held against.
#
# 1. **Context.** Subtract what is usual: the median of the last 128 rows, or of this half hour on the
#    last five days, or in the last five weeks. Whichever has fitted best is used.
# 2. **Scales.** Take causal Haar sums of that departure over 1, 2, 4 and up to 64 rows. Each is the
#    mean of two from the scale below, $s_{2n}(t) = \big(s_n(t) + s_n(t-n)\big)/2$, so a scale costs
#    one addition. Sums of its size, and of the size of each step, tell louder from quieter. One more
#    channel counts equal values.
# 3. **Records.** No distribution is assumed. A channel's limit is its own record of the last 8,000
#    rows or so, plus a margin of 15% of its range, and more while it is young. Records fade, and none
#    counts for much more than the third highest, so one old extreme blinds nothing.
# 4. **Events.** The first channel to cross its limit opens an event. The one that goes furthest gives
#    the scale and the kind. After 24 quiet rows the event is closed.
#
# ## Planted events
#
# Real events have no labels, so we plant our own, one at a time, at 40 random hours of each series.
# In units of the series' standard deviation, a spike is 2 high, a level shift is 0.5 for three days,
# and *louder* adds noise of 0.5 for two. *Quieter* halves the swing for three days, and the last two
# kinds last one. These are hard: real traffic jams are bigger than our spikes.
#
# *Last five weeks* is a z-score of the departure from the same hour in those weeks, and *raw value*
# alarms when the value leaves its past range. Each rival gets the threshold that gives it as many
# alarms as ours on the untouched series. The table gives the share of events found while they last.

# %%
shares = study.planted(three).groupby("method", sort=False).mean()
shares["all"] = shares.mean(axis=1)
show(shares, ".0%", result="Planted events found")

# %% tags=["remove-cell"]
ours, simple = shares.iloc[0], shares.iloc[2:]
assert ours["all"] > 1.5 * simple["all"].max()
assert shares["all"].iloc[1] < 0.8 * ours["all"]
lost = ours < simple.max()
assert set(lost.index[lost]) == {"spike", "level shift", "quieter"}
assert (shares["quieter"] < 0.2).all()
often, seldom = study.repeated(load, 8), study.repeated(load, 40)
assert often < 0.5 < seldom
quote(
    planted_ours=f"{ours['all']:.0%}",
    planted_rival=f"{simple['all'].max():.0%}",
    often=f"{often:.0%}",
    seldom=f"{seldom:.0%}",
)

# %% [markdown]
# Each simple rule is good at some kinds and blind to others. Ours is narrowly beaten on spikes, level
# shifts and quiet spells, by a different rule each time, and wins by having fewer blind spots. The
# second row shows what the clock adds. Nobody finds many quiet spells.
#
# Repeats are another matter. With a spike every 40 weeks in the electricity series, it
# finds {glue:text}`seldom`. With one every eight weeks it finds {glue:text}`often`, because by then such spikes are
# part of how the series behaves.
#
# ## The Numenta benchmark
#
# NAB (Lavin and Ahmad, 2015) has 58 streams from servers, roads, machines and Twitter, in which Numenta
# marked a window round each anomaly. Its standard score is 0 for silence and 100 for perfection: it
# pays for the first alarm in each window, the more the earlier, and charges for misses and false
# alarms. We had every second file by name, 29 in all.
#
# The table is [recorded by `make bench`](../appendix/data.md). Ours runs at its defaults. Each rival
# has the window, threshold and rest after an alarm that score best on these very files.

# %%
record = study.nab_record()
table = study.nab_table(record)
show(table, ".1f", result="Numenta benchmark, 29 files")

# %% tags=["remove-cell"]
score = table["score"]
assert score.idxmax() == "AnomalyDetector"
assert 74 <= score.max() < 78
assert record.loc["AnomalyDetector"].shape[0] == 29
windows = record.loc["AnomalyDetector", "windows"].sum()
quote(
    nab_ours=f"{score.max():.1f}",
    nab_window=f"{100 / windows:.1f}",
    nab_clock=f"{score.max() - score['without times']:.0f}",
    nab_wavelets=f"{score['without times'] - score['raw value']:.0f}",
)

# %% [markdown]
# The detectors on NAB's own scoreboard were not rerun. These are their published outputs, scored on the
# same 29 files at their best thresholds:
#
# | ARTime, the leader | Numenta HTM | Random Cut Forest | Windowed Gaussian |
# |---|---|---|---|
# | 75.1 | 70.7 | 52.0 | 47.4 |
#
# Read that as a tie with ARTime. One window is worth {glue:text}`nab_window` points, and our defaults were
# chosen on these files, on reversed and thinned copies of them, and on simulated noise. Expect a few
# points less on the other half. Over the raw value, the scales and records add {glue:text}`nab_wavelets` points,
# and the clock another {glue:text}`nab_clock`. It is also [far faster](../appendix/speed.md#wavelets) than river's
# `HalfSpaceTrees`.
#
# The record names every file that it saw.

# %% mystnb={"code_prompt_hide": "Hide the files", "code_prompt_show": "Show the files"} tags=["hide-cell"]
show(record.loc["AnomalyDetector", ["windows", "found", "false alarms"]])

# %% [markdown]
# ## When to pick something else
#
# | You have | Pick | Why |
# |---|---|---|
# | A limit that must never be crossed | That limit | The detector gets used to repeats. |
# | Sensors that move together | [`FaultMonitor`](../immune/field_test.ipynb) | It sees a sensor that disagrees with its neighbours; here each series is alone. |
# | A budget of false alarms | A z-score with a tuned threshold | Ours has no dial, though you can ignore events with a low peak score. |
# | A price, and want warning of large moves | [`ContextDetector`](../wavelets.ipynb) | It forecasts; this one only reports. |
# | Labelled incidents | A classifier | Unusual is not the same as important. |
