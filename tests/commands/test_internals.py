"""These lower a limit, fix the timing or build a part by hand, so a redesign may replace them."""

import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import tsnotes
from tests.commands import test_detect, test_schedule
from tests.commands.test_detect import TEXT, spoilt, starts
from tests.commands.test_schedule import DATA, TIMES, both, check_any_cuts, check_any_order
from tsnotes.core import progress
from tsnotes.core.display import TextTable
from tsnotes.jobs import ledger
from tsnotes.reading import batches
from tsnotes.reports import anomalies
from tsnotes.reports.page import Bullets, Heading, Links, Paragraph, Picture, Report
from tsnotes.saving import files as saved
from tsnotes.wavelets.anomaly_detector import kinds

folder, job, piped = test_schedule.folder, test_schedule.job, test_detect.piped  # fixtures


@pytest.mark.parametrize("terminal", [True, False])
def test_long_work_shows_progress_on_a_terminal(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(progress, "_PATIENCE", 0.01)
    with progress.working("reading"):
        time.sleep(0.5)
    assert ("reading: 00:0" in capsys.readouterr().err) == terminal


def test_counted_work_shows_its_steps_and_no_time_left(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "_PATIENCE", 0.01)
    with progress.working("building", 3) as bar:
        bar.update(1)
        time.sleep(0.5)
    shown = capsys.readouterr().err
    assert "1/3, 00:0" in shown
    assert "<" not in shown


@spoilt
def test_no_line_ends_a_pipe_that_has_all_come_before_it_is_looked_at(piped, monkeypatch, spoil):
    lines = TEXT.split(b"\n")
    lines[500] = spoil(lines[500])
    expected = starts(piped(TEXT)[1])
    monkeypatch.setattr(batches, "of", lambda _: iter([(b"\n".join(lines), True)]))
    status, out, err = piped(b"\n".join(lines))
    assert (status, starts(out), err.count("Skipped a line")) == (0, expected, 1)


@both
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("check", [check_any_cuts, check_any_order])
def test_any_cuts_give_one_runs_events_as_checkpoints_move(job, monkeypatch, command, seed, check):
    monkeypatch.setattr(ledger, "MOST_ROWS", 300)
    check(job, command, seed)


def test_a_released_state_that_took_a_mistyped_year_recovers(job):
    job("detect", DATA[:700])
    old = {"label": pd.Timestamp("2092-01-01"), "values": DATA.iloc[699].to_dict()}
    saved.write({"command": "detect", "method": tsnotes.load("state")} | old, Path("state"))
    assert job("detect", DATA[700:])[0][0]["start"] == TIMES[900].isoformat()


def test_the_report_can_explain_every_kind():
    assert set(anomalies.KINDS) == set(kinds.KINDS)


def test_text_stays_text_in_every_part_of_a_report():
    text = '"><script>{{ 6 * 7 }}'
    blocks = [
        Heading(text),
        Paragraph(text, lead=text),
        Bullets([text]),
        Links(text, {text: text}),
        Picture(Figure(figsize=(1, 1)), text),
        TextTable(pd.DataFrame({text: [text]}, [text]), note=text),
    ]
    page = Report(text, [text], blocks, {text: text}).as_html()
    assert "<script" not in page
    assert page.count("&gt;&lt;script&gt;{{ 6 * 7 }}") == 17
    assert 'href="%22%3E%3Cscript' in page
