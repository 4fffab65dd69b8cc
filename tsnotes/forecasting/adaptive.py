"""Long series with a daily and a weekly season, which `SeasonalPredictor` forecasts."""

from functools import partial

import numpy as np

from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Floats
from tsnotes.predictor import SeasonalPredictor

_FEWEST_WEEKS, _MOST_WEEKS, _MOST_ROWS = 3, 26, 10_000
_SPARSE = 0.8  # of the rows at their least value
_MOST_STEPS = 2016  # a week of five minutes; its memory grows with the square of this


def suits(values: Floats, seasons: tuple[int, ...], steps: int, period: int | None) -> bool:
    """Whether the calendar has days and whole weeks, and there is enough to learn every step."""
    if len(seasons) != 2 or seasons[1] != 7 * seasons[0] or period not in (None, *seasons):
        return False
    known = (last := recent(values, seasons[0]))[np.isfinite(last)]
    enough = len(known) >= _FEWEST_WEEKS * seasons[1] + 2 * steps
    # Rare events have a rate, but no daily shape to learn.
    dense = enough and (known == known.min()).mean() < _SPARSE
    return bool(dense and steps <= min(2 * seasons[1], _MOST_STEPS))


def recent(values: Floats, day: int) -> Floats:
    """The last 26 weeks, or 10,000 rows if that is less; but at least eight weeks."""
    last = values[-max(min(7 * day * _MOST_WEEKS, _MOST_ROWS), 56 * day) :]
    return last[np.isnan(last).argmin() :]


def predict(
    series: list[Floats], day: int, steps: int, level: float, n_jobs: int, progress: str | None
) -> Floats:
    """The forecasts and their bounds, by layer, series and step."""
    workers = (n_jobs, progress) if len(series) > 1 else (1, None)
    return np.stack(parallel_map(partial(_one, day, steps, level), series, *workers), axis=1)


def _one(day: int, steps: int, level: float, values: Floats) -> Floats:
    model = SeasonalPredictor(day, steps, level=level)
    model.run(values)
    found = np.array(model.forecast_interval())
    # Just after a new level, the predictor has no errors to go by.
    wide = found[0] + np.array([[0], [-1], [1]]) * np.nanmax(
        np.abs(values[-7 * day :] - found[0, 0])
    )
    found = np.where(np.isnan(found), wide, found)
    return found if (values < 0).any() else np.maximum(found, 0)
