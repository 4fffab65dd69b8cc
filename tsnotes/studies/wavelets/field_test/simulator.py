"""Streams to fit the detector's rules on: healthy ones of many kinds, and events to plant in them.

When the detector fails on a kind of stream or of event, that kind is added here.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage, signal

from tsnotes.core.tables import Floats

Generator = np.random.Generator


class Stream(NamedTuple):
    """A series, and the first and the last row of each of its events."""

    series: pd.Series
    events: list[tuple[int, int]]


def _between(rng: Generator, low: float, high: float) -> float:
    """A number that is as likely in one decade as in another."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _noise(rng: Generator, rows: int) -> Floats:
    """Normal or heavy-tailed, and white or correlated. Its innovations are of size 1."""
    shocks = (
        rng.normal(size=rows) if rng.random() < 0.6 else rng.standard_t(rng.integers(3, 7), rows)
    )
    return np.asarray(signal.lfilter([1], [1, -rng.choice([0, 0, 0, 0.5, 0.9, 0.99])], shocks))


def _shape(rng: Generator, phase: Floats) -> Floats:
    """A random curve of range 1, at these places in its period."""
    if rng.random() < 0.3:
        return np.asarray(np.sin(2 * np.pi * phase) / 2)
    knots = rng.normal(size=rng.integers(4, 24)) ** rng.choice([1, 3])
    curve = np.interp(np.arange(512) / 512, np.sort(rng.random(len(knots))), knots, period=1)
    curve = ndimage.gaussian_filter1d(curve, _between(rng, 1, 30), mode="wrap")
    curve = (curve - curve.mean()) / np.ptp(curve)
    return np.asarray(np.interp(phase % 1, np.arange(512) / 512, curve, period=1))


def beats(rng: Generator, rows: int) -> pd.Series:
    """A cycle with no clock, whose period and size wander."""

    def wander(size: float) -> Floats:
        slow = ndimage.gaussian_filter1d(rng.normal(size=rows), period)
        return np.asarray(1 + rng.uniform(0, size) * slow / slow.std())

    period = _between(rng, 20, 400)
    cycle = _shape(rng, np.cumsum(wander(0.08) / period)) * wander(0.08)
    return pd.Series(cycle + _between(rng, 0.002, 0.06) * _noise(rng, rows) + rng.choice([0, 1]))


def _days(rng: Generator, rows: int) -> tuple[pd.DatetimeIndex, Floats]:
    """Some times across a change of the clocks, and a load that follows the day and the week."""
    step = rng.choice(["2min", "5min", "5min", "5min", "15min", "h"])
    start = pd.Timestamp("2024-03-11", tz="Europe/Warsaw") + pd.Timedelta(hours=rng.integers(168))
    times = pd.date_range(start, periods=rows, freq=step)
    phase = np.asarray(times.hour + times.minute / 60) / 24
    is_open = (phase >= 9 / 24) & (phase < 17 / 24)
    day = is_open - 0.5 if rng.random() < 0.15 else _shape(rng, phase)
    if rng.random() < 0.4:
        day = np.where(times.day_of_week < 5, day, day.min() + rng.random() * (day - day.min()))
    load = 1 + rng.choice([0, 0.2, 0.6, 1.2]) * day
    if rng.random() < 0.25:  # a daily job
        is_running = (phase - rng.random()) % 1 < _between(rng, 0.005, 0.05)
        load += is_running * rng.uniform(0.3, 2) * (1 + 0.05 * rng.normal(size=rows))
    return times, np.maximum(load, 0.05)


def service(rng: Generator, rows: int) -> pd.Series:
    """Days and weeks, with noise that may grow with the load, or with the hour."""
    times, load = _days(rng, rows)
    hourly = np.exp(2 * _shape(rng, np.asarray(times.hour) / 24))
    spread = (np.ones(rows), load, hourly)[rng.integers(3)]
    noise = _noise(rng, rows)
    return pd.Series(load + _between(rng, 0.003, 0.08) * spread * noise / noise.std(), times)


