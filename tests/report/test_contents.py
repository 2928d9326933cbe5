"""What the report says about exclusions, the log, the journal, and tests that did not go to plan."""

import shutil
import sqlite3
import tomllib
from contextlib import closing
from datetime import date

import numpy as np
import pytest

from steadyrun.conduct import actions
from steadyrun.core.events import ClockStep
from steadyrun.journal import FILE_NAME, Journal, JournalReader, verify
from steadyrun.report import evidence, render_html
from tests.report.reading import LOGGER, Page, at, log_readings, reported
from tests.support.conducted import act, simulate

pytestmark = pytest.mark.slow


def test_an_exclusion_is_listed_with_its_effect_until_it_is_undone(demos, tmp_path):
    folder = shutil.copytree(demos("hrsg_profile").folder, tmp_path / "data")
    kept, _ = reported(folder)
    act(folder, actions.Exclude, channel="exhaust_07", reason="Loose in its well")
    document, page = reported(folder)

    ((exclusion,), name) = document["exclusions"], "steam_flow_deviation"
    change = exclusion["effects"][0]["results"][name]
    assert change["before"]["value"] == kept["runs"][0]["results"][name]["value"]
    assert change["after"]["value"] == document["runs"][0]["results"][name]["value"] != change["before"]["value"]
    assert page.rows("exclusions")[0] == [
        "1",
        "exhaust_07",
        "the start",
        "the end",
        "Test director",
        "Loose in its well",
    ]
    assert exclusion["test"][name] == {"before": kept["results"][name], "after": document["results"][name]}
    printed = [float(row[-1]) for row in page.rows("exclusions") if row[1].startswith("Steam flow, measured")]
    shifts = [one["after"]["value"] - one["before"]["value"] for one in (exclusion["test"][name], change)]
    assert printed[:2] == pytest.approx(shifts, rel=0.01)
    assert "Readings have been excluded" in page.text("summary")

    act(folder, actions.UndoExclusion, exclusion=1, reason="It was another")
    document, page = reported(folder)
    assert document["exclusions"] == [] and document["runs"] == kept["runs"]
    assert "Exclusion 1 undone: It was another" in page.text("log")


def test_a_spike_is_reviewed_and_plotted_but_not_removed(tmp_path):
    values = np.random.default_rng(2).normal([80, 40], 0.1, (3000, 2))
    values[1234, 0] = 95
    log_readings(tmp_path, values, seconds=range(3000))
    document, page = reported(tmp_path)
    assert page.rows("exclusions")[0][:3] == ["inlet", "2026-06-09 11:20:34 CDT", "95 degC"]
    assert page.rows("exclusions")[0][-1] == "yes" and document["signals"]["inlet"]["max"] == 95
    (shading,) = (attributes["points"] for tag, attributes in page.tags if tag == "polygon")
    levels = sorted(float(point.split(",")[1]) for point in shading.split())
    assert levels[1] - levels[0] > 50


def test_end_less_start_is_given_for_each_criterion(tmp_path):
    log_readings(tmp_path, np.column_stack([np.linspace(80, 80.6, 600), np.zeros(600)]))
    _, page = reported(tmp_path)
    assert page.rows("runs", "steady") == [
        ["steady", "deviation", "degC", "80.3", "+0.6", "+0.6", "0.3", "1", "30 %", "met"]
    ]


def test_the_log_has_notes_gaps_alerts_and_clock_steps_in_the_plans_zone(tmp_path):
    seconds = [*range(200), *range(300, 600)]
    values = np.random.default_rng(3).normal([80, 40], 0.1, (500, 2))
    values[400:420, 0] += 5
    log_readings(tmp_path, values, seconds=seconds)
    with Journal(tmp_path, durable=False) as journal:
        journal.write(
            events=[
                ClockStep(
                    at(400),
                    seconds=-5,
                    system_time=at(395),
                    ahead_seconds=0,
                    message="The system clock stepped back by 5 s",
                )
            ]
        )
    act(tmp_path, actions.Note, text="Soot blowing", at=at(30))
    _, page = reported(tmp_path)
    rows = page.rows("log")
    by_kind = {row[1]: row for row in rows}
    assert by_kind["gap"][3] == "No scans for 1 min 41 s (from 2026-06-09 11:03:19 CDT to 2026-06-09 11:05:00 CDT)"
    assert by_kind["clock step"][0] == "2026-06-09 11:06:40 CDT"
    assert by_kind["note"][2:] == ["Test director", "Soot blowing (entered later, for 2026-06-09 11:00:30 CDT)"]
    assert any(row[1] == "alert" and row[3].startswith("inlet: largest distance") for row in rows)
    assert [row[0] for row in rows] == sorted(row[0] for row in rows)


