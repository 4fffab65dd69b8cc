"""`tsnotes.forecast`: from any table to its future."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

import pandas as pd

from tsnotes.forecasting.auto import AutoForecaster
from tsnotes.forecasting.plan import Bands
from tsnotes.forecasting.tables.future import input_names


def forecast(
    data: Any,
    steps: int,
    period: int | None = None,
    level: float = 0.9,
    n_jobs: int = 1,
    *,
    future: Any = None,
    holidays: Any = None,
    quantiles: Iterable[float] = (),
    limits: tuple[float | None, float | None] | None = None,
    pretrained: str | PathLike[str] | None = None,
    ignore: Any = None,
    zeros: bool | None = None,
    align: bool = False,
    progress: bool = False,
) -> pd.DataFrame:
    """Forecast every series in `data`, from its own last value, with a prediction interval.

    This is one call to `AutoForecaster`, which explains the method. A series is forecast better in
    the company of others like it.

    What happened once, such as a stock-out or a bulk order, is set aside, and leaves only its
    chance of coming again. A jump in the last rows may be a spike or a new level: the quantiles
    cover both, and the forecast follows the likelier. A weekday, an hour or a holiday that is
    nearly always 0 is forecast as 0.

    Among many series, a bad one never stops the rest. What is not a number counts as missing,
    repeated dates are averaged, one with under seven values gets only a level, and one with none
    gets NaN. The ``method`` column says so.

    Parameters
    ----------
    data : Series, DataFrame, dict, array or list
        One series; a wide table, with a column a series; a dict of series of any lengths; or a
        long table. That has the columns ``ds``, ``y`` and perhaps ``unique_id``, or a column of
        dates with columns of text that name the series, or an index of name and time. Dates may be
        text, spelled as in a file.
    steps : int
        How many rows to forecast.
    level : float
        The share of values that the interval should hold.
    future : DataFrame or dict, optional
        The times and inputs of the rows to come, and their keys unless all series share them. Its
        columns say which of `data`'s are inputs.
    quantiles : list of float
        Each adds a column: 0.5 gives ``q0.5``, the median.
    period, n_jobs, holidays, limits, pretrained, ignore, zeros, align, progress
        As for `AutoForecaster`.

    Returns
    -------
    DataFrame
        The ``forecast``, which is the expected value; its ``lower`` and ``upper`` bounds; and the
        ``method`` in words. It is indexed by time for one series, and by series and time for a
        table of several or a dict.

    Examples
    --------
    >>> months = pd.date_range("2024-01-01", periods=24, freq="MS")
    >>> forecast(pd.Series(7, months), steps=2)
                forecast  lower  upper    method
    2026-01-01       7.0    7.0    7.0  constant
    2026-02-01       7.0    7.0    7.0  constant
    """
    bands = Bands(level, quantiles)  # so that they fail before the work
    model = AutoForecaster(
        steps,
        period,
        holidays=holidays,
        limits=limits,
        pretrained=pretrained,
        ignore=ignore,
        zeros=zeros,
        align=align,
        n_jobs=n_jobs,
        progress=progress,
    )
    model.fit(data, None if future is None else input_names(future, data))
    return model.forecast(future, level, bands.quantiles)
