"""The air heater's own rules: each is broken and waived, and the starting plan keeps them all."""

import numpy as np
import pytest

from steadyrun.methods.air_heater import METHOD
from steadyrun.physics.customary import from_fahrenheit
from tests.methods.air_heater.samples import APPENDIX_A, PLAIN, method_inputs
from tests.methods.air_heater.steady import STEADY
from tests.support.steady_tests import Row

A = "inputs.heaters.a"
BARELY_SUPERHEATED = {
    "inputs.coils.c": {
        "fluid": "steam",
        "air_inlet": {"temperature": "50 degF"},
        "air_outlet": {"temperature": "85 degF"},
        "fluid_inlet": {"temperature": "400 degF", "pressure": "50 psia"},
        "fluid_outlet": {"temperature": "285 degF"},  # saturation is at 281 degF
    }
}
ROUTINE = {"inputs.fuel": None, "criteria": None, f"{A}.air_outlet.flow": "1000 klb/h"}
TRAVERSE = {
    "velocity_pressure": [f"{head} inH2O" for head in (0.4, 0.5, 0.6) * 3],
    "temperature": "680 degF",
    "oxygen": [f"{oxygen} %" for oxygen in (3.4, 3.5, 3.6) for _ in range(3)],
    "static_pressure": "-6 inH2O",
    "barometric_pressure": "29.5 inHg",
    "probe_coefficient": 0.84,
    "yaw": 2,
    "pitch": 1,
}
INLET = f"{A}.gas_inlet"
COMPOSITE = {f"{INLET}.traverse": TRAVERSE, f"{INLET}.oxygen": "@OGI5", f"{INLET}.composite": True}
EIGHT_POINTS = {"grids.gas_in.channels": ["TGI[1-8]"]}
ROWS = [
    Row("grid_density", "has 9 points, and a duct of", {f"{INLET}.duct": {"width": "9 ft", "height": "9.1 ft"}}),
    Row("traverse_probe", "gas_inlet.traverse", COMPOSITE | {f"{INLET}.traverse.pitch": None}),
    Row(
        "probe_blockage",
        "traverse.blockage",
        COMPOSITE | {f"{INLET}.traverse.blockage": "6 %", f"{INLET}.traverse.drag_coefficient": 1.2},
    ),
    Row("composite_sample", "needs weighting", COMPOSITE | {f"{INLET}.traverse.oxygen": ["3 %", "3.5 %", "4 %"] * 3}),
    Row("superheat", "coil c", BARELY_SUPERHEATED),
    Row("grid_points", "gas_outlet.oxygen (signal OGO5) has one point", {f"{A}.gas_outlet.oxygen": "@OGO5"}),
    Row("grid_density", "(signal gas_in) has 8 points", EIGHT_POINTS | {f"{INLET}.duct": {"area": "80 ft2"}}),
    Row("grid_points", "heaters.a.air_inlet.temperature has one", {f"{A}.air_inlet.temperature": "85 degF"}),
    Row("fuel_analysis", "routine", ROUTINE),
    Row("measured_leakage", "heaters.a.leakage", {f"{A}.leakage": "7 %", f"{A}.gas_outlet.oxygen": None}),
    Row("design_conditions", "heater a", {"inputs.reference": None}),
    Row("design_conditions", "reference.coils.c", BARELY_SUPERHEATED),
    Row("guarantee", "reference.leakage", {f"{A}.air_to_gas_pressure_difference": None}),
    Row("guarantee", "reference.exit_temperature_without_leakage", {"inputs.reference.gas_inlet": None}),
    Row(
        "guarantee",
        "reference.heaters.a.air_pressure_drop",
        {"inputs.reference.heaters.a.air_pressure_drop": "4 inH2O", f"{A}.air_pressure_drop": None},
    ),
]


def test_every_rule_has_a_row():
    assert {row.rule for row in ROWS} == {rule.name for rule in METHOD.rules}


@pytest.mark.parametrize("row", ROWS, ids=str)
def test_a_rule_is_broken(row, tmp_path):
    STEADY.assert_breaks(tmp_path, row)


