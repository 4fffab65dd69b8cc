"""Lesser versions of the forecaster, each of which lacks one ingredient.

Where a member is left out, the others share its weight. They are not weighed afresh.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core.tables import Floats
from tsnotes.forecasting import AutoForecaster
from tsnotes.forecasting.blend import Blend, Opinions
from tsnotes.forecasting.effects.regression import Explained
from tsnotes.forecasting.members.rules import Rules
from tsnotes.forecasting.outlook import Outlook
from tsnotes.studies.models.field_test.tasks import Task, scores

WHOLE = "whole"
BLIND = "no inputs or holidays"
_WITHOUT = {
    "no trees": ("trees",),
    "no regression": ("regression",),
    "no smoothing": ("smoothing", "SeasonalPredictor"),
    "no rules": ("TSK",),
}


def centres(model: AutoForecaster, future: Any = None) -> dict[str, Floats]:
    """The blend's centre in each version, by series and step."""
    fitted = model._fitted()
    versions: dict[str, Floats] = defaultdict(lambda: np.zeros((len(fitted.series), model.steps)))
    outlook = Outlook(fitted, future)
    for part, opinions in zip(fitted.parts, outlook.opinions, strict=True):
        for version, centre in _versions(part.blend, outlook.series(part), opinions).items():
            versions[version][part.rows] = centre[:, : model.steps]
    return dict(versions)


def of_task(task: Task) -> pd.Series:
    """How much more each version errs on a task than the whole, as a share."""
    rounds = []
    for cut in task.rounds():
        model = AutoForecaster(task.steps, holidays=task.holidays).fit(cut.past, task.inputs)
        versions = centres(model, cut.future if task.inputs else None)
        blind = model
        if task.inputs or task.holidays:
            blind = AutoForecaster(task.steps).fit(cut.past.drop(columns=task.inputs))
        versions[BLIND] = centres(blind)[WHOLE]
        # Each series is forecast from its own last value, so its rows are found by their labels.
        labels = model._fitted().index(), pd.MultiIndex.from_frame(cut.future[["unique_id", "ds"]])
        rounds.append(
            pd.DataFrame({k: v.ravel() for k, v in versions.items()}, labels[0]).loc[labels[1]]
        )

    def error(version: str) -> float:
        turns = (table[[version]].to_numpy() for table in rounds)
        return float(scores(task, lambda *_: next(turns))["MASE"])

    errors = pd.Series({version: error(version) for version in rounds[0]})
    return errors.drop(WHOLE) / errors[WHOLE] - 1


def _versions(blend: Blend, series: list[Explained], opinions: Opinions) -> dict[str, Floats]:
    names = [member.name for member in blend.members]

    def centre(changed: Opinions, tilts: Floats = blend.tilts) -> Floats:
        return np.asarray((changed.weights(tilts) * changed.centre).sum(axis=0))

    versions = {WHOLE: centre(opinions)}
    for version, absent in _WITHOUT.items():
        kept = np.where(np.isin(names, absent), 1e-30, 1)  # it still speaks if no other can
        versions[version] = centre(opinions._replace(say=opinions.say * kept[:, None, None]))
    versions["one rule, not eight"] = centre(opinions)
    if Rules.name in names:
        rules = Rules(blend.group, 1)
        rules.fit(series, 1, None)
        origins = [np.array([len(explained.history.values)]) for explained in series]
        plain = opinions.centre.copy()
        floors = [explained.history.floor for explained in series]
        for row, prediction in enumerate(rules.predict(series, origins, 1)):
            plain[names.index(Rules.name), row] = np.maximum(prediction.centre, floors[row])
        versions["one rule, not eight"] = centre(opinions._replace(centre=plain))
    versions["no backtest"] = centre(opinions, 0 * blend.tilts)
    return versions
