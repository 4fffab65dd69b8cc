"""Our own hypotheses, since the note makes no empirical claim. Each applies a stated rule."""

import pandas as pd
from scipy import stats

from tsnotes.core.display import span
from tsnotes.evaluation import Claim, holm, judge

_OURS = "no such claim; this hypothesis is ours."


def conflict(front: pd.DataFrame) -> Claim:
    """Judge `pareto_front` of real data."""
    free = front.xs(0.0, level="coverage")
    row = front.loc[front.index[-1][0]]
    return Claim(
        "The three criteria conflict.",
        _OURS,
        f"Cutting the length to 0 takes efficiency from {free['efficiency'].iloc[0]:.3f} to "
        f"{free['efficiency'].iloc[-1]:.3f}. Among rules that never change, as representativeness "
        f"goes from {row['representativeness'].iloc[0]:.2f} to "
        f"{row['representativeness'].iloc[-1]:.2f}, efficiency goes from "
        f"{row['efficiency'].iloc[0]:.3f} to {row['efficiency'].iloc[-1]:.3f}.",
        "on the real data, a shorter path is less efficient, and so is a more representative one.",
        judge(
            free["efficiency"].iloc[-1] < free["efficiency"].iloc[0],
            row["efficiency"].iloc[-1] < row["efficiency"].iloc[0],
        ),
    )


def beats_gluing(recovered: pd.DataFrame) -> Claim:
    """Judge each method's agreement with a planted rule, by change, noise and seed."""
    gains = (recovered["best path"] - recovered["glued"]).groupby(["change", "noise"])
    significant = holm([_p_of_gain(runs) for _, runs in gains]) < 0.05
    by_noise = [
        f"{span(100 * part, '+.0f')} percentage points at {noise:.0%} noise"
        for noise, part in gains.mean().groupby("noise")
    ]
    return Claim(
        "The best path recovers a planted rule better than gluing does.",
        _OURS,
        f"In agreement with the planted rule, its lead is {', and '.join(by_noise)}.",
        "the best path agrees with the planted rule significantly more often than gluing does, "
        "for each kind of change and level of noise.",
        judge(*(significant & (gains.mean() > 0))),
    )


def drift_recovered(recovered: pd.DataFrame) -> Claim:
    """Judge each method's agreement with a planted rule, by change, noise and seed."""
    shares = recovered["best path"].xs("drift").groupby("noise").mean()
    results = [f"{share:.1%} of the rows at {noise:.0%} noise" for noise, share in shares.items()]
    return Claim(
        "The best path recovers a rule that drifts slowly.",
        _OURS,
        f"The best path agrees with the planted rule on {', and '.join(results)}.",
        "the two agree on at least 90% of the rows, at each level of noise.",
        judge(*(shares >= 0.9)),
    )


def _p_of_gain(gains: pd.Series) -> float:
    """A t-test of independent runs. It is undefined if all gain the same, so that is set apart."""
    if gains.round(9).nunique() == 1:
        return float(gains.iloc[0] == 0)
    return float(stats.ttest_1samp(gains, 0).pvalue)
