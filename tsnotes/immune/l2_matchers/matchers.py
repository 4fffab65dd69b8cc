"""L2, the matchers: a distance, its parameters and its transforms, all drawn at random."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tsnotes.core.tables import Floats, Ints
from tsnotes.immune.l1_sentinel.signals import SIGNALS
from tsnotes.immune.l2_matchers.distances import Distance
from tsnotes.immune.l2_matchers.windows import SECONDARIES, UNIFIERS

#: The detector space: each of the thesis's distances, and the sizes that it may take.
SIZES = {"Sd": (3, 4, 5), "SF": (2, 3), "W": (3, 4, 5), "U": (1.5, 2.0), "Z": (1.5, 2.0)}
_POOL = 256
_BLIND = 0.01  # a detector whose random reference is no larger can tell no windows apart


class Pool(NamedTuple):
    """A stock of random detectors. Cells take theirs from it in order, and so do replacements."""

    codes: Floats  # each one's `Distance.code`
    signals: Ints  # the signal that it reads; until that is ready, it reads the increments
    references: Floats  # its random reference on that signal, and on the increments


def draw(rng: np.random.Generator) -> tuple[Distance, str]:
    """One point of the detector space: a distance, and the signal that it reads."""

    def pick(options: Any) -> Any:
        return options[rng.integers(len(options))]

    kind = pick(list(SIZES))
    absolute = pick([False, True]) if kind == "W" else False
    blocking = pick([0, -1, 1]) if kind == "W" else 0
    size = pick(SIZES[kind])
    distance = Distance(kind, size, absolute, blocking, pick(UNIFIERS), pick(SECONDARIES))
    return distance, pick(SIGNALS)


@lru_cache(maxsize=32)
def stock(seed: int, window: int, tolerance: int) -> tuple[Pool, tuple[str, ...]]:
    """Draw a pool, and name its detectors. One that can tell no windows apart is drawn again."""
    rng = np.random.default_rng(seed)
    rows: list[Any] = []
    while len(rows) < _POOL:
        distance, signal = draw(rng)
        on_increments = on_signal = distance.reference(window, tolerance)
        if signal == "low-pass":
            on_signal = distance.reference(window, tolerance, low_pass=True)
        references = on_signal, on_increments
        if min(references) > _BLIND:
            name = f"{distance} of {signal}"
            rows.append((distance.code(window), SIGNALS.index(signal), references, name))
    codes, kinds, references, names = zip(*rows, strict=True)
    return Pool(np.array(codes), np.array(kinds), np.array(references)), names
