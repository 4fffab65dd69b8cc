"""`AnomalyDetector`'s speed; and its accuracy, if NAB, STREAMS and NASA name the data.

With ``--record``, every series' tally is written for the field test's page to read. Each rival gets
the settings that do best on the tuning part of each set, and keeps them on the sealed part. NASA's
set has no tuning part, so there it gets those that do best on UCR and WSD together. The record
itself says which streams are in which part.
"""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from tests.benchmarks import nab, streams
from tests.benchmarks import rivals as outside
from tests.benchmarks.measure import Row, duration, machine, race, scored, speedup
from tsnotes.studies.wavelets.field_test import benchmarks, rivals
from tsnotes.wavelets import AnomalyDetector
from tsnotes.wavelets.anomaly_detector import channels, ratios

PEERS = []
RECORDS = Path(benchmarks.__file__).parent
#: Each rival's scores, by the settings that are tried.
RIVALS = {
    "last step": {"": lambda y: y.diff().abs()},
    "matrix profile": {
        f"window {w}, ": partial(streams.matrix_profile, window=w) for w in 2 ** np.arange(3, 10)
    },
}
QUANTILES = 0.9, 0.97, 1
LIMITS = 1, 1.05, 1.1, 1.2, 1.35, 1.5, 2, 3, 4
RESTS = 30, 100, 300
WITHOUT = {
    "residuals": [channels.RESIDUAL, channels.HOURLY],
    "the usual day and heights": [channels.OFF_DAY, channels.ABOVE, channels.BELOW],
    "Haar details": [channels.DETAIL],
    "louder and quieter": [channels.LOUDER, channels.QUIETER],
    "novelty": [channels.NOVELTY, channels.SHARE],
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
        rows[key]["right"] = benchmarks.hits_at_k(scores[key], one.events, one.slack, one.start)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("file")


def detected(name, corpus, detect, rank=None):
    """The tallies of a function that gives scores and alarms, and its ``microseconds`` a row.

    If there is a function to `rank` the rows, its scores are judged instead.
    """

    def timed(one):
        start = time.thread_time()
        found = detect(one.series)
        took = 1e6 * (time.thread_time() - start) / len(one.series)
        return rank(one.series) if rank else found["score"], found["alarm"], took

    found = each(timed, corpus)
    scores, alarms, took = ({key: one[k] for key, one in found.items()} for k in range(3))
    return judged(name, corpus, scores, alarms).assign(microseconds=pd.Series(took).round(2))


def ours(series):
    return AnomalyDetector().run(series)


def ablations(name, corpus):
    """The tallies with each group of channels silent, and with no times. No rule is refitted."""

    def silenced(measures, *arguments):
        found, noise = compare(*arguments)
        found[:, :, np.isin(channels.MEASURE, measures)] = ratios.LOWEST
        return found, noise

    compare = ratios.compare
    for label, measures in WITHOUT.items():
        with mock.patch.object(ratios, "compare", partial(silenced, measures)):
            table = detected(name, corpus, ours)
        yield f"without {label}", table
    yield "without the clock", detected(name, corpus, lambda series: ours(series.to_numpy()))


def over_peaks(scores, quantile):
    """Scores as a share of a quantile of their blocks' peaks; or as they are, for quantile 0."""
    scores = pd.Series(np.asarray(scores))
    if not quantile:
        return scores
    peaks = scores.groupby(scores.index // 64).max().rolling(256, 1).quantile(quantile).shift()
    return (scores / (np.repeat(peaks.to_numpy(), 64)[: len(scores)] + 1e-300)).fillna(0)


def trials(name, corpus, model):
    """How well each of a rival's settings does on a set: for its alarms, and for its ranking."""
    merit = benchmarks.nab_score if name == "NAB" else benchmarks.event_f1
    alarming, ranking, silence = {}, {}, dict.fromkeys(corpus, np.zeros(0, bool))
    for about, rule in RIVALS[model].items():
        raw = each(lambda one, rule=rule: rule(one.series), corpus)
        for quantile in (0, *QUANTILES):
            scores = {key: over_peaks(one, quantile).to_numpy() for key, one in raw.items()}
            if name != "NAB":
                tallies = judged(name, corpus, scores, silence)
                ranking[about, quantile] = benchmarks.precision_at_k(tallies)
            for limit, rest in product(LIMITS, RESTS) if quantile else ():
                alarms = {key: rivals.rested(one, limit, rest) for key, one in scores.items()}
                alarming[about, quantile, limit, rest] = merit(judged(name, corpus, None, alarms))
    return alarming, ranking


def tuned(model, tried):
    """The settings that are best over these `trials`, as text; and the rival's functions."""

    def best(merits):
        return max(merits[0], key=lambda key: sum(one[key] for one in merits), default=None)

    def detect(series):
        scores = over_peaks(RIVALS[model][about](series), quantile)
        return {"score": scores, "alarm": rivals.rested(scores, limit, rest)}

    def rank(series):
        return over_peaks(RIVALS[model][ranking[0]](series), ranking[1])

    (about, quantile, limit, rest), ranking = map(best, zip(*tried, strict=True))
    settings = f"{about}{limit} times the {quantile} quantile of peaks, rest {rest}"
    if ranking is None:
        return settings, detect, None
    return f"{settings}; ranked by {ranking[0]}quantile {ranking[1]}", detect, rank


def compete(name, part, corpus, tried):
    """Every model's tallies on one part of a set. `tried` has each rival's `trials` to tune by."""
    ours(next(iter(corpus.values())).series)  # so that no series is charged for compiling
    found = [
        (benchmarks.OURS, "defaults", detected(name, corpus, ours)),
        (benchmarks.UNFITTED, "", detected(name, corpus, rivals.unfitted)),
    ]
    for model in RIVALS:
        settings, detect, rank = tuned(model, tried[model])
        found.append((model, settings, detected(name, corpus, detect, rank)))
    if part == "tuning":
        found += [(model, "", table) for model, table in ablations(name, corpus)]
    table = pd.concat(
        table.round(4).reset_index().assign(model=model, part=part, settings=settings)
        for model, settings, table in found
    )
    return table.drop(columns="microseconds") if part == "tuning" else table


def corpora():
    """The series of each set and part that the environment names; the tuning parts come first."""
    folders = {
        name: Path(os.environ[name]).expanduser()
        for name in ("NAB", "STREAMS", "NASA")
        if os.environ.get(name)
    }
    if ("STREAMS" in folders) != ("NASA" in folders):
        raise SystemExit("Give both STREAMS and NASA, or neither: they share one record.")
    if "NAB" in folders:
        yield "NAB", "tuning", nab.load(folders["NAB"])
    if "STREAMS" in folders:
        listed = pd.read_csv(RECORDS / "streams.csv")[["part", "file"]].drop_duplicates()
        for name, part in (("UCR", "tuning"), ("WSD", "tuning"), ("WSD", "sealed")):
            files = listed["file"][(listed["part"] == part) & listed["file"].str.startswith(name)]
            yield name, part, {file: streams.load(folders["STREAMS"], file) for file in files}
        yield "NASA", "sealed", streams.load_nasa(folders["NASA"])


def accuracy():
    tried = {}
    for name, part, corpus in corpora():
        if part == "tuning":
            tried |= {(name, model): trials(name, corpus, model) for model in RIVALS}
        sources = ("UCR", "WSD") if name == "NASA" else (name,)
        by_rival = {model: [tried[source, model] for source in sources] for model in RIVALS}
        table = compete(name, part, corpus, by_rival)
        results["nab" if name == "NAB" else "streams"].append(table)
        for column, (source, measure) in benchmarks.MEASURES[part].items():
            if part == "tuning" and source == name:
                found = measure(table[table["model"] == benchmarks.OURS])
                task = column.replace("precision", "precision at k").replace("F1", "event F1")
                target = benchmarks.TARGETS[column]
                yield scored(task, found, "out of 100", target)


def rows():
    times = pd.date_range("2000", periods=10_000_000, freq="min")
    series = pd.Series(np.random.default_rng(0).random(len(times)), times)
    first, task = series[:100_000], "`AnomalyDetector.run`, 100,000 rows"
    (taken,) = race(lambda: AnomalyDetector().run(first))
    trees = {"series": first.tolist()}
    theirs = min(outside.ask("river", "half_space_trees", trees)["seconds"] for _ in range(2))
    yield speedup(task, "`HalfSpaceTrees`", taken, theirs, 8)
    profile = {"series": first[: 8192 + 10_001].tolist(), "history": 8192, "window": 24}
    theirs = outside.ask("stumpy", "streaming_profile", profile)
    twin = streams.matrix_profile(first[: 8192 + 10_001], 24, 8192 - 24)[-10_000:]
    np.testing.assert_allclose(twin, theirs["scores"], atol=1e-6)
    yield speedup(task, f"`stumpi` {theirs['version']}", taken, 10 * theirs["seconds"])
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
            table = pd.concat(tables, ignore_index=True)
            sets = table["file"].str.partition("/")[0] if name == "streams" else "NAB"
            firsts = ~table.assign(set=sets).duplicated(["set", "model", "part"])
            table = table.assign(settings=table["settings"].where(firsts), machine=machine())
            table["machine"] = table["machine"].where(firsts)
            table.to_csv(RECORDS / f"{name}.csv", index=False, lineterminator="\n")
