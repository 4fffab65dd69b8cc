"""Boosting of symmetric trees whose questions are given, written from its definition."""

import numpy as np

from tsnotes.forecasting.settings import SETTINGS


def fitted(samples, targets, features, thresholds, knee):
    """Each tree adds the shrunken mean clipped residual of the samples that answer alike."""
    total = np.zeros(len(targets))
    for asked, limits in zip(features, thresholds, strict=True):
        answers = samples[:, asked] > limits
        pulls = np.clip(targets - total, -knee, knee)
        for row, own in enumerate(answers):
            alike = (answers == own).all(axis=1)
            total[row] += (
                SETTINGS.rate * pulls[alike].sum() / (alike.sum() + SETTINGS.leaf_shrinkage)
            )
    return total
