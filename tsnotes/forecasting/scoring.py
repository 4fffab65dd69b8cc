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
from tsnotes.evaluation import Scorecard, losses, replay
from tsnotes.forecasting import yardsticks
from tsnotes.forecasting.model import Model
from tsnotes.forecasting.plan import Bands, Plan
from tsnotes.forecasting.settings import SETTINGS
from tsnotes.forecasting.tables import inputs, layouts

OURS = "tsnotes"
YOURS = "yours"
DECILES = np.arange(1, 10) / 10
FORMATS: Formats = {
    "MASE": ".2f",
    "error share": ".1%",
    "bias": "+.1%",
    "quantile loss": ".2f",
    "coverage": ".0%",
}
#: Intervals are too narrow if they miss so many times as often as they should, or so much oftener.
_NARROW_FACTOR = 2.0
_NARROW_MARGIN = 0.1
#: So that rounding fails no exact forecast, a value may lie outside its bounds by a share of its
#: series' range, and by the last few bits of its size.
_SLACK_OF_RANGE = 1e-9
_SLACK_OF_SIZE = 1e-14
#: A rule's MASE must be lower than ours by this much to count as better.
_TIE = 1e-6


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
    warning : str
        A sentence, if our intervals held far fewer values than they should; otherwise empty.
    """

    by_series: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_step: pd.DataFrame = field(default_factory=pd.DataFrame)
    rule: str = ""
    warning: str = ""

    def doubtful(self) -> pd.Series:
        """The series on which the `rule` was better, worst first, with our error over its."""
        ours = self.by_series["MASE"].xs(OURS, level="model")
        rule = self.by_series["MASE"].xs(self.rule, level="model")
        return (ours / rule)[ours > rule + _TIE].sort_values(ascending=False)


def backtest(
    model: Model, windows: int, spacing: int | None, against: Any, level: float
) -> Accuracy:
    """See `AutoForecaster.backtest`."""
    steps = model.options.steps
    bands = Bands(level, DECILES)
    spacing = steps if spacing is None else checks.integer("spacing", spacing)
    yours = None if against is None else _your_forecasts(against, model)

    tables = []
    for turn in range(checks.integer("windows", windows)):
        cuts = _cuts(model, steps + turn * spacing, may_shorten=turn == 0)
        if not cuts:
            break
        tables.append(_window(model, cuts, bands, yours).assign(window=turn + 1))
    if not tables:
        verdict = "The data is too short for a backtest, so these forecasts are untested."
        return Accuracy(pd.DataFrame(columns=list(FORMATS)), verdict, pd.DataFrame(), FORMATS)

    rows = pd.concat(tables, ignore_index=True).rename(
        columns={"horizon": "step", "target": "time"}
    )
    rows["series"] = model.names()[rows["row"]]
    scored = rows.dropna(subset="actual")
    scorable = int((scored["model"] == OURS).sum())
    if yours is not None:
        scored = _forecast_by_all(scored)
        if scored.empty:
            name, forecasts = next(iter(yours.items()))
            raise ValueError(
                "against has no forecast of any row that was tested. Its names and dates must be "
                f"those of the data's last rows. It has {name} at {forecasts.index[-1]}, and the "
                f"data has {rows['series'].iloc[0]} at {rows['time'].iloc[0]}."
            )
    card = _accuracy(scored)
    sentences = [
        *_on_errors(card, windows, len(model.series)),
        *_on_what_was_left_out(card, len(model.series), scorable),
        *_on_intervals(card, level),
    ]
    return replace(card, verdict=" ".join(sentences), warning=_warning(card, level))


def _cuts(model: Model, depth: int, may_shorten: bool) -> dict[int, int]:
    """By each series' row in the table, the values that it keeps when `depth` are hidden.

    It keeps at least half. A series without room for that hides fewer, or else is left out.
    Ignored rows at its end would score nothing, so the hidden ones come before them.
    """
    cuts = {}
    for row, series in enumerate(model.series):
        length = len(series.values)
        if model.options.masked and length:
            length = int(np.flatnonzero(~np.isnan(series.values))[-1]) + 1
        room = length - max(length // 2, SETTINGS.shortest)
        if room >= (1 if may_shorten else depth):
            cuts[row] = length - min(room, depth)
    return cuts


def _window(
    model: Model, cuts: dict[int, int], bands: Bands, yours: dict[str, pd.Series] | None
) -> pd.DataFrame:
    """Fit afresh to the rows before the cuts, and list every model's forecasts of the next."""
    with warnings.catch_warnings(action="ignore"):  # they would be of the past
        earlier = _refitted(model, cuts)
        plan = Plan(earlier)
        ours = plan.forecast(bands)
    steps = model.options.steps
    periods = earlier.periods()
    pasts = [(series.values, periods[place]) for place, series in enumerate(earlier.series)]

    origins = [
        replay.Origin(model.series[row].values, len(past))
        for row, (past, _) in zip(cuts, pasts, strict=True)
    ]
    scales = [losses.error_scale(past, period) for past, period in pasts]
    slacks = [_slack(past) for past, _ in pasts]
    hidden = replay.hidden_values(
        origins,
        np.arange(1, steps + 1),
        targets=ours.index.get_level_values(-1),
        labels={"row": np.array(list(cuts)), "scale": np.array(scales), "slack": np.array(slacks)},
    )

    layers = {OURS: ours.drop(columns="method").to_numpy().T}
    if yours is not None:
        layers[YOURS] = np.full_like(layers[OURS], np.nan)  # they have no bounds or quantiles
        layers[YOURS][0] = _at_future_times(yours, earlier)
    levels = np.r_[0.5 - bands.level / 2, 0.5 + bands.level / 2, DECILES]
    rules = [yardsticks.forecasts(past, period, steps, levels) for past, period in pasts]
    for name in yardsticks.NAMES:
        layers[name] = np.hstack([forecasts[name] for forecasts in rules])
    if model.table.inputs or model.options.holidays is not None:
        layers[yardsticks.INFORMED] = _informed(plan, levels)
    return pd.concat(replay.with_forecasts(hidden, name, layers[name], DECILES) for name in layers)


