"""The lesser experiments of the thesis's chapter 5. The fair test is on the page itself."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from sklearn.base import clone

from tsnotes.core import checks
from tsnotes.evaluation import rmse
from tsnotes.soft import ANFIS, FuzzyAR
from tsnotes.soft.sets import LEARNABLE
from tsnotes.studies.notebook import refusing, require

#: The errors that table 5.1 prints for the two exchange rates, by the number of sets.
PRINTED = pd.DataFrame(
    [[0.0252, 0.0255, 0.0251, 0.0248], [0.0147, 0.0146, 0.0144, 0.0142]],
    index=["USD", "EUR"],
    columns=[3, 4, 5, 7],
)


def require_settings(order: int, sets: int, shape: str, epochs: int) -> None:
    """Refuse settings that ANFIS cannot take, or with which the page would run for minutes."""
    with refusing():
        checks.integer("order", order, 1, 30)
        checks.integer("sets", sets, 2, 10)
        checks.integer("epochs", epochs, 1, 1000)
        checks.choice("shape", shape, LEARNABLE)
    # A network with a second input has sets² rules, each with order + 2 coefficients.
    require(
        sets**2 * (order + 2) * epochs <= 60_000,
        "With these settings the training would take minutes. Lower sets, order or epochs.",
    )


def ramp(network: ANFIS) -> pd.Series:
    """Section 5.4: the largest error in forecasting 0, 1, ... 100, in percent of the range.

    The `network` is given each shape and number of sets that the thesis tried.
    """
    values = np.arange(101.0)
    errors = {}
    for shape, sets in (("triangle", 3), ("triangle", 7), ("gaussian", 3), ("gaussian", 5)):
        model = clone(network).set_params(sets=sets, shape=shape, max_rules=sets)
        model.fit(values[:-1, None], values[1:])
        errors[shape, sets] = np.abs(model.predict(values[:-1, None]) - values[1:]).max()
    return pd.Series(errors)


def two_inputs(
    pairs: Mapping[str, tuple[pd.Series, pd.Series]], alone: FuzzyAR, helped: FuzzyAR
) -> dict[str, pd.DataFrame]:
    """Figures 5.36 to 5.40: each series, and its one-step forecasts from one input and from two.

    Parameters
    ----------
    pairs : dict
        By name, a series and its second input.
    alone, helped : FuzzyAR
        The models without and with that input. Both are fitted to the first half.
    """
    forecasts = {}
    for name, (y, other) in pairs.items():
        half = len(y) // 2
        table = y.to_frame("actual")
        table["one input"] = alone.fit(y.iloc[:half]).one_step(y)
        table["two inputs"] = helped.fit(y.iloc[:half], other.iloc[:half]).one_step(y, other)
        forecasts[name] = table
    return forecasts


def second_input(forecasts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """For each table of `two_inputs`, the RMSE with the second input over that without, by half."""
    ratios = {}
    for name, table in forecasts.items():
        half = len(table) // 2
        ratios[name] = {
            part: rmse(rows["actual"], rows["two inputs"]) / rmse(rows["actual"], rows["one input"])
            for part, rows in (
                ("first half", table.iloc[:half]),
                ("second half", table.iloc[half:]),
            )
        }
    return pd.DataFrame(ratios).T


def parameters(model: FuzzyAR) -> int:
    """How many numbers a fitted network has learned, in its sets and in its lines."""
    system = model.regressor_.system_
    in_sets = sum(
        len(fuzzy_set.parameters) for variable in system.inputs for fuzzy_set in variable.sets
    )
    return in_sets + sum(len(rule.conclusion) for rule in system.rules)


def ratio_text(ratio: float, digits: int) -> str:
    """A ratio of errors for a table. A large one differs between machines, so it has no digits."""
    return f"{ratio:.{digits}f}" if ratio < 10 else "over 10"
