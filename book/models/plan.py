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
# # From invoices to stock
#
# A forecast is not yet a decision. This page goes all the way from raw sales records to a decision
# about stock, with the forecaster of the [field test](field_test.ipynb). The data is two years of
# invoices from a British wholesaler of gifts (Chen, Sain and Guo, 2012). Suppose that the wholesaler
# can restock every four weeks. **How many units of each product should it hold, so that nine times in
# ten the product does not run out?** That target, here 90%, is called the *service level*.
#
# ```{admonition} Result
# :class: important
# - **With a target of 90%, the stocks that tsnotes chose lasted the four weeks in
#   {glue:text}`stock_lasted` of cases,** over eleven restocking dates in 2011. Under the cheapest
#   textbook rule they lasted in {glue:text}`stock_rival` of cases, and cost a little more.
# - **Planning each week on its own gives too much stock.** Adding up four weekly stocks, each with a
#   target of 90%, held {glue:text}`stock_added` more units than planning for the four-week total.
# - **The service level is met only on average.** In the worst four weeks, the stock lasted for only
#   {glue:text}`stock_worst` of the products.
# ```
#
# ## From lines to weeks
#
# Each row of the file is one line of an invoice: a product, a quantity, a price and a time. Not every
# line is real demand, and no tool can know which are, so we clean the file first. We drop
# cancellations, which have negative quantities, and lines with no price. We drop postage, whose
# product code is made of letters. We also drop duplicate lines, because some days were exported twice.
#
# We then keep the 150 products that were ordered most often in the autumn of 2010. That is before any
# of the dates that we test, so the choice of products uses no knowledge of the future.

# %%
import numpy as np
import pandas as pd

from tsnotes import AutoForecaster
from tsnotes.studies.models.plan import plots, stock, totals
from tsnotes.studies.notebook import check, figure, quote, show

lines = stock.invoices().drop_duplicates().query("Quantity > 0 and Price > 0")
lines = lines[lines["StockCode"].str.match(r"\d{5}")]
autumn = lines[lines["InvoiceDate"].between("2010-09", "2010-12")]
popular = autumn["StockCode"].value_counts().index[:150]
lines = lines[lines["StockCode"].isin(popular)]

# %% [markdown]
# Next we add up the units by product, by market (home or export) and by week. Each product in each
# market is then one weekly series. The file starts and ends in the middle of a week. A part of a week
# would look like a fall in sales, so we drop the first week and the last.

# %%
product = lines["StockCode"].rename("product")
home = lines["Country"] == "United Kingdom"
market = home.map({True: "home", False: "export"}).rename("market")
week = lines["InvoiceDate"].dt.to_period("W").dt.start_time.rename("week")
sales = lines.groupby([product, market, week])["Quantity"].sum()
sales = sales.reset_index(name="units")
sales = sales[sales["week"].between(week.min(), week.max(), inclusive="neither")]

# %% tags=["remove-cell"]
figure("stock_weeks", plots.weeks(sales, "22086"))

# %% [markdown]
# ```{glue:figure} stock_weeks
# :alt: Weekly units. The total swells each autumn. One product sells almost only then.
#
# Units sold each week. Left: total sales rise every autumn, and stop when the wholesaler shuts at the new
# year. Right: product 22086, a kit of Christmas paper chains, sells almost only in the autumn.
# ```
#
# ## One order
#
# Suppose that it is 7 November 2011, and we must choose the stock for the next four weeks. We fit the
# forecaster to all the earlier weeks. The option `zeros=True` says that a week with no row had no
# sales, and is not a missing value.
#
# One warehouse serves both markets, so we need each product's total demand over both markets and all
# four weeks. `totals` forecasts that sum: `by` names the column whose values each get their own total, and `over` is the number
# of weeks to add up. The stock to hold is the 90% *quantile* of the total, the amount that demand
# stays below nine times in ten. Here are the four products with the largest expected demand.

# %%
model = AutoForecaster(steps=4, holidays="GB", zeros=True)
model.fit(sales[sales["week"] < "2011-11-07"])
plan = model.totals(by=["product"], over=4, quantiles=[0.9]).droplevel("time")
largest = plan.nlargest(4, "forecast")[["forecast", "q0.9"]]
show(largest.round(-2), ",.0f", {"forecast": "expected", "q0.9": "stock"})

