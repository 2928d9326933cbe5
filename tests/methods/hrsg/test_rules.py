"""Each of the method's own rules can be broken and waived, and a sound test breaks none."""

import numpy as np
import pytest

from steadyrun.methods.hrsg import METHOD
from tests.methods.hrsg.starting_plant import PLANT
from tests.support.own_rules import MINUTES, Row, assert_broken, assert_waived, judged

SWING = np.sin(MINUTES / 2)
REHEAT = {"inlet_pressure": "400 psia", "outlet_pressure": "380 psia", "outlet_temperature": "900 degF"}
REHEAT |= {"inlet_temperature": "650 degF"}
WATER_DROP = {"flow": "310 klb/h", "pressure_drop": "90 psi"}


def with_water(name, **keys):
    """A metered stream that joins the steam."""
    state = {"pressure": "@feedwater_pressure", "temperature": "@feedwater_temperature"}
    return {
        "channels.side": {"unit": "lb/h", "systematic": "1 %rel"},
        f"inputs.streams.{name}": {"direction": "in", "flow": "@side"} | state | keys,
        "inputs.streams.hp_steam.flow_sum": ["hp_feedwater", name],
    }


def with_burner(systematic="0.5 %rel", key="flow", unit="lb/h"):
    return {"channels.burner": {"unit": unit, "systematic": systematic}, f"inputs.duct_burner.fuel.{key}": "@burner"}


REHEATER = {
    "inputs.streams.cold": {"direction": "in", "flow": "1 klb/h", "pressure": "400 psia", "temperature": "650 degF"},
    "inputs.streams.hot": {"direction": "out", "flow_sum": ["cold"], "pressure": "380 psia", "temperature": "900 degF"},
    "inputs.levels.reheat": {"steam": "hot", "cold_reheat": "cold"},
    "inputs.pressure_drops.reheater.steam": REHEAT | {"stream": "hot"},
    "inputs.reference.pressure_drops.reheater.steam": REHEAT | {"flow": "1 klb/h"},
}
ROWS = [
    Row("agreement", "disagree on hp.corrected_capacity", readings={"fuel_flow": 45_000}),
    Row("both_balances", "HRSG balance alone", readings={"power": 200}),
    Row("curve_range", "exhaust_flow", {"inputs.reference.levels.hp.capacity_curves.exhaust_flow.x": [1, 2, 2000]}),
    Row("second_balance", "gas_turbine.power", {"inputs.gas_turbine.power": None}),
    Row("second_balance", "stack_temperature", {"inputs.stack_temperature": None}),
    Row("independent_grids", "inlet grid", {"inputs.gas_turbine.exhaust_temperature": None}),
    Row("independent_grids", "TE103", {"inputs.gas_turbine.exhaust_temperature": ["@TE103", "@turbine_exhaust"]}),
    Row("grid_points", "exhaust_temperature has one point", {"inputs.exhaust_temperature": "@TE101"}),
    Row("grid_points", "stack_temperature", {"inputs.stack_temperature": "@TE201"}),
    Row("drum_levels", "level hp", {"inputs.streams.hp_steam.flow_less": None}),
    Row("flow_meters", "is 0.60 %, and may be 0.5 %", {"channels.feedwater_flow.systematic": "0.6 %rel"}),
    Row("flow_meters", "is not stated", {"channels.feedwater_flow.systematic": None}),
    Row("flow_meters", "is 0.90 %, and may be 0.75 %", with_burner("0.9 %rel"), {"burner": 150}),
    Row("stream_roles", "stream cooling", with_water("cooling"), {"side": 1000}),
    Row("reheater_drop", "two gauges", REHEATER),
    Row("corrections", "levels.hp.capacity_curves", {"inputs.reference.levels.hp.capacity_curves": None}),
    Row("guaranteed_drops", "reference.gas_pressure_drop", {"inputs.reference.gas_pressure_drop": "12 inH2O"}),
    Row("guaranteed_drops", "eco.water.pressure_drop", {"inputs.reference.pressure_drops.eco.water": WATER_DROP}),
]