def test_what_people_wrote_stays_text(tmp_path):
    odd = '</pre></svg><b id="x">&amp; {{ 7*7 }} "1"'
    plan = tomllib.loads(LOGGER) | {"title": odd, "report": {odd: odd + "\nsecond line\u202e"}}
    plan["channels"] = {odd: {"unit": odd, "description": odd, "serial": odd}, "outlet": {"unit": odd}}
    plan["criteria"] = {odd: {"signal": odd, "rule": "deviation", "limit": 0.01}}
    plan["grids"] = {"<i>": {"channels": [odd, "outlet"]}}
    log_readings(tmp_path, plan=plan)
    act(tmp_path, actions.MarkRun, start=at(200), end=at(500), author=odd)
    act(tmp_path, actions.AcceptRun, run=1, reason=odd, author=odd)
    act(tmp_path, actions.Exclude, channel=odd, start=at(210), end=at(220), reason=odd)
    _, page = reported(tmp_path)
    assert not any(attributes.get("id") == "x" or tag == "i" for tag, attributes in page.tags)
    for section in ("summary", "terms", "runs", "readings", "instruments", "exclusions", "log"):
        assert odd in page.text(section), section
    assert "\u202e" not in page.html and "Run 1 breaks rules, and counts as accepted" in page.text("summary")


def test_secrets_stay_out(tmp_path):
    plan = tomllib.loads(LOGGER)
    plan["outputs"] = {"pager": {"kind": "notify", "url": "json://name:opensesame@127.0.0.1:9/hook"}}
    log_readings(tmp_path, plan=plan)
    document, page = reported(tmp_path)
    assert "pager" in page.html and "opensesame" not in page.html + str(document)


def test_an_overdue_calibration_is_on_the_first_page(tmp_path):
    plan = tomllib.loads(LOGGER)
    plan["channels"]["inlet"]["calibration_due"] = date(2026, 6, 9)
    plan["channels"]["outlet"]["calibration_due"] = date(2026, 6, 8)
    log_readings(tmp_path, plan=plan)
    _, page = reported(tmp_path)
    assert "Calibration was overdue for outlet." in page.text("summary")
    assert [row[4] for row in page.rows("instruments")] == ["2026-06-08, overdue", "2026-06-09"]


def _tamper(folder, statement):
    with closing(sqlite3.connect(folder / FILE_NAME)) as connection, connection:
        connection.execute(statement, (at(100),))


@pytest.mark.parametrize(
    "statement", ["UPDATE scans SET body = zeroblob(length(body)) WHERE time = ?", "DELETE FROM scans WHERE time = ?"]
)
def test_a_changed_journal_is_said_on_the_first_page(tmp_path, statement):
    log_readings(tmp_path)
    act(tmp_path, actions.MarkRun, start=at(400), end=at(590))
    document, page = reported(tmp_path)
    assert document["journal"]["whole"] and verify(tmp_path, document["digest"]).ok
    assert document["digest"] in page.text("summary") and "changed or damaged" not in page.text("summary")

    _tamper(tmp_path, statement)
    document, page = reported(tmp_path)
    assert document["journal"]["whole"] is False and "changed or damaged" in document["warnings"][-1]
    assert "The journal has been changed or damaged" in page.text("summary")


