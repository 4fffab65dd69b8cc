"""Run with torch: Chronos-2's errors in the fifth chapter's race, as CSV."""

import sys

import numpy as np
import pandas as pd

from tests.benchmarks.entrants import pipeline
from tsnotes import comparison
from tsnotes.studies.models.contest import study

if __name__ == "__main__":
    errors = {}
    for name, event in study.events().items():
        card = comparison.scorecard(**event, models=["AR"], origins=study.ORIGINS)
        y, asked = event["data"].to_numpy(), []
        for row in (rows := event["data"].index.get_indexer(card.outputs.index)):
            asked.append({"target": y[:row].copy()})
            if "exog" in event:  # its past alone, which is all that the others see
                asked[-1]["past_covariates"] = {"input": event["exog"].to_numpy()[:row].copy()}
        medians = pipeline().predict_quantiles(asked, 1, [0.5], batch_size=16)[0]
        errors[name] = pd.Series(y[rows] - np.ravel(medians))
    pd.DataFrame(errors).to_csv(sys.stdout, index=False, float_format="%.4g")
