"""One of river's classifiers, for each set of options: forecast each row, and then learn it."""

import json
import sys
import time

import river
from river import forest, linear_model, optim, tree

MODELS = {
    "logistic regression": lambda rate=0.01, bias=0.01: linear_model.LogisticRegression(
        optim.SGD(rate), intercept_lr=bias
    ),
    "adaptive Hoeffding tree": lambda **o: tree.HoeffdingAdaptiveTreeClassifier(seed=0, **o),
    "adaptive forest": lambda **o: forest.ARFClassifier(seed=0, **o),
}
task, chances, start = json.load(sys.stdin), [], time.perf_counter()
for options in task["options"]:
    model, width = MODELS[task["model"]](**options["model"]), options["inputs"]
    chances.append([])
    for row, target in zip(task["rows"], task["targets"], strict=True):
        inputs = dict(enumerate(row[:width]))
        chances[-1].append(model.predict_proba_one(inputs).get(True, 0.0))
        model.learn_one(inputs, bool(target))
seconds, about = time.perf_counter() - start, f"river {river.__version__}"
json.dump({"chances": chances, "seconds": seconds, "version": about}, sys.stdout)
