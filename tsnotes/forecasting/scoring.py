"""The fair test of `AutoForecaster` on a user's table: a backtest beside simple rules."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.display import Formats, counted, listing, shortened
from tsnotes.core.tables import Floats
from tsnotes.evaluation import Scorecard
from tsnotes.forecasting import yardsticks
from tsnotes.forecasting.history import History
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.plan import Bands, Plan
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.tables import inputs, layouts

OURS, YOURS = "tsnotes", "yours"
DECILES = np.arange(1, 10) / 10
FORMATS: Formats = {
    "MASE": ".2f",
    "error share": ".1%",
    "bias": "+.1%",
    "quantile loss": ".2f",
    "coverage": ".0%",
}
_NARROW = 2.0  # times the misses that the level allows


@dataclass(frozen=True, repr=False, eq=False)
class Accuracy(Scorecard):
    """What `AutoForecaster.backtest` returns. It prints as its table and verdict.

    Attributes
    ----------
    table, by_series, by_step : DataFrame
        For each model, overall or in detail: the ``MASE``; the absolute error and the ``bias``, as
        shares of the values; the ``quantile loss`` over the deciles, scaled as MASE is; and the
        intervals' ``coverage``. A positive bias means forecasts that were too high.
    outputs : DataFrame
        Each ``actual`` value beside each model's forecast of it, and our bounds.
    rule : str
        The simple rule with the lowest MASE.
    """

    by_series: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_step: pd.DataFrame = field(default_factory=pd.DataFrame)
    rule: str = ""

    def doubtful(self) -> pd.Series:
        """The series on which the `rule` was better, worst first, with our error over its."""
        ours, rule = (self.by_series["MASE"].xs(k, level="model") for k in (OURS, self.rule))
        return (ours / rule)[ours > rule + 1e-6].sort_values(ascending=False)


def backtest(
    model: Model, windows: int, spacing: int | None, against: Any, level: float
) -> Accuracy:
    """See `AutoForecaster.backtest`."""
    steps, bands = model.options.steps, Bands(level, DECILES)
    spacing = steps if spacing is None else checks.integer("spacing", spacing)
    theirs = None if against is None else _by_name(against, model)
    strangers = sorted(set(theirs or ()) - {str(one.name) for one in model.series})
    if 0 < len(strangers) < len(theirs or ()):
        warnings.warn(f"against names {listing(strangers)}, which the data lacks.", stacklevel=3)
    found = []
    for turn in range(checks.integer("windows", windows)):
        if not (cuts := _cuts(model, steps + turn * spacing, first=not turn)):
            break
        found += _window(model, cuts, bands, theirs, turn + 1)
    if not found:
        verdict = "The data is too short for a backtest, so these forecasts are untested."
        return Accuracy(pd.DataFrame(columns=list(FORMATS)), verdict, pd.DataFrame(), FORMATS)
    rows = pd.concat(found, ignore_index=True).dropna(subset="actual")
    whole = int((rows["model"] == OURS).sum())
    if theirs is not None:  # all are judged on the rows that the user forecast
        cells = rows["forecast"].notna().groupby([rows["window"], rows["row"], rows["step"]])
        rows = rows[cells.transform("all")]
        if rows.empty:
            (name, one), tested = next(iter(theirs.items())), found[0].iloc[0]
            raise ValueError(
                "against has no forecast of any row that was tested. Its names and dates must be "
                f"those of the data's last rows. It has {name} at {one.index[-1]}, and the data "
                f"has {model.series[tested['row']].name} at {tested['time']}."
            )
    return _judged(rows.assign(series=model.names()[rows["row"]]), model, level, windows, whole)


def _cuts(model: Model, depth: int, first: bool) -> dict[int, int]:
    """The rows that each series keeps: at least half. The first window is shortened to fit."""
    found = {}
    for row, one in enumerate(model.series):
        room = len(one.values) - max(len(one.values) // 2, SETTINGS.shortest)
        if room >= (1 if first else depth):
            found[row] = len(one.values) - min(room, depth)
    return found


def _window(
    model: Model,
    cuts: dict[int, int],
    bands: Bands,
    theirs: dict[str, pd.Series] | None,
    window: int,
) -> list[pd.DataFrame]:
    """Fit afresh to the earlier rows. A table for each model, of its forecasts and losses."""
    pasts = [_until(model, row, cut) for row, cut in cuts.items()]
    depths = {len(model.series[row].values) - cut for row, cut in cuts.items()}
    options = model.options._replace(zeros=False, align=model.options.align and len(depths) == 1)
    with warnings.catch_warnings(action="ignore"):  # they would be of the past
        table = model.table._replace(series=pasts)
        earlier = Model(table, options, model.keys.iloc[list(cuts)].reset_index(drop=True))
        ours = Plan(earlier).forecast(bands)
    steps, periods, actual, units = options.steps, earlier.periods(), [], []
    found: dict[str, list[Floats]] = {name: [] for name in yardsticks.NAMES}
    yours, levels = [], np.r_[0.5 - bands.level / 2, 0.5 + bands.level / 2, DECILES]
    for place, row in enumerate(cuts):
        past, whole, labels = (
            earlier.series[place].values,
            model.series[row],
            earlier.futures[place][0],
        )
        actual.append(np.append(whole.values, np.full(steps, np.nan))[len(past) :][:steps])
        units.append(History(past, past, np.zeros(0, np.int64)).unit(periods[place]))
        for name, part in yardsticks.forecasts(past, periods[place], steps, levels):
            found[name].append(part)
        own = (theirs or {}).get(str(whole.name))
        yours.append(np.full(steps, np.nan) if own is None else _at(own, labels))
    layers = {OURS: ours.drop(columns="method").to_numpy().T}
    if theirs is not None:
        layers[YOURS] = np.vstack([np.concatenate(yours), layers[OURS][1:] * np.nan])
    layers |= {name: np.hstack(parts) for name, parts in found.items()}
    facts = {
        "window": window,
        "row": np.repeat(list(cuts), steps),
        "step": np.tile(np.arange(1, steps + 1), len(cuts)),
        "time": ours.index.get_level_values(-1),
        "actual": np.concatenate(actual),
    }
    scales = np.repeat(units, steps)
    return [
        pd.DataFrame(facts | {"model": name} | _losses(facts["actual"], part, scales))
        for name, part in layers.items()
    ]


def _losses(actual: Floats, layers: Floats, units: Floats) -> dict[str, Floats]:
    """From a model's mean, its bounds and its deciles."""
    (forecast, lower, upper), gaps = layers[:3], actual - layers[3:]
    slack = 1e-9 * np.abs(actual)  # so that an exact forecast is not failed for rounding
    pinball = np.maximum(DECILES[:, None] * gaps, (DECILES[:, None] - 1) * gaps).mean(axis=0)
    inside = (lower - slack <= actual) & (actual <= upper + slack)
    return {
        "forecast": forecast,
        "lower": lower,
        "upper": upper,
        "MASE": np.abs(forecast - actual) / units,
        "quantile loss": 2 * pinball / units,
        "coverage": np.where(np.isnan(lower), np.nan, inside),
    }


