"""The paper's claims. Each function takes an experiment's results and applies a stated rule."""

import numpy as np
import pandas as pd

from tsnotes.core.display import span
from tsnotes.evaluation import Claim, judge

SHORT = [32, 64]
LONG = [256, 512]
_TOO_SHORT = "The series has too few such windows to score."


def _paper_rows(cards: pd.DataFrame, windows: list[int]) -> pd.DataFrame:
    rows = cards.xs("wavelet", level="method")
    return rows[rows.index.isin(windows, level="window")]


def accurate(cards: pd.DataFrame) -> Claim:
    """Judge `scorecards` at the short windows."""
    rows = _paper_rows(cards, SHORT)
    accuracy = rows["accuracy"]
    ours = _TOO_SHORT if rows.empty else f"{span(accuracy, '.0%')}, with λ chosen on the past."
    if len(scored := rows.index.unique("window")) == 1:
        ours += f" Only window {scored[0]} could be scored."
    return Claim(
        "At windows 32 and 64, anomalies foretell large moves.",
        "accuracy above 60%.",
        ours,
        "for each series and both windows, above 60%, with an AUC significantly above 0.5.",
        judge(*((accuracy > 0.6) & (rows["ci_low"] > 0.5))),
    )


def none_in_between(cards: pd.DataFrame) -> Claim:
    """Judge `scorecards` at window 128."""
    rows = _paper_rows(cards, [128])
    ours = _TOO_SHORT if rows.empty else f"Its AUC is {span(rows['auc'], '.2f')}."
    if not rows.empty and (rows["ci_low"] > 0.5).all():
        ours = f"The method still works: its AUC is {span(rows['auc'], '.2f')}."
    return Claim(
        "At window 128 they foretell nothing.",
        "accuracy near 50%.",
        ours,
        "for each series, the AUC's interval includes 0.5.",
        judge(*((rows["ci_low"] <= 0.5) & (rows["ci_high"] >= 0.5))),
    )


def worse_than_chance(curves: pd.DataFrame) -> Claim:
    """Judge `study.averaged` at the long windows."""
    lowest = curves["accuracy"].groupby("window").min()[LONG]
    return Claim(
        "At windows 256 and 512, accuracy can fall well below a half.",
        "as low as 30%.",
        f"Its lowest is {lowest[256]:.0%} at 256 and {lowest[512]:.0%} at 512.",
        "at each window, below 45% for some λ.",
        judge(*(lowest < 0.45)),
    )


def one_way(table: pd.DataFrame) -> Claim:
    """Judge `study.implications`."""
    moves = table["moves, low"] > 0.5
    calm = table["calm, low"] > 0.5
    short = table.loc[32]
    long = table.loc[512]
    return Claim(
        "The implication runs one way: in short windows from an anomaly to a move, in long ones "
        "from no anomaly to calm.",
        "read from figure 10.",
        f"At window 32 it runs both ways ({short['moves if high']:.0%} and "
        f"{short['calm if low']:.0%}), and at 512 neither ({long['moves if high']:.0%} and "
        f"{long['calm if low']:.0%}).",
        "at each of the four windows, the claimed way is significantly above 50%, and the other "
        "way is not.",
        judge(*moves[SHORT], *~calm[SHORT], *calm[LONG], *~moves[LONG]),
    )


def levels(curves: pd.DataFrame) -> Claim:
    """Judge `study.averaged` at the short windows, under two readings of "accuracy"."""
    short = curves.loc[SHORT].groupby("level").mean()
    high = short["accuracy"][20.0:].mean()
    low = short["accuracy"][:8.0].mean()
    above = short["moves if alarm"][20.0]
    below = 1 - short["calm if none"][8.0]
    return Claim(
        "In short windows, accuracy is high above 20% of the normalised λ, and under a half below "
        "8%.",
        "figure 10.",
        f"By equation 2 it averages {high:.0%} and {low:.0%}. Read as the chance of a move after "
        f"such a score, it is {above:.0%} and {below:.0%}.",
        "above 60% and below 50%, under each reading.",
        judge(high > 0.6, low < 0.5, above > 0.6, below < 0.5),
    )


def any_wavelet(best: pd.DataFrame, moves: pd.DataFrame) -> Claim:
    """Judge `study.best_accuracy`, with the numbers of windows from `study.move_table`."""
    gaps = best.max(axis=1) - best.min(axis=1)
    noise = 1.96 / np.sqrt(moves["windows"][gaps.index])
    return Claim(
        "The choice of wavelet does not matter.",
        "figures 5 to 9.",
        f"The best and worst of {best.shape[1]} differ by {span(100 * gaps, '.1f')} points.",
        "at each window, by less than the width of a 95% interval for one accuracy.",
        judge(*(gaps < noise)),
    )


def no_direction(table: pd.DataFrame) -> Claim:
    """Judge `study.direction`."""
    return Claim(
        "An anomaly says nothing of the move's direction.",
        "stated, not measured.",
        f"{span(table['up'], '.0%')} of the moves are up, and {span(table['continues'], '.0%')} "
        "continue the window's drift.",
        "no share differs significantly from 50%.",
        judge(*(table[["p of up", "p of continues"]] >= 0.05).all(axis=1)),
    )


def typical_moves(table: pd.DataFrame) -> Claim:
    """Judge `study.move_table`."""
    ours = table["c (%)"]
    theirs = table["paper's c (%)"]
    growth = [np.polyfit(np.log(c.index), np.log(c), 1)[0] for c in (ours, theirs)]
    return Claim(
        "The median move c is as in table 1.",
        f"{span(theirs, '.2f')}%, growing as the window to the power {growth[1]:.2f}.",
        f"{span(ours, '.2f')}%, with the power {growth[0]:.2f}. Our months were calmer, but not "
        "by that much.",
        "the sizes agree within a factor of two; the powers within 0.1.",
        judge((theirs / ours).between(0.5, 2).all(), abs(growth[0] - growth[1]) < 0.1),
    )


def real_time(headroom: float) -> Claim:
    """Judge `trials.headroom`. The text is coarse, since timings differ from run to run."""
    pace = "over a thousand times as fast as" if headroom > 1000 else "not much faster than"
    return Claim(
        "The method can run in real time.",
        "argued from the study's running time.",
        f"With D30 and window 512, it takes single values {pace} they arrive.",
        "it keeps up with the data.",
        judge(headroom > 1),
    )
