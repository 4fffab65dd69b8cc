"""A sensor that follows another on a curve is straightened, so that a linear detector suits it."""

from typing import NamedTuple

import numpy as np

from tsnotes.core.tables import Bools, Floats, Ints
from tsnotes.immune.fault_monitor import peers
from tsnotes.immune.fault_monitor.modes import Modes
from tsnotes.immune.fault_monitor.settings import SETTINGS

_KNOTS = SETTINGS.pieces + 1
_PROMISING = 0.25  # of a misfit's variance, which a parabola explains before a curve is tried
_ROWS_A_PIECE = 20


class Curves(NamedTuple):
    """By sensor: the `driver` that it follows, or -1; that one's `knots`, and its own `bends`."""

    driver: Ints
    knots: Floats
    bends: Floats


def straight(sensors: int) -> Curves:
    """No sensor has a curve."""
    return Curves(np.full(sensors, -1), *np.zeros((2, sensors, _KNOTS)))


def learn(
    values: Floats, found: Modes, noise: Floats, eligible: Bools, curves: Curves, least: float
) -> None:
    """Add those of the `eligible` sensors to `curves`, from standardised rows.

    A curve is kept if, fitted to either half of the rows, it explains at `least` this share of what
    the sensor's peers left in the other half.
    """
    rows = ~found.strays & peers.complete(np.isnan(values))
    if rows.sum() < _ROWS_A_PIECE * SETTINGS.pieces:
        return
    misfits = np.multiply(*peers.misfits(values, found.labels, ~found.strays, noise))[rows]
    values = peers.bridged(values[rows])
    squares = _scaled(values**2 - values * (values**3).mean(axis=0))
    promise = (_scaled(misfits).T @ squares / len(values)) ** 2
    np.fill_diagonal(promise, 0.0)
    is_early = np.arange(len(values)) < len(values) / 2
    for sensor in np.argsort(-promise.max(axis=1)):
        driver = np.where(curves.driver < 0, promise[sensor], 0.0).argmax()
        if not eligible[sensor] or sensor in curves.driver or promise[sensor, driver] < _PROMISING:
            continue
        knots = np.quantile(values[:, driver], np.linspace(0, 1, _KNOTS))
        tents = np.column_stack(
            [np.interp(values[:, driver], knots, one) for one in np.eye(_KNOTS)]
        )
        misfit = misfits[:, sensor]
        left = [
            np.mean((misfit[~half] - tents[~half] @ _fit(tents[half], misfit[half])) ** 2)
            / np.mean(misfit[~half] ** 2)
            for half in (is_early, ~is_early)
        ]
        if max(left) < 1 - least:
            curves.driver[sensor] = driver
            curves.knots[sensor] = knots
            curves.bends[sensor] = _fit(tents, misfit)


def straighten(values: Floats, noise: Floats, curves: Curves) -> None:
    """Subtract the curves from standardised rows. Without its driver, a sensor has more `noise`."""
    for sensor in np.flatnonzero(curves.driver >= 0):
        driver, bends = values[:, curves.driver[sensor]], curves.bends[sensor]
        is_blind = np.isnan(driver)
        values[:, sensor] -= np.where(is_blind, 0.0, np.interp(driver, curves.knots[sensor], bends))
        noise[is_blind, sensor] += np.mean(bends**2)


def straightened(values: Floats, curves: Curves) -> Floats:
    """A copy to learn from, in which a sensor is missing wherever its driver is."""
    values, noise = values.copy(), np.zeros(values.shape)
    straighten(values, noise, curves)
    values[noise > 0] = np.nan
    return values


def _fit(tents: Floats, target: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(tents, target)[0])


def _scaled(columns: Floats) -> Floats:
    return np.asarray((columns - columns.mean(axis=0)) / (columns.std(axis=0) + SETTINGS.noise))
