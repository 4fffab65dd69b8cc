"""The thesis's claims. Each function takes an experiment's results and applies a stated rule.

A rule tests the summary's own words. Comparisons that the summary never made, such as with chance
or with a placebo, belong to the prose of the pages.
"""

import pandas as pd

from tsnotes.core.display import listing, span
from tsnotes.evaluation import Claim, Verdict, judge
from tsnotes.studies.immune.distance_study import NEW, by

#: The summary calls an effectiveness satisfactory above 0.5, and high near 1. This is half way.
_HIGH = 0.75
#: A smaller difference in effectiveness, or in hit rate, is of no practical importance.
_NEGLIGIBLE = 0.02


def under_lags(results: pd.DataFrame, day_by_day: pd.DataFrame) -> Claim:
    """Judge `distance_study.run`, and its run of the classical distances with no tolerance."""
    new = by(results, "lag").loc[list(NEW), [3, 5]].mean(axis=1)
    classical = by(day_by_day, "lag")[[3, 5]].mean(axis=1)
    return Claim(
        "When events are lagged, the new distances work better than the classical ones.",
        "the stated reason for designing them; the summary prints no scores.",
        f"At lags of 3 and 5 days, the new distances have an effectiveness of {span(new, '.2f')}. "
        f"The classical distances, which compare day with day, have {span(classical, '.2f')}.",
        "each new distance scores above the best classical distance.",
        judge(*(new > classical.max())),
    )


def complementary(results: pd.DataFrame) -> Claim:
    """Judge `distance_study.run`."""
    winners = sorted(set(by(results, "pattern").loc[list(NEW)].idxmax()))
    return Claim(
        "The new distances complement each other.",
        "different distances suited different patterns in its simulations.",
        f"{listing(winners)} are each the best new distance for some pattern.",
        "no single new distance is the best for every pattern.",
        judge(len(winners) > 1),
    )


def low_orders(table: pd.DataFrame) -> Claim:
    """Judge `distance_study.parameters`."""
    lowest = table.xs("2", level="setting").loc[["Sd", "SF"]]
    results = [
        f"{kind} scores {row['one']:.2f} with the event in one series and {row['both']:.2f} with "
        f"it in both, or {row['mean']:.2f} on average."
        for kind, row in lowest.iterrows()
    ]
    return Claim(
        "Sd and SF of low order are highly effective, most of all for an event in one series.",
        "found in its simulations. It calls a score near 1 high, and one above 0.5 satisfactory.",
        f"At order 2, {' '.join(results)}",
        "for each distance, the average is nearer to 1 than to 0.5; and the score is higher with "
        "the event in one series than in both.",
        judge(*(lowest["mean"] > _HIGH), *(lowest["one"] > lowest["both"])),
    )


def blocking(table: pd.DataFrame) -> Claim:
    """Judge `distance_study.parameters`. A mismatch is an event in one of the two series."""
    free, oldest, newest = table.loc["W", "one"]
    return Claim(
        "Blocking helps W to detect that two windows do not match.",
        "found in its simulations.",
        f"With the event in one series only, W scores {free:.3f} without blocking, which leaves "
        f"little to gain. With blocking it scores {oldest:.3f} if it starts from the oldest piece, "
        f"and {newest:.3f} from the newest.",
        "on such mismatches, each direction of blocking scores above no blocking.",
        judge(oldest > free, newest > free),
    )


def low_thresholds(table: pd.DataFrame) -> Claim:
    """Judge `distance_study.parameters`."""
    best = {kind: float(table.loc[kind, "mean"].idxmax()) for kind in ("U", "Z")}
    return Claim(
        "U and Z need low thresholds.",
        "found in its simulations; it does not say how low.",
        f"Of 1, 1.5, 2 and 3 standard deviations, the best threshold is {best['U']:g} for U and "
        f"{best['Z']:g} for Z.",
        "for each distance, the best threshold is one of the two lower ones.",
        judge(*(value < 2 for value in best.values())),
    )


