"""A series' past as a lasting pattern, plus episodes that must not teach.

A passing episode counts as missing, and the rows before a step are moved to today's level. What is
left of either is its `Chance` of coming again.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Bools, Floats
from tsnotes.forecasting import chances, search, sorting
from tsnotes.forecasting.chances import Chance, Move
from tsnotes.forecasting.edges import known_mean
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group, is_too_thin
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.sorting import Step
from tsnotes.forecasting.stretches import Stretch

SPIKE, RISE, DIP, FORMER = "spike", "rise", "dip", "former level"
_FEWEST, _NEAR = 12, 90  # values on each side of a step, which show whether it adds or multiplies
#: The noise grows as this power of the level, or less, where a step adds. A count's power is 0.5.
_ADDITIVE_POWER = 0.4
_NOISIER = 2.5  # times
_MOST_FACTOR = 20  # a level so far below both an episode and the series is none to multiply
_WILD = 2.0  # ranges
_ROUNDING = 1e-9


class Episode(NamedTuple):
    """The rows from `start` up to `stop` of a series' history, which must not teach.

    Its `kind` is a word for the user, such as "dip". `actual` is the mean of its values, and
    `usual` is the mean that the rest of the series suggests for those rows.
    """

    start: int
    stop: int
    kind: str
    actual: float
    usual: float


class Past:
    """A series, whose effects are known, taken apart.

    Attributes
    ----------
    lasting : ndarray
        The values that may teach.
    episodes : list of Episode
    chances : list of Chance
    doubt : float
        The deviation to assume if the episodes were the series' only changes; otherwise 0.
    """

    def __init__(self, series: Explained, group: Group) -> None:
        self._values, self._group = series.history.values, group
        self.lasting = self._values.copy()
        self.episodes: list[Episode] = []
        self.chances: list[Chance] = []
        self.doubt = 0.0
        if is_too_thin(self._values):
            return
        stretches, self._scale = search.search(series, group)
        passing, steps = sorting.sort(list(filter(self._moved, stretches)), len(self._values))
        if passing:
            self._set_aside(passing, search.year(series, group))
        if steps:
            self._settle(steps)
        self.episodes.sort()
        if self.episodes and _noise(self.lasting) <= _ROUNDING * _noise(self._values):
            self.lasting[~np.isnan(self.lasting)] = known_mean(self.lasting)
            self.doubt = _noise(self._values)

    def wild(self) -> Bools:
        """The rows of episodes that lie several times the range of the rest beyond it."""
        known = _known(self.lasting)
        if not self.episodes or not len(known):
            return np.zeros(len(self.lasting), bool)
        return np.isnan(self.lasting) & is_far(self._values, known.min(), known.max(), _WILD)

    def _moved(self, stretch: Stretch) -> bool:
        """Whether the values changed at all. In an outage, it is the effects that come and go."""
        around = self._values[max(stretch.start - 1, 0) : stretch.stop + 1]
        return bool((around != around[0]).any())

    def _set_aside(self, passing: list[Stretch], year: int) -> None:
        """Blank the episodes that have ended."""
        self.episodes += [self._episode(stretch) for stretch in passing]
        rows, steps = len(self._values), self._group.steps
        for stretch in passing:
            self.lasting[stretch.start : stretch.stop] = np.nan
        rises = [episode for episode in self.episodes if episode.kind != DIP]
        dips = [episode for episode in self.episodes if episode.kind == DIP]
        for alike in filter(None, (rises, dips)):
            by_size = sorted(alike, key=lambda episode: abs(episode.actual - episode.usual))
            typical = by_size[(len(alike) - 1) // 2]
            lengths = [episode.stop - episode.start for episode in alike]
            self.chances.append(chances.again(self._move(typical), lengths, rows, steps))
        for rise in rises:
            no_year_denies_it = rise.start < year and rise.stop + year > rows
            if no_year_denies_it and rise.kind == RISE:  # a lone spike is seldom a season
                next_year = range(rise.start + year - rows, rise.stop + year - rows)
                self.chances.append(chances.anniversary(rise.actual, next_year, steps))

    def _settle(self, steps: list[Step]) -> None:
        """Take each step for a new level, unless the latest is recent, and likelier to pass."""
        latest, rows = steps[-1], len(self._values)
        move = self._move(self._episode(Stretch(latest.settled, rows, latest.size)))
        held = self._still_away(latest, np.append(np.arange(1, self._group.steps + 1), np.inf))
        still_away, lasts = held[:-1], held[-1]
        if lasts < 0.5 or move.factor == 0:  # no past can be scaled to a level of 0
            self.episodes.append(self._episode(Stretch(latest.start, rows, latest.size)))
            self.lasting[latest.start :] = np.nan
            self._level(steps[:-1])
            self.chances.append(chances.staying(move, still_away))
        else:
            self._level(steps)
            self.chances.append(chances.returning(move, still_away))

    def _still_away(self, step: Step, ahead: Floats) -> Floats:
        alike = (e for e in self.episodes if (e.kind == DIP) == (step.size < 0))
        lengths = [episode.stop - episode.start for episode in alike]
        age = len(self._values) - step.start
        return chances.still_away(age, step.persistence, lengths, self._group, ahead)

    def _level(self, steps: list[Step]) -> None:
        """Move the rows before each step to the level after it, from the last step backwards."""
        starts = [0, *(step.settled for step in steps)]
        for start, step in reversed(list(zip(starts, steps, strict=False))):
            before, since = self.lasting[: step.start], self.lasting[step.settled :]
            if np.isnan(before[start:]).all() or np.isnan(since).all():
                continue
            move = self._step_move(step)
            before[:] = move.of(before)
            self.lasting[step.start : step.settled] = np.nan
            if _is_another_series(before[start:], since):
                before[start:] = np.nan
            else:
                rows = len(self._values)
                self.chances += chances.another_step(move, len(steps), rows, self._group)
            actual, usual = known_mean(self._values[start : step.start]), known_mean(before[start:])
            self.episodes.append(Episode(start, step.settled, FORMER, float(actual), float(usual)))
        if self._scale.positive:
            np.maximum(self.lasting, 0, out=self.lasting)

    def _step_move(self, step: Step) -> Move:
        """A step multiplies, unless the noise is clearly of one size on both sides of it."""
        before = _known(self._values[: step.start])[-_NEAR:]
        since = _known(self._values[step.settled :])[:_NEAR]
        first_rows = np.flatnonzero(~np.isnan(self._values[step.settled :]))[: self._group.period]
        episode = self._episode(Stretch(step.settled, step.settled + first_rows[-1] + 1, step.size))
        move, shift = self._move(episode), episode.actual - episode.usual
        fewest = min(len(before), len(since))
        if fewest < _FEWEST or move.factor in (0, 1) or before.min() + shift < 0:
            return move
        then, now = (np.abs(np.diff(part)).mean() for part in (before, since))
        if not (then and now):
            return move
        power = np.log(now / then) / np.log(move.factor)
        doubt = 1 / np.sqrt(fewest) / abs(np.log(move.factor))
        return Move(shift=shift) if power + doubt < _ADDITIVE_POWER else move

    def _episode(self, stretch: Stretch) -> Episode:
        values = self._values[stretch.start : stretch.stop]
        usual = self._scale.back(self._scale.to(values) - stretch.size)
        kind = DIP if stretch.size < 0 else RISE if stretch.length > 1 else SPIKE
        return Episode(
            stretch.start, stretch.stop, kind, float(known_mean(values)), float(known_mean(usual))
        )

    def _move(self, episode: Episode) -> Move:
        """From the usual level to the episode's: by a factor, if there is a level to multiply."""
        typical = float(known_mean(self._values))
        if self._scale.positive and episode.usual > min(episode.actual, typical) / _MOST_FACTOR:
            return Move(factor=episode.actual / episode.usual)
        return Move(shift=episode.actual - episode.usual)


def _is_another_series(before: Floats, since: Floats) -> bool:
    """Whether the rows before a step, even at today's level, can teach nothing of today's.

    They may be too few, or far smoother, as are the zeros before a launch.
    """
    before, since = _known(before), _known(since)[:_NEAR]
    if len(since) < SETTINGS.shortest:
        return not before.any()
    if is_too_thin(before):
        return True
    # Each noise is measured beside its own level, which may have moved on since the step.
    then, now = (_noise(part) / (np.abs(part).mean() + 1e-300) for part in (before, since))
    return bool(now > _NOISIER * then)


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def _noise(values: Floats) -> float:
    """The deviation of the noise, as the changes from row to row show it."""
    changes = np.diff(_known(values))
    return float(np.sqrt(changes @ changes / max(2 * len(changes), 1)))
