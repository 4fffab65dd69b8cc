"""`AnomalyDetector`'s speed; and its accuracy, if the variables NAB and STREAMS name the data.

With ``--record``, every series' tally is written for the field test's page to read. Each rival gets
the settings that do best on the tuning part of each set, and keeps them on the sealed part. The
record itself says which streams are in which part.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from tests.benchmarks import nab, streams
from tests.benchmarks import rivals as outside
from tests.benchmarks.measure import Row, duration, machine, race, speedup
from tsnotes.studies.wavelets.field_test import benchmarks, rivals
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector import measures

PEERS = []
RECORDS = Path(benchmarks.__file__).parent
#: Ours, as it is and as it is for NAB. Then each rival's scores, by the settings that are tried.
OURS = {benchmarks.OURS: {}, benchmarks.EAGER: benchmarks.EAGER_PARAMS}
RIVALS = {
    "last step": {"": lambda y: y.diff().abs()},
    "matrix profile": {
        f"window {w}, ": partial(streams.matrix_profile, window=w) for w in 2 ** np.arange(3, 10)
    },
}
WITHOUT = {
    "residuals": measures.RESIDUAL,
    "patterns": measures.PATTERN,
    "the level": measures.LEVEL,
    "the spread": measures.SPREAD,
}
results = {"nab": [], "streams": []}


def each(function, items):
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(items, pool.map(function, items.values()), strict=True))


def judged(name, corpus, scores, alarms):
    """Each series' tally, by the measures of its set."""
    if name == "NAB":
        return nab.by_file(corpus, alarms)
    rows = {key: streams.tally(one, alarms[key]) for key, one in corpus.items()}
    for key, one in corpus.items() if scores else ():
        rows[key]["right"] = benchmarks.right_guesses(scores[key], one.events, one.slack, one.start)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("file")


def detected(name, corpus, view=pd.Series, **params):
    found = each(lambda one: AnomalyDetector(**params).run(view(one.series)), corpus)
    return judged(name, corpus, *({k: v[c] for k, v in found.items()} for c in ("score", "alarm")))


def ablations(name, corpus):
    def blind(measure, *arguments):
        return np.where(measure == measures.MEASURE, np.nan, measure_all(*arguments))

    measure_all, params = measures.measure, benchmarks.EAGER_PARAMS if name == "NAB" else {}
    for label, measure in WITHOUT.items():
        with mock.patch.object(measures, "measure", partial(blind, measure)):
            yield f"without {label}", detected(name, corpus, **params)
    yield "without the clock", detected(name, corpus, np.asarray, **params)


