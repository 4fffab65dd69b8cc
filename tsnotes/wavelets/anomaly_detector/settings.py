"""The detector's constants, apart from the `weights` that are fitted."""

from typing import NamedTuple


class Settings(NamedTuple):
    """Lengths are in rows. One with no origin beside it is a round number, and was not tuned.

    "Tuned" means on the tuning series of UCR, WSD and NAB together.
    """

    false_alarms: float = 1e-4  # the default rate; tuned
    warm_up: int = 64  # values that only teach
    learning: int = 512  # values before a stream can be called quieter
    # The predictor
    lags: int = 24  # a day of hourly rows
    horizon: int = 4096  # over which it forgets
    outlier: float = 16.0  # a row with over so many times the median energy teaches less
    leeway: float = 0.25  # the share by which what keeps to the clock may vary
    learning_days: int = 7  # that the calendars recall with recurring="learn", in place of 28
    long_gap: int = 8  # steps; a window that holds such a gap is not measured
    rare_gap: int = 400  # unless there was another within so many rows
    # The channels
    sequence: int = 24  # means that are matched at once
    history: int = 4096  # among which a match is sought
    stride: int = 16  # between searches; as few as the speed target allows
    medians: int = 9  # blocks whose means give the running median
    # Their past
    block: int = 32  # the past is kept as each block's peak
    blocks: int = 1024
    delay: int = 2  # blocks, before a peak counts; so an event is not held against its own start
    youth: float = 1.5  # over the count of peaks, is added to the logarithm of each summary
    # Alarms
    tail: int = 8  # the score's highest peaks, to which a tail is fitted
    habit: int = 3  # peaks, before the ceiling rises to meet them; tuned
    passes: float = 1.0  # blocks over the threshold, to each alarm; measured on noise
    low_ceiling: float = -1.5  # of the threshold at the default rate, in log-odds; tuned
    high_ceiling: float = 0.75  # the most that it rises to; tuned
    ceiling_slope: float = 1.0  # its rise as the rate falls by a factor of e; the low one's is half
    ringing: float = -3.25  # log-odds that are no rest, even under the threshold
    noise_odds: float = -2.5  # the log-odds that score 1; normal noise seldom passes them
    odds_a_unit: float = 3.5  # the log-odds that raise the score from 1 to about 2
    rest: int = 96  # rows under the threshold that end an episode; tuned
    resting_share: float = 0.1  # of the rows between false alarms; a rest is no longer than that
    brief: int = 8  # a longer departure is no spike
    noise: float = 1.7  # median peaks of the residual that one healthy value may show: 4 deviations
    faintest: float = 0.45  # of that noise; no departure is taken to be fainter
    worse: float = 0.5  # a step by this share of a departure's distance is a marked worsening
    restless: int = 4  # sudden rows after a spike that make its episode louder


SETTINGS = Settings()
