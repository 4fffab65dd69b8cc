import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from tsnotes.immune import ImmuneDetector, flagged, scorecard, simulate, trend_breaks
from tsnotes.studies.immune import study

PLANTED = simulate()
OUTPUTS = ImmuneDetector("base").run(PLANTED.panel)


@pytest.mark.parametrize("correlation", [0.0, 0.3, 0.6, 0.9])
def test_shared_bursts_are_flagged_and_little_else(correlation):
    runs = [simulate(correlation=correlation, seed=seed) for seed in range(4)]
    rates = pd.DataFrame(
        flagged(s, ImmuneDetector("base").run(s.panel)["alarm"]) for s in runs
    ).mean()
    assert rates["shared"] >= 0.8
    assert rates["lone"] <= 0.2
    assert rates["quiet"] <= 0.02


def test_an_alarm_names_its_witnesses():
    alarms = OUTPUTS[OUTPUTS["alarm"]]
    assert alarms["series"].explode().str.startswith("related").mean() > 0.97
    assert (alarms["series"].map(len) == alarms["detectors"].map(len)).all()
    assert_allclose((alarms["series"].map(len) / 20).clip(upper=1), alarms["score"])
    assert not OUTPUTS["series"][~OUTPUTS["alarm"]].map(len).any()
    assert set(OUTPUTS["situation"]) == {"B0K0", "B0K1", "B1K0", "B1K1"}
    assert alarms["blocked"].all()


def test_holidays_late_starts_and_dead_series():
    panel = PLANTED.panel.mask(np.random.default_rng(0).random(PLANTED.panel.shape) < 0.03)
    panel.loc[:1000, "related1"] = np.nan
    panel.loc[1500:, "related2"] = panel["related2"][:1500].dropna().iloc[-1]
    panel["related3"] = np.nan
    detector = ImmuneDetector("base")
    rates = flagged(PLANTED, detector.run(panel)["alarm"])
    assert rates["shared"] >= 0.8
    assert rates["quiet"] <= 0.02
    assert {"related1", "related2", "related3"} & set(detector.neighbours_) == {"related1"}


def test_learning_survives_chunks_and_uses_the_detected_breaks():
    detector = ImmuneDetector("base")
    parts = [detector.run(PLANTED.panel[i : i + 37]) for i in range(0, 3000, 37)]
    assert pd.concat(parts).equals(OUTPUTS)
    assert_array_equal(detector.breaks_[["at", "detected"]], trend_breaks(PLANTED.panel["base"]))
    assert detector.records_["matches"].sum() > 0


@pytest.mark.slow
def test_the_grid_equals_single_runs():
    panel = simulate(900, 34, shared=5, decoys=3, lone=3).panel
    grid = study.run_grid(panel, ["base", "related1"], start=100, n_jobs=2)
    assert grid.onsets["base"].any()
    for place in range(0, 90, 7):
        settings = dict(zip(study.SETTINGS.names, study.SETTINGS[place], strict=True))
        alarms = ImmuneDetector.thesis("base", **settings).run(panel)["alarm"].to_numpy()
        scored = alarms[100:]
        onsets = [alarm and not scored[:row][-7:].any() for row, alarm in enumerate(scored)]
        assert_array_equal(grid.onsets["base"][place], onsets)


@pytest.mark.slow
def test_p_values_are_about_uniform_on_independent_walks():
    """A quorum of one cell in five, since the default raises no alarm at all on such data."""
    walks = (
        simulate(1500, 6, related=0, shared=0, decoys=0, lone=0, slope=0, seed=s) for s in range(40)
    )
    tables = [scorecard(walk.panel, "base", quorum=0.2).table for walk in walks]
    for method in ("immune", "thesis"):
        values = [table.loc[method, "p"] for table in tables if table.loc[method, "alarms"]]
        assert len(values) > 30
        assert stats.kstest(values, "uniform").pvalue > 0.01


@pytest.mark.slow
def test_the_scorecard_finds_planted_precursors():
    table = scorecard(simulate(6000, shared=24, slope=1).panel, "base").table
    assert table.loc["immune", "p"] < 0.05
    assert abs(table.loc["big move", "alarms"] - table.loc["immune", "alarms"]) <= 1


@pytest.mark.slow
def test_no_alarms_gain_no_time():
    """Some breaks are dated before the last one was detected, and that is no earlier warning."""
    panel = pd.DataFrame(np.random.default_rng(0).normal(size=(8000, 4)).cumsum(axis=0))
    breaks = trend_breaks(panel[0])
    assert (breaks["at"] < breaks["detected"].shift()).any()
    row = scorecard(panel, 0, quorum=1, similarity=0.01).table.loc["immune"]
    assert (row["alarms"], row["sooner"]) == (0, 0)


def test_refusals():
    with pytest.raises(ValueError, match="target 'bass' is not in data, which has base"):
        ImmuneDetector("bass").run(PLANTED.panel)
    with pytest.raises(ValueError, match="at least one more"):
        ImmuneDetector("base").run(PLANTED.panel["base"])
    with pytest.raises(ValueError, match="Pass more data"):
        scorecard(PLANTED.panel[:100], "base")
