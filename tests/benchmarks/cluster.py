from distributed import LocalCluster
from pandas.testing import assert_frame_equal

from tests.benchmarks.forecast import shops
from tests.benchmarks.measure import race, speedup
from tsnotes import immune
from tsnotes.core.parallel import cluster

PEERS = ["distributed"]


def rows():
    panel = immune.simulate(2600, 64).panel
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as local:

        def shared(bases):
            with cluster(local.scheduler_address):
                immune.scorecard(panel, bases, n_jobs=-1)

        for count in (1, 2, 4, 16):
            bases = list(panel)[:count]
            times = race(
                lambda b=bases: shared(b), lambda b=bases: immune.scorecard(panel, b), rounds=2
            )
            yield speedup(
                f"`immune.scorecard`, {count} of the series as bases", "one process", *times
            )
        forecast, found = shops(1000, 1096, 28), []

        def on_dask():
            with cluster(local.scheduler_address):
                found.append(forecast(n_jobs=-1))

        times = race(on_dask, lambda: found.append(forecast()), rounds=0)
        assert_frame_equal(*found)
        yield speedup("`forecast`, 1,000 daily series with inputs", "one process", *times)
