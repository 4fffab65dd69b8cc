"""A robust ridge regression of one series on its calendar and inputs, in the style of Prophet.

The data decides how hard each block of columns is shrunk, so a block that explains nothing
vanishes. It also decides whether effects add or multiply.
"""

from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tsnotes.core.clock.times import DAY, YEAR
from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects import kalman, ridge
from tsnotes.forecasting.effects.columns import SEASON, TREND, Design, Part
from tsnotes.forecasting.effects.pilot import Pilot
from tsnotes.forecasting.effects.scales import Scale
from tsnotes.forecasting.history import Group, History, is_too_thin
from tsnotes.forecasting.settings import SETTINGS

_NOISES = np.array(
    [
        (drift * (1 + size), persistence, size)
        for drift in SETTINGS.drifts
        for persistence, size in SETTINGS.echoes
    ]
)


class Effects(NamedTuple):
    """A regression of the first `seen` rows. Each lane, or time of day, has a row of each array.

    `knees` are the surprises beyond which a row counts for less.
    """

    seen: int
    scale: Scale
    coefficients: Floats
    noises: Floats
    knees: Floats

    def parts(self, history: History, group: Group) -> dict[Part, Floats]:
        """What each part adds to every known row, on the `scale`, beside its past average."""
        return self.parts_of(Design.of(history, group, self.seen, len(self.noises)))

    def parts_of(self, design: Design) -> dict[Part, Floats]:
        """The `parts`, from columns that are already at hand."""
        parts = design.effects(self.coefficients)
        lane_of_row = np.arange(len(design.by_row)) % design.lanes
        past = lane_of_row[: self.seen]
        counts = np.bincount(past)
        for part in parts.keys() - {"holidays"}:  # an ordinary day has none of that
            parts[part] -= (np.bincount(past, parts[part][: self.seen]) / counts)[lane_of_row]
        return parts


@dataclass(frozen=True)
class Explained:
    """A series with its effects worked out for every known row, if it has any.

    `regular` is the trend and the season, which other models find for themselves. `outside` is all
    else: the year, the month, holidays and inputs. `driven` is the inputs' share of that. `brief`
    is every effect but the trend and the year, whether that is the season or not.
    """

    history: History
    effects: Effects | None
    regular: Floats
    outside: Floats
    driven: Floats
    brief: Floats
    slopes: Floats  # of the trend, by lane
    doubt: Floats | float = 0.0  # by step: the error if a year that was seen once does not return

    @property
    def scale(self) -> Scale:
        """The scale of the effects."""
        return self.effects.scale if self.effects else Scale()

    @cached_property
    def adjusted(self) -> Floats:
        """The values as they would have been without the `outside` effects."""
        values = self.history.values
        if not self.outside.any():
            return values
        return self.scale.back(self.scale.to(values) - self.outside[: len(values)])

    def until(self, rows: int) -> "Explained":
        """The series as it was known after so many rows."""
        return replace(self, history=self.history.until(rows))

    def restored(self, centre: Floats, spread: Floats, rows: Ints) -> tuple[Floats, Floats]:
        """Forecasts of the `adjusted` values in these rows, with the effects put back."""
        if not self.outside.any():
            return centre, spread
        moved = self.scale.back(self.scale.to(centre) + self.outside[rows])
        return moved, spread * self.stretch(moved) / self.stretch(centre)

    def stretch(self, centre: Floats) -> Floats:
        """The scale's stretch at a forecast, which will be raised to the floor."""
        return self.scale.stretch(np.maximum(centre, self.history.floor))


def explain(history: History, group: Group, seen: int | None = None) -> Explained:
    """Fit the effects to a series, or to its first `seen` rows, and work them out for all."""
    past = history if seen is None else history.until(seen)
    if (design := _design(past, group)) is None:
        return explained(history, group, None)
    return _worked_out(history, group, _fit(past, design), design)


def explain_again(series: Explained, values: Floats, group: Group) -> Explained:
    """Like `explain`, for a series some of whose values have been changed or set to NaN.

    The times of day whose values are the same keep their fit, unless the scale has changed.
    """
    history = series.history._replace(values=values)
    if (design := _design(history, group)) is None:
        return explained(history, group, None)
    return _worked_out(history, group, _fit(history, design, series), design)


def explained(history: History, group: Group, effects: Effects | None) -> Explained:
    """Work out the effects on a series, which may have grown since they were fitted."""
    if effects is None:
        nothing = np.broadcast_to(0.0, len(history.days))
        return Explained(history, None, nothing, nothing, nothing, nothing, nothing[:1])
    design = Design.of(history, group, effects.seen, len(effects.noises))
    return _worked_out(history, group, effects, design)


def fit(history: History, group: Group) -> Effects | None:
    """Regress a series on what is known ahead; None if nothing is, or it cannot be learned."""
    design = _design(history, group)
    return None if design is None else _fit(history, design)


