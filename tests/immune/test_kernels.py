"""The kernels that no public name shows alone, against their twins."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

from tests.naive import immune as naive
from tsnotes.immune import ImmuneDetector, breaks, simulate
from tsnotes.immune.l2_matchers import matchers
from tsnotes.immune.piecewise import fit_line


@pytest.mark.parametrize("settings", [{"shift": 3}, {"widen": True, "detectors": 3, "margin": 4}])
def test_the_vote_equals_its_twin(settings):
    panel = simulate(700, 10, shared=4, decoys=3, lone=3).panel
    detector = ImmuneDetector.thesis("base", cells=4, **settings)
    expected = naive.scores(panel.to_numpy(), detector, matchers.stock(0, 22, 5)[0])
    assert expected.max() > 0.5
    assert_allclose(detector.run(panel)["score"], expected)


@pytest.mark.parametrize("length", [16, 40, 250])
def test_the_likelihood_ratio_is_that_of_two_regressions(length):
    segment = 50 + np.random.default_rng(length).normal(0.2, 1, length).cumsum()
    assert_allclose(breaks.best_split(segment), naive.best_split(segment), rtol=1e-6)


def test_the_line_is_generalised_least_squares():
    y = 0.3 * np.arange(80) + np.random.default_rng(0).normal(size=80).cumsum()
    slope, residual, memory = fit_line(y)
    fit = sm.GLS(y, sm.add_constant(np.arange(80)), toeplitz(memory ** np.arange(80))).fit()
    assert_allclose([slope, residual], [fit.params[1], fit.resid[-1]])
