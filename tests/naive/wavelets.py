"""The wavelet score and the move, one window at a time, from their definitions."""

import numpy as np
import pywt


def score(values, window, wavelet, step, mode):
    starts = range(0, len(values) - window + 1, step)
    return np.array(
        [np.ptp(details(np.array(values[i : i + window]), wavelet, mode)) for i in starts]
    )


def details(window, wavelet, mode):
    if mode == "valid":
        return np.convolve(window, pywt.Wavelet(wavelet).dec_hi, "valid")[::2]
    return pywt.dwt(window, wavelet, mode)[1]


def move(values, window, step):
    ends = range(window - 1, len(values) - window, step)
    return [max(100 * abs(values[t + 1 : t + 1 + window] / values[t] - 1)) for t in ends]


def energy_ratio(values, usual, half, memory):
    """The last value of an average of Haar energies, over the same average of `usual`."""
    padded = np.concatenate([np.full(2 * half - 1, values[0]), values])
    haar = np.repeat([1.0, -1.0], half)
    energies = np.convolve(padded, haar, "valid") ** 2 / (np.cumsum(haar) ** 2).sum()
    weights = (memory / (1 + memory)) ** np.arange(len(values))[::-1]
    return weights @ energies / (weights @ usual)
