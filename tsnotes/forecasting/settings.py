"""Every tuned constant of the forecaster, with its origin.

"Tuned" means chosen on the twelve tuning tasks of the field test, and "M3" on the training parts of
M3 and Tourism. Sizes were set for speed, at the point where more stopped helping.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The constants, by the step that uses them."""

    # Cleaning. These are judgements, not fits.
    shortest: int = 7  # values; a shorter series gets only a level
    odds_of_walk: float = 4.0  # at most, that its changes last, before its values are seen
    memories: tuple[int, ...] = (4, 12)  # rows, over which a slow mover's rate may have changed
    odds_of_mean: float = 8.0  # against each of those, that it has not
    longest: int = 60_000  # rows; older ones are not used
    chance: float = 0.01  # of taking luck for a closed day, or for a running total
    stray_sales: float = 0.05  # as a share of the usual rate, which a closed day may have
    sparse: float = 3.0  # values for each that is not 0, beyond which errors are squared

    # Finding episodes. Tuned, and on M3 and the planted events.
    widths: tuple[int, ...] = (1, 2, 4, 8, 16, 32)  # rows or days, on each side of an edge
    row_widths: tuple[int, ...] = (1, 4)  # of rows within days
    grain: float = 0.02  # of the range of the middle four fifths of the values
    evidence: float = 4.0  # spreads that an edge needs in a series of noise
    walk_evidence: float = 3.0  # and so many more in a random walk
    row_evidence: float = 8.0  # in rows within days, whose noise has longer tails
    last_row: float = 0.8  # the share of the evidence that the last row needs
    seasonal_doubt: float = 0.2  # the share by which a season's jump differs from year to year
    places_a_year: int = 20  # a feature may move by one of these, and still have recurred
    recurred: float = 0.45  # the share of a jump that another year must have had
    stormy: float = 1.3  # times the usual changes, beyond which an edge needs more evidence
    log_odds_of_return: float = 3.0  # at which a series has come back
    sharp_distance: float = 2.0  # spreads from its flanks, for a stretch with two clear edges
    fading_distance: float = 3.0  # and for a stretch with one

    # What follows a jump. The first two are near the shares among M3's and Tourism's jumps.
    new_level: tuple[float, float] = (0.06, 0.8)  # that it lasts: in noise, and in a random walk
    two_rows: float = 0.25  # that an episode lasts more than one row
    episode_days: float = 120.0  # over which the long episodes die out. A judgement
    prior_episodes: float = 3.0  # that those shares are worth, beside its own. A judgement
    anniversary: float = 0.25  # that a rise in the only year seen is a season. A judgement
    #: The chances that a jump holds, between which the forecast moves over to it. A judgement.
    leaning: tuple[float, float] = (0.36, 0.9)

    # The regression on the calendar and the inputs. Tuned.
    bends: tuple[float, ...] = (0.6, 0.05)  # of the mean size: about a square root, and a log
    harmonics: tuple[int, ...] = (1, 3, 7, 14, 25)  # the bands of waves that are shrunk together
    fewest_years: float = 1.1  # with just one, any slow wander would pass for a season
    tested_years: float = 4 / 3  # with fewer, the backtest has less than a year to learn from
    fewest_months: int = 3
    fewest_days: int = 21  # before each time of day gets a regression of its own
    days_around: int = 3  # a holiday
    lenders: int = 100  # old series, whose year and holidays a young one borrows
    first_rounds: int = 3  # of reweighting in the first lane; each later lane goes on with one
    tail: float = 10.0  # degrees of freedom of the prior on a block's coefficients
    least_variance: float = 0.003  # from which a block can come back in the next lane
    pilot_lanes: int = 4  # on which the scale and the columns are chosen
    pilot_rounds: int = 2  # of MacKay's rule, in each of those
    idle_variance: float = 0.03  # a column of the date that gets no more in any is dropped
    huber: float = 1.5  # mean absolute residuals, beyond which a row counts for less
    drifts: tuple[float, ...] = (0.001, 0.01, 0.1, 1.0, 10.0)  # the level's variance a row
    #: The persistence and variance of the disturbance that fades.
    echoes: tuple[tuple[float, float], ...] = (
        (0.0, 0.0), (0.6, 1.0), (0.6, 8.0), (0.9, 0.5), (0.9, 3.0), (0.85, 15.0),
    )  # fmt: skip

    # Smoothing and the fuzzy rules. M3.
    smoothed_rows: int = 500  # or six seasons, if that is more
    plausible: float = 4.0  # spreads from a full trend, at which a halved one keeps half its weight
    rules: int = 8
    windows: int = 15_000
    fewest_windows: int = 30
    half_trusted: int = 60  # windows, at which the rules get half of their say

    # The ridge and the trees that learn from all the series. Tuned.
    samples: int = 16_000
    samples_a_series: int = 12_000  # at most, since those of one series overlap
    half_trusted_samples: int = 300  # distinct rows, at which they get half of their say
    informed_say: float = 1.5  # where there is a calendar or an input; smoothing has 1
    bare_say: float = 0.4  # where there is none. M3
    ridge: float = 30.0
    trees: int = 250
    depth: int = 6
    rate: float = 0.2
    knee: float = 0.6  # of Huber's loss, in mean absolute residuals
    leaf_shrinkage: float = 20.0  # samples at 0 that every leaf is given
    split_samples: int = 4000
    split_features: int = 4  # an even number, since they are tallied in pairs
    kept_questions: float = 0.75  # the share of the trees that ask what they asked in the backtest

    # The backtest, and what it decides. Tuned.
    backtest_series: int = 500
    origins: int = 48
    spell: float = 15.0  # the most errors that one stretch of the horizon's length is worth
    least_skew: float = 0.1  # spreads; a smaller gap between centre and mean is mostly noise
    tilt: float = 1.0  # the prior deviation of the log of a member's weight
    #: What a small backtest is pulled towards. M3's errors were close to `size` spreads times
    #: Student's t with so many degrees of `freedom`, and grew as the step to the power `growth`.
    size: float = 0.82
    freedom: int = 4
    growth: float = 0.1

    # Totals. Tuned on the four tasks that are tables of sales.
    crowd: float = 5.0  # series of equal doubt, at which their total is forecast too
    direct_odds: tuple[float, float] = (20.0, 3.0)  # on it over the sum: for its size, and shape
    #: What the errors' correlations are pulled towards, as if by so many pairs: within a series,
    #: within a step, and between neither.
    together: tuple[float, float, float] = (0.3, 0.15, 0.05)
    prior_pairs: float = 20.0


SETTINGS = Settings()
