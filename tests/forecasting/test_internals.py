"""No public name takes known quantiles and variances, so a redesign may replace this test."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import special

from tsnotes.forecasting import joint


def test_the_paths_give_the_sum_of_correlated_normals():
    sizes, variances = (
        np.random.default_rng(0).uniform(1, 3, (5, 3)),
        np.array([0.1, 0.2, 0.3, 0.4]),
    )
    quantiles = special.ndtri(joint.LEVELS)[:, None, None] * sizes
    one_block = np.zeros((1, 3), int)
    (found,) = joint.of_totals(
        quantiles, [np.arange(5)], one_block, variances, np.array([0.1, 0.9]), {}
    )
    sums = sizes.sum() ** 2, (sizes.sum(0) ** 2).sum(), (sizes.sum(1) ** 2).sum(), (sizes**2).sum()
    assert_allclose(found.ravel(), special.ndtri([0.1, 0.9]) * np.sqrt(variances @ sums), rtol=0.08)
