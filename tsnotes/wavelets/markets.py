"""One detector on many markets at once."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from typing import Any, TypeAlias

import pandas as pd

from tsnotes.core.parallel import parallel_map
from tsnotes.core.tables import Data
from tsnotes.wavelets.context_detector import ContextDetector
from tsnotes.wavelets.range_detector import WaveletDetector

Markets: TypeAlias = pd.DataFrame | Mapping[Any, Data]


def scan(
    detector: WaveletDetector | ContextDetector,
    markets: Markets,
    *,
    past: Markets | None = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> dict[Any, pd.DataFrame]:
    """Run a copy of `detector` on each market, and return their outputs by name.

    Parameters
    ----------
    detector : WaveletDetector or ContextDetector
        It is left as it was.
    markets : DataFrame, or dict of series
        One column or entry a market. Series in a dict need not share their timestamps.
    past : DataFrame, or dict of series, optional
        What to fit each copy to first, under the same names.
    n_jobs : int
        Number of workers; -1 means one a core.
    progress : bool
        Show a progress bar.
    """
    if not isinstance(markets, pd.DataFrame | Mapping):
        raise ValueError("markets must be a DataFrame or a dict of series. For one, call run().")
    if past is not None and (absent := [name for name in markets if name not in past]):
        raise ValueError(f"past has no series called {absent[0]!r}. Give each market its past.")
    tasks = [
        (name, detector, markets[name], None if past is None else past[name]) for name in markets
    ]
    outputs = parallel_map(_scan_market, tasks, n_jobs, "markets" if progress else None)
    return dict(zip(markets, outputs, strict=True))


def _scan_market(task: tuple[Any, Any, Data, Data | None]) -> pd.DataFrame:
    name, detector, series, past = task
    detector = deepcopy(detector)
    with naming_market(name):
        if past is not None:
            detector.fit(past)
        return detector.run(series)


@contextmanager
def naming_market(name: Any) -> Iterator[None]:
    """Add the market's name to a refusal of its data."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"In market {name}: {error}") from None
