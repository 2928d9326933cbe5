"""`--plan`: what arrives after the test is applied to the raw scans."""

import numpy as np
import pytest

from steadyrun.conduct import actions
from steadyrun.core.records import to_datetime
from steadyrun.journal import JournalReader
from tests.report.reading import at, log_readings, reported
from tests.support.conducted import START, act, conduct, later_plan

pytestmark = pytest.mark.slow


def values(run):
    return {name: result["value"] for name, result in run["results"].items()}


def test_a_late_calibration_undoes_a_sensors_error(demos, tmp_path):
    def read_high(plan, raw):
        raw.values[:, plan.index["steam_flow"]] *= 1.02

    def calibrate(plan):
        plan["channels"]["steam_flow"] |= {"calibration": {"polynomial": [0, 1 / 1.02]}, "serial": "FT-77"}

    folder = conduct("hrsg_profile", tmp_path / "data", distort=read_high).folder
    digest = JournalReader(folder).digest()
    (sound, _), (recorded, _) = reported(demos("hrsg_profile").folder), reported(folder)
    document, page = reported(folder, later_plan(folder, tmp_path / "later.toml", calibrate))

    assert values(document["runs"][0]) == pytest.approx(values(sound["runs"][0]), rel=1e-7)
    change = document["changes"]["test"]["steam_flow_deviation"]
    assert change["before"] == recorded["results"]["steam_flow_deviation"]
    assert change["after"] == document["results"]["steam_flow_deviation"]
    assert change["before"]["value"] - change["after"]["value"] == pytest.approx(2, abs=0.05)
    keys = sorted(change["key"] for change in document["changes"]["keys"])
    assert keys == ["channels.steam_flow.calibration", "channels.steam_flow.serial"]
    assert "Recomputed under a later plan" in page.text("summary")
    assert page.rows("changes", "channels.steam_flow.serial") == [
        ["channels.steam_flow.serial", "not given", '"FT-77"']
    ]
    assert float(page.rows("changes", "steam_flow_deviation")[0][-1]) == pytest.approx(-2, abs=0.05)
    assert "FT-77" in page.rows("instruments", "steam_flow")[0]
    assert recorded["changes"] is None and document["digest"] == digest == JournalReader(folder).digest()


def test_a_late_fuel_analysis_gives_what_it_would_have_given_in_time(demos, tmp_path):
    def analyse(plan):
        plan["inputs"]["fuel"]["higher_heating_value"] = "25400 kJ/kg"
        plan["inputs"]["fuel"]["analysis"] |= {"carbon": "62.4 %", "moisture": "11.8 %"}

    folder = demos("boiler").folder
    document, page = reported(folder, later_plan(folder, tmp_path / "later.toml", analyse))
    in_time, _ = reported(conduct("boiler", tmp_path / "in_time", change=analyse).folder)

    assert document["runs"] == in_time["runs"] and document["test"] == in_time["test"]
    change = document["changes"]["runs"][0]["results"]["losses.fuel_moisture"]
    assert change["after"]["value"] / change["before"]["value"] == pytest.approx(11.8 / 10.6 * 25900 / 25400, rel=1e-3)
    assert page.rows("changes", "inputs.fuel.analysis.carbon")[0][1:] == ['"63.6 %"', '"62.4 %"']


def test_drift_checks_are_interpolated_in_value_and_time(demos, tmp_path):
    hours, zero_drift, span_drift = 12, 0.6, 0.05
    points = ["a_oxygen_out_analyser"]
    end = START + hours * 3_600_000_000

    def drift(plan, raw):
        share, columns = (raw.times[:, None] - START) / (end - START), [plan.index[name] for name in points]
        # The error is linear in the indicated value, as the code's interpolation takes it to be.
        raw.values[:, columns] = (raw.values[:, columns] + zero_drift * share) / (1 - span_drift * share)

    def check(plan):
        after = [indicated * (1 - span_drift) - zero_drift for indicated in (1.0, 10.0)]
        for name in points:
            plan["channels"][name]["drift_checks"] = [
                {"time": to_datetime(START), "indicated": [1.0, 10.0], "actual": [1.0, 10.0]},
                {"time": to_datetime(end), "indicated": [1.0, 10.0], "actual": after},
            ]

    folder = conduct("air_heater", tmp_path / "data", distort=drift).folder
    document, page = reported(folder, later_plan(folder, tmp_path / "later.toml", check))
    sound, _ = reported(demos("air_heater").folder)

    for run, wanted in zip(document["runs"], sound["runs"], strict=True):
        assert values(run) == pytest.approx(values(wanted), rel=1e-7)
    first, _, last = (run["results"]["a.leakage"] for run in document["changes"]["runs"])
    assert last["before"]["value"] - last["after"]["value"] > first["before"]["value"] - first["after"]["value"] > 0.5
    assert page.rows("changes", "The test is")[0][2:4] == ["not complete", "complete"]
    assert ["a_oxygen_out_analyser", "2026-06-10 04:00:00 UTC", "%", "1 → 0.35; 10 → 8.9"] in page.rows("instruments")


def test_a_tighter_limit_changes_the_verdict(tmp_path):
    folder = tmp_path / "data"
    log_readings(folder)
    act(folder, actions.MarkRun, start=at(200), end=at(500))
    plan = later_plan(folder, tmp_path / "later.toml", lambda plan: plan["criteria"]["steady"].update(limit="0.1 K"))
    document, page = reported(folder, plan)
    assert document["changes"]["runs"][0]["verdict"] == {"before": "valid", "after": "invalid"}
    assert page.rows("changes", "Verdict")[0][2:4] == ["valid", "invalid"]
    assert (document["start"], document["scans"], document["signals"]) == (None, 0, {})


def test_a_later_plan_may_drop_the_method(demos, tmp_path):
    def without_method(plan):
        for key in ("method", "inputs", "uncertainty", "criteria", "conduct"):
            plan.pop(key, None)

    folder = demos("hrsg_profile").folder
    plain = later_plan(folder, tmp_path / "plain.toml", without_method)
    document, page = reported(folder, plain)
    assert document["results"] == {} and document["changes"]["test"]["measured.pinch_point"]["after"] is None
    assert page.rows("changes", "Pinch point")[0][3] == "none"


def test_a_channel_without_a_method_shows_its_change(tmp_path):
    folder = tmp_path / "data"
    readings = log_readings(folder)
    plan = later_plan(
        folder, tmp_path / "a.toml", lambda plan: plan["channels"]["outlet"].update(calibration={"offset": 0.25})
    )
    document, page = reported(folder, plan)
    assert document["signals"]["outlet"]["mean"] == pytest.approx(np.mean(readings[:, 1]) + 0.25)
    assert page.rows("changes", "outlet")[0][-1] == "+0.25" and not page.rows("changes", "inlet")


def test_calc_repeats_a_run_with_a_failed_point_in_a_traverse(demos, tmp_path):
    def traverse(plan):
        velocities = [f"{10 + point} m/s" for point in range(12)]
        plan["inputs"]["heaters"]["a"]["gas_inlet"] |= {"velocity": velocities, "weighting": "mass"}

    folder = demos("air_heater").folder
    _, page = reported(folder, later_plan(folder, tmp_path / "later.toml", traverse))
    assert "Run 1, run-1.toml: calc gives the same" in page.text("inputs")
    assert "Run 3, run-3.toml: calc gives the same" in page.text("inputs")
