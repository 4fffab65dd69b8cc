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
from tsnotes.wavelets.anomaly_detector.settings import SETTINGS

#: The name of each ratio, in their order.
RATIOS = [(measure, scale, summary) for summary in SUMMARIES for measure, scale in CHANNELS]


def as_arrays(rules: Any) -> tuple[Any, Floats]:
    """The weights, by rule and ratio, and the biases of some rules as `weights` lists them."""
    table = [[terms.get(name, 0.0) for name in RATIOS] for _, terms in rules]
    return np.array(table, np.float32), np.array([bias for bias, _ in rules])


#: These rules are set by hand, so that plain things alarm whatever a fit may prefer. Each is heard
#: only above the low ceiling, which it passes at the ratio beside it.
FIXED = [
    (-3.3, {("residual for the hour", 1, "95th percentile"): 3.0}),  # 2.2
    (-3.35, {("off the usual day", 1, "95th percentile"): 3.0}),  # 2.3
    (-5.9, {("below", 8, "median"): 4.5}),  # 5
    (-4.5, {("off the usual day", 8, "median"): 2.5}),  # 8
]
WEIGHTS, BIASES = as_arrays([*weights.RULES, *FIXED])
_FITTED = len(weights.RULES)


@inlined
def softened(ratios: Any) -> Any:
    """The logarithms, with large ones growing only as their roots, so that none decides alone."""
    return ratios / np.sqrt(np.float32(1) + np.abs(ratios))


def fuse(ratios: Any, noise: Floats) -> Floats:
    """The log-odds of each row: the log-sum-exp of the fitted rules, or a fixed one that is higher.

    They are NaN while no noise is known.
    """
    out = np.empty(len(ratios))
    _fuse(ratios.reshape(len(ratios), WEIGHTS.shape[1]), noise, WEIGHTS, BIASES, out)
    return out


@vector_kernel
def _fuse(ratios: Any, noise: Floats, table: Any, biases: Floats, out: Floats) -> None:
    rules, features = np.empty(len(biases)), np.empty(table.shape[1], np.float32)
    for t in range(len(ratios)):
        for k in range(len(features)):
            features[k] = softened(ratios[t, k])
        for rule in range(len(biases)):
            total = np.float32(0)
            for k in range(len(features)):
                total += table[rule, k] * features[k]
            rules[rule] = total + biases[rule]
        highest, odds = -np.inf, 0.0
        for rule in range(_FITTED):
            highest = max(highest, rules[rule])
        for rule in range(_FITTED):
            odds += np.exp(rules[rule] - highest)
        out[t] = highest + np.log(odds)
        for rule in range(_FITTED, len(biases)):
            if rules[rule] > SETTINGS.low_ceiling:
                out[t] = max(out[t], rules[rule])
        if noise[t] == np.inf:
            out[t] = np.nan
