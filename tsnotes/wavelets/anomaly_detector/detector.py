"""`AnomalyDetector`: one alarm for each unusual event in any stream."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.base import OnlineMethod
from tsnotes.core.clock import calendar, pauses, periods
from tsnotes.core.clock.times import Stamps
from tsnotes.core.stored import Fields, Part, Typed
from tsnotes.core.tables import Data, Floats, as_series
from tsnotes.wavelets.anomaly_detector import (
    channels,
    counters,
    episodes,
    policy,
    predictor,
    ratios,
    rules,
    threshold,
)
from tsnotes.wavelets.anomaly_detector.kinds import KINDS
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS
from tsnotes.wavelets.stream import one_value

_BATCH = 1024  # rows that pass through each stage together, while they are in the cache
_KINDS, _SIDES = pd.CategoricalDtype(KINDS), {"both": 0, "up": 1, "down": -1}


class Finding(NamedTuple):
    """What `AnomalyDetector` says of one row; the columns of its `run`."""

    score: float
    alarm: bool
    scale: int
    kind: str | None


class Learned(NamedTuple):
    """The state of each stage that learns what is usual."""

    predictor: predictor.State
    channels: channels.State
    ratios: ratios.State
    threshold: threshold.State
    policy: episodes.State


@dataclass
class Stages:
    """The state of each stage that a row passes. What is `learned` of a counter is of its rate."""

    pauses: pauses.State
    counter: Any
    learned: Learned


def new_stages() -> Stages:
    """The state before any data."""
    return Stages(pauses.new_state(), counters.new_state(), _unlearned())


def _unlearned() -> Learned:
    stages = predictor, channels, ratios, threshold, episodes
    return Learned(*(stage.new_state() for stage in stages))


_STORED_STAGES = Part(
    Stages,
    pauses=pauses.STORED,
    counter=Typed(counters.STATE, "last rises falls is_counter"),
    learned=Part(
        Learned,
        predictor=predictor.STORED,
        channels=channels.STORED,
        ratios=ratios.STORED,
        threshold=threshold.STORED,
        policy=episodes.STORED,
    ),
)


class AnomalyDetector(OnlineMethod):
    """Report what is unusual in a stream, with no labels and no fitting.

    For each row it gives a ``score``, which normal noise seldom lifts above 1; and ``alarm``, true
    where an event opens or gets much worse. While the values are away, ``scale`` has the rows over
    which the event stands out most, and ``kind`` is spike, level shift, louder, quieter, new
    pattern, frozen, silent, wrong for the time of day, or wrong for the day of the week. Both are
    revised as it unfolds: on its first row, a sudden level shift is a spike.

    A lasting level is adopted within hours, so that further trouble can be seen. Its rows keep a
    ``kind``, at ``scale`` 0, until the values are back or a week has passed (2,000 rows without
    times). A frozen or silent stream is named until it returns. `tsnotes.events` sums this up.

    The first 64 values only teach, and score 0. A missing value scores NaN, until the stream has
    been silent for four times its usual pause and a step. Half hours that never have rows, such as
    nights and weekends, do not count, and no gap or freeze makes a later one normal. Rows are taken
    in the order given, so times may be irregular, repeat, or step back. Zoned times are read by
    their wall clock. A counter, which only rises until it restarts, is judged by its rate.

    Parameters
    ----------
    false_alarms : float
        Events a row on a healthy stream, at most 0.01. It does not change the score.
    direction, min_change : {"both", "up", "down"}, float
        Tell only of values on that side of the usual one, and at least so far from it. A frozen
        or silent stream is always told.
    maintenance : list of (start, end)
        Times, or row numbers, between which rows neither alarm nor teach.
    wrap : float, optional
        The full turn of an angle, such as 360.
    recurring : {"alarm", "learn"}
        With "learn", whatever has happened a few times becomes normal, even an outage or a
        gap.

    Examples
    --------
    >>> times = pd.date_range("2024-01-01", periods=1000, freq="h")
    >>> load = pd.Series(np.where(times.hour < 8, 10.0, 50.0), times)
    >>> load += np.random.default_rng(0).normal(size=1000)
    >>> load["2024-02-05 08:00":"2024-02-05 12:00"] -= 40  # the morning starts late
    >>> found = AnomalyDetector().run(load, explain=True).loc["2024-02"]
    >>> found.loc[found["alarm"], ["kind", "value", "usual"]].round()
                                              kind  value  usual
    2024-02-05 08:00:00  wrong for the time of day   12.0   50.0
    """

    _stored = Fields(stages=("_stages", _STORED_STAGES))

    def __init__(
        self,
        false_alarms: float = SETTINGS.false_alarms,
        direction: str = "both",
        *,
        min_change: float = 0.0,
        maintenance: Any = (),
        wrap: float | None = None,
        recurring: str = "alarm",
    ) -> None:
        self.false_alarms = checks.number("false_alarms", false_alarms, 1e-12, 0.01)
        self.direction = checks.choice("direction", direction, _SIDES)
        self.min_change = checks.number("min_change", min_change)
        self.maintenance = periods.checked("maintenance", maintenance)
        self.wrap = None if wrap is None else checks.number("wrap", wrap, strict=True)
        self.recurring = checks.choice("recurring", recurring, ("alarm", "learn"))

    @cached_property
    def _stages(self) -> Stages:
        """Made at the first row, since a detector that is being loaded brings its own."""
        return new_stages()

    def adjust(self, **params: Any) -> Self:
        """Change some parameters. Unlike `set_params`, it keeps all that has been learned."""
        vars(self).update(deepcopy(self).set_params(**params).get_params())
        return self

    def update(self, row: Any, time: Any = None) -> Finding:
        """Take one value, NaN if it is missing, and the `time` of it if that is known."""
        values, index = one_value(row, time)
        score, alarm, scale, kind, _ = feed(self, values, Stamps.of(index)).item()
        return Finding(score, alarm, scale, KINDS[kind] if kind >= 0 else None)

    def run(self, data: Data, *, explain: bool = False) -> pd.DataFrame:
        """Take many values, and report on each. `explain` adds ``value`` and ``usual``."""
        series = as_series(data, "data", strays=True)
        values = series.to_numpy()
        rows = feed(self, values, Stamps.of(series.index))
        return as_frame(rows, series.index, values if explain else None, self.wrap)

    def scalogram(self, data: Data) -> pd.DataFrame:
        """The score that `run` would give each row, scale by scale. The detector is not changed."""
        series, scales = as_series(data, "data", strays=True), np.unique(channels.SCALE)
        out = np.empty((len(series), len(scales)))
        for rows, found, said in _passes(self, series, deepcopy(self._stages)):
            # The scale that stands out most has the whole score, and the others in proportion.
            high = found[:, ratios.HIGH]
            by_scale = np.stack([high[:, s == channels.SCALE].max(axis=1) for s in scales], 1)
            shares = np.exp(by_scale - by_scale.max(axis=1, keepdims=True))
            out[rows] = said["score"][:, None] * shares
        return pd.DataFrame(out, series.index, pd.Index(scales, name="scale"))


def feed(detector: AnomalyDetector, values: Floats, stamps: Stamps) -> Any:
    """What `run` does, without pandas: a `policy.ROW` for each value.

    The values are not checked. They must be floats, each of them NaN or of a size that `run` takes.
    """
    if len(values) != len(stamps):
        raise ValueError(f"There are {len(values)} values, but {len(stamps)} stamps.")
    if len(values) <= _BATCH:
        return _pass(detector, values, stamps, detector._stages)[1]
    stages = deepcopy(detector._stages)  # an interruption must not leave them at different rows
    out = np.empty(len(values), policy.ROW)
    for rows in _batches(len(values)):
        out[rows] = _pass(detector, values[rows], stamps[rows], stages)[1]
    detector._stages = stages
    return out


def as_frame(
    rows: Any, index: pd.Index, values: Floats | None = None, wrap: float | None = None
) -> pd.DataFrame:
    """The rows of `feed` as `run` gives them; given their `values`, as it explains them."""
    columns = {name: rows[name] for name in Finding._fields}
    columns["kind"] = pd.Categorical.from_codes(rows["kind"], dtype=_KINDS)
    if values is not None:
        columns |= {"value": values, "usual": rows["usual"] % wrap if wrap else rows["usual"]}
    return pd.DataFrame(columns, index)


def _batches(count: int) -> Iterator[slice]:
    return (slice(start, start + _BATCH) for start in range(0, count, _BATCH))


def ratios_of(series: pd.Series) -> Any:
    """What the rules of a new detector would be given, by row, summary and channel."""
    return np.concatenate(
        [found for _, found, _ in _passes(AnomalyDetector(), series, new_stages())]
    )


def _passes(detector: AnomalyDetector, series: pd.Series, state: Stages) -> Iterator[Any]:
    """For each batch of a series: its rows, their ratios, and what the policy says."""
    values, stamps = series.to_numpy(), Stamps.of(series.index)
    for rows in _batches(len(values)):
        yield rows, *_pass(detector, values[rows], stamps[rows], state)


def _pass(
    detector: AnomalyDetector, values: Floats, stamps: Stamps, state: Stages
) -> tuple[Any, Any]:
    """Take some rows through each stage. Return their ratios, and what the policy says."""
    excused = _windows(detector.maintenance, stamps.dtype) if detector.maintenance else None
    learn, table = detector.recurring == "learn", values[:, None]
    gaps = pauses.watch(
        table, stamps.ticks, stamps.walls, state.pauses, SETTINGS.warm_up, excused, learn
    )[:, 0].copy()
    inputs, switches = counters.convert(gaps, not detector.wrap, state.counter)
    parts: list[tuple[Any, Any]] = []
    for first, stop in pairwise([0, *switches, len(values)]):
        if parts:
            state.learned = _unlearned()
        rows = slice(first, stop)
        parts.append(
            _judge(detector, inputs["value"][rows], gaps[rows], stamps[rows], state.learned)
        )
    found, said = map(np.concatenate, zip(*parts, strict=True)) if switches else parts[0]
    counters.restore_usual(said, inputs, gaps, bool(detector.wrap))
    return found, said


def _judge(
    detector: AnomalyDetector, values: Floats, gaps: Any, stamps: Stamps, state: Learned
) -> tuple[Any, Any]:
    rate, learn = detector.false_alarms, detector.recurring == "learn"
    days = SETTINGS.learning_days if learn else calendar.DAYS
    wrap = detector.wrap or 0.0
    fits = predictor.predict(values, gaps, stamps.walls.copy(), wrap, days, state.predictor)
    measured, context = channels.measure(fits, state.channels)
    found, noise = ratios.compare(measured, fits, state.ratios)
    odds = rules.fuse(found, noise)
    rest = min(SETTINGS.rest, int(SETTINGS.resting_share / rate))
    scored = odds, threshold.follow(odds, rate, rest, learn, state.threshold), found, noise, context
    wanted = _SIDES[detector.direction], detector.min_change, rest
    return found, policy.decide(scored, fits, gaps, stamps.ticks.copy(), wanted, state.policy)


@lru_cache(maxsize=64)
def _windows(maintenance: periods.Periods, dtype: Any) -> periods.Bounds:
    times = None if dtype is None else pd.DatetimeIndex([], dtype=dtype)
    return periods.Bounds.of("maintenance", maintenance, times)