# %% [markdown]
# A manager may want one figure for all the products together. The next table compares two ways to
# get it: adding up the products' figures, and asking `totals` for the grand total.
#
# The expected values agree exactly, so the manager's figure matches the product plans. The 90%
# quantiles (`q0.9`) do not agree. The grand total's quantile is well below the sum of the products'
# quantiles, because the products will not all sell unusually well in the same month.

# %%
whole = model.totals(by=[], over=4, quantiles=[0.9]).iloc[0]
both = {"the products, added": plan, "the grand total": whole.to_frame().T}
sums = pd.DataFrame({k: t[["forecast", "q0.9"]].sum() for k, t in both.items()})
show(sums.T.astype(float).round(-3), ",.0f", {"forecast": "expected"})

# %% tags=["remove-cell"]
check(
    np.isclose(plan["forecast"].sum(), whole["forecast"]),
    "Expected values add up exactly.",
)
check(
    whole["q0.9"] < 0.9 * plan["q0.9"].sum(),
    "Quantiles do not add up: the total's is well below the sum of the products'.",
)
figure("stock_parts", model.plot(("22086", "home")))

# %% [markdown]
# A buyer may ask why the plan holds so many paper chains. `model.explain()` splits each forecast into
# parts that add up to it, and `model.plot(("22086", "home"))` draws those parts.
#
# ```{glue:figure} stock_parts
# :alt: A forecast with a wide fan, above bars that split it into a level and a season.
#
# The paper chains in the home market. Top: past sales and the forecast. Bottom: the four forecast weeks,
# each split into the product's underlying level and the season, which in weekly data is the time of
# year. Nearly all of this forecast comes from the season.
# ```
#
# The buyer may also ask how far to trust the forecasts. `backtest` hides the last weeks, fits the
# model again without them, and scores its forecasts of the hidden weeks. Here it does so for three
# periods of four weeks, beside four simple rules.
#
# - The *recent mean* is the mean of the last few weeks.
# - The *seasonal mean* and the *seasonal naive* rule use the same week in earlier years: the first takes
#   their mean, and the second takes the latest.
# - The *plain regression* is a linear regression on the season and the holidays.
#
# In the table, the *error share* is the total absolute error as a share of the units sold. The *bias*
# is the same with the errors' signs kept, so a negative bias means that the forecasts were too low.
# MASE and the quantile loss are errors that the [field test](field_test.ipynb) defines, and lower is
# better. The last column is the share of values inside the 90% interval.

# %%
card = model.backtest(windows=3)
show(card.table, card.formats | dict.fromkeys(["error share", "bias"], ".0%"))

# %% tags=["remove-cell"]
ours, recent = card.table.loc["tsnotes"], card.table.loc["recent mean"]
check(
    abs(ours["MASE"] / recent["MASE"] - 1) < 0.03,
    "A recent mean is as close as we are.",
)
check(
    recent["bias"] < -0.15 < -0.07 < ours["bias"],
    "The recent mean lags the autumn rush far more than we do.",
)
check(
    ours["error share"] > 0.5,
    "On one product's week, even our forecast misses by over half.",
)

