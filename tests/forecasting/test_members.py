"""The members of the blend, and their kernels, against independent answers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special
from sklearn.ensemble import HistGradientBoostingRegressor

from tests.naive import boosting as naive_boosting
from tests.naive import models as naive
from tsnotes.core.clock.times import date_parts
from tsnotes.forecasting import preparation
from tsnotes.forecasting.effects import kalman, regression
from tsnotes.forecasting.history import Group, History
from tsnotes.forecasting.members import features, ridge, windows
from tsnotes.forecasting.members.boosting import Grower
from tsnotes.forecasting.members.rules import Rules
from tsnotes.forecasting.settings import SETTINGS

MEMBERS = dict.fromkeys([*preparation.USUAL, *preparation.WEEKS, *preparation.PLAIN])


def bare(values, group):
    rows = len(values) + group.steps
    history = History(values, np.zeros((rows, 0)), np.zeros(rows, int))
    return regression.explained(history, group, None)


def covariance(rows, step, persistence, size):
    """Of a random walk, plus an AR(1), plus noise."""
    times = np.arange(rows)
    echo = size * persistence ** np.abs(times[:, None] - times)
    return step * np.minimum.outer(times, times) + echo + np.eye(rows)


@pytest.mark.parametrize("kind", MEMBERS)
def test_no_member_looks_ahead(kind):
    rng, group, rows = np.random.default_rng(0), Group(168, (24, 168), 1 / 24, 6, (0,)), 1000
    hours, inputs = np.arange(rows + 6), rng.normal(size=(rows + 6, 1))
    values = (50 + 9 * np.sin(hours * np.pi / 12) + 3 * inputs[:, 0])[:rows] + rng.normal(size=rows)
    values[rng.integers(1, rows, 30)] = np.nan
    history = History(values, inputs, 19_000 + hours // 24, 0.0)
    past, member = regression.explain(history.until(800), group), kind(group)
    member.fit([past], 1, None)

    def from_two_origins(values):
        series = regression.explained(history._replace(values=values), group, past.effects)
        (found,) = member.predict([series], [np.array([850, 900])], 1)
        return np.array(np.broadcast_arrays(*found))

    before, after = from_two_origins(values), from_two_origins(values + 40 * (hours[:rows] >= 850))
    assert_allclose(after[:, 0], before[:, 0], rtol=1e-9)
    assert (before[2] > 0).all()
    assert (after[0, 1] > before[0, 1] + 0.1).all()


def test_filtering_the_columns_is_generalised_least_squares():
    rng, noise = np.random.default_rng(0), np.array([0.1, 0.6, 2.0])
    table, known = rng.normal(size=(60, 4)).cumsum(axis=0), rng.random(60) > 0.2
    filtered = kalman.innovations(table, known.astype(float), noise)[0]
    found = np.linalg.lstsq(filtered[:, :3], filtered[:, 3])[0]
    x, y = np.column_stack([table[known, :3], np.ones(known.sum())]), table[known, 3]
    weighted = np.linalg.solve(covariance(60, *noise)[known][:, known], x).T
    assert_allclose(found, np.linalg.solve(weighted @ x, weighted @ y)[:3], rtol=1e-6)


def test_the_filters_forecast_is_the_conditional_mean_and_variance():
    errors, noise = np.random.default_rng(0).normal(size=(30, 1)), np.array([0.1, 0.6, 2.0])
    states = kalman.innovations(errors, np.ones(30), noise)[1]
    whole = covariance(35, *noise) + 1e7  # a level that is all but unknown
    gains = np.linalg.solve(whole[:30, :30], whole[:30, 30:]).T
    expected = gains @ errors[:, 0], np.diag(whole[30:, 30:] - gains @ whole[:30, 30:])
    assert_allclose(kalman.ahead(states[-1], noise, np.arange(1.0, 6)), expected, rtol=1e-4)


@pytest.mark.parametrize("truth", range(3))
@pytest.mark.parametrize("power", [1, 2])
def test_the_likeliest_noise_is_the_planted_one(truth, power):
    options = np.array([[0.001, 0, 0], [1, 0, 0], [0.001, 0.6, 8]])
    root = np.linalg.cholesky(covariance(800, *options[truth]))
    errors = root @ np.random.default_rng(0).normal(size=800)
    assert kalman.likeliest(errors, np.ones(800), options, power) == truth


@pytest.mark.parametrize("power", [1, 2])
def test_the_likeliest_noise_is_that_of_the_whole_covariance(power):
    rng = np.random.default_rng(0)
    options = np.array([[0.01, 0, 0], [0.3, 0, 0], [0.01, 0.6, 1], [0.1, 0.9, 3], [2, 0.6, 1]])

    def cost(errors, known, noise):
        root = np.linalg.cholesky(covariance(90, *noise)[known][:, known] + 1e8)
        sizes = np.abs(np.linalg.solve(root, errors[known]))[1:] ** power
        spread = len(sizes) * np.log(sizes.sum()) / power
        return spread + np.log(np.diag(root)[1:]).sum() + 1.5 * (noise[2] > 0)

    for truth in options.repeat(6, axis=0):
        errors = np.linalg.cholesky(covariance(90, *truth)) @ rng.normal(size=90)
        known = rng.random(90) > 0.2
        expected = np.argmin([cost(errors, known, noise) for noise in options])
        assert kalman.likeliest(errors, known.astype(float), options, power) == expected


def hourly(days, extra=lambda hours, day_of_month: 0):
    """Hours with a daily shape, an input and noise, which start in mid-morning."""
    rng, group = np.random.default_rng(0), Group(168, (24, 168), 1 / 24, 24, (0,))
    hours = 9 + np.arange(24 * days + 24)
    dates, inputs = 19_000 + hours // 24, rng.normal(size=(len(hours), 1))
    values = 50 + 9 * np.sin(hours * np.pi / 12) + 3 * inputs[:, 0] + rng.normal(size=len(hours))
    values += extra(hours % 24, date_parts(dates).day)
    return History(values[:-24], inputs, dates, 0.0), group


def test_an_effect_of_the_date_in_the_daytime_alone_is_kept():
    def payday(hours, day_of_month):
        return 20 * ((day_of_month == 14) & (hours >= 9) & (hours < 17))

    history, group = hourly(400, payday)
    month = regression.fit(history, group).parts(history, group)["month"]
    planted = payday((9 + np.arange(len(month))) % 24, date_parts(history.days).day)
    assert_allclose(month[planted > 0].mean(), 20, rtol=0.1)
    assert np.abs(month[planted == 0]).mean() < 0.5


def test_explaining_from_the_first_rows_equals_fitting_them():
    history, group = hourly(120)
    effects = regression.fit(history.until(2000), group)
    expected = regression.explained(history, group, effects)
    assert_allclose(regression.explain(history, group, seen=2000).outside, expected.outside)


@pytest.mark.parametrize("rows", [slice(500, 501), slice(500, 700)])
def test_explaining_again_is_close_to_explaining_afresh(rows):
    history, group = hourly(120)
    spoiled, mended = history.values.copy(), history.values.copy()
    spoiled[rows] += 15
    mended[rows] = np.nan
    first = regression.explain(history._replace(values=spoiled), group)
    coefficients = first.effects.coefficients.copy()
    again = regression.explain_again(first, mended, group)
    afresh = regression.explain(history._replace(values=mended), group)
    assert np.abs(again.outside - afresh.outside).mean() < 0.1
    assert_allclose(again.history.values, mended)
    assert_allclose(first.effects.coefficients, coefficients)
    refitted = (again.effects.coefficients != coefficients).any(axis=1)
    assert refitted.sum() == min(rows.stop - rows.start, 24)


def test_a_forest_and_its_regrowth_equal_their_twin():
    rng = np.random.default_rng(0)
    x, later = rng.normal(size=(2, 400, 3)).round(1)
    y = np.sin(3 * x[:, 0]) + x[:, 1] * x[:, 2] + rng.standard_t(2, 400)
    forest = Grower(x).grow(y, 8, 1.0)
    regrown = Grower(later, forest.cuts).grow(y, 8, 1.0, forest)
    kept = round(8 * SETTINGS.kept_questions)
    assert (regrown.features[:kept] == forest.features[:kept]).all()
    assert (regrown.places[:kept] == forest.places[:kept]).all()
    for trees, samples in (forest, x), (regrown, later):
        thresholds = trees.cuts[trees.features, trees.places]
        expected = naive_boosting.fitted(samples, y, trees.features, thresholds, 1.0)
        assert_allclose(trees.predict(samples), expected, atol=1e-7)


def test_the_first_question_is_the_planted_one():
    x = np.random.default_rng(0).integers(10, size=(2000, 1)).astype(float)
    forest = Grower(x).grow(np.where(x[:, 0] > 6, 7.0, -3.0), 1, np.inf)
    assert forest.cuts[0, forest.places[0, 0]] == 6.5


def test_the_trees_match_scikit_learns_on_friedmans_function():
    rng = np.random.default_rng(0)
    x = rng.random((6000, 10))
    truth = 10 * np.sin(np.pi * x[:, 0] * x[:, 1]) + 20 * (x[:, 2] - 0.5) ** 2 + x[:, 3:5] @ [10, 5]
    y = truth[:5000] + rng.normal(size=5000)
    ours = y.mean() + Grower(x[:5000]).grow(y - y.mean(), 250, np.inf).predict(x[5000:])
    theirs = HistGradientBoostingRegressor(random_state=0).fit(x[:5000], y).predict(x[5000:])
    assert np.std(ours - truth[5000:]) < 1.1 * np.std(theirs - truth[5000:])


def test_windows_equal_their_twin_and_see_no_future():
    z = np.log(100 + 5 * np.random.default_rng(0).normal(size=40).cumsum())
    origins = np.array([6, 20, 37])
    found = windows.cut(windows.View(z, np.zeros(1), 0.0), origins, 4, 5)
    for row, t in enumerate(origins):
        for part, expected in zip(found, naive.window(z, t, 10, 4, 5, 8), strict=True):
            assert_allclose(part[row], expected, atol=1e-12)


def test_the_robust_ridge_finds_hubers_minimum():
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(500, 3))
    target = inputs @ [1, -2, 0] + rng.standard_t(2, 500)
    target[400:] = np.nan

    def loss(line):
        return special.huber(1.0, (target - inputs @ line)[:400]).sum() + 1.5 * line @ line

    found = ridge.robust_ridge(inputs, target[:, None], 3.0, np.ones(1))
    assert_allclose(found[:, 0], optimize.minimize(loss, np.zeros(3)).x, atol=0.01)


def test_the_ridge_by_step_equals_one_with_a_column_for_each_shape():
    rng = np.random.default_rng(0)
    inputs, shapes = rng.normal(size=(4, 900)), rng.normal(size=(300, 3))
    steps, target = rng.integers(280, size=900), inputs[0] + rng.standard_t(2, 900)
    plain = np.column_stack([inputs.T, np.ones(900)])
    wide = np.hstack([plain * shape[steps, None] for shape in shapes.T])
    weights = ridge.robust_ridge(wide, target[:, None], 3.0, np.ones(1))
    lines = ridge.ridge_by_step(inputs, target, steps, shapes, 3.0, 1.0)
    assert_allclose(lines, shapes @ weights.reshape(3, 5), atol=1e-9)


def test_the_median_of_five_is_that_of_sorting():
    rng = np.random.default_rng(0)
    values = np.where(rng.random((5, 2000)) < 0.3, np.nan, rng.normal(size=(5, 2000)))
    assert_allclose(features._median_of_five(*values), np.sort(values, axis=0)[2])


def test_rules_tell_two_kinds_of_series_apart_where_one_line_cannot():
    shocks, group = np.random.default_rng(0).normal(size=(300, 61)), Group(1, (1,), 0, 1)
    for t in range(1, 61):  # half of the series follow their last step, and half reverse it
        shocks[:, t] += np.resize([0.7, -0.7], 300) * shocks[:, t - 1]
    values = 1000 + shocks.cumsum(axis=1)
    series = [bare(y[:-1], group) for y in values]

    def error(count):
        member = Rules(group, count)
        member.fit(series, 1, None)
        found = member.predict(series, [np.array([60])] * 300, 1)
        return np.abs([one.centre.item() for one in found] - values[:, -1]).mean()

    assert error(8) < 0.95 * error(1)
    assert error(8) < 1.1 * np.sqrt(2 / np.pi)  # the error of the true model
