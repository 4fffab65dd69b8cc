"""A ridge and boosted trees, learned from samples of all the series together."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.members import features
from tsnotes.forecasting.members.base import ABSTAIN, Forecasts, Member
from tsnotes.forecasting.members.boosting import Forest, Grower
from tsnotes.forecasting.members.ridge import ridge_by_step
from tsnotes.forecasting.settings import SETTINGS

_CELLS = 200_000  # rows and samples that are worked on at once
_FEWEST_ROWS = 100
_MOST_SERIES = 1000  # that are learned from
_TREES_A_SIZE_TREE = 8


class _Picks(NamedTuple):
    """Some samples of one series: after so many rows, so many steps ahead (from 1)."""

    origins: Ints
    steps: Ints

    def distinct_rows(self) -> int:
        """How many different rows they forecast."""
        return int(np.count_nonzero(np.bincount(self.origins + self.steps)))


class _Model(NamedTuple):
    """The ridge's `lines` by step, a `forest` for its errors, and one for their `sizes`.

    Those are measured from their mean, `size`.
    """

    lines: Floats
    forest: Forest
    size: float
    sizes: Forest

    def predict(self, samples: features.Samples) -> Floats:
        """Each sample's forecast and its spread, on the scale of its series."""
        table = _table(samples, self.lines)
        target = table[:, -1] + self.forest.predict(table)
        size = np.maximum(self.size + self.sizes.predict(table), self.size / 5)
        centre = samples.level + samples.change * target
        return np.array([centre, samples.change * size * np.sqrt(np.pi / 2)])


