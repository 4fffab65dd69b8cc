"""`AnomalyDetector`'s speed; and its score on NAB, if the variable NAB names a checkout.

With ``--record``, every file's tally is written for the field test's page to read. Each rival gets
the settings, threshold and rest that score best on these very files.
"""

import os
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks import nab
from tests.benchmarks import rivals as outside
from tests.benchmarks.measure import Row, duration, machine, race, speedup
from tsnotes.studies.wavelets.field_test import rivals, study
from tsnotes.wavelets import AnomalyDetector

PEERS = []
RECORD = Path(study.__file__).with_name("nab.csv")
results = []


def trees(series, lags=1, scaled=True, **options):
    task = {"series": [y.tolist() for y in series], "lags": lags, "scaled": scaled}
    return outside.ask("river", "half_space_trees", task | {"options": options})


def tuned(corpus, candidates):
    """The best tallies of any candidate's scores, and what gave them."""
    best = -np.inf, None, ""
    for about, scores in candidates.items():
        pooled = np.nan_to_num(np.concatenate(scores), nan=-np.inf)
        thresholds = np.unique(np.sort(pooled)[-np.geomspace(20, 20_000, 60).astype(int)])
        for threshold, rest in product(thresholds, (30, 100, 300)):
            alarms = (rivals.rested(one, threshold, rest) for one in scores)
            tallies = nab.by_file(corpus, dict(zip(corpus, alarms, strict=True)))
            if study.nab_score(tallies) > best[0]:
                best = (
                    study.nab_score(tallies),
                    tallies,
                    f"{about}threshold {threshold:.3g}, rest {rest}",
                )
    return best[1:]


def numenta(corpus):
    series = [one.series for one in corpus.values()]
    for model, view in {"AnomalyDetector": pd.Series, "without times": np.asarray}.items():
        alarms = {name: AnomalyDetector().run(view(y))["alarm"] for name, (y, _) in corpus.items()}
        yield model, nab.by_file(corpus, alarms), "defaults"
    yield "raw value", *tuned(corpus, {"": [rivals.raw_value(y) for y in series]})
    for model, rule, windows in (
        ("moving z-score", rivals.z_score, (100, 500, 2000, 8000)),
        ("the paper's score", rivals.paper, (4, 8, 32)),
    ):
        yield (
            model,
            *tuned(corpus, {f"window {w}, ": [rule(y, w) for y in series] for w in windows}),
        )
    forests = {}
    for lags, window in product((1, 4), (250, 1000)):
        found = trees(series, lags, window_size=window)
        forests[f"{found['version']}, {lags} lags, window {window}, "] = found["scores"]
    yield "HalfSpaceTrees", *tuned(corpus, forests)


def rows():
    times = pd.date_range("2000", periods=100_000_000, freq="min")
    series = pd.Series(np.random.default_rng(0).random(len(times)), times)
    (ours,) = race(lambda: AnomalyDetector().run(series[:100_000]))
    theirs = min(trees([series[:100_000]], scaled=False)["seconds"] for _ in range(2))
    yield speedup("`AnomalyDetector.run`, 100,000 rows", "`HalfSpaceTrees`", ours, theirs, 20)
    tenth, whole = race(
        lambda: AnomalyDetector().run(series[:10_000_000]),
        lambda: AnomalyDetector().run(series),
        rounds=0,
    )
    against = f"10 million: {duration(tenth)}"
    yield Row("100 million rows", duration(whole), against, whole / tenth, None, 13)
    if folder := os.environ.get("NAB"):
        for model, tallies, settings in numenta(nab.load(Path(folder).expanduser())):
            print(f"NAB, {len(tallies)} files: {model} {study.nab_score(tallies):.1f} ({settings})")
            results.append(tallies.round(4).reset_index().assign(model=model, settings=settings))


def record():
    if results:
        table = pd.concat(results).assign(machine=machine())
        table.to_csv(RECORD, index=False, lineterminator="\n")
