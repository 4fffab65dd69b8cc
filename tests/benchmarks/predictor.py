import numpy as np
import pandas as pd
from padasip.filters import FilterNLMS

from tests.benchmarks.measure import growth, race, speedup
from tsnotes.predictor import FilterPredictor, TrackingPredictor

PEERS = ["padasip"]
ROWS, STEPS = 100_000, 10_000


def prices(rows):
    steps = np.random.default_rng(0).normal(0, 1e-4, (rows, 4))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), columns=[*"abcd"])


def peers():
    return [FilterNLMS(21, mu=1, eps=0, w="zeros") for _ in range(4)]


def rows():
    frame = prices(ROWS)
    values = np.ascontiguousarray(frame)
    # padasip gets its inputs ready made; ours builds them, and checks the data, on the clock.
    inputs = np.column_stack([np.ones(ROWS), *(frame.shift(lag) for lag in range(1, 6))])[5:]
    inputs, targets = np.ascontiguousarray(inputs), values[5:]

    def their_run():
        return [peer.run(targets[:, i], inputs)[0] for i, peer in enumerate(peers())]

    def their_steps():
        filters = peers()
        for history, target in zip(inputs[:STEPS], targets, strict=False):
            for peer, value in zip(filters, target, strict=True):
                peer.predict(history)
                peer.adapt(value, history)

    def our_steps():
        model = FilterPredictor(alpha=0)
        for row in values[:STEPS]:
            model.update(row)

    np.testing.assert_allclose(FilterPredictor(alpha=0).run(frame)[5:], np.transpose(their_run()))
    ours, theirs, tracking = race(
        lambda: FilterPredictor(alpha=0).run(frame),
        their_run,
        lambda: TrackingPredictor().run(frame),
    )
    yield speedup("`FilterPredictor.run`, 100,000 rows", "padasip", ours, theirs, 300)
    ours, step = race(our_steps, their_steps)
    yield speedup("`FilterPredictor.update`, one row", "padasip", ours / STEPS, step / STEPS, 1)
    yield speedup("`TrackingPredictor.run`, 100,000 rows", "padasip", tracking, theirs)

    large = prices(10_000_000)
    small = large[:1_000_000].copy()
    for cls, rounds in ((FilterPredictor, 5), (TrackingPredictor, 0)):
        task = f"`{cls.__name__}.run`, ten million rows"
        runs = [lambda cls=cls, data=data: cls().run(data) for data in (small, large)]
        yield from growth(task, *runs, "one million", rounds)
