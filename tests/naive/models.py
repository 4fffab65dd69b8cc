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


def smoothing(y, alpha, beta, gamma, phi, level, slope, seasons, ratios):
    """Holt-Winters in its textbook form: the forecast of each row, and the final state."""
    seasons, forecasts = list(seasons), []
    for value in y:
        base, season = level + phi * slope, seasons.pop(0)
        forecasts.append(base * season if ratios else base + season)
        new = alpha * (value / season if ratios else value - season) + (1 - alpha) * base
        slope = beta / alpha * (new - level) + (1 - beta / alpha) * phi * slope
        seasons.append(gamma * (value / base if ratios else value - base) + (1 - gamma) * season)
        level = new
    return np.array(forecasts), level, slope, seasons


def window(z, t, lags, period, steps, memory):
    """The inputs, traits, targets and scale of the window of a series in logs that ends at t."""
    changes, ages = np.diff(z[: t + 1]), np.arange(t)[::-1]
    scale, drift = np.average(np.abs(changes), weights=(1 - 1 / memory) ** ages), changes.mean()
    past = [(z[t] - z[t - k] if k <= t else k * drift) / np.sqrt(k) for k in range(1, lags + 1)]
    surprises = changes - changes.cumsum() / np.arange(1, t + 1)
    weighted = surprises * (1 - 0.5 / memory) ** ages
    season, momentum = (weighted[k:] @ surprises[:-k] / (weighted @ surprises) for k in (period, 1))
    traits = [np.log(scale), abs(drift) / np.abs(changes).mean(), season, momentum]
    targets = np.append(z[t + 1 :] - z[t], np.full(steps, np.nan))[:steps] / scale
    return [*np.array([*past, drift]) / scale, 1], traits, targets, scale
