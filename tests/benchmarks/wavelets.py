from dataclasses import replace

import numpy as np
import pywt
from numpy.lib.stride_tricks import sliding_window_view

from tests.benchmarks.measure import Row, growth, megabytes, peak_bytes, race, speedup
from tsnotes.studies.wavelets import study
from tsnotes.wavelets import ContextDetector, WaveletDetector, anomaly_score, simulate

PEERS = ["PyWavelets"]
POINTS = 3_850_560  # the paper's series: 2,674 days of minutes


def stacked(values, window, wavelet, step, chunk=None):
    """PyWavelets on a stack of windows, `chunk` of them at a time."""
    stack = sliding_window_view(values, window)[::step]
    parts = (stack[i : i + chunk] for i in range(0, len(stack), chunk)) if chunk else [stack]
    return np.concatenate([np.ptp(pywt.dwt(p, wavelet, "symmetric")[1], axis=1) for p in parts])


def rows():
    prices = simulate(POINTS // 1440, bursts=2000).prices
    values = prices.to_numpy()
    np.testing.assert_allclose(
        anomaly_score(values[:9999], 512, step=1), stacked(values[:9999], 512, "db2", 1), atol=1e-10
    )
    # Ours also finds the moves and tries 101 levels; PyWavelets only computes the scores.
    cells = [(window, f"db{n}") for window in study.WINDOWS for n in range(1, 16)]
    ours, separate, theirs = race(
        lambda: study.sweep(values),
        lambda: [anomaly_score(values, window, wavelet) for window, wavelet in cells],
        lambda: [stacked(values, window, wavelet, window) for window, wavelet in cells],
        rounds=3,
    )
    yield speedup("`study.sweep`, 75 cells", "PyWavelets", ours, theirs, 5)
    yield speedup("`anomaly_score`, 75 separate calls", "PyWavelets", separate, theirs, 5)

    ours, short, streamed = race(
        lambda: anomaly_score(values, 512, step=1),
        lambda: anomaly_score(values, 32, step=1),
        lambda: WaveletDetector(512).run(values),
    )
    (theirs,) = race(lambda: stacked(values, 512, "db2", 1, chunk=256), rounds=0)
    yield speedup("`anomaly_score` at every sample, window 512", "PyWavelets", ours, theirs, 100)
    yield speedup("`WaveletDetector.run`, window 512", "PyWavelets", streamed, theirs, 100)
    yield speedup("`anomaly_score` at every sample, window 512", "window 32", ours, short)
    detector = ContextDetector(512).fit(prices[:100_000])
    detector.restart()
    (context,) = race(lambda: detector.run(prices), rounds=0)
    yield speedup("`ContextDetector.run`, window 512", "PyWavelets", context, theirs)

    large = np.tile(values, 10)
    for task, call in {
        "`study.sweep`": study.sweep,
        "`WaveletDetector.run`": lambda data: WaveletDetector(512).run(data),
    }.items():
        runs = [lambda call=call, data=data: call(data) for data in (values, large)]
        time, _ = growth(f"{task}, ten times the size", *runs, "the paper's size")
        peak, against = peak_bytes(runs[1]), f"the input: {megabytes(large.nbytes)}"
        yield replace(time, at_most=None)  # only the larger arrays need fresh pages from the system
        task = f"{task}, ten times the size, memory"
        yield Row(task, megabytes(peak), against, peak / large.nbytes, None, 4)
