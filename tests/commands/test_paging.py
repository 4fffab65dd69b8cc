"""What a pager must be told, in every format. Rows are five minutes apart."""

import io
import json
import os
import re
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsnotes
from tsnotes.studies.immune.field_test.study import rig

HOUR, DAY = 12, 288
TIMES = pd.date_range("2024-01-01", periods=40 * DAY, freq="5min", name="time")
PLANT = (rig(len(TIMES)).iloc[:, :6] + 50).round(3).set_axis(TIMES)
NOISE = np.random.default_rng(0).normal(size=len(TIMES))
LOAD = pd.DataFrame(
    {"load": 100 + 20 * np.sin(np.arange(len(TIMES)) * 2 * np.pi / DAY) + NOISE}, TIMES
)
DETECT = "detect", "--false-alarms", 1e-6
MONITOR = "monitor", "--healthy-until", TIMES[7 * DAY].isoformat(), "--false-alarms", 1e-6
formats = pytest.mark.parametrize("form", ["text", "json", "csv"])
both = pytest.mark.parametrize("command", [DETECT, MONITOR], ids=["detect", "monitor"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def job(run):
    """Run a command on a log. Return its records, or its lines of text."""

    def call(command, log, *flags, form="json", state=True):
        if log is not None:
            log.to_csv("log.csv", index="time" not in log)
        flags += ("--state", "state") * state
        status, out, call.err = run(*command, "log.csv", "--format", form, *flags)
        assert status == 0, call.err
        if form == "csv":
            return pd.read_csv(io.StringIO(out)).to_dict("records")
        return [json.loads(line) if form == "json" else line for line in out.splitlines()]

    return call


def row_of(record):
    start = re.match(r"[\d-]+ [\d:]+", record)[0] if isinstance(record, str) else record["start"]
    return TIMES.get_loc(pd.Timestamp(start))


def spoilt(log, how, *spans, columns=slice(None)):
    log = log.copy()
    for first, rows in spans:
        log.iloc[first : first + rows, columns] = (
            np.nan if how != "frozen" else log.iloc[first, columns]
        )
    return log.dropna() if how == "absent" else log


@pytest.mark.parametrize("how", ["absent", "blank", "frozen"])
def test_a_short_pause_hides_no_later_one(job, how):
    log = spoilt(LOAD, how, (10 * DAY, 2 * HOUR), (30 * DAY, 6 * HOUR))
    told = job(DETECT, log)
    assert [row_of(one) // DAY for one in told] == [10, 30]
    assert {one["outcome"] for one in told} == {"recovered"}


@both
def test_a_log_of_weekdays_loses_a_wednesday(job, command):
    log = PLANT[(TIMES.day_of_week < 5) & (TIMES.normalize() != "2024-01-24")]
    told = [one for one in job(command, log) if one["kind"] == "silent"]
    assert {one["start"] for one in told if row_of(one) > 7 * DAY} == {"2024-01-25T00:00:00"}


@pytest.mark.parametrize("how", ["blank", "frozen"])
def test_a_pause_in_the_healthy_rows_hides_no_later_one(job, how):
    log = spoilt(PLANT[: 12 * DAY], how, (DAY, 2 * HOUR), (10 * DAY, 6 * HOUR), columns=2)
    [told] = {one["id"]: one for one in job(MONITOR, log)}.values()
    assert (row_of(told) // DAY, told["sensors"][0]) == (10, "s2")


@formats
@pytest.mark.parametrize("in_runs", [False, True])
def test_a_relapse_is_a_new_event_in_every_format(job, form, in_runs):
    log, down, again = LOAD[: 16 * DAY].copy(), 14 * DAY, 14 * DAY + 9 * HOUR
    log.iloc[down : down + 6 * HOUR] = log.iloc[again : again + 6 * HOUR] = NOISE[: 6 * HOUR, None]
    stops = [*range(down, down + DAY, 3 * HOUR - 1)] * in_runs
    told = [one for stop in (*stops, None) for one in job(DETECT, log[:stop], form=form)]
    assert sorted({row_of(one) for one in told}) == [down, again]
    found = tsnotes.events(tsnotes.wavelets.AnomalyDetector(1e-6).run(log["load"]))
    assert found[["start", "end"]].to_numpy().tolist() == [
        [*TIMES[[first, first + 6 * HOUR - 1]]] for first in (down, again)
    ]


@formats
@pytest.mark.parametrize("in_runs", [False, True])
def test_a_marked_worsening_is_a_new_line_in_every_format(job, form, in_runs):
    log, first = LOAD[: 14 * DAY + 4 * HOUR].copy(), 14 * DAY
    log.iloc[first:] -= 30
    log.iloc[first + 3 * HOUR :] -= 60
    earlier = job(DETECT, log[: first + 2 * HOUR], form=form) if in_runs else []
    opened, worse = earlier + job(DETECT, log, form=form)
    if form == "text":
        assert (row_of(opened), row_of(worse)) == (first, first + 3 * HOUR)
        assert f"worsens the event of {TIMES[first]}" in worse
    else:
        assert (worse["id"], worse["peak"] > opened["peak"]) == (opened["id"], True)


@formats
def test_a_second_sensor_that_joins_is_a_new_line(job, form):
    log, second = PLANT[: 10 * DAY].copy(), 9 * DAY
    log.iloc[8 * DAY :, 3] += 20 * PLANT["s3"].std()
    log.iloc[second:, 5] += 15 * PLANT["s5"].std()
    assert "s5" not in str(job(MONITOR, log[:second], form=form))
    assert "s5" in str(job(MONITOR, log[: second + HOUR], form=form)[-1])
    if form != "text":  # which repeats an event while it alarms
        assert job(MONITOR, log, form=form) == []


@both
def test_a_dead_sensor_stays_open_until_it_returns(job, command):
    log = spoilt(PLANT, "blank", (8 * DAY, 20 * DAY), columns=2)
    [opened] = job(command, log[: 9 * DAY])
    assert (opened["kind"], opened["open"], opened["outcome"]) == ("silent", True, None)
    assert job(command, log[: 28 * DAY]) == job(command, log[: 28 * DAY], form="text") == []
    [over] = job(command, log[: 28 * DAY + 3 * HOUR])
    assert (over["id"], over["open"], over["outcome"]) == (opened["id"], False, "recovered")


def test_a_service_that_stays_low_is_open_for_a_week_and_then_accepted(job):
    log = LOAD.copy()
    log.iloc[14 * DAY :] *= 0.05
    [opened] = job(DETECT, log[: 15 * DAY])
    assert job(DETECT, log[: 21 * DAY]) == []
    [over] = job(DETECT, log[: 21 * DAY + HOUR])
    assert (over["id"], over["open"], over["outcome"]) == (opened["id"], False, "accepted")


@both
@pytest.mark.parametrize("late", ["rows", "tag"])
@pytest.mark.parametrize("by", [3, DAY - 5])
def test_an_outage_that_arrives_late_is_told(job, command, late, by):
    log, first = PLANT[: 10 * DAY].copy(), 9 * DAY
    log.iloc[first : first + 3, 2] = 0
    rows = log.rename_axis(columns="tag").stack().rename("value").reset_index()
    is_late = rows["time"].isin(TIMES[first : first + 3]) & (
        (rows["tag"] == "s2") | (late == "rows")
    )
    assert job(command, rows[~is_late & (rows["time"] < TIMES[first + 3 + by])]) == []
    assert [row_of(one) for one in job(command, rows[is_late])] == [first]
    assert job.err == ""


@both
@pytest.mark.parametrize("change", ["late", "changed"])
def test_a_row_that_is_too_late_is_skipped_with_one_warning(job, command, change):
    log = PLANT[: 12 * DAY].copy()
    job(command, log.drop(TIMES[9 * DAY]) if change == "late" else log)
    log.iloc[9 * DAY, 2] = 0
    assert job(command, log) == []
    assert re.search(f"Skipped .* too late .* at {TIMES[9 * DAY]}", job.err)
    assert (job(command, log), job.err) == ([], "")


@pytest.mark.parametrize("rotated", [False, True])
@pytest.mark.parametrize("down", ["2024-10-27 00:20Z", "2024-10-27 01:20Z"])
def test_an_outage_in_the_hour_that_comes_twice_is_told_with_no_zone(job, rotated, down):
    times = pd.date_range("2024-10-13", "2024-10-27 05:00", freq="5min", tz="Europe/Warsaw")
    log, first = LOAD[: len(times)].copy(), times.get_loc(pd.Timestamp(down))
    log.iloc[first : first + 4] = 0
    log.index = times.tz_localize(None).rename("time")
    stops, told = [0, *range(len(times) - 5 * HOUR, len(times), 3)], []
    for begin, stop in pairwise(stops):
        told += job(DETECT, log[begin * rotated : stop])
    assert "2024-10-27T02:20:00" in [one["start"] for one in told]


@pytest.fixture
def live(job, monkeypatch):
    """Run a job at the time of a row, on a log that has had its rows up to an earlier one."""

    def call(command, log, now, last=None):
        seconds = TIMES[now].timestamp()
        monkeypatch.setattr(time, "time", lambda: seconds)
        rows = log[: TIMES[now if last is None else last]]
        rows.to_csv("log.csv")
        os.utime("log.csv", (0, rows.index[-1].timestamp()))
        return job(command, None)

    return call


@both
def test_a_file_that_stops_growing_is_told_by_default(live, command):
    last = 8 * DAY
    assert [live(command, PLANT, now) for now in range(last - 3, last + 1)] == [[]] * 4
    assert live(command, PLANT, last + 4, last) == []
    [stale] = live(command, PLANT, last + HOUR, last)
    assert (stale["kind"], stale["open"], row_of(stale)) == ("stale", True, last)
    assert live(command, PLANT, last + DAY, last) == []
    over = live(command, PLANT, last + DAY + 1)[-1]
    assert (over["id"], over["outcome"]) == (stale["id"], "recovered")
    [again] = live(command, PLANT, last + DAY + 1 + HOUR, last + DAY + 1)  # the stop taught nothing
    assert again["kind"] == "stale"


def test_a_file_is_not_stale_when_it_never_grows(live):
    office = LOAD[(TIMES.day_of_week < 5) & TIMES.hour.isin(range(8, 18))]
    friday = 25 * DAY + 18 * HOUR - 1
    for now in range(friday - 3, friday + 1):
        live(DETECT, office, now)
    monday = 28 * DAY + 8 * HOUR
    assert [live(DETECT, office, now, friday) for now in (friday + DAY, monday + 2)] == [[], []]
    assert live(DETECT, office, monday + 2 * HOUR, friday)[0]["kind"] == "stale"


def test_a_daily_export_is_stale_only_after_some_days(live):
    for day in (10, 11):
        live(DETECT, LOAD, day * DAY)
    assert live(DETECT, LOAD, 12 * DAY + HOUR, 11 * DAY) == []
    assert live(DETECT, LOAD, 16 * DAY, 11 * DAY)[0]["kind"] == "stale"


def test_a_file_that_has_gone_is_an_error_and_then_an_event(live, run, monkeypatch):
    live(DETECT, LOAD, 8 * DAY)
    os.remove("log.csv")
    monkeypatch.setattr(time, "time", lambda: TIMES[9 * DAY].timestamp())
    status, out, err = run(*DETECT, "log.csv", "--state", "state")
    assert (status, "  stale  " in out, "is not there" in err) == (1, True, True)


@both
def test_a_state_file_holds_the_method_as_it_was_at_the_last_row(job, command):
    job(command, PLANT[: 9 * DAY])
    later = PLANT[9 * DAY : 10 * DAY]
    if command is DETECT:
        method, twin = tsnotes.load("state")["s1"], tsnotes.wavelets.AnomalyDetector(1e-6)
        twin.run(PLANT["s1"][: 9 * DAY])
        later = later["s1"]
    else:
        with pytest.warns(UserWarning, match="too few"):
            twin = tsnotes.immune.FaultMonitor(1e-6).fit(PLANT[: 7 * DAY + 1])
        twin.run(PLANT[7 * DAY + 1 : 9 * DAY])
        method = tsnotes.load("state")
    np.testing.assert_allclose(method.run(later)["score"], twin.run(later)["score"], rtol=1e-6)


def test_new_flags_hold_from_the_new_rows_on(job):
    log = LOAD[: 15 * DAY].copy()
    log.iloc[[14 * DAY, 14 * DAY + 200]] += 40
    assert job(DETECT, log[: 14 * DAY + 100], "--direction", "down") == []
    assert [row_of(one) for one in job(DETECT, log)] == [14 * DAY + 200]


@pytest.mark.parametrize("state", [False, True])
def test_a_sum_that_takes_in_a_blank_is_no_dip(job, state):
    log = LOAD.assign(slow=LOAD["load"][::3])
    log.iloc[30 * DAY : 30 * DAY + 8, 0] = np.nan
    log.iloc[25 * DAY] += 500
    told = job(DETECT, log, "--every", "h", "--duplicates", "sum", state=state)
    series_at = [[one["series"] for one in told if row_of(one) == day * DAY] for day in (25, 30)]
    assert series_at == [["load", "slow"], []]


def test_a_pipe_with_too_many_series_is_refused(run, monkeypatch):
    text = pd.DataFrame(np.ones((3, 2001)), TIMES[:3]).add_prefix("m").to_csv()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert "may bring 2,000 series" in run("detect", "-")[2]


def outage():
    log = LOAD[: 15 * DAY].copy()
    log.iloc[14 * DAY : 14 * DAY + HOUR] = 0
    return log


@pytest.mark.slow
def test_a_reader_that_goes_costs_neither_the_report_nor_the_state_nor_a_line(job):
    outage().to_csv("log.csv")
    reader, writer = os.pipe()
    os.close(reader)
    line = [sys.executable, "-m", "tsnotes", *map(str, DETECT), "log.csv", "--out", "out"]
    done = subprocess.run(
        [*line, "--state", "state"], stdout=writer, stderr=subprocess.PIPE, check=True
    )
    os.close(writer)
    assert b"the next run prints 1 line again" in done.stderr
    assert (Path("out/detect.html").exists(), list(tsnotes.load("state"))) == (True, ["load"])
    assert [row_of(one) for one in job(DETECT, None)] == [14 * DAY]
    assert job(DETECT, None) == []


@pytest.mark.skipif(os.name != "posix", reason="other systems have no such modes")
def test_the_lock_lets_in_another_user_and_the_state_does_not(job):
    before = os.umask(0o077)
    try:
        job(DETECT, LOAD[:DAY])
    finally:
        os.umask(before)
    assert [os.stat(name).st_mode & 0o777 for name in ("state.lock", "state")] == [0o666, 0o600]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the recipe is for cron")
def test_the_manuals_recipe_posts_each_line_and_tries_a_failed_one_again(tmp_path):
    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            posts.extend([body] * is_up)
            self.send_response(200 if is_up else 400)
            self.end_headers()

    def cron(rows):
        outage()[:rows].to_csv("log.csv")
        environment = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
        return subprocess.run(["sh", "-c", line], env=environment, check=False).returncode

    page = (Path(__file__).parents[2] / "book/appendix/own_data/schedule.md").read_text("utf-8")
    line = re.search(r"(?m)^\*/5 \* \* \* \* (.*)", page)[1].replace("/srv/plant", str(tmp_path))
    line = line.replace(".venv/bin/tsnotes", f"{sys.executable} -m tsnotes")
    script = re.search(r"post\.sh`[^`]*```sh\n(.*?)```", page, re.DOTALL)[1]
    posts, is_up = [], False
    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/hook"
        assert script.count("://") == script.count("https://example.com/hook") == 1
        Path("post.sh").write_text(script.replace("https://example.com/hook", address))
        assert (cron(14 * DAY + 3) != 0, posts) == (True, [])
        is_up = True
        assert cron(None) == cron(None) == 0
        server.shutdown()
    ours = [(one["open"], one["outcome"]) for one in posts if row_of(one) == 14 * DAY]
    assert ours == [(True, None), (False, "recovered")]


@both
def test_a_tag_that_caught_up_once_is_not_awaited_when_it_stops_again(job, command):
    log, back = PLANT[: 10 * DAY].copy(), 9 * DAY
    for rows in (8 * DAY - 1, 8 * DAY):
        job(command, log[:rows])
    job(command, spoilt(log, "blank", (8 * DAY, DAY), columns=2)[: back - 1])
    job(command, log[:back])
    log = spoilt(log, "blank", (back, DAY), columns=2)
    log.iloc[back + 3 * HOUR : back + 4 * HOUR, 4] += 20 * PLANT["s4"].std()
    told = str(job(command, log[: back + 5 * HOUR]))
    assert ("s2" in told, "s4" in told) == (True, True)
