"""The thesis's two theses, and its view of Prophet. Each function applies a stated rule."""

from collections.abc import Mapping

import pandas as pd

from tsnotes.comparison.entrants import SOFT, STATISTICAL
from tsnotes.core.display import span
from tsnotes.evaluation import Claim, judge
from tsnotes.studies.models.contest.study import CHOICES


def built_alike(gaps: Mapping[str, float]) -> Claim:
    """Judge the largest difference between each model's forecasts and its TSK's.

    The `gaps` are in standard deviations of the series.
    """
    same = [name for name, gap in gaps.items() if gap < 1e-6]
    return Claim(
        "First thesis: soft and statistical models are built alike.",
        "argued by analogy.",
        f"{len(same)} of {len(gaps)} models equal a TSK with suitable sets.",
        "AR, TAR and STAR each give the forecasts of a TSK, to a millionth of a standard "
        "deviation.",
        judge(*(name in same for name in gaps)),
    )


def higher_generation(table: pd.DataFrame) -> Claim:
    """Judge the best of each family: one row a series, with the ``soft's error`` and its ``p``."""
    clear = table["p"] < 0.05
    wins, losses = (
        int((clear & side).sum()) for side in (table["soft's error"] < 1, table["soft's error"] > 1)
    )
    counts = [[len(CHOICES[name]) for name in family] for family in (SOFT, STATISTICAL)]
    return Claim(
        "Second thesis: soft models are the higher generation.",
        "argued from convenience.",
        f"They ask for {span(counts[0], 'd')} choices, against {span(counts[1], 'd')}. Of "
        f"{len(table)} series they clearly win {wins} and clearly lose {losses}.",
        "they ask for fewer choices, and win more often than they lose.",
        judge(max(counts[0]) <= max(counts[1]), wins > losses),
    )


def prophet(ratios: pd.DataFrame, far: pd.Series | None = None, horizon: int = 1) -> Claim:
    """Judge `study.column` of the ratios at a `horizon`; and those of a race `far` ahead."""
    own = ratios.reindex(["Prophet"]).iloc[0].fillna(float("inf"))  # to fail is to trail
    behind = own > ratios.drop("Prophet", errors="ignore").median()
    fewest = min(CHOICES, key=lambda name: len(CHOICES[name])) == "Prophet"
    later = [] if far is None else [far["Prophet"] > far["AR"]]
    steps = "one step" if horizon == 1 else f"{horizon} steps"
    return Claim(
        "Prophet is the easiest to use, and less accurate.",
        "stated, not measured.",
        f"It needs no choice, and {steps} ahead trails the median model on {behind.sum()} of "
        f"{len(behind)} series."
        + "".join(
            f" A day ahead it {'trails' if trails else 'leads'} a long AR." for trails in later
        ),
        "it has the fewest choices, and trails on most series"
        + " and a day ahead" * len(later)
        + ".",
        judge(fewest, behind.mean() > 0.5, *later),
    )
