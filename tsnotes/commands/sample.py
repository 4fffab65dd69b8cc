"""``tsnotes sample``: print one of the book's data sets, to try the other commands on."""

from argparse import Namespace

import pandas as pd

from tsnotes import datasets
from tsnotes.reports.tables import as_csv, labelled


def _plant() -> pd.DataFrame:
    plant = datasets.tennessee_eastman()
    return pd.concat([plant.healthy[1], plant.test[4]], ignore_index=True)


_SAMPLES = {
    "demand": lambda: datasets.electricity().to_frame(),
    "meter": lambda: datasets.hourly("electricity").round(1).to_frame(),
    "plant": _plant,
}


def run(arguments: Namespace, notes: list[str]) -> str:
    """The data as CSV."""
    return as_csv(labelled(_SAMPLES[arguments.name]()))
