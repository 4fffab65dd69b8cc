"""A pretrained Chronos model, whose forecasts are averaged with the blend's.

It gets an even share without a backtest. One would take dozens of times as long as the forecast,
and could flatter a model that was trained on the user's data.
"""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from tsnotes.core.tables import Floats
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.holidays import WEEKLY

_CONTEXT, _LONG_CONTEXT = 2048, 4096  # rows; the second is for a lone series, far ahead
_BATCH = 64  # series


class _Units(NamedTuple):
    """A centre and a size. The model computes in float32, where 1e9 + 10 equals 1e9."""

    centre: float
    size: float

    @classmethod
    def of(cls, values: Floats) -> "_Units":
        """The mean and the standard deviation, unless there is nothing to measure."""
        values = values[~np.isnan(values)]
        return cls(values.mean(), values.std() or 1.0) if len(values) else cls(0.0, 1.0)

    def to(self, values: Floats) -> Floats:
        """Values as the model is given them."""
        return (values - self.centre) / self.size

    def back(self, scaled: Any) -> Floats:
        """A tensor of the model's, in the values' own units."""
        return self.centre + self.size * np.asarray(scaled.numpy(), float)


class Pretrained:
    """The model of this `name` on the Hugging Face hub, or in this folder."""

    def __init__(self, name: str) -> None:
        self._pipeline = _load(name)

    def joined(self, ours: Floats, own: Floats, levels: Floats) -> Floats:
        """The average of `ours` and its `own` quantiles: the mean, and then each quantile."""
        grid = np.array(self._pipeline.quantiles)
        # Its mean takes each quantile for the stretch of levels that lie nearest to it.
        shares = np.diff([0, *(grid[1:] + grid[:-1]) / 2, 1])
        layers, known = [np.tensordot(shares, own, 1)], special.ndtri(grid)
        for wanted in special.ndtri(levels):  # straight in normal scores, also beyond the ends
            right = np.clip(known.searchsorted(wanted), 1, len(grid) - 1)
            along = (wanted - known[right - 1]) / (known[right] - known[right - 1])
            layers.append(own[right - 1] + along * (own[right] - own[right - 1]))
        return np.where(np.isfinite(layers), (ours + np.array(layers)) / 2, ours)

    def quantiles(self, series: Sequence[Explained], group: Group) -> Floats:
        """The model's own quantiles, by level, series and step."""
        rows = _LONG_CONTEXT if len(series) == 1 and group.steps > 24 else _CONTEXT
        takes_inputs = type(self._pipeline).__name__ == "Chronos2Pipeline"
        run = self._with_inputs if takes_inputs else self._adjusted
        parts = [run(series[k : k + _BATCH], group, rows) for k in range(0, len(series), _BATCH)]
        return np.sort(np.concatenate(parts).transpose(2, 0, 1), axis=0)

    def _with_inputs(self, series: Sequence[Explained], group: Group, rows: int) -> Floats:
        histories = [explained.history for explained in series]
        units = [_Units.of(history.values[-rows:]) for history in histories]
        tasks = [
            {"target": unit.to(history.values[-rows:]), **_covariates(history, group, rows)}
            for history, unit in zip(histories, units, strict=True)
        ]
        pairs = zip(units, self._predict(tasks, group.steps), strict=True)
        return np.array([unit.back(scaled[0]) for unit, scaled in pairs])

    def _adjusted(self, series: Sequence[Explained], group: Group, rows: int) -> Floats:
        """A model that takes no inputs forecasts the adjusted values, and the effects go back."""
        import torch

        pasts = [explained.adjusted[-rows:] for explained in series]
        units = [_Units.of(past) for past in pasts]
        tasks = [torch.tensor(unit.to(past)) for unit, past in zip(units, pasts, strict=True)]
        outputs = self._predict(tasks, group.steps)
        ahead = np.arange(-group.steps, 0)[:, None]
        restored = []
        for explained, unit, scaled in zip(series, units, outputs, strict=True):
            quantiles = unit.back(scaled)
            restored.append(explained.restored(quantiles, quantiles, ahead)[0])
        return np.array(restored)

    def _predict(self, tasks: list[Any], steps: int) -> Any:
        return self._pipeline.predict_quantiles(tasks, steps, self._pipeline.quantiles)[0]


def _covariates(history: History, group: Group, rows: int) -> dict[str, dict[str, Any]]:
    """The inputs and holidays of the last so many rows and of the steps, as Chronos-2 wants."""
    steps = group.steps
    columns: dict[str, Any] = {}
    for place, categories in enumerate(group.categories):
        column = history.inputs[-rows - steps :, place]
        if categories:
            columns[str(place)] = column.astype(int).astype(str)
        else:
            columns[str(place)] = _Units.of(column[:-steps]).to(column)
    if group.holidays is not None and group.pace < WEEKLY:
        columns["holiday"] = group.holidays.within(history.days[-rows - steps :], 1).max(axis=1)
    return {
        "past_covariates": {name: column[:-steps] for name, column in columns.items()},
        "future_covariates": {name: column[-steps:] for name, column in columns.items()},
    }


@lru_cache(1)
def _load(name: str) -> Any:
    try:
        from chronos import BaseChronosPipeline
        from transformers.utils import logging
    except ImportError:
        raise ValueError(
            "pretrained needs the extra tsnotes[pretrained]. "
            "In a clone, run: pip install '.[pretrained]'"
        ) from None
    bars = logging.is_progress_bar_enabled()
    logging.disable_progress_bar()
    try:
        pipeline = BaseChronosPipeline.from_pretrained(
            str(Path(name).expanduser()) if name.startswith("~") else name, device_map="cpu"
        )
    except (OSError, ValueError) as error:
        raise ValueError(
            f"The model {name!r} cannot be loaded ({str(error).splitlines()[0]}). Name a Chronos "
            "model on the Hugging Face hub, such as 'amazon/chronos-2', or a folder that holds one."
        ) from None
    finally:
        if bars:
            logging.enable_progress_bar()
    if not hasattr(pipeline, "quantiles"):
        raise ValueError(f"{name!r} is a first-generation Chronos. Use Chronos-2 or Chronos-Bolt.")
    return pipeline
