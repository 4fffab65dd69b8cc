"""The channels: measures of a row and the rows before it, none of which is ever negative.

The *level* is the value less its seasonal swing. The *spread* of a time of day is how much noisier
than usual the series is then.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.clock.waits import ranked
from tsnotes.core.compiled import in_place_kernel, inlined, pasted
from tsnotes.core.stored import Part, Typed
from tsnotes.core.tables import Floats
from tsnotes.wavelets.anomaly_detector import novelty
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

#: Each measure, and the scales at which it is a channel: the rows that it is averaged over.
MEASURES = {
    "residual": (1, 4, 16),
    "residual for the hour": (1, 4, 16),  # over the spread, as are the next three
    "off the usual day": (1, 8, 32),  # or off yesterday, if that is nearer
    "above": (1, 8, 32),  # the running median: of the level or of the value, whichever is nearer
    "below": (1, 8, 32),
    "Haar detail": (1, 2, 4, 8, 16, 32, 64),  # likewise of the level or of the value
    "louder": (8, 32, 128),  # the size of the residuals
    "quieter": (8, 32, 128),  # its reciprocal
    "novelty": (1, 2, 4, 8, 16),  # of the sequences that those details lead through
    "novelty as a share": (1, 2, 4, 8, 16),
}
RESIDUAL, HOURLY, OFF_DAY, ABOVE, BELOW, DETAIL, LOUDER, QUIETER, NOVELTY, SHARE = range(10)
CHANNELS = [(name, scale) for name, scales in MEASURES.items() for scale in scales]
MEASURE = np.array([list(MEASURES).index(name) for name, _ in CHANNELS])
SCALE = np.array([scale for _, scale in CHANNELS])
COUNT = len(CHANNELS)
_FIRST = MEASURE.searchsorted(np.arange(len(MEASURES)))  # channel of each measure
_DEPTH = np.log2(SCALE).astype(np.int64)
# The rows without a long gap that a channel needs. A residual allows for one.
_WINDOW = np.select(
    [MEASURE >= NOVELTY, MEASURE == DETAIL, MEASURE == QUIETER],
    [SETTINGS.sequence * SCALE + SETTINGS.stride, 2 * SCALE, SETTINGS.lags + SCALE],
    0,
)
_LONGEST_WINDOW = int(_WINDOW.max())
# The signals whose moving means are kept, at each depth: over 1, 2, 4 and up to 128 rows.
_SIGNALS, _DEPTHS = 8, 8
_RESIDUAL, _HOURLY, _OFF_DAY, _HEIGHT, _LEVEL, _VALUE, _ROOT, _OFF_YESTERDAY = range(_SIGNALS)
_SLOTS, _SLOT_MEMORY, _SLOT_PRIOR = 48, 128, 16  # of the day; and rows, for the spread of each
_LEAST_SPREAD, _MOST_SPREAD = 1 / 8, 3.0
NOW = np.dtype(
    [("rows", "i8"), ("unbroken", "i8"), ("root", "f8")]
    + [(name, "f8") for name in ("level_median", "value_median")]
)
#: What the policy needs of each row: the running median of its level, and its spread.
ROW = np.dtype([("median", "f8"), ("spread", "f8")])


class State(NamedTuple):
    """Rings of the signals' `means`, and of some `blocks`' means; each half hour's `roots`."""

    means: Floats
    blocks: Floats
    roots: Floats  # the mean root of a residual's size, and the count of them
    novelty: novelty.State
    now: Any


STORED = Part(
    State,
    "means blocks roots",
    novelty=novelty.STORED,
    now=Typed(NOW, "rows unbroken root level_median value_median"),
)


def new_state() -> State:
    """The state before any data."""
    rings = np.zeros((2 ** (_DEPTHS - 1) - 1, _SIGNALS)), np.zeros((2, SETTINGS.medians))
    return State(*rings, np.zeros((_SLOTS, 2)), novelty.new_state(), np.zeros(1, NOW))


def measure(predicted: Any, state: State) -> tuple[Floats, Any]:
    """Each channel in each row of the predictor's, or NaN where it is not known; and a `ROW`."""
    out = np.full((len(predicted), COUNT), np.nan), np.zeros(len(predicted), ROW)
    _measure(predicted, state, np.empty((_DEPTHS, _SIGNALS)), novelty.new_scratch(), out)
    return out


@in_place_kernel
def _measure(predicted: Any, state: State, means: Floats, scratch: Any, out: Any) -> None:
    now, (channels, rows) = state.now[0], out
    for t in range(len(predicted)):
        fit = predicted[t]
        if np.isnan(fit.value):
            continue
        _count(fit, now)
        rows[t].spread = _spread(fit, state.roots, now)
        rows[t].median = now.level_median
        _signals(fit, rows[t].spread, now, means[0])
        _average(means, state.means, now.rows)
        if now.rows % SETTINGS.block == 0:
            _renew_medians(means[5], state.blocks, now)
        searches = now.rows % SETTINGS.stride == 0
        for depth in range(novelty.DEPTHS):
            if now.rows & ((1 << depth) - 1) == 0 and now.rows >= 2 << depth:
                novelty.add(state.novelty, depth, 2 * _detail(means, depth), searches, scratch)
        _fill(channels[t], fit, means, state.novelty.found)
        if now.unbroken < _LONGEST_WINDOW:
            for c in range(COUNT):
                if now.unbroken < _WINDOW[c] or now.rows < SCALE[c] + SETTINGS.lags:
                    channels[t, c] = np.nan


