import os
import subprocess
import sys

import pandas as pd
import pytest

import tsnotes
from tsnotes.studies.immune.field_test.study import rig

DATA = (
    rig(1000).round(3).set_axis(pd.date_range("2024-01-01", periods=1000, freq="min", name="time"))
)
DATA.iloc[500:560, 3] += 4
DATA.iloc[800:900, 6] += 4
RATE = "--false-alarms", 0.0001


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA[:400].to_csv("healthy.csv")
    DATA[400:].to_csv("later.csv")
    DATA.to_csv("all.csv")


@pytest.fixture
def whole(run, folder):
    status, out, _ = run("monitor", "later.csv", "--healthy", "healthy.csv", *RATE)
    assert status == 0
    return out


def test_one_line_an_event(run, whole):
    first, second = whole.splitlines()
    assert first.startswith("2024-01-01 08:20:00 to 2024-01-01 09:")
    assert "sensors s3" in first
    assert "sensors s6" in second
    assert run("monitor", "all.csv", "--healthy-until", "2024-01-01T06:39", *RATE)[1] == whole


@pytest.mark.parametrize("flags", [(), ("--state", "state")])
def test_headers_that_differ_only_in_case_are_the_same_sensors(run, whole, flags):
    DATA[:400].rename(columns=str.upper).to_csv("healthy.csv")
    assert run("monitor", "later.csv", "--healthy", "healthy.csv", *RATE, *flags)[1] == whole


def test_a_log_whose_headers_change_case_carries_on(run, whole):
    flags = "--healthy", "healthy.csv", "--state", "state", *RATE
    DATA[400:700].to_csv("later.csv")
    first = run("monitor", "later.csv", *flags)[1]
    DATA[400:].rename(columns=str.upper).to_csv("later.csv")
    _, second, warned = run("monitor", "later.csv", *flags)
    assert (first + second, warned) == (whole, "")


def test_the_report_and_a_remembered_fault(run, tmp_path):
    DATA[490:560].to_csv("leak.csv")
    flags = "--healthy", "healthy.csv", "--remember", "<leak>", "leak.csv", "--out", "out"
    assert run("monitor", "later.csv", *flags, *RATE)[1].count("fault <leak>") == 1
    page = (tmp_path / "out" / "monitor.html").read_text("utf-8")
    assert page.count("data:image/png") == 3
    assert "<leak>" not in page
    assert len(pd.read_csv("out/monitor.csv")) == 600


@pytest.mark.parametrize("layout", ["growing", "overlapping", "no times"])
def test_a_scheduled_job_ends_with_the_same_events(run, whole, layout):
    dated = layout != "no times"
    if not dated:
        DATA[400:].to_csv("later.csv", index=False)
        whole = run("monitor", "later.csv", "--healthy", "healthy.csv", *RATE)[1]
    latest, before = {}, 400
    for stop in (450, 530, 530, 572, 700, 1000):
        DATA[max(before - 20, 400) if layout == "overlapping" else 400 : stop].to_csv(
            "log.csv", index=dated
        )
        status, out, _ = run(
            "monitor", "log.csv", "--healthy", "healthy.csv", "--state", "s", *RATE
        )
        assert status == 0
        assert ("still open" in out) == (stop in (530, 572) and stop > before)
        latest |= {line.split(" to ")[0]: line for line in out.splitlines()}
        before = stop
    assert list(latest.values()) == whole.splitlines()
    assert run("monitor", "log.csv", "--state", "s")[:2] == (0, "")


