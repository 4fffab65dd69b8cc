"""A robust ridge regression of one series on its calendar and inputs, in the style of Prophet.

The data decides how hard each block of columns is shrunk, so a block that explains nothing
vanishes. It also decides whether effects add or multiply.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from tsnotes.core.clock.times import DAY, YEAR
from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.forecasting.effects import kalman
from tsnotes.forecasting.effects.columns import SEASON, TREND, blocks
from tsnotes.forecasting.history import Group, History, is_too_thin
from tsnotes.forecasting.settings import SETTINGS

_FIRST_NOISE, _FIRST_VARIANCE = np.array([0.003, 0.7, 1.0]), 0.3  # where the search starts


class Scale(NamedTuple):
    """The scale on which effects add: a line near 0, and a logarithm well beyond the `bend`."""

    bend: float = np.inf

    def to(self, values: Floats) -> Floats:
        """Values on this scale."""
        return values if np.isinf(self.bend) else np.arcsinh(values / self.bend)

    def back(self, scaled: Floats) -> Floats:
        """Values in their own units."""
        return scaled if np.isinf(self.bend) else self.bend * np.sinh(np.clip(scaled, -40, 40))

    def stretch(self, values: Floats) -> Floats:
        """How many of their own units make one of this scale, at these values."""
        return np.ones_like(values) if np.isinf(self.bend) else np.hypot(values, self.bend)


class Effects(NamedTuple):
    """A regression of the first `seen` rows. Each lane, or time of day, has a row of each array.

    `knees` are the surprises beyond which a row counts for less.
    """

    seen: int
    scale: Scale
    coefficients: Floats
    noises: Floats
    knees: Floats

    def parts(self, history: History, group: Group) -> dict[str | int, Floats]:
        """What each part adds to every known row, on the `scale`, beside its past average."""
        lanes, start = len(self.noises), 0
        found: dict[str | int, Floats] = {}
        for part, columns in blocks(history, group, self.seen, lanes):
            effect = found.setdefault(part, np.zeros(len(columns)))
            for lane, line in enumerate(self.coefficients[:, start : start + columns.shape[1]]):
                effect[lane::lanes] += columns[lane::lanes] @ line
            start += columns.shape[1]
        for part in found.keys() - {"holidays"}:  # an ordinary day has none of that
            for lane in range(lanes):
                found[part][lane::lanes] -= found[part][lane : self.seen : lanes].mean()
        return found


@dataclass(frozen=True)
class Explained:
    """A series with its effects worked out for every known row, if it has any.

    `regular` is the trend and the season, which other models find for themselves. `outside` is all
    else: the year, the month, holidays and inputs. `driven` is the inputs' share of that.
    """

    history: History
    effects: Effects | None
    regular: Floats
    outside: Floats
    driven: Floats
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
        found = self.scale.back(self.scale.to(centre) + self.outside[rows])
        return found, spread * self.stretch(found) / self.stretch(centre)

    def stretch(self, centre: Floats) -> Floats:
        """The scale's stretch at a forecast, which will be raised to the floor."""
        return self.scale.stretch(np.maximum(centre, self.history.floor))


def explained(history: History, group: Group, effects: Effects | None) -> Explained:
    """Work out the effects on a series, which may have grown since they were fitted."""
    nothing = np.broadcast_to(0.0, len(history.days))
    if effects is None:
        return Explained(history, None, nothing, nothing, nothing, nothing[:1])
    parts, lanes = effects.parts(history, group), len(effects.noises)
    trend = parts.pop(TREND)
    regular = trend + parts.pop(SEASON, 0)
    outside = sum(parts.values(), np.zeros(len(trend)))
    driven = sum((parts.get(k, nothing) for k in range(len(group.categories))), nothing)
    slopes = trend[lanes : 2 * lanes] - trend[:lanes]
    found = Explained(history, effects, regular, outside, driven, slopes)
    if "year" in parts and effects.seen * group.pace * DAY < SETTINGS.tested_years * YEAR:
        year = parts["year"][: effects.seen]
        moves = [np.std(np.roll(year, step + 1) - year) for step in range(group.steps)]
        return replace(found, doubt=np.sqrt(2) * np.maximum.accumulate(moves))
    return found


def explain(history: History, group: Group) -> Explained:
    """Fit the effects to a series, and work them out."""
    return explained(history, group, fit(history, group))


