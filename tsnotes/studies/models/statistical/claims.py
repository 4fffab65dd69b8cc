"""The tables of the thesis's chapter 4, as claims. Each function applies a stated rule."""

import numpy as np
import pandas as pd

from tsnotes.evaluation import Claim, judge
from tsnotes.studies.models.statistical.study import PRINTED_ADF, PRINTED_FITS, PRINTED_REGIMES


def stationarity(table: pd.DataFrame) -> list[Claim]:
    """Judge `study.beside_printed_tests`: each table's numbers, and then the text's reading."""
    numbers = [
        Claim(
            f"Table {number}: the numbers of the ADF test of the dollar's {name}.",
            f"statistic {row.iloc[2]:.6f}, p-value {row.iloc[3]:.6f}.",
            f"Statistic {row['statistic']:.6f}, p-value {row['p']:.6f}.",
            "the statistic and its p-value agree to five decimals.",
            judge(np.allclose(row.iloc[:2], row.iloc[2:], 0, 1e-5)),
        )
        for (_, row), name, number in zip(
            table.iterrows(), PRINTED_ADF, ("4.1", "4.2"), strict=True
        )
    ]
    rate, returns = table["p"] < 0.05
    verbs = {True: "rejects", False: "does not reject"}
    reading = Claim(
        "The two ADF tests show that the rate is stationary, and that its returns are not.",
        "the sentences under tables 4.1 and 4.2.",
        f"The test {verbs[rate]} a unit root in the rate, and {verbs[returns]} one in the returns.",
        "the p-value is below 0.05 for the rate, and not for the returns.",
        judge(rate, not returns),
    )
    return [*numbers, reading]


def fits(table: pd.DataFrame) -> list[Claim]:
    """Judge `study.fit_table`."""
    claims = []
    for order, number in zip(PRINTED_FITS, ("4.3", "4.4", "4.4"), strict=True):
        printed, single, many = table.xs(str(order))["loglik"]
        claims.append(
            Claim(
                f"Table {number}: the fit of ARIMA{order} to the returns.",
                f"log-likelihood {printed:.3f}.",
                f"{single:.2f} from one starting point, and {many:.2f} from many.",
                "one of our two searches ends at the printed log-likelihood.",
                judge(min(abs(single - printed), abs(many - printed)) < 0.002),
            )
        )
    return claims


def private() -> Claim:
    """Tables 4.5 to 4.7."""
    return Claim(
        "Tables 4.5 to 4.7: ADF, ARIMA and ARIMAX on coal samples.",
        "private data.",
        "We can only show the same procedure on a gas furnace.",
        "no rule can be applied without the data.",
        judge(),
    )


def regimes(routes: pd.DataFrame) -> Claim:
    """Judge `study.threshold_routes`."""
    runs = routes.xs("tree")
    printed = pd.Series(PRINTED_REGIMES)
    low, high = (runs[printed.index].quantile(q) for q in (0.025, 0.975))
    return Claim(
        "Table 4.8: clusters and a tree recover a simulated TAR.",
        f"slopes {printed['low slope']:.2f} and {printed['high slope']:.2f}, from one run.",
        f"Median slopes {runs['low slope'].median():.2f} and {runs['high slope'].median():.2f} "
        f"over {len(runs)} runs.",
        "the thesis's slopes and regime size lie in the middle 95% of our runs.",
        judge(*printed.between(low, high)),
    )


def prophet(scores: pd.DataFrame) -> Claim:
    """Judge the ``coverage`` of the values and of their running total."""
    values, total = scores["coverage"]
    return Claim(
        "Most points fall inside Prophet's intervals.",
        "judged by eye, on a private meter.",
        f"A season ahead, 80% intervals hold {values:.0%} of the values and {total:.0%} of their "
        "running totals.",
        "the intervals hold more than half of the values, and more than half of the totals.",
        judge(values > 0.5, total > 0.5),
    )
