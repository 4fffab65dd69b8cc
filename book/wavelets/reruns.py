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
# # The paper's tables, rerun
#
# The [chapter](../wavelets.ipynb) explains the method and sums up these results. Here is the paper's
# experiment in full, with the checks that lie behind our fair test.

# %%
from tsnotes import datasets
from tsnotes.core.display import p_value, span
from tsnotes.studies.notebook import ClaimsTable, check, figure, quote, show
from tsnotes.studies.wavelets import claims, plots, study, trials

markets = {pair: datasets.fx_minutes(pair) for pair in datasets.PAIRS}
euro = markets["EURUSD"]["close"]  # one price a minute

# %% tags=["remove-cell"]
quote(minutes=f"{len(euro):,}")

# %% [markdown]
# ## The sweep
#
# The authors had 3,850,560 minutes of EUR/USD, from 2001 to 2011. We have {glue:text}`minutes`,
# from August 2023 to February 2024, and as many again for each of four other pairs. Like them, we
# start with the median moves (their table 1).

# %%
moves = study.move_table(euro)
named = {"larger": "moves above c", "smaller": "moves below c"}
show(
    moves,
    ".3f",
    named | {"c (%)": "median move c, %", "paper's c (%)": "the paper's c, %"},
)

# %% tags=["remove-cell"]
decade = datasets.futures()["EC1 Curncy"]["2001-06-16":"2011-06-16"]
then = 100 * decade.pct_change().std() * 260**0.5
now = 100 * euro.pct_change().std() * (260 * 1440) ** 0.5
factor = moves["paper's c (%)"] / moves["c (%)"]
quote(
    factor=span(factor, ".0f"),
    then=f"{then:.0f}%",
    now=f"{now:.0f}%",
    implied=f"{study.implied_volatility(study.PRINTED_MOVES[32], 32):.0f}%",
)
check(
    1 < then / now < factor.min() / 2,
    "The authors' decade was wilder, but not by enough to explain their moves.",
)

# %% [markdown]
# Theirs are {glue:text}`factor` times ours. Their decade was wilder, but not that much: the
# yearly volatility of the euro future was {glue:text}`then`, against {glue:text}`now` in our
# months, while a random walk would need {glue:text}`implied` to match their first row. We cannot
# explain the rest. It does not affect what follows, since we take the median of our own data.
#
# ### Every wavelet and level
#
# Next comes the sweep: 15 wavelets, 5 windows, and every level from a cell's lowest score (0%) to
# its highest (100%).

# %%
swept = study.sweep(euro)
best = study.best_accuracy(swept)
curves = study.averaged(swept)

# %% tags=["remove-cell"]
figure("surfaces", plots.surfaces(swept))
figure("curves", plots.curves(curves))
at_20 = curves.loc[(32, 20.0)]
quote(
    alarms_20=f"{at_20['alarms']:.1%}",
    sure_20=f"{at_20['moves if alarm']:.0%}",
    ceiling=f"{0.5 + at_20['alarms']:.1%}",
    tempting=f"{best.loc[32].max():.0%}",
)
check(
    best.mean(axis=1).is_monotonic_decreasing
    and curves.loc[512, "accuracy"].min() < 0.45,
    "The skill fades as the window grows, and at 512 it changes sign.",
)
check(
    ((swept["accuracy"] - 0.5).abs() <= swept["alarms"] + 0.002).all(),
    "Accuracy cannot pass a half by more than the share of windows in alarm.",
)

# %% [markdown]
# ```{glue:figure} surfaces
# :alt: Five maps of accuracy. A blue band fades as the window grows, and turns red at 512.
#
# Accuracy for each wavelet and level (the paper's figures 5 to 9). Blue beats a coin and red
# loses to it. The band of skill is as strong for one wavelet as for another; it fades as the
# window grows, and at 512 it changes sign. Beyond 40% it stays near a half.
# ```
#
# ```{glue:figure} curves
# :alt: Accuracy peaks at low levels, while the share of alarms that come true rises with the level.
#
# The average over the wavelets (the paper's figure 10, on the left), and its two ingredients. A
# high level makes alarms reliable but rare; a low level does the same for the all-clear.
# ```
#
# For short windows, the paper says that above a level of 20% an anomaly very probably precedes a
# move, and that below 8% the forecast succeeds less than half the time. Read as the accuracy of
# equation 2, that cannot hold on our data. At 20%, only {glue:text}`alarms_20` of our 32-minute
# windows raise an alarm, so even if every alarm came true, accuracy could not pass
# {glue:text}`ceiling`. But the description fits the middle panel well: {glue:text}`sure_20` of
# those alarms *do* come true. The authors may have plotted the chance of a move at a given score.
#
# ### Which way does it run?
#
# They also say that the implication runs one way only: in short windows an anomaly foretells a
# move, and in long ones its absence foretells calm. So we look at both ends, the fifth of windows
# with the highest scores and the fifth with the lowest, and at the direction of the move.

