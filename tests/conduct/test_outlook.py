"""The forecast of when a run may start, checked against what then happens."""

import numpy as np
import pytest

from steadyrun.conduct.outlook import outlook
from steadyrun.engine.criteria.stability import may_start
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
    return outlook(plan, engine_for(plan).advance(scans_of(values)).snapshot, None)


@pytest.mark.parametrize(
    ("so_far", "blockers"),
    [
        ([0] * 20, ["window", "stabilisation"]),
        ([0] * 80, ["stabilisation"]),
        ([0] * 200 + [5] * 10, ["calm", "after_upset"]),
        ([0] * 200 + [5] * 100, ["after_upset"]),
        ([0] * 200 + [np.nan] * 30 + [0] * 5, ["calm", "safe", "stabilisation"]),
        ([0] * 200, []),
    ],
)
def test_the_earliest_start_comes_true_if_the_plant_holds(so_far, blockers):
    plan, seen = plan_from(PLAN), forecast(so_far)
    scans = scans_of(so_far + [so_far[-1]] * 300)
    ready = may_start(plan, scans.times, engine_for(plan).advance(scans).snapshot.stability)
    comes = int(scans.times[ready & (scans.times >= at(len(so_far) - 1))][0])
    assert [blocker.subject for blocker in seen.blockers] == blockers
    assert 0 <= seen.earliest_start - comes <= plan.interval


def test_time_without_scans_is_not_counted_as_stabilisation():
    plan = plan_from(PLAN.replace('"100 s"', '"60 s"'))
    snapshot = engine_for(plan).advance(scans_of([0] * 101, seconds=[*range(100), 110])).snapshot
    assert (snapshot.state, outlook(plan, snapshot, None).earliest_start) == ("stable", at(120))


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
            (alert,) = service.status(lambda status: status["alerts"])["alerts"]
            steadyrun("log", "acknowledge", alert["id"], "--author", "Shift engineer", "--data", service.folder)
            assert service.get("/status")["alerts"][0]["acknowledged_by"] == "Shift engineer"
            service.post("/log/exclude", channel="x", reason="Wrong sensor")
            wait_for(lambda: service.get("/signals")["x"]["quality"] == "excluded")
            assert [run["verdict"] for run in service.get("/runs")["runs"]] == ["invalid", "invalid"]
