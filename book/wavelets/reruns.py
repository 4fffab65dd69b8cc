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
# The [chapter](../wavelets.ipynb) explains the method and tests the paper's hypothesis. This page repeats
# the paper's experiment in full and judges its other claims. It then gives the experiments of our own on
# which the chapter relies.
#
# The terms are the chapter's. Prices are cut into windows, and each window gets a wavelet *score*. A score
# above the threshold λ raises an *alarm*. The *move* is the farthest that the price goes in the next window.
# A move above the median move $c$ is *large*, and otherwise we call the next window *calm*. *Accuracy* is
# the share of windows in which an alarm precedes a large move, or no alarm precedes calm
# ([equation 2](../wavelets.ipynb#from-a-score-to-a-forecast)).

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
# ## The size of a typical move
#
# The authors had 3,850,560 minutes of EUR/USD, from 2001 to 2011. We have {glue:text}`minutes` minutes,
# from August 2023 to February 2024, and as many for each of four other currency pairs. Like the authors,
# we start with the median move for each length of window (their table 1).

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
    "The authors' decade was more volatile, but not by enough to explain table 1.",
)

# %% [markdown]
# The paper's median moves are {glue:text}`factor` times as large as the medians of our data. The authors'
# decade was more volatile, but not by that much. The yearly volatility of the euro's futures contract was
# {glue:text}`then` in their years, and that of the euro was {glue:text}`now` in our months. A random walk
# would need a volatility of {glue:text}`implied` to match the first row of their table.
#
# We cannot explain the rest of the difference, and without their minute prices we cannot test the table.
# The difference does not affect what follows, because we take $c$ from our own data.
#
# ## The sweep
#
# The paper's main experiment is a *sweep*: it measures the accuracy for each of 15 wavelets, 5 windows and
# all thresholds. To put the thresholds on one scale, we state each as a percentage of the range of scores
# for that wavelet and window. So 0% is the lowest score, and 100% is the highest. In this section, as in
# the paper, the same data both chooses and scores the threshold.

# %%
swept = study.sweep(euro)
best = study.best_accuracy(swept)
curves = study.averaged(swept)

# %% tags=["remove-cell"]
figure("surfaces", plots.surfaces(swept))
figure("curves", plots.curves(curves))
at_20 = curves.loc[(32, 20.0)]
sure = curves["moves if alarm"].xs(20.0, level="level")[claims.SHORT]
calm = curves["calm if none"].xs(8.0, level="level")[claims.SHORT]
middle = curves.loc[128, "accuracy"]
lowest = curves["accuracy"].groupby("window").min()
quote(
    alarms_20=f"{at_20['alarms']:.1%}",
    sure_20=span(sure, ".0%"),
    calm_8=span(calm, ".0%"),
    wavelet_gap=span(100 * (best.max(axis=1) - best.min(axis=1)), ".1f"),
    middle_mean=f"{middle.mean():.0%}",
    middle_best=f"{middle.max():.0%}",
    lowest_256=f"{lowest[256]:.0%}",
    lowest_512=f"{lowest[512]:.0%}",
    ceiling=f"{0.5 + at_20['alarms']:.1%}",
    tempting=f"{best.loc[32].max():.0%}",
)
check(
    best.mean(axis=1).is_monotonic_decreasing
    and curves.loc[512, "accuracy"].min() < 0.45,
    "Accuracy falls as the window grows, and at 512 it can be worse than a coin's.",
)
check(
    claims.any_wavelet(best, moves).verdict == "reproduced",
    "The wavelets differ by less than the width of a 95% interval.",
)
check(
    abs(middle.mean() - 0.5) < 0.05 and middle.max() > 0.6,
    "At 128 minutes accuracy averages about 50%, but its best is above 60%.",
)
check(lowest.min() > 0.35, "Accuracy falls less far than the authors found.")
check(
    (sure > 0.6).all() and (calm > 0.5).all(),
    "In short windows a high score predicts a move, and a low score predicts calm.",
)
check(
    ((swept["accuracy"] - 0.5).abs() <= swept["alarms"] + 0.002).all(),
    "Accuracy cannot pass 50% by more than the share of windows with an alarm.",
)

