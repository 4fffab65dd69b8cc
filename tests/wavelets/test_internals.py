"""No public name takes the bootstrap's weights, so a redesign may replace this test."""

import numpy as np
from numpy.testing import assert_allclose
from sklearn.metrics import roc_auc_score

from tsnotes.evaluation.ranking import weighted_auc


def test_the_weighted_auc_is_scikit_learns():
    rng = np.random.default_rng(0)
    large, weights = rng.random(200) < 0.4, rng.integers(0, 4, 200)
    score = rng.integers(0, 9, 200) + 2.0 * large
    assert_allclose(
        weighted_auc(large, score)(weights), roc_auc_score(large, score, sample_weight=weights)
    )
