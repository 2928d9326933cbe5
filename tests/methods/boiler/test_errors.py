"""A gas's computed heating value as an error source, and the suspects when the efficiencies or the flows differ."""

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


def suspects_with_steam_meter(feedwater, steam, steam_error):
    """Each meter reads this share of the true 90,000 lb/h."""
    fuel = outcome_at(0.63).estimates["calculated_fuel_flow"].value
    flows = {"feedwater.flow": f"{90000 * feedwater} lb/h", "main_steam.flow": f"{90000 * steam} lb/h"}
    stated = STATED | {"feedwater.flow": {"systematic": "0.35 %rel"}} | steam_error
    outcome = calculate(GAS, flows | {"fuel.flow": f"{fuel} kg/s"}, uncertainty=stated).outcome
    return {one.subject: [suspect.source for suspect in one.suspects] for one in outcome.disagreements}


def test_a_steam_meter_tells_a_fault_of_the_feedwater_meter_from_one_of_the_fuel():
    stated = {"main_steam.flow": {"systematic": "1 %rel"}}
    assert suspects_with_steam_meter(1, 1.005, stated) == {}
    assert list(suspects_with_steam_meter(1.03, 1, stated).values()) == [["feedwater.flow"]] * 2
    assert suspects_with_steam_meter(1, 1.03, stated) == {"water in and water out": ["main_steam.flow"]}


def test_a_steam_meter_without_a_stated_error_accuses_nothing():
    assert suspects_with_steam_meter(1, 1.03, {}) == {}
