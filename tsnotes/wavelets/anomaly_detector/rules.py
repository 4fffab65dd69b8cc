"""From the ratios to one number: a few linear rules, of which the highest has most say.

No weight is negative, so a row never looks more normal because a channel has risen.
"""

from typing import Any

import numpy as np

from tsnotes.core.compiled import inlined, vector_kernel
from tsnotes.core.tables import Floats
from tsnotes.wavelets.anomaly_detector import weights
from tsnotes.wavelets.anomaly_detector.channels import CHANNELS
from tsnotes.wavelets.anomaly_detector.ratios import SUMMARIES


def as_arrays(rules: Any) -> tuple[Any, Floats]:
    """The weights, by rule and ratio, and the biases of some rules as `weights` lists them."""
    names = [(measure, scale, summary) for summary in SUMMARIES for measure, scale in CHANNELS]
    table = [[terms.get(name, 0.0) for name in names] for _, terms in rules]
    return np.array(table, np.float32), np.array([bias for bias, _ in rules])


WEIGHTS, BIASES = as_arrays(weights.RULES)


@inlined
def softened(ratios: Any) -> Any:
    """The logarithms, with large ones growing only as their roots, so that none decides alone."""
    return ratios / np.sqrt(np.float32(1) + np.abs(ratios))


def fuse(ratios: Any, noise: Floats) -> Floats:
    """The log-odds of each row: the log-sum-exp of the rules. It is NaN while no noise is known."""
    out = np.empty(len(ratios))
    _fuse(ratios.reshape(len(ratios), WEIGHTS.shape[1]), noise, WEIGHTS, BIASES, out)
    return out


@vector_kernel
def _fuse(ratios: Any, noise: Floats, table: Any, biases: Floats, out: Floats) -> None:
    rules, features = np.empty(len(biases)), np.empty(table.shape[1], np.float32)
    for t in range(len(ratios)):
        for k in range(len(features)):
            features[k] = softened(ratios[t, k])
        highest = -np.inf
        for rule in range(len(biases)):
            total = np.float32(0)
            for k in range(len(features)):
                total += table[rule, k] * features[k]
            rules[rule] = total + biases[rule]
            highest = max(highest, rules[rule])
        odds = 0.0
        for rule in range(len(biases)):
            odds += np.exp(rules[rule] - highest)
        out[t] = highest + np.log(odds) if noise[t] < np.inf else np.nan
