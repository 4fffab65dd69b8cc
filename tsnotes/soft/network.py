"""ANFIS as a network: the forward pass, and the gradient of its error by the sets' parameters."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tsnotes.core.compiled import kernel
from tsnotes.core.tables import Floats, Ints
from tsnotes.soft.sets import LEARNABLE, FuzzySet
from tsnotes.soft.system import System

_TRIANGLE, _TRAPEZOID, _GAUSSIAN, _BELL, _SIGMOID = range(5)
#: For each shape's parameters: the power of the input's unit, and whether it is a position.
_POWERS = np.array([[1, 1, 1, 0], [1, 1, 1, 1], [1, 1, 0, 0], [1, 0, 1, 0], [-1, 1, 0, 0]])
_POSITIONS = np.array([[1, 1, 1, 0], [1, 1, 1, 1], [0, 1, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0]])
_NARROWEST = 0.01


class Network(NamedTuple):
    """The structure of a system. Its sets are numbered through all the inputs."""

    shapes: Ints
    owners: Ints  # each set's input
    rules: Ints  # each rule's sets
    product: bool


def unpack(system: System, mean: Floats, scale: Floats) -> tuple[Network, Floats]:
    """The network, and four parameters a set, for standardised inputs."""
    sets = [(i, one) for i, variable in enumerate(system.inputs) for one in variable.sets]
    if any(one.shape not in LEARNABLE for _, one in sets):
        raise ValueError(f"ANFIS can learn only these shapes: {', '.join(LEARNABLE)}.")
    if any(one.shape == "trapezoid" and one.parameters[1] > one.parameters[2] for _, one in sets):
        raise ValueError("ANFIS cannot start from a trapezoid whose tops cross. Use a triangle.")
    shapes = np.array([LEARNABLE.index(one.shape) for _, one in sets], np.int64)
    owners = np.array([i for i, _ in sets], np.int64)
    used = np.unique(owners)
    rules = (
        np.array([rule.premise for rule in system.rules])[:, used] - 1 + owners.searchsorted(used)
    )
    raw = np.reshape([(*one.parameters, 0, 0)[:4] for _, one in sets], (-1, 4))
    parameters = (raw - _POSITIONS[shapes] * mean[owners, None]) / scale[owners, None] ** _POWERS[
        shapes
    ]
    return Network(
        shapes, owners, np.ascontiguousarray(rules), system.t_norm == "product"
    ), parameters


def repack(
    system: System, network: Network, parameters: Floats, mean: Floats, scale: Floats
) -> System:
    """The inverse of `unpack`."""
    shapes, owners = network[:2]
    raw = iter(
        parameters * scale[owners, None] ** _POWERS[shapes]
        + _POSITIONS[shapes] * mean[owners, None]
    )
    inputs = (
        replace(v, sets=[FuzzySet(s.name, s.shape, next(raw)[: len(s.parameters)]) for s in v.sets])
        for v in system.inputs
    )
    return replace(system, inputs=tuple(inputs))


@kernel
def repair(shapes: Ints, parameters: Floats) -> None:
    """After a step, put the corners back in order and keep the widths positive."""
    for shape, own in zip(shapes, parameters):  # noqa: B905
        if shape <= _TRAPEZOID:
            own[: 3 + shape].sort()
        elif shape != _SIGMOID:
            own[0] = max(own[0], _NARROWEST)
            if shape == _BELL:
                own[1] = max(own[1], 0.5)


@kernel
def memberships(values: Floats, network: Network, parameters: Floats) -> tuple[Floats, Floats]:
    """Layer 1: each row's degree in each set, and its slopes by the set's parameters."""
    degrees = np.zeros((len(values), len(parameters)))
    slopes = np.zeros((len(values), len(parameters), 4))
    for s, shape in enumerate(network.shapes):
        a, b, c, d = parameters[s]
        top = 1 + shape  # where a triangle or trapezoid starts to fall
        for row in range(len(values)):
            x, degree = values[row, network.owners[s]], 0.0
            if shape <= _TRAPEZOID:
                high, foot = (b, c) if shape == _TRIANGLE else (c, d)
                if b <= x <= high:
                    degree = 1.0
                elif a < x < b:
                    degree = (x - a) / (b - a)
                    slopes[row, s, 0], slopes[row, s, 1] = (degree - 1) / (b - a), -degree / (b - a)
                elif high < x < foot:
                    degree = (foot - x) / (foot - high)
                    slopes[row, s, top] = degree / (foot - high)
                    slopes[row, s, top + 1] = (1 - degree) / (foot - high)
            elif shape == _GAUSSIAN:
                z = (x - b) / a
                degree = np.exp(-z * z / 2)
                slopes[row, s, 0], slopes[row, s, 1] = degree * z * z / a, degree * z / a
            elif shape == _BELL:
                log = np.log(max(abs((x - c) / a), 1e-300))
                degree = 1 / (1 + np.exp(2 * b * log))
                both = 2 * degree * (1 - degree)
                slopes[row, s, 0], slopes[row, s, 1] = both * b / a, -both * log
                slopes[row, s, 2] = both * b / (x - c) if x != c else 0.0
            else:
                degree = 1 / (1 + np.exp(-a * (x - b)))
                both = degree * (1 - degree)
                slopes[row, s, 0], slopes[row, s, 1] = both * (x - b), -both * a
            degrees[row, s] = degree
    return degrees, slopes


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
            shares[row, rule], total = strength, total + strength
        for rule in range(len(rules) if total else 0):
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
    """Layers 4 and 5 from each rule's `outputs`: the sum of squared errors, and its gradient."""
    rules, squares = network.rules, 0.0
    gradient, pulls = np.zeros(slopes.shape[1:]), np.empty(degrees.shape[1])
    for row in range(len(degrees)):
        answer = 0.0
        for rule in range(len(rules)):
            answer += shares[row, rule] * outputs[row, rule]
        error, pulls[:] = answer - target[row], 0.0
        squares += error * error
        for rule in range(len(rules) if rules.shape[1] else 0):
            # By the logarithm of the rule's strength, and so of each degree that makes it.
            pull, weakest = (
                2 * error * shares[row, rule] * (outputs[row, rule] - answer),
                rules[rule, 0],
            )
            for k in range(rules.shape[1]):
                if network.product:
                    pulls[rules[rule, k]] += pull
                elif degrees[row, rules[rule, k]] < degrees[row, weakest]:
                    weakest = rules[rule, k]
            if not network.product:
                pulls[weakest] += pull
        for s in range(len(pulls)):
            if degrees[row, s] > 1e-200:
                for k in range(4):
                    gradient[s, k] += pulls[s] / degrees[row, s] * slopes[row, s, k]
    return squares, gradient
