"""The threshold search by refitting, and a Mamdani system rebuilt in scikit-fuzzy."""

import operator
from functools import reduce
from itertools import combinations

import numpy as np
from skfuzzy import control


def thresholds(design, target, switch, regimes, fewest):
    best = np.inf, None
    for cuts in combinations(np.unique(switch), regimes - 1):
        regime = np.searchsorted(cuts, switch)
        if np.bincount(regime, minlength=regimes).min() >= fewest:
            total = 0
            for rows in (regime == r for r in range(regimes)):
                line = np.linalg.lstsq(design[rows], target[rows])[0]
                total += np.sum((target[rows] - design[rows] @ line) ** 2)
            best = min(best, (total, cuts))
    return best[::-1]


def control_system(system):
    """A function from rows of inputs to scikit-fuzzy's outputs."""

    def build(kind, variable, points):
        grid = np.linspace(variable.low, variable.high, points)
        built = kind(grid, variable.name)
        unused = kind is control.Consequent  # with arrays, it fails on a set that no rule concludes
        for number, one in enumerate(variable.sets, start=1):
            if unused and all(rule.conclusion != number for rule in system.rules):
                continue
            built[one.name] = one(grid)
        return built

    def term(built, variable, number):
        chosen = built[variable.sets[abs(number) - 1].name]
        return chosen if number > 0 else ~chosen

    inputs = [build(control.Antecedent, variable, 1201) for variable in system.inputs]
    output, rules = build(control.Consequent, system.output, 1001), []
    for rule in system.rules:
        terms = [
            term(*args) for args in zip(inputs, system.inputs, rule.premise, strict=True) if args[2]
        ]
        premise = reduce(operator.or_ if rule.either else operator.and_, terms)
        rules.append(
            control.Rule(premise, term(output, system.output, rule.conclusion) % rule.weight)
        )
    simulation = control.ControlSystemSimulation(control.ControlSystem(rules), cache=False)

    def predict(rows):
        simulation.inputs({v.name: column for v, column in zip(system.inputs, rows.T, strict=True)})
        simulation.compute()
        return simulation.output[system.output.name]

    return predict
