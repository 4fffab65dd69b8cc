"""However a log is cut into runs, the events are those of one run, or a warning says otherwise."""

import io
import json
import os
import sys
import time
from pathlib import Path
from unittest.mock import ANY

import numpy as np
import pandas as pd
import pytest

from tsnotes.studies.immune.field_test.study import rig

TIMES = pd.date_range("2024-01-01", periods=1500, freq="min", name="time")
DATA = (rig(1500).iloc[:, :4] + 50).round(3).set_axis(TIMES).set_axis([*"abcd"], axis=1)
DATA.iloc[900:903, 1] += 40
DATA.iloc[1100:1160, 2] += 15
DATA.iloc[1300:1360, 0] = np.nan
SPIKE = str(TIMES[900])
COMMANDS = {
    "detect": ["detect"],
    "monitor": ["monitor", "--healthy", "healthy.csv", "--false-alarms", "0.0001"],
}
both = pytest.mark.parametrize("command", COMMANDS)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA[:750].to_csv("healthy.csv")


def long(table):
    return table.rename_axis(columns="tag").stack().dropna().rename("value").reset_index()


@pytest.fixture
def job(run):
    """Run a command on a log with these contents. Its notices pile up in `job.told`."""

    def call(command, log, *flags, state="state", name="log.csv"):
        if isinstance(log, pd.DataFrame):
            log = log.to_csv(index="time" not in log)
        if log is not None:
            Path(name).write_bytes(log if isinstance(log, bytes) else log.encode())
        flags += ("--state", state) if state else ()
        status, out, err = run(*COMMANDS[command], name, "--format", "json", *flags)
        assert status == 0, err
        notices = [json.loads(line) for line in out.splitlines()]
        call.told += notices if state else []
        return notices, err

    call.told = []
    return call


def last_word(notices):
    """Each event as it ended, by id. One that is open is told again only if it is much worse."""
    keys = ("series", "sensors", "start", "end", "kind")
    found = {
        one["id"]: "open" if one["open"] else [*map(one.get, keys), round(one["peak"], 4)]
        for one in notices
    }
    assert found
    return found


def last_lines(notices):
    return {one["id"]: one for one in notices}.values()


def as_text(layout, delays=None):
    """The header, and the lines in the order in which they come, after their `delays`."""
    table = DATA.reset_index() if layout.startswith("wide") else long(DATA)
    minutes = delays(len(table)) if delays else np.zeros(len(table))
    if layout == "long, one tag lags":
        minutes += 4 * (table["tag"] == "b")
    arrival = table["time"] + pd.to_timedelta(minutes, "min")
    table = table.iloc[np.argsort(arrival.to_numpy(), kind="stable")]
    if layout.endswith("JSON"):
        return "", table.to_json(orient="records", lines=True, date_format="iso")
    header, lines = table.to_csv(index=False, lineterminator="\n").split("\n", 1)
    return header + "\n", lines


