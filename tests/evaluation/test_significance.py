import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from tsnotes.evaluation import block_bootstrap, diebold_mariano, holm, whiteness

A, B = np.arange(6.0), np.array([0, 2, 3, 3, 5, 6.0])


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
@pytest.mark.parametrize(
    ("horizon", "statistic", "p"), [(1, -2.4905, 0.05513), (2, -1.8226, 0.128)]
)
def test_diebold_mariano_matches_published_values(scale, horizon, statistic, p):
    result = diebold_mariano(A * scale, B * scale, horizon)
    assert result.statistic == pytest.approx(statistic, abs=1e-4)
    assert result.pvalue == pytest.approx(p, abs=1e-4)


def test_lags_give_the_newey_west_statistic():
    a, b = np.random.default_rng(0).normal(size=(2, 200))
    fit = sm.OLS(abs(a) - abs(b), np.ones(200)).fit(cov_type="HAC", cov_kwds={"maxlags": 7})
    ours = diebold_mariano(a, b, loss="absolute", lags=7)
    assert ours.statistic == pytest.approx(fit.tvalues[0] * np.sqrt(199 / 200))


def test_diebold_mariano_edge_cases():
    assert diebold_mariano(A, -A) == (0, 1)
    assert diebold_mariano([1, 1, 1], [2, 2, 2]) == (-np.inf, 0)
    assert diebold_mariano([np.nan, *A], [1, *B]) == diebold_mariano(A, B)
    assert np.isfinite(diebold_mariano([0, 2] * 9, [1, 1] * 9, horizon=2).statistic)
    with pytest.raises(ValueError, match="7 are needed"):
        diebold_mariano(A, B, horizon=6)


def test_whiteness_keeps_its_size_when_volatility_clusters():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(300, 1000)) * np.where(np.arange(1000) < 150, 6, 1)
    assert 0.02 < np.mean([whiteness(row).pvalue < 0.05 for row in noise]) < 0.09
    assert whiteness(lfilter([1], [1, -0.6], noise[0])).pvalue < 0.001


def test_block_bootstrap_covers_where_single_rows_do_not():
    series = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(size=(200, 900)))

    def coverage(block):
        estimates = [
            block_bootstrap(lambda w, x=x: w @ x / w.sum(), 900, block=block, draws=100)
            for x in series
        ]
        assert all((e.low < 0 < e.high) == (e.pvalue > 0.05) for e in estimates)
        return np.mean([e.low < 0 < e.high for e in estimates])

    assert coverage(None) > 0.9
    assert coverage(1) < 0.7


def test_holm_skips_missing_tests():
    np.testing.assert_allclose(holm([0.01, np.nan, 0.5]), [0.02, np.nan, 0.5])
