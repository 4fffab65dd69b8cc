"""What `tests/stored` holds: each sample's making, and what is done with it once it is opened.

``python -m tests.samples`` writes those that the present format lacks. None is ever rewritten.
"""

import io
import json
import tempfile
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import tsnotes
from tests.commands import test_detect, test_monitor
from tests.methods import FORECASTERS, ONLINE, earlier, panel
from tsnotes.commands.main import main
from tsnotes.core.base import FORMAT_VERSION, OnlineMethod
from tsnotes.soft import ANFIS, TSK, Mamdani
from tsnotes.wavelets import WaveletDetector

STORED = Path(__file__).parent / "stored"
CUT, ZONE = 250, "America/New_York"


class Sample(NamedTuple):
    make: Callable  # the method as it is stored
    carry_on: Callable  # its next outputs, as numbers
    stranger: Callable  # the same method, with another past


class Tagged(WaveletDetector):
    """A user's own class, with a constructor and attributes of its own. Stored pickles name it."""

    def __init__(self, tag):
        super().__init__(alarm_rate=0.05)
        self.tag, self._notes = tag, []


def numbers(output):
    return pd.DataFrame(output).select_dtypes(["number", "bool"]).to_numpy(float)


def _of_case(case):
    data, other = case.recipe.data(), case.recipe.data(seed=3)
    online = issubclass(case.cls, OnlineMethod)

    def taught(past):
        method = case.new() if online else case.fitted(past)
        if online:
            method.run(past)
        return method

    def carry_on(method):
        if online:
            return numbers(method.run(data[CUT:]))
        inputs = case.inputs(data)
        return np.append(method.one_step(data, inputs)[CUT:], method.forecast(5, inputs))

    return Sample(lambda: taught(data[:CUT]), carry_on, lambda: taught(other[:CUT]))


def _zoned(case, build=None):
    def data(**options):
        return case.recipe.data(**options).tz_localize(ZONE)

    return _of_case(
        replace(case, recipe=replace(case.recipe, data=data, build=build or case.recipe.build))
    )


def _of_regressor(build):
    def fitted(seed):
        rows = panel(seed=seed)[:CUT]
        return build().fit(rows[["a", "b"]], rows["c"])

    return Sample(
        lambda: fitted(0), lambda model: model.predict(panel()[CUT:][["a", "b"]]), lambda: fitted(3)
    )


def _of_table():
    def fitted(seed):
        table = panel(seed=seed)[: CUT + 5].tz_localize(ZONE)
        table = table.assign(kind=pd.Categorical(np.resize(["x", "y", "y"], len(table))))
        table.iloc[CUT:, :2] = np.nan
        model = tsnotes.AutoForecaster(
            5, holidays=["US", {"2030-01-02": "off"}], limits=(None, 1e6)
        )
        return model.fit(table[["a", "b", "c", "kind"]], ["c", "kind"])

    return Sample(lambda: fitted(0), lambda model: numbers(model.forecast()), lambda: fitted(3))


_CASES = {str(case): case for case in ONLINE + FORECASTERS}
_DAYS_OFF = pd.DataFrame({"holiday": "off", "ds": pd.to_datetime(["2001-01-03", "2001-01-16"])})
_ZONED = {
    "AnomalyDetector": None,
    "ContextDetector": lambda cls: cls(8).fit(earlier().tz_localize("UTC").tz_convert(ZONE)),
    "Naive": None,
    "Prophet": lambda cls: cls(options={"holidays": _DAYS_OFF}),
    "TrackingPredictor": None,
}
METHODS = {
    **{name: _of_case(case) for name, case in _CASES.items()},
    **{f"{name}-zoned": _zoned(_CASES[name], build) for name, build in _ZONED.items()},
    "ANFIS": _of_regressor(lambda: ANFIS(epochs=5)),
    "AutoForecaster": _of_table(),
    "Mamdani": _of_regressor(Mamdani),
    "TSK": _of_regressor(TSK),
}


class Job(NamedTuple):
    """A scheduled command. Its state is stored after so many `rows`, in the midst of an event."""

    command: str
    data: pd.DataFrame
    rows: int
    flags: tuple = ()
    first_flags: tuple = ()

    def run(self, state, rows=None):
        """What the command prints, given the first `rows` of the data."""
        dated = isinstance(self.data.index, pd.DatetimeIndex)
        self.data[:rows].to_csv(log := state.with_name("log.csv"), index=dated)
        self.data[490:560].to_csv(leak := state.with_name("leak.csv"))
        flags = (*self.flags, *(self.first_flags if rows else ()))
        flags = [str(leak if flag == "LEAK" else flag) for flag in flags]
        with redirect_stdout(out := io.TextIOWrapper(io.BytesIO())):
            assert main([self.command, str(log), "--state", str(state), *flags]) == 0
        return out.buffer.getvalue().decode()


_A, _B = test_detect.DATA, test_monitor.DATA
_RATE, _LEAK = test_monitor.RATE, ("--remember", "leak", "LEAK")
_UNTIL, _IN_ZONE = ("--healthy-until", "2024-01-01T06:39", *_RATE), ("--zone", ZONE)
JOBS = {
    "detect": Job("detect", _A, 1205),
    "detect-zoned": Job("detect", _A.tz_localize(ZONE), 1205, _IN_ZONE),
    "detect-offset": Job("detect", _A.tz_localize("+05:30"), 1205),
    "detect-undated": Job("detect", _A.reset_index(drop=True), 1205),
    "monitor": Job("monitor", _B, 530, (), _UNTIL),
    "monitor-zoned": Job("monitor", _B.tz_localize(ZONE), 530, _IN_ZONE, (*_UNTIL, *_LEAK)),
}


def write(folder):
    folder.mkdir(exist_ok=True)
    for name, sample in METHODS.items():
        if not (path := folder / f"{name}.zip").exists():
            tsnotes.save(sample.make(), path)
            outputs = np.asarray(sample.carry_on(sample.make())).tolist()
            path.with_suffix(".json").write_text(json.dumps(outputs) + "\n", "utf-8")
    for name, job in JOBS.items():
        if not (path := folder / f"{name}.state").exists():
            with tempfile.TemporaryDirectory() as scratch:
                job.run(state := Path(scratch, "state"), job.rows)
                path.write_bytes(state.read_bytes())
                path.with_suffix(".txt").write_text(job.run(state), "utf-8")


if __name__ == "__main__":
    write(STORED / f"format-{FORMAT_VERSION}")
