"""Runs that are followed live have the figures and the verdict that they would be given afterwards."""

import pytest

from steadyrun.conduct import actions, assessment
from steadyrun.conduct.assessment import RunFollower
from steadyrun.core.records import iso
from steadyrun.journal import Journal
from tests.conduct.site import during, plan_text
from tests.support.plans import at


def figures(runs):
    return [
        (each.run, each.verdict, each.summary.scans, {name: round(one.value, 6) for name, one in estimates.items()})
        for each in runs
        for estimates in [each.results.outcome.estimates]
    ]


STEPS = {
    "scans": lambda site: site.log(510, 600, flow=101),
    "stop": lambda site: site.act(actions.StopRun),
    "stop earlier": lambda site: site.act(actions.StopRun, at=460),
    "trim": lambda site: site.act(actions.TrimRun, run=1, start=200, reason="Late"),
    "exclusion": lambda site: site.act(actions.Exclude, channel="flow", start=300, end=300, reason="Spike"),
    "own input": lambda site: site.act(actions.SetTerms, run=1, inputs={"factor": "1.5"}),
    "amendment": lambda site: site.amend(plan_text("inputs.factor = 2")),
    "another plan": lambda site: site.log(510, 600, plan_text("inputs.factor = 3")),
}


@pytest.mark.parametrize("step", STEPS)
def test_an_open_run_follows_each_change(site, step):
    follower = RunFollower()
    site.log(0, 500, flow=during(300, 300, 101.5)).act(actions.StartRun, at=150)
    before = figures(follower.assess(site.record))
    STEPS[step](site)
    assert figures(follower.assess(site.record)) == figures(site.judgement().runs) != before


@pytest.mark.parametrize("step", ["trim", "exclusion", "own input", "amendment", "decision"])
def test_a_finished_run_follows_each_change(site, step):
    follower = RunFollower()
    site.log(0, 500, flow=during(300, 300, 101.5)).mark(150)
    before = figures(follower.assess(site.record))
    STEPS.get(step, lambda site: site.act(actions.RejectRun, run=1, reason="No witness"))(site)
    assert figures(follower.assess(site.record)) == figures(site.judgement().runs) != before


def test_a_finished_run_takes_a_reading_that_is_entered_for_its_time(site):
    follower = RunFollower()
    site.log(0, 500, plan_text('channels.gauge = { manual = true, unit = "kPa" }\ninputs.drop = "@gauge"')).mark(150)
    list(follower.assess(site.record))
    site.act(actions.EnterReading, channel="gauge", value=4, at=300, stored=True)
    assert figures(follower.assess(site.record))[0][3]["drop"] == 4000


def test_no_scan_is_read_twice_and_a_finished_run_is_left_alone(site, monkeypatch):
    begun, assess = [], assessment.RunAssessor.assess
    monkeypatch.setattr(assessment.RunAssessor, "assess", lambda self, run: begun.append(self) or assess(self, run))
    later = site.log(0, 500).scans
    follower = RunFollower()
    site.mark(100).act(actions.StartRun, at=400)
    list(follower.assess(site.record))
    with Journal(site.folder, durable=False) as journal:
        journal.write(scans=type(later)(later.times[1:9] + 500_000_000, later.values[1:9], later.quality[1:9]))
    list(follower.assess(site.record))
    list(follower.assess(site.act(actions.StopRun).record))
    assert begun == [begun[0], *[begun[1]] * 3]


def test_a_run_that_is_stopped_between_two_scans_keeps_the_reading_that_was_typed_at_its_end(site):
    follower = RunFollower()
    site.log(0, 500, plan_text('channels.gauge = { manual = true, unit = "kPa" }\ninputs.drop = "@gauge"'))
    site.act(actions.EnterReading, channel="gauge", value=4, at=200, stored=True)
    site.act(actions.EnterReading, channel="gauge", value=6, at=503, stored=True).act(actions.StartRun, at=150)
    assert figures(follower.assess(site.record))[0][3]["drop"] == 4000
    assert figures(follower.assess(site.act(actions.StopRun, at=505).record))[0][3]["drop"] == 5000


def test_a_finished_run_takes_readings_that_are_imported_for_its_time(site, tmp_path, command):
    follower = RunFollower()
    site.log(0, 500, drop=float("nan")).mark(150)
    assert "drop" not in figures(follower.assess(site.record))[0][3]
    rows = "".join(f"{iso(at(second))},{4 + second % 20 / 1e4}\n" for second in range(0, 501, 10))
    (sheet := tmp_path / "late.csv").write_text("time,drop\n" + rows)
    command("log", "import", sheet, "--data", site.folder)
    (run,) = follower.assess(site.record)
    assert run.results.outcome.estimates["drop"].value == pytest.approx(4000, abs=1)
    assert "It has late readings, from import 1: late.csv." in run.remarks
