"""The promises that every online method and every forecaster keeps."""

import inspect
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import tsnotes
from tests.methods import FORECASTERS, ONLINE, jumped, series
from tsnotes.core.base import FORMAT_VERSION, OnlineMethod
from tsnotes.soft import TSK, FuzzyAR
from tsnotes.statistical import ARIMA

online = pytest.mark.parametrize("case", ONLINE, ids=str)
forecaster = pytest.mark.parametrize("case", FORECASTERS, ids=str)
every = pytest.mark.parametrize("case", ONLINE + FORECASTERS, ids=str)


def same(a, b):
    assert pd.DataFrame(a).equals(pd.DataFrame(b))


def numbers(output):
    return pd.DataFrame(output).select_dtypes(["number", "bool"]).to_numpy(float)


def cells(output):
    """Every value, words and tuples too, with None for whatever is missing."""
    table = pd.DataFrame(output).astype(object)
    return table.where(table.notna(), None).to_numpy().tolist()


def outputs(case, data):
    """One output a row, from either kind of method; a forecaster is fitted to the first half."""
    if issubclass(case.cls, OnlineMethod):
        return case.new().run(data)
    return case.fitted(data[: len(data) // 2]).one_step(data, case.inputs(data))


def eventful(case):
    """The case's data, with a jump that gives detectors something to name."""
    data = case.recipe.data()
    return data if case.recipe.symbolic else jumped(data)


def stream(method, data):
    if isinstance(data, pd.DataFrame):
        return [method.update(row) for _, row in data.iterrows()]
    if "time" in inspect.signature(method.update).parameters:
        return [method.update(value, time=time) for time, value in data.items()]
    return [method.update(value) for value in data]


def test_methods_are_found():
    assert {"FilterPredictor", "TrackingPredictor"} <= set(map(str, ONLINE))
    assert {"Naive", "Drift", "Mean"} <= set(map(str, FORECASTERS))


@every
@pytest.mark.parametrize("cut", [151, 213, 280])
def test_no_look_ahead(case, cut):
    data = case.recipe.data()
    other = data.copy()
    other.iloc[cut:] = case.recipe.data(seed=1).iloc[cut:]
    first, second = outputs(case, data), outputs(case, other)
    # A forecast of a row must not depend on that row either.
    forecasts = case in FORECASTERS or hasattr(case.cls, "forecast")
    same(first[: cut + forecasts], second[: cut + forecasts])


@every
def test_index_is_kept_and_input_untouched(case):
    data = case.recipe.data()
    result = outputs(case, data)
    assert result.index.equals(data.index)
    assert np.isfinite(numbers(result)[case.recipe.warmup :]).all()
    same(data, case.recipe.data())


@every
def test_arrays_and_lists_work(case):
    case, data = case.without_dates(), case.recipe.data().reset_index(drop=True)
    array = data.to_numpy().copy()
    array.flags.writeable = False
    for plain in (array, array.tolist(), np.asfortranarray(array)):
        assert_array_equal(numbers(outputs(case, plain)), numbers(outputs(case, data)))


@every
def test_repeatable_without_global_random_state(case):
    data = case.recipe.data()
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    same(outputs(case, data), outputs(case, data))
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


@every
@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_extreme_scales(case, scale):
    if case.recipe.symbolic and scale < 1:
        with pytest.raises(ValueError, match=r"in row .*discretise"):
            outputs(case, case.recipe.data() * scale)
        return
    result = outputs(case, case.recipe.data() * (scale / 100))
    assert np.isfinite(numbers(result)[case.recipe.warmup :]).all()


@every
def test_flat_stretch(case):
    data = case.recipe.data()
    data.iloc[60:130] = data.to_numpy()[60]
    assert np.isfinite(numbers(outputs(case, data))[case.recipe.warmup :]).all()


@every
@pytest.mark.parametrize("bad", [np.inf, "abc"])
def test_bad_value_is_named(case, bad):
    data = case.recipe.data().astype(object)
    data.iloc[100] = bad
    with pytest.raises(ValueError, match=f"{bad}'? in row {data.index[100]}"):
        outputs(case, data)


@every
def test_newest_first_is_refused(case):
    with pytest.raises(ValueError, match="sort_index"):
        outputs(case, case.recipe.data()[::-1])


@every
def test_repr_names_the_class_and_a_newer_pickle_is_refused(case):
    method = case.new()
    assert repr(method).startswith(f"{case.cls.__name__}(")
    with pytest.raises(ValueError, match="Upgrade tsnotes"):
        method.__setstate__({**method.__getstate__(), "format": FORMAT_VERSION + 1})


@every
def test_a_clone_has_the_parameters_and_none_of_the_state(case):
    data, used = case.recipe.data(), case.new()
    params = used.get_params(deep=False)
    assert list(params) == list(inspect.signature(case.cls).parameters)
    fresh = pickle.dumps(clone(used))
    used.run(data) if case in ONLINE else used.fit(data, case.inputs(data))
    twin = clone(used)
    assert repr(twin) == repr(used)
    assert pickle.dumps(twin) == fresh != pickle.dumps(used)
    if params:
        assert used.set_params(**params) is used
        assert vars(used).keys() == vars(twin).keys()
    if case in FORECASTERS:
        same(
            twin.fit(data, case.inputs(data)).one_step(data, case.inputs(data)),
            case.fitted(data).one_step(data, case.inputs(data)),
        )


@every
def test_a_refused_parameter_changes_nothing(case):
    method = case.new()
    before = pickle.dumps(method)
    with pytest.raises(ValueError, match="not 'nonsense'"):
        method.set_params(nonsense=1)
    for name, value in method.get_params(deep=False).items():
        if isinstance(value, int | float) and name != "target":
            with pytest.raises(ValueError, match=name):
                method.set_params(**{name: "abc"})
    assert pickle.dumps(method) == before


def test_set_params_acts_as_the_constructor_does():
    y = series()
    changed = ARIMA((1, 0, 0)).fit(y).set_params(order=(0, 1, 1))
    with pytest.raises(ValueError, match="Call fit"):
        changed.forecast(1)
    same(changed.fit(y).forecast(3), ARIMA((0, 1, 1)).fit(y).forecast(3))
    regressor = TSK(sets=2)
    nested = FuzzyAR(regressor).set_params(regressor__sets=3, order=1)
    assert (nested.get_params()["regressor__sets"], nested.order, regressor.sets) == (3, 1, 2)


@online
def test_stream_equals_batch(case):
    data = eventful(case)
    by_row, at_once = case.new(), case.new()
    rows = pd.DataFrame(stream(by_row, data[:250]))
    assert cells(rows) == cells(at_once.run(data[:250]))
    same(by_row.run(data[250:]), at_once.run(data[250:]))


@online
def test_chunks_and_pickles_carry_on_exactly(case):
    data = case.recipe.data()
    method, parts = case.new(), []
    for start, stop in [(0, 0), (0, 1), (1, 3), (3, 3), (3, 97), (97, 98), (98, 300)]:
        parts.append(method.run(data[start:stop]))
        assert len(parts[-1]) == stop - start
        method = pickle.loads(pickle.dumps(method))
    same(pd.concat([part for part in parts if len(part)]), case.new().run(data))


@pytest.mark.parametrize("column", ["kind", "sensors", "fault"])
def test_the_streams_that_are_compared_have_words_to_compare(column):
    found = [pd.DataFrame(case.new().run(eventful(case)[:250])) for case in ONLINE]
    assert any(value for table in found if column in table for [value] in cells(table[column]))


@every
def test_a_saved_method_carries_on_exactly(case, tmp_path):
    data, path = eventful(case), tmp_path / "method"
    tsnotes.save(case.new(), path)
    assert repr(tsnotes.load(path)) == repr(case.new())
    method = case.new() if case in ONLINE else case.fitted(data[:210])
    if case in ONLINE:
        method.run(data[:210])
    tsnotes.save(method, path)
    twin = tsnotes.load(path)
    assert vars(twin).keys() == vars(method).keys()
    if case in ONLINE:
        same(twin.run(data[210:]), method.run(data[210:]))
    else:
        same(*(one.forecast_interval(3, case.inputs(data[:3])) for one in (twin, method)))
    with zipfile.ZipFile(path) as archive:
        assert b"tsnotes" not in archive.read("contents.json")


@online
def test_state_is_bounded(case):
    data, method = case.recipe.data(12_000), case.new()
    method.run(data[:4000])
    size = len(pickle.dumps(method))
    method.run(data[4000:])
    assert len(pickle.dumps(method)) <= 1.05 * size


@online
def test_refused_rows_change_nothing(case):
    data, method = case.recipe.data(), case.new()
    method.run(data[:100])
    before = pickle.dumps(method)
    spoiled = data[100:].copy()
    spoiled.iloc[50] = np.inf
    with pytest.raises(ValueError, match="inf"):
        method.run(spoiled)
    with pytest.raises(ValueError, match="inf"):
        stream(method, spoiled[50:51])
    with pytest.raises(ValueError, match=r"row|value"):
        method.update(np.ones(7))
    assert pickle.dumps(method) == before


@online
def test_missing_values_leave_no_lasting_hole(case):
    data = case.recipe.data()
    data.iloc[[0, 120, 121, 122, 150]] = np.nan
    result = case.new().run(data)
    assert np.isfinite(numbers(result)[max(151, case.recipe.warmup + 1) :]).all()
    assert cells(stream(case.new(), data)) == cells(result)


@online
def test_constant_stream(case):
    data = case.recipe.data()
    data.iloc[:] = data.to_numpy()[0]
    assert np.isfinite(numbers(case.new().run(data))[case.recipe.warmup :]).all()


@forecaster
def test_forecast_continues_the_series(case):
    y = case.recipe.data()
    model = case.fitted(y[:-1])
    later = case.inputs(y[:3])
    ahead = model.forecast(3, later)
    assert ahead.index[0] == y.index[-1]
    assert_allclose(ahead.iloc[0], model.one_step(y, case.inputs(y)).iloc[-1], rtol=1e-6)
    same(pickle.loads(pickle.dumps(model)).forecast(3, later), ahead)
    bands = model.forecast_interval(3, later)
    assert_allclose(bands["forecast"], ahead)
    assert (bands["lower"] < bands["upper"]).all()
    moved = model.given(y[:-9], case.inputs(y[:-9])).forecast(1, later)
    assert_allclose(moved, model.one_step(y, case.inputs(y))[moved.index], rtol=1e-6)


@forecaster
def test_forecaster_errors_say_the_way_out(case):
    y = case.recipe.data()
    with pytest.raises(ValueError, match="Call fit"):
        case.new().forecast(1)
    with pytest.raises(ValueError, match=r"y has 0 usable rows.*more data"):
        case.fitted(y[:0])
    with pytest.raises(ValueError, match="steps must be"):
        case.fitted(y).forecast(0)
    y.iloc[7] = np.nan
    with pytest.raises(ValueError, match=f"y holds nan in row {y.index[7]}. Drop or fill"):
        case.fitted(y)
