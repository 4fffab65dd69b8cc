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
# # Statistical against soft models
#
# There are two traditions of forecasting. One writes an equation and estimates its coefficients.
# The other writes rules in words, such as *if the price was high, it stays high*, and lets a
# network tune what "high" means. **Are they really different, and is either better?**
#
# Nataliia Kashpruk's doctoral thesis[^thesis] surveys both. It argues that they are built alike,
# and that the soft models are the higher generation. It tries each on real data, but never races
# them on the same unseen values. We build every model, rerun every table whose data we have, and
# hold that race.
#
# [^thesis]: N. Kashpruk (2020). *Comparative research of statistical models and soft computing for
#     identification of time series and forecasting.* Doctoral thesis, in Polish. Opole University
#     of Technology. The numbers of equations, tables and sections in this chapter are hers.

# %%
from tsnotes import datasets, soft
from tsnotes.studies.models.contest import plots
from tsnotes.studies.notebook import figure

examples = {
    "złoty a dollar": datasets.nbp_2015()["USD"],
    "lynx trapped": datasets.lynx(),
    "demand (GW)": datasets.electricity()[:672] / 1000,
    "Mackey-Glass": soft.mackey_glass()[200:800],
}

# %% tags=["remove-cell"]
figure("examples", plots.series(examples))

# %% [markdown]
# ```{glue:figure} examples
# :alt: Four series: a wandering exchange rate, a lopsided cycle, a daily rhythm and smooth chaos.
#
# Four kinds of series: one that wanders, a lopsided cycle, a rhythm set by the calendar, and
# noiseless chaos. No one model suits them all.
# ```
#
# ```{admonition} Verdict
# :class: important
# - **The families are more than alike.** AR, TAR and STAR *are* fuzzy models, with particular sets.
# - **Soft models clearly win on one series of eight,** which is curved and free of noise. On Mackey-Glass, ANFIS has
#   {glue:text}`models/race.ipynb::chaos:` of the best statistical model's error. They ask more
#   of their user, not less.
# - **On exchange rates nothing beats "no change".** The thesis's tables on them reproduce well, but
#   its falling errors are errors on the training data.
# - **Our blend of both errs {glue:text}`models/field_test.ipynb::field_gain:` less than statsforecast's automatic models,** on a competition
#   that had no part in its tuning. But leaving out its fuzzy rules costs only {glue:text}`models/field_test.ipynb::without:`,
#   on the two competitions that tuned it.
# ```
#
# The chapter has seven pages. The first two build their models in NumPy. The first three have settings,
# so that you can [rerun them](appendix/lab.md) with your own, or on your own file.
#
# 1. [Statistical models](models/statistical.ipynb): from AR to STAR, the Box-Jenkins loop, and
#    Prophet.
# 2. [Soft models](models/soft.ipynb): fuzzy sets, Mamdani, TSK and ANFIS.
# 3. [Head to head](models/contest.ipynb): where the two are the same, and a race on one series.
# 4. [The race on eight series](models/race.ipynb): which forecasts better, and which to use when.
# 5. [Field test](models/field_test.ipynb): one forecaster made of both, beside the best of today.
# 6. [From invoices to stock](models/plan.ipynb): that forecaster does a planner's whole job.
# 7. [Inputs and thresholds, rerun](models/reruns.ipynb): more of the thesis's experiments, and its estimators.
#
# The thesis ends with four directions for future work: fuzzy knowledge bases for stochastic systems, Monte Carlo
# computation, Bayesian methods, and functional data analysis. The book leaves all four alone, but for
# simulating where a test or an interval needs it.
