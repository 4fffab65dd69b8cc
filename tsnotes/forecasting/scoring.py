"""The fair test of `tsnotes.forecast` on a user's table: a backtest against the naive forecast."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from tsnotes.core.display import listing
from tsnotes.core.tables import Ints
from tsnotes.evaluation import Scorecard
from tsnotes.evaluation.baselines import seasonal_naive
from tsnotes.forecasting.cleaning import filled
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.tables import inputs
from tsnotes.forecasting.tables.layouts import Raw

_WANTED, _MOST_ROUNDS = 200, 8  # forecasts; and a limit on the work
_FORMATS = {"our error": ".3g", "naive error": ".3g", "ratio": ".2f", "inside interval": ".0%"}


def against_naive(model: Model, level: float) -> Scorecard:
    """Fit and forecast again from earlier rows, intervals and all, without seeing the later ones.

    The inputs are as they turned out. The table has a row for each series that is long enough,
    with the mean absolute errors.
    """
    sums, steps, periods = np.zeros((len(model.series), 4)), model.options.steps, model.periods()
    for rows, cuts in _trials(model):
        pasts = [_until(model, row, cut) for row, cut in zip(rows, cuts, strict=True)]
        with warnings.catch_warnings(action="ignore"):  # they would be of the past
            earlier = Model(model.table._replace(series=pasts), model.options)
            layers, _ = earlier.forecast(None, np.array([0.5 - level / 2, 0.5 + level / 2]))
        for row, cut, (found, lower, upper) in zip(rows, cuts, layers.swapaxes(0, 1), strict=True):
            values, period = model.series[row].values, periods[row]
            actual = np.append(values[cut:], np.full(steps, np.nan))[:steps]
            naive = seasonal_naive(filled(values[:cut], period), period, steps)
            slack = 1e-9 * np.abs(actual)  # so that an exact forecast is not failed for rounding
            misses = np.maximum(np.abs(actual - [found, naive]) - slack, 0)
            inside = (lower - slack <= actual) & (actual <= upper + slack)
            sums[row] += np.nansum([~np.isnan(actual), *misses, inside], axis=1)
    columns = ["values tested", "our error", "naive error", "inside interval"]
    table = pd.DataFrame(sums, model.names(), columns)[sums[:, 0] > 0].astype(
        {"values tested": int}
    )
    table[columns[1:]] = table[columns[1:]].div(table["values tested"], axis=0)
    table.insert(3, "ratio", table["our error"] / table["naive error"])
    return Scorecard(table, _verdict(table, len(sums), level), pd.DataFrame(), _FORMATS)


def _trials(model: Model) -> Iterator[tuple[Ints, Ints]]:
    """The series of each round, and the rows that they keep: two thirds, or at first a half."""
    lengths = np.array([len(one.values) for one in model.series])
    for turn in range(min(_WANTED // len(lengths) + 1, _MOST_ROUNDS)):
        depth = (turn + 1) * model.options.steps
        room = np.minimum(lengths // (3 if turn else 2), lengths - SETTINGS.shortest)
        if len(rows := np.flatnonzero(room >= (depth if turn else 1))):
            cuts = (lengths - np.minimum(room, depth))[rows]
            # A series is forecast from its last value, so the cut must follow one.
            pasts = (model.series[row].values[:cut] for row, cut in zip(rows, cuts, strict=True))
            yield rows, np.array([np.flatnonzero(np.isfinite(y))[-1] + 1 for y in pasts])


def _until(model: Model, row: int, cut: int) -> Raw:
    """A series' first rows, with the inputs of all its rows and of those to come."""
    one, raw = model.series[row], model.table.series[row]
    grid = one.timeline.labels[one.stop - len(one.values) :]
    known = raw.known and inputs.Known(grid, inputs.past(raw.known, grid, model.table.inputs))
    return raw._replace(values=one.values[:cut], index=grid[:cut], known=known)


def _verdict(table: pd.DataFrame, count: int, level: float) -> str:
    if table.empty:
        return "The data is too short for a backtest, so these forecasts are untested."
    ours, naive, tested = table["our error"], table["naive error"], table["values tested"]
    exact = (ours == 0) & (naive == 0) & (count > 1)
    lost = table[(ours >= naive) & ~exact].sort_values("ratio", ascending=False)
    if count == 1:
        outcome = "did not beat" if len(lost) else "beat"
        text = f"In the backtest we {outcome} the seasonal naive forecast"
        text += f", with {table['ratio'].iloc[0]:.2f} times its error." if naive.all() else "."
    else:
        text = (
            f"In the backtest we beat the seasonal naive forecast on {(ours < naive).sum():,} "
            f"of {(~exact).sum():,} series."
        )
        if exact.any():
            text += f" Both were exact on {exact.sum():,} more."
        if len(lost):
            text += f" We did not beat it on {listing(list(lost.index))}."
        if count > len(table):
            text += f" {count - len(table):,} more had too few values to test."
    held = np.average(table["inside interval"], weights=tested)
    return (
        f"{text} The {100 * level:g}% intervals held {held:.0%} of {tested.sum():,} values. "
        "A backtest is short, so a ratio near 1 may be luck either way."
    )