# %% [markdown]
# ```{glue:figure} surfaces
# :alt: Five maps of accuracy. A blue band fades as the window grows, and turns red at 512.
#
# Accuracy for each wavelet and threshold (the paper's figures 5 to 9). Blue is better than tossing a coin,
# and red is worse. The blue band fades as the window grows, and at 512 minutes it turns red. Thresholds
# above 40% are not drawn, because the accuracy there stays near 50%.
# ```
#
# ```{glue:figure} curves
# :alt: Accuracy peaks at low thresholds, while the share of alarms that come true rises with the threshold.
#
# Left: the accuracy, averaged over the wavelets (the paper's figure 10). Middle: how often an alarm is
# right. Right: how often the absence of an alarm is right. In short windows, a high threshold makes alarms
# reliable but rare, and a low threshold does the same for the forecast of calm.
# ```
#
# ### Does the wavelet matter?
#
# The authors found no significant difference between the wavelets, and we agree. Give each wavelet its best
# threshold. Then the best and the worst wavelet differ in accuracy by {glue:text}`wavelet_gap` percentage
# points, depending on the window. That is less than the width of a 95% interval for a single accuracy.
#
# ### Medium and long windows
#
# At 128 minutes, the authors report an accuracy of around 50%, and so find no support for their hypothesis.
# Averaged over all thresholds, our accuracy is indeed {glue:text}`middle_mean`. But most thresholds are so
# high that they raise almost no alarms, which gives 50% at any window. At its best threshold, the method
# reaches {glue:text}`middle_best`. So on our data it works better at this window than the authors found.
#
# At 256 and 512 minutes, the authors report that accuracy falls as low as 30%. We see the same kind of
# failure at 512 minutes, though a milder one: our lowest accuracy is {glue:text}`lowest_512`. At 256
# minutes it is {glue:text}`lowest_256`. The chapter
# [explains why](../wavelets.ipynb#why-long-windows-point-the-wrong-way) a score can do worse than a coin.
#
# ### High and low scores in short windows
#
# For windows of 32 and 64 minutes, the paper says that a score above a threshold of about 20% very
# probably precedes a large move. That holds on our data: a large move follows {glue:text}`sure_20` of
# such scores.
#
# The paper adds that the converse fails, because below a threshold of 8% a forecast of calm is right less
# than half the time. Here the method does better than the authors found. Calm follows {glue:text}`calm_8`
# of the scores below that threshold.
#
# We read both of the paper's statements as the chance that one kind of forecast comes true, as their wording
# suggests.
# They cannot describe the overall accuracy of equation 2 on our data. At a threshold of 20%, only
# {glue:text}`alarms_20` of the 32-minute windows raise an alarm. Even if every alarm came true, the accuracy
# could not pass {glue:text}`ceiling`.
#
# ### High and low scores in long windows
#
# For windows of 256 and 512 minutes, the paper says the opposite: a low score predicts calm, but a high
# score predicts nothing. It names no threshold. So we call a score *high* if it is in the top fifth of all
# scores, and *low* if it is in the bottom fifth. The last two columns of the table are for the next section.

# %%
ways, direction = study.implications(euro), study.direction(euro)
ends = ways[["moves if high", "calm if low"]].join(direction[["up", "continues"]])
named = {"moves if high": "large move after a high score", "up": "move is upward"}
named |= {
    "calm if low": "calm after a low score",
    "continues": "move continues the trend",
}
show(ends, ".0%", named)

# %% tags=["remove-cell"]
quote(
    calm_256=f"{ends.loc[256, 'calm if low']:.0%}",
    calm_512=f"{ends.loc[512, 'calm if low']:.0%}",
    moves_256=f"{ends.loc[256, 'moves if high']:.0%}",
    moves_512=f"{ends.loc[512, 'moves if high']:.0%}",
    upward=span(ends["up"], ".0%"),
    continuing=span(ends["continues"], ".0%"),
)
check(
    (ways.loc[:256, ["moves, low", "calm, low"]] > 0.5).all(axis=None)
    and (ends.loc[512].iloc[:2] < 0.5).all(),
    "High and low scores are informative up to 256 minutes, and both fail at 512.",
)
check(
    (direction[["p of up", "p of continues"]] > 0.05).all(axis=None),
    "A high score does not tell the direction of the move.",
)

