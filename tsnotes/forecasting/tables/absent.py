"""Dates that have no row, and dates that cannot be right."""

import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnotes.core.clock import slots
from tsnotes.core.clock.times import dates, strays
from tsnotes.core.display import counted, listing
from tsnotes.core.tables import Bools, Ints
from tsnotes.forecasting.tables import truncation
from tsnotes.forecasting.tables.layouts import Raw

# These are judgements, not fits.
_CLEAR = 3.0  # the odds, either way, from which a reading needs no warning
_MATERIAL = 0.1  # the share of absent dates below which it needs none either
_WRITTEN_ZEROS = 10  # series that lost their zeros, which one that holds a 0 outweighs
# Times on a finer grid than this, which fill less of it, are those of single events.
_FINEST, _LEAST_FILLED = pd.Timedelta(hours=1), 0.1


class _Gaps(NamedTuple):
    """A series' `labels` if its gaps are 0, the `share` of them that is absent, and the `odds`."""

    labels: pd.Index
    share: float
    odds: float


def without_strays(series: Sequence[Raw]) -> list[Raw]:
    """Drop the rows that are dated far beyond the rest of their series, or refuse them.

    They are refused if every series has one, since then no other is saved by going on.
    """
    late = {}
    for row, one in enumerate(series):
        if isinstance(one.index, pd.DatetimeIndex):
            known = np.flatnonzero(~np.isnan(one.values))
            if len(far := known[strays(one.index.asi8[known]) > 0]):
                late[row] = far[0]
    found = list(series)
    for row, first in late.items():
        one = series[row]
        whose = "data" if one.name is None else f"Series {one.name!r}"
        text = f"{whose} has a row dated {one.index[first]}, far beyond all the others."
        if len(late) == len(series):
            raise ValueError(f"{text} Correct its date, or remove it.")
        if row == min(late):
            warnings.warn(f"{text} Such rows are left out, and method says so.", stacklevel=4)
        remarks = (*one.remarks, f"{len(one.index) - first} dated too late, and left out")
        found[row] = one._replace(
            values=one.values[:first], index=one.index[:first], remarks=remarks
        )
    return found


def completed(series: Sequence[Raw], zeros: bool | None) -> list[Raw]:
    """The series, with 0 on the dates that have no value: always, never, or if None, where likely.

    Those zeros run from a series' first value to the table's last.
    """
    if zeros is None:
        return _likelier(series)
    return _zeroed(series) if zeros else list(series)


def _zeroed(series: Sequence[Raw]) -> list[Raw]:
    present = [_present(raw) for raw in series]
    if len({labels.dtype for labels in present if len(labels)}) > 1:
        raise ValueError("zeros needs one calendar for all the series. Forecast each kind apart.")
    calendar = slots.every_label(_union(present))
    return [
        _filled(raw, calendar[calendar.searchsorted(labels[0]) :]) if len(labels) else raw
        for raw, labels in zip(series, present, strict=True)
    ]


def _likelier(series: Sequence[Raw]) -> list[Raw]:
    """Each series under the likelier reading of its gaps, with a warning if that is close."""
    gapped = dict(_gapped(series))
    table_odds = _table_odds(series, [gaps.odds for gaps in gapped.values()])
    results, doubtful = list(series), []
    for row, gaps in gapped.items():
        raw, odds = series[row], gaps.odds * table_odds
        if odds > 1:
            absent = counted(len(gaps.labels) - len(_present(raw)), "absent date")
            remarks = (*raw.remarks, f"{absent} taken as 0")
            results[row] = _filled(raw, gaps.labels)._replace(remarks=remarks)
        if 1 / _CLEAR < odds < _CLEAR and gaps.share > _MATERIAL:
            doubtful.append(raw.name)
            if odds <= 1:
                results[row] = raw._replace(remarks=(*raw.remarks, "absent dates taken as unknown"))
    if doubtful:
        whose = "The data" if len(series) == 1 else f"Series {listing(doubtful)}"
        warnings.warn(
            f"{whose}: dates with no value may be 0 or unknown, and method says which was taken. "
            "To choose, pass zeros=True or False (--zeros or --no-zeros).",
            stacklevel=5,
        )
    return results


