"""`SeasonalPredictor` beside river, statsforecast and Chronos-2, a day ahead, on one core.

For each series, river's models get the settings that do best on the very days that are scored. MSTL
and Chronos-2 are slow, so theirs are chosen on every twentieth of them.
With ``--record``, the scores are written for the field test's page to read.
"""

import numpy as np
import pandas as pd

from tests.benchmarks import rivals
from tests.benchmarks.measure import grid, growth, race, scored, speedup, update
from tsnotes.predictor import SeasonalPredictor
from tsnotes.studies.predictor.field_test import study

PEERS = []
results, by_day = [], {}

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
    "Chronos-2, pretrained": ("pretrained", "chronos", grid(weeks=[4, 8, 16]), 20),
}


def tried(y, starts, library, model, options):
    task = {"series": y.tolist(), "starts": starts.tolist(), "options": options}
    found = rivals.ask(library, "day_ahead", task | {"library": library, "model": model})
    with np.errstate(all="ignore"):
        errors = (np.array(found["forecasts"]) - y[starts[:, None] + np.arange(24)]) ** 2
        return np.nan_to_num(errors.mean(axis=(1, 2)), nan=np.inf), found


def note(model, name, error, seconds, about):
    scores = {"error": round(error, 5), "seconds": round(seconds, 2), "settings": about}
    results.append({"model": model, "series": name} | scores)


def ours(name, y):
    (seconds,) = race(lambda: study.online(SeasonalPredictor(), y), rounds=2)
    error = study.error(y, study.online(SeasonalPredictor(), y))
    note("SeasonalPredictor", name, error, seconds, "defaults")


def rival(title, name, y):
    (library, model, options, every), starts = RIVALS[title], study.midnights(y)
    best = options[tried(y, starts[::every], library, model, options)[0].argmin()]
    (error,), found = tried(y, starts, library, model, [best])
    note(title, name, error, found["seconds"], f"{found['version']}: {best}")
    if library == "pretrained":  # the strongest rival, so the page tests the difference
        by_day[name] = pd.Series(study.daily_errors(y, found["forecasts"][0]))


def rows():
    for name, y in study.standardised().items():
        ours(name, y)
        for title in RIVALS:
            rival(title, name, y)
    table = pd.DataFrame(results).set_index(["model", "series"])
    seconds, errors = table["seconds"].groupby("model").sum(), table["error"].unstack()
    for title in list(RIVALS)[:-1]:
        target = 100 if "MSTL" in title else None
        yield speedup(
            "A day ahead, three series", title, seconds["SeasonalPredictor"], seconds[title], target
        )
    online = errors.loc[list(RIVALS)[:-1]].min()
    worst = 100 * (errors.loc["SeasonalPredictor"] / online).max()
    scale = "% of the best of river and statsforecast"
    yield scored("Squared error on our worst series", worst, scale, at_most=100)
    noise = np.random.default_rng(0).normal(size=(672, 1000))
    runs = [lambda n=n: SeasonalPredictor().run(noise[:, :n]) for n in (100, 1000)]
    yield from growth("1,000 series of four weeks", *runs, "100 series")


def record():
    update(study.RECORD, results, ["model", "series"])
    pd.DataFrame(by_day).to_csv(
        study.CHRONOS, index=False, float_format="%.4g", lineterminator="\n"
    )
