"""The predictor's constants. "Tuned" means for the mean error on eleven seasonal series.

A period is called a day, and seven of them a week.
"""

from typing import NamedTuple


class Settings(NamedTuple):
    """The first three come from the user. Any with no origin beside it is a round number."""

    memory: float  # days, of the regressions
    level: float  # of the intervals
    normal: float  # their half-width under normal errors, in mean absolute errors
    daily_rates: tuple[float, float] = (0.25, 0.04)  # of the fast and the slow average; tuned
    weekly_rates: tuple[float, float] = (0.4, 0.1)  # tuned
    used: tuple[float, ...] = (1.0,) * 6  # a 0 withholds that baseline's inputs, to test it
    shrinkage: float = 0.3  # the days of data that the ridge's prior is worth; tuned
    warm_up: float = 3.0  # with no more days of data than this, the prior is far stronger
    outlier: float = 25.0  # a row with over so many times the usual energy counts as if it had that
    energy_days: int = 30  # over which that energy is averaged
    error_days: int = 100  # and each candidate's squared error
    sharpness: float = 12.0  # a candidate's share of the blend falls with this power of its error
    visits: int = 20  # over which the errors of a time of day are averaged
    step: float = 0.3  # of the logarithm of an interval's factor, at a visit; tuned on solar output
    widest: float = 8.0  # the bound on that logarithm, for one time of day
    patience: int = 2  # outliers in a row that are ignored; later ones may be a new level
    reach: float = 1.5  # an outlier is so many ranges beyond the range
    sparse_reach: float = 50.0  # or so many, if the series is sparse:
    sparse: float = 0.8  # it spends this share of its rows at its least value
    range_days: int = 60  # over which the range shrinks towards the present value
    repeats: int = 2  # after so many outliers running at one hour, the next is learned
