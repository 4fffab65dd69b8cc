import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from tests.naive import wavelets as naive
from tsnotes.studies.wavelets import study, trials
from tsnotes.wavelets import anomaly_score, next_moves, scorecard, scorecards, simulate

PRICES = simulate(days=30).prices


@pytest.mark.parametrize("max_gap", [None, "1h"])
def test_the_sweep_is_the_success_function(max_gap):
    swept = study.sweep(PRICES, ["D2", "D10"], [32, 100], levels=11, max_gap=max_gap, n_jobs=2)
    for (window, wavelet, level), row in swept.iterrows():
        score, move = study.pairs(PRICES, window, wavelet, max_gap=max_gap)[
            ["score", "move"]
        ].T.values
        threshold = np.interp(level, [0, 100], [score.min(), score.max()])
        alarm, large = score > threshold, abs(move) > np.median(abs(move))
        assert row["accuracy"] == ((score > threshold) == (abs(move) > np.median(abs(move)))).mean()
        assert_allclose(row["calm if none"], 1 - large[~alarm].mean())
        assert_allclose(row["moves if alarm"], large[alarm].mean() if alarm.any() else np.nan)


@pytest.mark.parametrize("values", [np.ones(400), np.random.default_rng(0).integers(0, 5, 400)])
def test_the_sweep_raises_no_alarm_at_a_score_equal_to_the_level(values):
    swept, score = study.sweep(values, ["D2"], [4], levels=9), study.pairs(values, 4, "D2")["score"]
    assert swept["alarms"].tolist() == [(score > level).mean() for level in swept["threshold"]]


def test_implied_volatility_recovers_a_random_walks():
    walk = simulate(days=400, bursts=0, rhythm=1)
    move = study.move_table(walk.prices, [512]).loc[512, "c (%)"]
    truth = 100 * walk.volatility.iloc[0] * (260 * 1440) ** 0.5
    assert_allclose(study.implied_volatility(move, 512), truth, rtol=0.07)


def test_a_daily_rhythm_alone_misleads_long_windows():
    prices = simulate(days=100, bursts=0).prices
    assert trials.area(prices, 512) < 0.45 < 0.7 < trials.area(prices, 32)
    assert abs(trials.area(trials.shuffled(prices, 0), 32) - 0.5) < 0.03


def test_the_alarm_level_is_the_most_accurate_on_the_first_part():
    rng = np.random.default_rng(0)
    sizes = np.repeat(rng.integers(1, 4, 50), 80)
    ticks = (sizes * rng.integers(-1, 2, 4000)).cumsum()
    ticks -= ticks.max()  # not positive, so the scores are of whole ticks, and many are tied
    moves = next_moves(ticks[:2000], 8).abs()
    score, large = anomaly_score(ticks, 8, "D2")[moves.index], moves > moves.median()
    assert score.duplicated().any()
    best = max(sorted(score), key=lambda level: ((score > level) == large).sum())
    outputs = scorecard(ticks, window=8, wavelet="D2").outputs
    assert 0 < outputs["wavelet alarm"].mean() < 1
    assert outputs["wavelet alarm"].equals(outputs["wavelet"] > best)


@pytest.mark.slow
def test_the_scorecard_finds_nothing_in_a_plain_random_walk():
    tables = [scorecard(simulate(10, bursts=0, rhythm=1, seed=s).prices).table for s in range(12)]
    table = pd.concat(tables)
    assert ((table["ci_low"] < 0.5) & (table["ci_high"] > 0.5)).mean() > 0.85


def test_the_scorecard_sets_nothing_on_the_part_that_it_scores():
    changed = pd.concat([PRICES[:-2000], PRICES[-2000:] ** 5])
    first, second = (scorecard(data).outputs[:-70] for data in (PRICES, changed))
    assert first.equals(second)


def test_the_scorecard_refuses_what_it_cannot_score():
    with pytest.raises(ValueError, match="Pass more data"):
        scorecard(PRICES[:300])
    with pytest.raises(ValueError, match="nothing to tell apart"):
        scorecard(np.ones(2000))


def test_moves_that_differ_only_by_rounding_are_tied():
    ticks = np.random.default_rng(0).integers(-1, 2, 4000).cumsum() - 5
    whole, tenths = (scorecard(ticks * size, window=8).outputs["large"] for size in (1, 0.1))
    assert whole.equals(tenths)