def secondary(table: pd.DataFrame) -> Claim:
    """Judge `distance_study.transforms`."""
    new = table.loc[list(NEW)]
    gains = new[["round", "absolute", "rank"]].sub(new["mean/peak"], axis=0)
    return Claim(
        "Secondary transforms are not worth applying.",
        "a finding of its first simulations, though later ones found uses for transforms.",
        f"The transforms change the effectiveness of the new distances by {span(gains, '+z.2f')}.",
        f"no transform improves a new distance by more than {_NEGLIGIBLE}.",
        judge(*(gains.max() <= _NEGLIGIBLE)),
    )


def over_half(table: pd.DataFrame, strictness: pd.DataFrame) -> Claim:
    """Judge `study.grid_table`, with `study.by_strictness` to show what the result hangs on."""
    above = table["hits"] > 0.5
    pooled = (table["hits"] * table["alarms"]).sum() / table["alarms"].sum()
    return Claim(
        "At most settings, more than half of the alarms herald a trend break.",
        f"hit rates of {span(table['thesis'], '.0%')} in tables 1 to 3.",
        f"With our break test, {pooled:.0%} of all alarms are hits, and {above.mean():.0%} of the "
        "settings have a hit rate above 50%. The summary gives no threshold for its break test, "
        f"and other thresholds give hit rates of {span(strictness['hits'], '.0%')}.",
        "the hit rate is above 50% at most of the 90 settings.",
        judge(above.mean() > 0.5),
    )


def more_cells(groups: pd.DataFrame) -> Claim:
    """Judge `study.by_factor`."""
    hits = groups.loc["cells", "hits"]
    results = [f"{rate:.1%} with {name}" for name, rate in hits.items()]
    return Claim(
        "More cells raise the hit rate.",
        "up to 72% with 30 cells, against up to 60% with 10.",
        f"The hit rate is {listing(results)}.",
        "the hit rate is higher with 30 cells than with 10.",
        judge(hits["30 cells"] > hits["10 cells"]),
    )


def best_shift(table: pd.DataFrame) -> Claim:
    """Judge `study.grid_table`."""
    best = table.loc[table["hits"].groupby("cells").idxmax()]
    shifts = best.index.get_level_values("shift")
    hits = (table["hits"] * table["alarms"]).groupby("shift").sum()
    pooled = hits / table["alarms"].groupby("shift").sum()
    return Claim(
        "The shift matters, and the best results come at a shift of 5 or more.",
        "the best hit rates of tables 1 to 3 are at shifts of 5, 10 and 10.",
        f"Pooled by shift, the hit rates are {span(pooled, '.1%')}. The best hit rates of our "
        f"three tables are at shifts of {listing([str(shift) for shift in shifts])}.",
        "the pooled hit rates differ by more than two percentage points; and the best hit rate of "
        "every table is at a shift of 5 or more.",
        judge(pooled.max() - pooled.min() > _NEGLIGIBLE, min(shifts) >= 5),
    )


def commodities(groups: pd.DataFrame) -> Claim:
    """Judge `study.by_factor`."""
    hits = groups.loc["base", "hits"][["commodities", "indices", "currencies"]]
    results = [f"{rate:.0%} for {name}" for name, rate in hits.items()]
    return Claim(
        "Commodities have higher hit rates than stock indices and currencies.",
        "up to 100%, against about 30%.",
        f"The hit rate is {listing(results)}.",
        "the hit rate of commodities is above that of indices, and above that of currencies.",
        judge(*(hits["commodities"] > hits[["indices", "currencies"]])),
    )


def main_thesis(table: pd.DataFrame, bases: str, unit: str) -> Claim:
    """Judge the table of a `scorecard` of these `bases`, whose rows are counted in `unit`."""
    own = table.loc["thesis"]
    testable = own["alarms"] > 0 and pd.notna(own["sooner"])
    ours = (
        f"For {bases}, the alarms let the forecaster detect a break {own['sooner']:.0f} {unit} "
        f"sooner on average, and multiply its RMSE by {own['error']:.2f}."
    )
    error_falls = own["error"] < 1 and own["p of error"] < 0.05
    return Claim(
        "Alarms let a forecaster adapt sooner, and so improve its medium-term forecasts.",
        "the main claim of the thesis; the summary prints no forecast errors.",
        ours if testable else f"For {bases}, there is no alarm or no break to judge.",
        "with the alarms, breaks are detected sooner; and the RMSE is significantly lower.",
        judge(own["sooner"] > 0, error_falls) if testable else Verdict.NOT_TESTABLE,
    )
