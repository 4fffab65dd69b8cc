"""The detector's constants. "Tuned" means on the tuning parts of UCR, WSD and NAB together."""

from typing import NamedTuple


class Settings(NamedTuple):
    """Lengths are in rows. One with no origin beside it is a round number, and was not tuned."""

    false_alarms: float = 1e-4  # the default rate; tuned
    lags: int = 24  # of the predictor: a day of hourly rows
    horizon: int = 4096  # over which it forgets
    outlier: float = 16.0  # a row with over so many times the median energy teaches less
    leeway: float = 0.25  # the share by which what keeps to the clock may vary
    sequence: int = 24  # Haar details that are matched at once
    history: tuple[int, ...] = (8192, 4096, 4096, 4096)  # details by scale; tuned, for speed
    stride: int = 16  # between searches for a match; as few as the speed target allows
    block: int = 64  # the past is kept as each block's peak and mean; the first is the warm-up
    blocks: int = 256
    tail: int = 8  # the highest peaks, to which the tail is fitted; tuned
    prior: float = 0.12  # a young tail's slope: normal noise has 0.1, and Student's t(3) 0.4
    steepest: float = 0.75  # the most that one peak adds to the slope; tuned
    chances: float = 3.6  # channels that act apart at a rate of 0.01, and more at each tenth of it
    balance: float = 0.6  # a threshold is at least this share of the other side's; tuned
    # By measure (residual, level, spread, pattern): a factor on the threshold; and the most that
    # the unit may be, in peaks that one block in twenty reaches. Both tuned.
    caution: tuple[float, ...] = (1.0, 1.0, 1.2, 1.5)
    units: tuple[float, ...] = (1.7, 1e9, 1e9, 1.2)
    ceiling: float = 13.0  # times its usual peak, a lasting departure always alarms; tuned
    quiet: int = 24  # closes an episode
    brief: int = 8  # a longer departure is no spike
    far: float = 2.0  # thresholds; one row so far out may worsen or flip an event
    worse: float = 3.0  # times an event's first change, or
    step: float = 0.5  # a step by this share of its distance, is a marked worsening
    outgrown: float = 2.0  # times the peak of an event that is back, a second blow alarms
    flip: float = 0.25  # of a departure's size, beyond the noise on the other side
    moved: float = 0.5  # of the noise; on top of a departure, trouble must move the value so far
    wander: int = 512  # over which the range of a healthy level is forgotten
    margin: float = 1.25  # on that range
    faintest: float = 0.25  # of the noise; a departure that fades is over at half of this
    settling: int = 8  # times as long as a departure lasted, its origin raises no alarm


SETTINGS = Settings()
