"""The blend of one group's members, and the backtest that sets their weights."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from tsnotes.core.parallel import chunked_map
from tsnotes.core.tables import Floats, Ints
from tsnotes.evaluation.losses import error_scale
from tsnotes.forecasting.calibration import Calibration
from tsnotes.forecasting.effects import regression
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.members.base import Member
from tsnotes.forecasting.settings import SETTINGS

_MOST_CELLS = 30_000  # errors that the weights are fitted to


class Opinions(NamedTuple):
    """The members' `Forecasts`, by member, forecast and step."""

    centre: Floats
    spread: Floats
    say: Floats

    def weights(self, tilts: Floats) -> Floats:
        """Each member's say, tilted by the backtest, as a share."""
        weights = self.say * np.exp(tilts @ _basis(self.say.shape[2]))[:, None]
        return np.asarray(weights / weights.sum(axis=0))

    def blended(self, tilts: Floats) -> tuple[Floats, Floats]:
        """The weighted forecast, and a spread that grows where the members disagree."""
        weights = self.weights(tilts)
        centre = (weights * self.centre).sum(axis=0)
        voices = weights * ~np.isnan(self.spread)
        logs = np.log(np.fmax(self.spread, 1e-300))
        spread = np.exp((voices * logs).sum(axis=0) / voices.sum(axis=0))
        discord = np.sqrt((weights * (self.centre - centre) ** 2).sum(axis=0))
        return centre, np.where(spread > 1e-299, np.hypot(spread, discord), 0)


class Trials(NamedTuple):
    """The backtest's forecasts, by forecast and step.

    Each is of the series at one of the `places` in the group, from so many rows `back`.
    """

    places: Ints
    back: Ints
    actual: Floats
    mean: Floats
    spread: Floats


class Blend:
    """Members fitted to a group's series, with weights and intervals from a backtest."""

    def __init__(
        self,
        group: Group,
        kinds: Sequence[type[Member]],
        series: Sequence[Explained],
        n_jobs: int = 1,
        progress: str | None = None,
    ) -> None:
        self.group = group
        self.members = [kind(group) for kind in kinds]
        histories = [explained.history for explained in series]
        self.tilts, self.calibration, self.trials = _backtest(self.members, histories, n_jobs)
        for member in self.members:
            member.fit(series, n_jobs, progress)

    def opinions(self, series: Sequence[Explained], n_jobs: int = 1) -> Opinions:
        """What each member expects after the last row of each series."""
        origins = [np.array([len(explained.history.values)]) for explained in series]
        opinions = _opinions(self.members, series, origins, n_jobs)
        for row, explained in enumerate(series):
            doubt = explained.doubt * explained.stretch(opinions.centre[:, row])
            opinions.spread[:, row] = np.hypot(opinions.spread[:, row], doubt)
        return opinions


class _Case(NamedTuple):
    """A series of the backtest: its `place` in the group, and the `origins` to forecast from."""

    place: int
    history: History
    origins: Ints

    def explained(self, group: Group) -> Explained:
        """The whole series, with the effects that were known at its first origin."""
        return regression.explain(self.history, group, seen=int(self.origins[0]))

    def actual(self, steps: int) -> Floats:
        """What came after each origin; NaN beyond the end."""
        padded = np.append(self.history.values, np.full(steps, np.nan))
        return padded[self.origins[:, None] + np.arange(steps)]

    def back(self) -> Ints:
        """The rows from each origin to the end."""
        return len(self.history.values) - self.origins

    def fresh(self) -> Ints:
        """The rows from each origin to the next, or to the end."""
        return np.diff(self.origins, append=len(self.history.values))


def _opinions(
    members: Sequence[Member], series: Sequence[Explained], origins: Sequence[Ints], n_jobs: int
) -> Opinions:
    counts = [len(at) for at in origins]
    ends = np.cumsum(counts)
    table = np.empty((3, len(members), ends[-1], members[0].group.steps))
    for place, member in enumerate(members):
        by_series = member.predict(series, origins, n_jobs)
        for end, count, forecasts in zip(ends, counts, by_series, strict=True):
            for field, values in enumerate(forecasts):
                table[field, place, end - count : end] = values
    centre, spread, say = table
    say[~np.isfinite(centre)] = 0
    floors = np.repeat([explained.history.floor for explained in series], counts)
    return Opinions(np.where(say > 0, np.maximum(centre, floors[:, None]), 0), spread, say)


def _backtest(
    members: Sequence[Member], histories: Sequence[History], n_jobs: int
) -> tuple[Floats, Calibration, Trials | None]:
    """The members' tilts and the blend's calibration, from forecasts of some series' last rows."""
    group, tilts = members[0].group, np.zeros((len(members), 2))
    if not (cases := _cases(histories, group)):
        return tilts, Calibration.assumed(group.steps), None
    opinions = _past_opinions(members, cases, n_jobs)
    actual = np.concatenate([case.actual(group.steps) for case in cases])
    counts = [len(case.origins) for case in cases]
    scales = [error_scale(case.history.values, group.period) for case in cases]
    units = np.repeat(scales, counts)[:, None]
    floors = np.repeat([case.history.floor for case in cases], counts)[:, None]

    fresh = np.concatenate([case.fresh() for case in cases])
    evidence = _evidence(actual, *opinions.blended(tilts), fresh)
    # However many the series, they have all lived through the same few spells.
    spells = np.mean([case.back()[0] for case in cases]) / group.steps
    power = round(np.mean([case.history.power() for case in cases]))
    tilts = _tilts(opinions, actual, units, min(evidence.sum(), SETTINGS.spell * spells), power)

    centre, spread = opinions.blended(tilts)
    calibration = Calibration.of(actual, centre, spread, floors, units, evidence)
    mean = np.maximum(calibration.apply(centre, spread, floors, np.array([0.5]))[0], floors)
    places = np.repeat([case.place for case in cases], counts)
    back = np.concatenate([case.back() for case in cases])
    return tilts, calibration, Trials(places, back, actual, mean, spread * calibration.grown)


