import io
import os
import signal
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest

from tsnotes.wavelets import AnomalyDetector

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
    assert float(spike.partition("  value 9  usual ")[2]) == pytest.approx(0.5, abs=0.15)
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


spoilt = pytest.mark.parametrize(
    "spoil", [lambda line: line + b",7", lambda line: line[:20] + b"1e200,1"]
)


@spoilt
def test_no_line_ends_a_pipe(piped, spoil):
    lines = TEXT.split(b"\n")
    lines[500] = spoil(lines[500])
    status, out, err = piped(b"\n".join(lines))
    assert (status, starts(out), err.count("Skipped a line")) == (0, starts(piped(TEXT)[1]), 1)


def test_a_repeated_header_may_reorder_a_pipes_columns_but_not_a_files(run, piped, tmp_path):
    text = TEXT.split(b"\n", 601)
    text = b"\n".join([*text[:601], DATA[600:1000].iloc[:, ::-1].to_csv().encode()])
    text += DATA[1000:].to_csv().encode()
    assert starts(piped(text)[1]) == starts(piped(TEXT)[1])
    (tmp_path / "log.csv").write_bytes(text)
    assert "line 602: the columns change their order" in run("detect", "log.csv")[2]


def test_a_pipe_with_the_newest_rows_first_is_read_whole(run, piped):
    assert piped(DATA[::-1].to_csv().encode())[:2] == run("detect", "log.csv")[:2]


def test_ctrl_c_during_work_finishes_the_batch_and_the_report(piped, monkeypatch, tmp_path):
    def interrupted(*arguments, **options):
        monkeypatch.setattr(AnomalyDetector, "run", usual)  # a second Ctrl-C would stop at once
        signal.raise_signal(signal.SIGINT)
        return usual(*arguments, **options)

    usual, handler = AnomalyDetector.run, signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(AnomalyDetector, "run", interrupted)
    try:
        assert piped(TEXT, "--out", "out", "--state", "s")[0] == 130
    finally:
        signal.signal(signal.SIGINT, handler)
    assert (tmp_path / "out" / "detect.html").exists()
    assert (tmp_path / "s").exists()


@pytest.mark.slow
@pytest.mark.parametrize("command", [["detect"], ["monitor", "--healthy-until", "2024-01-01T09"]])
def test_the_exit_code_tells_of_an_event_that_nobody_read(command):
    reader, writer = os.pipe()
    os.close(reader)
    line = [sys.executable, "-m", "tsnotes", *command, "log.csv", "--exit-code"]
    assert subprocess.run(line, stdout=writer, check=False).returncode == 3
    os.close(writer)


@pytest.mark.slow
def test_an_alarm_is_printed_while_the_pipe_is_open(run):
    lines, pipe = TEXT.splitlines(keepends=True), subprocess.PIPE
    command = [sys.executable, "-m", "tsnotes", "detect", "-", "--state", "state"]
    # A shell's background job ignores Ctrl-C, and so would its children.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, preexec_fn=heed) as job:
        job.stdin.write(b"".join(lines[:702]))
        job.stdin.flush()
        assert job.stdout.readline().startswith(b"2024-01-01 11:40:00  a  spike")
        job.stdin.write(b"".join(lines[702:1202]))
        job.stdin.flush()
        assert job.stdout.readline().startswith(b"2024-01-01 20:00:00  b")
        job.send_signal(signal.SIGINT)
        assert job.wait() == 130
    assert "frozen" in run("detect", "log.csv", "--state", "state")[1]


def office(start, days):
    times = pd.date_range(start, periods=days * 96, freq="15min", tz="Europe/Warsaw", name="time")
    noise = np.random.default_rng(0).normal(size=len(times))
    return pd.DataFrame({"load": 100 * times.hour.isin(range(9, 17)) + noise}, times)


@pytest.mark.parametrize("start", ["2024-03-10", "2024-10-06"])
@pytest.mark.parametrize("through", ["file", "pipe", "runs"])
def test_a_file_with_offsets_keeps_to_its_own_clock(run, piped, start, through):
    log, out = office(start, 28), ""
    log.iloc[-150] += 300
    for part in (log[:1500], log[1500:2100], log[2100:]) if through == "runs" else [log]:
        part.to_csv("log.csv")
        text = part.to_csv().encode()
        out += (piped(text) if through == "pipe" else run("detect", "log.csv", "--state", "s"))[1]
    later = [when for when, _ in starts(out) if pd.Timestamp(when) > log.index[1000]]
    assert later == [str(log.index[-150].tz_convert("UTC"))]


