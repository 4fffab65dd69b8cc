"""The paper's claims. Each function takes an experiment's results and applies a stated rule.

Equation 12 has a misprint, so every claim is judged on the corrected form alone.
"""

import pandas as pd

from tsnotes.core.display import listing, p_phrase
from tsnotes.evaluation import Claim, judge


def kaczmarz(gap: float) -> Claim:
    """Judge `study.kaczmarz_gap`."""
    identical = gap < 1e-9
    return Claim(
        "At α = 0 the learning rule is Kaczmarz's rule.",
        "stated under equation 12.",
        f"The two rules give {'the same' if identical else 'different'} forecasts.",
        "at α = 0, the forecasts of equation 12 match those of equation 11 to nine digits.",
        judge(identical),
    )


def trade_off(table: pd.DataFrame, alpha: float) -> Claim:
    """Judge `study.trade_off`, and report it at the page's `alpha` too."""
    fast = table.loc[0.0]
    slow = table.loc[0.9]
    chosen = table.loc[alpha]
    return Claim(
        "α trades fast tracking of changes for filtering of noise.",
        "argued, not measured.",
        f"From α = 0 to 0.9, the error before a jump goes from {fast['before']:.3f} to "
        f"{slow['before']:.3f}, and the error just after a jump from {fast['after']:.2f} to "
        f"{slow['after']:.2f}. At α = {alpha:g} the two errors are {chosen['before']:.3f} and "
        f"{chosen['after']:.2f}.",
        "on simulated jumps, raising α from 0 to 0.9 lowers the error before a jump, and raises "
        "the error just after it.",
        judge(slow["before"] < fast["before"], slow["after"] > fast["after"]),
    )


def close(r2: float) -> Claim:
    """Judge the squared correlation of a series with its forecast."""
    return Claim(
        "The forecast stays very close to the series.",
        "figure 3, judged by eye.",
        f"The forecast has an R² of {r2:.4f}.",
        "R² is above 0.9. The paper gives no number, so that threshold is ours.",
        judge(r2 > 0.9),
    )


def white(table: pd.DataFrame) -> Claim:
    """Judge `study.whiteness_table`."""
    row = table.loc["corrected"].loc["dollars"]
    return Claim(
        "The errors are essentially white noise.",
        "figure 6, judged by eye.",
        f"The autocorrelation at lag 1 is {row['lag 1']:.2f}, and the test of 20 lags gives "
        f"{p_phrase(float(row['p']))}.",
        "the filter's errors in the open pass a test for white noise, over 20 lags, at 5%.",
        judge(bool(row["p"] >= 0.05)),
    )


def together(table: pd.DataFrame) -> Claim:
    """Judge `study.together_or_alone`."""
    scores = table.xs("corrected")
    clear = scores["p"] < 0.05
    better = clear & (scores["ratio"] < 1)
    outcomes = {
        "better": better,
        "worse": clear & (scores["ratio"] > 1),
        "not significantly different": ~clear,
    }
    results = [
        f"{outcome} for the {listing(list(scores.index[prices]))}"
        for outcome, prices in outcomes.items()
        if prices.any()
    ]
    return Claim(
        "Related series are forecast better together than alone.",
        "argued, not measured.",
        f"The joint forecast is {'; '.join(results)}.",
        "for each price, the filter's joint forecast is significantly better.",
        judge(*better),
    )


def networks_fail(scores: pd.DataFrame) -> Claim:
    """Judge the two networks on prices in `rivals.fitted_once_scores`."""
    later = scores["second half"]
    networks = ["perceptron on prices", "radial basis on prices"]
    perceptron, radial = later[networks]
    return Claim(
        "Networks trained by backpropagation or least squares do not extrapolate such a series.",
        "argued from figure 1.",
        f"On the second half, the perceptron has {perceptron:.0f} times the naive forecast's "
        f"error, the radial basis network {radial:.0f} times, and the filter "
        f"{later['filter']:.2f} times.",
        "each network, fitted to the prices of the first half, is significantly worse than the "
        "filter on the second half.",
        judge(*_worse_than_filter(scores)[networks]),
    )


def regression_fails(scores: pd.DataFrame) -> Claim:
    """Judge the linear regression in `rivals.fitted_once_scores`."""
    later = scores["second half"]
    return Claim(
        "Traditional methods such as regression are ineffective here, and adaptive ones do best.",
        "argued, not measured.",
        f"On the second half, a linear regression has {later['linear on prices']:.2f} times the "
        f"naive forecast's error, and the filter {later['filter']:.2f} times.",
        "a linear regression, fitted to the prices of the first half, is significantly worse than "
        "the filter on the second half.",
        judge(_worse_than_filter(scores)["linear on prices"]),
    )


def _worse_than_filter(scores: pd.DataFrame) -> pd.Series:
    later = scores["second half"]
    return (later > later["filter"]) & (scores["p"] < 0.05)
