"""The Python API gives the report's figures."""

import sqlite3
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from steadyrun import api
from steadyrun.conduct import actions
from steadyrun.journal import FILE_NAME
from steadyrun_drivers import Quality
from tests.report.reading import LOGGER, at, log_readings
from tests.support.conducted import act, conduct, good_scans, later_plan, record
from tests.support.months import Condenser, plan_document, store
from tests.support.plans import plan_from

EXAMPLES = Path(__file__).parents[2] / "examples"
RESULT = "steam_flow_deviation"


def test_a_runs_readings_have_the_reports_mean_whatever_has_happened_to_them(tmp_path, command):
    """A change of unit, held readings, an exclusion, late readings and a later calibration."""
    data = tmp_path / "data"
    plan = LOGGER.replace("[criteria", 'lab = { unit = "ppm", manual = true }\n[criteria')
    values = np.random.default_rng(1).normal([80, 40, np.nan], 0.1, (600, 3))
    scans = good_scans([at(second) for second in range(600)], values.copy())
    scans.quality[:, 2] = Quality.NO_DATA
    scans.quality[1::2, 1] = Quality.HELD
    scans.values[1::2, 1] = values[::2, 1]
    scans.values[:300, 0] = values[:300, 0] * 1.8 + 32
    record(data, plan_from(plan.replace('inlet = { unit = "degC" }', 'inlet = { unit = "degF" }')), scans[:300])
    record(data, plan_from(plan), scans[300:])
    act(data, actions.MarkRun, start=at(200), end=at(499))
    act(data, actions.Exclude, channel="inlet", start=at(250), end=at(259), reason="Knocked")
    (late := tmp_path / "lab.csv").write_text("time,lab\n2026-06-09T16:04:00Z,3\n2026-06-09T16:07:00Z,5\n")
    command("log", "import", late, "--data", data)
    calibrated = later_plan(
        data, tmp_path / "later.toml", lambda plan: plan["channels"]["outlet"].update(calibration={"offset": 0.5})
    )
    command("amend", calibrated, "--data", data, "--reason", "Calibrated")

    journal = api.open_journal(data)
    signals = journal.signals(run=1)
    expected = {
        "inlet": np.delete(values[200:500, 0], range(50, 60)).mean(),
        "outlet": values[200:500:2, 1].mean() + 0.5,
        "lab": 4,
    }
    reported = command("report", "--data", data, "--json")
    assert {name: np.nanmean(signals[name]) for name in signals} == pytest.approx(expected)
    assert {name: one["mean"] for name, one in reported["signals"].items()} == pytest.approx(expected)
    assert journal.means(1)["outlet"].count == 150
    assert (signals.units["inlet"], journal.digest) == ("degC", reported["digest"])
    assert not np.isnan(journal.signals("outlet", run=1, held=True)["outlet"]).any()
    assert journal.signals("inlet", end=signals.times[0]).units == {"inlet": "degF"}


@pytest.mark.slow
def test_verdicts_results_and_budgets_are_the_reports(tmp_path, command):
    conduct("hrsg_profile", tmp_path)
    act(tmp_path, actions.Exclude, channel="exhaust_07", reason="Loose")
    reported = command("report", "--data", tmp_path, "--json")
    journal = api.open_journal(tmp_path)
    assert [run.verdict for run in journal.runs.values()] == ["valid", "invalid", "valid"]
    assert journal.tests["case 1"].results[RESULT].value == reported["test"]["results"][RESULT]["value"]

    of_run = reported["runs"][0]["results"][RESULT]
    whole = journal.results(RESULT, run=1)
    assert (list(whole[RESULT]), list(whole.uncertainties[RESULT])) == ([of_run["value"]], [of_run["uncertainty"]])
    budget = journal.budget(RESULT, run=1)
    assert np.hypot.reduce([share.uncertainty for share in budget]) == pytest.approx(of_run["uncertainty"], rel=0.02)

    thirds = journal.results(run=1, every=timedelta(seconds=journal.runs[1].seconds / 3))
    assert len(set(thirds[RESULT])) == 3
    assert thirds[RESULT].mean() == pytest.approx(of_run["value"], abs=0.01)
    units = [
        api.open_journal(tmp_path, units=system).runs[1].results["predicted.steam_flow"].unit for system in ("si", "us")
    ]
    assert units == ["kg/s", "lb/h"]


def test_a_period_is_not_calculated_under_a_case_that_nobody_named(tmp_path):
    def quality(percent):
        return {"inputs": {"exhaust_steam": {"quality": f"{percent} %"}}}

    cases = {"wet": quality(92), "dry": quality(96)}
    store(tmp_path, plan_document() | {"cases": cases}, Condenser(5, days=1).scans()[:7])
    journal = api.open_journal(tmp_path)
    with pytest.raises(api.SteadyrunError, match="the cases wet, dry"):
        journal.results("capability")
    wet, dry = (journal.results("capability", case=case)["capability"][0] for case in cases)
    assert dry / wet == pytest.approx(96 / 92)


def test_a_frame_has_times_in_utc_and_needs_pandas(tmp_path, monkeypatch):
    values = log_readings(tmp_path)
    signals = api.open_journal(tmp_path).signals(["outlet"], start="2026-06-09T11:01:00", end="2026-06-09T16:01:09Z")
    frame = signals.to_pandas()
    assert frame["outlet"].tolist() == values[60:70, 1].tolist()
    assert (str(frame.index[0]), frame.attrs["units"]) == ("2026-06-09 16:01:00+00:00", {"outlet": "degC"})
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(api.SteadyrunError, match="pip install pandas"):
        signals.to_pandas()


def test_a_journal_stays_as_it_was_opened(tmp_path):
    log_readings(tmp_path)
    journal = api.open_journal(tmp_path)
    log_readings(tmp_path, seconds=range(600, 700))
    act(tmp_path, actions.Exclude, channel="inlet", reason="Later")
    assert np.isfinite(journal.signals()["inlet"]).sum() == journal.runs[1].scans == 600


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda journal: journal.signals("inlte"), 'no signal "inlte".*inlet'),
        (lambda journal: journal.signals(run=2), "no run 2"),
        (lambda journal: journal.signals(run=1, start="2026-06-09"), "not both"),
        (lambda journal: journal.signals(start="yesterday"), "not a time"),
        (lambda journal: journal.signals(start="2027-01-01"), "the journal runs from"),
        (lambda journal: journal.results(every=600), "timedelta"),
        (lambda journal: journal.results(case="fired"), 'no case "fired"'),
        (lambda journal: journal.budget("duty", run=1), 'no result "duty"'),
    ],
)
def test_a_slip_is_named(tmp_path, call, words):
    log_readings(tmp_path, seconds=range(60))
    with pytest.raises(api.SteadyrunError, match=words):
        call(api.open_journal(tmp_path))


def test_damage_is_not_passed_over(tmp_path):
    log_readings(tmp_path)
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as connection, connection:
        connection.execute("DELETE FROM scans WHERE serial = 300")
    with pytest.warns(UserWarning, match="Records are missing"):
        assert len(api.open_journal(tmp_path).signals().times) == 599


def test_a_replay_is_the_commands(command):
    files = EXAMPLES / "sample.toml", EXAMPLES / "sample.csv"
    printed = command("replay", *files, "--json")
    assert {name: vars(one) for name, one in api.replay(*files).signals.items()} == printed["signals"]
