import numpy as np
import pandas as pd
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.naive import wavelets as naive
from tsnotes.wavelets import anomaly_score, next_moves, simulate

WALK = 100 + np.random.default_rng(0).normal(size=12_000).cumsum() / 10


@settings(max_examples=300)
@given(
    st.sampled_from(pywt.wavelist(kind="discrete")),
    st.sampled_from(pywt.Modes.modes),
    st.integers(2, 150),
    st.sampled_from([1, 2, 3, 7, 50, 200]),
    st.integers(0, 400),
)
def test_equals_pywavelets(wavelet, mode, window, step, length):
    ours = anomaly_score(WALK[:length], window, wavelet, step, mode)
    assert_allclose(ours, naive.score(WALK[:length], window, wavelet, step, mode), 0, 1e-10)
    assert list(ours.index) == list(range(window - 1, length, step))


@pytest.mark.parametrize("mode", [*pywt.Modes.modes, "valid"])
@pytest.mark.parametrize(("window", "step"), [(33, 1), (32, 32), (513, 5), (5000, 5000)])
def test_long_input_crosses_batches_and_tiles(mode, window, step):
    expected = naive.score(WALK, window, "db3", step, mode)
    assert_allclose(anomaly_score(WALK, window, "D6", step, mode), expected, 0, 1e-10)


@pytest.mark.parametrize("wavelet", ["D2", "D6", "D30"])
@pytest.mark.parametrize("window", [8, 33, 130])
def test_tiled_and_sliding_windows_agree_exactly(window, wavelet):
    sliding = anomaly_score(WALK, window, wavelet, step=1)
    assert anomaly_score(WALK, window, wavelet).equals(sliding.iloc[::window])


def test_an_infinity_is_refused_even_among_missing_values():
    with pytest.raises(ValueError, match="holds inf in row 2"):
        anomaly_score([1, np.nan, np.inf, 2], window=2)


def test_the_papers_names_and_wavelet_objects():
    for number in range(1, 16):
        expected = anomaly_score(WALK[:200], wavelet=pywt.Wavelet(f"db{number}"))
        assert anomaly_score(WALK[:200], wavelet=f"D{2 * number}").equals(expected)


def test_missing_values_are_skipped():
    holed = pd.Series(WALK[:200]).mask(np.arange(200) % 9 == 0)
    assert anomaly_score(holed).equals(anomaly_score(holed.dropna()))


def test_windows_that_span_a_closure_can_be_left_out():
    prices = simulate(days=7).prices
    kept, every = anomaly_score(prices, step=1, max_gap="1h"), anomaly_score(prices, step=1)
    monday = pd.date_range("2024-01-08", periods=31, freq="min")
    assert kept.equals(every.drop(monday))
    assert len(next_moves(prices, 32, 1)) - len(next_moves(prices, 32, 1, max_gap="1h")) == 63


@pytest.mark.parametrize(("window", "step"), [(8, 8), (7, 7), (8, 1), (7, 3), (400, 1)])
def test_moves(window, step):
    moves = next_moves(WALK[:500], window, step)
    assert_allclose(moves.abs(), naive.move(WALK[:500], window, step))


def test_moves_of_a_series_that_crosses_zero_are_absolute():
    assert next_moves([0, -1, 1, -5], 2).tolist() == [-4]
    with pytest.raises(ValueError, match=r"holds 0 in row 0.*relative=False"):
        next_moves([0, -1, 1, -5], 2, relative=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wavelet": "D3"}, "wavelet must name"),
        ({"wavelet": "morl"}, "wavelet must name"),
        ({"mode": "mirror"}, "mode must be"),
        ({"window": 1}, "window must be"),
        ({"step": 0}, "step must be"),
        ({"mode": "valid", "wavelet": "D30", "window": 30}, "at least 32"),
        ({"max_gap": 5}, "length of time"),
        ({"max_gap": "1h"}, "needs timestamps"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(ValueError, match=message):
        anomaly_score(WALK, **options)
