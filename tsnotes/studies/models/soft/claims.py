"""The claims of the thesis's chapter 5. Each function applies a stated rule."""

import pandas as pd

from tsnotes.core.display import listing, span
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
    """Judge the training errors of the two exchange rates, where the thesis has as many sets."""
    shared = [count for count in PRINTED.columns if count in training.columns]
    ratios = training.loc[PRINTED.index, shared] / PRINTED[shared]
    return Claim(
        "Table 5.1: the errors for the dollar and the euro.",
        f"{span(PRINTED.loc['USD'], '.4f')} and {span(PRINTED.loc['EUR'], '.4f')}.",
        f"Our training errors are {span(ratios, '.2f')} times those. The other rows use data that "
        "we do not have."
        if shared
        else "This run has none of the table's numbers of sets.",
        "each within 5%.",
        judge(*((ratios >= 0.95) & (ratios <= 1.05)).to_numpy().ravel()),
    )


def more_sets(training: pd.DataFrame, later: pd.DataFrame, few: int, many: int) -> Claim:
    """Judge the errors of some series, one a row, as the sets go from `few` to `many`."""
    # A gain that the two printed digits cannot show is none.
    early, late = ((errors[many] / errors[few]).round(2) for errors in (training, later))
    return Claim(
        "More sets give less error.",
        "table 5.1.",
        f"Going from {few} sets to {many} multiplies the error by {span(early, '.2f')} in "
        f"training, and by {span(late, '.2f' if late.max() < 1.1 else '.1f')} on new data.",
        f"below 1 for {listing(list(training.index))}, in training and on new data.",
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
