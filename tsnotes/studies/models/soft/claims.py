"""The claims of the thesis's chapter 5. Each function applies a stated rule."""

import pandas as pd

from tsnotes.core.display import span
from tsnotes.evaluation import Claim, judge
from tsnotes.studies.models.soft.study import PRINTED


def linear(errors: pd.Series) -> Claim:
    """Judge `study.ramp`."""
    worst = "below 0.000001%" if errors.max() < 1e-6 else f"{errors.max():.1g}%"
    return Claim(
        "ANFIS follows a ramp over a wide range.",
        "errors up to 0.004%.",
        f"The largest error is {worst}.",
        "no larger than the thesis's, for each shape and number of sets.",
        judge(*(errors <= 0.004)),
    )


def table(training: pd.DataFrame) -> Claim:
    """Judge `study.training_table` on the two exchange rates."""
    ratios = training.loc[PRINTED.index, PRINTED.columns] / PRINTED
    return Claim(
        "Table 5.1: the errors for the dollar and the euro.",
        f"{span(PRINTED.loc['USD'], '.4f')} and {span(PRINTED.loc['EUR'], '.4f')}.",
        f"Our training errors are {span(ratios, '.2f')} times those. The other rows use data that "
        "we do not have.",
        "each within 5%.",
        judge(*ratios.stack().between(0.95, 1.05)),
    )


def more_sets(training: pd.DataFrame, later: pd.DataFrame) -> Claim:
    """Judge `study.training_table` and `study.later_table` on the two exchange rates."""
    early, late = ((t[7] / t[3])[PRINTED.index] for t in (training, later))
    return Claim(
        "More sets give less error.",
        "table 5.1.",
        f"Going from 3 sets to 7 multiplies the error by {span(early, '.2f')} in training, and by "
        f"{span(late, '.1f')} on new data.",
        "below 1 for both rates, in training and on new data.",
        judge(*(early < 1), *(late < 1)),
    )


def collapse(noise: pd.Series, forecast: pd.Series) -> Claim:
    """Judge the forecasts of white noise."""
    share = forecast.std() / noise.std()
    return Claim(
        "On white noise, the forecast stays near the mean.",
        "seen on coal samples.",
        f"On simulated noise it varies {share:.1f} times as much as the data.",
        "less than a quarter as much.",
        judge(share < 0.25),
    )
