"""A gas's computed heating value as an error source, and as a suspect when the two efficiencies differ."""

from pytest import approx

from tests.support.boilers import GAS, calculate

STATED = {
    "fuel.flow": {"systematic": "0.5 %rel"},
    "fuel.higher_heating_value": {"systematic": "0.4 %rel"},
    "flue_gas.temperature": {"systematic": "2 degF"},
}


def outcome_at(fuel_flow):
    return calculate(GAS, {"fuel.flow": f"{fuel_flow} kg/s"}, uncertainty=STATED).outcome


def test_a_fuel_meter_that_reads_high_is_the_first_suspect_and_the_heating_value_the_next():
    true_flow = outcome_at(0.63).estimates["calculated_fuel_flow"].value
    assert outcome_at(true_flow).disagreements == []
    [disagreement] = outcome_at(1.02 * true_flow).disagreements
    meter, heating_value, *_ = disagreement.suspects
    assert (meter.source, meter.bias) == ("fuel.flow", approx(2, abs=0.05))
    assert heating_value.source == "fuel.higher_heating_value"
