import numpy as np
import pytest
from numpy.testing import assert_allclose

from tsnotes import comparison, datasets
from tsnotes import statistical as st

LYNX = np.log10(datasets.lynx())


@pytest.mark.parametrize("model", [st.AR(3), st.TAR(2, 2), st.TAR(2, 1, regimes=3), st.STAR(2, 2)])
def test_a_statistical_model_is_a_tsk_even_outside_the_data(model):
    twin, wider = comparison.as_tsk(model.fit(LYNX)).fit(LYNX), 2 * LYNX - 3
    for y in (LYNX, wider):
        assert_allclose(twin.one_step(y), model.one_step(y), atol=1e-6)


def test_the_scorecard_finds_a_planted_threshold_and_nothing_in_a_walk():
    bent = st.simulate_regimes(500, (1, 0.8), (-1, -0.6), 0.5, start=0)
    table = comparison.scorecard(bent, models=["AR", "TAR", "TSK"], origins=100, fits=1).table
    assert table["ratio"].idxmin() == "TAR"
    assert table.loc["TAR", "p"] < 0.05
    card = comparison.scorecard(st.simulate_arima(300, d=1), origins=40, fits=1, n_jobs=2)
    assert "No model is clearly better" in card.verdict
    assert len(card.table) == 11


def test_a_failing_model_is_named_and_the_future_is_unseen():
    models = {"AR": st.AR(2), "too long": st.AR(90)}
    card = comparison.scorecard(LYNX, models=models, horizon=3)
    assert "too long failed" in card.verdict
    changed = LYNX.where(LYNX.index < 1925, 0)
    outputs = [
        comparison.scorecard(y, models=["AR", "TSK"]).outputs.loc[:1923] for y in (LYNX, changed)
    ]
    assert outputs[0].equals(outputs[1])