def test_a_run_that_dies_while_saving_has_printed_and_is_done_again(run, whole, monkeypatch):
    DATA[400:450].to_csv("start.csv")
    run("monitor", "start.csv", "--healthy", "healthy.csv", "--state", "s", *RATE)

    def die(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", die)
        assert run("monitor", "later.csv", "--state", "s")[:2] == (130, whole)
    assert run("monitor", "later.csv", "--state", "s")[:2] == (0, whole)


@pytest.mark.slow
def test_two_runs_at_once_print_each_event_once(whole):
    command = [sys.executable, "-m", "tsnotes", "monitor", "later.csv", "--healthy", "healthy.csv"]
    command += ["--state", "s", *map(str, RATE)]
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert sorted(one.communicate()[0] for one in runs) == ["", whole]
    assert [one.returncode for one in runs] == [0, 0]


def test_a_sensor_that_the_file_lacks_is_named(run):
    DATA[400:].drop(columns="s1").assign(new=1).to_csv("later.csv")
    status, out, error = run("monitor", "later.csv", "--healthy", "healthy.csv", *RATE)
    assert (status, out.count("\n")) == (0, 3)
    assert out.splitlines()[0].endswith("sensors s1  silent  still open")
    assert "No readings of s1" in error
    assert "not watched: new" in error


def test_a_file_that_goes_blank_is_an_event(run, tmp_path):
    DATA[:500].reindex(DATA.index).to_csv("log.csv")
    flags = "--healthy", "healthy.csv", "--exit-code", "--out", "out"
    status, out, _ = run("monitor", "log.csv", *flags)
    assert (status, out.endswith("silent  still open\n")) == (3, True)
    assert "it has gone blank" in (tmp_path / "out" / "monitor.html").read_text("utf-8")


def test_the_report_leads_with_how_things_stand(run, tmp_path):
    def page(rows):
        DATA[:rows].to_csv("log.csv")
        flags = "--exclude", "2024-01-01T01:00", "2024-01-01T01:09", "--out", "out", *RATE
        run("monitor", "log.csv", "--healthy-until", "2024-01-01T06:39", *flags)
        return (tmp_path / "out" / "monitor.html").read_text("utf-8")

    assert "In alarm since 2024-01-01 08:20, and still in alarm. Check s3 first." in page(540)
    assert "<td>still open</td>" in page(540)
    assert "Not in alarm at 2024-01-01 11:39. The last event ended at 2024-01-01 09:" in page(700)
    assert "<td>2024-01-01 01:10</td><td>2024-01-01 06:39</td>" in page(700)


def test_corrections_keep_the_fit_and_are_made_once(run):
    def job(rows, *flags):
        log[:rows].to_csv("log.csv")
        status, out, _ = run("monitor", "log.csv", "--state", "s", *flags)
        assert status == 0
        return out

    log = DATA.assign(on=1)
    log.iloc[560:700, 3] += 4
    log.iloc[700:750, [0, -1]] = -99, 0
    log[490:560].to_csv("leak.csv")
    fit = "--healthy-until", "2024-01-01T06:39", "--running", "on", "--remember", "leak", "leak.csv"
    assert "fault leak  still open" in job(540, *fit, *RATE)
    normal = "--tolerate", "2024-01-01T08:20", "2024-01-01T08:59"
    assert "08:20:00 to 2024-01-01 08:59:00" in job(600, *normal)
    modes = tsnotes.load("s").modes_
    assert job(790, *normal) == ""
    assert tsnotes.load("s").modes_.equals(modes)
    log = log.assign(spare=log["s0"] + log["s1"]).drop(columns="s6")
    log["s2"] += 100  # replaced by one with another zero
    log[:400].to_csv("more.csv")
    for rows in (900, 1000):
        assert (
            job(rows, "--retire", "s6", "--retire", "s2", "--add", "more.csv", "--setting", "s7")
            == ""
        )
    job(1000, "--false-alarms", 0.02)
    monitor = tsnotes.load("s")
    assert (monitor.false_alarms, monitor.faults_, monitor.retired_) == (0.02, ["leak"], ["s6"])
    assert monitor.sensors_ == ["s0", "s1", "s2", "s3", "s4", "s5", "spare"]


def test_a_half_written_row_waits_and_an_old_file_is_named(run, tmp_path):
    text = DATA[:450].to_csv()
    (tmp_path / "log.csv").write_text(text[: text.rindex(",") + 1] + "99")
    flags = "--healthy", "healthy.csv", "--state", "s", *RATE
    status, out, error = run("monitor", "log.csv", *flags)
    assert (status, out, "mid-line" in error) == (0, "", True)
    assert "no row is new" in run("monitor", "healthy.csv", *flags)[2]


def test_a_rewritten_file_without_times_is_refused(run):
    DATA[:500].to_csv("log.csv", index=False)
    assert run("monitor", "log.csv", "--healthy-until", 399, "--state", "s")[0] == 0
    DATA[300:].to_csv("log.csv", index=False)
    assert "Only append" in run("monitor", "log.csv", "--state", "s")[2]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Say what is healthy"),
        ("--healthy-until soon", "must be a time"),
        ("--healthy-until 2020-01-01", "0 usable rows"),
        ("--healthy healthy.csv --healthy-until 5", "not allowed"),
        ("--healthy healthy.csv --setting typo", "typo"),
        ("--healthy healthy.csv --exclude 5 9", "--exclude has '5'"),
        ("--healthy healthy.csv --false-alarms 5", "--false-alarms"),
        ("--healthy healthy.csv --state all.csv", "will not be replaced"),
        ("--healthy healthy.csv --state .", "is a folder"),
        ("--state cut", "cannot be opened"),
    ],
)
def test_errors_take_one_line_and_spoil_no_file(run, tmp_path, flags, message):
    (tmp_path / "cut").write_bytes(b"tsnotes monitor state\n\x80")
    size = os.path.getsize("all.csv")
    status, out, error = run("monitor", "later.csv", *flags.split())
    assert (bool(status), out, error.count("\n")) == (True, "", 1)
    assert message in error
    assert os.path.getsize("all.csv") == size
