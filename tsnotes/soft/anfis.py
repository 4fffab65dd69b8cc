"""Jang's adaptive neuro-fuzzy inference system."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.exceptions import NotFittedError
from threadpoolctl import ThreadpoolController

from tsnotes.core import checks
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Data, Floats
from tsnotes.soft import network
from tsnotes.soft.consequents import Consequents
from tsnotes.soft.tsk import TSK, concluded

_FLAT = 1e-14  # a shorter gradient gives no direction
# Jang's rule: the step's factor after these runs of falls (-) and rises (+) of the training error.
_STEP_FACTORS = {"----": 1.1, "+-+-": 0.9}
_RUN = 4


class _Problem(NamedTuple):
    """What stays the same from epoch to epoch. The arrays are standardised, and hold every row."""

    net: network.Network
    lines: Consequents  # of the training rows
    inputs: Floats
    terms: Floats  # of a rule's line
    rest: Floats  # of the target, once the common line is taken out
    cut: int  # the first row that is held out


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
        self.epochs = epochs
        self.step = step
        self.validation = validation
        self.patience = patience

    @property
    def curve_(self) -> pd.DataFrame:
        """The errors and the step of each epoch."""
        if not hasattr(self, "_curve"):
            raise NotFittedError("This ANFIS has not been trained. Call fit(X, y) first.")
        curve = pd.DataFrame(self._curve, columns=["training", "validation", "step"])
        return curve.rename_axis("epoch")

    def fit(self, X: Data, y: Data) -> Self:
        """Learn the sets and the lines. With `validation`, the rows must be oldest first."""
        values, target, names, name = self._checked(X, y)
        epochs = checks.integer("epochs", self.epochs)
        patience = checks.integer("patience", self.patience)
        step = checks.number("step", self.step, strict=True)
        held_out = int(checks.number("validation", self.validation, 0, 0.9) * len(values))
        system, all_lines, _ = self._start(values, target, names, name)

        cut = len(values) - held_out
        lines = Consequents(values[:cut], target[:cut], self.order)
        terms, wanted = lines.standardise(values, target)
        inputs = np.ascontiguousarray((values - lines.mean) / lines.scale)
        net, parameters = network.unpack(system, lines.mean, lines.scale)
        problem = _Problem(net, lines, inputs, terms, wanted - terms @ lines.common, cut)
        with _threads().limit(limits=1):  # the matrices are too small to share out
            parameters = self._descend(problem, parameters, step, epochs, patience)

        degrees, _ = network.memberships(inputs, net, parameters)
        shares = network.shares_of(degrees, net)
        system = network.repack(system, net, parameters, lines.mean, lines.scale)
        self.system_ = concluded(system, all_lines, all_lines.solve(shares, self.ridge_))
        return self

    def _descend(
        self, problem: _Problem, parameters: Floats, step: float, epochs: int, patience: int
    ) -> Floats:
        """Run the epochs, and record their curve. Return the sets' parameters at the best one."""
        validates = problem.cut < len(problem.inputs)
        curve: list[tuple[float, float, float]] = []
        changes = ""  # of the training error, since the step last changed
        least_error = np.inf
        best_epoch = 0
        best_parameters = parameters
        for epoch in range(epochs):
            training, validation, gradient = _evaluate(problem, parameters, self.ridge_)
            if curve:
                changes += "-" if training < curve[-1][0] else "+"
            curve.append((training, validation, step))
            error = training if np.isnan(validation) else validation
            if error < least_error:
                least_error = error
                best_epoch = epoch
                best_parameters = parameters

            length = np.sqrt((gradient**2).sum())
            has_stalled = validates and epoch - best_epoch >= patience
            if length < _FLAT or has_stalled:
                break
            if changes[-_RUN:] in _STEP_FACTORS:
                step *= _STEP_FACTORS[changes[-_RUN:]]
                changes = ""
            parameters = parameters - step / length * gradient
            network.repair(problem.net.shapes, parameters)
        self.epoch_ = best_epoch
        self._curve = np.array(curve)
        return best_parameters


def _evaluate(problem: _Problem, parameters: Floats, ridge: float) -> tuple[float, float, Floats]:
    """Fit the lines to these sets: the RMSE in training and in validation, and the gradient."""
    net, lines, inputs, terms, rest, cut = problem
    degrees, slopes = network.memberships(inputs, net, parameters)
    shares = network.shares_of(degrees, net)
    outputs = terms @ lines.solve(shares[:cut], ridge).T
    squares, gradient = network.backward(
        degrees[:cut], slopes[:cut], shares[:cut], outputs[:cut], rest[:cut], net
    )
    training = np.sqrt(squares / cut) * lines.size
    validation = np.nan
    if cut < len(inputs):
        misses = (shares[cut:] * outputs[cut:]).sum(axis=1) - rest[cut:]
        validation = np.sqrt(np.mean(misses**2)) * lines.size
    return training, validation, gradient


@cache
def _threads() -> ThreadpoolController:
    return ThreadpoolController()
