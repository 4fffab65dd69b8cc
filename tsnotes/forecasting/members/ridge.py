"""Ridge regressions under Huber's loss, which the rules and the trees share."""

from collections.abc import Callable

import numpy as np

from tsnotes.core.tables import Floats, Ints

_ROUNDS = 12
_CACHED_CELLS = 50_000  # of a table, which stay in the processor's cache between two products
_STEPS_AT_ONCE = 256  # whose products of inputs are held in memory


def robust_ridge(inputs: Floats, targets: Floats, ridge: float, knee: Floats) -> Floats:
    """Minimise Huber's loss for every column of `targets` at once. A NaN target is skipped."""
    known, targets = ~np.isnan(targets), np.nan_to_num(targets)
    batch = _CACHED_CELLS // (inputs.shape[1] + targets.shape[1]) + 1

    def pull(lines: Floats, widening: float) -> Floats:
        limit, total = widening * knee, np.zeros_like(lines)
        for start in range(0, len(inputs), batch):
            some = slice(start, start + batch)
            pulls = targets[some] - inputs[some] @ lines
            np.minimum(pulls, limit, out=pulls)
            np.maximum(pulls, -limit, out=pulls)
            pulls *= known[some]
            total += inputs[some].T @ pulls
        return total

    return _descend(inputs.T @ inputs, ridge, pull, targets.shape[1])


def ridge_by_step(
    inputs: Floats, targets: Floats, steps: Ints, shapes: Floats, ridge: float, knee: float
) -> Floats:
    """A `robust_ridge` with an intercept, whose line changes with each sample's step (from 0).

    The `inputs` have a column a sample. Every coefficient is a weighted sum of the `shapes`, which
    are by step and shape. It gives each step's line, which ends with the intercept.
    """
    counts = np.bincount(steps)
    is_sample = np.arange(counts.max()) < counts[:, None]  # steps with fewer are filled with zeros
    samples = np.zeros(is_sample.shape, np.int64)
    samples[is_sample] = steps.argsort(kind="stable")
    stacked = np.ones((len(inputs) + 1, *samples.shape))
    inputs.take(samples, axis=1, out=stacked[:-1], mode="clip")
    stacked[:, ~is_sample] = 0
    by_step, wanted = stacked.swapaxes(0, 1), targets[samples]
    seen, width = shapes[: len(counts)], len(stacked)

    def pull(weights: Floats, widening: float) -> Floats:
        lines = seen @ weights.reshape(-1, width)
        errors = wanted - (lines[:, None] @ by_step)[:, 0]
        pulls = errors.clip(-widening * knee, widening * knee)
        return np.asarray(seen.T @ (by_step @ pulls[..., None])[..., 0]).reshape(-1, 1)

    weights = _descend(_shaped_gram(by_step, seen), ridge, pull, 1)
    return np.asarray(shapes @ weights.reshape(-1, width))


def _shaped_gram(inputs: Floats, shapes: Floats) -> Floats:
    """The sums of products of the columns that each input, times each shape, would make.

    The `inputs` are by step, input and sample.
    """
    count, width = shapes.shape[1], inputs.shape[1]
    pairs = shapes[:, :, None] * shapes[:, None]
    gram = np.zeros((count, count, width, width))
    for start in range(0, len(inputs), _STEPS_AT_ONCE):
        some = slice(start, start + _STEPS_AT_ONCE)
        gram += np.tensordot(pairs[some], inputs[some] @ inputs[some].swapaxes(1, 2), (0, 0))
    return gram.swapaxes(1, 2).reshape(count * width, -1)


def _descend(
    gram: Floats, ridge: float, pull: Callable[[Floats, float], Floats], columns: int
) -> Floats:
    """The lines at which the ridge balances the `pull`: the inputs times the clipped residuals.

    Each round regresses those residuals on the inputs, with momentum. Unlike reweighting, that
    needs one matrix for all the rounds and columns. The knee starts wide, to get near quickly.
    """
    inverse = np.linalg.inv(gram + ridge * np.eye(len(gram)))
    lines = before = np.zeros((len(gram), columns))
    for turn in range(_ROUNDS):
        guess = lines + (lines - before) * turn / (turn + 3)
        widening = max(8 * 0.6**turn, 1)
        before, lines = lines, guess + inverse @ (pull(guess, widening) - ridge * guess)
    return lines
