"""The forecast of when a run may start, checked against what then happens."""

import numpy as np
import pytest

from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.logbook import Run
from steadyrun.conduct.outlook import OutlookFollower, outlook
from steadyrun.conduct.record import Record
from steadyrun.core.records import SECOND
from steadyrun.journal import JournalReader
from tests.drill.rig import alerts
from tests.support.conducted import record
from tests.support.plans import at, engine_for, plan_from, scans_of
from tests.support.servers import wait_for
from tests.support.service import ModbusDevice, ServiceProcess, steadyrun

PLAN = """
window = "60 s"
[channels]
x = {}
[criteria]
calm = { signal = "x", rule = "range", limit = 1 }
safe = { signal = "x", rule = "bounds", high = 50 }
[conduct]
stabilisation = "100 s"
after_upset = "150 s"
"""


def forecast(values):
    plan = plan_from(PLAN)
    return outlook(engine_for(plan).advance(scans_of(values)).snapshot, None)


@pytest.mark.parametrize(
    ("so_far", "blockers"),
    [
        ([0] * 20, ["stabilisation"]),
        ([0] * 80, ["stabilisation"]),
        ([0] * 200 + [5] * 10, ["calm"]),
        ([0] * 200 + [5] * 100, ["calm"]),
        ([0] * 200 + [np.nan] * 30 + [0] * 5, ["x"]),
        ([0] * 200, []),
    ],
)
def test_the_earliest_start_comes_true_if_the_plant_holds(tmp_path, so_far, blockers):
    seen = forecast(so_far)
    assert [blocker.subject for blocker in seen.blockers] == blockers
    record(tmp_path, plan_from(PLAN), scans_of(so_far + [so_far[-1]] * 300))

    def verdict(start):
        run = Run(1, start, start + 60 * SECOND, (start, None))
        return assess_run(Record.of(JournalReader(tmp_path)), run).verdict

    assert verdict(seen.earliest_start) == "valid"
    assert not blockers or verdict(seen.earliest_start - 2 * SECOND) == "invalid"


def test_time_without_scans_is_not_counted_as_stabilisation():
    plan = plan_from(PLAN.replace('"100 s"', '"60 s"'))
    snapshot = engine_for(plan).advance(scans_of([0] * 101, seconds=[*range(100), 110])).snapshot
    assert (snapshot.state, outlook(snapshot, None).earliest_start) == ("stable", at(170))


@pytest.mark.parametrize("last", [60, np.nan])
def test_no_time_is_promised_when_waiting_will_not_help(last):
    assert forecast([0] * 100 + [last] * 100).earliest_start is None


def test_runs_start_by_themselves_once_stable_and_actions_reach_the_running_service(tmp_path):
    with ModbusDevice([1.0]) as device:
        (plan := tmp_path / "plan.toml").write_text(f"""
            scan_interval = "100 ms"
            window = "1 s"
            longest_gap = "5 s"
            coverage = "20 %"
            devices.daq = {{ protocol = "modbus", url = "{device.url}" }}
            channels.x = {{ device = "daq", address = 0, type = "float32" }}
            channels.barometer = {{ manual = true, unit = "kPa" }}
            criteria.safe = {{ signal = "x", rule = "bounds", high = 5 }}
            conduct = {{ auto_start = true, runs = 2 }}
        """)
        with ServiceProcess(tmp_path / "data", "run", plan) as service:
            runs = wait_for(lambda: (found := service.get("/runs"))["test"]["complete"] and found["runs"])
            assert [run["verdict"] for run in runs] == ["valid", "valid"]
            steadyrun("log", "reading", "barometer", "99.5", "--data", service.folder)
            wait_for(lambda: service.get("/signals")["barometer"]["value"] == 99.5)
            device.set(0, 9)
            alert = wait_for(lambda: alerts(service.get("/status")).get(("criterion", "safe")))
            steadyrun("log", "acknowledge", alert["id"], "--author", "Shift engineer", "--data", service.folder)
            assert alerts(service.get("/status"))["criterion", "safe"]["acknowledged_by"] == "Shift engineer"
            service.post("/log/exclude", channel="x", reason="Wrong sensor")
            wait_for(lambda: service.get("/signals")["x"]["quality"] == "excluded")
            assert [run["verdict"] for run in service.get("/runs")["runs"]] == ["invalid", "invalid"]


def test_an_outlook_that_is_kept_between_scans_blocks_whenever_a_new_one_would(tmp_path):
    plan, values = plan_from(PLAN), [0] * 130 + [5] * 170 + [np.nan] * 8 + [5] * 10
    record(tmp_path, plan, scans := scans_of(values))
    stored, engine, follower = Record.of(JournalReader(tmp_path)), engine_for(plan), OutlookFollower()
    for row in range(0, len(scans), 2):
        snapshot = engine.advance(scans[row : row + 2]).snapshot
        kept, fresh = follower.at(snapshot, None, stored), outlook(snapshot, None)
        assert bool(kept.blockers) == bool(fresh.blockers), row
        assert kept.blockers or kept.earliest_start == snapshot.time
