"""The book's data.

Small open series ship with the package. Market data and the field tests' benchmarks are
downloaded on first use into `cache_folder`; set ``TSNOTES_DATA`` to move it.
"""

from tsnotes.datasets.benchmarks import competition, hourly, rain, real_plant, tennessee_eastman
from tsnotes.datasets.cache import DataUnavailableError, cache_folder
from tsnotes.datasets.classic import electricity, gas_furnace, lynx, nbp_2015, sample_file, sunspots
from tsnotes.datasets.markets import PAIRS, apple, fetch_all, futures, futures_info, fx_minutes

__all__ = [
    "PAIRS",
    "DataUnavailableError",
    "apple",
    "cache_folder",
    "competition",
    "electricity",
    "fetch_all",
    "futures",
    "futures_info",
    "fx_minutes",
    "gas_furnace",
    "hourly",
    "lynx",
    "nbp_2015",
    "rain",
    "real_plant",
    "sample_file",
    "sunspots",
    "tennessee_eastman",
]
