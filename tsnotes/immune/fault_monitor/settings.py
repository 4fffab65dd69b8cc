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
    # Gaps, blanks and freezes
    recurs: int = 3  # times that a sensor must have paused so long, for that to be usual
    habitual: float = 1 / 12  # or else twice, each for this share of the healthy rows; tuned
    idle: float = 0.25  # a value that was held once, for this share of the rows, is an idle one
    least_silence: int = 10  # no shorter blank is a silence
    told: int = 10  # for which one sensor's silence alarms
    pause: float = 4.0  # steps; after a longer one, the rows before say nothing of the next
    warm_up: int = 25  # rows with times, before a gap between them can alarm
    excuse: float = 2.0  # times a tolerated gap between rows, up to which later ones are allowed
    # Slow change
    wander: float = 0.5  # the autocorrelation, over a fortieth of the history, that is creep; tuned
    follow: float = 60.0  # over which a baseline follows a creeping sensor; tuned
    leap: float = 8.0  # deviations; a baseline follows a larger jump no faster
    drift: float = 3.0  # deviations that any residual may move in the history's length; tuned
    jump: float = 5.0  # deviations; a creeping sensor that moves so far at once has jumped
    jump_back: float = 4.0  # deviations of evidence that it has returned
    sizing: int = 16  # a jump's size is its mean over so many rows
    # The charts
    tolerance: float = 0.99  # the quantile of a detector's healthy levels that is its unit
    knee: float = 16.0  # larger squares count by their logarithm, so a spike leaves a short trail
    wind_up: float = 1.4  # thresholds; a chart is held there, so that it clears soon; tuned
    # The second and third sensors to blame
    review: int = 4  # an alarm's sensors are chosen again so often; fewer rows than make a joining
    suspect: float = 2.0  # the recent charge that a newcomer needs; three times a healthy one
    joins: float = 5.0  # deviations from its peers at which a sensor is named
    leaves: float = 2.0  # and below which it no longer is
    seniority: float = 16.0  # the factor in favour of one that is named already
    rival: float = 0.95  # of the first sensor's misfit; one with so much may be the culprit instead
    rival_stays: float = 0.8  # and the share that keeps it named


SETTINGS = Settings()
