"""`SeasonalPredictor` beside river and statsforecast, a day ahead, each on one core.

For each series, river's models get the settings that do best on the very days that are scored. MSTL
is slow, so its settings are chosen on every twentieth of them.
With ``--record``, the scores are written for the field test's page to read.
"""

import numpy as np
import pandas as pd

from tests.benchmarks import rivals
from tests.benchmarks.measure import Row, grid, growth, machine, race, speedup
from tsnotes.predictor import SeasonalPredictor
from tsnotes.studies.predictor.field_test import study

PEERS = []
results = []

#: For each rival: its library, its function, its settings, and the days between trial forecasts.
RIVALS = {
    "river's HoltWinters": (
        "river",
        "holt_winters",
        grid(
            alpha=[0.01, 0.05, 0.2, 0.5],
            beta=[0.0001, 0.01, 0.1],
            gamma=[0.1, 0.3, 0.6],
            seasonality=[24, 168],
        ),
        1,
    ),
    "river's SNARIMAX": (
        "river",
        "snarimax",
        grid(
            rate=[0.0003, 0.003, 0.02],
            p=[2, 24],
            d=[0],
            q=[0],
            m=[24],
            sp=[7],
            sd=[0, 1],
            sq=[0, 1],
        ),
        1,
    ),
    "statsforecast's MSTL, refitted daily": (
        "statsforecast",
        "mstl",
        grid(weeks=[4, 8, 16], windows=[{}, {"seasonal_deg": 0}]),
        20,
    ),
}


def tried(y, starts, library, model, options):
    task = {"series": y.tolist(), "starts": starts.tolist(), "options": options}
    found = rivals.ask(library, "day_ahead", task | {"library": library, "model": model})
    with np.errstate(all="ignore"):
        errors = (np.array(found["forecasts"]) - y[starts[:, None] + np.arange(24)]) ** 2
        return np.nan_to_num(errors.mean(axis=(1, 2)), nan=np.inf), found


def contest(name, y):
    def note(model, error, seconds, about):
        scores = {"error": round(error, 5), "seconds": round(seconds, 2), "settings": about}
        results.append({"model": model, "series": name} | scores)

    (seconds,) = race(lambda: study.online(SeasonalPredictor(), y), rounds=2)
    error = ((study.online(SeasonalPredictor(), y) - study.days(y)) ** 2).mean()
    note("SeasonalPredictor", error, seconds, "defaults")
    starts = study.midnights(y)
    for title, (library, model, options, every) in RIVALS.items():
        best = options[tried(y, starts[::every], library, model, options)[0].argmin()]
        (error,), found = tried(y, starts, library, model, [best])
        note(title, error, found["seconds"], f"{found['version']}: {best}")


def rows():
    for name, y in study.standardised().items():
        contest(name, y)
    table = pd.DataFrame(results).set_index(["model", "series"])
    seconds, errors = table["seconds"].groupby("model").sum(), table["error"].unstack()
    for title in RIVALS:
        target = 100 if "MSTL" in title else None
        yield speedup(
            "A day ahead, three series", title, seconds["SeasonalPredictor"], seconds[title], target
        )
    worst = 100 * (errors.loc["SeasonalPredictor"] / errors.loc[list(RIVALS)].min()).max()
    yield Row("The worst error, in per cent", f"{worst:.1f}", "the best of those", worst, None, 100)
    noise = np.random.default_rng(0).normal(size=(672, 1000))
    runs = [lambda n=n: SeasonalPredictor().run(noise[:, :n]) for n in (100, 1000)]
    yield from growth("1,000 series of four weeks", *runs, "100 series")


def record():
    table = pd.DataFrame(results).assign(machine=machine())
    table.to_csv(study.RECORD, index=False, lineterminator="\n")