def _cases(histories: Sequence[History], group: Group) -> list[_Case]:
    """An even sample of the series, without those that are too short to test."""
    count = min(len(histories), SETTINGS.backtest_series)
    cases = []
    for place in (k * len(histories) // count for k in range(count)):
        origins = _origins(histories[place].values, group, count)
        if len(origins):
            cases.append(_Case(place, histories[place], origins))
    return cases


def _past_opinions(members: Sequence[Member], cases: list[_Case], n_jobs: int) -> Opinions:
    """Fit the members to the rows before each case's first origin, and forecast from them all."""
    origins = [case.origins for case in cases]
    series = chunked_map(partial(_Case.explained, group=members[0].group), cases, n_jobs)
    earlier = [explained.until(at[0]) for explained, at in zip(series, origins, strict=True)]
    for member in members:
        member.fit(earlier, n_jobs, None)
    return _opinions(members, series, origins, n_jobs)


def _evidence(actual: Floats, centre: Floats, spread: Floats, fresh: Ints) -> Floats:
    """How many independent errors each forecast is worth.

    Its errors are correlated, and all but the first `fresh` rows are forecast again.
    """
    errors = np.clip(actual - centre, -3 * spread, 3 * spread) / np.maximum(spread, 1e-300)
    counts, squares = np.isfinite(errors).sum(axis=1), np.nansum(errors**2, axis=1)
    pairs = (np.nansum(errors, axis=1) ** 2 - squares).sum() / max((counts * (counts - 1)).sum(), 1)
    correlation = np.clip(pairs * counts.sum() / (squares.sum() + 1e-300), 0.02, 1)
    return np.asarray(np.minimum(fresh, counts) / (1 + (counts - 1) * correlation + 1e-300))


def _origins(values: Floats, group: Group, series: int) -> Ints:
    """Where to forecast from: in the last quarter of the rows, or last half if that is needed.

    Series share their calm and stormy spells, so even a large table needs several origins.
    """
    known, steps, length = np.flatnonzero(~np.isnan(values)), group.steps, len(values)
    if len(known) <= SETTINGS.shortest:
        return known[:0]
    wanted = int(np.clip(2 * SETTINGS.backtest_series // series, 3, SETTINGS.origins))
    # Counted in values, so that a long gap does not swallow the backtest.
    most = max(len(known) // 4, min(steps, len(known) // 2))
    first = known[max(len(known) - min(wanted * max(steps, group.day), most), SETTINGS.shortest)]
    # From the same time of day as the real forecast, and with something to compare.
    stride = group.day if length - first >= 4 * group.day else 1
    origins = np.arange(first + (length - first) % stride, known[-1] + 1, stride)
    origins = origins[known[known.searchsorted(origins)] < origins + steps]
    if len(origins) <= wanted:
        return origins
    return origins[np.arange(wanted) * len(origins) // wanted]


def _basis(steps: int) -> Floats:
    """A tilt has two parts: one for all steps, and one for the first few."""
    return np.array([np.ones(steps), 1 / np.sqrt(np.arange(1, steps + 1))])


def _tilts(
    opinions: Opinions, actual: Floats, units: Floats, evidence: float, power: int
) -> Floats:
    """The log weights that give the least absolute error, or squared for a `power` of 2.

    For want of evidence, they are shrunk to the inverse squares of the members' own errors.
    """
    tilts, every = np.zeros((len(opinions.say), 2)), actual.size // _MOST_CELLS + 1
    opinions = Opinions(*(part[:, ::every] for part in opinions))
    actual, units = actual[::every], units[::every]
    known, basis = np.isfinite(actual), _basis(actual.shape[1])
    speaks = (opinions.say > 0) & known
    own, even = (
        np.where(speaks, (np.abs(actual - centre) / units) ** power, 0).sum(axis=(1, 2)) + 1e-9
        for centre in (opinions.centre, opinions.blended(tilts)[0])
    )
    tilts[:, 0] = 2 / power * np.log(even / own)
    start, prior = tilts.ravel().copy(), np.eye(tilts.size) / SETTINGS.tilt**2
    for _ in range(20 if known.any() else 0):  # Gauss-Newton steps, on reweighted squares
        weights = opinions.weights(tilts)
        centre = (weights * opinions.centre).sum(axis=0)
        errors = ((actual - centre) / units)[known]
        if (size := np.abs(errors).mean()) < 1e-9:
            break
        pulls = weights * (opinions.centre - centre) / units
        slopes = (pulls[:, None] * basis[:, None])[..., known].reshape(tilts.size, -1)
        variances = size * np.hypot(errors, size / 4) if power == 1 else np.mean(errors**2)
        weighted = slopes * evidence / (len(errors) * variances)
        step = np.linalg.solve(
            weighted @ slopes.T + prior, weighted @ errors - prior @ (tilts.ravel() - start)
        )
        tilts += step.reshape(tilts.shape) / max(np.abs(step).max(), 1)
    return tilts
