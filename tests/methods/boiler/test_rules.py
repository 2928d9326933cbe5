"""Each of the boiler's own rules is broken by one change to the starting plan, and can be waived by its name."""

import re
from datetime import timedelta
from statistics import fmean

import pytest
import tomli_w

from steadyrun.conduct.rules import SETUP_RULES, objections
from steadyrun.core.errors import InputError
from steadyrun.methods.boiler import METHOD
from steadyrun.simulator.plants import boiler
from tests.support import boilers
from tests.support.boiler_runs import conduct, planned
from tests.support.plans import plan_from
from tests.support.variants import recorded_plant

BY_METERS = {"inputs.efficiency_method": "input_output"}
COAL = {"inputs.fuel": boilers.COAL["fuel"]}
BREACHES = [
    ("grid_points", {"inputs.flue_gas.temperature": "@TE101"}, "flue_gas.temperature is read at 1 of the 4"),
    ("grid_points", {"inputs.flue_gas.oxygen": "@AT101"}, "by AT101"),
    ("grid_points", {"inputs.flue_gas.oxygen": "3 %"}, "flue_gas.oxygen is a constant"),
    ("same_points", {"inputs.flue_gas.oxygen": "@AT101", "inputs.flue_gas.composite_points": 6}, "oxygen at 6"),
    ("paired_temperatures", BY_METERS, "main_steam.temperature is read only by steam_temperature"),
    ("firing", BY_METERS | COAL, "give firing"),
    ("refuse", COAL, "inputs.refuse"),
    ("exit_gas_correction", {"inputs.air_heater": None, "inputs.flue_gas.air_leakage": "8 %"}, "flue_gas.air_leakage"),
    ("fixed_guarantee", {"inputs.reference.efficiency": "@humidity"}, "reference.efficiency"),
    ("liquid_steam", {"inputs.main_steam.temperature": "486 degF"}, "within 5 K of boiling"),
    (
        "output_meter",
        BY_METERS | {"inputs.feedwater.flow": None, "inputs.main_steam.flow": "@feedwater_flow"},
        "only feedwater.flow",
    ),
    ("meter_accuracy", BY_METERS | {"channels.feedwater_flow.systematic": "0.4 %rel"}, "within 0.35 %"),
    (
        "meter_accuracy",
        BY_METERS | {"inputs.fuel": boilers.OIL["fuel"], "uncertainty": {"fuel.flow": {"systematic": "0.6 %rel"}}},
        "within 0.5 %",
    ),
]


def objected(rule, changes):
    if rule.stage == "setup":
        plan = planned(changes)
        return [one.message for one in objections(SETUP_RULES, plan, plan) if one.rule == rule.name and not one.waiver]
    (run,) = conduct(changes)["runs"]
    messages = [one["message"] for one in run["broken_rules"] if one["rule"] == rule.name]
    assert run["verdict"] == ("invalid" if messages else "valid")
    return messages


def test_every_rule_has_a_row():
    assert {name for name, _, _ in BREACHES} == {rule.name for rule in METHOD.rules}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "changes", "words"), BREACHES, ids=[name for name, _, _ in BREACHES])
def test_a_rule_is_broken_until_it_is_waived(name, changes, words):
    (rule,) = (rule for rule in METHOD.rules if rule.name == name)
    assert words in " ".join(objected(rule, changes))
    assert not objected(rule, changes | {f"conduct.waivers.{name}": "Agreed"})


def test_the_starting_plan_makes_a_complete_test():
    test = conduct(runs=[{}, {}])["test"]
    assert (test["lacking"], test["complete"]) == ([], True)


def test_the_demo_lacks_nothing():
    plan = plan_from(tomli_w.dumps(recorded_plant(boiler.plant(), 1)[0]))
    assert not list(objections(SETUP_RULES, plan, plan))


def test_a_sample_mixed_from_the_grids_points_is_enough():
    plan = planned({"inputs.flue_gas.oxygen": "@AT101", "inputs.flue_gas.composite_points": 4})
    assert not list(objections(SETUP_RULES, plan, plan))


def test_meters_at_the_codes_limit_and_a_dead_side_meter_void_no_run():
    assert conduct(BY_METERS)["runs"][0]["verdict"] == "valid"
    (run,) = conduct(readings={"steam_temperature": None})["runs"]
    assert run["verdict"] == "valid"
    assert "corrected_efficiency" in run["results"]
    assert "heat_output" not in run["results"]