def _until(model: Model, row: int, cut: int) -> layouts.Raw:
    """A series' first rows, with the inputs of all its rows and of those to come."""
    one, raw = model.series[row], model.table.series[row]
    grid = one.timeline.labels[one.stop - len(one.values) :]
    known = raw.known and inputs.Known(grid, inputs.past(raw.known, grid, model.table.inputs))
    return raw._replace(values=one.values[:cut], index=grid[:cut], known=known)


def _by_name(against: Any, model: Model) -> dict[str, pd.Series]:
    """The user's forecasts of each series."""
    if isinstance(against, pd.DataFrame) and "forecast" in against:  # as ours come
        against = against.drop(columns=against.filter(regex=r"^(lower|upper|method|q0\.\d+)$"))
    series = layouts.split(against).series
    lone = len(series) == len(model.series) == 1
    names = [one.name for one in (model.series if lone else series)]
    return {str(k): pd.Series(one.values, one.index) for k, one in zip(names, series, strict=True)}


def _at(forecasts: pd.Series, labels: pd.Index) -> Floats:
    times = inputs.like(forecasts.index, labels)
    return np.asarray(forecasts.set_axis(times)[~times.duplicated()].reindex(labels))


def _scores(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    errors = rows["forecast"] - rows["actual"]
    parts = rows.assign(bias=errors, error=errors.abs(), size=rows["actual"].abs())
    columns = ["MASE", "quantile loss", "coverage", "bias", "error", "size"]
    means = parts.groupby([*by, "model"], sort=False, dropna=False)[columns].mean()
    size = means["size"].where(means["size"] > 0)
    shares = {"error share": means["error"] / size, "bias": means["bias"] / size}
    return means.assign(**shares)[list(FORMATS)]


def _judged(rows: pd.DataFrame, model: Model, level: float, asked: int, whole: int) -> Accuracy:
    table, ours = _scores(rows, []), rows[rows["model"] == OURS]
    by_series, by_step = (
        _scores(rows.sort_values(order, kind="stable"), [name])
        for order, name in (("row", "series"), ("step", "step"))
    )
    outputs = ours.set_index(["series", "window", "time"])[["step", "actual", "lower", "upper"]]
    for name, part in rows.groupby("model", sort=False):
        outputs[name] = part["forecast"].to_numpy()
    rule = table.loc[list(yardsticks.NAMES), "MASE"].round(9).idxmin()
    found = Accuracy(table, "", outputs, FORMATS, by_series, by_step, rule)
    verdict = " ".join(_sentences(found, len(model.series), level, asked, whole))
    return replace(found, verdict=verdict)


def _sentences(found: Accuracy, count: int, level: float, asked: int, whole: int) -> Iterator[str]:
    table, ours, outputs = found.table, found.table.loc[OURS], found.outputs
    windows, tested = (outputs.index.unique(name).size for name in ("window", "series"))
    yield f"The backtest had {counted(windows, 'window')}" + (
        ", which is all that the data allows." if windows < asked else "."
    )
    if np.isfinite(ours["bias"]):
        side = "high" if ours["bias"] > 0 else "low"
        yield (
            f"We missed by {ours['error share']:.0%} of the values, and were "
            f"{abs(ours['bias']):.0%} too {side} in all."
        )
    titles = {YOURS: "your forecasts", found.rule: f"the best rule, the {found.rule}"}
    others = [f"{table.loc[k, 'MASE']:.2f} for {titles[k]}" for k in titles if k in table.index]
    yield f"Our MASE was {ours['MASE']:.2f}, against {' and '.join(others)}."
    if len(lost := found.doubtful()) and count > 1:
        names = listing([shortened(name) for name in lost.index], 3)
        yield f"That rule did better on {len(lost):,} of {tested:,} series: {names}."
    if count > tested:
        yield f"{count - tested:,} of the {count:,} series could not be tested."
    if len(outputs) < whole:
        yield f"Only the {len(outputs):,} of {whole:,} rows that you forecast are counted."
    yield f"The {100 * level:g}% intervals held {ours['coverage']:.0%} of {len(outputs):,} values."
    if 1 - ours["coverage"] > min(_NARROW * (1 - level), 1.1 - level) + 1 / len(outputs):
        yield "They were too narrow, so allow a wider margin."
