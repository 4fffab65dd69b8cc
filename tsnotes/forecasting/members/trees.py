"""A ridge and boosted trees, learned from samples of all the series together."""

from collections.abc import Iterator, Sequence

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.members import features
from tsnotes.forecasting.members.base import ABSTAIN, Forecasts, Member
from tsnotes.forecasting.members.boosting import Grower
from tsnotes.forecasting.members.tsk import robust_ridge
from tsnotes.forecasting.settings import SETTINGS

_CELLS = 200_000  # rows and samples that are worked on at once
_FEWEST_ROWS = 100


class Trees(Member):
    """The ridge finds what is linear, the trees the rest, and a few more trees the error's size."""

    name = "trees"

    def fit(self, series: Sequence[Explained], n_jobs: int, progress: str | None) -> None:
        """See `Member.fit`."""
        self.say = 0.0
        some = series[:: len(series) // 1000 + 1]
        picks = self._picks([len(one.history.values) for one in some])
        rows = sum(len(np.unique(origins + steps)) for origins, steps in picks)
        if rows < _FEWEST_ROWS:
            return
        parts = [(*part[:2], part.target, steps) for part, steps in self._samples(some, picks)]
        numbers, traits, target, steps = map(np.concatenate, zip(*parts, strict=True))
        if (usable := np.isfinite(target)).sum() < _FEWEST_ROWS:
            return
        numbers, traits, target, steps = (a[usable] for a in (numbers, traits, target, steps))
        linear = self._linear(numbers, steps)
        leniency = float(np.median([one.history.leniency() for one in some]))
        knee = leniency * max(float(np.median(np.abs(target))), 0.1) / 2
        self.line = robust_ridge(linear, target[:, None], SETTINGS.ridge, np.array([knee]))[:, 0]
        table = np.column_stack([numbers, traits, linear @ self.line])
        errors = target - table[:, -1]
        knee = leniency * SETTINGS.knee * np.minimum(np.abs(errors), 10).mean()
        grower = Grower(table)
        self.forest = grower.grow(errors, SETTINGS.trees, float(knee))
        # The ridge's errors, since the trees have seen these samples and flatter themselves.
        sizes = np.minimum(np.abs(errors), np.quantile(np.abs(errors), 0.99))
        self.size = float(sizes.mean())
        self.sizes = grower.grow(sizes - self.size, SETTINGS.trees // 8, np.inf)
        if np.mean([one.history.power() for one in some]) > 1.5:  # a run of zeros teaches little
            rows = round(rows / leniency)
        say = SETTINGS.informed_say if any(one.effects for one in some) else SETTINGS.bare_say
        self.furthest, self.say = steps.max(), say * rows / (rows + SETTINGS.half_trusted_samples)

    def predict(
        self, series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
    ) -> list[Forecasts]:
        """See `Member.predict`."""
        if not self.say:
            return [ABSTAIN] * len(series)
        ahead = np.arange(1, self.group.steps + 1)
        picks = [(at.repeat(len(ahead)), np.tile(ahead, len(at))) for at in origins]
        parts = []
        for part, steps in self._samples(series, picks):
            table = np.column_stack([*part[:2], self._linear(part.numbers, steps) @ self.line])
            size = np.maximum(self.size + self.sizes.predict(table), self.size / 5)
            target = table[:, -1] + self.forest.predict(table)
            parts.append(
                [part.level + part.change * target, part.change * size * np.sqrt(np.pi / 2)]
            )
        both = np.concatenate(parts, axis=1).reshape(2, -1, len(ahead))
        cuts, found = np.cumsum([len(at) for at in origins])[:-1], []
        for one, (scaled, size) in zip(series, np.split(both, cuts, axis=1), strict=True):
            centre = one.scale.back(scaled)
            say = self.say * (ahead <= self.furthest) * np.isfinite(centre)
            found.append(Forecasts(centre, size * one.stretch(centre), say))
        return found

    def _linear(self, numbers: Floats, steps: Ints) -> Floats:
        """The ridge's columns. Each coefficient may change smoothly with the step."""
        plain = np.column_stack([numbers, np.ones(len(steps))])
        return np.hstack(
            [plain, plain / np.sqrt(steps)[:, None], plain * (steps / self.group.steps)[:, None]]
        )

    def _picks(self, lengths: list[int]) -> list[tuple[Ints, Ints]]:
        """The origins and steps to learn from, all at the last row's time of day."""
        rng, found, steps = np.random.default_rng(0), [], self.group.steps
        for length in lengths:
            stride = self.group.day if length >= SETTINGS.fewest_days * self.group.day else 1
            first = min(max(2 * min(self.group.seasons[-1], 7 * self.group.day), 4), length // 3)
            count = (length - first - 1) // stride
            wanted = -(-SETTINGS.samples * length // sum(lengths))
            cells = np.arange(count * steps)
            if len(cells) > wanted:  # the last rows are drawn several times as often as the first
                shares = np.linspace(0, 1, wanted, endpoint=False) + rng.random(wanted) / wanted
                shares *= 0.45 + 0.55 * shares**2
                cells = np.unique((len(cells) * shares).astype(np.int64))
            origins, ahead = length - stride * (cells // steps + 1), cells % steps + 1
            found.append((origins[origins + ahead <= length], ahead[origins + ahead <= length]))
        return found

    def _samples(
        self, series: Sequence[Explained], picks: list[tuple[Ints, Ints]]
    ) -> Iterator[tuple[features.Samples, Ints]]:
        """The picked samples and their steps, a batch of series at a time."""
        sizes = [
            len(one.history.days) + 4 * len(at) for one, (at, _) in zip(series, picks, strict=True)
        ]
        batches = np.cumsum(sizes) // _CELLS
        for rows in np.split(np.arange(len(series)), np.flatnonzero(np.diff(batches)) + 1):
            origins, steps = (np.concatenate([picks[row][k] for row in rows]) for k in (0, 1))
            which = np.arange(len(rows)).repeat([len(picks[row][0]) for row in rows])
            if len(which):
                batch = [series[row] for row in rows]
                yield features.samples(batch, self.group, which, origins, steps), steps