# %%
ways, direction = study.implications(euro), study.direction(euro)
ends = ways[["moves if high", "calm if low"]].join(direction[["up", "continues"]])
named = {"moves if high": "large move after a high score", "up": "it is upward"}
named |= {
    "calm if low": "calm after a low score",
    "continues": "it continues the window",
}
show(ends, ".0%", named)

# %% tags=["remove-cell"]
check(
    (ways.loc[:128, ["moves, low", "calm, low"]] > 0.5).all(axis=None)
    and (ends.loc[512].iloc[:2] < 0.5).all(),
    "The implication runs both ways in short windows, and neither in the longest.",
)
check(
    (direction[["p of up", "p of continues"]] > 0.05).all(axis=None),
    "A high score says nothing significant of the move's direction.",
)

# %% [markdown]
# On our data it runs both ways in short windows, and neither way in the longest. On direction the
# authors are right: after a high score, neither "up" nor "continues as the window went" differs
# [significantly](../appendix/judging.ipynb#the-block-bootstrap) from a half. The other pairs tell much the same story as the euro. Here is the
# accuracy at the best level, averaged over the wavelets.

# %%
closes = {pair: bars["close"] for pair, bars in markets.items()}
replicated = study.replicate(closes)
show(replicated, ".0%")

# %% tags=["remove-cell"]
check(
    (replicated[32] > 0.6).all() and (replicated[512] < 0.6).all(),
    "Every pair passes 60% at 32 minutes, and none does at 512.",
)

# %% [markdown]
# ## Is it luck?
#
# Shuffling the minute returns keeps their sizes and destroys their order, so nothing can be
# foretold. The table gives the range that holds 95% of 200 shuffles.

# %%
null = trials.null(euro)
named = {"shuffled, low": "shuffled, from", "shuffled, high": "shuffled, to"}
show(null, ".2f", named | {"real": "real AUC"})

# %% tags=["remove-cell"]
check(
    (null["real"] > null["shuffled, high"]).loc[:256].all()
    and null.loc[512, "real"] < null.loc[512, "shuffled, low"] - 0.03,
    "Neither the skill up to 256 minutes nor the failure at 512 is luck.",
)

# %% [markdown]
# It is not luck, and nor is the failure at 512, which lies well *below* the shuffles.
#
# ## Two details that matter
#
# As printed, equation 2 takes the highest detail from the code window and the lowest from the
# *control* window. The prose around it does not, so this is surely a misprint. It is worth seeing
# what such a slip would do to the AUC.

# %%
leak = trials.leak(euro)
show(leak, ".2f")

# %% tags=["remove-cell"]
check(
    (leak.loc["as printed"] > leak.loc["as in the prose"] + 0.03).all(),
    "The printed score flatters every window.",
)

# %% [markdown]
# Half of the printed score is a peek at the answer, and it flatters every window. The second
# detail is unstated. Near a window's ends the filter needs values from outside, and a *boundary
# rule* makes them up: by mirroring (our default), by continuing the slope, by wrapping round, or
# with zeros. "Valid" just drops those details.

# %%
rules = trials.boundaries(euro, windows=[32, 128, 512])
named = {"with drift": "correlation with the drift"}
show(rules, ".2f", named | {"with level": "correlation with the price"})

# %% tags=["remove-cell"]
check(
    (rules.iloc[:3, :3].max() - rules.iloc[:3, :3].min()).max() < 0.01,
    "The first three boundary rules agree.",
)
check(
    rules["with drift"].idxmax() == "periodic",
    "Wrapping round makes the window's drift look like a jump.",
)
check(
    rules.loc["zero", "with level"] > 0.99,
    "With zeros at the ends, the score just measures the price.",
)

