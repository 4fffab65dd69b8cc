"""Small open series that need no download."""

from pathlib import Path

import pandas as pd

from tsnotes.core import checks


def nbp_2015() -> pd.DataFrame:
    """The National Bank of Poland's 254 fixings of 2015: złoty per ``USD`` and per ``EUR``."""
    return _shipped("nbp_2015", dated=True)


def lynx() -> pd.Series:
    """Lynx trapped each year on the Mackenzie River, 1821 to 1934 (Elton and Nicholson, 1942).

    Examples
    --------
    >>> int(lynx().idxmax())
    1904
    """
    return _shipped("lynx")["lynx"]


def electricity() -> pd.Series:
    """Half-hourly demand in England and Wales, in MW: twelve weeks of 2000 (Taylor, 2003)."""
    return _shipped("electricity", dated=True)["demand"].asfreq("30min")


def gas_furnace() -> pd.DataFrame:
    """Box and Jenkins' series J: 296 readings of a gas furnace, nine seconds apart.

    Returns
    -------
    DataFrame
        The input ``gas_rate`` (coded), and the output ``co2`` (percent of the outlet gas).
    """
    return _shipped("gas_furnace")


def sunspots() -> pd.Series:
    """Yearly sunspot numbers, 1700 to 2008, as statsmodels ships them."""
    from statsmodels.datasets import sunspots as source  # slow to import

    table = source.load_pandas().data
    years = pd.Index(table["YEAR"].astype(int), name="year")
    return pd.Series(table["SUNACTIVITY"].to_numpy(), years, name="sunspots")


def sample_file(name: str) -> Path:
    """The CSV file of "nbp_2015", "lynx", "electricity" or "gas_furnace", to try `read` on."""
    checks.choice("name", name, ("nbp_2015", "lynx", "electricity", "gas_furnace"))
    return Path(__file__).parent / "files" / f"{name}.csv"


def _shipped(name: str, *, dated: bool = False) -> pd.DataFrame:
    return pd.read_csv(sample_file(name), index_col=0, parse_dates=dated).astype(float)