def test_scorecards_name_the_market_that_fails():
    with pytest.raises(ValueError, match="In market short: data has 100"):
        scorecards({"short": PRICES[:100]})
    with pytest.raises(ValueError, match="markets must be"):
        scorecards(PRICES)
    with pytest.raises(ValueError, match="windows must list"):
        scorecards({"a": PRICES}, 32)


@pytest.mark.slow
def test_the_verdict_warns_of_few_windows_and_of_daily_data():
    daily = PRICES[:600].set_axis(pd.bdate_range("2020-01-01", periods=600))
    for warning in ("So few windows", "day of the week"):
        assert warning in scorecard(daily, window=8).verdict
        assert warning not in scorecard(PRICES).verdict


@pytest.mark.parametrize(
    ("pace", "spans", "slot"),
    [
        ("30min", [8, 48, 240, 1056], "hour"),  # the first part is shorter than a month
        ("1min", [8, 450, 2250, 9900], None),  # and here, than a day
        ("B", [1, 5, 8, 22, 40, 176], "day_of_week"),
        (None, [8, 40, 176], None),
    ],
)
def test_har_is_scikit_learns_regression_on_variances_worked_out_one_by_one(pace, spans, slot):
    cut = 450 if pace == "1min" else 960
    values = PRICES.to_numpy()[::20][: 2 * cut]
    index = pd.date_range("2024-01-01", periods=len(values), freq=pace) if pace else None
    series, squares = pd.Series(values, index), np.diff(np.log(values)) ** 2
    moves = np.array(naive.move(values[:cut], 8, 1))
    ends, taught = np.arange(7, len(values)), len(moves)
    logs = np.array([[squares[max(t - span, 0) : t].mean() for span in spans] for t in ends])
    logs = np.log(logs + np.median(squares[: cut - 1]) / 100)
    levels = [np.ones(len(ends))]
    if slot:
        levels.append(pd.get_dummies(getattr(index[ends], slot)).to_numpy())
    table = np.column_stack([logs - logs[:taught].mean(axis=0), 3 * np.column_stack(levels)])
    model = LogisticRegression(
        C=cut / 8 / taught, fit_intercept=False, solver="newton-cholesky", tol=1e-10
    )
    c = np.median(moves[::8]) * (1 + 1e-9)  # the median move itself is not large
    expected = model.fit(table[:taught], moves > c).predict_proba(table)[:, 1]
    scored = scorecard(series, window=8).outputs["har"]
    assert_allclose(scored, pd.Series(expected, series.index[ends])[scored.index], atol=1e-6)


def test_har_learns_the_hour_and_the_lead_is_a_difference_of_areas():
    card = scorecard(simulate(days=40, bursts=0).prices, window=256)
    table, outputs = card.table, card.outputs
    ours, theirs = (roc_auc_score(outputs["large"], outputs[name]) for name in ("context", "har"))
    assert theirs > table.loc["volatility", "auc"] + 0.1
    assert_allclose(table.loc["har", ["auc", "lead"]], [theirs, ours - theirs], atol=1e-12)
    assert table.loc["har", "lead_low"] < ours - theirs < table.loc["har", "lead_high"]
    assert_allclose(table.loc["volatility", "lead"], table.loc["context", "gain"])
    assert f"HAR model: its AUC differs by {ours - theirs:+.3f}" in card.verdict


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_har_bears_flat_stretches_and_a_glitch_at_any_scale(scale):
    values = np.random.default_rng(0).normal(size=3000).cumsum()
    values[300:900], values[2000:2500], values[1700] = values[300], values[2000], 1e6
    plain, scaled = (scorecard(values * size, window=8).outputs["har"] for size in (1, scale))
    assert plain.between(0, 1).all()
    assert_allclose(scaled, plain, atol=1e-3)


def test_copies_of_a_market_do_not_narrow_the_interval_of_the_lead():
    single, copied = (
        trials.lead_over_har(dict.fromkeys(names, PRICES), [128]) for names in ("a", "ab")
    )
    assert_allclose(single, copied)
    assert_allclose(single["lead"], scorecard(PRICES, window=128).table.loc["har", "lead"])
