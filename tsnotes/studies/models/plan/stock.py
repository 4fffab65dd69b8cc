"""An online retailer's invoice lines, and what became of the stock that each rule would hold."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from tsnotes.core.parallel import parallel_map
from tsnotes.datasets.benchmarks import greykite_table
from tsnotes.evaluation import losses
from tsnotes.forecasting import AutoForecaster

LEAD = 4  # weeks
AIMS = 0.5, 0.6, 0.7, 0.8, 0.9, 0.95
OURS = "quantile of the total"
ADDED = "weekly quantiles, added"
#: The weeks from which the textbook rule takes its mean and deviation, counted from the start.
_WEEKS = {
    "last 8 weeks": np.r_[-8:0],
    "last 13 weeks": np.r_[-13:0],
    "last 52 weeks": np.r_[-52:0],
    "last 8, and 8 a year ago": np.r_[-54:-46, -8:0],
}


def invoices() -> pd.DataFrame:
    """The file as it is: two years of a British wholesaler of gifts (Chen, Sain and Guo, 2012)."""
    return greykite_table("minute/online_retail.csv.xz", "InvoiceDate").reset_index()


def replay(sales: pd.DataFrame, starts: Iterable[pd.Timestamp], n_jobs: int = 1) -> pd.DataFrame:
    """Each rule's stock for each aim, start and product, beside the ``demand`` that followed.

    `sales` has the columns ``product``, ``market``, ``week`` and ``units``.
    """
    return pd.concat(parallel_map(partial(_orders, sales), list(starts), n_jobs), ignore_index=True)


def achieved(orders: pd.DataFrame, by: Iterable[str] = ("rule",)) -> pd.DataFrame:
    """The share of orders that lasted; and the units served, held and lost, over those demanded.

    The ``cost`` is of units short and units over, weighed so that the aim is the cheapest policy.
    """
    short = orders["demand"] - orders["stock"]
    aim = orders["aim"]
    parts = orders.assign(
        lasted=short <= 0,
        served=orders[["stock", "demand"]].min(axis=1),
        cost=losses.pinball(short, aim) / (1 - aim),
    )
    means = parts.groupby(list(by), sort=False)[
        ["lasted", "served", "stock", "cost", "demand"]
    ].mean()
    return means[["lasted"]].join(means[["served", "stock", "cost"]].div(means["demand"], axis=0))


def _orders(sales: pd.DataFrame, start: pd.Timestamp) -> pd.DataFrame:
    model = AutoForecaster(LEAD, holidays="GB", zeros=True).fit(sales[sales["week"] < start])
    whole, weekly = (
        model.totals(by=["product"], over=over, quantiles=AIMS).groupby("product").sum()
        for over in (LEAD, 1)
    )
    wide = sales.pivot_table("units", "week", "product", "sum", 0).asfreq("7D", fill_value=0)
    past = wide[wide.index < start]
    demand = wide[start:].iloc[:LEAD].sum()
    orders = []
    for aim in AIMS:
        stocks = {OURS: whole[f"q{aim}"], ADDED: weekly[f"q{aim}"]}
        for name, weeks in _WEEKS.items():
            mean = past.iloc[weeks].mean()
            deviation = past.iloc[weeks].std()
            safety = special.ndtri(aim) * deviation * LEAD**0.5
            stocks[f"textbook: {name}"] = np.ceil(LEAD * mean + safety)
        orders += [
            pd.DataFrame({"rule": k, "aim": aim, "start": start, "stock": v, "demand": demand})
            for k, v in stocks.items()
        ]
    return pd.concat(orders).reset_index()
