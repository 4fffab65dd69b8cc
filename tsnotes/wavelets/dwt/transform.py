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
    # The details at the ends are the rows of a sparse matrix, in CSR form.
    pointers: Ints  # row r has the terms from pointers[r] up to pointers[r + 1]
    positions: Ints  # each term's sample in the window
    weights: Floats  # and its weight


def count_windows(samples: int, window: int, step: int) -> int:
    """How many full windows there are, if one starts every `step` samples."""
    return max(0, (samples - window) // step + 1)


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
    window = checks.integer("window", window, 2)
    mode = checks.choice("mode", mode, MODES)
    return _plan(window, tuple(resolve(wavelet).dec_hi), mode)


@lru_cache(maxsize=256)
def _plan(window: int, high_pass: tuple[float, ...], mode: str) -> Plan:
    length = len(high_pass)
    first_end = length // 2 if mode == "periodization" else 1  # the last sample of detail 0
    first = (first_end - length + 1) % 2
    inner = count_windows(window - first, length, 2)
    if mode != "valid":
        ends, places = _end_details(window, high_pass, mode, first_end)
    elif inner >= 2:
        ends, places = np.zeros((0, 0)), np.arange(0)
    else:
        raise ValueError(
            f"window must be at least {length + 2} for mode='valid' with {length} taps, not "
            f"{window}. Use a longer window, a shorter wavelet or another mode."
        )
    rows, columns = np.nonzero(ends)
    pointers = np.searchsorted(rows, np.arange(len(ends) + 1))
    taps = np.array(high_pass[::-1])
    return Plan(window, taps, first, inner, pointers, places[columns], ends[rows, columns])


def _end_details(
    window: int, high_pass: tuple[float, ...], mode: str, first_end: int
) -> tuple[Floats, Ints]:
    """The weights of each detail that reaches past an end, and each column's sample in the window.

    The ends of a long window look like those of a short one of the same parity. The transform of
    the short one's identity matrix gives every sample's weight in every detail.

    The weights have one row a detail, and one column a sample of the short window. Detail 0 ends at
    sample `first_end`, and each later one two samples on.
    """
    length = len(high_pass)
    short = min(window, 4 * length + window % 2)
    wavelet = pywt.Wavelet(filter_bank=[high_pass] * 4)  # only one of its four filters matters
    _, details = pywt.dwt(np.eye(short), wavelet, mode, axis=0)
    last_samples = first_end + 2 * np.arange(len(details))
    starts_before = last_samples < length - 1
    ends_after = last_samples >= short
    places = np.arange(short)
    places[short // 2 :] += window - short  # the second half belongs at the long window's end
    return details[starts_before | ends_after], places
