"""The threshold autoregression, and a test of whether it is needed."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tsnotes.core import checks
from tsnotes.core.compiled import kernel
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Data, Floats, Ints
from tsnotes.evaluation import Significance
from tsnotes.statistical import thresholds as finder
from tsnotes.statistical.model import least_squares, standard_errors
from tsnotes.statistical.regimes import RegimeModel, inflation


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
            self.thresholds, regimes = sorted(given), len(given) + 1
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
        found, squares = finder.search(
            design, target, switch, self.regimes, self._fewest(len(target))
        )
        return found if np.isfinite(squares) else None

    def _estimate(self, y: Floats, past: Floats, target: Floats) -> None:
        design, fits = past[:, : self.order + 1], []
        for delay in self._delays:
            found = self._find(design, target, past[:, delay])
            if found is None or len(found) != self.regimes - 1:
                continue
            regime = found.searchsorted(past[:, delay])
            counts = np.bincount(regime, minlength=self.regimes)
            if counts.min() < self.order + 2:
                raise ValueError(
                    f"The thresholds {found.tolist()} leave {counts.min()} rows in a regime, and "
                    f"{self.order + 2} are needed. y runs from {y.min():g} to {y.max():g}; move "
                    "them."
                )
            parts = [
                least_squares(design[regime == r], target[regime == r]) for r in range(self.regimes)
            ]
            residuals = target - (design * np.array([part[0] for part in parts])[regime]).sum(
                axis=1
            )
            fits.append((residuals @ residuals, delay, found, regime, parts, residuals))
        if not fits:
            raise ValueError(f"y has too few different values for {self!r}. Lower trim or regimes.")
        _, self.delay_, self.thresholds_, self._regime, parts, residuals = min(
            fits, key=lambda f: f[0]
        )
        self.counts_ = np.bincount(self._regime)
        self._table = np.array([part[0] for part in parts])
        labels = (
            ["low", "high"]
            if self.regimes == 2
            else [f"regime {r + 1}" for r in range(self.regimes)]
        )
        names = [f"{label}: {term}" for label in labels for term in self._terms()]
        names += [f"threshold {i + 1}" for i in range(self.regimes - 1)]
        errors = [
            standard_errors(part[1], residuals[self._regime == r]) for r, part in enumerate(parts)
        ]
        estimates = np.append(self._table, self.thresholds_)
        size = self._table.size if self.thresholds else len(estimates)
        self._record(
            names, estimates, np.append(errors, np.nan * self.thresholds_), residuals, None, size
        )

    def _mean(self, past: Floats) -> Floats:
        coefficients = self._table[self.thresholds_.searchsorted(past[:, self.delay_])]
        return np.asarray(
            (past[:, : self.order + 1] * coefficients).sum(axis=1) + 0 * past[:, self.delay_]
        )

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
    values, reach = model._fitted().to_numpy(), model._reach()
    values = (values - values.mean()) / values.std()
    design, rng = model._past(values)[reach:, : order + 1], np.random.default_rng(seed)
    line = least_squares(design, values[reach:])[0]
    residuals = values[reach:] - design @ line
    settings = line, np.array(model._delays), model._fewest(len(design))
    seen = _statistic(values[:reach], residuals, *settings)
    beaten = sum(
        _statistic(values[:reach], residuals * rng.choice([-1, 1], len(design)), *settings) >= seen
        for _ in range(draws)
    )
    return Significance(float(seen), float((beaten + 1) / (draws + 1)))


@kernel
def _statistic(start: Floats, noise: Floats, line: Floats, delays: Ints, fewest: int) -> float:
    """Drive the linear model with `noise`, and return the largest F statistic of a threshold."""
    reach, rows, width = len(start), len(noise), len(line) + 1
    y, table = np.append(start, noise), np.ones((rows, width))
    sums = np.zeros((2, width, width))
    for row in range(rows):
        for lag in range(1, len(line)):
            table[row, lag] = y[reach + row - lag]
        for lag in range(len(line)):
            y[reach + row] += line[lag] * table[row, lag]
        table[row, -1] = y[reach + row]
        for i in range(width):
            for j in range(i + 1):
                sums[1, i, j] += table[row, i] * table[row, j]
    linear, least = finder.squares(sums, 0, 1, np.empty((width, width))), np.inf
    for delay in delays:
        switch = y[reach - delay : len(y) - delay]
        order = np.argsort(switch)
        least = min(least, finder.best_cuts(table[order], switch[order], 2, fewest)[1])
    return rows * max(linear - least, 0.0) / (least + 1e-12)
