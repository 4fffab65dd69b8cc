"""The tables of the thesis's chapter 4, as claims. Each function applies a stated rule."""

import numpy as np
import pandas as pd

from tsnotes.evaluation import Claim, judge
from tsnotes.studies.models.statistical.study import PRINTED_ADF, PRINTED_FITS, PRINTED_REGIMES


def stationarity(table: pd.DataFrame) -> list[Claim]:
    """Judge `study.beside_printed_tests`."""
    return [
        Claim(
            f"Table {number}: the ADF test of the dollar's {name}.",
            f"{row.iloc[2]:.6f}. The text reads it as {reading}.",
            f"{row.iloc[0]:.6f}, which means {'' if row['p'] < 0.05 else 'not '}stationary.",
            "the statistic and its p-value agree to five decimals.",
            judge(np.allclose(row.iloc[:2], row.iloc[2:], 0, 1e-5)),
        )
        for (_, row), name, number, reading in zip(
            table.iterrows(),
            PRINTED_ADF,
            ("4.1", "4.2"),
            ("stationary", "not stationary"),
            strict=True,
        )
    ]


def fits(table: pd.DataFrame) -> list[Claim]:
    """Judge `study.fit_table`."""
    claims = []
    for order, number in zip(PRINTED_FITS, ("4.3", "4.4", "4.4"), strict=True):
        printed, single, many = table.xs(str(order))["loglik"]
        claims.append(
            Claim(
                f"Table {number}: the fit of ARIMA{order} to the returns.",
                f"log-likelihood {printed:.3f}.",
                f"{single:.2f} from one start, and {many:.2f} from many.",
                "one of our searches finds that value, and none finds a higher one.",
                judge(
                    min(abs(single - printed), abs(many - printed)) < 0.002, many < printed + 0.002
                ),
            )
        )
    return claims


def private() -> Claim:
    """Tables 4.5 to 4.7."""
    return Claim(
        "Tables 4.5 to 4.7: ADF, ARIMA and ARIMAX on coal samples.",
        "private data.",
        "The gas furnace shows the procedure only.",
        "there is none without the data.",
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
        "its slopes and its regime size lie in the middle 95% of our runs.",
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
        "more than half, for each.",
        judge(values > 0.5, total > 0.5),
    )