def run_in_cuts(job, command, seed, delays=None):
    """Run a job on a log as it comes, and return the notices of one run on all of it."""
    rng = np.random.default_rng(seed)
    layout = ["wide", "long", "long, one tag lags", "long JSON"][seed % 4]
    flags = [[], ["sum"], ["mean"]][seed % 3]
    flags = flags and ["--every", "3min", "--duplicates", *flags]
    manner = rng.choice(["grows", "rotates", "overlaps"])
    header, lines = as_text(layout, delays)
    whole, _ = job(command, header + lines, *flags, state=None, name="log")
    # Some cuts fall anywhere, and some a few lines into an event.
    near = [lines.index(f"{when:%H:%M}:00") for when in TIMES[[900, 1101, 1310]]]
    cuts = [*rng.integers(len(lines) // 2, len(lines), 3), *(near + rng.integers(0, 200, 3))]
    begin = 0
    for cut in [*sorted(cuts), len(lines)]:
        end = lines.rfind("\n", 0, cut) + 1
        text = lines[:cut] if manner == "grows" else lines[begin:end]
        _, err = job(command, header + text, *flags, name="log")
        assert "Skipped" not in err
        begin = lines.rfind("\n", 0, end - 500) + 1 if manner == "overlaps" else end
    return whole


def check_any_cuts(job, command, seed):
    whole = run_in_cuts(job, command, seed)
    assert last_word(job.told) == last_word(whole)
    assert sum(not one["open"] for one in job.told) == sum(not one["open"] for one in whole)


def check_any_order(job, command, seed):
    """Every line is shuffled a little, and one in ten is up to three hours late."""

    def delays(count):
        rng = np.random.default_rng(seed)
        return rng.uniform(0, 3, count) + rng.uniform(0, 180, count) * (rng.random(count) < 0.1)

    whole = last_lines(run_in_cuts(job, command, seed, delays))
    told = {(one.get("series"), one["start"]): one for one in last_lines(job.told)}
    for one in whole:
        ours = told.pop((one.get("series"), one["start"]))
        keys = ["open"] if one["open"] else ["open", "end", "kind"]
        assert [ours[key] for key in keys] == [one[key] for key in keys]
        assert one["open"] or ours.get("sensors", [])[:1] == one.get("sensors", [])[:1]
        assert one["open"] or ours["peak"] == pytest.approx(one["peak"], rel=0.25)
    assert whole
    assert not any(one["open"] for one in told.values())  # these were withdrawn


@both
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("check", [check_any_cuts, check_any_order])
def test_any_cuts_in_any_order_give_the_events_of_one_run(job, command, seed, check):
    check(job, command, seed)


@both
@pytest.mark.parametrize("corrected", [True, False])
@pytest.mark.parametrize("count", [1, 5])
def test_a_mistyped_year_costs_only_its_rows(job, command, corrected, count):
    wrong = DATA.rename(index={when: when.replace(year=2042) for when in TIMES[800 : 800 + count]})
    assert f"Set aside {count} row" in job(command, wrong[: 800 + count])[1]
    assert job(command, None) == ([], "")
    job(command, DATA if corrected else wrong)
    log = DATA if corrected else DATA.drop(TIMES[800 : 800 + count])
    assert last_word(job.told) == last_word(job(command, log, state=None)[0])


def test_a_true_leap_is_believed_once_more_rows_come(job):
    job("detect", DATA[:700])
    for row in (850, 851):
        assert job("detect", DATA[row : row + 1])[0] == []
    assert job("detect", DATA[852:853])[0][0]["start"] == TIMES[850].isoformat()


@both
def test_a_late_or_changed_reading_is_judged_and_told_once(job, command):
    log = DATA[:1050].copy()
    assert job(command, log[:1000].drop(TIMES[900:903])) == ([], ANY)
    log.iloc[950, 3] += 50
    notices, err = job(command, log)
    assert ([one["start"] for one in notices], err) == (
        [t.isoformat() for t in TIMES[[900, 950]]],
        "",
    )
    assert job(command, log) == ([], "")


@both
def test_a_long_lag_is_told_once_and_then_awaited(job, command):
    def lagging(rows):
        return long(DATA[:rows].assign(b=DATA["b"][: rows - 40]))

    [silent], _ = job(command, lagging(780))
    [over], err = job(command, lagging(830))
    assert (silent["kind"], silent["open"], err) == ("silent", True, "")
    assert (over["id"], over["open"]) == (silent["id"], False)
    assert job(command, lagging(920)) == ([], "")
    notices, err = job(command, lagging(1000))
    assert (notices[0]["start"], err) == (TIMES[900].isoformat(), "")


def test_a_finished_step_is_judged_at_once_and_an_unfinished_one_never(job):
    flags = "--every", "3min", "--duplicates", "sum"
    assert job("detect", DATA[:902], *flags)[0] == []
    assert [one["series"] for one in job("detect", DATA[:903], *flags)[0]] == ["b"]
    notices, err = job("detect", DATA[:800], *flags, state=None)
    assert (notices, "last step" in err) == ([], True)


def test_rows_that_share_a_time_all_count(job):
    sales = pd.concat([DATA[["b"]]] * 3).sort_index(kind="stable")
    flags = "--every", "min", "--duplicates", "sum"
    for rows in (2000, 2701, 2702, 3000):
        assert job("detect", sales[:rows], *flags)[1] == ""
    assert last_word(job.told) == last_word(job("detect", sales[:3000], *flags, state=None)[0])


@both
def test_a_file_with_one_tag_keeps_its_name(job, command):
    rows = long(DATA)
    first = 1 if command == "detect" else 3300
    for part in (rows[:first], rows[first:3601], rows[3601:3602], rows[3602:]):
        assert "Skipped" not in job(command, part)[1]
    assert last_word(job.told) == last_word(job(command, rows, state=None)[0])


def test_a_renamed_series_is_told(job):
    job("detect", DATA[:700])
    err = job("detect", DATA[700:705].rename(columns={"b": "bee"}))[1]
    assert "learning starts afresh: bee. No longer in the file: b." in err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_a_half_written_line_waits(job, encoding):
    text = DATA[:800].rename(columns={"d": "ciśnienie"}).to_csv(lineterminator="\r\n")
    notices, err = job("detect", text[: text.rindex(",") + 2].encode(encoding), name="log")
    assert (notices, "mid-line" in err) == ([], True)
    assert job("detect", text.encode(encoding), name="log") == ([], "")


def test_a_finished_file_needs_no_last_newline(job):
    Path("log.csv").write_text(DATA[:901].to_csv().rstrip())
    os.utime("log.csv", (0, time.time() - 120))
    assert job("detect", None)[0][0]["series"] == "b"


@both
@pytest.mark.parametrize("gains", [True, False])
def test_times_may_gain_or_lose_an_offset(job, command, gains):
    parts = [DATA[:850], DATA[800:]]
    parts[gains] = parts[gains].tz_localize("+02:00")
    job(command, parts[0])
    notices, err = job(command, parts[1])
    assert "taken to be in UTC+02:00" in err
    assert "Skipped" not in err
    assert notices[0]["start"] == ("2024-01-01T15:00:00" if gains else "2024-01-01T13:00:00+00:00")


@both
@pytest.mark.parametrize("text", ["time,a,b,c,d\n", "time;s1;s2\r\n", "", "[]", "time,a", '{"ti'])
def test_a_file_with_no_rows_yet_is_no_error(job, command, text):
    assert "no rows yet" in job(command, text)[1]
    job(command, DATA[:800])
    assert "no rows yet" in job(command, text)[1]
    assert job(command, DATA[800:])[0][0]["start"] == TIMES[900].isoformat()


def test_a_file_of_nonsense_is_still_an_error(run):
    Path("log.csv").write_text("error\nthe\nserver\nis down\n")
    assert run("detect", "log.csv", "--state", "state")[0] == 1


@both
def test_a_file_that_stops_growing_is_an_event_if_asked(job, run, monkeypatch, command):
    assert job(command, DATA[:800], "--stale", "10min")[0] == []
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now + 700)
    assert job(command, DATA[:800])[0] == []
    line = *COMMANDS[command], "log.csv", "--stale", "10min", "--exit-code"
    assert run(*line)[0] == 3
    assert f"{TIMES[799]}  log.csv  stale  no new row for 0 days 00:11" in run(*line)[1]
    [stale], _ = job(command, DATA[:800], "--stale", "10min")
    assert (stale["kind"], stale["open"]) == ("stale", True)
    assert run(*line, "--state", "state")[:2] == (0, "")
    monkeypatch.setattr(time, "time", lambda: now)
    [over], _ = job(command, DATA[:810], "--stale", "10min")
    assert (over["id"], over["open"]) == (stale["id"], False)


def test_an_event_keeps_its_id_as_it_worsens_and_ends(job):
    log = DATA.copy()
    log.iloc[1000:1020, 3] += 10
    log.iloc[1010:1020, 3] += 300
    job("detect", log[:950])
    runs = [job("detect", log[:rows])[0] for rows in (1005, 1005, 1015, 1500)]
    first, same, worse, over = ([one for one in run if one["series"] == "d"] for run in runs)
    assert same == []
    assert {one["id"] for one in first + worse + over[:1]} == {"d@2024-01-01T16:40:00"}
    assert worse[-1]["peak"] > 5 * first[-1]["peak"]
    assert [some[-1]["open"] for some in (first, worse, over)] == [True, True, False]


@both
def test_csv_has_what_json_has(job, run, command):
    notices, _ = job(command, DATA, state=None)
    table = pd.read_csv(io.StringIO(run(*COMMANDS[command], "log.csv", "--format", "csv")[1]))
    assert list(table) == list(notices[0])
    for key in ("id", "start", "end", "open", "kind", "peak"):
        assert table[key].tolist() == pytest.approx([one[key] for one in notices])


@both
@pytest.mark.slow
def test_a_run_with_no_rows_replaces_the_report(job, command):
    job(command, DATA[:1120], "--out", "out")
    page = Path("out", f"{command}.html")
    assert f"Made on {pd.Timestamp.now().year}" in page.read_text("utf-8")
    job(command, DATA[:1120], "--out", "out")
    text = page.read_text("utf-8")
    assert ("No new row" in text, "<img" in text, "Still open" in text) == (True, False, True)
    assert pd.read_csv(f"out/{command}.csv").empty


def test_a_pipe_carries_on_from_each_series_own_place(job, run, monkeypatch):
    rows = long(DATA)
    whole, _ = job("detect", rows, state=None)
    job("detect", rows[:3601])  # between two tags, just before the spike
    typo = rows[4000:4001].assign(time=pd.Timestamp("2042-01-01"))
    for part in (pd.concat([rows[:4000], typo]), rows):
        text = io.BytesIO(part.to_csv(index=False).encode())
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(text))
        out = run("detect", "-", "--state", "state", "--format", "json")[1]
        job.told += map(json.loads, out.splitlines())
    assert last_word(job.told) == last_word(whole)


