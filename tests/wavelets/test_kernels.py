"""The kernels that no public name shows alone, against their twins."""

import numpy as np
import pywt
from numpy.testing import assert_allclose

from tests.naive import wavelets as naive
from tsnotes.wavelets import energy
from tsnotes.wavelets.dwt import tiles
from tsnotes.wavelets.dwt.transform import plan
from tsnotes.wavelets.rhythm import FLAT


def test_extremes_of_several_wavelets_at_once():
    walk = 100 + np.random.default_rng(0).normal(size=1000).cumsum() / 10
    names = ["db1", "db15", "db4"]
    high, low = tiles.extremes(walk, [plan(20, name, "smooth") for name in names], 20)
    details = [pywt.dwt(walk.reshape(-1, 20), name, "smooth")[1] for name in names]
    assert_allclose(high, [rows.max(axis=1) for rows in details], 0, 1e-10)
    assert_allclose(low, [rows.min(axis=1) for rows in details], 0, 1e-10)


def test_features_follow_their_definitions():
    rng = np.random.default_rng(0)
    values, slots = rng.normal(size=300).cumsum(), np.arange(300) % 3
    now, ahead = np.array([0.5, 1, 2]), np.array([3.0, 4, 5])
    (row,) = energy.features(values, slots, now, ahead, energy.new_state(16), np.array([299]))
    ratios = [
        naive.energy_ratio(values, now[slots], half, 16 * memory)
        for memory in energy.MEMORIES
        for half in energy.HALVES
    ]
    latest = (np.diff(values)[-16:] ** 2).sum() / now[slots[-16:]].sum()
    assert_allclose(np.exp(row), [*np.add(ratios, 0.01), 5, latest + 0.01])


def test_a_lasting_change_of_scale_is_not_cut_off():
    steps = np.random.default_rng(0).normal(size=4000) * np.repeat([1, 1e5], 2000)
    (row,) = energy.features(
        steps.cumsum(), np.zeros(4000, int), *FLAT, energy.new_state(32), np.array([3999])
    )
    assert_allclose(np.exp(row[-1]), np.mean(steps[-32:] ** 2))