# %% [markdown]
# The sales of one product in one week are mostly chance. Every method's error is more than half of
# the units sold, and the recent mean is about as accurate as tsnotes. But the recent mean has a much
# larger bias, because it lags behind the autumn rise in sales. That matters for stock: when we add up
# weeks or products, chance errors partly cancel, and a bias does not.
#
# ## The service that it achieved
#
# Do stocks that are chosen in this way really last nine times in ten? To find out, we replay 2011. On
# each of eleven dates, four weeks apart, we fit the forecaster to the earlier weeks and choose every
# product's stock. Then we compare that stock with the demand that followed.
#
# The rival is the textbook rule, which holds the mean demand of four weeks plus a *safety stock*:
#
# $$\text{stock} = 4\mu + z\,\sigma\sqrt4 .$$
#
# Here $\mu$ and $\sigma$ are the mean and the standard deviation of the product's weekly sales, and $z$
# is the normal distribution's quantile for the service level, which is 1.28 for 90%. The rule depends
# on which past weeks give $\mu$ and $\sigma$, so we try four choices. The last of them joins the latest
# eight weeks to eight weeks from the same season a year before.
#
# The table's first row is our method, the 90% quantile of the four-week total. The second row uses the
# same forecaster, but adds up the 90% quantiles of the four single weeks. The columns are:
#
# - **Stocks that lasted:** the share of cases, over all products and dates, in which the stock covered the demand.
# - **Units served:** the share of the units demanded that were in stock.
# - **Stock:** the units held, for each unit demanded.
# - **Cost:** the units left over plus nine times the units short, for each unit demanded. A service level
#   of 90% is the cheapest policy when a shortage costs nine times as much as a surplus, so the target
#   implies these weights.

# %%
starts = pd.date_range(end="2011-11-07", periods=11, freq="28D")
orders = stock.replay(sales, starts, n_jobs=2)
table = stock.achieved(orders.query("aim == 0.9"))
named = {"lasted": "stocks that lasted", "served": "units served"}
formats = {"lasted": ".0%", "served": ".0%", "stock": ".1f", "cost": ".1f"}
show(table, formats, named, result="Stock for a 90% service level")

# %% tags=["remove-cell"]
textbook = table[table.index.str.startswith("textbook")]
rival = textbook["cost"].idxmin()
figure("stock_service", plots.service(orders, rival, 0.9))
own, added = table.loc[stock.OURS], table.loc[stock.ADDED]
dates = stock.achieved(orders.query("aim == 0.9"), ["start", "rule"]).unstack()
worst = dates["lasted", stock.OURS]
quote(
    stock_lasted=f"{own['lasted']:.0%}",
    stock_rival=f"{table.loc[rival, 'lasted']:.0%}",
    stock_added=f"{added['stock'] / own['stock'] - 1:.0%}",
    stock_worst=f"{worst.min():.0%}",
    stock_wins=f"{(dates['cost', stock.OURS] < dates['cost', rival]).sum()}",
)
check(
    table["cost"].idxmin() == stock.OURS
    and table.loc[rival, "cost"] < 1.2 * own["cost"],
    "Our stock costs least, and the cheapest textbook rule costs a little more.",
)
check(added["lasted"] > 0.9, "Adding weekly quantiles overshoots.")
check(0.87 < own["lasted"] < 0.93, "Our stocks last about nine times in ten.")
check(worst.idxmin().month in (7, 8, 9), "Our service level dips in late summer.")

# %% [markdown]
# The quantile of the total comes close to its target, and has the lowest cost. But it was cheaper than
# the cheapest textbook rule on only {glue:text}`stock_wins` of the eleven dates, so its lead in cost may
# be luck. Adding up weekly quantiles overshoots the target, because a product seldom has four unusually
# good weeks in a row. The textbook rule needs to see last year's sales: with only the recent weeks, it
# runs short in the autumn.
#
# ```{glue:figure} stock_service
# :alt: The service level of tsnotes follows its target. By date, it dips in late summer.
#
# tsnotes (blue) and the cheapest textbook rule (orange). Left: the service level achieved, for each
# target. A perfect method would follow the dashed line. Right: the level achieved on each date, with a
# target of 90%. In late summer, as the season turns, many products run short at the same time.
# ```
#
# The replay simplifies in three ways. It takes the recorded sales to be the demand, it assumes that
# new stock arrives at once, and it lets unsold stock be returned after the four weeks. Nor is the data
# wholly new to the forecaster: a seventh of this wholesaler's products were among the data on which we
# chose its defaults.
#
# ## How totals are made
#
# **The expected value.** The forecast of a single series ignores outliers, such as a rare large order.
# But among many series some large order arrives almost every week, so the sum of the single forecasts
# is too low. Therefore the library also forecasts each product's total, each market's total and the
# grand total directly, from the past of that total.
#
# Each total now has two forecasts, the direct one and the sum. The library averages the two, with more
# weight on whichever erred less in the backtest. Then it adjusts the single series so that they add up
# to that average. Making forecasts agree with their totals in this way is called *reconciling* them.
#
# **The quantiles.** Quantiles cannot be added, so the library simulates a thousand possible futures of
# all the series, and adds up each future. The quantiles of those thousand sums are the quantiles of
# the total. In the simulation, each single forecast keeps its own quantiles. The errors are correlated
# as they were in the backtest: between the weeks of one series, between the series in one week, and
# across the whole table.
#
# We [recorded](../appendix/speed.md#forecasting-a-table) a test of both steps on the four tuning tasks of the
# field test that are tables of sales. Each series is added up over a *lead time*, the wait until the
# next delivery, of three or four rows. The first column is the share of those totals that stayed under
# their 90% quantile, which should be 90%. The other columns give the absolute error of the grand
# total, as a share of sales, for three ways of forecasting it. "Ours" is the reconciled forecast,
# "summed" adds up the single forecasts without reconciling, and "direct" forecasts the grand total
# from its own past.

