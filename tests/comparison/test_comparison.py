import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from tsnotes import comparison, datasets
from tsnotes import statistical as st
from tsnotes.evaluation import Mean, diebold_mariano, holm

LYNX = np.log10(datasets.lynx())


@pytest.mark.parametrize("model", [st.AR(3), st.TAR(2, 2), st.TAR(2, 1, regimes=3), st.STAR(2, 2)])
def test_a_statistical_model_is_a_tsk_even_outside_the_data(model):
    twin, wider = comparison.as_tsk(model.fit(LYNX)).fit(LYNX), 2 * LYNX - 3
    for y in (LYNX, wider):
        assert_allclose(twin.one_step(y), model.one_step(y), atol=1e-6)


@pytest.mark.slow
def test_the_scorecard_finds_a_planted_threshold_and_nothing_in_a_walk():
    bent = st.simulate_regimes(500, (1, 0.8), (-1, -0.6), 0.5, start=0)
    table = comparison.scorecard(bent, models=["AR", "TAR", "TSK"], origins=100, fits=1).table
    assert table["ratio"].idxmin() == "TAR"
    assert table.loc["TAR", "p"] < 0.05
    card = comparison.scorecard(st.simulate_arima(300, d=1), origins=40, fits=1, n_jobs=2)
    assert "No model is clearly better" in card.verdict
    assert len(card.table) == 11


@pytest.mark.slow
def test_a_failing_model_is_named_and_the_future_is_unseen():
    models = {"AR": st.AR(2), "too long": st.AR(90)}
    card = comparison.scorecard(LYNX, models=models, horizon=3)
    assert "too long failed" in card.verdict
    changed = LYNX.where(LYNX.index < 1925, 0)
    outputs = [
        comparison.scorecard(y, models=["AR", "TSK"]).outputs.loc[:1924] for y in (LYNX, changed)
    ]
    assert outputs[0].equals(outputs[1])


def test_the_table_follows_from_the_outputs_which_are_labelled_like_the_data():
    y = LYNX.set_axis(pd.period_range("2000-01", periods=len(LYNX), name="month"))
    card = comparison.scorecard(y, models=[st.AR(1), st.TAR(2, 2)])
    assert card.outputs["actual"].equals(y[57:])
    assert card.outputs.index.name == "month"
    errors = card.outputs.drop(columns="actual").rsub(y[57:], axis=0)
    assert_allclose(card.table["rmse"], (errors**2).mean() ** 0.5)
    best = errors[card.table["rmse"][:3].idxmin()]
    tests = [diebold_mariano(errors[name], best, lags=3).pvalue for name in errors.columns[3:]]
    assert_allclose(card.table["p"][3:], holm(tests))


def overlapping_pvalue(errors, baseline, overlap):
    """Diebold and Mariano's test, with a degree of freedom for each separate stretch."""
    lags = int(len(errors) ** 0.5) // 2 + overlap - 1
    statistic = diebold_mariano(errors, baseline, overlap, lags=lags).statistic
    return 2 * stats.t.sf(abs(statistic), len(errors) / overlap - 1)


def test_overlapping_forecasts_of_equal_worth_seldom_differ_clearly():
    noise = np.random.default_rng(0).normal(size=(1000, 2, 71))
    errors = np.lib.stride_tricks.sliding_window_view(noise, 12, axis=2).sum(axis=3)
    assert np.mean([overlapping_pvalue(a, b, 12) < 0.05 for a, b in errors]) < 0.06


def test_the_scorecard_allows_for_that_overlap():
    card = comparison.scorecard(LYNX, models={"AR": st.AR(2)}, horizon=12)
    errors = card.outputs.drop(columns="actual").rsub(card.outputs["actual"], axis=0)
    best = errors[card.table["rmse"][:3].idxmin()]
    assert_allclose(card.table.loc["AR", "p"], overlapping_pvalue(errors["AR"], best, 12))


@pytest.mark.slow
def test_inputs_are_checked_first_and_knowing_their_future_is_declared():
    u = st.simulate_arima(200, seed=1).set_axis(pd.bdate_range("2020", periods=200))
    y = (2 * u.shift(2).fillna(0) + st.simulate_arima(200).to_numpy()).tolist()
    near, far = (comparison.scorecard(y, u, horizon=h, models="ARX", origins=30) for h in (2, 3))
    assert near.table.loc["ARX", "ratio"] < 0.6
    assert "true later values" not in near.verdict
    assert "true later values of exog were given to ARX" in far.verdict
    with pytest.raises(ValueError, match="exog has 50 rows and data has 200"):
        comparison.scorecard(y, u[:50])
    with pytest.raises(ValueError, match="exog holds nan in row 2020-01-01"):
        comparison.scorecard(y, u.shift())


@pytest.mark.slow
def test_models_may_be_mixed_but_not_take_a_baseline_s_name():
    table = comparison.scorecard(LYNX, models=["AR", st.MA()], origins=10, fits=1).table
    assert list(table.index[3:]) == ["AR", repr(st.MA())]
    with pytest.raises(ValueError, match="uses the name 'mean'"):
        comparison.scorecard(LYNX, models={"mean": Mean()})
    with pytest.raises(ValueError, match="must be a fitted AR, TAR or STAR"):
        comparison.as_tsk(st.MA().fit(LYNX))


@pytest.mark.slow
def test_soft_models_see_the_changes_of_a_price_but_the_level_of_a_cycle():
    for y, wanders in ((datasets.nbp_2015()["USD"], True), (datasets.sunspots(), False)):
        assert comparison.lineup(y.iloc[: len(y) // 2])["TSK"].differences == wanders


@pytest.mark.slow
def test_both_families_may_reach_a_season():
    noise = np.random.default_rng(0).normal(size=600)
    y = signal.lfilter([1], [1, *[0] * 11, -0.9], noise)  # only the twelfth lag matters
    models = comparison.lineup(y)
    assert [models[name].order for name in ("AR", "TAR", "TSK", "ANFIS")] == [12] * 4
    assert comparison.lineup(y, order=2)["TSK"].order == 2