@pytest.mark.parametrize("how", ["blank", "long", "gone"])
def test_a_series_that_stops_is_told(run, how):
    calm = DATA[:690].assign(b=DATA["b"][:600])
    if how == "gone":
        calm[:600].to_csv("log.csv")
        run("detect", "log.csv", "--state", "state")
        calm = calm[["a"]]
    long = calm.rename_axis(columns="tag").stack().dropna().rename("value")
    (long if how == "long" else calm).to_csv("log.csv")
    status, out, _ = run("detect", "log.csv", "--state", "state", "--exit-code")
    assert (status, out[:30]) == (3, "2024-01-01 10:08:00  b  silent")
    assert out.endswith("still unfolding\n")


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (["--direction", "down"], ["frozen"]),
        (["--direction", "down", "--direction", "b=up"], ["level shift", "frozen"]),
        (["--min-change", "6"], ["spike", "frozen"]),
        (["--maintenance", "2024-01-01T11:30", "2024-01-01 11:50"], ["level shift", "frozen"]),
        (["--wrap", "b=5"], ["spike", "frozen"]),
    ],
)
def test_the_flags_say_what_to_tell_even_to_a_running_job(run, flags, told):
    DATA[:600].to_csv("first.csv")
    run("detect", "first.csv", "--state", "state")
    for more in ([], ["--state", "state"]):
        out = run("detect", "log.csv", *flags, *more)[1]
        assert [line.split("  ")[2] for line in out.splitlines()] == told


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--false-alarms", "often"], "--false-alarms needs a number"),
        (["--false-alarms", "0.5"], "false"),
        (["--direction", "c=up"], "No single column"),
        (["--maintenance", "noon", "2024-01-02"], "Give an ISO time"),
        (["--incidents", "log.csv"], "a filled column start"),
    ],
)
def test_a_bad_flag_is_named(run, flags, named):
    status, out, err = run("detect", "log.csv", *flags)
    assert (status, out) == (1, "")
    assert named in err


def test_an_incident_in_many_series_is_one_line(run):
    many = pd.DataFrame(np.random.default_rng(1).normal(size=(900, 30)), TIMES[:900])
    many.iloc[800:830, :20] -= 30
    many.iloc[805:830, 20:] -= 20
    many.add_prefix("m").to_csv("log.csv")
    flags = "--false-alarms", "1e-7", "--group"
    [line] = run("detect", "log.csv", *flags)[1].splitlines()
    assert line.startswith("2024-01-01 13:20:00")
    assert "with 29 more series" in line
    many[:803].add_prefix("m").to_csv("first.csv")
    first, rest = (run("detect", f, *flags, "--state", "s")[1] for f in ("first.csv", "log.csv"))
    assert first[:19] == rest[:19] == line[:19]
    assert "with 9 more series" in rest
    assert rest.endswith("joins the incident\n")


def test_past_incidents_are_found_or_missed(run, tmp_path):
    (tmp_path / "past.csv").write_text(
        "Start;End;Series\n2024-01-01 11:38;;a\n2024-01-01 20:00;2024-01-01 21:00;a\n"
    )
    out = run("detect", "log.csv", "--incidents", "past.csv")[1].splitlines()
    assert out[0].split() == ["--false-alarms", "found", "missed", "false", "delay"]
    assert out[2].split() == ["0.0001", "1", "1", "2", "2", "min"]
    assert int(out[4].split()[3]) > 2


@pytest.mark.slow
def test_the_report_leads_with_what_is_going_on_and_explains_its_kinds(run, tmp_path):
    DATA[:1220].assign(c=DATA["a"][:500]).to_csv("log.csv")
    run("detect", "log.csv", "--out", "out")
    page = (tmp_path / "out" / "detect.html").read_text("utf-8")
    assert (
        page.index("2 events are still going on")
        < page.index("b: level shift")
        < page.index("a: spike")
    )
    assert [f"<b>{kind}</b>" in page for kind in ("silent", "spike", "frozen")] == [
        True,
        True,
        False,
    ]
