"""Figures of the stock plan. Each function returns a matplotlib figure."""

import pandas as pd
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from tsnotes.core import style
from tsnotes.core.style import BLUE, GREY, INK, ORANGE, styled
from tsnotes.studies.models.plan import stock


@styled
def weeks(sales: pd.DataFrame, product: str) -> Figure:
    """The weekly units of all the products, and of one."""
    figure, row = style.panels(1, 2, 2.6)
    parts = {"All the products": sales, f"Product {product}": sales[sales["product"] == product]}
    for axes, (title, part) in zip(row, parts.items(), strict=True):
        axes.plot(part.groupby("week")["units"].sum().asfreq("7D", fill_value=0), color=INK, lw=1)
        axes.xaxis.set_major_locator(MonthLocator([1, 7]))
        axes.xaxis.set_major_formatter(DateFormatter("%b %Y"))
        axes.set(title=title, xlabel="week", ylabel="units", ylim=(0, None))
    return figure


@styled
def service(orders: pd.DataFrame, rival: str, aim: float) -> Figure:
    """What ours and a `rival` rule achieved: by their aim, and by the date for one `aim`."""
    figure, (left, right) = style.panels(1, 2, 3.0, sharey=True)
    by_aim = stock.achieved(orders, ["rule", "aim"])["lasted"]
    by_date = stock.achieved(orders[orders["aim"] == aim], ["rule", "start"])["lasted"]
    left.plot(stock.AIMS, stock.AIMS, "--", color=GREY, lw=1, label="the aim")
    right.axhline(aim, ls="--", color=GREY, lw=1)
    for rule, colour, mark in (stock.OURS, BLUE, "o-"), (rival, ORANGE, "s-"):
        left.plot(by_aim[rule], mark, color=colour, ms=4, label=rule)
        right.plot(by_date[rule], mark, color=colour, ms=4)
    left.set(xlabel="service level aimed at", ylabel="stocks that lasted")
    right.set(xlabel=f"date of the order, aiming at {aim:.0%}")
    for axis in left.xaxis, left.yaxis:
        axis.set_major_formatter(PercentFormatter(1, 0))
    right.xaxis.set_major_formatter(DateFormatter("%b"))
    style.legend_above(figure, left)
    return figure
