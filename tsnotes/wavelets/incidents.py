"""How `AnomalyDetector` would have done on past incidents."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from tsnotes.core import checks
from tsnotes.core.clock import periods
from tsnotes.core.clock import times as clock
from tsnotes.core.display import listing
from tsnotes.core.tables import Bools, Data
from tsnotes.wavelets.anomaly_detector.detector import AnomalyDetector

RATES = (1e-5, 1e-4, 1e-3, 3e-3)
SLACK = 12


def review(
    data: Data,
    incidents: Any,
    false_alarms: Iterable[float] = RATES,
    slack: int = SLACK,
    **params: Any,
) -> pd.DataFrame:
    """Replay `AnomalyDetector` at several rates, and hold its alarms against past incidents.

    Parameters
    ----------
    data : Series, or DataFrame with a column for each series
    incidents : list of (start, end), or DataFrame
        Times, or row numbers. A table has the columns ``start``, ``end`` and, if an incident
        concerns only one, ``series``.
    false_alarms : list of float
        The rates to try.
    slack : int
        An alarm so many rows before an incident, or after it, still finds it.
    **params
        The detector's other parameters.

    Returns
    -------
    DataFrame
        For each rate: the incidents ``found`` and ``missed``, the ``false`` alarms, and the median
        ``delay`` from an incident's start to its first alarm.

    Examples
    --------
    >>> load = np.random.default_rng(0).normal(size=3000)
    >>> load[1000:1020] += 9
    >>> review(load, [(998, 1020), (2000, 2010)], false_alarms=[1e-5])
                  found  missed  false  delay
    false_alarms
    0.00001           1       1      0    2.0
    """
    table = pd.DataFrame(data)
    outputs = {
        rate: {name: AnomalyDetector(rate, **params).run(table[name]) for name in table}
        for rate in np.atleast_1d(np.asarray(false_alarms)).tolist()
    }
    return tally(outputs, incidents, slack)


def tally(
    outputs: Mapping[float, Mapping[Any, pd.DataFrame]], incidents: Any, slack: int = SLACK
) -> pd.DataFrame:
    """The table of `review`, from each rate's outputs by series. All have the same rows."""
    any_rate = next(iter(outputs.values()))
    index = next(iter(any_rate.values())).index
    times = clock.dates(index)
    places = np.arange(len(index)) if times is None else clock.ticks(times)
    listed = periods.checked("incidents", incidents)
    starts, ends = periods.Bounds.of("incidents", listed, times)
    step = np.median(np.abs(np.diff(places))) if len(places) > 1 else 0
    reach = checks.integer("slack", slack, 0) * step
    earliest, latest = starts - reach, ends + reach
    outside = (latest < places.min()) | (earliest > places.max())
    if outside.any():
        left_out = listing([str(listed[k][0]) for k in np.flatnonzero(outside)])
        message = f"Left out the incidents that lie outside the data: {left_out}."
        warnings.warn(message, stacklevel=3)
    concerned = _concerned(incidents, list(any_rate), len(listed))

    rows = []
    for by_series in outputs.values():
        delays = np.full(len(listed), np.inf)  # of each incident's first alarm, in any series
        false_alarms = 0
        for name, output in by_series.items():
            alarms = places[output["alarm"].to_numpy()][:, None]
            # These two have a row for each alarm, and a column for each incident.
            catches = (earliest <= alarms) & (alarms <= latest) & concerned[name]
            lateness = np.where(catches, alarms - starts, np.inf)
            delays = np.minimum(delays, lateness.min(axis=0, initial=np.inf))
            false_alarms += int((~catches.any(axis=1)).sum())
        caught = pd.Series(delays[np.isfinite(delays)])
        missed = np.count_nonzero(~outside) - len(caught)
        delay = caught.median() if times is None else pd.to_timedelta(caught.median(), "us")
        rows.append((len(caught), missed, false_alarms, delay))
    columns = ["found", "missed", "false", "delay"]
    return pd.DataFrame(rows, pd.Index(list(outputs), name="false_alarms"), columns)


def _concerned(incidents: Any, names: list[Any], count: int) -> dict[Any, Bools]:
    """For each series, which incidents concern it."""
    if not isinstance(incidents, pd.DataFrame) or "series" not in incidents:
        return dict.fromkeys(names, np.ones(count, bool))
    named = incidents["series"]
    unknown = named[named.notna() & ~named.isin(names)]
    if len(unknown):
        raise ValueError(f"incidents names {unknown.iloc[0]!r}. The series are: {listing(names)}.")
    return {name: (named.isna() | (named == name)).to_numpy() for name in names}