def _slack(past: Floats) -> float:
    low, high = np.nanmin(past), np.nanmax(past)
    return float(_SLACK_OF_RANGE * (high - low) + _SLACK_OF_SIZE * max(abs(low), abs(high)))


def _informed(plan: Plan, levels: Floats) -> Floats:
    """The layers of the rule that has our inputs and holidays, and the values before cleaning."""
    model, layers = plan.model, {}
    for part in model.parts:
        for row in part.rows:
            history = plan.outlook.explained[row].history
            history = history._replace(values=model.series[row].values[-len(history.values) :])
            picks = model.futures[row][1]
            layers[row] = yardsticks.informed(history, part.blend.group, picks, levels)
    return np.hstack([layers[row] for row in sorted(layers)])


def _refitted(model: Model, cuts: dict[int, int]) -> Model:
    """The model as it would have been, had the series ended at their cuts."""
    pasts = [_until(model, row, cut) for row, cut in cuts.items()]
    depths = {len(model.series[row].values) - cut for row, cut in cuts.items()}
    options = model.options._replace(align=model.options.align and len(depths) == 1)
    keys = model.keys.iloc[list(cuts)].reset_index(drop=True)
    return Model(model.table._replace(series=pasts), options, keys)


def _until(model: Model, row: int, cut: int) -> layouts.Raw:
    """A series' first rows, with the inputs of all its rows and of those to come."""
    series = model.series[row]
    raw = model.table.series[row]
    grid = series.timeline.labels[series.stop - len(series.values) :]
    past = raw._replace(values=series.values[:cut], index=grid[:cut])
    if raw.known is None:
        return past
    return past._replace(known=inputs.Known(grid, inputs.past(raw.known, grid, model.table.inputs)))


def _your_forecasts(against: Any, model: Model) -> dict[str, pd.Series]:
    """The user's forecasts of each series, by its name as text."""
    if isinstance(against, pd.DataFrame) and "forecast" in against:  # as ours come
        against = against.drop(columns=against.filter(regex=r"^(lower|upper|method|q0\.\d+)$"))
    given = layouts.split(against).series
    names = [str(series.name) for series in model.series]
    yours = {str(series.name): pd.Series(series.values, series.index) for series in given}
    if len(given) == len(names) == 1:  # a lone series needs no name
        return dict(zip(names, yours.values(), strict=True))
    strangers = sorted(set(yours) - set(names))
    if 0 < len(strangers) < len(yours):
        warnings.warn(f"against names {listing(strangers)}, which the data lacks.", stacklevel=4)
    return yours