class Trees(Member):
    """The ridge finds what is linear, the trees the rest, and a few more trees the error's size.

    When it is fitted again, most of the trees keep the questions that they have found.
    """

    name = "trees"
    model: _Model | None = None

    def fit(self, series: Sequence[Explained], n_jobs: int, progress: str | None) -> None:
        """See `Member.fit`."""
        earlier, self.model = self.model, None
        teachers = series[:: len(series) // _MOST_SERIES + 1]
        histories = [teacher.history for teacher in teachers]
        picks = self._picks([len(history.values) for history in histories])
        rows = sum(pick.distinct_rows() for pick in picks)
        if rows < _FEWEST_ROWS:
            return
        samples = features.with_targets(list(self._samples(teachers, picks)))
        if len(samples.target) < _FEWEST_ROWS:
            return
        leniency = float(np.median([history.leniency() for history in histories]))
        self.model = _learn(samples, self.group.steps, leniency, earlier)
        are_slow = np.mean([history.power() for history in histories]) > 1.5
        if are_slow:  # a run of zeros teaches little
            rows = round(rows / leniency)
        is_informed = any(teacher.effects for teacher in teachers)
        say = SETTINGS.informed_say if is_informed else SETTINGS.bare_say
        is_reached = np.arange(1, self.group.steps + 1) <= samples.steps.max()
        self.say = say * rows / (rows + SETTINGS.half_trusted_samples) * is_reached

    def predict(
        self, series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
    ) -> list[Forecasts]:
        """See `Member.predict`."""
        if self.model is None:
            return [ABSTAIN] * len(series)
        ahead = np.arange(1, self.group.steps + 1)
        picks = [_Picks(at.repeat(len(ahead)), np.tile(ahead, len(at))) for at in origins]
        batches = [self.model.predict(samples) for samples in self._samples(series, picks)]
        layers = np.concatenate(batches, axis=1).reshape(2, -1, len(ahead))
        ends = np.cumsum([len(at) for at in origins])[:-1]
        forecasts = []
        for explained, (scaled, spread) in zip(series, np.split(layers, ends, 1), strict=True):
            centre = explained.scale.back(scaled)
            say = self.say * np.isfinite(centre)
            forecasts.append(Forecasts(centre, spread * explained.stretch(centre), say))
        return forecasts

    def _picks(self, lengths: list[int]) -> list[_Picks]:
        """The samples of each series to learn from, in proportion to its length."""
        rng, total = np.random.default_rng(0), sum(lengths)
        picks = []
        for length in lengths:
            wanted = min(math.ceil(SETTINGS.samples * length / total), SETTINGS.samples_a_series)
            picks.append(self._pick(length, wanted, rng))
        return picks

    def _pick(self, length: int, wanted: int, rng: np.random.Generator) -> _Picks:
        """About so many samples of one series, all from the last row's time of day."""
        day, steps = self.group.day, self.group.steps
        stride = day if length >= SETTINGS.fewest_days * day else 1
        first = min(max(2 * min(self.group.seasons[-1], 7 * day), 4), length // 3)
        count = (length - first - 1) // stride * steps
        if count > wanted:  # the last rows are drawn several times as often as the first
            shares = (np.arange(wanted) + rng.random(wanted)) / wanted
            cells = (count * shares * (0.45 + 0.55 * shares**2)).astype(np.int64)
            cells = cells[np.append(True, cells[1:] > cells[:-1])]
        else:
            cells = np.arange(count)
        origins, ahead = length - stride * (cells // steps + 1), cells % steps + 1
        is_past = origins + ahead <= length
        return _Picks(origins[is_past], ahead[is_past])

    def _samples(
        self, series: Sequence[Explained], picks: list[_Picks]
    ) -> Iterator[features.Samples]:
        """The picked samples, a batch of series at a time."""
        lengths = np.array([len(explained.history.days) for explained in series])
        counts = np.array([len(pick.origins) for pick in picks])
        batches = np.cumsum(lengths + 4 * counts) // _CELLS
        for rows in np.split(np.arange(len(series)), np.flatnonzero(np.diff(batches)) + 1):
            which = np.arange(len(rows)).repeat(counts[rows])
            if len(which):
                origins = np.concatenate([picks[row].origins for row in rows])
                steps = np.concatenate([picks[row].steps for row in rows])
                batch = [series[row] for row in rows]
                yield features.samples(batch, self.group, which, origins, steps)


def _learn(
    samples: features.Samples, steps: int, leniency: float, earlier: _Model | None
) -> _Model:
    lines = _lines(samples, steps, leniency)
    table = _table(samples, lines)
    errors = samples.target - table[:, -1]
    knee = leniency * SETTINGS.knee * float(np.minimum(np.abs(errors), 10).mean())
    has_same_features = earlier is not None and len(earlier.forest.cuts) == table.shape[1]
    earlier = earlier if has_same_features else None
    grower = Grower(table, earlier.forest.cuts if earlier else None)
    forest = grower.grow(errors, SETTINGS.trees, knee, earlier.forest if earlier else None)
    # The ridge's errors, since the trees have seen these samples and flatter themselves.
    sizes = np.minimum(np.abs(errors), np.quantile(np.abs(errors), 0.99))
    size, trees = float(sizes.mean()), SETTINGS.trees // _TREES_A_SIZE_TREE
    of_sizes = grower.grow(sizes - size, trees, np.inf, earlier.sizes if earlier else None)
    return _Model(lines, forest, size, of_sizes)


def _lines(samples: features.Samples, steps: int, leniency: float) -> Floats:
    """The ridge's coefficients by step, with which each may change smoothly."""
    ahead = np.arange(1, steps + 1)
    shapes = np.column_stack([np.ones(steps), 1 / np.sqrt(ahead), ahead / steps])
    knee = leniency * max(float(np.median(np.abs(samples.target))), 0.1) / 2
    inputs, ridge = samples.numbers, SETTINGS.ridge
    return ridge_by_step(inputs, samples.target, samples.steps - 1, shapes, ridge, knee)


def _table(samples: features.Samples, lines: Floats) -> Floats:
    """What the trees see, a row a sample: the features, and last the ridge's forecast."""
    steps = samples.steps - 1
    linear = lines[steps, -1]
    for numbers, coefficients in zip(samples.numbers, lines.T, strict=False):
        linear += numbers * coefficients[steps]
    return np.vstack([samples.numbers, samples.traits, linear]).T