def counts(rng: Generator, rows: int) -> pd.Series:
    """Few or many, and perhaps more varied than Poisson's."""
    times, load = _days(rng, rows)
    variety = rng.gamma(8, 1 / 8, rows) if rng.random() < 0.3 else 1
    return pd.Series(rng.poisson(_between(rng, 0.1, 300) * load * variety), times, float)


def noise(rng: Generator, rows: int) -> pd.Series:
    """Noise round a level, with times or without."""
    times = pd.date_range("2024", periods=rows, freq="5min") if rng.random() < 0.5 else None
    return pd.Series(_noise(rng, rows) + rng.choice([0, 30]), times)


def heavy(rng: Generator, rows: int) -> pd.Series:
    """Noise with a tail so heavy that twenty deviations are no event."""
    return noise(rng, rows) * 0 + rng.standard_t(3, rows)


def bursty(rng: Generator, rows: int) -> pd.Series:
    """A service with harmless brief bursts, which come at random and are of a size."""
    series = service(rng, rows)
    starts = rng.random(rows) < _between(rng, 1 / 400, 1 / 30)
    sizes = starts * _between(rng, 5, 60) * _unit(series.to_numpy()) * rng.uniform(0.5, 1, rows)
    return series + np.convolve(sizes, np.ones(rng.integers(1, 4)))[:rows]


def irregular(rng: Generator, rows: int) -> pd.Series:
    """Beats, of which some have another shape. That is harmless, as it keeps happening."""
    series, length = beats(rng, rows), int(_between(rng, 10, 200))
    odd = _shape(rng, np.arange(length) / length) * np.hanning(length) * _between(rng, 0.5, 3)
    starts = (rng.random(rows) < _between(rng, 1 / 2000, 1 / 400)) * rng.uniform(0.6, 1, rows)
    return series + np.convolve(starts, odd)[:rows]


def idle(rng: Generator, rows: int) -> pd.Series:
    """A machine that does nothing but a daily job."""
    times = pd.date_range("2024", periods=rows, freq="5min")
    is_running = (np.arange(rows) - rng.integers(288)) % 288 < rng.integers(2, 24)
    return pd.Series(is_running * (1 + 0.05 * rng.normal(size=rows)), times)


def switch(rng: Generator, rows: int) -> pd.Series:
    """A flag that is on."""
    return pd.Series(np.ones(rows))


#: Each kind of healthy stream, and its share.
HEALTHY: dict[Callable[[Generator, int], pd.Series], float] = {
    beats: 0.12,
    irregular: 0.12,
    service: 0.3,
    counts: 0.1,
    noise: 0.14,
    heavy: 0.06,
    bursty: 0.08,
    idle: 0.04,
    switch: 0.04,
}


def _unit(y: Floats) -> float:
    """The size of a healthy step, which few steps exceed by four times."""
    return float(np.quantile(np.abs(np.diff(y)), 0.995) / 4) or 0.1


def _sign(rng: Generator) -> int:
    return int(rng.choice([-1, 1]))


def _large(y: Floats, rng: Generator) -> float:
    return _sign(rng) * _between(rng, 1, 8) * max(6 * _unit(y), 0.3 * float(y.std()))


def _smooth(part: Floats) -> Floats:
    return np.asarray(ndimage.median_filter(part, 9, mode="nearest"))


def _warped(part: Floats, power: float) -> Floats:
    places = np.linspace(0, 1, len(part))
    return np.asarray(np.interp(places**power, places, part))