# %% [markdown]
# At 256 minutes, calm follows {glue:text}`calm_256` of the low scores. That is
# [significantly](../appendix/judging.ipynb#the-block-bootstrap) more than half, as the authors say. At 512
# minutes, calm follows only {glue:text}`calm_512` of the low scores, so the claim fails there.
#
# A large move follows {glue:text}`moves_512` of the high scores at 512 minutes, so a high score does not
# predict a move, as the authors say. At 256 minutes the share is {glue:text}`moves_256`, which is just
# significantly more than half, and so a little better than they found.
#
# ### The direction of the move
#
# The authors warn that an anomaly does not tell which way the price will go, and they are right. After a
# high score, {glue:text}`upward` of the moves are upward, and {glue:text}`continuing` continue the trend of
# the window that was scored. None of these shares differs significantly from 50%, once we [allow for testing
# so many](../appendix/judging.ipynb#many-comparisons).
#
# ### Other currency pairs
#
# The authors left other pairs to future work. The table gives the accuracy at the best threshold, averaged
# over the wavelets. The other four pairs behave much like the euro: every pair passes 60% at 32 minutes, and
# none does at 512.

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
# From here on we use the *AUC*, which needs no threshold. It is the probability that a window before a
# large move has a higher score than a window before calm, so a useless score has an AUC of 0.5.
#
# To see how far luck alone can move the AUC, we shuffle the one-minute returns. Shuffling keeps their sizes
# but destroys their order, so nothing can be predicted. The table sets the real AUC beside the range that
# holds 95% of 200 shuffles.

# %%
null = trials.null(euro)
named = {
    "shuffled, low": "shuffled AUC, from",
    "shuffled, high": "shuffled AUC, to",
}
show(null, ".2f", named | {"real": "real AUC"})

# %% tags=["remove-cell"]
check(
    (null["real"] > null["shuffled, high"]).loc[:256].all()
    and null.loc[512, "real"] < null.loc[512, "shuffled, low"] - 0.03,
    "Neither the success up to 256 minutes nor the failure at 512 is luck.",
)

# %% [markdown]
# Up to 256 minutes, the real AUC lies above the range of the shuffles, so the method's success is not luck.
# The failure at 512 minutes is not luck either, because that AUC lies well *below* the range.
#
# ## Two details that matter
#
# ### A misprint in the score
#
# The paper's prose takes the highest and the lowest detail from the same window. But the last line of its
# equation 2 is printed as
#
# $$S = |\max d(W_1) - \min d(W_2)|. \tag{2}$$
#
# Here $S$ is the score, and $d(W)$ stands for the first-level wavelet details of a window $W$. $W_1$ is the
# window that is scored, and $W_2$ is the *next* window, whose move is to be predicted. We take $W_2$ for a
# misprint of $W_1$, and follow the prose everywhere else. The table shows the AUC of both versions.

# %%
leak = trials.leak(euro)
show(leak, ".2f")

# %% tags=["remove-cell"]
check(
    (leak.loc["as printed"] > leak.loc["as in the prose"] + 0.03).all(),
    "The printed score has a higher AUC at every window.",
)

# %% [markdown]
# The printed version has a higher AUC at every window, because it uses data from the period that it is
# meant to predict. Anyone who codes the equation as printed will get results that are too good.
#
# ### The ends of the window
#
# Near the ends of a window, the wavelet filter needs values from outside the window. A *boundary rule*
# supplies them, and the paper does not say which rule it used. We compare five:
#
# - `symmetric`, our default, mirrors the window.
# - `valid` supplies nothing, and drops the details that would need outside values.
# - `smooth` continues the slope at each end.
# - `periodic` wraps round, so that the first price follows the last.
# - `zero` fills in zeros.
#
# The last two columns show what the score measures in 32-minute windows. They are its rank correlations with
# the size of the window's net change, and with the price itself.