# %% [markdown]
# The first three agree. The last two columns, rank correlations of the score, show what ails the
# others. Wrapping round joins the last price to the first, so the window's drift looks like a
# jump. Zeros put a cliff at each end, and the score just measures the price.
#
# ## In real time
#
# The authors argue that the method could keep up with a live market. We feed the streaming detector
# single prices, at the heaviest of their settings: D30, with a window of 512.

# %%
headroom = trials.headroom(euro[:2000])
print("over a thousand times as fast as they arrive:", headroom > 1000)

# %% [markdown]
# ## Our lead over HAR
#
# The chapter holds `ContextDetector` against a HAR model, one pair at a time. Averaging over the five
# pairs gives a sharper answer. They move together, so we resample the same days for all. And we remove
# one advantage: ours learns from the size of each move, and the scorecard's HAR only from whether it was
# large. Here it too is a regression on the logarithm of the move.

# %%
leads = trials.lead_over_har(markets, sizes=True)
formats = dict.fromkeys(["lead", "lead_low", "lead_high"], "+.3f")
formats |= {"context": ".3f", "har": ".3f", "p": p_value}
named = {"context": "our AUC", "har": "HAR's AUC", "lead": "our lead"}
show(leads, formats, named)

# %% tags=["remove-cell"]
tied, longest = leads.loc[:256], leads.loc[512]
quote(
    tied_lead=span(tied["lead"], "+.3f"),
    tied_most=f"{tied['lead_high'].max():.2f}",
    long_lead=f"{longest['lead']:.3f}",
    long_interval=span(longest[["lead_low", "lead_high"]], ".3f"),
    long_windows=f"{len(euro) // 2 // 512}",
)
check(
    ((tied["lead_low"] < 0) & (tied["lead_high"] > 0)).all(),
    "Up to 256 minutes, nothing remains of our lead over HAR.",
)
check(
    longest["lead_low"] > 0 and longest["p"] > 0.05,
    "At 512 minutes we lead, but not after the correction for five windows.",
)

# %% [markdown]
# **Up to 256 minutes, nothing remains of our lead.** It is {glue:text}`tied_lead`, every interval
# includes zero, and none leaves room for much more than {glue:text}`tied_most`.
#
# At 512 minutes we lead by {glue:text}`long_lead` (95% interval {glue:text}`long_interval`), which does not
# survive the [correction](../appendix/judging.ipynb#many-comparisons) for five windows. The first half
# holds only {glue:text}`long_windows` such windows, so HAR may just be short of data.
#
# ## Our detector's probabilities
#
# Can those of `ContextDetector` be taken at their word? We pool the five pairs, and sort the forecasts
# into ten bins. This is not a blind test: the second half had been seen when the detector's last step was
# designed. That step rescales the odds to suit the first half, and cannot change an AUC.

# %%
chances = {window: trials.forecasts(markets, window) for window in (32, 128, 512)}

# %% tags=["remove-cell"]
figure("calibration", plots.calibration(chances))
means = chances[512].groupby("market").mean()
bias = 100 * (means["forecast"] - means["observed"]).abs()
misses = []
for table in chances.values():
    bins = table.groupby((10 * table["forecast"]).astype(int)).transform("mean")
    misses.append(100 * (bins["forecast"] - bins["observed"]).abs().mean())
quote(bias=f"{bias.max():.0f}", miss=span(misses, ".0f"))
check(max(misses) < 5, "The probabilities are right to within a few points.")

# %% [markdown]
# ```{glue:figure} calibration
# :alt: Observed shares lie close to the diagonal for three window sizes.
#
# On the diagonal, "70%" comes true 70% of the time; the average miss is {glue:text}`miss` points.
# Pooling hides some drift: at 512 minutes, the mean forecast of a single pair is off by up to
# {glue:text}`bias` points. Refit now and then.
# ```
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it, on the euro.

# %% tags=["remove-input"]
judged = {
    "The sweep": [claims.typical_moves(moves)],
    "Every wavelet and level": [
        claims.worse_than_chance(curves),
        claims.levels(curves),
        claims.any_wavelet(best, moves),
    ],
    "Which way does it run?": [
        claims.one_way(ways),
        claims.no_direction(direction),
    ],
    "In real time": [claims.real_time(headroom)],
}
ClaimsTable(judged)
