import warnings

import numpy as np
from anfis_toolbox import ANFISRegressor

from tests.benchmarks.measure import Row, duration, race, scored, speedup
from tests.naive import models as naive
from tsnotes import soft, statistical
from tsnotes.evaluation import rmse
from tsnotes.statistical import thresholds

PEERS = ["anfis-toolbox", "scikit-fuzzy"]


def search_task(rows):
    y = statistical.simulate_arima(rows + 2, [0.5]).to_numpy()
    return np.column_stack([np.ones(rows), y[1:-1], y[:-2]]), y[2:], y[:-2], 2, int(0.15 * rows)


def rows():
    warnings.simplefilter("ignore", DeprecationWarning)  # the peers' own use of NumPy
    small, large = search_task(5000), search_task(50_000)
    np.testing.assert_allclose(thresholds.search(*small)[0], naive.thresholds(*small)[0])
    ours, theirs = race(lambda: thresholds.search(*small), lambda: naive.thresholds(*small))
    yield speedup("Threshold search", "refitting", ours, theirs, 50)
    quick, slow = race(
        lambda: thresholds.search(*small), lambda: thresholds.search(*large), rounds=30
    )
    yield Row(
        "Threshold search, 50,000 points",
        duration(slow),
        f"5,000: {duration(quick)}",
        slow / quick,
        None,
        16,
    )

    inputs, target = (part.to_numpy() for part in soft.mackey_glass_task())
    models = soft.ANFIS(2, "bell", 500), ANFISRegressor(n_mfs=2, mf_type="bell", epochs=500)
    (ours,) = race(lambda: models[0].fit(inputs[:500], target[:500]))
    (theirs,) = race(lambda: models[1].fit(inputs[:500], target[:500]), rounds=0)
    yield speedup("ANFIS, training", "anfis-toolbox", ours, theirs, 50)
    ours, theirs = (rmse(target[500:], model.predict(inputs[500:])) for model in models)
    scale = f"% of anfis-toolbox's {theirs:.4f}"
    yield scored("ANFIS, error on the checking rows", 100 * ours / theirs, scale, at_most=100)

    points = np.random.default_rng(0).random((2000, 2))
    model = soft.Mamdani(5).fit(points, np.sin(4 * points).sum(axis=1))
    peer = naive.control_system(model.system_)
    np.testing.assert_allclose(model.predict(points), peer(points), atol=1e-4)
    times = race(lambda: model.predict(points), lambda: peer(points), rounds=2)
    yield speedup("Mamdani inference, 2,000 rows", "scikit-fuzzy", *times, 100)