def test_a_large_journal_is_never_called_whole_without_verifying(tmp_path, monkeypatch):
    monkeypatch.setattr(evidence, "_QUICK_TO_VERIFY", 0)
    log_readings(tmp_path)
    _tamper(tmp_path, "UPDATE trends SET body = zeroblob(length(body)) WHERE time <= ?")  # no report reads these
    document, page = reported(tmp_path)
    assert document["journal"]["whole"] is None and "was not verified as a whole" in page.text("summary")
    assert "has been changed" in Page(render_html(JournalReader(tmp_path), verify_any_size=True)).text("summary")


def test_runs_under_different_plans_are_pooled_in_todays_units(tmp_path):
    first = log_readings(tmp_path)
    later = LOGGER.replace('outlet = { unit = "degC" }', 'outlet = { unit = "degF" }\nspare = { unit = "V" }')
    readings = np.random.default_rng(2).normal([80.0, 122.0, 1.0], 0.01, (600, 3))
    second = log_readings(tmp_path, readings, seconds=range(600, 1200), plan=later)
    act(tmp_path, actions.MarkRun, start=at(200), end=at(500))
    act(tmp_path, actions.MarkRun, start=at(800), end=at(1100))
    document, page = reported(tmp_path)
    pooled = np.concatenate([first[200:501, 1] * 1.8 + 32, second[200:501, 1]])
    assert document["signals"]["outlet"]["mean"] == pytest.approx(pooled.mean())
    assert document["signals"]["outlet"]["std"] == pytest.approx(pooled.std(ddof=1))
    assert document["criteria"]["steady"] == document["runs"][0]["criteria"]["steady"]
    assert page.text("runs").count("judged under an earlier plan") == 1
    assert page.rows("record", "channels.outlet.unit") == [["channels.outlet.unit", '"degC"', '"degF"']]


def test_unfinished_and_empty_runs_are_reported_as_such(tmp_path):
    log_readings(tmp_path, seconds=[*range(200), *range(400, 800)])
    act(tmp_path, actions.MarkRun, start=at(250), end=at(350))
    act(tmp_path, actions.StartRun, at=at(780))
    document, page = reported(tmp_path)
    assert [run["verdict"] for run in document["runs"]] == ["invalid", "in_progress"]
    assert "The test is not complete" in page.text("summary") and "the run has no scans" in page.text("runs")


def test_an_input_without_readings_gives_no_result_and_says_why(tmp_path):
    def cut(plan, raw):
        raw.values[:, plan.index["drum_pressure"]] = np.nan

    simulate("hrsg_profile", tmp_path, distort=cut)
    document, page = reported(tmp_path)
    assert "measured.pinch_point" not in document["results"] and document["calculations"] == {}
    assert "There is no result to set against the guarantee" in page.text("summary")
    assert "signal drum_pressure has no good reading" in page.text("runs")


@pytest.mark.parametrize(
    "values", [[[0, 0]], [[5, 5]] * 3, [[1e308, -1e308], [-1e308, 1e-310]] * 2, [[np.nan] * 2] * 3]
)
def test_odd_readings_can_be_drawn(tmp_path, values):
    log_readings(tmp_path, values, seconds=range(len(values)), plan=LOGGER + '[grids.both]\nchannels = ["*let"]')
    document, page = reported(tmp_path)
    assert document["scans"] == len(values)
    assert not any(word in str(attributes) for _, attributes in page.tags for word in ("nan", "inf"))


def test_a_wide_plan_and_many_runs_keep_the_page_small(tmp_path):
    plan = tomllib.loads(LOGGER)
    plan["channels"] = {f"T{number}": {"unit": "degC"} for number in range(2000)} | plan["channels"]
    log_readings(tmp_path, np.full((130, 2002), 20.0), seconds=range(130), plan=plan)
    for start in range(70, 126, 4):
        act(tmp_path, actions.MarkRun, start=at(start), end=at(start + 3))
    page = Page(render_html(JournalReader(tmp_path)))
    assert len(page.html) < 1_000_000 and page.rows("readings")[0][0] == "inlet"
    assert "here: 1602 more" in page.text("instruments") and "here: 6 more" in page.text("summary")
    assert all(f"Run {number}: invalid" in page.text("runs") for number in range(1, 15))
