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
# There are two traditions of forecasting. A *statistical* model is an equation whose coefficients are estimated from data. A *soft*
# model is a set of rules in words, such as *if the price was high, it stays high*, and a neural network can tune what "high" means.
# **Are the two really different, and is either better?**
#
# Nataliia Kashpruk's doctoral thesis[^thesis] surveys both families, and tries them on real data. It claims that the two are built in
# analogous ways. It also claims that soft models are a higher generation of technique, because they give results more conveniently. We
# build every model, rerun every table whose data we have, and add a comparison of the two families on values that neither has seen.
#
# [^thesis]: N. Kashpruk (2020). *Comparative research of statistical models and soft computing for
#     identification of time series and forecasting.* Doctoral thesis, in Polish. Opole University
#     of Technology. The numbers of equations, tables and sections in this chapter are hers, but the
#     figures have our own numbers.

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
# Four kinds of series: an exchange rate that wanders, a population that rises slowly and falls fast, a demand for electricity that
# follows the calendar, and the Mackey-Glass series, which is chaotic but has no noise. No single model suits them all.
# ```
#
# ```{admonition} Verdict
# :class: important
# - **Do the numbers reproduce?** Mostly, where the data is public. The stationarity tests of the dollar's rate agree to every digit. The
#   two ARMA fits and the errors of the neuro-fuzzy network ANFIS also match, but the ARIMA fit does not. The tables on coal use private data.
# - **Does the conclusion follow?** In part. For three models the analogy is even exact: the autoregressions AR, TAR and STAR are
#   special cases of the fuzzy TSK model. "Higher generation" is given no measure, so it cannot be tested. Two smaller conclusions do not
#   follow. The thesis reads both stationarity tests backwards. And in our reruns, more fuzzy rules lower only the training error,
#   while the error on new data rises.
# - **Is the method useful?** Yes, on a series that is nonlinear and has little noise. On Mackey-Glass, ANFIS has
#   {glue:text}`models/race.ipynb::chaos:` times the error of the best statistical model. On the real series that we tried, neither family is
#   clearly more accurate. On exchange rates, no model is clearly better than repeating the last value.
# ```
#
# Our own tool, `forecast`, blends the two families, and the [field test](models/field_test.ipynb) compares it with widely used forecasters.
#
# ## What the paper claims
#
# The thesis sets out to find the strengths of the two families, and where they are alike, equivalent or different. The author notes that
# each family is widely used, but that few studies compare them.
#
# **The statistical models** come first, in chapters 3 and 4. An autoregression (AR) forecasts a weighted sum of past values. ARMA and ARIMA
# also use past errors, and ARX uses an outside input. The threshold model TAR switches between several autoregressions, called *regimes*,
# and STAR moves
# smoothly between them. The author fits linear models to the dollar's rate in złoty and to samples of coal from a processing plant. She
# proposes a way to find a TAR's threshold, by clustering and a decision tree. She also forecasts the readings of an electricity meter with
# Facebook's Prophet, which adds up a trend and seasonal patterns.
#
# **The soft models** follow, in chapter 5. They are built on *fuzzy sets*, to which a value can belong in part. In Mamdani's model, each rule
# concludes with a word, such as "high". In the Takagi-Sugeno-Kang (TSK) model, each rule concludes with a linear equation. ANFIS is a TSK model
# that is trained like a neural network. The author runs ANFIS on exchange rates, stock indices and the coal samples. She finds that its error
# falls as fuzzy sets are added, and concludes that more rules give more accurate forecasts.
#
# From this work she draws two main conclusions, which she calls her theses.
#
# 1. **Soft and statistical models are built in analogous ways.** A fuzzy rule is a local model for one part of the data, as a regime of a TAR
#    is. Combining the rules does the same job as switching between regimes. The closest relatives are TSK on one side, and TAR and STAR on the other.
# 2. **Soft computing is a higher generation of technique** for analysing and forecasting time series. A threshold model may need an expert to
#    divide the data into regimes, whereas ANFIS creates and tunes its rules automatically. That makes results much more convenient to obtain.
#
# She adds that ANFIS has a serious weakness, since it does not model its own uncertainty. She finds Prophet the easiest model to use, and
# recommends it when a quick result matters more than the best accuracy. For future work, she proposes fuzzy rule bases for random systems,
# Monte Carlo computation, Bayesian methods and functional data analysis.
#
# ## The pages of this chapter
#
# The chapter continues on seven pages. The first two build their models in NumPy. The first three have settings, so you can
# [rerun them](appendix/lab.md) with other settings, or on your own file. We do not take up the thesis's plans for future work.
#
# 1. [Statistical models](models/statistical.ipynb) explains stationarity, the models from AR to STAR, and Prophet. It reruns the thesis's
#    analysis of the dollar.
# 2. [Soft models](models/soft.ipynb) explains fuzzy sets, Mamdani's model, TSK and ANFIS. It reruns the thesis's experiments with ANFIS, and
#    then tests the same networks on new data.
# 3. [Head to head](models/contest.ipynb) shows that AR, TAR and STAR are TSK models, and compares the forecasts of both families on one series.
# 4. [The race on eight series](models/race.ipynb) repeats that comparison on eight series, and advises which model to use when.
# 5. [Field test](models/field_test.ipynb) builds our forecaster from both families. On a forecasting competition that had no part in its tuning,
#    its error is {glue:text}`models/field_test.ipynb::field_gain:` lower than that of statsforecast's automatic models. Its fuzzy rules contribute
#    only a little: without them, its error is {glue:text}`models/field_test.ipynb::without:` higher on the two competitions that we tuned it on.
# 6. [From invoices to stock](models/plan.ipynb) uses that forecaster to plan a business's stock.
# 7. [Inputs and thresholds, rerun](models/reruns.ipynb) reruns the thesis's experiments with an outside input and with a threshold, and compares
#    the estimators that it lists.
