"""Gaps, straight lines, rounding error and empty input."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tsnotes.immune import (
    Distance,
    ImmuneDetector,
    PiecewiseTrend,
    flagged,
    scorecard,
    simulate,
    trend_breaks,
)
from tsnotes.studies.immune import study

PLANTED = simulate(900, 12, shared=4, decoys=0, lone=2)
PANEL = PLANTED.panel


def holed(values, share=0.05):
    return pd.Series(values).mask(np.random.default_rng(0).random(len(values)) < share)


@pytest.mark.parametrize("make", [ImmuneDetector, ImmuneDetector.thesis])
def test_straight_lines_raise_no_alarm(make):
    lines = 50 + np.arange(600)[:, None] * [0.1, -0.3, 7.0, 1e-6]
    assert not make().run(lines)["alarm"].any()


def test_rounding_error_is_no_news():
    flat = PANEL.copy()
    flat.iloc[:100] = PANEL.iloc[100].to_numpy()
    jitter = np.ones(flat.shape)
    jitter[:100] += 2e-16 * np.random.default_rng(0).integers(3, size=(100, 12))
    expected, jittered = (ImmuneDetector("base").run(p)["alarm"] for p in (flat, flat * jitter))
    assert 0 < expected.sum() < 40
    assert jittered.equals(expected)


def test_an_empty_chunk_keeps_the_types():
    detector = ImmuneDetector("base")
    joined = pd.concat([detector.run(PANEL[:0]), detector.run(PANEL)])
    assert joined.equals(ImmuneDetector("base").run(PANEL))


def test_a_gap_in_a_trend_is_no_break():
    line, noise = 3.0 * np.arange(3000), np.random.default_rng(1).normal(size=3000)
    assert trend_breaks(holed(line / 30)).empty
    assert len(trend_breaks(holed(line + noise))) <= len(trend_breaks(line + noise)) + 2
    (at,) = trend_breaks(holed(abs(line[:200] - 360) + noise[:200]))["at"]
    assert abs(at - 120) <= 5


def test_gaps_keep_the_false_alarm_rate():
    walk = np.random.default_rng(2).normal(size=100_000).cumsum()
    assert_allclose(len(trend_breaks(holed(walk))) / len(walk), 0.004, rtol=0.2)


def test_the_horizon_counts_missing_rows():
    forecast = PiecewiseTrend().ahead(holed(2.0 * np.arange(100), 0.4), 10)["forecast"]
    assert_allclose(forecast[20:], 2.0 * np.arange(30, 110))


@pytest.mark.parametrize("fill", [np.nan, 0.0])
def test_a_late_start_does_not_lower_chance(fill):
    walks = np.random.default_rng(0).normal(size=(3000, 5)).cumsum(axis=0)
    walks[:2000, 0] = fill
    chance = scorecard(walks, 0, quorum=0.2).table.loc["thesis", "chance"]
    near = np.zeros(3000, bool)
    for at, detected in trend_breaks(walks[:, 0]).to_numpy():
        near[at - 22 : detected + 1] = True
    assert_allclose(chance, near[2000:].mean(), atol=0.01)
    with pytest.raises(ValueError, match="missing or stale for a long time from row 0"):
        study.run_grid(pd.DataFrame(walks), [0])


def test_other_containers_and_signs():
    bases = PANEL.columns[:2]
    assert scorecard(PANEL, bases).table.equals(scorecard(PANEL, list(bases)).table)
    alarms = ImmuneDetector("base", quorum=1, cells=2).run(PANEL)["alarm"]
    assert alarms.any()
    assert_array_equal(flagged(PLANTED, alarms.to_numpy()), flagged(PLANTED, alarms))
    signed = PANEL - PANEL.mean()
    assert study.by_strictness(study.run_grid(signed, ["base"]), signed)["if shuffled"].any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scorecard(PANEL, "base", variants={"big move": {}}), "already a row"),
        (lambda: scorecard(PANEL[::2].reindex(PANEL.index), "base", horizon=5), "5 rows apart"),
        (lambda: study.run_grid(PANEL, ["bass"]), "bases must name"),
        (lambda: flagged(PLANTED, np.zeros(100)), "alarms has 100 rows"),
        (lambda: ImmuneDetector(quorum=0), "quorum must be"),
        (lambda: Distance("W", absolute="yes"), "absolute must be"),
        (lambda: Distance("Sd").reference(8.5), "window must be"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_one_alarm_gets_no_verdict():
    panel = simulate(500, 12, shared=1, decoys=0, lone=0).panel
    assert scorecard(panel, "base").verdict.startswith("Too few alarms to judge: 1,")
