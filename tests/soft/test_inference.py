import numpy as np
import pandas as pd
import pytest
import skfuzzy
from numpy.testing import assert_allclose

from tests.naive.models import control_system
from tsnotes import soft

A, B, Y = (soft.partition(name, 0, 2, 3) for name in "aby")
WORDS = ("low", "medium", "high")


def test_the_worked_examples_of_section_5_2():
    one = soft.system_from_rules([A], Y, [f"if a is {w} then y is {w}" for w in WORDS])
    assert_allclose(one.firing(np.array([[0.3]])), [[0.7, 0.3, 0]])
    grid, (fuzzy,) = one.conclusion(np.array([[0.3]]))
    assert_allclose(
        fuzzy, np.interp(grid, [0, 0.3, 0.7, 1.7, 2], [0.7, 0.7, 0.3, 0.3, 0]), atol=1e-12
    )
    assert_allclose(one(np.array([[0.3]])), skfuzzy.defuzz(grid, fuzzy, "centroid"))
    two = soft.system_from_rules(
        [A, B], Y, [f"if a is {w} and b is {w} then y is {w}" for w in WORDS]
    )
    assert_allclose(two.firing(np.array([[0.7, 0.4]])), [[0.3, 0.4, 0]])
    lines = ["if a is low then y = 2 a + 1", "if a is medium then y = -a + 5"]
    tsk = soft.system_from_rules([A], soft.Variable("y", 0, 9), lines)
    assert_allclose(tsk(np.array([[0.4], [2.0]])), [0.6 * 1.8 + 0.4 * 4.6, 4.5])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # scikit-fuzzy's use of NumPy
@pytest.mark.parametrize("shape", ["triangle", "trapezoid", "gaussian", "bell", "sigmoid"])
def test_mamdani_equals_scikit_fuzzy(shape):
    rng = np.random.default_rng(0)
    X = rng.random((300, 2))
    learned = soft.Mamdani([3, 4], shape).fit(X, np.sin(4 * X[:, 0]) + X[:, 1]).system_
    extra = "if x1 is not low or x2 is very high then y is low (weight 0.5)"
    written = soft.system_from_rules(learned.inputs, learned.output, f"{learned}\n{extra}")
    assert written.rules[:-1] == learned.rules
    for system in (learned, written):
        assert_allclose(system(X[:30]), control_system(system)(X[:30]), atol=1e-4)


def test_inference_from_fuzzy_premises():
    a, b, premise = np.random.default_rng(0).random((3, 6))
    relation = soft.implication(a, b)
    assert_allclose(relation, skfuzzy.relation_min(a, b))
    assert_allclose(
        soft.modus_ponens(premise, relation), skfuzzy.maxmin_composition(premise, relation)[0]
    )
    assert_allclose(
        soft.modus_ponens(premise, relation, "product"),
        skfuzzy.maxprod_composition(premise, relation)[0],
    )
    crisp = soft.implication([1, 0], [1, 0, 0], "kleene-dienes")
    assert_allclose(soft.modus_tollens([0, 1, 1], crisp), [0, 1])  # not B, so not A


def test_rules_by_hand_on_learned_ranges():
    frame = pd.DataFrame({"heat": [0.0, 40]})
    rules = ["if heat is low then fan is low", "if heat is high then fan is high"]
    model = soft.Mamdani(2, output_sets=2, rules=rules).fit(frame, pd.Series([0, 10], name="fan"))
    assert_allclose(
        model.predict(pd.DataFrame({"heat": [-9, 0, 20, 99]})), [0, 0, 5, 10], atol=1e-4
    )


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("a is low", "if ... then"),
        ("if c is low then y is low", "'c' is not one of a and b"),
        ("if a is tiny then y is low", "only low, medium and high"),
        ("if a is low and a is high then y is low", "twice"),
    ],
)
def test_a_bad_rule_is_quoted(rule, message):
    with pytest.raises(ValueError, match=f"In the rule '{rule}'.*{message}"):
        soft.system_from_rules([A, B], Y, [rule])


@pytest.mark.parametrize(
    ("shape", "parameters", "theirs"),
    [
        ("triangle", (1, 2, 5), lambda x, *p: skfuzzy.trimf(x, p)),
        ("triangle", (1, 1, 5), lambda x, *p: skfuzzy.trimf(x, p)),
        ("trapezoid", (0, 2, 3, 3), lambda x, *p: skfuzzy.trapmf(x, p)),
        ("rising line", (1, 4), lambda x, *p: np.interp(x, p, [0, 1])),
        ("s", (1, 4), skfuzzy.smf),
        ("s", (2, 2), lambda x, *p: x >= 2),
        ("z", (1, 4), skfuzzy.zmf),
        ("pi", (0, 2, 3, 6), skfuzzy.pimf),
    ],
)
def test_sets_with_sides(shape, parameters, theirs):
    x = np.arange(-4, 29) / 4
    assert_allclose(soft.FuzzySet("a", shape, parameters)(x), theirs(x, *parameters), atol=1e-12)


def test_a_system_takes_lists_and_frames_and_refuses_holes():
    system = soft.system_from_rules([A, B], soft.Variable("y", 0, 9), "always y = 1 + a - 2 b")
    assert repr(system) == "always y = 1 + 1 a - 2 b"
    assert_allclose(system([[2, 1]]), 1)
    assert_allclose(system(pd.DataFrame({"b": [1], "a": [2]})), 1)
    with pytest.raises(ValueError, match="nan in row 0, column 1"):
        system([[2, None]])
    with pytest.raises(ValueError, match="a column for each"):
        system([2, 1])
    shouted = soft.system_from_rules([A], Y, "IF a IS NOT low THEN y IS high")
    assert repr(shouted) == "if a is not low then y is high"
