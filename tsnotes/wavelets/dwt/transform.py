"""One level of the discrete wavelet transform of a window, as sparse weights on its samples.

Away from the window's ends, every detail is the same filter moved by two samples. Near the ends
it depends on the boundary rule, but every rule is linear, so PyWavelets can tell us its weights.
"""

import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pywt

from tsnotes.core import checks
from tsnotes.core.tables import Floats, Ints

#: The paper's wavelets. The number counts the filter's taps, so D4 is PyWavelets' db2.
DAUBECHIES = tuple(f"D{taps}" for taps in range(2, 31, 2))
#: PyWavelets' boundary rules, and "valid", which keeps only the details that need none.
MODES = (*pywt.Modes.modes, "valid")


class Plan(NamedTuple):
    """How to compute the first-level details of a window."""

    window: int
    taps: Floats  # the high-pass filter, oldest sample first
    first: int  # where the first inner detail starts; the others follow every two samples
    inner: int  # how many details lie wholly inside the window
    pointers: Ints  # the details at the ends, as the rows of a sparse matrix
    positions: Ints
    weights: Floats


def resolve(wavelet: Any) -> Any:
    """The PyWavelets wavelet for a name of theirs or of the paper.

    Examples
    --------
    >>> resolve("D4").name
    'db2'
    """
    if isinstance(wavelet, pywt.Wavelet):
        return wavelet
    name = str(wavelet).lower()
    if (taps := re.fullmatch(r"d(\d*[02468])", name)) is not None:
        name = f"db{int(taps[1]) // 2}"
    if name not in pywt.wavelist(kind="discrete"):
        raise ValueError(
            f"wavelet must name a discrete wavelet, not {wavelet!r}. Use one of D2, D4, ... D30, "
            "or of pywt.wavelist(kind='discrete')."
        )
    return pywt.Wavelet(name)


def plan(window: int, wavelet: Any, mode: str) -> Plan:
    """Check the three settings, and work out the weights."""
    window, mode = checks.integer("window", window, 2), checks.choice("mode", mode, MODES)
    return _plan(window, tuple(resolve(wavelet).dec_hi), mode)


@lru_cache(maxsize=256)
def _plan(window: int, high_pass: tuple[float, ...], mode: str) -> Plan:
    length = len(high_pass)
    offset = length // 2 if mode == "periodization" else 1  # where detail 0 ends
    first = (offset - length + 1) % 2
    inner = max(0, (window - length - first) // 2 + 1)
    if mode == "valid":
        if inner < 2:
            raise ValueError(
                f"window must be at least {length + 2} for mode='valid' with {length} taps, not "
                f"{window}. Use a longer window, a shorter wavelet or another mode."
            )
        ends, places = np.zeros((0, 0)), np.arange(0)
    else:
        # The ends of a long window look like those of a short one of the same parity.
        size = min(window, 4 * length + window % 2)
        bank = pywt.Wavelet(filter_bank=[high_pass] * 4)
        matrix = pywt.dwt(np.eye(size), bank, mode, axis=0)[1]
        last = offset + 2 * np.arange(len(matrix))
        ends = matrix[(last < length - 1) | (last >= size)]
        places = np.arange(size) + (window - size) * (np.arange(size) >= size // 2)
    rows, columns = np.nonzero(ends)
    pointers = np.searchsorted(rows, np.arange(len(ends) + 1))
    taps = np.array(high_pass[::-1])
    return Plan(window, taps, first, inner, pointers, places[columns], ends[rows, columns])
