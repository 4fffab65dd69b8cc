# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: kernelspec,jupytext,-jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # All the claims
#
# Every claim of every chapter, gathered from the chapters' own tables. Each
# [verdict](../index.md#how-to-read-it) follows from the rule printed beside it, and each claim
# links to its evidence.
#
# <a href="results.csv" download>Download as CSV</a> these claims, and every result of the field tests.

# %% tags=["remove-input"]
from pathlib import Path

import pandas as pd

from tsnotes.evaluation import Verdict
from tsnotes.studies.notebook import AllClaims, check, quote, show
from tsnotes.studies.results import CHAPTERS, gather

everything = AllClaims(
    {
        "Immune detection": "../immune.ipynb",
        "Immune detection, the reruns": "../immune/reruns.ipynb",
        "Wavelet anomalies": "../wavelets.ipynb",
        "Wavelet anomalies, the reruns": "../wavelets/reruns.ipynb",
        "Changing regularities": "../regularities.ipynb",
        "Filter-predictor": "../predictor.ipynb",
        "Filter-predictor, the reruns": "../predictor/reruns.ipynb",
        "Statistical models": "../models/statistical.ipynb",
        "Statistical models, the reruns": "../models/reruns.ipynb",
        "Soft models": "../models/soft.ipynb",
        "Head to head": "../models/contest.ipynb",
        "The race on eight series": "../models/race.ipynb",
    }
)
claims = gather(Path("..")).query("kind == 'claim'")
counts = pd.crosstab(claims["chapter"], claims["verdict"])
counts = counts.reindex(index=CHAPTERS.values(), columns=list(map(str, Verdict)))
check(
    counts.sum(axis=None) == len(everything.table),
    "This page lists every claim of every chapter.",
)
show(counts.rename_axis(columns=None))

# %% tags=["remove-cell"]
for name, row in zip(CHAPTERS, counts.to_numpy(), strict=True):
    quote(**{f"{name}_held": f"{row[0]} of {row[:3].sum()}"})

# %% tags=["remove-input"]
everything