@pasted
def _count(fit: Any, now: Any) -> None:
    """Count a row. Windows begin afresh after a long gap."""
    if not now.rows:
        now.level_median = now.value_median = fit.value
    if fit.is_fresh:
        now.unbroken = 0
    now.rows += 1
    now.unbroken += 1


@pasted
def _spread(fit: Any, roots: Floats, now: Any) -> float:
    """The spread of this row's half hour, which then learns from the row. It is 1 without times."""
    if fit.minute < 0 or now.rows < SETTINGS.warm_up:
        return 1.0
    slot = roots[fit.minute * _SLOTS // 1440]
    trust = slot[1] / (slot[1] + _SLOT_PRIOR)
    usual = max(now.root, np.sqrt(fit.least) / 2)
    own = max(usual + trust * (slot[0] - usual), np.sqrt(fit.least) / 2)
    if not fit.is_adrift:
        root = np.sqrt(abs(fit.residual))
        root = min(root, 3 * own) if now.root else root  # so that an event hardly teaches
        slot[1] += 1
        slot[0] += (root - slot[0]) / min(slot[1], _SLOT_MEMORY)
        now.root += (root - now.root) / min(now.rows - SETTINGS.warm_up + 1, SETTINGS.horizon)
    spread = (own / usual) ** 2 if usual else 1.0
    return float(min(max(spread, _LEAST_SPREAD), _MOST_SPREAD))


@pasted
def _signals(fit: Any, spread: float, now: Any, signals: Floats) -> None:
    level = fit.value - fit.swing
    off_day = level - now.level_median
    off_yesterday = off_day + fit.swing - fit.yesterday
    signals[_RESIDUAL] = fit.residual
    signals[_HOURLY] = fit.residual / spread
    signals[_OFF_DAY] = off_day / spread
    signals[_OFF_YESTERDAY] = (off_day if np.isnan(off_yesterday) else off_yesterday) / spread
    signals[_HEIGHT] = (fit.value - now.value_median) / spread
    signals[_LEVEL] = level
    signals[_VALUE] = fit.value
    signals[_ROOT] = np.sqrt(abs(fit.residual))


@pasted
def _average(means: Floats, rings: Floats, rows: int) -> None:
    """The Haar cascade: each mean is that of two at the depth before, of which one is in a ring."""
    for depth in range(_DEPTHS - 1):
        size = 1 << depth
        place = size - 1 + (rows & (size - 1))
        for signal in range(_SIGNALS):
            earlier = rings[place, signal] if rows > size else means[depth, signal]
            means[depth + 1, signal] = (means[depth, signal] + earlier) / 2
            rings[place, signal] = means[depth, signal]


@pasted
def _renew_medians(means: Floats, blocks: Floats, now: Any) -> None:
    done = now.rows // SETTINGS.block
    blocks[0, (done - 1) % SETTINGS.medians] = means[_LEVEL]
    blocks[1, (done - 1) % SETTINGS.medians] = means[_VALUE]
    kept = min(done, SETTINGS.medians)
    now.level_median = ranked(blocks[0], kept, kept // 2)
    now.value_median = ranked(blocks[1], kept, kept // 2)


@inlined
def _detail(means: Floats, depth: int) -> float:
    """The Haar detail of the level or of the value, whichever is smaller."""
    of_level = means[depth, _LEVEL] - means[depth + 1, _LEVEL]
    of_value = means[depth, _VALUE] - means[depth + 1, _VALUE]
    return float(of_level if abs(of_level) < abs(of_value) else of_value)


@pasted
def _fill(out: Floats, fit: Any, means: Floats, novelties: Floats) -> None:
    """Work out each channel of a row, from the signals' `means` by depth."""
    for k in range(3):
        depth = _DEPTH[_FIRST[RESIDUAL] + k]
        out[_FIRST[RESIDUAL] + k] = abs(means[depth, _RESIDUAL])
        out[_FIRST[HOURLY] + k] = abs(means[depth, _HOURLY])
    for k in range(3):
        depth = _DEPTH[_FIRST[OFF_DAY] + k]
        off_day, height = means[depth, _OFF_DAY], means[depth, _HEIGHT]
        out[_FIRST[OFF_DAY] + k] = min(abs(off_day), abs(means[depth, _OFF_YESTERDAY]))
        out[_FIRST[ABOVE] + k] = max(min(off_day, height), 0.0)
        out[_FIRST[BELOW] + k] = max(min(-off_day, -height), 0.0)
    if fit.is_first_day:
        for c in range(_FIRST[OFF_DAY], _FIRST[DETAIL]):
            out[c] = np.nan
    for depth in range(_DEPTHS - 1):
        out[_FIRST[DETAIL] + depth] = abs(_detail(means, depth))
    for k in range(3):
        size = means[_DEPTH[_FIRST[LOUDER] + k], _ROOT] ** 2
        out[_FIRST[LOUDER] + k] = size
        out[_FIRST[QUIETER] + k] = 1 / max(size, fit.least / 4, 1e-100)
    for depth in range(novelty.DEPTHS):
        out[_FIRST[NOVELTY] + depth] = novelties[depth, 0]
        out[_FIRST[SHARE] + depth] = novelties[depth, 1]
