"""The monitor's constants. "Tuned" means on the field test's tuning sets and made-up plants."""

from typing import NamedTuple


class Settings(NamedTuple):
    """Lengths are in rows. One with no origin beside it is a round number, and was not tuned."""

    # One sensor
    fewest: int = 25  # healthy readings; a sensor with fewer is not watched
    glitches: float = 0.0025  # the largest share of healthy readings that is dropped as wild
    noise: float = 1e-3  # the least that any sensor has, in its own deviations
    rounding: float = 0.3  # and in its smallest steps: rounding's deviation is 1/√12
    last_digit: float = 0.01  # of its value; a sensor that never moved may yet move by so much
    one_way: float = 0.95  # a counter's moves in one direction, less those in the other
    counted: int = 100  # the fewest moves that show a counter
    # Gaps, blanks and freezes
    switch: int = 3  # a sensor with no more levels than this is never frozen
    resting: float = 0.05  # the least share of the readings that an idle value has
    idle: float = 0.25  # and the share that it needs if it was held only once
    near_rest: float = 0.02  # of a sensor's range; a value so near to an idle one is idle too
    recurs: int = 3  # times that something must have happened, to be usual
    habitual: float = 1 / 12  # or else twice, if a pause fills this share of the rows; tuned
    least_silence: int = 10  # no shorter blank is a silence
    brief: int = 10  # for which one sensor's silence alarms
    skip: float = 1.5  # steps; after a longer one, a counter's rate is unknown
    pause: float = 4.0  # steps; after a longer one, the rows before say nothing of the next
    warm_up: int = 25  # rows with times, before a gap between them can alarm
    excuse: float = 2.0  # times a tolerated gap between rows, up to which later ones are allowed
    # A detector
    lags: int = 2  # earlier rows that it may use; as in the usual dynamic PCA
    peers: int = 4  # inputs from the same row, which are chosen first; tuned
    inputs: int = 12  # in all; tuned
    candidates: int = 64  # the most correlated sensors, among which it chooses
    penalty: float = 3.0  # times the gain that BIC asks of an input; tuned
    doubt: float = 0.01  # of a peer's variance, so that an exact twin leaves room for a stand-in
    folds: int = 5  # each is scored by a fit to the others
    pieces: int = 16  # straight ones, of which a sensor's curve is made
    curved: float = 0.5  # of a sensor's misfit, which a curve must explain in unseen rows
    # Modes
    modes: int = 16  # the most that are found, and the most that are tolerated later
    components: int = 30  # principal components in which a split is judged; tuned
    gain: float = 0.15  # of log-likelihood a row, which a split must bring
    unseen_gain: float = 0.03  # or else this, on rows that it was not fitted to; tuned
    smallest: int = 100  # a smaller group is no mode; tuned
    rare: float = 0.15  # a group with a smaller share of the rows may be a fault
    freedom: float = 4.0  # of the Student's t that picks a mode, so that no one sensor decides
    switching: float = 5.0  # the log-likelihood that a change of mode costs
    allowed: float = 3.0  # deviations that a setting may be from its mode
    prior: float = 30.0  # the weight of the nearest mode in a tolerated one
    # Faults in the healthy rows
    stretch: int = 21  # a fault is left out if it fills most of so many rows
    outlier: float = 5.0  # times a misfit's usual size; tuned
    trusted: float = 0.6  # the share of the rows that must be healthy
    most_faults: int = 5  # if more stretches look faulty, that is how the plant runs
    regular: float = 0.75  # the share of a scheduled job's returns that are punctual
    punctual: float = 0.03  # of its period; a stretch that recurs within this keeps to a schedule
    # Baselines
    wander: float = 0.5  # the autocorrelation, over a fortieth of the history, that is creep; tuned
    follow: float = 60.0  # over which a baseline follows a creeping sensor; tuned
    leap: float = 8.0  # deviations; a baseline follows a larger jump no faster
    stale: float = 30.0  # after so long without a reading, a baseline starts afresh
    jump: float = 5.0  # deviations; a sensor that moves so far from its baseline has jumped
    jump_back: float = 4.0  # deviations of evidence that it has returned
    sizing: int = 16  # a jump's size is its mean over so many rows
    shift_follow: int = 300  # a level that is accepted is the mean of about so many rows
    # Is the plant away from health?
    knee: float = 16.0  # larger squares count by their logarithm, so a spike leaves a short trail
    opening: float = 0.7  # of a threshold; an event opens only so much above it; tuned
    wind_up: float = 1.25  # thresholds; a chart is held there, so that it clears soon; tuned
    drift: float = 3.0  # deviations that any residual may move in the history's length; tuned
    fastest_drift: float = 0.04  # but no more than so many in one row
    drift_follow: float = 33.0  # over which that drift is averaged
    loud: float = 0.7  # of the slowest threshold; a residual that is so loud has no drift followed
    # Does the plant drift? All are tuned.
    long: float = 600  # fewer healthy rows cannot show it
    unsteady: float = 1.6  # it does if its residuals wander so many times as much as by chance
    # Has something just changed? This is asked of a plant that drifts. All are tuned.
    margin: float = 4.0  # the factor by which its limits of health, and of freezes, are raised
    quick_follow: float = 16.0  # over which all its baselines follow their sensors
    spiky: float = 0.995  # the quantile of a sensor's changes that sets their least variance
    variance_follow: float = 100.0  # over which their variance is followed
    spike: float = 100.0  # variances; one change adds no more than this to their mean square
    change_knee: float = 32.0  # larger squares count by their logarithm
    residual_weight: float = 0.3  # of a residual's change, beside a departure's
    block: int = 64  # a threshold is set from the peak of each block of so many rows
    event_rows: float = 7.5  # the rows that one false event is reckoned to take up
    record: float = 1.5  # times the largest healthy change, at which one sensor opens an event
    tail: float = 0.15  # the Pareto index beyond the highest peak; about that of normal noise
    # Blame
    trust: float = 0.0002  # the weight of a drifting plant's residuals, beside its changes; tuned
    fade: float = 0.15  # of a sensor's recent charges, each row
    fade_in_alarm: float = 0.001  # and of its total
    contender: float = 0.25  # of the highest recent charge; a sensor with less loses its total
    review: int = 8  # an alarm's sensors are chosen again so often; fewer rows than make a joining
    suspect: float = 2.0  # the recent charge that a newcomer needs; three times a healthy one
    joins: float = 5.0  # deviations from its peers at which a sensor is named
    leaves: float = 2.0  # and below which it no longer is
    seniority: float = 16.0  # the factor in favour of one that is named already
    rival: float = 0.95  # of the first sensor's misfit; one with so much may be the culprit instead
    rival_stays: float = 0.8  # and the share that keeps it named


SETTINGS = Settings()