def over_peaks(scores, quantile):
    """Scores as a share of a quantile of their blocks' peaks, as ours are judged."""
    scores = pd.Series(np.asarray(scores))
    peaks = scores.groupby(scores.index // 64).max().rolling(256, 1).quantile(quantile).shift()
    return (scores / (np.repeat(peaks.to_numpy(), 64)[: len(scores)] + 1e-300)).fillna(0)


def rival(name, parts, candidates):
    """A rival's tallies for each part, with the score and the alarms that are best for tuning."""
    tuning, scored = parts["tuning"], {}
    merit = benchmarks.nab_score if name == "NAB" else benchmarks.event_f1
    best = {"guesses": (-1, "", 0), "alarms": (-np.inf,)}
    for about, rule in candidates.items():
        scored["tuning", about] = raw = each(lambda one, rule=rule: rule(one.series), tuning)
        for quantile in (0, 0.9, 0.97, 1):
            scores = {k: over_peaks(v, quantile) if quantile else v for k, v in raw.items()}
            if name != "NAB":
                none = dict.fromkeys(tuning, np.zeros(0, bool))
                right = benchmarks.guessed(judged(name, tuning, scores, none))
                best["guesses"] = max(best["guesses"], (right, about, quantile))
            for limit, rest in product((1, 1.05, 1.1, 1.2, 1.35, 1.5, 2, 3, 4), (30, 100, 300)):
                if quantile:
                    alarms = {k: rivals.rested(v, limit, rest) for k, v in scores.items()}
                    found = merit(judged(name, tuning, None, alarms))
                    best["alarms"] = max(best["alarms"], (found, about, quantile, limit, rest))
    (_, ranking, scale), (_, about, quantile, limit, rest) = best.values()
    settings = f"{about}{limit} times the {quantile} quantile of peaks, rest {rest}"
    settings += f"; guesses by {ranking}quantile {scale}" if name != "NAB" else ""
    for part, corpus in parts.items():
        for key in {about, ranking or about} - {key for p, key in scored if p == part}:
            scored[part, key] = each(lambda one, key=key: candidates[key](one.series), corpus)
        ranked = scored[part, ranking or about]
        scores = {k: over_peaks(v, scale) if scale else v for k, v in ranked.items()}
        alarms = {
            k: rivals.rested(over_peaks(v, quantile), limit, rest)
            for k, v in scored[part, about].items()
        }
        yield part, judged(name, corpus, scores, alarms), settings


def compete(name, parts):
    """Every model's tallies on one set, as one table."""
    found = [
        (model, part, detected(name, corpus, **params), str(params or "defaults"))
        for model, params in OURS.items()
        for part, corpus in parts.items()
    ]
    found += [(model, "tuning", table, "") for model, table in ablations(name, parts["tuning"])]
    found += [(model, *one) for model in RIVALS for one in rival(name, parts, RIVALS[model])]
    return pd.concat(
        table.round(4).reset_index().assign(model=model, part=part, settings=settings)
        for model, part, table, settings in found
    )


def accuracy():
    if folder := os.environ.get("STREAMS"):
        listed = pd.read_csv(RECORDS / "streams.csv")[["part", "file"]].drop_duplicates()
        load = partial(streams.load, Path(folder).expanduser())
        for name, files in listed.groupby(listed["file"].str[:3]):
            parts = {
                part: {f: load(f) for f in some["file"]} for part, some in files.groupby("part")
            }
            results["streams"].append(table := compete(name, parts))
            ours = table.query("model == @benchmarks.OURS and part == 'tuning'")
            guesses, f1 = {"UCR": (75, 45), "WSD": (88, 62)}[name]
            yield _share(f"Right guesses, {name}", 100 * benchmarks.guessed(ours), guesses)
            yield _share(f"Event F1, {name}", 100 * benchmarks.event_f1(ours), f1)
    if folder := os.environ.get("NAB"):
        files = list(nab.load(Path(folder).expanduser()).items())
        table = compete("NAB", {"tuning": dict(files[::2]), "sealed": dict(files[1::2])})
        results["nab"].append(table)
        eager = table.query("model == @benchmarks.EAGER and part == 'tuning'")
        yield _share("NAB, at the eager setting", benchmarks.nab_score(eager), 75)


def _share(task, found, target):
    return Row(task, f"{found:.1f}", "tuning part, out of 100", found, target)


def rows():
    times = pd.date_range("2000", periods=10_000_000, freq="min")
    series = pd.Series(np.random.default_rng(0).random(len(times)), times)
    first, task = series[:100_000], "`AnomalyDetector.run`, 100,000 rows"
    (ours,) = race(lambda: AnomalyDetector().run(first))
    trees = {"series": first.tolist()}
    theirs = min(outside.ask("river", "half_space_trees", trees)["seconds"] for _ in range(2))
    yield speedup(task, "`HalfSpaceTrees`", ours, theirs, 8)
    profile = {"series": first[: 8192 + 10_001].tolist(), "history": 8192, "window": 24}
    theirs = outside.ask("stumpy", "streaming_profile", profile)
    twin = streams.matrix_profile(first[: 8192 + 10_001], 24, 8192 - 24)[-10_000:]
    np.testing.assert_allclose(twin, theirs["scores"], atol=1e-6)
    yield speedup(task, f"`stumpi` {theirs['version']}", ours, 10 * theirs["seconds"])
    tenth, whole = race(
        lambda: AnomalyDetector().run(series[:1_000_000]),
        lambda: AnomalyDetector().run(series),
        rounds=0,
    )
    yield Row(
        "10 million rows", duration(whole), f"1 million: {duration(tenth)}", whole / tenth, None, 13
    )
    yield from accuracy()


def record():
    for name, tables in results.items():
        if tables:
            table = pd.concat(tables)
            firsts = ~table.duplicated(["model", "part", "settings"])
            table = table.assign(settings=table["settings"].where(firsts), machine=machine())
            table["machine"] = table["machine"].where(firsts)
            table.to_csv(RECORDS / f"{name}.csv", index=False, lineterminator="\n")