# %% tags=["remove-input"]
record = totals.recorded("totals").rename(lambda name: name.replace("_", " "))
named = {"covered": "lead times under their 90% quantile"}
named |= {
    f"grand total, {way}": f"grand total's error: {way}" for way in totals.WAYS
}
show(record[list(named)], ".1%", named, result="Totals, on the tuning tasks")

# %% tags=["remove-cell"]
quote(mint=totals.recorded("trips")["version"].dropna().iloc[0])
ours, summed, direct = (record[f"grand total, {way}"] for way in totals.WAYS)
quote(direct_gain=f"{1 - np.exp(np.log(direct / ours).mean()):.0%}")
check((ours < summed).all(), "Reconciling beats summing on all four tasks.")
check(
    np.log(direct / ours).mean() < 0,
    "A grand total that is forecast directly errs less on average.",
)

# %% [markdown]
# Reconciling beats summing on all four tasks, and by a wide margin where sales come in occasional
# large orders. But if one grand total is all that you need, forecast it directly. On average, the
# direct forecast's error is {glue:text}`direct_gain` lower than the reconciled forecast's.
#
# The last test is on *sealed* data, which was kept out of the choice of our defaults. It counts
# trips in Australia, by state, by region and by the purpose of the trip. The rival is the usual way to
# reconcile. It forecasts every series and every total with AutoETS, an automatic form of exponential
# smoothing. Then it applies MinT (minimum trace), which adjusts those forecasts so that they add up.
# We use MinT from {glue:text}`mint`, with three ways of weighting the series.
#
# The table gives MASE, so lower is better. Each column is one level of totals, from the grand total
# ("all") down to the single series. As before, "summed" and "direct" mark forecasts that are not reconciled.

# %% tags=["remove-input"]
names = {
    "mint_shrink": "shrinkage",
    "wls_var": "variances",
    "ols": "least squares",
}
trips = totals.recorded("trips").rename(
    {f"MinT, {k}": f"MinT, {v}" for k, v in names.items()}
)
levels = trips.select_dtypes("number")
show(levels, ".2f", result="MASE on the sealed hierarchy of trips")

# %% tags=["remove-cell"]
lost = levels.idxmin()[levels.idxmin() != "tsnotes"]
check(
    lost.to_dict() == {"state": "MinT, least squares"},
    "Ours is best at every level but the states.",
)

# %% [markdown]
# tsnotes is best at every level except the states. But this test forecasts from only one date, and the
# column "all" is only one series, so small differences may be luck. The large difference is between
# the first two rows, which are tsnotes with and without reconciling. So most of the gain comes from
# reconciling.
#
# ## From a terminal
#
# One command turns a file of cleaned invoice lines into an Excel workbook. The workbook holds the
# forecasts, the totals, the parts of each forecast and the backtest's accuracy. The command adds up
# the lines by week, and leaves out incomplete weeks itself.
# [Your own data](../appendix/own_data/plan.md) explains the options.
#
# ```sh
# tsnotes forecast lines.csv --keys StockCode --column Quantity \
#     --every W --duplicates sum --holidays GB \
#     --steps 4 --over 4 --quantiles 0.9 --out plan.xlsx
# ```