@pytest.mark.parametrize("row", {row.rule: row for row in ROWS}.values(), ids=str)
def test_a_rule_is_waived(row, tmp_path):
    STEADY.assert_is_waived(tmp_path, row)


def test_the_starting_plan_makes_a_complete_test(tmp_path):
    test, _ = STEADY.conduct(tmp_path, periods=STEADY.periods)
    assert (test.runs, test.lacking) == ((1, 2), ())
    assert [result.headline.name for result in test.results if result.margin is not None] == [
        "corrected_exit_temperature",
        "corrected_leakage",
        "corrected_air_outlet_temperature",
    ]


def test_under_nine_points_in_a_small_duct_are_only_a_warning(tmp_path):
    test, runs = STEADY.conduct(tmp_path, EIGHT_POINTS | {f"{INLET}.duct": {"area": "70 ft2"}}, periods=STEADY.periods)
    assert test.lacking == ()
    assert any("has 8 points" in warning for warning in runs[0].results.outcome.warnings)


def test_a_composite_sample_with_its_traverse_stands_for_a_grid(tmp_path):
    changes = COMPOSITE | {f"{INLET}.duct": {"width": "9 ft", "height": "9 ft"}}
    assert STEADY.objections(tmp_path, Row("grid_points", "", changes))[0] == []


def test_a_coil_short_of_superheat_costs_only_its_own_result(tmp_path):
    run = STEADY.run(tmp_path, BARELY_SUPERHEATED)
    assert run.verdict == "valid"
    assert run.estimate("c.air_side_effectiveness") is None and run.estimate("corrected_leakage")


def test_a_dead_draft_gauge_costs_only_its_pressure_drop(tmp_path):
    changes = {"inputs.reference.gas_pressure_drop": "5 inH2O"}
    run = STEADY.run(tmp_path, changes, {"gas_drop": lambda minute: np.where(minute < 130, 5, np.nan)})
    assert run.verdict == "valid"
    assert {one.results for one in run.aside} == {frozenset(["a.corrected_gas_pressure_drop"])}


def test_runs_at_two_loads_are_no_test(tmp_path):
    def turned_down(full):
        return lambda minute: np.where(minute < 160, full, 0.85 * full)

    readings = {"coal": turned_down(103), "steam": turned_down(900)}
    test, _ = STEADY.conduct(tmp_path, readings=readings, periods=[(35, 155), (200, 320)])
    assert test.runs == (1, 2) and "load" in {one.rule for one in test.lacking}


@pytest.mark.parametrize(("fuel_flow", "mandatory"), [("@coal", set()), ("100 klb/h", {"steam_flow"})])
def test_either_the_steam_or_the_fuel_flow_must_be_held(fuel_flow, mandatory):
    limits = METHOD.limits(method_inputs(PLAIN, {"fuel.flow": fuel_flow}).inputs)
    of_the_firing = [limit for limit in limits if not limit.name.startswith("a_")]
    assert {limit.name.removesuffix("_step") for limit in of_the_firing[::2] if limit.mandatory} == mandatory


def test_each_of_two_heaters_has_its_own_margins():
    changes = {"reference.heaters.b": {"leakage": "8 %", "exit_temperature_without_leakage": "280 degF"}}
    headlines = {one.name: one for one in METHOD.headlines(method_inputs(APPENDIX_A, changes).inputs)}
    assert headlines["corrected_leakage"].guarantee is None and "a.corrected_leakage" not in headlines
    assert headlines["b.corrected_leakage"].margin(0.05) == pytest.approx(0.03)
    assert headlines["a.corrected_exit_temperature"].margin(from_fahrenheit(277)) == pytest.approx(0)
    assert headlines["b.corrected_exit_temperature"].margin(from_fahrenheit(271)) == pytest.approx(5)
    air_outlet = headlines["b.corrected_air_outlet_temperature"]
    assert air_outlet.margin(air_outlet.guarantee + 2) == pytest.approx(2) and air_outlet.side
