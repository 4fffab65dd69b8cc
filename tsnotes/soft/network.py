"""ANFIS as a network: the forward pass, and the gradient of its error by the sets' parameters."""

from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from tsnotes.core.compiled import inlined, kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.soft.sets import LEARNABLE, FuzzySet
from tsnotes.soft.system import System

#: A degree, and its slopes by the four parameters of its set.
_Graded: TypeAlias = tuple[float, tuple[float, float, float, float]]

_TRIANGLE, _TRAPEZOID, _GAUSSIAN, _BELL, _SIGMOID = range(5)  # in the order of `LEARNABLE`
_PARAMETERS = 4  # of each set, in the order of `sets.SHAPES`, and padded with zeros
_WIDTH, _STEEPNESS = range(2)  # a bell's first two; a Gaussian also starts with its width
#: For each shape's parameters: the power of the input's unit, and whether it is a position.
_POWERS = np.array([[1, 1, 1, 0], [1, 1, 1, 1], [1, 1, 0, 0], [1, 0, 1, 0], [-1, 1, 0, 0]])
_POSITIONS = np.array([[1, 1, 1, 0], [1, 1, 1, 1], [0, 1, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0]])
_NARROWEST = 0.01  # standard deviations of the input
_LEAST_STEEPNESS = 0.5  # below this, a bell has a cusp
_LEAST_DISTANCE = 1e-300  # from a bell's centre, so that it has a logarithm
_LEAST_DEGREE = 1e-200  # a smaller one cannot be divided by


class Network(NamedTuple):
    """The structure of a system. Its sets are numbered through all the inputs."""

    shapes: Ints
    owners: Ints  # each set's input
    rules: Ints  # each rule's sets
    product: bool  # whether the t-norm is the product, and not the minimum


def unpack(system: System, mean: Floats, scale: Floats) -> tuple[Network, Floats]:
    """The network, and four parameters a set, for standardised inputs."""
    sets = [fuzzy_set for variable in system.inputs for fuzzy_set in variable.sets]
    _check_learnable(sets)
    shapes = np.array([LEARNABLE.index(fuzzy_set.shape) for fuzzy_set in sets], np.int64)
    owners = np.repeat(np.arange(len(system.inputs)), [len(each.sets) for each in system.inputs])
    used_inputs, first_sets = np.unique(owners, return_index=True)
    premises = np.array([rule.premise for rule in system.rules])[:, used_inputs]
    rules = np.ascontiguousarray(first_sets + premises - 1)  # a premise counts from 1
    network = Network(shapes, owners, rules, system.t_norm == "product")

    parameters = np.zeros((len(sets), _PARAMETERS))
    for row, fuzzy_set in zip(parameters, sets, strict=True):
        row[: len(fuzzy_set.parameters)] = fuzzy_set.parameters
    origins, units = _origins_and_units(network, mean, scale)
    return network, (parameters - origins) / units


def repack(
    system: System, network: Network, parameters: Floats, mean: Floats, scale: Floats
) -> System:
    """The inverse of `unpack`."""
    origins, units = _origins_and_units(network, mean, scale)
    rows = iter(parameters * units + origins)
    inputs = []
    for variable in system.inputs:
        sets = [replace(old, parameters=next(rows)[: len(old.parameters)]) for old in variable.sets]
        inputs.append(replace(variable, sets=sets))
    return replace(system, inputs=tuple(inputs))


def _check_learnable(sets: list[FuzzySet]) -> None:
    if any(fuzzy_set.shape not in LEARNABLE for fuzzy_set in sets):
        raise ValueError(f"ANFIS can learn only these shapes: {', '.join(LEARNABLE)}.")
    trapezoids = [fuzzy_set.parameters for fuzzy_set in sets if fuzzy_set.shape == "trapezoid"]
    if any(left_top > right_top for _, left_top, right_top, _ in trapezoids):
        raise ValueError("ANFIS cannot start from a trapezoid whose tops cross. Use a triangle.")


