"""The claims of the thesis's chapter 5. Each function applies a stated rule."""

import pandas as pd

from tsnotes.core.display import listing, span
from tsnotes.evaluation import Claim, judge
from tsnotes.studies.models.soft.study import PRINTED


def linear(errors: pd.Series) -> Claim:
    """Judge `study.ramp`."""
    worst = "below 0.000001%" if errors.max() < 1e-6 else f"{errors.max():.1g}%"
    return Claim(
        "ANFIS reproduces a straight line over a wide range.",
        "errors up to 0.004%.",
        f"The largest error is {worst}.",
        "the error is at most 0.004%, for each shape and number of sets that the thesis tried.",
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
        "each of our errors is within 5% of the printed one.",
        judge(*((ratios >= 0.95) & (ratios <= 1.05)).to_numpy().ravel()),
    )


def _change(errors: pd.DataFrame, few: int, many: int) -> pd.Series:
    """Each row's error with `many` sets over that with `few`, to the two digits that are shown."""
    return (errors[many] / errors[few]).round(2)


def closer_fit(training: pd.DataFrame, few: int, many: int) -> Claim:
    """Judge the training errors of some series, one a row, as the sets go from `few` to `many`."""
    change = _change(training, few, many)
    return Claim(
        "With more fuzzy sets, training ends at a lower error.",
        "section 5.5 and table 5.1.",
        f"Going from {few} sets to {many} multiplies the training error by {span(change, '.2f')}.",
        f"the training error falls for {listing(list(training.index))}.",
        judge(*(change < 1)),
    )


def better_forecasts(later: pd.DataFrame, few: int, many: int) -> Claim:
    """Like `closer_fit`, for the errors on values that the models were not fitted to."""
    change = _change(later, few, many)
    return Claim(
        "More rules make the forecasts of ANFIS more accurate.",
        "concluded in section 6.1, from the training errors.",
        f"Going from {few} sets to {many} multiplies the error on new data by "
        f"{span(change, '.2f' if change.max() < 1.1 else '.1f')}.",
        f"the error of forecasts of new data falls for {listing(list(later.index))}.",
        judge(*(change < 1)),
    )


def collapse(noise: pd.Series, forecast: pd.Series) -> Claim:
    """Judge the forecasts of white noise."""
    share = forecast.std() / noise.std()
    return Claim(
        "On white noise, the forecast stays near the mean.",
        "seen on coal samples.",
        f"On simulated noise, the forecast varies {share:.1f} times as much as the data.",
        "the forecast's standard deviation is less than a quarter of the data's.",
        judge(share < 0.25),
    )