def _at_future_times(yours: dict[str, pd.Series], model: Model) -> Floats:
    """The user's forecast of each row that the model forecasts; NaN where there is none."""
    values = np.full((len(model.series), model.options.steps), np.nan)
    for place, series in enumerate(model.series):
        forecasts = yours.get(str(series.name))
        if forecasts is not None:
            future, _ = model.futures[place]
            times = inputs.like(forecasts.index, future)
            values[place] = forecasts.set_axis(times)[~times.duplicated()].reindex(future)
    return values.ravel()


def _forecast_by_all(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of those values that every model has forecast."""
    by_value = rows["forecast"].notna().groupby([rows["window"], rows["row"], rows["step"]])
    return rows[by_value.transform("all")]


def _accuracy(rows: pd.DataFrame) -> Accuracy:
    """The scores of the long table, as yet with no verdict."""
    table = _scores(rows, [])
    by_series = _scores(rows.sort_values("row", kind="stable"), ["series"])
    by_step = _scores(rows.sort_values("step", kind="stable"), ["step"])
    ours = rows[rows["model"] == OURS]
    outputs = ours.set_index(["series", "window", "time"])[["step", "actual", "lower", "upper"]]
    for name, forecasts in rows.groupby("model", sort=False)["forecast"]:
        outputs[name] = forecasts.to_numpy()
    rules = table["MASE"].drop([OURS, YOURS], errors="ignore")
    rule = rules.round(9).idxmin()  # a tie goes to the first
    return Accuracy(table, "", outputs, FORMATS, by_series, by_step, rule)


def _scores(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return replay.scores(rows, by)[list(FORMATS)]


def _count(card: Accuracy, level: str) -> int:
    """How many series, or windows, were scored."""
    return len(card.outputs.index.unique(level))


def _on_errors(card: Accuracy, windows_asked: int, series_given: int) -> Iterator[str]:
    windows = _count(card, "window")
    limit = ", which is all that the data allows" if windows < windows_asked else ""
    yield f"The backtest had {counted(windows, 'window')}{limit}."

    ours = card.table.loc[OURS]
    if np.isfinite(ours["bias"]):
        side = "high" if ours["bias"] > 0 else "low"
        yield (
            f"We missed by {ours['error share']:.0%} of the values, and were "
            f"{abs(ours['bias']):.0%} too {side} in all."
        )

    mase = card.table["MASE"]
    others = f"{mase[card.rule]:.2f} for the best rule, the {card.rule}"
    if YOURS in mase:
        others = f"{mase[YOURS]:.2f} for your forecasts and {others}"
    yield f"Our MASE was {mase[OURS]:.2f}, against {others}."

    lost = card.doubtful()
    if len(lost) and series_given > 1:
        names = listing([shortened(name) for name in lost.index], 3)
        tested = _count(card, "series")
        yield f"That rule did better on {len(lost):,} of {tested:,} series: {names}."


def _on_what_was_left_out(card: Accuracy, series_given: int, scorable: int) -> Iterator[str]:
    untested = series_given - _count(card, "series")
    if untested > 0:
        yield f"{untested:,} of the {series_given:,} series could not be tested."
    if len(card.outputs) < scorable:
        yield f"Only the {len(card.outputs):,} of {scorable:,} rows that you forecast are counted."


def _on_intervals(card: Accuracy, level: float) -> Iterator[str]:
    coverage = card.table.loc[OURS, "coverage"]
    yield f"The {100 * level:g}% intervals held {coverage:.0%} of {len(card.outputs):,} values."
    if _warning(card, level):
        yield "They were too narrow, so allow a wider margin."


def _warning(card: Accuracy, level: float) -> str:
    coverage = card.table.loc[OURS, "coverage"]
    most_misses = min(_NARROW_FACTOR * (1 - level), 1 + _NARROW_MARGIN - level)
    if 1 - coverage <= most_misses + 1 / len(card.outputs):
        return ""
    return (
        f"Warning: in the backtest, the {100 * level:g}% intervals held only {coverage:.0%} of the "
        "values. Allow a wider margin than the bounds and quantiles show."
    )
