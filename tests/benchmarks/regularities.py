import numpy as np
import pandas as pd

from tests.benchmarks.measure import Row, growth, megabytes, peak_bytes, race, speedup
from tests.naive import regularities as naive
from tsnotes.regularities import best_path, mine, simulate
from tsnotes.regularities.bundle import as_bundle
from tsnotes.regularities.mining import Miner
from tsnotes.regularities.rules import dissimilarities

PEERS = []


def rows():
    long = simulate(100_000, every=150).symbols
    short, rules = long[:10_000], mine(long, "y", segment=150)[:500]
    assert len(rules) == 500
    codes, starts, tolls = short.to_numpy(), range(0, 9900, 75), 4 * dissimilarities(rules)

    def ours():
        miner = Miner(as_bundle(short, "y", 2), 2)
        found = [miner.mine(start, start + 150)[0] for start in starts]
        path = best_path(short, "y", penalty=4, candidates=rules)
        return [rule.table for rule in found], 9998 * (1 - path.efficiency) + 4 * path.length

    def twins():
        found = [naive.mine(codes, 2, start, start + 150, 3)[1] for start in starts]
        return found, naive.cheapest(naive.costs(rules, codes, 2, 0), tolls)[0]

    (mined, total), (expected, lowest) = ours(), twins()
    assert mined == expected
    np.testing.assert_allclose(total, lowest)
    yield speedup("Mining and the path, 10,000 rows", "NumPy twins", *race(ours, twins), 50)

    tenfold = pd.concat(
        [short] * 10, ignore_index=True
    )  # the same data, so that only the size differs
    runs = [
        lambda data=data: best_path(data, "y", penalty=4, candidates=rules)
        for data in (short, tenfold)
    ]
    yield growth("The path, 100,000 rows", *runs, "10,000")[0]
    peak = peak_bytes(runs[1])
    yield Row("The path, 100,000 rows, memory", megabytes(peak), "1 GB", peak / 1e9, None, 1)
