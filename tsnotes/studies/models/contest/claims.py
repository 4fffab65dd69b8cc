"""The thesis's two theses, and its view of Prophet. Each function applies a stated rule."""

from collections.abc import Mapping

import pandas as pd

from tsnotes.core.display import counted, listing
from tsnotes.evaluation import Claim, judge


def built_alike(gaps: Mapping[str, float]) -> Claim:
    """Judge the largest difference between each model's forecasts and its TSK's.

    The `gaps` are in standard deviations of the series.
    """
    same = [name for name, gap in gaps.items() if gap < 1e-6]
    return Claim(
        "First thesis: soft and statistical models are built in analogous ways. TSK is the closest "
        "to TAR and STAR.",
        "argued in words, in sections 1.2 and 6.1.",
        "A TSK model with suitable sets gives the forecasts of "
        f"{listing(same) if same else 'none of them'}. We did not test the other models.",
        "AR, TAR and STAR each give the forecasts of a TSK model, to a millionth of a standard "
        "deviation.",
        judge(*(name in same for name in gaps)),
    )


def higher_generation(table: pd.DataFrame) -> Claim:
    """Report on the best of each family: a row a series, with the ``soft's error`` and its ``p``.

    The thesis offers no measure of a generation, and claims no lead in accuracy, so the race is
    reported but decides nothing.
    """
    clear = table[table["p"] < 0.05]
    wins, losses = (
        listing([str(name) for name in clear.index[side]]) if side.any() else "no series"
        for side in (clear["soft's error"] < 1, clear["soft's error"] > 1)
    )
    return Claim(
        "Second thesis: soft computing is a higher generation than statistical models.",
        "argued from the convenience of ANFIS, which tunes its rules automatically.",
        f"In our own comparison, the best soft model is clearly more accurate on {wins}, and "
        f"clearly less accurate on {losses}.",
        "none, because the thesis gives no measure of a generation or of convenience.",
        judge(),
    )


def prophet(ratios: pd.DataFrame, horizon: int = 1) -> Claim:
    """Judge `study.column` of the ratios at a `horizon`."""
    own = ratios.reindex(["Prophet"]).iloc[0].fillna(float("inf"))  # to fail is to trail
    behind = own > ratios.drop("Prophet", errors="ignore").min()
    if behind.all():
        where = "every series"
    else:
        where = listing([str(name) for name in own.index[behind]]) if behind.any() else "no series"
    return Claim(
        "Prophet is the easiest to use, but is not the choice for the best accuracy.",
        "stated in the abstract and section 6.1, but not measured.",
        f"At {counted(horizon, 'step')} ahead, another model is more accurate on {where}.",
        "another of the thesis's models is more accurate on most series. We do not judge ease.",
        judge(behind.mean() > 0.5),
    )
