"""`AutoForecaster`: fit a table once, and forecast it under any coming inputs."""

import os
from collections.abc import Iterable, Iterator
from copy import copy, deepcopy
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.base import Method
from tsnotes.core.display import listing
from tsnotes.core.stored import Fields
from tsnotes.core.tables import Floats, Ints, from_arrow
from tsnotes.forecasting import ignoring, scoring, set_aside
from tsnotes.forecasting.holidays import checked
from tsnotes.forecasting.model import MOST_PERIOD, MOST_STEPS, Model, Options
from tsnotes.forecasting.plan import Bands, Plan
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
        How many rows to forecast, up to 20,000.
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
    ignore : pair or list of pairs, optional
        Periods that must not teach, such as ``("2020-03", "2020-06")``. Both ends are included, a
        date covers its whole month or day, and None leaves an end open. A time without a zone is
        on the data's own clock. Rows without dates go by their numeric labels, or else by their
        positions from 0. The rows are unknown to every model, and `backtest` does not score them.
    zeros : bool, optional
        True if a date with no value had no sales; each series then runs to the table's last date.
        False if such a date is unknown. By default the likelier reading is taken.
    align : bool
        Forecast every series from the table's last date, and not from its own.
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
    _keys: pd.DataFrame | None
    takes_exog = "optional"
    _shown_if_set = ("ignore", "zeros", "align")
    _stored = Fields(data="_data", inputs="_inputs", keys="_keys")

    def __init__(
        self,
        steps: int,
        period: int | None = None,
        *,
        holidays: Any = None,
        limits: tuple[float | None, float | None] | None = None,
        pretrained: str | os.PathLike[str] | None = None,
        ignore: Any = None,
        zeros: bool | None = None,
        align: bool = False,
        n_jobs: int = 1,
        progress: bool = False,
    ) -> None:
        self.steps = _at_most("steps", steps, MOST_STEPS)
        self.period = None if period is None else _at_most("period", period, MOST_PERIOD)
        self.holidays = checked(holidays)
        self.limits = None if limits is None else _limits(limits)
        if not isinstance(pretrained, str | os.PathLike | None):
            raise ValueError(f"pretrained must name a model or a folder, not {pretrained!r}.")
        self.pretrained = None if pretrained is None else os.fspath(pretrained)
        self.ignore = ignoring.checked(ignore)
        self.zeros = None if zeros is None else bool(zeros)
        self.align = bool(align)
        self.n_jobs = -1 if n_jobs == -1 else checks.integer("n_jobs", n_jobs)
        self.progress = bool(progress)

    def fit(self, data: Any, inputs: Iterable[Any] | None = None, keys: Any = None) -> Self:
        """Learn from `data`, which is any table that `tsnotes.forecast` takes.

        Parameters
        ----------
        inputs : list, optional
            The columns that are known ahead: numbers, or text or categories. In a long table each
            series has its own, and in a wide one they are shared.
        keys : DataFrame, optional
            More keys for `totals`, such as each item's category, indexed by the series' names or
            by one of their keys.
        """
        given = [inputs] if isinstance(inputs, str) else inputs
        names = [] if given is None else list(dict.fromkeys(given))
        if self.pretrained:
            Pretrained(self.pretrained)  # so that it fails before the work
        data, keys = from_arrow(data), None if keys is None else pd.DataFrame(keys).copy()
        self._model = self._learn(data, names, keys)
        labelled = isinstance(data, pd.Series | pd.DataFrame)
        self._data = data.copy(deep=False) if labelled else deepcopy(data)
        self._inputs, self._keys = names, keys
        return self

    def forecast(
        self, future: Any = None, level: float = 0.9, quantiles: Iterable[float] = ()
    ) -> pd.DataFrame:
        """The next rows of each series. The arguments and columns are `tsnotes.forecast`'s."""
        bands = Bands(level, quantiles)
        return Plan(self._fitted(), future).forecast(bands)

    def totals(
        self,
        future: Any = None,
        by: Iterable[Any] | None = None,
        over: int | str = 1,
        level: float = 0.9,
        quantiles: Iterable[float] = (),
    ) -> pd.DataFrame:
        """Sums of the forecasts, with the same columns.

        The expected values add up exactly. The quantiles allow for errors that cancel, and for
        those that move together.

        Parameters
        ----------
        by : list, optional
            The keys that stay apart, such as ``["store"]``; ``[]`` gives the grand total. By
            default every series stays apart.
        over : int or str
            The rows in a block, such as a lead time; the last block may be shorter. Or a period of
            the calendar, on the data's own clock: "D", "W" (from Monday), "M", "Q" or "Y". That
            adds the columns ``period`` and ``whole``, which is False where the forecast covers
            only a part of the period. Each block is labelled by its first row, and ``method`` says
            what was added.
        future, level, quantiles
            As for `forecast`.
        """
        bands = Bands(level, quantiles)
        return Plan(self._fitted(), future).totals(by, over, bands)

    def explain(self, future: Any = None, *, episodes: bool = False) -> pd.DataFrame:
        """Each forecast in parts that add up to it, in the series' own units.

        The columns are ``level``, ``season``, ``year``, ``holidays`` and each input. An input's
        part is beside its usual value. The level takes the trend, and whatever the other models
        add to the regression. These are associations in the past, and need not be causes.

        Parameters
        ----------
        future : DataFrame or dict, optional
            As for `forecast`.
        episodes : bool
            List instead the stretches of the past that were set aside. Each has its ``series``,
            its ``first`` and ``last`` time, its number of ``rows``, its ``kind``, and its
            ``actual`` mean beside the ``usual`` one. The periods of `ignore` are of the kind
            "ignored".
        """
        if episodes:
            return set_aside.table(self._fitted()).reset_index(drop=True)
        return Plan(self._fitted(), future).parts()

    def backtest(
        self, windows: int = 3, spacing: int | None = None, against: Any = None, level: float = 0.9
    ) -> scoring.Accuracy:
        """Hide the last rows, fit afresh, and score the forecasts beside simple rules.

        The inputs are taken as they turned out. If there are inputs or holidays, one of the rules
        is a plain regression that is given them too. At least half of a series is always kept.

        Parameters
        ----------
        windows : int
            How many stretches of `steps` rows to hide in turn. The first ends with the data.
        spacing : int, optional
            The rows from one window to the next; by default `steps`.
        against : table, optional
            Your own past forecasts, laid out like the data. All models are then scored on just
            the rows that it has.
        level : float
            Of the intervals.
        """
        return scoring.backtest(self._fitted(), windows, spacing, against, level)

    def plot(self, series: Any = None, future: Any = None, level: float = 0.9) -> Any:
        """A matplotlib figure of one series: its past, its forecast and the parts of that.

        `series` is its name, which a lone series does not need. What was set aside is shaded.
        """
        from tsnotes.core.figures import forecast_in_parts  # matplotlib is slow to import

        bands, model = Bands(level), self._fitted()
        names = list(model.names())
        if series not in names and (series is not None or len(names) > 1):
            raise ValueError(f"Name a series to plot, not {series!r}. There are {listing(names)}.")
        row, plan = names.index(series) if series in names else 0, Plan(model, future)
        if not len(model.series[row].values):
            raise ValueError(f"Series {series!r} has no data, so there is nothing to plot.")
        past, (ahead, parts) = plan.shown(row, plan.forecast(bands), plan.parts())
        return forecast_in_parts(past, ahead, parts, level, plan.shaded(row))

    @property
    def status_(self) -> pd.Series:
        """Whether each series is "modelled", or else "constant", "too short" or "no data"."""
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

    def _replay(
        self, series: pd.Series, inputs: pd.DataFrame | None, cuts: Ints, steps: int, level: float
    ) -> Iterator[Floats]:
        """For `evaluation.backtest`: the forecast and its bounds from each cut, fitted afresh."""
        model, names = copy(self).set_params(steps=steps), [] if inputs is None else list(inputs)
        table = pd.concat([series.rename(" target"), inputs], axis=1)
        for cut in cuts:
            known = table.iloc[: cut + steps].copy()
            known.iloc[cut:, 0] = np.nan
            yield model.fit(known, names).forecast(level=level).iloc[:, :3].to_numpy(float)

    def _learn(self, data: Any, inputs: list[Any], keys: pd.DataFrame | None) -> Model:
        options = Options(**self.get_params())._replace(limits=self.limits or (None, None))
        table = layouts.split(data, inputs)
        return Model(table, options, table.key_table(keys))

    def _fitted(self) -> Model:
        if self._data is None:
            raise ValueError("This AutoForecaster is not fitted. Call fit(data) first.")
        if not hasattr(self, "_model"):
            self._model = self._learn(self._data, self._inputs, self._keys)
        return self._model


def _at_most(name: str, value: int, most: int) -> int:
    if (value := checks.integer(name, value)) > most:
        raise ValueError(f"{name} is {value:,}, and the limit is {most:,}. Use coarser rows.")
    return value


def _limits(limits: Any) -> tuple[float | None, float | None]:
    pair = tuple(limits) if isinstance(limits, Iterable) else ()
    if len(pair) == 2 and all(end is None or isinstance(end, Real) for end in pair):
        low, high = (None if end is None else float(end) for end in pair)
        if (-np.inf if low is None else low) < (np.inf if high is None else high):
            return low, high
    raise ValueError(f"limits must be a rising pair such as (0, 100) or (0, None), not {limits!r}.")
