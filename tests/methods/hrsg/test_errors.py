"""The computed heating value, the joint analysis of the two balances, and the suspects when they disagree."""

import math

import pytest
from pytest import approx

NAME = "hp.corrected_capacity"
HEATING_VALUE = "gas_turbine.fuel.lower_heating_value"
STATED = {
    "streams.feedwater.flow": {"systematic": "0.5 %rel"},
    "exhaust_temperature": {"systematic": "2 delta_degC"},
    "gas_turbine.fuel.flow": {"systematic": "0.7 %rel"},
}
METERED_STEAM = {"streams.steam.flow_sum": None, "streams.steam.flow": "42 kg/s"}


def suspects(outcome):
    return {one.subject: [suspect.source for suspect in one.suspects] for one in outcome.disagreements}


def test_a_computed_heating_value_takes_a_stated_error(unit):
    heat = unit.outcome({}, STATED | {HEATING_VALUE: {"systematic": "0.4 %rel"}}).estimates["gas_turbine.heat_input"]
    assert heat.uncertainty.total / heat.value == approx(math.hypot(0.004, 0.007), rel=1e-3)


def test_a_burner_on_the_turbine_s_fuel_has_the_same_error(unit):
    outcome = unit.outcome({"duct_burner": {"fuel": {"flow": "0.2 kg/s"}}}, {HEATING_VALUE: {"systematic": "0.4 %rel"}})
    heat = outcome.estimates["duct_burner.heat_input"]
    assert heat.uncertainty.effects.systematic == approx({HEATING_VALUE: 0.004 * heat.value}, rel=1e-3)


def test_an_instrument_behind_both_balances_counts_once_in_the_effective_figure(unit):
    """With one source, the weighted result's error is the weighted sum of the balances' errors."""
    outcome = unit.outcome({}, {"exhaust_temperature": {"systematic": "1 delta_degC"}})
    weight = outcome.estimates["hrsg_weight.exhaust_flow"].value
    true = unit.values()
    moved = unit.values({"exhaust_temperature": "541 degC"})
    hrsg, turbine = (moved[name] - true[name] for name in moved if name.endswith("_balance.exhaust_flow"))
    uncertainty = outcome.estimates["exhaust_flow"].uncertainty
    assert uncertainty.effective == approx(abs(weight * hrsg + (1 - weight) * turbine), rel=0.01)
    assert uncertainty.total < 0.8 * uncertainty.effective


def test_evidence_that_agrees_has_no_suspects(unit):
    assert unit.outcome({}, STATED).disagreements == []


@pytest.mark.parametrize(("flow", "side"), [(5.4 * 1.03, "high"), (5.4 * 0.97, "low")])
def test_taking_out_the_first_suspect_s_bias_brings_the_balances_together(unit, flow, side):
    outcome = unit.outcome({"gas_turbine.fuel.flow": f"{flow} kg/s"}, STATED)
    [disagreement] = outcome.disagreements
    first = disagreement.suspects[0]
    assert (first.source, first.unit) == ("gas_turbine.fuel.flow", "%rel")
    assert first.times == approx(abs(first.bias) / 0.7)
    assert f"% {side} (" in disagreement.message.split(", or ")[0]
    assert "cannot tell these apart" in disagreement.message
    assert disagreement.message in outcome.warnings
    mended = unit.outcome({"gas_turbine.fuel.flow": f"{flow * (1 - first.bias / 100)} kg/s"}, STATED)
    before, after = (one.estimates[f"agreement_ratio.{NAME}"].value for one in (outcome, mended))
    assert after < 0.1 * before  # the bias is found to first order


def test_a_water_balance_that_closes_clears_the_water_meters(unit):
    stated = STATED | {"streams.steam.flow": {"systematic": "0.5 %rel"}}
    found = suspects(unit.outcome(METERED_STEAM | {"gas_turbine.fuel.flow": "5.6 kg/s"}, stated))
    assert found == {"the two heat balances": ["gas_turbine.fuel.flow", "exhaust_temperature"]}


def test_two_checks_that_fail_together_single_out_the_meter_behind_both(unit):
    stated = STATED | {"streams.steam.flow": {"systematic": "0.5 %rel"}}
    outcome = unit.outcome(METERED_STEAM | {"streams.steam.flow": "44 kg/s"}, stated)
    assert list(suspects(outcome).values()) == [["streams.steam.flow"]] * 2
    assert not any("cannot tell" in warning for warning in outcome.warnings)
