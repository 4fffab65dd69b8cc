"""A series' past as a lasting pattern, plus episodes that must not teach.

A passing episode counts as missing, and the rows before a step are moved to today's level. What is
left of either is its `Chance` of coming again.
"""

from typing import NamedTuple

import numpy as np

from tsnotes.core.numerics import is_far
from tsnotes.core.tables import Bools, Floats
from tsnotes.forecasting import chances, search
from tsnotes.forecasting.chances import Chance, Move
from tsnotes.forecasting.edges import known_mean
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.stretches import Stretch

SPIKE, RISE, DIP, FORMER = "spike", "rise", "dip", "former level"
_NEAR = 90  # values on each side of a step, which show whether it adds or multiplies
#: The noise grows as this power of the level, or less, where a step adds. A count's power is 0.5.
_ADDITIVE_POWER = 0.4
_NOISIER = 2.5  # times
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
        stretches, self._scale = search.search(series, group)
        rows = len(self._values)
        passing = [stretch for stretch in stretches if stretch.stop < rows and self._moved(stretch)]
        steps = sorted(stretch for stretch in stretches if stretch.stop == rows)
        if passing:
            self._set_aside(_joined(passing), search.year(series, group))
        steps = [step for step in steps if not np.isnan(self.lasting[step.start :]).all()]
        if steps:
            self._settle(steps)
        self.episodes.sort()
        self.doubt = 0.0
        if self.episodes and _noise(self.lasting) <= _ROUNDING * _noise(self._values):
            self.lasting[~np.isnan(self.lasting)] = known_mean(self.lasting)
            self.doubt = _noise(self._values)

    def wild(self) -> Bools:
        """The rows of episodes that lie several times the range of the rest beyond it."""
        known = self.lasting[~np.isnan(self.lasting)]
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
            if no_year_denies_it:
                next_year = range(rise.start + year - rows, rise.stop + year - rows)
                self.chances.append(chances.anniversary(self._move(rise), next_year, steps))

    def _settle(self, steps: list[Stretch]) -> None:
        """Take each step for a new level, unless it is so recent that it will likelier pass."""
        recent = [step for step in steps if self._still_away(step, np.array([np.inf])) < 0.5]
        latest = steps[-1]
        if recent:
            latest = recent[0]._replace(size=sum(step.size for step in recent))
        move = self._move(self._episode(latest))
        still_away = self._still_away(latest, np.arange(1.0, self._group.steps + 1))
        if recent or move.factor == 0:  # no past can be scaled to a level of 0
            self.episodes.append(self._episode(latest))
            self.lasting[latest.start :] = np.nan
            self._level([step for step in steps if step.start < latest.start])
            self.chances.append(chances.unsettled(move, still_away))
        else:
            self._level(steps)
            self.chances.append(chances.unsettled(move.undone(), 1 - still_away))

    def _still_away(self, step: Stretch, ahead: Floats) -> Floats:
        alike = (e for e in self.episodes if (e.kind == DIP) == (step.size < 0))
        lengths = [episode.stop - episode.start for episode in alike]
        return chances.still_away(step, lengths, self._group, ahead)

    def _level(self, steps: list[Stretch]) -> None:
        """Move the rows before each step to the level after it, from the last step backwards."""
        starts = [0, *(step.start for step in steps)]
        for start, step in reversed(list(zip(starts, steps, strict=False))):
            before, since = self.lasting[: step.start], self.lasting[step.start :]
            if np.isnan(before[start:]).all() or np.isnan(since).all():
                continue
            move = self._step_move(step)
            before[:] = move.of(before)
            if _is_another_series(before[start:], since):
                before[:] = np.nan
            actual, usual = (
                known_mean(part[start : step.start]) for part in (self._values, before)
            )
            self.episodes.append(Episode(start, step.start, FORMER, float(actual), float(usual)))
            self.chances += chances.another_step(move, len(steps), len(self._values), self._group)
        if self._is_positive():
            np.maximum(self.lasting, 0, out=self.lasting)

    def _step_move(self, step: Stretch) -> Move:
        """A step multiplies, unless the noise is clearly of one size on both sides of it."""
        before, since = (part[~np.isnan(part)] for part in np.split(self._values, [step.start]))
        before, since = before[-_NEAR:], since[:_NEAR]
        episode = self._episode(step._replace(stop=step.start + self._group.period))
        move = self._move(episode)
        noises = [np.abs(np.diff(part)).mean() for part in (before, since) if np.ptp(part)]
        if len(noises) < 2 or move.factor in (0, 1):
            return move
        power = np.log(noises[1] / noises[0]) / np.log(move.factor)
        doubt = 1 / np.sqrt(min(len(before), len(since))) / abs(np.log(move.factor))
        adds = power + doubt < _ADDITIVE_POWER
        return Move(shift=episode.actual - episode.usual) if adds else move

    def _episode(self, stretch: Stretch) -> Episode:
        values = self._values[stretch.start : stretch.stop]
        usual = self._scale.back(self._scale.to(values) - stretch.size)
        kind = DIP if stretch.size < 0 else RISE if stretch.length > 1 else SPIKE
        return Episode(
            stretch.start, stretch.stop, kind, float(known_mean(values)), float(known_mean(usual))
        )

    def _move(self, episode: Episode) -> Move:
        """From the usual level to the episode's: by a factor, if there is a level to multiply."""
        if self._is_positive() and episode.usual > episode.actual / 1000:
            return Move(factor=episode.actual / episode.usual)
        return Move(shift=episode.actual - episode.usual)

    def _is_positive(self) -> bool:
        return not (self._values < 0).any()


def _joined(passing: list[Stretch]) -> list[Stretch]:
    """The stretches in order. Those of one sign that touch, such as a fall in stages, are one."""
    joined: list[Stretch] = []
    for stretch in sorted(passing):
        last = joined[-1] if joined else None
        if last and stretch.start <= last.stop and stretch.size * last.size > 0:
            stop = max(last.stop, stretch.stop)
            area = last.size * last.length + stretch.size * stretch.length
            joined[-1] = Stretch(last.start, stop, area / (stop - last.start))
        else:
            joined.append(stretch)
    return joined


def _is_another_series(before: Floats, since: Floats) -> bool:
    """Whether the rows before a step, even at today's level, are too flat to say anything of it."""
    is_shown = np.count_nonzero(~np.isnan(since)) >= SETTINGS.shortest
    return bool(is_shown and _noise(since) > _NOISIER * _noise(before))


def _noise(values: Floats) -> float:
    """The deviation of the noise, as the changes from row to row show it."""
    changes = np.diff(values[~np.isnan(values)])
    return float(np.sqrt(changes @ changes / max(2 * len(changes), 1)))
