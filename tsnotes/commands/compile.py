"""``tsnotes compile``: compile every kernel now, so that no later run has to."""

import operator
from argparse import Namespace

import numpy as np
import pandas as pd

from tsnotes import forecasting, immune, predictor, regularities, soft, statistical, wavelets
from tsnotes.core.kernel_cache import writable_folder
from tsnotes.core.progress import working


def run(arguments: Namespace, notes: list[str]) -> str:
    """Run each method on a little noise, and say where the code is kept."""
    if (folder := writable_folder()) is None:
        raise ValueError("No folder can be written. Set NUMBA_CACHE_DIR to one that can.")
    hours = pd.date_range("2024-01-01", periods=900, freq="h")
    walks = pd.DataFrame(100 + np.random.default_rng(0).normal(size=(900, 3)).cumsum(axis=0), hours)
    y, short = walks[0], walks[0][:120]
    with working("compiling"):
        for data in (walks, walks[:120], short.to_numpy()):
            forecasting.forecast(data, 2)
        forecasting.AutoForecaster(2).fit(short).totals(over=2)
        # Its noise grows, so that this plant drifts; and it has a counter.
        plant = walks.diff().mul(np.arange(900), axis=0).assign(total=y.cumsum())
        monitor = immune.FaultMonitor(0.1).fit(plant)
        monitor.run(plant)
        monitor.remember("jump", 9 * plant).run(9 * plant, explain=True)
        immune.ImmuneDetector(renewal=20).run(walks)
        immune.PiecewiseTrend().fit(y).one_step(y)
        immune.Distance("U").reference()
        for method in (predictor.FilterPredictor(), tracker := predictor.TrackingPredictor()):
            method.run(walks)
            method.forecast(2)
        _ = tracker.shares_
        predictor.SeasonalPredictor().run(y)
        wavelets.AnomalyDetector(maintenance=[(hours[500], hours[510])]).run(y)
        wavelets.WaveletDetector(alarm_rate=0.05).run(y)
        wavelets.scorecard(y, window=8)
        for vote in (False, True):
            regularities.scorecard(regularities.discretise(walks), vote=vote)
        for dissimilarity in (None, operator.is_not):
            regularities.best_path(regularities.discretise(walks), dissimilarity=dissimilarity)
        statistical.linearity_test(short, draws=20)
        models = [statistical.ARIMA((1, 0, 1)), statistical.TAR(), statistical.STAR()]
        for model in [*models, *map(soft.FuzzyAR, (soft.ANFIS(epochs=2), soft.Mamdani()))]:
            model.fit(short).forecast_interval(2)
    return f"The compiled code is in {folder}\n"
