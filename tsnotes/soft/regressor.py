"""What the three regressors share: scikit-learn's interface round a fuzzy system."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from tsnotes.core.base import Stored
from tsnotes.core.stored import Fields, Part
from tsnotes.core.tables import Data, Floats
from tsnotes.soft.sets import FuzzySet, Variable
from tsnotes.soft.system import Rule, System

_READ: dict[str, Any] = {"dtype": np.float64, "ensure_all_finite": False}
_VARIABLE = Part(Variable, "name low high", sets=Part(FuzzySet, "name shape parameters"))
_SYSTEM = Part(
    System,
    "t_norm s_norm implication aggregation defuzzifier default",
    inputs=_VARIABLE,
    output=_VARIABLE,
    rules=Part(Rule, "premise conclusion weight either"),
)


class FuzzyRegressor(Stored, RegressorMixin, BaseEstimator):
    """A regressor whose fit is a `System`, ``system_``, which prints as rules in words."""

    system_: System
    #: Whether ``system_`` came ready-made, and not from `fit`.
    _ready_made = False
    _stored = Fields("n_features_in_ feature_names_in_", system_=_SYSTEM, ready_made="_ready_made")

    @classmethod
    def from_system(cls, system: System) -> Self:
        """A regressor that is ready to predict with `system`. Calling `fit` would replace it.

        `FuzzyAR` uses such a regressor as it stands, without fitting it.
        """
        model = cls()
        model._ready_made = True
        model.system_ = system
        model.n_features_in_ = len(system.inputs)
        return model

    def predict(self, X: Data) -> Floats:
        """The system's output for each row. Columns named like the inputs are matched by name."""
        check_is_fitted(self)
        names = [variable.name for variable in self.system_.inputs]
        plain = X
        if isinstance(X, pd.DataFrame):
            frame = X[names] if set(X.columns) == set(names) else X
            plain = frame if hasattr(self, "feature_names_in_") else frame.to_numpy()
        values = validate_data(self, plain, reset=False, **_READ)
        return self.system_._infer(_complete("X", X, values))

    def _checked(self, X: Data, y: Data) -> tuple[Floats, Floats, list[str], str]:
        """The inputs, the target, and their names."""
        given = np.asarray(y)
        is_float_array = given.dtype.kind == "f" and given.ndim > 0
        if is_float_array:
            _complete("y", y, given)
        inputs, target = validate_data(self, X, y, y_numeric=True, **_READ)
        _complete("X", X, inputs)
        self._ready_made = False
        plain = [f"x{i + 1}" for i in range(inputs.shape[1])]
        names = list(getattr(self, "feature_names_in_", plain))
        name = getattr(y, "name", None)
        return inputs, target.astype(np.float64), names, "y" if name is None else str(name)


def _complete(name: str, data: Any, values: Floats) -> Floats:
    """Refuse missing and infinite values, by the label of their row in `data`."""
    if not np.isfinite(values).all():
        place = tuple(np.argwhere(~np.isfinite(values))[0])
        row = data.index[place[0]] if isinstance(data, pd.Series | pd.DataFrame) else place[0]
        value = "NaN" if np.isnan(values[place]) else values[place]
        raise ValueError(f"{name} holds {value} in row {row}. Drop or fill that row first.")
    return values


def per_input(name: str, value: Any, count: int) -> list[Any]:
    """One setting for each input, from one for all or from a list."""
    if isinstance(value, str) or not isinstance(value, Sequence | np.ndarray):
        return [value] * count
    if len(value) != count:
        raise ValueError(
            f"{name} has {len(value)} entries, but X has {count} columns. Give one each."
        )
    return list(value)
