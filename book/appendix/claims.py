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
# [verdict](../index.md#how-to-read-it) follows from the rule printed beside it, and each heading
# leads to the experiments behind it.

# %% tags=["remove-input"]
import pandas as pd

from tsnotes.core.display import TextTable
from tsnotes.evaluation import Verdict
from tsnotes.studies.notebook import AllClaims

everything = AllClaims(
    {
        "Immune detection": "../immune.ipynb",
        "Wavelet anomalies": "../wavelets.ipynb",
        "Changing regularities": "../regularities.ipynb",
        "Filter-predictor": "../predictor.ipynb",
        "Statistical models": "../models/statistical.ipynb",
        "Soft models": "../models/soft.ipynb",
        "Head to head": "../models/contest.ipynb",
    }
)
verdicts = everything.table["verdict"]
counts = {
    str(v): verdicts.eq(v).groupby("chapter", sort=False).sum() for v in Verdict
}
TextTable(pd.DataFrame(counts))

# %% tags=["remove-input"]
everything
