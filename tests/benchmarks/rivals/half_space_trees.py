"""The time that river's HalfSpaceTrees, at its defaults, takes to score and learn a series."""

import json
import sys
import time

from river import anomaly

values, start = json.load(sys.stdin)["series"], time.perf_counter()
model = anomaly.HalfSpaceTrees(seed=0)
for value in values:
    row = {0: value}
    model.score_one(row)
    model.learn_one(row)
json.dump({"seconds": time.perf_counter() - start}, sys.stdout)
