"""Jang's adaptive neuro-fuzzy inference system."""

from collections.abc import Sequence
from functools import cache
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.exceptions import NotFittedError
from threadpoolctl import ThreadpoolController

from tsnotes.core import checks
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Data
from tsnotes.soft import network
from tsnotes.soft.consequents import Consequents
from tsnotes.soft.tsk import TSK, concluded


class ANFIS(TSK):
    """A `TSK` model that also learns where its sets should be (section 5.3).

    Each epoch fits the lines by least squares, and then moves the sets one step down the gradient.
    The step grows by a tenth after four falls of the error in a row, and shrinks by a tenth after
    two swings up and down. The best epoch is kept.

    Parameters
    ----------
    sets, shape, order, t_norm, partition, max_rules, ridge, seed
        As in `TSK`.
    epochs : int
        The most epochs to run.
    step : float
        The length of the first step, in standard deviations of the inputs.
    validation : float
        The share of the last rows that is held out to choose the epoch. The lines are then refitted
        on all the rows. With 0, the training error chooses.
    patience : int
        With `validation`, stop after this many epochs without a better one.

    Attributes
    ----------
    curve_ : DataFrame
        For each epoch, the RMSE in ``training`` and in ``validation``, and the ``step``.
    epoch_ : int
        The epoch that was kept.
    """

    _stored = Fields("epoch_", curve="_curve")

    def __init__(
        self,
        sets: int | Sequence[Any] = 2,
        shape: str | Sequence[str] = "bell",
        epochs: int = 500,
        *,
        order: int = 1,
        t_norm: str = "product",
        partition: str = "auto",
        max_rules: int = 32,
        ridge: float | None = None,
        step: float = 0.01,
        validation: float = 0.0,
        patience: int = 50,
        seed: int = 0,
    ) -> None:
        shared: Any = {"order": order, "t_norm": t_norm, "partition": partition, "ridge": ridge}
        super().__init__(sets, shape, max_rules=max_rules, seed=seed, **shared)
        self.epochs, self.step, self.validation, self.patience = epochs, step, validation, patience

    @property
    def curve_(self) -> pd.DataFrame:
        """The errors and the step of each epoch."""
        if not hasattr(self, "_curve"):
            raise NotFittedError("This ANFIS has not been trained. Call fit(X, y) first.")
        return pd.DataFrame(self._curve, columns=["training", "validation", "step"]).rename_axis(
            "epoch"
        )

    def fit(self, X: Data, y: Data) -> Self:
        """Learn the sets and the lines. With `validation`, the rows must be oldest first."""
        values, target, names, name = self._checked(X, y)
        epochs, patience = (
            checks.integer("epochs", self.epochs),
            checks.integer("patience", self.patience),
        )
        step = checks.number("step", self.step, strict=True)
        cut = len(values) - int(checks.number("validation", self.validation, 0, 0.9) * len(values))
        system, everything, _ = self._start(values, target, names, name)
        lines = Consequents(values[:cut], target[:cut], self.order)
        terms, wanted = lines.standardise(values, target)
        rest, inputs = (
            wanted - terms @ lines.common,
            np.ascontiguousarray((values - lines.mean) / lines.scale),
        )
        net, parameters = network.unpack(system, lines.mean, lines.scale)
        curve: list[tuple[float, float, float]] = []
        best, changes = (np.inf, 0, parameters), ""
        with _threads().limit(limits=1):  # the matrices are too small to share out
            for epoch in range(epochs):
                degrees, slopes = network.memberships(inputs, net, parameters)
                shares = network.shares_of(degrees, net)
                outputs = terms @ lines.solve(shares[:cut], self.ridge_).T
                early = degrees[:cut], slopes[:cut], shares[:cut], outputs[:cut], rest[:cut]
                squares, gradient = network.backward(*early, net)
                error, later = np.sqrt(squares / cut) * lines.size, np.nan
                if cut < len(values):
                    misses = (shares[cut:] * outputs[cut:]).sum(axis=1) - rest[cut:]
                    later = np.sqrt(np.mean(misses**2)) * lines.size
                changes += ("-" if error < curve[-1][0] else "+") if curve else ""
                curve.append((error, later, step))
                if (judged := error if np.isnan(later) else later) < best[0]:
                    best = judged, epoch, parameters
                length = np.sqrt((gradient**2).sum())
                if length < 1e-14 or (cut < len(values) and epoch - best[1] >= patience):
                    break
                if changes.endswith(("----", "+-+-")):
                    step, changes = step * (1.1 if changes.endswith("----") else 0.9), ""
                parameters = parameters - step / length * gradient
                network.repair(net.shapes, parameters)
        _, self.epoch_, parameters = best
        shares = network.shares_of(network.memberships(inputs, net, parameters)[0], net)
        system = network.repack(system, net, parameters, lines.mean, lines.scale)
        self.system_ = concluded(system, everything, everything.solve(shares, self.ridge_))
        self._curve = np.array(curve)
        return self


@cache
def _threads() -> ThreadpoolController:
    return ThreadpoolController()
