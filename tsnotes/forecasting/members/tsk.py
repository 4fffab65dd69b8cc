"""One TSK model for all the series of a table.

Each rule has a Gaussian set on every trait of a window, and fires by their product. Its conclusion
is a line from the window to each step ahead. The lines are a shared regression plus the rule's own
correction, which a ridge keeps small, so a rule that has seen little says what all the rules say.
"""

from dataclasses import dataclass

import numpy as np

from tsnotes.core.tables import Floats
from tsnotes.forecasting.members.ridge import robust_ridge

_RIDGES = 3.0, 15.0  # on the shared line, and on the rules' corrections
_WINDOWS_A_RULE = 100


@dataclass(frozen=True)
class Rules:
    """A fitted model.

    Attributes
    ----------
    centres, widths : ndarray
        Of the sets: by rule and trait, and by trait.
    lines : ndarray
        By rule, input and step ahead.
    reach : ndarray
        The largest forecast that is allowed at each step ahead.
    """

    centres: Floats
    widths: Floats
    lines: Floats
    reach: Floats

    def predict(self, inputs: Floats, traits: Floats) -> Floats:
        """The rules' conclusions, averaged by how strongly each fires."""
        shares = firing(traits, self.centres, self.widths)
        total = sum(
            share[:, None] * (inputs @ line)
            for share, line in zip(shares.T, self.lines, strict=True)
        )
        return np.asarray(np.clip(total, -self.reach, self.reach))


def learn(inputs: Floats, traits: Floats, targets: Floats, rules: int) -> Rules:
    """Fit up to so many `rules` to some windows. Targets beyond a series' end are NaN."""
    sizes = np.sort(np.abs(targets), axis=0)  # NaN sorts last
    counts, steps = (~np.isnan(targets)).sum(axis=0), np.arange(targets.shape[1])
    usual, reach = (np.nan_to_num(sizes[(counts * q).astype(int), steps]) for q in (0.5, 0.995))
    knee = np.maximum(usual / 2, 0.1)
    widths = np.maximum(traits.std(axis=0), 1e-3)
    count = int(np.clip(len(inputs) // _WINDOWS_A_RULE, 1, rules))
    centres = _clusters(traits[:: max(len(traits) // 3000, 1)] / widths, count) * widths
    lines = robust_ridge(inputs, targets, _RIDGES[0], knee)[None]
    if count > 1:
        shares = firing(traits, centres, widths)
        spread = (shares[:, :, None] * inputs[:, None]).reshape(len(inputs), -1)
        own = robust_ridge(spread, targets - inputs @ lines[0], _RIDGES[1], knee)
        lines = lines + own.reshape(count, *lines.shape[1:])
    return Rules(centres, widths, lines, reach)


def firing(traits: Floats, centres: Floats, widths: Floats) -> Floats:
    """Each rule's share in each window."""
    distances = _distances(traits / widths, centres / widths) / 2
    strengths = np.exp(distances.min(axis=1, keepdims=True) - distances)
    return np.asarray(strengths / strengths.sum(axis=1, keepdims=True))


def _distances(points: Floats, centres: Floats) -> Floats:
    return np.column_stack([((points - centre) ** 2).sum(axis=1) for centre in centres])


def _clusters(points: Floats, count: int) -> Floats:
    """The centres of k-means. It starts from slices along the main axis, so it needs no seed."""
    axis = np.linalg.eigh(np.cov(points.T, bias=True))[1][:, -1]
    along = (points * axis * np.sign(axis[np.abs(axis).argmax()])).sum(axis=1)
    slices = np.array_split(np.argsort(along, kind="stable"), count)
    centres = np.array([points[rows].mean(axis=0) for rows in slices])
    for _ in range(10):
        nearest = _distances(points, centres).argmin(axis=1)
        for k in np.unique(nearest):
            centres[k] = points[nearest == k].mean(axis=0)
    return centres
