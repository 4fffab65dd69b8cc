"""river's HalfSpaceTrees, on the last `lags` values of each series, scaled as river advises."""

import json
import sys
import time

import river
from river import anomaly, preprocessing

task, scores, start = json.load(sys.stdin), [], time.perf_counter()
for series in task["series"]:
    model = anomaly.HalfSpaceTrees(seed=0, **task["options"])
    model = preprocessing.MinMaxScaler() | model if task["scaled"] else model
    scores.append([])
    for t in range(len(series)):
        row = {lag: series[max(t - lag, 0)] for lag in range(task["lags"])}
        scores[-1].append(model.score_one(row))
        model.learn_one(row)
seconds = time.perf_counter() - start
json.dump(
    {"scores": scores, "seconds": seconds, "version": f"river {river.__version__}"}, sys.stdout
)
