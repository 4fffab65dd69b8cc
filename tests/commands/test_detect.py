import io
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

TIMES = pd.date_range("2024-01-01", periods=2000, freq="min", name="time")
DATA = pd.DataFrame(np.random.default_rng(0).uniform(size=(2000, 2)).round(3), TIMES, ["a", "b"])
DATA.iloc[700, 0] = 9
DATA.iloc[1200:, 1] += 5
DATA.iloc[1600:1700, 0] = 0.5
TEXT = DATA.to_csv().encode()


class Trickle(io.BytesIO):
    """A pipe that gives a few bytes at a time, cutting lines anywhere."""

    def read1(self, size=-1):
        return super().read1(9001)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA.to_csv("log.csv")


@pytest.fixture
def piped(run, monkeypatch):
    def call(data, *flags):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Trickle(data)))
        return run("detect", "-", *flags)

    return call


def starts(out):
    return [line.split("  ")[:2] for line in out.splitlines()]


def test_one_line_an_event(run):
    status, out, _ = run("detect", "log.csv")
    spike, shift, frozen = out.splitlines()
    assert status == 0
    assert spike.startswith("2024-01-01 11:40:00  a  spike  scale 1  peak ")
    assert spike.endswith("value 9")
    assert shift.startswith("2024-01-01 20:00:00  b  level shift")
    assert "  a  frozen" in frozen
    assert run("detect", "log.csv", "--column", "b")[1] == shift + "\n"


def test_the_exit_status_says_whether_anything_was_found(run):
    DATA[:600].to_csv("calm.csv")
    assert run("detect", "log.csv", "--exit-code")[0] == 3
    assert run("detect", "calm.csv", "--exit-code") == (0, "", "")
    assert run("detect", "absent.csv", "--exit-code")[0] == 1


def test_a_short_series_is_not_passed_as_calm(run):
    DATA[:50].to_csv("short.csv")
    assert "Too short to judge" in run("detect", "short.csv")[2]


@pytest.mark.slow
def test_the_report(run, tmp_path):
    DATA.rename(columns={"a": "<a$>"}).to_csv("log.csv")
    assert run("detect", "log.csv", "--out", "out")[0] == 0
    page = (tmp_path / "out" / "detect.html").read_text("utf-8")
    assert page.count("data:image/png") == 2 + 3
    assert "<a$>" not in page
    assert pd.read_csv("out/detect.csv")["kind"].tolist() == ["spike", "level shift", "frozen"]


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("through", ["file", "pipe"])
def test_a_scheduled_job_prints_each_event_once(run, piped, dated, through):
    DATA.to_csv("log.csv", index=dated)
    whole, out = run("detect", "log.csv")[1], ""
    for stop in (30, 705, 705, 1201, 2000):
        DATA[:stop].to_csv("log.csv", index=dated)
        if through == "file":
            out += run("detect", "log.csv", "--state", "state")[1]
        else:
            out += piped(DATA[:stop].to_csv(index=dated).encode(), "--state", "state")[1]
    assert starts(out) == starts(whole) != []
    assert out.splitlines()[0].endswith("still unfolding")


def test_the_monitors_state_is_refused(run):
    assert run("monitor", "log.csv", "--healthy-until", "2024-01-01T09", "--state", "s")[0] == 0
    assert "not a state file of this command" in run("detect", "log.csv", "--state", "s")[2]


@pytest.mark.parametrize("command", [["detect"], ["monitor", "--healthy-until", "2024-01-01T09"]])
def test_a_few_repeated_times_do_not_stop_a_job(run, command):
    pd.concat([DATA[:300], DATA[297:300] + 0.01, DATA[300:]]).to_csv("log.csv")
    status, out, err = run(*command, "log.csv")
    assert status == 0
    assert "averaged 3 rows" in err
    assert "11:40" in out
    pd.concat([DATA, DATA + 0.01]).to_csv("log.csv")
    assert run(*command, "log.csv")[0] == 1


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        DATA.to_csv(sep=";", decimal=",", lineterminator="\r\n").encode("utf-8-sig"),
        DATA.to_csv().encode("utf-16"),
        DATA.reset_index().rename_axis("id").to_csv().encode(),
        DATA.rename_axis(columns="name").stack().rename("value").to_csv().encode(),
        DATA.to_csv(header=False, index=False).encode().rstrip(),
        DATA.reset_index().to_json(orient="records", lines=True, date_format="iso").encode(),
        DATA.reset_index().to_json(orient="records", indent=1, date_format="iso").encode(),
    ],
    ids=["plain", "European", "UTF-16", "counter", "long", "bare", "JSON lines", "JSON"],
)
@pytest.mark.slow
def test_a_pipe_finds_what_the_file_does(run, piped, tmp_path, text):
    (tmp_path / "log.csv").write_bytes(text)
    whole = run("detect", "log.csv")[1]
    status, out, err = piped(text)
    assert (status, err, starts(out)) == (0, "", starts(whole))
    assert len(starts(out)) == 3


def test_a_bad_line_in_a_pipe_is_named_and_skipped(piped):
    lines = TEXT.split(b"\n")
    lines[500] = lines[500][:22] + b"x" + lines[500][22:]
    lines[900:900] = [b"logger restarted"]
    status, out, err = piped(b"\n".join(lines))
    assert (status, len(starts(out))) == (0, 3)
    assert "Skipped a line. standard input, line 501:" in err
    assert "line 901" in err


def test_a_pipe_with_the_newest_rows_first_is_refused(piped):
    assert "from its oldest row" in piped(DATA[::-1].to_csv().encode())[2]


@pytest.mark.slow
def test_an_alarm_is_printed_while_the_pipe_is_open(run):
    lines, pipe = TEXT.splitlines(keepends=True), subprocess.PIPE
    command = [sys.executable, "-m", "tsnotes", "detect", "-", "--state", "state"]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as job:
        job.stdin.write(b"".join(lines[:702]))
        job.stdin.flush()
        assert job.stdout.readline().startswith(b"2024-01-01 11:40:00  a  spike")
        job.stdin.write(b"".join(lines[702:1202]))
        job.stdin.flush()
        assert job.stdout.readline().startswith(b"2024-01-01 20:00:00  b")
        job.send_signal(signal.SIGINT)
        assert job.wait() == 130
    assert "frozen" in run("detect", "log.csv", "--state", "state")[1]
