"""The odds that a series of counts has lost its zeros, against its absent dates being unknown.

Each reading expects some share of the dates to be absent. Unknown values are as a rule few. Steady
counts have about as many zeros as their ones and twos imply. Lumpy orders leave most dates empty.
The constants are judgements, not fits.
"""

import numpy as np
from scipy import special

from tsnotes.core.tables import Bools, Floats, Ints

# The mean and the deviation of the log odds that a date is absent.
_IF_UNKNOWN = -3.0, 2.0  # about 5% of dates
_IF_LUMPY = 2.0, 1.5  # about 88%
_LUMPY_PRIOR = 0.5  # beside 1 for each of the other readings
_LUMPY_CHANGE, _LUMPY_DOUBT = 0.4, 0.05  # the mean change of the log at which values are lumps
_NEVER_ZERO = 0.05  # the share of series of small numbers that cannot be 0, such as ratings
_OUTAGE_CHANCE = 0.01  # that luck alone gives a series a run of absent dates so long
_EARLY = 0.75  # of the usual pause; at random, four pauses in ten are shorter
_EARLY_IN_RHYTHM = 0.1  # the most such pauses in a rhythm, as a share


def are_positive_counts(values: Floats) -> bool:
    """Whether there are values, and all are whole numbers above 0."""
    return bool(len(values) and values.min() > 0 and not (values % 1).any())


def outages(is_present: Bools) -> Bools:
    """The slots in runs of absence that are far too long for how often a gap opens."""
    runs = _runs(is_present)
    gaps = np.count_nonzero(runs[:-1])
    gapless = len(runs) - 1 - gaps
    # A run is geometric, with a rate that is known only as well as these two counts tell it.
    luck = special.betaln(1 + gaps + runs, 1 + gapless) - special.betaln(1 + gaps, 1 + gapless)
    is_too_long = np.exp(luck) * len(runs) < _OUTAGE_CHANCE
    return ~is_present & is_too_long[is_present.cumsum() - 1]


def odds_of_zeros(counts: Floats, is_present: Bools) -> float:
    """The odds that the absent slots were 0, given the counts in the others."""
    absent = np.count_nonzero(~is_present)
    observed = np.log((absent + 0.5) / len(counts))
    packs = counts / np.gcd.reduce(counts.astype(np.int64))
    ones, twos = (np.count_nonzero(packs == size) for size in (1, 2))
    implied = ones**2 / (2 * twos + 2)  # zeros, after Chao's estimate of unseen species
    steady = _density(observed, np.log(implied / len(counts)), 1.0) if implied else 0.0
    lumpy = _LUMPY_PRIOR * _lumpiness(packs) * _density(observed, *_IF_LUMPY)
    # If the absent values are merely unknown, some of the known ones should have been 0.
    unknown = _density(observed, *_IF_UNKNOWN) * max(np.exp(-implied), _NEVER_ZERO)
    return float((steady + lumpy) / unknown)


def most_odds(pauses: Ints) -> float:
    """The highest odds of zeros that these steps from row to row allow, whatever the counts.

    Two gaps can make the odds even, and each further one can double them, unless in a rhythm.
    """
    if _keep_rhythm(pauses):
        return 3.0 ** -len(pauses)  # roughly the chance of that at random
    gaps = int(np.count_nonzero(pauses > 1))
    return 2.0 ** min(gaps - 2, 100)


def _keep_rhythm(pauses: Ints) -> bool:
    """Whether rows come at a slow pace of their own, as a meter is read about once a month."""
    if len(pauses) < 2 or (usual := np.median(pauses)) < 2:
        return False
    return bool(np.mean(pauses < _EARLY * usual) <= _EARLY_IN_RHYTHM)


def _lumpiness(packs: Floats) -> float:
    """From 0 for readings of a level, to 1 for single orders or orders of unrelated sizes."""
    if (packs == 1).all():
        return 1.0
    change = np.abs(np.diff(np.log(packs))).mean()
    return float(special.expit((change - _LUMPY_CHANGE) / _LUMPY_DOUBT))


def _runs(is_present: Bools) -> Ints:
    """How many slots are absent after each one that is present."""
    return np.diff(np.flatnonzero(is_present), append=len(is_present)) - 1


def _density(value: float, mean: float, deviation: float) -> float:
    """The normal density, less its constant factor."""
    return float(np.exp(-(((value - mean) / deviation) ** 2) / 2) / deviation)
