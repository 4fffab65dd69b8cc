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
# A forecast is not yet a decision. A British wholesaler of gifts gives us two years of invoice lines
# (Chen, Sain and Guo, 2012). Say that it can restock every four weeks. **How many of each product
# should it hold, so that nine times in ten it does not run out?**
#
# ```{admonition} Result
# :class: important
# - **Aiming at 90%, our stocks lasted {glue:text}`stock_lasted` of the time,** over eleven orders in
#   2011. The cheapest textbook rule lasted {glue:text}`stock_rival`, and cost a little more.
# - **Adding weekly quantiles overshoots.** It held {glue:text}`stock_added` more stock.
# - **It is an average.** In the worst four weeks, only {glue:text}`stock_worst` lasted.
# ```
#
# ## From lines to weeks
#
# No tool can know which lines are demand. Here, cancellations have negative quantities, postage has a
# code of letters, and some days were exported twice. We keep the 150 products that were ordered most often
# in the autumn of 2010, before any of our orders.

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
# We add them up by product, market and week. The file starts and ends in mid-week, and a part of a week
# would pass for a slump, so those two go.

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
# The shop lives for the autumn, and shuts at the new year. Product 22086 is a kit of Christmas paper chains.
# ```
#
# ## One order
#
# It is 7 November 2011. A week with no row had no sales, which `zeros=True` says. Both markets draw on
# one warehouse, so we want each product's total over markets and weeks. Its 90% quantile is the stock.

# %%
model = AutoForecaster(steps=4, holidays="GB", zeros=True)
model.fit(sales[sales["week"] < "2011-11-07"])
plan = model.totals(by=["product"], over=4, quantiles=[0.9]).droplevel("time")
largest = plan.nlargest(4, "forecast")[["forecast", "q0.9"]]
show(largest.round(-2), ",.0f", {"forecast": "expected", "q0.9": "stock"})

# %% [markdown]
# Expected values add up exactly, so the manager's figure is the sum of the planner's. Quantiles do not:
# the products will not all have a good month at once.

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
# "Why so many paper chains?" `model.explain()` splits each forecast into parts that add up to it, and
# `model.plot(("22086", "home"))` draws them.
#
# ```{glue:figure} stock_parts
# :alt: A forecast with a wide fan, above bars that split it into a level and a season.
#
# The paper chains at home. In weekly data, the season is the time of year.
# ```
#
# "And why should I believe it?" `backtest` hides the last weeks, and fits afresh.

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
# One product's week is mostly luck: every rule misses by over half, and a recent mean is as close as we
# are. But that mean lags the autumn rush, and in a total it is the bias that does not cancel.
#
# ## The service that it achieved
#
# Now we replay 2011, with a fresh fit every four weeks. The rival is the textbook's safety stock,
# $4\mu + z\sigma\sqrt4$, from the mean and deviation of past weeks. It gets four choices of those weeks.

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
# Stock and cost are in units for each one demanded. The cost counts a unit short as nine times a unit over,
# which is what an aim of 90% implies. Ours was cheaper than the cheapest textbook rule in
# {glue:text}`stock_wins` of the eleven orders, so that lead may be luck. What the textbook needs is a look at
# last year; with only the recent weeks, it runs short in the autumn.
#
# ```{glue:figure} stock_service
# :alt: Our service level follows its aim. By date, it dips in late summer.
#
# Left: the level achieved, for each aim. Right: the products run short together, as the season turns.
# ```
#
# The replay takes sales for demand, restocks at once, and lets unsold stock go back. A seventh of this
# shop's products were among the data that chose our defaults.
#
# ## How totals are made
#
# **The expected value.** Each series' forecast ignores outliers, so their sum misses the rare large orders. In a
# total, such orders are routine. So we also forecast each product's total, each market's and the grand total
# directly. We average each with the sum, favouring whichever erred less in the backtest, and adjust the series to
# add up to that. This is *reconciling*.
#
# **The quantiles.** We draw a thousand futures, in which each forecast keeps its own quantiles. Their
# errors move together as they did in the backtest: within a series, within a week, and across the whole.
#
# We [recorded](../appendix/speed.md#forecasting-a-table) a test on the four tuning tasks that are tables of
# sales, with lead times of three or four rows. "Summed" adds up unreconciled forecasts, and "direct"
# forecasts the total from its own past.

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
# Reconciling beats summing on all four, and by far where sales are lumpy. But if one grand total is all
# that you need, forecast it directly: on average that errs {glue:text}`direct_gain` less.
#
# The sealed test is of Australian trips, by state, region and purpose. Its rival is the usual way to
# reconcile: AutoETS on every total, and then MinT, from {glue:text}`mint`. The table gives MASE.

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
# Ours is best at every level but the states. That is one cut-off, and the first column is one series, so
# small gaps may be luck. The large one is between the first two rows: most of the gain is owed to reconciling.
#
# ## From a terminal
#
# One command goes from a file of cleaned lines to a workbook of forecasts, totals, reasons and
# accuracy. It leaves out the unfinished weeks itself.
# [Your own data](../appendix/own_data/plan.md) has the rest.
#
# ```sh
# tsnotes forecast lines.csv --keys StockCode --column Quantity \
#     --every W --duplicates sum --holidays GB \
#     --steps 4 --over 4 --quantiles 0.9 --out plan.xlsx
# ```