@both
@pytest.mark.parametrize("corrected", [True, False])
def test_a_job_comes_back_from_a_leap_that_it_believed(job, command, corrected):
    wrong = DATA.rename(index={when: when.replace(month=3) for when in TIMES[800:805]})
    job(command, wrong[:805])
    log = DATA if corrected else wrong
    assert "misdated" in job(command, log[:850])[1]
    notices, err = job(command, log)
    assert TIMES[900].isoformat() in [one["start"] for one in notices]
    assert "Skipped" not in err


@both
def test_a_corrected_leap_costs_nothing_though_the_log_has_passed_it(job, command):
    job(command, DATA[:805].rename(index={t: t + pd.Timedelta("3h") for t in TIMES[800:805]}))
    notices, err = job(command, DATA)
    assert TIMES[900].isoformat() in [one["start"] for one in notices]
    assert "Skipped" not in err


@pytest.mark.parametrize("state", [None, "state"])
def test_a_year_mistyped_into_the_past_hides_no_outage(job, state):
    log = DATA[:890].drop(TIMES[700:800]).rename(index={TIMES[300]: TIMES[300].replace(year=2023)})
    notices, err = job("detect", log, state=state)
    assert ("too far before" in err, [one["kind"] for one in notices]) == (True, ["silent"] * 4)


