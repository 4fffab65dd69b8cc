from math import prod

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.naive import regularities as naive
from tsnotes.regularities import (
    Regularity,
    discretise,
    dissimilarity,
    local_efficiency,
    mine,
    simulate,
)

ALPHABETS = mine(pd.DataFrame({"y": [0, 1, 2, 0], "x": [0, 1, 0, 1]}), "y")[0].alphabets


@st.composite
def rules(draw):
    mask = tuple(sorted(draw(st.sets(st.tuples(st.integers(0, 1), st.integers(1, 2))))))
    size = prod(ALPHABETS.shape(mask))
    return Regularity(
        ALPHABETS, mask, tuple(draw(st.lists(st.integers(-1, 2), min_size=size, max_size=size)))
    )


@given(rules(), rules(), rules())
def test_rho_is_a_metric(a, b, c):
    ab = dissimilarity(a, b)
    assert_allclose([ab, dissimilarity(b, a)], naive.rho(a, b), atol=1e-12)
    assert 0 <= ab <= 1
    assert dissimilarity(a, a) == 0
    assert (ab > 0) == (a != b)
    assert dissimilarity(a, c) <= ab + dissimilarity(b, c) + 1e-12


def test_the_notes_definitions_by_hand():
    rule = Regularity(ALPHABETS, ((1, 1),), (2, -1))
    frame = pd.DataFrame({"x": [0, 0, 1, 0], "y": [1, 2, 0, 0]})
    assert rule.representativeness == 0.5
    assert_allclose(rule.predict(frame), [np.nan, 2, 2, np.nan])
    assert_allclose(local_efficiency(rule, frame), [np.nan, 1, 1 - 4 / 9, 1 - 5 / 27])
    assert_allclose(local_efficiency(rule, frame, radius=1)[2], 1 - (4 / 9 + 5 / 27) / 3)
    assert repr(rule) == "y[t] from x[t-1]:\n  2 after 0\n  otherwise undefined"


@pytest.mark.parametrize(("inputs", "noise"), [(1, 0.5), (2, 0.3), (3, 0.1), (2, 1.0)])
def test_mining_equals_its_twin(inputs, noise):
    symbols = simulate(600, inputs=inputs, noise=noise).symbols
    for start, stop in [(0, 150), (100, 140), (200, 600)]:
        with_its_past = symbols[max(start - 2, 0) : stop]
        best = mine(with_its_past, "y", 2, segment=len(with_its_past))[0]
        assert (best.mask, best.table) == naive.mine(symbols.to_numpy(), 2, start, stop, 3)


def test_the_beam_finds_three_inputs_among_120_and_noise_gives_none():
    planted = simulate(1500, series=30, depth=4, inputs=3, change="none")
    assert mine(planted.symbols, "y", 4, segment=1500)[0] == planted.rules[0]
    assert mine(simulate(1500, series=30, noise=1).symbols, "y", 4, segment=1500)[0].mask == ()


@pytest.mark.parametrize("method", ["quantiles", "direction"])
def test_the_discretiser_is_balanced_and_causal(method):
    values = pd.Series(np.random.default_rng(0).normal(size=3000))
    symbols = discretise(values, method)
    assert_allclose(symbols.value_counts(normalize=True), 1 / 3, atol=0.03)
    assert symbols[:500].equals(discretise(values[:500], method))
    assert pd.isna(discretise(values.mask(values.index == 99), method)[99])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"y": [0.5, 1, 2, 1]}, "0.5 in row 0.*discretise"),
        ({"y": [0, 1000, 2, 1]}, "spans 1,001 symbols"),
        ({"y": list("abab")}, "ordered categories"),
        ({"y": pd.Categorical(list("abab"))}, "unordered"),
        ({"x": [0, 1, 0, 1]}, "target 'y' is not"),
        ({"y": [0, 1]}, "Pass more data"),
        (dict.fromkeys(["y", *range(3000)], (0, 1, 0, 1)), "limit is 5,000"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(ValueError, match=message):
        mine(pd.DataFrame(data), "y")
