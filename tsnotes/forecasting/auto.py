"""`AutoForecaster`: fit a table once, and forecast it under any coming inputs."""

import os
from collections.abc import Iterable
from copy import deepcopy
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.base import Method
from tsnotes.forecasting.holidays import checked
from tsnotes.forecasting.model import Model, Options
from tsnotes.forecasting.pretrained import Pretrained
from tsnotes.forecasting.tables import layouts


class AutoForecaster(Method):
    """Forecast every series of a table, using its calendar, its holidays and its inputs.

    A regression finds what those do to each series. Smoothing, fuzzy rules and boosted trees
    forecast beside it, the last two learning from all the series together. A backtest then weighs
    the four, and sets the quantiles.

    Parameters
    ----------
    steps : int
        How many rows to forecast.
    period : int, optional
        The rows in a season; 1 for none. By default it is a year for weekly or slower dates, a
        week for daily ones, and a day and a week for faster ones. Without dates it is sought in
        the values. Daily and faster data also get the year and the day of the month.
    holidays : str, table or list, optional
        A country or region, such as ``"US"`` or ``"DE-BY"``; or a table of dates and names, past
        and coming; or a list of those. The effect of each name, and of the days around it, is
        learned.
    limits : pair, optional
        The least and the most that a value can be; None for no limit. Without a lower one, a series
        that has never been negative stays so. One that has never fallen is not forecast to fall.
    pretrained : str or path, optional
        A Chronos model to average with ours, such as ``"amazon/chronos-2"``, or a folder that holds
        one. It needs the extra ``tsnotes[pretrained]``.
    n_jobs : int
        Number of workers; -1 means one a core. The result does not depend on it.
    progress : bool
        Show a progress bar.

    Notes
    -----
    A saved or pickled forecaster holds its settings and its data, and fits again on first use.

    Examples
    --------
    >>> days = pd.date_range("2025-01-01", periods=62)
    >>> table = pd.DataFrame({"offer": np.arange(62) % 5 == 0}, days)
    >>> table["sales"] = 20 + 15 * table["offer"]
    >>> model = AutoForecaster(steps=2).fit(table[:60], inputs=["offer"])
    >>> model.forecast(future=table[60:][["offer"]])["forecast"].round().tolist()
    [35.0, 20.0]
    """

    __slots__ = ("_model",)  # so that it is not saved, and is free to change between releases
    _model: Model
    _data: Any = None

    def __init__(
        self,
        steps: int,
        period: int | None = None,
        *,
        holidays: Any = None,
        limits: tuple[float | None, float | None] | None = None,
        pretrained: str | os.PathLike[str] | None = None,
        n_jobs: int = 1,
        progress: bool = False,
    ) -> None:
        self.steps = checks.integer("steps", steps)
        self.period = None if period is None else checks.integer("period", period)
        self.holidays = checked(holidays)
        self.limits = None if limits is None else _limits(limits)
        if not isinstance(pretrained, str | os.PathLike | None):
            raise ValueError(f"pretrained must name a model or a folder, not {pretrained!r}.")
        self.pretrained = None if pretrained is None else os.fspath(pretrained)
        self.n_jobs = -1 if n_jobs == -1 else checks.integer("n_jobs", n_jobs)
        self.progress = bool(progress)

    def fit(self, data: Any, inputs: Iterable[Any] | None = None) -> Self:
        """Learn from `data`, which is any table that `tsnotes.forecast` takes.

        `inputs` names its columns that are known ahead: numbers, or text or categories. In a long
        table each series has its own, and in a wide one they are shared.
        """
        given = [inputs] if isinstance(inputs, str) else inputs
        names = [] if given is None else list(dict.fromkeys(given))
        if self.pretrained:
            Pretrained(self.pretrained)  # so that it fails before the work
        self._model = self._learn(data, names)
        labelled = isinstance(data, pd.Series | pd.DataFrame)
        self._data, self._inputs = data.copy(deep=False) if labelled else deepcopy(data), names
        return self

    def forecast(
        self, future: Any = None, level: float = 0.9, quantiles: Iterable[float] = ()
    ) -> pd.DataFrame:
        """The next rows of each series. The arguments and columns are `tsnotes.forecast`'s."""
        level, model = checks.fraction("level", level), self._fitted()
        asked = checked_quantiles(quantiles)
        levels, places = np.unique(
            np.round([0.5 - level / 2, 0.5 + level / 2, *asked], 12), return_inverse=True
        )
        layers, methods = model.forecast(future, levels)
        mean, found = layers[0].ravel(), layers[1:].reshape(len(levels), -1)
        # A slow mover's mean may lie beyond nearly all of its values. The interval still holds it.
        found[: places[0] + 1] = np.minimum(found[: places[0] + 1], mean)
        found[places[1] :] = np.maximum(found[places[1] :], mean)
        columns = {"forecast": mean, "lower": found[places[0]], "upper": found[places[1]]}
        columns["method"] = np.array(methods, object).repeat(self.steps)
        columns |= {f"q{q:.12g}": found[place] for q, place in zip(asked, places[2:], strict=True)}
        return pd.DataFrame(columns, model.index())

    @property
    def status_(self) -> pd.Series:
        """Of each series: "modelled", or else "constant", "too short" or "no data"."""
        model = self._fitted()
        return pd.Series([str(status) for status in model.status], model.names(), name="status")

    @property
    def weights_(self) -> pd.DataFrame:
        """The share of each model (column) in each series' forecast, averaged over the steps."""
        model, parts = self._fitted(), []
        for part in model.parts:
            opinions = part.blend.opinions([one.series for one in part.cleaned], self.n_jobs)
            shares = opinions.weights(part.blend.tilts).mean(axis=2).T
            parts.append(pd.DataFrame(shares, part.rows, [m.name for m in part.blend.members]))
        return pd.concat(parts).reindex(range(len(model.series))).fillna(0).set_axis(model.names())

    def _learn(self, data: Any, inputs: list[Any]) -> Model:
        options = Options(**self.get_params())._replace(limits=self.limits or (None, None))
        return Model(layouts.split(data, inputs), options)

    def _fitted(self) -> Model:
        if self._data is None:
            raise ValueError("This AutoForecaster is not fitted. Call fit(data) first.")
        if not hasattr(self, "_model"):
            self._model = self._learn(self._data, self._inputs)
        return self._model


def checked_quantiles(quantiles: Any) -> list[float]:
    """One level or several, each strictly between 0 and 1."""
    several = isinstance(quantiles, Iterable) and not isinstance(quantiles, str)
    given = quantiles if several else [] if quantiles is None else [quantiles]
    return [checks.fraction("Each of quantiles", level) for level in given]


def _limits(limits: Any) -> tuple[float | None, float | None]:
    pair = tuple(limits) if isinstance(limits, Iterable) else ()
    if len(pair) == 2 and all(end is None or isinstance(end, Real) for end in pair):
        low, high = (None if end is None else float(end) for end in pair)
        if (-np.inf if low is None else low) < (np.inf if high is None else high):
            return low, high
    raise ValueError(f"limits must be a rising pair such as (0, 100) or (0, None), not {limits!r}.")