# %%
rules = trials.boundaries(euro, windows=[32, 128, 512])
named = {"with drift": "correlation with the net change"}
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
# The first three rules give almost the same AUC. The other two change what the score measures. The rule
# `periodic` joins the last price to the first, so a slow drift across the window looks like a jump. The rule
# `zero` puts a jump from zero to the price at each end, so the score only measures the price.
#
# ## In real time
#
# The authors argue that the method could keep up with a live market. To test that, we feed the streaming
# detector one price at a time. We use the most costly of their settings: the wavelet D30, and a window of 512.

# %%
headroom = trials.headroom(euro[:2000])
print("over a thousand times as fast as they arrive:", headroom > 1000)

# %% tags=["remove-cell"]
check(
    headroom > 1000,
    "The detector is over a thousand times as fast as the market.",
)

# %% [markdown]
# The authors are right. The detector processes prices over a thousand times as fast as they arrive.
#
# ## Our lead over HAR
#
# The chapter compares our `ContextDetector` with a
# [HAR model](../wavelets.ipynb#against-a-standard-volatility-model), a standard regression for volatility,
# on one currency pair at a time. Our *lead* is the context detector's AUC minus the HAR model's. Averaging
# the lead over the five pairs gives a more precise answer. The pairs move together, so the [block
# bootstrap](../appendix/judging.ipynb#the-block-bootstrap) resamples the same days for all five. The table's
# intervals are for the lead. Its p-values are corrected for trying five windows, but its intervals are not.
#
# We also remove an advantage of the context detector. It learns from the size of each move, while the
# chapter's HAR model learns only whether the move was large. Here the HAR model too is a regression on the
# logarithm of the move.

# %%
leads = trials.lead_over_har(markets, sizes=True)
formats = dict.fromkeys(["lead", "lead_low", "lead_high"], "+.3f")
formats |= {"context": ".3f", "har": ".3f", "p": p_value}
named = {"context": "context detector's AUC", "har": "HAR's AUC", "lead": "lead"}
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
    "Up to 256 minutes, the context detector is no better than HAR.",
)
check(
    longest["lead_low"] > 0 and longest["p"] > 0.05,
    "The lead at 512 minutes is not significant once five windows are allowed for.",
)

# %% [markdown]
# **Up to 256 minutes, the context detector is no better than HAR.** Its lead is {glue:text}`tied_lead`.
# Every interval includes zero, and none allows a lead of much more than {glue:text}`tied_most`.
#
# At 512 minutes the lead is {glue:text}`long_lead` (95% interval {glue:text}`long_interval`). But we tried
# five windows, and after the [correction](../appendix/judging.ipynb#many-comparisons) for that, the lead is
# not significant. Also, the first half of the data holds only {glue:text}`long_windows` windows of this
# length, so the HAR model may simply have too few examples to learn from.
#
# ## Are the probabilities calibrated?
#
# `ContextDetector` gives the probability of a large move. Such probabilities are *calibrated* if, for
# example, a large move follows 70% of the forecasts of 70%. To check that, we pool the five pairs and sort
# the forecasts into ten bins.
#
# This test is not blind, because we had seen the second half of the data when we designed the detector's
# last step. That step rescales the odds to suit the first half. It keeps the order of the forecasts, so it
# cannot change an AUC.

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
# Calibrated forecasts lie on the diagonal. The detector's forecasts miss it by {glue:text}`miss` percentage
# points on average.
# ```
#
# Pooling the pairs hides some error. At 512 minutes, the mean forecast for a single pair is wrong by up to
# {glue:text}`bias` points. So refit the detector from time to time.
#
# ## The claims
#
# Each [verdict](../index.md#how-to-read-it) follows from the rule printed beside it, applied to the euro.
# The paper's main hypothesis is judged [in the chapter](../wavelets.ipynb#the-claims).

# %% tags=["remove-input"]
judged = {
    "The size of a typical move": [claims.typical_moves(moves)],
    "Does the wavelet matter?": [claims.any_wavelet(best, moves)],
    "Medium and long windows": [
        claims.none_in_between(curves),
        claims.worse_than_chance(curves),
    ],
    "High and low scores in short windows": [claims.one_way_when_short(curves)],
    "High and low scores in long windows": [claims.one_way_when_long(ways)],
    "The direction of the move": [claims.no_direction(direction)],
    "In real time": [claims.real_time(headroom)],
}
ClaimsTable(judged)