#: Each kind of event: its least and its most rows, and what it makes of that `part` of a series.
EVENTS: dict[str, tuple[int, int, Callable[[Floats, Floats, Generator], Any]]] = {
    "spike": (1, 3, lambda part, y, rng: part + 1.4 * _large(y, rng)),
    "shift": (8, 300, lambda part, y, rng: part + _large(y, rng)),
    "slight shift": (
        60,
        300,
        lambda part, y, rng: part + _sign(rng) * rng.uniform(1.5, 3) * _unit(y),
    ),
    "bump": (16, 200, lambda part, y, rng: part + _large(y, rng) * np.hanning(len(part))),
    "louder": (60, 200, lambda part, y, rng: part + 3 * _unit(y) * rng.normal(size=len(part))),
    "quieter": (
        150,
        300,
        lambda part, y, rng: (
            (part + 5 * np.polyval(np.polyfit(*_rows(part), 5), _rows(part)[0])) / 6
        ),
    ),
    "outage": (5, 100, lambda part, y, rng: part * rng.choice([0, 0.05, 0.3])),
    "flat": (40, 200, lambda part, y, rng: part - _smooth(part) + part[0]),
    "reversed": (40, 300, lambda part, y, rng: part[::-1]),
    "rescaled": (
        40,
        300,
        lambda part, y, rng: y.mean() + rng.choice([0.4, 1.8]) * (part - y.mean()),
    ),
    "warped": (60, 300, lambda part, y, rng: _warped(part, rng.choice([0.55, 1.8]))),
}
_RECURRING = "outage", "shift"
_FIRST = 70  # the first row that may have an event


def _rows(part: Floats) -> tuple[Floats, Floats]:
    return np.linspace(-1, 1, len(part)), part


def planted(
    series: pd.Series, rng: Generator, first: int = _FIRST, recurring: bool = True
) -> Stream:
    """A series with some events from the `first` row on. One that hardly changes it is left out.

    They are of any kind and far apart. Or, if `recurring`, an outage or a shift may keep coming.
    """
    healthy, events = series.to_numpy(), []
    y, unit = healthy.copy(), _unit(healthy)
    recurs = recurring and rng.random() < (0.2 if healthy.std() else 0.8)
    kind, wait = str(rng.choice(_RECURRING)), _between(rng, 250, 900) if recurs else 2500
    start = first + int(_between(rng, 10, 3000))
    while start < len(y) - 400:
        kind = kind if recurs else str(rng.choice(list(EVENTS)))
        fewest, most, change = EVENTS[kind]
        stop = start + round(_between(rng, *((6, 20) if recurs else (fewest, most))))
        part = change(healthy[start:stop], healthy, rng)
        moved = np.abs(np.subtract(*(_smooth(one) for one in (part, healthy[start:stop]))))
        is_plain = moved.max() > (6 if recurs or stop - start < 30 else 3) * unit
        if is_plain or (kind in ("spike", "slight shift", "louder", "quieter") and healthy.std()):
            y[start:stop] = part
            events.append((start, stop - 1))
        start = stop + int(wait * rng.uniform(0.7, 1.3))
    return Stream(pd.Series(y, series.index), events)


def stream(seed: int) -> Stream:
    """One simulated stream. A third of them have no event."""
    rng = np.random.default_rng(seed)
    kinds = list(HEALTHY)
    kind = kinds[rng.choice(len(kinds), p=list(HEALTHY.values()))]
    series = kind(rng, int(_between(rng, 2500, 20_000)))
    has_events = rng.random() < 2 / 3 and kind is not heavy
    made = planted(series, rng) if has_events else Stream(series, [])
    if not has_events and series.std() and rng.random() < 0.3:  # it changes for good
        first = int(rng.integers(1500, len(series) - 500))
        series.iloc[first:] *= rng.choice([0.05, 0.4, 2.5])
        made.events.append((first, first + 200))
    if rng.random() < 0.15:  # some rows are lost, at random and just before an event
        for stop in [*rng.integers(600, len(series), 2), *(a for a, _ in made.events[1::2])]:
            made.series.iloc[stop - rng.integers(10, 150) : stop] = np.nan
    return made