def test_a_renamed_series_is_known_by_its_readings(job):
    job("detect", DATA[:700])
    for rows in (slice(690, 800), slice(800, 950)):
        notices, err = job("detect", DATA[rows].rename(columns={"b": "bee"}))
        assert err == ""
    assert [one["series"] for one in notices] == ["b"]


def test_a_metric_is_known_by_its_labels(job):
    def answer(rows, **hosts):
        seconds = TIMES[rows].as_unit("s").asi8.tolist()
        pairs = {name: [*zip(seconds, map(str, DATA[name][rows]), strict=True)] for name in hosts}
        found = [{"metric": {"host": k, "job": hosts[k]}, "values": v} for k, v in pairs.items()]
        return json.dumps({"status": "success", "data": {"result": found}})

    job("detect", answer(slice(700), b="web", c="web"))
    assert "no rows yet" in job("detect", answer(slice(0)))[1]
    assert job("detect", answer(slice(700, 705), b="web")) == ([], "")
    notices, err = job("detect", answer(slice(705, 950), b="web", c="web", d="db"))
    assert ([one["series"] for one in notices], "afresh: d db." in err) == (["b"], True)


def test_keys_that_are_numbers_or_several_keep_their_series(job):
    rows = long(DATA[:950])
    rows = rows.assign(site=rows["tag"] > "b", tag=rows["tag"].map(ord) % 2 + 101)
    rows["site"] = rows["site"].map({True: "north", False: "south"})
    for part in (rows[:3600], rows[3600:3602], rows[3602:3603], rows[3603:]):
        assert job("detect", part)[1] == ""
    assert last_word(job.told) == last_word(job("detect", rows, state=None)[0])


