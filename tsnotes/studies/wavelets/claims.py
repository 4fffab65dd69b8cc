"""The paper's claims. Each function takes an experiment's results and applies a stated rule."""

import numpy as np
import pandas as pd

from tsnotes.core.display import span
from tsnotes.evaluation import Claim, judge

SHORT = [32, 64]
LONG = [256, 512]
#: What the paper's hypothesis calls a high probability.
HIGH = 0.6
#: How far a share may lie from a figure that the authors read off a plot, and still match it.
TOLERANCE = 0.05


def accurate(cards: pd.DataFrame) -> Claim:
    """Judge `scorecards` at the short windows."""
    accuracy = cards.xs("wavelet", level="method")["accuracy"]
    accuracy = accuracy[accuracy.index.isin(SHORT, level="window")]
    if accuracy.empty:
        ours = "The series has too few such windows to score."
    else:
        ours = f"The accuracy is {span(accuracy, '.0%')}, on data that did not choose λ."
    if len(scored := accuracy.index.unique("window")) == 1:
        ours += f" Only window {scored[0]} could be scored."
    return Claim(
        "The hypothesis: wavelet anomalies predict large moves, with a probability above 60%.",
        "it holds at windows 32 and 64.",
        ours,
        "for each series and both windows, the accuracy of equation 2 is above 60%.",
        judge(*(accuracy > HIGH)),
    )


def none_in_between(curves: pd.DataFrame) -> Claim:
    """Judge `study.averaged` at window 128."""
    accuracy = curves.loc[128, "accuracy"]
    return Claim(
        "At window 128, accuracy stays around 50%, which gives the hypothesis no support.",
        "figure 10.",
        f"Over all thresholds the accuracy averages {accuracy.mean():.0%}. At the best threshold "
        f"it is {accuracy.max():.0%}, which is better than the authors found.",
        "the average over the thresholds is within 5 points of 50%; no threshold passes 60%.",
        judge(abs(accuracy.mean() - 0.5) <= TOLERANCE, accuracy.max() <= HIGH),
    )


def worse_than_chance(curves: pd.DataFrame) -> Claim:
    """Judge `study.averaged` at the long windows."""
    lowest = curves["accuracy"].groupby("window").min()[LONG]
    return Claim(
        "In long windows (256 and 512), accuracy can fall far below 50%.",
        "as low as 30%.",
        f"The lowest accuracy is {lowest[256]:.0%} at window 256 and {lowest[512]:.0%} at 512.",
        "the lowest accuracy at either window is below 45%; it is within 5 points of 30%.",
        judge(lowest.min() < 0.5 - TOLERANCE, abs(lowest.min() - 0.3) <= TOLERANCE),
    )


def one_way_when_short(curves: pd.DataFrame) -> Claim:
    """Judge `study.averaged` at the short windows."""
    moves = curves["moves if alarm"].xs(20.0, level="level")[SHORT]
    calm = curves["calm if none"].xs(8.0, level="level")[SHORT]
    return Claim(
        "At windows 32 and 64, a high score predicts a large move, but a low score does not "
        "predict calm.",
        "a move is very probable above a threshold of 20%; below 8%, the forecast is right less "
        "than half the time.",
        f"A large move follows {span(moves, '.0%')} of the high scores. Calm follows "
        f"{span(calm, '.0%')} of the low scores, which is better than the authors found.",
        "at both windows, a large move follows over 60% of the scores above 20%; calm follows "
        "under 50% of the scores below 8%.",
        judge((moves > HIGH).all(), (calm < 0.5).all()),
    )


def one_way_when_long(table: pd.DataFrame) -> Claim:
    """Judge `study.implications` at the long windows."""
    long = table.loc[LONG]
    calm = long["calm if low"]
    moves = long["moves if high"]
    return Claim(
        "At windows 256 and 512, a low score predicts calm, but a high score does not predict a "
        "large move.",
        "figure 10.",
        f"Calm follows {calm[256]:.0%} of the low scores at window 256, and {calm[512]:.0%} at "
        f"512. A large move follows {moves[256]:.0%} and {moves[512]:.0%} of the high scores.",
        "at each window, the share of calm is significantly above 50%; that of moves is not.",
        judge(*(long["calm, low"] > 0.5), *(long["moves, low"] <= 0.5)),
    )


def any_wavelet(best: pd.DataFrame, moves: pd.DataFrame) -> Claim:
    """Judge `study.best_accuracy`, with the numbers of windows from `study.move_table`."""
    gaps = best.max(axis=1) - best.min(axis=1)
    noise = 1.96 / np.sqrt(moves["windows"][gaps.index])
    return Claim(
        "The choice of wavelet makes no significant difference.",
        "figures 5 to 9.",
        f"The best and the worst of {best.shape[1]} wavelets differ in accuracy by "
        f"{span(100 * gaps, '.1f')} points.",
        "at each window, they differ by less than the width of a 95% interval for one accuracy.",
        judge(*(gaps < noise)),
    )


def no_direction(table: pd.DataFrame) -> Claim:
    """Judge `study.direction`."""
    return Claim(
        "An anomaly does not tell the direction of the move.",
        "stated in the summary.",
        f"After a high score, {span(table['up'], '.0%')} of the moves are upward, and "
        f"{span(table['continues'], '.0%')} continue the window's trend.",
        "no share differs significantly from 50%.",
        judge(*(table[["p of up", "p of continues"]] >= 0.05).all(axis=1)),
    )


def typical_moves(table: pd.DataFrame) -> Claim:
    """Report `study.move_table`. Table 1 describes years of which we have no minute prices."""
    theirs = table["paper's c (%)"]
    return Claim(
        "From 2001 to 2011, the euro's median move c was as in table 1.",
        f"{span(theirs, '.2f')}%, depending on the window.",
        f"In our months of 2023 and 2024 it is {span(table['c (%)'], '.2f')}%. Those months were "
        "calmer, but not by enough to explain the difference.",
        "a test needs the minute prices of the authors' years, which we do not have.",
        judge(),
    )


def real_time(headroom: float) -> Claim:
    """Judge `trials.headroom`. The text is coarse, since timings differ from run to run."""
    pace = "over a thousand times as fast as" if headroom > 1000 else "not much faster than"
    return Claim(
        "The method can run in real time.",
        "argued from the study's running time.",
        f"With D30 and window 512, the detector processes prices {pace} they arrive.",
        "the detector keeps up with the data.",
        judge(headroom > 1),
    )
