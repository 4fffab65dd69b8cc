"""What every backtest does: cut the series, list the hidden values, forecast them, and score.

A backtest is one long table, with a row for each model, origin and horizon. `hidden_values` starts
it, `with_forecasts` adds one model's answers, and `scores` needs nothing but the table. Only the
fitting is left to the caller: `evaluation.backtest` takes one series through many origins, and
`AutoForecaster.backtest` takes many series through one origin at a time.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats, Ints
from tsnotes.evaluation import losses


class Origin(NamedTuple):
    """A series' `values`, of which a model may see only those before the `cut`."""

    values: Floats
    cut: int

    def hidden(self, steps: int) -> Floats:
        """The values of the next `steps` rows; NaN beyond the end of the series."""
        later = self.values[self.cut : self.cut + steps]
        return np.concatenate([later, np.full(steps - len(later), np.nan)])


def even_cuts(first: int, last: int, most: int) -> Ints:
    """Every cut from `first` to `last`, or the `most` that are allowed, evenly spaced."""
    return np.unique(np.linspace(first, last, most).round().astype(int))


def hidden_values(
    origins: Iterable[Origin], horizons: Ints, targets: pd.Index, labels: Mapping[str, Any]
) -> pd.DataFrame:
    """The values to forecast: a row for each origin and, within that, for each horizon.

    Parameters
    ----------
    origins : iterable of Origin
    horizons : ndarray
        The steps ahead, rising from 1 or more.
    targets : Index
        The time of each row of the result.
    labels : dict
        More columns, each an array or Index with one entry an origin. One called ``scale`` is what
        `scores` divides that origin's errors by.

    Returns
    -------
    DataFrame
        The `labels`, the ``horizon``, the ``target`` and its ``actual`` value.
    """
    actual = np.array([origin.hidden(horizons[-1]) for origin in origins])[:, horizons - 1]
    columns = {name: column.repeat(len(horizons)) for name, column in labels.items()}
    columns["horizon"] = np.tile(horizons, len(actual))
    columns["target"] = targets
    columns["actual"] = actual.ravel()
    return pd.DataFrame(columns)


def with_forecasts(
    hidden: pd.DataFrame, model: Any, layers: Floats, levels: Floats | None = None
) -> pd.DataFrame:
    """The `hidden_values`, beside one ``model``'s ``forecast``, ``lower`` and ``upper``.

    Those are the first three `layers`. Any more are its quantiles at the `levels`, of which only
    the mean ``pinball`` loss is kept.
    """
    forecast, lower, upper = layers[:3]
    columns = {"model": model, "forecast": forecast, "lower": lower, "upper": upper}
    if levels is not None:
        errors = hidden["actual"].to_numpy() - layers[3:]
        columns["pinball"] = losses.pinball(errors, levels[:, None]).mean(axis=0)
    return hidden.assign(**columns)


def scores(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Each model's measures, for each group of the columns `by`, in order of appearance.

    They are ``rmse`` and ``mad``; the ``error share`` and ``bias``, which are the absolute and the
    net error over the size of the values; and the ``coverage``. Rows with a ``scale`` and a
    ``pinball`` loss also get the ``MASE`` and the ``quantile loss``. A value may lie outside its
    bounds by its ``slack``, if there is such a column.
    """
    groups = [rows[name] for name in (*by, "model")]
    means = _row_losses(rows).groupby(groups, sort=False, dropna=False).mean()
    size = means.pop("size")
    size = size.where(size > 0)
    means["rmse"] = means.pop("square") ** 0.5
    means["error share"] = means["mad"] / size
    means["bias"] = means.pop("excess") / size
    return means


def _row_losses(rows: pd.DataFrame) -> pd.DataFrame:
    actual, forecast, lower, upper = (
        rows[name].to_numpy(float) for name in ("actual", "forecast", "lower", "upper")
    )
    excess = forecast - actual
    slack = np.asarray(rows.get("slack", 0.0))
    columns = {
        "size": np.abs(actual),
        "excess": excess,
        "square": excess**2,
        "mad": np.abs(excess),
        "coverage": losses.inside(actual, lower - slack, upper + slack),
    }
    if "scale" in rows:
        columns["MASE"] = columns["mad"] / rows["scale"]
        columns["quantile loss"] = 2 * rows["pinball"] / rows["scale"]
    return pd.DataFrame(columns, rows.index, copy=False)
