"""What the three regressors share: scikit-learn's interface round a fuzzy system."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from tsnotes.base import Method
from tsnotes.soft.system import System
from tsnotes.tables import Data, Floats


class FuzzyRegressor(RegressorMixin, BaseEstimator):
    """A regressor whose fit is a `System`, ``system_``, which prints as rules in words."""

    system_: System
    __getstate__ = Method.__getstate__
    __setstate__ = Method.__setstate__

    @classmethod
    def from_system(cls, system: System) -> Self:
        """A regressor that is ready to predict with `system`. Calling `fit` would replace it."""
        model = cls()
        model.system_, model.n_features_in_ = system, len(system.inputs)
        return model

    def predict(self, X: Data) -> Floats:
        """The system's output for each row. Columns named like the inputs are matched by name."""
        check_is_fitted(self)
        names = [variable.name for variable in self.system_.inputs]
        if hasattr(X, "columns") and not hasattr(self, "feature_names_in_"):
            frame: Any = X
            X = (frame[names] if set(frame.columns) == set(names) else frame).to_numpy()
        return self.system_(validate_data(self, X, reset=False, dtype=np.float64))

    def _checked(self, X: Data, y: Data) -> tuple[Floats, Floats, list[str], str]:
        """The inputs, the target, and their names."""
        inputs, target = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        plain = [f"x{i + 1}" for i in range(inputs.shape[1])]
        names, name = list(getattr(self, "feature_names_in_", plain)), getattr(y, "name", None)
        return inputs, target.astype(np.float64), names, "y" if name is None else str(name)


def per_input(name: str, value: Any, count: int) -> list[Any]:
    """One setting for each input, from one for all or from a list."""
    if isinstance(value, str) or not isinstance(value, Sequence | np.ndarray):
        return [value] * count
    if len(value) != count:
        raise ValueError(
            f"{name} has {len(value)} entries, but X has {count} columns. Give one each."
        )
    return list(value)
