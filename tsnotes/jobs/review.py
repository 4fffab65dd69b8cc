"""A whole log replayed at several rates of false alarms, against its past incidents."""

import io
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tsnotes.core.progress import working
from tsnotes.jobs.intake import Job
from tsnotes.jobs.periods import period
from tsnotes.jobs.tuning import Tuning
from tsnotes.reading import read
from tsnotes.reading.names import find_column, find_columns
from tsnotes.wavelets import AnomalyDetector, incidents


def review(job: Job, tuning: Tuning, incidents_file: Path) -> pd.DataFrame:
    """How each rate would have done: those of `tuning` for all series, or else the usual ones."""
    with working("reading"):
        frame = read(job.files.paths(), **job.files.keywords)
    labels = job.shown(frame.index)
    table = frame[find_columns(frame, job.columns) or list(frame)]
    past = _read_incidents(incidents_file.expanduser(), frame.set_axis(labels))
    if "series" in past:
        past = past[past["series"].isna() | past["series"].isin(list(table))]
    rates = [text for text in tuning.false_alarms if "=" not in text]
    by_series = [text for text in tuning.false_alarms if "=" in text]
    alarms = {}
    with working("replaying"):
        for rate in rates or map(str, incidents.RATES):
            params = replace(tuning, false_alarms=[rate, *by_series]).by_series(list(table), labels)
            alarms[float(rate)] = {
                name: AnomalyDetector(**params[name]).run(series)[["alarm"]].set_axis(labels)
                for name, series in table.items()
            }
    return incidents.tally(alarms, past)


def _read_incidents(path: Path, table: pd.DataFrame) -> pd.DataFrame:
    """Past incidents, from a CSV file, in the terms of the `table` that they concern."""
    text = path.read_text("utf-8-sig", "replace")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        past = pd.read_csv(io.StringIO(text), sep=separator, dtype=str, skipinitialspace=True)
    except (pd.errors.EmptyDataError, pd.errors.ParserError):
        past = pd.DataFrame()
    past = past.rename(columns=lambda name: name.strip().lower())
    past = past.dropna(how="all").reset_index(drop=True)
    if "start" not in past or past["start"].hasnans:
        raise ValueError(
            f"{path} must be a CSV table whose first line names a filled column start."
        )
    ends = past.get("end", past["start"]).fillna(past["start"])
    pairs = [period(pair, table.index, str(path)) for pair in zip(past["start"], ends, strict=True)]
    periods = pd.DataFrame(pairs, columns=["start", "end"], dtype=object)
    if "series" in past:
        periods["series"] = past["series"].map(lambda name: find_column(table, name), "ignore")
    return periods