def broken(run):
    return [objection.rule for objection in run.broken]


def test_every_rule_has_a_row():
    assert {row.rule for row in ROWS} == {rule.name for rule in METHOD.rules}


@pytest.mark.slow
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.rule)
def test_the_rule_is_broken(row, tmp_path):
    assert_broken(METHOD, PLANT, tmp_path, row)


@pytest.mark.slow
@pytest.mark.parametrize("row", {row.rule: row for row in ROWS}.values(), ids=lambda row: row.rule)
def test_the_rule_is_waived(row, tmp_path):
    assert_waived(METHOD, PLANT, tmp_path, row)


def test_fewer_inlet_points_than_recommended_are_only_a_warning(tmp_path):
    runs, test = judged(METHOD, PLANT, tmp_path, {"grids.exhaust.channels": ["TE10*"]})
    assert test.lacking == ()
    assert any("has 9 working points" in warning for warning in runs[0].results.outcome.warnings)


def test_the_starting_plan_makes_a_complete_test(tmp_path):
    _, test = judged(METHOD, PLANT, tmp_path)
    assert (test.runs, test.lacking, test.waived) == ((1, 2), (), ())
    assert any("§3-3" in item.source for item in test.checklist)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "keys", "is_held", "is_named"),
    [
        ("cooling", {"role": "spray"}, True, False),
        ("main_steam_attemperator", {}, True, False),
        ("spray_tank_return", {"role": "other"}, False, False),
        ("cooling", {}, False, True),
    ],
)
def test_a_swinging_spray_voids_the_run_and_an_open_role_is_named(name, keys, is_held, is_named, tmp_path):
    runs, _ = judged(METHOD, PLANT, tmp_path, with_water(name, **keys), {"side": 2500 + 2000 * SWING})
    assert (f"criteria.{name}_flow" in broken(runs[0])) == is_held
    assert any("has no role" in warning for warning in runs[0].results.outcome.warnings) == is_named


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plan", "flow", "is_steady"),
    [
        (with_burner(), 3 + 20 * SWING, True),
        (with_burner(key="standard_volume_flow", unit="ft3/min"), 1 + 8 * SWING, True),
        (with_burner(), 150 * (1 + 0.015 * SWING), True),
        (with_burner(), 150 * (1 + 0.025 * SWING), False),
        (with_burner(), 250 * (MINUTES > 40), False),
    ],
    ids=["off", "off by volume", "lit", "lit and swinging", "lit during the run"],
)
def test_only_a_lit_burner_is_held_to_two_per_cent(plan, flow, is_steady, tmp_path):
    runs, _ = judged(METHOD, PLANT, tmp_path, plan, {"burner": flow})
    assert ("criteria.burner_fuel_flow" not in broken(runs[0])) == is_steady


def test_a_plan_may_hold_the_burner_by_another_signal(tmp_path):
    by_valve = {"channels.valve": {"unit": "%"}, "criteria.burner_fuel_flow.signal": "valve"}
    runs, _ = judged(METHOD, PLANT, tmp_path, with_burner() | by_valve, {"burner": 150, "valve": 40 + SWING})
    assert "criteria.burner_fuel_flow" in broken(runs[0])


def test_a_failed_draft_gauge_costs_only_its_own_guarantee(tmp_path):
    reference = {"exhaust_flow": "2300 klb/h", "exhaust_molar_mass": 28.5, "barometric_pressure": "14.6 psia"}
    plan = {f"inputs.reference.{key}": value for key, value in (reference | {"gas_pressure_drop": "13 inH2O"}).items()}
    plan |= {"channels.draft": {"unit": "inH2O", "valid": [0, 30]}, "inputs.gas_pressure_drop": "@draft"}
    _, test = judged(METHOD, PLANT, tmp_path, plan, {"draft": np.where(MINUTES < 80, 12, -99)})
    assert test.runs == (1, 2)
    [lacking] = test.lacking
    assert "corrected_gas_pressure_drop is judged on 1 of 2 runs" in lacking.message
