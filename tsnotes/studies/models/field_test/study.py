"""Our forecasts of the six collections, beside the rivals' record, and taken apart."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats
from tsnotes.datasets.benchmarks import Competition
from tsnotes.evaluation.baselines import seasonal_naive
from tsnotes.forecasting import AutoForecaster
from tsnotes.forecasting.members import tsk, windows
from tsnotes.forecasting.members.rules import Rules
from tsnotes.studies.models.field_test import lesser
from tsnotes.studies.models.field_test.measures import SAMPLE, scores

_WORDS = {
    "noise": ((0.02, 0.1), ("low", "middling", "high")),
    "trend": ((0.1, 0.3), ("weak", "middling", "strong")),
    "season": ((0.15, 0.4), ("weak", "middling", "strong")),
    "momentum": ((-0.2, 0.2), ("reverse", "wander", "persist")),
}


def rivals() -> pd.DataFrame:
    """What ``make bench`` recorded, by model and collection."""
    return pd.read_csv(Path(__file__).with_name("rivals.csv"), index_col=["model", "collection"])


def scored(data: Competition, table: pd.DataFrame) -> pd.DataFrame:
    """The `scores` of what `tsnotes.forecast` returned."""
    bands = table[["forecast", "lower", "upper"]].to_numpy().T.reshape(3, -1, data.steps)
    return scores(data, *bands)


def league(six: Mapping[str, Competition], ours: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The mean MASE of every model, from our scores and the record; and its recorded time."""
    record = rivals().query("collection in @six")
    errors = record["MASE"].unstack()[list(six)]
    sums = record[["seconds", "series"]].groupby("model").sum()
    whole = "all"
    tenth = f"1 in {SAMPLE}"
    rows: dict[Any, Any] = {(whole, "tsnotes"): {k: s["MASE"].mean() for k, s in ours.items()}}
    for name in ("AutoETS", "AutoTheta", "mean of AutoETS and AutoTheta"):
        rows[whole, name] = errors.loc[name].to_dict()
    rows[whole, "last season again"] = {
        name: _error(data, [seasonal_naive(y, data.period, data.steps) for y in _arrays(data)])
        for name, data in six.items()
    }
    rows[tenth, "tsnotes"] = {k: s["MASE"].iloc[::SAMPLE].mean() for k, s in ours.items()}
    rows |= {(tenth, name): errors.loc[name].to_dict() for name in ("AutoARIMA", "Prophet")}
    table = pd.DataFrame(rows).T.rename_axis(["series", "model"])
    pace = 1000 * sums["seconds"] / sums["series"]
    table["ms a series"] = pace.reindex(table.index.get_level_values("model")).to_numpy()
    return table.rename({"mean of AutoETS and AutoTheta": "mean of the two"})


def intervals(ours: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The coverage and interval score of ours and of AutoETS, by collection."""
    mine = pd.DataFrame({name: table.mean() for name, table in ours.items()}).T
    theirs = rivals().loc["AutoETS"].loc[list(ours)]
    return pd.DataFrame(
        {
            f"{title}, {who}": table[measure]
            for title, measure in (("inside", "coverage"), ("score", "interval score"))
            for who, table in (("tsnotes", mine), ("AutoETS", theirs))
        }
    )


def gain(names: Iterable[str]) -> tuple[float, float]:
    """Our mean recorded gain on the better of AutoETS and AutoTheta, and its 95% margin.

    The margin takes the series as independent, though many have lived through the same years.
    """
    record = rivals()
    ratios = []
    variances = []
    for name in names:
        rows = record.xs(name, level="collection")
        best = rows.loc[rows.loc[["AutoETS", "AutoTheta"], "MASE"].idxmin()]
        ratios.append(rows.loc["tsnotes", "MASE"] / best["MASE"])
        variances.append((best["standard error of gap"] / best["MASE"]) ** 2)
    return 1 - float(np.mean(ratios)), 1.96 * float(np.sqrt(sum(variances))) / len(ratios)


def fitted(data: Competition) -> AutoForecaster:
    """Our forecaster, fitted to a collection."""
    return AutoForecaster(data.steps, data.period).fit(data.train)


def ingredients(
    six: Mapping[str, Competition], models: Mapping[str, AutoForecaster] | None = None
) -> pd.DataFrame:
    """How much more each lesser version errs than the whole blend, as a share.

    `models` saves time, if they are already `fitted`.
    """
    table = {}
    for name, data in six.items():
        versions = lesser.centres(models[name] if models else fitted(data))
        errors = pd.Series(
            {version: _error(data, forecasts) for version, forecasts in versions.items()}
        )
        table[name] = errors.drop(lesser.WHOLE) / errors[lesser.WHOLE] - 1
    return pd.DataFrame(table)


def rules_in_words(data: Competition, fit: AutoForecaster | None = None) -> pd.DataFrame:
    """The rules for unadjusted series: when each fires, and what it does with three test windows.

    Those are a jump in the last row, a steady trend and a sine wave of one season. The table gives
    the share of each that the forecast keeps over the next season.
    """
    series = _arrays(data)
    period = data.period
    members = (fit or fitted(data))._fitted().parts[0].blend.members
    model = next(member.models[0] for member in members if isinstance(member, Rules))
    last = [
        windows.cut(windows.view(y, period, False), np.array([len(y) - 1]), period, 1)
        for y in series
    ]
    traits = np.concatenate([window[1] for window in last])
    leading = tsk.firing(traits, model.centres, model.widths).argmax(axis=1)
    back = np.arange(1, windows.lags_for(period) + 1)
    ahead = np.arange(1, period + 1)
    wave_back, wave = (np.sin(2 * np.pi * k / period) for k in (back, ahead))
    lines = np.tensordot(tsk.firing(model.centres, model.centres, model.widths), model.lines, 1)

    def answer(changes: Any, drift: float) -> Floats:
        return np.asarray(np.append(changes / np.sqrt(back), [drift, 0]) @ lines[:, :, :period])

    centres = np.column_stack([np.exp(model.centres[:, 0]), model.centres[:, 1:]])
    words = {
        trait: np.array(names)[np.searchsorted(edges, values)]
        for (trait, (edges, names)), values in zip(_WORDS.items(), centres.T, strict=True)
    }
    table = pd.DataFrame(
        {
            "if noise is": words["noise"],
            "trend is": words["trend"],
            "season is": words["season"],
            "and steps": words["momentum"],
            "then keep of a jump": 1 + answer(1.0, 0).mean(axis=1),
            "of a trend": answer(back, 1)[:, -1] / period,
            "of a season": (answer(wave_back, 0) @ wave) / (wave @ wave),
            "series led": np.bincount(leading, minlength=len(centres)),
        }
    )
    return table.iloc[np.argsort(centres[:, 0])].set_axis(
        pd.RangeIndex(1, len(table) + 1, name="rule")
    )


def _arrays(data: Competition) -> list[Floats]:
    return [y.to_numpy() for y in data.train.values()]


def _error(data: Competition, forecasts: Any) -> float:
    return float(scores(data, np.maximum(forecasts, 0))["MASE"].mean())
