"""`AnomalyDetector`: one alarm for each unusual event in any stream."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.base import OnlineMethod
from tsnotes.core.clock import pauses, periods
from tsnotes.core.clock import times as clock
from tsnotes.core.clock.calendar import Calendar
from tsnotes.core.stored import Columns, Fields, Part
from tsnotes.core.tables import Data, Floats, as_series
from tsnotes.wavelets.anomaly_detector import limits, measures, policy, predictor
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS
from tsnotes.wavelets.stream import one_value

_BATCH = 1024  # rows that pass through each stage together, while they are in the cache
_KINDS, _SIDES = pd.CategoricalDtype(policy.KINDS), {"both": 0, "up": 1, "down": -1}


class Finding(NamedTuple):
    """What `AnomalyDetector` says of one row; the columns of its `run`."""

    score: float
    alarm: bool
    scale: int
    kind: str | None


class Stages(NamedTuple):
    """The state of each stage that a row passes."""

    pauses: pauses.State
    predictor: predictor.State
    measures: measures.State
    limits: limits.State
    policy: Any


_STORED_CALENDAR = Part(Calendar, "daily weekly")
_STORED_STAGES = Part(
    Stages,
    pauses=pauses.STORED,
    predictor=Part(
        predictor.State,
        "inputs moments weights recent",
        errors=_STORED_CALENDAR,
        swings=_STORED_CALENDAR,
        now=Columns("rows minute visits energy swing reach trough gain"),
    ),
    measures=Part(measures.State, "sums details kept energy novelty rows"),
    limits=Part(limits.State, "blocks order filling centre unit threshold rows"),
    policy=Columns(
        "age calm smooth kind scale usual swing change peak first open told sudden away"
    ),
)


class AnomalyDetector(OnlineMethod):
    """Report what is unusual in a stream, with no labels and no fitting.

    For each row it gives a ``score``, which normal noise seldom lifts above 1; and ``alarm``, true
    where an event opens or gets much worse. While the event lasts, ``scale`` has the rows over
    which it stands out most, and ``kind`` is spike, level shift, louder, quieter, new pattern,
    frozen, silent, wrong for the time of day, or wrong for the day of the week. Both are revised
    as it unfolds: on its first row, a sudden level shift is a spike.

    The first 64 values only teach, and score 0. A missing value scores NaN, until the stream has
    been silent for four times as long as ever before. Rows are taken in the order given, so times
    may be irregular, repeat, or step back. Zoned times are read by their wall clock.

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
        With "learn", whatever has happened a few times becomes normal, even an outage.

    Examples
    --------
    >>> times = pd.date_range("2024-01-01", periods=1000, freq="h")
    >>> load = pd.Series(np.where(times.hour < 8, 10.0, 50.0), times)
    >>> load += np.random.default_rng(0).normal(size=1000)
    >>> load["2024-02-05 08:00":"2024-02-05 12:00"] -= 40  # the morning starts late
    >>> found = AnomalyDetector().run(load, explain=True)
    >>> found.loc[found["alarm"], ["kind", "value", "usual"]].round()
                                              kind  value  usual
    2024-02-05 08:00:00  wrong for the time of day   12.0   49.0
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
        parts = predictor.new_state(), measures.new_state(), limits.new_state()
        self._stages = Stages(pauses.new_state(), *parts, np.zeros(1, policy.STATE))

    def adjust(self, **params: Any) -> Self:
        """Change some parameters. Unlike `set_params`, it keeps all that has been learned."""
        vars(self).update(deepcopy(self).set_params(**params).get_params())
        return self

    def update(self, row: Any, time: Any = None) -> Finding:
        """Take one value, NaN if it is missing, and the `time` of it if that is known."""
        score, alarm, scale, kind, _ = self._feed(*one_value(row, time)).item()
        return Finding(score, alarm, scale, policy.KINDS[kind] if kind >= 0 else None)

    def run(self, data: Data, *, explain: bool = False) -> pd.DataFrame:
        """Take many values, and report on each. `explain` adds ``value`` and ``usual``."""
        series = as_series(data, "data", strays=True)
        rows = self._feed(series.to_numpy(), series.index)
        columns = {name: rows[name] for name in Finding._fields}
        columns["kind"] = pd.Categorical.from_codes(rows["kind"], dtype=_KINDS)
        if explain:
            usual = rows["usual"] % self.wrap if self.wrap else rows["usual"]
            columns |= {"value": series.to_numpy(), "usual": usual}
        return pd.DataFrame(columns, series.index)

    def scalogram(self, data: Data) -> pd.DataFrame:
        """The score that `run` would give each row, scale by scale. The detector is not changed."""
        series, scales = as_series(data, "data", strays=True), np.unique(measures.SCALE)
        out, stages = np.empty((len(series), len(scales))), deepcopy(self._stages)
        for rows, scores, said in self._pass(series.to_numpy(), series.index, stages):
            out[rows] = np.stack([scores[:, s == measures.SCALE].max(axis=1) for s in scales], 1)
            paused = ~(said["score"] <= out[rows].max(axis=1))
            out[rows, 0] = np.where(paused, said["score"], out[rows, 0])
        out[np.isnan(out[:, 0])] = np.nan
        return pd.DataFrame(out, series.index, pd.Index(scales, name="scale"))

    def _feed(self, values: Floats, index: pd.Index) -> Any:
        # An interruption must not leave the stages at different rows.
        stages = deepcopy(self._stages) if len(values) > _BATCH else self._stages
        out = np.empty(len(values), policy.ROW)
        for rows, _, said in self._pass(values, index, stages):
            out[rows] = said
        self._stages = stages
        return out

    def _pass(self, values: Floats, index: pd.Index, state: Stages) -> Iterator[Any]:
        """For each batch: its rows, every channel's score, and what the policy says."""
        settings, times = SETTINGS, clock.dates(index)
        if self.recurring == "learn":
            settings = settings._replace(ceiling=1e100, tail=3)
        ticks = walls = np.broadcast_to(clock.UNDATED, len(index))
        if times is not None:
            ticks, walls = clock.ticks(times), clock.ticks(clock.wall(times))
        windows = periods.Bounds.of("maintenance", self.maintenance, times)
        wrap, wanted = self.wrap or 0.0, (_SIDES[self.direction], self.min_change)
        for start in range(0, len(values), _BATCH):
            rows = slice(start, start + _BATCH)
            table, learn = values[rows, None], self.recurring == "learn"
            gaps = pauses.watch(
                table, ticks[rows], walls[rows], state.pauses, settings.block, windows, learn
            )[:, 0]
            fits = predictor.predict(gaps, walls[rows].copy(), wrap, state.predictor, settings)
            measured = measures.measure(fits, state.measures, settings)
            scored = limits.score(measured, fits, gaps, self.false_alarms, state.limits, settings)
            yield rows, scored[0], policy.decide(scored, fits, gaps, wanted, state.policy, settings)
