"""What may happen besides the lasting pattern, and how that changes a forecast.

An episode may come again. One that is still open may end, or may prove to be a new level. Each
such `Chance` is a copy of the forecast's distribution, moved by the episode's size. The quantiles
are those of the mixture, and the forecast leans to the likelier case.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy import special

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.settings import SETTINGS

_SCORES = np.linspace(-4, 4, 41)
#: The levels at which `mixed` needs the quantiles of the lasting pattern.
LEVELS = special.ndtr(_SCORES)
_MASSES = np.diff([0, *special.ndtr((_SCORES[1:] + _SCORES[:-1]) / 2), 1])[:, None]
_MOST_FACTOR = 2.0  # of a step that has not come yet
_NEGLIGIBLE = 1e-4  # a probability


class Move(NamedTuple):
    """A change of level, by a `factor` and then a `shift`."""

    factor: float = 1.0
    shift: float = 0.0

    def of(self, values: Floats) -> Floats:
        """These values after the move."""
        return self.factor * values + self.shift

    def undone(self) -> "Move":
        """The move back."""
        return Move(1 / self.factor, -self.shift)


class Draw(Enum):
    """How often a chance is decided: for each row, once for its series, or once for the table."""

    ROW = auto()
    SERIES = auto()
    TABLE = auto()


#: The chances that are decided once for a whole path.
TURNS = Draw.SERIES, Draw.TABLE


class Chance(NamedTuple):
    """A `move` with its `probability`, and its `weight` in the point forecast; both by step."""

    move: Move
    probability: Floats
    weight: Floats
    draw: Draw = Draw.ROW

    def at(self, steps: Ints) -> "Chance":
        """The chance at some of its steps."""
        return self._replace(probability=self.probability[steps], weight=self.weight[steps])


def again(move: Move, lengths: list[int], rows: int, steps: int) -> Chance:
    """Of an episode like those of these `lengths`, which came in so many `rows`.

    One of them may be luck. So it counts by half for the quantiles, and not for the forecast.
    """
    each = np.minimum(np.arange(1.0, steps + 1), np.mean(lengths)) / rows  # it must first begin
    return Chance(move, (len(lengths) - 0.5) * each, (len(lengths) - 1) * each)


def anniversary(height: float, rows: range, steps: int) -> Chance:
    """That a rise, seen in the only year that there is, returns to its `height` on these `rows`."""
    probability = np.where(np.isin(np.arange(steps), rows), SETTINGS.anniversary, 0)
    return Chance(Move(factor=0.0, shift=height), probability, np.zeros(steps), Draw.TABLE)


def another_step(move: Move, count: int, rows: int, group: Group) -> list[Chance]:
    """Of a step up, and of one down, half as large as this one of the `count` in so many rows.

    Most series never step twice, so one of the steps counts by a quarter.
    """
    half = Move(float(np.clip(move.factor**0.5, 1 / _MOST_FACTOR, _MOST_FACTOR)), move.shift / 2)
    expected_steps = (count - 0.75) * np.arange(1, group.steps + 1) / rows
    probability = -np.expm1(-expected_steps) / count / 2
    weight = np.zeros(group.steps)
    return [Chance(way, probability, weight, Draw.SERIES) for way in (half, half.undone())]


def staying(move: Move, still_away: Floats) -> Chance:
    """That the latest jump, which the models have not seen, still holds."""
    return Chance(move, still_away, np.interp(still_away, SETTINGS.leaning, [0, 1]), Draw.SERIES)


def returning(move: Move, still_away: Floats) -> Chance:
    """That the latest jump, which the models have taken for the level, is undone."""
    return Chance(move.undone(), 1 - still_away, 1 - staying(move, still_away).weight, Draw.SERIES)


def still_away(
    age: int, persistence: float, lengths: list[int], group: Group, ahead: Floats
) -> Floats:
    """The probability that a jump of this `age` in rows still holds so many rows `ahead`.

    On its first row it was a new level with some odds, and otherwise an episode. Most episodes
    last one row, and the longer a jump holds, the fewer of the others are left to explain it. The
    `lengths` of the series' own episodes count beside those that are usual elsewhere.
    """
    new_level = np.interp(persistence**1.5, [0, 1], SETTINGS.new_level)
    ages = age + np.append(0, ahead)
    unit = group.day if age >= group.day else 1  # hours count until there is a whole day
    spell = SETTINGS.episode_days / group.pace / unit if group.pace else max(group.period / 3, 2)
    usual = new_level / (1 - new_level) + _surviving(ages / unit, spell)
    own = len(lengths) - np.searchsorted(np.sort(lengths), ages)
    left = SETTINGS.prior_episodes * usual + own
    return np.asarray(left[1:] / left[0])


def _surviving(rows: Floats, spell: float) -> Floats:
    """The share of episodes that last at least so many rows. Few last beyond a `spell`."""
    share = SETTINGS.two_rows / np.maximum(rows - 1, SETTINGS.two_rows)
    return np.asarray(share * np.exp(np.minimum(2 - rows, 0) / spell))


def expected(mean: Floats, chances: Sequence[Chance]) -> Floats:
    """The point forecast, from the `mean` of the lasting pattern."""
    for move, _, weight, _ in chances:
        mean = (1 - weight) * mean + weight * move.of(mean)
    return mean


def mixed(layers: Floats, chances: Sequence[Chance], levels: Floats) -> Floats:
    """The point forecast and then the quantiles at these `levels`, by step.

    `layers` are the lasting pattern's mean, and its quantiles at the `LEVELS`. Each chance applies
    only where the later ones do not.
    """
    mean, quantiles = layers[0], layers[1:]
    values, masses = quantiles, np.broadcast_to(_MASSES, quantiles.shape)
    for move, probability, *_ in chances:
        if probability.max() > _NEGLIGIBLE:
            values = np.vstack([values, move.of(quantiles)])
            masses = np.vstack([masses * (1 - probability), _MASSES * probability])
    by_step = zip(values.T, masses.T, strict=True)
    mixture = np.transpose([_quantiles(*step, levels) for step in by_step])
    return np.vstack([expected(mean, chances), mixture])


def _quantiles(values: Floats, masses: Floats, levels: Floats) -> Floats:
    order = np.flatnonzero(masses)[values[masses > 0].argsort()]
    below = masses[order].cumsum() - masses[order] / 2
    return np.asarray(np.interp(levels, below, values[order]))
