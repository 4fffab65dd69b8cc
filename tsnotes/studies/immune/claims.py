"""The thesis's claims. Each function takes an experiment's results and applies a stated rule."""

import pandas as pd

from tsnotes.core.display import listing, p_phrase, span
from tsnotes.evaluation import Claim, Verdict, judge
from tsnotes.studies.immune.distance_study import CLASSICAL, NEW, by


def under_lags(results: pd.DataFrame) -> Claim:
    """Judge `distance_study.run`."""
    late = by(results, "lag")[[3, 5]].mean(axis=1)
    new = late[list(NEW)]
    classical = late[list(CLASSICAL)]
    ahead = list(new.index[new > classical.max()])
    return Claim(
        "Under lags, the new distances beat the classical ones.",
        "stated from simulations.",
        f"At lags 3 and 5 they score {span(new, '.2f')}, against {span(classical, '.2f')}, when "
        f"all may try five lags. Ahead of the best classical one: {listing(ahead) or 'none'}.",
        "each new distance beats the best classical one.",
        judge(*(new > classical.max())),
    )


def complementary(results: pd.DataFrame) -> Claim:
    """Judge `distance_study.run`."""
    winners = sorted(set(by(results, "pattern").loc[list(NEW)].idxmax()))
    return Claim(
        "The new distances complement each other.",
        "stated from simulations.",
        f"{listing(winners)} each win on some pattern.",
        "no one of them wins on every pattern.",
        judge(len(winners) > 1),
    )


def low_orders(table: pd.DataFrame) -> Claim:
    """Judge `distance_study.parameters`."""
    scores = table["mean"]
    losses = {kind: scores[kind].max() - scores[kind].iloc[0] for kind in ("Sd", "SF")}
    return Claim(
        "Low orders suffice for Sd and SF.",
        "orders 2 to 5 were used.",
        f"Order 2 trails the best order by {losses['Sd']:.2f} for Sd "
        f"and {losses['SF']:.2f} for SF.",
        "for each, by less than 0.02.",
        judge(*(loss < 0.02 for loss in losses.values())),
    )


def blocking(table: pd.DataFrame) -> Claim:
    """Judge `distance_study.parameters`."""
    free, oldest, newest = table.loc["W", "mean"]
    return Claim(
        "Blocking helps W.",
        "it detects mismatches better.",
        f"{free:.2f} without; {oldest:.2f} from the oldest pattern, {newest:.2f} from the newest.",
        "each direction scores above no blocking.",
        judge(oldest > free, newest > free),
    )


def low_thresholds(table: pd.DataFrame) -> Claim:
    """Judge `distance_study.parameters`."""
    best = {kind: float(table.loc[kind, "mean"].idxmax()) for kind in ("U", "Z")}
    return Claim(
        "U and Z need low thresholds.",
        "2 deviations were used.",
        f"The best threshold is {best['U']:g} for U and {best['Z']:g} for Z.",
        "for each, the best of 1, 1.5, 2 and 3 is below 2.",
        judge(*(value < 2 for value in best.values())),
    )


def secondary(table: pd.DataFrame) -> Claim:
    """Judge `distance_study.transforms`."""
    new = table.loc[list(NEW)]
    gains = new[["round", "absolute", "rank"]].sub(new["mean/peak"], axis=0)
    return Claim(
        "Secondary transforms add little.",
        "they were dropped from later analyses.",
        f"They change the new distances' scores by {span(gains, '+z.2f')}.",
        "none gains more than 0.02.",
        judge(*(gains.max() <= 0.02)),
    )


def heralds(table: pd.DataFrame, corrected: float) -> Claim:
    """Judge `study.grid_table`."""
    hit, chance = (
        (table[c] * table["alarms"]).sum() / table["alarms"].sum() for c in ("hits", "chance")
    )
    return Claim(
        "Alarms herald trend breaks more often than chance.",
        f"{span(table['thesis'], '.0%')}, compared with 50%.",
        f"Over the grid, {hit:.0%} against a chance of {chance:.0%}; for the best setting, "
        f"{p_phrase(corrected)} after correction.",
        "the best of the 90 settings is significant.",
        judge(corrected < 0.05),
    )


def better_group(statement: str, paper: str, groups: pd.DataFrame) -> Claim:
    """Judge `study.by_group`, for a claim that the later groups beat the first."""
    results = [
        f"{row['hits']:.0%} ({row['chance']:.0%}) for {name}" for name, row in groups.iterrows()
    ]
    higher = groups["hits"].iloc[1:] > groups["hits"].iloc[0] + 0.02
    return Claim(
        statement,
        paper,
        f"Hits, with chance in brackets: {listing(results)}.",
        f"over two points more hits than for {groups.index[0]}; and significantly further above "
        "chance.",
        judge(*higher, *(groups["p"].iloc[1:] < 0.05)),
    )


def main_thesis(table: pd.DataFrame, bases: str, unit: str) -> Claim:
    """Judge the table of a `scorecard` of these `bases`, whose rows are counted in `unit`."""
    own = table.loc["thesis"]
    control = table.loc["thesis, shifted"]
    testable = own["alarms"] > 0 and pd.notna(own["sooner"])
    ours = (
        f"For {bases}, breaks are seen {own['sooner']:.0f} {unit} sooner ({control['sooner']:.0f} "
        f"with the alarms at the wrong times), and the forecast error is multiplied by "
        f"{own['error']:.2f}."
    )
    gains_time = own["sooner"] > 1.25 * control["sooner"]
    error_falls = own["error"] < 1 and own["p of error"] < 0.05
    return Claim(
        "Alarms shorten adaptation, and so improve medium-term forecasts.",
        "the main thesis; the summary gives no forecast errors.",
        ours if testable else f"For {bases}, there is no alarm or no break to judge.",
        "the time gained is a quarter above that of shifted alarms; the error clearly falls.",
        judge(gains_time, error_falls) if testable else Verdict.NOT_TESTABLE,
    )