def _origins_and_units(network: Network, mean: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """What standardising the inputs subtracts from each parameter, and then divides it by."""
    origins = _POSITIONS[network.shapes] * mean[network.owners, None]
    units = scale[network.owners, None] ** _POWERS[network.shapes]
    return origins, units


def repair(shapes: Ints, parameters: Floats) -> None:
    """After a step, put the corners back in order and keep the widths positive."""
    for s, shape in enumerate(shapes.tolist()):
        if shape in (_TRIANGLE, _TRAPEZOID):
            corners = 3 if shape == _TRIANGLE else 4
            parameters[s, :corners].sort()
        if shape in (_GAUSSIAN, _BELL):
            parameters[s, _WIDTH] = max(parameters[s, _WIDTH], _NARROWEST)
        if shape == _BELL:
            parameters[s, _STEEPNESS] = max(parameters[s, _STEEPNESS], _LEAST_STEEPNESS)


@kernel
def memberships(values: Floats, network: Network, parameters: Floats) -> tuple[Floats, Floats]:
    """Layer 1: each row's degree in each set, and its slopes by the set's parameters."""
    degrees = np.zeros((len(values), len(parameters)))
    slopes = np.zeros((len(values), len(parameters), _PARAMETERS))
    for s, shape in enumerate(network.shapes):
        a, b, c, d = parameters[s]
        for row in range(len(values)):
            x = values[row, network.owners[s]]
            if shape == _TRIANGLE:
                degree, by_parameter = _triangle(x, a, b, c)
            elif shape == _TRAPEZOID:
                degree, by_parameter = _trapezoid(x, a, b, c, d)
            elif shape == _GAUSSIAN:
                degree, by_parameter = _gaussian(x, a, b)
            elif shape == _BELL:
                degree, by_parameter = _bell(x, a, b, c)
            else:
                degree, by_parameter = _sigmoid(x, a, b)
            degrees[row, s] = degree
            for k in range(_PARAMETERS):
                slopes[row, s, k] = by_parameter[k]
    return degrees, slopes


@inlined
def _triangle(x: float, left: float, peak: float, right: float) -> _Graded:
    """A trapezoid whose two tops are one."""
    degree, (by_left, by_left_top, by_right_top, by_right) = _trapezoid(x, left, peak, peak, right)
    return degree, (by_left, by_left_top + by_right_top, by_right, 0.0)


@inlined
def _trapezoid(x: float, left: float, left_top: float, right_top: float, right: float) -> _Graded:
    if left_top <= x <= right_top:
        return 1.0, (0.0, 0.0, 0.0, 0.0)
    if left < x < left_top:
        run = left_top - left
        degree = (x - left) / run
        return degree, ((degree - 1) / run, -degree / run, 0.0, 0.0)
    if right_top < x < right:
        run = right - right_top
        degree = (right - x) / run
        return degree, (0.0, 0.0, degree / run, (1 - degree) / run)
    return 0.0, (0.0, 0.0, 0.0, 0.0)


@inlined
def _gaussian(x: float, width: float, centre: float) -> _Graded:
    z = (x - centre) / width
    degree = np.exp(-z * z / 2)
    return degree, (degree * z * z / width, degree * z / width, 0.0, 0.0)


@inlined
def _bell(x: float, width: float, steepness: float, centre: float) -> _Graded:
    """The degree is 1 / (1 + distance ** (2 * steepness)), with the distance in widths."""
    log_distance = np.log(max(abs((x - centre) / width), _LEAST_DISTANCE))
    degree = 1 / (1 + np.exp(2 * steepness * log_distance))
    fall = 2 * degree * (1 - degree)  # of the degree, by steepness * log_distance
    by_centre = fall * steepness / (x - centre) if x != centre else 0.0
    return degree, (fall * steepness / width, -fall * log_distance, by_centre, 0.0)


@inlined
def _sigmoid(x: float, slope: float, centre: float) -> _Graded:
    degree = 1 / (1 + np.exp(-slope * (x - centre)))
    rise = degree * (1 - degree)  # of the degree, by slope * (x - centre)
    return degree, (rise * (x - centre), -rise * slope, 0.0, 0.0)


@kernel
def shares_of(degrees: Floats, network: Network) -> Floats:
    """Layers 2 and 3: each rule's share of the firing; all 0 where nothing fires."""
    rules = network.rules
    shares = np.empty((len(degrees), len(rules)))
    for row in range(len(degrees)):
        total = 0.0
        for rule in range(len(rules)):
            strength = 1.0
            for k in range(rules.shape[1]):
                degree = degrees[row, rules[rule, k]]
                strength = strength * degree if network.product else min(strength, degree)
            shares[row, rule] = strength
            total += strength
        if total:
            for rule in range(len(rules)):
                shares[row, rule] /= total
    return shares


@kernel
def backward(
    degrees: Floats,
    slopes: Floats,
    shares: Floats,
    outputs: Floats,
    target: Floats,
    network: Network,
) -> tuple[float, Floats]:
    """Layers 4 and 5 from each rule's `outputs`: the sum of squared errors, and its gradient.

    The chain rule goes through logarithms. That of a rule's strength is the sum of those of its
    degrees under the product, and that of its weakest degree under the minimum.
    """
    rules = network.rules
    clauses = rules.shape[1]
    squares = 0.0
    gradient = np.zeros(slopes.shape[1:])
    by_log_degree = np.empty(degrees.shape[1])  # the slope of one row's squared error
    for row in range(len(degrees)):
        prediction = 0.0
        for rule in range(len(rules)):
            prediction += shares[row, rule] * outputs[row, rule]
        error = prediction - target[row]
        squares += error * error
        if clauses == 0:  # no input has sets, so there is nothing to learn
            continue

        by_log_degree[:] = 0.0
        for rule in range(len(rules)):
            by_log_strength = 2 * error * shares[row, rule] * (outputs[row, rule] - prediction)
            if network.product:
                for k in range(clauses):
                    by_log_degree[rules[rule, k]] += by_log_strength
            else:
                weakest = rules[rule, 0]
                for k in range(1, clauses):
                    if degrees[row, rules[rule, k]] < degrees[row, weakest]:
                        weakest = rules[rule, k]
                by_log_degree[weakest] += by_log_strength

        for s in range(len(by_log_degree)):
            if degrees[row, s] > _LEAST_DEGREE:
                by_degree = by_log_degree[s] / degrees[row, s]
                for k in range(_PARAMETERS):
                    gradient[s, k] += by_degree * slopes[row, s, k]
    return squares, gradient
