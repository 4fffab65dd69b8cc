"""stumpy's streaming matrix profile: each new window's distance from the nearest earlier one."""

import json
import sys
import time

import numpy as np
import stumpy

task = json.load(sys.stdin)
values, history, scores = np.array(task["series"]), task["history"], []
stream = stumpy.stumpi(values[:history], task["window"], egress=True)
stream.update(values[history])  # compiles
start = time.perf_counter()
for value in values[history + 1 :]:
    stream.update(value)
    scores.append(stream.left_P_[-1])
seconds = time.perf_counter() - start
json.dump({"scores": scores, "seconds": seconds, "version": stumpy.__version__}, sys.stdout)
