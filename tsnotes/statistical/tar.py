"""The threshold autoregression, and a test of whether it is needed."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core import checks
from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Data, Floats, Ints
from tsnotes.evaluation import Significance
from tsnotes.statistical import thresholds as finder
from tsnotes.statistical.model import least_squares, standard_errors
from tsnotes.statistical.regimes import RegimeModel, inflation


class _Split(NamedTuple):
    """The least-squares fit for one delay."""

    delay: int
    thresholds: Floats
    regime: Ints  # of each row
    coefficients: Floats  # one row a regime
    variances: Floats  # of the coefficients, for noise of variance 1
    residuals: Floats


class TAR(RegimeModel):
    """One autoregression for each range of y[t - delay] (equation 3.14).

    A value at a threshold belongs to the regime below it. Standard errors take the thresholds as
    known. They, and the simulated forecasts, allow each regime its own noise; the likelihood has
    one variance for all, as least squares does.

    Parameters
    ----------
    order : int
        The lags in each regime.
    delay : int, list of int, or None
        Which past value switches. From a list, or from 1 to `order` for None, the best is chosen,
        and is ``delay_``.
    regimes : int
        How many ranges there are. It is ignored if `thresholds` are given.
    thresholds : number or list, optional
        Fixed thresholds. Either way, those in use are ``thresholds_``.
    method : {"search", "tree"}
        Exact least squares, or the thesis's route: k-means, then a CART tree.
    trim : float
        The smallest share of the rows that the search leaves in a regime.
    seed : int
        Seeds k-means and the simulated forecasts.

    Attributes
    ----------
    thresholds_, counts_ : ndarray
        The thresholds in rising order, and the rows in each regime.
    delay_ : int
        The delay in use.

    Examples
    --------
    >>> from tsnotes import datasets
    >>> TAR(order=2, delay=2).fit(np.log10(datasets.lynx())).thresholds_.round(2)
    array([3.31])
    """

    _stored = Fields("thresholds_ counts_", regime="_regime", table="_table")

    def __init__(
        self,
        order: int = 1,
        delay: int | Iterable[int] | None = 1,
        *,
        regimes: int = 2,
        thresholds: Any = None,
        method: str = "search",
        trim: float = 0.15,
        seed: int = 0,
    ) -> None:
        super().__init__(order, delay, seed)
        self.thresholds = None
        if thresholds is not None:
            given = {checks.number("thresholds", t, -np.inf) for t in np.ravel(thresholds).tolist()}
            self.thresholds = sorted(given)
            regimes = len(given) + 1
        self.regimes = checks.integer("regimes", regimes, 2)
        self.method = checks.choice("method", method, ("search", "tree"))
        searched = thresholds is None and method == "search"
        self.trim = checks.number("trim", trim, 0, 1 / self.regimes if searched else 1)

    def _shortest(self) -> int:
        return self._reach() + self.regimes * (self.order + 3)

    def _fewest(self, rows: int) -> int:
        return max(int(np.ceil(self.trim * rows)), self.order + 2)

    def _find(self, design: Floats, target: Floats, switch: Floats) -> Floats | None:
        if self.thresholds is not None:
            return np.array(self.thresholds)
        if self.method == "tree":
            return finder.by_tree(switch, target, self.regimes, self.order + 2, self.seed)
        fewest = self._fewest(len(target))
        thresholds, squares = finder.search(design, target, switch, self.regimes, fewest)
        return thresholds if np.isfinite(squares) else None

    def _split(self, y: Floats, past: Floats, target: Floats, delay: int) -> _Split | None:
        """The fit for this delay, or None if its switch cannot be cut into enough regimes."""
        design = past[:, : self.order + 1]
        thresholds = self._find(design, target, past[:, delay])
        if thresholds is None or len(thresholds) != self.regimes - 1:
            return None
        regime = thresholds.searchsorted(past[:, delay])
        smallest = np.bincount(regime, minlength=self.regimes).min()
        if smallest < self.order + 2:
            raise ValueError(
                f"The thresholds {thresholds.tolist()} leave {smallest} rows in a regime, and "
                f"{self.order + 2} are needed. y runs from {y.min():g} to {y.max():g}; move them."
            )
        coefficients = np.empty((self.regimes, design.shape[1]))
        variances = np.empty_like(coefficients)
        for r in range(self.regimes):
            coefficients[r], variances[r] = least_squares(design[regime == r], target[regime == r])
        residuals = target - (design * coefficients[regime]).sum(axis=1)
        return _Split(delay, thresholds, regime, coefficients, variances, residuals)

    def _estimate(self, y: Floats, past: Floats, target: Floats) -> None:
        attempts = [self._split(y, past, target, delay) for delay in self._delays]
        splits = [split for split in attempts if split is not None]
        if not splits:
            raise ValueError(f"y has too few different values for {self!r}. Lower trim or regimes.")
        best = min(splits, key=lambda split: float(split.residuals @ split.residuals))
        self.delay_ = best.delay
        self.thresholds_ = best.thresholds
        self._regime = best.regime
        self.counts_ = np.bincount(best.regime)
        self._table = best.coefficients

        errors_by_regime = [
            standard_errors(variances, best.residuals[best.regime == r])
            for r, variances in enumerate(best.variances)
        ]
        errors = np.append(errors_by_regime, np.full(len(best.thresholds), np.nan))
        estimates = np.append(best.coefficients, best.thresholds)
        size = best.coefficients.size if self.thresholds else len(estimates)
        self._record(self._names(), estimates, errors, best.residuals, parameters=size)

    def _names(self) -> list[str]:
        """Of each regime's coefficients, and then of the thresholds."""
        numbered = [f"regime {r + 1}" for r in range(self.regimes)]
        labels = ["low", "high"] if self.regimes == 2 else numbered
        names = [f"{label}: {term}" for label in labels for term in self._terms()]
        return names + [f"threshold {i + 1}" for i in range(self.regimes - 1)]

    def _mean(self, past: Floats) -> Floats:
        switch = past[:, self.delay_]
        coefficients = self._table[self.thresholds_.searchsorted(switch)]
        mean = (past[:, : self.order + 1] * coefficients).sum(axis=1)
        return np.asarray(mean + 0 * switch)  # NaN where the switch is missing

    def _noise(self, past: Floats, rng: np.random.Generator) -> Floats:
        regime = self.thresholds_.searchsorted(past[:, self.delay_])
        grouped = np.asarray(self.residuals_)[np.argsort(self._regime, kind="stable")]
        counts = self.counts_[regime]
        drawn = grouped[self.counts_.cumsum()[regime] - 1 - rng.integers(counts)]
        return np.asarray(drawn * inflation(counts, self.order + 1))


