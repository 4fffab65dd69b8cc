import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from tests.naive import immune as naive
from tsnotes import immune
from tsnotes.immune import Distance

SIGNALS = ["increments", "log increments", "low-pass", "trend errors"]
MEASURES = ["Sd", "SF", "W", "U", "Z", "Euclidean", "city-block", "Kendall"]
UNIFIERS = [f"{a}/{b}" for a in ("mean", "trend") for b in ("deviation", "peak", "constant")]
SECONDARIES = ["none", "round", "absolute", "rank"]
LEVELS = immune.simulate(2300, 3).panel.to_numpy()


def test_signals_and_l1_follow_their_definitions():
    expected = naive.signals(LEVELS)
    for place, kind in enumerate(SIGNALS):
        assert_allclose(immune.signal(LEVELS, kind, scaled=True), expected[:, place], atol=1e-7)
    assert immune.signal(LEVELS, "trend errors").first_valid_index() == 2089
    for margin in (0, 4):
        events = immune.l1_strength(LEVELS, margin) > 1
        assert (events == naive.l1_events(expected[:, 0], margin)).all(axis=None)


@settings(max_examples=300)
@given(
    st.builds(
        Distance,
        st.sampled_from(MEASURES),
        st.integers(1, 4),
        st.booleans(),
        st.sampled_from([0, -1, 1]),
        st.sampled_from(UNIFIERS),
        st.sampled_from(SECONDARIES),
    ),
    st.integers(8, 25),
    st.integers(0, 6),
    st.integers(0, 999),
)
def test_distances_equal_their_twins(distance, window, tolerance, seed):
    y, x = np.random.default_rng(seed).standard_t(3, (2, window + tolerance))
    expected = naive.distance(y[:window], x, distance.code(window))
    if not (distance.kind == "W" and distance.blocking and distance.secondary in ("round", "rank")):
        assert_allclose(distance(y[:window], x), expected, atol=1e-9)  # those have tied matches


def test_distances_by_hand():
    y, x = np.random.default_rng(0).normal(size=(2, 22))
    assert_allclose(Distance("Kendall")(y, x), (1 - stats.kendalltau(y, x).statistic) / 2)
    assert_allclose([Distance(kind)(y, np.roll(y, 7)) for kind in ("Sd", "SF", "Z")], 0, atol=1e-9)
    # Runs (+2, -1, -1) against (+2, -2): they share 2 of 2 + 2 + 2 samples.
    u = Distance("U", 2, unifier="mean/constant")
    assert_allclose(u([3, 3, 0, -3, 0, -3], [0, 3, 3, -3, -3, 0]), 1 - 2 / 6)
    assert Distance("W")(np.ones(22), np.ones(27)) == 0


def test_indices_at_zero_and_at_the_reference():
    assert_allclose(immune.distance_index(np.array([0, 2.0]), 2), [0, np.exp(-0.5)])
    assert_allclose(immune.similarity_index(np.array([0, 2.0]), 2), [1, 0])
    assert_allclose(immune.effectiveness(np.array([0, 2.0, 9]), 2, False), [0, 1, 1])
    assert_allclose(Distance("Euclidean").reference(200, 0), np.sqrt(400), rtol=0.01)


def test_a_holiday_is_no_event():
    series = pd.Series(np.arange(200.0) + np.random.default_rng(0).normal(size=200))
    series[100:103] = np.nan
    steps = immune.signal(series)[0]
    assert (steps[100:103] == 0).all()
    assert_allclose(steps[103], (series[103] - series[99]) / 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Distance("DTW"), "kind must be"),
        (lambda: Distance("W", 2.5), "size must be"),
        (lambda: Distance("SF", 8)(np.ones(10), np.ones(10)), "16 are needed"),
        (lambda: Distance("Z")(np.ones(10), np.ones(9)), "to match base"),
        (lambda: immune.unify([1, np.nan, 3]), "missing"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
