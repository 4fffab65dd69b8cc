"""The paper's claims. Each function takes an experiment's results and applies a stated rule."""

from collections.abc import Mapping

import pandas as pd

from tsnotes.core.display import listing, p_phrase, span
from tsnotes.evaluation import Claim, judge
from tsnotes.predictor.filter import NORMALISERS


def kaczmarz(gaps: Mapping[str, float]) -> Claim:
    """Judge `study.kaczmarz_gap` for each normaliser."""
    outcomes = {
        form: "identical" if gap < 1e-9 else "diverges" if gap == float("inf") else "differs"
        for form, gap in gaps.items()
    }
    return Claim(
        "At α = 0 the rule is Kaczmarz's.",
        "stated under equation 12.",
        "; ".join(f"{form} form: {outcome}" for form, outcome in outcomes.items()).capitalize()
        + ".",
        "each form matches equation 11 to nine digits.",
        judge(*(outcome == "identical" for outcome in outcomes.values())),
    )


def trade_off(table: pd.DataFrame, alpha: float) -> Claim:
    """Judge `study.trade_off`, and report it at the page's `alpha` too."""
    fast = table.loc[0.0]
    slow = table.loc[0.9]
    chosen = table.loc[alpha]
    return Claim(
        "α trades tracking for filtering.",
        "argued, not measured.",
        f"From α = 0 to 0.9, the error before a jump goes from {fast['before']:.3f} to "
        f"{slow['before']:.3f}, and just after it from {fast['after']:.2f} to {slow['after']:.2f}. "
        f"At α = {alpha:g} they are {chosen['before']:.3f} and {chosen['after']:.2f}.",
        "on planted jumps, the first falls and the second rises.",
        judge(slow["before"] < fast["before"], slow["after"] > fast["after"]),
    )


def accurate(scores: pd.DataFrame) -> Claim:
    """Judge the page's tests, by form and series. A form that is missing diverged."""
    forms, series = (scores.index.unique(level) for level in (0, 1))
    diverged = [form for form in NORMALISERS if form not in forms]
    tested = f"the {forms[0]} form" if diverged else "both forms"
    ours = (
        f"The RMSE is {span(scores['ratio'], ',.2f')} times the naive forecast's, over {tested} "
        f"and {len(series)} series."
    )
    # A few huge errors can blind the test, so the interval has a say too.
    worse = (scores["ratio"] > 1) & ((scores["p"] < 0.05) | (scores["ci_low"] > 1))
    return Claim(
        "The forecasts are accurate.",
        "figures 3 to 5; no baseline.",
        " ".join([ours, *(f"The {form} form diverges." for form in diverged)]),
        "for each form and series, not significantly worse than the naive forecast, by the test or "
        "by the interval.",
        judge(*~worse, *[False] * len(diverged)),
    )


def white(table: pd.DataFrame) -> Claim:
    """Judge `study.whiteness_table`."""
    rows = {form: table.loc[form, "dollars"] for form in NORMALISERS}
    results = [
        f"{row['lag 1']:.2f} for the {form} form ({p_phrase(row['p'])} over 20 lags)"
        for form, row in rows.items()
    ]
    return Claim(
        "The errors are white noise.",
        "figure 6, judged by eye.",
        f"The first autocorrelation is {listing(results)}.",
        "for each form, the open's errors pass a test of 20 lags at 5%.",
        judge(*(row["p"] >= 0.05 for row in rows.values())),
    )


def together(table: pd.DataFrame) -> Claim:
    """Judge `study.together_or_alone`."""
    scores = table.loc[list(NORMALISERS)]
    clear = scores["p"] < 0.05
    better = clear & (scores["ratio"] < 1)
    worse = clear & (scores["ratio"] > 1)
    return Claim(
        "Several series forecast better than one alone.",
        "argued, not measured.",
        f"Of {len(scores)} cases, better in {better.sum()} and worse in {worse.sum()}.",
        "for each form and price, the joint forecast is significantly better.",
        judge(*better),
    )


def fitted_once_fail(scores: pd.DataFrame) -> Claim:
    """Judge `rivals.fitted_once_scores`."""
    later = scores["second half"]
    rivals = scores.drop("filter")
    results = [f"{name} {r:.0f}" if r > 10 else f"{name} {r:.2f}" for name, r in later.items()]
    return Claim(
        "Least squares and backpropagation, fitted once, fail on such a series.",
        "argued from figure 1.",
        f"Later error over the naive forecast's: {', '.join(results)}.",
        "each rival is significantly worse than the filter on the second half.",
        judge(*((rivals["second half"] > later["filter"]) & (rivals["p"] < 0.05))),
    )


def chaotic(ratios: pd.DataFrame) -> Claim:
    """Judge `rivals.on_chaos`."""
    tuned = ratios.loc["filter, tuned"]
    fixed = ratios.loc[["least squares", "perceptron"]].min()
    return Claim(
        "The method suits chaotic series.",
        "suggested in its conclusion, not tried.",
        f"On Mackey-Glass the tuned filter has {span(tuned, '.2f')} times the naive error, and the "
        f"better model that is fitted once {span(fixed, '.2f')}.",
        "at both spacings, it beats the naive forecast, and the models that are fitted once.",
        judge(*(tuned < 1), *(tuned < fixed)),
    )
