"""Finds every online method and forecaster, and says how to exercise each."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import tsnotes
from tsnotes.core.base import OnlineMethod
from tsnotes.core.forecaster import Forecaster
from tsnotes.soft import ANFIS


def panel(rows=300, seed=0):
    """Related positive random walks with shared bursts, on trading hours."""
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=(rows, 1)) * np.where(np.arange(rows) % 70 > 65, 6, 1)[:, None]
    steps = 0.002 * (shared + 0.5 * rng.normal(size=(rows, 3)))
    hours = pd.date_range("2001-01-01", periods=2 * rows + 48, freq="h", name="time")
    index = hours[hours.day_of_week < 5][:rows]
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), index, ["a", "b", "c"])


def series(rows=300, seed=0):
    return panel(rows, seed)["a"]


@dataclass(frozen=True)
class Recipe:
    """How to build a method and its data. A method with no recipe gets these defaults."""

    build: Callable = lambda cls: cls()
    data: Callable = panel
    warmup: int = 10  # rows that may be NaN, as the method documents
    symbolic: bool = False  # takes only whole numbers
    exog: bool = False  # a forecaster that needs outside inputs
    undated: Callable | None = None  # the build for data without timestamps, if it differs


def earlier():
    """A past for the data of `series`."""
    return series(1500, seed=9).shift(-52 * 7, freq="D")


def jumped(data):
    data.iloc[200:230] *= 1.2
    return data


def symbols(rows=300, seed=0):
    return (100 * np.log(panel(rows, seed))).round() % 3


#: By class. A name with a hyphen adds a further case, for arguments that change the algorithm.
RECIPES = {
    "ARIMA": Recipe(lambda cls: cls((1, 1, 1)), series),
    "ARX": Recipe(lambda cls: cls(2, 2, 2), series, exog=True),
    "ARIMAX": Recipe(lambda cls: cls((1, 1, 0), delay=1), series, exog=True),
    "ETS": Recipe(lambda cls: cls(4), series),
    "TAR": Recipe(lambda cls: cls(2, None), series),
    "FuzzyAR": Recipe(lambda cls: cls(ANFIS(epochs=5), differences=True), series),
    "RegularityTracker": Recipe(data=symbols, symbolic=True),
    "RegularityTracker-vote": Recipe(lambda cls: cls(known=[1], vote=True), symbols, symbolic=True),
    "ImmuneDetector": Recipe(lambda cls: cls(renewal=20, false_alarms=0.02)),
    "FaultMonitor": Recipe(
        lambda cls: (
            cls(0.05, likeness=0.3).fit(panel(600, 9)).remember("jump", jumped(panel(240, 8)))
        )
    ),
    "WaveletDetector": Recipe(lambda cls: cls(alarm_rate=0.05), series, warmup=31),
    "SeasonalPredictor": Recipe(lambda cls: cls(24, 6)),
    "AnomalyDetector": Recipe(data=series),
    "ContextDetector": Recipe(
        lambda cls: cls(8).fit(earlier()),
        series,
        undated=lambda cls: cls(8).fit(earlier().to_numpy()),
    ),
}


def concrete(base):
    for module in pkgutil.walk_packages(tsnotes.__path__, "tsnotes."):
        if ".studies" not in module.name:  # the book holds no method, and needs its extra
            importlib.import_module(module.name)
    found, queue = set(), [base]
    while queue:
        cls = queue.pop()
        queue += cls.__subclasses__()
        is_ours = cls.__module__.startswith("tsnotes.") and "studies" not in cls.__module__
        if is_ours and not inspect.isabstract(cls):
            found.add(cls)
    return sorted(found, key=lambda cls: cls.__name__)


@dataclass(frozen=True)
class Case:
    name: str
    cls: type
    recipe: Recipe

    def new(self):
        return self.recipe.build(self.cls)

    def inputs(self, y):
        """The outside inputs for the first rows of the series, as many as `y` has."""
        return panel(seed=5)["b"].to_numpy()[: len(y)] if self.recipe.exog else None

    def fitted(self, y):
        return self.new().fit(y, self.inputs(y))

    def without_dates(self):
        return replace(
            self, recipe=replace(self.recipe, build=self.recipe.undated or self.recipe.build)
        )

    def __str__(self):
        return self.name


def cases(base, default):
    for cls in concrete(base):
        yield Case(cls.__name__, cls, RECIPES.get(cls.__name__, default))
        for name, recipe in RECIPES.items():
            if name.startswith(f"{cls.__name__}-"):
                yield Case(name, cls, recipe)


ONLINE = list(cases(OnlineMethod, Recipe()))
FORECASTERS = list(cases(Forecaster, Recipe(data=series)))
