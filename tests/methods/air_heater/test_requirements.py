"""Criteria, headlines, charts and the starting plan."""

import pytest
from pytest import approx

from steadyrun.methods.air_heater import METHOD
from steadyrun.physics.customary import from_fahrenheit
from steadyrun.plan.loader import load_plan
from tests.methods.air_heater.samples import (
    APPENDIX_A,
    COIL,
    DESIGNED,
    PLAIN,
    ROUTINE,
    calculate,
    method_inputs,
    values,
)


def limits(inputs, changes=None):
    return {limit.name: limit for limit in METHOD.limits(method_inputs(inputs, changes).inputs)}


def test_limits_follow_the_fuel():
    coal, oil = limits(APPENDIX_A), limits(PLAIN, {"fuel.kind": "oil"})
    names = ("a_oxygen_step", "a_oxygen_running_mean", "steam_flow_step", "steam_flow_running_mean")
    assert [coal[name].limit[0] for name in names] == ["1.0 %", "0.5 %", "4 %rel", "3 %rel"]
    assert [oil[name].limit[0] for name in names] == ["0.4 %", "0.2 %", "2 %rel", "1 %rel"]
    assert coal["mill_air_step"].subject is coal["steam_flow_step"].subject is None
    assert "b_primary_air_inlet_step" in coal and "fuel_flow_step" not in coal
    assert "mill_air_step" not in oil and oil["fuel_flow_step"].subject == "fuel.flow"


@pytest.mark.parametrize("inputs", [APPENDIX_A, PLAIN, DESIGNED, ROUTINE, COIL])
def test_every_subject_is_an_input_and_every_headline_a_result(inputs):
    read = method_inputs(inputs)
    assert {limit.subject for limit in limits(inputs).values()} <= {None, *read.slots}
    headlines = METHOD.headlines(read.inputs)
    assert headlines and {headline.name for headline in headlines} <= values(inputs).keys()


def test_guarantees_are_weighted_by_design_flow():
    changes = {
        "reference.leakage": "4 %",
        "reference.heaters.b": {"leakage": "8 %", "gas_inlet": {"flow": "8497.5 klb/h"}, "gas_pressure_drop": "1 kPa"},
    }
    guarantees = {line.name: line.guarantee for line in METHOD.headlines(method_inputs(APPENDIX_A, changes).inputs)}
    expected = {
        "corrected_exit_temperature": from_fahrenheit(277),
        "corrected_leakage": 0.07,
        "b.corrected_gas_pressure_drop": 1000,
    }
    assert {name: guarantees[name] for name in expected} == approx(expected)


def test_charts_show_tested_beside_corrected():
    outcome = calculate(APPENDIX_A).outcome
    leakage, exit_gas, _ = METHOD.charts(method_inputs(APPENDIX_A).inputs, outcome)
    assert [trace.name for trace in leakage.traces] == ["As tested", "Corrected"]
    assert leakage.traces[1].x == ("Heater a", "Heater b", "Unit")
    assert leakage.traces[1].y[2] == outcome.estimates["corrected_leakage"].value
    assert exit_gas.traces[-1].y == approx((from_fahrenheit(277),) * 2)


def test_starting_plan_is_sound(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text(METHOD.starting_plan(), encoding="utf-8")
    assert "a_oxygen_running_mean" in {criterion.name for criterion in load_plan(path).criteria}
