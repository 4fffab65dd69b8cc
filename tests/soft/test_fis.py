import numpy as np
import pytest
from numpy.testing import assert_allclose

from tsnotes import soft

TIPPER = """[System]
Name='tipper'
Type='mamdani'
Version=2.0
NumInputs=2
NumOutputs=1
NumRules=3
AndMethod='min'
OrMethod='max'
ImpMethod='min'
AggMethod='max'
DefuzzMethod='centroid'

[Input1]
Name='service'
Range=[0 10]
NumMFs=3
MF1='poor':'gaussmf',[1.5 0]
MF2='good':'gbellmf',[2 3 5]
MF3='excellent':'sigmf',[2 7.5]

[Input2]
Name='food'
Range=[0 10]
NumMFs=2
MF1='stale':'zmf',[1 3]
MF2='tasty':'smf',[7 9]

[Output1]
Name='tip'
Range=[0 30]
NumMFs=3
MF1='small':'trimf',[0 5 10]
MF2='fair':'trapmf',[10 14 16 20]
MF3='large':'trimf',[20 25 30]

[Rules]
1 1, 1 (1) : 2
2 -1, 2 (0.8) : 1
3 2, 3 (1) : 2
"""
POINTS = [[1, 2], [5, 5], [7, 8], [3, 9]]
# From Octave's fuzzy-logic-toolkit: evalfis(points, readfis("tipper.fis"), 1001).
OCTAVE = [5.248927, 15.050744, 20.273840, 18.885188]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_equals_octave(tmp_path, encoding):
    (tmp_path / "a.fis").write_text(TIPPER, encoding, newline="\r\n")
    model = soft.read_fis(tmp_path / "a.fis")
    assert_allclose(model.predict(POINTS), OCTAVE, atol=1e-3)
    assert "if service is good and food is not stale then tip is fair (weight 0.8)" in repr(
        model.system_
    )


@pytest.mark.parametrize(
    "model",
    [soft.Mamdani(3), soft.TSK([1, 3], "gaussian"), soft.TSK(1), soft.ANFIS(epochs=9, order=0)],
)
def test_a_round_trip_changes_no_prediction(tmp_path, model):
    X = np.random.default_rng(0).random((200, 2))
    soft.write_fis(model.fit(X, np.sin(5 * X).sum(axis=1)), tmp_path / "a.fis")
    assert_allclose(soft.read_fis(tmp_path / "a.fis").predict(2 * X), model.predict(2 * X))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[System]\n", "", "line 1: .*starts with"),
        ("'mamdani'", "'tsukamoto'", "line 3: Type must be"),
        ("NumRules=3", "NumRules=4", "line 7: it promises 4"),
        ("'centroid'", "'wtaver'", "line 12: DefuzzMethod"),
        ("[1.5 0]", "[1.5]", r"line 18: A gaussian needs \(width, centre\)"),
        ("[2 3 5]", "[2 x 5]", "line 19: .*not a list of numbers"),
        ("'zmf'", "'system'", "line 26: The function must be"),
        ("Range=[0 30]\n", "", "line 29: .*one entry Range"),
        ("3 2, 3", "3 4, 3", "line 40: .*set 4 of food"),
        ("(0.8) : 1", "0.8", "line 39: write a rule"),
        ("NumInputs=2", "NumInputs=3", r"line 40: .*\[Input3\]"),
    ],
)
def test_a_broken_file_is_refused_with_its_line(tmp_path, old, new, message):
    (tmp_path / "a.fis").write_text(TIPPER.replace(old, new))
    with pytest.raises(ValueError, match=message):
        soft.read_fis(tmp_path / "a.fis")


SUGENO = """[System]
Name='trained'
Type='sugeno'
Version=2.0
NumInputs=1
NumOutputs=2
NumRules=2
AndMethod='prod'
OrMethod='probor'
ImpMethod='prod'
AggMethod='sum'
DefuzzMethod='wtaver'

[Input1]
Name='input 1'
Range=[0 10]
NumMFs=2
MF1='in1mf1':'linzmf',[2 10]
MF2='in1mf2':'trapmf',[0 10 6 16]

[Output1]
Name='first'
Range=[0 1]
NumMFs=2
MF1='out1mf1':'linear',[5e-01 1]
MF2='out1mf2':'constant',3

[Output2]
Name='second'
Range=[0 1]
NumMFs=1
MF1='out2mf1':'constant',[-7]

[Rules]
1, 1 0 (1) : 1
2, 2 1 (0.5) : 1
"""


def test_a_sugeno_file_with_two_outputs_and_matlab_s_newer_shapes(tmp_path):
    (path := tmp_path / "a.fis").write_text(SUGENO)
    falling, crossed = 0.25, 0.8 * 0.5  # the firing strengths at 8
    expected = (falling * 5 + crossed * 3) / (falling + crossed)
    model = soft.read_fis(path, "first")
    assert_allclose(model.predict([[8]]), expected)
    assert_allclose(soft.read_fis(path, "second").predict([[8]]), -7)
    soft.write_fis(model, tmp_path / "b.fis")
    assert_allclose(soft.read_fis(tmp_path / "b.fis").predict([[8]]), expected)
    path.write_text(SUGENO.replace("Version", "TypeReductionMethod='karnikmendel'\nVersion"))
    with pytest.raises(ValueError, match=r"line 4: .*type-2"):
        soft.read_fis(path)


def test_a_model_from_a_file_forecasts_as_it_stands(tmp_path):
    (tmp_path / "a.fis").write_text(TIPPER)
    tipper, y = soft.read_fis(tmp_path / "a.fis"), np.random.default_rng(0).uniform(0, 10, 50)
    forecasts = soft.FuzzyAR(tipper, order=2).fit(y).one_step(y)
    assert_allclose(forecasts[2:], tipper.predict(np.column_stack([y[1:-1], y[:-2]])))
    with pytest.raises(ValueError, match="has 2 inputs"):
        soft.FuzzyAR(tipper, order=3).fit(y)


@pytest.mark.parametrize("model", [soft.Mamdani(3), soft.TSK()])
def test_a_flat_input_is_written_with_a_range_that_matlab_takes(tmp_path, model):
    X = np.column_stack([np.linspace(0, 1, 30), np.full(30, 7.0)])
    soft.write_fis(model.fit(X, X[:, 0] ** 2), tmp_path / "a.fis")
    again = soft.read_fis(tmp_path / "a.fis")
    assert all(variable.low < variable.high for variable in again.system_.inputs)
    assert_allclose(again.predict(2 * X), model.predict(2 * X))