def fit(history: History, group: Group) -> Effects | None:
    """Regress a series on what is known ahead; None if nothing is, or it cannot be learned."""
    values, seen = history.values, len(history.values)
    known = ~np.isnan(values)
    informed = 0 < group.pace < 14 or group.categories or group.holidays is not None
    if not informed or is_too_thin(values) or np.ptp(values[known]) == 0:
        return None
    lanes = group.day if known.sum() >= SETTINGS.fewest_days * group.day / 2 else 1
    parts = [block.columns[:seen] for block in blocks(history, group, seen, lanes)]
    used = np.concatenate([(part != part[0]).any(axis=0) for part in parts])
    owners = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])[used]
    values = np.where(known, values, 0)
    columns = (
        np.hstack([part[k::lanes] for part in parts]).compress(used, 1) for k in range(lanes)
    )
    split = [(x, values[k::lanes], known[k::lanes]) for k, x in enumerate(columns)]
    scale = _scale(split[:: max(lanes // 4, 1)], float(np.abs(values[known]).mean()))
    found = Effects(seen, scale, np.zeros((lanes, len(used))), np.zeros((lanes, 3)), np.ones(lanes))
    huber, power = SETTINGS.huber * history.leniency(), history.power()
    noise, variances = _FIRST_NOISE, np.full(len(owners), _FIRST_VARIANCE)
    trust = np.ones(len(split[0][1]))
    for lane, (x, y, there) in enumerate(split):  # each lane goes on from the one before
        table, there = np.column_stack([x, scale.to(y)]), there.astype(float)
        variances = np.maximum(variances, SETTINGS.least_variance)
        for _ in range(1 if lane else 3):
            surprises = kalman.innovations(table, there * trust[: len(y)], noise)[0]
            line, variances = _ridge(surprises, owners, variances, 1 if lane else 3)
            errors = table[:, -1:] - x @ line[:, None]
            noise = _noises()[kalman.likeliest(errors, there, _noises(), power)]
            sizes = np.abs(kalman.innovations(errors, there, noise)[0][:, 0])
            knee = huber * sizes.sum() / max(there.sum(), 1) + 1e-300
            trust = knee / np.maximum(sizes, knee)
        found.coefficients[lane, used], found.noises[lane], found.knees[lane] = line, noise, knee
    return found


def _noises() -> Floats:
    return np.array([(q * (1 + v), p, v) for q in SETTINGS.drifts for p, v in SETTINGS.echoes])


def _scale(lanes: list[tuple[Floats, Floats, Bools]], size: float) -> Scale:
    """The scale on which a rough fit is likeliest. Zeros have no say, as a log cannot fit them."""
    scales = [Scale(), *(Scale(size * bend) for bend in SETTINGS.bends)]
    costs = np.zeros(len(scales))
    for x, y, known in lanes:
        if not (counted := y != 0).any():
            continue
        table = np.ascontiguousarray(np.column_stack([x, *(scale.to(y) for scale in scales)]))
        x, z = np.hsplit(
            kalman.innovations(table, known.astype(float), _FIRST_NOISE)[0], [x.shape[1]]
        )
        errors = z - x @ np.linalg.solve(x.T @ x + 0.1 * np.eye(x.shape[1]), x.T @ z)
        costs += np.log(np.abs(errors[counted]).mean(axis=0) + 1e-300)
        costs += [np.log(scale.stretch(y[counted])).mean() for scale in scales]
    return scales[int(costs.round(6).argmin())]


def _ridge(table: Floats, owners: Ints, variances: Floats, rounds: int) -> tuple[Floats, Floats]:
    """Regress the last column on the others, and update the prior `variances` by MacKay's rule.

    Each coefficient's variance is mostly its block's, and partly its own, so that one large effect
    can stand among many small ones.
    """
    moments, rows = table.T @ table, np.count_nonzero(table[:, -1])
    gram, cross, total = moments[:-1, :-1], moments[:-1, -1], moments[-1, -1]
    if not total:
        return np.zeros(len(owners)), variances
    for _ in range(rounds):
        root = lapack.dtrtri(lapack.dpotrf(gram + np.diag(1 / variances), lower=1)[0], lower=1)[0]
        line = root.T @ (root @ cross)
        learned = np.maximum(1 - (root**2).sum(axis=0) / variances, 1e-9)  # by data, not prior
        left = max(total - 2 * line @ cross + line @ gram @ line, 1e-9 * total)
        squares = line**2 * max(rows - learned.sum(), 1) / left
        block = np.bincount(owners, squares)[owners] / np.bincount(owners, learned)[owners]
        variances = np.clip(
            (SETTINGS.tail * block + squares) / (SETTINGS.tail + learned), 1e-8, 1e6
        )
    return line, variances