def _table_odds(series: Sequence[Raw], odds: list[float]) -> float:
    """The odds that the table's source leaves zeros out, from the series that leave no doubt."""
    truncated = sum(own >= _CLEAR for own in odds)
    with_zeros = sum(bool((raw.values == 0).any()) for raw in series)
    if len(odds) == 1:
        truncated = 0  # a series is no witness for itself
    return (1 + truncated) / (1 + _WRITTEN_ZEROS * with_zeros)


def _gapped(series: Sequence[Raw]) -> Iterator[tuple[int, _Gaps]]:
    """The position and the gaps of each dated series of positive counts that has any."""
    counts = {row: raw.values[~np.isnan(raw.values)] for row, raw in enumerate(series)}
    rows = [row for row in counts if truncation.are_positive_counts(counts[row])]
    for kind in {series[row].index.dtype for row in rows}:
        labels = _union([_present(raw) for raw in series if raw.index.dtype == kind])
        if (calendar := _calendar(labels)) is None:
            continue
        cycles = slots.cycles(dates(calendar))
        is_recorded = ~_blackouts(calendar.isin(labels), cycles)
        for row in rows:
            raw = series[row]
            may_have_gaps = raw.index.dtype == kind and len(counts[row]) < len(calendar)
            if may_have_gaps and (gaps := _gaps(raw, calendar, cycles, is_recorded)):
                yield row, gaps


def _gaps(raw: Raw, calendar: pd.Index, cycles: list[Ints], is_recorded: Bools) -> _Gaps | None:
    """Weigh the dates on which a series was due and has no value; None if there are none."""
    places = calendar.searchsorted(_present(raw))
    is_present = np.bincount(places, minlength=len(calendar)) > 0
    is_due = is_recorded & slots.open_slots(cycles, is_present)
    is_due[: places[0]] = False
    is_present = is_present[is_due]
    if is_present.all():
        return None
    scattered = is_present[~truncation.outages(is_present)]
    odds = truncation.odds_of_zeros(raw.values[~np.isnan(raw.values)], scattered)
    odds = min(odds, truncation.most_odds(np.diff(places)))
    return _Gaps(calendar[is_due], 1 - scattered.mean(), odds)


def _calendar(labels: pd.Index) -> pd.Index | None:
    """Every date from the first of these to the last; None if they keep to no calendar."""
    if dates(labels) is None or len(labels) < 2:
        return None
    try:
        calendar = slots.every_label(labels)
    except ValueError:
        return None
    is_fine = isinstance(calendar, pd.DatetimeIndex) and calendar[1] - calendar[0] < _FINEST
    are_events = is_fine and len(labels) < _LEAST_FILLED * len(calendar)
    return calendar if labels.isin(calendar).all() and not are_events else None


def _blackouts(is_present: Bools, cycles: list[Ints]) -> Bools:
    """The outages of the whole table. If they are most of its time, they are its closed season."""
    is_open = slots.open_slots(cycles, is_present)
    is_out = np.zeros(len(is_present), bool)
    is_out[is_open] = truncation.outages(is_present[is_open])
    return is_out if is_out[is_open].mean() < 0.5 else np.zeros_like(is_out)


def _present(raw: Raw) -> pd.Index:
    """The labels that have a value."""
    is_missing = np.isnan(raw.values)
    return raw.index[~is_missing] if is_missing.any() else raw.index


def _union(indexes: Sequence[pd.Index]) -> pd.Index:
    first, *rest = {id(labels): labels for labels in indexes if len(labels)}.values()
    return first.append(rest).unique().sort_values()


def _filled(raw: Raw, labels: pd.Index) -> Raw:
    values = pd.Series(raw.values, raw.index).reindex(labels).fillna(0).to_numpy()
    return raw._replace(values=values, index=labels)
