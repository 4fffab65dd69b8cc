import numpy as np

from tests.benchmarks.measure import Row, duration, growth, race, speedup
from tests.naive import immune as naive
from tsnotes.immune import ImmuneDetector, simulate
from tsnotes.immune.l2_matchers import matchers
from tsnotes.studies.immune import study

PEERS = []


def rows():
    panel = simulate(2600, 64).panel
    pool, thesis = matchers.stock(0, 22, 5)[0], ImmuneDetector.thesis
    single, full = race(
        lambda: thesis("base").run(panel), lambda: ImmuneDetector("base").run(panel)
    )
    scores = []
    (twin,) = race(lambda: scores.append(naive.scores(panel.to_numpy(), thesis(), pool)), rounds=0)
    # Rounded windows can tie, and the two may break a tie differently.
    assert np.isclose(thesis("base").run(panel)["score"], scores[0]).mean() > 0.99
    yield speedup("One run, as in the thesis", "NumPy twin", single, twin, 100)
    yield speedup("One run of the full system", "as in the thesis", full, single)

    single, grid = race(lambda: thesis("base").run(panel), lambda: study.run_grid(panel, ["base"]))
    yield Row(
        "All 90 settings", duration(grid), f"one run: {duration(single)}", grid / single, None, 15
    )
    few, many = race(*(lambda n=n: thesis("base", cells=n).run(panel) for n in (10, 30)))
    yield Row("30 cells", duration(many), f"10 cells: {duration(few)}", many / few)

    long, wide = simulate(26_000, 64, shared=120, decoys=60, lone=120), simulate(2600, 640)
    for task, large in (("26,000 rows", long.panel), ("640 series", wide.panel)):
        runs = [lambda data=data: ImmuneDetector("base").run(data) for data in (panel, large)]
        yield from growth(f"Full system, {task}", *runs, "a tenth", rounds=5)
