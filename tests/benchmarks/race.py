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
        levels = np.linspace(0.05, 0.95, 19).round(2).tolist()
        quantiles = pipeline().predict_quantiles(asked, 1, levels, batch_size=16)[0]
        errors[name] = pd.Series(y[rows] - [float(one.mean()) for one in quantiles])  # for an RMSE
    pd.DataFrame(errors).to_csv(sys.stdout, index=False, float_format="%.4g")
