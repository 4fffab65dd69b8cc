"""``tsnotes sample``: print one of the book's data sets, to try the other commands on."""

from argparse import ArgumentParser, Namespace

import pandas as pd

from tsnotes import datasets
from tsnotes.commands.reports.files import as_csv


def _plant() -> pd.DataFrame:
    plant = datasets.tennessee_eastman()
    return pd.concat([plant.healthy[1], plant.test[4]], ignore_index=True)


_SAMPLES = {
    "demand": lambda: datasets.electricity().to_frame(),
    "meter": lambda: datasets.hourly("electricity").round(1).to_frame(),
    "plant": _plant,
}


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = "Example: tsnotes sample demand | tsnotes forecast - --steps 48"
    about = (
        "demand: twelve weeks of half-hourly electricity; meter: three years of hourly; "
        "plant: 52 sensors of a simulated plant, whose fault begins in row 1120"
    )
    parser.add_argument("name", choices=list(_SAMPLES), help=about)


def run(arguments: Namespace, notes: list[str]) -> str:
    """The data as CSV."""
    return as_csv(_SAMPLES[arguments.name]())
