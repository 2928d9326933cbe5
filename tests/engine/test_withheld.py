"""A replay raises and clears the alert of withheld results in the scans in which the live rule does."""

import json

import numpy as np
import pytest

from steadyrun.cli import main
from steadyrun.core.records import iso
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.engine.observations import window_results
from steadyrun.engine.withheld import WithheldResults, WithheldSearch
from steadyrun_drivers import Quality
from tests.support.plans import at, engine_for, in_blocks, plan_from, scans_of

PLAN = """
method = "hrsg_profile"
window = "40 s"
[channels]
flow = { unit = "t/h" }
gas = { unit = "degC" }
[inputs]
barometric_pressure = "100 kPa"
exhaust = { flow = "60 kg/s", temperature = "@gas" }
steam = { flow = "@flow", pressure = "40 bara", temperature = "400 degC" }
feedwater = { temperature = "115 degC", pressure = "42 bara" }
reference = { pinch_point = "12 K", approach_point = "10 K" }
"""


def plant(rows):
    noise = np.random.default_rng(0).standard_normal((2, rows))
    return 27 + 0.1 * noise[0], 500 + noise[1]


def untidy_scans():
    """Two silences are too short for an alert. Between the others, the gas is too cold for the steam for a while."""
    flow, gas = plant(330)
    gas[130:150] = 100
    scans = scans_of(flow, gas)
    for rows in (slice(20, 23), slice(40, 47), slice(60, 72), slice(220, 275)):
        scans.quality[rows, 0] = Quality.NO_DATA
    return scans


def outline(events):
    return [(event.kind, event.time) for event in events]


@pytest.fixture(scope="module")
def live():
    plan = plan_from(PLAN)
    engine = engine_for(plan)
    rule = WithheldResults()
    book = AlertBook()
    events = []
    for scan in in_blocks(untidy_scans(), 1):
        snapshot = engine.advance(scan).snapshot
        results = window_results(plan, snapshot.window, with_uncertainty=False)
        events += book.watch(snapshot.time, "results", rule.findings(plan, results))
    return outline(events)


@pytest.mark.parametrize("size", [7, 100, 330])
def test_blocks_give_the_alerts_of_a_calculation_at_every_scan(live, size):
    plan = plan_from(PLAN)
    signals = engine_for(plan).advance(untidy_scans()).signals
    search = WithheldSearch(plan, plan.method_inputs, AlertBook())
    assert outline(event for block in in_blocks(signals, size) for event in search.push(block)) == live
    assert [kind for kind, _ in live] == ["alert_raised", "alert_cleared"] * 3


def test_a_short_lapse_in_a_narrow_file_is_raised_and_cleared_on_time(tmp_path, capsys):
    """The last flow is at 899 s. Over 4 s later it is missing, and 3.5 s after that the alert is due."""
    flow, gas = plant(3000)
    rows = (f"{iso(at(row))},{'' if 900 <= row < 912 else flow[row]},{gas[row]}\n" for row in range(3000))
    (tmp_path / "log.csv").write_text("time,flow,gas\n" + "".join(rows))
    (tmp_path / "plan.toml").write_text(PLAN)
    assert main(["replay", str(tmp_path / "plan.toml"), str(tmp_path / "log.csv"), "--json"]) == 0
    alerts = [alert for alert in json.loads(capsys.readouterr().out)["alerts"] if alert["kind"] == "result"]
    assert [(alert["raised"], alert["cleared"]) for alert in alerts] == [(iso(at(908)), iso(at(912)))]


def test_a_dead_device_explains_withheld_results_and_the_wait_begins_when_it_is_back():
    plan = plan_from(PLAN)
    engine = engine_for(plan)
    rule = WithheldResults()
    raised = []
    for second, scan in enumerate(in_blocks(scans_of([np.nan] * 12, [500] * 12), 1)):
        results = window_results(plan, engine.advance(scan).snapshot.window)
        raised += [second] * len(rule.findings(plan, results, is_device_down=second < 6))
    assert raised == [10, 11]
