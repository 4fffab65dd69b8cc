"""The monitor's constants. "Tuned" means on SKAB, BATADAL, Tennessee Eastman and made-up plants."""

from typing import NamedTuple


class Settings(NamedTuple):
    """Lengths are in rows. One with no origin beside it is a round number, and was not tuned."""

    # A detector
    lags: int = 2  # earlier rows that it may use; as in the usual dynamic PCA
    peers: int = 4  # inputs from the same row, which are chosen first; tuned
    inputs: int = 12  # in all; tuned
    candidates: int = 64  # the most correlated sensors, among which it chooses
    penalty: float = 3.0  # times the gain that BIC asks of an input; tuned
    noise: float = 1e-3  # the least that any sensor has, in its own deviations
    rounding: float = 0.3  # and in its smallest steps: rounding's deviation is 1/√12
    folds: int = 5  # each is scored by a fit to the others
    # Modes
    modes: int = 16  # the most that are found, and the most that are tolerated later
    components: int = 30  # principal components in which a split is judged; tuned
    gain: float = 0.15  # of log-likelihood a row, which a split must bring
    unseen_gain: float = 0.03  # or else this, on rows that it was not fitted to; tuned
    smallest: int = 100  # a smaller group is no mode; tuned
    rare: float = 0.15  # a group with a smaller share of the rows may be a fault
    switch: float = 5.0  # the log-likelihood that a change of mode costs
    prior: float = 30.0  # the weight of the nearest mode in a tolerated one
    # The history
    outlier: float = 3.0  # times a residual's usual size
    stretch: int = 10  # outliers are left out only if they last about so long
    # Slow change
    wander: float = 0.5  # the autocorrelation, over a fortieth of the history, that is creep; tuned
    follow: float = 60.0  # over which a baseline follows a creeping sensor; tuned
    leap: float = 8.0  # deviations; a baseline follows a larger jump no faster
    drift: float = 3.0  # deviations that any residual may move in the history's length; tuned
    # The charts
    tolerance: float = 0.99  # the quantile of a detector's healthy levels that is its unit
    knee: float = 16.0  # larger squares count by their logarithm, so a spike leaves a short trail
    wind_up: float = 1.4  # thresholds; a chart is held there, so that it clears soon; tuned


SETTINGS = Settings()