def linearity_test(
    y: Data,
    order: int = 1,
    delay: int | Iterable[int] | None = 1,
    *,
    draws: int = 1000,
    trim: float = 0.15,
    seed: int = 0,
) -> Significance:
    """Test an autoregression against a `TAR` with two regimes. A small p-value favours the TAR.

    A search always finds some threshold that helps, so the usual F tables do not apply. Instead the
    whole search, over the delays too, is repeated on `draws` series made by the linear model. Their
    noise is its residuals with random signs, which keeps any changes in their size.

    Parameters
    ----------
    y : Series, array or list
        One series, with no missing values.
    order, delay, trim
        As in `TAR`.
    draws : int
        The number of simulated series. The p-value is at least 1 / (draws + 1).
    seed : int
        Seeds their noise.

    Returns
    -------
    Significance
        The largest F statistic of any threshold, and its p-value.
    """
    draws = checks.integer("draws", draws)
    model = TAR(order, delay, trim=trim, seed=seed).fit(y)
    values = model._fitted().to_numpy()
    reach = model._reach()
    values = (values - values.mean()) / values.std()
    design = model._past(values)[reach:, : order + 1]
    rng = np.random.default_rng(seed)
    line = least_squares(design, values[reach:])[0]
    residuals = values[reach:] - design @ line
    settings = line, np.array(model._delays), model._fewest(len(design))
    observed = _statistic(values[:reach], residuals, *settings)
    beaten = sum(
        _statistic(values[:reach], residuals * rng.choice([-1, 1], len(design)), *settings)
        >= observed
        for _ in range(draws)
    )
    return Significance(float(observed), float((beaten + 1) / (draws + 1)))


@kernel
def _statistic(start: Floats, noise: Floats, line: Floats, delays: Ints, fewest: int) -> float:
    """Drive the linear model with `noise`, and return the largest F statistic of a threshold."""
    y, table = _simulate(start, noise, line)
    linear = _linear_squares(table)
    least = np.inf
    for delay in delays:
        switch = y[len(start) - delay : len(y) - delay]
        order = np.argsort(switch)
        _, squares = finder.best_cuts(table[order], switch[order], 2, fewest)
        least = min(least, squares)
    return len(noise) * max(linear - least, 0.0) / (least + 1e-12)


@inlined
def _simulate(start: Floats, noise: Floats, line: Floats) -> tuple[Floats, Floats]:
    """The series that continues `start`, and for each new value a row: a one, its lags, itself."""
    y = np.append(start, noise)
    table = np.ones((len(noise), len(line) + 1))
    for row in range(len(noise)):
        now = len(start) + row
        for lag in range(1, len(line)):
            table[row, lag] = y[now - lag]
        for lag in range(len(line)):
            y[now] += line[lag] * table[row, lag]
        table[row, -1] = y[now]
    return y, table


@inlined
def _linear_squares(table: Floats) -> float:
    """The residual sum of squares of the last column, regressed on the others."""
    rows, width = table.shape
    sums = np.zeros((2, width, width))  # of products: before any row, and after all
    for row in range(rows):
        for i in range(width):
            for j in range(i + 1):
                sums[1, i, j] += table[row, i] * table[row, j]
    return finder.squares(sums, 0, 1, np.empty((width, width)))
