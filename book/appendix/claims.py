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
# links to its evidence. The papers make claims of very different number and weight, so counting the verdicts does not compare them.
#
# <a href="results.csv" download>Download as CSV</a> these claims, and every result of the field tests.

# %% tags=["remove-input"]
from pathlib import Path

from tsnotes.studies.notebook import AllClaims, check
from tsnotes.studies.results import gather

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
check(
    len(claims) == len(everything.table),
    "This page lists every claim of every chapter.",
)
everything
