"""The fuzzy rules: one TSK model for all the series, learned and applied in two views."""

from collections.abc import Sequence

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.forecasting.cleaning import filled, recent
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group
from tsnotes.forecasting.members import tsk, windows
from tsnotes.forecasting.members.base import ABSTAIN, Forecasts, Member
from tsnotes.forecasting.settings import SETTINGS

_MOST_TARGETS = 1_000_000
_VIEWS = False, True  # as they are, and in seasonally adjusted logs


class Rules(Member):
    """It learns from the adjusted series that vary and are not mostly zeros."""

    name = "TSK"

    def __init__(self, group: Group, count: int = SETTINGS.rules) -> None:
        super().__init__(group)
        self.count = count

    def fit(self, series: Sequence[Explained], n_jobs: int, progress: str | None) -> None:
        """See `Member.fit`."""
        period, steps = self.group.period, self.group.steps
        self.models: list[tsk.Rules] = []
        self.taught = [_suits(one.history.values) for one in series]
        pasts = [
            self._seen(one.adjusted) for one, ok in zip(series, self.taught, strict=True) if ok
        ]
        picks = _origins([len(y) for y in pasts], period, steps) if pasts else []
        chosen = [(y, rows) for y, rows in zip(pasts, picks, strict=True) if len(rows)]
        if sum(len(rows) for _, rows in chosen) < SETTINGS.fewest_windows:
            return
        ahead = np.sort(np.concatenate([len(y) - 1 - rows for y, rows in chosen]))
        lessons = len(ahead) - ahead.searchsorted(np.arange(1, steps + 1))
        self.say = lessons / (lessons + 2 * SETTINGS.half_trusted)
        for logs in _VIEWS:
            cuts = [
                windows.cut(windows.view(y, period, logs), rows, period, steps)
                for y, rows in chosen
            ]
            inputs, traits, targets, _ = map(np.concatenate, zip(*cuts, strict=True))
            self.models.append(tsk.learn(inputs, traits, targets, self.count))

    def predict(
        self, series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
    ) -> list[Forecasts]:
        """See `Member.predict`."""
        found, period = [ABSTAIN] * len(series), self.group.period
        rows = np.flatnonzero(self.taught).tolist() if self.models else []
        for some in (rows[start : start + 1000] for start in range(0, len(rows), 1000)):
            pasts = [self._seen(series[row].adjusted[:at]) for row in some for at in origins[row]]
            paths = np.zeros((len(pasts), self.group.steps))
            for logs, model in zip(_VIEWS, self.models, strict=True):
                views = [windows.view(y, period, logs) for y in pasts]
                cuts = [windows.cut(v, np.array([len(v.values) - 1]), period, 1) for v in views]
                inputs, traits, _, scales = map(np.concatenate, zip(*cuts, strict=True))
                changes = model.predict(inputs, traits) * scales[:, None]
                paths += [v.restore(c) / len(_VIEWS) for v, c in zip(views, changes, strict=True)]
            ends = np.cumsum([len(origins[row]) for row in some])[:-1]
            for row, path in zip(some, np.split(paths, ends), strict=True):
                centre, _ = series[row].restored(path, path, self._rows(origins[row]))
                found[row] = Forecasts(centre, say=self.say)
        return found

    def _seen(self, values: Floats) -> Floats:
        return filled(recent(values, self.group.period), self.group.period)


def _suits(values: Floats) -> bool:
    known = values[~np.isnan(values)]
    return bool(len(known) >= SETTINGS.shortest and np.ptp(known) and (known == 0).mean() < 0.5)


def _origins(lengths: list[int], period: int, steps: int) -> list[Ints]:
    """The windows of each series to learn from: all of them, or an evenly spread sample."""
    first = windows.first_origin(period)
    ends = np.cumsum([max(length - 1 - first, 0) for length in lengths])
    total, most = int(ends[-1]), min(SETTINGS.windows, max(_MOST_TARGETS // steps, 1000))
    picks = np.arange(min(total, most))
    if total > most:  # multiples of the golden ratio fall in step with no season and no length
        picks = np.unique((picks * (5**0.5 - 1) / 2 % 1 * total).astype(np.int64))
    parts = np.split(picks, np.searchsorted(picks, ends[:-1]))
    return [part - start + first for part, start in zip(parts, [0, *ends[:-1]], strict=True)]