@pytest.mark.parametrize(
    ("firing", "method", "hours"),
    [
        ("stoker", "input_output", 24),
        ("continuous_ash_stoker", "input_output", 10),
        ("stoker", "heat_loss", 4),
        ("pulverized", "input_output", 4),
    ],
)
def test_a_stoker_by_input_output_runs_longer(firing, method, hours):
    plan = planned(COAL | {"inputs.firing": firing, "inputs.efficiency_method": method})
    assert plan.agreement.rules.shortest_run == timedelta(hours=hours)


def test_the_checklist_follows_the_fuel_and_the_method():
    def paragraphs(changes):
        return {item.source for item in METHOD.checklist(planned(changes).method_inputs.inputs)}

    stoker = paragraphs(COAL | {"inputs.firing": "stoker"})
    assert "PTC 4.1 §3.07.2" in stoker - paragraphs({})
    assert "PTC 4.1 §4.09" in paragraphs({}) - stoker


def test_grids_with_velocities_are_weighted_by_gas_flow():
    velocities = [30, 40, 50, 60]
    temperatures = {"TE101": 260, "TE102": 290, "TE103": 310, "TE104": 340}
    oxygen = {"AT101": 5, "AT102": 4, "AT103": 3, "AT104": 2}
    flows = [speed / (degrees + 459.67) for speed, degrees in zip(velocities, temperatures.values(), strict=True)]
    changes = {"grids.exit_gas.velocities": velocities, "grids.oxygen.velocities": velocities}
    results = conduct(changes, temperatures | oxygen)["runs"][0]["results"]
    assert results["corrected_exit_gas_temperature"]["value"] == pytest.approx(
        fmean(temperatures.values(), flows), 1e-5
    )
    assert results["dry_oxygen"]["value"] == pytest.approx(fmean(oxygen.values(), flows), 1e-5)


def test_efficiencies_far_apart_are_named_without_any_uncertainty():
    def said(flow):
        return [text for text in boilers.calculate(boilers.GAS, {"fuel.flow": flow}).warnings if "§3.11" in text]

    closing = boilers.results(boilers.GAS)["calculated_fuel_flow"]
    assert not said(f"{0.99 * closing} lb/h")
    assert "input_output_efficiency and heat_loss_efficiency differ" in said(f"{0.95 * closing} lb/h")[0]


@pytest.mark.parametrize(
    ("changes", "warns"),
    [
        ({"air_heater": None}, True),
        ({}, False),
        ({"air_heater": False}, False),
        ({"air_heater": None, "reference.preheated_air_temperature": "110 degF"}, False),
    ],
)
def test_an_exit_gas_that_should_follow_the_air_and_does_not_is_named(changes, warns):
    warnings = boilers.calculate(boilers.COAL, {"reference.preheated_air_temperature": "80 degF"} | changes).warnings
    assert any("air_heater.gas_inlet_temperature" in text for text in warnings) == warns


SQUARE_ROOT = {"output": [0, 100], "range": [0, 100], "apply": "square_root"}
BY_FORMULA = {
    "channels.head": {"unit": "kPa"},
    "channels.full_head": {"unit": "kPa"},
    "derived.water": {"expression": "sqrt(head / full_head) * '100 klb/h'", "unit": "klb/h"},
    "inputs.feedwater.flow": "@water",
}


@pytest.mark.parametrize(
    ("changes", "too_seldom"),
    [
        ({}, set()),
        (BY_METERS | {"inputs.flow_elements": ["feedwater.flow", "fuel.flow"]}, {"feedwater_flow", "gas_flow"}),
        ({"inputs.flow_elements": ["feedwater.flow"], "conduct.reading_interval": "15 min"}, set()),
        ({"channels.feedwater_flow.transmitter": SQUARE_ROOT}, {"feedwater_flow"}),
        (BY_FORMULA, {"water"}),
    ],
)
def test_a_flow_from_a_differential_must_be_read_every_five_minutes(changes, too_seldom):
    """The log has a row every 15 min."""
    (run,) = conduct(changes, {"head": 100, "full_head": 100})["runs"]
    said = " ".join(one["message"] for one in run["broken_rules"] if "§3.10.1" in one["source"])
    assert set(re.findall(r"\w+", said)) & {"feedwater_flow", "gas_flow", "water"} == too_seldom


def test_a_flow_element_must_be_a_flow_of_the_inputs():
    with pytest.raises(InputError, match=r"feedwater\.flow"):
        planned({"inputs.flow_elements": ["feedwater.flo"]})