@pytest.mark.parametrize("cut", [720, 735, 780, 800])
def test_a_rotated_file_may_begin_in_the_hour_that_comes_twice(job, cut):
    times = pd.date_range("2025-10-25 14:00", periods=950, freq="min", tz="Europe/Warsaw")
    log = DATA[:950].set_axis(times.tz_localize(None).rename("time"))
    for part in (log[:cut], log[cut : cut + 30], log[cut + 25 :]):
        assert job("detect", part, "--zone", "Europe/Warsaw")[1] == ""
    assert {one["start"] for one in job.told} == {times[900].isoformat()}


def test_rows_that_two_files_share_are_not_added_up(run):
    DATA[:800].to_csv("log1.csv")
    DATA[780:890].to_csv("log2.csv")
    flags = "--every", "3min", "--duplicates", "sum", "--state", "state"
    assert run("detect", "log?.csv", *flags)[:2] == (0, "")


def test_a_file_keeps_its_name_while_its_neighbour_is_empty(run):
    for rows, other in ((slice(800), slice(800)), (slice(800, 805), slice(0))):
        DATA["a"][rows].rename("value").to_csv("pump.csv")
        DATA["b"][other].rename("value").to_csv("fan.csv")
        status, out, err = run("detect", "pump.csv", "fan.csv", "--state", "state")
    assert (status, out, "afresh" in err) == (0, "", False)


def test_a_job_outlives_a_torn_line_a_change_of_offset_and_a_young_file(job):
    lines = DATA[:950].to_csv().splitlines(keepends=True)
    lines[500] = lines[500][:30]
    lines[600:] = [line.replace(":00,", ":00+01:00,") for line in lines[600:]]
    notices, err = job("detect", "\0" * 99 + "".join(lines))
    assert (notices[0]["start"], "line 501" in err) == (TIMES[900].isoformat(), True)
    young = DATA[1440:].to_csv(date_format="%d.%m.%Y %H:%M")
    assert job("detect", young)[0][0]["start"] == TIMES[1440].isoformat()


def test_a_log_that_ends_its_lines_is_awaited_however_long(job):
    job("detect", DATA[:700])
    Path("log.csv").write_text(DATA[:801].to_csv()[:-6])
    os.utime("log.csv", (0, time.time() - 600))
    assert job("detect", None)[0] == []