def _design(history: History, group: Group) -> Design | None:
    """The columns to regress a series on; None if there is nothing to learn."""
    is_informed = 0 < group.pace < 14 or group.categories or group.holidays is not None
    if not is_informed:
        return None
    known = history.values[~np.isnan(history.values)]
    if is_too_thin(known) or known.min() == known.max():
        return None
    lanes = group.day if len(known) >= SETTINGS.fewest_days * group.day / 2 else 1
    return Design.of(history, group, len(history.values), lanes)


def _worked_out(history: History, group: Group, effects: Effects, design: Design) -> Explained:
    parts, lanes = effects.parts_of(design), design.lanes
    nothing = np.broadcast_to(0.0, len(history.days))
    trend = parts.pop(TREND)
    season = parts.pop(SEASON, nothing)
    outside = sum(parts.values(), np.zeros(len(trend)))
    driven = sum((parts.get(place, nothing) for place in range(len(group.categories))), nothing)
    slopes = trend[lanes : 2 * lanes] - trend[:lanes]
    brief = outside - parts.get("year", 0) + (season if group.has_days else 0)
    series = Explained(history, effects, trend + season, outside, driven, brief, slopes)
    is_untested = effects.seen * group.pace * DAY < SETTINGS.tested_years * YEAR
    if "year" in parts and is_untested:
        year = parts["year"][: effects.seen]
        moves = [np.std(np.roll(year, step + 1) - year) for step in range(group.steps)]
        return replace(series, doubt=np.sqrt(2) * np.maximum.accumulate(moves))
    return series


def _fit(history: History, design: Design, earlier: Explained | None = None) -> Effects:
    """Fit the lanes in turn. Those that an `earlier` fit has settled are taken from it."""
    seen, lanes = len(history.values), design.lanes
    design = design.until(seen)
    used = design.varies()
    design = design.only(used)
    known = ~np.isnan(history.values)
    values = np.where(known, history.values, 0)
    pilot = Pilot(design, values, known)
    coefficients = np.zeros((lanes, len(used)))
    effects = Effects(seen, pilot.scale(), coefficients, np.zeros((lanes, 3)), np.ones(lanes))
    stale = list(range(lanes))
    if earlier is not None and earlier.effects is not None:
        changed = _changed_lanes(earlier.history.values, history.values, lanes)
        has_same_shape = earlier.effects.coefficients.shape == coefficients.shape
        has_same_scale = pilot.nearest(earlier.scale) == effects.scale
        if has_same_shape and has_same_scale and len(changed) < lanes:
            effects, stale = deepcopy(earlier.effects), changed
    if len(stale) > 2 * SETTINGS.pilot_lanes:
        useful = pilot.useful(effects.scale)
        design = design.only(useful)
        used[used] = useful

    search = _Search(design.owners, history)
    scaled = effects.scale.to(values)
    for lane in stale:
        table = design.table(lane, scaled[lane::lanes, None])
        rounds = SETTINGS.first_rounds if lane == stale[0] else 1
        search.fit(table, known[lane::lanes].astype(float), rounds)
        effects.coefficients[lane] = 0
        effects.coefficients[lane, used] = search.line
        effects.noises[lane] = search.noise
        effects.knees[lane] = search.knee
    return effects


def _changed_lanes(before: Floats, after: Floats, lanes: int) -> list[int]:
    is_same = (before == after) | (np.isnan(before) & np.isnan(after))
    return np.unique(np.flatnonzero(~is_same) % lanes).tolist()


class _Search:
    """The search for one lane's `line`, `noise` and `knee`, which goes on from the lane before."""

    def __init__(self, owners: Ints, history: History) -> None:
        self._owners = owners
        self._huber = SETTINGS.huber * history.leniency()
        self._power = history.power()
        self._variances = np.full(len(owners), ridge.FIRST_VARIANCE)
        self._trust = np.ones(len(history.values))
        self.noise = kalman.FIRST_NOISE

    def fit(self, table: Floats, known: Floats, rounds: int) -> None:
        """Regress the last column on the others, then judge the errors, so many times over."""
        self._variances = np.maximum(self._variances, SETTINGS.least_variance)
        for _ in range(rounds):
            weights = known * self._trust[: len(known)]
            surprises, _ = kalman.innovations(table, weights, self.noise)
            moments, rows = surprises.T @ surprises, np.count_nonzero(surprises[:, -1])
            self.line, self._variances = ridge.solve(
                moments, int(rows), self._owners, self._variances, rounds
            )
            self._judge(table[:, -1] - table[:, :-1] @ self.line, known)

    def _judge(self, errors: Floats, known: Floats) -> None:
        """Choose the errors' noise, and trust a row less if its surprise is beyond the knee."""
        self.noise = _NOISES[kalman.likeliest(errors, known, _NOISES, self._power)]
        sizes = kalman.surprise_sizes(errors, known, self.noise)
        self.knee = self._huber * sizes.sum() / max(known.sum(), 1) + 1e-300
        self._trust = self.knee / np.maximum(sizes, self.knee)
