"""The experiments of the thesis's chapter 5."""

from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np
import pandas as pd

from tsnotes.evaluation import rmse
from tsnotes.soft.anfis import ANFIS
from tsnotes.soft.autoregression import FuzzyAR

SETS = (3, 4, 5, 7, 9)
#: The errors that table 5.1 prints for the two exchange rates.
PRINTED = pd.DataFrame(
    [[0.0252, 0.0255, 0.0251, 0.0248], [0.0147, 0.0146, 0.0144, 0.0142]], ["USD", "EUR"], SETS[:4]
)


def plain(sets: int, shape: str = "gaussian") -> ANFIS:
    """ANFIS as the thesis ran it: 150 epochs, no early stopping, and next to no regularisation."""
    return ANFIS(sets, shape, 150, ridge=1e-4, max_rules=81)


def ramp() -> pd.Series:
    """Section 5.4: the largest error in forecasting 0, 1, ... 100, in percent of the range."""
    values, errors = np.arange(101.0), {}
    for shape, sets in (("triangle", 3), ("triangle", 7), ("gaussian", 3), ("gaussian", 5)):
        model = plain(sets, shape).fit(values[:-1, None], values[1:])
        errors[shape, sets] = np.abs(model.predict(values[:-1, None]) - values[1:]).max()
    return pd.Series(errors)


def fit_all(
    series: Mapping[str, pd.Series], sets: Iterable[int] = SETS
) -> dict[tuple[str, int], ANFIS]:
    """One-input models of each whole series, as in section 5.5."""
    return {
        (name, count): plain(count).fit(y.to_numpy()[:-1, None], y.to_numpy()[1:])
        for (name, y), count in product(series.items(), sets)
    }


def training_table(
    series: Mapping[str, pd.Series], models: Mapping[tuple[str, int], ANFIS]
) -> pd.DataFrame:
    """Table 5.1: the RMSE on the training data, beside that of "no change"."""
    errors = pd.Series({key: model.curve_["training"].min() for key, model in models.items()})
    table = errors.unstack(sort=False).rename_axis(columns="sets")
    table["no change"] = pd.Series({name: rmse(y, y.shift()) for name, y in series.items()})
    return table


def later_table(series: Mapping[str, pd.Series], sets: Iterable[int] = SETS) -> pd.DataFrame:
    """The same models fitted on the first half: RMSE on the second, over that of "no change".

    The last column is `FuzzyAR` with its defaults, on differences.
    """
    rows = {}
    for name, y in series.items():
        cut = len(y) // 2
        models: dict[int | str, FuzzyAR] = {count: FuzzyAR(plain(count), 1) for count in sets}
        models["our defaults"] = FuzzyAR(order=1, differences=True)
        errors = {
            k: rmse(y.iloc[cut:], m.fit(y.iloc[:cut]).one_step(y).iloc[cut:])
            for k, m in models.items()
        }
        rows[name] = pd.Series(errors) / rmse(y.iloc[cut:], y.shift().iloc[cut:])
    return pd.DataFrame(rows).T.rename_axis(columns="sets")


def two_inputs(pairs: Mapping[str, tuple[pd.Series, pd.Series]]) -> pd.DataFrame:
    """Figures 5.36 to 5.40: the RMSE with a second input over that without, on each half.

    The last column is the same on the second half for `FuzzyAR` with its defaults, on differences.
    """
    rows = {}
    for name, (y, other) in pairs.items():
        guarded = _gains(FuzzyAR(order=1, differences=True), y, other)
        rows[name] = [*_gains(FuzzyAR(plain(3), 1), y, other), guarded[1]]
    return pd.DataFrame(rows, ["first half", "second half", "our defaults"]).T


def _gains(model: FuzzyAR, y: pd.Series, other: pd.Series) -> list[float]:
    cut = len(y) // 2
    alone = model.fit(y.iloc[:cut]).one_step(y)
    both = model.fit(y.iloc[:cut], other.iloc[:cut]).one_step(y, other)
    return [
        rmse(y.iloc[part], both.iloc[part]) / rmse(y.iloc[part], alone.iloc[part])
        for part in (slice(cut), slice(cut, None))
    ]