def test_a_bad_line_is_skipped_whatever_its_words(run):
    days = pd.date_range("2024-01-01", periods=200)
    lines = [f"{day:%F},{row % 7}\n" for row, day in enumerate(days)]
    lines[100] = "2024-04-10,1.2.3 Pass it\n"
    Path("log.csv").write_text("day,level\n" + "".join(lines))
    status, _, error = run("detect", "log.csv", "--state", "s")
    assert (status, "Skipped a line. log.csv, line 102" in error) == (0, True)


def test_a_pipe_in_steps_carries_on(job, run, monkeypatch):
    flags = "--every", "3min", "--duplicates", "sum"
    for part in (DATA[:800], DATA[800:]):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(part.to_csv().encode())))
        status, out, err = run("detect", "-", "--state", "state", "--format", "json", *flags)
        assert (status, err) == (0, "")
        job.told += map(json.loads, out.splitlines())
    assert last_word(job.told) == last_word(job("detect", DATA, *flags, state=None)[0])


@both
def test_a_late_row_before_an_event_that_is_over_does_not_repeat_it(job, command):
    [spike], _ = job(command, DATA[:1000].drop(TIMES[897]))
    assert (spike["open"], job(command, DATA[:1000])) == (False, ([], ""))


@both
def test_an_event_keeps_its_id_when_a_late_row_moves_its_start(job, run, command):
    log = DATA[:1130].copy()
    [opened] = job(command, log.drop(TIMES[1100]))[0][-1:]
    [moved], _ = job(command, log)
    assert (opened["start"], moved["start"]) == (TIMES[1101].isoformat(), TIMES[1100].isoformat())
    assert (moved["id"], moved["open"]) == (opened["id"], True)
    assert job(command, log) == ([], "")
    over = job(command, DATA[:1250])[0][-1]
    assert (over["id"], over["open"]) == (opened["id"], False)


@both
def test_a_zone_that_is_named_later_repeats_no_event(job, command):
    log = DATA[:1130].tz_localize("Europe/Warsaw")
    assert len(last_lines(job(command, log)[0])) == 2
    assert job(command, log, "--zone", "Europe/Warsaw") == ([], "")


@both
def test_a_warning_is_not_repeated_while_it_holds(job, command):
    log = pd.concat([DATA[:801], DATA[800:801] + 0.1, DATA[801:]])
    parts = log[:810], log[:820], log[:820], log[815:830], log[:840]
    is_warned = ["repeated time" in job(command, part)[1] for part in parts]
    assert is_warned == [True, False, False, False, True]


@both
@pytest.mark.parametrize("at_first", [True, False])
def test_a_job_keeps_its_first_step(job, command, at_first):
    summed = "--every", "3min", "--duplicates", "sum"
    first, later = (summed, ()) if at_first else ((), summed)
    job(command, DATA[:850], *first)
    assert "and that stands" in job(command, DATA, *later)[1]
    assert last_word(job.told) == last_word(job(command, DATA, *first, state=None)[0])


@both
def test_a_misdated_row_that_is_corrected_is_never_judged(job, command):
    wrong = DATA.rename(index={TIMES[901]: TIMES[1000] + pd.Timedelta("30s")})
    for log in (DATA[:890], wrong[:910], DATA[:920], DATA):
        job(command, log)
    assert last_word(job.told) == last_word(job(command, DATA, state=None)[0])


def test_readings_that_are_too_late_are_those_of_watched_sensors(job):
    log = DATA.assign(e=DATA["d"] + DATA["d"].sample(frac=1, random_state=0).to_numpy())
    log = log.set_axis(pd.date_range(TIMES[0], periods=len(log), freq="5min", name="time"))
    log[:750].to_csv("more.csv")
    job("monitor", log[:500].drop(columns="e"))
    job("monitor", log[:850])
    log.iloc[300, 0] += 1
    assert "Skipped 1 reading " in job("monitor", log[:860])[1]
    for rows in (870, 880):
        assert "Skipped" not in job("monitor", log[:rows], "--add", "more.csv")[1]
